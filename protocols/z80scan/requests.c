/* Turns each request into the EPROM's acts, and goes on with one that a stray byte cut short. */
#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "protocols/z80scan/driver.h"
#include "protocols/z80scan/firmware/stepper.h"
#include "protocols/z80scan/panel.h"

/* A held jog is a chain of these, so it ends within one if the host dies. */
#define JOG_LEG (2 * Z80_GRID)
#define MOST_SETBACKS 8
#define MOST_SAMPLES (Z80_ROW_BYTES * 8)

static bool lowers_drill(const struct request *request)
{
    return (request->kind == REQUEST_TOOL && request->tool.on) ||
           (request->kind == REQUEST_PIN && request->pin.on);
}

static bool moves(const struct request *request)
{
    enum request_kind kind = request->kind;

    return kind == REQUEST_MOVE || kind == REQUEST_JOG || kind == REQUEST_DRILL ||
           kind == REQUEST_PROBE || kind == REQUEST_ROW || lowers_drill(request) ||
           (kind == REQUEST_SELFTEST && request->selftest.moves);
}

/* The only action is :parked. */
static bool declares(const struct request *request)
{
    return request->kind == REQUEST_DECLARE || request->kind == REQUEST_ACTION;
}

bool z80_motion_queued(const struct driver *driver)
{
    for (size_t i = 0; i < driver->queued; i++)
        if (moves(driver_request(driver, i)))
            return true;
    return false;
}

static unsigned axes_of(const struct request *request)
{
    switch (request->kind) {
    case REQUEST_MOVE:
    case REQUEST_DECLARE:
        return request->axes;
    case REQUEST_DRILL:
        return PLANE_AXES;
    case REQUEST_PROBE:
    case REQUEST_ROW:
        return AXIS_BIT(request->axis);
    default:
        return 0;
    }
}

static int64_t dwell_units(const struct request *request)
{
    nanos unit = z80_ticks_time(Z80_DWELL_TICKS);

    return MAX_OF((request->drill.dwell + unit - 1) / unit, 1);
}

static int speed_ticks(const struct driver *driver, const struct request *request)
{
    return z80_ticks_for(request->speed * driver->setup[request->axis].steps_per_mm);
}

bool z80_check(const struct driver *driver, const struct request *request, struct error *error)
{
    const struct z80_driver *z80 = (const struct z80_driver *)driver;
    double pitch = request->kind == REQUEST_ROW ? request->row.pitch : 1;

    if (request->kind == REQUEST_LINE)
        return error_set(error,
                         "this board takes no typed lines: commands start with a colon, "
                         "such as :goto %s",
                         lengths_either("10mm 5mm", "1in 0.5in"));
    if (request->kind == REQUEST_ACTION && request->text && *request->text)
        return error_set(error, "usage: :parked");
    if (request->kind == REQUEST_PIN && request->pin.index != Z80_PIN_DRILL)
        return error_set(error, "only the drill's pin can be set");
    if (z80->flags & Z80_IS_EMERGENCY && request->kind != REQUEST_SELFTEST &&
        (moves(request) || declares(request)))
        return error_set(error, Z80_EMERGENCY_TEXT);
    for (int axis = 0; axis < 2; axis++)
        if (axes_of(request) & AXIS_BIT(axis) && labs(request->target[axis]) > Z80_COUNT_LIMIT)
            return error_set(error, "the board counts no further than %d steps", Z80_COUNT_LIMIT);
    if (speed_ticks(driver, request) > Z80_SLOWEST_TICKS)
        return error_set(error, "the board goes no slower than %d steps a second",
                         (int)z80_rate(Z80_SLOWEST_TICKS));
    if (request->kind == REQUEST_DRILL && dwell_units(request) > INT16_MAX)
        return error_set(error, "the board's dwell is at most %d s",
                         (int)clock_seconds(z80_ticks_time(INT16_MAX * Z80_DWELL_TICKS)));
    if (!(pitch >= 1 && pitch <= INT16_MAX && fabs(pitch - round(pitch)) * MOST_SAMPLES < 0.5))
        return error_set(error, "the board reads a row at whole steps, not every %.3f", pitch);
    return true;
}

/* ---- Asking ---- */

static void finish(struct z80_driver *z80)
{
    driver_done(&z80->driver);
    z80->progress = (struct z80_progress){0};
}

static bool reads(const struct request *request)
{
    return request && (request->kind == REQUEST_ROW || request->kind == REQUEST_PROBE);
}

/* A scan's strokes are those that read the detector, and the moves that lead to them. */
static bool is_quick(const struct z80_driver *z80, const struct request *request)
{
    const struct driver *driver = &z80->driver;

    return (reads(request) ||
            (request->kind == REQUEST_MOVE && reads(driver_request(driver, 1)))) &&
           z80->exchange.firmware_version >= 2 &&
           settings_is(&driver->settings, 0, "scan.ramp", "quick");
}

