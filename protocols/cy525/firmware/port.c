#include "protocols/cy525/firmware/port.h"

#include "protocols/cy525/firmware/analyser.h"

void cy_port_strobe(const struct cy_port *port, uint8_t wire, bool high)
{
    uint8_t mask = (uint8_t)(wire << port->wiring->strobe_shift);

    hal_write(port->wiring->strobes, mask, high ? mask : 0);
    cy_analyser_poll();
}

void cy_port_inhibit(const struct cy_port *port, bool inhibited)
{
    hal_write(WIRE_INHIBIT_PORT, port->wiring->inhibit, inhibited ? 0xFF : 0);
}

void cy_port_open(struct cy_port *port, const struct cy_wiring *wiring)
{
    uint8_t strobes = (uint8_t)(WIRE_STROBES << wiring->strobe_shift);

    port->wiring = wiring;
    hal_write(wiring->status, 0xFF, 0xFF);
    hal_write(wiring->side, WIRE_SENSED, 0xFF);
    hal_write(WIRE_PULSE_PORT, wiring->pulse, 0xFF);
    hal_write(wiring->limits, WIRE_LIMITS, 0xFF);
    hal_set_outputs(wiring->status, 0xFF, WIRE_ASCII);
    cy_port_strobe(port, WIRE_NOT_RESET | WIRE_SELECT, false);
    cy_port_strobe(port, WIRE_NOT_REQUEST | WIRE_NOT_ABORT, true);
    hal_set_outputs(wiring->strobes, strobes, 0xFF);
    hal_set_outputs(wiring->bus, 0xFF, 0);
    cy_port_inhibit(port, false);
    hal_set_outputs(WIRE_INHIBIT_PORT, wiring->inhibit, 0xFF);
}

bool cy_port_high(const struct cy_port *port, uint8_t pin)
{
    return hal_read(port->wiring->status) & pin;
}

bool cy_port_in_step(const struct cy_port *port)
{
    return !(hal_read(WIRE_PULSE_PORT) & port->wiring->pulse);
}

uint8_t cy_port_limits(const struct cy_port *port)
{
    return ~hal_read(port->wiring->limits) & WIRE_LIMITS;
}

uint16_t cy_port_pins(const struct cy_port *port)
{
    const struct cy_wiring *wiring = port->wiring;
    unsigned pins = hal_read(wiring->status) & WIRE_SENSED;

    pins |= (unsigned)(hal_read(wiring->side) & WIRE_SENSED) << 8;
    if (!cy_port_in_step(port))
        pins |= CY_NOT_PULSE;
    if (hal_read(wiring->strobes) >> wiring->strobe_shift & WIRE_NOT_ABORT)
        pins |= CY_NOT_ABORT;
    return (uint16_t)pins;
}

int32_t cy_port_position(const struct cy_port *port)
{
    int32_t position = port->position;

    while (position != port->position) /* the interrupt came between two of its bytes */
        position = port->position;
    return position;
}

uint16_t cy_port_steps(const struct cy_port *port)
{
    uint16_t steps = port->steps;

    while (steps != port->steps)
        steps = port->steps;
    return steps;
}

/* The chip drives this pin too, so it is only ever pulled low. */
void cy_port_hold_live(struct cy_port *port, bool live)
{
    port->live = live;
    if (live)
        hal_write(port->wiring->status, CY_NOT_PROG, 0);
    hal_set_outputs(port->wiring->status, CY_NOT_PROG, live ? 0xFF : 0);
    if (!live)
        hal_write(port->wiring->status, CY_NOT_PROG, 0xFF);
}

static void note_bus(const struct cy_port *port, uint8_t byte)
{
    cy_analyser_note_bus(port->wiring->bus != cy_wirings[0].bus, byte);
}

void cy_port_offer(const struct cy_port *port, uint8_t byte)
{
    hal_write(port->wiring->bus, 0xFF, byte);
    hal_set_outputs(port->wiring->bus, 0xFF, 0xFF);
    note_bus(port, byte);
    cy_port_strobe(port, WIRE_NOT_REQUEST, false);
}

