/* The lathe's requests inside the packet, and its pins. ../README.md has the same in words. */
#ifndef PROTOCOLS_LATHE_FIRMWARE_WIRE_H
#define PROTOCOLS_LATHE_FIRMWARE_WIRE_H

#include "protocols/hal/hal.h"
#include "protocols/lathe/firmware/stride.h"
#include "protocols/packet/packet.h"

#define LATHE_FIRMWARE_NAME "lathe"
#define LATHE_FIRMWARE_VERSION 1

/* With anything running, the firmware stops it all once the host has been silent for this long. */
#define LATHE_SILENCE_MS 1000

/* Each is answered with the status. */
enum lathe_code {
    LATHE_CONFIGURE = PACKET_FIRST_CODE,
    LATHE_RUN,     /* the override, the hold, and any strides */
    LATHE_RELEASE, /* drops the strides, and leaves the spindle as it is */
    LATHE_DECLARE,
};

/* Offsets into the payloads. */
enum {
    MOTOR_AT_COUNT_US = 0,
    MOTOR_AT_BRAKE_US = 4,
    MOTOR_AT_BACKLASH = 6,
    MOTOR_SIZE = 8,
    CONFIGURE_AT_LOST = LATHE_AXES * MOTOR_SIZE, /* the host has seen a reset */
    CONFIGURE_SIZE,
};

enum { RUN_AT_OVERRIDE, RUN_AT_HELD, RUN_AT_STRIDES };

enum {
    STRIDE_AT_COUNTS = 0,
    STRIDE_AT_FLAGS = 2,
    STRIDE_AT_REPEAT = 3,
    STRIDE_AT_TIME_US = 5,
    STRIDE_SIZE = 9,
    STRIDES_A_PACKET = (PACKET_MAX_PAYLOAD - RUN_AT_STRIDES) / STRIDE_SIZE,
};

enum { DECLARE_AT_AXES = 0, DECLARE_AT_POSITIONS = 1, DECLARE_SIZE = 9 };

enum {
    STATUS_AT_POSITIONS = 0,
    STATUS_AT_FINISHED = 8,
    STATUS_AT_ROOM = 10,
    STATUS_AT_BUSY = 11,
    STATUS_AT_RELAYS = 12,
    STATUS_AT_COUNTERS = 13,
    STATUS_AT_LOAD = 15,
    STATUS_AT_FAULT = 16,
    STATUS_AT_FAULT_AXIS = 17,
    STATUS_AT_TRUST = 18,
    STATUS_SIZE = 20,
};

/*
 * A relay is on while its pin is low, so all are off while the Mega is in reset or its boot
 * loader, and also while it is unpowered if its own 5 V feeds them.
 */
#define RELAY_PORT PORT_A
#define RELAY_PINS 0x7F
#define X_COUNTER_PORT PORT_C
#define Z_COUNTER_PORT PORT_L
/* Inverted, so that a port with nothing on it reads as no load. */
#define LOAD_PORT PORT_K
#define FULL_LOAD 255

extern const struct firmware lathe_firmware;

#endif
