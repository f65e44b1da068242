/* What a turning job is made from, and how that is kept in a journal. */
#ifndef JOBS_TURN_JOURNAL_H
#define JOBS_TURN_JOURNAL_H

#include "jobs/job.h"
#include "jobs/turn_passes.h"

/* The same recipe always gives the same passes, so an item's number is enough to resume by. */
struct turn_recipe {
    const char *name, *text; /* of the file */
    struct turn_rules rules; /* but for `reach` and `step`, which are the machine's */
    double start[PATH_AXES]; /* where the tool was when the job first began */
    struct turn_place place;
};

/* The entry, for job_log_add() or job_record(), as each item comes into hand. */
#define TURN_PLACE_FORMAT "at %zu"

void turn_journal_write(const struct job_log *log, const struct turn_recipe *recipe);

/* The recipe's texts point into the entries. */
bool turn_journal_read(char *const *entries, size_t count, struct turn_recipe *recipe,
                       struct error *error);

#endif
