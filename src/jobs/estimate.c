#include "jobs/estimate.h"

#include <math.h>

#include "base/mem.h"

#define LONGEST_S 1e9 /* thirty years: more would overflow the clock */

/* The reckoning counts as proven for so long, so that one slow start does not double it. */
#define TRUSTED_S 60

void estimate_open(struct estimate *estimate, const struct driver *driver)
{
    *estimate = (struct estimate){
        .override = 100, .pace = MAX_OF(driver->state.override, 1), .looked_at = NEVER};
    for (int axis = 0; axis < MAX_AXES; axis++)
        estimate->route.at[axis] = driver->state.axes[axis].position;
}

static double path_length_mm(const struct driver *driver, const struct request *request,
                             const int32_t *from)
{
    double scale[2] = {driver->setup[0].steps_per_mm, driver->setup[1].steps_per_mm};
    double start[2], end[2];

    for (int axis = 0; axis < 2; axis++) {
        start[axis] = (from[axis] - request->feed.centre[axis]) / scale[axis];
        end[axis] = (request->target[axis] - request->feed.centre[axis]) / scale[axis];
    }
    if (request->feed.arc == ARC_NONE)
        return hypot(end[0] - start[0], end[1] - start[1]);

    double turn = atan2(end[1], end[0]) - atan2(start[1], start[0]);
    if (request->feed.arc == ARC_CLOCKWISE)
        turn = -turn;
    return hypot(start[0], start[1]) * (turn > 0 ? turn : turn + 2 * M_PI);
}

/* The steps since the curve began or changed its octant, which a ramp has had to climb. */
static int32_t take_run_up(struct route_so_far *route, const struct request *request)
{
    double x = (double)request->target[0] - route->at[0];
    double y = (double)request->target[1] - route->at[1];
    int octant = (x < 0) + 2 * (y < 0) + 4 * (fabs(y) > fabs(x));
    int32_t before = octant == route->octant ? route->run_up : 0;

    route->octant = octant;
    route->run_up =
        request->feed.flows ? (int32_t)fmin(before + fmax(fabs(x), fabs(y)), INT32_MAX) : 0;
    return before;
}

static double feed_seconds(const struct driver *driver, struct request feed,
                           struct route_so_far *route)
{
    feed.feed.run_up = take_run_up(route, &feed);
    if (driver->protocol->feed_time)
        return clock_seconds(driver->protocol->feed_time(driver, &feed, route->at));
    if (feed.speed > 0)
        return path_length_mm(driver, &feed, route->at) / feed.speed;
    return clock_seconds(driver_travel_time(driver, route->at, feed.target));
}

/* What a request takes beside its way in the plane. */
static nanos standing_time(const struct driver *driver, const struct request *request)
{
    switch (request->kind) {
    case REQUEST_DRILL:
        return request->drill.dwell + (driver->protocol->drill_time
                                           ? driver->protocol->drill_time(driver)
                                           : 2 * driver->tool_time);
    case REQUEST_TOOL:
        return request->tool.spindle ? 0 : driver->tool_time;
    case REQUEST_DWELL:
        return request->dwell.time;
    default:
        return 0;
    }
}

struct cost cost_of(const struct driver *driver, const struct request *request,
                    struct route_so_far *route)
{
    bool feeds = request->kind == REQUEST_FEED;
    unsigned axes = feeds || request->kind == REQUEST_DRILL ? PLANE_AXES
                    : request->kind == REQUEST_MOVE         ? request->axes
                                                            : 0;
    struct cost cost = {clock_seconds(standing_time(driver, request)), 0};
    int32_t to[2];

    for (int axis = 0; axis < 2; axis++)
        to[axis] = axes & AXIS_BIT(axis) ? request->target[axis] : route->at[axis];
    if (feeds)
        cost.fed = fmin(feed_seconds(driver, *request, route), LONGEST_S);
    else if (axes & PLANE_AXES)
        cost.fixed += clock_seconds(driver_travel_time(driver, route->at, to));
    route->at[0] = to[0];
    route->at[1] = to[1];
    return cost;
}

void estimate_add(struct estimate *estimate, struct cost cost)
{
    estimate->known = true;
    estimate->left.fixed += cost.fixed;
    estimate->left.fed += cost.fed;
}

static double seconds_of(const struct estimate *estimate, struct cost cost)
{
    return cost.fixed + cost.fed * estimate->override / estimate->pace;
}

nanos estimate_tick(struct estimate *estimate, const struct driver *driver)
{
    nanos passed = estimate->looked_at < driver->now ? driver->now - estimate->looked_at : 0;
    int pace = MAX_OF(driver->state.override, 1);

    estimate->looked_at = driver->now;
    if (driver->state.progress == 0) /* loading the controller's program happens only once */
        estimate->current += clock_seconds(passed);
    if (pace != estimate->pace)
        estimate->spent = estimate->expected = 0;
    estimate->pace = pace;
    return passed;
}

void estimate_spend(struct estimate *estimate, struct cost cost)
{
    estimate->left.fixed -= cost.fixed;
    estimate->left.fed -= cost.fed;
    estimate->expected += seconds_of(estimate, cost);
    estimate->spent += estimate->current;
    estimate->current = 0;
}

nanos estimate_left(const struct estimate *estimate, struct cost current)
{
    double slowness = (estimate->spent + TRUSTED_S) / (estimate->expected + TRUSTED_S);
    double left = slowness * seconds_of(estimate, estimate->left) -
                  fmin(estimate->current, slowness * seconds_of(estimate, current));

    return estimate->known ? clock_from_seconds(CLAMP(left, 0, LONGEST_S)) : NEVER;
}
