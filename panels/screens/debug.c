/* F8: a debugger of machine code. Each key enters a command that the machine's module names. */
#include "panels/screens/debug.h"

#include <ctype.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/simulator.h"

static bool has_debugger(const struct panel *panel)
{
    return debug_type(panel) != NULL;
}

static bool has_focus(const struct panel *panel, const void *own, enum debug_pane pane)
{
    return has_debugger(panel) && ((const struct debug_screen *)own)->focus == pane;
}

static bool anywhere(const struct panel *panel, const void *own)
{
    (void)own;
    return has_debugger(panel);
}

/* In the other two panes, letters are digits or keys of the keypad. */
static bool on_code(const struct panel *panel, const void *own)
{
    return has_focus(panel, own, PANE_CODE) || has_focus(panel, own, PANE_REGISTERS);
}

static bool on_registers(const struct panel *panel, const void *own)
{
    return has_focus(panel, own, PANE_REGISTERS);
}

static bool on_memory(const struct panel *panel, const void *own)
{
    return has_focus(panel, own, PANE_MEMORY);
}

static bool on_front(const struct panel *panel, const void *own)
{
    return has_focus(panel, own, PANE_FRONT);
}

static bool off_front(const struct panel *panel, const void *own)
{
    return has_debugger(panel) && !on_front(panel, own);
}

static void enter_at(struct panel *panel, const char *command, uint32_t address)
{
    panel_command(panel, "%s%0*X", command, debug_type(panel)->address_digits, address);
}

/* A key that is held must not leave steps waiting, to be made after it is let go. */
static void run(struct panel *panel, void *own, int key)
{
    const struct debug_commands *commands = &debug_type(panel)->commands;

    (void)own;
    if (session_idle(panel->session) && !session_active(panel->session))
        panel_command(panel, "%s",
                      key == 's'   ? commands->step
                      : key == 'n' ? commands->step_over
                                   : commands->proceed);
}

static void at_cursor(struct panel *panel, void *own, int key)
{
    const struct debug_commands *commands = &debug_type(panel)->commands;
    uint32_t address;

    if (debug_cursor_address(panel, own, &address))
        enter_at(panel,
                 key == 'b'   ? commands->breakpoint
                 : key == 'u' ? commands->run_to
                              : commands->set_counter,
                 address);
    else
        session_say(panel->session, MESSAGE_NOTICE, "there is no instruction from here on");
}

static void download(struct panel *panel, void *own, int key)
{
    const struct debug_screen *state = own;

    (void)key;
    panel_command(panel, ":download");
    if (state->program.block_count)
        enter_at(panel, debug_type(panel)->commands.set_counter, state->program.entry);
}

static void take_watch(struct panel *panel, void *own, const char *text)
{
    (void)own;
    panel_command(panel, "%s%s", debug_type(panel)->commands.watch, text);
}

static void take_address(struct panel *panel, void *own, const char *text)
{
    ((struct debug_screen *)own)->cell = 0;
    ((struct debug_screen *)own)->memory_seen = 0;
    panel_command(panel, "%s%s", debug_type(panel)->commands.show_memory, text);
}

static void ask(struct panel *panel, void *own, int key)
{
    (void)own;
    if (key == 'w')
        panel_ask(panel, "Watch, or watch no longer (COUNT or SUM,2)", take_watch);
    else
        panel_ask(panel, "Show memory at (2800, TABLE+8 or HL)", take_address);
}

static void ask_inputs(struct panel *panel, void *own, int key)
{
    struct front_panel front;

    (void)own, (void)key;
    if (debug_front(panel, &front))
        panel_prompt(panel, ":sim %s ", front.set_port);
}

static void switch_code(struct panel *panel, void *own, int key)
{
    struct debug_screen *state = own;

    (void)panel, (void)key;
    state->disassembles = !state->disassembles;
    state->followed = 0;
    state->line = state->top = 0;
}

static void next_pane(struct panel *panel, void *own, int key)
{
    struct debug_screen *state = own;
    struct front_panel front;
    unsigned count = debug_front(panel, &front) ? PANE_COUNT : PANE_FRONT;

    state->focus = (state->focus + (key == K_TAB ? 1 : count - 1)) % count;
    state->digit = 0;
}

static void edit_register(struct panel *panel, void *own, int key)
{
    struct debug_row row;

    (void)key;
    if (debug_type(panel)->row(session_driver(panel->session), DEBUG_REGISTERS,
                               (size_t)((struct debug_screen *)own)->chosen_register, &row))
        panel_prompt(panel, "%s", row.edit);
}

static void move_in_memory(struct panel *panel, struct debug_screen *state, int cells)
{
    int64_t end = (int64_t)1 << 4 * debug_type(panel)->address_digits, start = state->memory_start;
    int64_t address = CLAMP(start + state->cell + cells, 0, end - 1);

    while (address < start)
        start = MAX_OF(start - state->row_bytes, 0);
    while (address >= start + state->row_bytes * state->memory_rows)
        start += state->row_bytes;
    state->cell = (int)(address - start);
    state->digit = 0;
    if (start != state->memory_start)
        enter_at(panel, debug_type(panel)->commands.show_memory,
                 state->memory_start = (uint32_t)start);
}

