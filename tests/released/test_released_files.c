/* The files that a release wrote open whole, and those that others read are written alike. */
#include "tests/panels/tty.h"
#include "tests/released/released.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

#define EACH_MACHINE(function)                                                                     \
    SAMPLE_TEST(function, "cy525"), SAMPLE_TEST(function, "cy525-uart"),                           \
        SAMPLE_TEST(function, "z80scan"), SAMPLE_TEST(function, "sdk85"),                          \
        SAMPLE_TEST(function, "sdk85-crt"), SAMPLE_TEST(function, "lathe"),                        \
        SAMPLE_TEST(function, "grbl")

static void assert_has_released_settings(const char *machine)
{
    user_shell(0, "echo :set | jogdeck run -c kept.ini - >today");
    user_shell(1, "grep -vxFf today " RELEASED "/machines/%s.txt", machine);
}

static void a_machine_file_keeps_its_settings(void **state)
{
    const char *machine = *state;

    user_shell(0, "cp " RELEASED "/machines/%s.ini kept.ini", machine);
    assert_has_released_settings(machine);
    user_output("-c kept.ini", ":keep kept.ini");
    assert_has_released_settings(machine);
}

static void assert_decodes(const char *release, const char *machine)
{
    user_shell(0, "zcat " RELEASED "/%s/traces/%s.trace.gz >trace", release, machine);
    user_shell(0, "jogdeck replay --check trace >told");
    user_shell(1, "grep -E ' (differs|failed|refused): ' told");
    user_shell(0, "test $(grep -c ' ask: ' told) = $(grep -c '^[0-9.]* ask ' trace)");
    /* The traces have no errors. Today's driver may not know that, but must not make any up. */
    user_shell(0,
               "grep ' end: ' told | cut -c 14- | sed 's/=unknown/=0/g' | "
               "diff " RELEASED "/%s/traces/%s.txt -",
               release, machine);
}

static void a_trace_is_decoded_whole(void **state)
{
    assert_decodes(".", *state);
    assert_decodes(SECOND_RELEASE, *state);
}

static void a_height_map_and_a_board_are_read_and_written_alike(void **state)
{
    (void)state;
    user_shell(0, "cp " RELEASED "/" SECOND_RELEASE "/map.csv " RELEASED "/" SECOND_RELEASE
                  "/saved.board \"$ROOT\"/examples/boards/lamp/lamp[.-]* .");
    user_output(
        "-m grbl",
        ":level load map.csv|:level save again.csv|:board saved.board|:board save again.board");
    user_shell(0, "diff map.csv again.csv && diff saved.board again.board");
}

static void hole_lists_are_read_and_written_alike(void **state)
{
    (void)state;
    user_shell(0, "cp " RELEASED "/holes.* .");
    user_shell(0, "jogdeck holes holes.drl -o again.csv && diff holes.csv again.csv");
    user_shell(0, "jogdeck holes holes.csv -o again.drl && diff holes.drl again.drl");
    user_output("-m z80scan", ":load holes.csv|:save saved.csv|:load holes.drl|:save saved.drl");
    user_shell(0, "diff holes.csv saved.csv && diff holes.drl saved.drl");
}

static void a_trail_is_written_alike(void **state)
{
    (void)state;
    user_output("-m z80scan",
                ":sim trail trail.csv|:jog x 3|:wait|:tool on|:jog y 2|:wait|:tool off");
    user_shell(0, "diff " RELEASED "/trail.csv trail.csv");
}

static void the_history_is_recalled_and_kept(void **state)
{
    (void)state;
    user_shell(0, "mkdir -p jogdeck && cp " RELEASED "/history jogdeck");
    tty_start(80, 24, "jogdeck -m z80scan");
    tty_await("│ ready");
    tty_do(TTY_UP TTY_UP, ":load \"Löcher 1.csv\"");
    tty_do(TTY_UP "\r", "0.397");
    tty_quit();
    user_shell(0, "head -n 4 jogdeck/history | diff " RELEASED "/history -");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EACH_MACHINE(a_machine_file_keeps_its_settings),
        EACH_MACHINE(a_trace_is_decoded_whole),
        cmocka_unit_test(hole_lists_are_read_and_written_alike),
        cmocka_unit_test(a_height_map_and_a_board_are_read_and_written_alike),
        cmocka_unit_test(a_trail_is_written_alike),
        cmocka_unit_test_teardown(the_history_is_recalled_and_kept, tty_clean),
    };

    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
