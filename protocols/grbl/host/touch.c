/* Carrying out the steps of a touch plan, and what follows from its contacts. */
#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "protocols/grbl/host/host.h"

enum { BEGINS, STEPS, STORES }; /* a request's stages */
enum { PASS_NONE, PASS_FAST, PASS_BACK, PASS_SLOW, PASS_MISSED, PASS_ENDS };

static int32_t position_of(const struct grbl *grbl, int axis)
{
    return grbl->base.state.axes[axis].position;
}

static char name_of(const struct grbl *grbl, int axis)
{
    return grbl->base.protocol->axes[axis];
}

/* An axis that is beyond its travel may stay there. */
static int32_t within_travel(const struct grbl *grbl, int axis, int64_t target)
{
    const struct axis_setup *setup = &grbl->base.setup[axis];
    int32_t here = position_of(grbl, axis);

    return (int32_t)CLAMP(target, MIN_OF(setup->min, here), MAX_OF(setup->max, here));
}

/* probe.back_mm from the latest contact toward `end`, and no further. */
static int32_t beside_contact(const struct grbl *grbl, int axis, int32_t end)
{
    int32_t contact = grbl->touch.contacts[axis][0];
    double most = ceil(grbl_number(grbl, "probe.back_mm") * grbl->base.setup[axis].steps_per_mm);

    return contact + (int32_t)CLAMP((double)end - contact, -most, most);
}

static void probe_toward(struct grbl *grbl, int axis, int32_t target, bool slowly)
{
    double feed = grbl_number(grbl, "probe.feed_mm_min");

    grbl_go_axis(grbl, axis, target, AS_PROBE_TOWARD,
                 slowly ? fmin(feed, grbl_number(grbl, "probe.slow_mm_min")) : feed);
}

static void fail_missed(struct grbl *grbl, const struct touch_step *step)
{
    double steps = fabs((double)grbl->probe.target[step->axis] - grbl->probe.from[step->axis]);

    if (grbl->probe.from[step->axis] != grbl->touch.from)
        grbl_refuse(grbl, "the probe touched, but not when it came again slowly: check its wires, "
                          "and that the work is held");
    else
        grbl_refuse(
            grbl,
            "the probe made no contact within %s: jog nearer, and check that the clip "
            "is on the bit",
            SHOWN("%g mm", round(steps / grbl->base.setup[step->axis].steps_per_mm * 100) / 100));
}

static void end_pass(struct grbl *grbl, const struct touch_step *step)
{
    struct touch *touch = &grbl->touch;
    int axis = step->axis;
    bool found;

    if (!grbl_read_probe(grbl, axis, &found, &touch->contacts[axis][0]))
        return;
    touch->pass = !found ? PASS_MISSED : touch->pass == PASS_FAST ? PASS_BACK : PASS_ENDS;
    grbl_go_axis(grbl, axis, found ? beside_contact(grbl, axis, touch->from) : touch->from,
                 AS_RAPID, 0);
}

static void touch_twice(struct grbl *grbl, const struct touch_step *step)
{
    struct touch *touch = &grbl->touch;
    int axis = step->axis;
    int32_t end = within_travel(grbl, axis, step->target);

    if (touch->pass == PASS_NONE && end == touch->from) {
        grbl_refuse(grbl, "%c is at the end of its travel", name_of(grbl, axis));
    } else if (touch->pass == PASS_NONE) {
        touch->pass = PASS_FAST;
        touch->contacts[axis][1] = touch->contacts[axis][0];
        probe_toward(grbl, axis, end, false);
    } else if (touch->pass == PASS_BACK && grbl_in_contact(grbl)) {
        grbl_refuse(grbl, "the probe stays in contact after it has backed off: look for a chip or "
                          "a short, or raise probe.back_mm");
    } else if (touch->pass == PASS_BACK) {
        touch->pass = PASS_SLOW;
        probe_toward(grbl, axis, beside_contact(grbl, axis, end), true);
    } else if (touch->pass == PASS_MISSED) {
        fail_missed(grbl, step);
    } else {
        end_pass(grbl, step);
    }
}

static void feel(struct grbl *grbl, const struct touch_step *step)
{
    struct touch *touch = &grbl->touch;
    int32_t contact;
    bool found;

    if (touch->pass == PASS_NONE) {
        touch->pass = step->target == touch->from ? PASS_ENDS : PASS_FAST;
        probe_toward(grbl, step->axis, step->target, false);
    } else if (touch->pass == PASS_MISSED) {
        grbl_refuse(grbl,
                    "the probe met something as %c went round the work: start further from it",
                    name_of(grbl, step->axis));
    } else if (grbl_read_probe(grbl, step->axis, &found, &contact)) {
        touch->pass = found ? PASS_MISSED : PASS_ENDS;
        if (found)
            grbl_go_axis(grbl, step->axis, touch->from, AS_RAPID, 0);
    }
}

