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

bool cy_listing_run(const struct cy_listing *listing, struct cy_cursor *cursor, bool dowhile_low,
                    struct cy_instruction *instruction)
{
    if (!cy_listing_next(listing, &cursor->at, instruction) || instruction->letter == '0')
        return false;
    if (instruction->letter == 'L')
        cursor->loops = (cursor->loops ? cursor->loops : instruction->value) - 1;
    if (instruction->letter == 'I')
        cursor->at = listing->size;
    else if (cy_is(instruction, "JX") || (instruction->letter == 'L' && cursor->loops) ||
             (instruction->letter == 'T' && dowhile_low))
        cursor->at = instruction->target;
    return true;
}

int cy_listing_line(const struct cy_listing *listing, size_t address)
{
    struct cy_instruction instruction;
    int line = 1;

    if (address < listing->size && listing->lines[address])
        return listing->lines[address];
    for (size_t at = 0; at < address && cy_listing_next(listing, &at, &instruction);)
        line++;
    return line;
}

size_t cy_listing_address(const struct cy_listing *listing, int line)
{
    struct cy_instruction instruction;
    size_t at = 0;

    while (cy_listing_line(listing, at) < line && cy_listing_next(listing, &at, &instruction))
        continue;
    return at;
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

void cy_listing_add_lines(const struct cy_listing *listing, struct buffer *text)
{
    struct cy_instruction instruction;

    for (size_t at = 0; cy_listing_next(listing, &at, &instruction);)
        cy_add_line(text, &instruction);
    if (listing->size < CY_BUFFER_SIZE)
        buffer_add_text(text, "0\r");
}

bool cy_listing_falls_off(const struct cy_listing *listing)
{
    struct cy_instruction last = {0};

    for (size_t at = 0; cy_listing_next(listing, &at, &last);)
        continue;
    return listing->size == CY_BUFFER_SIZE && !cy_is(&last, "0IJX");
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

/* A jump that leads past `address` moves by `shift`. */
static bool add_shifted(struct cy_listing *listing, struct cy_instruction instruction,
                        size_t address, int shift, struct error *error)
{
    if (cy_is(&instruction, "JLT") && !cy_is_label(instruction.target) &&
        instruction.target > address)
        instruction.target = (uint8_t)CLAMP(instruction.target + shift, 0, CY_BUFFER_SIZE);
    return cy_listing_add(listing, &instruction, error);
}

bool cy_listing_patch(struct cy_listing *listing, size_t address,
                      const struct cy_instruction *instructions, size_t count, struct error *error)
{
    struct cy_listing patched = {0};
    struct cy_instruction old;
    uint8_t start = (uint8_t)MIN_OF(address, CY_BUFFER_SIZE), code[CY_LONGEST_INSTRUCTION];
    size_t end = address, fault;

    if (!cy_listing_resolve(listing, &start, error))
        return false;
    cy_listing_next(listing, &end, &old);

    int shift = (int)address - (int)end;
    for (size_t i = 0; i < count; i++)
        shift += (int)cy_encode(&instructions[i], code);
    for (size_t label = 0; label < CY_LABELS; label++) {
        int at = listing->labels[label];
        patched.labels[label] = (uint8_t)(at > (int)address + 1 ? at + shift : at);
    }
    for (size_t at = 0; at < address && cy_listing_next(listing, &at, &old);)
        if (!add_shifted(&patched, old, address, shift, error))
            return false;
    for (size_t i = 0; i < count; i++)
        if (!add_shifted(&patched, instructions[i], address, shift, error))
            return false;
    for (size_t at = end; cy_listing_next(listing, &at, &old);)
        if (!add_shifted(&patched, old, address, shift, error))
            return false;
    if (!cy_listing_close(&patched, &fault, error))
        return false;
    *listing = patched;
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
    if (!cy_listing_read(listing, program->blocks[0].bytes.data, program->blocks[0].bytes.size,
                         error))
        return false;
    for (size_t i = 0; i < program->line_count; i++)
        if (program->lines[i].address < CY_BUFFER_SIZE)
            listing->lines[program->lines[i].address] = program->lines[i].line;
    return true;
}
