/* F3: the program editor. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/text_check.h"
#include "panels/text_edit.h"

#define TAB_STOP 8
#define LONGEST_SHOWN 1000 /* bytes of a line */

struct editor {
    struct text_edit edit;
    struct text_check check;
    bool needs_check;
    int checked_axis;
    unsigned long serial; /* of the document that is being edited */
    size_t saved_at;      /* the count of changes at which the text is that of its file */
    int top, left, page;
    int goal; /* the column that up and down keep to, from 1; 0 for the cursor's own */
    struct {
        bool same; /* the text has not changed since */
        int axis;
        unsigned long failures;
    } sent;
    struct buffer cut_lines;
    bool cutting;
};

static struct document *document_of(struct panel *panel)
{
    return &panel->console.workpiece.document;
}

/* Catches up with what commands have done to the document. */
static void follow(struct panel *panel, struct editor *editor)
{
    struct document *document = document_of(panel);

    editor->edit.text = &document->text;
    if (editor->serial != document->serial) {
        editor->serial = document->serial;
        text_edit_reset(&editor->edit);
        editor->needs_check = true;
        editor->sent.same = false;
    }
    if (!document->modified) {
        editor->saved_at = editor->edit.done;
        editor->edit.typing = false;
    }
}

static void changed(struct panel *panel, struct editor *editor)
{
    document_of(panel)->modified = editor->edit.done != editor->saved_at;
    panel->console.workpiece.holes_are_latest = false;
    editor->needs_check = true;
    editor->sent.same = false;
}

static void replace(struct panel *panel, struct editor *editor, size_t from, size_t to,
                    const char *text)
{
    if (editor->edit.text->size + strlen(text) > TEXT_LIMIT)
        return;
    if (editor->saved_at > editor->edit.done)
        editor->saved_at = SIZE_MAX; /* that state can no longer be reached by redo */
    text_edit_replace(&editor->edit, from, to, text);
    changed(panel, editor);
}

/* The bytes from `from` up to `to` with their tabs spread. Returns the columns that they take. */
static int spread(const struct editor *editor, size_t from, size_t to, struct buffer *shown)
{
    const char *text = buffer_text(editor->edit.text);

    buffer_clear(shown);
    for (size_t at = from; at < MIN_OF(to, from + LONGEST_SHOWN); at++) {
        if (text[at] == '\t')
            buffer_printf(shown, "%*s", TAB_STOP - draw_width(buffer_text(shown)) % TAB_STOP, "");
        else
            buffer_add(shown, text + at, 1);
    }
    return draw_width(buffer_text(shown));
}

static int column_of(const struct editor *editor, size_t at)
{
    struct buffer shown = {0};
    int column = spread(editor, text_edit_line_start(&editor->edit, at), at, &shown);

    buffer_free(&shown);
    return column;
}

static void move_lines(struct editor *editor, int lines)
{
    struct text_edit *edit = &editor->edit;
    size_t at = text_edit_line_from_cursor(edit, lines);
    size_t end = MIN_OF(text_edit_line_end(edit, at), at + LONGEST_SHOWN);

    editor->goal = editor->goal ? editor->goal : column_of(editor, edit->cursor) + 1;
    while (at < end && column_of(editor, at) < editor->goal - 1)
        at = text_following(buffer_text(edit->text), at);
    text_edit_move(edit, at);
}

static bool take_motion(struct editor *editor, int key)
{
    struct text_edit *edit = &editor->edit;
    const char *text = buffer_text(edit->text);
    int lines = key == K_UP || key == K_DOWN             ? 1
                : key == K_PAGE_UP || key == K_PAGE_DOWN ? editor->page
                                                         : 0;

    editor->goal = lines ? editor->goal : 0;
    if (lines)
        move_lines(editor, key == K_UP || key == K_PAGE_UP ? -lines : lines);
    else if (key == K_LEFT || key == K_RIGHT)
        text_edit_move(edit, (key == K_LEFT ? text_previous : text_following)(text, edit->cursor));
    else if (key == K_HOME || key == K_END)
        text_edit_move(
            edit, (key == K_HOME ? text_edit_line_start : text_edit_line_end)(edit, edit->cursor));
    else
        return false;
    return true;
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    struct editor *editor = own;
    char typed[5];

    follow(panel, editor);
    editor->cutting &= key.code == CONTROL('K');

    const char *text = buffer_text(editor->edit.text);
    size_t cursor = editor->edit.cursor;
    if (take_motion(editor, key.code))
        return true;
    if (key.code == K_BACKSPACE)
        replace(panel, editor, text_previous(text, cursor), cursor, "");
    else if (key.code == K_DELETE)
        replace(panel, editor, cursor, text_following(text, cursor), "");
    else if (key.code == K_ENTER)
        replace(panel, editor, cursor, cursor, "\n");
    else if ((key_is_text(key.code) || key.code == K_TAB) && key_text(key.code, typed))
        replace(panel, editor, cursor, cursor, typed);
    else
        return false;
    messages_dismiss(&panel->messages);
    return true;
}

