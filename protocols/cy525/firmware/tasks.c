/* The running of tasks, and the two simple ones: a transfer and a peck of the drill. */
#include "protocols/cy525/firmware/tasks.h"

#include <stddef.h>

void cy_unit_start(struct cy_unit *unit, uint8_t task, cy_stage *stage)
{
    unit->task = task;
    unit->stage = stage;
    unit->since = hal_micros();
    unit->taken = false;
    if (task != TASK_HALT)
        unit->fault = FAULT_NONE;
}

void cy_unit_finish(struct cy_unit *unit)
{
    cy_port_hold_live(&unit->port, false);
    unit->task = TASK_NONE;
    unit->stage = NULL;
    unit->borrowed = unit->move.endless = false;
}

/* Also waits for the chip to carry out the last command, unless that is a move or a wait. */
static void await_effect(struct cy_unit *unit)
{
    if (cy_port_high(&unit->port, CY_READY) || hal_micros() - unit->port.since > PORT_SETTLE_US)
        unit->stage = unit->sequel;
}

static void await_transfer(struct cy_unit *unit)
{
    if (!cy_port_run(&unit->port))
        return;
    unit->stage = await_effect;
    if (unit->port.fault) {
        unit->fault = unit->port.fault;
        unit->stage = cy_unit_finish;
    }
}

void cy_unit_after_transfer(struct cy_unit *unit, cy_stage *sequel)
{
    unit->stage = await_transfer;
    unit->sequel = sequel;
}

static void await_time(struct cy_unit *unit)
{
    if (hal_micros() - unit->since >= unit->pause_us)
        unit->stage = unit->sequel;
}

void cy_unit_after_pause(struct cy_unit *unit, uint32_t micros, cy_stage *sequel)
{
    unit->since = hal_micros();
    unit->pause_us = micros;
    unit->stage = await_time;
    unit->sequel = sequel;
}

void cy_unit_add_borrowed(struct cy_unit *unit)
{
    const uint8_t *saved = unit->registers;

    cy_port_add(&unit->port, 'N', 2,
                (uint16_t)((unsigned)saved[CY_AT_STEPS_HIGH] << 8 | saved[CY_AT_STEPS_LOW]));
    cy_port_add(&unit->port, 'R', 1, saved[CY_AT_RATE]);
    if (unit->move.slope)
        cy_port_add(&unit->port, 'S', 1, saved[CY_AT_SLOPE]);
    cy_port_add(&unit->port, unit->pins & CY_CLOCKWISE ? '+' : '-', 0, 0);
}

void cy_unit_run(struct cy_unit *unit)
{
    cy_stage *stage = NULL;

    while (unit->stage && unit->stage != stage) {
        stage = unit->stage;
        stage(unit);
    }
}

/* The program goes on after a command that ends with Prog/Live high: V 0 changes nothing. */
static void leave_live_mode(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;

    if (!port->live || cy_port_high(port, CY_NOT_RUN)) {
        unit->stage = cy_unit_finish;
        return;
    }
    cy_port_begin(port, 0);
    cy_port_add(port, 'V', 1, CY_GROUP_POSITION);
    port->lets_go = true;
    cy_unit_after_transfer(unit, cy_unit_finish);
}

static void keep_result(struct cy_unit *unit)
{
    unit->taken = true;
    unit->taken_at = cy_port_position(&unit->port);
    unit->result_size = unit->port.in_size;
    unit->stage = leave_live_mode;
}

void cy_unit_transfer(struct cy_unit *unit)
{
    if (cy_port_high(&unit->port, CY_NOT_RUN))
        unit->port.steps = 0;
    cy_unit_start(unit, TASK_TRANSFER, NULL);
    cy_unit_after_transfer(unit, keep_result);
}

static void set_control(struct cy_unit *unit, bool down, cy_stage *sequel)
{
    cy_port_begin(&unit->port, 0);
    cy_port_add(&unit->port, down == (unit->lift == 'B') ? 'C' : 'B', 0, 0);
    cy_unit_after_transfer(unit, sequel);
}

static void let_rise(struct cy_unit *unit)
{
    cy_unit_after_pause(unit, (uint32_t)unit->up_ms * 1000, cy_unit_finish);
}

static void lift(struct cy_unit *unit)
{
    set_control(unit, false, let_rise);
}

static void dwell(struct cy_unit *unit)
{
    cy_unit_after_pause(unit, unit->pause_us, lift);
}

void cy_unit_peck(struct cy_unit *unit, uint32_t down_ms, uint16_t up_ms)
{
    cy_unit_start(unit, TASK_PECK, NULL);
    unit->pause_us = down_ms * 1000;
    unit->up_ms = up_ms;
    set_control(unit, true, dwell);
}