void cy_port_withdraw(const struct cy_port *port)
{
    cy_port_strobe(port, WIRE_NOT_REQUEST, true);
    hal_set_outputs(port->wiring->bus, 0xFF, 0);
}

static void enter(struct cy_port *port, enum cy_port_state state)
{
    port->state = state;
    port->since = hal_micros();
}

void cy_port_begin(struct cy_port *port, uint8_t read)
{
    port->out_size = port->done = 0;
    port->in_size = read;
    port->fault = FAULT_NONE;
    port->binary = true;
    port->lets_go = false;
    enter(port, PORT_OPENING);
}

void cy_port_add(struct cy_port *port, char letter, uint8_t size, uint16_t value)
{
    port->out[port->out_size++] = (uint8_t)letter;
    port->out[port->out_size++] = size;
    for (; size; size--, value >>= 8)
        port->out[port->out_size++] = (uint8_t)value;
}

void cy_port_cancel(struct cy_port *port)
{
    cy_port_withdraw(port);
    cy_port_strobe(port, WIRE_SELECT, false);
    port->state = PORT_IDLE;
}

static void time_out(struct cy_port *port, uint8_t fault)
{
    if (hal_micros() - port->since < PORT_PATIENCE_US)
        return;
    port->fault = fault;
    cy_port_cancel(port);
}

/*
 * A running program is Ready between its moves too, and a request that meets a move is taken as
 * a rate. So ask for a live command first, and let any move that was already fetched show itself.
 */
static void open_transfer(struct cy_port *port)
{
    bool ready = cy_port_high(port, CY_READY), running = !cy_port_high(port, CY_NOT_RUN);

    if (running && !port->live) {
        cy_port_hold_live(port, true);
        port->since = hal_micros();
    }
    if (!ready && !running) {
        time_out(port, FAULT_STUCK); /* or a mended wire would let the command through later */
    } else if (!ready) {
        port->since = hal_micros();
    } else if (!running || hal_micros() - port->since >= PORT_SETTLE_US) {
        hal_write(port->wiring->status, WIRE_ASCII, port->binary ? 0 : WIRE_ASCII);
        enter(port, PORT_AWAITS_READY);
    }
}

static void request_byte(struct cy_port *port)
{
    if (port->done == port->out_size + port->in_size) {
        cy_port_cancel(port);
        return;
    }
    if (port->lets_go && port->done == port->out_size - 1)
        cy_port_hold_live(port, false);
    if (port->done < port->out_size) {
        cy_port_offer(port, port->out[port->done]);
    } else {
        cy_port_strobe(port, WIRE_SELECT, true);
        cy_port_strobe(port, WIRE_NOT_REQUEST, false);
    }
    enter(port, PORT_AWAITS_BUSY);
}

static void complete_byte(struct cy_port *port)
{
    if (port->done >= port->out_size)
        note_bus(port, port->in[port->done - port->out_size] = hal_read(port->wiring->bus));
    cy_port_withdraw(port);
    port->done++;
    /* The last command may keep the chip busy for long. After a read, Select must wait for it. */
    enter(port, port->done == port->out_size && !port->in_size ? PORT_IDLE : PORT_AWAITS_READY);
}

bool cy_port_run(struct cy_port *port)
{
    if (port->state == PORT_OPENING)
        open_transfer(port);
    if (port->state == PORT_AWAITS_READY) {
        if (cy_port_high(port, CY_READY))
            request_byte(port);
        else
            time_out(port, FAULT_STUCK);
    } else if (port->state == PORT_AWAITS_BUSY) {
        if (!cy_port_high(port, CY_READY))
            complete_byte(port);
        else if (port->done || cy_port_high(port, CY_NOT_RUN)) /* else a delay may be running */
            time_out(port, FAULT_DEAF);
    }
    return port->state == PORT_IDLE;
}
