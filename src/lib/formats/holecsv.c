#include "formats/holecsv.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/lengths.h"
#include "base/text.h"
#include "formats/holecolumns.h"
#include "formats/holewrite.h"

#define SEPARATORS "\t;,| " /* the likeliest first, where several would fit */
#define MAX_TITLE_ROWS 100
#define ROWS_TO_RECOGNISE 5
#define MOST_WORDS_IN_PROSE_HEADER 8

/* Where the holes begin, and what the rows above them said. */
struct table {
    struct csv body;
    struct hole_columns columns;
    bool has_header;
    int line;          /* of the header, or of the first hole */
    int titles;        /* rows above it that are not comments */
    double title_unit; /* in mm; 0 if they mention none */
};

struct reader {
    const struct holefile_options *options;
    struct table table;
    bool points, commas; /* a number has shown this to be a decimal mark */
    struct doubt {       /* the first number such as 1.250, and such as 1,250 */
        int line;
        char cell[CSV_CELL_SIZE];
    } doubts[2];
    double mm_per_unit; /* of the last x */
};

static bool is_comment(const struct csv_row *row)
{
    return row->cells[0][0] == '#' || text_starts_with(row->cells[0], "//");
}

static bool is_length(const char *cell)
{
    struct csv_number number;

    return csv_number(cell, 0, &number) &&
           (!*number.suffix || holefile_unit_size(number.suffix) > 0);
}

static bool starts_with_lengths(const struct csv_row *row)
{
    return is_length(csv_cell(row, 0)) && is_length(csv_cell(row, 1));
}

/* The first header with this separator, else the first row that starts with two numbers. */
static bool locate(const char *text, char separator, struct table *table)
{
    struct csv csv = {.next = text, .separator = separator};
    struct csv_row row;

    *table = (struct table){.body = csv};
    for (int rows = 0; rows < MAX_TITLE_ROWS && csv_next(&csv, &row); rows++) {
        table->line = row.line;
        if (starts_with_lengths(&row)) {
            table->columns = holecolumns_in_order(FIELD_UNIT);
            return true;
        }
        table->body = csv;
        table->has_header = holecolumns_from_header(&row, &table->columns);
        /* Prose may speak of x and y too. */
        bool is_prose = is_comment(&row) || separator == ' ';
        if (table->has_header &&
            !(is_prose &&
              (table->columns.fault.text[0] || row.count > MOST_WORDS_IN_PROSE_HEADER)) &&
            !(separator == ' ' && strcmp(row.cells[0], "#") == 0))
            return true;
        table->has_header = false;
        table->titles += !is_comment(&row);
        for (size_t i = 0; i < row.count; i++)
            if (holecolumns_unit_in_title(row.cells[i]) > 0)
                table->title_unit = holecolumns_unit_in_title(row.cells[i]);
    }
    return false;
}

/* A header beats bare numbers. A separator of blanks also splits titles, so it comes last. */
static bool find_table(const char *text, struct table *best)
{
    const char *separators = SEPARATORS, *declared = text + (*text == '"');
    char only[2] = "";
    bool found = false;

    if (strncasecmp(declared, "sep=", 4) == 0 && declared[4] && declared[4] != '\n') {
        only[0] = declared[4];
        separators = only;
    }
    for (; *separators; separators++) {
        struct table table;
        if (!locate(text, *separators, &table))
            continue;
        if (!found || table.has_header || table.line < best->line)
            *best = table;
        found = true;
        if (table.has_header)
            break;
    }
    return found;
}

/* The third column of a path to cut holds only 0, 1 and -1, and cannot do with 1 alone. */
static bool has_pen_values(struct csv csv)
{
    struct csv_row row;
    bool lifts = false;
    long pen;

    while (csv_next(&csv, &row)) {
        if (is_comment(&row))
            continue;
        if (!text_to_long(csv_cell(&row, FIELD_DIAMETER), &pen) || pen < -1 || pen > 1)
            return false;
        lifts |= pen != 1;
    }
    return lifts;
}

static bool is_hole(const struct table *table, const struct csv_row *row)
{
    const struct hole_column *fields = table->columns.fields;

    return is_length(csv_cell(row, fields[FIELD_X].index)) &&
           is_length(csv_cell(row, fields[FIELD_Y].index)) &&
           (table->has_header || row->count <= FIELD_DIAMETER ||
            is_length(row->cells[FIELD_DIAMETER]));
}

/* Programs have commas, numbers and comments on x and y too, and a path to cut is all numbers. */
bool holecsv_recognise(const char *text)
{
    struct table table;
    struct csv_row row;
    int rows = 0;

    if (!find_table(text, &table) || table.columns.has_pen)
        return false;
    if (!table.has_header &&
        (table.body.separator == ' ' || table.titles > 1 || has_pen_values(table.body)))
        return false;
    for (; rows < ROWS_TO_RECOGNISE && csv_next(&table.body, &row); rows++)
        if (is_hole(&table, &row))
            return true;
    return rows == 0 && table.body.separator != ' ';
}

