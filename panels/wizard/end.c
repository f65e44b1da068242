/* How a job ended, and the ways on from there. */
#include "panels/wizard/running.h"

static bool can_resume(const struct panel *panel, const void *own)
{
    (void)own;
    return session_job(panel->session)->phase == JOB_FAILED && !session_job(panel->session)->dry;
}

static bool drilled(const struct panel *panel, const void *own)
{
    (void)own;
    return wizard_has_board(session_job(panel->session));
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct wizard *wizard = own;
    const struct job *job = session_job(panel->session);
    bool done = job->phase == JOB_DONE;
    struct sheet sheet = running_sheet(panel, own, area, done ? ": done" : ": not finished");

    running_draw(panel, own, &sheet);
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
    const struct job *job = session_job(panel->session);
    unsigned abilities = job->type->abilities;
    enum step step = workpiece->document.text.size ? STEP_DRAWING : STEP_SOURCE;

    (void)key;
    if (job->picture.samples.count) {
        panel_prompt(panel, ":raster ");
        return;
    }
    if (job->part.count)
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

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "next board", .act = again, .offered = drilled},
    {K_ENTER, "Enter", "set it up again", .act = again, .offered = not_drilled},
    {'r', "r", "resume", "go on with a job that did not end", ":resume", .offered = can_resume},
    {'n', "n", "new job", "choose another source", .act = wizard_back},
    {0},
};

const struct screen end_step = {
    .label = "Job: ended",
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
};
