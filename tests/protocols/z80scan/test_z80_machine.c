/* The driver and the firmware. Each test runs on the simulator, and again on the EPROM's image. */
#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "protocols/z80scan/panel.h"
#include "tests/protocols/z80scan/z80_bench.h"
#include "tests/protocols/z80scan/z80_image.h"
#include "tests/support/check.h"

enum { RIGHT = Z80_PIN_BUTTONS, LEFT, DOWN, UP, STOP, START, EMERGENCY };

static const struct protocol *far_end;
static struct z80_bench bench;
static struct rig *const rig = &bench.rig;

#define TRUTH (rig->simulator->truth)
#define STATE (rig->driver->state)
#define assert_does(...) assert_ok(rig_do(rig, __VA_ARGS__), rig->failure)

static int open_bench(void **state)
{
    (void)state;
    z80_bench_open(&bench, far_end, NULL);
    return 0;
}

static int close_bench(void **state)
{
    (void)state;
    z80_bench_close(&bench);
    return 0;
}

static void reopen(const char *changes)
{
    z80_bench_close(&bench);
    z80_bench_open(&bench, far_end, changes);
}

static struct request move(int32_t x, int32_t y)
{
    return (struct request){.kind = REQUEST_MOVE, .axes = PLANE_AXES, .target = {x, y}};
}

static struct request drill(int32_t x, int32_t y, nanos dwell)
{
    return (struct request){.kind = REQUEST_DRILL, .target = {x, y}, .drill.dwell = dwell};
}

static void begin(struct request request, nanos span)
{
    assert_ok(driver_submit(rig->driver, &request, &rig->failure), rig->failure);
    rig_run(rig, span);
}

static double seconds_for(struct request request)
{
    nanos start = rig->simulator->now;

    assert_does(request);
    return clock_seconds(rig->simulator->now - start);
}

static void press(int pin)
{
    assert_true(rig->simulator->protocol->simulator->set_pin(rig->simulator, pin, true, NULL));
}

static void stray_byte(void)
{
    wire_put(&rig->simulator->to_machine, 0, rig->simulator->now);
}

static void assert_rests_where_it_says(void)
{
    assert_true(driver_at_rest(rig->driver));
    for (int axis = 0; axis < 2; axis++) {
        assert_int_equal(STATE.axes[axis].position, TRUTH.position[axis]);
        assert_int_equal(STATE.axes[axis].certainty, POSITION_REPORTED);
    }
    assert_int_equal(TRUTH.lost, 0);
    assert_false(TRUTH.tool);
}

/* From the thesis's table 4.2, with 0.06 s at most for the line. */
static void moves_keep_to_the_ramp_of_the_thesis(void **state)
{
    static const double rates[] = {238, 245, 260, 289, 349, 406, 470, 578, 654, 716, 791};
    double ramps = -80 / rates[0];

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        ramps += 2 * 80 / rates[i];
    assert_float_equal(seconds_for(move(1680, 0)), 1680 / 246.0 + 0.03, 0.04);
    assert_float_equal(seconds_for(move(1680 + 4000, 0)), ramps + 2320 / 835.0 + 0.03, 0.04);
    assert_float_equal(seconds_for(move(1680, 3000)), ramps + 2320 / 835.0 + 0.05, 0.06);
    assert_float_equal(clock_seconds(z80scan_protocol.move_time(rig->driver, 0, 4000)),
                       ramps + 2320 / 835.0, 0.02);
    assert_rests_where_it_says();
}

static void no_slope_loses_a_step(void **state)
{
    struct random random = {3};

    (void)state;
    for (int i = 0; i < (far_end ? 6 : 300); i++) {
        struct request request =
            move((int32_t)random_below(&random, 6000), (int32_t)random_below(&random, 6000));
        assert_does(request);
        assert_int_equal(TRUTH.position[0], request.target[0]);
        assert_int_equal(TRUTH.position[1], request.target[1]);
        assert_rests_where_it_says();
    }
    assert_int_equal(STATE.errors + STATE.retries, 0);
}

/* The shorter axis leaves out a step now and then, which is hardest on it as the ramp ends. */
static void moves_near_the_diagonal_lose_no_step(void **state)
{
    (void)state;
    for (int32_t y = 1800; y < 2200; y += far_end ? 133 : 2) {
        assert_does(move(2000, y));
        assert_does(move(0, 0));
        assert_rests_where_it_says();
    }
}

