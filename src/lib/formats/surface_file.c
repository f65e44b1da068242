#include "formats/surface_file.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "formats/csv.h"
#include "formats/textfile.h"

#define FILE_LIMIT ((size_t)32 << 20)
#define MM_LIMIT 1e6
#define COLUMNS 3
#define BREAKS " ()[]_/.,:"
#define NO_ROW "a row is three numbers: x, y and z"

struct table {
    size_t columns[COLUMNS]; /* of x, y and z */
    size_t width;
    bool headed;
    struct surface_node *nodes;
    size_t count, capacity;
    struct csv_row row;
};

/* The last row has numbers alone, so a comma in it is a separator only if nothing else is. */
static char find_separator(const char *text)
{
    const char *start = text + strlen(text), *end;

    do { /* comments may follow it */
        for (end = start; end > text && !isdigit((unsigned char)end[-1]);)
            end--;
        for (start = end; start > text && start[-1] != '\n';)
            start--;
    } while (start > text && start[*start == '"'] == '#');
    for (const char *separator = ";\t|"; *separator; separator++)
        if (memchr(start, *separator, (size_t)(end - start)))
            return *separator;
    start += strspn(start, " ");
    for (const char *at = start + 1; at < end; at++)
        if (*at == ' ' && isdigit((unsigned char)at[-1]) && at[strspn(at, " ")] != ',')
            return ' ';
    return ',';
}

/* Whether a cell such as "z [in]" or "x in mils" names a unit, and not mm. */
static bool names_other_unit(const char *cell)
{
    static const char *const units[] = {"in", "inch", "inches",  "mil",     "mils",    "thou", "cm",
                                        "m",  "um",   "\u00B5m", "\u03BCm", "microns", "steps"};
    char copy[CSV_CELL_SIZE], *rest;
    bool named = false;

    text_copy(copy, sizeof copy, cell);
    for (char *word = strtok_r(copy, BREAKS, &rest); word; word = strtok_r(NULL, BREAKS, &rest)) {
        if (text_same(word, "mm"))
            return false;
        for (size_t i = 0; i < COUNT_OF(units); i++)
            named |= text_same(word, units[i]);
    }
    return named;
}

/* A heading names x, y and z. Where x and y come first and one column follows, that is z. */
static bool take_heading(struct table *table)
{
    size_t columns[COLUMNS] = {[2] = 2};

    if (!csv_find_columns(&table->row, "xy", columns))
        return false;
    if ((table->row.count != COLUMNS || columns[0] + columns[1] != 1) &&
        !csv_find_columns(&table->row, "z", &columns[2]))
        return false;
    memcpy(table->columns, columns, sizeof columns);
    table->width = table->row.count;
    return table->headed = true;
}

static bool check_units(const struct table *table, struct error *error)
{
    for (int i = 0; i < COLUMNS; i++) {
        const char *cell = csv_cell(&table->row, table->columns[i]);
        if (names_other_unit(cell))
            return error_set(error, "the heading says %s; x, y and z must be in mm", cell);
    }
    return true;
}

/* Text above the heading, or above the first node, is a title. */
static bool read_row(struct table *table, struct error *error)
{
    const struct csv_row *row = &table->row;
    double mm[COLUMNS];
    int numbers = 0;

    if (*csv_cell(row, 0) == '#' && !isalpha((unsigned char)csv_cell(row, 0)[1]))
        return true;
    for (int i = 0; i < COLUMNS; i++)
        numbers +=
            text_to_double(csv_cell(row, table->columns[i]), &mm[i]) && fabs(mm[i]) <= MM_LIMIT;
    if (numbers < COLUMNS - 1 && !table->count && (take_heading(table) || !table->headed))
        return !table->headed || check_units(table, error);
    if (!*csv_cell(row, table->columns[2])) {
        mm[2] = NAN;
        numbers++;
    }
    if (numbers < COLUMNS || row->count > table->width)
        return error_set(error, NO_ROW);
    table->nodes = mem_grow(table->nodes, &table->capacity, table->count + 1, sizeof *table->nodes);
    table->nodes[table->count++] = (struct surface_node){mm[0], mm[1], mm[2], row->line};
    return true;
}

bool surface_read_nodes(const char *text, size_t most, struct surface_node **nodes, size_t *count,
                        int *line, struct error *error)
{
    struct table table = {.columns = {0, 1, 2}, .width = COLUMNS};
    struct csv csv = {.next = text, .separator = find_separator(text)};
    bool ok = true;

    while (ok && csv_next(&csv, &table.row))
        ok = read_row(&table, error) &&
             (table.count <= most || error_set(error, "there are over %zu nodes", most));
    *nodes = table.nodes;
    *count = table.count;
    *line = ok ? 0 : table.row.line;
    return ok;
}

static int compare_nodes(const void *first, const void *second)
{
    const struct surface_node *a = first, *b = second;

    return a->y != b->y ? (a->y > b->y) - (a->y < b->y) : (a->x > b->x) - (a->x < b->x);
}

static bool make_grid(const char *path, struct surface_node *nodes, size_t count,
                      struct surface *surface, struct error *error)
{
    size_t columns = 0;

    for (size_t i = 0; i < count; i++)
        if (isnan(nodes[i].z))
            return error_set(error, "%s:%d: " NO_ROW, path, nodes[i].line);
    if (count)
        qsort(nodes, count, sizeof *nodes, compare_nodes);
    while (columns < count && nodes[columns].y == nodes[0].y)
        columns++;
    if (columns < 2 || columns == count)
        return error_set(error, "%s: a surface is rows of x,y,z in mm, 2 by 2 at least", path);
    for (size_t i = 1; i < count; i++)
        if (nodes[i].x != nodes[i % columns].x || nodes[i].y != nodes[i - i % columns].y ||
            !compare_nodes(&nodes[i - 1], &nodes[i]) || (i == count - 1 && count % columns))
            return error_set(error,
                             "%s:%d: the grid has a node missing or repeated beside this one", path,
                             nodes[i].line);
    *surface = (struct surface){nodes, columns, count / columns};
    return true;
}

bool surface_read(const char *path, struct surface *surface, struct error *error)
{
    struct surface_node *nodes = NULL;
    struct buffer text = {0};
    size_t count;
    int line;
    bool ok = textfile_read(path, FILE_LIMIT, &text, error);

    if (ok &&
        !(ok = surface_read_nodes(buffer_text(&text), SIZE_MAX, &nodes, &count, &line, error)))
        error_locate(error, path, line);
    ok = ok && make_grid(path, nodes, count, surface, error);
    if (!ok)
        free(nodes);
    buffer_free(&text);
    return ok;
}
