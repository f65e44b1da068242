/* The input as 8085 source, and as bytes: either must survive disassembly and assembly. */
#include <string.h>

#include "base/mem.h"
#include "formats/source_file.h"
#include "protocols/sdk85/asm/assembler.h"
#include "protocols/sdk85/i8085/assembly.h"

#define MOST_BYTES 0x1000

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void assemble(struct buffer *source, struct program *program)
{
    i8085_assemble(buffer_text(source), program);
    buffer_free(source);
}

/* Whatever file is asked for, it is this one. */
static bool include(const char *from, const char *name, struct buffer *path, struct buffer *text,
                    struct error *error)
{
    (void)from, (void)error;
    buffer_add_text(path, name);
    buffer_add_text(text, "TWICE MACRO P\n P\n P\n ENDM\nN SET 2\n");
    return true;
}

/* As a file, with a listing, in the dialect that its size picks; mostly by the evidence. */
static void assemble_file(const uint8_t *data, size_t size, struct program *program)
{
    static const char *const dialects[16] = {"plain", "intel", "cpm",  "m80",
                                             "asl",   "a85",   "tasm", "student"};
    struct buffer bytes = {0}, text = {0}, listing = {0};
    struct error error;

    buffer_add(&bytes, data, size);
    if (source_file_decode("x", &bytes, &text, &error))
        i8085_assemble_source(&(struct program_source){.text = buffer_text(&text),
                                                       .dialect = dialects[size % 16],
                                                       .include = include,
                                                       .quick = true,
                                                       .listing = &listing},
                              program);
    buffer_free(&bytes);
    buffer_free(&text);
    buffer_free(&listing);
}

static void check_round_trip(struct program *program)
{
    struct buffer source = {0};
    struct program again = {0};

    i8085_disassemble(program, &source);
    assemble(&source, &again);
    if (again.remark_count || again.block_count != program->block_count)
        abort();
    for (size_t i = 0; i < again.block_count; i++) {
        const struct program_block *a = &program->blocks[i], *b = &again.blocks[i];
        if (a->address != b->address || a->bytes.size != b->bytes.size ||
            memcmp(a->bytes.data, b->bytes.data, a->bytes.size) != 0)
            abort();
    }
    program_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer source = {0};
    struct program assembled = {0}, raw = {0};
    struct error error;
    int32_t value;

    assemble_file(data, size, &assembled);
    buffer_add(&source, data, size);
    i8085_evaluate(&assembled, buffer_text(&source), &value, &error);
    buffer_free(&source);
    if (!program_first_error(&assembled))
        check_round_trip(&assembled);
    if (size)
        program_add(&raw, 0x2000, data, MIN_OF(size, MOST_BYTES));
    check_round_trip(&raw);
    program_free(&assembled);
    program_free(&raw);
    return 0;
}
