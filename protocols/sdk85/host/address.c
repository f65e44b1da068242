#include "protocols/sdk85/host/address.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "protocols/sdk85/asm/assembler.h"
#include "protocols/sdk85/i8085/opcodes.h"

/* Of the word at `text`, or 1 for any other character. */
static size_t token_size(const char *text)
{
    size_t size = 0;

    while (isalnum((unsigned char)text[size]) || (text[size] && strchr("_?@$", text[size])))
        size++;
    return size ? size : 1;
}

/* Where the word is among HL, SP and PC, which $ stands for too; or -1. */
static int register_number(const char *word, size_t size)
{
    static const char *const names[] = {"HL", "SP", "PC"};

    for (int i = 0; i < 3; i++)
        if (size == 2 && strncasecmp(word, names[i], size) == 0)
            return i;
    return size == 1 && *word == '$' ? 2 : -1;
}

bool address_uses_registers(const char *text)
{
    for (; *text; text += token_size(text))
        if (register_number(text, token_size(text)) >= 0)
            return true;
    return false;
}

static void add_token(struct buffer *out, const char *word, size_t size,
                      const struct program *program, const struct address_registers *registers)
{
    int number = registers ? register_number(word, size) : -1;
    char name[5];

    text_copy(name, sizeof name, word);
    if (number >= 0)
        buffer_printf(out, "%d", (int32_t[]){registers->hl, registers->sp, registers->pc}[number]);
    else if (size == 4 && strspn(name, "0123456789ABCDEFabcdef") == size &&
             !(program && program_symbol(program, name)))
        buffer_printf(out, "0%sH", name);
    else
        buffer_add(out, word, size);
}

bool address_parse(const char *text, const struct program *program,
                   const struct address_registers *registers, int32_t *address, struct error *error)
{
    struct buffer expression = {0};
    int32_t result = 0;
    long value;

    if (!text_to_hex(text, &value) || (program && program_symbol(program, text))) {
        for (const char *at = text; *at; at += token_size(at))
            add_token(&expression, at, token_size(at), program, registers);

        bool ok = i8085_evaluate(program, buffer_text(&expression), &result, error);
        buffer_free(&expression);
        if (!ok) {
            error_prefix(error, "\"%.20s\" is not an address in hex, or made of labels: ", text);
            return false;
        }
        value = result;
    }
    if (value < 0 || value >= (long)ADDRESS_SPACE)
        return error_set(error, "\"%.20s\" is not an address in hex from 0 to FFFF", text);
    *address = (int32_t)value;
    return true;
}
