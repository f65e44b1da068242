/* The lathe's driver and firmware against the model: motion, its pace, and faults. */
#include <stdio.h>

#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "protocols/lathe/display.h"
#include "tests/support/check.h"
#include "tests/support/turning.h"

#define MINUTE (60 * SECOND)
#define STATE (rig.driver->state)

static struct rig rig;
static const struct truth *truth;

static int open_rig(void **state)
{
    rig_open(&rig, &lathe_protocol, NULL, *state);
    truth = &rig.simulator->truth;
    return 0;
}

static int close_rig(void **state)
{
    (void)state;
    rig_close(&rig);
    return 0;
}

static struct request move(int32_t x, int32_t z)
{
    return (struct request){.kind = REQUEST_MOVE, .axes = PLANE_AXES, .target = {x, z}};
}

static struct request feed(int32_t x, int32_t z, double inches_a_minute)
{
    return (struct request){
        .kind = REQUEST_FEED, .target = {x, z}, .speed = inches_a_minute * MM_PER_INCH / 60};
}

static const struct request spindle_on = {.kind = REQUEST_TOOL, .tool.on = true};

static void submit(struct request request)
{
    assert_ok(driver_submit(rig.driver, &request, &rig.failure), rig.failure);
}

static double seconds_for(struct request request)
{
    nanos start = rig.simulator->now;

    assert_ok(rig_do(&rig, request), rig.failure);
    return clock_seconds(rig.simulator->now - start);
}

static void assert_count_is_true(void)
{
    assert_int_equal(STATE.axes[0].position, truth->position[0]);
    assert_int_equal(STATE.axes[1].position, truth->position[1]);
    assert_int_equal(truth->lost, 0);
}

static void assert_at(int32_t x, int32_t z)
{
    rig_run(&rig, SECOND);
    assert_int_equal(truth->position[0], x);
    assert_int_equal(truth->position[1], z);
    assert_count_is_true();
}

static const char *field(const char *label, int axis)
{
    for (size_t i = 0; lathe_fields[i].label; i++)
        if (!strcmp(lathe_fields[i].label, label) && lathe_fields[i].axis == axis)
            return STATE.fields[i].text;
    return "";
}

static void moves_end_on_the_count(void **state)
{
    struct random random = {6};

    (void)state;
    assert_int_equal(STATE.axes[0].certainty, POSITION_REPORTED);
    for (int i = 0; i < 60; i++) {
        uint32_t reach = i % 3 ? 4 : 130; /* single counts, reversals, and the counters' wrap */
        int32_t x = (int32_t)random_below(&random, reach),
                z = (int32_t)random_below(&random, 2 * reach);
        seconds_for(move(x, z));
        assert_at(x, z);
    }
}

static void a_move_takes_as_long_as_its_slower_motor(void **state)
{
    (void)state;
    assert_float_equal(seconds_for(move(0, 3150)), 60, 0.1);
    assert_float_equal(seconds_for(move(400, 1150)), 60, 0.3);
    assert_float_equal(clock_seconds(lathe_protocol.move_time(rig.driver, 0, 400)), 60, 0.01);
}

static void the_speed_limit_holds(void **state)
{
    (void)state;
    assert_float_equal(seconds_for(move(0, 100)), 10, 0.1);
}

static void the_feed_is_a_ceiling(void **state)
{
    (void)state;
    assert_float_equal(seconds_for(feed(0, 500, 1)), 30.05, 0.05);
    assert_float_equal(seconds_for(feed(0, 1000, 2.5)), 12.1, 0.1);
    assert_float_equal(seconds_for(feed(60, 1040, 0.1)), 30.1, 0.1); /* 0.03 by 0.04 in */
    assert_float_equal(seconds_for(feed(60, 2090, 100)), 20, 0.1);
    assert_at(60, 2090);
}

static void the_override_slows_feeds_alone(void **state)
{
    (void)state;
    rig_control(&rig, CONTROL_OVERRIDE, 50);
    assert_float_equal(seconds_for(feed(0, 250, 1)), 30, 0.2);
    assert_float_equal(seconds_for(feed(0, 775, 100)), 20, 0.2);
    assert_float_equal(seconds_for(move(0, 250)), 10, 0.2);
    rig_control(&rig, CONTROL_OVERRIDE, 150);
    assert_int_equal(STATE.override, 100);
}

static void set_load(char *percent)
{
    assert_true(lathe_protocol.simulator->act(rig.simulator, 0, 1, &percent, NULL, &rig.failure));
    rig_run(&rig, SECOND);
}

static void a_high_load_slows_the_feed(void **state)
{
    (void)state;
    set_load("70");
    assert_float_equal(seconds_for(feed(0, 100, 1)), 6, 0.1);
    set_load("90");
    assert_string_equal(field("Load", NO_AXIS), "90%");
    assert_string_equal(field("Feed", NO_AXIS), "40%");
    assert_float_equal(seconds_for(feed(0, 200, 1)), 15, 0.1);
}

