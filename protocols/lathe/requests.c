/* Requests become strides here, and end here when their strides have. */
#include <math.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/lathe/display.h"
#include "protocols/lathe/driver.h"

#define TEST_COUNTS 3

const struct action lathe_actions[] = {
    {"readout", "radius|diameter", "choose what the x readout shows"},
    {0},
};

const struct action lathe_language[] = {
    {"M3", "", "start the spindle"},
    {"M5", "", "stop the spindle"},
    {0},
};

static bool is_spindle_word(const char *text, bool *on)
{
    *on = text_same(text, "M3") || text_same(text, "M03");
    return *on || text_same(text, "M5") || text_same(text, "M05");
}

bool lathe_check(const struct driver *driver, const struct request *request, struct error *error)
{
    const char *text = request->text ? request->text : "";
    bool on;

    (void)driver;
    switch (request->kind) {
    case REQUEST_LINE:
        return is_spindle_word(text, &on) ||
               error_set(error,
                         "the lathe takes only M3 and M5 as typed; see :jog, :goto and :turn");
    case REQUEST_ACTION:
        return text_same(text, "radius") || text_same(text, "diameter") ||
               error_set(error, "the readout is radius or diameter");
    case REQUEST_PIN:
        return (request->pin.index >= 0 && request->pin.index < FIRST_COUNTER_PIN &&
                lathe_pins[request->pin.index].settable) ||
               error_set(error, "only the spindle's pin can be set");
    case REQUEST_MOVE:
    case REQUEST_FEED:
    case REQUEST_DECLARE:
        for (int axis = 0; axis < LATHE_AXES; axis++)
            if ((request->kind == REQUEST_FEED || request->axes & AXIS_BIT(axis)) &&
                llabs(request->target[axis]) > LATHE_COUNT_LIMIT)
                return error_set(error, "the lathe counts no further than %d", LATHE_COUNT_LIMIT);
        return true;
    default:
        return true;
    }
}

/* The box takes in an arc's extremes, which the checks on a request's target do not see. */
static bool add_motion(struct lathe *lathe, const struct request *request, unsigned *axes,
                       struct error *error)
{
    const struct tip *tip = &lathe->tip;

    if (!strides_add_motion(&lathe->strides, &lathe->tip, &lathe->pace, request))
        return error_set(error, "the lathe counts no further than %d", LATHE_COUNT_LIMIT);
    for (int axis = 0; axis < LATHE_AXES; axis++) {
        if (request->kind == REQUEST_FEED && request->feed.arc != ARC_NONE &&
            (!driver_check_travel(&lathe->driver, axis, tip->low[axis], error) ||
             !driver_check_travel(&lathe->driver, axis, tip->high[axis], error)))
            return false;
        *axes |= tip->low[axis] < tip->high[axis] ? AXIS_BIT(axis) : 0;
    }
    return true;
}

/* Each axis in turn goes a little way toward the middle of its travel, and back. */
static bool add_test_moves(struct lathe *lathe, unsigned *axes, struct error *error)
{
    for (int axis = 0; axis < LATHE_AXES; axis++) {
        struct request move = {.kind = REQUEST_MOVE, .axes = AXIS_BIT(axis)};
        int32_t home = lathe->tip.position[axis];
        bool up = home + TEST_COUNTS <= lathe->driver.setup[axis].max;

        move.target[axis] = home + (up ? TEST_COUNTS : -TEST_COUNTS);
        if (!add_motion(lathe, &move, axes, error))
            return false;
        move.target[axis] = home;
        if (!add_motion(lathe, &move, axes, error))
            return false;
    }
    return true;
}

static void add_spindle(struct lathe *lathe, bool on)
{
    double wait_ms = on ? settings_number(&lathe->driver.settings, 0, "spindle.start_ms") : 0;

    strides_add_wait(&lathe->strides, on ? STRIDE_SPINDLE_ON : STRIDE_SPINDLE_OFF,
                     clock_from_seconds(wait_ms / 1000));
}

/* A request without strides is over with the next status. */
static bool add_strides(struct lathe *lathe, const struct request *request, unsigned *axes,
                        struct error *error)
{
    bool on;

    switch (request->kind) {
    case REQUEST_JOG:
        return lathe->released || add_motion(lathe, request, axes, error);
    case REQUEST_MOVE:
    case REQUEST_FEED:
        return add_motion(lathe, request, axes, error);
    case REQUEST_SELFTEST:
        return !request->selftest.moves || add_test_moves(lathe, axes, error);
    case REQUEST_DWELL:
        strides_add_wait(&lathe->strides, 0, request->dwell.time);
        return true;
    case REQUEST_LINE:
        is_spindle_word(request->text, &on);
        add_spindle(lathe, on);
        return true;
    case REQUEST_TOOL:
    case REQUEST_PIN:
        add_spindle(lathe, request->kind == REQUEST_PIN ? request->pin.on : request->tool.on);
        return true;
    default:
        return true;
    }
}

