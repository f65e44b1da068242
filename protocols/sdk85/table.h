/* The cutting table as the computer sees it: two ports, and how its translators are set. */
#ifndef PROTOCOLS_SDK85_TABLE_H
#define PROTOCOLS_SDK85_TABLE_H

#include "protocols/protocol.h"

/* Port 00. The hardware ignores bits 2 and 3. */
enum control_bit {
    CONTROL_BASE = 0x01,
    CONTROL_RUN = 0x02,
    CONTROL_FLOWS = 0x04,   /* the next record follows without a stop */
    CONTROL_TAKE_UP = 0x08, /* to our program: these steps only take up backlash */
    CONTROL_DOWN = 0x10,
    CONTROL_X_UP = 0x20,
    CONTROL_Y_UP = 0x40,
    CONTROL_MASTER = 0x80,
};
#define CONTROL_SPEED (CONTROL_BASE | CONTROL_RUN)
#define CONTROL_UP(axis) (CONTROL_X_UP << (axis))

/* Port 01. */
enum feedback_bit {
    FEEDBACK_STEPPED = 0x01,
    FEEDBACK_ARMED = 0x0C, /* outputs: while they are low, STEPPED stays clear */
    FEEDBACK_IN_PLACE = 0x40,
    FEEDBACK_SLAVE = 0x80, /* output: a pulse is a step */
};

struct table_setup {
    double base, run;    /* steps a second */
    double acceleration; /* between the two, in steps a second, each second */
    int32_t slowdown;    /* steps at base speed before a stop */
    bool swapped;        /* bit 7 makes x the master */
};

/* The rows of both machines' settings. */
// clang-format off
#define TABLE_SETTINGS \
    {"*.steps_per_inch", .preset = "2000"}, \
    {"*.max", .preset = "42in"}, \
    {"table.base_speed", SETTING_NUMBER, "400", 50, 2000, \
     .help = "steps a second, as set on the translators"}, \
    {"table.run_speed", SETTING_NUMBER, "2000", 50, 4000, \
     .help = "steps a second, as set on the translators"}, \
    {"table.acceleration", SETTING_NUMBER, "2400", 500, 100000, \
     .help = "steps a second, each second, as set on the translators"}, \
    {"table.slowdown", SETTING_INTEGER, "2000", 1, 20000, \
     .help = "how many steps before a stop run speed ends"}, \
    {"table.bit7", SETTING_CHOICE, "y", .choices = "x|y", \
     .help = "the master motor when bit 7 of the control word is 1"}
// clang-format on

bool table_read_setup(const struct settings *settings, struct table_setup *table,
                      struct error *error);

static inline int table_master(const struct table_setup *table, uint8_t control)
{
    return ((control & CONTROL_MASTER) != 0) != table->swapped;
}

/* From rest to rest. Run speed is used only where `may_run`. */
nanos table_move_time(const struct table_setup *table, int32_t steps, bool may_run);

/* One straight piece: the master makes `length` steps, and the slave follows at `slope`/65536. */
struct record {
    uint8_t control; /* with no speed, it only sets the knife and waits `length` ticks */
    uint16_t length, slope;
};

/* Up to this length some slope ends the slave on any step. */
#define LONGEST_RECORD 32768

/* A record with only directions and master in its control word. */
struct record record_for(const struct table_setup *table, const int32_t steps[2]);

/* Adds to `position` what the first `done` steps of the record come to. */
void record_follow(const struct table_setup *table, const struct record *record, int32_t done,
                   int32_t position[2]);

/* The step nearest to the point `part`/`whole` of the way along `steps`. */
void line_point(const int32_t steps[2], int32_t part, int32_t whole, int32_t point[2]);

/* The master's steps. */
int32_t line_length(const int32_t steps[2]);

#endif
