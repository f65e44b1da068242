#include "protocols/sdk85/table.h"

#include <math.h>

#include "base/mem.h"

#define SLOPE_ONE 65536

bool table_read_setup(const struct settings *settings, struct table_setup *table,
                      struct error *error)
{
    *table = (struct table_setup){
        .base = settings_number(settings, 0, "table.base_speed"),
        .run = settings_number(settings, 0, "table.run_speed"),
        .acceleration = settings_number(settings, 0, "table.acceleration"),
        .slowdown = (int32_t)settings_number(settings, 0, "table.slowdown"),
        .swapped = settings_is(settings, 0, "table.bit7", "x"),
    };
    return table->run >= table->base ||
           error_set(error, "[table] run_speed must not be below base_speed");
}

/* The time for `steps` that start at *speed and ramp toward `goal`. */
static double ramp_seconds(const struct table_setup *table, double steps, double *speed,
                           double goal)
{
    double from = *speed, rate = goal > from ? table->acceleration : -table->acceleration;
    double ramp = MIN_OF(steps, (goal * goal - from * from) / 2 / rate);

    *speed = sqrt(from * from + 2 * rate * ramp);
    return (*speed - from) / rate + (steps - ramp) / goal;
}

nanos table_move_time(const struct table_setup *table, int32_t steps, bool may_run)
{
    int32_t fast = may_run ? MAX_OF(steps - table->slowdown, 0) : 0;
    double speed = table->base, seconds = ramp_seconds(table, fast, &speed, table->run);

    return clock_from_seconds(seconds + ramp_seconds(table, steps - fast, &speed, table->base));
}

int32_t line_length(const int32_t steps[2])
{
    return MAX_OF(abs(steps[0]), abs(steps[1]));
}

void line_point(const int32_t steps[2], int32_t part, int32_t whole, int32_t point[2])
{
    for (int axis = 0; axis < 2; axis++)
        point[axis] = (int32_t)llround((double)steps[axis] * part / whole);
}

struct record record_for(const struct table_setup *table, const int32_t steps[2])
{
    bool y_leads = abs(steps[1]) > abs(steps[0]);
    int64_t length = line_length(steps), slave = abs(steps[!y_leads]);
    /*
     * The sum starts at one half. The nearest slope is off by at most length/2 at the end, and
     * FFFF on a diagonal by `length`: neither is enough to change the count of carries.
     */
    int64_t slope = length ? (slave * SLOPE_ONE + length / 2) / length : 0;

    return (struct record){
        .control =
            (uint8_t)((y_leads != table->swapped ? CONTROL_MASTER : 0) |
                      (steps[0] >= 0 ? CONTROL_X_UP : 0) | (steps[1] >= 0 ? CONTROL_Y_UP : 0)),
        .length = (uint16_t)length,
        .slope = (uint16_t)MIN_OF(slope, SLOPE_ONE - 1),
    };
}

void record_follow(const struct table_setup *table, const struct record *record, int32_t done,
                   int32_t position[2])
{
    int32_t slave = (int32_t)((SLOPE_ONE / 2 + (int64_t)done * record->slope) / SLOPE_ONE);

    for (int axis = 0; axis < 2; axis++) {
        int32_t steps = axis == table_master(table, record->control) ? done : slave;
        position[axis] += record->control & CONTROL_UP(axis) ? steps : -steps;
    }
}
