/* Moving by hand. A move does not hold up the next command; :wait does. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"

#define LIFT ":goto z 2mm"

static bool run_axis(struct session *session, int count, char **words, struct error *error)
{
    int axis = (session_axis(session) + 1) % protocol_axis_count(session_protocol(session));

    if (count && !command_axis(session, words[0], &axis, error))
        return false;
    session_select_axis(session, axis);
    return true;
}

/* Reads "x 10 y 5" or "10 5" into a request's axes and targets. */
static bool read_targets(const struct session *session, int count, char **words,
                         struct request *request, struct error *error)
{
    bool named = !words[0][strcspn(words[0], "0123456789")];

    for (int i = 0, axis = 0; i < count; i++, axis++) {
        if (named && !command_axis(session, words[i++], &axis, error))
            return false;
        if (i == count)
            return error_set(error, "a length must follow %s", words[i - 1]);
        if (axis >= protocol_axis_count(session_protocol(session)))
            return error_set(error, "more lengths than %s has axes",
                             session_protocol(session)->name);
        if (request->axes & AXIS_BIT(axis))
            return error_set(error, "%s is given twice", words[i - 1]);
        request->axes |= AXIS_BIT(axis);
        if (!command_steps(session, axis, words[i], &request->target[axis], error))
            return false;
    }
    return true;
}

/* Whether a move to these machine positions would pull a turning bit sideways through the work. */
static bool drags_bit(const struct driver *driver, const struct request *move)
{
    const struct axis_state *axes = driver->state.axes;

    return driver->protocol->abilities & CAN_TOUCH && driver->state.tool &&
           !driver->dynamics.laser && axes[Z_AXIS].position < axes[Z_AXIS].origin &&
           (move->target[0] != axes[0].position || move->target[1] != axes[1].position);
}

/* Submits a move once its axes are at rest. Its targets count from the work zero, or from here. */
static bool move(struct session *session, struct request request, bool relative,
                 struct error *error)
{
    const struct axis_state *axes = session_driver(session)->state.axes;
    enum wait rest = command_rest(session, request.axes, error);

    if (rest != WAIT_OVER)
        return command_defer(session, rest);
    for (int axis = 0; axis < MAX_AXES; axis++) {
        bool from_origin = !relative && request.axes & AXIS_BIT(axis);
        request.target[axis] += from_origin ? axes[axis].origin : axes[axis].position;
    }
    if (relative || !drags_bit(session_driver(session), &request))
        return command_submit(session, request, error);
    if (command_confirm(session, "The bit turns below z 0. Lift it, and then go? (:jog cuts)", LIFT,
                        command_text(session)))
        return true;
    session_say(session, MESSAGE_NOTICE,
                "warning: the bit turns below z 0, and cuts all the way; :goto z lifts it");
    return command_submit(session, request, error);
}

/* Tells a person what a move's bare numbers were taken for, once it is on its way. */
static bool echo(struct session *session, int count, char **words, const struct request *request,
                 const char *lead)
{
    const struct driver *driver = session_driver(session);
    struct buffer text = {0};
    bool has_bare = false;

    for (int i = 0; i < count; i++)
        has_bare |= lengths_is_bare(words[i]) && strpbrk(words[i], "123456789");
    if (!has_bare || session_is_scripted(session) || command_is_postponed(session))
        return true;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        if (!(request->axes & AXIS_BIT(axis)))
            continue;
        double mm = request->target[axis] / driver->setup[axis].steps_per_mm;
        buffer_printf(&text, "%s %c %s", text.size ? "," : lead, driver->protocol->axes[axis],
                      SHOWN("%.3f mm", mm));
    }
    session_say(session, MESSAGE_NOTICE, "%s: bare numbers are %s (units.bare)", buffer_text(&text),
                lengths_unit_name(lengths_bare_unit(&driver->settings)));
    buffer_free(&text);
    return true;
}

static bool run_jog(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct request request = {.kind = REQUEST_MOVE};
    int axis;

    if (!command_axis(session, words[0], &axis, error))
        return false;
    request.speed =
        settings_number(&driver->settings, driver->protocol->axes[axis], "jog_mm_min") / 60;
    return read_targets(session, count, words, &request, error) &&
           move(session, request, true, error) && echo(session, count, words, &request, "by");
}

static bool run_goto(struct session *session, int count, char **words, struct error *error)
{
    struct request request = {.kind = REQUEST_MOVE};
    struct length second;

    /* It could mean x, or the selected axis. */
    if (count == 1 && session_protocol(session)->axes[1])
        return error_set(error, "give a length for each axis, or name one: :goto x %s",
                         lengths_either("10mm", "1in"));

    /* A machine with one axis stands at y=0, so a point on that line can be named as elsewhere. */
    if (count == 2 && !session_protocol(session)->axes[1] &&
        lengths_read(session_settings(session), words[0], &second, error) &&
        lengths_read(session_settings(session), words[1], &second, error) && second.value == 0)
        count = 1;
    return read_targets(session, count, words, &request, error) &&
           session_need_position(session, error) && move(session, request, false, error) &&
           echo(session, count, words, &request, "to");
}

