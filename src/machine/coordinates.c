#include "machine/coordinates.h"

#include <math.h>

#define SWITCH_CLEARANCE_MM 1

struct coordinates coordinates_of(const struct driver *driver)
{
    struct coordinates coordinates = {.axis_count = protocol_axis_count(driver->protocol)};

    for (int axis = 0; axis < coordinates.axis_count; axis++) {
        coordinates.steps_per_mm[axis] = driver->setup[axis].steps_per_mm;
        coordinates.zero[axis] = driver->state.axes[axis].origin;
    }
    return coordinates;
}

struct coordinates coordinates_in(const struct driver *driver, int system)
{
    const struct work_offsets *offsets = &driver->state.offsets;
    struct coordinates coordinates = coordinates_of(driver);

    for (int axis = 0; axis < coordinates.axis_count; axis++)
        coordinates.zero[axis] = coordinates_to_machine(
            &coordinates, axis,
            offsets->systems[system][axis] - offsets->systems[offsets->system][axis]);
    return coordinates;
}

double coordinates_to_steps(const struct coordinates *coordinates, int axis, double mm)
{
    return coordinates->zero[axis] + mm * coordinates->steps_per_mm[axis];
}

int32_t coordinates_to_machine(const struct coordinates *coordinates, int axis, double mm)
{
    double position = coordinates->zero[axis] + round(mm * coordinates->steps_per_mm[axis]);

    return (int32_t)fmax(fmin(position, STEPS_LIMIT + 1), -STEPS_LIMIT - 1);
}

double coordinates_to_work(const struct coordinates *coordinates, int axis, double position)
{
    if (axis >= coordinates->axis_count)
        return 0;
    return (position - coordinates->zero[axis]) / coordinates->steps_per_mm[axis];
}

double coordinates_machine_zero(const struct driver *driver, int axis)
{
    return driver->state.axes[axis].origin -
           offsets_work_zero(&driver->state.offsets, axis) * driver->setup[axis].steps_per_mm;
}

/* A switch may be at the end of the travel, and on a homed machine one is at its zero. */
int32_t coordinates_ceiling(const struct driver *driver)
{
    double end = driver->setup[Z_AXIS].max, zero = coordinates_machine_zero(driver, Z_AXIS);

    if (driver->homed && driver->state.axes[Z_AXIS].position <= zero)
        end = fmin(end, zero);
    return (int32_t)(end - SWITCH_CLEARANCE_MM * driver->setup[Z_AXIS].steps_per_mm);
}

void coordinates_head(const struct coordinates *coordinates, const struct driver *driver,
                      double mm[MAX_AXES])
{
    for (int axis = 0; axis < MAX_AXES; axis++)
        mm[axis] = coordinates_to_work(coordinates, axis, driver->state.axes[axis].position);
}

void coordinates_aim(const struct driver *driver, struct point point, int32_t target[2])
{
    struct coordinates coordinates = coordinates_of(driver);

    target[0] = coordinates_to_machine(&coordinates, 0, point.x);
    target[1] = coordinates_to_machine(&coordinates, 1, point.y);
}

struct point coordinates_point(const struct driver *driver, const int32_t position[2])
{
    struct coordinates coordinates = coordinates_of(driver);

    return (struct point){coordinates_to_work(&coordinates, 0, position[0]),
                          coordinates_to_work(&coordinates, 1, position[1])};
}

struct point coordinates_head_point(const struct driver *driver)
{
    const struct axis_state *axes = driver->state.axes;

    return coordinates_point(driver, (int32_t[]){axes[0].position, axes[1].position});
}