static void note_mark(struct reader *reader, const struct csv_number *number, const char *cell,
                      int line)
{
    struct doubt *doubt = &reader->doubts[number->mark == ','];

    reader->points |= number->mark == '.' && !number->doubtful;
    reader->commas |= number->mark == ',' && !number->doubtful;
    if (number->doubtful && doubt->line == 0) {
        doubt->line = line;
        text_copy(doubt->cell, sizeof doubt->cell, cell);
    }
}

/* The first number that may have had its thousands read as decimals, or NULL. */
static const struct doubt *open_doubt(const struct reader *reader)
{
    const struct doubt *point = &reader->doubts[0], *comma = &reader->doubts[1];
    bool comma_is_usual = reader->commas || reader->table.body.separator == ';';

    if (point->line && reader->commas)
        return point;
    if (comma->line && (reader->points || point->line || !comma_is_usual))
        return comma;
    return NULL;
}

/* The nearest statement: in the column, the row or an axis's column; else the flag, else mm. */
static double unit_for(const struct reader *reader, enum hole_field field, double of_row)
{
    const struct hole_column *fields = reader->table.columns.fields;
    const double stated[] = {fields[field].mm_per_unit, of_row, fields[FIELD_X].mm_per_unit,
                             fields[FIELD_Y].mm_per_unit};
    double given = reader->options->mm_per_unit;

    for (size_t i = 0; i < sizeof stated / sizeof *stated; i++)
        if (stated[i] > 0)
            return stated[i];
    return given > 0 ? given : 1;
}

static bool read_length(struct reader *reader, const struct csv_row *row, enum hole_field field,
                        double *mm, struct error *error)
{
    static const char *const names[] = {"x", "y", "the diameter"};
    const struct hole_column *fields = reader->table.columns.fields;
    const char *cell = csv_cell(row, fields[field].index);
    const char *unit_cell = csv_cell(row, fields[FIELD_UNIT].index);
    struct csv_number number;

    if (!*cell)
        return error_set(error, "%s is missing", names[field]);
    if (*unit_cell && holefile_unit_size(unit_cell) == 0)
        return error_set(error, "unknown unit '%s'", unit_cell);
    if (!csv_number(cell, reader->options->decimal_mark, &number) ||
        (*number.suffix && holefile_unit_size(number.suffix) == 0))
        return error_set(error, "%s is '%s', which is not a number", names[field], cell);
    note_mark(reader, &number, cell, row->line);
    double unit = *number.suffix ? holefile_unit_size(number.suffix)
                                 : unit_for(reader, field, holefile_unit_size(unit_cell));
    if (field == FIELD_X)
        reader->mm_per_unit = unit;
    *mm = number.value * unit;
    return fabs(*mm) <= HOLES_REACH_MM ||
           error_set(error, "%s is %s, beyond the limit of %s", names[field], cell,
                     SHOWN("%.0f mm", HOLES_REACH_MM));
}

static bool read_diameter(struct reader *reader, const struct csv_row *row, double *mm,
                          struct error *error)
{
    const char *cell = csv_cell(row, reader->table.columns.fields[FIELD_DIAMETER].index);

    if (!*cell || strcmp(cell, "-") == 0 || text_same(cell, "NA") || text_same(cell, "N/A"))
        return true;
    if (!read_length(reader, row, FIELD_DIAMETER, mm, error))
        return false;
    *mm *= reader->table.columns.is_radius ? 2 : 1;
    return (*mm >= 0 && *mm <= HOLES_MAX_DIAMETER_MM) ||
           error_set(error, "the diameter %s is not from 0 to %s", cell,
                     SHOWN("%.0f mm", HOLES_MAX_DIAMETER_MM));
}

static bool check_shape(const struct table *table, const struct csv_row *row, struct error *error)
{
    if (holecolumns_is_total(row->cells[0]))
        return error_set(error, "a row called '%s' is no hole: remove it", row->cells[0]);
    if (row->unclosed)
        return error_set(error, "a quote is never closed");
    if (row->count > table->columns.count && table->has_header)
        return error_set(error,
                         "%zu values under %zu headings (a decimal comma needs quotes, or "
                         "';' between the columns)",
                         row->count, table->columns.count);
    if (row->count > table->columns.count)
        return error_set(error, "%zu columns and no header: name x, y and diameter in a first line",
                         row->count);
    if (!table->has_header && table->body.separator == ' ' && row->count > FIELD_DIAMETER &&
        !strpbrk(row->cells[FIELD_DIAMETER], ".,"))
        return error_set(error,
                         "'%s' may be a diameter or the pen of a path: for holes, add the "
                         "header 'x y diameter'",
                         row->cells[FIELD_DIAMETER]);
    return true;
}

