#include "protocols/cy525/language.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define BLANKS " \t\r\n"

/* Letter, argument, its range, time, name, usage, help. */
// clang-format off
#define COMMANDS(X) \
    X('A', CY_WORD, 0, 65535, 375, "A", "POSITION", "call this position POSITION") \
    X('B', CY_NO_ARGUMENT, 0, 0, 375, "B", "", "set the Control output high") \
    X('C', CY_NO_ARGUMENT, 0, 0, 375, "C", "", "set the Control output low") \
    X('D', CY_WORD, 1, 65535, 100, "D", "MS", "wait MS milliseconds") \
    X('E', CY_NO_ARGUMENT, 0, 0, 400, "E", "", "store what follows as the program, up to Q") \
    X('F', CY_BYTE, 0, 127, 240, "F", "RATE", "the rate at which a move starts and ends") \
    X('G', CY_NO_ARGUMENT, 0, 0, 660, "G", "", "take N steps") \
    X('H', CY_NO_ARGUMENT, 0, 0, 375, "H", "", "the next G or P steps until it is stopped") \
    X('I', CY_NO_ARGUMENT, 0, 0, 375, "I", "", "erase the program, switch the coils off") \
    X('J', CY_TARGET, 0, 0, 100, "J", "TARGET", "run from a byte number, or a label A to E") \
    X('L', CY_COUNT_AND_TARGET, 1, 255, 150, "L", "COUNT,TARGET", "loop: COUNT passes in all") \
    X('N', CY_WORD, 0, 65535, 180, "N", "STEPS", "the number of steps for G") \
    X('O', CY_BYTE, 0, 255, 80, "O", "PATTERN", "coil pattern 0 to 3; more switches them off") \
    X('P', CY_WORD, 0, 65535, 550, "P", "POSITION", "step to POSITION") \
    X('Q', CY_NO_ARGUMENT, 0, 0, 175, "Q", "", "end the entry of a program") \
    X('R', CY_BYTE, 0, 127, 80, "R", "RATE", "the top rate; 3 to 40 are hundreds of steps/s") \
    X('S', CY_BYTE, 1, 255, 80, "S", "SLOPE", "the ramp: 1 is gentle, 255 the steepest") \
    X('T', CY_TARGET, 0, 0, 380, "T", "TARGET", "jump while the Dowhile input is low") \
    X('U', CY_NO_ARGUMENT, 0, 0, 380, "U", "", "wait until the Wait input is low") \
    X('V', CY_BYTE, 0, 3, 125, "V", "GROUP", "read 0 position, 1 program, 2 flags, 3 registers") \
    X('W', CY_NO_ARGUMENT, 0, 0, 380, "W", "", "wait until the Wait input is high") \
    X('X', CY_NO_ARGUMENT, 0, 0, 380, "X", "", "run the program from its start") \
    X('Z', CY_BYTE, 1, 255, 180, "Z", "DIVISOR", "make the ramp DIVISOR times as long") \
    X('+', CY_NO_ARGUMENT, 0, 0, 380, "+", "", "G steps clockwise") \
    X('-', CY_NO_ARGUMENT, 0, 0, 380, "-", "", "G steps anticlockwise") \
    X('0', CY_NO_ARGUMENT, 0, 0, 600, "0", "", "end the program")
// clang-format on

#define AS_COMMAND(letter, argument, min, max, time, ...) {letter, argument, min, max, time},
#define AS_HELP(letter, argument, min, max, time, ...) {__VA_ARGS__},

static const struct cy_command commands[] = {COMMANDS(AS_COMMAND)};
const struct action cy_language[] = {COMMANDS(AS_HELP){0}};

const struct cy_command *cy_find_command(int letter)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (commands[i].letter == letter)
            return &commands[i];
    return NULL;
}

bool cy_is(const struct cy_instruction *instruction, const char *letters)
{
    return instruction->letter && strchr(letters, instruction->letter);
}

static bool has_value(const struct cy_command *command)
{
    return command->argument != CY_NO_ARGUMENT && command->argument != CY_TARGET;
}

static bool has_target(const struct cy_command *command)
{
    return command->argument >= CY_TARGET;
}

static bool refuse_value(const struct cy_command *command, struct error *error)
{
    return error_set(error, "%c needs a whole number in the range %ld to %ld", command->letter,
                     command->min, command->max);
}

static bool refuse_target(const struct cy_command *command, struct error *error)
{
    return error_set(error, "%c needs a label from A to E, or a byte number in the range 0 to %d",
                     command->letter, CY_BUFFER_SIZE - 1);
}

bool cy_check_range(const struct cy_instruction *instruction, struct error *error)
{
    const struct cy_command *command = cy_find_command(instruction->letter);

    if (instruction->value < command->min || instruction->value > command->max)
        return refuse_value(command, error);
    return instruction->target < CY_BUFFER_SIZE || cy_is_label(instruction->target) ||
           refuse_target(command, error);
}

/* The character at the cursor in upper case, after any blanks; 0 at the end or a comment. */
static char peek(const char **at)
{
    *at += strspn(*at, BLANKS);
    return **at == ';' || **at == '#' ? 0 : (char)toupper((unsigned char)**at);
}

