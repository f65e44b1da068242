/* Cutting a points file or G-code. A cut is one move at a feed, or any move with the knife down. */
#ifndef JOBS_CUT_CUT_H
#define JOBS_CUT_CUT_H

#include "geometry/align.h"
#include "jobs/job.h"
#include "machine/levelling.h"
#include "toolpath/summary.h"

extern const struct job_type cut_job;

struct cut_options {
    const char *name; /* of the file, for messages */
    size_t from;      /* the cut to start at, from 1; 0: the whole file */
    int line;         /* or else the first cut on or after this line */
    bool dry;
    bool outline;  /* a dry run around the box that holds all the cuts */
    bool attended; /* a person is there, who can be asked before a doubtful move */

    bool placed; /* else the file counts from the work zero as it is */
    struct transform placement;
    const struct levelling *levelling; /* may be NULL */
};

/*
 * Adds the entries from which the job is made. `text` is decoded already. Making it checks the
 * whole file; errors are "NAME:LINE: cause", and the job's first message is a summary for the user.
 */
void cut_describe(struct job_log *log, const struct driver *driver, const char *text,
                  const struct cut_options *options);

struct cut_report {
    size_t cuts;
    int line;                    /* of the first error; 0 if it has none */
    struct error error;          /* the bare cause */
    struct path_summary summary; /* without its texts; with times only where G-code is sent */
};

/*
 * Reads and checks without making a job, for an editor or a preview. `options`, `picture` and
 * `meter` may be NULL. The picture is filled also where the file passes the travel, so that the
 * user can see where.
 */
bool cut_inspect(const struct driver *driver, const char *text, const struct cut_options *options,
                 struct picture *picture, struct cut_report *report, struct meter *meter);

/* The box around the cuts that reach the work, as they are placed. Errors are as for the job. */
bool cut_find_area(const struct driver *driver, const char *text, const struct cut_options *options,
                   struct box *area, struct meter *meter, struct error *error);

/* Draws the file, whatever the travel. *asks_first tells whether it pauses before any cut. */
bool cut_sketch(const struct driver *driver, const char *name, const char *text,
                struct picture *picture, bool *asks_first, struct meter *meter,
                struct error *error);

#endif
