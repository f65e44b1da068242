#include "panels/jog_keys.h"

#include <stdio.h>

#include "base/mem.h"
#include "console/command.h"

#define TAP_KEEPS SECOND /* a tap that could not start by then is forgotten */
#define LONG_TAP                                                                                   \
    (700 * MILLISECOND) /* it may still be under way when its key proves to be held                \
                         */

struct direction {
    int key, axis, sign;
};

static const struct direction *direction_of(const struct console *console, int key)
{
    static const struct direction directions[] = {
        {K_RIGHT, 0, 1}, {K_LEFT, 0, -1},   {K_UP, 1, 1},
        {K_DOWN, 1, -1}, {K_PAGE_UP, 2, 1}, {K_PAGE_DOWN, 2, -1},
    };

    for (size_t i = 0; i < COUNT_OF(directions); i++)
        if (directions[i].key == key &&
            directions[i].axis < protocol_axis_count(console->machine.protocol))
            return &directions[i];
    return NULL;
}

int32_t jog_keys_steps(const struct console *console, int axis)
{
    struct error unused;
    int32_t steps = 1;

    length_to_steps(console->increment, console_driver(console)->setup[axis].steps_per_mm, &steps,
                    &unused);
    return MAX_OF(steps, 1);
}

/* A command that had to wait would start a move later, when the user no longer expects one. */
static bool must_wait(const struct console *console, int axis)
{
    struct error unused;

    if (!console_idle(console) || console_driver(console)->state.link == LINK_CONNECTING)
        return true;
    return console_ready(console) &&
           !(job_active(console->job) && console->job->phase != JOB_ASKING) &&
           command_rest(console, AXIS_BIT(axis), &unused) == WAIT_MORE;
}

static void tap(struct console *console, const struct direction *way)
{
    const struct driver *driver = console_driver(console);
    const struct axis_setup *setup = &driver->setup[way->axis];
    const struct axis_state *state = &driver->state.axes[way->axis];
    int64_t steps = jog_keys_steps(console, way->axis);
    int64_t room =
        way->sign * ((int64_t)(way->sign > 0 ? setup->max : setup->min) - state->position);

    /* The last tap before a limit goes as far as the limit. */
    if (room > 0 && state->certainty != POSITION_UNKNOWN)
        steps = MIN_OF(steps, room);

    /* A :release ends a :hold, but not a :jog. */
    bool is_long = driver->protocol->move_time(driver, way->axis, (int32_t)steps) > LONG_TAP;
    console_enterf(console, is_long ? ":hold %c %c %lld" : ":jog %c %c%lld",
                   driver->protocol->axes[way->axis], way->sign > 0 ? '+' : '-', (long long)steps);
}

static void let_go(struct jog_keys *jog, struct console *console)
{
    if (jog->holding && console->machine.protocol->abilities & CAN_MOVE)
        console_enter(console, ":release", 0);
    jog->holding = jog->hold_waits = false;
}

static void apply(struct jog_keys *jog, struct console *console, enum held_change change, nanos now)
{
    if (change == HELD_TAP || change == HELD_END)
        let_go(jog, console);
    if (change == HELD_TAP) {
        jog->waiting_tap = jog->held.code;
        jog->tapped = now;
    } else if (change == HELD_BEGIN) {
        console_enter(console, ":release", 0); /* the key takes over from a long tap */
        jog->waiting_tap = 0;
        jog->hold_waits = true;
    }
    if (now - jog->tapped > TAP_KEEPS)
        jog->waiting_tap = 0;

    const struct direction *way =
        direction_of(console, jog->hold_waits ? jog->held.code : jog->waiting_tap);
    if (!way || must_wait(console, way->axis))
        return;
    if (jog->hold_waits)
        console_enterf(console, ":hold %c %c", console->machine.protocol->axes[way->axis],
                       way->sign > 0 ? '+' : '-');
    else
        tap(console, way);
    jog->holding = jog->hold_waits;
    jog->hold_waits = false;
    jog->waiting_tap = 0;
}

bool jog_keys_take(struct jog_keys *jog, struct console *console, struct key key,
                   bool tells_releases)
{
    nanos now = clock_now();

    if (!direction_of(console, key.code))
        return false;
    apply(jog, console, held_key_event(&jog->held, key, tells_releases, now), now);
    return true;
}

void jog_keys_tick(struct jog_keys *jog, struct console *console)
{
    nanos now = clock_now();

    apply(jog, console, held_key_tick(&jog->held, now), now);
}

nanos jog_keys_due(const struct jog_keys *jog)
{
    return held_key_due(&jog->held);
}

void jog_keys_cancel(struct jog_keys *jog, struct console *console)
{
    held_key_cancel(&jog->held, clock_now());
    jog->waiting_tap = 0;
    let_go(jog, console);
}

void jog_keys_change_increment(struct console *console, int direction)
{
    static const char *const metric[] = {"1", "0.01mm", "0.1mm", "1mm", "10mm", "50mm"};
    static const char *const imperial[] = {"1", "0.001in", "0.01in", "0.05in", "0.1in", "1in"};
    const char *const *ladder = console->unit == UNIT_INCH ? imperial : metric;
    int32_t now = jog_keys_steps(console, 0), steps;
    int count = (int)COUNT_OF(metric);
    struct error unused;

    for (int i = direction > 0 ? 0 : count - 1; i >= 0 && i < count; i += direction) {
        if (command_steps(console, 0, ladder[i], &steps, &unused) && steps > 0 &&
            (direction > 0 ? steps > now : steps < now)) {
            console_enterf(console, ":increment %s", ladder[i]);
            return;
        }
    }
}

void jog_keys_describe(const struct console *console, char *text, size_t size)
{
    struct length length = console->increment;
    const char *steps = length.value == 1 ? "step" : "steps";

    snprintf(text, size, "%.10g %s", length.value,
             length.unit == UNIT_MM     ? "mm"
             : length.unit == UNIT_INCH ? "in"
                                        : steps);
}
