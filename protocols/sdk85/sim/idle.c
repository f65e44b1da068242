/*
 * A loop is idle if it is a row of tests, each with a jump or return at its end:
 *
 *     RIM or IN, a rotation, and a jump on the carry
 *     RIM or IN, ORA A or ANI, and any jump
 *     DCX, MOV A with one half, ORA with the other, and a jump on zero (at most once)
 *
 * No test depends on what came before it, so while the inputs stay, each pass goes as the last did.
 */
#include "protocols/sdk85/sim/idle.h"

#include "base/mem.h"

#define LONGEST_LOOP 32
#define NO_COUNTER (-1)

enum { OP_DCX = 0x0B, OP_MOV_A = 0x78, OP_ORA = 0xB0, OP_ORA_A = 0xB7, OP_ANI = 0xE6 };
enum condition { ON_ZERO, ON_CARRY, ON_ANY };

struct loop {
    const struct i8085 *cpu;
    unsigned at;
    int64_t cycles; /* of a pass */
    int counter;    /* a register pair */
};

static uint8_t take(struct loop *loop)
{
    uint8_t code = i8085_read(loop->cpu, loop->at);

    loop->at += 1u + i8085_opcodes[code].data;
    loop->cycles += i8085_opcodes[code].cycles;
    return code;
}

static bool take_exit(struct loop *loop, enum condition condition)
{
    uint8_t code = take(loop);

    return i8085_opcodes[code].extra_cycles &&
           (condition == ON_ANY || (code >> 4 & 3) == condition);
}

static bool take_input_test(struct loop *loop)
{
    uint8_t code = take(loop);

    if ((code & 0xE7) == 0x07)
        return take_exit(loop, ON_CARRY);
    return (code == OP_ORA_A || code == OP_ANI) && take_exit(loop, ON_ANY);
}

static bool take_count_test(struct loop *loop, int pair)
{
    int moved = take(loop) - OP_MOV_A, other = take(loop) - OP_ORA;

    if (loop->counter != NO_COUNTER || pair == PAIR_SP)
        return false;
    loop->counter = pair;
    return moved >= 0 && moved / 2 == pair && other == (moved ^ 1) && take_exit(loop, ON_ZERO);
}

/* Reads from the loop's head up to its last jump, which is at `end`. */
static bool is_idle(struct loop *loop, unsigned end)
{
    while (loop->at <= end) {
        bool last = loop->at == end;
        uint8_t code = take(loop);
        if (last)
            return code == OP_JMP;
        if (code == OP_RIM || code == OP_IN ? !take_input_test(loop)
            : (code & 0xCF) == OP_DCX       ? !take_count_test(loop, code >> 4)
                                            : true)
            return false;
    }
    loop->cycles += i8085_opcodes[i8085_read(loop->cpu, end)].extra_cycles;
    return loop->at == end + LONGEST_INSTRUCTION;
}

/* The processor has just jumped back from `end`, `elapsed` cycles after it did so before. */
static bool skip(struct i8085 *cpu, unsigned end, int64_t elapsed, int64_t until)
{
    struct loop loop = {.cpu = cpu, .at = cpu->pc, .counter = NO_COUNTER};

    if (!is_idle(&loop, end) || loop.cycles != elapsed || i8085_interrupted(cpu))
        return false;

    /* One whole pass is left to run, which puts the accumulator and the flags right. */
    int64_t passes = MAX_OF((until - cpu->cycles) / loop.cycles - 1, 0);
    if (loop.counter != NO_COUNTER) {
        int64_t count = i8085_pair(cpu, (enum i8085_pair)loop.counter);
        passes = CLAMP(count - 1, 0, passes);
        i8085_set_pair(cpu, (enum i8085_pair)loop.counter, (unsigned)(count - passes));
    }
    cpu->cycles += passes * loop.cycles;
    return loop.counter == NO_COUNTER;
}

bool i8085_run(struct i8085 *cpu, const int64_t *until)
{
    unsigned last_end = ADDRESS_SPACE;
    int64_t last_cycles = 0;
    bool waits = false;

    while (cpu->cycles < *until) {
        unsigned from = cpu->pc;
        i8085_step(cpu);
        if (from - cpu->pc > LONGEST_LOOP)
            continue;
        if (cpu->halted && !i8085_interrupted(cpu)) {
            cpu->cycles = MAX_OF(cpu->cycles, *until);
            return true;
        }
        if (from == last_end)
            waits = skip(cpu, from, cpu->cycles - last_cycles, *until);
        last_end = from;
        last_cycles = cpu->cycles;
    }
    return waits;
}
