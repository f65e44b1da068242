/*
 * :home, and the trials against the home switch. A trial goes fast one way and gently the other,
 * since steps that were lost both ways would cancel.
 */
#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/host/host.h"
#include "protocols/packet/bytes.h"

#define UNLIMITED_REACH 100000 /* steps in which to find the switch, where no travel is given */
#define SHORTEST_TRIAL 600
#define CLEARANCE 20    /* steps from the switch, at which a fast way back ends */
#define REPEATABILITY 1 /* steps */
#define SPEED_MARGIN 0.8
#define SLOPE_MARGIN 0.7

/* A trial has them all, and :home those from SEEK on. */
enum phase { GO_OUT, COME_BACK, SEEK, LEAVE, DECLARE, FOUND };
enum search { FIRST_HOMING, ONE_TRIAL, FOR_RATE, FOR_SLOPE, LAST_CHECK };

static int32_t reach(const struct axis_setup *setup)
{
    double travel = (double)setup->max - setup->min;

    return setup->max < STEPS_LIMIT ? (int32_t)fmin(travel * 1.1 + 1000, STEPS_LIMIT)
                                    : UNLIMITED_REACH;
}

static void go(struct cy_host *host, int64_t target, uint8_t until, bool fast)
{
    const struct cy_homing *homing = &host->homing;
    const struct driver *driver = &host->cy.driver;
    const struct cy_registers *registers = &host->cy.chips[homing->axis].registers;
    int gentle =
        (int)settings_number(&driver->settings, driver->protocol->axes[homing->axis], "home_rate");
    int rate =
        until == UNTIL_OPEN ? MIN_OF(registers->first, gentle) : MIN_OF(registers->rate, gentle);

    cy_ask_move(host, homing->axis,
                (struct cy_trip){.target = (int32_t)CLAMP(target, -STEPS_LIMIT, STEPS_LIMIT),
                                 .deadman_ms = CY_CONTINUOUS_DEADMAN_MS,
                                 .until = until,
                                 .rate = (uint8_t)MAX_OF(fast ? homing->rate : rate, 1),
                                 .slope = (uint8_t)(fast ? homing->slope : homing->length > 0)});
}

/* If the zero moves, positions from before no longer hold, and a new boot id says so. */
static void declare_home(struct cy_host *host)
{
    struct cy_homing *homing = &host->homing;
    struct machine_state *machine = &host->cy.driver.state;
    struct axis_state *state = &machine->axes[homing->axis];
    struct cy_channel *channel = &host->channels[homing->axis];
    uint8_t payload[DECLARE_SIZE] = {0};

    homing->lost = state->position;
    if (state->position)
        machine->boot_id = (machine->boot_id * 1664525u + 1013904223u) | 1u;
    if (!(channel->flags & REPORT_HOMED))
        state->origin = 0;
    state->certainty = POSITION_UNKNOWN; /* in case a stop hides whether the bridge has heard */
    channel->chores |= CHORE_WRITE_POSITION;
    bytes_put32(payload + DECLARE_AT_BOOT_ID, machine->boot_id);
    cy_ask(host, homing->axis, BRIDGE_DECLARE, payload, sizeof payload);
}

/* Takes the next phase if the chip is ready for it. True once the axis stands at home. */
static bool take_phase(struct cy_host *host)
{
    struct driver *driver = &host->cy.driver;
    struct cy_homing *homing = &host->homing;
    int axis = homing->axis;
    int64_t position = driver->state.axes[axis].position, far = reach(&driver->setup[axis]);
    bool closed = cy_closed_switches(host, axis) & WIRE_LOW_LIMIT;

    if (!cy_await_rest(host, axis))
        return false;
    host->stage++;
    switch (homing->phase++) {
    case GO_OUT:
        go(host, homing->length, UNTIL_TARGET, !homing->inward);
        return false;
    case COME_BACK:
        if (homing->inward)
            go(host, CLEARANCE, UNTIL_CLOSED, true);
        return false;
    case SEEK:
        go(host, position - far, UNTIL_CLOSED, false);
        return false;
    case LEAVE:
        if (!closed)
            return cy_refuse(host, axis,
                             "has not found its low limit switch, or has run over it: close it by "
                             "hand, and see :selftest");
        go(host, position + far, UNTIL_OPEN, false);
        return false;
    case DECLARE:
        if (closed)
            return cy_refuse(
                host, axis,
                "cannot leave its low limit switch: it is stuck, or the motor does not turn");
        declare_home(host);
        return false;
    default:
        driver->state.axes[axis].certainty = POSITION_REPORTED;
        driver->doubted &= ~AXIS_BIT(axis);
        if (host->channels[!axis].flags & REPORT_HOMED &&
            driver->state.axes[!axis].certainty == POSITION_REPORTED && !driver->doubted)
            driver_set_homed(driver);
        return true;
    }
}

