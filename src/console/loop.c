/* The one loop: the line, the timers, the job and the commands, a few milliseconds at a time. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "console/inner.h"

#define MOST_OTHERS 4
#define MOST_PASSES 8
#define SLICE (4 * MILLISECOND)        /* of real time, after which the keys are heard again */
#define STRIDE (50 * MILLISECOND)      /* of machine time in one call of a simulator */
#define SHORTEST_NAP (2 * MILLISECOND) /* a simulator does not wake us for every byte */
#define JOB_SHOWN_IN (20 * SECOND)     /* a simulated job is sped up to about this length */

static void hear_failure(struct console *console, const struct event *event)
{
    console->outstanding = 0;
    console->interruption.standstill.traced = false; /* the count may have been lost */
    if (job_active(console->job))
        job_hear(console->job, event);
    else if (connection_is_up(&console->connection)) /* else the silence has a known cause */
        console_fail(console, event->tag < 0 ? -event->tag - 1 : console->line, &event->message);
}

static void hear_program(struct console *console, const struct program *program)
{
    struct buffer source = {0};

    console->machine.protocol->store->disassemble(program, &source);
    workpiece_set_text(&console->workpiece, &source, NULL);
    console_say(console, MESSAGE_NOTICE, "uploaded %zu bytes", program_size(program));
}

/* As on the 1984 scanner: the first press scans, and each later one drills a board. */
static void hear_start_button(struct console *console)
{
    const struct job *job = console->job;

    if (job && (job->phase == JOB_ASKING || job->phase == JOB_PAUSED))
        console_enter(console, ":resume", console->line);
    else if (job_active(job) || console->backlog_count || !driver_at_rest(console_driver(console)))
        return;
    else if (console_interrupted_job(console))
        console_say(console, MESSAGE_NOTICE,
                    "a job was interrupted: :resume it, or begin another from the keyboard");
    else
        console_enter(console, console->workpiece.holes.count ? ":drill" : ":scan", console->line);
}

static void hear(struct console *console, const struct event *event)
{
    if (event->kind == EVENT_OUTPUT || event->kind == EVENT_NOTICE)
        console_say(console, event->kind == EVENT_OUTPUT ? MESSAGE_OUTPUT : MESSAGE_NOTICE, "%s",
                    event->message.text);
    else if (event->kind == EVENT_FAILED)
        hear_failure(console, event);
    else if (event->kind == EVENT_PROGRAM)
        hear_program(console, &event->program);
    else if (event->kind == EVENT_BUTTON)
        hear_start_button(console);
    else if (event->tag < 0 && event->kind == EVENT_DONE)
        console->outstanding -= console->outstanding > 0;
    else if (event->tag >= 0 && event->kind != EVENT_CANCELLED)
        job_hear(console->job, event);
}

/* Where silence is normal, says once what is being waited for. */
static void tell_waiting(struct console *console)
{
    const char *waiting = console_driver(console)->state.waiting;

    if (strcmp(waiting, console->waiting_told) == 0)
        return;
    text_copy(console->waiting_told, sizeof console->waiting_told, waiting);
    if (*waiting)
        console_say(console, MESSAGE_NOTICE, "waiting for %s; Ctrl-C ends the wait", waiting);
}

void console_settle(struct console *console)
{
    struct event event;
    bool ticked;
    int passes = 0;

    /* A tick may bring what a command waits for, such as rest, and give no event for it. */
    do {
        while (driver_next_event(console_driver(console), &event)) {
            hear(console, &event);
            event_free(&event);
        }
        console->has_answered |= console_ready(console);
        console_repeat_stop(console);
        place_restore(console);
        job_host_tend(console);
        dispatch_backlog(console);

        unsigned long turns = console->connection.turns;
        if (!connection_flush(&console->connection))
            console_line_died(console);
        ticked = console->connection.turns != turns;
    } while (console_driver(console)->event_count || (ticked && ++passes < MOST_PASSES));
    console->behind |= ticked;
    tell_waiting(console);
}

