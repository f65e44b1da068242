/* What a cut job keeps in its journal, beside the plan's entries. For the cut job's own files. */
#ifndef JOBS_CUT_JOURNAL_H
#define JOBS_CUT_JOURNAL_H

#include "jobs/cut.h"
#include "jobs/cut_drawing.h"

/* The texts lie in the entries. */
struct cut_memory {
    struct cut_options options;
    const char *text;
    double start[PATH_AXES]; /* where the head was when the file was first read, in mm */
    struct cut_progress progress;
    bool steady; /* the journal's origin is that of the file's top, whatever the file made of it */
    double z_moved; /* steps since the latest run began; 0 if z has another count or origin now */
};

void cut_journal_describe(const struct job_log *log, const struct cut_memory *memory);

/* A run begins at the job's next cut; the head is not there yet. False if the job has failed. */
bool cut_journal_begin(struct job *job);

/* Now it is there. `origin` is the one that the path counts from. */
bool cut_journal_on_path(struct job *job, const int32_t origin[MAX_AXES]);

/* The controller has all that it needs for this many cuts. */
void cut_journal_ahead(const struct job *job, size_t cuts);

/* All lines above this one are done. */
void cut_journal_reached(const struct job *job, int line);

/* The machine begins to stop, from the place that it last reported. */
void cut_journal_braking(struct job *job);

/* The machine may have left the path, so its place says nothing. Only this many cuts are sure. */
void cut_journal_strayed(const struct job *job, size_t cuts);

bool cut_journal_recall(const struct driver *driver, char *const *entries, size_t count,
                        struct cut_memory *memory, struct error *error);

#endif
