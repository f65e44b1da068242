/* Opening and closing the session. */
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "jobs/types.h"
#include "session/dispatch.h"
#include "session/hooks.h"
#include "session/inner.h"
#include "session/job_host.h"
#include "session/rastering.h"

#define JOURNAL_PATIENCE (30 * SECOND) /* for its last entries, when leaving */

struct session *session_open(const struct session_user *user, const struct machine_choice *choice,
                             struct error *error)
{
    struct session *session = mem_alloc(1, sizeof *session);

    session->user = *user;
    session->increment = (struct length){1, UNIT_MM};
    session->queue.deadline = session->reconnect_at = NEVER;
    session->host.worker = worker_open();
    session->rastering = rastering_open();
    session->hooks = hooks_open();
    session->connection.logging = !user->scripted;
    error_format(&session->connection.down, "not connected");
    if (!user->scripted) {
        file_reserve(STDIN_FILENO, "the panel's");
        file_reserve(STDOUT_FILENO, "the panel's");
    }
    if (machine_choose(&session->machine, choice, job_types_declare, error) &&
        dispatch_check_macros(session, &session->machine, error) &&
        (!choice->trace || (session->connection.trace = trace_open(choice->trace, error))) &&
        connection_open_driver(&session->connection, &session->machine, error))
        return session;
    session_close(session);
    return NULL;
}

void session_close(struct session *session)
{
    session_drop_commands(session);
    hooks_tend(session);
    job_host_leave(session);
    connection_close(&session->connection);
    rastering_close(session);
    hooks_close(session);
    worker_wait(session->host.worker, JOURNAL_PATIENCE);
    worker_close(session->host.worker);
    trace_close(session->connection.trace);
    workpiece_free(&session->workpiece);
    capture_free(&session->capture);
    machine_free(&session->machine);
    file_reserve(STDIN_FILENO, NULL);
    file_reserve(STDOUT_FILENO, NULL);
    free(session);
}

static void make_absolute(char **path)
{
    char *whole = *path ? realpath(*path, NULL) : NULL;

    if (!whole)
        return;
    free(*path);
    *path = whole;
}

void session_serve(struct session *session)
{
    session->served = true;
    /* From now on the current folder is that of one client or another. */
    make_absolute(&session->machine.file);
    make_absolute(&session->machine.rom);
    file_reserve(STDIN_FILENO, "the session's");
    file_reserve(STDOUT_FILENO, "the session's");
}
