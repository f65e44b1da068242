/* Connecting, jogging, stopping, alarms and the work zero. */
#include "tests/protocols/grbl/grbl_rig.h"

/* 500 mm a minute at 10 mm/s/s. */
#define BRAKING_STEPS 868

static void the_controller_states_the_scale_and_the_travel(void **state)
{
    (void)state;
    type("$100=80");
    type("$130=50");
    rig_reconnect(&rig); /* there is no banner this time */
    assert_true(rig.driver->setup[0].steps_per_mm == 80);
    assert_false(rig.driver->setup[0].limited);
    type("$22=1");
    type("$20=1");
    assert_int_equal(rig.driver->setup[0].min, -4000);
    assert_fails("beyond the travel", REQUEST_MOVE, .axes = 1, .target = {1});
    assert_does(REQUEST_JOG, .target = {-4000});
    assert_int_equal(TRUTH.position[0], -4000);
}

static void half_a_line_is_damage_only_once_the_port_is_open(void **state)
{
    static const uint8_t half[] = "00,0.000|FS:0,0>\r\n";
    struct error error;
    struct driver *driver = driver_open(rig.protocol, &rig.driver->settings, 1, 0, &error);

    (void)state;
    assert_ok(driver, error);
    driver_tick(driver, 0);
    for (unsigned long damaged = 0; damaged < 2; damaged++) {
        driver_receive(driver, half, sizeof half - 1, MILLISECOND);
        assert_int_equal(driver->state.errors, damaged);
    }
    driver_close(driver);
}

static void connecting_and_working_leave_the_eeprom_alone(void **state)
{
    struct eeprom before = controller()->eeprom;

    (void)state;
    rig_reconnect(&rig);
    assert_does(REQUEST_ORIGIN, .axes = GRBL_ALL_AXES);
    assert_does(REQUEST_DRILL, .target = {10, 10});
    stop();
    assert_memory_equal(&before, &controller()->eeprom, sizeof before);
    assert_null(strstr(buffer_text(&rig.sent), "G10"));
}

static void each_form_of_report_gives_the_exact_step(void **state)
{
    static const char *const forms[] = {"$10=2", "$13=1", "G20G91", "G92X1Y-1", "$101=1280"};

    (void)state;
    for (int i = 0; i < (int)COUNT_OF(forms); i++) {
        type(forms[i]);
        assert_does(REQUEST_MOVE, .axes = GRBL_ALL_AXES, .target = {333 + i, -77 * i, i});
        assert_does(REQUEST_ORIGIN, .axes = PLANE_AXES, .target = {101 + i, -i});
        rig_run(&rig, 5 * SECOND);
        assert_int_equal(TRUTH.position[0], 333 + i);
        assert_int_equal(STATE.axes[0].origin, 101 + i);
        assert_knows_position();
    }
    type("G90G0X0");
    assert_int_equal(TRUTH.position[0], STATE.axes[0].origin);
}

static void a_released_jog_only_brakes(void **state)
{
    (void)state;
    for (nanos held = 0; held < 2500 * MILLISECOND; held += held / 4 + MILLISECOND) {
        int axis = (int)(held / MILLISECOND % GRBL_AXES);

        submit(REQUEST_JOG, .axis = axis, .target = {STEPS_LIMIT, STEPS_LIMIT, STEPS_LIMIT});
        rig_run(&rig, held);

        double speed = controller()->motion.speed;
        int32_t released_at = TRUTH.position[axis];
        rig_control(&rig, CONTROL_RELEASE, 0);
        settle();
        assert_in_range(TRUTH.position[axis] - released_at, 0, speed * speed / 20 * MM + 12);
        assert_true(held < 1200 * MILLISECOND || speed > (axis == GRBL_Z ? 4.1 : 8.3));
        assert_true(axis != GRBL_Z || speed < 4.2);
        assert_knows_position();
    }
}

