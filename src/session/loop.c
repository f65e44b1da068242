/* The one loop: the link, the timers, the job and the commands, a few milliseconds at a time. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/runner.h"
#include "session/capturing.h"
#include "session/company.h"
#include "session/dispatch.h"
#include "session/hooks.h"
#include "session/inner.h"
#include "session/job_host.h"
#include "session/rastering.h"

#define MOST_PASSES 8
#define HEAD_START (20 * MILLISECOND)  /* of a worker, before the next key is looked at */
#define SLICE (4 * MILLISECOND)        /* of real time, after which the keys are heard again */
#define STRIDE (50 * MILLISECOND)      /* of machine time in one call of a simulator */
#define SHORTEST_NAP (2 * MILLISECOND) /* a simulator does not wake us for every byte */
#define JOB_SHOWN_IN (20 * SECOND)     /* a simulated job is sped up to about this length */

/* How long to wait for the machine to confirm a stop, when leaving. */
#define HALT_LIMIT (8 * SECOND)

static void hear_failure(struct session *session, const struct event *event)
{
    session->queue.outstanding = 0;
    session->position.traced = false; /* the position may have been lost */
    if (job_active(session->job) && !job_waits(session->job))
        job_hear(session->job, event);
    else if (connection_is_up(&session->connection)) /* else the silence has a known cause */
        session_fail(session, event->tag < 0 ? -event->tag - 1 : session->queue.line,
                     &event->message);
}

static void hear_program(struct session *session, const struct program *program)
{
    struct buffer source = {0};

    session->machine.protocol->store->disassemble(program, &source);
    workpiece_set_text(&session->workpiece, &source, NULL);
    session_say(session, MESSAGE_NOTICE, "uploaded %zu bytes", program_size(program));
}

/* As on the 1984 scanner: the first press scans, and each later one drills a board. */
static void hear_start_button(struct session *session)
{
    const struct job *job = session->job;

    if (job_waits(job))
        dispatch_enter(session, ":resume", session->queue.line);
    else if (session_job_runs(session) || session->queue.backlog_count ||
             !driver_at_rest(session_driver(session)))
        return;
    else if (session_interrupted_job(session))
        session_say(session, MESSAGE_NOTICE,
                    "a job was interrupted: :resume it, or begin another from the keyboard");
    else
        dispatch_enter(session, session->workpiece.holes.count ? ":drill" : ":scan",
                       session->queue.line);
}

/* A job that is planning, or between two requests, would otherwise go on to move. */
static void hear_stop_button(struct session *session)
{
    if (session_job_runs(session))
        dispatch_enter(session, ":stop", session->queue.line);
}

static void hear(struct session *session, const struct event *event)
{
    if (event->kind == EVENT_OUTPUT || event->kind == EVENT_NOTICE)
        session_say(session, event->kind == EVENT_OUTPUT ? MESSAGE_OUTPUT : MESSAGE_NOTICE, "%s",
                    event->message.text);
    else if (event->kind == EVENT_FAILED)
        hear_failure(session, event);
    else if (event->kind == EVENT_PROGRAM)
        hear_program(session, &event->program);
    else if (event->kind == EVENT_BUTTON)
        hear_start_button(session);
    else if (event->kind == EVENT_STOP_BUTTON)
        hear_stop_button(session);
    else if (event->tag < 0 && event->kind == EVENT_DONE)
        session->queue.outstanding -= session->queue.outstanding > 0;
    else if (event->tag >= 0 && event->kind != EVENT_CANCELLED)
        job_hear(session->job, event);
}

/* Where silence is normal, says once what is being waited for. */
static void tell_waiting(struct session *session)
{
    const char *waiting = session_driver(session)->state.waiting;

    if (strcmp(waiting, session->waiting_told) == 0)
        return;
    text_copy(session->waiting_told, sizeof session->waiting_told, waiting);
    if (*waiting)
        session_say(session, MESSAGE_WAITING, "waiting for %s; Ctrl-C ends the wait", waiting);
}

