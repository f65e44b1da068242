/* Stop, from any state of the chip. */
#include <stdlib.h>
#include <string.h>

#include "protocols/cy525/firmware/tasks.h"
#include "protocols/packet/bytes.h"

#define POWER_UP_US 20000UL
#define RESET_US 50
#define WAKE_US 5000UL
#define GAP_US 200 /* longer than Pulse is high between two steps */

/* For a host that does not give them. They suit Z times (256 - S) up to 7,000, and F 3. */
#define USUAL_WINDOW_MS 1000
#define USUAL_SAFE_STEPS 300

static cy_stage come_to_rest;

void cy_unit_enable_tool(const struct cy_unit *unit, bool enabled)
{
    if (unit->port.wiring->bus != cy_wirings[0].bus)
        return;
    hal_write(WIRE_ENABLE_PORT, WIRE_ENABLE, enabled ? WIRE_ENABLE : 0);
    hal_set_outputs(WIRE_ENABLE_PORT, WIRE_ENABLE, WIRE_ENABLE);
}

static void leave_reset(struct cy_unit *unit)
{
    cy_port_strobe(&unit->port, WIRE_NOT_RESET, true);
    unit->port.position = 0;
    cy_unit_after_pause(unit, WAKE_US, cy_unit_finish);
}

bool cy_chips_have_power(void)
{
    return hal_read(WIRE_SUPPLY_PORT) & WIRE_SUPPLY;
}

/* Reset must stay low for 10 ms after the chip's supply has settled. */
static void await_power(struct cy_unit *unit)
{
    unit->fault = cy_chips_have_power() ? FAULT_NONE : FAULT_POWER;
    if (unit->fault)
        unit->since = hal_micros();
    else if (hal_micros() - unit->since >= POWER_UP_US)
        unit->stage = leave_reset;
}

/* A stop finds nothing to do in these first moments, as the task is a halt already. */
void cy_unit_open(struct cy_unit *unit, uint8_t chip)
{
    memset(unit, 0, sizeof *unit);
    unit->blank = true;
    unit->window_ms = USUAL_WINDOW_MS;
    unit->safe_steps = USUAL_SAFE_STEPS;
    hal_write(WIRE_SUPPLY_PORT, WIRE_SUPPLY, 0xFF);
    cy_port_open(&unit->port, &cy_wirings[chip]);
    cy_unit_enable_tool(unit, false);
    cy_unit_start(unit, TASK_HALT, await_power);
}

static void tidy(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;

    cy_port_begin(port, 0);
    if (!cy_port_high(port, CY_NOT_PROG))
        port->out[port->out_size++] = 'Q';
    if (unit->lift)
        cy_port_add(port, (char)unit->lift, 0, 0);
    if (unit->borrowed)
        cy_unit_add_borrowed(unit);
    cy_unit_after_transfer(unit, cy_unit_finish);
}

/* Puts back what only the pins knew, above all the coils. The host puts back the rest. */
static void revive(struct cy_unit *unit)
{
    static const uint8_t patterns[2][2] = {{0, 3}, {1, 2}};
    struct cy_port *port = &unit->port;
    uint16_t pins = unit->pins;

    if (!cy_port_high(port, CY_READY)) {
        unit->fault = FAULT_STUCK;
        unit->stage = cy_unit_finish;
        return;
    }
    cy_port_begin(port, 0);
    if ((pins & CY_PHASES) != CY_PHASES)
        cy_port_add(port, 'O', 1, patterns[!!(pins & CY_PHASE_1)][!!(pins & CY_PHASE_3)]);
    cy_port_add(port, pins & CY_CLOCKWISE ? '+' : '-', 0, 0);
    if (!unit->lift)
        cy_port_add(port, pins & CY_CONTROL ? 'B' : 'C', 0, 0);
    cy_unit_after_transfer(unit, tidy);
}

