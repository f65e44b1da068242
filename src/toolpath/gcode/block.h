/* One line's codes and words, before they are given a meaning. */
#ifndef TOOLPATH_GCODE_BLOCK_H
#define TOOLPATH_GCODE_BLOCK_H

#include "toolpath/gcode/parameters.h"

#define WORD(letter) (1u << ((letter) - 'A'))
#define AXIS_WORDS (WORD('X') | WORD('Y') | WORD('Z'))

struct block {
    int codes[GROUP_COUNT];
    uint32_t given;   /* a WORD() for each letter but G and M */
    uint32_t guessed; /* and for each whose value is a guess */
    uint32_t used;    /* and for each that has been given its meaning */
    double values['Z' - 'A' + 1];
};

static inline bool block_has(const struct block *block, char letter)
{
    return block->given & WORD(letter);
}

/* The word's value, or 0 if it is not there. Marks the word as used. */
static inline double block_take(struct block *block, char letter)
{
    block->used |= WORD(letter);
    return block_has(block, letter) ? block->values[letter - 'A'] : 0;
}

/* Reads stripped code, refuses codes that are not supported, and makes the line's assignments. */
bool block_read(const char *code, struct parameters *parameters, struct block *block,
                struct error *error);

#endif
