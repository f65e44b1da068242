/* Recording a conversation, and taking the real driver through it again. */
#include "base/mem.h"
#include "base/text.h"
#include "protocols/registry.h"
#include "tests/support/check.h"
#include "tests/support/user.h"
#include "trace/trace.h"

#define FIXTURE "\"$ROOT/tests/fixtures/trace-v1.trace\""
#define HEADING "jogdeck trace 1\n0.0 machine lathe\n0.0 open 7\n"

static const char *script_for(const struct protocol *protocol)
{
    unsigned can = protocol->abilities;

    if (can & CAN_TURN)
        return ":jog x 5|:turn turn.ngc|:hold z +|:sleep 0.2|:stop|:sim report";
    if (can & CAN_CUT)
        return ":cut cut.ngc|:sim report";
    if (can & CAN_DRILL)
        return ":drill holes.csv|:hold x +|:sleep 0.2|:release|:wait|:sim report";
    return ":jog x 25|:wait|:sim report";
}

static int write_jobs(void **state)
{
    if (user_enter(state))
        return -1;
    user_write("holes.csv", "x,y\n1,1\n2,1.5\n");
    user_write("cut.ngc", "G21\nG0 X1 Y1\nM3\nG1 X1.7 F300\nG3 X2.3 Y1.6 R0.6\nM5\nM2\n");
    user_write("turn.ngc", "G18 G21\nM3\nG1 X0.2 Z0.5 F60\nG2 Z1 R0.4\nM2\n");
    return 0;
}

static void a_job_on_each_machine_replays_to_the_same_place(void **state)
{
    const struct protocol *protocol;
    char flags[64];

    (void)state;
    for (size_t i = 0; (protocol = registry_at(i)); i++) {
        snprintf(flags, sizeof flags, "-m %s --set x.max=99mm --trace trace", protocol->name);
        long x = user_number(user_output(flags, script_for(protocol)), "x=");
        const char *told = user_shell(0, "jogdeck replay --check trace").out;
        assert_contains(told, " > ");
        assert_null(strstr(told, "failed:"));
        if (!(protocol->abilities & ONLY_RECORDS))
            assert_int_equal(user_number(told, "end: x="), x);
    }
}

static void a_failure_on_a_bad_line_happens_again(void **state)
{
    char cause[200];

    (void)state;
    const char *err =
        user_script(1, "--trace trace",
                    ":wait|:sim fault noise 1/100|:jog x 2000|:wait|:sim fault cut|:where")
            .err;
    snprintf(cause, sizeof cause, "failed: %.100s", err + strlen("script:6: "));
    const char *told = user_shell(0, "jogdeck replay --check - <trace").out;
    assert_contains(told, cause);
    assert_true(user_number(strstr(told, "end:"), "retries=") > 0);
}

static void programs_settings_and_changes_of_machine_are_recorded(void **state)
{
    (void)state;
    user_write("program", "N 7\nG\n0\n");
    user_output("--trace trace", ":load program|:download|:start|:wait|:set x.max 9|:where|"
                                 ":machine sdk85|D2000,2003|:send 0D|:sleep 2");

    const char *told = user_shell(0, "jogdeck replay --check trace").out;
    assert_contains(told, "end: x=7 y=0");
    assert_contains(told, "machine: sdk85");
    assert_contains(told, "output: 2000 ");
}

static void other_bytes_than_the_driver_s_are_pointed_out(void **state)
{
    (void)state;
    user_output("-m cy525-uart --trace trace", "N 5");
    user_shell(0, "sed -i 's/> 4E 20 35 0D/> 4E 20 36 0D/' trace");
    assert_contains(user_shell(0, "jogdeck replay trace").out, "differs:");
    assert_contains(user_shell(1, "jogdeck replay --check trace").err, "sends other bytes");
}

static void a_trace_is_read_however_it_was_passed_on(void **state)
{
    static const char *const savings[] = {"sed 's/$/\\r/'", "iconv -t UTF-16", "sed 's/^/  /;G'",
                                          "sed '$a9.0 <'| head -c -3"};

    (void)state;
    user_output("--trace trace", ":jog x 5");
    user_shell(0, "jogdeck replay trace | sed '$d' >told");
    for (size_t i = 0; i < COUNT_OF(savings); i++)
        user_shell(0, "(%s) <trace | jogdeck replay --check - | sed '$d' | cmp - told", savings[i]);
}

