#include "jobs/turn/passes.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "jobs/turn/profile.h"

#define SAME_POINT 1e-6   /* mm */
#define ON_PATH_STEPS 0.8 /* diagonals of a step: half for rounding, and a stop may add to that */

/* Adds moves to a path, and keeps the spindle's state and the tool's position in each. */
struct writer {
    struct toolpath *path;
    double clear; /* a radius at which the tool may pass the work */
    double feed;  /* for the moves that it makes up */
    bool spins;   /* the spindle is wanted for cutting */
};

static const double *here(const struct writer *writer)
{
    return toolpath_before(writer->path, writer->path->count);
}

static bool spindle_is_on(const struct toolpath *path, size_t before)
{
    return before && path->items[before - 1].on;
}

static bool is_at(const struct writer *writer, double radius, double length)
{
    return hypot(here(writer)[RADIAL] - radius, here(writer)[AXIAL] - length) < SAME_POINT;
}

static void put(struct writer *writer, struct path_item item)
{
    if (!path_item_moves(&item))
        memcpy(item.to, here(writer), sizeof item.to);
    if (item.kind != PATH_TOOL)
        item.on = spindle_is_on(writer->path, writer->path->count);
    if (item.kind == PATH_ARC && fabs(item.sweep) > M_PI) {
        /* The ends of a whole circle, or nearly so, do not say how far it goes. */
        struct path_item half = item;
        path_item_point(&item, here(writer), 0.5, half.to);
        half.sweep = item.sweep /= 2;
        toolpath_add(writer->path, &half);
    }
    toolpath_add(writer->path, &item);
}

static void go(struct writer *writer, enum path_kind kind, double radius, double length)
{
    if (!is_at(writer, radius, length))
        put(writer,
            (struct path_item){.kind = kind, .to = {radius, length}, .feed = (float)writer->feed});
}

static void switch_spindle(struct writer *writer, bool on)
{
    if (on != spindle_is_on(writer->path, writer->path->count))
        put(writer, (struct path_item){.kind = PATH_TOOL, .on = on});
}

/* The user may have started the spindle by hand, so this does not go by the path. */
static void stop_spindle(struct writer *writer)
{
    put(writer, (struct path_item){.kind = PATH_TOOL, .on = false});
}

static void retract(struct writer *writer)
{
    go(writer, PATH_RAPID, fmax(here(writer)[RADIAL], writer->clear), here(writer)[AXIAL]);
}

/* Straight out, along the work while clear of it, and straight in. */
static void approach(struct writer *writer, double radius, double length)
{
    if (!is_at(writer, radius, length)) {
        retract(writer);
        go(writer, PATH_RAPID, here(writer)[RADIAL], length);
    }
    switch_spindle(writer, writer->spins);
    go(writer, PATH_LINE, radius, length);
}

static void end_pass(struct passes *passes)
{
    passes->ends = mem_grow(passes->ends, &passes->capacity, passes->count + 1, sizeof(size_t));
    passes->ends[passes->count++] = passes->path.count;
}

/* ---- Roughing ---- */

static double height(const struct writer *writer, const struct floor *floor, size_t column,
                     double level)
{
    return CLAMP(floor->radii[column], level, writer->clear);
}

/* The furthest column to which a straight line stays near the pass. Flats stay flat. */
static size_t line_end(const struct writer *writer, const struct floor *floor, size_t from,
                       size_t last, double level, double tolerance)
{
    double start = height(writer, floor, from, level), least = -INFINITY, most = INFINITY;
    bool flat = height(writer, floor, from + 1, level) == level && start == level;
    size_t end = from;

    for (; end < last; end++) {
        double next = height(writer, floor, end + 1, level), run = (double)(end + 1 - from);
        double slope = (next - start) / run;
        if (slope < least || slope > most || (flat && next != level))
            break;
        if (!flat && next == level)
            return end + 1;
        least = fmax(least, slope - tolerance / run);
        most = fmin(most, slope + tolerance / run);
    }
    return end;
}

