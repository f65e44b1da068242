/* Both links as a user has them: scripts and the example files, through the program itself. */
#include <stdio.h>
#include <sys/wait.h>

#include "tests/support/check.h"

#define BRIDGE "-c examples/machines/cy525.ini"
#define UART "-c examples/machines/cy525-uart.ini"

static char output[4096];

/* A | in `lines` ends a line. Returns the exit status, and leaves both streams in `output`. */
static int jogdeck(const char *arguments, const char *lines)
{
    char command[1024];

    snprintf(command, sizeof command,
             "echo '%s' | tr '|' '\\n' | " BUILD_DIR "/check/jogdeck %s - 2>&1", lines, arguments);
    FILE *pipe = popen(command, "r");
    assert_non_null(pipe);
    output[fread(output, 1, sizeof output - 1, pipe)] = 0;

    int status = pclose(pipe);
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

static void assert_prints(const char *arguments, const char *lines, int status, const char *words)
{
    int got = jogdeck(arguments, lines);

    assert_contains(output, words);
    assert_int_equal(got, status);
}

static void asm_prints_the_bytes_or_the_line_at_fault(void **state)
{
    (void)state;
    assert_int_equal(jogdeck("asm -m cy525", "R 127|N 300|+|G|N 750|-|G|0"), 0);
    assert_string_equal(output, "52 7F 4E 2C 01 2B 47 4E EE 02 2D 47 00\n");
    assert_prints("asm -m cy525-uart", "A$G|J A", 0, "47 4A 00\n");
    assert_prints("asm -m cy525", "G|R 128", 1, ":2: R needs");
    assert_prints("asm -m cy525", "G|G|J C", 1, ":3: unknown label C");
}

static void the_manuals_walk_through_runs(void **state)
{
    (void)state;
    assert_prints("run",
                  "B|C|-|+|F 3|R 10|S 1|Z 1|N 1|A 0|P 1250|:wait|:where|"
                  "E|C|P 1250|B|P 0|J 0|QX|:sleep 3|:stop|V 1|:sim report",
                  0, "x=1250 y=0\n43 50 E2 04 42 50 00 00 4A 00\nx=");
    assert_contains(output, " lost=0\n");
}

static void a_start_that_is_too_fast_loses_steps_unseen(void **state)
{
    (void)state;
    assert_prints("run", "F 10|R 127|S 255|P 9000|:wait|:sim report", 0, " lost=0\n");
    assert_prints("run", "F 60|R 60|P 1000|:wait|:where|:sim report", 0, "x=1000 y=0\n");
    assert_null(strstr(output, " lost=0\n"));
}

static void the_shuttle_and_the_indexer_run_on_both_links(void **state)
{
    static const char *const machines[] = {"run " BRIDGE, "run " UART};

    (void)state;
    for (size_t i = 0; i < 2; i++) {
        assert_prints(machines[i],
                      ":load examples/cy525/shuttle.cy|:download|:start|:sleep 0.9|:sim report|"
                      ":wait|:sim report",
                      0, "x=1500 y=0 ");
        assert_contains(output, "x=0 y=0 ");
        assert_prints(machines[i],
                      ":load examples/cy525/index.cy|:download|:start|:sleep 4.25|:sim report|"
                      ":wait|:sim report",
                      0, "x=2000 y=0 ");
        assert_contains(output, "x=0 y=0 ");
    }
}

static void the_feeder_follows_its_inputs(void **state)
{
    (void)state;
    assert_prints("run",
                  ":load examples/cy525/feeder.cy|:download|:sim pin \"x dowhile\" off|:start|"
                  ":sim pin \"x wait\" off|:sleep 1|:sim pin \"x wait\" on|:sleep 1|"
                  ":sim pin \"x dowhile\" on|:sim pin \"x wait\" off|:sleep 1|"
                  ":sim pin \"x wait\" on|:wait 1|:where",
                  0, "x=800 y=0\n");
}

static void the_example_table_drills_a_board_and_keeps_to_its_travel(void **state)
{
    (void)state;
    assert_prints("run " BRIDGE, ":drill examples/boards/header.csv|:sim report", 0,
                  "20 holes done");
    assert_contains(output, " lost=0\n");
    assert_prints("run " BRIDGE, ":axis y|P 15001", 1, "travel");
}

static void the_rate_changes_on_the_fly(void **state)
{
    (void)state;
    assert_prints("run", "R 80|H|G|:sleep 2|:rate 20|:sleep 2|:stop|:sim report", 0, " lost=0\n");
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
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
