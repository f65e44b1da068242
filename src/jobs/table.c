#include "jobs/table.h"

#include "base/lengths.h"
#include "machine/coordinates.h"

bool table_target(const struct driver *driver, struct point point, int32_t *target,
                  struct error *error)
{
    for (int axis = 0; axis < 2; axis++) {
        if (!steps_from_mm(axis ? point.y : point.x, driver->setup[axis].steps_per_mm,
                           &target[axis], error))
            return false;
        target[axis] += driver->state.axes[axis].origin;
    }
    return true;
}

static double mm_from_origin(const struct driver *driver, int axis, int32_t position)
{
    struct coordinates coordinates = coordinates_of(driver);

    return coordinates_to_work(&coordinates, axis, position);
}

struct point table_point(const struct driver *driver, const int32_t *target)
{
    return (struct point){mm_from_origin(driver, 0, target[0]),
                          mm_from_origin(driver, 1, target[1])};
}

struct point table_head(const struct driver *driver)
{
    const struct axis_state *axes = driver->state.axes;

    return table_point(driver, (int32_t[]){axes[0].position, axes[1].position});
}

static bool fits_travel(const struct driver *driver, struct box box)
{
    double size[2] = {box.high.x - box.low.x, box.high.y - box.low.y};

    for (int axis = 0; axis < 2; axis++)
        if (size[axis] > mm_from_origin(driver, axis, driver->setup[axis].max) -
                             mm_from_origin(driver, axis, driver->setup[axis].min))
            return false;
    return true;
}

static const char *travel_advice(const struct driver *driver, struct box box)
{
    if (!fits_travel(driver, box))
        return "That is larger than the table: check the file's units";
    if (box.low.x != 0 || box.low.y != 0)
        return "Use :corner to count them from their lower left corner, or :align";
    return "Put the board nearer to the low ends, and :zero there";
}

bool table_check_holes(const struct driver *driver, const struct holes *holes, struct error *error)
{
    struct box box = holes_bounds(holes);
    struct request request = {
        REQUEST_DRILL, .target = {driver->state.axes[0].position, driver->state.axes[1].position}};
    struct error cause;

    if (!driver_check(driver, &request, error))
        return false;
    if (!holes->count)
        return error_set(error, "there are no holes to drill");
    for (int corner = 0; corner < 2; corner++) {
        if (!table_target(driver, corner ? box.high : box.low, request.target, &cause) ||
            !driver_check(driver, &request, &cause))
            return error_set(error, "%s. The holes span x %s, y %s. %s", cause.text,
                             lengths_range(&driver->settings, box.low.x, box.high.x).text,
                             lengths_range(&driver->settings, box.low.y, box.high.y).text,
                             travel_advice(driver, box));
    }
    return true;
}
