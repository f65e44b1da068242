/* What the bridge does with one chip over time. Each has one task at most. */
#ifndef PROTOCOLS_CY525_FIRMWARE_TASKS_H
#define PROTOCOLS_CY525_FIRMWARE_TASKS_H

#include "protocols/cy525/firmware/port.h"

struct cy_unit;

/* One stage of a task. It returns at once, having set the next stage or not. */
typedef void cy_stage(struct cy_unit *unit);

struct cy_move {
    int32_t target, leg_end;
    uint16_t slack, deadman_ms;
    uint8_t ceiling, until, slope;
    uint8_t crawl; /* the rate from which it can stop dead */
    bool endless, upward;
    bool ending;   /* ramp down, and start no further leg */
    bool overshot; /* the chip had an H left over, so this leg is braked by hand */
};

/* A rate on the fly. */
struct cy_offer {
    uint8_t rate; /* that is yet to be offered, or 0 */
    bool open;    /* it is on the bus */
    bool taken;   /* one has been, in this move */
    uint32_t since;
};

enum cy_brake_stage {
    BRAKE_OFF,
    BRAKE_SLOWS,    /* continuous mode comes down by a change of rate */
    BRAKE_ABORTS,   /* Abort is low */
    BRAKE_FORCES,   /* that has not worked: down by a change of rate */
    BRAKE_INHIBITS, /* and Step Inhibit is high, until the chip is reset */
};

struct cy_brake {
    enum cy_brake_stage stage;
    bool offered;            /* the low rate, in this stage */
    uint32_t began;          /* the stage */
    int32_t first_position;  /* then */
    uint32_t since;          /* the start of the present window of time */
    int32_t position, steps; /* then; and the steps of the window before, or -1 */
};

struct cy_unit {
    struct cy_port port;
    uint8_t task, fault;
    cy_stage *stage, *sequel; /* the sequel follows a transfer or a pause */
    uint32_t since, pause_us;

    bool blank, forced, slipped, homed; /* as in the report */
    uint8_t lift, note[BRIDGE_NOTE_SIZE];
    int32_t min, max;
    uint16_t window_ms, safe_steps;

    bool taken;
    int32_t taken_at; /* the position */
    uint8_t result_size;

    struct cy_move move;
    struct cy_offer offer;
    struct cy_brake brake;
    bool borrowed; /* these are still to be put back: */
    uint8_t registers[CY_GROUP_SIZE];
    uint16_t pins;
    uint16_t up_ms;

    int32_t last_position; /* while it halts, and the phases */
    uint16_t last_phases;
    uint8_t uncounted; /* changes of the phases since the position last changed */
};

/* Resets the chip, once it has power. */
void cy_unit_open(struct cy_unit *unit, uint8_t chip);
bool cy_chips_have_power(void);

/* Halts a chip that steps where it must not. */
void cy_unit_guard(struct cy_unit *unit);
void cy_unit_run(struct cy_unit *unit);
void cy_unit_enable_tool(const struct cy_unit *unit, bool enabled);

/* The first two need the port's transfer, or `move`, to be filled in. */
void cy_unit_transfer(struct cy_unit *unit);
void cy_unit_move(struct cy_unit *unit);
void cy_unit_peck(struct cy_unit *unit, uint32_t down_ms, uint16_t up_ms);

/* Replaces any task: ends the move, the program and program entry, and lifts the tool. */
void cy_unit_halt(struct cy_unit *unit);

/* ---- Between the tasks' own files ---- */

void cy_unit_start(struct cy_unit *unit, uint8_t task, cy_stage *stage);
void cy_unit_after_transfer(struct cy_unit *unit, cy_stage *sequel);
void cy_unit_after_pause(struct cy_unit *unit, uint32_t micros, cy_stage *sequel);
void cy_unit_add_borrowed(struct cy_unit *unit);
cy_stage cy_unit_finish;

/* Offers `offer.rate` as soon as the chip can take it. */
void cy_unit_change_rate(struct cy_unit *unit);

/* Call until the move has ended. From BRAKE_INHIBITS on, only a reset ends it. */
void cy_unit_brake(struct cy_unit *unit);
void cy_unit_release_brake(struct cy_unit *unit);

#endif
