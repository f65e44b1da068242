/* One chip and its motor behind the receive-only UART. */
#include "protocols/cy525/simulators.h"
#include "protocols/cy525/uart/receiver.h"

struct lone_chip {
    struct simulator simulator;
    struct cy_slide slide;
};

static bool open_chip(struct simulator *simulator, struct error *error)
{
    (void)error;
    cy_slide_open(&((struct lone_chip *)simulator)->slide, simulator, 0);
    return true;
}

static nanos advance(struct simulator *simulator, nanos until)
{
    struct cy_slide *slide = &((struct lone_chip *)simulator)->slide;

    slide->chip.in.abort = slide->limit_switch;
    nanos due = cy_receiver_run(&slide->chip, &simulator->to_machine, until);
    simulator->now = slide->chip.now;
    cy_slide_settle(slide);
    return due;
}

static void reset(struct simulator *simulator)
{
    struct cy_chip *chip = &((struct lone_chip *)simulator)->slide.chip;

    chip->in.reset = true;
    cy_chip_update(chip, simulator->now);
    chip->in.reset = chip->in.request = false;
}

static bool set_pin(struct simulator *simulator, int pin, bool level, struct error *error)
{
    return cy_slide_set_pin(&((struct lone_chip *)simulator)->slide, pin, level, error);
}

const struct simulator_type cy_uart_simulator = {
    .size = sizeof(struct lone_chip),
    .open = open_chip,
    .advance = advance,
    .reset = reset,
    .set_pin = set_pin,
};