/* Cuts down to `level` wherever the pass before, at `above`, left more than the floor. */
static bool rough_once(struct writer *writer, const struct floor *floor, double level, double above,
                       double tolerance)
{
    size_t first = 0, last = floor->count;

    while (first < floor->count && floor->radii[first] > above - tolerance)
        first++;
    if (first == floor->count)
        return false;
    while (floor->radii[--last] > above - tolerance)
        continue;
    approach(writer, height(writer, floor, first, level),
             floor->start + (double)first * floor->pitch);
    for (size_t at = first; at < last;) {
        at = line_end(writer, floor, at, last, level, tolerance);
        go(writer, PATH_LINE, height(writer, floor, at, level),
           floor->start + (double)at * floor->pitch);
    }
    retract(writer);
    return true;
}

static bool rough(struct passes *passes, struct writer *writer, const struct floor *floor,
                  const struct turn_rules *rules, struct error *error)
{
    double lowest = rules->stock;

    for (size_t i = 0; i < floor->count; i++)
        lowest = fmin(lowest, floor->radii[i]);
    if ((rules->stock - lowest) / rules->depth > TURN_PASS_LIMIT)
        return error_set(error, "roughing would take over %d passes: cut deeper", TURN_PASS_LIMIT);
    for (int pass = 0;; pass++) {
        double above = rules->stock - pass * rules->depth;
        if (!rough_once(writer, floor, above - rules->depth, above, rules->step[RADIAL] / 2))
            return true;
        end_pass(passes);
        if (passes->path.count > PATH_ITEMS_LIMIT)
            return error_set(error, "roughing would take over %d moves: cut deeper",
                             PATH_ITEMS_LIMIT);
    }
}

/* The file's own travel knows nothing of the stock, so only its cuts and waits are kept. */
static void finish(struct writer *writer, const struct toolpath *profile)
{
    bool spins = toolpath_starts_tool(profile);

    for (size_t i = 0; i < profile->count; i++) {
        const struct path_item *item = &profile->items[i];
        const double *from = toolpath_before(profile, i);
        bool cuts = profile_is_cut(item, spins);

        if (cuts)
            approach(writer, from[RADIAL], from[AXIAL]);
        if (path_item_stops(item)) {
            retract(writer);
            switch_spindle(writer, false);
        }
        if (cuts || item->kind == PATH_DWELL || path_item_stops(item))
            put(writer, *item);
    }
    retract(writer);
}

static double slowest_feed(const struct toolpath *profile)
{
    bool spins = toolpath_starts_tool(profile);
    double feed = 0;

    for (size_t i = 0; i < profile->count; i++) {
        const struct path_item *item = &profile->items[i];
        if (profile_is_cut(item, spins) && item->feed > 0)
            feed = feed > 0 ? fmin(feed, item->feed) : item->feed;
    }
    return feed;
}

static bool write_passes(struct passes *passes, const struct toolpath *profile,
                         const struct turn_rules *rules, int *line, struct error *error)
{
    struct writer writer = {
        .path = &passes->path,
        .clear = rules->stock + rules->clearance,
        .feed = slowest_feed(profile),
        .spins = true,
    };
    struct floor floor = {0};
    bool ok = true;

    memcpy(passes->path.start, profile->start, sizeof profile->start);
    for (size_t i = 0; i < profile->count && rules->stock == 0; i++)
        put(&writer, profile->items[i]);
    if (rules->stock > 0) {
        ok = profile_floor(&floor, profile, rules, line, error) &&
             rough(passes, &writer, &floor, rules, error);
        finish(&writer, profile);
    }
    stop_spindle(&writer);
    end_pass(passes);
    free(floor.radii);
    return ok;
}

/* ---- Dry runs and resuming ---- */

/* Without the stock's size, the furthest out that the file goes must do for it. */
static double clear_radius(const struct toolpath *path, const struct turn_rules *rules)
{
    struct box box;

    profile_bounds(path, 0, false, &box);
    return (rules->stock > 0 ? rules->stock : box.high.x) + rules->clearance;
}

