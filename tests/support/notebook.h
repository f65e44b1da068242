/* A job's journal in memory, which knows what a crash would have left of it. */
#ifndef TESTS_SUPPORT_NOTEBOOK_H
#define TESTS_SUPPORT_NOTEBOOK_H

#include "jobs/job.h"

/* Start from {0}. */
struct notebook {
    char **entries;
    size_t count, capacity;
    size_t synced; /* the entries that are safe */
    bool full;     /* syncing fails */
};

struct job_log notebook_log(struct notebook *notebook);

/* Forgets what was not synced. */
void notebook_crash(struct notebook *notebook);
void notebook_free(struct notebook *notebook);

#endif
