#include "machine/position.h"

#include <string.h>

#include "base/mem.h"

enum certainty position_certainty(const struct position *position, const struct driver *driver,
                                  int axis)
{
    if (driver->state.link != LINK_READY || position->carrying || driver->doubted & PLANE_AXES)
        return POSITION_UNKNOWN;
    return driver->state.axes[axis].certainty;
}

bool position_check(const struct position *position, const struct driver *driver,
                    struct error *error)
{
    for (int axis = 0; driver->protocol->axes[axis]; axis++)
        if (position_certainty(position, driver, axis) == POSITION_UNKNOWN)
            return error_raise(error, ERROR_POSITION_UNKNOWN,
                               "the position is unknown: jog to the work zero, then :zero");
    return true;
}

void position_lose(struct position *position, struct driver *driver, const int32_t *zero)
{
    position->has_lost_zero = true;
    memcpy(position->lost_zero, zero, sizeof position->lost_zero);
    driver_control(driver, CONTROL_DOUBT, (int)(driver->doubted | PLANE_AXES), driver->now);
}

void position_vouch(struct driver *driver)
{
    if (driver->doubted)
        driver_control(driver, CONTROL_DOUBT, 0, driver->now);
}

void position_plan_zero(const struct position *position, const struct driver *driver, unsigned axes,
                        const int32_t stated[MAX_AXES], struct request *declare,
                        struct request *origin)
{
    *declare = (struct request){.kind = REQUEST_DECLARE};
    *origin = (struct request){.kind = REQUEST_ORIGIN, .axes = axes};
    for (int axis = 0; axis < MAX_AXES; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        bool lost = axes & AXIS_BIT(axis) && state->certainty == POSITION_UNKNOWN;
        int32_t old =
            position->has_lost_zero && axis < 2 ? position->lost_zero[axis] : state->origin;
        /* A lathe that stalled doubts its position, until the user has checked it. */
        bool doubted =
            state->certainty == POSITION_ESTIMATED && driver->protocol->abilities & CAN_TURN;

        /* After a reset the user jogs back to the old work zero, which puts the travel back too. */
        int64_t here = lost ? (int64_t)old + stated[axis] : state->position;
        declare->target[axis] = (int32_t)CLAMP(here, -INT32_MAX, INT32_MAX);
        origin->target[axis] = (int32_t)CLAMP(here - stated[axis], -INT32_MAX, INT32_MAX);
        declare->axes |= lost || doubted ? axes & AXIS_BIT(axis) : 0;
    }
}

void position_follow(struct position *position, const struct driver *driver,
                     const struct request *request)
{
    enum request_kind kind = request->kind;

    for (int axis = 0; axis < MAX_AXES; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        int64_t rest = (int64_t)position->rest[axis] + request->target[axis] - state->position;

        if (kind == REQUEST_DECLARE && request->axes & AXIS_BIT(axis))
            position->rest[axis] = (int32_t)CLAMP(rest, -STEPS_LIMIT, STEPS_LIMIT);
        if (!position->watching)
            position->zeroing.before[axis] = state->origin;
    }
    if (!position->watching)
        position->zeroing.system = driver->state.offsets.system;
    /* What a probe or a typed line does to the work zero shows only afterwards. */
    position->watching |= kind == REQUEST_ORIGIN || kind == REQUEST_ACTION || kind == REQUEST_LINE;
    position->zeroing.axes |= kind == REQUEST_ORIGIN ? request->axes : 0;
    position->typed |= kind == REQUEST_LINE;
    position->moved |= kind != REQUEST_REFRESH && kind != REQUEST_ORIGIN &&
                       (kind != REQUEST_SELFTEST || request->selftest.moves);
}

struct zeroing position_tend(struct position *position, const struct driver *driver)
{
    struct zeroing zeroing = position->zeroing;

    if (!position->moved && driver_at_rest(driver)) {
        position->traced = true;
        for (int axis = 0; axis < MAX_AXES; axis++)
            position->rest[axis] = driver->state.axes[axis].position;
    }
    position->has_lost_zero &= driver->doubted || driver->queued;
    if (!position->watching || driver->queued)
        return (struct zeroing){0};

    /* Choosing another work system sets no zero. */
    for (int axis = 0; axis < MAX_AXES && driver->state.offsets.system == zeroing.system; axis++)
        zeroing.axes |=
            driver->state.axes[axis].origin != zeroing.before[axis] ? AXIS_BIT(axis) : 0;
    position->zeroed |= zeroing.axes;
    position->watching = false;
    position->zeroing.axes = 0;
    return zeroing;
}

void position_begin_job(struct position *position)
{
    position->zeroed = 0;
    position->typed = position->moved = position->traced = false;
}

void position_carry(struct position *position, const struct driver *driver, bool link_stays)
{
    position->link_stayed = link_stays && (position->link_stayed || !position->carrying) &&
                            driver->state.link != LINK_LOST;
    if (position->carrying || driver->state.link == LINK_CONNECTING)
        return;
    position->carrying = true;
    position->carried = driver->state;
}

bool position_restore(struct position *position, struct driver *driver)
{
    const struct machine_state *old = &position->carried, *now = &driver->state;
    struct request declare = {.kind = REQUEST_DECLARE, .tag = OWN_TAG};
    struct request origin = {.kind = REQUEST_ORIGIN, .tag = OWN_TAG};
    unsigned unknown = 0;
    bool counted = false;
    struct error unused; /* the position is then unknown */

    position->carrying = false;
    if (!(driver->protocol->abilities & CAN_MOVE))
        return true;
    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        const struct axis_state *was = &old->axes[axis], *is = &now->axes[axis];
        declare.target[axis] = was->position;
        declare.axes |= was->position != is->position ? AXIS_BIT(axis) : 0;
        origin.target[axis] = was->origin;
        origin.axes |= was->origin != is->origin ? AXIS_BIT(axis) : 0;
        unknown |= was->certainty == POSITION_UNKNOWN ? AXIS_BIT(axis) : 0;
        counted |= was->position != 0;
    }

    /* With no boot id to go by, the old driver did the counting, and the new one is told. */
    bool same_boot = !old->boot_id || position->link_stayed ||
                     (old->boot_id == now->boot_id && now->boot_id_source == BOOT_ID_READ);
    bool kept = same_boot || !counted;
    /* Where the controller stores the work zero, it has stayed, and moves with what is declared. */
    if (now->offsets.system_count)
        origin.axes = 0;
    declare.axes &=
        !old->boot_id || (position->link_stayed && now->offsets.system_count) ? ~unknown : 0;
    if (!kept || (declare.axes && !driver_submit(driver, &declare, &unused)) ||
        (origin.axes && !driver_submit(driver, &origin, &unused)))
        unknown |= PLANE_AXES;
    if (unknown)
        driver_control(driver, CONTROL_DOUBT, (int)unknown, driver->now);
    return kept;
}