static void a_hold_rests_and_keeps_the_spindle(void **state)
{
    (void)state;
    submit(spindle_on);
    submit(feed(40, 200, 0));
    rig_run(&rig, 3 * SECOND);
    rig_control(&rig, CONTROL_HOLD, 0);
    rig_run(&rig, 300 * MILLISECOND);

    struct truth held = *truth;
    rig_run(&rig, MINUTE);
    assert_at(held.position[0], held.position[1]);
    assert_true(truth->tool && STATE.held && !STATE.axes[1].moving);
    rig_control(&rig, CONTROL_CONTINUE, 0);
    assert_true(rig_settle(&rig, MINUTE));
    assert_at(40, 200);
}

static void a_stop_at_any_moment_keeps_the_count(void **state)
{
    (void)state;
    seconds_for(move(50, 400));
    for (int ms = 0; ms < 400; ms += 3) {
        submit(spindle_on);
        submit(ms % 2 ? move(0, 0) : move(100, 800));
        rig_run(&rig, SECOND + ms * MILLISECOND);

        struct truth before = *truth;
        rig_control(&rig, CONTROL_STOP, 0);
        rig_run(&rig, 5 * MILLISECOND);
        assert_false(truth->tool);
        assert_true(rig_settle(&rig, 300 * MILLISECOND));
        assert_true(abs(truth->position[0] - before.position[0]) <= 1);
        assert_true(abs(truth->position[1] - before.position[1]) <= 1);
        assert_count_is_true();
    }
}

static void a_jog_runs_until_it_is_let_go(void **state)
{
    struct request jog = {.kind = REQUEST_JOG, .axis = 1, .target = {0, 8000}};

    (void)state;
    submit(spindle_on);
    submit(jog);
    rig_run(&rig, 3 * SECOND);
    rig_control(&rig, CONTROL_RELEASE, 0);
    assert_true(rig_settle(&rig, 200 * MILLISECOND));
    assert_in_range(truth->position[1], 100, 106);
    assert_int_equal(rig.done, 2);
    assert_true(truth->tool);

    int32_t z = truth->position[1];
    submit(move(2, z));
    submit(jog);
    rig_control(&rig, CONTROL_RELEASE, 0); /* before its turn */
    assert_true(rig_settle(&rig, SECOND));
    assert_at(2, z);
    jog.target[1] = 7;
    seconds_for(jog);
    assert_at(2, 7);
}

static void a_motor_without_counts_stops_everything(void **state)
{
    (void)state;
    for (int axis = 0; axis < 2; axis++) {
        submit(spindle_on);
        submit(feed(400, 800, 0));
        rig_run(&rig, 3 * SECOND);
        rig.simulator->stalled[axis] = true;
        rig_run(&rig, 800 * MILLISECOND);
        assert_false(truth->tool);
        assert_int_equal(rig.failed, axis + 1);
        assert_contains(rig.failure.text, axis ? "the z motor ran and no count" : "the x motor");
        assert_int_equal(STATE.axes[axis].certainty, POSITION_ESTIMATED);
        rig.simulator->stalled[axis] = false;
        assert_true(rig_settle(&rig, SECOND));
        assert_at(truth->position[0], truth->position[1]);
    }
    seconds_for((struct request){.kind = REQUEST_DECLARE, .axes = AXIS_BIT(1), .target = {0, 70}});
    assert_int_equal(STATE.axes[0].certainty, POSITION_ESTIMATED);
    assert_int_equal(STATE.axes[1].certainty, POSITION_REPORTED);
    assert_int_equal(STATE.axes[1].position, 70);
}

static void a_silent_host_stops_everything(void **state)
{
    (void)state;
    submit(spindle_on);
    submit(move(0, 8000));
    rig_run(&rig, 2 * SECOND);
    rig.cut = true;
    rig_run(&rig, 1100 * MILLISECOND);
    assert_false(truth->tool);

    int32_t z = truth->position[1];
    rig_run(&rig, 8 * SECOND);
    assert_int_equal(STATE.link, LINK_LOST);
    assert_contains(rig.failure.text, "no answer");
    assert_true(driver_at_rest(rig.driver));
    rig.cut = false;
    rig_run(&rig, 5 * SECOND);
    assert_int_equal(STATE.link, LINK_READY);
    assert_at(0, z);
}

static void a_short_silence_fails_the_move_that_it_stopped(void **state)
{
    (void)state;
    submit(move(0, 8000));
    rig_run(&rig, SECOND);
    rig.cut = true;
    rig_run(&rig, 2 * SECOND);
    rig.cut = false;
    assert_false(rig_settle(&rig, 5 * SECOND));
    assert_contains(rig.failure.text, "heard nothing");
    assert_count_is_true();
}

