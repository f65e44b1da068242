/* An Enter that is held down answers no question of `jogdeck run`. */
#include <pty.h>
#include <unistd.h>

#include "cli/person.h"
#include "tests/support/check.h"

#define SLOW_REPEAT (250 * MILLISECOND)

static int keyboard;
static struct person person;

static int open_terminal(void **state)
{
    int terminal;

    (void)state;
    person = (struct person){0};
    return openpty(&keyboard, &terminal, NULL, NULL, NULL) || dup2(terminal, STDIN_FILENO) < 0 ||
           close(terminal);
}

static int close_terminal(void **state)
{
    (void)state;
    person_close(&person);
    return close(keyboard);
}

static void type(const char *text)
{
    assert_int_equal(write(keyboard, text, strlen(text)), strlen(text));
    assert_int_equal(poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 10000), 1);
}

/* As if the line came so long after the one before it. */
static enum answer answer_after(nanos gap, const char *line)
{
    enum answer answer = ANSWER_NONE;

    type(line);
    person.heard_at = clock_now() - gap;
    for (size_t i = 0; line[i]; i++)
        answer = person_read(&person);
    return answer;
}

static void a_single_press_goes_on(void **state)
{
    (void)state;
    assert_true(person_open(&person, true));
    assert_int_equal(answer_after(SLOW_REPEAT, "\n"), ANSWER_GO_ON);
}

static void a_quick_repeat_does_not(void **state)
{
    (void)state;
    assert_true(person_open(&person, true));
    type("\n\n");
    assert_int_equal(person_read(&person), ANSWER_NONE);
    person.heard_at = clock_now();
    assert_int_equal(person_read(&person), ANSWER_NONE);
    assert_int_equal(answer_after(SECOND, "\n"), ANSWER_GO_ON);
}

static void a_slow_repeat_from_before_the_question_must_be_let_go(void **state)
{
    (void)state;
    type("\n");
    assert_true(person_open(&person, true));
    for (int i = 0; i < 10; i++)
        assert_int_equal(answer_after(SLOW_REPEAT, "\n"), ANSWER_NONE);
    assert_int_equal(answer_after(SECOND, "\n"), ANSWER_GO_ON);
}

static void a_typed_command_shows_that_enter_was_let_go(void **state)
{
    (void)state;
    type("\n");
    assert_true(person_open(&person, true));
    assert_int_equal(answer_after(SLOW_REPEAT, ":where\n"), ANSWER_COMMAND);
    assert_int_equal(answer_after(SLOW_REPEAT, "\n"), ANSWER_GO_ON);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, open_terminal, close_terminal)
    const struct CMUnitTest tests[] = {
        TEST(a_single_press_goes_on),
        TEST(a_quick_repeat_does_not),
        TEST(a_slow_repeat_from_before_the_question_must_be_let_go),
        TEST(a_typed_command_shows_that_enter_was_let_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
