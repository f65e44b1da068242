/* The 8085, against libz80ex where a Z80 does the same, and against its data sheet elsewhere. */
#include <z80ex/z80ex.h>

#include "base/mem.h"
#include "base/random.h"
#include "protocols/sdk85/asm/assembler.h"
#include "protocols/sdk85/i8085/assembly.h"
#include "protocols/sdk85/sim/idle.h"
#include "tests/support/check.h"

static uint8_t ours[ADDRESS_SPACE], theirs[ADDRESS_SPACE];
static bool sid, sod;

static uint8_t port_in(struct i8085 *cpu, uint8_t port)
{
    (void)cpu;
    return port;
}

static void port_out(struct i8085 *cpu, uint8_t port, uint8_t value)
{
    (void)cpu, (void)port, (void)value;
}

static bool read_sid(struct i8085 *cpu)
{
    (void)cpu;
    return sid;
}

static void write_sod(struct i8085 *cpu, bool level)
{
    (void)cpu;
    sod = level;
}

static void start(struct i8085 *cpu, const char *source)
{
    static const struct i8085_pins pins = {port_in, port_out, read_sid, write_sod, NULL, NULL};
    struct program program = {0};

    *cpu = (struct i8085){.pins = &pins, .sp = 0x3000};
    for (size_t page = 0; page < 256; page++)
        cpu->read_pages[page] = cpu->write_pages[page] = ours + 256 * page;
    i8085_reset(cpu);
    i8085_assemble(source, &program);
    assert_int_equal(program.remark_count, 0);
    for (size_t i = 0; i < program.block_count; i++)
        memcpy(ours + program.blocks[i].address, program.blocks[i].bytes.data,
               program.blocks[i].bytes.size);
    cpu->pc = (uint16_t)program.entry;
    program_free(&program);
}

static void run_to_halt(struct i8085 *cpu, const char *source)
{
    for (start(cpu, source); !cpu->halted;)
        i8085_step(cpu);
}

static Z80EX_BYTE z80_read(Z80EX_CONTEXT *z80, Z80EX_WORD address, int m1, void *data)
{
    (void)z80, (void)m1, (void)data;
    return theirs[address];
}

static void z80_write(Z80EX_CONTEXT *z80, Z80EX_WORD address, Z80EX_BYTE value, void *data)
{
    (void)z80, (void)data;
    theirs[address] = value;
}

/* A Z80 has overflow in place of parity after arithmetic, and its own rules for the half carry. */
static unsigned shared_flags(uint8_t code)
{
    bool alu = (code & 0xC0) == 0x80 || (code & 0xC7) == 0xC6;
    unsigned operation = code >> 3 & 7, always = FLAG_S | FLAG_Z | FLAG_CY;

    if (code == 0x27 || (alu && operation >= 4 && operation <= 6))
        return always | FLAG_P | FLAG_AC;
    if ((alu && operation < 2) || (code & 0xC7) == 0x04)
        return always | FLAG_AC;
    return alu || (code & 0xC7) == 0x05 ? always : always | FLAG_P;
}

static void compare_one(struct i8085 *cpu, Z80EX_CONTEXT *z80, uint8_t code, struct random *random)
{
    static const Z80_REG_T pairs[] = {regBC, regDE, regHL, regSP};

    for (int i = 0; i < 8; i++)
        cpu->r[i] = (uint8_t)random_next(random);
    cpu->r[REG_F] &= 0xFD; /* the Z80's subtract flag would change DAA */
    cpu->sp = (uint16_t)random_next(random);
    cpu->pc = (uint16_t)random_next(random);
    ours[cpu->pc] = theirs[cpu->pc] = code;
    for (enum i8085_pair pair = PAIR_B; pair <= PAIR_SP; pair++)
        z80ex_set_reg(z80, pairs[pair], i8085_pair(cpu, pair));
    z80ex_set_reg(z80, regAF, (Z80EX_WORD)(cpu->r[REG_A] << 8 | cpu->r[REG_F]));
    z80ex_set_reg(z80, regPC, cpu->pc);
    i8085_step(cpu);
    z80ex_step(z80);
    for (enum i8085_pair pair = PAIR_B; pair <= PAIR_SP; pair++)
        assert_int_equal(i8085_pair(cpu, pair), z80ex_get_reg(z80, pairs[pair]));
    assert_int_equal(cpu->pc, z80ex_get_reg(z80, regPC));
    if (((cpu->r[REG_A] << 8 | cpu->r[REG_F]) ^ z80ex_get_reg(z80, regAF)) &
        (0xFF00 | shared_flags(code)))
        fail_msg("%02X gives A=%02X F=%02X", code, cpu->r[REG_A], cpu->r[REG_F]);
}

