/* The debugger's panes: the code, the registers, the stack, the watches, memory and the front. */
#include "base/mem.h"
#include "panels/screens/debug.h"
#include "panels/widgets/front.h"

#define SIDE_WIDTH 30
#define REGISTER_ROWS 6
#define LOWER_ROWS 7
#define FRONT_WIDTH 45
#define SHORT_ROW 8 /* bytes */
#define LONG_ROW 16

static enum style style_of(enum debug_age age, bool changed)
{
    return age != DEBUG_CURRENT ? STYLE_FAINT : changed ? STYLE_KEY : STYLE_PLAIN;
}

/* So that neither needs colour. */
static char mark_of(enum debug_age age, bool changed)
{
    return age == DEBUG_STALE ? '?' : changed && age == DEBUG_CURRENT ? '*' : ' ';
}

static bool read_row(const struct panel *panel, enum debug_list list, int index,
                     struct debug_row *row)
{
    return debug_type(panel)->row(session_driver(panel->session), list, (size_t)index, row);
}

/* As many to a row as fit. Returns the next free row. */
static int draw_values(const struct panel *panel, enum debug_list list, struct rect area, int row,
                       int chosen)
{
    struct debug_row value;

    for (int i = 0, column = 0; read_row(panel, list, i, &value); i++) {
        if (column + draw_width(value.name) + draw_width(value.value) + 2 > area.width) {
            row++;
            column = 0;
        }
        column = draw_text(area, row, column, STYLE_LABEL, "%s=", value.name);
        column = draw_text(area, row, column,
                           i == chosen ? STYLE_SELECTED : style_of(value.age, value.changed), "%s",
                           value.value);
        column =
            1 + draw_text(area, row, column, STYLE_KEY, "%c", mark_of(value.age, value.changed));
    }
    return row + 1;
}

static int count_rows(const struct panel *panel, enum debug_list list)
{
    struct debug_row row;
    int count = 0;

    while (read_row(panel, list, count, &row))
        count++;
    return count;
}

static void draw_list(const struct panel *panel, enum debug_list list, struct rect area)
{
    struct debug_row row;

    for (int i = 0; i < area.height && read_row(panel, list, i, &row); i++) {
        int column = draw_text(area, i, 0, STYLE_LABEL, "%0*X ", debug_type(panel)->address_digits,
                               row.address);
        column = draw_text(area, i, column, style_of(row.age, row.changed), "%s%c ", row.value,
                           mark_of(row.age, row.changed));
        draw_text(area, i, column, STYLE_PLAIN, "%s", row.name);
    }
}

static void draw_side(const struct panel *panel, struct debug_screen *state, struct rect area)
{
    bool focused = state->focus == PANE_REGISTERS;
    struct rect inside = draw_box(cut_top(&area, REGISTER_ROWS), "Registers", focused);
    int watches = count_rows(panel, DEBUG_WATCHES);

    state->chosen_register =
        CLAMP(state->chosen_register, 0, count_rows(panel, DEBUG_REGISTERS) - 1);
    draw_values(
        panel, DEBUG_FLAGS, inside,
        draw_values(panel, DEBUG_REGISTERS, inside, 0, focused ? state->chosen_register : -1), -1);

    inside = draw_box(area, "Stack", false);
    int stack_rows = watches ? MAX_OF(inside.height - 1 - watches, 1) : inside.height;
    if (watches)
        draw_divider(inside, stack_rows, "Watches", false);
    draw_list(panel, DEBUG_STACK, cut_top(&inside, stack_rows));
    cut_top(&inside, 1);
    draw_list(panel, DEBUG_WATCHES, inside);
    if (watches > MAX_OF(inside.height, 0))
        draw_footnote(area, STYLE_FAINT, ":watch lists all");
}

static void draw_byte(const struct panel *panel, const struct debug_screen *state, struct rect area,
                      int cell)
{
    const struct debugger_type *type = debug_type(panel);
    struct debug_byte byte =
        type->byte(session_driver(panel->session), state->memory_start + (uint32_t)cell);
    bool chosen = state->focus == PANE_MEMORY && cell == state->cell;
    enum style style = chosen ? STYLE_SELECTED : style_of(byte.age, byte.changed);
    int row = cell / state->row_bytes,
        column = type->address_digits + 2 + cell % state->row_bytes * 3;

    if (chosen && state->digit)
        draw_text(area, row, column, style, "%c_", state->digit);
    else if (byte.age == DEBUG_UNREAD)
        draw_text(area, row, column, style, "--");
    else
        draw_text(area, row, column, style, "%02X", byte.value);
    draw_text(area, row, column + 2, style_of(byte.age, true), "%c",
              mark_of(byte.age, byte.changed));
}

static void draw_memory(const struct panel *panel, struct debug_screen *state, struct rect area)
{
    const struct debugger_type *type = debug_type(panel);
    struct rect inside = draw_box(area, "Memory", state->focus == PANE_MEMORY);
    uint32_t shown = type->memory_shown(session_driver(panel->session));
    uint32_t end = 1u << 4 * type->address_digits;

    /* The keys move the start at once, and the driver follows; a command moves the driver's. */
    if (shown + 1 != state->memory_seen && session_idle(panel->session)) {
        state->memory_start = shown;
        state->memory_seen = shown + 1;
    }
    state->row_bytes =
        inside.width >= type->address_digits + 2 + 3 * LONG_ROW ? LONG_ROW : SHORT_ROW;
    state->memory_rows = MAX_OF(inside.height, 1);

    int cells =
        (int)MIN_OF((uint32_t)(state->row_bytes * state->memory_rows), end - state->memory_start);
    state->cell = CLAMP(state->cell, 0, cells - 1);
    for (int cell = 0; cell < cells; cell++) {
        if (cell % state->row_bytes == 0)
            draw_text(inside, cell / state->row_bytes, 0, STYLE_LABEL, "%0*X", type->address_digits,
                      state->memory_start + (uint32_t)cell);
        draw_byte(panel, state, inside, cell);
    }
}

void debug_draw(struct panel *panel, void *own, struct rect area)
{
    struct debug_screen *state = own;
    struct front_panel front;

    if (!debug_type(panel)) {
        draw_wrapped(draw_box(area, "Debug", false), 0, STYLE_FAINT,
                     "This machine runs no machine code that can be followed here.");
        return;
    }
    if (state->serial != session_work(panel->session)->document.serial ||
        state->protocol != session_protocol(panel->session))
        debug_take_text(panel, state);

    bool has_front = debug_front(panel, &front) && area.width >= FRONT_WIDTH + SIDE_WIDTH;
    struct rect lower =
        cut_bottom(&area, MIN_OF(MAX_OF(LOWER_ROWS, area.height / 4), area.height / 2));
    if (state->focus == PANE_FRONT && !has_front)
        state->focus = PANE_CODE;
    draw_side(panel, state, cut_right(&area, MIN_OF(SIDE_WIDTH, area.width / 2)));
    debug_draw_code(panel, state, area);
    if (has_front)
        front_draw(&front, draw_box(cut_right(&lower, FRONT_WIDTH), "Simulated board",
                                    state->focus == PANE_FRONT));
    if (state->focus == PANE_FRONT)
        front_draw_keys(&front, draw_box(lower, "Keypad", true));
    else
        draw_memory(panel, state, lower);
}
