#include "protocols/cy525/listing.h"

#include <string.h>

#include "base/mem.h"

bool cy_listing_add(struct cy_listing *listing, const struct cy_instruction *instruction,
                    struct error *error)
{
    uint8_t code[CY_LONGEST_INSTRUCTION];
    size_t size = instruction->letter ? cy_encode(instruction, code) : 0;

    if (cy_is(instruction, "EVQ"))
        return error_set(error, "%c cannot be part of a program", instruction->letter);
    if (instruction->label && listing->labels[instruction->label - 'A'])
        return error_set(error, "the label %c$ is already in use", instruction->label);
    if (listing->size + size > CY_BUFFER_SIZE)
        return error_set(error, "the program needs %zu bytes by here, and the buffer holds %d",
                         listing->size + size, CY_BUFFER_SIZE);
    if (instruction->label)
        listing->labels[instruction->label - 'A'] = (uint8_t)(listing->size + 1);
    memcpy(listing->bytes + listing->size, code, size);
    listing->size += size;
    return true;
}

bool cy_listing_next(const struct cy_listing *listing, size_t *address,
                     struct cy_instruction *instruction)
{
    if (*address >= listing->size)
        return false;

    size_t size = cy_decode(listing->bytes + *address, listing->size - *address, instruction);
    *address += size;
    return size > 0;
}

bool cy_listing_uses(const struct cy_listing *listing, const char *letters)
{
    struct cy_instruction instruction;

    for (size_t at = 0; cy_listing_next(listing, &at, &instruction);)
        if (cy_is(&instruction, letters))
            return true;
    return false;
}

size_t cy_listing_stored_size(const struct cy_listing *listing)
{
    return MIN_OF(listing->size + 1, CY_BUFFER_SIZE);
}

bool cy_listing_falls_off(const struct cy_listing *listing)
{
    struct cy_instruction last = {0};

    for (size_t at = 0; cy_listing_next(listing, &at, &last);)
        continue;
    return !cy_is(&last, "0IJX");
}

bool cy_listing_resolve(const struct cy_listing *listing, uint8_t *target, struct error *error)
{
    struct cy_instruction instruction;
    size_t at = 0;

    if (cy_is_label(*target) && !listing->labels[*target - 'A'])
        return error_set(error, "unknown label %c: no line starts with %c$", *target, *target);
    if (cy_is_label(*target))
        *target = (uint8_t)(listing->labels[*target - 'A'] - 1);
    while (at < *target && cy_listing_next(listing, &at, &instruction))
        continue;
    if (*target >= cy_listing_stored_size(listing))
        return error_set(error, "byte %d is past the end of the program", *target);
    return at == *target || error_set(error, "byte %d is in the middle of a command", *target);
}

bool cy_listing_close(struct cy_listing *listing, size_t *fault, struct error *error)
{
    struct cy_listing closed = *listing;
    struct cy_instruction instruction;
    size_t last_loop_end = 0;

    for (size_t at = *fault = 0; cy_listing_next(listing, &at, &instruction); *fault = at) {
        if (!cy_is(&instruction, "JLT"))
            continue;
        uint8_t *target = &closed.bytes[at - 1];
        if (!cy_listing_resolve(listing, target, error))
            return false;
        if (instruction.letter != 'L')
            continue;
        if (*target < last_loop_end)
            return error_set(error, "this loop holds another, and the chip has one loop counter");
        last_loop_end = at;
    }
    *listing = closed;
    return true;
}

bool cy_listing_read(struct cy_listing *listing, const uint8_t *bytes, size_t size,
                     struct error *error)
{
    struct cy_instruction instruction;
    size_t fault;

    *listing = (struct cy_listing){0};
    while (listing->size < size) {
        if (!cy_decode(bytes + listing->size, size - listing->size, &instruction))
            return error_set(error, "byte %zu starts no whole CY525 command", listing->size);
        if (!cy_check_range(&instruction, error) || !cy_listing_add(listing, &instruction, error))
            return false;
    }
    return cy_listing_close(listing, &fault, error);
}

bool cy_listing_from_program(struct cy_listing *listing, const struct program *program,
                             struct error *error)
{
    const struct program_remark *fault = program ? program_first_error(program) : NULL;

    if (fault)
        return error_set(error, "%s", fault->text);
    if (!program || !program_size(program))
        return error_set(error, "the program is empty");
    if (program->block_count > 1 || program->blocks[0].address)
        return error_set(error, "a CY525 program starts at byte 0 and has no gaps");
    return cy_listing_read(listing, program->blocks[0].bytes.data, program->blocks[0].bytes.size,
                           error);
}
