/* The driver at the monitor: typed lines, transfers, guards and the debugger. */
#include "base/file.h"
#include "base/mem.h"
#include "tests/protocols/sdk85/one_rig.h"

#define SUM_PROGRAM                                                                                \
    "MVI B,3\nXRA A\nLOOP: CALL PLUS\nDCR B\nJNZ LOOP\nSTA 2800H\nRST 1\nPLUS: ADD B\nRET"

static int connect(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_protocol, NULL, "monitor.resident=no");
    assert_ok(sdk85_line(&rig, ""), rig.failure); /* the table's port is driven first */
    buffer_clear(&rig.sent);
    return 0;
}

static void start(uint32_t address)
{
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_START, .memory.address = address}),
              rig.failure);
}

static void typed_lines_give_the_monitor_s_answers(void **state)
{
    (void)state;
    assert_string_equal(answer("i280e 11 22,3344"), "");
    assert_string_equal(answer("D280E,2811"), "280E 11 22\n2810 33 44\n");
    assert_string_equal(answer("S280E ,AB"), "S280E 11- 22-AB\n");
    assert_string_equal(answer("M280E,280F,3000"), "");
    assert_string_equal(answer("D3001,3000"), "3001 AB\n");
    answer("XH12 34");
    assert_string_equal(answer("XM"), "XM 1234-\n");
    assert_contains(answer("X"), "H=12 L=34 M=1234");
    assert_string_equal(rig.driver->state.fields[3].text, "1234");
    assert_int_equal(rig.driver->state.errors, 0);
}

static void harmful_and_malformed_lines_are_never_sent(void **state)
{
    static const char *const cases[][2] = {
        {"I20C1 00 00", "20C2 is in the monitor's own RAM"},
        {"S27FE ,1", "27FF is a mirror of the monitor's own RAM"},
        {"M2800,28FF,2100", "21C2 is a mirror"},
        {"MFFF0,FFFF,2800", "end at FFFE"},
        {"I0100 00", "ROM"},
        {"IFFFF 00 00", "beyond FFFF"},
        {"I2000 1 2", "whole bytes"},
        {"I2000", "on the same line"},
        {"D2000", "D2000,200F"},
        {"G2000,2005", "G alone"},
        {"XZ", "XA3C"},
        {"HELP", "no command"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(sdk85_line(&rig, cases[i][0]));
        assert_contains(rig.failure.text, cases[i][1]);
    }
    assert_false(sdk85_download(&rig, "ORG 20C0H\nJMP 0"));
    assert_contains(rig.failure.text, "20C2");
    assert_false(sdk85_download(&rig, "ORG 2800H\nNOP\nORG 2900H\nNOP"));
    assert_contains(rig.failure.text, "overwrite itself");
    assert_false(sdk85_act(&rig, "break", "20F0"));
    assert_int_equal(rig.sent.size, 0);
}

static void a_download_is_verified(void **state)
{
    (void)state;
    assert_false(sdk85_download(&rig, "ORG 57FEH\nDB 1,2,3,4"));
    assert_contains(rig.failure.text, "verify failed at 5800");
    assert_ok(sdk85_download(&rig, "ORG 2810H\nDB 5,6\nORG 2000H\nDB 7"), rig.failure);
    answer("S2811 9");
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_UPLOAD}), rig.failure);
    assert_int_equal(rig.result.program.block_count, 2);
    assert_memory_equal(rig.result.program.blocks[0].bytes.data, "\5\11", 2);
}

static void the_progress_of_a_download_grows_with_each_key(void **state)
{
    struct program program = {0};
    const double *progress = &rig.driver->state.progress;
    double before = 0;

    (void)state;
    program_add(&program, 0x2000, (uint8_t[100]){1}, 100);
    program_add(&program, 0x2800, (uint8_t[20]){2}, 20);
    assert_true(sdk85_queue(&rig, (struct request){.kind = REQUEST_DOWNLOAD, .program = &program}));
    for (rig_run(&rig, SECOND); rig.driver->queued; rig_run(&rig, SECOND)) {
        assert_true(*progress > before && *progress < before + 0.03);
        before = *progress;
    }
    assert_true(before > 0.97 && *progress == 0);
    program_free(&program);
}

static void the_stack_is_set_before_g_unless_the_user_has(void **state)
{
    (void)state;
    answer("I2000 CF");
    answer("G2000");
    assert_contains(answer("X"), "S=20C0 P=2001");
    answer("XS2880");
    answer("G2000");
    assert_contains(answer("X"), "S=2880");
    answer("XS0 2000");
    answer("G");
    assert_contains(answer("X"), "S=20C0 P=2001");
}

