/*
 * The driver for the receive-only link. Nothing comes back, so it feeds all that it sends to a
 * model of the chip of its own, shows that model's state, and sends only when the model has been
 * at rest for a margin.
 */
#ifndef PROTOCOLS_CY525_UART_UART_H
#define PROTOCOLS_CY525_UART_UART_H

#include "protocols/cy525/common.h"
#include "protocols/cy525/uart/receiver.h"

struct cy_uart {
    struct cy_driver cy;
    struct cy_chip model;
    struct wire wire; /* to the model */
    nanos sent_at, quiet_at;

    bool typed_motion, typed_run; /* by the last line, until the chip is quiet again */

    int stage;      /* of the oldest request */
    bool releasing; /* the jog is to end */
    int32_t slack;  /* that the move has yet to take up */

    /* What the chip is owed once it is at rest. */
    bool borrowed; /* by a move: the registers, and this direction */
    bool clockwise;
    bool must_store, must_rebase;

    bool may_rebase; /* an A may have run */
    int64_t expected_reading;
};

/* Sends the text, and frees it. */
void cy_uart_send(struct cy_uart *uart, struct buffer *text);

/* Both are for a chip at rest. The first returns whether it sent, the second whether it is done. */
bool cy_uart_do_chores(struct cy_uart *uart);
bool cy_uart_serve(struct cy_uart *uart, const struct request *request);

/* The most steps that one piece of a move may have, so that a stop never waits long. */
uint16_t cy_uart_piece(const struct cy_driver *cy, const struct cy_registers *registers);

#endif
