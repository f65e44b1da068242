/* The session as the panel uses it: lines are typed ahead, and an error does not end it. */
#include "session/inner.h"
#include "tests/support/check.h"
#include "tests/support/settle.h"
#include "tests/support/user.h"

static struct session *session;
static struct buffer told;

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    (void)context, (void)kind, (void)line;
    buffer_printf(&told, "%s\n", text);
}

static int open_session(void **state)
{
    struct session_user user = {.tell = tell, .groups = command_groups};
    struct error error;

    (void)state;
    buffer_clear(&told);
    return !(session = session_open(&user, &(struct machine_choice){0}, &error)) ||
           !session_connect(session, &error);
}

static int close_session(void **state)
{
    (void)state;
    session_close(session);
    return 0;
}

static void pass_time(nanos span)
{
    struct connection *connection = &session->connection;
    struct error error;

    for (nanos until = connection_now(connection) + span; connection_now(connection) < until;) {
        assert_ok(connection_advance(connection, until, &error), error);
        settle(session);
    }
}

static int32_t true_x(void)
{
    return session->connection.simlink->simulator->truth.position[0];
}

static void stop_drops_what_was_typed_ahead(void **state)
{
    (void)state;
    for (int i = 0; i < 5; i++)
        session_enter(session, ":jog x 1000", 0);
    pass_time(SECOND / 2);
    session_enter(session, ":stop", 0);
    assert_true(session_idle(session));
    pass_time(10 * SECOND);
    assert_in_range(true_x(), 1, 999);
    assert_int_equal(session_position(session, 0), true_x());
}

static void a_hold_that_is_released_before_its_turn_never_starts(void **state)
{
    (void)state;
    session_enter(session, ":jog x 100", 0);
    session_enter(session, ":hold x +", 0);
    session_enter(session, ":release", 0);
    pass_time(3 * SECOND);
    assert_int_equal(true_x(), 100);
}

static void too_much_typed_ahead_is_dropped_whole(void **state)
{
    (void)state;
    for (int i = 0; i <= SESSION_BACKLOG; i++)
        session_enter(session, ":jog x 1", 0);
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
        session_enter(session, lines[i], 0);
        pass_time(SECOND);
        assert_contains(buffer_text(&told), "is the panel's: name a file");
    }
}

static void a_refused_change_leaves_the_machine_as_it_was(void **state)
{
    (void)state;
    user_write("bad.ini", "[x]\nmin = 2\nmax = 1\n");
    session_enter(session, ":jog x 10", 0);
    pass_time(SECOND);
    session_enter(session, ":machine bad.ini", 0);
    session_enter(session, ":set x.max -5", 0);
    assert_int_equal(session->tally.failures, 2);
    assert_false(settings_given(&session->machine.settings, 'x', "max"));
    assert_true(session_ready(session));
    assert_int_equal(session_position(session, 0), 10);
}

static void a_closed_line_is_not_blamed_for_its_silence(void **state)
{
    struct driver *driver = session->connection.driver;

    (void)state;
    pass_time(SECOND);
    session_enter(session, ":disconnect", 0);
    for (int i = 0; i < 1000 && driver->state.link != LINK_LOST; i++) {
        driver_tick(driver, driver->due);
        settle(session);
    }
    assert_int_equal(driver->state.link, LINK_LOST);
    assert_string_equal(buffer_text(&told), "");
}

#define OPENED(test) cmocka_unit_test_setup_teardown(test, open_session, close_session)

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
