/* The model's commands, modes and programs. The expected values are the manual's. */
#include <stdio.h>

#include "tests/protocols/cy525/socket.h"

#define THIRTEEN_BYTES "52 7F 4E 2C 01 2B 47 4E EE 02 2D 47 00"
#define OUTPUTS 0x0FFFu

static struct cy_inputs *const in = &cy_socket.chip.in;

static const char *verify(const char *command, size_t size)
{
    cy_socket_send(command);
    return cy_socket_read(size);
}

/* Phase 1 first. */
static const char *phases(void)
{
    static char levels[5];

    for (int i = 0; i < 4; i++)
        levels[i] = cy_socket_high(CY_PHASE_1 << i) ? '1' : '0';
    return levels;
}

static void power_up_leaves_all_outputs_high_and_the_registers_random(void **state)
{
    char first[32];

    (void)state;
    cy_socket_power_up(1, 11);
    assert_int_equal(cy_chip_pins(&cy_socket.chip) & OUTPUTS, OUTPUTS);
    snprintf(first, sizeof first, "%s", verify("V 3|", 6));
    cy_socket_power_up(2, 11);
    assert_string_not_equal(verify("V 3|", 6), first);
    cy_socket_power_up(1, 11);
    assert_string_equal(verify("V 3|", 6), first);
}

static void the_start_up_checklist(void **state)
{
    static const struct {
        const char *text;
        unsigned low;
    } steps[] = {{"C|", CY_CONTROL}, {"B|", 0},           {"-|", CY_CLOCKWISE},
                 {"+|", 0},          {"E|", CY_NOT_PROG}, {"Q", 0}};

    (void)state;
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        cy_socket_do(steps[i].text);
        assert_int_equal(~cy_chip_pins(&cy_socket.chip) & OUTPUTS, steps[i].low);
    }
    cy_socket_do("A 0|P 1|");
    assert_int_equal(cy_socket.pulses, 1);
}

static void ready_waits_for_the_request_to_end(void **state)
{
    (void)state;
    in->bus = 'E';
    in->request = true;
    cy_socket_run(SECOND);
    assert_false(cy_socket_high(CY_READY));
    in->request = false;
    cy_socket_await(CY_READY, true);

    nanos start = cy_socket.chip.now;
    cy_socket_do("|B|C|0|Q");
    assert_in_range((cy_socket.chip.now - start) / 8, 190 * MICROSECOND, 300 * MICROSECOND);
}

static void three_ways_store_the_same_thirteen_bytes(void **state)
{
    static const char *const binary[] = {
        "45 00 52 01 7F 4E 02 2C 01 2B 00 47 00 4E 02 EE 02 2D 00 47 00 30 00 51",
        "45 00 52 0C 7F 4E 2C 01 2B 47 4E EE 02 2D 47 00 51"};

    (void)state;
    cy_socket_do("E|R 127|N 300|+|G|N 750|-|G|0|Q");
    assert_string_equal(verify("V 1|", 13), THIRTEEN_BYTES);
    assert_int_equal(cy_socket.steps, 0);
    for (size_t i = 0; i < 2; i++) {
        cy_socket_setup(NULL);
        in->binary = true;
        cy_socket_send_hex(binary[i]);
        cy_socket_send_hex("56 01 01");
        assert_string_equal(cy_socket_read(13), THIRTEEN_BYTES);
        cy_socket_send_hex("58 00");
        cy_socket_do("");
        assert_int_equal(cy_socket.travel, 300 - 750);
    }
}

static void binary_data_may_be_a_q_or_a_return(void **state)
{
    (void)state;
    in->binary = true;
    cy_socket_send_hex("45 00 4E 02 51 0D 30 00 51 56 01 01");
    assert_string_equal(cy_socket_read(4), "4E 51 0D 00");
}

static void the_binary_and_ascii_samples_agree(void **state)
{
    (void)state;
    cy_socket_do("C|B|R 100|S 254|F 3|N 5|G|");
    assert_string_equal(verify("V 3|", 6), "00 05 FE 64 03 01");
    nanos took = cy_socket.last_step - cy_socket.first_step;

    cy_socket_setup(NULL);
    in->binary = true;
    cy_socket_send_hex("43 00 42 00 52 01 64 53 01 FE 46 01 03 4E 02 05 00 47 00");
    cy_socket_await(CY_NOT_COMPLETE, false);
    assert_int_equal(cy_socket.travel, 5);
    assert_int_equal(cy_socket.last_step - cy_socket.first_step, took);
    assert_in_range(cy_socket_await(CY_READY, true), 20 * MICROSECOND, 50 * MICROSECOND);
    assert_false(cy_socket_high(CY_NOT_COMPLETE));
    cy_socket_send_hex("42");
    assert_true(cy_socket_high(CY_NOT_COMPLETE));
}

