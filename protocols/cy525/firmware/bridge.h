/* The bridge's requests and replies, inside the packet. ../README.md lists them too. */
#ifndef PROTOCOLS_CY525_FIRMWARE_BRIDGE_H
#define PROTOCOLS_CY525_FIRMWARE_BRIDGE_H

#include "protocols/cy525/pins.h"
#include "protocols/hal/hal.h"
#include "protocols/packet/packet.h"

#define BRIDGE_NAME "cy525-bridge"
#define BRIDGE_VERSION 2
#define BRIDGE_OLDEST_VERSION 1 /* it takes only the sizes that end in _V1 */

/* Each request's payload starts with the number of a chip. The offsets below count from there. */
enum bridge_request {
    BRIDGE_STATUS = PACKET_FIRST_CODE,
    BRIDGE_TRANSFER,
    BRIDGE_MOVE,
    BRIDGE_RELEASE, /* ramp a move down */
    BRIDGE_RATE,
    BRIDGE_PECK,
    BRIDGE_SETUP,
    BRIDGE_RECALL,
    BRIDGE_DECLARE,
    BRIDGE_CAPTURE, /* not in version 1 */
};

/* A bit for each chip whose move the host still wants; and what the reply is to add. */
enum { STATUS_AT_WANTED = 1, STATUS_AT_FETCH, STATUS_SIZE };
enum {
    FETCH_NOTHING,
    FETCH_RESULT,
    FETCH_STEPS, /* of each chip since its program was started, either way: 16 bits each */
};

/* Bytes to the chip, as live commands if its program runs; then bytes back from it. */
enum { TRANSFER_AT_BINARY = 1, TRANSFER_AT_READ, TRANSFER_AT_BYTES };
#define TRANSFER_TO_BOTH CY_CHIPS /* in place of a chip's number */
#define TRANSFER_MOST_BYTES 72
#define TRANSFER_MOST_READ 60

/* To a position, and the chip's registers and direction are put back afterwards. */
enum {
    MOVE_AT_TARGET = 1,
    MOVE_AT_SLACK = 5,   /* the last so many steps are upward */
    MOVE_AT_DEADMAN = 7, /* it ends this many ms after the host last wanted it; 0: never */
    MOVE_AT_RATE = 9,    /* a ceiling for R */
    MOVE_AT_ENDLESS,     /* in continuous mode, with the target as a bound */
    MOVE_SIZE_V1,
    MOVE_AT_UNTIL = MOVE_SIZE_V1,
    MOVE_AT_SLOPE, /* unless it is 0: S for this move, and the ceiling is R itself */
    MOVE_SIZE,
};

/* What else ends a move: the low limit switch. */
enum { UNTIL_TARGET, UNTIL_CLOSED, UNTIL_OPEN };

enum { RATE_AT_RATE = 1, RATE_SIZE };

/* Tool down, a wait, tool up, a wait; in milliseconds. */
enum { PECK_AT_DOWN = 1, PECK_AT_UP = 5, PECK_SIZE = 7 };

/* The bridge reads the start of the note, and only keeps the rest. */
enum {
    NOTE_AT_BEYOND = 0, /* past this position, the program is in continuous mode */
    NOTE_AT_CRAWL = 4,  /* its first rate, negative if it goes down; 0 for any other program */
    NOTE_AT_REST,
};
#define BRIDGE_NOTE_SIZE 13

enum {
    SETUP_AT_LIFT = 1, /* the command that lifts the tool: B, C, or 0 for none */
    SETUP_AT_MIN,      /* a program is stopped when it leaves these positions */
    SETUP_AT_MAX = 6,
    SETUP_AT_NOTE = 10, /* kept for BRIDGE_RECALL, so for the next host */
    SETUP_SIZE_V1 = SETUP_AT_NOTE + BRIDGE_NOTE_SIZE,
    SETUP_AT_WINDOW = SETUP_SIZE_V1, /* ms within which a ramp down is sure to be seen slowing */
    SETUP_AT_SAFE_STEPS = SETUP_AT_WINDOW + 2, /* in that time, at the first rate */
    SETUP_SIZE = SETUP_AT_SAFE_STEPS + 2,
};

/* With a boot id, the position is one from the home switch, and the bridge takes that id. */
enum { DECLARE_AT_POSITION = 1, DECLARE_SIZE_V1 = 5, DECLARE_AT_BOOT_ID = 5, DECLARE_SIZE = 9 };

/* It fetches a batch of edges. The last one is kept until the host has named it. */
enum { CAPTURE_AT_MODE = 1, CAPTURE_AT_HEARD, CAPTURE_SIZE };
enum { CAPTURE_END, CAPTURE_GO_ON, CAPTURE_BEGIN };

/* Its reply has no reports. The time is that of the edge before the batch, in microseconds. */
enum { BATCH_AT_NUMBER, BATCH_AT_FLAGS, BATCH_AT_TIME, BATCH_AT_EDGES = BATCH_AT_TIME + 4 };
#define BATCH_MORE 1 /* are waiting */
#define BATCH_FULL 2 /* it has broken off, and the edges after those in its store are lost */

/* An edge: its source in 4 bits, the microseconds since the last in 12, and the new levels. */
#define EDGE_SIZE 3
#define EDGE_LONGEST_DELAY 0xFFFu
enum {
    SOURCE_STATUS,  /* as the port is wired */
    SOURCE_SIDE,    /* likewise, with Pulse on top */
    SOURCE_STROBES, /* with the limit inputs above them */
    SOURCE_BUS,
    SOURCES_A_CHIP,
    SOURCE_TIME = 15, /* only time passes; in place of levels, the delay has 8 more bits on top */
};

/*
 * Each other reply starts with a report on each chip. The note follows for BRIDGE_RECALL. For a
 * fetch, once the named chip's transfer is taken: the position at that time, and the bytes read.
 */
enum {
    REPORT_AT_POSITION = 0,
    REPORT_AT_PINS = 4,
    REPORT_AT_TASK = 6,
    REPORT_AT_FLAGS,
    REPORT_AT_FAULT,
    REPORT_SIZE,
};
#define REPLY_AT_EXTRA (CY_CHIPS * REPORT_SIZE)
#define RESULT_AT_BYTES 4

enum bridge_task { TASK_NONE, TASK_TRANSFER, TASK_MOVE, TASK_PECK, TASK_HALT };

#define REPORT_TAKEN 1    /* the chip has the whole of the last transfer */
#define REPORT_BLANK 2    /* the chip was reset, and no BRIDGE_SETUP has come since */
#define REPORT_ENDLESS 4  /* the move is in continuous mode */
#define REPORT_FORCED 8   /* a move has ignored Abort, since the last BRIDGE_SETUP */
#define REPORT_SLIPPED 16 /* stopped dead from speed, since the last BRIDGE_DECLARE */
#define REPORT_HOMED 32
#define REPORT_LIMITS_SHIFT 6 /* the closed switches, as in wiring.h */

/* A fault stands until the next task starts. */
enum bridge_fault {
    FAULT_NONE,
    FAULT_DEAF,    /* Busy did not answer I/O Request */
    FAULT_STUCK,   /* Ready did not come back */
    FAULT_STEPS,   /* the chip made other steps than were asked */
    FAULT_SILENCE, /* the dead-man ended a move */
    FAULT_LIMIT,   /* a program left the travel */
    FAULT_BUSY,    /* a task was refused, as another was under way */
    FAULT_SWITCH,  /* a move met a closed limit switch */
    FAULT_POWER,   /* the chip has no power; this one ends when it has */
    FAULT_KINDS,
};

extern const struct firmware cy525_firmware;

#endif
