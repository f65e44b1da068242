/* Between the controller's millimetres and the panel's steps: scales, travel and speeds. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"

#define HALF_A_DIGIT 0.0005 /* of a setting, or of a length in mm */
#define HALF_A_DIGIT_INCH 0.00005
#define FLOAT_ERROR 1e-6
#define STOCK_RATE 500
#define STOCK_ACCELERATION 10
#define STOCK_DEVIATION 0.01
#define STOCK_ARC_TOLERANCE 0.002

double grbl_setting(const struct grbl *grbl, int number, double otherwise)
{
    return grbl->facts.has_setting[number] ? grbl->facts.settings[number] : otherwise;
}

static bool in_inches(const struct grbl *grbl)
{
    return grbl_setting(grbl, GRBL_REPORT_INCHES, 0) != 0;
}

static double scale_of(const struct grbl *grbl, int axis)
{
    return grbl->base.setup[axis].steps_per_mm;
}

bool grbl_soft_limited(const struct grbl *grbl, int axis)
{
    double on = grbl->facts.family->travel == TRAVEL_BY_AXIS
                    ? grbl->facts.axes[axis][AXIS_SOFT_LIMITS]
                    : grbl_setting(grbl, GRBL_SOFT_LIMITS, 0);

    return on != 0 && grbl_setting(grbl, GRBL_TRAVEL + axis, 0) > 0;
}

int32_t grbl_whole_steps(double steps)
{
    return (int32_t)lround(CLAMP(steps, -STEPS_LIMIT, STEPS_LIMIT));
}

double grbl_reported_mm(const struct grbl *grbl, double length)
{
    return in_inches(grbl) ? length * MM_PER_INCH : length;
}

double grbl_status_mm(const struct grbl *grbl, int axis)
{
    const double *offset = grbl->survey.open ? grbl->reported_offset : grbl->offset;

    return grbl_reported_mm(grbl, grbl->status.position[axis]) +
           (grbl->status.in_work ? offset[axis] : 0);
}

double grbl_mm(const struct grbl *grbl, int axis, int32_t steps)
{
    return ((double)steps - grbl->shift[axis]) / scale_of(grbl, axis);
}

/* How far a reported length may be from the truth. A work position is rounded twice. */
static double report_error(const struct grbl *grbl)
{
    return (in_inches(grbl) ? HALF_A_DIGIT_INCH * MM_PER_INCH : HALF_A_DIGIT) *
           (grbl->status.in_work ? 2.02 : 1.01);
}

int32_t grbl_steps(const struct grbl *grbl, int axis, double mm, int32_t likely)
{
    double scale = scale_of(grbl, axis);
    double doubt = report_error(grbl) + fabs(mm) * (HALF_A_DIGIT / scale + FLOAT_ERROR);

    if (fabs(mm - grbl_mm(grbl, axis, likely)) <= doubt)
        return likely;
    return grbl_whole_steps(round(mm * scale) + grbl->shift[axis]);
}

/* How far from its path a machine may be reported that follows it. */
double grbl_tolerance(const struct grbl *grbl)
{
    double step = 0;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        step = fmax(step, 1 / scale_of(grbl, axis));
    return 2.5 * step + 4 * report_error(grbl);
}

double grbl_top_speed(const struct grbl *grbl, int axis)
{
    double own = settings_number(&grbl->base.settings, grbl->base.protocol->axes[axis], "speed");
    double speed = fmax(grbl_setting(grbl, GRBL_TOP_RATE + axis, STOCK_RATE), 1) / SECONDS_A_MINUTE;

    return own > 0 ? fmin(speed, own / scale_of(grbl, axis)) : speed;
}

double grbl_acceleration(const struct grbl *grbl, int axis)
{
    return fmax(grbl_setting(grbl, GRBL_ACCELERATION + axis, STOCK_ACCELERATION), 0.001);
}

/* From rest to rest, at `speed` mm a second or the axis's top speed, whichever is less. */
double grbl_move_seconds(const struct grbl *grbl, int axis, double mm, double speed)
{
    double acceleration = grbl_acceleration(grbl, axis);
    double peak = fmin(fmin(speed, grbl_top_speed(grbl, axis)), sqrt(mm * acceleration));

    return mm > 0 ? fmin(mm / peak + peak / acceleration, 1e9) : 0;
}

nanos grbl_move_time(const struct driver *driver, int axis, int32_t steps)
{
    const struct grbl *grbl = (const struct grbl *)driver;

    return clock_from_seconds(
        grbl_move_seconds(grbl, axis, steps / scale_of(grbl, axis), INFINITY));
}

void grbl_here(const struct grbl *grbl, int32_t *steps)
{
    for (int axis = 0; axis < GRBL_AXES; axis++)
        steps[axis] = grbl->base.state.axes[axis].position;
}

/* In mm, the lower first. */
static void find_soft_limits(const struct grbl *grbl, int axis, double limits[2])
{
    const struct facts *facts = &grbl->facts;
    double length = grbl_setting(grbl, GRBL_TRAVEL + axis, 0), home = 0, margin = 0;
    bool above_home =
        facts->homes_to_zero && (int)grbl_setting(grbl, GRBL_HOMING_DIRECTIONS, 0) >> axis & 1;

    if (facts->family->travel == TRAVEL_BY_AXIS) {
        home = facts->axes[axis][AXIS_HOME_MM];
        above_home = facts->axes[axis][AXIS_HOMES_UPWARD] == 0;
    } else if (facts->family->travel == TRAVEL_LESS_PULL_OFF &&
               (int)grbl_setting(grbl, GRBL_HARD_LIMITS, 0) & 1) {
        margin = grbl_setting(grbl, GRBL_HOMING_PULL_OFF, 0);
    }
    limits[above_home] = home + (above_home ? length - margin : margin - length);
    limits[!above_home] = facts->homes_to_zero ? home : home - margin;
}