static void a_cancel_that_meets_the_end_of_a_jog_does_not_wedge_it(void **state)
{
    (void)state;
    submit(REQUEST_JOG, .target = {STEPS_LIMIT});
    rig_run(&rig, SECOND);
    rig_control(&rig, CONTROL_RELEASE, 0);
    while (controller()->state == GRBL_JOG)
        rig_run(&rig, MILLISECOND);
    wire_put(&rig.simulator->to_machine, GRBL_JOG_CANCEL, rig.simulator->now);
    rig_run(&rig, MILLISECOND);
    assert_true(controller()->run.wedged);
    settle();
    assert_does(REQUEST_MOVE, .axes = 1);

    controller()->run.wedged = true; /* as another sender may leave it */
    rig_reconnect(&rig);
    assert_does(REQUEST_MOVE, .axes = 1, .target = {7});
    assert_knows_position();
}

static void a_jog_after_a_probe_can_be_cancelled(void **state)
{
    (void)state;
    controller()->has_plate = true;
    controller()->plate = -MM;
    type("G38.2Z-5F100");
    submit(REQUEST_JOG, .target = {STEPS_LIMIT});
    rig_run(&rig, 200 * MILLISECOND);
    rig_control(&rig, CONTROL_RELEASE, 0);
    settle();
    assert_in_range(TRUTH.position[0], 1, MM / 2);
}

static void a_controller_that_hangs_in_a_move_is_stopped(void **state)
{
    (void)state;
    submit(REQUEST_MOVE, .axes = 1, .target = {30 * MM});
    rig_run(&rig, SECOND);
    controller()->motion.due += 3600 * SECOND;
    assert_false(rig_settle(&rig, 9 * SECOND));
    assert_contains(rig.failure.text, "position stays the same");
}

static void a_jog_ends_by_itself_when_the_host_falls_silent(void **state)
{
    (void)state;
    submit(REQUEST_JOG, .target = {STEPS_LIMIT});
    rig_run(&rig, 3 * SECOND);

    int32_t cut_at = TRUTH.position[0];
    rig.cut = true;
    rig_run(&rig, 9 * SECOND);
    assert_in_range(TRUTH.position[0] - cut_at, BRAKING_STEPS, 2 * BRAKING_STEPS);
    assert_int_equal(STATE.link, LINK_LOST);
}

static void stop_works_from_every_state(void **state)
{
    static const char *const ways[][2] = {
        {"G21", NULL},      {"M3S500G1X99F400", NULL}, {"$J=G91Y99F500", NULL}, {"G0X-99", "!"},
        {"M0", NULL},       {"G4P60", NULL},           {"G38.2Z-99F400", NULL}, {"$C", NULL},
        {"G0Y-99", "door"},
    };
    uint32_t boot_id = STATE.boot_id;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        submit(REQUEST_LINE, .text = ways[i][0]);
        rig_run(&rig, SECOND);
        if (ways[i][1])
            wire_put(&rig.simulator->to_machine, *ways[i][1] == '!' ? GRBL_HOLD : GRBL_DOOR,
                     rig.simulator->now);
        rig_run(&rig, 200 * MILLISECOND);

        nanos start = rig.simulator->now;
        stop();
        assert_true(rig.simulator->now - start < 1500 * MILLISECOND);
        assert_int_equal(controller()->state, GRBL_IDLE);
        assert_int_equal(controller()->run.spindle, M5);
        assert_knows_position();
    }
    rig_reconnect(&rig);
    assert_int_equal(STATE.boot_id, boot_id);
}

static void a_typed_pause_can_be_ended(void **state)
{
    (void)state;
    type("M0");
    assert_fails("on hold", REQUEST_MOVE, .axes = 1, .target = {5});
    type("~");
    assert_does(REQUEST_MOVE, .axes = 1, .target = {5});
    type("$C");
    type("G0X9");
    type("$C");
    assert_int_equal(TRUTH.position[0], 5);
    assert_knows_position();
}

