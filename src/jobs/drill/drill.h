/* Drills a list of holes, tool by tool, and goes back to the work zero. */
#ifndef JOBS_DRILL_H
#define JOBS_DRILL_H

#include "jobs/job.h"
#include "machine/levelling.h"

enum drill_order {
    DRILL_SHORT, /* a quick route, by the machine's own move times */
    DRILL_ROWS,  /* as in 1984: row by row, nearest end first, one axis at a time */
    DRILL_LISTED,
};

#define DRILL_ORDER_NAMES "short|rows|listed"

struct drill_options {
    enum drill_order order;
    bool dry;
    bool asks;                         /* for the first bit, even if it is the only one */
    const struct holes *chained;       /* see struct shares; may be NULL */
    const struct levelling *levelling; /* for the depths; may be NULL */
};

extern const struct job_type drill_job;

bool drill_order_parse(const char *name, enum drill_order *order);

/* Adds the entries from which the job is made. `holes` are in mm from the work zero. */
bool drill_describe(struct job_log *log, const struct driver *driver, const struct holes *holes,
                    struct drill_options options, struct error *error);

#endif
