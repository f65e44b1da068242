/* Commands that only report. */
#include <string.h>

#include "base/text.h"
#include "commands/command.h"
#include "commands/simulator.h"
#include "session/setup.h"

static void print_position(struct session *session, int first, int last)
{
    const char *axes = session_protocol(session)->axes;
    struct buffer text = {0};
    bool estimated = false;

    for (int axis = first; axis <= last; axis++) {
        const char *gap = axis > first ? " " : "";
        if (!axes[axis])
            buffer_add_text(&text, " y=0"); /* the form is the same for a single axis */
        else if (session_certainty(session, axis) == POSITION_UNKNOWN)
            buffer_printf(&text, "%s%c=unknown", gap, axes[axis]);
        else
            buffer_printf(&text, "%s%c=%lld", gap, axes[axis],
                          (long long)session_position(session, axis));
        estimated |= axes[axis] && session_certainty(session, axis) == POSITION_ESTIMATED;
    }
    session_say(session, MESSAGE_OUTPUT, "%s%s", buffer_text(&text),
                estimated ? " (estimated)" : "");
    buffer_free(&text);
}

static bool run_where(struct session *session, int count, char **words, struct error *error)
{
    bool all = count && text_same(words[0], "all");
    int axis = 0, last = all && protocol_axis_count(session_protocol(session)) > 2 ? 2 : 1;

    if (count && !all && !command_axis(session, words[0], &axis, error))
        return false;

    enum wait fresh = command_refresh(session, error);
    if (fresh != WAIT_OVER)
        return command_defer(session, fresh);
    print_position(session, axis, count && !all ? axis : last);
    return true;
}

static void print_fields(struct session *session)
{
    const struct driver *driver = session_driver(session);
    const struct field *fields = driver->protocol->fields;

    for (size_t i = 0; fields && fields[i].label; i++) {
        const struct field_value *value = &driver->state.fields[i];
        char axis[3] = "";
        if (fields[i].axis != NO_AXIS)
            axis[0] = driver->protocol->axes[fields[i].axis], axis[1] = ' ';
        session_say(session, MESSAGE_OUTPUT, "%s%s: %s%s", axis, fields[i].label, value->text,
                    value->estimated ? " (estimated)" : "");
    }
}

static bool run_status(struct session *session, int count, char **words, struct error *error)
{
    const struct machine_state *state = &session_driver(session)->state;
    enum wait fresh = command_refresh(session, error);

    (void)count, (void)words;
    if (fresh != WAIT_OVER)
        return command_defer(session, fresh);
    session_say(session, MESSAGE_OUTPUT, "machine: %s%s%s", session_protocol(session)->name,
                *state->identity ? ", " : "", state->identity);
    session_say(session, MESSAGE_OUTPUT, "line: %lu errors, %lu retries", state->errors,
                state->retries);
    print_fields(session);
    return true;
}

static bool run_units(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    if (!text_same(words[0], "mm") && !text_same(words[0], "in"))
        return error_set(error, "the units are mm or in");
    return setup_set(session, "units.shown", words[0], error);
}

struct listing {
    struct session *session;
    const char *wanted, *group;
    bool found;
};

static void list_action(struct session *session, const char *lead, const struct action *about)
{
    int width = 31 - (int)(strlen(lead) + strlen(about->name));

    session_say(session, MESSAGE_OUTPUT, "  %s%s %-*s %s", lead, about->name, width,
                about->usage ? about->usage : "", about->help);
}

static void list_command(void *context, const char *group, const struct action *about)
{
    struct listing *listing = context;

    if (listing->wanted && !text_same(listing->wanted, about->name))
        return;
    if (!listing->wanted && (!listing->group || strcmp(group, listing->group) != 0))
        session_say(listing->session, MESSAGE_OUTPUT, "%s", group);
    listing->group = group;
    list_action(listing->session, ":", about);
    listing->found = true;
}

static void list_language(struct listing *listing)
{
    const struct action *about = session_protocol(listing->session)->language;

    if (about && !listing->wanted)
        session_say(listing->session, MESSAGE_OUTPUT, "The controller's own, typed with no colon");
    for (; about && about->name; about++) {
        if (listing->wanted && !text_same(listing->wanted, about->name))
            continue;
        list_action(listing->session, "", about);
        listing->found = true;
    }
}

static void list_sim_commands(struct session *session)
{
    const struct action *about;

    list_action(session, ":sim ", &command_sim_speed);
    for (size_t i = 0; (about = sim_command_at(session_protocol(session), i)); i++)
        list_action(session, ":sim ", about);
}

static bool run_help(struct session *session, int count, char **words, struct error *error)
{
    struct listing listing = {.session = session};

    if (count)
        listing.wanted = words[0] + (*words[0] == ':');
    command_visit(session, list_command, &listing);
    if (!count || *words[0] != ':')
        list_language(&listing);
    if (listing.wanted && text_same(listing.wanted, "sim"))
        list_sim_commands(session);
    return listing.found ||
           error_set(error, "there is no command %.40s; :help lists them", count ? words[0] : "");
}

const struct command info_commands[] = {
    {"where", "[AXIS | all]", "print the position in steps", 0, 1, WHEN_READY, run_where, 0},
    {"status", "", "print the registers and status lines", 0, 0, WHEN_READY, run_status, 0},
    {"units", "mm|in", "show lengths in mm or inches", 1, 1, WHEN_TYPED, run_units, 0},
    {"help", "[COMMAND]", "list the commands", 0, 1, WHEN_TYPED, run_help, 0},
    {0},
};
