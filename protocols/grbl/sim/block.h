/* One line of G-code taken apart, as the simulated controller reads it. */
#ifndef PROTOCOLS_GRBL_SIM_BLOCK_H
#define PROTOCOLS_GRBL_SIM_BLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "protocols/grbl/wire.h"

/* A line may have one code of each group. */
enum group {
    GROUP_ONCE, /* codes that hold for their line only */
    GROUP_MOTION,
    GROUP_PLANE,
    GROUP_DISTANCE,
    GROUP_ARC_DISTANCE,
    GROUP_FEED_MODE,
    GROUP_UNITS,
    GROUP_CUTTER,
    GROUP_TOOL_LENGTH,
    GROUP_SYSTEM,
    GROUP_PATH,
    GROUP_FLOW,
    GROUP_SPINDLE,
    GROUP_COOLANT,
    GROUPS,
};

#define NO_CODE (-1)
#define WORD(letter) (1u << ((letter) - 'A'))
#define AXIS_WORDS (WORD('X') | WORD('Y') | WORD('Z'))

struct block {
    int codes[GROUPS];  /* or NO_CODE */
    enum group claimer; /* whose code takes the axis words; GROUPS if none does */
    uint32_t words;     /* WORD() of each letter with a value */
    float values['Z' - 'A' + 1];
};

/* `line` is in capitals, without blanks. */
enum grbl_error grbl_block_read(const char *line, struct block *block);

/* Moves *text past a number, read to the precision that the 8-bit processor has. */
bool grbl_block_number(const char **text, float *value);

/* What is left of a number that the controller keeps in one byte. */
int grbl_block_byte(float value);

#endif
