/* The simulated board and its monitor, with no driver. The answers are those of Intel's ROM. */
#include "base/mem.h"
#include "tests/protocols/sdk85/teletype.h"
#include "tests/support/check.h"

#define SIGN_ON "\r\nSDK-85   VER 2.1\r\n."

static struct simulator *board;
static struct buffer reply;

static int power_on(void **state)
{
    (void)state;
    board = teletype_open(NULL);
    return 0;
}

static int power_off(void **state)
{
    (void)state;
    simulator_close(board);
    buffer_free(&reply);
    return 0;
}

static const char *type(const char *keys)
{
    buffer_clear(&reply);
    teletype_type(board, keys, &reply);
    return buffer_text(&reply);
}

static void commands_and_errors(void **state)
{
    (void)state;
    assert_string_equal(type("I280F\r1 23\033"), "I280F\r\n1 23$\r\n.");
    assert_string_equal(type("D12F0F 2F10\r"), "D12F0F 2F10\r\n\r\n2F0F 12\r\n2F10 30\r\n.");
    assert_string_equal(type("M280F,2812,2810\rS2813,5\r"), "M280F,2812,2810\r\n.S2813,12-5\r\n.");
    assert_string_equal(type("DFFFF,FFFF\r"), "DFFFF,FFFF\r\n\r\nFFFF FF\r\n.");
    assert_string_equal(type("\rdD,G1 X\033"), "\r\n*\r\n.d*\r\n.D,*\r\n.G1 *\r\n.X$*\r\n.");
}

static void a_copy_that_ends_at_ffff_runs_on(void **state)
{
    (void)state;
    type("I3080\r5A\033M3080,2000,2800\r");
    assert_contains(type("D2800,2800\r"), "2800 5A");
    type("MFFFF,FFFF,2EFF\r"); /* by then the source has come round to the ROM */
    assert_null(strstr(type("D2800,2800\r"), "2800 5A"));
}

static void a_program_returns_with_its_registers(void **state)
{
    (void)state;
    type("XS20C0\rXI7\rI2000\r0E41CDFA07213412AFCF\033");
    assert_string_equal(type("G2000\r"), "G2000\r\nA" SIGN_ON);
    assert_string_equal(type("XI    \r"), "XI 0F- 12- 34- 1234- 20C0-\r\n.");
    assert_string_equal(type("XP,"), "XP 200A-,\r\n.");
}

static void rst_0_and_the_entry_points_leave_the_registers_as_intel_s_do(void **state)
{
    (void)state;
    type("XS20C0\rXI7\rI2000\r21D755E5F1C7\033G2000\r");
    assert_string_equal(type("XA     \r") + 3, "00- 00- 00- 00- 00- D7-\r\n.");
    type("I2005\rF30E41CDFA07CF\033G2000\r");
    assert_string_equal(type("XA      \r") + 3, "00- 00- 41- 00- 00- 46- 0F-\r\n.");
    type("I2005\rF3CDFD07CF\033G2000\r\301");
    assert_string_equal(type("XA      \r") + 3, "C1- 00- 41- 00- 00- 46- 0F-\r\n.");
}

static void it_is_deaf_while_it_prints(void **state)
{
    (void)state;
    for (const char *key = "D2000,2001"; *key; key++)
        wire_put(&board->to_machine, (uint8_t)*key, board->now);
    teletype_listen(board, SECOND, &reply);
    assert_string_equal(buffer_text(&reply), "D0020");
}

static void the_echo_starts_in_the_stop_bit_with_bit_7_set(void **state)
{
    nanos start = board->now;

    (void)state;
    wire_put(&board->to_machine, 'D', start);
    simulator_advance(board, start + SECOND);
    assert_int_equal(wire_peek(&board->to_host)->value, 'D' | 0x80);
    assert_in_range(wire_peek(&board->to_host)->start - start, 86400 * MICROSECOND,
                    87000 * MICROSECOND);
}

static void a_return_on_a_busy_line_kills_the_teletype(void **state)
{
    (void)state;
    type("XS20C0\rI2000\r2017DA0020CF\033"); /* waits for a start bit, then RST 1 */
    type("G2000\r");
    assert_string_equal(type("\001\033"), "");
    sdk85_protocol.simulator->reset(board);
    teletype_listen(board, SECOND, &reply);
    assert_string_equal(buffer_text(&reply), SIGN_ON);
}

/* Run speed for 2000 steps and then a dead stop, which the thesis warns of. */
static void a_halt_from_run_speed_loses_steps(void **state)
{
    (void)state;
    type("XS20C0\rI2000\r3EFFD3023E22D3001B7AB3C20820D300CF\033XD0,0\rG2000\r");
    assert_in_range(board->truth.position[0], 500, 1000);
    assert_int_equal(board->truth.position[1], 0);
    assert_true(board->truth.lost > 0);
}

static void a_users_rom_runs_instead(void **state)
{
    /* SOD goes to space for 1000 turns of 24 cycles: a start bit, and so the character 7F. */
    static const uint8_t code[] = {0x3E, 0xC0, 0x30, 0x11, 0xE8, 0x03, 0x1B, 0x7A,
                                   0xB3, 0xC2, 0x06, 0x00, 0x3E, 0x40, 0x30, 0x76};
    struct buffer rom = {0};

    (void)state;
    buffer_add(&rom, code, sizeof code);
    simulator_close(board);
    board = teletype_open(&rom);
    sdk85_protocol.simulator->reset(board);
    teletype_listen(board, SECOND, &reply);
    assert_string_equal(buffer_text(&reply), "\x7F");
    assert_true(simulator_advance(board, board->now + 86400 * SECOND) == NEVER);
    buffer_free(&rom);
}

int main(void)
{
#define ON_BOARD(test) cmocka_unit_test_setup_teardown(test, power_on, power_off)
    const struct CMUnitTest tests[] = {
        ON_BOARD(commands_and_errors),
        ON_BOARD(a_copy_that_ends_at_ffff_runs_on),
        ON_BOARD(a_program_returns_with_its_registers),
        ON_BOARD(rst_0_and_the_entry_points_leave_the_registers_as_intel_s_do),
        ON_BOARD(it_is_deaf_while_it_prints),
        ON_BOARD(the_echo_starts_in_the_stop_bit_with_bit_7_set),
        ON_BOARD(a_return_on_a_busy_line_kills_the_teletype),
        ON_BOARD(a_halt_from_run_speed_loses_steps),
        ON_BOARD(a_users_rom_runs_instead),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
