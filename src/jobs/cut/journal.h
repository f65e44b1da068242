/* What a cut job keeps in its journal. For the cut job's own files. */
#ifndef JOBS_CUT_JOURNAL_H
#define JOBS_CUT_JOURNAL_H

#include "jobs/cut/cut.h"
#include "jobs/cut/locate.h"

/* The texts lie in the entries. The caller frees the levelling, and the setting out's results. */
struct cut_memory {
    struct cut_options options;
    const char *text, *modes;
    struct levelling levelling;
    struct setting_out setting_out;
    bool has_run, warned;
    bool has_own_zero; /* else, in an early journal, its work zero has followed the file's G92 */
    size_t first_cut;  /* of its first run */
    struct cut_progress progress;
    double z_moved; /* steps since the latest run began; 0 if z has been set anew since */
};

bool cut_journal_recall(const struct driver *driver, const struct job_source *source,
                        struct cut_memory *memory, struct error *error);

/* The next run begins so far into this item; the head is not there yet. */
void cut_journal_enter(struct job *job, size_t item, double part);

/* Now it is there. */
void cut_journal_on_path(struct job *job);

/* The items before this one are done; for good, if the last of them was one that halts. */
void cut_journal_item(struct job *job, size_t item, bool for_good);

/* A probe or homing has ended so, and the next run begins with `item`. */
void cut_journal_result(struct job *job, size_t item, const struct probe_result *result);

/* What the user has set holds until the file sets its own. */
void cut_journal_spindle(struct job_log *log, struct spindle_modes users);

/* The user has been asked about the job's caveat. */
void cut_journal_warned(struct job *job);

/* The controller has all that it needs for this many cuts. */
void cut_journal_ahead(struct job *job, size_t cuts);

/* The machine begins to stop, from the position that it last reported. */
void cut_journal_braking(struct job *job);

/* The machine may have left the path, so its position says nothing. Only so many cuts are sure. */
void cut_journal_strayed(struct job *job, size_t cuts);

#endif
