/* The simulated controller against what Grbl 1.1h does. conform_grbl.c has the recordings. */
#include "tests/support/check.h"

#include "tests/protocols/grbl/conversation.h"

static struct simulator *simulator;
static struct buffer reply;

static int set_up(void **state)
{
    (void)state;
    simulator = conversation_open();
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    simulator_close(simulator);
    buffer_free(&reply);
    return 0;
}

static const char *say(const char *text)
{
    buffer_clear(&reply);
    conversation_hold(simulator, text, strlen(text), &reply);
    return buffer_text(&reply);
}

/* All at once, without waiting for the machine. */
static const char *blurt(const char *text, nanos span)
{
    buffer_clear(&reply);
    for (; *text; text++)
        wire_put(&simulator->to_machine, (uint8_t)*text, simulator->now);
    conversation_wait(simulator, span, &reply);
    return buffer_text(&reply);
}

static void faulty_lines_earn_their_numbers(void **state)
{
    static const char *const cases[][2] = {
        {"%\n", "error:1\r\n"},         {"$1=-1\n", "error:4\r\n"},
        {"$H\n", "error:5\r\n"},        {"$0=2\n", "error:6\r\n"},
        {"M7\n", "error:20\r\n"},       {"G20G21\n", "error:21\r\n"},
        {"G1.5\n", "error:23\r\n"},     {"G92\n", "error:26\r\n"},
        {"G4\n", "error:28\r\n"},       {"G10L2P7X0\n", "error:29\r\n"},
        {"G80X1\n", "error:31\r\n"},    {"G2Z1I1F9\n", "error:32\r\n"},
        {"G2X9R1F9\n", "error:34\r\n"}, {"G2X1F9\n", "error:35\r\n"},
        {"G0X1R1\n", "error:36\r\n"},   {"G43.1X1\n", "error:37\r\n"},
        {"T256\n", "error:38\r\n"},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_string_equal(say(cases[i][0]), cases[i][1]);
    assert_int_equal(simulator->truth.position[0], 0);
}

static void a_move_takes_the_time_of_its_ramps(void **state)
{
    nanos start = simulator->now;

    (void)state;
    say("G1X20F300\n"); /* 20 mm at 5 mm/s, and 0.5 s for the ramps at 10 mm/s/s */
    assert_int_equal(simulator->truth.position[0], 5000);
    assert_in_range(simulator->now - start, 4450 * MILLISECOND, 4550 * MILLISECOND);
}

static void the_planner_holds_15_moves_and_overflow_is_silent(void **state)
{
    (void)state;
    say("G91F60\n");
    for (int line = 0; line < 15; line++)
        assert_string_equal(blurt("G1X5\n", 5 * MILLISECOND), "ok\r\n");
    for (int line = 0; line < 40; line++)
        assert_string_equal(blurt("G1X5\n", 5 * MILLISECOND), "");
    /* The line that it works on, and 128 bytes. */
    assert_int_equal(count_in(blurt("", NEVER), "ok"), 1 + 128 / 5);
}

static int32_t cancel_jogs(int count)
{
    for (int line = 0; line < count; line++)
        blurt("$J=G91X2F500\n", 5 * MILLISECOND);
    blurt("", 200 * MILLISECOND);
    blurt("\x85", NEVER);
    return simulator->truth.position[0];
}

static void a_cancel_ends_the_jogs_that_were_answered(void **state)
{
    (void)state;
    assert_in_range(cancel_jogs(15), 1, 500);
}

static void a_jog_that_still_waits_wins_the_race_with_a_cancel(void **state)
{
    (void)state;
    assert_int_equal(cancel_jogs(18), 36 * 250);
}

static void a_jog_without_an_axis_runs_to_machine_zero(void **state)
{
    (void)state;
    assert_contains(say("G0X1Y1\n$J=G91F500\n?"), "MPos:0.000,0.000,0.000");
}

static void a_reset_keeps_the_position_only_after_a_hold(void **state)
{
    (void)state;
    blurt("G0X50\n", 2 * SECOND);
    assert_contains(blurt("!?", 100 * MILLISECOND), "<Hold:1|");
    blurt("~", NEVER); /* too early, and so unheeded */
    assert_contains(say("?"), "<Hold:0|");
    assert_string_equal(say("\x18"), "\r\nGrbl 1.1h ['$' for help]\r\n");
    assert_int_equal(simulator->truth.lost, 0);

    blurt("G0X0\n", SECOND);
    assert_contains(blurt("\x18", NEVER), "ALARM:3");
    assert_true(simulator->truth.lost > 0);
}

static void real_time_bytes_act_inside_comments(void **state)
{
    (void)state;
    assert_contains(say("(hi!)\n?"), "<Hold:0|");
    assert_contains(say("~(\xC3\x84)\n?"), "<Door:0|");
}

static void a_probe_notes_the_contact_and_overshoots_it(void **state)
{
    char plate[] = "-2mm", *words[] = {plate};
    const struct simulator_type *type = grbl_protocol.simulator;
    struct error error;
    int index = 0;

    (void)state;
    while (strcmp(type->actions[index].name, "plate") != 0)
        index++;
    assert_ok(type->act(simulator, index, 1, words, &reply, &error), error);
    assert_string_equal(say("G38.2Z-9F120\n"), "[PRB:0.000,0.000,-2.000:1]\r\nok\r\n");
    assert_in_range(-simulator->truth.position[2], 548, 552); /* it brakes in 0.2 mm */
    assert_contains(say("G38.2Z-9\n"), "ALARM:4");
}

static void only_a_line_of_g_code_clears_the_tool_number(void **state)
{
    (void)state;
    assert_contains(say("T99\n$J=G91X1F500\nG5\n$G\n"), " T99 ");
    assert_contains(say("G90\n$G\n"), " T0 ");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(faulty_lines_earn_their_numbers),
        TEST(a_move_takes_the_time_of_its_ramps),
        TEST(the_planner_holds_15_moves_and_overflow_is_silent),
        TEST(a_cancel_ends_the_jogs_that_were_answered),
        TEST(a_jog_that_still_waits_wins_the_race_with_a_cancel),
        TEST(a_jog_without_an_axis_runs_to_machine_zero),
        TEST(a_reset_keeps_the_position_only_after_a_hold),
        TEST(real_time_bytes_act_inside_comments),
        TEST(a_probe_notes_the_contact_and_overshoots_it),
        TEST(only_a_line_of_g_code_clears_the_tool_number),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
