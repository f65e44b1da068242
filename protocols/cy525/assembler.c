/* From source text to the bytes that the chip stores, and back. */
#include <ctype.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/common.h"

struct assembly {
    const struct cy_driver *cy; /* or NULL */
    int axis;
    struct program *program;
    struct cy_listing listing;
    int lines[CY_BUFFER_SIZE + 1]; /* on which the instruction at each address stands */
    struct buffer overflow;        /* the bytes for which there is no room */
    bool quit;
};

/* The axis whose program a line such as "[y]" begins, or NO_AXIS. */
static int section_of(const char *line)
{
    line += strspn(line, " \t");
    int axis = *line == '[' && line[1] ? tolower((unsigned char)line[1]) - 'x' : NO_AXIS;

    if (axis < 0 || axis >= CY_CHIPS || line[2] != ']')
        return NO_AXIS;
    line += 3 + strspn(line + 3, " \t");
    return strchr(";#\r\n", *line) ? axis : NO_AXIS;
}

static unsigned find_sections(const char *text, int lines[MAX_AXES])
{
    unsigned axes = 0;

    for (int line = 1; text; line++) {
        int axis = section_of(text);
        if (axis != NO_AXIS && !(axes & AXIS_BIT(axis))) {
            axes |= AXIS_BIT(axis);
            lines[axis] = line;
        }
        text = strchr(text, '\n');
        text = text ? text + 1 : NULL;
    }
    return axes;
}

/* E and Q may enclose the program, as they do at the chip. True if that is all this line does. */
static bool encloses(struct assembly *assembly, const struct cy_instruction *instruction, int line)
{
    struct program *program = assembly->program;

    assembly->quit |= instruction->after_q;
    if (assembly->quit && instruction->letter == 'X')
        program_remark(program, line, false, "X after Q is not stored: :start runs the program");
    else if (assembly->quit && (instruction->letter || instruction->label))
        program_remark(program, line, true, "nothing after Q is stored: put Q last, or drop it");
    else if (instruction->letter == 'E' && (assembly->listing.size || instruction->label))
        program_remark(program, line, true, "nothing before E is stored: put E first, or drop it");
    return assembly->quit || instruction->letter == 'E';
}

/* Goes on counting bytes past the buffer's end, for the editor. */
static bool overflows(struct assembly *assembly, const struct cy_instruction *instruction, int line)
{
    uint8_t code[CY_LONGEST_INSTRUCTION];
    size_t size = instruction->letter ? cy_encode(instruction, code) : 0;

    if (!assembly->overflow.size && assembly->listing.size + size <= CY_BUFFER_SIZE)
        return false;
    if (!assembly->overflow.size)
        assembly->lines[CY_BUFFER_SIZE] = line;
    buffer_add(&assembly->overflow, code, size);
    return true;
}

static void assemble_line(struct assembly *assembly, const char *text, int line)
{
    struct cy_instruction instruction;
    struct error error;
    size_t address = assembly->listing.size;

    if (!cy_parse(text, &instruction, &error)) {
        program_remark(assembly->program, line, true, "%s", error.text);
        return;
    }
    if (encloses(assembly, &instruction, line) || overflows(assembly, &instruction, line))
        return;
    assembly->lines[address] = line;
    if (!cy_listing_add(&assembly->listing, &instruction, &error) ||
        (assembly->cy && !cy_check_instruction(assembly->cy, assembly->axis, &instruction, &error)))
        program_remark(assembly->program, line, true, "%s", error.text);
    else if (instruction.letter)
        program_add_line(assembly->program,
                         (struct program_line){line, (uint32_t)address,
                                               (uint32_t)(assembly->listing.size - address), true});
    if (address <= CY_SAFE_SIZE && assembly->listing.size > CY_SAFE_SIZE)
        program_remark(assembly->program, line, false, CY_SIZE_WARNING);
}

static void estimate(const struct assembly *assembly)
{
    static const struct cy_state demonstration = {
        .registers = {.steps = 1, .slope = 1, .rate = 10, .first = 3, .divisor = 1},
        .clockwise = true};
    const struct cy_driver *cy = assembly->cy;
    struct cy_forecast forecast = {.end = cy ? cy_state_now(cy, assembly->axis) : demonstration};

    cy_forecast_program(&forecast, &assembly->listing, 0);
    if (forecast.wasted_h)
        program_remark(assembly->program, 0, false, CY_WASTED_H);
    assembly->program->waits = forecast.waits;
    assembly->program->run_time =
        forecast.endless ? NEVER : clock_from_seconds(forecast.seconds * (cy ? cy->slowness : 1));
}

