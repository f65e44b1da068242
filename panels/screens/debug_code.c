/* The debugger's code: the editor's source with addresses, or else the controller's bytes. */
#include <stdlib.h>
#include <string.h>

#include "base/mem.h"
#include "panels/screens/debug.h"
#include "session/labels.h"

#define TAB_STOP 8
#define CONTEXT_ROWS 2 /* kept in sight below the cursor */

const struct debugger_type *debug_type(const struct panel *panel)
{
    return session_protocol(panel->session)->debugger;
}

bool debug_front(const struct panel *panel, struct front_panel *front)
{
    const struct simlink *link = session_connection(panel->session)->simlink;
    const struct simulator_type *type = link ? link->simulator->protocol->simulator : NULL;

    if (type && type->show_front)
        type->show_front(link->simulator, front);
    return type && type->show_front;
}

void debug_drop_text(struct debug_screen *state)
{
    program_free(&state->program);
    buffer_free(&state->text);
    free(state->line_starts);
    state->line_starts = NULL;
    state->line_count = 0;
}

/* Each line is kept with its tabs as blanks, and ends in a NUL. */
void debug_take_text(const struct panel *panel, struct debug_screen *state)
{
    const struct document *document = &session_work(panel->session)->document;
    size_t capacity = 0;

    debug_drop_text(state);
    state->serial = document->serial;
    state->protocol = session_protocol(panel->session);
    state->followed = 0;
    if (debug_type(panel))
        labels_assemble(panel->session, &state->program);
    for (const char *at = buffer_text(&document->text); state->program.line_count && *at;) {
        size_t start = state->text.size;
        state->line_starts = mem_grow(state->line_starts, &capacity, (size_t)state->line_count + 1,
                                      sizeof *state->line_starts);
        state->line_starts[state->line_count++] = start;
        for (; *at && *at != '\n'; at++) {
            if (*at == '\t')
                buffer_printf(&state->text, "%*s",
                              TAB_STOP - (int)((state->text.size - start) % TAB_STOP), "");
            else
                buffer_add_byte(&state->text, (uint8_t)*at);
        }
        buffer_add_byte(&state->text, 0);
        at += *at != 0;
    }
}

static bool shows_source(const struct debug_screen *state)
{
    return state->line_count && !state->disassembles;
}

bool debug_cursor_address(const struct panel *panel, const struct debug_screen *state,
                          uint32_t *address)
{
    struct debug_row row;

    if (!shows_source(state)) {
        bool found = debug_type(panel)->row(session_driver(panel->session), DEBUG_CODE,
                                            (size_t)state->line, &row);
        *address = row.address;
        return found;
    }
    for (size_t i = 0; i < state->program.line_count; i++) {
        const struct program_line *line = &state->program.lines[i];
        *address = line->address;
        if (line->line > state->line && line->is_code)
            return true;
    }
    return false;
}

struct code_row {
    bool has_address, has_breakpoint, is_current;
    uint32_t address;
    const char *label, *text;
};

static void draw_row(const struct panel *panel, struct rect area, bool chosen,
                     const struct code_row *row)
{
    enum style style = chosen ? STYLE_SELECTED : row->is_current ? STYLE_GOOD : STYLE_PLAIN;
    int digits = debug_type(panel)->address_digits, column = digits + 3;

    draw_fill(area, style);
    if (row->has_breakpoint)
        draw_text(area, 0, 0, chosen ? style : STYLE_ERROR, "%s", glyph("●", "*"));
    if (row->is_current)
        draw_text(area, 0, 1, style, "%s", glyph("▶", ">"));
    if (row->has_address)
        draw_text(area, 0, 2, style == STYLE_PLAIN ? STYLE_LABEL : style, "%0*X", digits,
                  row->address);
    if (row->label) {
        int end = *row->label ? draw_text(area, 0, column, style, "%s: ", row->label) : 0;
        column = MAX_OF(column + TAB_STOP, end);
    }
    draw_text(area, 0, column, style, "%s", row->text);
}

/* A line may have made several instructions, as a macro does. */
static struct code_row source_row(const struct panel *panel, const struct debug_screen *state,
                                  int index, const struct program_line *current)
{
    const struct program_line *end = state->program.lines + state->program.line_count;
    const struct program_line *line = program_line_from(&state->program, index + 1);
    struct code_row row = {.text = (const char *)state->text.data + state->line_starts[index],
                           .is_current = current && current->line == index + 1};

    for (; line && line < end && line->line == index + 1; line++) {
        row.address = row.has_address ? row.address : line->address;
        row.has_address = true;
        for (uint32_t at = 0; line->is_code && at < line->size; at++)
            row.has_breakpoint |= debug_type(panel)->has_breakpoint(session_driver(panel->session),
                                                                    line->address + at);
    }
    return row;
}

