/* The debugger, through the resident routine and through the monitor alone. */
#include <ctype.h>
#include <stdio.h>

#include "base/mem.h"
#include "base/random.h"
#include "protocols/debugger.h"
#include "protocols/sdk85/i8085/cpu.h"
#include "tests/protocols/sdk85/one_rig.h"

#define SUM_PROGRAM                                                                                \
    "TOTAL EQU 2080H\nSTART: MVI B,3\nXRA A\nLOOP: CALL PLUS\nDCR B\nJNZ LOOP\nDONE: RST 1\n"      \
    "PLUS: ADD B\nSTA TOTAL\nRET"

static void connect(const char *changes, const char *ram)
{
    sdk85_open_with_speeds(&rig, changes);
    if (ram)
        sdk85_sim(&rig, ram);
}

static void download(const char *source)
{
    assert_ok(sdk85_download(&rig, source), rig.failure);
}

static void run_from(uint32_t address)
{
    buffer_clear(&rig.output);
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_START, .memory.address = address}),
              rig.failure);
    assert_ok(rig_settle(&rig, 120 * SECOND), rig.failure);
}

static nanos time_of_step(void)
{
    nanos start = rig.simulator->now;

    act("step", "");
    return rig.simulator->now - start;
}

static void on_each_board(void (*check)(void))
{
    connect(NULL, NULL);
    check();
    assert_contains(buffer_text(&rig.notices), "loading the debugger's routine");
    assert_int_equal(rig.driver->state.errors + rig.driver->state.retries, 0);
    rig_close(&rig);
    connect(NULL, "ram 256");
    check();
    assert_null(strstr(buffer_text(&rig.notices), "loading the debugger's routine"));
}

static void step_by_name(void)
{
    download(SUM_PROGRAM);
    assert_contains(act("step", "2"), "2003 CD 0B 20  CALL 200BH    ; LOOP: CALL PLUS\n");
    assert_contains(act("watch", "total"), "watch 2080 TOTAL = ");
    assert_contains(act("next", ""),
                    "P=2006\n2006 05        DCR B\nwatch 2080 TOTAL = 03 (changed)\n");
    assert_contains(act("next", "2"), "TOTAL = 03\n");
    assert_string_equal(act("break", "PLUS+1"), "breakpoints: 200C\n");
    assert_contains(act("next", "9"), "S=20BE P=200C");
    assert_contains(buffer_text(&rig.notices), "breakpoint at 200C, PLUS+1");
    assert_contains(act("memory", "SP"), "20BE 06 20");
    act("break", "$");
    assert_contains(act("until", "DONE"), "TOTAL = 06 (changed)");
    assert_contains(act("step", "5"), "P=200B"); /* RST 1 ends it */
    assert_string_equal(act("watch", "2080"), "watches: none\n");
    assert_string_equal(answer("D2000,2000+15"),
                        "2000 06 03 AF CD 0B 20 05 C2 03 20 CF 80 32 80 20 C9\n");
}

static void labels_steps_and_watches(void **state)
{
    (void)state;
    on_each_board(step_by_name);
}

static void step_over_recursion(void)
{
    download("MVI A,3\nCALL DOWN\nRST 1\nDOWN: DCR A\nAGAIN: CNZ DOWN\nINR B\nRET");
    answer("XB0");
    act("until", "AGAIN");
    assert_contains(act("next", ""), "B=02");
    assert_contains(buffer_text(&rig.output), "S=20BE P=200A");
}

static void a_call_is_stepped_over_to_its_own_return(void **state)
{
    (void)state;
    on_each_board(step_over_recursion);
}

static void print_and_end(void)
{
    download("MVI C,'A'\nCALL 07FAH\nMVI C,'B'\nCALL 07FAH\nSTOP: NOP\nRST 1\nNEVER: NOP");
    act("break", "STOP");
    act("break", "NEVER");
    for (int round = 0; round < 2; round++) {
        run_from(0x2000);
        assert_string_equal(buffer_text(&rig.output), "AB\n");
        act("proceed", "");
        assert_contains(act("registers", ""), "P=200C");
        assert_string_equal(answer("D200A,200C"), "200A 00 CF 00\n");
    }
    answer("XP2002");
    assert_contains(act("step", ""), "B\nA=00");
}

