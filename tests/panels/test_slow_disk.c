/* A disk that never answers, played by a pipe with no other end, does not hold up the stop key. */
#include "tests/panels/tty.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static void stop_is_heard_while_the_settings_are_saved(void **state)
{
    (void)state;
    user_shell(0, "mkfifo stuck.ini");
    tty_start(80, 24, "jogdeck -m z80scan");
    tty_await("│ ready");
    tty_do(":keep stuck.ini\r", "saving stuck.ini");
    tty_do(TTY_STOP, " stop");
    tty_do(":keep kept.ini\r", "start with it by -c kept.ini");
    assert_contains(user_read("kept.ini"), "type = z80scan");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(stop_is_heard_while_the_settings_are_saved, tty_clean),
    };

    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