/* Among the holes, "#7" may also be a name, and "#VALUE!" is a formula that failed. */
static bool is_remark(const struct csv_row *row, const struct hole_columns *columns)
{
    const struct hole_column *fields = columns->fields;
    const char *first = row->cells[0];

    if (!is_comment(row) || row->unclosed)
        return false;
    if (fields[FIELD_X].index > 0 && fields[FIELD_Y].index > 0 && fields[FIELD_DIAMETER].index > 0)
        return !is_length(csv_cell(row, fields[FIELD_X].index));
    return row->count == 1 || !isupper((unsigned char)first[1]);
}

static bool read_row(struct reader *reader, const struct csv_row *row, struct holes *holes,
                     struct error *error)
{
    struct hole_columns *columns = &reader->table.columns, again;
    struct hole hole = {0};

    if (is_remark(row, columns))
        return true;
    if (!is_length(csv_cell(row, columns->fields[FIELD_X].index))) {
        /* Two files joined into one repeat the header. */
        if (holecolumns_from_header(row, &again) && !again.fault.text[0]) {
            *columns = again;
            return true;
        }
        if (holecolumns_take_units(row, columns))
            return true;
    }
    if (!check_shape(&reader->table, row, error) ||
        !read_length(reader, row, FIELD_X, &hole.x, error) ||
        !read_length(reader, row, FIELD_Y, &hole.y, error) ||
        !read_diameter(reader, row, &hole.diameter, error))
        return false;
    if (holes->count == HOLES_LIMIT)
        return error_set(error, "more than the limit of %d holes", HOLES_LIMIT);
    holes_add(holes, hole);
    return true;
}

/* What stands above the holes must leave no doubt about how to read them. */
static bool check_top(const struct reader *reader, const char *text, struct error *error)
{
    const struct table *table = &reader->table;

    for (const char *line = text; line < table->body.next; line += strcspn(line, "\n") + 1)
        if (*line == '#' && !holewrite_check_version(line, error))
            return false;
    if (table->columns.fault.text[0])
        return error_set(error, "%s", table->columns.fault.text);
    if (table->title_unit > 0 && table->title_unit != 1 && reader->options->mm_per_unit == 0 &&
        table->columns.fields[FIELD_X].mm_per_unit == 0)
        return error_set(error, "the title speaks of %s: give --units %s, or --units mm",
                         holefile_unit_name(table->title_unit),
                         holefile_unit_name(table->title_unit));
    return true;
}

/* With no header, a row above the first hole may be a header that we do not know, or a bad hole. */
static bool check_titles(const struct table *table, const char *text, int *line,
                         struct error *error)
{
    struct csv csv = {.next = text, .separator = table->body.separator};
    struct csv_row row;

    while (!table->has_header && csv_next(&csv, &row) && row.line < table->line) {
        if (is_comment(&row) || (row.count == 1 && !is_length(row.cells[0])))
            continue;
        *line = row.line;
        return error_set(error, "neither a hole nor a header that names the columns x and y");
    }
    return true;
}

static bool read_table(struct reader *reader, const char *text, struct holes *holes, int *line,
                       struct error *error)
{
    struct csv_row row;

    *line = reader->table.line;
    if (!check_top(reader, text, error) || !check_titles(&reader->table, text, line, error))
        return false;
    while (csv_next(&reader->table.body, &row)) {
        *line = row.line;
        if (!read_row(reader, &row, holes, error))
            return false;
    }
    const struct doubt *doubt = open_doubt(reader);
    if (!doubt)
        return true;
    *line = doubt->line;
    return error_set(error,
                     "'%s' may have decimals or thousands: give --decimal point or "
                     "--decimal comma",
                     doubt->cell);
}

bool holecsv_read(const char *name, const char *text, const struct holefile_options *options,
                  struct holes *holes, struct holefile_report *report, struct error *error)
{
    struct reader reader = {.options = options, .mm_per_unit = 1};
    int line;

    if (!find_table(text, &reader.table))
        return error_set(error, "%s:1: not a drill file, an image, or a CSV with columns x and y",
                         name);
    if (!read_table(&reader, text, holes, &line, error)) {
        error_prefix(error, "%s:%d: ", name, line);
        return false;
    }
    if (options->mm_per_unit > 0 && options->mm_per_unit != reader.mm_per_unit && holes->count > 0)
        holefile_warn(report, "--units is not used: the file names its own unit");
    if (reader.table.columns.fields[FIELD_DIAMETER].index == NO_COLUMN &&
        reader.table.columns.count > 2)
        holefile_warn(report, "no column is called diameter, so the sizes are unknown");
    snprintf(report->format, sizeof report->format, "CSV, %s%s",
             holefile_unit_name(reader.mm_per_unit), reader.table.has_header ? "" : ", no header");
    return true;
}