static void instructions_agree_with_a_z80(void **state)
{
    Z80EX_CONTEXT *z80 =
        z80ex_create(z80_read, NULL, z80_write, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
    struct random random = {8085};
    struct i8085 cpu;
    int defined = 0;

    (void)state;
    start(&cpu, "");
    for (size_t i = 0; i < ADDRESS_SPACE; i++)
        ours[i] = theirs[i] = (uint8_t)random_next(&random);
    for (int code = 0; code < 256; code++) {
        const char *name = i8085_opcodes[code].name;
        defined += name != NULL;
        if (!name || strstr("RIM SIM IN OUT HLT", name))
            continue;
        for (int i = 0; i < 400; i++)
            compare_one(&cpu, z80, (uint8_t)code, &random);
        assert_memory_equal(ours, theirs, ADDRESS_SPACE);
    }
    assert_int_equal(defined, 246);
    z80ex_destroy(z80);
}

static void flags_and_cycles_are_the_8085_s_own(void **state)
{
    struct i8085 cpu;

    (void)state;
    run_to_halt(&cpu, "MVI A,3EH\nSUB A\nHLT");
    assert_int_equal(cpu.r[REG_F], FLAG_Z | FLAG_AC | FLAG_P);
    run_to_halt(&cpu, "MVI A,6CH\nMVI D,2EH\nADD D\nHLT");
    assert_int_equal(cpu.r[REG_F], FLAG_S | FLAG_AC | FLAG_P);
    run_to_halt(&cpu, "XRA A\nJNZ 0\nCNZ 0\nCZ SUB1\nPUSH B\nINX B\nHLT\nSUB1: RNZ\nRZ");
    assert_int_equal(cpu.cycles, 4 + 7 + 9 + 18 + 6 + 12 + 12 + 6 + 5);
}

static void masks_serial_pins_and_interrupts_work(void **state)
{
    struct i8085 cpu;

    (void)state;
    sid = true;
    run_to_halt(&cpu, "MVI A,0CBH\nSIM\nEI\nRIM\nHLT\nORG 3CH\nMVI B,75H\nHLT");
    assert_true(sod);
    assert_int_equal(cpu.r[REG_A], 0x8B);
    cpu.requests = RST_5_5;
    i8085_step(&cpu);
    assert_true(cpu.halted);
    cpu.requests |= RST_7_5;
    i8085_run(&cpu, &(int64_t){cpu.cycles + 100});
    assert_int_equal(cpu.r[REG_B], 0x75);
    assert_false(cpu.enabled);
}

static void skipping_idle_loops_changes_nothing(void **state)
{
    static const char *const loops[] = {
        "LXI D,300\nL: DCX D\nMOV A,D\nORA E\nJNZ L\nINR B\nJMP 2000H",
        "L: RIM\nRAL\nJNC 0\nIN 2\nRAR\nRC\nDCX B\nMOV A,C\nORA B\nJNZ L\nHLT",
        "L: IN 5\nANI 2\nJZ L",
        "L: DCX H\nMOV A,H\nORA L\nJZ 2000H\nJMP L",
        "L: DCX D\nMOV A,D\nORA E\nJP 2000H\nJMP L",
        "L: RIM\nRAL\nINR C\nJC L",
    };
    struct random random = {3};
    struct i8085 fast, slow;

    (void)state;
    sid = true;
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        start(&fast, loops[i]);
        slow = fast;
        for (int64_t until = 0; until < 2000000; until += random_below(&random, 30000)) {
            i8085_run(&fast, &until);
            while (slow.cycles < until)
                i8085_step(&slow);
            assert_int_equal(fast.cycles, slow.cycles);
            assert_int_equal(fast.pc, slow.pc);
            assert_memory_equal(fast.r, slow.r, sizeof fast.r);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(instructions_agree_with_a_z80),
        cmocka_unit_test(flags_and_cycles_are_the_8085_s_own),
        cmocka_unit_test(masks_serial_pins_and_interrupts_work),
        cmocka_unit_test(skipping_idle_loops_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
