/* One chip as the bridge sees it: its pins, its position, and the parallel handshake. */
#ifndef PROTOCOLS_CY525_FIRMWARE_PORT_H
#define PROTOCOLS_CY525_FIRMWARE_PORT_H

#include "protocols/cy525/firmware/bridge.h"
#include "protocols/cy525/firmware/wiring.h"

/* Both allow for a crystal as slow as 3.5 MHz. */
#define PORT_SETTLE_US 4000UL /* a chip that stays ready this long is starting no move */
#define PORT_PATIENCE_US 100000UL

enum cy_port_state { PORT_IDLE, PORT_OPENING, PORT_AWAITS_READY, PORT_AWAITS_BUSY };

struct cy_port {
    const struct cy_wiring *wiring;
    volatile int32_t position; /* written by the edge interrupt */
    volatile uint16_t steps;   /* likewise, but up for either direction */

    enum cy_port_state state;
    uint8_t fault;
    uint32_t since; /* the last progress */
    bool binary;
    bool live;    /* Prog/Live is pulled low */
    bool lets_go; /* of Prog/Live, before the last byte */
    uint8_t out[TRANSFER_MOST_BYTES], out_size, in[TRANSFER_MOST_READ], in_size;
    uint8_t done; /* of both together */
};

/* Leaves the chip held in reset. */
void cy_port_open(struct cy_port *port, const struct cy_wiring *wiring);

uint16_t cy_port_pins(const struct cy_port *port);

/* Reads only the status port. */
bool cy_port_high(const struct cy_port *port, uint8_t pin);
bool cy_port_in_step(const struct cy_port *port);

/* The switches that are closed, as in wiring.h. */
uint8_t cy_port_limits(const struct cy_port *port);

/*
 * Interrupt context: Pulse has risen. It is quick where `wiring`, the port's own, is a constant.
 * The command O can make a pulse that is no step; it leaves all coils off.
 */
static inline void cy_port_end_of_pulse(struct cy_port *port, const struct cy_wiring *wiring)
{
    const uint8_t phases = CY_PHASES >> 8;

    if ((hal_read(wiring->side) & phases) == phases)
        return;
    if (hal_read(wiring->status) & CY_CLOCKWISE)
        port->position++;
    else
        port->position--;
    port->steps++;
}

int32_t cy_port_position(const struct cy_port *port);
uint16_t cy_port_steps(const struct cy_port *port);

void cy_port_strobe(const struct cy_port *port, uint8_t wire, bool high);
void cy_port_inhibit(const struct cy_port *port, bool inhibited);
void cy_port_hold_live(struct cy_port *port, bool live);

/* Puts a byte on the bus under I/O Request, and takes both back. */
void cy_port_offer(const struct cy_port *port, uint8_t byte);
void cy_port_withdraw(const struct cy_port *port);

/* Starts a transfer in binary mode, to be filled before the next cy_port_run(). */
void cy_port_begin(struct cy_port *port, uint8_t read);

/* Adds a command with `size` bytes of `value`. */
void cy_port_add(struct cy_port *port, char letter, uint8_t size, uint16_t value);
void cy_port_cancel(struct cy_port *port);

/* Goes on with the transfer. True once it has ended, by a `fault` too. */
bool cy_port_run(struct cy_port *port);

#endif