static void a_second_host_finds_the_position_and_stops_the_move(void **state)
{
    uint32_t boot_id = STATE.boot_id;

    (void)state;
    submit(spindle_on);
    submit(move(100, 8000));
    rig_run(&rig, 3 * SECOND);
    rig_reconnect(&rig);
    assert_int_equal(STATE.boot_id, boot_id);
    assert_false(truth->tool);
    assert_at(STATE.axes[0].position, STATE.axes[1].position);
    seconds_for(move(0, 0));
    assert_at(0, 0);
}

static void a_reset_makes_the_position_unknown(void **state)
{
    (void)state;
    submit(spindle_on);
    submit(move(0, 8000));
    rig_run(&rig, 3 * SECOND);
    lathe_protocol.simulator->reset(rig.simulator);
    assert_false(truth->tool);
    rig_run(&rig, 2 * SECOND);
    assert_true(rig.failed > 0 && STATE.link == LINK_READY);
    assert_int_equal(STATE.axes[0].certainty, POSITION_UNKNOWN);
    rig_reconnect(&rig);
    assert_int_equal(STATE.axes[1].certainty, POSITION_UNKNOWN);

    int32_t z = truth->position[1];
    seconds_for(move(0, STATE.axes[1].position + 20));
    assert_int_equal(truth->position[1], z + 20);
}

static void a_brake_that_does_not_hold_is_reported(void **state)
{
    (void)state;
    assert_false(rig_do(&rig, move(0, 50)) &&
                 rig_do(&rig, (struct request){.kind = REQUEST_DWELL, .dwell.time = SECOND}));
    assert_contains(rig.failure.text, "brake_ms");
    assert_int_equal(STATE.axes[1].certainty, POSITION_UNKNOWN);
}

static void the_selftest_moves_only_if_asked_and_finds_a_bad_counter(void **state)
{
    (void)state;
    assert_true(seconds_for((struct request){.kind = REQUEST_SELFTEST}) < 0.1);
    assert_contains(buffer_text(&rig.output), "z counter: reads 00");
    seconds_for((struct request){.kind = REQUEST_SELFTEST, .selftest.moves = true});
    assert_string_equal(field("Counter", 0), "06");
    assert_at(0, 0);

    lathe_protocol.simulator->set_pin(rig.simulator, FIRST_COUNTER_PIN + 3, true, &rig.failure);
    rig_run(&rig, SECOND);
    assert_contains(rig.failure.text, "x counter jumped or is not BCD (it reads 0E)");
    assert_false(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}));
    assert_contains(rig.failure.text, "a wire is broken");
    assert_false(rig_do(&rig, move(10, 0)));
    assert_int_equal(truth->position[0], 0);
}

static void short_relays(const char *motor)
{
    char word[4], *words[] = {word};

    snprintf(word, sizeof word, "%s", motor);
    assert_true(lathe_protocol.simulator->act(rig.simulator, 1, 1, words, NULL, &rig.failure));
}

static const char *selftest_says(bool moves)
{
    buffer_clear(&rig.output);
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST, .selftest.moves = moves}),
              rig.failure);
    return buffer_text(&rig.output);
}

/* A motor that runs by itself also stands in for the hand that turns its wheel. */
static void a_motor_that_does_not_stop_is_named_and_the_selftest_follows_the_checklist(void **state)
{
    static const char *const motors[] = {"x", "z"}, *const steps[] = {"turn the x", "turn the z"};

    (void)state;
    for (int axis = 0; axis < 2; axis++) {
        assert_contains(selftest_says(false), steps[axis]);
        short_relays(motors[axis]);
        rig_run(&rig, SECOND);
        assert_contains(rig.failure.text, "cut the mains");
        assert_int_equal(rig.driver->state.axes[axis].certainty, POSITION_UNKNOWN);
        short_relays("off");
        rig_run(&rig, SECOND);
    }
    assert_contains(selftest_says(false), "step 4");
    assert_contains(selftest_says(true), "step 5");
}

static void no_relay_is_on_while_the_mega_restarts(void **state)
{
    struct request far = move(100, 1000);

    (void)state;
    seconds_for((struct request){.kind = REQUEST_TOOL, .tool.on = true});
    assert_true(driver_submit(rig.driver, &far, &rig.failure));
    rig_run(&rig, SECOND);
    lathe_protocol.simulator->reset(rig.simulator);
    assert_false(truth->tool);
    rig.cut = true;
    rig_run(&rig, 70 * MILLISECOND); /* the wheels coast */

    struct truth rest = *truth;
    rig_run(&rig, 2 * SECOND);
    assert_false(truth->tool);
    assert_memory_equal(truth->position, rest.position, sizeof rest.position);
}

