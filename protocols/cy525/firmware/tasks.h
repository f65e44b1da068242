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
    uint8_t ceiling, new_rate;
    uint8_t crawl; /* the rate from which it can stop dead */
    bool endless, upward;
    bool ending;   /* ramp down, and start no further leg */
    bool overshot; /* the chip had an H left over, so this leg is braked by hand */
    bool offering, changed, slowed;
    uint32_t offered_at;
};

struct cy_unit {
    struct cy_port port;
    uint8_t task, fault;
    cy_stage *stage, *sequel; /* the sequel follows a transfer or a pause */
    uint32_t since, pause_us;

    bool blank;
    uint8_t lift, note[BRIDGE_NOTE_SIZE];
    int32_t min, max;

    bool taken;
    int32_t taken_at; /* the count */
    uint8_t result_size;

    struct cy_move move;
    bool borrowed; /* these are still to be put back: */
    uint8_t registers[CY_GROUP_SIZE];
    uint16_t pins;
    uint16_t up_ms;
    int32_t last_count;
};

/* Resets the chip. */
void cy_unit_open(struct cy_unit *unit, uint8_t chip);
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
void cy_unit_brake(struct cy_unit *unit);
void cy_unit_add_borrowed(struct cy_unit *unit);
cy_stage cy_unit_finish;

#endif
