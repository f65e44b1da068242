/*
 * A height map in use. Its heights count from the work zero of z as it was when they were probed.
 * A later zero, as for another bit, is the top of the work at the point where it is set, and the
 * map goes with it. Points are in mm from the work zero.
 */
#ifndef MACHINE_LEVELLING_H
#define MACHINE_LEVELLING_H

#include "base/buffer.h"
#include "base/units.h"
#include "toolpath/heightmap.h"

/* Where the head stood as z was zeroed. */
struct touch_point {
    bool known;
    struct point at;
};

/* Start from {0}, which is no map. */
struct levelling {
    struct heightmap map;
    struct touch_point before, since; /* the probing */
    bool adrift;                      /* z has been zeroed since, but nobody knows where */
};

static inline bool levelling_is_on(const struct levelling *levelling)
{
    return levelling && heightmap_count(&levelling->map);
}

void levelling_copy(struct levelling *to, const struct levelling *from);
void levelling_free(struct levelling *levelling);

/* What to add to the heights, so that they count from the present zero. Fails if none can tell. */
bool levelling_rise(const struct levelling *levelling, double *rise, struct error *error);

/* Sentences, a line each: its size and range, and a node that looks like dirt. */
void levelling_describe(const struct heightmap *map, enum unit unit, struct buffer *text);

/* False if no node looks like dirt. */
bool levelling_describe_dirt(const struct heightmap *map, enum unit unit, struct error *warning);

#endif
