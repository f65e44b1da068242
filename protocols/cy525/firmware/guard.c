/* What is watched whenever a chip steps, whoever started it. */
#include "protocols/cy525/firmware/tasks.h"

/* The position does not yet include the step under way. */
static bool leaves_travel(const struct cy_unit *unit, bool upward)
{
    int32_t position = cy_port_position(&unit->port);

    return !unit->blank && (upward ? position >= unit->max : position <= unit->min) &&
           position == cy_port_position(&unit->port);
}

static uint8_t find_fault(const struct cy_unit *unit)
{
    const struct cy_port *port = &unit->port;
    bool upward = cy_port_high(port, CY_CLOCKWISE);
    bool seeks = unit->task == TASK_MOVE && unit->move.until == UNTIL_CLOSED && !upward;

    if (cy_port_high(port, CY_READY))
        return FAULT_DEAF;
    if (!seeks && cy_port_limits(port) & (upward ? WIRE_HIGH_LIMIT : WIRE_LOW_LIMIT))
        return FAULT_SWITCH;
    if (!cy_port_high(port, CY_NOT_RUN) && leaves_travel(unit, upward))
        return FAULT_LIMIT;
    return FAULT_NONE;
}

void cy_unit_guard(struct cy_unit *unit)
{
    struct cy_port *port = &unit->port;

    if (unit->task == TASK_HALT || !cy_port_in_step(port))
        return;

    /* It counts only if one step lasts through both looks. A pulse with the coils off is none. */
    uint8_t fault = find_fault(unit);
    if (!fault || !cy_port_in_step(port) || find_fault(unit) != fault ||
        (cy_port_pins(port) & CY_PHASES) == CY_PHASES)
        return;
    if (fault == FAULT_DEAF)
        cy_port_cancel(port); /* it would take each byte for a rate */
    unit->fault = fault;
    cy_unit_halt(unit);
}
