#include "protocols/cy525/uart/receiver.h"

#include "base/mem.h"

/* Data Available is the chip's I/O Request, and the fall of Ready clears it. */
static nanos run_chip(struct cy_chip *chip, nanos until)
{
    nanos due = cy_chip_update(chip, chip->now);

    while (chip->in.request && due <= until) {
        bool was_ready = chip->out & CY_READY;
        due = cy_chip_update(chip, due);
        if (was_ready && !(chip->out & CY_READY)) {
            chip->in.request = false;
            due = cy_chip_update(chip, chip->now);
        }
    }
    return cy_chip_update(chip, MAX_OF(until, chip->now));
}

nanos cy_receiver_run(struct cy_chip *chip, struct wire *wire, nanos until)
{
    while (wire_due(wire) <= until && wire_peek(wire)) {
        run_chip(chip, wire_due(wire));
        chip->in.request = wire_take(wire, until, &chip->in.bus);
    }
    return run_chip(chip, until);
}
