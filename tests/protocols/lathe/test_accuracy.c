/* How true the lathe turns: the simulator's trail against geometry and the thesis's table. */
#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "tests/support/check.h"
#include "tests/support/jobs.h"
#include "tests/support/one_turning.h"

/* Half the diagonal of a count is 0.00056 in. The promise is 0.001 in. */
#define TOLERANCE_IN 0.0006
#define CONTOURS 40

static const struct turn_options plain;

static void assert_true_to(const struct contour *contours, size_t count)
{
    const struct truth *truth = &turning.rig.simulator->truth;
    double worst = turning_worst_error(&turning, contours, count);

    if (!(worst > 0 && worst <= TOLERANCE_IN))
        fail_msg("the trail is %.5f in off", worst);
    assert_true(fabs(truth->position[0] - contours[count - 1].x1 * X_COUNTS_AN_INCH) <= 0.501);
    assert_true(fabs(truth->position[1] - contours[count - 1].z1 * Z_COUNTS_AN_INCH) <= 0.501);
    assert_int_equal(truth->position[0], turning.rig.driver->state.axes[0].position);
    assert_int_equal(truth->position[1], turning.rig.driver->state.axes[1].position);
    assert_int_equal(truth->lost, 0);
    assert_false(truth->tool);
}

static void turn_example(void)
{
    char *text = turning_read_example();

    assert_ok(turning_do(&turning, text, plain), turning.rig.failure);
    free(text);
}

static void the_test_part_is_true(void **state)
{
    (void)state;
    turn_example();
    assert_true_to(turning_kramer, KRAMER_CONTOURS);
}

/* Table 11: the fall of the arc from its crest in 0.0001 in, at each 0.01 in from the crest. */
static const int table_11[] = {
    0,    1,    3,    6,    11,   17,   25,   34,   44,   56,   69,   84,   100,
    118,  136,  157,  179,  202,  227,  253,  281,  311,  342,  375,  409,  445,
    482,  522,  563,  605,  650,  690,  744,  795,  847,  901,  957,  1015, 1076,
    1138, 1203, 1271, 1340, 1413, 1488, 1566, 1646, 1730, 1817, 1907, 2000,
};

/* How far a fall is from the nearest that the tool had at this z, in 0.0001 in. */
static int miss_at(int32_t z, int fall)
{
    int miss = 10000;

    for (size_t i = 0; i < turning.rows; i++)
        if (turning.trail[i].tool && turning.trail[i].position[1] == z)
            miss = MIN_OF(miss, abs((1000 - turning.trail[i].position[0]) * 5 - fall));
    return miss;
}

static void the_arcs_agree_with_the_thesis_table(void **state)
{
    (void)state;
    turn_example();
    for (int row = 0; row < (int)COUNT_OF(table_11); row++) {
        /* The table's .0690 is a misprint: its own differences on both sides give .0696. */
        int fall = row == 31 ? 696 : table_11[row];
        for (int32_t crest = 1500; crest <= 3500; crest += 2000) {
            assert_in_range(miss_at(crest - 10 * row, fall), 0, 3); /* half a count, and rounding */
            assert_in_range(miss_at(crest + 10 * row, fall), 0, 3);
        }
    }
    assert_true(miss_at(1810, table_11[31]) > 3);
}

/* Steep and shallow, tiny and wide, both ways, and never on a whole count. */
static struct contour random_contour(struct random *random, double x, double z)
{
    double size = 0.0003 * pow(150, random_unit(random)), angle = 2 * M_PI * random_unit(random);
    struct contour next = {.x0 = x, .z0 = z};

    if (random_below(random, 2)) {
        next.x1 = x + size * sin(angle) * (random_below(random, 3) ? 1 : 0.03);
        next.z1 = z + size * cos(angle) * (random_below(random, 3) ? 2 : 0.03);
        return next;
    }
    double radius = random_below(random, 4) ? size / 2 : size * 300;
    next.sweep =
        (random_below(random, 2) ? 1 : -1) * (0.1 + 6 * random_unit(random)) * size / 2 / radius;
    next.cx = x - radius * sin(angle);
    next.cz = z - radius * cos(angle);
    next.x1 = next.cx + radius * sin(angle + next.sweep);
    next.z1 = next.cz + radius * cos(angle + next.sweep);
    return next;
}

static void turn_random_profile(uint64_t seed, bool metric, bool diameter)
{
    struct random random = {seed};
    struct contour contours[CONTOURS];
    struct buffer text = {0};
    double unit = metric ? 25.4 : 1, x_unit = diameter ? 2 * unit : unit, x = 0.3003, z = 0.7004;

    buffer_printf(&text, "G18 %s %s F%g\nG0 X%.8f Z%.8f\nM3\n", metric ? "G21" : "G20",
                  diameter ? "G7" : "G8", 3 * unit, x * x_unit, z * unit);
    for (int i = 0; i < CONTOURS; i++) {
        const struct contour *c = &contours[i];
        contours[i] = random_contour(&random, x, z);
        buffer_printf(&text, "G%d X%.8f Z%.8f",
                      c->sweep > 0   ? 3
                      : c->sweep < 0 ? 2
                                     : 1,
                      c->x1 * x_unit, c->z1 * unit);
        if (c->sweep != 0)
            buffer_printf(&text, " I%.8f K%.8f", (c->cx - x) * unit, (c->cz - z) * unit);
        buffer_add_text(&text, "\n");
        x = c->x1;
        z = c->z1;
    }
    turning.rows = 0;
    assert_ok(turning_do(&turning, buffer_text(&text), plain), turning.rig.failure);
    assert_true_to(contours, CONTOURS);
    buffer_free(&text);
}

