#include "session/waiting.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "session/inner.h"

const char *command_text(const struct session *session)
{
    return session->queue.text;
}

bool command_confirm(struct session *session, const char *question, const char *first,
                     const char *line)
{
    if (session->user.confirm)
        session->user.confirm(session->user.context, question, first, line);
    return session->user.confirm;
}

bool command_await(struct session *session, wait_function *waiter)
{
    session->queue.waiter = waiter;
    return true;
}

bool command_postpone(struct session *session)
{
    session->queue.postponed = true;
    return true;
}

bool command_is_postponed(const struct session *session)
{
    return session->queue.postponed;
}

void command_limit(struct session *session, nanos time)
{
    session->queue.deadline = connection_now(&session->connection) + time;
}

enum wait wait_for_deadline(struct session *session, struct error *error)
{
    (void)error;
    return connection_now(&session->connection) < session->queue.deadline ? WAIT_MORE : WAIT_OVER;
}

enum wait wait_for_requests(struct session *session, struct error *error)
{
    (void)error;
    return session->queue.outstanding ? WAIT_MORE : WAIT_OVER;
}

bool command_defer(struct session *session, enum wait wait)
{
    return wait == WAIT_MORE && command_postpone(session);
}

bool command_holding(const struct session *session)
{
    const struct driver *driver = session_driver(session);

    return driver->queued && driver->queue[driver->first].kind == REQUEST_JOG &&
           !session->queue.released;
}

bool command_follows_moves(const struct session *session)
{
    return session->queue.outstanding && !command_holding(session);
}

/* Nobody can press a button of the built-in simulator while a script waits. */
static bool would_wait_for_ever(const struct session *session)
{
    const struct driver *driver = session_driver(session);
    const struct request *first = &driver->queue[driver->first];
    bool endless = command_holding(session) && abs(first->target[first->axis]) == STEPS_LIMIT;

    for (int axis = 0; axis < MAX_AXES; axis++)
        endless |= driver->state.axes[axis].endless && !driver->queued && !driver->state.busy;
    return endless && session->user.scripted && !session->served && session->connection.simlink &&
           session->queue.deadline == NEVER;
}

enum wait wait_for_rest(struct session *session, struct error *error)
{
    const struct driver *driver = session_driver(session);

    if (!connection_is_up(&session->connection) || driver->state.link == LINK_LOST) {
        error_format(error, "the machine does not answer, so it may not be at rest");
        return WAIT_FAILED;
    }
    if (driver->state.link == LINK_READY && driver_at_rest(driver) && !session_job_runs(session))
        return WAIT_OVER;
    if (would_wait_for_ever(session))
        error_format(error, "the move has no end to wait for: :sleep a while, then :stop it");
    else if (connection_now(&session->connection) >= session->queue.deadline)
        error_format(error, "not at rest in the time given");
    else
        return WAIT_MORE;
    return WAIT_FAILED;
}

enum wait wait_for_stop(struct session *session, struct error *error)
{
    return session->has_answered ? wait_for_rest(session, error) : WAIT_OVER;
}

static enum wait wait_for_last_moves(struct session *session, struct error *error)
{
    const struct driver *driver = session_driver(session);
    bool endless = command_holding(session), busy = driver->queued, running = false;

    (void)error;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        endless |= state->endless && !state->running;
        busy |= state->moving && !state->running;
        running |= state->running;
    }
    if (endless && session_ready(session) && (!driver->state.busy || command_holding(session))) {
        session_say(session, MESSAGE_NOTICE,
                    "the script has ended, so the endless move is stopped");
        session_stop(session);
        command_await(session, wait_for_last_moves);
        return WAIT_MORE;
    }
    if (session_ready(session) && (busy || (driver->state.busy && !running)))
        return WAIT_MORE;
    if (running && (session->served || !session->connection.simlink))
        session_say(session, MESSAGE_NOTICE,
                    "the controller's program goes on; :stop would end it");
    return WAIT_OVER;
}

