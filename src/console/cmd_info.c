/* Commands that only tell. */
#include <string.h>

#include "base/text.h"
#include "console/inner.h"
#include "console/sim_commands.h"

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

static bool run_where(struct console *console, int count, char **words, struct error *error)
{
    int axis = 0;

    if (count && !command_axis(console, words[0], &axis, error))
        return false;

    enum wait fresh = command_refresh(console, error);
    if (fresh != WAIT_OVER)
        return command_defer(console, fresh);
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
    enum wait fresh = command_refresh(console, error);

    (void)count, (void)words;
    if (fresh != WAIT_OVER)
        return command_defer(console, fresh);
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

static void list_action(struct console *console, const char *lead, const struct action *about)
{
    int width = 31 - (int)(strlen(lead) + strlen(about->name));

    console_say(console, MESSAGE_OUTPUT, "  %s%s %-*s %s", lead, about->name, width,
                about->usage ? about->usage : "", about->help);
}

static void list_command(void *context, const char *group, const struct action *about)
{
    struct listing *listing = context;

    if (listing->wanted && !text_same(listing->wanted, about->name))
        return;
    if (!listing->wanted && group != listing->group)
        console_say(listing->console, MESSAGE_OUTPUT, "%s", group);
    listing->group = group;
    list_action(listing->console, ":", about);
    listing->found = true;
}

static void list_language(struct console *console)
{
    const struct action *about = console->machine.protocol->language;

    if (about)
        console_say(console, MESSAGE_OUTPUT, "The controller's own, typed with no colon");
    for (; about && about->name; about++)
        list_action(console, "", about);
}

static void list_sim_commands(struct console *console)
{
    const struct action *about;

    list_action(console, ":sim ", &command_sim_speed);
    for (size_t i = 0; (about = sim_command_at(console->machine.protocol, i)); i++)
        list_action(console, ":sim ", about);
}

static bool run_help(struct console *console, int count, char **words, struct error *error)
{
    struct listing listing = {.console = console};

    if (count)
        listing.wanted = words[0] + (*words[0] == ':');
    command_visit(console, list_command, &listing);
    if (!listing.wanted)
        list_language(console);
    else if (text_same(listing.wanted, "sim"))
        list_sim_commands(console);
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