static struct request row_to(int32_t x)
{
    return (struct request){.kind = REQUEST_ROW, .target = {x}, .row.pitch = 80};
}

/* A move to the start of a row, and the row. */
static void begin_row(int32_t x, int32_t y, int32_t end, nanos span)
{
    struct request lead = move(x, y);

    assert_ok(driver_submit(rig->driver, &lead, &rig->failure), rig->failure);
    begin(row_to(end), span);
}

static void the_scans_ramp_loses_no_step_at_any_length_or_slope(void **state)
{
    struct random random = {5};

    (void)state;
    for (int i = 0; i < (far_end ? 12 : 1500); i++) {
        uint32_t reach = i % 3 ? 900 : 2500;
        int32_t x = i % 2 ? TRUTH.position[0] : (int32_t)random_below(&random, reach);
        int32_t y = (int32_t)random_below(&random, reach);
        int32_t end = (int32_t)random_below(&random, reach);
        begin_row(x, y, end, 0);
        assert_true(rig_settle(rig, 20 * SECOND));
        assert_int_equal(rig->result.bytes.size, abs(end - x) / 80 + 1);
        assert_int_equal(TRUTH.position[0], end);
        assert_int_equal(TRUTH.position[1], y);
        assert_rests_where_it_says();
    }
}

static void a_row_can_be_stopped_or_disturbed_anywhere(void **state)
{
    (void)state;
    for (int ms = 0; ms < 1900; ms += far_end ? 310 : 13) {
        begin_row(0, 80, 800, ms * MILLISECOND);
        int32_t at = TRUTH.position[0];
        assert_true(abs(STATE.axes[0].position - at) < 120);
        rig_control(rig, CONTROL_STOP, 0);
        assert_true(rig_settle(rig, SECOND));
        assert_in_range(TRUTH.position[0] - at, 0, 320);
        assert_rests_where_it_says();
        assert_does(move(0, 0));

        unsigned long done = rig->done;
        begin_row(0, Z80_FIRST_NODE, Z80_FIRST_NODE + 4 * 80, ms * MILLISECOND);
        stray_byte();
        assert_true(rig_settle(rig, 20 * SECOND));
        assert_int_equal(rig->done - done, 2);
        assert_memory_equal(rig->result.bytes.data + 3, "\0\1\0\0\0\1", 6);
        assert_does(move(0, 0));
    }
}

static void a_scan_can_keep_to_the_ramp_of_the_thesis(void **state)
{
    (void)state;
    assert_float_equal(seconds_for(row_to(4000)), 4000 / 835.0 + 0.42 + 0.06, 0.04);
    reopen("scan.ramp=thesis");
    double row = seconds_for(row_to(4000));
    assert_float_equal(seconds_for(move(0, 0)), row, 0.04);
}

static void a_position_on_the_way_is_a_close_estimate(void **state)
{
    (void)state;
    begin(move(7000, 2000), 0);
    for (int i = 0; i < 10; i++) {
        rig_run(rig, SECOND);
        assert_int_equal(STATE.axes[0].certainty, POSITION_ESTIMATED);
        assert_true(STATE.axes[0].moving && STATE.axes[1].moving);
        assert_true(abs(STATE.axes[0].position - TRUTH.position[0]) < 100);
    }
    assert_true(rig_settle(rig, 10 * SECOND));
    assert_int_equal(STATE.retries, 0);
    assert_rests_where_it_says();
}

static void a_stop_is_heard_at_any_moment(void **state)
{
    static const int after_ms[] = {0, 5, 12, 15, 17, 19, 21, 23, 26, 30, 300, 1100, 2000, 3000};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(after_ms); i++) {
        begin(drill(13000, 9000, SECOND), after_ms[i] * MILLISECOND);
        int32_t at = TRUTH.position[0];
        rig_control(rig, CONTROL_STOP, 0);
        assert_true(rig_settle(rig, 3 * SECOND));
        assert_in_range(TRUTH.position[0] - at, 0, after_ms[i] < 600 ? 1 : 801);
        assert_rests_where_it_says();
    }
    assert_int_equal(bench.plunges.count, 0);
}