void grbl_take_travel(struct grbl *grbl, int axis)
{
    struct axis_setup *setup = &grbl->base.setup[axis];

    setup_read_travel(&grbl->base.settings, grbl->base.protocol->axes[axis], setup);
    if (!grbl_soft_limited(grbl, axis))
        return;

    double limits[2];
    find_soft_limits(grbl, axis, limits);
    setup->limited = true;
    setup->min =
        grbl_whole_steps(grbl->shift[axis] + ceil(limits[0] * setup->steps_per_mm - FLOAT_ERROR));
    setup->max =
        grbl_whole_steps(grbl->shift[axis] + floor(limits[1] * setup->steps_per_mm + FLOAT_ERROR));
}

static void take_dynamics(struct grbl *grbl)
{
    struct dynamics *dynamics = &grbl->base.dynamics;
    double idle_ms = grbl_setting(grbl, GRBL_IDLE_DELAY, 0);

    *dynamics = (struct dynamics){
        .planner_moves = grbl->facts.planner_size ? grbl->facts.planner_size : GRBL_PLANNER_SIZE,
        .junction_deviation = grbl_setting(grbl, GRBL_JUNCTION_DEVIATION, STOCK_DEVIATION),
        .arc_tolerance = grbl_setting(grbl, GRBL_ARC_TOLERANCE, STOCK_ARC_TOLERANCE),
        .bytes_a_second = 1 / clock_seconds(line_character_time(&grbl->base.line)),
        .stop_seconds =
            idle_ms == GRBL_NEVER_IDLE || !grbl->facts.family->waits_at_rest ? 0 : idle_ms / 1000,
        .laser = grbl_setting(grbl, GRBL_LASER_MODE, 0) == 1,
    };
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        dynamics->steps_per_mm[axis] = fmax(grbl_setting(grbl, GRBL_STEPS_PER_MM + axis, 0), 0);
        dynamics->top_speed[axis] =
            fmax(grbl_setting(grbl, GRBL_TOP_RATE + axis, STOCK_RATE), 1) / SECONDS_A_MINUTE;
        dynamics->acceleration[axis] = grbl_acceleration(grbl, axis);
    }
}

void grbl_take_settings(struct grbl *grbl)
{
    take_dynamics(grbl);
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        const struct settings *settings = &grbl->base.settings;
        struct axis_setup *setup = &grbl->base.setup[axis];
        double scale = grbl_setting(grbl, GRBL_STEPS_PER_MM + axis, 0);
        char name = grbl->base.protocol->axes[axis];

        if (scale >= 0.001 && scale <= 1e6 && fabs(scale - setup->steps_per_mm) > HALF_A_DIGIT) {
            if (!grbl->known && (settings_given(settings, name, "steps_per_mm") ||
                                 settings_given(settings, name, "steps_per_inch")))
                driver_say(&grbl->base, EVENT_NOTICE,
                           "%c has the controller's %g steps a mm, not the machine file's %g", name,
                           scale, setup->steps_per_mm);
            setup->steps_per_mm = scale;
        }
        if (setup->backlash && !grbl->known)
            driver_say(&grbl->base, EVENT_NOTICE, "[%c] backlash is not taken up on Grbl", name);
        grbl_take_travel(grbl, axis);
        setup->speed = grbl->base.state.axes[axis].rate =
            grbl_top_speed(grbl, axis) * setup->steps_per_mm;
    }
}

void grbl_take_offset(struct grbl *grbl, const double *mm)
{
    struct work_offsets *offsets = &grbl->base.state.offsets;
    /* The work zero that users see does not flit to G54 and back. */
    bool passing = grbl->lost_system && grbl->status.state == GRBL_IDLE;

    for (int axis = 0; axis < GRBL_AXES; axis++) {
        int32_t *origin = &grbl->base.state.axes[axis].origin;

        grbl->offset[axis] = grbl->reported_offset[axis] = mm[axis];
        grbl->course.offset[axis] = (float)mm[axis];
        offsets->systems[offsets->system][axis] += mm[axis] - offsets_work_zero(offsets, axis);
        *origin = passing ? *origin : grbl_steps(grbl, axis, mm[axis], *origin);
    }
}

/* The controller's machine position cannot be set, so the driver's is shifted against it. */
void grbl_shift(struct grbl *grbl, int axis, int32_t by)
{
    struct axis_state *state = &grbl->base.state.axes[axis];

    grbl->shift[axis] = grbl_whole_steps((double)grbl->shift[axis] + by);
    state->position = grbl_whole_steps((double)state->position + by);
    state->origin = grbl_whole_steps((double)state->origin + by);
    grbl_take_travel(grbl, axis);
    grbl_show_boot_id(grbl);
}

/* The parser's position has fractions of a step, which are kept while they fit the report. */
void grbl_sync_course(struct grbl *grbl)
{
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        double mm = grbl_mm(grbl, axis, grbl->base.state.axes[axis].position);

        if (!(fabs(grbl->course.position[axis] - mm) <= 0.6 / scale_of(grbl, axis)))
            grbl->course.position[axis] = (float)mm;
    }
}