static void breakpoints_and_steps_leave_the_program_whole(void **state)
{
    static const char *const stops[] = {"200F C9", "2006 05", "2007 C2", "2003 CD", "200E 80"};
    struct view_row row;

    (void)state;
    assert_ok(sdk85_download(&rig, SUM_PROGRAM), rig.failure);
    assert_string_equal(act("break", "200E"), "breakpoints: 200E\n");
    start(0x2000);
    assert_true(rig_settle(&rig, 60 * SECOND));
    assert_contains(buffer_text(&rig.notices), "breakpoint at 200E");
    for (size_t i = 0; i < COUNT_OF(stops); i++)
        assert_contains(act("step", ""), stops[i]);
    assert_true(sdk85_protocol.view_row(rig.driver, 1, 0, &row) && row.marked);
    assert_string_equal(row.cells[0], "200E*");
    assert_string_equal(row.cells[2], "PLUS: ADD B");
    act("proceed", "");
    assert_contains(act("registers", ""), "A=05 B=01");
    assert_string_equal(act("break", "200e"), "breakpoints: none\n");
    act("proceed", "");
    assert_contains(answer("D2800,2800"), "2800 06");
    assert_string_equal(answer("D2000,200F"),
                        "2000 06 03 AF CD 0E 20 05 C2 03 20 32 00 28 CF 80 C9\n");
}

static void a_stop_while_planting_takes_the_traps_out(void **state)
{
    (void)state;
    assert_ok(sdk85_download(&rig, SUM_PROGRAM), rig.failure);
    act("break", "2002");
    act("break", "2006");
    for (nanos delay = SECOND; delay < 15 * SECOND; delay += 1700 * MILLISECOND) {
        assert_true(
            sdk85_queue(&rig, (struct request){.kind = REQUEST_START, .memory.address = 0x2000}));
        rig_run(&rig, delay);
        rig_control(&rig, CONTROL_STOP, 0);
        assert_contains(answer("D2002,2006"), "2002 AF CD 0E 20 05\n");
    }
}

static void a_stop_ends_the_wait_but_admits_that_the_program_runs(void **state)
{
    (void)state;
    assert_ok(sdk85_download(&rig, "JMP $"), rig.failure);
    assert_false(sdk85_line(&rig, "XP2000") && sdk85_act(&rig, "step", ""));
    assert_contains(rig.failure.text, "jumps to itself");
    start(0x2000);
    buffer_clear(&rig.sent);
    assert_false(rig_settle(&rig, 600 * SECOND));
    assert_contains(rig.driver->state.waiting, "RST 1");
    rig_control(&rig, CONTROL_STOP, 0);
    assert_true(driver_at_rest(rig.driver));
    assert_contains(buffer_text(&rig.notices), "cannot stop a program");
    assert_int_equal(rig.sent.size, 0);
    assert_false(sdk85_line(&rig, "X"));
    assert_contains(rig.failure.text, "still running");
    sdk85_protocol.simulator->reset(rig.simulator);
    assert_contains(answer("D2000,2002"), "C3 00 20");
}

static void any_one_bad_key_is_mended(void **state)
{
    (void)state;
    for (size_t victim = 0; victim < 22; victim++) {
        char line[] = "I2800 12 30";
        line[10] = (char)('0' + victim % 10);
        buffer_clear(&rig.sent);
        assert_true(sdk85_queue(&rig, (struct request){.kind = REQUEST_LINE, .text = line}));
        while (rig.sent.size <= victim)
            rig_step(&rig, NEVER);
        struct wire *wire = &rig.simulator->to_machine;
        if (wire_peek(wire))
            wire->bytes[wire->first].value ^= 1;
        assert_true(rig_settle(&rig, 100 * SECOND));
        assert_contains(answer("D2800,2801"), line + 1);
    }
    assert_true(rig.driver->state.retries >= 20);
}