static void conclude(struct assembly *assembly)
{
    struct cy_listing *listing = &assembly->listing;
    struct program *program = assembly->program;
    struct error error;
    size_t fault;

    if (assembly->overflow.size)
        program_remark(program, assembly->lines[CY_BUFFER_SIZE], true,
                       "the program is %zu bytes long, and the buffer holds %d",
                       listing->size + assembly->overflow.size, CY_BUFFER_SIZE);
    if (program_first_error(program)) /* the addresses cannot be trusted */
        return;
    if (!cy_listing_close(listing, &fault, &error)) {
        program_remark(program, assembly->lines[fault], true, "%s", error.text);
        return;
    }
    if (cy_listing_falls_off(listing))
        program_remark(program, 0, false, "there is no room for a last 0, so it cannot be run");
    estimate(assembly);
}

static void assemble(const struct program_source *source, const struct driver *driver, int axis,
                     struct program *program)
{
    struct assembly assembly = {(const struct cy_driver *)driver, axis, program, .quit = false};
    char *copy = mem_string(source->text), *rest = copy;
    int line = 0, starts[MAX_AXES];
    int section = find_sections(source->text, starts) ? NO_AXIS : axis;

    for (const char *text; (text = text_next_line(&rest));) {
        int next = section_of(text);
        line++;
        if (next != NO_AXIS && starts[next] != line)
            program_remark(program, line, true, "[%c] has begun already, on line %d", 'x' + next,
                           starts[next]);
        else if (next != NO_AXIS && driver && next >= protocol_axis_count(driver->protocol))
            program_remark(program, line, true, "this machine has no axis %c", 'x' + next);
        else if (next == NO_AXIS && section == axis)
            assemble_line(&assembly, text, line);
        else if (next == NO_AXIS && section == NO_AXIS &&
                 !strchr(";#\r", text[strspn(text, " \t")]))
            program_remark(program, line, true, "this is in no program: put it after [x] or [y]");
        section = next == NO_AXIS ? section : next;
    }
    conclude(&assembly);
    if (assembly.listing.size)
        program_add(program, 0, assembly.listing.bytes, assembly.listing.size);
    if (assembly.overflow.size)
        program_add(program, (uint32_t)assembly.listing.size, assembly.overflow.data,
                    assembly.overflow.size);
    buffer_free(&assembly.overflow);
    free(copy);
}

/* Names the first five addresses that are jumped to. Any further ones keep their numbers. */
static void name_targets(const struct cy_listing *listing, char names[CY_BUFFER_SIZE + 1])
{
    struct cy_instruction instruction;
    bool targets[CY_BUFFER_SIZE] = {false};
    char next = 'A';

    for (size_t at = 0; cy_listing_next(listing, &at, &instruction);)
        if (cy_is(&instruction, "JLT"))
            targets[instruction.target] = true;
    for (size_t at = 0; at < listing->size && cy_is_label(next); at++)
        if (targets[at])
            names[at] = next++;
}

static void disassemble(const struct program *program, struct buffer *source)
{
    struct cy_instruction instruction;
    struct cy_listing listing;
    struct error error;
    char names[CY_BUFFER_SIZE + 1] = "", text[CY_TEXT_SIZE];

    if (!cy_listing_from_program(&listing, program, &error)) {
        buffer_printf(source, "; %s\n", error.text);
        return;
    }
    name_targets(&listing, names);
    for (size_t at = 0, start = 0; cy_listing_next(&listing, &at, &instruction); start = at) {
        instruction.label = names[start];
        if (cy_is(&instruction, "JLT") && names[instruction.target])
            instruction.target = (uint8_t)names[instruction.target];
        cy_format(&instruction, text);
        buffer_printf(source, "%s\n", text);
    }
}

const struct program_store cy_store = {
    .capacity = CY_BUFFER_SIZE,
    .sample = "R 20      ; one command a line\n"
              "A$P 500   ; A$ to E$ are labels\n"
              "P 0\n"
              "L 3,A     ; three times in all\n"
              "0         ; the end\n",
    .assemble = assemble,
    .sections = find_sections,
    .disassemble = disassemble,
};
