/* The CY525's commands: as people type them, and as the chip stores them. */
#ifndef PROTOCOLS_CY525_LANGUAGE_H
#define PROTOCOLS_CY525_LANGUAGE_H

#include "protocols/protocol.h"

#define CY_BUFFER_SIZE 60
#define CY_LABELS 5 /* A to E */
#define CY_LONGEST_INSTRUCTION 3
#define CY_TEXT_SIZE 16

enum cy_argument { CY_NO_ARGUMENT, CY_BYTE, CY_WORD, CY_TARGET, CY_COUNT_AND_TARGET };

struct cy_command {
    char letter;
    enum cy_argument argument;
    long min, max;
    int time_us; /* in command mode at 11 MHz */
};

struct cy_instruction {
    char letter; /* 0 for a line with no command */
    uint16_t value;
    uint8_t target; /* an address, or the letter of a label */
    char label;     /* that stands before it, or 0 */
    bool after_q;   /* Q ends no line, so "QX" is Q and then X */
};

/* For help and completion. */
extern const struct action cy_language[];

/* NULL if there is none. */
const struct cy_command *cy_find_command(int letter);

static inline bool cy_is_label(int target)
{
    return target >= 'A' && target < 'A' + CY_LABELS;
}

/* Whether its letter is one of `letters`. */
bool cy_is(const struct cy_instruction *instruction, const char *letters);

/* Takes either case, loose blanks and a comment, and checks the ranges. */
bool cy_parse(const char *line, struct cy_instruction *instruction, struct error *error);

/* As the chip wants it, without the carriage return: "A$L 3,B". */
void cy_format(const struct cy_instruction *instruction, char text[CY_TEXT_SIZE]);

/* The line as the chip wants it. */
void cy_add_line(struct buffer *text, const struct cy_instruction *instruction);

/* To and from the stored form. Both return its size; cy_decode() 0 for no whole instruction. */
size_t cy_encode(const struct cy_instruction *instruction, uint8_t *bytes);
size_t cy_decode(const uint8_t *bytes, size_t size, struct cy_instruction *instruction);

bool cy_check_range(const struct cy_instruction *instruction, struct error *error);

#endif