void session_settle(struct session *session)
{
    struct client *speaker = session->company.speaker;
    struct event event;
    bool ticked;
    int passes = 0;

    session->company.speaker = NULL; /* what happens here is for the seat */
    /* A tick may bring what a command waits for, such as rest, and give no event for it. */
    do {
        while (driver_next_event(session->connection.driver, &event)) {
            hear(session, &event);
            event_free(&event);
        }
        session->has_answered |= session_ready(session);
        session_repeat_stop(session);
        job_host_tend(session);
        rastering_tend(session); /* a stopped pulse ends before the next command */
        capturing_tend(session);
        dispatch_backlog(session);
        job_host_tend(session); /* for what the commands have done */
        rastering_tend(session);
        hooks_tend(session);

        unsigned long turns = session->connection.turns;
        if (!connection_flush(&session->connection))
            session_link_died(session);
        ticked = session->connection.turns != turns;
        ticked |= session_driver(session)->event_count > 0;
    } while (ticked && ++passes < MOST_PASSES);
    session->behind |= ticked;
    tell_waiting(session);
    session->company.speaker = speaker;
}

void session_enter(struct session *session, const char *text, long line)
{
    nanos end = clock_now() + HEAD_START;

    if (session->company.speaker)
        company_enter(session, text, line);
    else
        dispatch_enter(session, text, line);
    session_settle(session);
    /* So keys that were typed ahead meet a small file as loaded, and no progress bar flickers. */
    while (!session->user.scripted && session_progress(session, &(double){0}) &&
           driver_at_rest(session_driver(session)) && clock_now() < end) {
        poll(&(struct pollfd){worker_fd(), POLLIN, 0}, 1, clock_poll_timeout(end - clock_now()));
        worker_acknowledge();
        session_settle(session);
        session->behind = true; /* that may have been another's news too */
    }
}

void session_enterf(struct session *session, const char *format, ...)
{
    struct buffer text = {0};
    va_list args;

    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    session_enter(session, buffer_text(&text), 0);
    buffer_free(&text);
}

/* A simulator's time stands meanwhile, so that its runs do not depend on the host's speed. */
bool session_awaits_worker(const struct session *session)
{
    const struct job_host *host = &session->host;

    return session->queue.task || host->searching || host->making ||
           rastering_awaits_worker(session->rastering) || (host->saved && host->saved->writing) ||
           trace_is_behind(session->connection.trace);
}

/* 1, 2, 5, 10, 20... */
static double round_up(double factor)
{
    double decade = pow(10, floor(log10(factor)));

    return decade * (factor <= decade       ? 1
                     : factor <= 2 * decade ? 2
                     : factor <= 5 * decade ? 5
                                            : 10);
}

/* Jobs, probes for a waiting job and long transfers are sped up, and keep their factor as they near
 * the end. */
static double fitting_speed(const struct session *session)
{
    const struct job *job = session->job;
    const struct driver *driver = session_driver(session);
    double least = MAX_OF(session->pace.speed, 1);

    if (session->sim_speed > 0)
        return session->sim_speed;
    if (driver->state.progress > 0)
        return MAX_OF(least, 20);
    if (job_waits(job) && driver->queued && driver->queue[driver->first].kind == REQUEST_ACTION)
        return 10;
    if (!job || job->phase != JOB_RUNNING)
        return 1;
    if (job->time_left == NEVER)
        return MAX_OF(least, 10);
    return round_up(CLAMP((double)job->time_left / (double)JOB_SHOWN_IN, least, 1000));
}

/* A script's simulator runs flat out for as long as a command waits, and then stands still. */
static bool runs_flat_out(const struct session *session)
{
    return session->user.scripted && !session->served && session->sim_speed == 0;
}

static bool stop_is_on_its_way(const struct session *session)
{
    const struct machine_state *state = &session_driver(session)->state;

    return state->link == LINK_CONNECTING ? session->stop_owed : state->busy;
}

/* When a command or the job is next to be looked at, in the machine's time. */
static nanos next_deadline(const struct session *session)
{
    return MIN_OF(session->queue.deadline, rastering_due(session->rastering));
}

