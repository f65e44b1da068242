/* A job under way, of whichever kind, and how it ended. */
#include <ctype.h>
#include <stdio.h>

#include "base/mem.h"
#include "panels/wizard/heat_map.h"
#include "panels/wizard/heights.h"
#include "panels/wizard/map.h"
#include "panels/wizard/running.h"
#include "panels/wizard/scan_map.h"
#include "panels/wizard/wizard.h"

#define FEED_STEP 10 /* percent */

static const struct job *job_of(const struct panel *panel)
{
    return session_job(panel->session);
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
    nanos left = job->total ? job->time_left : is_whole ? 0 : NEVER;
    char time[32], gone[32];

    format_seconds(job->elapsed, gone, sizeof gone);
    if (left == NEVER || !job_active(job)) {
        sheet_note(sheet, STYLE_PLAIN, "%s gone", gone);
        return;
    }
    format_seconds(left + (is_whole ? job->part.time_after : 0), time, sizeof time);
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

    if (job->total) {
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

static void note_tool(const struct session *session, struct sheet *sheet)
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

static bool wants_marks(const struct panel *panel, const void *own)
{
    (void)own;
    return job_of(panel)->phase == JOB_ASKING && job_of(panel)->part.wants_marks;
}

static struct sheet open_sheet(struct panel *panel, struct wizard *wizard, struct rect area,
                               const char *state)
{
    const struct job *job = job_of(panel);
    const char *name = job->part.count ? "board" : job->type->name;
    char title[64];

    snprintf(title, sizeof title, "%c%s%s%s", toupper(*name), name + 1,
             job->dry ? " (dry run)" : "", state);

    struct sheet sheet = wizard_sheet(panel, wizard, area, title);
    if (job->phase != JOB_DONE)
        sheet_note_sentence(&sheet, STYLE_LABEL, job->part.title);
    return sheet;
}

/* Its picture, its lines, and how far it has got. */
static void draw_job(struct panel *panel, struct wizard *wizard, struct sheet *sheet)
{
    const struct job *job = job_of(panel);

    if (job->phase != JOB_DONE)
        running_draw_lines(panel->session, &wizard->bookmark, &sheet->map);
    draw_map(panel->session, wizard, sheet->map);
    note_progress(panel->session, sheet);
    if (heightmap_count(&job->picture.map) && job->done)
        heights_note(&job->picture.map, sheet);
}

static bool is_asking(const struct panel *panel, const void *own)
{
    (void)own;
    return job_of(panel)->phase == JOB_ASKING;
}

static bool is_paused(const struct panel *panel, const void *own)
{
    (void)own;
    return job_of(panel)->phase == JOB_PAUSED;
}

static bool waits(const struct panel *panel, const void *own)
{
    return is_asking(panel, own) || is_paused(panel, own);
}

static bool runs(const struct panel *panel, const void *own)
{
    (void)own;
    return job_of(panel)->phase == JOB_RUNNING;
}

static bool can_skip(const struct panel *panel, const void *own)
{
    return is_paused(panel, own) && job_of(panel)->type->skip;
}

static bool can_override(const struct panel *panel, const void *own)
{
    return !waits(panel, own) && job_of(panel)->type->abilities & (CAN_CUT | CAN_TURN) &&
           session_protocol(panel->session)->abilities & CAN_OVERRIDE;
}

static bool can_jog(const struct panel *panel, const void *own)
{
    return waits(panel, own) && panel_can_jog(panel, own);
}

static bool can_touch(const struct panel *panel, const void *own)
{
    return waits(panel, own) && !wants_marks(panel, own) &&
           session_protocol(panel->session)->abilities & CAN_TOUCH;
}

static bool can_go_on(const struct panel *panel, const void *own)
{
    return waits(panel, own) && (!wants_marks(panel, own) || place_has_marks(panel->session));
}

static const char *state_of(const struct panel *panel)
{
    const struct job *job = job_of(panel);

    if (job->phase == JOB_ASKING)
        return session_active(panel->session) ? ": at work" : ": your turn";
    return job->phase == JOB_PAUSED ? ": paused" : job->phase == JOB_PAUSING ? ": halting" : "";
}

/* What matters most comes first, since a small screen has no room for the rest. */
static void draw_run(struct panel *panel, void *own, struct rect area)
{
    const struct wizard *wizard = own;
    const struct job *job = job_of(panel);
    struct sheet sheet = open_sheet(panel, own, area, state_of(panel));

    if (can_jog(panel, own))
        sheet_note_increment(&sheet, panel->session);
    if (is_asking(panel, own) && !(wants_marks(panel, own) && place_has_marks(panel->session))) {
        sheet_note_sentence(&sheet, STYLE_KEY, job->message.text);
        cut_top(&sheet.notes, 1);
    }
    if (wants_marks(panel, own))
        place_draw_marking(panel->session, own, &sheet);
    else
        draw_job(panel, own, &sheet);
    running_note(panel->session, &sheet);
    note_tool(panel->session, &sheet);
    if (!is_asking(panel, own))
        sheet_note(&sheet, STYLE_PLAIN, "%s", job->message.text);
    if (can_touch(panel, own) && session_connection(panel->session)->simlink &&
        messages_show_error(&panel->messages))
        sheet_note(&sheet, STYLE_FAINT,
                   "To give the simulator something to probe, type :sim plate 0");
    if (wizard->makes_board &&
        (size_t)sheet.notes.height > session_work(panel->session)->board.count + 2) {
        cut_top(&sheet.notes, 1);
        board_note_steps(panel, own, job->part.step - 1, &sheet);
    }
}

static void change_feed(struct panel *panel, void *own, int key)
{
    int now = session_driver(panel->session)->state.override;

    (void)own;
    panel_command(panel, ":feed %d", CLAMP(now + (key == '-' ? -FEED_STEP : FEED_STEP), 10, 200));
}

static void enter_run(struct panel *panel, void *own)
{
    (void)panel;
    ((struct wizard *)own)->seen = (struct box){0};
}

static const struct binding run_bindings[] = {
    {K_ENTER, "Enter", "go on", "go on after a pause, or with the new bit", ":resume",
     .offered = can_go_on, .at_rest = true, .deliberate = true},
    {' ', "Space", "pause", "halt the job, and take the tool out of the work", ":pause",
     .offered = runs},
    {'p', .command = ":pause", .offered = runs},
    {'s', "s", "skip this one", "while paused, leave out the next hole or point", ":skip",
     .offered = can_skip},
    {'+', "+ -", "feed", "a faster or a slower feed", .act = change_feed, .offered = can_override},
    {'=', .act = change_feed, .offered = can_override},
    {'-', .act = change_feed, .offered = can_override},
    JOG_BINDINGS_IF(can_jog),
    {'t', "t", "probe z", "find the top of the work with the probe; Enter confirms",
     .prefill = ":touch ", .offered = can_touch},
    {'z', "z", "zero z", "make this height the work zero; Enter confirms", .prefill = ":zero z",
     .offered = can_touch},
    {'h', "h", "park", "lift z, and go to where tools are changed; Enter confirms",
     .prefill = ":park", .offered = can_touch},
    {K_TAB, "Tab", "next hole", "the next hole; Shift-Tab the one before", .act = review_next_hole,
     .offered = wants_marks},
    {K_BACK_TAB, .act = review_next_hole, .offered = wants_marks},
    {'g', "g", "head to it", "move the head to the hole", .act = place_go_to_hole,
     .offered = wants_marks, .at_rest = true},
    {'m', "m", "mark it", "mark that the head is over the hole", .act = place_mark,
     .offered = wants_marks, .at_rest = true},
    {CONTROL('C'), "Ctrl-C", .hint = "stop"},
    {0},
};

const struct screen run_step = {
    .label = "Job: under way",
    .bindings = run_bindings,
    .lists_keys = true,
    .draw = draw_run,
    .jogs = can_jog,
    .enter = enter_run,
};

static bool can_resume(const struct panel *panel, const void *own)
{
    (void)own;
    return job_of(panel)->phase == JOB_FAILED && !job_of(panel)->dry;
}

static bool drilled(const struct panel *panel, const void *own)
{
    const struct job *job = job_of(panel);

    (void)own;
    return job->phase == JOB_DONE && !job->dry &&
           (job->type->abilities & CAN_DRILL || job->part.count);
}

/* The job itself has only its last part. */
static void draw_whole_board(struct panel *panel, struct wizard *wizard, struct sheet *sheet)
{
    struct transform upright = mirror_transform((struct mirror){.about = MIRROR_NONE});

    if (wizard->makes_board) {
        board_draw_layers(panel, wizard, sheet->map, &upright);
        board_note_steps(panel, wizard, SIZE_MAX, sheet);
    } else {
        draw_map(panel->session, wizard, sheet->map);
    }
    note_time(panel->session, sheet);
}

static void draw_end_step(struct panel *panel, void *own, struct rect area)
{
    const struct wizard *wizard = own;
    const struct job *job = job_of(panel);
    bool done = job->phase == JOB_DONE;
    struct sheet sheet = open_sheet(panel, own, area, done ? ": done" : ": not finished");

    if (done && job->part.count)
        draw_whole_board(panel, own, &sheet);
    else
        draw_job(panel, own, &sheet);
    cut_top(&sheet.notes, job->total > 0 || job->part.count);
    sheet_note(&sheet, done ? STYLE_GOOD : STYLE_ERROR, "%s\n ", job->message.text);
    if (drilled(panel, own))
        sheet_note(&sheet, STYLE_PLAIN, "That was board %lu. Take it off, and clamp the next.",
                   wizard->boards);
    else if (can_resume(panel, own) && (job->total || job->part.count))
        sheet_note(&sheet, STYLE_PLAIN, "r goes on from where it ended.");
}

/* Back to the step that starts this job. After a resume, its holes or text may not be loaded. */
static void again(struct panel *panel, void *own, int key)
{
    const struct workpiece *workpiece = session_work(panel->session);
    unsigned abilities = job_of(panel)->type->abilities;
    enum step step = workpiece->document.text.size ? STEP_DRAWING : STEP_SOURCE;

    (void)key;
    if (job_of(panel)->picture.samples.count) {
        panel_prompt(panel, ":raster ");
        return;
    }
    if (job_of(panel)->part.count)
        step = workpiece->board.count ? STEP_BOARD : STEP_SOURCE;
    else if (abilities & CAN_SCAN)
        step = STEP_FRAME;
    else if (abilities & CAN_DRILL || (abilities & CAN_TOUCH && workpiece->holes_are_latest))
        step = workpiece->holes.count ? STEP_PLACE : STEP_SOURCE;
    messages_dismiss(&panel->messages);
    wizard_go(panel, own, step);
}

static bool not_drilled(const struct panel *panel, const void *own)
{
    return !drilled(panel, own);
}

static const struct binding end_bindings[] = {
    {K_ENTER, "Enter", "next board", .act = again, .offered = drilled},
    {K_ENTER, "Enter", "set it up again", .act = again, .offered = not_drilled},
    {'r', "r", "resume", "go on with a job that did not end", ":resume", .offered = can_resume},
    {'n', "n", "new job", "choose another source", .act = wizard_back},
    {0},
};

const struct screen end_step = {
    .label = "Job: ended",
    .bindings = end_bindings,
    .lists_keys = true,
    .draw = draw_end_step,
};
