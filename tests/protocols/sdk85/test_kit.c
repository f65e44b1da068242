/*
 * The simulated keypad, display and 8155s, and the monitor's routines for them. What the routines
 * show and return is what Intel's ROM does on the same simulated board.
 */
#include <stdio.h>

#include "base/mem.h"
#include "tests/protocols/sdk85/one_rig.h"

#define OPEN_KEYPAD "MVI A,80H\nSTA 20FEH\nMVI A,0EH\nSIM\n"

static int connect(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_protocol, NULL, "table.fitted=no");
    return 0;
}

static void start(const char *source)
{
    assert_ok(sdk85_download(&rig, source), rig.failure);
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_START, .memory.address = 0x2000}),
              rig.failure);
    rig_run(&rig, SECOND / 2);
}

static const char *registers(void)
{
    assert_ok(rig_settle(&rig, 40 * SECOND) && sdk85_line(&rig, "X"), rig.failure);
    return buffer_text(&rig.output);
}

static void the_monitor_s_routines_work_the_display(void **state)
{
    static const char *const cases[][2] = {
        {"LXI D,12ABH\nMVI B,0\nCALL 0363H\nMVI A,9FH\nMVI B,1\nCALL 036EH", "[12AB 9F.]\n"},
        {"LXI H,0C0DEH\nSHLD 20F6H\nMVI B,1\nCALL 035FH", "[C0DE. 9F.]\n"},
        {"MVI B,0\nCALL 01D7H", "[       ]\n"},
        {"LXI H,TEXT\nXRA A\nMOV B,A\nCALL 02B7H\nRST 1\nTEXT: DB 10H,0EH,11H,12H", "[HELP   ]\n"},
        /* As the cutting table's thesis does it, with the monitor's table of shapes. */
        {"MVI A,94H\nSTA 1900H\nLDA 0384H+7\nCMA\nSTA 1800H\nMVI A,8FH\nSTA 1800H", "[HELP 77]\n"},
    };
    char source[200];

    (void)state;
    assert_string_equal(sdk85_sim(&rig, "display"), "[       ]\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        snprintf(source, sizeof source, "%s\nRST 1", cases[i][0]);
        start(source);
        registers();
        assert_string_equal(sdk85_sim(&rig, "display"), cases[i][1]);
    }
}

static void keys_wait_their_turn_and_need_their_interrupt(void **state)
{
    (void)state;
    start(OPEN_KEYPAD "CALL 02E7H\nMOV B,A\nCALL 02E7H\nMOV C,A\nCALL 02E7H\nRST 1");
    assert_false(driver_at_rest(rig.driver));
    sdk85_sim(&rig, "key 7e NEXT");
    assert_contains(registers(), "A=11 B=07 C=0E");

    start(OPEN_KEYPAD "MVI B,0\nCALL 022BH\nRST 1");
    sdk85_sim(&rig, "key 12345 EXEC");
    assert_contains(registers(), "A=10 B=10 C=01 D=23 E=45");
    assert_contains(sdk85_sim(&rig, "display"), "[2345. ");

    start("DI\nWAIT: LDA 1900H\nANI 7\nJZ WAIT\nMVI A,40H\nSTA 1900H\nLDA 1800H\nRST 1");
    sdk85_sim(&rig, "key GO");
    assert_contains(registers(), "A=12");

    start("MVI A,80H\nSTA 20FEH\nMVI A,0FH\nSIM\nCALL 02E7H\nRST 1");
    sdk85_sim(&rig, "key 1");
    assert_false(rig_settle(&rig, 20 * SECOND));
}

static void a_port_is_an_input_until_the_command_says_otherwise(void **state)
{
    (void)state;
    sdk85_sim(&rig, "port 22 5A");
    start("MVI A,33H\nOUT 29H\nMVI A,0DH\nOUT 28H\nOUT 20H\nIN 22H\nCMA\nOUT 21H\nOUT 23H\nRST 1");
    registers();
    assert_string_equal(sdk85_sim(&rig, "port"), "21 out A5\n22 in 5A\n23 out 25\n24 timer off\n"
                                                 "29 out 00\n2A in FF\n2B out 00\n2C timer off\n");
    sdk85_protocol.simulator->reset(rig.simulator);
    assert_contains(sdk85_sim(&rig, "port"), "21 in FF\n");
}

/* 12,288 cycles are 4 ms, so 250 ends of the count take a second. */
static void the_timer_counts_the_processor_s_clock(void **state)
{
    (void)state;
    start("XRA A\nOUT 2CH\nMVI A,70H\nOUT 2DH\nMVI A,0C1H\nOUT 28H\nMVI B,0\n"
          "SECOND: MVI C,250\nTICK: IN 28H\nANI 40H\nJZ TICK\nDCR C\nJNZ TICK\n"
          "INR B\nMOV A,B\nOUT 29H\nCPI 20\nJNZ SECOND\nRST 1");
    rig_run(&rig, 10 * SECOND);
    assert_contains(sdk85_sim(&rig, "port"), "29 out 0A");
    assert_contains(registers(), "B=14");

    /* A single count of 1000, stopped after 17 cycles: in its first half, and counted by twos. */
    start("MVI A,40H\nOUT 28H\nMVI A,0E8H\nOUT 2CH\nMVI A,3\nOUT 2DH\nMVI A,0C0H\nOUT 28H\n"
          "MVI A,40H\nOUT 28H\nIN 2CH\nMOV L,A\nIN 2DH\nMOV H,A\nRST 1");
    assert_contains(registers(), "M=03C7");
}

static void the_first_timer_traps_the_processor(void **state)
{
    (void)state;
    start("MVI A,200\nOUT 24H\nMVI A,40H\nOUT 25H\nMVI A,0C0H\nOUT 20H\nLXI D,100\nCALL 05F1H\nRST "
          "1");
    assert_false(rig_settle(&rig, 20 * SECOND));
}

int main(void)
{
#define ON_KIT(test) cmocka_unit_test_setup_teardown(test, connect, disconnect)
    const struct CMUnitTest tests[] = {
        ON_KIT(the_monitor_s_routines_work_the_display),
        ON_KIT(keys_wait_their_turn_and_need_their_interrupt),
        ON_KIT(a_port_is_an_input_until_the_command_says_otherwise),
        ON_KIT(the_timer_counts_the_processor_s_clock),
        ON_KIT(the_first_timer_traps_the_processor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