static bool is_thinking(const struct console *console)
{
    return console->job && console->job->phase == JOB_THINKING;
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

/* Jobs and long transfers are sped up, and keep their factor as they near the end. */
static double fitting_speed(const struct console *console)
{
    const struct job *job = console->job;
    double least = MAX_OF(console->pace.speed, 1);

    if (console->sim_speed > 0)
        return console->sim_speed;
    if (console_driver(console)->state.progress > 0)
        return MAX_OF(least, 20);
    if (!job || job->phase != JOB_RUNNING)
        return 1;
    if (job->time_left == NEVER)
        return MAX_OF(least, 10);
    return round_up(CLAMP((double)job->time_left / (double)JOB_SHOWN_IN, least, 1000));
}

/* A script's simulator runs flat out for as long as a command waits, and then stands still. */
static bool runs_flat_out(const struct console *console)
{
    return console->user.scripted && console->sim_speed == 0;
}

static bool stop_is_on_its_way(const struct console *console)
{
    const struct machine_state *state = &console_driver(console)->state;

    return state->link == LINK_CONNECTING ? console->stop_owed : state->busy;
}

static void run_simulator(struct console *console)
{
    struct connection *connection = &console->connection;
    nanos started = clock_now(), target = pace_target(&console->pace, started);
    bool was_idle = console_idle(console);
    struct error error;

    if (runs_flat_out(console))
        target = NEVER;
    while (connection->simlink && connection_now(connection) < target) {
        bool had_its_turn =
            runs_flat_out(console) && !console_active(console) && !stop_is_on_its_way(console);
        if (had_its_turn || (console->user.scripted && !was_idle && console_idle(console)))
            break;
        console->behind = is_thinking(console) || clock_now() - started > SLICE;
        if (console->behind)
            break;

        nanos now = connection_now(connection), stride = MIN_OF(target, now + STRIDE);
        if (!connection_advance(
                connection, console->deadline > now ? MIN_OF(stride, console->deadline) : stride,
                &error)) {
            console_stop(console);
            console_fail(console, console->line, &error);
        }
        console_settle(console);
    }
    if (console->behind || runs_flat_out(console))
        console->pace.machine = connection_now(connection);
    console->pace.speed = fitting_speed(console);
}

static void reconnect(struct console *console)
{
    struct error before = console->connection.down, error;

    if (console_connect(console, &error)) {
        console_say(console, MESSAGE_NOTICE, "%s is back", machine_port(&console->machine));
        /* What was under way when the line died must not go on unwatched. */
        if (console_driver(console)->state.link != LINK_CONNECTING)
            console_stop(console);
    } else if (strcmp(before.text, error.text) != 0) {
        console_say(console, MESSAGE_ERROR, "%s", error.text);
    }
}

static nanos time_to_sleep(struct console *console)
{
    const struct connection *connection = &console->connection;
    nanos due = connection_due(connection);

    if (console->behind || is_thinking(console))
        return 0;
    due = MIN_OF(due, console->deadline);
    if (connection->simlink && runs_flat_out(console))
        return console_idle(console) && !stop_is_on_its_way(console) ? NEVER : 0;
    if (connection->simlink) {
        nanos nap = pace_wait(&console->pace, due);
        return MAX_OF(nap, SHORTEST_NAP);
    }

    nanos nap = due == NEVER ? NEVER : due - connection_now(connection);
    nanos retry = console->reconnect_at == NEVER ? NEVER : console->reconnect_at - clock_now();
    return MIN_OF(nap, retry);
}

void console_turn(struct console *console, struct pollfd *others, size_t count, nanos limit)
{
    struct connection *connection = &console->connection;
    struct pollfd all[1 + MOST_OTHERS] = {connection_pollfd(connection)};
    nanos nap = time_to_sleep(console);
    struct error error;

    for (size_t i = 0; i < count; i++)
        all[1 + i] = (struct pollfd){others[i].fd, others[i].events, 0};
    poll(all, 1 + count, clock_poll_timeout(MIN_OF(nap, limit)));
    for (size_t i = 0; i < count; i++)
        others[i].revents = all[1 + i].revents;

    console->behind = false;
    if (!connection_read(connection, all[0].revents))
        console_line_died(console);
    if (console->reconnect_at != NEVER && clock_now() >= console->reconnect_at)
        reconnect(console);
    console_settle(console);
    if (connection->simlink)
        run_simulator(console);
    if (connection->logging)
        wirelog_age(&connection->log, connection_now(connection));
    if (!trace_flush(connection->trace, &error))
        console_fail(console, console->line, &error);
}
