#include "formats/points.h"

#include <ctype.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "base/units.h"
#include "formats/csv.h"
#include "formats/textfile.h"

#define COLUMNS 3
#define HEADING_LIMIT 256
#define FULL_WIDTH_ZERO "\xEF\xBC\x90"
#define SEPARATORS " \t,;|\""

enum pen { PEN_END = -1, PEN_MOVE, PEN_CUT };

/* What a heading says of the rows below it. */
struct layout {
    char separator; /* 0 for the plain x y P */
    size_t columns[COLUMNS], width;
};

struct reader {
    struct layout layout;
    points_taker *take;
    void *context;
    double part;
    int line, unread_line;
    bool headed, begun, ended; /* by a row that names the columns, a point, and P = -1 */
    struct csv_row row;
};

static bool is_pen(double value)
{
    return value == PEN_END || value == PEN_MOVE || value == PEN_CUT;
}

bool points_starts_row(const char *line)
{
    line += strspn(line, " \t\"");
    line += *line == '+' || *line == '-';
    line += *line == '.' || *line == ',';
    return isdigit((unsigned char)*line);
}

/* The comma is tried last, so that it separates only where it is no decimal mark. */
static bool split(const char *line, struct csv_row *row, double values[COLUMNS])
{
    for (const char *separator = ";\t| ,"; *separator; separator++) {
        struct csv csv = {.next = line, .separator = *separator};
        size_t read = 0;
        if (!csv_next(&csv, row) || row->count != COLUMNS)
            continue;
        while (read < COLUMNS && text_to_double(row->cells[read], &values[read]))
            read++;
        if (read == COLUMNS)
            return true;
    }
    return false;
}

static bool split_by_layout(const char *line, const struct layout *layout, struct csv_row *row,
                            double values[COLUMNS])
{
    bool ok = csv_next(&(struct csv){.next = line, .separator = layout->separator}, row) &&
              row->count <= layout->width;

    for (size_t i = 0; ok && i < COLUMNS; i++)
        ok = text_to_double(csv_cell(row, layout->columns[i]), &values[i]);
    return ok;
}

/* Blanks separate just three columns: further words may as well be a title or units. */
static void read_layout(struct reader *reader, const char *line)
{
    for (const char *separator = ";\t|, "; *separator; separator++) {
        struct layout layout = {.separator = *separator};
        if (!csv_next(&(struct csv){.next = line, .separator = *separator}, &reader->row) ||
            !csv_find_columns(&reader->row, "xyp", layout.columns))
            continue;
        layout.width = reader->row.count;
        bool plain = layout.width == COLUMNS && layout.columns[0] == 0 && layout.columns[1] == 1;
        if (!plain && (*separator != ' ' || layout.width == COLUMNS))
            reader->layout = layout;
        return;
    }
}

static bool add_point(struct reader *reader, const double values[COLUMNS], struct error *error)
{
    double pen = values[2];
    struct points_row row = {values[0] * MM_PER_INCH, values[1] * MM_PER_INCH, pen == PEN_CUT,
                             reader->line, reader->part};

    if (!is_pen(pen))
        return error_set(error, "P is %g; it must be 0 (move), 1 (cut) or -1 (end)", pen);
    reader->begun = true;
    reader->ended = pen == PEN_END;
    return !reader->take || reader->take(reader->context, &row, error);
}

static bool refuse_row(const char *line, struct error *error)
{
    return error_set(error, "a row is three numbers, x, y and P, not \"%.60s\"", line);
}

/* Above the rows, text is passed over. But it may be a damaged row, or name other columns. */
static bool check_heading(struct reader *reader, const char *line, struct error *error)
{
    static const char *const other_units[] = {"mm", "cm", "mil", "mils", "steps"};
    const char *breaks = SEPARATORS "()[]_/";
    char order[COLUMNS + 1] = "", copy[HEADING_LIMIT], *rest;
    size_t named = 0, numbers = 0;
    bool has_prose = false, ends_in_pen = false;
    double value;

    text_copy(copy, sizeof copy, line);
    for (char *word = strtok_r(copy, breaks, &rest); word; word = strtok_r(NULL, breaks, &rest)) {
        for (size_t i = 0; i < COUNT_OF(other_units); i++)
            if ((named || reader->headed) && text_same(word, other_units[i]))
                return error_set(error, "the heading says %s; a points file is in inches", word);
        if (!word[1] && strchr("xypXYP", *word) && named < COLUMNS)
            order[named++] = *word;
        bool is_number = text_to_double(word, &value);
        numbers += is_number;
        ends_in_pen = is_number && is_pen(value);
        has_prose |= strlen(word) > strlen("nan") && !strpbrk(word, "0123456789");
    }
    read_layout(reader, line);
    if (named == COLUMNS && !text_same(order, "xyp") && !reader->layout.separator)
        return error_set(error, "the columns must be x, y and P, in that order");
    if ((numbers >= COLUMNS - 1 && (ends_in_pen || !has_prose)) || (numbers && reader->headed) ||
        strstr(line, FULL_WIDTH_ZERO))
        return refuse_row(line, error);
    reader->headed |= named == COLUMNS;
    return true;
}

/* A spreadsheet's errors, such as #REF! and #N/A, start as a comment does. */
static void cut_comment(char *line)
{
    char *mark = strchr(line, '#');
    size_t capitals = mark ? strspn(mark + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") : 0;

    if (mark && !(capitals && mark[capitals + 1] && strchr("!?/", mark[capitals + 1])))
        *mark = 0;
}

static bool read_line(struct reader *reader, char *line, struct error *error)
{
    double values[COLUMNS];

    cut_comment(line);
    if (!line[strspn(line, SEPARATORS)])
        return true;
    if (reader->ended) {
        if (!reader->unread_line && points_starts_row(line))
            reader->unread_line = reader->line;
        return true;
    }
    if (reader->layout.separator ? split_by_layout(line, &reader->layout, &reader->row, values)
                                 : split(line, &reader->row, values))
        return add_point(reader, values, error);
    line = text_trim(line);
    return reader->begun ? refuse_row(line, error) : check_heading(reader, line, error);
}

bool points_read(const char *text, points_taker *take, void *context, int *line,
                 struct error *error)
{
    struct reader reader = {.take = take, .context = context};
    char *copy = mem_string(text), *rest = copy;
    double size = (double)strlen(text);
    bool ok = true;

    for (char *next; ok && (next = text_next_line(&rest));) {
        reader.line++;
        reader.part = (double)(next - copy) / size;
        ok = read_line(&reader, next, error);
    }
    if (ok && !reader.ended)
        ok = error_set(error, "the last point must have P = -1; the file may be cut short");
    *line = ok ? reader.unread_line : reader.line;
    free(copy);
    return ok;
}

bool points_file_is_whole(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error;
    int line;
    bool whole = size <= POINTS_FILE_LIMIT && textfile_decode("", data, size, &text, &error) &&
                 points_read(buffer_text(&text), NULL, NULL, &line, &error);

    buffer_free(&text);
    return whole;
}
