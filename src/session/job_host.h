/* The session's job: making it on a worker, keeping its journal, and going on with it. */
#ifndef SESSION_JOB_HOST_H
#define SESSION_JOB_HOST_H

#include "recovery/resume.h"
#include "session/session.h"

/* The entries of a new job, for its kind to add to. */
struct record *job_host_begin(const struct session *session, const struct job_type *type);

/*
 * Takes over the record, and starts the job once it is made, checked and on disk. The next command
 * waits for that, and in a script for the job's end. A job that is `dry` leaves no journal.
 */
bool job_host_start(struct session *session, struct record *record, bool dry, struct error *error);

/* Goes on with the job that waits, or else with the one that was interrupted. */
bool job_host_resume(struct session *session, enum resume_origin origin, struct error *error);

/* These two fail if no job is active. */
bool job_host_pause(struct session *session, struct error *error);
bool job_host_skip(struct session *session, struct error *error);

/* Goes on with the part before the one that waits. */
bool job_host_repeat_part(struct session *session, struct error *error);

/* The job is being made, or is coming to its pause: that ends by itself in a moment. */
bool job_host_is_changing(const struct session *session);

/* Looks for a journal again, if none is known. WHEN_READY commands wait for the result. */
void job_host_search(struct session *session);
bool job_host_forget(struct session *session, struct error *error);

/* A live setting of the machine has been changed. It holds for a waiting job too. */
void job_host_take_setting(struct session *session, const char *key);

/* For the loop: steps the job, and deals with its questions and its end. */
void job_host_tend(struct session *session);

/* The machine or its port is another from now on. The journal stays on disk. */
void job_host_leave(struct session *session);

#endif
