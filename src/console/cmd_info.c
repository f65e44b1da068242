/* Commands that only tell. */
#include <string.h>

#include "base/text.h"
#include "console/inner.h"

static void print_position(struct console *console, int first, int last)
{
    const char *axes = console->machine.protocol->axes;
    struct buffer text = {0};
    bool estimated = false;

    for (int axis = first; axis <= last; axis++) {
        const char *gap = axis > first ? " " : "";
        if (!axes[axis])
            buffer_add_text(&text, " y=0"); /* the form is the same for a single axis */
        else if (console_certainty(console, axis) == POSITION_UNKNOWN)
            buffer_printf(&text, "%s%c=unknown", gap, axes[axis]);
        else
            buffer_printf(&text, "%s%c=%lld", gap, axes[axis],
                          (long long)console_position(console, axis));
        estimated |= axes[axis] && console_certainty(console, axis) == POSITION_ESTIMATED;
    }
    console_say(console, MESSAGE_OUTPUT, "%s%s", buffer_text(&text),
                estimated ? " (estimated)" : "");
    buffer_free(&text);
}

/* Tells once the machine has been read anew, after any moves that were asked for before. */
static bool once_fresh(struct console *console, struct error *error)
{
    if (job_host_busy(console) || console->refreshed) {
        console->refreshed = false;
        return true;
    }
    if (command_submit(console, (struct request){.kind = REQUEST_REFRESH}, error))
        console->refreshed = command_postpone(console) && command_await(console, wait_for_requests);
    return console->refreshed;
}

static bool run_where(struct console *console, int count, char **words, struct error *error)
{
    int axis = 0;

    if ((count && !command_axis(console, words[0], &axis, error)) || !once_fresh(console, error))
        return false;
    if (!console->postponed)
        print_position(console, axis, count ? axis : 1);
    return true;
}

static void print_fields(struct console *console)
{
    const struct driver *driver = console_driver(console);
    const struct field *fields = driver->protocol->fields;

    for (size_t i = 0; fields && fields[i].label; i++) {
        const struct field_value *value = &driver->state.fields[i];
        char axis[3] = "";
        if (fields[i].axis != NO_AXIS)
            axis[0] = driver->protocol->axes[fields[i].axis], axis[1] = ' ';
        console_say(console, MESSAGE_OUTPUT, "%s%s: %s%s", axis, fields[i].label, value->text,
                    value->estimated ? " (estimated)" : "");
    }
}

static bool run_status(struct console *console, int count, char **words, struct error *error)
{
    const struct machine_state *state = &console_driver(console)->state;

    (void)count, (void)words;
    if (!once_fresh(console, error))
        return false;
    if (console->postponed)
        return true;
    console_say(console, MESSAGE_OUTPUT, "machine: %s%s%s", console->machine.protocol->name,
                *state->identity ? ", " : "", state->identity);
    console_say(console, MESSAGE_OUTPUT, "line: %lu errors, %lu retries", state->errors,
                state->retries);
    print_fields(console);
    return true;
}

static bool run_units(struct console *console, int count, char **words, struct error *error)
{
    (void)count;
    if (!text_same(words[0], "mm") && !text_same(words[0], "in"))
        return error_set(error, "the units are mm or in");
    console->unit = text_same(words[0], "mm") ? UNIT_MM : UNIT_INCH;
    return true;
}

struct listing {
    struct console *console;
    const char *wanted, *group;
    bool found;
};

static void list_command(void *context, const char *group, const struct action *about)
{
    struct listing *listing = context;
    int width = 30 - (int)strlen(about->name);

    if (listing->wanted && !text_same(listing->wanted, about->name))
        return;
    if (!listing->wanted && group != listing->group)
        console_say(listing->console, MESSAGE_OUTPUT, "%s", listing->group = group);
    console_say(listing->console, MESSAGE_OUTPUT, "  :%s %-*s %s", about->name, width,
                about->usage ? about->usage : "", about->help);
    listing->found = true;
}

static bool run_help(struct console *console, int count, char **words, struct error *error)
{
    struct listing listing = {.console = console};

    if (count)
        listing.wanted = words[0] + (*words[0] == ':');
    command_visit(console, list_command, &listing);
    return listing.found ||
           error_set(error, "there is no command :%.40s", count ? listing.wanted : "");
}

const struct command info_commands[] = {
    {"where", "[AXIS]", "print the position in steps", 0, 1, WHEN_READY, run_where, 0},
    {"status", "", "print the registers and status lines", 0, 0, WHEN_READY, run_status, 0},
    {"units", "mm|in", "show lengths in mm or inches", 1, 1, WHEN_TYPED, run_units, 0},
    {"help", "[COMMAND]", "list the commands", 0, 1, WHEN_TYPED, run_help, 0},
    {0},
};