static void a_faulty_trace_is_refused_with_its_line(void **state)
{
    static const char *const cases[][2] = {
        {"", "t:1: not a trace"},
        {"x,y\n", "t:1: not a trace"},
        {"jogdeck trace 99\n", "t:1: trace version 99 needs a later jogdeck"},
        {"jogdeck trace 1\n0.0 tick\n", "t:2: expected \"machine\""},
        {"jogdeck trace 1\n0.0 machine mill\n", "t:2: no machine is called"},
        {"jogdeck trace 1\n0.0 machine lathe\n0.0 set x.max a\n", "t:3: x.max: "},
        {HEADING "soon tick\n", "t:4: expected a time"},
        {HEADING "0.1 < 0\n", "t:4: expected pairs of hex digits"},
        {HEADING "0.1 jump\n", "t:4: unknown entry"},
        {HEADING "0.1 control fly 0\n", "t:4: unknown control"},
        {HEADING "0.1 ask fly\n", "t:4: unknown kind of request"},
        {HEADING "0.1 ask move target0=1e10\n", "t:4: cannot read the request's target0"},
        {HEADING "0.1 ask action index=99\n", "t:4: lathe has no such action"},
        {HEADING "0.1 ask pin index=99\n", "t:4: lathe has no such pin"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        user_write("t", cases[i][0]);
        assert_contains(user_shell(1, "jogdeck replay t").err, cases[i][1]);
    }
}

static void a_trace_that_cannot_be_written_stops_the_machine(void **state)
{
    (void)state;
    user_write("script", ":jog x 900000\n:where\n");
    struct user_result result = user_shell(1, "ulimit -f 64; jogdeck run --trace trace script");
    assert_contains(result.err, "cannot write the trace trace: File too large");
    assert_string_equal(result.out, "");
}

/* The names are the format, version 1. */
static void a_request_has_only_the_members_of_its_kind(void **state)
{
    static const char *const cases[][2] = {
        {"feed arc=2 centre0=1.5 centre1=-2.5 flows=1 exact=1 from0=1 from1=2 to0=3 to1=4 "
         "run_up=9"},
        {"tool on=1 spindle=1"},
        {"dwell time=3600000000000"},
        {"row pitch=80"},
        {"line on=1"},
        {"probe on=1 depth=5"},
        {"action index=6"},
        {"upload address=8192 size=7"},
        {"selftest on=1"},
        {"drill time=5 depth=-12"},
        {"probe axis=2 on=1 time=3500000000", "probe axis=2 on=1"},
        {"pin on=1 index=3"},
        {"move axes=1 flows=1 on=1", "move axes=1"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer again = {0};
        struct request request;
        struct error error;
        char copy[128];

        text_copy(copy, sizeof copy, cases[i][0]);
        assert_ok(trace_parse_request(copy, &request, NULL, &error), error);
        trace_format_request(&request, &again);
        assert_string_equal(buffer_text(&again), cases[i][cases[i][1] != NULL]);
        buffer_free(&again);
    }
}

static void a_request_comes_back_as_it_was_written(void **state)
{
    static const char line[] =
        "download tag=-3 axis=1 axes=3 target0=-1000000000 target1=2 target2=3 "
        "speed=0.10000000000000001 last=1 entry=8193 @8192=3E25 @9000=CF "
        "text= a=\\x5C \\xC2\\xB5 text=#";
    char *copy = mem_string(line);
    struct program program = {0};
    struct buffer again = {0};
    struct request request;
    struct error error;

    (void)state;
    assert_ok(trace_parse_request(copy, &request, &program, &error), error);
    assert_true(request.kind == REQUEST_DOWNLOAD && request.speed == 0.1 && request.last);
    assert_string_equal(request.text, " a=\\ \xC2\xB5 text=#");
    trace_format_request(&request, &again);
    assert_string_equal(buffer_text(&again), line);
    buffer_free(&again);
    program_free(&program);
    free(copy);
}

/* Never change the fixture. A later driver may send other bytes, but must still read these. */
static void version_1_opens(void **state)
{
    static const char *const parts[] = {
        "machine: cy525\n",     "machine: cy525-uart\n", "machine: z80scan\n", "machine: sdk85\n",
        "machine: sdk85-crt\n", "machine: lathe\n",      "machine: grbl\n",    "ask: download",
        "control: stop",        "[50 20 35 0D]",         "[47 30 20 58 31 0A]"};
    const char *told = user_shell(0, "jogdeck replay " FIXTURE).out;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        assert_contains(told, parts[i]);
}

/* A square on Grbl, and on the SDK-85 at 300 baud. Never change these fixtures either. */
static void older_versions_are_decoded_whole_and_not_compared(void **state)
{
    (void)state;
    for (int version = 1; version <= 2; version++) {
        user_shell(0, "zcat \"$ROOT/tests/fixtures/cuts-v%d.trace.gz\" >old", version);
        struct user_result result = user_shell(0, "jogdeck replay --check old");
        assert_contains(result.err, "were not compared");
        assert_contains(result.out, "machine: sdk85");
        assert_null(strstr(result.out, "differs:"));
        assert_null(strstr(result.out, "failed:"));
        user_shell(0, "test $(jogdeck replay old | grep -c ' ask: ') = $(grep -c ' ask ' old)");
        assert_contains(user_shell(1, "sed '40s/^/?/' old | jogdeck replay --check -").err,
                        ":40: ");
    }
}

/*
 * If a driver now sends other bytes, users' traces would fail their check. Raise TRACE_VERSION,
 * unless that was done since the last release, and record every-driver.txt anew with --trace.
 */
static void the_drivers_send_what_this_version_recorded(void **state)
{
    (void)state;
    struct user_result result = user_shell(
        0, "zcat \"$ROOT/tests/fixtures/every-driver.trace.gz\" | jogdeck replay --check -");
    assert_null(strstr(result.err, "not compared"));
    assert_contains(result.out, "machine: grbl");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_on_each_machine_replays_to_the_same_place),
        cmocka_unit_test(a_failure_on_a_bad_line_happens_again),
        cmocka_unit_test(programs_settings_and_changes_of_machine_are_recorded),
        cmocka_unit_test(other_bytes_than_the_driver_s_are_pointed_out),
        cmocka_unit_test(a_trace_is_read_however_it_was_passed_on),
        cmocka_unit_test(a_faulty_trace_is_refused_with_its_line),
        cmocka_unit_test(a_trace_that_cannot_be_written_stops_the_machine),
        cmocka_unit_test(a_request_has_only_the_members_of_its_kind),
        cmocka_unit_test(a_request_comes_back_as_it_was_written),
        cmocka_unit_test(version_1_opens),
        cmocka_unit_test(the_drivers_send_what_this_version_recorded),
        cmocka_unit_test(older_versions_are_decoded_whole_and_not_compared),
    };
    return cmocka_run_group_tests(tests, write_jobs, user_leave);
}
