/* How a command waits without holding up the loop: for its requests, for rest, for a worker. */
#ifndef SESSION_WAITING_H
#define SESSION_WAITING_H

#include <limits.h>

#include "base/worker.h"
#include "session/session.h"

enum wait { WAIT_MORE, WAIT_OVER, WAIT_FAILED };
typedef enum wait wait_function(struct session *session, struct error *error);

/* The part of a command that a worker does. */
struct command_task {
    struct task task;
    char doing[96]; /* "reading board.png" */
    /* Optional: is called in the loop, if the task has succeeded. */
    bool (*finish)(struct session *session, struct command_task *task, struct error *error);
    char path[PATH_MAX]; /* of the file that it reads or writes */
    const char *saves;   /* what it writes there, such as "the holes"; or NULL */
};

/* The current command as it was typed, while its `run` is called. */
const char *command_text(const struct session *session);

/* Asks a person, whose yes enters `first` and then `line`. False if there is nobody to ask. */
bool command_confirm(struct session *session, const char *question, const char *first,
                     const char *line);

/* The next command waits until `waiter` is over. Returns true. */
bool command_await(struct session *session, wait_function *waiter);

/* Waiters: this command's requests have ended; nothing moves or runs; its time is up. */
wait_function wait_for_requests, wait_for_rest, wait_for_deadline;

/* As wait_for_rest(), but over at once for a machine that has never answered. */
wait_function wait_for_stop;

/* Gives the current command so much machine time. wait_for_rest() fails after it. */
void command_limit(struct session *session, nanos time);

/* At a script's end: waits for its moves. A stored program is the controller's own, and goes on. */
void command_await_last_moves(struct session *session);

/* Runs this command again later, and returns true. It must have done nothing yet. */
bool command_postpone(struct session *session);
bool command_is_postponed(const struct session *session);

/* For a command that cannot run yet: postpones it for WAIT_MORE, and is false for WAIT_FAILED. */
bool command_defer(struct session *session, enum wait wait);

/* Queues a request. Should it fail later, the error names this command's line. */
bool command_submit(struct session *session, struct request request, struct error *error);

/* The same, and the next command waits until it has ended. */
bool command_request(struct session *session, struct request request, struct error *error);

/* Overtakes the requests that are queued. Fails if the machine does not answer. */
bool command_control(struct session *session, enum control control, int value, struct error *error);

/* Makes this position the work zero of the axes, or that far from it. */
bool command_zero(struct session *session, unsigned axes, const int32_t stated[MAX_AXES],
                  struct error *error);

/* Takes over the task and starts it. The next command waits for it, and a stop drops it. True. */
bool command_offload(struct session *session, struct command_task *task);

/* The same, for a task that reads a file. */
bool command_read(struct session *session, struct command_task *task, const char *path);

/* For one that writes a file. A person is told of `what`, unless that is NULL. The task starts
 * after the user's own output, since that may be the file. */
bool command_save(struct session *session, struct command_task *task, const char *what,
                  const char *path);

/* The same, where the content is ready. Takes over the bytes. */
bool command_save_bytes(struct session *session, struct buffer bytes, const char *what,
                        const char *path);

/* Whether these axes are at rest. Fails if they run a program, or move without end. */
enum wait command_rest(const struct session *session, unsigned axes, struct error *error);

/* Moves that earlier commands have asked for are still to end by themselves. */
bool command_follows_moves(const struct session *session);

/* Queues a REQUEST_JOG. Unless it `ends` by itself, it goes on until command_release(). */
bool command_hold(struct session *session, struct request jog, bool ends, struct error *error);
void command_release(struct session *session);

/* A :hold is under way, so that no later request is taken up before its :release. */
bool command_holding(const struct session *session);

/* Sets the error, and is false. */
bool command_refuse_during_job(struct error *error);

/* Whether all is at rest, where the machine answers at all. Fails also during a job or a :hold. */
enum wait command_quiet(const struct session *session, struct error *error);

/*
 * True the first time that the current command runs. It then starts what must come first, such as
 * reading a file, and postpones itself.
 */
bool command_prepares(struct session *session);

/*
 * Has the state read anew, after the moves that were asked for before. The command goes on if this
 * is WAIT_OVER, and else returns command_defer().
 */
enum wait command_refresh(struct session *session, struct error *error);

#endif
