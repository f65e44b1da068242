#include "jobs/drill/reach.h"

#include "base/lengths.h"
#include "machine/coordinates.h"

static bool fits_travel(const struct driver *driver, struct box box)
{
    double size[2] = {box.high.x - box.low.x, box.high.y - box.low.y};

    for (int axis = 0; axis < 2; axis++)
        if (size[axis] * driver->setup[axis].steps_per_mm >
            (double)driver->setup[axis].max - driver->setup[axis].min)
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

bool reach_check_holes(const struct driver *driver, const struct holes *holes, struct error *error)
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
        coordinates_aim(driver, corner ? box.high : box.low, request.target);
        if (!driver_check(driver, &request, &cause))
            return error_set(error, "%s. The holes span x %s, y %s. %s", cause.text,
                             SHOWN("%.3f to %.3f mm", box.low.x, box.high.x),
                             SHOWN("%.3f to %.3f mm", box.low.y, box.high.y),
                             travel_advice(driver, box));
    }
    return true;
}