static void the_panel_fills_once_the_user_has_turned_to_the_board(void **state)
{
    struct view_row row;

    (void)state;
    for (int i = 0; i < 600; i++) {
        rig_run(&rig, SECOND / 10);
        assert_true(rig.driver->state.progress == 0);
    }
    assert_string_equal(rig.driver->state.fields[0].text, "--");
    assert_true(sdk85_protocol.view_row(rig.driver, 0, 0, &row));
    assert_string_equal(row.edit, ":memory 2000");
    answer("I2008 01 02 03 04 05 06 07 08");
    rig_run(&rig, 3 * SECOND);
    assert_contains(rig.driver->state.transfer, "to show them");
    rig_run(&rig, 60 * SECOND);
    assert_string_not_equal(rig.driver->state.fields[0].text, "--");
    assert_true(sdk85_protocol.view_row(rig.driver, 0, 1, &row));
    assert_string_equal(row.edit, "I2008 01 02 03 04 05 06 07 08");
    rig.cut = true;
    rig_run(&rig, 5 * SECOND);
    assert_true(rig.driver->state.stale);
}

static void a_dead_link_fails_in_time_and_is_found_again(void **state)
{
    struct request selftest = {.kind = REQUEST_SELFTEST};
    nanos start_time = rig.simulator->now;

    (void)state;
    rig.cut = true;
    assert_false(sdk85_line(&rig, "X"));
    assert_true(rig.simulator->now - start_time < 10 * SECOND);
    assert_false(rig_do(&rig, selftest));
    assert_contains(rig.failure.text, "no answer");
    rig.cut = false;
    assert_ok(rig_do(&rig, selftest), rig.failure);
    assert_contains(buffer_text(&rig.output), "monitor 2.1 answers at 110 baud");
}

/* Each byte is answered by `reply`, or with NULL by itself. Returns the self-test's verdict. */
static const char *verdict_on(const char *reply)
{
    struct error error;
    struct event event = {0};
    struct driver *driver = driver_open(&sdk85_protocol, &rig.settings, 1, 0, &error);

    assert_ok(driver_submit(driver, &(struct request){.kind = REQUEST_SELFTEST}, &error), error);
    for (nanos now = 0; !driver_next_event(driver, &event); now += 10 * MILLISECOND) {
        assert_true(now < 10 * SECOND);
        driver_tick(driver, now);
        if (!driver->out.size)
            continue;
        uint8_t sent = driver->out.data[0];
        buffer_clear(&driver->out);
        driver_receive(driver, reply ? (const uint8_t *)reply : &sent, reply ? strlen(reply) : 1,
                       now);
    }
    assert_int_equal(event.kind, EVENT_FAILED);
    rig.failure = event.message;
    event_free(&event);
    driver_close(driver);
    return rig.failure.text;
}

static void the_self_test_names_what_answers_instead(void **state)
{
    (void)state;
    assert_contains(verdict_on(NULL), "looped");
    assert_contains(verdict_on("\x80\xF8\x1E"), "wrong baud rate");
    assert_contains(verdict_on("error:1\r\n"), "other firmware");
}

static void run_example(const char *path)
{
    struct buffer source = {0};
    struct error error;

    assert_ok(file_read(path, 1 << 16, &source, &error), error);
    assert_ok(sdk85_download(&rig, buffer_text(&source)), rig.failure);
    start(0x2000);
    assert_true(rig_settle(&rig, 60 * SECOND));
    buffer_free(&source);
}

static void the_examples_run(void **state)
{
    (void)state;
    run_example("examples/sdk85/hello.asm");
    assert_contains(buffer_text(&rig.output), "HELLO FROM THE 8085\n");
    run_example("examples/sdk85/multiply.asm");
    assert_contains(answer("XM"), "XM 6018-"); /* 123 times 200 */
    run_example("examples/sdk85/sort.asm");
    assert_string_equal(answer("D2800,2807"), "2800 01 08 1C 2A 55 7F 80 F0\n");
}

int main(void)
{
#define CONNECTED(test) cmocka_unit_test_setup_teardown(test, connect, disconnect)
    const struct CMUnitTest tests[] = {
        CONNECTED(typed_lines_give_the_monitor_s_answers),
        CONNECTED(harmful_and_malformed_lines_are_never_sent),
        CONNECTED(a_download_is_verified),
        CONNECTED(the_progress_of_a_download_grows_with_each_key),
        CONNECTED(the_stack_is_set_before_g_unless_the_user_has),
        CONNECTED(breakpoints_and_steps_leave_the_program_whole),
        CONNECTED(a_stop_while_planting_takes_the_traps_out),
        CONNECTED(a_stop_ends_the_wait_but_admits_that_the_program_runs),
        CONNECTED(any_one_bad_key_is_mended),
        CONNECTED(the_panel_fills_once_the_user_has_turned_to_the_board),
        CONNECTED(a_dead_link_fails_in_time_and_is_found_again),
        CONNECTED(the_self_test_names_what_answers_instead),
        CONNECTED(the_examples_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
