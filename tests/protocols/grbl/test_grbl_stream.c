/* A program's lines: counting characters, knowing what is done, and noticing damage. */
#include "tests/protocols/grbl/grbl_rig.h"

#include <math.h>
#include <stdio.h>

#include "base/random.h"
#include "tests/protocols/grbl/race.h"

static long failed_tag;

static void submit_lines(const char *const *lines)
{
    for (long i = 0; lines[i]; i++)
        submit(REQUEST_BLOCK, .text = lines[i], .tag = i + 1);
}

#define PROGRAM(...) submit_lines((const char *const[]){__VA_ARGS__, NULL})

/* Line N ends at x = N tenths of a millimetre. */
static void check_done(void *context, const struct event *event)
{
    (void)context;
    if (event->kind == EVENT_DONE)
        assert_true(TRUTH.position[0] >= event->tag * MM / 10);
    failed_tag = event->kind == EVENT_FAILED ? event->tag : failed_tag;
}

static void submit_ramp(int count, int bad)
{
    char line[40];

    rig.hear = check_done;
    for (int i = 1; i <= count; i++) {
        snprintf(line, sizeof line, "G%dX%.1fY%.3fF400", i == bad ? 5 : 1, i / 10.0, sin(i / 30.0));
        submit(REQUEST_BLOCK, .text = line, .tag = i);
    }
}

static void the_buffer_stays_nearly_full_and_a_line_is_done_when_cut(void **state)
{
    (void)state;
    submit_ramp(250, 0);
    rig_run(&rig, SECOND);
    while (rig.driver->taken < rig.driver->queued) {
        assert_in_range(((struct grbl *)rig.driver)->talk.bytes, 100, 127);
        /* The count of what is done lags by two reports at most. */
        assert_true(TRUTH.position[0] <= (long)(rig.done + 25) * MM / 10);
        rig_run(&rig, 10 * MILLISECOND);
    }
    settle();
    assert_int_equal(rig.done, 250);
    assert_int_equal(controller()->dropped, 0);
    assert_in_range(controller()->most_waiting, 100, 127);
}

static void the_first_error_holds_the_machine_and_names_its_line(void **state)
{
    (void)state;
    submit_ramp(200, 90);
    assert_false(rig_settle(&rig, 60 * SECOND));
    assert_contains(rig.failure.text, "error:20, unsupported");
    assert_int_equal(failed_tag, 90);
    assert_true(TRUTH.position[0] <= 92 * MM / 10);
    assert_knows_position();
}

static void only_code_reaches_the_wire(void **state)
{
    (void)state;
    buffer_clear(&rig.sent);
    PROGRAM("%", "g0 x1 (hi! \xC3\x84) y2\r", "G0 Z3 ; why?");
    settle();
    for (size_t i = 0; i < rig.sent.size; i++)
        assert_non_null(strchr("GXYZT0123456789?\n", rig.sent.data[i]));
    assert_int_equal(TRUTH.position[1], 2 * MM);
    assert_int_equal(TRUTH.position[2], 3 * MM);
}

static void codes_that_move_the_work_zero_pass_through(void **state)
{
    (void)state;
    PROGRAM("G0X2", "G92X0", "G1X1F500", "G10L2P2X5Y5", "G92.1", "G55", "G0X1Y1", "G43.1Z1", "G0Z0",
            "G28", "G38.3Z-2F300", "G20G91G1X0.1F20", "G53G0Y0.2", "G93G1Y0.1F60", "M2");
    settle();
    assert_int_equal(TRUTH.position[0], 635);
    assert_int_equal(TRUTH.position[1], 1905);
    assert_int_equal(TRUTH.position[2], -MM);
    assert_int_equal(controller()->dropped, 0);
}

/* The driver's idea of the path must never call a good arc a stray one. */
static void arcs_of_every_form_stay_on_the_course(void **state)
{
    struct random random = {7};
    char line[80];

    (void)state;
    type("$120=300");
    type("$121=300");
    type("$122=300");
    type("G91F500");
    for (int i = 0; i < 90; i++) {
        const char *letters = &"XYIJZZXKIYYZJKX"[i % 3 * 5];
        double radius = 0.05 + 2 * random_unit(&random), from = 7 * random_unit(&random);
        double to = from + (i % 5 == 0 ? M_PI : i % 5 == 1 ? 0 : 6 * random_unit(&random));
        int size = snprintf(line, sizeof line, "G%dG%d%c%.4f%c%.4f%c%.2f", 17 + i % 3,
                            2 + i / 3 % 2, letters[0], radius * (cos(to) - cos(from)), letters[1],
                            radius * (sin(to) - sin(from)), letters[4], i % 4 * 0.1);

        if (i % 2 && i % 5 != 1)
            snprintf(line + size, sizeof line - (size_t)size, "R%.4f",
                     (radius + 0.0002) * (i % 4 == 1 ? 1 : -1));
        else
            snprintf(line + size, sizeof line - (size_t)size, "%c%.4f%c%.4f", letters[2],
                     -radius * cos(from), letters[3], -radius * sin(from));
        submit(REQUEST_BLOCK, .text = line);
    }
    settle();
    assert_knows_position();
}