static void a_stop_or_a_panic_lifts_the_drill(void **state)
{
    (void)state;
    begin(drill(0, 0, 20 * SECOND), 8 * SECOND);
    assert_true(TRUTH.tool && STATE.tool);
    rig_control(rig, CONTROL_STOP, 0);
    rig_run(rig, 10 * MILLISECOND);
    assert_false(TRUTH.tool);
    assert_true(rig_settle(rig, SECOND));

    for (int way = 0; way < 2; way++) {
        begin(
            way ? drill(0, 0, 20 * SECOND)
                : (struct request){.kind = REQUEST_PIN, .pin.index = Z80_PIN_DRILL, .pin.on = true},
            SECOND);
        assert_true(TRUTH.tool);
        buffer_add(&rig->driver->out, z80scan_protocol.panic.bytes, z80scan_protocol.panic.size);
        rig_run(rig, 100 * MILLISECOND);
        assert_false(TRUTH.tool);
        rig_run(rig, SECOND);
    }
}

static void a_held_jog_ends_on_release_or_with_its_host(void **state)
{
    struct request jog = {.kind = REQUEST_JOG, .axis = 1, .target = {0, 9000}};

    (void)state;
    begin(jog, 4 * SECOND);
    int32_t at = TRUTH.position[1];
    assert_in_range(at, 0.9 * 4 * 246, 4 * 246);
    rig_control(rig, CONTROL_RELEASE, 0);
    assert_true(rig_settle(rig, 100 * MILLISECOND));
    assert_in_range(TRUTH.position[1] - at, 0, 1);
    assert_int_equal(STATE.errors + STATE.retries, 0);
    assert_rests_where_it_says();

    begin(jog, SECOND);
    at = TRUTH.position[1];
    rig->cut = true;
    rig_run(rig, 3 * SECOND);
    assert_in_range(TRUTH.position[1] - at, 1, 160);
}

static void a_stray_byte_spoils_nothing(void **state)
{
    (void)state;
    assert_does(move(Z80_FIRST_NODE, Z80_FIRST_NODE));
    begin((struct request){.kind = REQUEST_ROW,
                           .target = {Z80_FIRST_NODE + 24 * 80},
                           .row.pitch = 160},
          2 * SECOND);
    stray_byte();
    assert_true(rig_settle(rig, 20 * SECOND));
    assert_int_equal(STATE.errors, 1);
    assert_int_equal(rig->result.bytes.size, 13);
    assert_memory_equal(rig->result.bytes.data, "\1\0\1\0\0\0\1\0\1\1\1\0\1", 13);

    begin(drill(2000, 400, SECOND), 300 * MILLISECOND);
    stray_byte();
    rig_run(rig, 1200 * MILLISECOND);
    assert_true(TRUTH.tool);
    stray_byte();
    rig_run(rig, 300 * MILLISECOND);
    assert_true(TRUTH.tool);
    assert_true(rig_settle(rig, SECOND));
    assert_int_equal(bench.plunges.count, 1);
    assert_rests_where_it_says();
}

static void a_line_that_is_always_noisy_is_named(void **state)
{
    (void)state;
    begin(move(9000, 0), 0);
    for (int i = 0; i < 12 && !rig->failed; i++) {
        rig_run(rig, 200 * MILLISECOND);
        stray_byte();
    }
    assert_contains(rig->failure.text, "noise on the link");
}

static void a_dead_line_fails_in_time_and_nothing_resumes(void **state)
{
    (void)state;
    begin(move(9000, 0), 0);
    begin(move(0, 0), SECOND);
    rig->cut = true;
    rig_run(rig, 8 * SECOND);
    assert_int_equal(STATE.link, LINK_LOST);
    assert_contains(rig->failure.text, "no answer from the machine");
    assert_int_not_equal(STATE.axes[0].certainty, POSITION_REPORTED);
    rig->cut = false;
    rig_run(rig, 6 * SECOND);
    assert_int_equal(STATE.link, LINK_READY);
    assert_true(TRUTH.position[0] > 6000);
    assert_rests_where_it_says();
}

static void a_new_host_finds_the_position_and_the_boot_id(void **state)
{
    uint32_t boot_id = STATE.boot_id;

    (void)state;
    begin(move(9000, 5000), 3 * SECOND);
    rig_reconnect(rig);
    assert_int_equal(STATE.boot_id, boot_id);
    assert_in_range(TRUTH.position[0], 1000, 2500);
    assert_rests_where_it_says();
}

