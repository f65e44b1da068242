#include "toolpath/heightfile.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/surface_file.h"

#define VERSION 1
#define TITLE "jogdeck height map "
#define ANCHOR "counted from machine position "
#define OFF_GRID_MM 0.005
#define REACH_MM 1e6
#define MOST_WARP_MM 100

void heightfile_write(const struct heightmap *map, struct buffer *text)
{
    buffer_printf(text, "# " TITLE "%d\n", VERSION);
    if (map->anchored)
        buffer_printf(text, "# " ANCHOR "x=%.4f y=%.4f\n", map->anchor.x, map->anchor.y);
    buffer_add_text(text, "x,y,z\n");
    for (size_t node = 0; node < heightmap_count(map); node++) {
        struct point at = heightmap_node(map, node);
        buffer_printf(text, "%.4f,%.4f,", at.x, at.y);
        if (!isnan(map->heights[node]))
            buffer_printf(text, "%.4f", map->heights[node]);
        buffer_add_byte(text, '\n');
    }
}

/* ---- The title ---- */

/* What follows the first `words` in the text, in either case; or NULL. */
static const char *after(const char *text, const char *words)
{
    for (size_t length = strlen(words); *text; text++)
        if (strncasecmp(text, words, length) == 0)
            return text + length;
    return NULL;
}

static bool read_named_number(const char *text, const char *name, double *value)
{
    const char *start = after(text, name);
    char number[64];

    if (!start)
        return false;

    size_t length = strspn(start, "+-0123456789.,");
    while (length > 0 && start[length - 1] == ',')
        length--;
    text_copy(number, MIN_OF(length + 1, sizeof number), start);
    return text_to_double(number, value) && fabs(*value) <= REACH_MM;
}

static bool read_title(const char *text, struct heightmap *map, struct error *error)
{
    const char *version = after(text, TITLE), *anchor = after(text, ANCHOR);

    if (version && strtol(version, NULL, 10) != VERSION)
        return error_set(error, "this map is of another version than %d, which this jogdeck reads",
                         VERSION);
    map->anchored = anchor != NULL;
    return !anchor ||
           (read_named_number(anchor, "x=", &map->anchor.x) &&
            read_named_number(anchor, "y=", &map->anchor.y)) ||
           error_set(error, "the line that gives the map's machine position is damaged");
}

/* ---- The grid ---- */

static size_t nearest_line(double value, double low, double high, size_t count)
{
    return high > low ? (size_t)lround((value - low) / (high - low) * (double)(count - 1)) : 0;
}

static bool fill_grid(const struct surface_node *nodes, size_t count, struct heightmap *map,
                      int *line, struct error *error)
{
    const struct box *area = &map->area;

    map->heights = mem_alloc(count, sizeof *map->heights);
    for (size_t node = 0; node < count; node++)
        map->heights[node] = INFINITY;
    for (size_t i = 0; i < count; i++) {

        size_t node =
            nearest_line(nodes[i].y, area->low.y, area->high.y, map->rows) * map->columns +
            nearest_line(nodes[i].x, area->low.x, area->high.x, map->columns);
        struct point at = heightmap_node(map, node);
        *line = nodes[i].line;
        if (hypot(nodes[i].x - at.x, nodes[i].y - at.y) > 2 * OFF_GRID_MM)
            return error_set(error, "this node is not on an even grid with the others");
        if (!isinf(map->heights[node]))
            return error_set(error, "this node is given twice");
        map->heights[node] = nodes[i].z;
    }
    *line = 0;
    return true;
}

static bool make_grid(const struct surface_node *nodes, size_t count, struct heightmap *map,
                      int *line, struct error *error)
{
    double lowest, highest;

    if (!count)
        return error_set(error, "there is no row of x, y and z in it");
    map->area = (struct box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < count; i++)
        map->area = box_include(map->area, (struct point){nodes[i].x, nodes[i].y});
    for (size_t i = 0; i < count; i++) {
        map->columns += nodes[i].y - map->area.low.y <= OFF_GRID_MM;
        map->rows += nodes[i].x - map->area.low.x <= OFF_GRID_MM;
    }
    if (heightmap_count(map) != count)
        return error_set(error, "its %zu nodes do not fill a grid of %zu by %zu", count,
                         map->columns, map->rows);
    if (!fill_grid(nodes, count, map, line, error))
        return false;
    heightmap_range(map, &lowest, &highest);
    return highest - lowest <= MOST_WARP_MM ||
           error_set(error, "its heights differ by over %s", SHOWN("%g mm", (double)MOST_WARP_MM));
}

bool heightfile_read(const char *text, struct heightmap *map, int *line, struct error *error)
{
    struct surface_node *nodes = NULL;
    size_t count;

    *map = (struct heightmap){0};
    *line = 0;

    bool ok = read_title(text, map, error) &&
              surface_read_nodes(text, HEIGHTMAP_NODES_LIMIT, &nodes, &count, line, error) &&
              make_grid(nodes, count, map, line, error);
    if (!ok)
        heightmap_free(map);
    free(nodes);
    return ok;
}
