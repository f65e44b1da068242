/* A raster and the machine file's own keys, as a user works them at 80x24. */
#include <string.h>
#include <unistd.h>

#include "tests/panels/tty.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

#define TTY_F11 "\033[23~"

static void start(void)
{
    user_write("m.ini", "[machine]\ntype = cy525\n[x]\nsteps_per_mm = 10\n[y]\nsteps_per_mm = 10\n"
                        "[macro visit]\nhelp = go and tell\narguments = X\n"
                        "do = :goto {X} 0\ndo = :where\n"
                        "[keys]\nF11 = :visit 12\nv = :visit 34\n");
    user_shell(0, "chmod 644 m.ini; rm -f $XDG_STATE_HOME/jogdeck/journal.*");
    tty_start(80, 24, "jogdeck -c m.ini");
    tty_await("ready");
}

static void a_failed_point_is_skipped_and_the_map_has_its_scale(void **state)
{
    (void)state;
    start();
    tty_type(":raster 0 0 2mm 1mm --pitch 1mm -o t.csv "
             "--exec 'test $JOGDECK_POINT != 3 && echo ${JOGDECK_POINT}.5'\r");
    tty_await("the job is paused");
    tty_do(TTY_F4, "Raster: paused");
    tty_await("1.5 ");
    tty_await("  2.5");
    tty_do("s\r:resume\r", "5 points done, 1 skipped");
    tty_await("  6.5");
    assert_string_equal(user_read("t.csv"),
                        "x,y,value1\n0,0,1.5\n1,0,2.5\n2,1,4.5\n1,1,5.5\n0,1,6.5\n");
    tty_quit();
}

static void the_stop_key_is_heard_while_the_program_hangs(void **state)
{
    (void)state;
    start();
    tty_type(":raster 0 0 2mm 1mm --pitch 1mm --timeout 600 --exec 'touch hangs; sleep 600'\r");
    for (int i = 0; i < 1000 && access("hangs", F_OK) != 0; i++)
        tty_pump(20 * MILLISECOND);
    assert_int_equal(access("hangs", F_OK), 0);
    tty_do(TTY_F11, "not while the machine is at work");
    tty_do(TTY_STOP, "stopped (0 of 6 done");
    tty_do(":forget\r:where\r", "x=0 y=0");
    tty_quit();
}

static void a_stop_ends_a_pulse(void **state)
{
    (void)state;
    start();
    tty_do(":sim speed 1\r:raster 0 0 0 0 --pitch 1 --pulse 'y control' --width 600\r", "job runs");
    for (int i = 0; i < 200 && !strstr(tty_text(), "Y Control=0"); i++) {
        tty_type(":pin 'y control'\r");
        tty_pump(200 * MILLISECOND);
    }
    tty_await("Y Control=0");
    tty_do(TTY_STOP, "stopped (0 of 1 done");
    tty_do(":wait\r:pin 'y control'\r", "Y Control=1");
    tty_quit();
}

static void keys_run_macros_but_a_letter_waits_for_enter(void **state)
{
    (void)state;
    start();
    tty_do(TTY_F11, "x=12 y=0");
    tty_do(TTY_F2 "v", ":visit 34");
    tty_do("5\r", "x=345 y=0");
    tty_do(":vis\t", "go and tell");
    tty_quit();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_failed_point_is_skipped_and_the_map_has_its_scale, tty_clean),
        cmocka_unit_test_teardown(the_stop_key_is_heard_while_the_program_hangs, tty_clean),
        cmocka_unit_test_teardown(a_stop_ends_a_pulse, tty_clean),
        cmocka_unit_test_teardown(keys_run_macros_but_a_letter_waits_for_enter, tty_clean),
    };
    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