static void after_a_reset_the_position_must_be_found_again(void **state)
{
    (void)state;
    assert_does(move(101, 102));
    rig->simulator->protocol->simulator->reset(rig->simulator);
    rig_run(rig, SECOND);
    assert_contains(rig->failure.text, "was reset");
    assert_int_equal(STATE.axes[0].certainty, POSITION_UNKNOWN);
    assert_does(move(-101, -102));
    assert_does((struct request){.kind = REQUEST_ACTION});
    assert_rests_where_it_says();
}

static void backlash_is_taken_up_and_speed_is_limited(void **state)
{
    (void)state;
    reopen("x.backlash=13 y.backlash=6 y.speed=100");
    assert_does(move(300, 50));
    assert_does(move(100, 20));
    assert_rests_where_it_says();
    begin(move(300, 20), 50 * MILLISECOND); /* stopped with the slack half taken up */
    rig_control(rig, CONTROL_STOP, 0);
    assert_true(rig_settle(rig, SECOND));
    rig_reconnect(rig);
    assert_does(move(150, 20));
    assert_rests_where_it_says();
    assert_float_equal(seconds_for(move(150, 214)), 2.05, 0.05);
}

static void a_button_jogs_until_stop_and_the_host_sees_it(void **state)
{
    static const int buttons[] = {RIGHT, UP, LEFT, DOWN}, axes[] = {0, 1, 0, 1};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(buttons); i++) {
        int32_t from = TRUTH.position[axes[i]];
        press(buttons[i]);
        rig_run(rig, i < 2 ? 2 * SECOND : SECOND);
        assert_true(STATE.axes[axes[i]].moving && !STATE.axes[!axes[i]].moving);
        assert_false(rig_do(rig, move(5, 5)));
        press(STOP);
        rig_run(rig, 500 * MILLISECOND);
        assert_true((TRUTH.position[axes[i]] - from) * (i < 2 ? 1 : -1) > 140);
        assert_rests_where_it_says();
    }
    assert_contains(buffer_text(&rig->notices), "left button was pressed");

    press(RIGHT);
    rig_run(rig, SECOND);
    rig_control(rig, CONTROL_STOP, 0);
    assert_true(rig_settle(rig, SECOND));
    assert_rests_where_it_says();
}

static void a_jog_button_that_stops_the_work_starts_no_jog(void **state)
{
    (void)state;
    for (int bounces = 0; bounces < 2; bounces++) {
        int32_t from = TRUTH.position[1];
        begin(move(1500, from), bounces ? SECOND / 2 : 0);
        press(UP);
        rig_run(rig, 150 * MILLISECOND);
        if (bounces)
            press(UP);
        rig_run(rig, 2 * SECOND);
        assert_contains(rig->failure.text, "stopped by a button");
        /* A press can spoil the order on its way, which is repeated after 0.7 s. */
        assert_in_range(TRUTH.position[1] - from, 0, bounces ? 60 : 180);
        assert_rests_where_it_says();
    }
}

static void count_starts(void *context, const struct event *event)
{
    *(int *)context += (event->kind == EVENT_BUTTON) + 100 * (event->kind == EVENT_STOP_BUTTON);
}

static void start_is_passed_on_and_stop_ends_the_work(void **state)
{
    static int starts;

    (void)state;
    starts = 0;
    rig->hear = count_starts;
    rig->context = &starts;
    begin(move(500, 0), SECOND);
    press(START);
    assert_true(rig_settle(rig, 2 * SECOND));
    assert_int_equal(starts, 0);
    press(START);
    rig_run(rig, SECOND);
    assert_int_equal(starts, 1);
    press(STOP); /* for a job that is planning, and has nothing queued */
    rig_run(rig, SECOND);
    assert_int_equal(starts, 101);

    begin(drill(9000, 0, SECOND), 3 * SECOND);
    press(STOP);
    press(LEFT);
    assert_false(rig_settle(rig, 3 * SECOND));
    assert_contains(rig->failure.text, "stopped by a button");
    assert_int_equal(bench.plunges.count, 0);
    assert_rests_where_it_says();
}