static void the_panel_shows_sizes_counters_and_relays(void **state)
{
    (void)state;
    seconds_for(move(123, 0));
    assert_string_equal(field("Radius", 0), "0.0615 in");
    assert_string_equal(field("Counter", 0), "23");
    assert_string_equal(STATE.axes[0].readout, "rad 0.0615 in");
    seconds_for((struct request){.kind = REQUEST_ACTION, .text = "diameter"});
    assert_string_equal(STATE.axes[0].readout, "dia 0.1230 in");
    seconds_for((struct request){.kind = REQUEST_LINE, .text = "m3"});
    submit(move(0, 0));
    rig_run(&rig, SECOND);
    assert_string_equal(field("Relays", 0), "on down");
    assert_string_equal(field("Relays", 1), "off");
    assert_string_equal(field("Spindle", NO_AXIS), "on");
    assert_false(rig_do(&rig, (struct request){.kind = REQUEST_LINE, .text = "G0 X1"}));
    assert_false(
        rig_do(&rig, (struct request){.kind = REQUEST_PIN, .pin.index = 0, .pin.on = true}));
}

static void an_arc_that_bulges_beyond_the_travel_never_starts(void **state)
{
    struct request arc = feed(0, 100, 0);

    (void)state;
    arc.feed.arc = ARC_CLOCKWISE;
    arc.feed.centre[1] = 50;
    assert_false(rig_do(&rig, arc));
    assert_contains(rig.failure.text, "beyond the travel");
    assert_at(0, 0);
}

static void the_wire_is_put_in_words(void **state)
{
    struct buffer words = {0};
    struct wire_note note;

    (void)state;
    seconds_for(move(0, 30));
    for (int to_machine = 0; to_machine < 2; to_machine++) {
        const struct buffer *bytes = to_machine ? &rig.sent : &rig.received;
        for (size_t at = 0, size = 1; at < bytes->size && size; at += size) {
            note = (struct wire_note){0};
            size = lathe_protocol.describe(to_machine, bytes->data + at, bytes->size - at, &note);
            assert_false(note.damaged);
            buffer_printf(&words, "%s\n", note.text);
        }
    }
    assert_contains(buffer_text(&words), "x: 150.0 ms a count, brake 10.0 ms");
    assert_contains(buffer_text(&words), "run, feed 100%: z+1 *30");
    assert_contains(buffer_text(&words), "x=0 z=30, at rest, counters 00 30");
    buffer_free(&words);
}

#define RIG_TEST(test, changes)                                                                    \
    cmocka_unit_test_prestate_setup_teardown(test, open_rig, close_rig, (void *)(changes))

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(moves_end_on_the_count, NULL),
        RIG_TEST(moves_end_on_the_count, "x.backlash=5 z.backlash=2"),
        RIG_TEST(moves_end_on_the_count, "simulator.stop_ms=9"),
        RIG_TEST(moves_end_on_the_count, "simulator.stop_ms=11"),
        RIG_TEST(a_move_takes_as_long_as_its_slower_motor, NULL),
        RIG_TEST(the_speed_limit_holds, "z.speed=10"),
        RIG_TEST(the_feed_is_a_ceiling, NULL),
        RIG_TEST(the_override_slows_feeds_alone, NULL),
        RIG_TEST(a_high_load_slows_the_feed, NULL),
        RIG_TEST(a_hold_rests_and_keeps_the_spindle, NULL),
        RIG_TEST(a_stop_at_any_moment_keeps_the_count, NULL),
        RIG_TEST(a_stop_at_any_moment_keeps_the_count, "x.backlash=2 z.backlash=4"),
        RIG_TEST(a_jog_runs_until_it_is_let_go, NULL),
        RIG_TEST(a_motor_without_counts_stops_everything, NULL),
        RIG_TEST(a_silent_host_stops_everything, NULL),
        RIG_TEST(a_short_silence_fails_the_move_that_it_stopped, NULL),
        RIG_TEST(a_second_host_finds_the_position_and_stops_the_move, NULL),
        RIG_TEST(a_reset_makes_the_position_unknown, NULL),
        RIG_TEST(a_brake_that_does_not_hold_is_reported, "z.brake_ms=0"),
        RIG_TEST(the_selftest_moves_only_if_asked_and_finds_a_bad_counter, NULL),
        RIG_TEST(a_motor_that_does_not_stop_is_named_and_the_selftest_follows_the_checklist, NULL),
        RIG_TEST(no_relay_is_on_while_the_mega_restarts, NULL),
        RIG_TEST(the_panel_shows_sizes_counters_and_relays, NULL),
        RIG_TEST(an_arc_that_bulges_beyond_the_travel_never_starts, NULL),
        RIG_TEST(the_wire_is_put_in_words, NULL),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
