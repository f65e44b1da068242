/* The lathe's firmware as avr-gcc builds it, on simavr, against the model of the lathe. */
#include "tests/support/avr.h"
#include "tests/support/check.h"
#include "tests/support/turning.h"

/* The emulator is no faster than the real thing, so x is geared up and the spindle is quick. */
#define BRISK "x.rpm=20 spindle.start_ms=20"

static struct turning turning;
static struct rig *const rig = &turning.rig;

static int open_lathe(void **state)
{
    (void)state;
    turning_open(&turning, avr_far_end(&lathe_protocol, BUILD_DIR "/firmware/lathe.elf"), BRISK);
    return 0;
}

static int close_lathe(void **state)
{
    (void)state;
    turning_close(&turning);
    return 0;
}

static void assert_at(int32_t x, int32_t z)
{
    assert_int_equal(rig->simulator->truth.position[0], x);
    assert_int_equal(rig->simulator->truth.position[1], z);
    assert_int_equal(rig->driver->state.axes[0].position, x);
    assert_int_equal(rig->driver->state.axes[1].position, z);
    assert_int_equal(rig->simulator->truth.lost, 0);
}

static void start_spindle_and_z(void)
{
    struct request move = {REQUEST_MOVE, .axes = AXIS_BIT(1), .target = {0, 5000}};

    assert_ok(rig_do(rig, (struct request){REQUEST_TOOL, .tool.on = true}), rig->failure);
    assert_true(rig->simulator->truth.tool);
    assert_ok(driver_submit(rig->driver, &move, &rig->failure), rig->failure);
    rig_run(rig, 100 * MILLISECOND);
}

static void it_counts_across_the_wrap_brakes_and_reverses(void **state)
{
    (void)state;
    assert_string_equal(rig->driver->state.identity, "lathe 1");
    assert_ok(rig_do(rig, (struct request){REQUEST_MOVE, .axes = 3, .target = {12, 103}}),
              rig->failure);
    assert_at(12, 103);
    assert_ok(rig_do(rig, (struct request){REQUEST_MOVE, .axes = 3, .target = {9, 97}}),
              rig->failure);
    assert_at(9, 97);
    assert_int_equal(rig->driver->state.errors + rig->driver->state.retries, 0);
}

static void it_turns_a_taper(void **state)
{
    static const struct contour taper = {0, 0, 0.004, 0.02, 0, 0, 0};

    (void)state;
    assert_ok(turning_do(&turning, "G18 G20\nG0 X0 Z0\nM3\nG1 X0.004 Z0.02 F9\nM2\n",
                         (struct turn_options){0}),
              rig->failure);
    assert_at(8, 20);
    assert_true(turning_worst_error(&turning, &taper, 1) < 0.001);
    assert_false(rig->simulator->truth.tool);
}

static void a_stop_keeps_the_count(void **state)
{
    (void)state;
    start_spindle_and_z();
    int32_t z = rig->simulator->truth.position[1];
    rig_control(rig, CONTROL_STOP, 0);
    assert_ok(rig_settle(rig, SECOND), rig->failure);
    assert_false(rig->simulator->truth.tool);
    assert_in_range(rig->simulator->truth.position[1], z, z + 1);
    assert_at(0, rig->simulator->truth.position[1]);
}

static void a_motor_without_counts_stops_everything(void **state)
{
    (void)state;
    start_spindle_and_z();
    rig->simulator->stalled[1] = true;
    assert_false(rig_settle(rig, SECOND));
    assert_contains(rig->failure.text, "no count");
    assert_false(rig->simulator->truth.tool);
}

static void a_silent_host_stops_everything(void **state)
{
    (void)state;
    start_spindle_and_z();
    rig->cut = true;
    rig_run(rig, 1100 * MILLISECOND);
    int32_t z = rig->simulator->truth.position[1];
    assert_false(rig->simulator->truth.tool);
    rig_run(rig, 100 * MILLISECOND);
    assert_int_equal(rig->simulator->truth.position[1], z);
    assert_int_equal(rig->simulator->truth.lost, 0);
}

static void firmware_that_hangs_is_reset_and_lets_go_of_the_relays(void **state)
{
    (void)state;
    start_spindle_and_z();
    avr_hang();
    assert_false(rig_settle(rig, 2 * SECOND));
    assert_contains(rig->failure.text, "reset");
    assert_false(rig->simulator->truth.tool);
    rig_run(rig, 100 * MILLISECOND);
    assert_in_range(rig->simulator->truth.position[1], 20, 40);
}

#define CASE(test) cmocka_unit_test_setup_teardown(test, open_lathe, close_lathe)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(it_counts_across_the_wrap_brakes_and_reverses),
        CASE(it_turns_a_taper),
        CASE(a_stop_keeps_the_count),
        CASE(a_motor_without_counts_stops_everything),
        CASE(firmware_that_hangs_is_reset_and_lets_go_of_the_relays),
        CASE(a_silent_host_stops_everything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
