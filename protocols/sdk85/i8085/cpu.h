/* An Intel 8085: every documented instruction, with its cycle count, SID, SOD and interrupts. */
#ifndef PROTOCOLS_SDK85_I8085_CPU_H
#define PROTOCOLS_SDK85_I8085_CPU_H

#include "protocols/sdk85/i8085/opcodes.h"

/* As the opcodes number them. The flags sit where they have M. */
enum i8085_register { REG_B, REG_C, REG_D, REG_E, REG_H, REG_L, REG_F, REG_A };
enum i8085_pair { PAIR_B, PAIR_D, PAIR_H, PAIR_SP };

/* The bits of the masks, and of the requests. */
enum i8085_interrupt { RST_5_5 = 1, RST_6_5 = 2, RST_7_5 = 4 };

struct i8085;

struct i8085_pins {
    uint8_t (*in)(struct i8085 *cpu, uint8_t port);
    void (*out)(struct i8085 *cpu, uint8_t port, uint8_t value);
    bool (*sid)(struct i8085 *cpu);
    void (*sod)(struct i8085 *cpu, bool level);
    /* For the pages that have no RAM to write to: a device in the memory's space. */
    uint8_t (*load)(struct i8085 *cpu, uint16_t address);
    void (*store)(struct i8085 *cpu, uint16_t address, uint8_t value);
};

struct i8085 {
    uint8_t r[8];
    uint16_t sp, pc;
    uint8_t masks, requests; /* a request stays until it is served */
    bool enabled;            /* interrupts */
    bool halted;             /* by HLT, or by a code that Intel left undefined */
    int64_t cycles;
    int64_t enabled_at; /* when the last EI ended: one more instruction runs first */

    /* Set by the board. For each 256 bytes, where they are read and where they are written. */
    const uint8_t *read_pages[256];
    uint8_t *write_pages[256];
    const struct i8085_pins *pins;
    void *board;
};

void i8085_reset(struct i8085 *cpu);

/* The interrupt that no mask or DI holds off. */
void i8085_trap(struct i8085 *cpu);

/* Runs one instruction, or takes an interrupt. A halted processor spends one cycle. */
void i8085_step(struct i8085 *cpu);

uint16_t i8085_pair(const struct i8085 *cpu, enum i8085_pair pair);
void i8085_set_pair(struct i8085 *cpu, enum i8085_pair pair, unsigned value);

static inline uint8_t i8085_read(const struct i8085 *cpu, unsigned address)
{
    return cpu->read_pages[address >> 8 & 0xFF][address & 0xFF];
}

/* Whether an interrupt is asked for, and would be taken. */
static inline bool i8085_interrupted(const struct i8085 *cpu)
{
    return cpu->enabled && cpu->requests & ~cpu->masks;
}

#endif
