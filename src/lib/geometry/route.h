/* Puts holes in drilling order: tool by tool, by rising diameter, each tool on a short tour. */
#ifndef GEOMETRY_ROUTE_H
#define GEOMETRY_ROUTE_H

#include "base/meter.h"
#include "geometry/holes.h"

enum route_metric { ROUTE_EUCLID, ROUTE_MAX, ROUTE_SUM };

/* {0} gives each tool a closed Euclidean tour, the same one every time. */
struct route_options {
    enum route_metric metric;
    /* Optional, for ROUTE_MAX and ROUTE_SUM: what a move of one axis costs, in place of `mm`. */
    double (*axis_cost)(const void *context, int axis, double mm);
    const void *context;
    /* Paths, not tours: the first tool leaves `start`, the others `home`, and all end at `home`. */
    bool anchored;
    struct point start, home;
    double seconds;      /* of wall time to spend; 0: a counted amount of work instead */
    struct meter *meter; /* may be NULL */
};

/* In place. False if the meter has cancelled it; the holes are then as they were. */
bool route_holes(struct holes *holes, const struct route_options *options);

/* The 1984 order: each tool's rows from the lowest up, each from the end nearer to the head. */
void route_by_rows(struct holes *holes, const struct route_options *options);

/* Where the holes of the tool at `first` end, in an ordered list. Sizes count to 0.001 mm. */
size_t route_tool_end(const struct holes *holes, size_t first);

#endif
