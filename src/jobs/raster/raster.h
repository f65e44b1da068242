/* The raster job: it stops at each point of a grid or a list, and has the session measure there. */
#ifndef JOBS_RASTER_RASTER_H
#define JOBS_RASTER_RASTER_H

#include "jobs/job.h"

#define RASTER_LIMIT 1000000 /* points */
#define RASTER_LONGEST_S 3600
#define NO_PIN (-1)

/* The `index` of its OPERATION_OUTSIDE. */
enum raster_step {
    RASTER_OPEN,    /* write the table as far as it goes */
    RASTER_DELAY,   /* for the operation's cost.fixed, in seconds */
    RASTER_MEASURE, /* at point number `done`, from 0; then raster_take_row() */
    RASTER_CLOSE,
};

struct raster_options {
    uint32_t order;       /* the number of its struct raster_order, which has the rest */
    double settle, pulse; /* seconds */
    int pin;              /* that is pulsed, or NO_PIN */
    double approach[2];   /* mm: a point is reached from so far below it; 0: from any side */
    bool rests_on;        /* the pin, as it was before the job; a pulse is the other level */
};

/* Others only read it. The points are its picture's samples. */
struct raster_run {
    struct job job;
    struct raster_options options;
    size_t first;        /* the point that this run begins with */
    struct buffer table; /* as CSV; empty before the first row */
    size_t width;        /* the numbers of that row */
};

extern const struct job_type raster_job;

/* In mm from the work zero. The grid begins at `from`, and has a last row and column at `to`. */
void raster_describe_grid(struct job_log *log, const struct raster_options *options,
                          struct point from, struct point to, struct point pitch);
void raster_describe_list(struct job_log *log, const struct raster_options *options,
                          const struct holes *points);

void raster_take_row(struct raster_run *raster, const char *row);

#endif
