#include "formats/csv.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

#define DIGITS "0123456789"
#define GROUP_DIGITS 3

struct cell {
    char text[CSV_CELL_SIZE];
    size_t length;
};

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool ends_cell(const struct csv *csv, char c)
{
    return !c || c == '\n' || c == csv->separator || (csv->separator == ' ' && c == '\t');
}

static void keep(struct cell *cell, char c)
{
    if (cell->length < CSV_CELL_SIZE - 1)
        cell->text[cell->length++] = c;
    else if (!is_blank(c))
        memcpy(cell->text + CSV_CELL_SIZE - sizeof "...", "...", sizeof "...");
}

static bool read_quoted(struct csv *csv, struct cell *cell)
{
    for (csv->next++; *csv->next; csv->next++) {
        if (*csv->next == '"' && *++csv->next != '"')
            return true;
        csv->lines_read += *csv->next == '\n';
        keep(cell, *csv->next == '\n' ? ' ' : *csv->next);
    }
    return false;
}

static void read_cell(struct csv *csv, struct csv_row *row, size_t column)
{
    struct cell cell = {0};

    while (is_blank(*csv->next) && (csv->separator != '\t' || *csv->next == ' '))
        csv->next++;
    if (csv->next[0] == '=' && csv->next[1] == '"') /* Excel's way to keep a number as text */
        csv->next++;
    if (*csv->next == '"' && !read_quoted(csv, &cell))
        row->unclosed = true;
    while (!ends_cell(csv, *csv->next))
        keep(&cell, *csv->next++);
    if (column >= CSV_MAX_COLUMNS)
        return;
    text_copy(row->cells[column], CSV_CELL_SIZE, text_trim(cell.text));
    if (row->cells[column][0])
        row->count = column + 1;
}

bool csv_next(struct csv *csv, struct csv_row *row)
{
    row->count = 0;
    row->unclosed = false;
    while (row->count == 0 && *csv->next) {
        row->line = ++csv->lines_read;
        for (size_t column = 0;; column++) {
            read_cell(csv, row, column);
            if (!*csv->next || *csv->next++ == '\n')
                break;
        }
    }
    return row->count > 0;
}

const char *csv_cell(const struct csv_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

bool csv_find_columns(const struct csv_row *row, const char *letters, size_t *columns)
{
    for (size_t i = 0; letters[i]; i++) {
        int found = 0;
        for (size_t column = 0; column < row->count; column++) {
            const char *cell = row->cells[column];
            if (tolower((unsigned char)cell[0]) == letters[i] && !isalnum((unsigned char)cell[1])) {
                columns[i] = column;
                found++;
            }
        }
        if (found != 1)
            return false;
    }
    return true;
}

/* The decimal mark is the last point or comma, unless that occurs twice. */
static char guess_mark(const char *digits)
{
    size_t length = strspn(digits, DIGITS ".,' ");

    while (length-- > 0)
        if (digits[length] == '.' || digits[length] == ',')
            return memchr(digits, digits[length], length) ? 0 : digits[length];
    return 0;
}

/* Returns the end of the whole part: digits, or groups of three after a first that is not 0. */
static const char *skip_whole(const char *digits, char mark)
{
    size_t first = strspn(digits, DIGITS);
    const char *end = digits + first;

    if (first == 0 || first > GROUP_DIGITS || *digits == '0')
        return end;
    while (*end && *end != mark && strchr(".,' ", *end) && strspn(end + 1, DIGITS) == GROUP_DIGITS)
        end += 1 + GROUP_DIGITS;
    return end;
}

static const char *skip_exponent(const char *text)
{
    if (toupper((unsigned char)*text) != 'E')
        return text;
    const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
    return isdigit((unsigned char)*digits) ? digits + strspn(digits, DIGITS) : text;
}

bool csv_number(const char *cell, char mark, struct csv_number *number)
{
    struct cell plain = {0};

    cell += *cell == '\''; /* a spreadsheet's mark for text */
    const char *digits = cell + (*cell == '+' || *cell == '-');
    char decimal = mark ? mark : guess_mark(digits);
    const char *whole_end = skip_whole(digits, decimal), *end = whole_end;

    *number = (struct csv_number){0};
    if (decimal && *end == decimal) {
        number->mark = decimal;
        end += 1 + strspn(end + 1, DIGITS);
    }
    end = skip_exponent(end);
    number->doubtful =
        !mark && number->mark && skip_whole(digits, 0) == end && whole_end - digits <= GROUP_DIGITS;
    for (const char *c = cell; c < end; c++)
        if (c < digits || c >= whole_end || isdigit((unsigned char)*c))
            keep(&plain, *c);
    number->suffix = end + strspn(end, " ");
    return text_to_double(plain.text, &number->value);
}
