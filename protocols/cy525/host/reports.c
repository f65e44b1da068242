/* What the bridge says, and what that means for the machine's state. */
#include <string.h>

#include "protocols/cy525/host/host.h"
#include "protocols/packet/bytes.h"

#define LONGEST_UNEXPLAINED_BUSY (700 * MILLISECOND)
#define HALT_ALLOWANCE SECOND /* beside the ramp down */
#define CHORES_TO_READ (CHORE_READ_REGISTERS | CHORE_READ_POSITION | CHORE_READ_PROGRAM)

static void start_afresh(struct cy_host *host, int axis, bool inherits)
{
    host->channels[axis] = (struct cy_channel){
        .chores = inherits ? CHORE_RECALL : 0, .inherits = inherits, .may_rebase = inherits};
    host->cy.chips[axis] = (struct cy_memory){.unread = true};
    host->cy.driver.state.axes[axis].origin = 0;
    cy_load_registers(&host->cy, axis, true);
}

void cy_hear_news(struct driver *driver, enum exchange_news news)
{
    struct cy_host *host = (struct cy_host *)driver;

    host->informed = false;
    host->greeting |= news != EXCHANGE_HALTED;
    if (news != EXCHANGE_HALTED)
        cy_interrupt_capture(host);
    if (news == EXCHANGE_FRESH || news == EXCHANGE_LIVE)
        driver_set_certainty(driver, POSITION_REPORTED);
    for (int axis = 0; axis < CY_CHIPS; axis++) {
        struct cy_channel *channel = &host->channels[axis];
        if (news != EXCHANGE_HALTED && news != EXCHANGE_BACK)
            start_afresh(host, axis, news == EXCHANGE_LIVE);
        if (news != EXCHANGE_HALTED)
            channel->chores |= CHORES_TO_READ;
        channel->taker = NULL;
        channel->flags = 0;
        memset(channel->setup, 0, sizeof channel->setup); /* it may not have arrived */
        channel->trouble.text[0] = 0;
        channel->busy_due = 0;
        if (channel->fault == FAULT_POWER)
            channel->fault = FAULT_NONE; /* so that it is told again */
        channel->debug.feed = FEED_OFF;
        channel->follower.on = false;
        channel->has_goal = channel->wanted = host->cy.chips[axis].halt_mode = false;
    }
}

static void hear_fault(struct cy_host *host, int axis, uint8_t fault)
{
    static const char *const causes[FAULT_KINDS] = {
        [FAULT_DEAF] = "does not answer a request: its Busy/Ready line is stuck high, or I/O "
                       "Request does not reach it, or it has no power or clock",
        [FAULT_STUCK] = "stays busy: its Busy/Ready or I/O Request line is stuck low",
        [FAULT_STEPS] = "did not make the steps that were asked: a limit switch on Abort has "
                        "tripped, or its Pulse line is broken",
        [FAULT_SILENCE] = "was stopped by the bridge, as the link fell silent",
        [FAULT_LIMIT] = "was stopped by the bridge, as its program went beyond the travel",
        [FAULT_BUSY] = "was busy with something else",
        [FAULT_SWITCH] = "was stopped by a limit switch: move it back the other way",
        [FAULT_POWER] = "has no power, and is held in reset",
    };
    struct driver *driver = &host->cy.driver;

    if (fault == FAULT_DEAF || fault == FAULT_STUCK || fault == FAULT_POWER)
        cy_give_up_on(host, axis, causes[fault]);
    else
        driver_fail(driver, "the %c chip %s", driver->protocol->axes[axis],
                    fault < FAULT_KINDS ? causes[fault] : "has a fault of an unknown kind");
}

/*
 * A chip is busy only while it steps, or for a typed wait. Any report may have been held up on the
 * link, so the time runs from the arrival of the first to the question for the latest.
 */
static void watch_ready(struct cy_host *host, int axis, bool has_stepped)
{
    struct cy_channel *channel = &host->channels[axis];
    unsigned pins = host->cy.chips[axis].pins;
    bool overdue = channel->busy_due && host->asked_at > channel->busy_due;

    if (pins & CY_READY && !channel->taker)
        channel->typed = 0;
    bool waits = channel->typed && strchr("DUW", channel->typed);
    if (pins & CY_READY || !(pins & CY_NOT_PULSE) || has_stepped || waits) {
        channel->busy_due = 0;
        if (overdue && !channel->fault) /* it was a wait that the last host typed */
            channel->trouble.text[0] = 0;
    } else if (!channel->busy_due) {
        channel->busy_due = host->cy.driver.now + LONGEST_UNEXPLAINED_BUSY;
    } else if (overdue && !channel->trouble.text[0]) {
        cy_give_up_on(host, axis,
                      "stays busy, and takes no step: its Busy/Ready line is stuck low, its "
                      "Pulse line is broken, or it is held in reset; :stop resets it");
    }
}

/* Nothing but the position tells that a switch on Abort has cut a typed move short. */
static void check_goal(struct cy_host *host, int axis)
{
    struct driver *driver = &host->cy.driver;
    struct cy_channel *channel = &host->channels[axis];
    const struct axis_state *state = &driver->state.axes[axis];

    if (!channel->has_goal || !cy_unoccupied(host, axis) || cy_runs(&host->cy, axis) ||
        !(host->cy.chips[axis].pins & CY_READY))
        return;
    channel->has_goal = false;
    if (state->position == channel->goal)
        return;
    channel->debug.feed = FEED_OFF;
    driver_fail(driver,
                "the %c chip ended at %lld, not at %lld: a limit switch on Abort has cut a "
                "move short, or its Pulse line is broken",
                driver->protocol->axes[axis], (long long)state->position - state->origin,
                (long long)channel->goal - state->origin);
}