/* A tool that does not cut must not touch: the whole path moves out until all of it is clear. */
static void write_dry(struct passes *dry, const struct passes *wet, const struct turn_rules *rules)
{
    const struct toolpath *path = &wet->path;
    struct writer writer = {.path = &dry->path, .clear = clear_radius(path, rules)};
    bool spins = toolpath_starts_tool(path);
    size_t first = 0;
    struct box box;

    while (first < path->count && !profile_is_cut(&path->items[first], spins))
        first++;
    first = first < path->count ? first : 0;
    profile_bounds(path, first, false, &box);

    const double *from = toolpath_before(path, first), step = rules->step[RADIAL];
    double shift = step * ceil(fmax(writer.clear - box.low.x, 0) / step);
    memcpy(dry->path.start, path->start, sizeof path->start);
    stop_spindle(&writer);
    approach(&writer, from[RADIAL] + shift, from[AXIAL]);
    for (size_t pass = 0, i = first; pass < wet->count; pass++) {
        for (; i < wet->ends[pass]; i++) {
            struct path_item item = path->items[i];
            item.to[RADIAL] += shift;
            if (item.kind == PATH_ARC)
                item.centre[RADIAL] += shift;
            if (item.kind != PATH_TOOL)
                put(&writer, item);
        }
        end_pass(dry);
    }
}

bool passes_make(struct passes *passes, const struct toolpath *profile,
                 const struct turn_rules *rules, int *line, struct error *error)
{
    struct passes wet = {0};
    struct box box;

    *line = 0;
    if (!profile_bounds(profile, 0, rules->stock > 0, &box))
        return error_set(error, "the file has no %s", rules->stock > 0 ? "cuts" : "moves");
    if (!rules->dry)
        return write_passes(passes, profile, rules, line, error);

    bool ok = write_passes(&wet, profile, rules, line, error);
    if (ok)
        write_dry(passes, &wet, rules);
    passes_free(&wet);
    return ok;
}

void passes_free(struct passes *passes)
{
    toolpath_free(&passes->path);
    free(passes->ends);
    *passes = (struct passes){0};
}

size_t passes_find(const struct passes *passes, size_t item)
{
    size_t low = 0, high = passes->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (passes->ends[middle] <= item)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/*
 * A machine works on for a moment after its host has died, so the tool may be on a later cut than
 * the journal knows. It is not looked for beyond later travel, which may come back to any position.
 */
static bool find_tool(const struct toolpath *path, struct turn_progress *progress,
                      const double *tool, const double *step, double *part, double *point)
{
    size_t end = progress->moved ? MIN_OF(progress->item + 1, path->count) : path->count;

    for (size_t i = progress->item; i < end; i++) {
        const struct path_item *item = &path->items[i];
        const double *from = toolpath_before(path, i);
        if (i > progress->item && (path_item_stops(item) || item->kind == PATH_RAPID))
            return false;

        /* A tool that was moved may be ahead of what it has cut, so only the start will do. */
        *part = path_item_moves(item) && !progress->moved ? profile_nearest(item, from, tool) : 0;
        path_item_point(item, from, *part, point);
        double miss = hypot(point[RADIAL] - tool[RADIAL], point[AXIAL] - tool[AXIAL]);
        if (miss <= ON_PATH_STEPS * hypot(step[RADIAL], step[AXIAL])) {
            progress->item = i;
            return true;
        }
    }
    return false;
}

bool passes_rejoin(struct toolpath *rest, const struct toolpath *path,
                   struct turn_progress *progress, const double *tool,
                   const struct turn_rules *rules, struct error *error)
{
    if (progress->item == path->count)
        return true;

    double part = 0;
    bool on_path = find_tool(path, progress, tool, rules->step, &part, rest->start);
    const double *entry = on_path ? rest->start : toolpath_before(path, progress->item);
    struct writer writer = {
        .path = rest,
        .clear = fmin(clear_radius(path, rules), rules->reach),
        .feed = slowest_feed(path),
        .spins = spindle_is_on(path, progress->item),
    };

    if (!on_path && rules->stock == 0 && !rules->dry && profile_reaches_under(path, rules->step))
        return error_set(error,
                         "the tool has left the path, and this file seems to bore or undercut, so "
                         "no way back is known to be safe: jog to %s and resume there",
                         SHOWN("%.3fmm %.3fmm", entry[RADIAL], entry[AXIAL]));
    if (!on_path)
        memcpy(rest->start, tool, sizeof rest->start);
    approach(&writer, entry[RADIAL], entry[AXIAL]);

    size_t lead = rest->count;
    for (size_t i = progress->item; i < path->count; i++)
        toolpath_add(rest, &path->items[i]);
    if (on_path)
        rest->items[lead].sweep *= (float)(1 - part);
    return true;
}
