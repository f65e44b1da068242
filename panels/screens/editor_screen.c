/* F3: the program editor's keys. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/screens/editor.h"

static struct document *document_of(struct panel *panel)
{
    return &session_edit(panel->session)->document;
}

static struct editor_target target_of(const struct panel *panel)
{
    const struct driver *driver = session_driver(panel->session);

    return (struct editor_target){session_axis(panel->session), driver->nonce,
                                  driver->state.boot_id, panel->interventions,
                                  session_tally(panel->session)->failures};
}

static bool is_target(const struct panel *panel, struct editor_target then)
{
    struct editor_target now = target_of(panel);

    return now.axis == then.axis && now.nonce == then.nonce && now.boot_id == then.boot_id &&
           now.interventions == then.interventions && now.failures == then.failures;
}

static void check(const struct panel *panel, struct editor *editor)
{
    if (editor->needs_check || !is_target(panel, editor->checked_for))
        text_check_update(&editor->check, panel->session);
    editor->needs_check = false;
    editor->checked_for = target_of(panel);
}

/* Keeps the cursor and the undo of a text that has gone to another axis's shelf. */
static void change_text(struct editor *editor, const struct workpiece *workpiece)
{
    struct shelved_edit next = {.saved_at = SIZE_MAX};

    for (struct shelved_edit *kept = editor->shelf; kept < editor->shelf + MAX_AXES; kept++) {
        if (kept->is_kept && kept->serial == workpiece->document.serial) {
            next = *kept;
            *kept = (struct shelved_edit){0};
        }
    }
    for (int axis = 0; axis < MAX_AXES; axis++) {
        const struct document *shelved = &workpiece->shelf[axis];
        if (shelved->serial != editor->serial || !shelved->text.size)
            continue;
        text_edit_reset(&editor->shelf[axis].edit);
        editor->shelf[axis] =
            (struct shelved_edit){true, editor->serial, editor->edit, editor->saved_at};
        editor->edit = (struct text_edit){0};
    }
    text_edit_reset(&editor->edit);
    editor->edit = next.edit;
    editor->saved_at = next.saved_at;
}

static void go_to_line(struct editor *editor, int line)
{
    text_edit_move(&editor->edit,
                   text_edit_line_from_cursor(&editor->edit, line - 1 - editor->edit.line));
}

/* In a text for several axes, the cursor goes to the program of the one that is selected. */
static void follow_axis(const struct session *session, struct editor *editor)
{
    int lines[MAX_AXES], axis = session_axis(session);

    if (editor->axis != axis &&
        document_sections(&session_work(session)->document, session_protocol(session), lines) &
            AXIS_BIT(axis) &&
        (editor->edit.line + 1 < lines[axis] ||
         editor_axis_at(session, editor->edit.line + 1) != axis))
        go_to_line(editor, lines[axis] + 1);
    editor->axis = axis;
}

/* Catches up with what commands have done to the document. */
static void follow(struct panel *panel, struct editor *editor)
{
    struct document *document = document_of(panel);

    if (editor->serial != document->serial) {
        change_text(editor, session_work(panel->session));
        editor->serial = document->serial;
        editor->needs_check = true;
        editor->is_sent = false;
    }
    editor->edit.text = &document->text;
    follow_axis(panel->session, editor);
    if (!document->modified) {
        editor->saved_at = editor->edit.done;
        editor->edit.typing = false;
    }
}

