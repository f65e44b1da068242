#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "cli/cli.h"
#include "formats/ihex.h"
#include "jobs/types.h"
#include "machine/assembly.h"

#define LARGEST_IMAGE 0x10000u

enum format { FORMAT_PAIRS, FORMAT_HEX, FORMAT_BINARY, FORMAT_LISTING };

static const struct {
    const char *name, *endings[3];
} formats[] = {
    [FORMAT_PAIRS] = {"pairs", {".txt"}},
    [FORMAT_HEX] = {"hex", {".hex", ".ihx"}},
    [FORMAT_BINARY] = {"bin", {".bin", ".rom", ".com"}},
    [FORMAT_LISTING] = {"list", {".lst", ".prn"}},
};

struct options {
    struct machine_choice choice;
    const char *path, *output, *listing, *dialect;
    enum format format;
    uint8_t fill;
};

static void PRINTF_LIKE(2, 3) note(const char *path, const char *format, ...)
{
    struct error message = {0};

    FORMAT_INTO(message.text, format);
    error_prefix(&message, "%s: note: ", path);
    cli_fail(&message);
}

static void add_pairs(const char *path, const struct program *program, struct buffer *out)
{
    for (size_t i = 0; i < program->block_count; i++) {
        const struct buffer *bytes = &program->blocks[i].bytes;
        buffer_add_text(out, out->size && bytes->size ? " " : "");
        buffer_add_hex(out, bytes->data, bytes->size);
    }
    buffer_add_byte(out, '\n');
    if (program->block_count < 2)
        return;

    const struct program_block *first = program->blocks;
    note(path,
         "these bytes hide %zu gap%s: after %04zXH the program goes on at %04XH; "
         "--format hex keeps the addresses",
         program->block_count - 1, program->block_count > 2 ? "s" : "",
         first->address + first->bytes.size - 1, first[1].address);
}

/* From the lowest address to the highest. */
static bool add_image(const struct options *options, const struct program *program,
                      struct buffer *out, struct error *error)
{
    size_t start = SIZE_MAX, end = 0;

    for (size_t i = 0; i < program->block_count; i++) {
        start = MIN_OF(start, program->blocks[i].address);
        end = MAX_OF(end, program->blocks[i].address + program->blocks[i].bytes.size);
    }
    if (end - start > LARGEST_IMAGE)
        return error_set(error, "%s: its addresses span more than 64 KB", options->path);
    do
        buffer_add_byte(out, options->fill);
    while (out->size < end - start);
    for (const struct program_block *block = program->blocks;
         block < program->blocks + program->block_count; block++)
        for (size_t i = 0; i < block->bytes.size; i++)
            out->data[block->address - start + i] = block->bytes.data[i];
    if (out->size > program_size(program))
        note(options->path, "the binary is of %04zXH to %04zXH, with %02X in its gaps", start,
             end - 1, options->fill);
    else if (start)
        note(options->path, "the binary is of %04zXH to %04zXH", start, end - 1);
    return true;
}

static bool report(const char *path, const struct program *program)
{
    struct error message;

    if (*program->note)
        note(path, "%s", program->note);
    for (size_t i = 0; i < program->remark_count; i++) {
        assembly_explain(path, &program->remarks[i], &message);
        cli_fail(&message);
    }
    return !program_first_error(program);
}

static bool write_results(const struct options *options, const struct program *program,
                          const struct buffer *listing, struct error *error)
{
    struct buffer out = {0};
    bool ok = true;

    if (program_size(program) == 0)
        return error_set(error, "%s: the program is empty", options->path);
    if ((options->listing || options->format == FORMAT_LISTING) && !listing->size)
        return error_set(error, "%s: only 8085 source has a listing", options->path);
    if (options->format == FORMAT_PAIRS)
        add_pairs(options->path, program, &out);
    else if (options->format == FORMAT_HEX)
        ihex_write(program, &out);
    else if (options->format == FORMAT_BINARY)
        ok = add_image(options, program, &out, error);
    else
        buffer_add(&out, listing->data, listing->size);
    ok = ok && file_write(options->output, out.data, out.size, error) &&
         (!options->listing || file_write(options->listing, listing->data, listing->size, error));
    buffer_free(&out);
    return ok;
}