static void run_simulator(struct session *session, bool was_idle)
{
    struct connection *connection = &session->connection;
    nanos started = clock_now(), target = pace_target(&session->pace, started);
    struct error error;

    if (runs_flat_out(session))
        target = NEVER;
    while (connection->simlink && connection_now(connection) < target) {
        bool had_its_turn =
            runs_flat_out(session) && !session_active(session) && !stop_is_on_its_way(session);
        if (had_its_turn || session_awaits_worker(session) ||
            (session->user.scripted && !was_idle && session_idle(session)))
            break;
        session->behind = clock_now() - started > SLICE;
        if (session->behind)
            break;

        nanos now = connection_now(connection), stride = MIN_OF(target, now + STRIDE);
        if (!connection_advance(
                connection,
                next_deadline(session) > now ? MIN_OF(stride, next_deadline(session)) : stride,
                &error)) {
            session_stop(session);
            session_fail(session, session->queue.line, &error);
        }
        session_settle(session);
    }
    if (session->behind || runs_flat_out(session))
        session->pace.machine = connection_now(connection);
    session->pace.speed = fitting_speed(session);
}

static void reconnect(struct session *session)
{
    struct error before = session->connection.down, error;

    if (session_connect(session, &error)) {
        session_say(session, MESSAGE_NOTICE, "%s is back", machine_port(&session->machine));
        /* What was under way when the link died must not go on unwatched. */
        if (session_driver(session)->state.link != LINK_CONNECTING)
            session_stop(session);
    } else if (strcmp(before.text, error.text) != 0) {
        session_say(session, MESSAGE_ERROR, "%s", error.text);
    }
}

static nanos time_to_sleep(struct session *session)
{
    const struct connection *connection = &session->connection;
    nanos due = connection_due(connection);

    if (session->behind)
        return 0;
    due = MIN_OF(due, next_deadline(session));
    if (connection->simlink && session_awaits_worker(session))
        return NEVER;
    if (connection->simlink && runs_flat_out(session))
        return session_idle(session) && !stop_is_on_its_way(session) ? NEVER : 0;
    if (connection->simlink) {
        nanos nap = pace_wait(&session->pace, due);
        return MAX_OF(nap, SHORTEST_NAP);
    }

    nanos nap = due == NEVER ? NEVER : due - connection_now(connection);
    nanos retry = session->reconnect_at == NEVER ? NEVER : session->reconnect_at - clock_now();
    return MIN_OF(nap, retry);
}

void session_turn(struct session *session, struct pollfd *others, size_t count, nanos limit)
{
    struct connection *connection = &session->connection;
    struct pollfd all[2 + SESSION_POLLS];
    nanos nap = time_to_sleep(session);
    bool was_idle = session_idle(session);
    struct error error;

    all[0] = connection_pollfd(connection);
    all[1] = (struct pollfd){worker_fd(), POLLIN, 0};
    for (size_t i = 0; i < count; i++)
        all[2 + i] = (struct pollfd){others[i].fd, others[i].events, 0};
    poll(all, 2 + count, clock_poll_timeout(MIN_OF(nap, limit)));
    for (size_t i = 0; i < count; i++)
        others[i].revents = all[2 + i].revents;
    if (all[1].revents)
        worker_acknowledge();

    lengths_follow(session_settings(session), session_is_scripted(session));
    session->behind = false;
    if (!connection_read(connection, all[0].revents))
        session_link_died(session);
    if (session->reconnect_at != NEVER && clock_now() >= session->reconnect_at)
        reconnect(session);
    session_settle(session);
    if (connection->simlink)
        run_simulator(session, was_idle);
    if (connection->logging)
        wirelog_age(&connection->log, connection_now(connection));
    if (!trace_flush(connection->trace, &error))
        session_fail(session, session->queue.line, &error);
}

bool session_halt(struct session *session)
{
    const struct driver *driver = session_driver(session);
    nanos limit = clock_now() + HALT_LIMIT;

    if (driver_at_rest(driver) && !driver->state.tool && !job_active(session->job) &&
        !session->host.making)
        return true;
    session_stop(session);
    /* A machine that has never answered was told nothing, and is not waited for. */
    if (!session->has_answered)
        return true;
    session_settle(session);
    while (connection_is_up(&session->connection) && driver->state.link != LINK_LOST &&
           !(session_ready(session) && driver_at_rest(driver)) && clock_now() < limit)
        session_turn(session, NULL, 0, 100 * MILLISECOND);
    return session_ready(session) && driver_at_rest(driver);
}
