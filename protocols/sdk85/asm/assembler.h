/* 8085 source to bytes, symbols and a map of the lines. docs/assembler.md has the language. */
#ifndef PROTOCOLS_SDK85_ASM_ASSEMBLER_H
#define PROTOCOLS_SDK85_ASM_ASSEMBLER_H

#include "base/program.h"

/* Faults become remarks. */
void i8085_assemble_source(const struct program_source *source, struct program *program);

/* The same for our own texts, which include no file and leave no dialect to be guessed. */
static inline void i8085_assemble(const char *text, struct program *program)
{
    i8085_assemble_source(&(struct program_source){.text = text, .dialect = "plain"}, program);
}

/*
 * The value of an expression, which must be the whole text, over the symbols of `program` (which
 * may be NULL). A number with no suffix is decimal.
 */
bool i8085_evaluate(const struct program *program, const char *text, int32_t *value,
                    struct error *error);

#endif
