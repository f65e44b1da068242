/* From a profile to the moves that make it. Lengths are mm from the origin, on the work's axis. */
#ifndef JOBS_TURN_PASSES_H
#define JOBS_TURN_PASSES_H

#include "base/error.h"
#include "geometry/toolpath.h"

#define TURN_PASS_LIMIT 2000

enum { RADIAL, AXIAL };

struct turn_rules {
    double stock;     /* its radius; 0: follow the profile as it is */
    double depth;     /* of a roughing pass */
    double allowance; /* what roughing leaves for the finish */
    double clearance; /* between the stock and a tool that passes it */
    double reach;     /* the largest radius that the tool can go to */
    double step[2];
    bool dry;
};

/* Start from {0}. No arc of the path is over half a turn. */
struct passes {
    struct toolpath path;
    size_t *ends; /* for each pass, the item after its last */
    size_t count, capacity;
};

/* On failure *line is the profile's line, or 0. */
bool passes_make(struct passes *passes, const struct toolpath *profile,
                 const struct turn_rules *rules, int *line, struct error *error);
void passes_free(struct passes *passes);

/* The pass that holds an item, or `count` after the last. */
size_t passes_find(const struct passes *passes, size_t item);

/*
 * Starts `rest` with the moves that bring a tool at `tool` back into `path`, where item *next was
 * in hand, and adds the items from there on. A tool that is still on the path goes on from where
 * it is, which may be a little past *next; any other comes in from outside. Returns how many moves
 * come before item *next.
 */
size_t passes_rejoin(struct toolpath *rest, const struct toolpath *path, size_t *next,
                     const double *tool, const struct turn_rules *rules);

#endif
