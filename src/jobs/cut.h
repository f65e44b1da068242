/*
 * Cutting a points file or G-code. A cut is one move at a feed, or any move with the knife down.
 * Where the controller reads G-code itself, the file's own lines are sent to it.
 */
#ifndef JOBS_CUT_H
#define JOBS_CUT_H

#include "jobs/job.h"

extern const struct job_type cut_job;

struct cut_options {
    const char *name; /* of the file, for messages */
    size_t from;      /* the cut to start at, from 1; 0: the whole file */
    int line;         /* or else the first cut on or after this line */
    bool dry;
};

/*
 * Checks the whole of `text`, which is decoded already, and makes the job; nothing moves before
 * its first step. Its message is then a summary for the user. Errors are "NAME:LINE: cause".
 */
struct job *cut_start(struct driver *driver, const char *text, const struct cut_options *options,
                      struct error *error);

struct cut_report {
    size_t cuts;
    int line;           /* of the first error; 0 if it has none */
    struct error error; /* the bare cause */
};

/*
 * Reads and checks without making a job, for an editor or a preview. `picture` may be NULL. It is
 * filled also where the file passes the travel, so that the user can see where.
 */
bool cut_inspect(const struct driver *driver, const char *text, struct picture *picture,
                 struct cut_report *report);

#endif
