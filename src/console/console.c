/* Opening and closing the console, its messages, and the stop. */
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "console/inner.h"

/* How long to wait for the machine to confirm a stop, when leaving. */
#define HALT_LIMIT (8 * SECOND)

bool console_open(struct console *console, const struct console_user *user,
                  const struct machine_choice *choice, const char *trace, struct error *error)
{
    *console = (struct console){
        .user = *user,
        .unit = UNIT_MM,
        .increment = {1, UNIT_MM},
        .deadline = NEVER,
        .reconnect_at = NEVER,
        .connection = {.logging = !user->scripted, .down = {"not connected"}},
    };
    if (!user->scripted) {
        file_reserve(STDIN_FILENO, "the panel's");
        file_reserve(STDOUT_FILENO, "the panel's");
    }
    if (machine_choose(&console->machine, choice, error) &&
        (!trace || (console->connection.trace = trace_open(trace, error))) &&
        connection_open_driver(&console->connection, &console->machine, error))
        return true;
    console_close(console);
    return false;
}

/* The number of a pseudo-terminal that has gone is given to the next terminal window that opens. */
static void retry_soon(struct console *console, bool is_gone)
{
    const char *port = machine_port(&console->machine);
    bool retries =
        !console->user.scripted && port && !(is_gone && text_starts_with(port, "/dev/pts/"));

    console->reconnect_at = retries ? clock_now() + SECOND : NEVER;
}

bool console_connect(struct console *console, struct error *error)
{
    if (!connection_open_line(&console->connection, &console->machine, error)) {
        const char *port = machine_port(&console->machine);
        retry_soon(console, port && access(port, F_OK) != 0);
        return false;
    }
    console->reconnect_at = NEVER;
    console->pace = (struct pace){1, clock_now(), connection_now(&console->connection)};
    console->behind = true;
    return true;
}

static void drop_commands(struct console *console)
{
    while (console->backlog_count)
        free(console->backlog[--console->backlog_count].text);
    console->waiter = NULL;
    console->deadline = NEVER;
    console->refreshed = false;
}

void console_close(struct console *console)
{
    drop_commands(console);
    job_host_drop(console);
    connection_close(&console->connection);
    trace_close(console->connection.trace);
    workpiece_free(&console->workpiece);
    machine_free(&console->machine);
    file_reserve(STDIN_FILENO, NULL);
    file_reserve(STDOUT_FILENO, NULL);
}

bool console_ready(const struct console *console)
{
    return connection_is_up(&console->connection) &&
           console_driver(console)->state.link == LINK_READY;
}

bool console_idle(const struct console *console)
{
    return !console->waiter && !console->backlog_count;
}

bool console_active(const struct console *console)
{
    return job_host_busy(console) || !console_idle(console) ||
           (console_ready(console) && !driver_at_rest(console_driver(console)));
}

static void tell(struct console *console, enum message_kind kind, long line, char *text)
{
    text_defang(text);
    if (kind == MESSAGE_ERROR)
        trace_remark(console->connection.trace, "error", text);
    console->user.tell(console->user.context, kind, line, text);
}

void console_say(struct console *console, enum message_kind kind, const char *format, ...)
{
    char text[1024];

    FORMAT_INTO(text, format);
    tell(console, kind, console->line, text);
}

void console_say_lines(struct console *console, enum message_kind kind, const char *text)
{
    char *copy = mem_string(text), *rest = copy;

    for (char *line; (line = text_next_line(&rest));)
        tell(console, kind, console->line, line);
    free(copy);
}

void console_fail(struct console *console, long line, const struct error *cause)
{
    console->last_failure = *cause;
    console->failures++;
    drop_commands(console);
    tell(console, MESSAGE_ERROR, line, console->last_failure.text);
}

void console_stop(struct console *console)
{
    struct connection *connection = &console->connection;

    console->stop_owed = !console_ready(console);
    driver_control(connection->driver, CONTROL_STOP, 0, connection_now(connection));
    if (job_active(console->job))
        job_stop(console->job);
    drop_commands(console);
    console->outstanding = 0;
    if (!connection_flush(connection))
        console_line_died(console);
}

void console_repeat_stop(struct console *console)
{
    struct connection *connection = &console->connection;

    if (!console->stop_owed || !console_ready(console) || connection->driver->queued)
        return;
    console->stop_owed = false;
    driver_control(connection->driver, CONTROL_STOP, 0, connection_now(connection));
}

void console_line_died(struct console *console)
{
    struct connection *connection = &console->connection;
    bool had_job = job_active(console->job);

    if (had_job)
        job_fail(console->job, "%s", connection->down.text);
    console_stop(console);
    if (!had_job)
        console_fail(console, console->line, &connection->down);
    retry_soon(console, true);
}

bool console_halt(struct console *console)
{
    const struct driver *driver = console_driver(console);
    nanos limit = clock_now() + HALT_LIMIT;

    if (driver_at_rest(driver) && !driver->state.tool && !job_active(console->job))
        return true;
    console_stop(console);
    /* A machine that has never answered was told nothing, and is not waited for. */
    if (!console->has_answered)
        return true;
    console_settle(console);
    while (connection_is_up(&console->connection) && driver->state.link != LINK_LOST &&
           !(console_ready(console) && driver_at_rest(driver)) && clock_now() < limit)
        console_turn(console, NULL, 0, 100 * MILLISECOND);
    return console_ready(console) && driver_at_rest(driver);
}
