/*
 * Ending a move. The chip ignores Abort in a move that began with it low, and after one that was
 * let go too early, so the brake watches that the steps do slow down, and goes further if not.
 */
#include "protocols/cy525/firmware/tasks.h"

#define LONGEST_CLIMB_US 250000UL /* that a forced stop waits for the chip to slew */
#define STEPS_TO_NOTICE 4         /* after which a chip that obeys Abort no longer slews */

enum trend { TREND_UNKNOWN, TREND_SLOWER, TREND_STEADY, TREND_FASTER };

static bool slews(const struct cy_unit *unit)
{
    return !cy_port_high(&unit->port, CY_NOT_SLEW);
}

static int32_t steps_since(const struct cy_unit *unit, int32_t position)
{
    int32_t steps = cy_port_position(&unit->port) - position;

    return steps < 0 ? -steps : steps;
}

/* It is offered while the chip slews, and taken when Slew goes high. */
void cy_unit_change_rate(struct cy_unit *unit)
{
    struct cy_offer *offer = &unit->offer;
    bool slewing = slews(unit);

    if (offer->open && (!slewing || hal_micros() - offer->since > PORT_PATIENCE_US / 4)) {
        cy_port_withdraw(&unit->port);
        offer->open = false;
        offer->taken |= !slewing;
    } else if (!offer->open && offer->rate && slewing) {
        cy_port_offer(&unit->port, offer->rate);
        offer->rate = 0;
        offer->open = true;
        offer->since = hal_micros();
    }
}

static void enter(struct cy_unit *unit, enum cy_brake_stage stage)
{
    struct cy_brake *brake = &unit->brake;

    if (stage == BRAKE_ABORTS)
        cy_port_strobe(&unit->port, WIRE_NOT_ABORT, false);
    brake->stage = stage;
    brake->offered = false;
    brake->began = brake->since = hal_micros();
    brake->first_position = brake->position = cy_port_position(&unit->port);
    brake->steps = -1;
}

/* Known only as a window of time ends. */
static enum trend measure(struct cy_unit *unit)
{
    struct cy_brake *brake = &unit->brake;
    uint32_t now = hal_micros(), span = now - brake->since, window = unit->window_ms * 1000UL;
    int32_t before = brake->steps;

    if (span < window)
        return TREND_UNKNOWN;

    int32_t position = cy_port_position(&unit->port);
    uint32_t steps = (uint32_t)(position > brake->position ? position - brake->position
                                                           : brake->position - position);
    brake->steps = (int32_t)(steps - (steps * (span - window) + span / 2) / span);
    brake->since = now;
    brake->position = position;
    if (before <= 0 || !steps)
        return TREND_UNKNOWN;
    if (brake->steps + 1 < before)
        return TREND_SLOWER;
    return brake->steps > before + 1 ? TREND_FASTER : TREND_STEADY;
}

/* Offers the low rate once. True when the chip slews again after that, or has not taken it. */
static bool slow_down(struct cy_unit *unit, uint8_t rate)
{
    unit->offer.rate = 0;
    if (!unit->brake.offered && !unit->offer.open && slews(unit)) {
        enter(unit, unit->brake.stage);
        unit->brake.offered = true;
        unit->offer.rate = rate ? rate : 1; /* a rate of 0 would end dead */
        unit->offer.taken = false;
    }
    cy_unit_change_rate(unit);
    return unit->brake.offered && !unit->offer.open && slews(unit);
}

/*
 * An abort in continuous mode ends dead if the ramp meets the unused target, or a lower rate that
 * was set on the fly. The manual's remedy is to come down by a change of rate first. On its first
 * ramp up, the chip takes no rate and needs none.
 */
static void leave_continuous_mode(struct cy_unit *unit, enum trend trend)
{
    bool is_down = slow_down(unit, unit->move.crawl);

    if (is_down || trend == TREND_STEADY || (!unit->offer.open && !unit->offer.taken))
        enter(unit, BRAKE_ABORTS);
}

static void watch_abort(struct cy_unit *unit, enum trend trend)
{
    bool still_slews =
        steps_since(unit, unit->brake.first_position) > STEPS_TO_NOTICE && slews(unit);

    if (still_slews || trend == TREND_STEADY || trend == TREND_FASTER) {
        unit->offer.taken = false;
        enter(unit, BRAKE_FORCES);
    }
}

/* A dead stop from speed loses steps, so the chip's own ramp is tried once more. */
static void force(struct cy_unit *unit, enum trend trend)
{
    struct cy_brake *brake = &unit->brake;
    bool is_down = slow_down(unit, 1) && unit->offer.taken;
    bool is_slow = trend == TREND_STEADY && brake->steps <= unit->safe_steps + 2L;
    bool is_overdue = !brake->offered && hal_micros() - brake->began > LONGEST_CLIMB_US;

    if (is_down || trend == TREND_STEADY ||
        (trend == TREND_FASTER && (is_overdue || brake->offered))) {
        unit->slipped |= !is_down && !is_slow;
        unit->forced = true;
        cy_port_withdraw(&unit->port);
        cy_port_inhibit(&unit->port, true);
        enter(unit, BRAKE_INHIBITS);
    }
}

/* It waits for a step. Any sooner, and the move would begin with Abort low. */
void cy_unit_brake(struct cy_unit *unit)
{
    if (unit->brake.stage == BRAKE_OFF && !cy_port_in_step(&unit->port))
        return;
    if (unit->brake.stage == BRAKE_OFF)
        enter(unit, unit->move.endless ? BRAKE_SLOWS : BRAKE_ABORTS);

    enum trend trend = measure(unit);
    if (unit->brake.stage == BRAKE_SLOWS)
        leave_continuous_mode(unit, trend);
    else if (unit->brake.stage == BRAKE_ABORTS)
        watch_abort(unit, trend);
    else if (unit->brake.stage == BRAKE_FORCES)
        force(unit, trend);
}

void cy_unit_release_brake(struct cy_unit *unit)
{
    cy_port_withdraw(&unit->port);
    cy_port_strobe(&unit->port, WIRE_NOT_ABORT, true);
    cy_port_inhibit(&unit->port, false);
    unit->offer = (struct cy_offer){0};
    unit->brake.stage = BRAKE_OFF;
}
