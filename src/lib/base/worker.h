/*
 * Work that may take long, or wait for a disk, is done on a thread of its own, so that the loop
 * always hears the stop key. A task shares nothing with the loop until it is done.
 */
#ifndef BASE_WORKER_H
#define BASE_WORKER_H

#include <sys/types.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/meter.h"

/* The first member of a zeroed block from mem_alloc(), which task_drop() frees. */
struct task {
    bool (*work)(struct task *task);    /* on the worker's thread */
    void (*release)(struct task *task); /* optional: frees what the block points to */
    struct meter meter;
    bool ok; /* what `work` returned; if false, `error` has the cause */
    struct error error;

    struct task *next;
    bool added, done, dropped;
};

/* Does its tasks one after the other. */
struct worker;

struct worker *worker_open(void);
void worker_add(struct worker *worker, struct task *task);

/* Blocks until it is idle, or a signal comes. False if it is not idle. */
bool worker_wait(struct worker *worker, nanos limit);

/* Returns at once. The tasks that are left are still done. */
void worker_close(struct worker *worker);

/* Runs it on a worker of its own. */
void task_start(struct task *task);
bool task_is_done(struct task *task);

/* Its result is not wanted any longer: its meter is cancelled, and it is freed once it is done. */
void task_drop(struct task *task);

/* As fork(), and the child has the workers too. Fails with EBUSY while any is at work. */
pid_t worker_fork(void);

/* For poll(): readable once any task is done, until worker_acknowledge(). */
int worker_fd(void);
void worker_acknowledge(void);

#endif
