/* The session's link, its messages, and the stop. */
#include <unistd.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/runner.h"
#include "session/company.h"
#include "session/inner.h"

/* The number of a pseudo-terminal that has gone is given to the next terminal window that opens. */
static void retry_soon(struct session *session, bool is_gone)
{
    const char *port = machine_port(&session->machine);
    bool retries = (session->served || !session->user.scripted) && port &&
                   !(is_gone && text_starts_with(port, "/dev/pts/"));

    session->reconnect_at = retries ? clock_now() + SECOND : NEVER;
}

bool session_connect(struct session *session, struct error *error)
{
    if (session->machine.file_is_blank)
        session_say(session, MESSAGE_NOTICE,
                    "warning: %s sets nothing, so this is %s with its presets",
                    session->machine.file, session->machine.protocol->name);
    session->machine.file_is_blank = false;
    if (!connection_open_link(&session->connection, &session->machine, error)) {
        const char *port = machine_port(&session->machine);
        retry_soon(session, port && access(port, F_OK) != 0);
        return false;
    }
    session->reconnect_at = NEVER;
    session->pace = (struct pace){1, clock_now(), connection_now(&session->connection)};
    session->behind = true;
    return true;
}

void session_drop_commands(struct session *session)
{
    while (session->queue.backlog_count)
        free(session->queue.backlog[--session->queue.backlog_count].text);
    while (session->queue.parked_count)
        free(session->queue.parked[--session->queue.parked_count].text);
    task_drop((struct task *)session->queue.task);
    session->queue.task = NULL;
    session->queue.waiter = NULL;
    session->queue.deadline = NEVER;
    session->queue.prepared = false;
}

void session_hand_over(struct session *session, const struct session_user *user)
{
    session->user = user ? *user : (struct session_user){.groups = session->user.groups};
}

void session_shut_down(struct session *session)
{
    session->shuts_down = true;
}

void session_select_axis(struct session *session, int axis)
{
    session->axis = axis;
    workpiece_select(&session->workpiece, session->machine.protocol, axis);
}

void session_set_increment(struct session *session, struct length increment)
{
    session->increment = increment;
}

static void tell(struct session *session, enum message_kind kind, long line, char *text)
{
    const struct session_user *user = session_speaker(session);
    const struct company *company = &session->company;
    bool is_news =
        !company->speaker && (kind != MESSAGE_OUTPUT || company->seated == company->clients);

    text_defang(text);
    if (kind == MESSAGE_ERROR)
        trace_remark(session->connection.trace, "error", text);
    if (user->tell)
        user->tell(user->context, kind, line, text);
    for (struct client *client = company->clients; client && is_news; client = client->next)
        if (client != company->seated)
            client->overhear(client->user.context, kind, 0, text);
}

void session_say(struct session *session, enum message_kind kind, const char *format, ...)
{
    char text[1024];

    FORMAT_INTO(text, format);
    tell(session, kind, session->queue.line, text);
}

void session_say_lines(struct session *session, enum message_kind kind, const char *text)
{
    char *copy = mem_string(text), *rest = copy;

    for (char *line; (line = text_next_line(&rest));)
        tell(session, kind, session->queue.line, line);
    free(copy);
}

void session_fail(struct session *session, long line, const struct error *cause)
{
    session->tally.last_failure = *cause;
    session->tally.failures++;
    session_drop_commands(session);
    tell(session, MESSAGE_ERROR, line, session->tally.last_failure.text);
}

void session_stop(struct session *session)
{
    struct connection *connection = &session->connection;

    session->tally.stops++;
    session->stop_owed = !session_ready(session);
    driver_control(connection->driver, CONTROL_STOP, 0, connection_now(connection));
    if (session->host.making)
        session->host.making->meter.cancelled = true;
    if (job_active(session->job))
        job_stop(session->job);
    session_drop_commands(session);
    session->queue.outstanding = 0;
    if (!connection_flush(connection))
        session_link_died(session);
}

void session_repeat_stop(struct session *session)
{
    struct connection *connection = &session->connection;

    if (!session->stop_owed || !session_ready(session) || connection->driver->queued)
        return;
    session->stop_owed = false;
    driver_control(connection->driver, CONTROL_STOP, 0, connection_now(connection));
}

void session_link_died(struct session *session)
{
    struct connection *connection = &session->connection;
    bool had_job = job_active(session->job);

    if (had_job)
        job_abort(session->job, &connection->down);
    session_stop(session);
    if (!had_job)
        session_fail(session, session->queue.line, &connection->down);
    retry_soon(session, true);
}