static bool run_hold(struct session *session, int count, char **words, struct error *error)
{
    struct request request = {.kind = REQUEST_JOG};
    const struct driver *driver = session_driver(session);
    bool up = strcmp(words[1], "+") == 0, bounded = count > 2;
    int32_t length = 0;

    if (!command_axis(session, words[0], &request.axis, error))
        return false;
    if (!up && strcmp(words[1], "-") != 0)
        return error_set(error, "the direction is + or -");
    if (bounded && !command_steps(session, request.axis, words[2], &length, error))
        return false;
    if (bounded && length <= 0)
        return error_set(error, "the length must be at least one step");

    enum wait rest = command_rest(session, AXIS_BIT(request.axis), error);
    if (rest != WAIT_OVER)
        return command_defer(session, rest);

    const struct axis_setup *setup = &driver->setup[request.axis];
    const struct axis_state *state = &driver->state.axes[request.axis];
    int32_t end = up ? setup->max : setup->min;
    if (state->certainty == POSITION_UNKNOWN && setup->limited) {
        /* The travel lies somewhere around here, and no further off than its own length. */
        int64_t reach = state->position + (up ? 1 : -1) * ((int64_t)setup->max - setup->min);
        end = (int32_t)CLAMP(reach, -STEPS_LIMIT, STEPS_LIMIT);
    }
    if (up ? state->position >= end : state->position <= end)
        return error_raise(error, ERROR_TRAVEL, "%s is at the end of its travel", words[0]);
    if (bounded && length < llabs((long long)end - state->position))
        end = state->position + (up ? length : -length);
    for (int axis = 0; axis < MAX_AXES; axis++)
        request.target[axis] = axis == request.axis ? end : driver->state.axes[axis].position;
    return command_hold(session, request, bounded, error);
}

static bool run_release(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words, (void)error;
    command_release(session);
    return true;
}

static bool run_zero(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    bool across = command_flag(&count, words, "--diameter");
    unsigned axes = count ? 0 : AXIS_BIT(protocol_axis_count(driver->protocol)) - 1;
    int32_t stated[MAX_AXES] = {0};

    for (int i = 0, axis; i < count; i++) {
        if (!command_axis(session, words[i], &axis, error))
            return false;
        axes |= AXIS_BIT(axis);
        if (i + 1 < count && strpbrk(words[i + 1], "0123456789") &&
            !command_steps(session, axis, words[++i], &stated[axis], error))
            return false;
    }
    if (across && !(driver->protocol->abilities & CAN_TURN && stated[0]))
        return error_set(error, "--diameter is for x on a lathe, as in :zero x %s --diameter",
                         lengths_either("25mm", "1in"));
    stated[0] /= across ? 2 : 1;
    return command_zero(session, axes, stated, error);
}

static bool run_tool(struct session *session, int count, char **words, struct error *error)
{
    struct request request = {.kind = REQUEST_TOOL};

    (void)count;
    if (!command_switch(words[0], &request.tool.on, error))
        return false;
    request.tool.on ^=
        text_same(words[0], "up") || text_same(words[0], "down"); /* down is at work */
    return command_request(session, request, error);
}

static bool run_stop(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words, (void)error;
    session_stop(session);
    return !session_is_scripted(session) || command_await(session, wait_for_rest);
}

static bool set_deadline(struct session *session, const char *word, struct error *error)
{
    double seconds;

    if (!command_number(word, 0, 1e7, &seconds, error))
        return false;
    command_limit(session, clock_from_seconds(seconds));
    return true;
}

static bool run_wait(struct session *session, int count, char **words, struct error *error)
{
    return (!count || set_deadline(session, words[0], error)) &&
           command_await(session, wait_for_rest);
}

static bool run_sleep(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    return set_deadline(session, words[0], error) && command_await(session, wait_for_deadline);
}

static bool run_increment(struct session *session, int count, char **words, struct error *error)
{
    struct length length;
    int32_t steps;

    (void)count;
    if (!lengths_read(session_settings(session), words[0], &length, error) ||
        !command_steps(session, 0, words[0], &steps, error))
        return false;
    if (length.value <= 0)
        return error_set(error, "the increment must be above 0");
    session_set_increment(session, length);
    return true;
}

const struct command motion_commands[] = {
    {"axis", "[AXIS]", "select an axis, or the next one", 0, 1, WHEN_DUE, run_axis, 0},
    {"jog", "AXIS LENGTH...", "move by a length: x +100, or x 1mm y -0.5in", 2, 6, WHEN_FREE,
     run_jog, CAN_MOVE},
    {"goto", "X Y | AXIS LENGTH...", "move to a position, from the work zero", 1, 6, WHEN_FREE,
     run_goto, CAN_MOVE},
    {"zero", "[AXIS [LENGTH]...]", "make this position the work zero, or state it: x 12mm", 0, 6,
     WHEN_AT_REST, run_zero, CAN_MOVE},
    {"hold", "AXIS +|- [LENGTH]", "run until :release, as a held jog key does", 2, 3, WHEN_FREE,
     run_hold, CAN_MOVE},
    {"release", "", "end a :hold", 0, 0, WHEN_TYPED, run_release, CAN_MOVE},
    {"increment", "LENGTH", "how far a tap on a jog key moves", 1, 1, WHEN_TYPED, run_increment,
     CAN_MOVE},
    {"tool", "on|off", "lower or lift the tool, or switch the spindle", 1, 1, WHEN_AT_REST,
     run_tool, CAN_DRILL | CAN_CUT | CAN_TURN},
    {"wait", "[SECONDS]", "wait until all is at rest; fail after SECONDS", 0, 1, WHEN_READY,
     run_wait, 0},
    {"sleep", "SECONDS", "let machine time pass", 1, 1, WHEN_DUE, run_sleep, 0},
    {"stop", "", "stop all, ahead of anything that waits", 0, 0, WHEN_TYPED, run_stop, 0},
    {0},
};