void command_await_last_moves(struct session *session)
{
    command_await(session, wait_for_last_moves);
    session->behind = true;
}

bool command_submit(struct session *session, struct request request, struct error *error)
{
    /* A job's tags are above 0. */
    request.tag = -session->queue.line - 1;
    if (!driver_submit(session->connection.driver, &request, error))
        return false;
    session->queue.outstanding++;
    position_follow(&session->position, session_driver(session), &request);
    return true;
}

bool command_request(struct session *session, struct request request, struct error *error)
{
    return command_submit(session, request, error) && command_await(session, wait_for_requests);
}

bool command_hold(struct session *session, struct request jog, bool ends, struct error *error)
{
    session->queue.released = ends;
    return command_submit(session, jog, error);
}

void command_release(struct session *session)
{
    size_t kept = 0;

    /* A hold that still waits for its turn must never start. */
    for (size_t i = 0; i < session->queue.backlog_count; i++) {
        char *text = session->queue.backlog[i].text;
        if (strncasecmp(text + strspn(text, ": \t"), "hold", strlen("hold")) == 0)
            free(text);
        else
            session->queue.backlog[kept++] = session->queue.backlog[i];
    }
    session->queue.backlog_count = kept;
    if (command_holding(session) && !session_driver(session)->taken)
        session->queue.outstanding -= driver_withdraw(session->connection.driver);
    session->queue.released = true;
    driver_control(session->connection.driver, CONTROL_RELEASE, 0,
                   connection_now(&session->connection));
}

bool command_control(struct session *session, enum control control, int value, struct error *error)
{
    struct connection *connection = &session->connection;

    if (!connection_is_up(connection) || connection->driver->state.link == LINK_LOST)
        return error_set(error, "the machine does not answer, so nothing has changed");
    driver_control(connection->driver, control, value, connection_now(connection));
    return true;
}

bool command_zero(struct session *session, unsigned axes, const int32_t stated[MAX_AXES],
                  struct error *error)
{
    struct request declare, origin;

    position_plan_zero(&session->position, session_driver(session), axes, stated, &declare,
                       &origin);
    return (!declare.axes || command_submit(session, declare, error)) &&
           command_request(session, origin, error);
}

enum wait command_rest(const struct session *session, unsigned axes, struct error *error)
{
    const struct driver *driver = session_driver(session);
    bool separate = driver->protocol->abilities & AXES_SEPARATE;
    bool moving = driver->queued || driver->state.busy;

    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        if (separate && !(axes & AXIS_BIT(axis)))
            continue;
        /* While a stop is under way, these are about to end. */
        if ((state->running || state->endless) && !driver->state.busy) {
            error_format(error, "%c %s :stop it", driver->protocol->axes[axis],
                         state->running ? "runs a program; :wait for it, or"
                                        : "moves without end;");
            return WAIT_FAILED;
        }
        moving |= state->moving;
    }
    return moving ? WAIT_MORE : WAIT_OVER;
}

bool command_refuse_during_job(struct error *error)
{
    return error_raise(error, ERROR_JOB_RUNS, "a job is under way; :stop ends it");
}

enum wait command_quiet(const struct session *session, struct error *error)
{
    if (job_active(session->job) || session->host.making)
        command_refuse_during_job(error);
    else if (command_holding(session))
        error_format(error, "a :hold is under way; :release it");
    else
        return session_ready(session) ? command_rest(session, ~0u, error) : WAIT_OVER;
    return WAIT_FAILED;
}

bool command_prepares(struct session *session)
{
    bool first = !session->queue.prepared;

    session->queue.prepared = true;
    return first;
}

enum wait command_refresh(struct session *session, struct error *error)
{
    struct request refresh = {.kind = REQUEST_REFRESH};

    if (session_job_runs(session) || command_holding(session) || !command_prepares(session))
        return WAIT_OVER;
    return command_request(session, refresh, error) ? WAIT_MORE : WAIT_FAILED;
}
