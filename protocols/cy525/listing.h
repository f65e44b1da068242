/* A program as the chip's buffer holds it, built up one instruction at a time. */
#ifndef PROTOCOLS_CY525_LISTING_H
#define PROTOCOLS_CY525_LISTING_H

#include "protocols/cy525/language.h"

#define CY_SAFE_SIZE 48 /* the buffer's size in parts of the manual */
#define CY_SIZE_WARNING "over 48 bytes: the buffer holds 60, but parts of the manual say 48"

/* Start from {0}. The bytes after `size` are 0, which is the command that ends a program. */
struct cy_listing {
    uint8_t bytes[CY_BUFFER_SIZE];
    size_t size;
    uint8_t labels[CY_LABELS]; /* the address plus 1; 0 if there is no such label */
    int lines[CY_BUFFER_SIZE]; /* of the source, by address; 0 if it has none */
};

/* How far a program has got. Start from {.at = its entry}. */
struct cy_cursor {
    size_t at;
    unsigned loops; /* the passes that the loop has yet to begin; 0 outside one */
};

/* A refused instruction changes nothing. */
bool cy_listing_add(struct cy_listing *listing, const struct cy_instruction *instruction,
                    struct error *error);

/* Turns labels into addresses and checks each jump. A failure changes nothing but `*fault`. */
bool cy_listing_close(struct cy_listing *listing, size_t *fault, struct error *error);

/* Turns a label into its address, and checks that an instruction starts there. */
bool cy_listing_resolve(const struct cy_listing *listing, uint8_t *target, struct error *error);

/* A closed listing from bytes of unknown origin. */
bool cy_listing_read(struct cy_listing *listing, const uint8_t *bytes, size_t size,
                     struct error *error);
bool cy_listing_from_program(struct cy_listing *listing, const struct program *program,
                             struct error *error);

/* Takes the instruction at `*address` and moves on. False at the end. */
bool cy_listing_next(const struct cy_listing *listing, size_t *address,
                     struct cy_instruction *instruction);

/* The same, but it follows jumps, and a 0 is the end too. The listing is closed. */
bool cy_listing_run(const struct cy_listing *listing, struct cy_cursor *cursor, bool dowhile_low,
                    struct cy_instruction *instruction);

/* Without a source, a program has one instruction a line, as when it is uploaded. */
int cy_listing_line(const struct cy_listing *listing, size_t address);

/* The address of this line's instruction, or of the next line's that has one; else `size`. */
size_t cy_listing_address(const struct cy_listing *listing, int line);

/*
 * Puts `count` instructions in place of the one at `address`, or after the last. Jumps keep to the
 * instructions that they led to. A failure changes nothing.
 */
bool cy_listing_patch(struct cy_listing *listing, size_t address,
                      const struct cy_instruction *instructions, size_t count, struct error *error);

bool cy_listing_uses(const struct cy_listing *listing, const char *letters);

/* With a closing 0 where there is room, so that it cannot run on into an older program. */
size_t cy_listing_stored_size(const struct cy_listing *listing);

/* Adds it as the lines that are typed between E and Q, with that closing 0. */
void cy_listing_add_lines(const struct cy_listing *listing, struct buffer *text);

/* Whether it fills the buffer, so that no closing 0 fits, and can run past its last byte. */
bool cy_listing_falls_off(const struct cy_listing *listing);

#endif
