/* A move to a position, in legs of at most 16 bits. It leaves the user's registers unchanged. */
#include <stddef.h>
#include <string.h>

#include "protocols/cy525/firmware/tasks.h"

static cy_stage start_leg;

static void give_back(struct cy_unit *unit)
{
    cy_port_begin(&unit->port, 0);
    cy_unit_add_borrowed(unit);
    cy_unit_after_transfer(unit, cy_unit_finish);
}

static void end_leg(struct cy_unit *unit)
{
    struct cy_move *move = &unit->move;

    cy_unit_release_brake(unit);
    if (!move->ending && !move->overshot && cy_port_position(&unit->port) != move->leg_end)
        unit->fault = FAULT_STEPS;
    if (move->endless || unit->fault)
        move->ending = true;
    unit->stage = start_leg;
}

static bool has_found_switch(const struct cy_unit *unit)
{
    bool closed = cy_port_limits(&unit->port) & WIRE_LOW_LIMIT;

    return unit->move.until == (closed ? UNTIL_CLOSED : UNTIL_OPEN);
}

static void watch_leg(struct cy_unit *unit)
{
    struct cy_move *move = &unit->move;
    int32_t position = cy_port_position(&unit->port);

    if (move->deadman_ms && !move->ending && !hal_silence_left(move->deadman_ms)) {
        unit->fault = FAULT_SILENCE;
        move->ending = true;
    }
    move->ending |= has_found_switch(unit);
    if (move->upward ? position > move->leg_end : position < move->leg_end)
        move->overshot = true;
    if (move->ending || move->overshot)
        cy_unit_brake(unit);
    else if (move->endless)
        cy_unit_change_rate(unit);
    if (unit->brake.stage == BRAKE_INHIBITS)
        cy_unit_halt(unit);
    else if (cy_port_high(&unit->port, CY_READY) && !cy_port_in_step(&unit->port))
        unit->stage = end_leg;
}

static void send_leg(struct cy_unit *unit)
{
    if (!cy_port_run(&unit->port))
        return;
    unit->fault = unit->port.fault;
    unit->stage = unit->fault ? cy_unit_finish : watch_leg;
}

static void start_leg(struct cy_unit *unit)
{
    struct cy_move *move = &unit->move;
    struct cy_port *port = &unit->port;
    int32_t position = cy_port_position(port);

    if (position <= move->target - move->slack)
        move->slack = 0;
    int32_t distance = move->target - move->slack - position;
    if (move->ending || !distance || has_found_switch(unit)) {
        unit->stage = give_back;
        return;
    }
    move->upward = distance > 0;
    move->overshot = false;
    if (cy_port_limits(port) & (move->upward ? WIRE_HIGH_LIMIT : WIRE_LOW_LIMIT)) {
        unit->fault = FAULT_SWITCH;
        unit->stage = give_back;
        return;
    }
    int32_t steps = move->upward ? distance : -distance;
    if (steps > UINT16_MAX || move->endless)
        steps = UINT16_MAX;
    move->leg_end = move->endless ? move->target : position + (move->upward ? steps : -steps);

    cy_port_begin(port, 0);
    if (move->slope)
        cy_port_add(port, 'S', 1, move->slope);
    if (move->slope || move->ceiling < unit->registers[CY_AT_RATE])
        cy_port_add(port, 'R', 1, move->ceiling);
    cy_port_add(port, move->upward ? '+' : '-', 0, 0);
    cy_port_add(port, 'N', 2, (uint16_t)steps);
    if (move->endless)
        cy_port_add(port, 'H', 0, 0);
    cy_port_add(port, 'G', 0, 0);
    unit->stage = send_leg;
}

static void borrow(struct cy_unit *unit)
{
    uint8_t first = unit->port.in[CY_AT_FIRST], rate = unit->port.in[CY_AT_RATE];

    memcpy(unit->registers, unit->port.in, CY_GROUP_SIZE);
    unit->move.crawl = first < rate ? first : rate;
    unit->pins = cy_port_pins(&unit->port);
    unit->borrowed = true;
    unit->stage = start_leg;
}

void cy_unit_move(struct cy_unit *unit)
{
    cy_unit_start(unit, TASK_MOVE, NULL);
    cy_port_begin(&unit->port, CY_GROUP_SIZE);
    cy_port_add(&unit->port, 'V', 1, CY_GROUP_REGISTERS);
    cy_unit_after_transfer(unit, borrow);
}
