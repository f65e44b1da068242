#include "panels/jog_keys.h"

#include <stdio.h>

#include "base/mem.h"
#include "commands/command.h"

#define TAP_KEEPS SECOND      /* a tap that could not start by then is forgotten */
#define LONG_TAP FIRST_REPEAT /* it may still be under way when its key proves to be held */

struct direction {
    int key, axis, sign;
};

static const struct direction *direction_of(const struct session *session, int key)
{
    static const struct direction directions[] = {
        {K_RIGHT, 0, 1}, {K_LEFT, 0, -1},   {K_UP, 1, 1},
        {K_DOWN, 1, -1}, {K_PAGE_UP, 2, 1}, {K_PAGE_DOWN, 2, -1},
    };

    for (size_t i = 0; i < COUNT_OF(directions); i++)
        if (directions[i].key == key &&
            directions[i].axis < protocol_axis_count(session_protocol(session)))
            return &directions[i];
    return NULL;
}

int32_t jog_keys_steps(const struct session *session, int axis)
{
    struct error unused;
    int32_t steps = 1;

    length_to_steps(session_increment(session), session_driver(session)->setup[axis].steps_per_mm,
                    &steps, &unused);
    return MAX_OF(steps, 1);
}

/* A command that had to wait would start a move later, when the user no longer expects one. */
static bool must_wait(const struct session *session, int axis)
{
    struct error unused;

    if (!session_idle(session) || session_driver(session)->state.link == LINK_CONNECTING)
        return true;
    return session_ready(session) &&
           !(job_active(session_job(session)) && session_job(session)->phase != JOB_ASKING) &&
           command_rest(session, AXIS_BIT(axis), &unused) == WAIT_MORE;
}

static void tap(struct session *session, const struct direction *way)
{
    const struct driver *driver = session_driver(session);
    const struct axis_setup *setup = &driver->setup[way->axis];
    const struct axis_state *state = &driver->state.axes[way->axis];
    int64_t steps = jog_keys_steps(session, way->axis);
    int64_t room =
        way->sign * ((int64_t)(way->sign > 0 ? setup->max : setup->min) - state->position);

    /* The last tap before a limit goes as far as the limit. */
    if (room > 0 && state->certainty != POSITION_UNKNOWN)
        steps = MIN_OF(steps, room);

    /* A :release ends a :hold, but not a :jog. */
    bool is_long = driver->protocol->move_time(driver, way->axis, (int32_t)steps) > LONG_TAP;
    session_enterf(session, is_long ? ":hold %c %c %lldsteps" : ":jog %c %c%lldsteps",
                   driver->protocol->axes[way->axis], way->sign > 0 ? '+' : '-', (long long)steps);
}

static void let_go(struct jog_keys *jog, struct session *session)
{
    if (jog->holding && session_protocol(session)->abilities & CAN_MOVE)
        session_enter(session, ":release", 0);
    jog->holding = jog->hold_waits = false;
}

static void apply(struct jog_keys *jog, struct session *session, enum held_change change, nanos now)
{
    if (change == HELD_TAP || change == HELD_END)
        let_go(jog, session);
    if (change == HELD_TAP) {
        jog->waiting_tap = jog->held.code;
        jog->tapped = now;
    } else if (change == HELD_BEGIN) {
        session_enter(session, ":release", 0); /* the key takes over from a long tap */
        jog->waiting_tap = 0;
        jog->hold_waits = true;
    }
    if (now - jog->tapped > TAP_KEEPS)
        jog->waiting_tap = 0;

    const struct direction *way =
        direction_of(session, jog->hold_waits ? jog->held.code : jog->waiting_tap);
    if (!way || must_wait(session, way->axis))
        return;
    if (jog->hold_waits)
        session_enterf(session, ":hold %c %c", session_protocol(session)->axes[way->axis],
                       way->sign > 0 ? '+' : '-');
    else
        tap(session, way);
    jog->holding = jog->hold_waits;
    jog->hold_waits = false;
    jog->waiting_tap = 0;
}

bool jog_keys_take(struct jog_keys *jog, struct session *session, struct key key,
                   bool tells_releases)
{
    nanos now = clock_now();

    if (!direction_of(session, key.code))
        return false;
    apply(jog, session, held_key_event(&jog->held, key, tells_releases, now), now);
    return true;
}

void jog_keys_tick(struct jog_keys *jog, struct session *session)
{
    nanos now = clock_now();

    apply(jog, session, held_key_tick(&jog->held, now), now);
}

nanos jog_keys_due(const struct jog_keys *jog)
{
    return held_key_due(&jog->held);
}

void jog_keys_cancel(struct jog_keys *jog, struct session *session)
{
    held_key_cancel(&jog->held, clock_now());
    jog->waiting_tap = 0;
    let_go(jog, session);
}

void jog_keys_change_increment(struct session *session, int direction)
{
    static const char *const metric[] = {"1steps", "0.01mm", "0.1mm", "1mm", "10mm", "50mm"};
    static const char *const imperial[] = {"1steps", "0.001in", "0.01in", "0.05in", "0.1in", "1in"};
    const char *const *ladder = lengths_shown() == UNIT_INCH ? imperial : metric;
    int32_t now = jog_keys_steps(session, 0), steps;
    int count = (int)COUNT_OF(metric);
    struct error unused;

    for (int i = direction > 0 ? 0 : count - 1; i >= 0 && i < count; i += direction) {
        if (command_steps(session, 0, ladder[i], &steps, &unused) && steps > 0 &&
            (direction > 0 ? steps > now : steps < now)) {
            session_enterf(session, ":increment %s", ladder[i]);
            return;
        }
    }
}

void jog_keys_describe(const struct session *session, char *text, size_t size)
{
    struct length length = session_increment(session);

    if (length.unit == UNIT_STEPS)
        snprintf(text, size, "%.10g step%s", length.value, length.value == 1 ? "" : "s");
    else
        snprintf(text, size, "%s", SHOWN("%.10g mm", length_mm(length)));
}