/* Unless the controller is known to hold this line's bytes. */
static bool is_missing(const struct panel *panel, const struct program *program,
                       const struct program_line *line)
{
    for (const struct program_block *block = program->blocks;
         block < program->blocks + program->block_count; block++) {
        size_t offset = line->address - block->address;
        for (size_t i = 0;
             line->address >= block->address && i < line->size && offset + i < block->bytes.size;
             i++) {
            struct debug_byte byte = debug_type(panel)->byte(session_driver(panel->session),
                                                             line->address + (uint32_t)i);
            if (byte.age == DEBUG_UNREAD || byte.value != block->bytes.data[offset + i])
                return true;
        }
    }
    return false;
}

/* By the instructions alone, since a program changes its data. */
static bool is_downloaded(const struct panel *panel, const struct program *program)
{
    for (size_t i = 0; i < program->line_count; i++)
        if (program->lines[i].is_code && is_missing(panel, program, &program->lines[i]))
            return false;
    return true;
}

static void scroll(struct debug_screen *state, int count, int height)
{
    state->line = CLAMP(state->line, 0, MAX_OF(count - 1, 0));
    state->page = MAX_OF(height, 1);
    state->top = scroll_to(state->top, MIN_OF(state->line + CONTEXT_ROWS, MAX_OF(count - 1, 0)),
                           count, state->page);
    state->top = scroll_to(state->top, state->line, count, state->page);
}

static void draw_source(const struct panel *panel, struct debug_screen *state, struct rect area,
                        const uint32_t *counter)
{
    const struct document *document = &session_work(panel->session)->document;
    const char *name = strrchr(document_label(document), '/');
    struct rect inside =
        draw_box(area, name ? name + 1 : document_label(document), state->focus == PANE_CODE);
    const struct program_line *current =
        counter ? program_line_at(&state->program, *counter) : NULL;

    if (current && is_missing(panel, &state->program, current))
        current = NULL;
    if (current && state->followed != *counter + 1)
        state->line = current->line - 1;
    if (counter)
        state->followed = current ? *counter + 1 : 0;
    scroll(state, state->line_count, inside.height);
    for (int i = 0; i < inside.height && state->top + i < state->line_count; i++) {
        struct code_row row = source_row(panel, state, state->top + i, current);
        draw_row(panel, rect_row(inside, i),
                 state->focus == PANE_CODE && state->top + i == state->line, &row);
    }
    if (!is_downloaded(panel, &state->program))
        draw_footnote(area, STYLE_WARNING, "not as in the controller: l downloads it");
    else if (counter && !current)
        draw_footnote(area, STYLE_FAINT, "at %0*X, outside this text: d shows it",
                      debug_type(panel)->address_digits, *counter);
}

static void draw_disassembly(const struct panel *panel, struct debug_screen *state,
                             struct rect area, const uint32_t *counter)
{
    const struct debugger_type *type = debug_type(panel);
    const struct driver *driver = session_driver(panel->session);
    struct rect inside = draw_box(area, "Disassembly", state->focus == PANE_CODE);
    struct debug_row row;
    int count = 0;

    while (type->row(driver, DEBUG_CODE, (size_t)count, &row))
        count++;
    if (counter && state->followed != *counter + 1)
        state->line = 0;
    if (counter)
        state->followed = *counter + 1;
    scroll(state, count, inside.height);
    for (int i = 0;
         i < inside.height && type->row(driver, DEBUG_CODE, (size_t)state->top + (size_t)i, &row);
         i++)
        draw_row(panel, rect_row(inside, i),
                 state->focus == PANE_CODE && state->top + i == state->line,
                 &(struct code_row){true, type->has_breakpoint(driver, row.address),
                                    counter && *counter == row.address, row.address, row.name,
                                    row.value});
    if (!count)
        draw_wrapped(inside, 0, STYLE_FAINT, "No code has been read yet.");
    if (!state->line_count)
        draw_footnote(area, STYLE_FAINT, "for source, :load a file or write one on F3");
}

void debug_draw_code(const struct panel *panel, struct debug_screen *state, struct rect area)
{
    uint32_t counter;
    bool known = debug_type(panel)->counter(session_driver(panel->session), &counter);

    if (shows_source(state))
        draw_source(panel, state, area, known ? &counter : NULL);
    else
        draw_disassembly(panel, state, area, known ? &counter : NULL);
}