static void undo(struct panel *panel, void *own, int key)
{
    struct editor *editor = own;

    if ((key == CONTROL('Z') ? text_edit_undo : text_edit_redo)(&editor->edit))
        changed(panel, editor);
}

static void cut_line(struct panel *panel, void *own, int key)
{
    struct editor *editor = own;
    struct text_edit *edit = &editor->edit;
    size_t from = text_edit_line_start(edit, edit->cursor), to = text_edit_line_end(edit, from);

    (void)key;
    if (from == edit->text->size)
        return;
    if (!editor->cutting)
        buffer_clear(&editor->cut_lines);
    editor->cutting = true;
    buffer_printf(&editor->cut_lines, "%.*s\n", (int)(to - from), buffer_text(edit->text) + from);
    replace(panel, editor, from, MIN_OF(to + 1, edit->text->size), "");
}

static void paste_lines(struct panel *panel, void *own, int key)
{
    struct editor *editor = own;
    size_t at = text_edit_line_start(&editor->edit, editor->edit.cursor);

    (void)key;
    replace(panel, editor, at, at, buffer_text(&editor->cut_lines));
}

static void go_to_remark(struct panel *panel, void *own, int key)
{
    struct editor *editor = own;
    const struct program *program = &editor->check.program;
    int here = editor->edit.line + 1, first = INT_MAX, next = INT_MAX;

    (void)panel, (void)key;
    for (size_t i = 0; i < program->remark_count; i++) {
        int line = program->remarks[i].line;
        first = line > 0 ? MIN_OF(first, line) : first;
        next = line > here ? MIN_OF(next, line) : next;
    }
    if (first != INT_MAX)
        text_edit_move(&editor->edit, text_edit_line_from_cursor(
                                          &editor->edit, (next == INT_MAX ? first : next) - here));
}

static void save(struct panel *panel, void *own, int key)
{
    (void)own, (void)key;
    if (*document_of(panel)->name)
        panel_command(panel, ":save");
    else
        panel_prompt(panel, ":save ");
}

static void download(struct panel *panel, void *own, int key)
{
    struct editor *editor = own;

    (void)key;
    editor->sent.same = true;
    editor->sent.axis = panel->console.axis;
    editor->sent.failures = panel->console.failures;
    panel_command(panel, ":download");
}

/* What runs is what the editor shows: a text that the controller may not have goes there first. */
static void start(struct panel *panel, void *own, int key)
{
    const struct console *console = &panel->console;
    const struct editor *editor = own;
    bool is_program = console->machine.protocol->store && !editor->check.cuts;
    unsigned long failures = console->failures;

    if (!console_idle(console))
        return; /* a key that repeats must not queue up runs */
    panel->console.workpiece.holes_are_latest = false;
    if (is_program && !(editor->sent.same && editor->sent.axis == console->axis &&
                        editor->sent.failures == failures))
        download(panel, own, key);
    if (console->failures == failures)
        panel_command(panel, editor->check.cuts ? ":cut" : ":start");
}

static void start_from_line(struct panel *panel, void *own, int key)
{
    (void)key;
    panel_prompt(panel, ":cut --line %d", ((struct editor *)own)->edit.line + 1);
}

static bool runs_text(const struct console *console)
{
    const struct protocol *protocol = console->machine.protocol;

    return protocol->store || protocol->abilities & (CAN_CUT | CAN_TURN);
}

static bool can_run(const struct panel *panel, const void *own)
{
    (void)own;
    return runs_text(&panel->console);
}

static bool has_store(const struct panel *panel, const void *own)
{
    return panel->console.machine.protocol->store && !((const struct editor *)own)->check.cuts;
}

static bool is_path(const struct panel *panel, const void *own)
{
    return panel->console.machine.protocol->abilities & CAN_CUT && !has_store(panel, own);
}

static void draw_line(const struct editor *editor, struct rect area, int row, size_t from,
                      struct buffer *shown)
{
    int line = editor->top + row + 1,
        digits = snprintf(NULL, 0, "%d", MAX_OF(editor->top + area.height, 99));
    const struct program_remark *remark = text_check_at(&editor->check, line);
    enum style style = !remark ? STYLE_FAINT : remark->is_error ? STYLE_ERROR : STYLE_WARNING;

    draw_text(cut_left(&area, digits + 2), row, 0, style, "%*d%s", digits, line, remark ? "!" : "");
    spread(editor, from, text_edit_line_end(&editor->edit, from), shown);

    const char *text = buffer_text(shown);
    int code = (int)strcspn(text, ";#(");
    int column = draw_text(area, row, -editor->left,
                           remark && remark->is_error ? style : STYLE_PLAIN, "%.*s", code, text);
    column = draw_text(area, row, column, STYLE_FAINT, "%s", text + code);
    if (remark)
        draw_text(area, row, MAX_OF(column + 2, 16), style, "%s %s", glyph("◀", "<"), remark->text);
    if (line == editor->edit.line + 1)
        draw_cursor(area, row, column_of(editor, editor->edit.cursor) - editor->left);
}

