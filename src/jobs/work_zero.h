/*
 * Operations that give the controller the job's work zero again, so that the position on the
 * screen, a drill's depth and a :touch at a pause all count from it.
 */
#ifndef JOBS_WORK_ZERO_H
#define JOBS_WORK_ZERO_H

#include "jobs/job.h"

#define SAME_OFFSET_MM 0.0015 /* offsets are reported to 0.001 */

/*
 * The zero is the job's own plus its `shift`, in work system `system`. A stored offset is written
 * only on the job's `stores`. On other axes G92 makes up a difference, and the next reset undoes
 * it.
 */
void work_zero_restore(struct job *job, int system);

/* The controller's offsets in mm, when they last gave the job its zero. */
struct held_offsets {
    int system;               /* that was in force; -1 if the journal does not say */
    double stored[MAX_AXES];  /* its offset */
    double passing[MAX_AXES]; /* G92 and the tool's length, which a stop clears */
};

/* True if this entry of the job's own gives them. */
bool work_zero_read_held(const char *entry, struct held_offsets *held);

/* By how much that system's offset has been changed since; 0 if that is not known. */
double work_zero_stored_change(const struct held_offsets *held, const struct driver *driver,
                               int axis);

/* The controller has the job's zero, with its `shift`, just now. */
void work_zero_note(struct job *job);

/*
 * A job may end as its file changes an offset. At rest, and before the user can change one too,
 * this finds out whether that was carried out. If so, `shift` and the journal follow.
 */
void work_zero_settle(struct job_log *log, const struct driver *driver, int32_t shift[MAX_AXES]);

/* The work zero of the job is now this machine position. */
void work_zero_move(struct job *job, const int32_t zero[MAX_AXES]);

/* "G54" for 0. */
const char *work_system_name(int system);

#endif
