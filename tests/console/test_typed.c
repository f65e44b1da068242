/* The console as the panel uses it: lines are typed ahead, and an error does not end it. */
#include "console/inner.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static struct console console;
static struct buffer told;

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    (void)context, (void)kind, (void)line;
    buffer_printf(&told, "%s\n", text);
}

static int open_console(void **state)
{
    struct console_user user = {.tell = tell};
    struct error error;

    (void)state;
    buffer_clear(&told);
    return !console_open(&console, &user, &(struct machine_choice){0}, NULL, &error) ||
           !console_connect(&console, &error);
}

static int close_console(void **state)
{
    (void)state;
    console_close(&console);
    return 0;
}

static void pass_time(nanos span)
{
    struct connection *connection = &console.connection;
    struct error error;

    for (nanos until = connection_now(connection) + span; connection_now(connection) < until;) {
        assert_ok(connection_advance(connection, until, &error), error);
        console_settle(&console);
    }
}

static int32_t true_x(void)
{
    return console.connection.simlink->simulator->truth.position[0];
}

static void stop_drops_what_was_typed_ahead(void **state)
{
    (void)state;
    for (int i = 0; i < 5; i++)
        console_enter(&console, ":jog x 1000", 0);
    pass_time(SECOND / 2);
    console_enter(&console, ":stop", 0);
    assert_true(console_idle(&console));
    pass_time(10 * SECOND);
    assert_in_range(true_x(), 1, 999);
    assert_int_equal(console_position(&console, 0), true_x());
}

static void a_hold_that_is_released_before_its_turn_never_starts(void **state)
{
    (void)state;
    console_enter(&console, ":jog x 100", 0);
    console_enter(&console, ":hold x +", 0);
    console_enter(&console, ":release", 0);
    pass_time(3 * SECOND);
    assert_int_equal(true_x(), 100);
}

static void too_much_typed_ahead_is_dropped_whole(void **state)
{
    (void)state;
    for (int i = 0; i <= CONSOLE_BACKLOG; i++)
        console_enter(&console, ":jog x 1", 0);
    pass_time(3 * SECOND);
    assert_string_equal(buffer_text(&told), "64 commands are waiting already\n");
    assert_int_equal(true_x(), 0);
}

static void the_terminal_is_no_file(void **state)
{
    static const char *const lines[] = {":load -", ":keep -", ":sim trail -", ":drill -"};

    (void)state;
    pass_time(SECOND);
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        buffer_clear(&told);
        console_enter(&console, lines[i], 0);
        pass_time(SECOND);
        assert_contains(buffer_text(&told), "is the panel's: name a file");
    }
}

static void a_refused_change_leaves_the_machine_as_it_was(void **state)
{
    (void)state;
    user_write("bad.ini", "[x]\nmin = 2\nmax = 1\n");
    console_enter(&console, ":jog x 10", 0);
    pass_time(SECOND);
    console_enter(&console, ":machine bad.ini", 0);
    console_enter(&console, ":set x.max -5", 0);
    assert_int_equal(console.failures, 2);
    assert_false(settings_given(&console.machine.settings, 'x', "max"));
    assert_true(console_ready(&console));
    assert_int_equal(console_position(&console, 0), 10);
}

static void a_closed_line_is_not_blamed_for_its_silence(void **state)
{
    struct driver *driver = console_driver(&console);

    (void)state;
    pass_time(SECOND);
    console_enter(&console, ":disconnect", 0);
    for (int i = 0; i < 1000 && driver->state.link != LINK_LOST; i++) {
        driver_tick(driver, driver->due);
        console_settle(&console);
    }
    assert_int_equal(driver->state.link, LINK_LOST);
    assert_string_equal(buffer_text(&told), "");
}

#define OPENED(test) cmocka_unit_test_setup_teardown(test, open_console, close_console)

int main(void)
{
    const struct CMUnitTest tests[] = {
        OPENED(stop_drops_what_was_typed_ahead),
        OPENED(a_hold_that_is_released_before_its_turn_never_starts),
        OPENED(too_much_typed_ahead_is_dropped_whole),
        OPENED(the_terminal_is_no_file),
        OPENED(a_refused_change_leaves_the_machine_as_it_was),
        OPENED(a_closed_line_is_not_blamed_for_its_silence),
    };
    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