static void the_verify_groups(void **state)
{
    (void)state;
    assert_string_equal(verify("N 513|S 25|R 127|F 3|Z 1|V 3|", 6), "02 01 19 7F 03 01");
    assert_string_equal(verify("A 750|V 0|", 5), "30 30 37 35 30");
    assert_string_equal(verify("-|V 2|", 6) + 15, "10");
    assert_string_equal(verify("+|V 2|", 6) + 15, "00");
    in->binary = true;
    cy_socket_send_hex("56 01 00");
    assert_string_equal(cy_socket_read(2), "02 EE");
}

static void p_finds_its_direction_and_g_keeps_it(void **state)
{
    (void)state;
    cy_socket_do("N 7|A 100|P 40|");
    assert_false(cy_socket_high(CY_CLOCKWISE));
    cy_socket_do("G|");
    assert_int_equal(cy_socket.travel, -67);
    cy_socket_do("P 33|");
    assert_true(cy_socket_high(CY_CLOCKWISE));
    assert_int_equal(cy_socket.steps, 67);
    assert_string_equal(verify("V 3|", 2), "00 07");
}

static void the_position_wraps(void **state)
{
    (void)state;
    assert_string_equal(verify("-|G|V 0|", 5), "36 35 35 33 35");
    assert_string_equal(verify("+|N 3|G|V 0|", 5), "30 30 30 30 32");
}

static void the_phase_table(void **state)
{
    static const char *const table[] = {"0101", "1001", "1010", "0110", "0101"};
    char command[8];

    (void)state;
    for (int offset = 0; offset < 4; offset++) {
        snprintf(command, sizeof command, "O %d|", offset);
        cy_socket_do(command);
        assert_string_equal(phases(), table[offset]);
        cy_socket_do("+|G|");
        assert_string_equal(phases(), table[offset + 1]);
        cy_socket_do("-|G|");
        assert_string_equal(phases(), table[offset]);
    }
}

static void an_offset_above_3_switches_off_and_above_127_pulses(void **state)
{
    (void)state;
    cy_socket_do("O 1|O 127|");
    assert_string_equal(phases(), "1111");
    assert_int_equal(cy_socket.pulses, 0);
    cy_socket_do("O 128|");
    assert_string_equal(phases(), "1111");
    assert_int_equal(cy_socket.pulses, 1);
    cy_socket_do("G|");
    assert_string_equal(phases(), "1010");
}

static void initialise_erases_the_program_and_keeps_the_registers(void **state)
{
    (void)state;
    cy_socket_do("E|-|G|I|G|0|QX|");
    assert_int_equal(cy_socket.travel, -1);
    assert_string_equal(phases(), "1111");
    assert_true(cy_socket_high(CY_CLOCKWISE));
    assert_string_equal(verify("V 3|", 6), "00 01 01 0A 03 01");
    cy_socket_do("X|");
    assert_int_equal(cy_socket.steps, 1);
}

static void a_delay_is_milliseconds_at_11_mhz(void **state)
{
    (void)state;
    cy_socket_send("D 65535|");
    assert_int_equal(cy_socket_await(CY_READY, true) / MILLISECOND, 65535);
    cy_socket_power_up(1, 5.5);
    cy_socket_send("D 500|");
    assert_int_equal(cy_socket_await(CY_READY, true) / MILLISECOND, 1000);
}

static void a_label_is_a_letter_until_it_is_used(void **state)
{
    (void)state;
    cy_socket_do("E|C|B$G|L 3,B|J E|G|E$0|Q");
    assert_string_equal(verify("V 1|", 9), "43 47 4C 03 42 4A 45 47 00");
    cy_socket_do("X|");
    assert_int_equal(cy_socket.travel, 3);
    assert_string_equal(verify("V 1|", 9), "43 47 4C 03 01 4A 08 47 00");
}

static void a_loop_takes_a_blank_for_its_comma_and_counts_anew(void **state)
{
    (void)state;
    cy_socket_do("E|G|L 255 0|0|QX|");
    cy_socket_do("X|");
    assert_int_equal(cy_socket.travel, 510);
}

static void j_starts_a_program_anywhere_and_x_repeats_it(void **state)
{
    (void)state;
    cy_socket_do("E|P 9|0|G|0|QJ 4|");
    assert_int_equal(cy_socket.travel, 1);
    cy_socket_send("E|G|D 100|X|QX|");
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.travel, 11);
    in->reset = true;
    cy_socket_run(15 * MICROSECOND);
    in->reset = false;
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.travel, 11);
    assert_true(cy_socket_high(CY_NOT_RUN));
}

static void the_buffer_holds_sixty_bytes(void **state)
{
    (void)state;
    cy_socket_send("E|");
    for (int i = 0; i < 59; i++)
        cy_socket_send("G|");
    cy_socket_do("0|QX|");
    assert_int_equal(cy_socket.travel, 59);
    assert_string_equal(verify("V 1|", 60) + 171, "47 47 00");
}

