#include "protocols/sdk85/i8085/opcodes.h"

// clang-format off
/* Eight codes in a row that differ in their last operand. M is the byte that HL points to. */
#define BY_REGISTER(name, first, cycles, m_name, m_registers, m_cycles) \
    {name, first "B", 0, cycles, 0}, {name, first "C", 0, cycles, 0}, \
    {name, first "D", 0, cycles, 0}, {name, first "E", 0, cycles, 0}, \
    {name, first "H", 0, cycles, 0}, {name, first "L", 0, cycles, 0}, \
    {m_name, m_registers, 0, m_cycles, 0}, {name, first "A", 0, cycles, 0}
#define MOVES(to) BY_REGISTER("MOV", to ",", 4, "MOV", to ",M", 7)
#define ARITHMETIC(name) BY_REGISTER(name, "", 4, name, "M", 7)

const struct opcode i8085_opcodes[256] = {
    [0x00] = {"NOP", "", 0, 4, 0},    [0x01] = {"LXI", "B", 2, 10, 0},
    [0x02] = {"STAX", "B", 0, 7, 0},  [0x03] = {"INX", "B", 0, 6, 0},
    [0x04] = {"INR", "B", 0, 4, 0},   [0x05] = {"DCR", "B", 0, 4, 0},
    [0x06] = {"MVI", "B", 1, 7, 0},   [0x07] = {"RLC", "", 0, 4, 0},
    [0x09] = {"DAD", "B", 0, 10, 0},  [0x0A] = {"LDAX", "B", 0, 7, 0},
    [0x0B] = {"DCX", "B", 0, 6, 0},   [0x0C] = {"INR", "C", 0, 4, 0},
    [0x0D] = {"DCR", "C", 0, 4, 0},   [0x0E] = {"MVI", "C", 1, 7, 0},
    [0x0F] = {"RRC", "", 0, 4, 0},    [0x11] = {"LXI", "D", 2, 10, 0},
    [0x12] = {"STAX", "D", 0, 7, 0},  [0x13] = {"INX", "D", 0, 6, 0},
    [0x14] = {"INR", "D", 0, 4, 0},   [0x15] = {"DCR", "D", 0, 4, 0},
    [0x16] = {"MVI", "D", 1, 7, 0},   [0x17] = {"RAL", "", 0, 4, 0},
    [0x19] = {"DAD", "D", 0, 10, 0},  [0x1A] = {"LDAX", "D", 0, 7, 0},
    [0x1B] = {"DCX", "D", 0, 6, 0},   [0x1C] = {"INR", "E", 0, 4, 0},
    [0x1D] = {"DCR", "E", 0, 4, 0},   [0x1E] = {"MVI", "E", 1, 7, 0},
    [0x1F] = {"RAR", "", 0, 4, 0},    [0x20] = {"RIM", "", 0, 4, 0},
    [0x21] = {"LXI", "H", 2, 10, 0},  [0x22] = {"SHLD", "", 2, 16, 0},
    [0x23] = {"INX", "H", 0, 6, 0},   [0x24] = {"INR", "H", 0, 4, 0},
    [0x25] = {"DCR", "H", 0, 4, 0},   [0x26] = {"MVI", "H", 1, 7, 0},
    [0x27] = {"DAA", "", 0, 4, 0},    [0x29] = {"DAD", "H", 0, 10, 0},
    [0x2A] = {"LHLD", "", 2, 16, 0},  [0x2B] = {"DCX", "H", 0, 6, 0},
    [0x2C] = {"INR", "L", 0, 4, 0},   [0x2D] = {"DCR", "L", 0, 4, 0},
    [0x2E] = {"MVI", "L", 1, 7, 0},   [0x2F] = {"CMA", "", 0, 4, 0},
    [0x30] = {"SIM", "", 0, 4, 0},    [0x31] = {"LXI", "SP", 2, 10, 0},
    [0x32] = {"STA", "", 2, 13, 0},   [0x33] = {"INX", "SP", 0, 6, 0},
    [0x34] = {"INR", "M", 0, 10, 0},  [0x35] = {"DCR", "M", 0, 10, 0},
    [0x36] = {"MVI", "M", 1, 10, 0},  [0x37] = {"STC", "", 0, 4, 0},
    [0x39] = {"DAD", "SP", 0, 10, 0}, [0x3A] = {"LDA", "", 2, 13, 0},
    [0x3B] = {"DCX", "SP", 0, 6, 0},  [0x3C] = {"INR", "A", 0, 4, 0},
    [0x3D] = {"DCR", "A", 0, 4, 0},   [0x3E] = {"MVI", "A", 1, 7, 0},
    [0x3F] = {"CMC", "", 0, 4, 0},

    [0x40] = MOVES("B"), MOVES("C"), MOVES("D"), MOVES("E"), MOVES("H"), MOVES("L"),
    [0x70] = BY_REGISTER("MOV", "M,", 7, "HLT", "", 5), MOVES("A"),
    [0x80] = ARITHMETIC("ADD"), ARITHMETIC("ADC"), ARITHMETIC("SUB"), ARITHMETIC("SBB"),
    [0xA0] = ARITHMETIC("ANA"), ARITHMETIC("XRA"), ARITHMETIC("ORA"), ARITHMETIC("CMP"),

    [0xC0] = {"RNZ", "", 0, 6, 6},    [0xC1] = {"POP", "B", 0, 10, 0},
    [0xC2] = {"JNZ", "", 2, 7, 3},    [0xC3] = {"JMP", "", 2, 10, 0},
    [0xC4] = {"CNZ", "", 2, 9, 9},    [0xC5] = {"PUSH", "B", 0, 12, 0},
    [0xC6] = {"ADI", "", 1, 7, 0},    [0xC7] = {"RST", "0", 0, 12, 0},
    [0xC8] = {"RZ", "", 0, 6, 6},     [0xC9] = {"RET", "", 0, 10, 0},
    [0xCA] = {"JZ", "", 2, 7, 3},     [0xCC] = {"CZ", "", 2, 9, 9},
    [0xCD] = {"CALL", "", 2, 18, 0},  [0xCE] = {"ACI", "", 1, 7, 0},
    [0xCF] = {"RST", "1", 0, 12, 0},  [0xD0] = {"RNC", "", 0, 6, 6},
    [0xD1] = {"POP", "D", 0, 10, 0},  [0xD2] = {"JNC", "", 2, 7, 3},
    [0xD3] = {"OUT", "", 1, 10, 0},   [0xD4] = {"CNC", "", 2, 9, 9},
    [0xD5] = {"PUSH", "D", 0, 12, 0}, [0xD6] = {"SUI", "", 1, 7, 0},
    [0xD7] = {"RST", "2", 0, 12, 0},  [0xD8] = {"RC", "", 0, 6, 6},
    [0xDA] = {"JC", "", 2, 7, 3},     [0xDB] = {"IN", "", 1, 10, 0},
    [0xDC] = {"CC", "", 2, 9, 9},     [0xDE] = {"SBI", "", 1, 7, 0},
    [0xDF] = {"RST", "3", 0, 12, 0},  [0xE0] = {"RPO", "", 0, 6, 6},
    [0xE1] = {"POP", "H", 0, 10, 0},  [0xE2] = {"JPO", "", 2, 7, 3},
    [0xE3] = {"XTHL", "", 0, 16, 0},  [0xE4] = {"CPO", "", 2, 9, 9},
    [0xE5] = {"PUSH", "H", 0, 12, 0}, [0xE6] = {"ANI", "", 1, 7, 0},
    [0xE7] = {"RST", "4", 0, 12, 0},  [0xE8] = {"RPE", "", 0, 6, 6},
    [0xE9] = {"PCHL", "", 0, 6, 0},   [0xEA] = {"JPE", "", 2, 7, 3},
    [0xEB] = {"XCHG", "", 0, 4, 0},   [0xEC] = {"CPE", "", 2, 9, 9},
    [0xEE] = {"XRI", "", 1, 7, 0},    [0xEF] = {"RST", "5", 0, 12, 0},
    [0xF0] = {"RP", "", 0, 6, 6},     [0xF1] = {"POP", "PSW", 0, 10, 0},
    [0xF2] = {"JP", "", 2, 7, 3},     [0xF3] = {"DI", "", 0, 4, 0},
    [0xF4] = {"CP", "", 2, 9, 9},     [0xF5] = {"PUSH", "PSW", 0, 12, 0},
    [0xF6] = {"ORI", "", 1, 7, 0},    [0xF7] = {"RST", "6", 0, 12, 0},
    [0xF8] = {"RM", "", 0, 6, 6},     [0xF9] = {"SPHL", "", 0, 6, 0},
    [0xFA] = {"JM", "", 2, 7, 3},     [0xFB] = {"EI", "", 0, 4, 0},
    [0xFC] = {"CM", "", 2, 9, 9},     [0xFE] = {"CPI", "", 1, 7, 0},
    [0xFF] = {"RST", "7", 0, 12, 0},
};
// clang-format on
