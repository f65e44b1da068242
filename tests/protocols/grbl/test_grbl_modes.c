/* Offsets and modes: what the driver shows of them, and that it leaves them as they were. */
#include "tests/protocols/grbl/grbl_rig.h"

#define PARSER (controller()->run.parser)

static void assert_position(const double *mm, double x, double y, double z)
{
    assert_float_equal(mm[0], x, 0.002);
    assert_float_equal(mm[1], y, 0.002);
    assert_float_equal(mm[2], z, 0.002);
}

static void offsets_are_in_mm_once_a_request_has_ended(void **state)
{
    static const char *const lines[] = {"G10L2P3X1Y2Z3", "G56",   "G43.1Z0.5",   "G53G0X4Y5",
                                        "G28.1",         "G92X0", "G38.2Z-9F100"};

    (void)state;
    type("$13=1");
    controller()->has_plate = true;
    controller()->plate = -MM;
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        assert_does(REQUEST_BLOCK, .text = lines[i]);
    assert_int_equal(STATE.offsets.system_count, 6);
    assert_int_equal(STATE.offsets.system, 2);
    assert_position(STATE.offsets.systems[2], 1, 2, 3);
    assert_position(STATE.offsets.tool, 0, 0, 0.5);
    assert_position(STATE.offsets.local, 3, 0, 0);
    assert_position(STATE.offsets.stored[0], 4, 5, 0);
    assert_position(STATE.offsets.contact, 4, 5, -1);
    assert_true(STATE.offsets.touched);
}

static void assert_modes_are(const struct parser *before)
{
    settle();
    assert_memory_equal(PARSER.codes + GROUP_MOTION, before->codes + GROUP_MOTION,
                        (GROUP_CUTTER - GROUP_MOTION) * sizeof *before->codes);
    assert_int_equal(PARSER.codes[GROUP_SYSTEM], before->codes[GROUP_SYSTEM]);
    if (before->codes[GROUP_FEED_MODE] == G94)
        assert_float_equal(PARSER.feed, before->feed, 0.001);
}

static void own_moves_and_the_line_of_modes_leave_the_modes_as_they_were(void **state)
{
    static const char *const ways[] = {"G21", "G20G91G18G55G1F12.34", "G93G1F7", "G80G91"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        reopen(NULL);
        controller()->has_plate = true;
        controller()->plate = -MM;
        type(ways[i]);

        struct parser before = PARSER;
        char modes[sizeof STATE.modes];
        assert_does(REQUEST_ACTION, .action.index = ACTION_TOUCH);
        assert_does(REQUEST_DRILL, .target = {MM, MM});
        memcpy(modes, STATE.modes, sizeof modes);
        assert_modes_are(&before);
        assert_does(REQUEST_FEED, .target = {0, 0});
        assert_does(REQUEST_ORIGIN, .axes = 1, .target = {9});
        assert_modes_are(&before);

        submit(REQUEST_BLOCK, .text = "G21G90G94G17G57");
        submit(REQUEST_BLOCK, .text = "G1X1F300");
        submit(REQUEST_BLOCK, .text = modes);
        assert_modes_are(&before);
    }
}

static void a_stop_keeps_the_work_system(void **state)
{
    (void)state;
    type("$10=0");
    type("G10L2P2X5");
    submit(REQUEST_LINE, .text = "G55G1Y50F400");
    rig_run(&rig, SECOND);
    stop();
    assert_int_equal(PARSER.codes[GROUP_SYSTEM], G54 + 10);
    rig_control(&rig, CONTROL_STOP, 0);
    while (!driver_at_rest(rig.driver)) {
        assert_int_equal(STATE.axes[0].origin, 5 * MM);
        rig_step(&rig, NEVER);
    }
    assert_int_equal(STATE.offsets.system, 1);
    assert_string_equal(buffer_text(&rig.notices), "");
    assert_knows_position();
}

static void zeroing_writes_only_the_system_in_force(void **state)
{
    (void)state;
    type("G55G43.1Z1");
    assert_does(REQUEST_ORIGIN, .axes = 4, .target = {0, 0, 3 * MM});
    assert_position(STATE.offsets.systems[0], 0, 0, 0);
    assert_position(STATE.offsets.systems[1], 0, 0, 2);
}

static void a_job_may_home_and_ask_for_mist(void **state)
{
    (void)state;
    reopen("x.max=10mm y.max=10mm z.max=10mm");
    type("$22=1");
    assert_fails("ALARM:5", REQUEST_LINE, .text = "G38.2Z1F200");
    settle();
    submit(REQUEST_BLOCK, .text = "$H");
    submit(REQUEST_BLOCK, .text = "M7");
    submit(REQUEST_BLOCK, .text = "M07 G53 G0 X-2");
    settle();
    assert_true(rig.driver->homed);
    assert_int_equal(TRUTH.position[0], 8 * MM);
}

static void the_planner_and_a_hole_are_described_for_estimates(void **state)
{
    (void)state;
    type("$121=40");
    type("$32=1");
    assert_int_equal(rig.driver->dynamics.planner_moves, 15);
    assert_true(rig.driver->dynamics.acceleration[1] == 40 && rig.driver->dynamics.laser);
    assert_float_equal(rig.driver->dynamics.top_speed[2], 500.0 / 60, 1e-6);

    assert_does(REQUEST_DRILL, .target = {0});
    settle();
    nanos start = rig.simulator->now, estimate = grbl_protocol.drill_time(rig.driver);
    assert_does(REQUEST_DRILL, .target = {0});
    settle();
    assert_in_range(rig.simulator->now - start, estimate * 97 / 100, estimate * 103 / 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(offsets_are_in_mm_once_a_request_has_ended),
        TEST(own_moves_and_the_line_of_modes_leave_the_modes_as_they_were),
        TEST(a_stop_keeps_the_work_system),
        TEST(zeroing_writes_only_the_system_in_force),
        TEST(a_job_may_home_and_ask_for_mist),
        TEST(the_planner_and_a_hole_are_described_for_estimates),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