static void a_program_prints_and_ends_with_its_traps_taken_out(void **state)
{
    (void)state;
    on_each_board(print_and_end);
}

static void a_step_takes_a_third_of_a_second(void **state)
{
    (void)state;
    connect(NULL, NULL);
    download(SUM_PROGRAM);
    time_of_step(); /* it also sets the stack and the trap's jump */
    for (int i = 0; i < 18; i++)
        assert_in_range(time_of_step(), 0, 300 * MILLISECOND);
    run_from(0x2000);
    answer("XP=2000");
    assert_in_range(time_of_step(), 0, SECOND);
    rig_close(&rig);
    connect(NULL, "ram 256");
    download(SUM_PROGRAM);
    time_of_step();
    for (int i = 0; i < 18; i++)
        assert_in_range(time_of_step(), 0, 27 * SECOND);
}

/* ---- Steps against a processor that simply runs ---- */

static uint8_t memory[ADDRESS_SPACE];

/* Any instruction but those that leave the program or use a pin. Stores go to 2080 and up. */
static void write_program(struct random *random, struct program *program)
{
    program_add(program, 0x2080, memory + 0x2080, 0x40);
    for (uint32_t at = 0x2000; at < 0x2060;) {
        uint8_t code = (uint8_t)random_next(random),
                data = 0x80 + (uint8_t)random_below(random, 16);
        const struct opcode *op = &i8085_opcodes[code];
        char name[8];
        snprintf(name, sizeof name, " %s ", op->name ? op->name : "HLT");
        if (strstr(" HLT IN OUT RIM SIM EI DI RST PCHL SPHL ", name) ||
            strcmp(op->registers, "SP") == 0 || code == OP_RET || (code & 0xC7) == 0xC0)
            continue;

        uint8_t pair = code == 0x02 || code == 0x0A   ? 0x01
                       : code == 0x12 || code == 0x1A ? 0x11
                                                      : 0x21;
        if (strchr(op->registers, 'M') || pair != 0x21) {
            program_add(program, at, (uint8_t[]){pair, data, 0x20}, 3);
            at += 3;
        }
        data = op->data == 2 && code >= 0xC0 ? (uint8_t)(at + 3) : data;
        program_add(program, at, (uint8_t[]){code, data, 0x20}, 1u + op->data);
        at += 1u + op->data;
    }
    for (size_t i = 0; i < program->block_count; i++)
        memcpy(memory + program->blocks[i].address, program->blocks[i].bytes.data,
               program->blocks[i].bytes.size);
}

static void compare_steps(uint64_t seed)
{
    struct i8085 cpu = {.pc = 0x2000, .sp = 0x20B0, .masks = 7};
    struct random random = {seed};
    struct program program = {.entry = 0x2000};
    char expected[80];

    memset(memory, 0, sizeof memory);
    for (size_t page = 0; page < 256; page++)
        cpu.read_pages[page] = cpu.write_pages[page] = memory + 256 * page;
    write_program(&random, &program);
    assert_true(rig_do(&rig, (struct request){.kind = REQUEST_DOWNLOAD, .program = &program}));
    program_free(&program);
    answer("XA0,0,0,0,0,0,0F,0,0,0,20B0,2000");
    while (cpu.pc < 0x2058) {
        const uint8_t *r = cpu.r;
        i8085_step(&cpu);
        snprintf(
            expected, sizeof expected,
            "A=%02X B=%02X C=%02X D=%02X E=%02X F=%02X I=0F H=%02X L=%02X M=%04X S=%04X P=%04X",
            r[REG_A], r[REG_B], r[REG_C], r[REG_D], r[REG_E], r[REG_F], r[REG_H], r[REG_L],
            i8085_pair(&cpu, PAIR_H), cpu.sp, cpu.pc);
        assert_contains(act("step", ""), expected);
        /* Below the stack the trap has left its own bytes, which a POP never reaches. */
        for (uint32_t at = 0x2080; at < 0x20C0; at++) {
            struct debug_byte byte = sdk85_protocol.debugger->byte(rig.driver, at);
            if (byte.age == DEBUG_CURRENT && (at < 0x2092 || at >= cpu.sp))
                assert_int_equal(byte.value, memory[at]);
        }
    }
}

