/* The spindle, and holes. Heights count from the work zero of z, which is the top of the work. */
#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "protocols/grbl/host/host.h"

#define CONFIRMATIONS (200 * MILLISECOND) /* the reports that end each line of a hole */

static int32_t height_of(const struct grbl *grbl, double mm_above_zero)
{
    return grbl_whole_steps(grbl->base.state.axes[GRBL_Z].origin +
                            mm_above_zero * grbl->base.setup[GRBL_Z].steps_per_mm);
}

static int32_t safe_height(const struct grbl *grbl)
{
    return height_of(grbl, grbl_number(grbl, "drill.safe_mm"));
}

static int32_t bottom(const struct grbl *grbl)
{
    return height_of(grbl, -grbl_number(grbl, "drill.depth_mm"));
}

static int32_t sunk_bottom(const struct grbl *grbl, const struct request *request)
{
    return (int32_t)CLAMP((int64_t)bottom(grbl) - request->drill.deeper,
                          grbl->base.setup[GRBL_Z].min, safe_height(grbl));
}

bool grbl_check_drill(const struct grbl *grbl, struct error *error)
{
    const struct axis_setup *setup = &grbl->base.setup[GRBL_Z];

    if (grbl->base.state.axes[GRBL_Z].certainty == POSITION_UNKNOWN)
        return error_set(error, "the height is unknown: :touch, or :zero z on the board");
    if (safe_height(grbl) > setup->max || bottom(grbl) < setup->min)
        return error_set(error,
                         "z cannot reach %s above its work zero and %s below: :touch, or "
                         ":zero z on the board",
                         SHOWN("%g mm", grbl_number(grbl, "drill.safe_mm")),
                         SHOWN("%g mm", grbl_number(grbl, "drill.depth_mm")));
    return true;
}

nanos grbl_drill_time(const struct driver *driver)
{
    const struct grbl *grbl = (const struct grbl *)driver;
    double mm = grbl_number(grbl, "drill.safe_mm") + grbl_number(grbl, "drill.depth_mm");
    double feed = grbl_number(grbl, "drill.feed_mm_min") * grbl->overrides.wanted[OVERRIDE_FEED] /
                  100 / SECONDS_A_MINUTE;
    double rapid = grbl_top_speed(grbl, GRBL_Z) * grbl->overrides.wanted[OVERRIDE_RAPIDS] / 100;

    return clock_from_seconds(grbl_move_seconds(grbl, GRBL_Z, mm, feed) +
                              grbl_move_seconds(grbl, GRBL_Z, mm, rapid)) +
           CONFIRMATIONS;
}

void grbl_lift(struct grbl *grbl)
{
    int32_t height = MIN_OF(safe_height(grbl), grbl->base.setup[GRBL_Z].max);

    if (grbl->base.state.axes[GRBL_Z].position < height)
        grbl_go_axis(grbl, GRBL_Z, height, AS_RAPID, 0);
}

/* The position is confirmed before the plunge, and the depth before the way up. */
void grbl_run_drill(struct grbl *grbl, const struct request *request)
{
    int32_t over[GRBL_AXES] = {request->target[0], request->target[1],
                               grbl->base.state.axes[GRBL_Z].position};
    struct error error;

    switch (grbl->progress.stage++) {
    case 0:
        if (grbl_check_drill(grbl, &error)) /* z may have a new work zero since it was queued */
            grbl_lift(grbl);
        else
            grbl_refuse(grbl, "%s", error.text);
        break;
    case 1:
        grbl_go(grbl, over, AS_RAPID, 0);
        break;
    case 2:
        grbl_go_axis(grbl, GRBL_Z, safe_height(grbl), AS_RAPID, 0);
        break;
    case 3:
        grbl->bit_down = true;
        grbl_go_axis(grbl, GRBL_Z, sunk_bottom(grbl, request), AS_FEED,
                     grbl_number(grbl, "drill.feed_mm_min"));
        break;
    case 4:
        if (request->drill.dwell)
            grbl_send_order(grbl, "G4P%.3f", clock_seconds(request->drill.dwell));
        break;
    case 5:
        grbl_lift(grbl);
        break;
    default:
        grbl->bit_down = false;
        grbl_finish(grbl);
    }
}

static void switch_spindle(struct grbl *grbl, bool on)
{
    double rpm = grbl_number(grbl, "spindle.rpm");

    if (on)
        grbl_send_order(grbl, "M3S%.0f", rpm > 0 ? rpm : grbl_setting(grbl, GRBL_TOP_RPM, 1000));
    else
        grbl_send_order(grbl, "M5");
    grbl_survey_open(grbl, SURVEY_PARSER);
}

static bool confirm(struct grbl *grbl, bool is_so, const char *what)
{
    if (!is_so)
        grbl_abort(grbl, "the %s did not switch: its line was damaged on the way", what);
    return is_so;
}

static void run_spindle(struct grbl *grbl, bool on, bool lifts)
{
    double wait = grbl_number(grbl, "spindle.start_ms") / 1000;

    switch (grbl->progress.stage++) {
    case 0:
        if (lifts)
            grbl_lift(grbl);
        break;
    case 1:
        switch_spindle(grbl, on);
        break;
    case 2:
        if (confirm(grbl, grbl->course.modes.spindle == (on ? M3 : M5), "spindle") && on &&
            wait > 0 && !grbl->base.dynamics.laser)
            grbl_send_order(grbl, "G4P%.3f", wait);
        break;
    default:
        grbl_finish(grbl);
    }
}

void grbl_run_tool(struct grbl *grbl, const struct request *request)
{
    run_spindle(grbl, request->tool.on, request->tool.spindle);
}

void grbl_run_pin(struct grbl *grbl, const struct request *request)
{
    if (request->pin.index == PIN_SPINDLE) {
        run_spindle(grbl, request->pin.on, false);
    } else if (grbl->progress.stage++ == 0) {
        grbl_send_order(grbl, "M%d", request->pin.on ? 8 : 9);
        grbl_survey_open(grbl, SURVEY_PARSER);
    } else if (confirm(grbl, grbl->course.modes.coolant == request->pin.on, "coolant")) {
        grbl_finish(grbl);
    }
}
