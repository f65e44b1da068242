/* The checks that every request passes before a module sees it. */
#include <math.h>

#include "base/lengths.h"
#include "protocols/common/module.h"

#define LONGEST_WAIT (3600 * SECOND)
#define FARTHEST_CENTRE 1e15 /* steps */

bool driver_check_travel(const struct driver *driver, int axis, int64_t position,
                         struct error *error)
{
    const struct axis_setup *setup = &driver->setup[axis];
    const struct axis_state *state = &driver->state.axes[axis];
    char name = driver->protocol->axes[axis];

    if (position < -STEPS_LIMIT || position > STEPS_LIMIT)
        return error_set(error, "%c would pass the limit of %d steps", name, STEPS_LIMIT);
    if (state->certainty == POSITION_UNKNOWN || driver->doubted & AXIS_BIT(axis))
        return true; /* so is where the travel lies, and the user must jog to find it again */
    if ((position >= setup->min || position >= state->position) &&
        (position <= setup->max || position <= state->position))
        return true;

    double mm = 1 / setup->steps_per_mm, zero = state->origin;
    return error_raise(
        error, ERROR_TRAVEL, "%c=%s is beyond the travel of %s", name,
        SHOWN("%.3f mm", ((double)position - zero) * mm),
        SHOWN("%.3f to %.3f mm", (setup->min - zero) * mm, (setup->max - zero) * mm));
}

/* What the machine lacks for this request, in words that follow "cannot"; NULL if nothing. */
static const char *lack(const struct protocol *protocol, const struct request *request)
{
    unsigned can = protocol->abilities;

    switch (request->kind) {
    case REQUEST_MOVE:
    case REQUEST_JOG:
    case REQUEST_ORIGIN:
    case REQUEST_DECLARE:
        return can & CAN_MOVE ? NULL : "be moved from here";
    case REQUEST_DRILL:
        return can & CAN_DRILL ? NULL : "drill";
    case REQUEST_TOOL:
    case REQUEST_DWELL:
        return can & (CAN_DRILL | CAN_CUT | CAN_TURN) ? NULL : "work a tool";
    case REQUEST_FEED:
        if (request->feed.arc != ARC_NONE && !(can & CAN_ARC))
            return "follow an arc";
        return can & (CAN_CUT | CAN_TURN) ? NULL : "cut";
    case REQUEST_BLOCK:
        return can & CAN_STREAM ? NULL : "read G-code";
    case REQUEST_PROBE:
    case REQUEST_ROW:
        return can & CAN_SCAN ? NULL : "scan";
    case REQUEST_DOWNLOAD:
    case REQUEST_UPLOAD:
    case REQUEST_START:
        return protocol->store ? NULL : "store a program";
    default:
        return NULL;
    }
}

static unsigned axes_moved(const struct request *request)
{
    switch (request->kind) {
    case REQUEST_MOVE:
        return request->axes;
    case REQUEST_DRILL:
    case REQUEST_FEED:
        return PLANE_AXES;
    case REQUEST_JOG:
    case REQUEST_PROBE:
    case REQUEST_ROW:
        return AXIS_BIT(request->axis);
    default:
        return 0;
    }
}

static bool is_a_position(double steps)
{
    return fabs(steps) <= STEPS_LIMIT;
}

/* A flat arc's centre lies far off, but not so far that its square overflows. */
static bool is_sound(const struct feed_path *path)
{
    for (int axis = 0; axis < 2; axis++)
        if (!(fabs(path->centre[axis]) < FARTHEST_CENTRE) ||
            (path->exact && (!isfinite(path->from[axis]) || !isfinite(path->to[axis]))))
            return false;
    return true;
}

static bool check_wait(nanos time, struct error *error)
{
    return (time >= 0 && time <= LONGEST_WAIT) ||
           error_set(error, "a wait must be between 0 and 3600 s");
}

static bool check_numbers(const struct request *request, struct error *error)
{
    if (!(request->speed >= 0 && request->speed < 1e9))
        return error_set(error, "the speed is not a usable number");
    switch (request->kind) {
    case REQUEST_FEED:
        return is_sound(&request->feed) ||
               error_set(error, "the arc's centre is not a usable number");
    case REQUEST_DRILL:
        return check_wait(request->drill.dwell, error);
    case REQUEST_DWELL:
        return check_wait(request->dwell.time, error);
    case REQUEST_ROW:
        return (request->row.pitch > 0 && is_a_position(request->row.pitch)) ||
               error_set(error, "a row's pitch must be above 0");
    case REQUEST_PROBE:
        return request->probe.depth >= 0 ||
               error_set(error, "a probe's depth must not be negative");
    case REQUEST_ORIGIN:
    case REQUEST_DECLARE:
        for (int axis = 0; axis < MAX_AXES; axis++)
            if (request->axes & AXIS_BIT(axis) && !is_a_position(request->target[axis]))
                return error_set(error, "that position is past the limit of %d steps", STEPS_LIMIT);
        return true;
    default:
        return true;
    }
}

bool driver_check(const struct driver *driver, const struct request *request, struct error *error)
{
    const struct protocol *protocol = driver->protocol;
    const char *lacking = lack(protocol, request);
    int count = protocol_axis_count(protocol);

    if (lacking)
        return error_set(error, "%s cannot %s", protocol->name, lacking);
    if (request->axis < 0 || request->axis >= count ||
        (axes_moved(request) | request->axes) >> count)
        return error_set(error, "%s has no such axis", protocol->name);
    if (!check_numbers(request, error))
        return false;
    for (int axis = 0; axis < count; axis++)
        if (axes_moved(request) & AXIS_BIT(axis) &&
            !driver_check_travel(driver, axis, request->target[axis], error))
            return false;
    return !protocol->check || protocol->check(driver, request, error);
}
