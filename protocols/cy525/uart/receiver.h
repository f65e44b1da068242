/* The manual's receive-only UART in front of a chip: it holds one character, and no more. */
#ifndef PROTOCOLS_CY525_UART_RECEIVER_H
#define PROTOCOLS_CY525_UART_RECEIVER_H

#include "protocols/cy525/chip.h"
#include "protocols/simulator.h"

/* Runs both up to `until`. Returns when the chip next changes by itself, or NEVER. */
nanos cy_receiver_run(struct cy_chip *chip, struct wire *wire, nanos until);

#endif