/* To the request's target on its own axes, and to where it began on the other. */
static struct z80_order order_for(const struct z80_driver *z80, const struct request *request,
                                  uint8_t code, int32_t amount)
{
    struct z80_order order = {.code = code,
                              .pace = {speed_ticks(&z80->driver, request), is_quick(z80, request)},
                              .amount = amount};

    for (int axis = 0; axis < 2; axis++) {
        order.from[axis] = z80->position[axis];
        order.to[axis] = axes_of(request) & AXIS_BIT(axis) && !z80->progress.rewinding
                             ? request->target[axis]
                             : z80->progress.start[axis];
    }
    if (z80->progress.rewinding)
        order.code = Z80_MOVE;
    return order;
}

static void give(struct z80_driver *z80, struct z80_order order)
{
    struct driver *driver = &z80->driver;

    for (int axis = 0; axis < 2; axis++) {
        int32_t distance = abs(order.to[axis] - order.from[axis]);
        if (distance > INT16_MAX) {
            driver_fail(driver, "the board moves at most %d steps at a time", INT16_MAX);
            return;
        }
        if (order.code == Z80_ROW && distance / order.amount >= MOST_SAMPLES &&
            !(axis == 1 && order.y_first)) {
            driver_fail(driver, "the board reads at most %d samples in a row", MOST_SAMPLES);
            return;
        }
        if (distance)
            order.pace.fastest_ticks =
                MAX_OF(order.pace.fastest_ticks, z80_ticks_for(driver->setup[axis].speed));
    }
    z80_give_order(z80, order);
}

/* The step to the next row goes out as one order with that row, unless y is the slower axis. */
static void move(struct z80_driver *z80, struct z80_order order)
{
    struct driver *driver = &z80->driver;
    const struct request *row = driver_request(driver, 1);

    z80->progress.joined =
        row && row->kind == REQUEST_ROW && row->axis == 0 && order.to[0] == order.from[0] &&
        z80->exchange.firmware_version >= 2 &&
        z80_ticks_for(driver->setup[1].speed) <= z80_ticks_for(driver->setup[0].speed);
    if (z80->progress.joined) {
        if (driver->taken == 1)
            driver_take(driver);
        order.code = Z80_ROW;
        order.y_first = true;
        order.to[0] = row->target[0];
        order.amount = (int32_t)lround(row->row.pitch);
        order.pace.fastest_ticks = MAX_OF(order.pace.fastest_ticks, speed_ticks(driver, row));
    }
    give(z80, order);
}

static void jog(struct z80_driver *z80, const struct request *request)
{
    struct z80_order order = order_for(z80, request, Z80_MOVE, 0);
    int32_t here = z80->position[request->axis];
    int32_t goal = CLAMP(request->target[request->axis], MIN_OF(here, -Z80_COUNT_LIMIT),
                         MAX_OF(here, Z80_COUNT_LIMIT));

    order.to[request->axis] = CLAMP(goal, here - JOG_LEG, here + JOG_LEG);
    if (z80->progress.released || goal == here)
        finish(z80);
    else
        give(z80, order);
}

/* The link has passed. Reads the status, then if asked goes one grid out and back. */
static void test_board(struct z80_driver *z80, const struct request *request)
{
    struct z80_order order = order_for(z80, request, Z80_MOVE, 0);

    if (z80->progress.answers == 0) {
        exchange_ask(&z80->exchange, Z80_STATUS, NULL, 0, 0);
        return;
    }
    for (int axis = 0; axis < 2 && z80->progress.answers == 1; axis++)
        order.to[axis] +=
            order.to[axis] + Z80_GRID <= z80->driver.setup[axis].max ? Z80_GRID : -Z80_GRID;
    give(z80, order);
}

static void ask_output(struct z80_driver *z80, bool down)
{
    exchange_ask(&z80->exchange, Z80_OUTPUT, &(uint8_t){down}, 1, 0);
}

static void ask_for(struct z80_driver *z80, const struct request *request)
{
    struct z80_order order = order_for(z80, request, Z80_MOVE, 0);

    switch (request->kind) {
    case REQUEST_MOVE:
        move(z80, order);
        break;
    case REQUEST_JOG:
        jog(z80, request);
        break;
    case REQUEST_DRILL:
        give(z80, order_for(z80, request, Z80_DRILL, (int32_t)dwell_units(request)));
        break;
    case REQUEST_ROW:
        give(z80, order_for(z80, request, Z80_ROW, (int32_t)lround(request->row.pitch)));
        break;
    case REQUEST_PROBE:
        give(z80, order_for(z80, request, request->probe.dark ? Z80_FIND_DARK : Z80_FIND_CLEAR,
                            CLAMP(request->probe.depth, 0, Z80_COUNT_LIMIT)));
        break;
    case REQUEST_DECLARE:
        z80_ask_pair(z80, Z80_POSITION, order.to[0], order.to[1]);
        break;
    case REQUEST_ACTION:
        z80_ask_pair(z80, Z80_POSITION, z80->driver.setup[0].min, z80->driver.setup[1].min);
        break;
    case REQUEST_ORIGIN:
        driver_set_origin(&z80->driver, request);
        finish(z80);
        break;
    case REQUEST_TOOL:
    case REQUEST_PIN:
        if (request->kind == REQUEST_TOOL && request->tool.spindle)
            finish(z80);
        else
            ask_output(z80, lowers_drill(request));
        break;
    case REQUEST_DWELL:
        if (z80->driver.now >= z80->progress.wait_until)
            finish(z80);
        break;
    case REQUEST_SELFTEST:
        test_board(z80, request);
        break;
    default:
        exchange_ask(&z80->exchange, Z80_STATUS, NULL, 0, 0);
    }
}