/* "[AXIS] [LENGTH]". What is not given is left as it is. */
static bool read_words(const struct driver *driver, const char *text, int *axis, int32_t *length,
                       struct error *error)
{
    char copy[64], *words[3];
    struct length given;

    text_copy(copy, sizeof copy, text);
    int count = text_split(copy, words, 3), used = 0;
    if (count > 0 && cy_axis_named(driver->protocol, words[0]) != NO_AXIS)
        *axis = cy_axis_named(driver->protocol, words[used++]);
    if (count == used)
        return true;
    if (!length || count != used + 1)
        return error_set(
            error, "give an axis, x or y%s",
            length ? lengths_either(", and a length such as 50mm", ", and a length such as 2in")
                   : "");
    return lengths_read(&driver->settings, words[used], &given, error) &&
           length_to_steps(given, driver->setup[*axis].steps_per_mm, length, error);
}

static bool check_machine(const struct cy_host *host, struct error *error)
{
    if (cy_has_old_firmware(host))
        return error_set(error, "this firmware has no limit inputs: install version %d",
                         BRIDGE_VERSION);
    return !host->cy.driver.state.tool || error_set(error, "the drill is down: :tool off first");
}

bool cy_serve_home(struct cy_host *host, const struct request *request)
{
    struct cy_homing *homing = &host->homing;
    struct error error;
    int axis = NO_AXIS;

    if (!read_words(&host->cy.driver, request->text, &axis, NULL, &error) ||
        !check_machine(host, &error)) {
        driver_fail(&host->cy.driver, "%s", error.text);
        return false;
    }
    if (host->stage == 0)
        *homing = (struct cy_homing){.axis = MAX_OF(axis, 0), .phase = SEEK};
    if (!take_phase(host))
        return false;
    if (axis != NO_AXIS || homing->axis == CY_CHIPS - 1)
        return true;
    *homing = (struct cy_homing){.axis = homing->axis + 1, .phase = SEEK};
    return false;
}

static bool prepare_trials(struct cy_host *host, const struct request *request)
{
    struct driver *driver = &host->cy.driver;
    int axis = request->axis;
    int32_t length = INT32_MIN;
    struct error error;

    bool ok =
        read_words(driver, request->text, &axis, &length, &error) && check_machine(host, &error);
    int32_t max = driver->setup[axis].max;
    if (ok && length == INT32_MIN && max == STEPS_LIMIT)
        ok =
            error_set(&error, "the machine file gives no travel: say how far it may go, such as %s",
                      lengths_either("50mm", "2in"));
    length = length == INT32_MIN ? MIN_OF(max - max / 10, UINT16_MAX) : length;
    if (ok && (length < SHORTEST_TRIAL || length > MIN_OF(max, UINT16_MAX)))
        ok = error_set(&error, "a trial is from %d to %d steps long", SHORTEST_TRIAL,
                       MIN_OF(max, UINT16_MAX));
    if (!ok) {
        driver_fail(driver, "%s", error.text);
        return false;
    }
    host->homing = (struct cy_homing){.axis = axis, .phase = SEEK, .length = length};
    host->stage++;
    return false;
}

static void begin_trial(struct cy_homing *homing, enum search search, int rate, int slope)
{
    homing->search = (int)search;
    homing->rate = rate;
    homing->slope = slope;
    homing->inward = false;
    homing->phase = GO_OUT;
}