static void errors_and_alarms_come_in_words(void **state)
{
    (void)state;
    assert_fails("error:22, no feed", REQUEST_LINE, .text = "G1X1");
    assert_fails("needs an axis", REQUEST_LINE, .text = "$J=G91F100");
    assert_fails("line of its own", REQUEST_LINE, .text = "G0X1!");
    assert_fails("ALARM:5, the probe missed", REQUEST_LINE, .text = "G38.2Z-1F200");
    settle();
    assert_fails("locked by an alarm: the probe missed", REQUEST_MOVE, .axes = 1, .target = {5});
    assert_does(REQUEST_ACTION, .action.index = ACTION_UNLOCK);
    type("$22=1");
    type("$20=1");
    assert_fails("ALARM:2", REQUEST_LINE, .text = "G0X1");
    settle();
    assert_does(REQUEST_ACTION, .action.index = ACTION_UNLOCK);
    assert_does(REQUEST_MOVE, .axes = 1, .target = {-5});
    assert_knows_position();
}

static void a_typed_move_keeps_to_the_machine_files_travel(void **state)
{
    (void)state;
    reopen("x.max=10mm");
    assert_fails("beyond the travel", REQUEST_LINE, .text = "G0 X11");
    type("g0 x10 (hi!)");
    assert_int_equal(TRUTH.position[0], 10 * MM);
}

static void a_hard_limit_loses_the_position_and_homing_finds_it(void **state)
{
    (void)state;
    reopen("x.max=100mm y.max=80mm z.min=-20mm z.max=10mm");
    type("$21=1");
    type("$22=1");
    submit(REQUEST_MOVE, .axes = 1, .target = {50 * MM});
    rig_run(&rig, SECOND);
    set_pin(1, true);
    assert_false(rig_settle(&rig, 10 * SECOND));
    assert_contains(rig.failure.text, "hard limit");
    assert_int_equal(STATE.axes[0].certainty, POSITION_UNKNOWN);
    set_pin(1, false);

    submit(REQUEST_ACTION, .action.index = ACTION_HOME);
    rig_run(&rig, 8 * SECOND);
    assert_string_equal(STATE.waiting, "homing to end");
    stop();
    assert_contains(buffer_text(&rig.notices), "ALARM:6");
    assert_does(REQUEST_ACTION, .action.index = ACTION_HOME);
    assert_int_equal(TRUTH.position[0], 99 * MM);
    assert_int_equal(STATE.axes[0].position, -MM);
    assert_int_equal(STATE.axes[0].certainty, POSITION_REPORTED);
}

static void a_controller_that_waits_for_a_reset_gets_one(void **state)
{
    (void)state;
    type("$21=1");
    rig.cut = true;
    set_pin(0, true);
    rig_run(&rig, SECOND);
    rig.cut = false;
    rig_reconnect(&rig);
    assert_int_equal(controller()->state, GRBL_ALARM);
}

static void a_power_cut_behind_a_dead_line_is_found_out(void **state)
{
    uint32_t boot_id = STATE.boot_id;

    (void)state;
    rig.cut = true;
    grbl_simulator.reset(rig.simulator);
    rig_run(&rig, 10 * SECOND);
    rig.cut = false;
    rig_run(&rig, 5 * SECOND);
    assert_int_equal(STATE.link, LINK_READY);
    assert_int_equal(STATE.axes[0].certainty, POSITION_UNKNOWN);
    assert_int_not_equal(STATE.boot_id, boot_id);
}

static void the_override_is_reached_and_outlasts_a_stop(void **state)
{
    static const int percents[] = {57, 200, 10, 100, 133};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(percents); i++) {
        rig_control(&rig, CONTROL_OVERRIDE, percents[i]);
        settle();
        assert_int_equal(controller()->motion.feed_percent, percents[i]);
        assert_int_equal(STATE.override, percents[i]);
    }
    stop();
    assert_int_equal(controller()->motion.feed_percent, 133);
}

static void a_held_move_goes_on_to_its_target(void **state)
{
    (void)state;
    submit(REQUEST_MOVE, .axes = 1, .target = {30 * MM});
    rig_run(&rig, SECOND);
    rig_control(&rig, CONTROL_HOLD, 0);
    rig_run(&rig, 20 * SECOND);
    assert_in_range(TRUTH.position[0], MM, 10 * MM);
    rig_control(&rig, CONTROL_CONTINUE, 0);
    settle();
    assert_int_equal(TRUTH.position[0], 30 * MM);
}