/* A text with a program for each of several axes gives a line of pairs for each. */
static enum exit_status assemble_each(const struct protocol *protocol,
                                      const struct options *options,
                                      const struct program_source *source)
{
    int lines[MAX_AXES];
    unsigned axes = protocol->store->sections ? protocol->store->sections(source->text, lines) : 0;
    enum exit_status status = EXIT_DONE;
    struct error error;

    if (axes & (axes - 1) && (options->format != FORMAT_PAIRS || strcmp(options->output, "-") != 0))
        return cli_usage("this file holds several programs, which can only be printed as pairs");
    for (int axis = 0; axis < MAX_AXES && status == EXIT_DONE; axis++) {
        struct program program = {0};
        if (!((axes ? axes : 1) & AXIS_BIT(axis)))
            continue;
        assembly_build(protocol, NULL, axis, source, &program);
        if (!report(options->path, &program))
            status = EXIT_FAILED;
        else if (!write_results(options, &program,
                                source->listing ? source->listing : &(struct buffer){0}, &error))
            status = cli_fail(&error);
        program_free(&program);
    }
    return status;
}

static enum exit_status assemble(const struct protocol *protocol, const struct options *options)
{
    struct buffer text = {0}, listing = {0};
    struct error error;
    enum exit_status status = EXIT_FAILED;

    if (!protocol->store)
        return cli_usage("%s stores no program", protocol->name);
    if (options->dialect && !protocol->store->addressed)
        return cli_usage("the programs of %s have no dialects", protocol->name);
    if (source_file_read(options->path, &text, &error)) {
        bool lists = options->listing || options->format == FORMAT_LISTING;
        struct program_source source = {.text = buffer_text(&text),
                                        .path = options->path,
                                        .dialect = options->dialect,
                                        .listing = lists ? &listing : NULL};
        status = assemble_each(protocol, options, &source);
    } else {
        cli_fail(&error);
    }
    buffer_free(&listing);
    buffer_free(&text);
    return status;
}

/* By its name, or else by the ending of the output file. */
static bool choose_format(const char *name, struct options *options)
{
    if (!name && strcmp(options->output, "-") == 0)
        return true;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        bool matches = name && text_same(name, formats[i].name);
        for (size_t j = 0; !name && j < COUNT_OF(formats[i].endings) && formats[i].endings[j]; j++)
            matches |= text_ends_with(options->output, formats[i].endings[j]);
        if (matches) {
            options->format = (enum format)i;
            return true;
        }
    }
    return false;
}

static bool is_same_file(const char *path, const char *other)
{
    struct stat a, b;

    return other && stat(path, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static enum exit_status read_options(int count, char **words, struct options *options)
{
    const char *format = NULL, *fill = NULL;

    for (int i = 0, used; i < count; i += used ? used : 1) {
        used = cli_machine_flag(count - i, words + i, &options->choice);
        used = used ? used : cli_value(count - i, words + i, "-o", "--output", &options->output);
        used = used ? used : cli_value(count - i, words + i, "-l", "--listing", &options->listing);
        used = used ? used : cli_value(count - i, words + i, "--format", NULL, &format);
        used = used ? used : cli_value(count - i, words + i, "--fill", NULL, &fill);
        used = used ? used : cli_value(count - i, words + i, "--dialect", NULL, &options->dialect);
        if (used < 0 || (!used && !cli_operand(words[i], &options->path)))
            return EXIT_USAGE;
    }
    if (!options->path)
        return cli_usage("name the program's file");
    if (!choose_format(format, options))
        return cli_usage("give --format hex, bin, list or pairs, or end the output's name in .hex, "
                         ".bin or .lst");
    if (fill && (strlen(fill) != 2 || !text_to_byte(fill, &options->fill)))
        return cli_usage("--fill takes two hex digits");
    if (is_same_file(options->path, options->output) ||
        is_same_file(options->path, options->listing))
        return cli_usage("that would overwrite the source");
    return EXIT_DONE;
}

static enum exit_status run(int count, char **words)
{
    struct options options = {.output = "-"};
    struct machine machine;
    struct error error;
    enum exit_status status = read_options(count, words, &options);

    if (status != EXIT_DONE)
        return status;
    if (!machine_choose(&machine, &options.choice, job_types_declare, &error))
        return cli_fail(&error);
    status = assemble(machine.protocol, &options);
    machine_free(&machine);
    return status;
}

const struct subcommand asm_subcommand = {
    .name = "asm",
    .usage = "-m MACHINE FILE [-o FILE] [-l FILE]",
    .summary = "print the bytes that the controller stores for a program",
    .flags =
        "  -m, --machine NAME   the machine; or -c FILE, a machine file\n"
        "  -o, --output FILE    Intel HEX, a binary or a listing, by its ending: .hex .bin .lst\n"
        "  --format FORMAT      hex, bin, list or pairs, whatever the ending\n"
        "  -l, --listing FILE   a listing with the symbols, as well\n"
        "  --fill BYTE          for the gaps in a binary, in hex; 00 unless given\n"
        "  --dialect NAME       of 8085 source: plain intel cpm m80 asl a85 tasm student\n",
    .run = run,
};