/* After one way without loss comes the other. Returns whether the trial is over. */
static bool has_tried_both_ways(struct cy_host *host, enum event_kind kind)
{
    struct cy_homing *homing = &host->homing;
    struct driver *driver = &host->cy.driver;

    if (abs(homing->lost) <= REPEATABILITY && !homing->inward) {
        homing->inward = true;
        homing->phase = GO_OUT;
        return false;
    }
    homing->lost = abs(homing->lost) <= REPEATABILITY ? 0 : abs(homing->lost);
    driver_say(driver, kind, "%c at R %d S %d: %d steps lost%s",
               driver->protocol->axes[homing->axis], homing->rate, homing->slope, homing->lost,
               !homing->lost    ? ""
               : homing->inward ? " on the way back"
                                : " on the way out");
    return true;
}

bool cy_serve_trial(struct cy_host *host, const struct request *request)
{
    struct cy_homing *homing = &host->homing;

    if (host->stage == 0)
        return prepare_trials(host, request);
    if (!take_phase(host))
        return false;
    if (homing->search != FIRST_HOMING)
        return has_tried_both_ways(host, EVENT_OUTPUT);

    const struct cy_registers *registers = &host->cy.chips[homing->axis].registers;
    begin_trial(homing, ONE_TRIAL, registers->rate, registers->slope);
    return false;
}

/* The highest R that the gentlest ramp reaches and holds within the trial's length. */
static int fastest_rate(const struct cy_host *host)
{
    struct cy_registers registers = host->cy.chips[host->homing.axis].registers;

    registers.slope = 1;
    registers.rate = (uint8_t)cy_rate_ceiling(&host->cy, host->homing.axis, 0);
    while (registers.rate > 1 &&
           !cy_reaches_rate(&registers,
                            (uint16_t)(host->homing.length - CLEARANCE - CY_SHORTEST_SLEW)))
        registers.rate--;
    return registers.rate;
}

static bool conclude_tuning(struct cy_host *host)
{
    struct driver *driver = &host->cy.driver;
    const struct cy_homing *homing = &host->homing;
    char name = driver->protocol->axes[homing->axis];

    if (homing->lost)
        return cy_refuse(host, homing->axis,
                         "loses steps even with a margin: lower F, raise Z, and check the switch");
    driver_say(
        driver, EVENT_OUTPUT,
        "%c: R %d S %d is safe, at %.0f steps/s; use it by :set %c.rate %d and :set %c.slope %d",
        name, homing->rate, homing->slope, cy_step_rate(homing->rate) / host->cy.slowness, name,
        homing->rate, name, homing->slope);
    return true;
}

/* Halves the range of R at the gentlest slope, and then that of S at the rate with its margin. */
bool cy_serve_tune(struct cy_host *host, const struct request *request)
{
    struct cy_homing *homing = &host->homing;

    if (host->stage == 0)
        return prepare_trials(host, request);
    if (!take_phase(host) ||
        (homing->search != FIRST_HOMING && !has_tried_both_ways(host, EVENT_NOTICE)))
        return false;
    if (homing->search == LAST_CHECK)
        return conclude_tuning(host);

    int first = CLAMP(host->cy.chips[homing->axis].registers.first, 1, CY_TOP_RATE);
    if (homing->search == FIRST_HOMING) {
        homing->search = FOR_RATE;
        homing->bad = fastest_rate(host) + 1;
        homing->good = MIN_OF(first, homing->bad - 1);
    } else {
        *(homing->lost ? &homing->bad : &homing->good) =
            homing->search == FOR_RATE ? homing->rate : homing->slope;
    }
    if (homing->search == FOR_RATE && homing->bad - homing->good <= 1) {
        int rate = cy_rate_within(SPEED_MARGIN * cy_step_rate(homing->good));
        homing->search = FOR_SLOPE;
        homing->rate = MAX_OF(rate, MIN_OF(first, homing->good));
        homing->good = 1;
        homing->bad = UINT8_MAX + 1;
    }

    int middle = (homing->good + homing->bad) / 2;
    if (homing->search == FOR_RATE)
        begin_trial(homing, FOR_RATE, middle, 1);
    else if (middle > homing->good)
        begin_trial(homing, FOR_SLOPE, homing->rate, middle);
    else /* the acceleration goes with 1 / (256 - S) */
        begin_trial(homing, LAST_CHECK, homing->rate,
                    (int)fmax(256 - ceil((256 - middle) / SLOPE_MARGIN), 1));
    return false;
}