static void draw_lines(struct editor *editor, struct rect area)
{
    const struct text_edit *edit = &editor->edit;
    struct buffer shown = {0};

    editor->page = MAX_OF(area.height, 1);
    editor->top = scroll_to(editor->top, edit->line, INT_MAX, editor->page);
    editor->left = MAX_OF(column_of(editor, edit->cursor) - area.width + 12, 0);

    size_t at = text_edit_line_from_cursor(edit, editor->top - edit->line);
    for (int row = 0; row < area.height && at <= edit->text->size; row++) {
        draw_line(editor, area, row, at, &shown);
        at = text_edit_line_end(edit, at) + 1;
    }
    buffer_free(&shown);
}

static void draw_sample(const struct console *console, struct rect area)
{
    const struct program_store *store = console->machine.protocol->store;

    cut_left(&area, 4);
    draw_wrapped(area, 2, STYLE_LABEL,
                 store                ? "Type a program, such as this one, or open one with Ctrl-O."
                 : runs_text(console) ? "Type G-code, or open a file with Ctrl-O."
                                      : "This machine runs no programs. F4 has its jobs.");
    if (store && store->sample)
        draw_wrapped(area, 4, STYLE_FAINT, store->sample);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct console *console = &panel->console;
    const struct document *document = document_of(panel);
    struct editor *editor = own;
    struct buffer text = {0};

    follow(panel, editor);
    if (editor->needs_check || editor->checked_axis != console->axis)
        text_check_update(&editor->check, console);
    editor->needs_check = false;
    editor->checked_axis = console->axis;

    const char *slash = strrchr(document->name, '/');
    buffer_add_text(&text, "Program");
    if (console->machine.protocol->abilities & AXES_SEPARATE)
        buffer_printf(&text, " for %c", toupper(console->machine.protocol->axes[console->axis]));
    buffer_printf(&text, ": %s%s",
                  slash             ? slash + 1
                  : *document->name ? document->name
                                    : "no file yet",
                  document->modified ? " (unsaved)" : "");
    struct rect inside = draw_box(area, buffer_text(&text), true);

    const struct program_remark *remark = text_check_at(&editor->check, editor->edit.line + 1);
    remark = remark ? remark : text_check_at(&editor->check, 0);
    if (remark && document->text.size) {
        int rows = draw_wrapped((struct rect){.width = inside.width}, 0, STYLE_PLAIN, remark->text);
        draw_wrapped(cut_bottom(&inside, rows), 0, remark->is_error ? STYLE_ERROR : STYLE_WARNING,
                     remark->text);
    }
    draw_lines(editor, inside);
    if (!document->text.size)
        draw_sample(console, inside);

    buffer_clear(&text);
    enum style style = text_check_summary(&editor->check, console, &text);
    area.width -= 2;
    if (inside.height > 0) {
        draw_text(area, area.height - 1, 1, style, " %s ", buffer_text(&text));
        draw_right(area, area.height - 1, STYLE_FAINT, " line %d ", editor->edit.line + 1);
    }
    buffer_free(&text);
}

static void enter(struct panel *panel, void *own)
{
    struct editor *editor = own;

    (void)panel;
    editor->needs_check = true;
    editor->sent.same = false; /* a line at the prompt may have changed the controller's */
}

static void close_editor(void *own)
{
    struct editor *editor = own;

    text_edit_reset(&editor->edit);
    program_free(&editor->check.program);
    buffer_free(&editor->cut_lines);
}

static const struct binding bindings[] = {
    {CONTROL('O'), "Ctrl-O", "open", "load a file", .prefill = ":load "},
    {CONTROL('S'), "Ctrl-S", "save", "save the text", .act = save},
    {CONTROL('D'), "Ctrl-D", "download", "send the program to the controller, and verify it",
     .act = download, .offered = has_store},
    {CONTROL('U'), "Ctrl-U", "upload", "read the controller's program into the editor",
     .command = ":upload", .offered = has_store},
    {CONTROL('R'), "Ctrl-R", "run", "download the program if need be, and run it; or cut the text",
     .act = start, .offered = can_run},
    {CONTROL('G'), "Ctrl-G", "from here", "cut from the cursor's line on", .act = start_from_line,
     .offered = is_path},
    {CONTROL('Z'), "Ctrl-Z", "undo", "undo", .act = undo},
    {CONTROL('E'), "Ctrl-E", .help = "redo", .act = undo},
    {CONTROL('K'), "Ctrl-K", .help = "cut the line; again for more", .act = cut_line},
    {CONTROL('V'), "Ctrl-V", .help = "put the cut lines here", .act = paste_lines},
    {CONTROL('N'), "Ctrl-N", .help = "go to the next error", .act = go_to_remark},
    {0},
};

const struct screen editor_screen = {
    .name = "program",
    .label = "Program",
    .key = K_F(3),
    .bindings = bindings,
    .state_size = sizeof(struct editor),
    .draw = draw,
    .take_key = take_key,
    .enter = enter,
    .close = close_editor,
};
