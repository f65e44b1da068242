/* The table's model must be able to fail, or "no lost step" says nothing. */
#include "protocols/z80scan/table.h"
#include "tests/protocols/z80scan/z80_bench.h"
#include "tests/support/check.h"

/* The thesis's table 4.1, for the x motor. */
static const uint8_t coils[] = {0x0A, 0x09, 0x05, 0x06};

static struct z80_bench bench;
static nanos now;
static unsigned phase;

static struct z80_table *fresh_table(void)
{
    z80_bench_open(&bench, NULL, NULL);
    struct z80_table *table = (struct z80_table *)bench.rig.simulator;
    table->rotors[0] = -1;
    phase = 0;
    now = 10 * SECOND;
    z80_table_coils(table, coils[phase], now);
    return table;
}

static void drive(struct z80_table *table, int steps, double rate)
{
    for (int i = 0; i < abs(steps); i++) {
        now += clock_from_seconds(1 / rate);
        phase += steps > 0 ? 1 : 3;
        z80_table_coils(table, coils[phase % 4], now);
    }
}

static long lost_in_the_end(struct z80_table *table)
{
    z80_table_settle(table, now + SECOND);

    long lost = table->simulator.truth.lost;
    z80_bench_close(&bench);
    return lost;
}

static void steps_are_lost_when_driven_too_hard(void **state)
{
    struct z80_table *table = fresh_table();

    (void)state;
    drive(table, 400, 246);
    assert_int_equal(table->simulator.truth.position[0], 400);
    assert_int_equal(lost_in_the_end(table), 0);

    table = fresh_table();
    drive(table, 400, 400);
    assert_true(lost_in_the_end(table) > 300);

    table = fresh_table(); /* the ramp is fine, and the sudden stop is not */
    for (int rate = 235; rate <= 835; rate += 60)
        drive(table, 80, rate);
    assert_int_equal(table->simulator.truth.lost, 0);
    assert_true(lost_in_the_end(table) > 0);

    table = fresh_table();
    drive(table, -10, 246);
    assert_int_equal(lost_in_the_end(table), 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(steps_are_lost_when_driven_too_hard)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