static void what_is_not_read_after_a_step_has_not_changed(void **state)
{
    (void)state;
    connect(NULL, NULL);
    for (uint64_t seed = 1; seed <= 12; seed++)
        compare_steps(seed);
    rig_close(&rig);
    connect("monitor.resident=No", NULL);
    for (uint64_t seed = 1; seed <= 12; seed++)
        compare_steps(seed);
}

/* ---- The resident routine and the user's memory ---- */

static void interrupts_stay_off_from_step_to_step(void **state)
{
    (void)state;
    connect(NULL, NULL);
    download("DI\nNOP\nHERE: NOP\nNOP\nEI\nNOP");
    assert_contains(act("until", "HERE"), "I=07");
    assert_contains(act("step", "2"), "I=07");
    assert_contains(act("step", ""), "I=0F");
}

static void a_long_program_loads_in_seconds_even_if_it_fills_the_ram(void **state)
{
    static uint8_t bytes[0x800];
    struct random random = {3};
    struct program program = {0};

    (void)state;
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)random_next(&random);
    program_add(&program, 0x5000, bytes, sizeof bytes);
    connect(NULL, NULL);
    assert_true(rig_do(&rig, (struct request){.kind = REQUEST_DOWNLOAD, .program = &program}));
    program_free(&program);
    assert_true(rig.simulator->now < 70 * SECOND); /* from power-up */
    assert_true(rig_do(&rig, (struct request){.kind = REQUEST_UPLOAD}));
    assert_memory_equal(rig.result.program.blocks[0].bytes.data, bytes, sizeof bytes);
}

static void the_routine_makes_way_and_keeps_the_registers(void **state)
{
    (void)state;
    connect(NULL, NULL);
    answer("XB12 34");
    download("LHLD 2080H\nMVI M,5AH\nMOV A,M\nLXI H,5000H\nRST 1");
    answer("I5410 01 02");
    answer("I2080 70 52");
    answer("XP2000");
    assert_contains(act("step", "3"), "A=5A B=12 C=34");
    answer("M5410,5411,2090");
    assert_string_equal(answer("D2090,2091"), "2090 01 02\n");
    assert_contains(act("step", ""), "M=5000");
    assert_in_range(time_of_step(), 0, SECOND);
    assert_string_equal(answer("D5270,5270"), "5270 5A\n");
    assert_int_equal(rig.driver->state.errors, 0);
}

static void a_routine_that_a_program_has_overwritten_is_loaded_again(void **state)
{
    static const char *const addresses[] = {"I2080 48 54", "I2080 A0 54"};

    (void)state;
    connect(NULL, NULL);
    download("LHLD 2080H\nMVI M,76H\nMVI B,42H\nRST 1\nNOP\nNOP");
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        answer(addresses[i]);
        run_from(0x2000);
        assert_contains(act("step", ""), "B=42");
        assert_contains(buffer_text(&rig.output), "P=2009");
        assert_in_range(time_of_step(), 0, SECOND);
    }
}

static void the_user_s_own_rst_7_is_left_alone(void **state)
{
    (void)state;
    connect(NULL, NULL);
    download(
        "MVI A,0C3H\nSTA 20CBH\nLXI H,MINE\nSHLD 20CCH\nRST 7\nHERE: NOP\nMINE: MVI B,77H\nRET");
    assert_contains(act("until", "HERE"), "B=77");
}

static void a_later_host_finds_the_routine_and_the_table_s_position(void **state)
{
    (void)state;
    connect(NULL, NULL);
    assert_ok(sdk85_move(&rig, 30, 40), rig.failure);
    download(SUM_PROGRAM);
    act("step", "2");
    rig_reconnect(&rig);
    assert_int_equal(rig.driver->state.axes[1].position, 40);
    assert_in_range(time_of_step(), 0, SECOND);
    assert_contains(buffer_text(&rig.output), "P=200B");
    assert_ok(sdk85_move(&rig, 0, 5), rig.failure);
    assert_int_equal(rig.simulator->truth.position[1], 5);
}

