#include "panels/wizard/running.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "panels/wizard/heat_map.h"
#include "panels/wizard/heights.h"
#include "panels/wizard/map.h"
#include "panels/wizard/scan_map.h"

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

/* Cuts a box off the foot of `area`, if the job follows a text and there is room. */
static void draw_lines(const struct session *session, struct bookmark *bookmark, struct rect *area)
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

static void draw_map(const struct session *session, struct wizard *wizard, struct rect area)
{
    const struct job *job = session_job(session);
    const struct picture *picture = &job->picture;
    struct box box = picture_bounds(picture);
    struct map map;

    if (job->type->abilities & CAN_SCAN) {
        scan_map(session, job, area);
        return;
    }
    if (picture->samples.count) {
        heat_map(session, job, area);
        return;
    }
    if (heightmap_count(&picture->map)) {
        heights_draw(session, &picture->map, area);
        return;
    }
    if (!picture->holes.count && !picture->stroke_count) {
        map_table(session, area);
        return;
    }
    /* It never shrinks, as it would with the stock. */
    wizard->seen = box_include(box_include(wizard->seen, box.low), box.high);
    map_begin(&map, session, area, NULL, map_with_head(session, wizard->seen), picture->transposed);
    map_picture(&map, picture, job->done);
    map_machine(&map);
    map_end(&map);
}

static void format_seconds(nanos span, char *text, size_t size)
{
    if (span < 10 * SECOND)
        snprintf(text, size, "%.0f s", clock_seconds(span));
    else
        clock_format(span, text, size);
}

static void note_time(const struct session *session, struct sheet *sheet)
{
    const struct job *job = session_job(session);
    bool is_whole = job->part.time_after != NEVER; /* an older journal has no times for a board */
    nanos left = job->total || (job->part.count && is_whole) ? job_time_left(job) : NEVER;
    char time[32], gone[32];

    format_seconds(job->elapsed, gone, sizeof gone);
    if (left == NEVER || !job_active(job)) {
        sheet_note(sheet, STYLE_PLAIN, "%s gone", gone);
        return;
    }
    format_seconds(left, time, sizeof time);
    sheet_note(sheet, STYLE_PLAIN, "%s gone, about %s left%s", gone, time,
               is_whole ? "" : " of this step");
    if (session_pace(session) != 1)
        sheet_note(sheet, STYLE_FAINT, "of machine time, run at %s%g", glyph("×", "x"),
                   session_pace(session));
}

static void note_progress(const struct session *session, struct sheet *sheet)
{
    const struct job *job = session_job(session);
    const char *item = job->type->item;

    if (job->total && !(job->part.count && job->phase == JOB_DONE)) {
        sheet_note(sheet, STYLE_VALUE, "%c%s %zu of %zu", toupper(*item), item + 1,
                   MIN_OF(job->done + 1, job->total), job->total);

        struct rect bar = cut_top(&sheet->notes, 1);
        draw_right(cut_right(&bar, 5), 0, STYLE_PLAIN, "%zu%%", 100 * job->done / job->total);
        draw_progress(bar, 0, (double)job->done / (double)job->total);
    }
    if (job->line && job_active(job) && !job->text.size)
        sheet_note(sheet, STYLE_PLAIN, "Line %d", job->line);
    if (job->total || job->part.count)
        note_time(session, sheet);
}

static void note_spindle(const struct session *session, struct sheet *sheet)
{
    const struct driver *driver = session_driver(session);
    unsigned abilities = driver->protocol->abilities;
    bool spins = abilities & CAN_TURN || protocol_axis_count(driver->protocol) > 2;

    if (!(session_job(session)->type->abilities & (CAN_CUT | CAN_TURN)) || !session_ready(session))
        return;
    sheet_note(sheet, driver->state.tool ? STYLE_GOOD : STYLE_PLAIN, "%s%s",
               driver->state.tool ? (spins ? "Spindle on" : "Knife down")
                                  : (spins ? "Spindle off" : "Knife up"),
               session_certainty(session, 0) == POSITION_ESTIMATED ? " (estimated)" : "");
    if (abilities & CAN_OVERRIDE)
        sheet_note(sheet, STYLE_PLAIN, "Feed %d%%", driver->state.override);
}

struct sheet running_sheet(struct panel *panel, struct wizard *wizard, struct rect area,
                           const char *state)
{
    const struct job *job = session_job(panel->session);
    const char *name = job->part.count ? "board" : job->type->name;
    char title[64];

    snprintf(title, sizeof title, "%c%s%s%s", toupper(*name), name + 1,
             job->dry ? " (dry run)" : "", state);

    struct sheet sheet = wizard_sheet(panel, wizard, area, title);
    if (job->phase != JOB_DONE)
        sheet_note_sentence(&sheet, STYLE_LABEL, job->part.title);
    return sheet;
}

void running_draw(struct panel *panel, struct wizard *wizard, struct sheet *sheet)
{
    const struct job *job = session_job(panel->session);

    /* The job itself has only its last part. */
    if (job->phase == JOB_DONE && wizard->makes_board) {
        board_draw_layers(panel, wizard, sheet->map, &UNMOVED);
        board_note_steps(panel, wizard, SIZE_MAX, sheet);
        note_time(panel->session, sheet);
        return;
    }
    if (job->phase != JOB_DONE)
        draw_lines(panel->session, &wizard->bookmark, &sheet->map);
    draw_map(panel->session, wizard, sheet->map);
    note_progress(panel->session, sheet);
    if (heightmap_count(&job->picture.map) && job->done)
        heights_note(&job->picture.map, sheet);
}

void running_note(const struct session *session, struct sheet *sheet)
{
    if (session_job(session)->type->abilities & CAN_CUT)
        note_path(session_job(session), sheet);
    note_tool(session_job(session), sheet);
    if (!job_waits(
            session_job(session))) /* the user may have set a zero that the job lacks as yet */
        note_depth(session, sheet);
    note_spindle(session, sheet);
}
