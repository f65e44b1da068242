/*
 * Which cut a job had come to. A controller works on after the host has gone, so the journal's
 * count may be behind, and the position where the head came to rest tells the rest. Where that
 * position fits more than one cut, the earliest is taken: a cut may be made twice, but none is left
 * out.
 */
#include <math.h>

#include "base/mem.h"
#include "jobs/cut/locate.h"

#define ON_PATH_STEPS 3
#define COUNTED_MM 0.05 /* covers the chords that a controller makes of an arc */
#define BY_EYE_MM 0.3   /* how well a work zero is found by eye */
#define BY_EYE_Z_MM 0.05
#define COASTING_S 0.02 /* of its feed, that a head is taken to run on after a reset */

struct search {
    const struct drawing *drawing;
    const double *head;
    double reach;    /* how far from the head the path may pass */
    double z_weight; /* 0 leaves z out */
};

/* Where only the controller knew an axis, the head may be anywhere on it. */
static void weigh(const struct search *search, unsigned unplaced, const double *point,
                  double weighed[PATH_AXES])
{
    for (int axis = 0; axis < 2; axis++)
        weighed[axis] = unplaced & PLANE_AXES ? 0 : point[axis];
    weighed[PATH_Z] = unplaced & AXIS_BIT(PATH_Z) ? 0 : point[PATH_Z] * search->z_weight;
}

/* To where the item begins, or to the path's end. */
static double distance_before(const struct search *search, size_t index)
{
    const struct toolpath *path = &search->drawing->path;
    unsigned unplaced =
        index < path->count ? path->items[index].unplaced_before : path->items[index - 1].unplaced;
    double point[PATH_AXES], head[PATH_AXES];

    weigh(search, unplaced, toolpath_before(path, index), point);
    weigh(search, unplaced, search->head, head);
    return hypot(hypot(point[0] - head[0], point[1] - head[1]), point[PATH_Z] - head[PATH_Z]);
}

static double distance_to_item(const struct search *search, size_t index)
{
    const struct toolpath *path = &search->drawing->path;
    struct path_item item = path->items[index];
    unsigned unplaced = item.unplaced | item.unplaced_before;
    double from[PATH_AXES], head[PATH_AXES];

    weigh(search, unplaced, path->items[index].to, item.to);
    weigh(search, unplaced, toolpath_before(path, index), from);
    weigh(search, unplaced, search->head, head);
    if (item.kind == PATH_ARC &&
        (unplaced & PLANE_AXES || (item.plane[1] == PATH_Z && (unplaced || search->z_weight != 1))))
        item.kind = PATH_LINE; /* as an arc is from the side */
    return path_item_distance(&item, from, head);
}

static double steps_mm(const struct drawing *drawing)
{
    const double *scale = drawing->coordinates.steps_per_mm;

    return ON_PATH_STEPS / fmin(scale[0], scale[1]);
}

/* The items that the controller may have had beyond those seen done, and their first cut. */
struct stretch {
    size_t first, end, cut;
};

static struct stretch stretch_after(const struct drawing *drawing,
                                    const struct cut_progress *progress)
{
    const struct toolpath *path = &drawing->path;
    struct stretch stretch = {0};

    for (; stretch.first < path->count &&
           (stretch.cut < progress->done || stretch.first < progress->item);
         stretch.first++)
        stretch.cut += drawing_ends_cut(drawing, stretch.first);
    while (stretch.first < path->count &&
           (size_t)path->items[stretch.first].line < progress->line &&
           !drawing_cuts(drawing, &path->items[stretch.first]))
        stretch.first++;
    stretch.end = stretch.first;
    for (size_t cuts = 0;
         stretch.end < path->count && cuts <= JOB_LEAD && !drawing_halts(&path->items[stretch.end]);
         stretch.end++)
        cuts += drawing_ends_cut(drawing, stretch.end);
    return stretch;
}

static void take_first(const struct drawing *drawing, struct stretch *stretch)
{
    stretch->cut += drawing_ends_cut(drawing, stretch->first++);
}

/* Leaves in `stretch` what follows the position, from cut `ahead` on, where the lines ran out. */
static bool find_end(const struct search *search, struct stretch *stretch, size_t ahead)
{
    const struct drawing *drawing = search->drawing;

    for (;; take_first(drawing, stretch)) {
        if (stretch->cut >= ahead && distance_before(search, stretch->first) <= steps_mm(drawing))
            return true;
        if (stretch->first == stretch->end)
            return false;
    }
}

