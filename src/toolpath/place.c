#include "toolpath/place.h"

#include <math.h>

#include "toolpath/split.h"

#define TOLERANCE_MM 0.001

void place_point(const struct transform *placement, double point[PATH_AXES])
{
    if (!placement)
        return;

    struct point placed = transform_point(placement, (struct point){point[0], point[1]});
    point[0] = placed.x;
    point[1] = placed.y;
}

void place_point_back(const struct transform *placement, double point[PATH_AXES])
{
    if (!placement)
        return;

    struct point listed = transform_back(placement, (struct point){point[0], point[1]});
    point[0] = listed.x;
    point[1] = listed.y;
}

static bool mirrors(const struct transform *placement)
{
    return placement->x_unit.x * placement->y_unit.y < placement->x_unit.y * placement->y_unit.x;
}

/* By how much of its radius the arc would stray from a circle in its own plane. */
static double distortion(const struct transform *placement, const struct path_item *arc)
{
    struct point x = placement->x_unit, y = placement->y_unit;
    double hand = mirrors(placement) ? -1 : 1;

    if (arc->plane[1] != PATH_Z)
        return hypot(x.x - hand * y.y, x.y + hand * y.x);
    return 2 * (arc->plane[0] == 0 ? hypot(fabs(x.x) - 1, x.y) : hypot(fabs(y.y) - 1, y.x));
}

/* An upright arc that also runs across its plane would be sheared by the least turn. */
static bool is_sheared(const struct transform *placement, const struct path_item *arc,
                       const double *from)
{
    int across = 1 - arc->plane[0];
    double shear = across == 1 ? placement->y_unit.x : placement->x_unit.y;

    return arc->plane[1] == PATH_Z && fabs(shear * (arc->to[across] - from[across])) > TOLERANCE_MM;
}

static struct split split_distorted(const void *context, const struct path_item *move,
                                    const double *from)
{
    const struct transform *placement = context;

    if (move->kind != PATH_ARC ||
        (distortion(placement, move) * path_arc_radius(move, from) <= TOLERANCE_MM &&
         !is_sheared(placement, move, from)))
        return (struct split){0};

    double scale = fmax(hypot(placement->x_unit.x, placement->x_unit.y),
                        hypot(placement->y_unit.x, placement->y_unit.y));
    return (struct split){split_chords(move, from, TOLERANCE_MM / fmax(scale, 1)), true};
}

/* Call it before the arc's end is placed. */
static void place_arc(const struct transform *placement, struct path_item *arc)
{
    double centre[PATH_AXES] = {arc->to[0], arc->to[1], arc->to[2]};
    bool turns_over = arc->plane[1] != PATH_Z ? mirrors(placement)
                      : arc->plane[0] == 0    ? placement->x_unit.x < 0
                                              : placement->y_unit.y < 0;

    for (int i = 0; i < 2; i++)
        centre[arc->plane[i]] = arc->centre[i];
    place_point(placement, centre);
    for (int i = 0; i < 2; i++)
        arc->centre[i] = centre[arc->plane[i]];
    if (turns_over)
        arc->sweep = -arc->sweep;
}

static unsigned char both_if_either(unsigned char axes)
{
    return axes & PATH_X_AND_Y ? axes | PATH_X_AND_Y : axes;
}

bool toolpath_place(struct toolpath *path, const struct transform *placement, struct error *error)
{
    bool mixes = placement->x_unit.y != 0 || placement->y_unit.x != 0;
    struct path_probe *probes = (struct path_probe *)(void *)path->probes.data;

    if (!toolpath_split(path, split_distorted, placement, error))
        return false;
    place_point(placement, path->start);
    for (size_t i = 0; i < path->count; i++) {
        struct path_item *item = &path->items[i];
        if (item->kind == PATH_ARC)
            place_arc(placement, item);
        if (item->kind == PATH_PROBE)
            place_point(placement, probes[item->detail].target);
        place_point(placement, item->to);
        if (mixes && path_item_moves(item))
            item->axes = both_if_either(item->axes);
        if (mixes) {
            item->unplaced = both_if_either(item->unplaced);
            item->unplaced_before = both_if_either(item->unplaced_before);
        }
    }
    return true;
}