static void a_path_that_retraces_itself_still_makes_progress(void **state)
{
    (void)state;
    for (int i = 0; i < 100; i++)
        submit(REQUEST_BLOCK, .text = i % 2 ? "G0X0" : "G0X0.2");
    rig_run(&rig, 20 * SECOND); /* each takes 0.28 s */
    assert_in_range(rig.done, 40, 71);
    settle();
}

static void a_pause_stays_on_the_path_and_goes_on(void **state)
{
    (void)state;
    submit_ramp(200, 0);
    for (nanos rest = MILLISECOND; rest < 20 * SECOND; rest *= 5) {
        rig_run(&rig, 200 * MILLISECOND);
        rig_control(&rig, CONTROL_HOLD, 0);
        rig_run(&rig, rest);
        assert_true(rest < SECOND || controller()->motion.due == NEVER);
        rig_control(&rig, CONTROL_CONTINUE, 0);
    }
    settle();
    assert_int_equal(rig.done, 200);
}

static void the_hold_button_waits_but_a_stray_hold_byte_fails(void **state)
{
    (void)state;
    PROGRAM("G1X50F300");
    rig_run(&rig, SECOND);
    set_pin(GRBL_PIN_HOLD, true);
    rig_run(&rig, 150 * MILLISECOND);
    set_pin(GRBL_PIN_HOLD, false);
    rig_run(&rig, 60 * SECOND);
    assert_contains(STATE.waiting, "start button");
    set_pin(GRBL_PIN_START, true);
    rig_run(&rig, SECOND);
    assert_int_equal(rig.failed, 0);

    wire_put(&rig.simulator->to_machine, GRBL_HOLD, rig.simulator->now);
    assert_false(rig_settle(&rig, 10 * SECOND));
    assert_contains(rig.failure.text, "went on hold");
}

/* The first `text` in what the driver is about to send. */
static char *await_sending(const char *text)
{
    for (;; rig_step(&rig, rig.simulator->now + MILLISECOND)) {
        assert_true(rig.simulator->now < 60 * SECOND);
        driver_tick(rig.driver, rig.simulator->now);

        char *at = rig.driver->out.size ? strstr((char *)rig.driver->out.data, text) : NULL;
        if (at)
            return at;
    }
}

static void damage(const char *from, char to)
{
    *await_sending(from) = to;
}

/* X2.01 becomes X2.91: each report is on the path, but the machine goes back along it. */
static void going_back_along_a_cut_halts_the_machine(void **state)
{
    (void)state;
    PROGRAM("M3S100", "G1X1F200", "G1X2.01", "G1X2.5", "G1X4");
    damage("01", '9');
    assert_false(rig_settle(&rig, 60 * SECOND));
    assert_contains(rig.failure.text, "left the path");
    assert_knows_position();
}

static void a_damaged_line_halts_the_machine_with_the_cause(void **state)
{
    static const struct {
        const char *from, *cause;
        char to;
    } cases[] = {
        {"15", "left the path", '9'},    {"X15", "left the path", 'Y'},
        {"3S", "not in the modes", '5'}, {"G1Y3", "did not come to rest", ';'},
        {"\nT", "damaged", ' '},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        reopen(NULL);
        PROGRAM("M3S100", "G1X15F200", "G1Y3");
        damage(cases[i].from, cases[i].to);
        assert_false(rig_settle(&rig, 20 * SECOND));
        assert_contains(rig.failure.text, cases[i].cause);
        assert_true(TRUTH.position[0] < 17 * MM);
        assert_false(TRUTH.tool);
        assert_knows_position();
    }
}

static void watch_spindle(void *context, const struct truth *truth)
{
    int32_t *cut_to = context;

    *cut_to = truth->tool ? truth->position[0] : *cut_to;
}

static void a_lost_line_end_does_not_stop_the_spindle_early(void **state)
{
    int32_t cut_to = 0;

    (void)state;
    rig.simulator->on_truth = watch_spindle;
    rig.simulator->context = &cut_to;
    PROGRAM("M3S100", "G1X2F200", "X4.5", "M5");
    await_sending("X4.5\n")[4] = ' ';
    assert_false(rig_settle(&rig, 20 * SECOND));
    assert_int_equal(cut_to, TRUTH.position[0]);
    assert_true(cut_to > 2 * MM);
}

/* Grbl goes on after an error, so if it had the next line, it would burn a spot right there. */
static void the_spindle_does_not_start_after_a_move_that_was_refused_or_lost(void **state)
{
    static const char *const damaged[] = {"X3", "\n"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(damaged); i++) {
        int32_t cut_to = -1;

        reopen(NULL);
        rig.simulator->on_truth = watch_spindle;
        rig.simulator->context = &cut_to;
        PROGRAM("G0X3", "M3S100", "G1X5F200");
        damage(damaged[i], '#');
        assert_false(rig_settle(&rig, 20 * SECOND));
        assert_int_equal(cut_to, -1);
    }
}