/* -1 if there is none. */
static long read_number(const char **at)
{
    long value = isdigit((unsigned char)peek(at)) ? 0 : -1;

    for (; isdigit((unsigned char)**at); ++*at)
        value = MIN_OF(value * 10 + (**at - '0'), 10 * UINT16_MAX);
    return value;
}

static bool read_target(const char **at, const struct cy_command *command, uint8_t *target,
                        struct error *error)
{
    char first = peek(at);

    if (isupper((unsigned char)first) && !cy_is_label(first))
        return error_set(error, "unknown label %c: the labels are A to E", first);
    if (cy_is_label(first)) {
        ++*at;
        *target = (uint8_t)first;
        return true;
    }
    long address = read_number(at);
    *target = (uint8_t)address;
    return (address >= 0 && address < CY_BUFFER_SIZE) || refuse_target(command, error);
}

static bool read_arguments(const char **at, struct cy_instruction *instruction, struct error *error)
{
    const struct cy_command *command = cy_find_command(instruction->letter);

    if (has_value(command)) {
        long value = read_number(at);
        if (value < command->min || value > command->max)
            return refuse_value(command, error);
        instruction->value = (uint16_t)value;
    }
    if (command->argument == CY_COUNT_AND_TARGET && peek(at) == ',')
        ++*at;
    if (has_target(command) && !read_target(at, command, &instruction->target, error))
        return false;
    if (!peek(at))
        return true;
    if (command->argument == CY_NO_ARGUMENT)
        return error_set(error, "%c takes no argument, and a line holds one command",
                         command->letter);
    return error_set(error, "\"%.20s\" is left over after the argument of %c", *at,
                     command->letter);
}

/* The manual prints the command 0 with a stroke. */
static char read_letter(const char **at)
{
    char letter = peek(at);

    if (text_starts_with(*at, "\u00D8") || text_starts_with(*at, "\u00F8")) {
        *at += strlen("\u00D8");
        return '0';
    }
    ++*at;
    return letter;
}

bool cy_parse(const char *line, struct cy_instruction *instruction, struct error *error)
{
    const char *at = line;

    *instruction = (struct cy_instruction){.after_q = peek(&at) == 'Q'};
    at += instruction->after_q;
    if (peek(&at) && at[1] == '$') {
        instruction->label = peek(&at);
        if (!cy_is_label(instruction->label))
            return error_set(error, "unknown label %.2s: the labels are A$ to E$", at);
        at += 2;
    }
    if (!peek(&at))
        return true;
    instruction->letter = read_letter(&at);
    if (!cy_find_command(instruction->letter) || instruction->letter == 'Q')
        return error_set(error, "\"%.20s\" is not a CY525 command", line + strspn(line, BLANKS));
    return read_arguments(&at, instruction, error);
}

void cy_format(const struct cy_instruction *instruction, char text[CY_TEXT_SIZE])
{
    const struct cy_command *command = cy_find_command(instruction->letter);
    char label[3] = {instruction->label, '$'}, value[8] = "", target[8] = "";

    if (has_value(command))
        snprintf(value, sizeof value, " %d", instruction->value);
    if (has_target(command))
        snprintf(target, sizeof target, cy_is_label(instruction->target) ? "%c%c" : "%c%d",
                 has_value(command) ? ',' : ' ', instruction->target);
    snprintf(text, CY_TEXT_SIZE, "%s%c%s%s", label, instruction->letter, value, target);
}

void cy_add_line(struct buffer *text, const struct cy_instruction *instruction)
{
    char line[CY_TEXT_SIZE];

    cy_format(instruction, line);
    buffer_printf(text, "%s\r", line);
}

size_t cy_encode(const struct cy_instruction *instruction, uint8_t *bytes)
{
    const struct cy_command *command = cy_find_command(instruction->letter);
    size_t size = 0;

    bytes[size++] = instruction->letter == '0' ? 0 : (uint8_t)instruction->letter;
    if (has_value(command))
        bytes[size++] = (uint8_t)instruction->value;
    if (command->argument == CY_WORD)
        bytes[size++] = (uint8_t)(instruction->value >> 8);
    if (has_target(command))
        bytes[size++] = instruction->target;
    return size;
}

size_t cy_decode(const uint8_t *bytes, size_t size, struct cy_instruction *instruction)
{
    uint8_t code[CY_LONGEST_INSTRUCTION] = {0};
    size_t used = 1;

    *instruction = (struct cy_instruction){0};
    memcpy(code, bytes, MIN_OF(size, sizeof code));
    const struct cy_command *command = cy_find_command(code[0] ? code[0] : '0');
    if (!command || code[0] == '0')
        return 0;
    instruction->letter = command->letter;
    if (has_value(command))
        instruction->value = code[used++];
    if (command->argument == CY_WORD)
        instruction->value |= (uint16_t)(code[used++] << 8);
    if (has_target(command))
        instruction->target = code[used++];
    return used <= size ? used : 0;
}
