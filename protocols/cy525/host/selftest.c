/* The self-test behind the link, in the order of the checklist in docs/cy525-bridge.md. */
#include "protocols/cy525/host/host.h"

#define TRIAL_STEPS 20
#define PATTERN 0x55AA /* each data line both high and low, and unlike its neighbours */

enum { PROBE, JUDGE, GO_BACK, JUDGE_STEPS, STAGES };

static void check_pattern(struct cy_host *host, int axis, const struct cy_result *result)
{
    const uint8_t *bytes = result->bytes;

    if ((bytes[CY_AT_STEPS_HIGH] << 8 | bytes[CY_AT_STEPS_LOW]) != PATTERN)
        cy_give_up_on(host, axis, CY_MISREADS);
}

static void probe(struct cy_host *host, int axis)
{
    struct buffer bytes = {0};

    cy_add_binary(&bytes, 'N', PATTERN);
    cy_add_binary(&bytes, 'V', CY_GROUP_REGISTERS);
    cy_ask_transfer(host, axis, &bytes, true, CY_GROUP_SIZE, check_pattern);
    host->channels[axis].chores |= CHORE_WRITE_REGISTERS;
}

/* Toward the middle of the travel and back, or not at all where there is no room. */
static void try_steps(struct cy_host *host, int axis)
{
    const struct driver *driver = &host->cy.driver;
    int32_t position = driver->state.axes[axis].position;
    struct error error;

    host->home = position;
    host->started_on_switch = cy_closed_switches(host, axis);
    if (!(cy_closed_switches(host, axis) & WIRE_HIGH_LIMIT) &&
        driver_check_travel(driver, axis, position + TRIAL_STEPS, &error))
        cy_ask_move(host, axis, (struct cy_trip){.target = position + TRIAL_STEPS});
    else if (driver_check_travel(driver, axis, position - TRIAL_STEPS, &error))
        cy_ask_move(host, axis, (struct cy_trip){.target = position - TRIAL_STEPS});
}

/* Returns false when there is no more to do for this chip. */
static bool judge(struct cy_host *host, int axis, bool may_move)
{
    struct driver *driver = &host->cy.driver;
    char name = driver->protocol->axes[axis];

    driver_say(driver, EVENT_OUTPUT, "%c chip: the handshake and all eight data lines work", name);
    if (host->cy.chips[axis].pins & CY_INHIBIT) {
        driver_say(driver, EVENT_OUTPUT,
                   "%c chip: Step Inhibit is high, so it will not step: tie pin 30 low", name);
        return false;
    }
    if (cy_closed_switches(host, axis))
        driver_say(driver, EVENT_OUTPUT, "%c: the %s limit switch is closed", name,
                   cy_closed_switches(host, axis) & WIRE_LOW_LIMIT ? "low" : "high");
    if (may_move)
        try_steps(host, axis);
    return !cy_unoccupied(host, axis);
}

/* One stage, for a chip that the bridge is done with. The same result. */
static bool test(struct cy_host *host, int axis, int stage, bool may_move)
{
    struct driver *driver = &host->cy.driver;
    const struct cy_memory *chip = &host->cy.chips[axis];
    char name = driver->protocol->axes[axis];

    if (stage == JUDGE)
        return judge(host, axis, may_move);
    if (stage == PROBE && !chip->entering && !cy_runs(&host->cy, axis) &&
        cy_unoccupied(host, axis) && chip->pins & CY_READY) {
        probe(host, axis);
        return true;
    }
    if (stage == GO_BACK && host->started_on_switch) {
        driver_say(driver, EVENT_OUTPUT, "%c chip: stepped away from the switch, and stays there",
                   name);
        return false;
    }
    if (stage == GO_BACK) {
        cy_ask_move(host, axis, (struct cy_trip){.target = host->home});
        return true;
    }
    driver_say(driver, EVENT_OUTPUT,
               stage == PROBE ? "%c chip: at work, so not tested"
                              : "%c chip: stepped out and back, and its pulses match its register",
               name);
    return false;
}

static bool conclude(struct cy_host *host, bool moved)
{
    struct driver *driver = &host->cy.driver;

    for (int axis = 0; axis < CY_CHIPS; axis++)
        if (host->channels[axis].trouble.text[0])
            return cy_await_turn(host, axis);
    if (cy_has_old_firmware(host))
        driver_say(
            driver, EVENT_OUTPUT,
            "this firmware cannot stop a move that starts on a limit switch: install version %d",
            BRIDGE_VERSION);
    if (moved) {
        driver_say(driver, EVENT_OUTPUT,
                   "at a first power-up, next: switch the motors on, and try a jog and its stop");
        return true;
    }
    driver_say(driver, EVENT_OUTPUT,
               "at a first power-up, next, with the motors and the drill still off:");
    driver_say(driver, EVENT_OUTPUT,
               "  hold the Mega's RESET: pin 4 of each chip, and D4, must be low");
    driver_say(driver, EVENT_OUTPUT,
               "  close each limit switch and test again; then :selftest --move");
    return true;
}

bool cy_serve_selftest(struct cy_host *host, const struct request *request)
{
    int axis = host->stage / STAGES, stage = host->stage % STAGES;

    if (axis == CY_CHIPS)
        return conclude(host, request->selftest.moves);

    const struct cy_channel *channel = &host->channels[axis];
    const struct axis_state *state = &host->cy.driver.state.axes[axis];
    bool at_work = stage == PROBE && (state->moving || cy_runs(&host->cy, axis) || channel->typed);
    if (channel->trouble.text[0]) {
        driver_say(&host->cy.driver, EVENT_OUTPUT, "%s", channel->trouble.text);
        host->stage += STAGES - stage;
    } else if (at_work || (cy_unoccupied(host, axis) && host->cy.chips[axis].pins & CY_READY)) {
        host->stage += test(host, axis, stage, request->selftest.moves) ? 1 : STAGES - stage;
    }
    return false;
}
