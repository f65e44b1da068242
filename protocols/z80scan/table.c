#include "protocols/z80scan/table.h"

#include "base/mem.h"

/*
 * The thesis gives what its motors did, not where they failed. These leave a little room above
 * its 246 and 835 steps a second, and above the steepest part of its ramp.
 */
#define START_RATE 270
#define TOP_RATE 900
#define ACCELERATION 1000
#define SMOOTHING 0.01 /* s: one cycle of the coils halfway up the ramp */

#define COIL_CYCLE 4

/* In the thesis's order, which moves the head right on x and down on y. */
static const uint8_t full_steps[COIL_CYCLE] = {0xA, 0x9, 0x5, 0x6};
static const int forward[2] = {1, -1};

void z80_table_open(struct z80_table *table)
{
    for (int axis = 0; axis < 2; axis++) {
        table->motors[axis] = (struct motor){.simulator = &table->simulator,
                                             .axis = axis,
                                             .start_rate = START_RATE,
                                             .top_rate = TOP_RATE,
                                             .acceleration = ACCELERATION,
                                             .backlash = table->simulator.setup[axis].backlash,
                                             .smoothing = SMOOTHING};
        table->rotors[axis] = -1;
    }
    mask_open(&table->mask, table->simulator.setup);
}

void z80_table_close(struct z80_table *table)
{
    mask_close(&table->mask);
}

static void energise(struct z80_table *table, int axis, unsigned coils, nanos now)
{
    int place = 0, before = table->rotors[axis];

    while (place < COIL_CYCLE && full_steps[place] != coils)
        place++;
    if (place == COIL_CYCLE)
        return; /* no current, or none that makes a field: friction holds the rotor */
    table->rotors[axis] = place;
    if (before < 0 || place == before)
        return;

    int ahead = (place - before + COIL_CYCLE) % COIL_CYCLE;
    if (ahead == 2)
        table->simulator.truth.lost += 2; /* the opposite field pulls neither way */
    else
        motor_step(&table->motors[axis], ahead == 1 ? forward[axis] : -forward[axis], now);
}

void z80_table_coils(struct z80_table *table, uint8_t pattern, nanos now)
{
    energise(table, 0, pattern & 0x0Fu, now);
    energise(table, 1, (unsigned)pattern >> 4, now);
}

void z80_table_settle(struct z80_table *table, nanos now)
{
    motor_settle(&table->motors[0], now);
    motor_settle(&table->motors[1], now);
}

bool z80_table_dark(struct z80_table *table)
{
    return mask_dark(&table->mask, table->simulator.truth.position);
}

void z80_table_set_backlash(struct z80_table *table, int axis, int32_t steps)
{
    table->motors[axis].backlash = steps;
    table->motors[axis].slack = MIN_OF(table->motors[axis].slack, steps);
}

bool z80_table_lay(struct z80_table *table, const struct holes *dots, struct error *error)
{
    int32_t head[2];

    if (!mask_lay(&table->mask, dots, head, error))
        return false;
    simulator_set_position(&table->simulator, 0, head[0]);
    simulator_set_position(&table->simulator, 1, head[1]);
    return true;
}