/* Brings `stretch` to the item on which the path first passes the head. */
static bool find_pass(const struct search *search, struct stretch *stretch)
{
    const struct drawing *drawing = search->drawing;

    while (stretch->first < stretch->end &&
           distance_to_item(search, stretch->first) > search->reach)
        take_first(drawing, stretch);
    if (stretch->first == stretch->end)
        return false;

    /* Short cuts may follow that stay within reach. The head is on the nearest. */
    double least = distance_to_item(search, stretch->first);
    for (size_t i = stretch->first + 1;
         i < stretch->end && distance_before(search, i) <= search->reach; i++)
        least = fmin(least, distance_to_item(search, i));
    while (distance_to_item(search, stretch->first) > least + steps_mm(drawing))
        take_first(drawing, stretch);
    return true;
}

/* Whether the head, as it braked, went against the way of the item that `passed` begins with. */
static bool came_backwards(const struct search *search, const struct cut_progress *progress,
                           struct stretch seen, const struct stretch *passed)
{
    const struct path_item *item = &search->drawing->path.items[passed->first];
    struct search before = *search;

    before.head = progress->braked_from;
    if (!progress->braked || !find_pass(&before, &seen) || seen.first != passed->first)
        return false;
    /* On a longer arc, the distance to its end does not fall all the way. */
    return (item->kind != PATH_ARC || fabs(item->sweep) <= M_PI) &&
           distance_before(search, passed->first + 1) >
               distance_before(&before, passed->first + 1) + steps_mm(search->drawing);
}

static struct stretch locate_counted(const struct drawing *drawing,
                                     const struct cut_progress *progress, struct stretch open)
{
    struct search search = {drawing, progress->head, fmax(COUNTED_MM, steps_mm(drawing)), 1};
    struct stretch ended = open, passed = open;

    if (progress->source == HEAD_DRAINED && find_end(&search, &ended, progress->ahead))
        return ended;
    if (!find_pass(&search, &passed))
        return open;
    if (!came_backwards(&search, progress, open, &passed))
        return passed;

    struct stretch later = passed;
    take_first(drawing, &later);
    return find_pass(&search, &later) ? later : passed;
}

/* Whether the head lies a little beyond the item's end, within 45 degrees of straight on. */
static bool may_have_coasted(const struct search *search, size_t index)
{
    const struct toolpath *path = &search->drawing->path;
    const struct path_item *item = &path->items[index];
    const double *from = toolpath_before(path, index), *to = item->to, *head = search->head;
    double way[2] = {to[0] - from[0], to[1] - from[1]}, beyond = distance_before(search, index + 1);

    if (item->kind == PATH_ARC && item->plane[1] != PATH_Z) {
        way[0] = (item->centre[1] - to[1]) * item->sweep;
        way[1] = (to[0] - item->centre[0]) * item->sweep;
    }
    return beyond <= item->feed * COASTING_S &&
           way[0] * (head[0] - to[0]) + way[1] * (head[1] - to[1]) >=
               M_SQRT1_2 * beyond * hypot(way[0], way[1]);
}

/* A head coasts with the tool already off, so the cuts that it may have left so are not done. */
static struct stretch before_coasting(const struct search *search, struct stretch stretch,
                                      struct stretch open)
{
    const struct drawing *drawing = search->drawing;

    while (stretch.first > open.first &&
           drawing_cuts(drawing, &drawing->path.items[stretch.first - 1]) &&
           may_have_coasted(search, stretch.first - 1))
        stretch.cut -= drawing_ends_cut(drawing, --stretch.first);
    return stretch;
}

/* Whether the head may be where the lines ran out. */
static bool fits_end(const struct search *search, struct stretch stretch, size_t ahead)
{
    while (stretch.first < stretch.end && stretch.cut + 1 < ahead)
        take_first(search->drawing, &stretch);
    return find_pass(search, &stretch);
}

static struct stretch locate_after_reset(const struct drawing *drawing,
                                         const struct cut_progress *progress, struct stretch open)
{
    struct search search = {drawing, progress->head, fmax(BY_EYE_MM, steps_mm(drawing)), 0};
    struct stretch flat = open, deep = open;

    /* A head that was pushed to the work zero by hand seems never to have left it. */
    if (hypot(progress->head[0], progress->head[1]) <= search.reach || !find_pass(&search, &flat))
        return open;

    /* The bit may have been changed, so z counts only where it shows that the lines ran out. */
    struct search with_z = search;
    with_z.z_weight = search.reach / BY_EYE_Z_MM;
    bool ran_out = progress->ahead > progress->done && find_pass(&with_z, &deep) &&
                   fits_end(&with_z, deep, progress->ahead);
    return before_coasting(ran_out ? &with_z : &search, ran_out ? deep : flat, open);
}

struct cut_reach drawing_locate(const struct drawing *drawing, const struct cut_progress *progress)
{
    struct stretch open = stretch_after(drawing, progress), rest = open;

    if (progress->source == HEAD_AFTER_RESET)
        rest = locate_after_reset(drawing, progress, open);
    else if (progress->source != HEAD_UNKNOWN)
        rest = locate_counted(drawing, progress, open);
    return (struct cut_reach){.seen = open.first, .item = rest.first, .cut = rest.cut};
}
