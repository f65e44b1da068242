#include "toolpath/level.h"

#include <math.h>

#include "base/mem.h"
#include "toolpath/relief.h"
#include "toolpath/split.h"

#define TOLERANCE_MM 0.003 /* which leaves room for rounding, and for the sampled curvature */
#define CHORD_TOLERANCE_MM 0.001
#define Z_BIT (1 << PATH_Z)

/* The box of a move at a feed, from its start on. False for any other item. */
static bool feed_bounds(const struct toolpath *path, size_t index, struct box *box, double *lowest)
{
    const struct path_item *item = &path->items[index];
    const double *from = toolpath_before(path, index);
    double low[PATH_AXES], high[PATH_AXES];

    if ((item->kind != PATH_LINE && item->kind != PATH_ARC) ||
        (item->unplaced | item->unplaced_before) & PATH_X_AND_Y)
        return false;
    path_item_bounds(item, from, low, high);
    *box = box_include((struct box){{low[0], low[1]}, {high[0], high[1]}},
                       (struct point){from[0], from[1]});
    /* A move that lifts the tool straight up cuts nothing, wherever the head stood before. */
    *lowest = box->low.x == box->high.x && box->low.y == box->high.y
                  ? low[PATH_Z]
                  : MIN_OF(low[PATH_Z], from[PATH_Z]);
    return true;
}

/* The height at or below which a move at a feed is a cut. */
static double cutting_height(const struct toolpath *path)
{
    struct box box;
    double lowest;

    for (size_t i = 0; i < path->count; i++)
        if (feed_bounds(path, i, &box, &lowest) && lowest <= 0)
            return 0;
    return INFINITY;
}

bool toolpath_cut_area(const struct toolpath *path, struct box *area)
{
    double height = cutting_height(path), lowest;
    struct box box;

    *area = (struct box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < path->count; i++)
        if (feed_bounds(path, i, &box, &lowest) && lowest <= height)
            *area = box_include(box_include(*area, box.low), box.high);
    return area->low.x <= area->high.x;
}

/* Whether z counts from the work after this item, given that for the one before. */
static bool follows_work(const struct path_item *item, bool followed)
{
    if (item->kind == PATH_HOME)
        return false;
    return path_item_moves(item) && item->axes & Z_BIT ? !item->from_machine : followed;
}

static struct point on_map(const double *origin, double x, double y)
{
    return (struct point){x - origin[0], y - origin[1]};
}

static bool check(const struct toolpath *path, const struct heightmap *map, const double *origin,
                  int *line, struct error *error)
{
    double height = cutting_height(path), lowest;
    bool follows = false;
    struct box box;

    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        *line = item->line;
        follows = follows_work(item, follows);
        if (item->kind == PATH_PROBE)
            return error_set(error, "the file probes for itself, so it cannot follow a height map");
        if (!feed_bounds(path, i, &box, &lowest) || lowest > height)
            continue;
        if (!follows)
            return error_set(error, "the file has given no z for this cut, so it cannot follow a "
                                    "height map");
        if (!heightmap_covers(map, on_map(origin, box.low.x, box.low.y)) ||
            !heightmap_covers(map, on_map(origin, box.high.x, box.high.y)))
            return error_set(error,
                             "this cut leaves the height map, which covers x %.2f to %.2f and "
                             "y %.2f to %.2f",
                             map->area.low.x + origin[0], map->area.high.x + origin[0],
                             map->area.low.y + origin[1], map->area.high.y + origin[1]);
    }
    *line = 0;
    return true;
}

/* A piece strays by at most its length squared, times the surface's curvature, over 8. */
static struct split split_to_follow(const void *context, const struct path_item *move,
                                    const double *from)
{
    const struct relief *relief = context;
    double bend = relief->sharpest, length = hypot(move->to[0] - from[0], move->to[1] - from[1]);

    if (move->from_machine)
        return (struct split){0};
    if (move->kind != PATH_ARC)
        return (struct split){length * sqrt(bend / (8 * TOLERANCE_MM)), false};

    double radius = path_arc_radius(move, from);
    bool upright = move->plane[1] == PATH_Z;
    double pieces = (upright ? path_item_length(move, from) : radius * fabsf(move->sweep)) *
                    sqrt((bend + relief->steepest / radius) / (8 * TOLERANCE_MM));
    return (struct split){
        upright ? fmax(pieces, split_chords(move, from, CHORD_TOLERANCE_MM)) : pieces, upright};
}

static void lift(struct toolpath *path, const struct relief *relief, const double *origin)
{
    bool follows = false;

    for (size_t i = 0; i < path->count; i++) {
        struct path_item *item = &path->items[i];
        follows = follows_work(item, follows);
        if (!follows)
            continue;
        item->to[PATH_Z] +=
            origin[PATH_Z] + relief_height(relief, on_map(origin, item->to[0], item->to[1]));
        if (path_item_moves(item))
            item->axes |= Z_BIT;
    }
}

bool toolpath_level(struct toolpath *path, const struct heightmap *map,
                    const double origin[PATH_AXES], int *line, struct error *error)
{
    struct relief relief;

    *line = 0;
    if (!heightmap_is_whole(map))
        return error_set(error, "the height map has nodes that were never measured");
    if (!check(path, map, origin, line, error))
        return false;
    relief_make(&relief, map);

    bool ok = toolpath_split(path, split_to_follow, &relief, error);
    if (ok)
        lift(path, &relief, origin);
    relief_free(&relief);
    return ok;
}
