/* 8085 assembly in Intel's notation, to bytes and back. */
#ifndef PROTOCOLS_SDK85_I8085_ASSEMBLY_H
#define PROTOCOLS_SDK85_I8085_ASSEMBLY_H

#include "base/program.h"
#include "protocols/sdk85/i8085/symbols.h"

#define INSTRUCTION_TEXT_SIZE 20

/* Faults become remarks. `symbols` starts from {0}, and the caller frees it. */
void i8085_assemble(const char *source, struct program *program, struct symbols *symbols);

/* Returns the size of the first instruction. One that is undefined or cut off is a DB. */
size_t i8085_instruction_text(const uint8_t *bytes, size_t size, char text[INSTRUCTION_TEXT_SIZE]);

void i8085_disassemble(const struct program *program, struct buffer *source);

#endif