static void a_reset_is_seen_and_debugging_goes_on(void **state)
{
    (void)state;
    connect(NULL, NULL);
    download(SUM_PROGRAM);
    sdk85_protocol.simulator->reset(rig.simulator);
    rig_run(&rig, 60 * SECOND);
    assert_contains(rig.failure.text, "reset");
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_UNKNOWN);
    answer("XP2000");
    assert_contains(act("until", "DONE"), "A=06");
}

static void a_stop_ends_many_steps(void **state)
{
    (void)state;
    connect(NULL, NULL);
    download("LOOP: INX D\nJMP LOOP");
    assert_true(sdk85_queue(
        &rig, (struct request){.kind = REQUEST_ACTION, .action.index = 1, .text = "9999"}));
    rig_run(&rig, 3 * SECOND);
    rig_control(&rig, CONTROL_STOP, 0);
    assert_true(rig_settle(&rig, SECOND / 2));

    char *first = mem_string(act("registers", ""));
    rig_run(&rig, 5 * SECOND);
    assert_string_equal(act("registers", ""), first);
    free(first);
}

/* Each byte of a step's packet and of its answer in turn: the step is made once, and only once. */
static void no_bad_byte_doubles_or_drops_a_step(void **state)
{
    char expected[16];

    (void)state;
    connect(NULL, NULL);
    download("MVI B,0\nLOOP: INR B\nJMP LOOP");
    act("step", "");
    for (size_t victim = 0; victim < 34; victim++) {
        struct wire *wire = victim < 14 ? &rig.simulator->to_machine : &rig.simulator->to_host;
        rig_run(&rig, 600 * MILLISECOND);
        assert_true(sdk85_queue(
            &rig, (struct request){.kind = REQUEST_ACTION, .action.index = 1, .text = "2"}));
        buffer_clear(&rig.output);
        buffer_clear(&rig.received);
        while (victim < 14 ? wire->end - wire->first < 14
                           : !wire_peek(wire) || rig.received.size < victim - 14)
            rig_step(&rig, rig.simulator->now + MILLISECOND / 4);
        wire->bytes[wire->first + (victim < 14 ? victim : 0)].value ^= 4;
        assert_ok(rig_settle(&rig, 20 * SECOND), rig.failure);
        snprintf(expected, sizeof expected, "B=%02zX", victim + 1);
        assert_contains(buffer_text(&rig.output), expected);
        assert_contains(buffer_text(&rig.output), "P=2002");
    }
    assert_true(rig.driver->state.errors + rig.driver->state.retries >= 30);
}

/* Runs until the board's `victim`th digit from now on, and makes another digit of it. */
static bool damage_digit(size_t victim)
{
    struct wire *wire = &rig.simulator->to_host;

    for (nanos seen = 0; rig.driver->queued;) {
        rig_step(&rig, rig.simulator->now + 20 * MILLISECOND);
        if (!wire_peek(wire) || wire_peek(wire)->start == seen)
            continue;
        seen = wire_peek(wire)->start;
        if (isdigit(wire_peek(wire)->value & 0x7F) && victim-- == 0) {
            wire->bytes[wire->first].value ^= 1;
            return true;
        }
    }
    return false;
}

