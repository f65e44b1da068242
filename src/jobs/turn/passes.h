/* From a profile to the moves that make it. Lengths are mm from the work zero. */
#ifndef JOBS_TURN_PASSES_H
#define JOBS_TURN_PASSES_H

#include "base/error.h"
#include "toolpath/path.h"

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

/* Where a job was interrupted. */
struct turn_progress {
    size_t item; /* the current one */
    bool moved;  /* something else has moved the tool since */
};

/*
 * Fills `rest` with the moves that bring a tool at `tool` back into `path`, and the items from the
 * current one on. A tool that is still on the path goes on from where it is, which may be in a
 * later item; any other comes in from outside, or is refused where that might cut into the part.
 */
bool passes_rejoin(struct toolpath *rest, const struct toolpath *path,
                   struct turn_progress *progress, const double *tool,
                   const struct turn_rules *rules, struct error *error);

#endif
