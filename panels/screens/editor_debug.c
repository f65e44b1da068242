/* F3: what the editor shows of a program that runs. */
#include <ctype.h>
#include <stdio.h>

#include "base/mem.h"
#include "panels/readout.h"
#include "panels/screens/editor.h"

#define PROGRAM_ROWS 8 /* of the box that says what the program does */

bool editor_has_debugger(const struct session *session)
{
    const struct workbench_type *bench = session_protocol(session)->workbench;

    return bench && bench->locate;
}

int editor_axis_at(const struct session *session, int line)
{
    int lines[MAX_AXES], found = session_axis(session), start = 0;
    unsigned axes =
        document_sections(&session_work(session)->document, session_protocol(session), lines);

    for (int axis = 0; axis < protocol_axis_count(session_protocol(session)); axis++) {
        if (axes & AXIS_BIT(axis) && lines[axis] <= line && lines[axis] > start) {
            start = lines[axis];
            found = axis;
        }
    }
    return found;
}

struct program_point editor_locate(const struct editor *editor, const struct session *session)
{
    const struct driver *driver = session_driver(session);
    struct program_point point = {0};

    if (editor_has_debugger(session) && session_ready(session) &&
        driver->protocol->workbench->holds(driver, session_axis(session), &editor->check.program))
        driver->protocol->workbench->locate(driver, session_axis(session), &point);
    return point;
}

void editor_draw_marks(const struct editor *editor, const struct session *session, struct rect area,
                       int line)
{
    const struct driver *driver = session_driver(session);
    const struct workbench_type *bench = driver->protocol->workbench;
    struct program_point point = editor_locate(editor, session);
    int axis = editor->check.checked ? editor_axis_at(session, line) : session_axis(session);

    if (point.line && axis != session_axis(session))
        bench->locate(driver, axis, &point);
    if (bench->breaks_at(driver, axis, line))
        draw_text(area, 0, 0, STYLE_ERROR, "%s", glyph("●", "*"));
    if (point.line == line)
        draw_text(area, 0, 1, point.estimated ? STYLE_WARNING : STYLE_GOOD, "%s",
                  point.estimated ? "~" : glyph("▶", ">"));
}

static void draw_keys(struct rect area)
{
    static const char *const keys[][2] = {
        {"F9", "break"}, {"^T", "step"}, {"^G", "go on"}, {"^X", "dry run"}};

    for (int i = 0; i < (int)COUNT_OF(keys); i++) {
        draw_text(area, i / 2, i % 2 * 12, STYLE_KEY, "%s", keys[i][0]);
        draw_text(area, i / 2, i % 2 * 12 + 3, STYLE_PLAIN, "%s", keys[i][1]);
    }
}

void editor_draw_debugger(const struct panel *panel, struct rect area)
{
    const struct session *session = panel->session;
    const struct driver *driver = session_driver(session);
    struct program_point point = {0};
    char title[32];

    readout_draw_axis(session, cut_top(&area, readout_height(session)), session_axis(session));
    if (area.height >= 2 * PROGRAM_ROWS)
        path_plot_draw(&panel->path, session, cut_bottom(&area, area.height - PROGRAM_ROWS));
    if (session_ready(session))
        driver->protocol->workbench->locate(driver, session_axis(session), &point);

    bool runs = session_ready(session) && driver->state.axes[session_axis(session)].running;
    snprintf(title, sizeof title, "%c %s", toupper(driver->protocol->axes[session_axis(session)]),
             point.paused         ? "stands before"
             : point.estimated    ? "runs, about at"
             : point.line || runs ? "runs"
                                  : "runs no program");
    struct rect inside = draw_box(area, title, false);
    draw_keys(cut_bottom(&inside, inside.height > 3 ? 2 : 0));
    draw_wrapped(inside, 0, point.estimated ? STYLE_WARNING : STYLE_VALUE,
                 runs && !point.line ? "the line is not known" : point.doing);
}
