#include <stdio.h>

#include "protocols/sdk85/i8085/assembly.h"
#include "protocols/sdk85/i8085/opcodes.h"

/* A number must start with a digit. */
static const char *leading_zero(unsigned value, int digits)
{
    return value >> 4 * (digits - 1) > 9 ? "0" : "";
}

size_t i8085_instruction_text(const uint8_t *bytes, size_t size, char text[INSTRUCTION_TEXT_SIZE])
{
    const struct opcode *op = &i8085_opcodes[bytes[0]];

    if (!op->name || op->data >= size) {
        snprintf(text, INSTRUCTION_TEXT_SIZE, "DB %s%02XH", leading_zero(bytes[0], 2), bytes[0]);
        return 1;
    }
    if (!op->data) {
        snprintf(text, INSTRUCTION_TEXT_SIZE, "%s%s%s", op->name, op->registers[0] ? " " : "",
                 op->registers);
        return 1;
    }
    unsigned value = op->data == 1 ? bytes[1] : i8085_word(bytes + 1);
    int digits = 2 * op->data;
    snprintf(text, INSTRUCTION_TEXT_SIZE, "%s %s%s%s%0*XH", op->name, op->registers,
             op->registers[0] ? "," : "", leading_zero(value, digits), digits, value);
    return 1u + op->data;
}

static void add_directive(struct buffer *source, const char *name, uint32_t address)
{
    buffer_printf(source, "        %s %s%04XH\n", name, leading_zero(address, 4), address);
}

void i8085_disassemble(const struct program *program, struct buffer *source)
{
    for (size_t i = 0; i < program->block_count; i++) {
        const struct program_block *block = &program->blocks[i];
        add_directive(source, "ORG", block->address);
        for (size_t at = 0, size; at < block->bytes.size; at += size) {
            char text[INSTRUCTION_TEXT_SIZE];
            size = i8085_instruction_text(block->bytes.data + at, block->bytes.size - at, text);
            buffer_printf(source, "        %-16s; %04zX  ", text, block->address + at);
            buffer_add_hex(source, block->bytes.data + at, size);
            buffer_add_byte(source, '\n');
        }
    }
    if (program->block_count && program->entry > program->blocks[0].address)
        add_directive(source, "END", program->entry);
}
