/* The command line: help, exit statuses, run and asm. */
#include <poll.h>
#include <unistd.h>

#include "base/mem.h"
#include "protocols/registry.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static void help_and_version_go_to_standard_output(void **state)
{
    static const char *const subcommands[] = {"run",   "sim",   "ports", "asm",
                                              "holes", "route", "plot",  "replay"};
    const struct protocol *protocol;
    char usage[64];

    (void)state;
    assert_string_equal(user_shell(0, "jogdeck --version").out, "jogdeck " JOGDECK_VERSION "\n");
    const char *help = user_shell(0, "jogdeck --help").out;
    for (size_t i = 0; (protocol = registry_at(i)); i++)
        assert_contains(help, protocol->title);
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        snprintf(usage, sizeof usage, "usage: jogdeck %s", subcommands[i]);
        assert_contains(user_shell(0, "jogdeck %s -h", subcommands[i]).out, usage);
    }
}

static void wrong_usage_is_status_2(void **state)
{
    static const char *const cases[][2] = {
        {"fly", "there is no subcommand \"fly\""},
        {"--fly", "unknown flag --fly"},
        {"-m lathe run x", "the subcommand run must come before its flags"},
        {"run", "name the script"},
        {"run a b", "\"b\" is not expected here"},
        {"run - -m", "-m needs a value"},
        {"run --machine=mill -", "no machine is called \"mill\"; there are cy525"},
        {"run --set x.max -", "--set takes KEY=VALUE"},
        {"sim --speed 0", "--speed: "},
        {"sim --speed nan", "--speed: "},
        {"sim -p here", "sim makes its own port"},
        {"ports all", "not expected"},
        {"asm", "name the program's file"},
        {"asm -m lathe -", "lathe stores no program"},
        {"replay", "name the trace"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct user_result result = user_shell(2, "jogdeck %s", cases[i][0]);
        assert_contains(result.err, cases[i][1]);
        assert_contains(result.err, "\nusage: jogdeck");
        assert_string_equal(result.out, "");
    }
}

static void bad_input_is_status_1(void **state)
{
    static const char *const cases[][2] = {
        {"run absent", "absent: No such file"},
        {"run /dev/zero", "a device, not a file"},
        {"run - </dev/zero", "binary data"},
        {"run - <.", "Is a directory"},
        {"run huge", "larger than the limit of 64 MB"},
        {"run -c absent -", "absent: No such file"},
        {"run -c - -", "standard input is the script's"},
        {"run -p ./absent -", "./absent: no such port"},
        {"run --set x.max=big -", "x.max: \"big\" is not a length"},
        {"run --trace /dev/full -", "No space left on device"},
        {"sim -c absent", "absent: No such file"},
        {"asm /dev/null", "the program is empty"},
        {"asm - </dev/zero", "binary data"},
        {"replay - </dev/zero", "binary data"},
        {"--version >/dev/full", "cannot write to standard output: No space"},
    };

    (void)state;
    user_shell(0, "truncate -s 1G huge");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(user_shell(1, "jogdeck %s", cases[i][0]).err, cases[i][1]);
}

static void a_script_stops_at_its_first_error(void **state)
{
    struct user_result result = user_script(1, "", "# a remark||  :where  |R 999|:where");

    (void)state;
    assert_string_equal(result.out, "x=0 y=0\n");
    assert_ptr_equal(strstr(result.err, "script:4: "), result.err);
    assert_ptr_equal(strchr(result.err, '\n'), result.err + strlen(result.err) - 1);
}

static void a_late_failure_names_the_line_that_asked(void **state)
{
    (void)state;
    assert_contains(user_script(1, "", ":jog x 9000|:sleep 1|:sim fault cut|:sleep 10|:where").err,
                    "script:1: no answer");
}

static void a_script_is_read_however_it_was_saved(void **state)
{
    static const char *const savings[] = {"sed 's/$/\\r/'", "tr '\\n' '\\r'", "iconv -t UTF-16",
                                          "head -c -1", "sed '1s/^/\\xEF\\xBB\\xBF/'"};

    (void)state;
    user_write("plain", ":jog x 5\n\n:where\n:fly\n");
    for (size_t i = 0; i < COUNT_OF(savings); i++) {
        struct user_result result = user_shell(
            1, "%s <plain >saved; jogdeck run saved; cat saved | jogdeck run -", savings[i]);
        assert_string_equal(result.out, "x=5 y=0\nx=5 y=0\n");
        assert_contains(result.err, "saved:4: ");
        assert_contains(result.err, "\n-:4: ");
    }
}

static void lines_past_the_limits_are_refused(void **state)
{
    (void)state;
    assert_contains(user_shell(1, "printf '%%05000d' 1 | jogdeck run -").err,
                    "-:1: the line is longer than 4096");
    assert_contains(user_shell(1, "tr '\\0' x </dev/zero | jogdeck run -").err,
                    "-:1: the line does not end");
}

static void standard_input_is_the_script_or_a_file_but_not_both(void **state)
{
    (void)state;
    user_write("script", ":load -\n:list\n");
    assert_string_equal(user_shell(0, "echo G | jogdeck run script").out, "G\n");
    assert_contains(user_shell(1, "jogdeck run - <script").err,
                    "-:1: standard input is the script's");
}

static void results_keep_their_order_in_a_file(void **state)
{
    (void)state;
    user_write("program", "G\n");
    assert_string_equal(user_output("", ":where|:load program|:save /dev/stdout|:where"),
                        "x=0 y=0\nG\nx=0 y=0\n");
    assert_contains(user_shell(1, "jogdeck run script >/dev/full").err, "script:1: cannot write");
}

static void machine_time_takes_no_real_time(void **state)
{
    (void)state;
    /* Twice the patience of the test itself. */
    assert_int_equal(
        user_number(user_output("-m cy525-uart", ":sleep 1200|:sim report"), "seconds="), 1200);
}

static void a_message_never_goes_to_the_machine(void **state)
{
    char path[64], sent[4096] = "";
    int master = user_terminal(path, sizeof path);

    (void)state;
    user_write("script", ":fly\n");
    user_shell(1, "jogdeck run -m cy525-uart -p %s script >&- 2>&-", path);
    for (size_t size = 0;
         poll(&(struct pollfd){master, POLLIN, 0}, 1, 0) == 1 && read(master, &sent[size], 1) == 1;)
        size++;
    assert_contains(sent, "\r");
    assert_null(strstr(sent, "fly"));
    close(master);
}

static void asm_prints_hex_pairs_only(void **state)
{
    (void)state;
    assert_string_equal(
        user_shell(0, "printf 'ORG 2000H\\nMVI A,25H\\nRST 1\\n' | jogdeck asm -m sdk85 -").out,
        "3E 25 CF\n");
    assert_string_equal(
        user_shell(0, "printf ':032000003E25CFAB\\n:00000001FF\\n' | jogdeck asm -m sdk85 -").out,
        "3E 25 CF\n");

    struct user_result result = user_shell(1, "printf 'R 999\\nG\\nN\\n' | jogdeck asm -m cy525 -");
    assert_string_equal(result.out, "");
    assert_contains(result.err, "-:1: ");
    assert_contains(result.err, "\n-:3: ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_version_go_to_standard_output),
        cmocka_unit_test(wrong_usage_is_status_2),
        cmocka_unit_test(bad_input_is_status_1),
        cmocka_unit_test(a_script_stops_at_its_first_error),
        cmocka_unit_test(a_late_failure_names_the_line_that_asked),
        cmocka_unit_test(a_script_is_read_however_it_was_saved),
        cmocka_unit_test(lines_past_the_limits_are_refused),
        cmocka_unit_test(standard_input_is_the_script_or_a_file_but_not_both),
        cmocka_unit_test(results_keep_their_order_in_a_file),
        cmocka_unit_test(machine_time_takes_no_real_time),
        cmocka_unit_test(a_message_never_goes_to_the_machine),
        cmocka_unit_test(asm_prints_hex_pairs_only),
    };
    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