static void take_step(struct grbl *grbl, const struct touch_step *step)
{
    struct touch *touch = &grbl->touch;
    const int32_t *contacts = touch->contacts[step->axis];
    int64_t target = step->kind == STEP_MIDDLE  ? ((int64_t)contacts[0] + contacts[1]) / 2
                     : step->kind == STEP_CLEAR ? (int64_t)contacts[0] + step->target
                                                : step->target;

    if (touch->pass == PASS_NONE)
        touch->from = position_of(grbl, step->axis);
    if (step->kind > STEP_FEEL) {
        touch->pass = PASS_ENDS;
        grbl_go_axis(grbl, step->axis, within_travel(grbl, step->axis, target), AS_RAPID, 0);
    } else if (touch->pass == PASS_NONE && grbl_in_contact(grbl)) {
        grbl_refuse(grbl,
                    "the probe is in contact already: lift the bit, or check its wires and $6");
    } else {
        (step->kind == STEP_TOUCH ? touch_twice : feel)(grbl, step);
    }
}

static bool check_plan(const struct grbl *grbl, struct error *error)
{
    const struct touch_plan *plan = &grbl->touch.plan;

    for (const struct touch_step *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (step->axis != GRBL_Z && grbl->base.state.tool)
            return error_set(error, "the spindle is on: stop it before the bit touches a side");
        if (step->kind == STEP_FEEL &&
            within_travel(grbl, step->axis, step->target) != step->target)
            return error_set(error, "the way round the work is beyond the travel of %c",
                             name_of(grbl, step->axis));
    }
    return true;
}

static void store_zero(struct grbl *grbl)
{
    struct touch *touch = &grbl->touch;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        touch->zero[axis] =
            grbl_whole_steps(touch->contacts[axis][0] +
                             touch->plan.beyond[axis] * grbl->base.setup[axis].steps_per_mm);
    grbl_store_zero(grbl, touch->plan.zeroes, touch->zero);
}

static void tell_centre(struct grbl *grbl)
{
    struct driver *driver = &grbl->base;
    const int32_t *across = grbl->touch.contacts[1];
    double mm[2];

    for (int axis = 0; axis < 2; axis++)
        mm[axis] = ((double)position_of(grbl, axis) - driver->state.axes[axis].origin) /
                   driver->setup[axis].steps_per_mm;
    driver_say(driver, EVENT_OUTPUT, "%s",
               lengths_in(lengths_printed(), "centre x=%.3fmm y=%.3fmm diameter=%.3fmm", mm[0],
                          mm[1],
                          abs(across[0] - across[1]) / driver->setup[1].steps_per_mm +
                              grbl->touch.plan.tip_mm)
                   .text);
}

static void tell_result(struct grbl *grbl, const struct request *request)
{
    struct driver *driver = &grbl->base;
    const struct touch_plan *plan = &grbl->touch.plan;

    if (request->kind == REQUEST_PROBE) {
        struct event *event = driver_event(driver, EVENT_PROBE);
        event->found = true;
        event->position = grbl->touch.contacts[GRBL_Z][0];
    } else if (request->action.index == ACTION_TOUCH) {
        driver->state.axes[GRBL_Z].certainty = POSITION_REPORTED;
        if (plan->beyond[GRBL_Z] == 0)
            driver_say(driver, EVENT_NOTICE,
                       "the work zero of z is now the surface that was touched");
        else
            driver_say(driver, EVENT_NOTICE, "the work zero of z is now under the plate, %s thick",
                       SHOWN("%.3f mm", fabs(plan->beyond[GRBL_Z])));
    } else if (request->action.index == ACTION_CENTRE) {
        tell_centre(grbl);
    } else {
        driver_say(driver, EVENT_NOTICE, "the work zero of %s is now the %s, for a tip of %s",
                   plan->zeroes == PLANE_AXES ? "x and y"
                   : plan->zeroes == 1        ? "x"
                                              : "y",
                   plan->zeroes == PLANE_AXES ? "corner" : "edge", SHOWN("%.3f mm", plan->tip_mm));
    }
}

void grbl_run_touch(struct grbl *grbl, const struct request *request)
{
    struct touch *touch = &grbl->touch;
    int *stage = &grbl->progress.stage;
    struct error error;

    if (*stage == BEGINS) {
        *touch = (struct touch){0};
        *stage = STEPS;
        grbl_ask_afresh(grbl); /* for the probe input as it is now */
        if (!grbl_plan_touch(grbl, request, &touch->plan, &error) || !check_plan(grbl, &error))
            grbl_refuse(grbl, "%s", error.text);
        return;
    }
    while (*stage == STEPS && !grbl->order.active) {
        if (touch->pass == PASS_ENDS) {
            touch->pass = PASS_NONE;
            touch->step++;
        }
        if (touch->step < touch->plan.count) {
            take_step(grbl, &touch->plan.steps[touch->step]);
        } else {
            *stage = STORES;
            store_zero(grbl);
        }
    }
    if (*stage == STORES && !grbl->order.active &&
        grbl_check_zero(grbl, touch->plan.zeroes, touch->zero)) {
        tell_result(grbl, request);
        grbl_finish(grbl);
    }
}