static void any_taper_or_arc_is_true(void **state)
{
    for (uint64_t seed = 0; seed < 4; seed++)
        turn_random_profile(*state ? seed + 100 : seed, seed & 1, seed & 2);
}

static const char short_part[] = "G18 G20 G0 X0.02 Z0.01\nM3\nG1 X0.01 Z0.05 F3\n"
                                 "G2 X0.01 Z0.09 K0.02\nG1 X0.013 Z0.2\n";
static const struct contour short_contours[] = {
    {0.02, 0.01, 0.01, 0.05, 0, 0, 0},
    {0.01, 0.05, 0.01, 0.09, 0.01, 0.07, -M_PI},
    {0.01, 0.09, 0.013, 0.2, 0, 0, 0},
};

static void no_count_is_lost_over_forty_passes(void **state)
{
    (void)state;
    for (int pass = 0; pass < 40; pass++) {
        assert_ok(turning_do(&turning, short_part, plain), turning.rig.failure);
        assert_true_to(short_contours, COUNT_OF(short_contours));
        turning.rows = 0;
    }
}

static void the_override_and_holds_leave_the_path_alone(void **state)
{
    struct random random = {3};

    (void)state;
    assert_true(turning_do(&turning, short_part, plain));

    size_t rows = turning.rows;
    struct truth *steady = mem_copy(turning.trail, rows * sizeof *steady);
    assert_true(turning_do(&turning, "G0 X0 Z0", plain));
    turning.rows = 0;
    assert_true(turning_start(&turning, short_part, plain));
    while (turning_run(&turning, random_below(&random, 300) * MILLISECOND) != JOB_DONE) {
        assert_true(job_active(turning.job));
        rig_control(&turning.rig, CONTROL_OVERRIDE, 10 + (int)random_below(&random, 120));
        if (turning.rig.driver->state.held)
            rig_control(&turning.rig, CONTROL_CONTINUE, 0);
        else if (!random_below(&random, 4))
            rig_control(&turning.rig, CONTROL_HOLD, 0);
    }
    assert_int_equal(turning.rows, rows);
    for (size_t i = 0; i < rows; i++)
        assert_memory_equal(turning.trail[i].position, steady[i].position, sizeof steady->position);
    free(steady);
}

/* The machine gets two minutes for each turn of the host, and so runs dry again and again. */
static void a_starved_controller_is_as_true(void **state)
{
    struct rig *rig = &turning.rig;
    struct simulator *simulator = rig->simulator;
    char *text = turning_read_example();
    nanos host_time = simulator->now;
    struct event event;
    uint8_t byte;

    (void)state;
    simulator->host_slowness = 10000;
    assert_true(turning_start(&turning, text, plain));
    for (int turn = 0; turn < 10000 && job_active(turning.job); turn++) {
        job_step(turning.job);
        driver_tick(rig->driver, host_time += 12 * MILLISECOND);
        for (size_t i = 0; i < rig->driver->out.size; i++)
            wire_put(&simulator->to_machine, rig->driver->out.data[i], simulator->now);
        buffer_clear(&rig->driver->out);
        for (nanos end = simulator->now + 120 * SECOND; simulator->now < end;) {
            simulator_advance(simulator, end);
            while (wire_take(&simulator->to_host, simulator->now, &byte))
                driver_receive(rig->driver, &byte, 1, host_time);
        }
        while (driver_next_event(rig->driver, &event))
            job_hear(turning.job, &event);
    }
    assert_int_equal(turning.job->phase, JOB_DONE);
    assert_true_to(turning_kramer, KRAMER_CONTOURS);
    free(text);
}

#define TURN_TEST(test, changes)                                                                   \
    cmocka_unit_test_prestate_setup_teardown(test, open_turning, close_turning, (void *)(changes))

int main(void)
{
    const struct CMUnitTest tests[] = {
        TURN_TEST(the_test_part_is_true, NULL),
        TURN_TEST(the_arcs_agree_with_the_thesis_table, NULL),
        TURN_TEST(any_taper_or_arc_is_true, NULL),
        TURN_TEST(any_taper_or_arc_is_true, "x.backlash=4 z.backlash=7"),
        TURN_TEST(no_count_is_lost_over_forty_passes, NULL),
        TURN_TEST(the_override_and_holds_leave_the_path_alone, NULL),
        TURN_TEST(a_starved_controller_is_as_true, NULL),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
