#include "panels/wizard/running.h"

#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"

#define FEWEST_ROWS 14 /* of the map and the lines together */

/* Moves to that line, from 0, or to the last. The job goes on by a few lines a frame. */
static void turn_to(struct bookmark *bookmark, const char *text, int line)
{
    for (; bookmark->line > line && bookmark->offset; bookmark->line--)
        for (bookmark->offset--; bookmark->offset && text[bookmark->offset - 1] != '\n';)
            bookmark->offset--;
    for (const char *end; bookmark->line < line && (end = strchr(text + bookmark->offset, '\n'));
         bookmark->line++)
        bookmark->offset = (size_t)(end + 1 - text);
}

void running_draw_lines(const struct session *session, struct bookmark *bookmark, struct rect *area)
{
    const struct job *job = session_job(session);
    const char *text = buffer_text(&job->text);

    if (bookmark->job_serial != session_tally(session)->jobs ||
        bookmark->text_size != job->text.size)
        *bookmark = (struct bookmark){.text_size = job->text.size,
                                      .job_serial = session_tally(session)->jobs};
    bookmark->begun |= job->line > 0;
    if (!*text || !bookmark->begun || area->height < FEWEST_ROWS || area->width < 20)
        return;

    struct rect inside =
        draw_box(cut_bottom(area, MAX_OF(area->height / 3, 7)), file_name_of(job->file), false);
    if (job->line)
        turn_to(bookmark, text, MAX_OF(job->line - 1 - inside.height / 2, 0));

    const char *at = text + bookmark->offset;
    for (int row = 0; row < inside.height && *at; row++) {
        int number = bookmark->line + row + 1, length = (int)strcspn(at, "\n");
        bool current = number == job->line;
        enum style style = current              ? STYLE_SELECTED
                           : number < job->line ? STYLE_FAINT
                                                : STYLE_PLAIN;
        draw_fill(rect_row(inside, row), style);
        draw_text(inside, row, 0, style, "%5d%c %.*s", number, current ? '>' : ' ',
                  MIN_OF(length, 4 * inside.width), at);
        at += length + (at[length] != 0);
    }
}

/* In the plane, as it is drawn. */
static void note_path(const struct job *job, struct sheet *sheet)
{
    double done = 0, all = 0;

    for (size_t i = 0; i < job->picture.stroke_count; i++) {
        const struct stroke *stroke = &job->picture.strokes[i];
        if (stroke->kind != STROKE_CUT)
            continue;
        double length = hypot(stroke->to.x - stroke->from.x, stroke->to.y - stroke->from.y);
        all += length;
        done += stroke->item < job->done ? length : 0;
    }
    if (all > 0)
        sheet_note(sheet, STYLE_PLAIN, "Path %s", SHOWN("%.0f of %.0f mm", done, all));
}

static void note_tool(const struct job *job, struct sheet *sheet)
{
    const struct picture *picture = &job->picture;
    int tool = 0;

    for (size_t i = 0; i < picture->change_count && picture->changes[i].item <= job->done; i++)
        tool = picture->changes[i].tool;
    if (tool)
        sheet_note(sheet, STYLE_VALUE, "Tool %d", tool);
    if (job->type->abilities & CAN_DRILL && job->done < picture->holes.count &&
        picture->holes.items[job->done].diameter > 0)
        sheet_note(sheet, STYLE_VALUE, "Hole of %s",
                   SHOWN("%.3f mm", picture->holes.items[job->done].diameter));
}

static void note_depth(const struct session *session, struct sheet *sheet)
{
    const struct driver *driver = session_driver(session);
    bool turns = session_job(session)->type->abilities & CAN_TURN;
    int axis = turns ? 0 : Z_AXIS;
    enum certainty certainty = session_certainty(session, axis);

    if (axis >= protocol_axis_count(driver->protocol) || certainty == POSITION_UNKNOWN ||
        driver->state.stale)
        return;

    double mm = coordinates_to_work(&session_job(session)->coordinates, axis,
                                    driver->state.axes[axis].position);
    sheet_note(sheet, STYLE_VALUE, "%s %s%s",
               turns    ? "Diameter"
               : mm < 0 ? "Depth"
                        : "Height",
               certainty == POSITION_ESTIMATED ? "~" : "",
               SHOWN("%.3f mm", turns ? 2 * mm : fabs(mm)));
}

void running_note(const struct session *session, struct sheet *sheet)
{
    if (session_job(session)->type->abilities & CAN_CUT)
        note_path(session_job(session), sheet);
    note_tool(session_job(session), sheet);
    if (!job_waits(
            session_job(session))) /* the user may have set a zero that the job lacks as yet */
        note_depth(session, sheet);
}