static void junk_in_the_controllers_line_costs_only_a_repeat(void **state)
{
    (void)state;
    for (const char *junk = "(;Q7$"; *junk; junk++) {
        wire_put(&rig.simulator->to_machine, (uint8_t)*junk, rig.simulator->now);
        assert_does(REQUEST_MOVE, .axes = 1, .target = {*junk});
        assert_int_equal(TRUTH.position[0], *junk);
    }
    assert_true(STATE.retries >= 5);
}

static void a_stop_draws_the_bit_out_of_its_hole(void **state)
{
    (void)state;
    assert_does(REQUEST_TOOL, .tool.on = true, .tool.spindle = true);
    submit(REQUEST_DRILL, .target = {MM, MM});
    while (TRUTH.position[GRBL_Z] > -MM)
        rig_step(&rig, NEVER);
    assert_int_equal(rig.driver->queued, 1); /* every line so far has had its ok */
    stop();
    assert_int_equal(TRUTH.position[GRBL_Z], 2 * MM);
    assert_int_equal(TRUTH.position[0], MM);
    assert_false(STATE.tool);
}

static void the_spindle_and_the_rapids_have_overrides_too(void **state)
{
    (void)state;
    rig_control(&rig, CONTROL_TRIM_SPINDLE, 73);
    rig_control(&rig, CONTROL_TRIM_RAPIDS, 25);
    rig_control(&rig, CONTROL_OVERRIDE, 120);
    settle();
    stop();
    type("M3S1000");
    assert_float_equal(TRUTH.spindle, 730, 0.01);
    assert_int_equal(controller()->motion.rapid_percent, 25);
    assert_int_equal(controller()->motion.feed_percent, 120);
}

static void a_hold_that_is_not_heeded_is_followed_by_a_reset(void **state)
{
    (void)state;
    submit(REQUEST_BLOCK, .text = "G1X100F300");
    rig_run(&rig, SECOND);
    driver_control(rig.driver, CONTROL_STOP, 0, rig.simulator->now);
    for (nanos end = rig.simulator->now + SECOND; rig.simulator->now < end;) {
        struct wire *wire = &rig.simulator->to_machine;

        rig_step(&rig, rig.simulator->now + 10 * MICROSECOND);
        for (size_t i = wire->first; i < wire->end; i++)
            wire->bytes[i].value = wire->bytes[i].value == GRBL_HOLD ? 0xFF : wire->bytes[i].value;
    }
    assert_true(controller()->motion.due == NEVER);
    settle();
    assert_contains(buffer_text(&rig.notices), "did not heed");
    assert_int_equal(STATE.axes[0].certainty, POSITION_UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_controller_states_the_scale_and_the_travel),
        TEST(connecting_and_working_leave_the_eeprom_alone),
        TEST(each_form_of_report_gives_the_exact_step),
        TEST(a_released_jog_only_brakes),
        TEST(a_cancel_that_meets_the_end_of_a_jog_does_not_wedge_it),
        TEST(a_jog_after_a_probe_can_be_cancelled),
        TEST(a_controller_that_hangs_in_a_move_is_stopped),
        TEST(a_jog_ends_by_itself_when_the_host_falls_silent),
        TEST(stop_works_from_every_state),
        TEST(a_typed_pause_can_be_ended),
        TEST(half_a_line_is_damage_only_once_the_port_is_open),
        TEST(errors_and_alarms_come_in_words),
        TEST(a_typed_move_keeps_to_the_machine_files_travel),
        TEST(a_hard_limit_loses_the_position_and_homing_finds_it),
        TEST(a_controller_that_waits_for_a_reset_gets_one),
        TEST(a_power_cut_behind_a_dead_line_is_found_out),
        TEST(the_override_is_reached_and_outlasts_a_stop),
        TEST(a_held_move_goes_on_to_its_target),
        TEST(junk_in_the_controllers_line_costs_only_a_repeat),
        TEST(a_stop_draws_the_bit_out_of_its_hole),
        TEST(the_spindle_and_the_rapids_have_overrides_too),
        TEST(a_hold_that_is_not_heeded_is_followed_by_a_reset),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
