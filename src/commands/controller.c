/* The overrides and the work offsets of a controller that reads G-code. */
#include "base/text.h"
#include "commands/command.h"
#include "jobs/work_zero.h"

static bool run_override(struct session *session, int count, char **words, struct error *error)
{
    bool rapids = text_same(words[0], "rapids") || text_same(words[0], "rapid");
    bool feed = text_same(words[0], "feed");
    double percent;

    (void)count;
    if (!rapids && !feed && !text_same(words[0], "spindle"))
        return error_set(error, "the overrides are feed, spindle and rapids");
    if (!command_number(words[1], 10, 200, &percent, error))
        return false;
    if (rapids && percent != 25 && percent != 50 && percent != 100)
        return error_set(error, "rapids go at 25, 50 or 100 percent");
    return command_control(session,
                           feed     ? CONTROL_OVERRIDE
                           : rapids ? CONTROL_TRIM_RAPIDS
                                    : CONTROL_TRIM_SPINDLE,
                           (int)percent, error);
}

static void say_row(struct session *session, const char *name, const double *mm, const char *remark)
{
    session_say(session, MESSAGE_OUTPUT, "%-6s%s%s%s", name,
                lengths_in(lengths_printed(), "%10.3f%10.3f%10.3f", mm[0], mm[1], mm[2]).text,
                *remark ? "  " : "", remark);
}

static bool run_offsets(struct session *session, int count, char **words, struct error *error)
{
    const struct work_offsets *offsets = &session_driver(session)->state.offsets;

    (void)count, (void)words, (void)error;
    session_say(session, MESSAGE_OUTPUT, "%-6s%10s%10s%10s", lengths_unit_name(lengths_printed()),
                "x", "y", "z");
    for (int system = 0; system < offsets->system_count; system++)
        say_row(session, work_system_name(system), offsets->systems[system],
                system == offsets->system ? "in force" : "");
    say_row(session, "G92", offsets->local, "");
    say_row(session, "tool", offsets->tool, "");
    say_row(session, "G28", offsets->stored[0], "");
    say_row(session, "G30", offsets->stored[1], "");
    if (offsets->touched)
        say_row(session, "probe", offsets->contact, "");
    return true;
}

const struct command controller_commands[] = {
    {"override", "feed|spindle|rapids PERCENT", "override a speed, also during a job", 2, 2,
     WHEN_TYPED, run_override, CAN_TRIM},
    {"offsets", "", "print the work offsets", 0, 0, WHEN_AT_REST, run_offsets, CAN_STREAM},
    {0},
};
