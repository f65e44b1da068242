/* What a turning job is made from, and how that is kept in a journal. */
#ifndef JOBS_TURN_JOURNAL_H
#define JOBS_TURN_JOURNAL_H

#include "jobs/job.h"
#include "jobs/turn/passes.h"

/* The same recipe always gives the same passes, so an item's number is enough to resume by. */
struct turn_recipe {
    const char *name, *text; /* of the file */
    struct turn_rules rules; /* but for `reach` and `step`, which are the machine's */
    double start[PATH_AXES]; /* where the tool was when the job first began */
    struct turn_progress progress;
};

void turn_journal_write(struct job_log *log, const struct turn_recipe *recipe);

/* The items before this one are done, and the tool is on the path. */
void turn_journal_note(struct job_log *log, size_t item);

/* The recipe's texts point into the entries. */
bool turn_journal_read(const struct driver *driver, const struct job_source *source,
                       struct turn_recipe *recipe, struct error *error);

#endif