static void changed(struct panel *panel, struct editor *editor)
{
    document_of(panel)->modified = editor->edit.done != editor->saved_at;
    if (session_is_served(panel->session)) /* another panel's cursor and undo no longer fit */
        editor->serial = document_of(panel)->serial = ++session_edit(panel->session)->text_serial;
    session_edit(panel->session)->holes_are_latest = false;
    editor->needs_check = true;
    editor->is_sent = false;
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

static void move_lines(struct editor *editor, int lines)
{
    struct text_edit *edit = &editor->edit;
    size_t at = text_edit_line_from_cursor(edit, lines);
    size_t end = MIN_OF(text_edit_line_end(edit, at), at + LONGEST_SHOWN);

    editor->goal = editor->goal ? editor->goal : editor_column(editor, edit->cursor) + 1;
    while (at < end && editor_column(editor, at) < editor->goal - 1)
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
    /* What such a key does depends on what the text is, also when no frame has shown it yet. */
    if (key.code < ' ' && key.code != K_ENTER && key.code != K_TAB && !key.pasted)
        check(panel, editor);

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
        go_to_line(editor, next == INT_MAX ? first : next);
}

static void find(struct panel *panel, void *own, const char *text)
{
    struct editor *editor = own;

    follow(panel, editor);
    if (*text)
        text_copy(editor->sought, sizeof editor->sought, text);
    if (*editor->sought && !text_edit_find(&editor->edit, editor->sought))
        session_say(panel->session, MESSAGE_NOTICE, "the text has no \"%s\"", editor->sought);
}

static void ask_sought(struct panel *panel, void *own, int key)
{
    (void)key;
    panel_ask(panel, *((struct editor *)own)->sought ? "Find, or Enter for the next" : "Find",
              find);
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
    editor->is_sent = true;
    editor->sent_to = target_of(panel);
    panel_command(panel, ":download");
}

/* What runs is what the editor shows: a text that the controller may not have goes there first. */
static void start(struct panel *panel, void *own, int key)
{
    const struct session *session = panel->session;
    const struct editor *editor = own;
    bool is_program = session_protocol(session)->store && !editor->check.cuts;
    unsigned long failures = session_tally(session)->failures;

    if (!session_idle(session))
        return; /* a key that repeats must not queue up runs */
    session_edit(panel->session)->holes_are_latest = false;
    if (is_program && !(editor->is_sent && is_target(panel, editor->sent_to)))
        download(panel, own, key);
    if (session_tally(session)->failures == failures)
        panel_command(panel, editor->check.cuts ? ":cut" : ":start");
}

/* The debugger's lines are the editor's, so the controller must have this very text. */
static bool is_downloaded(struct panel *panel, struct editor *editor)
{
    struct session *session = panel->session;
    const struct driver *driver = session_driver(session);
    const struct workbench_type *bench = driver->protocol->workbench;
    unsigned long failures = session_tally(session)->failures;
    struct program_point point;

    check(panel, editor);
    if (bench->holds(driver, session_axis(session), &editor->check.program))
        return true;
    bench->locate(driver, session_axis(session), &point);
    if (point.line || driver->state.axes[session_axis(session)].running) {
        session_say(session, MESSAGE_NOTICE,
                    "the controller has another program than this text: stop it, or Ctrl-D");
        return false;
    }
    download(panel, editor, 0);
    return session_tally(session)->failures == failures;
}

static void debug(struct panel *panel, void *own, int key)
{
    struct editor *editor = own;
    int line = editor->edit.line + 1, axis = editor_axis_at(panel->session, line);

    if (!session_idle(panel->session))
        return; /* a key that repeats must not queue up steps */
    if (key == K_F(9) && axis != session_axis(panel->session))
        panel_command(panel, ":axis %c", session_protocol(panel->session)->axes[axis]);
    if (!is_downloaded(panel, editor))
        return;
    if (key == K_F(9))
        panel_command(panel, ":break %d", line);
    else
        panel_command(panel, key == CONTROL('T') ? ":step" : ":proceed");
}

static bool can_debug(const struct panel *panel, const void *own)
{
    (void)own;
    return editor_has_debugger(panel->session);
}

static bool can_rehearse(const struct panel *panel, const void *own)
{
    const struct workbench_type *bench = session_protocol(panel->session)->workbench;

    (void)own;
    return bench && bench->dry_run;
}

static void start_from_line(struct panel *panel, void *own, int key)
{
    (void)key;
    panel_prompt(panel, ":cut --line %d", ((struct editor *)own)->edit.line + 1);
}

static bool can_run(const struct panel *panel, const void *own)
{
    (void)own;
    return editor_runs_text(panel->session);
}

static bool has_store(const struct panel *panel, const void *own)
{
    return session_protocol(panel->session)->store && !((const struct editor *)own)->check.cuts;
}

static bool is_path(const struct panel *panel, const void *own)
{
    return session_protocol(panel->session)->abilities & CAN_CUT && !has_store(panel, own);
}

/* The cursor goes to where the program has paused. */
static void follow_program(const struct session *session, struct editor *editor)
{
    struct program_point point = editor_locate(editor, session);
    int paused_at = point.paused ? point.line : 0;

    if (paused_at && paused_at != editor->paused_at)
        go_to_line(editor, paused_at);
    editor->paused_at = paused_at;
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    follow(panel, own);
    check(panel, own);
    follow_program(panel->session, own);
    editor_draw(own, panel, area);
}

static void enter(struct panel *panel, void *own)
{
    struct editor *editor = own;

    (void)panel;
    editor->needs_check = true;
    editor->is_sent = false; /* a line at the prompt may have changed the controller's */
}

static void close_editor(void *own)
{
    struct editor *editor = own;

    text_edit_reset(&editor->edit);
    for (int axis = 0; axis < MAX_AXES; axis++)
        text_edit_reset(&editor->shelf[axis].edit);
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
    {CONTROL('G'), "Ctrl-G", "from here", "in G-code: cut from the cursor's line on",
     .act = start_from_line, .offered = is_path},
    {CONTROL('F'), "Ctrl-F", "find", "search the text, from the cursor on", .act = ask_sought},
    {K_F(9), "F9", .help = "set or clear a breakpoint on the cursor's line", .act = debug,
     .offered = can_debug},
    {CONTROL('T'), "Ctrl-T", .help = "run one line", .act = debug, .offered = can_debug},
    {CONTROL('G'), "Ctrl-G", .help = "in a controller's program: run on to the next breakpoint",
     .act = debug, .offered = can_debug},
    {CONTROL('X'), "Ctrl-X", .help = "plot a dry run; nothing moves", .command = ":dry",
     .offered = can_rehearse},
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
