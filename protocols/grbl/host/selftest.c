/* What is wrong with the link or the machine, in plain words. */
#include <math.h>

#include "base/lengths.h"
#include "protocols/grbl/host/host.h"

#define NUDGE_MM 1.0
#define STOCK_SCALE 250

static void report_findings(struct grbl *grbl)
{
    struct driver *driver = &grbl->base;
    const struct axis_setup *setup = driver->setup;

    driver_say(driver, EVENT_OUTPUT, "line: answers in %.1f ms; %lu damaged lines so far",
               clock_seconds(driver->state.round_trip) * 1000, driver->state.errors);
    driver_say(driver, EVENT_OUTPUT, "firmware: %s", driver->state.identity);
    if (grbl->facts.receive_size)
        driver_say(driver, EVENT_OUTPUT, "buffers: %d bytes, %d moves", grbl->facts.receive_size,
                   grbl->facts.planner_size);
    driver_say(driver, EVENT_OUTPUT, "steps a mm: x %g, y %g, z %g%s", setup[0].steps_per_mm,
               setup[1].steps_per_mm, setup[2].steps_per_mm,
               grbl->facts.has_setting[GRBL_STEPS_PER_MM] ? "" : ", from the machine file");
    driver_say(driver, EVENT_OUTPUT, "state: %s%s", grbl_state_name(grbl->status.state),
               grbl->status.state == GRBL_ALARM ? "; :home or :unlock ends it" : "");
    for (int pin = 0; pin < GRBL_INPUTS; pin++)
        if (grbl->status.inputs >> pin & 1)
            driver_say(driver, EVENT_OUTPUT, "%s is active: if nothing touches it, check its %s",
                       grbl_pins[pin].name,
                       pin < GRBL_AXES         ? "wires and $5"
                       : pin == GRBL_PIN_PROBE ? "wires and $6"
                                               : "wires");
}

static void say(struct grbl *grbl, bool is_so, const char *text)
{
    if (is_so)
        driver_say(&grbl->base, EVENT_OUTPUT, "%s", text);
}

static bool is_set(const struct grbl *grbl, int setting, double value)
{
    return grbl->facts.has_setting[setting] && grbl->facts.settings[setting] == value;
}

/* The steps of the manual's list for a first power-up that need no motor. */
static void check_settings(struct grbl *grbl)
{
    bool stock = true, soft = false;

    for (int axis = 0; axis < GRBL_AXES; axis++) {
        stock &= is_set(grbl, GRBL_STEPS_PER_MM + axis, STOCK_SCALE);
        soft |= grbl_soft_limited(grbl, axis);
    }
    say(grbl, !grbl->status.inputs,
        "inputs: none is active; hold each switch and the probe closed, and test again");
    say(grbl, stock,
        "scale: $100 to $102 are the firmware's presets; see that they fit the screws");
    say(grbl, !soft && is_set(grbl, GRBL_HARD_LIMITS, 0),
        "limits: $20 and $21 are off, so the controller stops at no end of the travel");
    say(grbl, grbl->base.dynamics.laser, "laser: $32 is on, so a jog under M3 burns");
    say(grbl, grbl->base.state.tool, "spindle: it is on; :tool off stops it");
    for (int i = 0; i < GRBL_STARTUP_LINES; i++)
        if (course_starts_something(grbl->facts.startup[i]))
            driver_say(&grbl->base, EVENT_OUTPUT,
                       "start-up: $N%d starts the machine after each stop", i);
}

/* Each axis goes out and back; z only upward. */
static void nudge(struct grbl *grbl, int axis, bool back)
{
    static const char *const ways[GRBL_AXES][2] = {
        {"left", "right"}, {"toward you", "away from you"}, {"down", "up"}};
    const struct axis_setup *setup = &grbl->base.setup[axis];
    int32_t here = grbl->base.state.axes[axis].position;
    double step = ceil(NUDGE_MM * setup->steps_per_mm), out = here + step;

    if (back) {
        grbl_go_axis(grbl, axis, grbl->progress.start, AS_JOG, 0);
        return;
    }
    if (out > setup->max)
        out = axis == GRBL_Z || here - step < setup->min ? here : here - step;
    /* Only the travel can say which end a closed switch is at. */
    if (grbl->status.inputs >> axis & 1 && here + step <= setup->max && here - step >= setup->min) {
        driver_say(&grbl->base, EVENT_OUTPUT, "%c: not moved, since its limit switch is closed",
                   grbl->base.protocol->axes[axis]);
        out = here;
    }
    grbl->progress.start = here;
    if (out != here)
        driver_say(&grbl->base, EVENT_OUTPUT,
                   "%c: the bit should go %s %s, and back; if not, see $3 and $%d",
                   grbl->base.protocol->axes[axis],
                   lengths_in(lengths_printed(), "%g mm", 1.0).text, ways[axis][out > here],
                   GRBL_STEPS_PER_MM + axis);
    grbl_go_axis(grbl, axis, (int32_t)out, AS_JOG, 0);
}

void grbl_run_selftest(struct grbl *grbl, const struct request *request)
{
    struct progress *progress = &grbl->progress;
    int move = progress->stage - 2;

    if (progress->stage == 0) {
        progress->since = grbl->now;
        grbl_ask_afresh(grbl);
    } else if (progress->stage == 1 && grbl->talk.heard_at <= progress->since) {
        return;
    } else if (progress->stage == 1) {
        report_findings(grbl);
        check_settings(grbl);
        say(grbl, !request->selftest.moves,
            "next: with the motors on and the spindle unplugged, :selftest --move");
    } else if (move < 2 * GRBL_AXES) {
        nudge(grbl, move / 2, move % 2);
    } else {
        driver_say(&grbl->base, EVENT_OUTPUT,
                   "moves: the count went out and back; Grbl cannot tell whether the motors did");
    }
    if (progress->stage++ == (request->selftest.moves ? 2 + 2 * GRBL_AXES : 1))
        grbl_finish(grbl);
}