/* Nothing can be planned beyond these, for they leave the tool who knows where, or need quiet. */
static bool runs_alone(const struct request *request)
{
    return request->kind == REQUEST_JOG || request->kind == REQUEST_DECLARE ||
           request->kind == REQUEST_SELFTEST;
}

static const struct request *next_to_plan(struct lathe *lathe)
{
    struct driver *driver = &lathe->driver;
    const struct request *next = driver_request(driver, lathe->pending_count);

    if (!next ||
        (lathe->pending_count && (runs_alone(next) || runs_alone(driver_request(driver, 0)))))
        return NULL;
    if (next->kind == REQUEST_SELFTEST)
        return driver->taken ? next : NULL; /* the exchange takes it, after its own part */
    return driver_take(driver);
}

bool lathe_plan(struct lathe *lathe, struct error *error)
{
    const struct request *request;

    if (lathe->sent == lathe->strides.count)
        lathe->sent = lathe->strides.count = 0;
    for (int axis = 0; axis < LATHE_AXES && !lathe->pending_count; axis++)
        lathe->tip.position[axis] = lathe->status.position[axis];
    /* Only into an empty list, which therefore never holds much more than one request's strides. */
    while (!lathe->sent && lathe->strides.count < STRIDES_A_PACKET &&
           (request = next_to_plan(lathe))) {
        struct planned_request planned = {0};
        size_t before = lathe->strides.count;
        if (!add_strides(lathe, request, &planned.axes, error))
            return false;
        planned.end = lathe->planned += lathe->strides.count - before;
        lathe->pending[(lathe->first_pending + lathe->pending_count++) % QUEUE_SIZE] = planned;
    }
    return true;
}

/* The steps are those of the first power-up in docs/lathe.md. */
static const char *next_step(const struct lathe *lathe, bool has_moved)
{
    if (has_moved)
        return "5: check that a stop, and a pulled cable, each end M3";
    if (!lathe->has_counted[0])
        return "3: with the mains off, turn the x wheel by hand; it has not counted yet";
    if (!lathe->has_counted[1])
        return "3: with the mains off, turn the z wheel by hand; it has not counted yet";
    return "4: mains on, :zero, and :selftest --move; watch that each slide goes up first";
}

static bool conclude(struct lathe *lathe, const struct request *request, struct error *error)
{
    struct driver *driver = &lathe->driver;

    if (request->kind == REQUEST_ORIGIN)
        driver_set_origin(driver, request);
    if (request->kind == REQUEST_ACTION)
        lathe->diameter = text_same(request->text, "diameter");
    if (request->kind == REQUEST_JOG && lathe->released)
        lathe->released--;
    if (request->kind != REQUEST_SELFTEST)
        return true;
    if (!lathe_report(driver, &lathe->status, error))
        return false;
    driver_say(driver, EVENT_OUTPUT, "motors: %s",
               request->selftest.moves ? "both ran, counted and braked"
                                       : "not tried, since that moves them");
    driver_say(driver, EVENT_OUTPUT, "first power-up, step %s",
               next_step(lathe, request->selftest.moves));
    return true;
}

static bool is_where_planned(const struct lathe *lathe, const struct request *request)
{
    const int32_t *at = lathe->status.position, *planned = lathe->tip.position;

    return runs_alone(request) || (at[0] == planned[0] && at[1] == planned[1]);
}

bool lathe_finish_requests(struct lathe *lathe, struct error *error)
{
    while (lathe->pending_count && lathe->pending[lathe->first_pending].end <= lathe->finished) {
        const struct request *request = driver_request(&lathe->driver, 0);
        bool last = lathe->pending[lathe->first_pending].end == lathe->planned;

        if (last && lathe->status.busy)
            break; /* the brake is still on */
        if (last && !is_where_planned(lathe, request))
            return error_set(error, "the lathe is not where it was sent: is another program "
                                    "using the port?");
        if (!conclude(lathe, request, error))
            return false;
        lathe->first_pending = (lathe->first_pending + 1) % QUEUE_SIZE;
        lathe->pending_count--;
        driver_done(&lathe->driver);
    }
    return true;
}

nanos lathe_move_time(const struct driver *driver, int axis, int32_t steps)
{
    const struct pace *pace = &((const struct lathe *)driver)->pace;

    return clock_from_seconds(steps * fmax(pace->count_s[axis], pace->least_s[axis]));
}

nanos lathe_feed_time(const struct driver *driver, const struct request *request,
                      const int32_t *from)
{
    const struct pace *pace = &((const struct lathe *)driver)->pace;
    struct tip tip = {.position = {from[0], from[1]}};
    struct strides strides = {0};

    /* As if the tool were already going that way, which it mostly is. */
    for (int axis = 0; axis < LATHE_AXES; axis++)
        tip.direction[axis] = request->target[axis] > from[axis] ? 1 : -1;
    strides_add_motion(&strides, &tip, pace, request);

    nanos time = strides_time(&strides, pace);
    free(strides.items);
    return time;
}
