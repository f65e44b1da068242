/* What the session shows of itself. */
#include "recovery/record.h"
#include "session/company.h"
#include "session/inner.h"

const struct machine *session_machine(const struct session *session)
{
    return &session->machine;
}

const struct protocol *session_protocol(const struct session *session)
{
    return session->machine.protocol;
}

const struct settings *session_settings(const struct session *session)
{
    return &session->machine.settings;
}

const struct connection *session_connection(const struct session *session)
{
    return &session->connection;
}

const struct driver *session_driver(const struct session *session)
{
    return session->connection.driver;
}

const struct session_tally *session_tally(const struct session *session)
{
    return &session->tally;
}

const struct job *session_job(const struct session *session)
{
    return session->job;
}

const struct workpiece *session_work(const struct session *session)
{
    return &session->workpiece;
}

struct workpiece *session_edit(struct session *session)
{
    return &session->workpiece;
}

int session_axis(const struct session *session)
{
    return session->axis;
}

struct length session_increment(const struct session *session)
{
    return session->increment;
}

double session_pace(const struct session *session)
{
    return session->connection.simlink ? session->pace.speed : 1;
}

const struct session_user *session_speaker(const struct session *session)
{
    return session->company.speaker ? &session->company.speaker->user : &session->user;
}

bool session_is_scripted(const struct session *session)
{
    return session->user.scripted;
}

bool session_is_served(const struct session *session)
{
    return session->served;
}

bool session_shuts_down(const struct session *session)
{
    return session->shuts_down;
}

size_t session_backlog(const struct session *session)
{
    return session->queue.backlog_count;
}

bool session_job_asks(const struct session *session)
{
    return session->job && session->job->phase == JOB_ASKING && !session->host.making;
}

bool session_has_link(const struct session *session, struct error *error)
{
    return connection_is_up(&session->connection) ||
           error_set(error, "%s", session->connection.down.text);
}

bool session_need_position(const struct session *session, struct error *error)
{
    return position_check(&session->position, session_driver(session), error);
}

bool session_ready(const struct session *session)
{
    return connection_is_up(&session->connection) &&
           session_driver(session)->state.link == LINK_READY;
}

bool session_job_runs(const struct session *session)
{
    return session->host.making || (job_active(session->job) && !job_waits(session->job));
}

const char *session_interrupted_job(const struct session *session)
{
    return session->host.saved && !job_active(session->job) ? session->host.saved->facts.type->name
                                                            : NULL;
}

int64_t session_position(const struct session *session, int axis)
{
    const struct axis_state *state = &session_driver(session)->state.axes[axis];

    return (int64_t)state->position - state->origin;
}

enum certainty session_certainty(const struct session *session, int axis)
{
    /* A journal that is still being looked for may show that the controller was reset. */
    if (!session_ready(session) || session->host.searching)
        return POSITION_UNKNOWN;
    return position_certainty(&session->position, session_driver(session), axis);
}

bool session_idle(const struct session *session)
{
    return !session->queue.waiter && !session->queue.backlog_count;
}

bool session_active(const struct session *session)
{
    return session_job_runs(session) || !session_idle(session) ||
           (session_ready(session) && !driver_at_rest(session_driver(session)));
}

const char *session_progress(const struct session *session, double *part)
{
    const struct task *task =
        session->queue.task ? &session->queue.task->task : session->host.making;

    *part = task ? task->meter.thousandths / 1000.0 : 0;
    return session->queue.task ? session->queue.task->doing : task ? "preparing the job" : NULL;
}
