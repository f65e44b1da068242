/* What the host and the EPROM say to each other; README.md spells it out. */
#ifndef PROTOCOLS_Z80SCAN_MESSAGES_H
#define PROTOCOLS_Z80SCAN_MESSAGES_H

#define Z80_FIRMWARE_NAME "z80scan"
#define Z80_FIRMWARE_VERSION 2
#define Z80_BAUD 9600

/* All times are counted in ticks, the unit of the thesis's delay loop. */
#define Z80_CLOCK_HZ 2000000
#define Z80_TICK_CYCLES 133
#define Z80_DWELL_TICKS 20 /* the unit of a drill's dwell */

/* While it works the board is deaf, and sends this byte at this period. It is only a start bit. */
#define Z80_BEAT 0xFF
#define Z80_BEAT_PERIOD_TICKS 4096

enum z80_code {
    Z80_STATUS = 0x10,
    Z80_BACKLASH, /* x and y are the slack to take up */
    Z80_POSITION, /* x and y become the position */
    Z80_OUTPUT,   /* one byte: the level of the drill's pin */

    /* From here on they move, and their payload has Z80_ORDER_SIZE bytes. */
    Z80_MOVE,
    Z80_DRILL,      /* `amount` is the dwell */
    Z80_ROW,        /* `amount` is the pitch */
    Z80_FIND_DARK,  /* `amount` is how many steps it must last */
    Z80_FIND_CLEAR, /* likewise */
    Z80_CODE_END
};

/* The payload of a request. Numbers have 16 bits, and positions are signed. */
#define Z80_AT_X 0
#define Z80_AT_Y 2
#define Z80_PAIR_SIZE 4
#define Z80_AT_FASTEST 4 /* one byte: the fewest ticks between steps */
#define Z80_AT_AMOUNT 5
#define Z80_ORDER_SIZE 7
#define Z80_AT_STYLE 7 /* one more byte, which may follow from version 2 on */

enum z80_style {
    Z80_QUICK = 0x01,   /* on the scan's ramp */
    Z80_Y_FIRST = 0x02, /* y goes to its target, and only then does the order begin */
};

/* Every reply begins with the position, as above, and goes on with these. */
#define Z80_AT_FLAGS 4
#define Z80_AT_BUTTONS 5 /* those pressed since the last reply */
#define Z80_STATUS_SIZE 6
#define Z80_AT_RESULT 6 /* the position that was found, or a row's samples from bit 0 up */
#define Z80_ROW_BYTES 48

enum z80_flag {
    Z80_IS_DARK = 0x01,
    Z80_IS_DOWN = 0x02,
    Z80_IS_BY_HAND = 0x04, /* a button's jog is under way */
    Z80_IS_EMERGENCY = 0x08,
    Z80_WAS_CUT_SHORT = 0x10, /* by the link or a button */
    Z80_WAS_FOUND = 0x20,
    Z80_WAS_PLUNGED = 0x40,
    Z80_IS_STOP_UP = 0x80, /* by its own wire; from version 2 */
};

enum z80_button {
    Z80_RIGHT = 0x01,
    Z80_LEFT = 0x02,
    Z80_DOWN = 0x04,
    Z80_UP = 0x08,
    Z80_STOP = 0x10,
    Z80_START = 0x20,
};

/* Each of these ends a move that the host asked for. */
#define Z80_OVERRULING (Z80_RIGHT | Z80_LEFT | Z80_DOWN | Z80_UP | Z80_STOP)

#endif
