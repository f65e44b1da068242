/* Both links as a user has them: scripts and the example files, through the program itself. */
#include <signal.h>

#include "tests/support/check.h"
#include "tests/support/user.h"

#define BRIDGE "-c examples/machines/cy525.ini"
#define UART "-c examples/machines/cy525-uart.ini"

static const char *output;

static int enter(void **state)
{
    if (user_enter(state))
        return 1;
    user_shell(0, "ln -s \"$ROOT/examples\" .");
    return 0;
}

static void assert_prints(const char *flags, const char *lines, const char *words)
{
    output = user_script(0, flags, lines).out;
    assert_contains(output, words);
}

static void asm_prints_the_bytes_or_the_line_at_fault(void **state)
{
    (void)state;
    user_write("good.cy", "\xEF\xBB\xBFR 127\r\nN 300\r\n+\r\nG\r\nN 750\r\n-\r\nG\r\n0");
    assert_string_equal(user_shell(0, "jogdeck asm -m cy525 good.cy").out,
                        "52 7F 4E 2C 01 2B 47 4E EE 02 2D 47 00\n");
    user_write("bad.cy", "G\nG\nJ C\n");
    assert_contains(user_shell(1, "jogdeck asm -m cy525-uart bad.cy").err,
                    "bad.cy:3: unknown label C");
    assert_contains(user_shell(0, "yes G | head -49 | jogdeck asm -m cy525 -").err, "over 48");
    assert_string_equal(user_shell(1, "yes G | head -61 | jogdeck asm -m cy525 -").out, "");
}

static void the_manuals_walk_through_runs(void **state)
{
    (void)state;
    assert_prints("",
                  "B|C|-|+|F 3|R 10|S 1|Z 1|N 1|A 0|P 1250|:wait|:where|"
                  "E|C|P 1250|B|P 0|J 0|QX|:sleep 3|:stop|V 1|:sim report",
                  "x=1250 y=0\n43 50 E2 04 42 50 00 00 4A 00\nx=");
    assert_contains(output, " lost=0\n");
}

static void a_start_that_is_too_fast_loses_steps_unseen(void **state)
{
    (void)state;
    assert_prints("", "F 10|R 127|S 255|P 9000|:wait|:sim report", " lost=0\n");
    assert_prints("", "F 60|R 60|P 1000|:wait|:where|:sim report", "x=1000 y=0\n");
    assert_null(strstr(output, " lost=0\n"));
}

static void the_shuttle_and_the_indexer_run_on_both_links(void **state)
{
    static const char *const machines[] = {BRIDGE, UART};

    (void)state;
    for (size_t i = 0; i < 2; i++) {
        assert_prints(machines[i],
                      ":load examples/cy525/shuttle.cy|:download|:start|:sleep 0.9|:sim report|"
                      ":wait|:sim report",
                      "x=1500 y=0 ");
        assert_contains(output, "x=0 y=0 ");
        assert_prints(machines[i],
                      ":load examples/cy525/index.cy|:download|:start|:sleep 4.25|:sim report|"
                      ":wait|:sim report",
                      "x=2000 y=0 ");
        assert_contains(output, "x=0 y=0 ");
    }
}

static void the_feeder_follows_its_inputs(void **state)
{
    (void)state;
    assert_prints("",
                  ":load examples/cy525/feeder.cy|:download|:sim pin \"x dowhile\" off|:start|"
                  ":sim pin \"x wait\" off|:sleep 1|:sim pin \"x wait\" on|:sleep 1|"
                  ":sim pin \"x dowhile\" on|:sim pin \"x wait\" off|:sleep 1|"
                  ":sim pin \"x wait\" on|:wait 1|:where",
                  "x=800 y=0\n");
}

static void the_example_table_drills_a_board_and_keeps_to_its_travel(void **state)
{
    (void)state;
    assert_prints(BRIDGE, ":sim trail trail|:drill examples/boards/header.csv|:sim report",
                  " lost=0\n");
    assert_string_equal(user_shell(0, "grep -c ,1$ trail").out, "20\n");
    assert_contains(user_script(1, BRIDGE, ":axis y|P 15001").err, "travel");
}

static void the_rate_changes_on_the_fly(void **state)
{
    (void)state;
    assert_prints("", "R 80|H|G|:sleep 2|:rate 20|:sleep 2|:stop|:sim report", " lost=0\n");
}

static void a_second_run_finds_the_bridge_as_the_first_left_it(void **state)
{
    struct user_child sim;
    char flags[sizeof sim.line + 4];

    (void)state;
    user_start(&sim, "jogdeck sim -m cy525 --speed 20");
    snprintf(flags, sizeof flags, "-p %s", user_hear(&sim));
    user_script(0, flags, "R 20|P 300|A 50|E|P 80|Q");
    assert_prints(flags, "X|:wait|:where|V 3", "x=80 y=0\n00 01 01 14 03 01\n");
    user_tell(&sim, ":sim report");
    assert_contains(user_hear(&sim), "x=330 y=0 ");
    user_end(&sim, SIGTERM);
}

#define CASE cmocka_unit_test

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(asm_prints_the_bytes_or_the_line_at_fault),
        CASE(the_manuals_walk_through_runs),
        CASE(a_start_that_is_too_fast_loses_steps_unseen),
        CASE(the_shuttle_and_the_indexer_run_on_both_links),
        CASE(the_feeder_follows_its_inputs),
        CASE(the_example_table_drills_a_board_and_keeps_to_its_travel),
        CASE(the_rate_changes_on_the_fly),
        CASE(a_second_run_finds_the_bridge_as_the_first_left_it),
    };
    return cmocka_run_group_tests(tests, enter, user_leave);
}