/* Nothing else ends a delay, a step that is inhibited, or a move that ignores Abort. */
static void reset_chip(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;
    uint16_t direction = (unit->borrowed ? unit->pins : cy_port_pins(port)) & CY_CLOCKWISE;

    unit->pins = (uint16_t)((cy_port_pins(port) & ~CY_CLOCKWISE) | direction);
    unit->blank = true;
    cy_unit_enable_tool(unit, false);
    cy_port_strobe(port, WIRE_NOT_RESET, false);
    cy_port_cancel(port);
    cy_port_hold_live(port, false);
    hal_pause(RESET_US);
    cy_unit_release_brake(unit);
    cy_port_strobe(port, WIRE_NOT_RESET, true);
    cy_unit_after_pause(unit, WAKE_US, revive);
}

/* Step Inhibit is not wired. A step has just begun, and the reset will take its pulse away. */
static void reset_in_step(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;

    if (!cy_port_in_step(port) && !cy_port_high(port, CY_READY))
        return;
    if (cy_port_in_step(port))
        port->position += cy_port_high(port, CY_CLOCKWISE) ? 1 : -1;
    reset_chip(unit);
}

/* Ready may be stuck high, and Pulse only between two steps. */
static void confirm_rest(struct cy_unit *unit)
{
    if (cy_port_in_step(&unit->port) || cy_port_position(&unit->port) != unit->last_position) {
        unit->stage = come_to_rest;
        return;
    }
    cy_unit_release_brake(unit);
    cy_port_hold_live(&unit->port, false);
    cy_unit_after_pause(unit, RESET_US, tidy); /* for Prog/Live to rise */
}

/* Returns whether it has stepped. Phases that change with no step show a broken Pulse wire. */
static bool follow_steps(struct cy_unit *unit)
{
    uint16_t phases = cy_port_pins(&unit->port) & CY_PHASES;
    int32_t position = cy_port_position(&unit->port);
    bool stepped = position != unit->last_position;

    if (stepped)
        unit->uncounted = 0;
    else if (phases != unit->last_phases && unit->uncounted < UINT8_MAX)
        unit->uncounted++;
    unit->last_position = position;
    unit->last_phases = phases;
    if (unit->uncounted > 3) {
        cy_port_strobe(&unit->port, WIRE_NOT_ABORT, false);
        unit->slipped = true;
    }
    return stepped;
}

static void come_to_rest(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;
    uint8_t done = port->done;
    bool stepped = follow_steps(unit);

    cy_unit_brake(unit);
    bool idle =
        cy_port_run(port) && !port->fault && cy_port_high(port, CY_READY) && !cy_port_in_step(port);
    if (stepped || done != port->done)
        unit->since = hal_micros();

    if (stepped && unit->brake.stage == BRAKE_INHIBITS && !(cy_port_pins(port) & CY_INHIBIT)) {
        unit->stage = reset_in_step;
    } else if (hal_micros() - unit->since > PORT_PATIENCE_US) {
        unit->stage = reset_chip;
    } else if (idle && !cy_port_high(port, CY_NOT_RUN)) {
        cy_port_begin(port, 0); /* its request also ends a wait on the Wait input */
        cy_port_add(port, '0', 0, 0);
    } else if (idle) {
        cy_unit_after_pause(unit, GAP_US, confirm_rest);
    }
}

/* The pins do not show continuous mode, so the host has said where its program enters it. */
static void notice_continuous_program(struct cy_unit *unit)
{
    int32_t position = cy_port_position(&unit->port);
    int32_t beyond = (int32_t)bytes_get32(unit->note + NOTE_AT_BEYOND);
    int8_t crawl = (int8_t)unit->note[NOTE_AT_CRAWL];

    if (crawl && !cy_port_high(&unit->port, CY_NOT_RUN) &&
        (crawl > 0 ? position > beyond : position < beyond))
        unit->move = (struct cy_move){.endless = true, .crawl = (uint8_t)abs(crawl)};
}

/* Half a command cannot be taken back, so a transfer that has begun goes on to its end. */
void cy_unit_halt(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;

    if (unit->task == TASK_HALT)
        return;
    cy_port_hold_live(port, true); /* a program fetches no further instruction */
    notice_continuous_program(unit);
    if (port->state == PORT_OPENING)
        cy_port_cancel(port);
    port->lets_go = false;
    port->fault = FAULT_NONE;
    unit->uncounted = 0;
    cy_unit_start(unit, TASK_HALT, come_to_rest);
}
