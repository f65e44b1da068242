/* Reads the words and expressions of one line of 8085 assembly. */
#ifndef PROTOCOLS_SDK85_I8085_EXPRESSION_H
#define PROTOCOLS_SDK85_I8085_EXPRESSION_H

#include "base/buffer.h"
#include "protocols/sdk85/i8085/symbols.h"

struct asm_reader {
    const char *at;
    const struct symbols *symbols;
    uint32_t here; /* the value of $ */
    bool failed;   /* `error` has the first cause; reading goes on, with 0 for what is unknown */
    struct error error;
    int depth;
};

void asm_fail(struct asm_reader *reader, const char *format, ...) PRINTF_LIKE(2, 3);

/* These skip blanks first, and read nothing if they return false. */
bool asm_at_end(struct asm_reader *reader);
bool asm_accept(struct asm_reader *reader, char mark);
bool asm_name(struct asm_reader *reader, char name[NAME_SIZE]);

/* Text in single or double quotes, in which a doubled quote stands for itself. */
bool asm_string(struct asm_reader *reader, struct buffer *text);

int32_t asm_expression(struct asm_reader *reader);

#endif
