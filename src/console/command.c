/* What commands share: waiting, requests, and reading their words. */
#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "console/inner.h"

bool command_await(struct console *console, wait_function *waiter)
{
    console->waiter = waiter;
    return true;
}

bool command_postpone(struct console *console)
{
    console->postponed = true;
    return true;
}

enum wait wait_for_requests(struct console *console, struct error *error)
{
    (void)error;
    return console->outstanding ? WAIT_MORE : WAIT_OVER;
}

enum wait wait_for_rest(struct console *console, struct error *error)
{
    const struct driver *driver = console_driver(console);

    if (!connection_is_up(&console->connection) || driver->state.link == LINK_LOST) {
        error_format(error, "the machine does not answer, so it may not be at rest");
        return WAIT_FAILED;
    }
    if (driver->state.link == LINK_READY && driver_at_rest(driver) && !job_host_busy(console))
        return WAIT_OVER;
    if (connection_now(&console->connection) < console->deadline)
        return WAIT_MORE;
    error_format(error, "not at rest in the time given");
    return WAIT_FAILED;
}

bool command_submit(struct console *console, struct request request, struct error *error)
{
    /* A job's tags are not negative. */
    request.tag = -console->line - 1;
    if (!driver_submit(console_driver(console), &request, error))
        return false;
    if (request.kind != REQUEST_REFRESH && request.kind != REQUEST_ORIGIN &&
        (request.kind != REQUEST_SELFTEST || request.on))
        resume_note_move(console);
    console->outstanding++;
    return true;
}

bool command_request(struct console *console, struct request request, struct error *error)
{
    return command_submit(console, request, error) && command_await(console, wait_for_requests);
}

enum wait command_rest(const struct console *console, unsigned axes, struct error *error)
{
    const struct driver *driver = console_driver(console);
    bool separate = driver->protocol->abilities & AXES_SEPARATE;
    bool moving = driver->queued || driver->state.busy;

    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        if (separate && !(axes & AXIS_BIT(axis)))
            continue;
        /* While a stop is under way, these are about to end. */
        if ((state->running || state->endless) && !driver->state.busy) {
            error_format(error, "%c %s; :wait for it, or :stop it", driver->protocol->axes[axis],
                         state->running ? "runs a program" : "moves without end");
            return WAIT_FAILED;
        }
        moving |= state->moving;
    }
    return moving ? WAIT_MORE : WAIT_OVER;
}

bool command_axis(const struct console *console, const char *word, int *axis, struct error *error)
{
    const char *axes = console->machine.protocol->axes;
    const char *found = *word && !word[1] ? strchr(axes, tolower((unsigned char)*word)) : NULL;

    if (!found)
        return error_set(error, "\"%.20s\" is not an axis of %s, which has %c%s%.1s%s%.1s", word,
                         console->machine.protocol->name, axes[0], axes[1] ? ", " : "", axes + 1,
                         axes[1] && axes[2] ? ", " : "", axes[1] ? axes + 2 : "");
    *axis = (int)(found - axes);
    return true;
}

bool command_steps(const struct console *console, int axis, const char *word, int32_t *steps,
                   struct error *error)
{
    struct length length;

    return length_parse(word, &length, error) &&
           length_to_steps(length, console_driver(console)->setup[axis].steps_per_mm, steps, error);
}

bool command_number(const char *word, double least, double most, double *number,
                    struct error *error)
{
    return (text_to_double(word, number) && *number >= least && *number <= most) ||
           error_set(error, "\"%.40s\" is not a number from %.10g to %.10g", word, least, most);
}

bool command_switch(const char *word, bool *on, struct error *error)
{
    static const char *const names[] = {"off", "on", "0", "1", "low", "high", "up", "down"};

    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        *on = i % 2;
        if (text_same(word, names[i]))
            return true;
    }
    return error_set(error, "\"%.20s\" is neither on nor off", word);
}

bool command_flag(int *count, char **words, const char *flag)
{
    int kept = 0;

    for (int i = 0; i < *count; i++)
        if (!text_same(words[i], flag))
            words[kept++] = words[i];

    bool found = kept < *count;
    *count = kept;
    return found;
}