static void a_probe_that_became_a_plain_move_is_not_taken_for_a_miss(void **state)
{
    (void)state;
    submit(REQUEST_PROBE, .probe.dark = true, .target = {3 * MM});
    damage("G38", 'N');
    assert_false(rig_settle(&rig, 20 * SECOND));
    assert_contains(rig.failure.text, "damaged");
}

static void a_move_that_selects_another_work_zero_drills_no_hole(void **state)
{
    (void)state;
    assert_does(REQUEST_ORIGIN, .axes = AXIS_BIT(GRBL_Z), .target = {[GRBL_Z] = 3 * MM});
    submit(REQUEST_DRILL, .target = {MM, MM});
    damage("3G0", '5');
    assert_false(rig_settle(&rig, 20 * SECOND));
    assert_contains(rig.failure.text, "work zero has changed");
    assert_int_equal(TRUTH.position[GRBL_Z], 5 * MM);
    assert_int_equal(STATE.axes[GRBL_Z].origin, 3 * MM);
}

static void short_moves_keep_up_with_a_bare_streamer(void **state)
{
    struct race race = {.moves = 400, .acceleration = 1000, .delay = 16 * MILLISECOND};

    (void)state;
    assert_true(race_driver(&race) <= 1.05 * race_bare(&race));
}

static void lose_host_amid(double move_mm)
{
    char line[40];

    for (int i = 1; i <= 200; i++) {
        snprintf(line, sizeof line, "G1X%gF400", i * move_mm);
        submit(REQUEST_BLOCK, .text = line);
    }
    rig_run(&rig, 500 * MILLISECOND);
    rig.cut = true;
    rig_run(&rig, 5 * SECOND);
    rig.cut = false;
}

static void a_later_process_tells_a_kept_position_from_a_reset(void **state)
{
    uint32_t boot_id = STATE.boot_id;

    (void)state;
    lose_host_amid(0.5);
    rig_reconnect(&rig);
    assert_true(STATE.boot_id == boot_id && STATE.boot_id_source == BOOT_ID_READ);

    for (int resets = 0; resets < 2; resets++) {
        reopen(NULL);
        lose_host_amid(0.012);
        if (resets) { /* and another sender leaves it looking much the same */
            grbl_simulator.reset(rig.simulator);
            for (const char *c = "G1X1F400\n"; *c; c++)
                wire_put(&rig.simulator->to_machine, (uint8_t)*c, rig.simulator->now);
        }
        rig_reconnect(&rig);
        assert_int_equal(STATE.boot_id_source, resets ? BOOT_ID_NEW : BOOT_ID_HIDDEN);
        assert_int_equal(STATE.drained, !resets);
        settle();
        assert_false(signbit(controller()->run.parser.tool_length));
    }
}

static void a_tool_offset_outlasts_a_stream(void **state)
{
    (void)state;
    type("G43.1Z0.5");
    submit_ramp(40, 0);
    settle();
    assert_true(controller()->run.parser.tool_length == 0.5F);
}

static void a_host_that_was_held_up_does_not_blame_the_controller(void **state)
{
    (void)state;
    submit_ramp(200, 0);
    for (int i = 0; i < 3; i++) {
        rig_run(&rig, 330 * MILLISECOND);
        nanos end = rig.simulator->now + 20 * SECOND;
        struct buffer late = {0};
        uint8_t byte;

        while (rig.simulator->now < end) {
            simulator_advance(rig.simulator, end);
            while (wire_take(&rig.simulator->to_host, rig.simulator->now, &byte))
                buffer_add_byte(&late, byte);
        }
        driver_tick(rig.driver, rig.simulator->now);
        driver_receive(rig.driver, late.data, late.size, rig.simulator->now);
        buffer_free(&late);
    }
    settle();
    assert_int_equal(rig.done, 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_buffer_stays_nearly_full_and_a_line_is_done_when_cut),
        TEST(the_first_error_holds_the_machine_and_names_its_line),
        TEST(only_code_reaches_the_wire),
        TEST(codes_that_move_the_work_zero_pass_through),
        TEST(arcs_of_every_form_stay_on_the_course),
        TEST(a_path_that_retraces_itself_still_makes_progress),
        TEST(a_pause_stays_on_the_path_and_goes_on),
        TEST(the_hold_button_waits_but_a_stray_hold_byte_fails),
        TEST(going_back_along_a_cut_halts_the_machine),
        TEST(a_damaged_line_halts_the_machine_with_the_cause),
        TEST(a_lost_line_end_does_not_stop_the_spindle_early),
        TEST(the_spindle_does_not_start_after_a_move_that_was_refused_or_lost),
        TEST(a_probe_that_became_a_plain_move_is_not_taken_for_a_miss),
        TEST(a_move_that_selects_another_work_zero_drills_no_hole),
        cmocka_unit_test(short_moves_keep_up_with_a_bare_streamer),
        TEST(a_later_process_tells_a_kept_position_from_a_reset),
        TEST(a_tool_offset_outlasts_a_stream),
        TEST(a_host_that_was_held_up_does_not_blame_the_controller),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
