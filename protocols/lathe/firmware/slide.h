/*
 * One axis: a motor that is on or off, and a counter that knows no direction.
 *
 * The counter ticks as a hole leaves the sensor, whichever way the wheel turns. So the count is
 * right as long as the wheel never turns round inside a hole, and that is why a motor is only ever
 * braked just after a tick, when there is metal ahead of it.
 */
#ifndef PROTOCOLS_LATHE_FIRMWARE_SLIDE_H
#define PROTOCOLS_LATHE_FIRMWARE_SLIDE_H

#include <stdbool.h>

#include "protocols/lathe/firmware/stride.h"

#define NOT_DUE_US UINT32_MAX

enum slide_phase { SLIDE_RESTING, SLIDE_DRIVING, SLIDE_BRAKING };

struct slide {
    /* Set by the host. */
    uint32_t count_us; /* from one count to the next at full speed */
    uint32_t brake_us;
    uint16_t backlash;

    int32_t position, goal;
    uint16_t slack; /* 0 after moving up, `backlash` after moving down */
    int8_t direction;
    uint8_t counter; /* as last read */
    enum slide_phase phase;
    bool halting;      /* the next tick is the last */
    uint32_t since_us; /* the start of the phase, or its latest tick */
};

bool slide_counter_valid(uint8_t counter);

/* Takes a reading of the counter, and watches for a stall. */
enum lathe_fault slide_sense(struct slide *slide, uint8_t counter, uint32_t now_us);

/* Starts or brakes the motor as the goal demands, and returns its relays. */
uint8_t slide_drive(struct slide *slide, uint32_t now_us);

/* Gives up the goal. A running motor goes on to its next tick. */
void slide_halt(struct slide *slide);

bool slide_arrived(const struct slide *slide);

/* How long until the two calls above have work without a new count, or NOT_DUE_US. */
uint32_t slide_due_us(const struct slide *slide, uint32_t now_us);

#endif