static void move(struct panel *panel, void *own, int key)
{
    struct debug_screen *state = own;
    int sign = key == K_UP || key == K_LEFT || key == K_PAGE_UP ? -1 : 1;
    bool sideways = key == K_LEFT || key == K_RIGHT, pages = key == K_PAGE_UP || key == K_PAGE_DOWN;

    if (state->focus == PANE_MEMORY && state->row_bytes)
        move_in_memory(panel, state,
                       sign * (sideways ? 1 : state->row_bytes) * (pages ? state->memory_rows : 1));
    else if (state->focus == PANE_REGISTERS)
        state->chosen_register = MAX_OF(state->chosen_register + sign, 0);
    else if (!sideways)
        state->line = MAX_OF(state->line + sign * (pages ? state->page : 1), 0);
}

static bool type_digit(struct panel *panel, struct debug_screen *state, int key)
{
    const struct debugger_type *type = debug_type(panel);

    if (state->digit && (key == K_BACKSPACE || key == K_ESCAPE)) {
        state->digit = 0;
    } else if (key >= 0x80 || !isxdigit(key) || !state->row_bytes) {
        return false;
    } else if (!state->digit) {
        state->digit = (char)toupper(key);
    } else {
        panel_command(panel, "%s%0*X %c%c", type->commands.store, type->address_digits,
                      state->memory_start + (uint32_t)state->cell, state->digit, toupper(key));
        move_in_memory(panel, state, 1);
    }
    return true;
}

/* At once, and not in its turn: the command that is under way may be waiting for this very key. */
static bool press(struct panel *panel, int typed)
{
    struct front_panel front;
    struct buffer output = {0};
    struct error error;
    char line[64], *words[4];

    if (!debug_front(panel, &front))
        return false;

    const struct front_key *key = front.keys;
    while (key->label && key->typed != typed)
        key++;
    if (!key->label)
        return false;
    buffer_printf(&output, ":sim %s", key->command);
    messages_add_command(&panel->messages, buffer_text(&output));
    text_copy(line, sizeof line, key->command);
    if (!sim_command(session_connection(panel->session)->simlink,
                     text_split(line, words, COUNT_OF(words)), words, &output, &error))
        session_say(panel->session, MESSAGE_ERROR, "%s", error.text);
    buffer_free(&output);
    return true;
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    if (key.pasted)
        return false;
    return (on_memory(panel, own) && type_digit(panel, own, key.code)) ||
           (on_front(panel, own) && press(panel, key.code));
}

/* Reading the registers holds up all else on the link, so it is done only at rest. */
static void enter(struct panel *panel, void *own)
{
    struct session *session = panel->session;
    uint32_t counter;

    debug_take_text(panel, own);
    if (has_debugger(panel) && session_ready(session) && !session_active(session) &&
        !session_driver(session)->state.tool &&
        !debug_type(panel)->counter(session_driver(session), &counter))
        panel_command(panel, "%s", debug_type(panel)->commands.read);
}

static void close_screen(void *own)
{
    debug_drop_text(own);
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "edit", "change the chosen register", .act = edit_register,
     .offered = on_registers},
    {'s', "s", "step", "run one instruction", .act = run, .offered = off_front},
    {'n', "n", "over", "the same, where a call counts as one", .act = run, .offered = off_front},
    {'u', "u", "here", "run on to the cursor's line", .act = at_cursor, .offered = on_code,
     .at_rest = true},
    {'c', "c", "go", "run on to the next breakpoint", .act = run, .offered = on_code},
    {'b', "b", "break", "set or clear a breakpoint on the cursor's line", .act = at_cursor,
     .offered = on_code},
    {K_TAB, "Tab", "pane", "go to the registers, the memory, the simulator's keypad, the code",
     .act = next_pane, .offered = anywhere},
    {K_BACK_TAB, .act = next_pane, .offered = anywhere},
    {'0', "0-F", "edit", "in the memory: type a byte over the chosen one", .offered = on_memory},
    {'w', "w", "watch", "watch an address, or no longer", .act = ask, .offered = off_front},
    {'m', "m", "memory", "show the memory at an address", .act = ask, .offered = off_front},
    {'l', "l", "load", "download the text, and make its start the next instruction",
     .act = download, .offered = on_code},
    {'r', "r", "run", "run the program from its start", .command = ":start", .offered = on_code,
     .at_rest = true},
    {'p', "p", .help = "make the cursor's line the next instruction", .act = at_cursor,
     .offered = on_code, .at_rest = true},
    {'d', "d", .help = "show the source, or the controller's own bytes as code", .act = switch_code,
     .offered = on_code},
    {'i', "i", "set inputs", "on the keypad: set the levels at a port", .act = ask_inputs,
     .offered = on_front},
    {K_UP, "Arrows PgUp PgDn", .help = "move in the pane", .act = move, .offered = off_front},
    {K_DOWN, .act = move, .offered = off_front},
    {K_LEFT, .act = move, .offered = off_front},
    {K_RIGHT, .act = move, .offered = off_front},
    {K_PAGE_UP, .act = move, .offered = off_front},
    {K_PAGE_DOWN, .act = move, .offered = off_front},
    {0},
};

const struct screen debug_screen = {
    .name = "debug",
    .label = "Debug",
    .key = K_F(8),
    .bindings = bindings,
    .is_offered = has_debugger,
    .state_size = sizeof(struct debug_screen),
    .draw = debug_draw,
    .take_key = take_key,
    .enter = enter,
    .close = close_screen,
};