/* `news` has the flags that the last report lacked. */
static void watch_halt(struct cy_host *host, int axis, unsigned news, bool has_stepped)
{
    struct driver *driver = &host->cy.driver;
    struct cy_channel *channel = &host->channels[axis];
    char name = driver->protocol->axes[axis];
    int first;

    if (channel->flags & REPORT_SLIPPED && driver->state.axes[axis].certainty != POSITION_UNKNOWN) {
        driver->state.axes[axis].certainty = POSITION_UNKNOWN;
        driver_say(driver, EVENT_NOTICE,
                   "%c had to be stopped dead, and may have lost steps: find the position again",
                   name);
    } else if (news & REPORT_FORCED && !host->greeting) {
        driver_say(driver, EVENT_NOTICE,
                   "the %c chip ignored Abort, as it does in a move that starts on a limit "
                   "switch: the bridge has stopped it by force",
                   name);
    }
    if (channel->task != TASK_HALT) {
        channel->halt_due = 0;
    } else if (!channel->halt_due) {
        double ramp = CY_TOP_RATE * cy_longest_dwell(&host->cy, axis, &first);
        channel->halt_due = driver->now + clock_from_seconds(ramp) + HALT_ALLOWANCE;
    } else if (has_stepped && cy_has_old_firmware(host) && !host->greeting &&
               host->asked_at > channel->halt_due) {
        channel->halt_due = NEVER;
        driver_say(driver, EVENT_NOTICE,
                   "%c has NOT stopped: cut the motors' power. The chip ignores Abort, and only "
                   "version %d of the bridge's firmware can do more",
                   name, BRIDGE_VERSION);
    }
}

static void hear_report(struct cy_host *host, int axis, const uint8_t *report)
{
    struct cy_channel *channel = &host->channels[axis];
    struct cy_memory *chip = &host->cy.chips[axis];
    struct axis_state *state = &host->cy.driver.state.axes[axis];
    uint8_t flags = report[REPORT_AT_FLAGS], fault = report[REPORT_AT_FAULT];
    unsigned news = flags & ~(unsigned)channel->flags;
    int32_t position = (int32_t)bytes_get32(report + REPORT_AT_POSITION);
    bool has_stepped = position != state->position;

    state->position = position;
    chip->pins = bytes_get16(report + REPORT_AT_PINS);
    if (cy_runs(&host->cy, axis))
        channel->chores |= CHORES_TO_READ;
    if (news & REPORT_BLANK)
        channel->chores |= CHORE_WRITE_REGISTERS | CHORE_WRITE_PROGRAM | CHORE_WRITE_POSITION;
    if (flags & REPORT_BLANK)
        channel->inherited_size = 0;
    channel->flags = flags;
    channel->task = report[REPORT_AT_TASK];
    channel->wanted &= channel->task == TASK_MOVE;
    if (channel->fault == FAULT_POWER && !fault)
        channel->trouble.text[0] = 0;
    if (fault && fault != channel->fault) {
        channel->taker = NULL;
        channel->has_goal = false;
        channel->debug.feed = FEED_OFF;
        if (!host->greeting || fault == FAULT_POWER)
            hear_fault(host, axis, fault);
    }
    channel->fault = fault;
    if (chip->entering && chip->pins & CY_NOT_PROG && cy_unoccupied(host, axis)) {
        cy_abandon_entry(&host->cy, axis);
        channel->chores |= CHORE_WRITE_PROGRAM;
    }
    channel->follower.on &= cy_runs(&host->cy, axis) || channel->taker;
    watch_ready(host, axis, has_stepped);
    watch_halt(host, axis, news, has_stepped);
    check_goal(host, axis);
}

static void hear_result(struct cy_host *host, const uint8_t *extra, size_t size)
{
    struct cy_channel *channel = &host->channels[host->asked];
    cy_result_taker *taker = channel->taker;

    if (channel->task != TASK_TRANSFER || channel->flags & REPORT_TAKEN)
        channel->taker = NULL;
    if (taker && channel->flags & REPORT_TAKEN && size == RESULT_AT_BYTES + channel->read)
        taker(host, host->asked,
              &(struct cy_result){(int32_t)bytes_get32(extra), extra + RESULT_AT_BYTES,
                                  channel->read});
}

void cy_hear_answer(struct driver *driver, uint8_t code, const uint8_t *payload, size_t size)
{
    struct cy_host *host = (struct cy_host *)driver;

    if (code == BRIDGE_CAPTURE && size >= BATCH_AT_EDGES) {
        cy_hear_edges(host, payload, size);
        return;
    }
    if (size < REPLY_AT_EXTRA + (code == BRIDGE_RECALL ? BRIDGE_NOTE_SIZE : 0u)) {
        driver_fail(driver, "the bridge's answer is too short: install its firmware anew");
        host->informed = false;
        exchange_stop(&host->exchange);
        return;
    }
    for (int axis = 0; axis < CY_CHIPS; axis++)
        hear_report(host, axis, payload + axis * REPORT_SIZE);
    host->informed = true;
    host->capture.had_turn = false;
    host->greeting = false;
    if (code == BRIDGE_RECALL)
        cy_take_note(host, host->asked, payload + REPLY_AT_EXTRA);
    else if (code == BRIDGE_STATUS && !host->asked_steps)
        hear_result(host, payload + REPLY_AT_EXTRA, size - REPLY_AT_EXTRA);
    else if (code == BRIDGE_STATUS && size == REPLY_AT_EXTRA + 2 * CY_CHIPS)
        for (int axis = 0; axis < CY_CHIPS; axis++)
            cy_follow(host, axis, bytes_get16(payload + REPLY_AT_EXTRA + 2 * axis));
}