void z80_pursue(struct z80_driver *z80)
{
    struct driver *driver = &z80->driver;
    struct z80_progress *progress = &z80->progress;
    const struct request *request;

    while ((request = driver_request(driver, 0))) {
        if (!driver->taken && request->kind == REQUEST_SELFTEST)
            return; /* the exchange takes it */
        if (!driver->taken)
            driver_take(driver);
        nanos wait = request->kind == REQUEST_DWELL ? request->dwell.time : 0;
        if (!progress->begun)
            *progress = (struct z80_progress){.begun = true,
                                              .released = progress->released,
                                              .start = {z80->position[0], z80->position[1]},
                                              .wait_until = driver->now + wait};
        ask_for(z80, request);
        if (driver->taken) {
            z80->asked = !exchange_idle(&z80->exchange);
            return;
        }
    }
}

/* ---- Answers ---- */

static void take_setback(struct z80_driver *z80, const struct request *request)
{
    struct driver *driver = &z80->driver;

    if (z80->progress.released)
        return;
    driver->state.errors++;
    if (z80->flags & Z80_WAS_PLUNGED)
        driver_fail(driver, "noise on the link lifted the drill early: check the cable");
    else if (++z80->progress.setbacks > MOST_SETBACKS)
        driver_fail(driver, "noise on the link keeps stopping the motors: check the cable, and "
                            "keep it away from the motors' leads");
    else
        z80->progress.rewinding = reads(request);
}

static bool report_row(struct z80_driver *z80, const struct request *request, const uint8_t *bits,
                       size_t size)
{
    int32_t length = abs(request->target[request->axis] - z80->progress.start[request->axis]);
    size_t count = (size_t)(length / lround(request->row.pitch)) + 1;

    if (size != (count + 7) / 8)
        return false;

    struct event *event = driver_event(&z80->driver, EVENT_ROW);
    for (size_t i = 0; i < count; i++)
        buffer_add_byte(&event->bytes, bits[i / 8] >> i % 8 & 1);
    return true;
}

static bool report_probe(struct z80_driver *z80, const struct request *request,
                         const uint8_t *result, size_t size)
{
    bool found = z80->flags & Z80_WAS_FOUND;

    if (found && size != 2)
        return false;

    struct event *event = driver_event(&z80->driver, EVENT_PROBE);
    event->found = event->deep = found;
    event->position = found ? z80_number(result, 0) : z80->position[request->axis];
    return true;
}

static void report_test(struct z80_driver *z80, const struct request *request)
{
    struct driver *driver = &z80->driver;
    int answers = ++z80->progress.answers;

    if (z80->flags & Z80_IS_EMERGENCY) {
        driver_fail(driver, Z80_EMERGENCY_TEXT);
        return;
    }
    if (answers == 1)
        z80_report_checks(z80, request->selftest.moves);
    if (answers == 3)
        driver_say(driver, EVENT_OUTPUT,
                   "motors: sent %d steps out and back; only you can see whether they turned",
                   Z80_GRID);
    if (answers == (request->selftest.moves ? 3 : 1))
        finish(z80);
}

void z80_conclude(struct z80_driver *z80, const uint8_t *result, size_t size)
{
    const struct request *request = driver_request(&z80->driver, 0);
    bool whole = true;

    if (z80->flags & Z80_WAS_CUT_SHORT && !(z80->flags & Z80_WAS_FOUND)) {
        take_setback(z80, request);
        return;
    }
    if (z80->progress.rewinding || request->kind == REQUEST_JOG) {
        z80->progress.rewinding = false;
        return;
    }
    if (z80->progress.joined) {
        driver_done(&z80->driver); /* the row begins at the same x */
        request = driver_request(&z80->driver, 0);
    }
    if (request->kind == REQUEST_SELFTEST) {
        report_test(z80, request);
        return;
    }
    if (request->kind == REQUEST_ROW)
        whole = report_row(z80, request, result, size);
    if (request->kind == REQUEST_PROBE)
        whole = report_probe(z80, request, result, size);
    z80->known |= declares(request);
    if (request->kind == REQUEST_ACTION)
        driver_set_homed(&z80->driver);
    z80->holes += request->kind == REQUEST_DRILL;
    if (whole)
        finish(z80);
    else
        driver_fail(&z80->driver, "the board's answer does not fit the request: was the table "
                                  "moved in between?");
}
