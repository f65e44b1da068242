#include "machine/mounting.h"

#include <string.h>

void mounting_free(struct mounting *mounting)
{
    levelling_free(&mounting->levelling);
}

static bool has_zero(const struct alignment *alignment, const struct driver *driver)
{
    return alignment->zero[0] == driver->state.axes[0].origin &&
           alignment->zero[1] == driver->state.axes[1].origin;
}

static void take_zero(struct alignment *alignment, const struct driver *driver)
{
    memcpy(alignment->zero, coordinates_of(driver).zero, sizeof alignment->zero);
}

/* ---- The placement ---- */

const struct placement *mounting_placement(const struct mounting *mounting, enum work_kind kind)
{
    static const struct placement none;

    return mounting->dropped & kind ? &none : &mounting->alignment.placement;
}

bool mounting_marks_are_stale(const struct mounting *mounting, enum work_kind kind,
                              const struct driver *driver)
{
    return mounting_placement(mounting, kind)->mark_count &&
           !has_zero(&mounting->alignment, driver);
}

bool mounting_transform(const struct mounting *mounting, enum work_kind kind,
                        const struct driver *driver, struct transform *transform,
                        struct error *error)
{
    if (mounting_marks_are_stale(mounting, kind, driver))
        return error_set(error, "the work zero has moved since the board was aligned: "
                                ":align it again, or :align clear");
    return align_transform(mounting_placement(mounting, kind), transform, error);
}

void mounting_place(struct mounting *mounting, enum work_kind kind,
                    const struct placement *placement, const struct driver *marked)
{
    mounting->serial++;
    if (mounting->dropped & kind) {
        if (!placement_is_set(placement))
            return;
        mounting->earlier = mounting->alignment;
        mounting->dropped = 0;
    }
    if (marked || !placement_is_set(placement))
        mounting->dropped = 0;
    mounting->alignment.placement = *placement;
    if (marked)
        take_zero(&mounting->alignment, marked);
}

void mounting_load(struct mounting *mounting, enum work_kind kind, bool same_file)
{
    mounting->just_dropped = !same_file && placement_is_set(mounting_placement(mounting, kind));
    mounting->dropped |= mounting->just_dropped ? kind : 0;
    mounting->serial++;
}

bool mounting_keep_placement(struct mounting *mounting)
{
    if (!mounting->dropped && placement_is_set(&mounting->earlier.placement))
        mounting->alignment = mounting->earlier;
    else if (!mounting->dropped)
        return false;
    mounting->dropped = 0;
    mounting->serial++;
    return true;
}

/* ---- The height map ---- */

static void note_board(struct mounting *mounting, enum work_kind kind, const struct driver *driver)
{
    struct heightmap *map = &mounting->levelling.map;
    struct point machine_zero = coordinates_point(driver, (int32_t[]){0, 0});

    map->anchored = true;
    map->anchor = (struct point){0 - machine_zero.x, 0 - machine_zero.y};
    mounting->levelled.placement = *mounting_placement(mounting, kind);
    take_zero(&mounting->levelled, driver);
    mounting->levelled_boot_id = driver->state.boot_id;
    mounting->serial++;
}

void mounting_set_map(struct mounting *mounting, enum work_kind kind, struct heightmap *map,
                      const struct driver *driver)
{
    levelling_free(&mounting->levelling);
    mounting->levelling = (struct levelling){*map, .before = mounting_last_touch(mounting, driver)};
    *map = (struct heightmap){0};
    note_board(mounting, kind, driver);
}

void mounting_drop_map(struct mounting *mounting)
{
    levelling_free(&mounting->levelling);
    mounting->lacks_map = false;
    mounting->serial++;
}

static void move_point(struct point *point, struct point by)
{
    point->x += by.x;
    point->y += by.y;
}

/* After a reset only the work zero says where the board is. Else the machine position does. */
void mounting_keep_map(struct mounting *mounting, enum work_kind kind, const struct driver *driver)
{
    struct levelling *levelling = &mounting->levelling;
    struct point by = coordinates_point(driver, mounting->levelled.zero);

    if (mounting->levelled_boot_id == driver->state.boot_id) {
        move_point(&levelling->map.area.low, by);
        move_point(&levelling->map.area.high, by);
        move_point(&levelling->before.at, by);
        move_point(&levelling->since.at, by);
    }
    levelling->adrift = false;
    note_board(mounting, kind, driver);
}

static const char *find_move(const struct mounting *mounting, enum work_kind kind,
                             const struct driver *driver)
{
    const struct placement *then = &mounting->levelled.placement;
    const struct placement *now = mounting_placement(mounting, kind);

    if (mounting->levelled_boot_id != driver->state.boot_id)
        return "the controller has been reset or homed";
    if (!has_zero(&mounting->levelled, driver))
        return "the work zero has been moved";
    if (then->mirrored != now->mirrored)
        return "the board has been turned over";
    if (then->mark_count != now->mark_count ||
        memcmp(then->marks, now->marks, now->mark_count * sizeof *now->marks) != 0)
        return "the marks have changed";
    return NULL;
}

bool mounting_check_map(const struct mounting *mounting, enum work_kind kind,
                        const struct driver *driver, struct error *error)
{
    if (!levelling_is_on(&mounting->levelling))
        return !mounting->lacks_map ||
               error_set(error, "the last job had a height map of its own: :level for this one, or "
                                ":level off to go without");

    const char *move = find_move(mounting, kind, driver);
    if (move)
        return error_set(error,
                         "%s since the height map was made: :level again, or :level off; or "
                         ":level keep, if the board has not moved",
                         move);
    return levelling_rise(&mounting->levelling, &(double){0}, error);
}

void mounting_touch(struct mounting *mounting, const struct driver *driver)
{
    mounting->touched = true;
    mounting->touched_boot_id = driver->state.boot_id;
    for (int axis = 0; axis < 2; axis++)
        mounting->touched_at[axis] = driver->state.axes[axis].position;

    /* The map counts from the work zero that it was made with, until it is kept for another. */
    struct touch_point touch = mounting_last_touch(mounting, driver);
    if (mounting->levelled_boot_id == driver->state.boot_id) {
        struct point then = coordinates_point(driver, mounting->levelled.zero);
        touch.at = (struct point){touch.at.x - then.x, touch.at.y - then.y};
    }
    mounting->levelling.since = touch;
    mounting->levelling.adrift = false;
    mounting->serial++;
}

struct touch_point mounting_last_touch(const struct mounting *mounting, const struct driver *driver)
{
    return (struct touch_point){mounting->touched &&
                                    mounting->touched_boot_id == driver->state.boot_id,
                                coordinates_point(driver, mounting->touched_at)};
}
