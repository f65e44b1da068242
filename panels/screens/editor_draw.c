/* F3: the editor's text, its remarks and its frame, on the screen. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "panels/screens/editor.h"

#define TAB_STOP 8
#define DEBUGGER_WIDTH 38
#define NARROWEST_TEXT 40 /* beside that */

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

int editor_column(const struct editor *editor, size_t at)
{
    struct buffer shown = {0};
    int column = spread(editor, text_edit_line_start(&editor->edit, at), at, &shown);

    buffer_free(&shown);
    return column;
}

bool editor_runs_text(const struct session *session)
{
    const struct protocol *protocol = session_protocol(session);

    return protocol->store || protocol->abilities & (CAN_CUT | CAN_TURN);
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
        draw_cursor(area, row, editor_column(editor, editor->edit.cursor) - editor->left);
}

static void draw_lines(struct editor *editor, const struct session *session, struct rect area)
{
    const struct text_edit *edit = &editor->edit;
    struct rect marks = cut_left(&area, editor_has_debugger(session) ? 2 : 0);
    struct buffer shown = {0};

    editor->page = MAX_OF(area.height, 1);
    editor->top = scroll_to(editor->top, edit->line, INT_MAX, editor->page);
    editor->left = MAX_OF(editor_column(editor, edit->cursor) - area.width + 12, 0);

    size_t at = text_edit_line_from_cursor(edit, editor->top - edit->line);
    for (int row = 0; row < area.height && at <= edit->text->size; row++) {
        if (marks.width)
            editor_draw_marks(editor, session, rect_row(marks, row), editor->top + row + 1);
        draw_line(editor, area, row, at, &shown);
        at = text_edit_line_end(edit, at) + 1;
    }
    buffer_free(&shown);
}

static void draw_sample(const struct session *session, struct rect area)
{
    const struct program_store *store = session_protocol(session)->store;

    cut_left(&area, 4);
    draw_wrapped(area, 2, STYLE_LABEL,
                 store ? "Type a program, such as this one, or open one with Ctrl-O."
                 : editor_runs_text(session) ? "Type G-code, or open a file with Ctrl-O."
                                             : "This machine runs no programs. F4 has its jobs.");
    if (store && store->sample)
        draw_wrapped(area, 4, STYLE_FAINT, store->sample);
}

void editor_draw(struct editor *editor, const struct panel *panel, struct rect area)
{
    const struct session *session = panel->session;
    const struct document *document = &session_work(session)->document;
    struct buffer text = {0};

    if (editor_has_debugger(session) && area.width >= DEBUGGER_WIDTH + NARROWEST_TEXT)
        editor_draw_debugger(panel, cut_right(&area, DEBUGGER_WIDTH));
    buffer_add_text(&text, "Program");
    if (document_sections(document, session_protocol(session), NULL) > AXIS_BIT(1))
        buffer_add_text(&text, "s");
    else if (session_protocol(session)->abilities & AXES_SEPARATE)
        buffer_printf(&text, " for %c",
                      toupper(session_protocol(session)->axes[session_axis(session)]));
    buffer_printf(&text, ": %s%s", *document->name ? file_name_of(document->name) : "no file yet",
                  document->modified ? " (unsaved)" : "");
    struct rect inside = draw_box(area, buffer_text(&text), true);

    const struct program_remark *remark = text_check_at(&editor->check, editor->edit.line + 1);
    remark = remark ? remark : text_check_at(&editor->check, 0);
    if (remark && document->text.size) {
        int rows = draw_wrapped((struct rect){.width = inside.width}, 0, STYLE_PLAIN, remark->text);
        draw_wrapped(cut_bottom(&inside, rows), 0, remark->is_error ? STYLE_ERROR : STYLE_WARNING,
                     remark->text);
    }
    draw_lines(editor, session, inside);
    if (!document->text.size)
        draw_sample(session, inside);

    buffer_clear(&text);
    enum style style = text_check_summary(&editor->check, session, &text);
    area.width -= 2;
    if (inside.height > 0) {
        int used = draw_text(area, area.height - 1, 1, style, " %s ", buffer_text(&text));
        if (used + snprintf(NULL, 0, "line %d ", editor->edit.line + 1) <= area.width)
            draw_right(area, area.height - 1, STYLE_FAINT, " line %d ", editor->edit.line + 1);
    }
    buffer_free(&text);
}
