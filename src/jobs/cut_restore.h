/* Making a cut job again from its journal. For the cut job's own files. */
#ifndef JOBS_CUT_RESTORE_H
#define JOBS_CUT_RESTORE_H

#include "jobs/cut_journal.h"

/* The job type's callbacks. */
bool cut_undo_shift(const struct driver *driver, char *const *entries, size_t count,
                    const char **line, struct error *error);
struct job *cut_restore(struct driver *driver, char *const *entries, size_t count,
                        struct error *error);

/* cut.c */
struct job *cut_make_job(struct driver *driver, const struct drawing *drawing,
                         const struct cut_entry *entry, const struct cut_options *options,
                         struct error *error);

#endif