/* The monitor's answers have no checksum, and a damaged digit may still be one. */
static void no_bad_digit_is_taken_for_a_register_or_a_watch(void **state)
{
    const struct request step = {.kind = REQUEST_ACTION, .action.index = 1, .text = ""};
    const struct request list = {.kind = REQUEST_LINE, .text = "X"};
    char expected[40];
    size_t victim = 0;

    (void)state;
    connect(NULL, "ram 256");
    download("LXI H,2080H\nMVI M,0\nLOOP: INR M\nJMP LOOP");
    act("step", "2");
    act("watch", "2080");
    for (bool hit = true; hit; victim++) {
        buffer_clear(&rig.output);
        assert_true(sdk85_queue(&rig, step));
        hit = damage_digit(victim);
        if (!rig_settle(&rig, 120 * SECOND))
            fail_msg("%s", rig.failure.text);

        char *shown = mem_string(buffer_text(&rig.output));
        snprintf(expected, sizeof expected, "watch 2080 = %02zX (changed)", victim + 1);
        assert_contains(shown, expected);
        assert_contains(shown, answer("X"));
        free(shown);
        act("step", "");
    }
    assert_true(victim > 10);

    char *right = mem_string(answer("X"));
    for (victim = 0; victim < 20; victim++) {
        buffer_clear(&rig.output);
        assert_true(sdk85_queue(&rig, list) && damage_digit(victim));
        assert_ok(rig_settle(&rig, 120 * SECOND), rig.failure);
        assert_string_equal(buffer_text(&rig.output), right);
    }
    free(right);
}

static void a_step_over_rst_1_outlasts_a_bad_byte(void **state)
{
    struct wire *wire;

    (void)state;
    connect(NULL, NULL);
    download("NOP\nRST 1\nNOP");
    act("step", "");
    rig_run(&rig, 600 * MILLISECOND);
    assert_true(
        sdk85_queue(&rig, (struct request){.kind = REQUEST_ACTION, .action.index = 1, .text = ""}));
    for (wire = &rig.simulator->to_machine; wire->end - wire->first < 10;)
        rig_step(&rig, rig.simulator->now + MILLISECOND / 4);
    wire->bytes[wire->first + 8].value ^= 4;
    assert_ok(rig_settle(&rig, 20 * SECOND), rig.failure);
    assert_contains(act("registers", ""), "P=2002");
}

static void bad_words_are_refused_with_their_cause(void **state)
{
    static const char *const cases[][3] = {
        {"break", "LOPP", "LOPP"},        {"break", "START-2000H", "ROM"},
        {"memory", "START*9", "to FFFF"}, {"step", "0", "from 1 to"},
        {"step", "two", "from 1 to"},     {"until", "", "name the address"},
        {"watch", "TOTAL,9", "1 to 4"},   {"proceed", "2000", "no argument"},
    };

    (void)state;
    connect(NULL, NULL);
    download(SUM_PROGRAM);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(sdk85_act(&rig, cases[i][0], cases[i][1]));
        assert_contains(rig.failure.text, cases[i][2]);
    }
    assert_contains(act("watch", "2800+10"), "watch 280A");
    assert_contains(act("watch", "10"), "watch 0010");
}

int main(void)
{
#define ON_BOARD(test) cmocka_unit_test_teardown(test, disconnect)
    const struct CMUnitTest tests[] = {
        ON_BOARD(labels_steps_and_watches),
        ON_BOARD(a_call_is_stepped_over_to_its_own_return),
        ON_BOARD(a_program_prints_and_ends_with_its_traps_taken_out),
        ON_BOARD(a_step_takes_a_third_of_a_second),
        ON_BOARD(what_is_not_read_after_a_step_has_not_changed),
        ON_BOARD(interrupts_stay_off_from_step_to_step),
        ON_BOARD(a_long_program_loads_in_seconds_even_if_it_fills_the_ram),
        ON_BOARD(the_routine_makes_way_and_keeps_the_registers),
        ON_BOARD(a_routine_that_a_program_has_overwritten_is_loaded_again),
        ON_BOARD(the_user_s_own_rst_7_is_left_alone),
        ON_BOARD(a_later_host_finds_the_routine_and_the_table_s_position),
        ON_BOARD(a_reset_is_seen_and_debugging_goes_on),
        ON_BOARD(a_stop_ends_many_steps),
        ON_BOARD(no_bad_byte_doubles_or_drops_a_step),
        ON_BOARD(no_bad_digit_is_taken_for_a_register_or_a_watch),
        ON_BOARD(a_step_over_rst_1_outlasts_a_bad_byte),
        ON_BOARD(bad_words_are_refused_with_their_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
