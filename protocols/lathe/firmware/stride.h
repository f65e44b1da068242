/* What the host and the firmware agree on about motion. ../README.md has the same in words. */
#ifndef PROTOCOLS_LATHE_FIRMWARE_STRIDE_H
#define PROTOCOLS_LATHE_FIRMWARE_STRIDE_H

#include <stdint.h>

#define LATHE_AXES 2
#define FULL_FEED 100 /* percent */
#define STRIDE_QUEUE 128
#define STRIDE_LONGEST_US 2000000000UL

enum stride_flag {
    STRIDE_FEED = 1 << 0, /* the override applies */
    STRIDE_SPINDLE_ON = 1 << 1,
    STRIDE_SPINDLE_OFF = 1 << 2,
};

/*
 * The unit of motion. Both motors start together, and each is braked at its own last count. The
 * next stride begins when both are there and `time_us` has passed; a motor that it needs at once
 * just stays on.
 */
struct stride {
    int8_t counts[LATHE_AXES];
    uint8_t flags;
    uint16_t repeat; /* at least 1 */
    uint32_t time_us;
};

/* The three relays of one motor. */
enum relay {
    RELAY_POWER = 1 << 0,
    RELAY_UP = 1 << 1, /* toward higher counts */
    RELAY_DOWN = 1 << 2,
};

#define RELAY_BITS 3
#define RELAY_MASK 7
#define RELAY_SPINDLE (1 << (LATHE_AXES * RELAY_BITS))

/* Each stops everything, and no stride is taken until the host has sent a stop. */
enum lathe_fault {
    FAULT_NONE,
    FAULT_STALL,   /* a motor ran, and no count came */
    FAULT_STRAY,   /* a count came with the motor off, so its direction is unknown */
    FAULT_COUNTER, /* a counter is not BCD, or jumped */
    FAULT_SILENCE, /* from the host */
};

/* How far an axis's count can be trusted. It only gets worse, until a position is declared. */
enum trust { TRUST_FULL, TRUST_DOUBTED, TRUST_NONE };

#endif
