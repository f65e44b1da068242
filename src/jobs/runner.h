/* Runs a job of any kind: feeds the driver, keeps the journal and the time, pauses and asks. */
#ifndef JOBS_RUNNER_H
#define JOBS_RUNNER_H

#include "jobs/job.h"

/*
 * Makes a job that counts from the driver's work zero; nothing moves yet. On a worker, `driver` is
 * a copy. Before the first job_step(), set the job's `log`, and its `driver` to the real one.
 */
struct job *job_make(const struct job_type *type, const struct driver *driver,
                     const struct job_source *source, struct error *error);

/* The same from a new log, for a job that is only looked at. */
struct job *job_preview(const struct job_type *type, const struct driver *driver,
                        const struct job_log *log, struct meter *meter, struct error *error);

/* Before it can run: the driver that it moves, and the journal that it writes to. */
void job_attach(struct job *job, struct driver *driver, struct job_log *log);
void job_close(struct job *job);

/* Submits what can be submitted now. */
void job_step(struct job *job);

/* Each event of the driver. Those of other senders' requests are passed over. */
void job_hear(struct job *job, const struct event *event);

/* Ends an active job whose driver has been given CONTROL_STOP. */
void job_stop(struct job *job);

/* Ends an active job for a cause that the driver does not know of. */
void job_abort(struct job *job, const struct error *cause);

bool job_pause(struct job *job, struct error *error);
bool job_skip(struct job *job, struct error *error);

/* The user has done what the job asked, if it asked. It is then paused, and can be made again. */
void job_answer(struct job *job);

/* The OPERATION_OUTSIDE that the job waits for, with the machine at rest; or NULL. */
const struct operation *job_outside(const struct job *job);

/* That has ended. With a `failure` the job is paused, and has it as its message. */
void job_end_outside(struct job *job, const struct error *failure);

#endif