static void w_and_u_wait_for_a_level_or_a_request(void **state)
{
    (void)state;
    cy_socket_send("E|U|G|W|G|U|G|0|QX|");
    for (int edges = 0; edges < 2; edges++) {
        cy_socket_run(SECOND);
        assert_int_equal(cy_socket.travel, edges);
        in->wait_low = !in->wait_low;
    }
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.travel, 2);
    in->request = true;
    cy_socket_run(MILLISECOND);
    in->request = false;
    cy_socket_await(CY_NOT_RUN, true);
    assert_int_equal(cy_socket.travel, 3);
}

static void live_commands_come_between_instructions(void **state)
{
    (void)state;
    cy_socket_send("N 100|E|G|G|G|0|QX|");
    cy_socket_await(CY_NOT_PULSE, false);
    in->live = true;
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.travel, 100);
    assert_false(cy_socket_high(CY_NOT_RUN));
    assert_string_equal(verify("C|V 0|", 5), "30 30 31 30 30");
    cy_socket_send("N 5");
    in->live = false;
    cy_socket_do("|");
    assert_int_equal(cy_socket.travel, 110);
    assert_false(cy_socket_high(CY_CONTROL));
}

static void a_live_0_ends_the_program(void **state)
{
    (void)state;
    cy_socket_send("E|A$P 40|C|P 0|B|J A|QX|");
    cy_socket_run(50 * MILLISECOND);
    in->live = true;
    cy_socket_do("0|");
    in->live = false;
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.steps, 40);
}

/* Figure 10.13: two rows of three slow steps, twice over. */
static void the_sample_program(void **state)
{
    (void)state;
    in->dowhile_low = true;
    cy_socket_send("R 80|F 10|N 1|C|E|B|G|D 500|L 3,1|C|U|B|G|D 330|L 3,11|C|T 0|0|QX|");
    cy_socket_run(5 * SECOND);
    assert_int_equal(cy_socket.travel, 3);
    assert_int_equal(cy_socket.interval / (10 * MILLISECOND), 50);
    assert_false(cy_socket_high(CY_CONTROL));
    in->wait_low = true;
    cy_socket_run(1200 * MILLISECOND);
    in->dowhile_low = false;
    cy_socket_await(CY_NOT_RUN, true);
    assert_int_equal(cy_socket.travel, 12);
    assert_int_equal(cy_socket.interval / (10 * MILLISECOND), 33);
}

/* Figure 10.15. */
static void the_conditional_loop(void **state)
{
    (void)state;
    in->dowhile_low = true;
    cy_socket_send("C|R 90|S 200|F 10|N 3|E|B|+|G|C|-|G|T 0|B|C|0|QX|");
    while (cy_socket.steps < 20)
        cy_socket_run(100 * MICROSECOND);
    in->dowhile_low = false;
    cy_socket_await(CY_NOT_RUN, true);
    assert_int_equal(cy_socket.steps, 24);
    assert_int_equal(cy_socket.travel, 0);
}

/* Figure 10.12. */
static void the_part_transfer(void **state)
{
    (void)state;
    in->wait_low = true;
    cy_socket_do("A 0|R 120|S 25|F 5|P 14|E|U|P 0|+|C|D 90|P 14|D 90|P 108|-|P 122|B|D 90|P 108|"
                 "D 90|R 20|P 0|P 14|R 120|T 0|0|QX|");
    assert_int_equal(cy_socket.travel, 14);
    assert_int_equal(cy_socket.steps, 14 + 14 + 14 + 94 + 14 + 14 + 108 + 14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_A_SOCKET(power_up_leaves_all_outputs_high_and_the_registers_random),
        IN_A_SOCKET(the_start_up_checklist),
        IN_A_SOCKET(ready_waits_for_the_request_to_end),
        IN_A_SOCKET(three_ways_store_the_same_thirteen_bytes),
        IN_A_SOCKET(binary_data_may_be_a_q_or_a_return),
        IN_A_SOCKET(the_binary_and_ascii_samples_agree),
        IN_A_SOCKET(the_verify_groups),
        IN_A_SOCKET(p_finds_its_direction_and_g_keeps_it),
        IN_A_SOCKET(the_position_wraps),
        IN_A_SOCKET(the_phase_table),
        IN_A_SOCKET(an_offset_above_3_switches_off_and_above_127_pulses),
        IN_A_SOCKET(initialise_erases_the_program_and_keeps_the_registers),
        IN_A_SOCKET(a_delay_is_milliseconds_at_11_mhz),
        IN_A_SOCKET(a_label_is_a_letter_until_it_is_used),
        IN_A_SOCKET(a_loop_takes_a_blank_for_its_comma_and_counts_anew),
        IN_A_SOCKET(j_starts_a_program_anywhere_and_x_repeats_it),
        IN_A_SOCKET(the_buffer_holds_sixty_bytes),
        IN_A_SOCKET(w_and_u_wait_for_a_level_or_a_request),
        IN_A_SOCKET(live_commands_come_between_instructions),
        IN_A_SOCKET(a_live_0_ends_the_program),
        IN_A_SOCKET(the_sample_program),
        IN_A_SOCKET(the_conditional_loop),
        IN_A_SOCKET(the_part_transfer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
