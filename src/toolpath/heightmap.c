#include "toolpath/heightmap.h"

#include <math.h>

#include "base/lengths.h"
#include "base/median.h"
#include "base/mem.h"

#define EDGE_SLACK_MM 0.02
#define NARROWEST_MM 0.01 /* an area that is narrower has a single row or column */
#define NEIGHBOURS 4
#define LEAST_DIRT_MM 0.04
#define DIRT_OVER_USUAL 4

static double count_nodes(double length, double pitch)
{
    return length < NARROWEST_MM ? 1 : fmax(ceil(length / pitch - 1e-9), 2) + 1;
}

bool heightmap_make(struct heightmap *map, struct box area, double pitch, struct error *error)
{
    double columns = count_nodes(area.high.x - area.low.x, pitch);
    double rows = count_nodes(area.high.y - area.low.y, pitch);

    if (!(pitch > 0))
        return error_set(error, "the pitch must be above 0");
    if (!(columns * rows <= HEIGHTMAP_NODES_LIMIT))
        return error_set(error, "a pitch of %s gives %.0f nodes, and %d is the most",
                         SHOWN("%g mm", pitch), columns * rows, HEIGHTMAP_NODES_LIMIT);
    *map = (struct heightmap){.area = area, .columns = (size_t)columns, .rows = (size_t)rows};
    map->heights = mem_alloc(heightmap_count(map), sizeof *map->heights);
    for (size_t node = 0; node < heightmap_count(map); node++)
        map->heights[node] = NAN;
    return true;
}

void heightmap_copy(struct heightmap *to, const struct heightmap *from)
{
    *to = *from;
    to->heights = mem_copy(from->heights, heightmap_count(from) * sizeof *from->heights);
}

void heightmap_free(struct heightmap *map)
{
    free(map->heights);
    *map = (struct heightmap){0};
}

static double along(double low, double high, size_t index, size_t count)
{
    return count > 1 ? low + (high - low) * (double)index / (double)(count - 1) : low;
}

struct point heightmap_node(const struct heightmap *map, size_t node)
{
    return (struct point){
        along(map->area.low.x, map->area.high.x, node % map->columns, map->columns),
        along(map->area.low.y, map->area.high.y, node / map->columns, map->rows)};
}

size_t heightmap_visit(const struct heightmap *map, size_t step)
{
    size_t row = step / map->columns, column = step % map->columns;

    return row * map->columns + (row % 2 ? map->columns - 1 - column : column);
}

bool heightmap_is_whole(const struct heightmap *map)
{
    for (size_t node = 0; node < heightmap_count(map); node++)
        if (isnan(map->heights[node]))
            return false;
    return heightmap_count(map) > 0;
}

bool heightmap_covers(const struct heightmap *map, struct point point)
{
    const struct box *area = &map->area;

    return point.x >= area->low.x - EDGE_SLACK_MM && point.x <= area->high.x + EDGE_SLACK_MM &&
           point.y >= area->low.y - EDGE_SLACK_MM && point.y <= area->high.y + EDGE_SLACK_MM;
}

void heightmap_range(const struct heightmap *map, double *lowest, double *highest)
{
    *lowest = *highest = NAN;
    for (size_t node = 0; node < heightmap_count(map); node++) {
        *lowest = fmin(*lowest, map->heights[node]);
        *highest = fmax(*highest, map->heights[node]);
    }
    if (isnan(*lowest))
        *lowest = *highest = 0;
}

/* ---- Dirt ---- */

/* How far a node is above the polynomial through its nearest neighbours in a row or column. */
struct miss {
    double mm;
    double weighed; /* its size, over the factor by which the polynomial magnifies noise */
};

static struct miss miss_in_line(const double *line, size_t stride, size_t count, size_t index)
{
    size_t span = MIN_OF(count, NEIGHBOURS + 1);
    size_t first = MIN_OF(index - MIN_OF(index, NEIGHBOURS / 2), count - span);
    double miss = line[index * stride], gain = 1;

    for (size_t i = first; i < first + span; i++) {
        double weight = i != index;
        for (size_t other = first; other < first + span; other++)
            if (other != i && other != index)
                weight *= ((double)index - (double)other) / ((double)i - (double)other);
        miss -= weight * line[i * stride];
        gain += fabs(weight);
    }
    return (struct miss){miss, fabs(miss) / gain};
}

/* Dirt stands out in its row and its column; its neighbours seem to in only one of the two. */
static struct miss miss_at(const struct heightmap *map, size_t node, double each_way[2])
{
    size_t row = node / map->columns, column = node % map->columns;
    struct miss across = miss_in_line(map->heights + row * map->columns, 1, map->columns, column);
    struct miss up = miss_in_line(map->heights + column, map->columns, map->rows, row);

    if (map->columns < 3)
        across = up;
    if (map->rows < 3)
        up = across;
    each_way[0] = across.weighed;
    each_way[1] = up.weighed;
    if (across.mm * up.mm <= 0)
        return (struct miss){0};
    return (struct miss){fabs(across.mm) < fabs(up.mm) ? across.mm : up.mm,
                         fmin(across.weighed, up.weighed)};
}

bool heightmap_find_dirt(const struct heightmap *map, size_t *node, double *excess)
{
    size_t count = heightmap_count(map);
    struct miss worst = {0};

    if (map->columns < 3 && map->rows < 3)
        return false;

    double *usual = mem_alloc(2 * count, sizeof *usual);
    for (size_t i = 0; i < count; i++) {
        struct miss miss = miss_at(map, i, &usual[2 * i]);
        if (fabs(miss.mm) >= LEAST_DIRT_MM && miss.weighed > worst.weighed) {
            worst = miss;
            *node = i;
        }
    }
    bool found = worst.weighed > DIRT_OVER_USUAL * median_of(usual, 2 * count);
    *excess = worst.mm;
    free(usual);
    return found;
}