static void the_emergency_button_cuts_the_motors_at_once(void **state)
{
    (void)state;
    begin(move(9000, 0), 4 * SECOND);
    press(EMERGENCY);
    rig_run(rig, 100 * MILLISECOND);
    assert_contains(rig->failure.text, "emergency button");
    assert_int_equal(STATE.axes[0].certainty, POSITION_UNKNOWN);
    assert_true(TRUTH.lost > 0); /* which is why it is unknown */

    int32_t at = TRUTH.position[0];
    assert_false(rig_do(rig, move(0, 0)));
    press(LEFT);
    rig_run(rig, SECOND);
    assert_int_equal(TRUTH.position[0], at);
    rig->simulator->protocol->simulator->reset(rig->simulator);
    rig_run(rig, SECOND);
    assert_does(move(-100, 0));
    assert_int_equal(TRUTH.position[0], at - 100);
}

static void the_self_test_moves_only_if_asked(void **state)
{
    (void)state;
    assert_does((struct request){.kind = REQUEST_SELFTEST});
    assert_contains(buffer_text(&rig->output), "firmware: z80scan 2\ndetector: ");
    assert_int_equal(bench.last.position[0], 0);
    begin((struct request){.kind = REQUEST_SELFTEST, .selftest.moves = true}, 300 * MILLISECOND);
    assert_true(TRUTH.position[0] > 0 && TRUTH.position[1] > 0);
    assert_true(rig_settle(rig, SECOND));
    assert_int_equal(TRUTH.position[0], 0);

    rig->cut = true;
    assert_false(rig_do(rig, (struct request){.kind = REQUEST_SELFTEST}));
    assert_contains(rig->failure.text, "no answer");
}

static void what_the_board_cannot_do_is_refused(void **state)
{
    const struct request refused[] = {
        move(13859, 0),
        drill(0, 0, 50 * SECOND),
        {.kind = REQUEST_ROW, .target = {800}, .row.pitch = 79.5},
        {.kind = REQUEST_ROW, .target = {800}, .row.pitch = NAN},
        {.kind = REQUEST_ROW, .target = {800}, .row.pitch = 1},
        {.kind = REQUEST_ROW, .target = {800}, .row.pitch = 80, .speed = 1e-300},
        {.kind = REQUEST_DECLARE, .axes = 1, .target = {40000}},
        {.kind = REQUEST_LINE, .text = "G0 X5"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(rig_do(rig, refused[i]));
    assert_int_equal(TRUTH.position[0], 0);
    assert_rests_where_it_says();
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, open_bench, close_bench)
    const struct CMUnitTest tests[] = {
        TEST(moves_keep_to_the_ramp_of_the_thesis),
        TEST(no_slope_loses_a_step),
        TEST(moves_near_the_diagonal_lose_no_step),
        TEST(the_scans_ramp_loses_no_step_at_any_length_or_slope),
        TEST(a_row_can_be_stopped_or_disturbed_anywhere),
        TEST(a_scan_can_keep_to_the_ramp_of_the_thesis),
        TEST(a_position_on_the_way_is_a_close_estimate),
        TEST(a_stop_is_heard_at_any_moment),
        TEST(a_stop_or_a_panic_lifts_the_drill),
        TEST(a_held_jog_ends_on_release_or_with_its_host),
        TEST(a_stray_byte_spoils_nothing),
        TEST(a_line_that_is_always_noisy_is_named),
        TEST(a_dead_line_fails_in_time_and_nothing_resumes),
        TEST(a_new_host_finds_the_position_and_the_boot_id),
        TEST(after_a_reset_the_position_must_be_found_again),
        TEST(backlash_is_taken_up_and_speed_is_limited),
        TEST(a_button_jogs_until_stop_and_the_host_sees_it),
        TEST(a_jog_button_that_stops_the_work_starts_no_jog),
        TEST(start_is_passed_on_and_stop_ends_the_work),
        TEST(the_emergency_button_cuts_the_motors_at_once),
        TEST(the_self_test_moves_only_if_asked),
        TEST(what_the_board_cannot_do_is_refused),
    };
    int failed = cmocka_run_group_tests_name("simulator", tests, NULL, NULL);

    far_end = z80_image_far_end();
    return failed + cmocka_run_group_tests_name("EPROM image", tests, NULL, NULL);
}
