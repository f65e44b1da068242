/* F4: the job wizard. Its step follows the session, so commands at the prompt move it along too. */
#include "panels/wizard/wizard.h"

#include <string.h>

#include "base/mem.h"
#include "base/text.h"

static enum course course_of(const struct wizard *wizard, const struct job *job)
{
    unsigned abilities = job->type->abilities;

    if (job->picture.samples.count)
        return COURSE_RASTER;
    if (job->part.count)
        return COURSE_BOARD;
    if (abilities & CAN_DRILL)
        return wizard->course == COURSE_SCAN ? COURSE_SCAN : COURSE_HOLES;
    return abilities & CAN_SCAN ? COURSE_SCAN : abilities & CAN_TURN ? COURSE_TURN : COURSE_CUT;
}

static void follow_job(struct panel *panel, struct wizard *wizard)
{
    const struct session *session = panel->session;
    const struct job *job = session_job(session);

    if (job && wizard->job_serial != session_tally(session)->jobs) {
        /* A job that is resumed may be of another board, unless it is the one that ended here. */
        bool is_new = !job->part.index,
             ended_here = wizard->step == STEP_END && wizard->makes_board;
        wizard->makes_board =
            job->part.count && workpiece_is_board(session_work(session)) && (is_new || ended_here);
        wizard->layer = 0;
        wizard->course = course_of(wizard, job);
        wizard_go(panel, wizard, STEP_RUN);
    }
    wizard->job_serial = session_tally(session)->jobs;

    /* The notes have the question, and the foot says Enter where its message says :resume. */
    bool asks = job && job->phase == JOB_ASKING;
    if (asks && !wizard->asks && wizard_is_shown(panel))
        messages_withdraw(&panel->messages, panel->messages.total - 1, panel->messages.total);
    wizard->asks = asks;
    if (!job && (wizard->step == STEP_RUN || wizard->step == STEP_END)) {
        wizard_go(panel, wizard, STEP_SOURCE);
    } else if (wizard->step == STEP_RUN && !job_active(job)) {
        bool done = job->phase == JOB_DONE;
        wizard->boards += wizard_has_board(job);
        wizard_go(panel, wizard, done && job->type->abilities & CAN_SCAN ? STEP_REVIEW : STEP_END);
        if (wizard->step == STEP_END && wizard_is_shown(panel))
            messages_dismiss(&panel->messages); /* that step says how it ended */
    }
}

static void follow_holes(struct panel *panel, struct wizard *wizard)
{
    const struct workpiece *workpiece = session_work(panel->session);

    if (wizard->holes_edits != workpiece->holes_edits)
        wizard->bounds = holes_bounds(&workpiece->holes);
    wizard->holes_edits = workpiece->holes_edits;
    if (wizard->holes_serial == workpiece->holes_serial)
        return;
    wizard->holes_serial = workpiece->holes_serial;
    wizard->boards = job_active(session_job(panel->session)) ? wizard->boards : 0;
    review_reset(wizard, workpiece);
    if (job_active(session_job(panel->session)) || !(wizard->protocol->abilities & CAN_DRILL))
        return;
    wizard->course = workpiece_is_board(workpiece) ? COURSE_BOARD
                     : *workpiece->holes_name      ? COURSE_HOLES
                                                   : COURSE_SCAN;
    if (wizard->course == COURSE_BOARD && wizard_is_shown(panel))
        messages_dismiss(&panel->messages); /* that step lists the same */
    wizard_go(panel, wizard, wizard->course == COURSE_BOARD ? STEP_BOARD : STEP_REVIEW);
}

static void follow_text(struct panel *panel, struct wizard *wizard)
{
    const struct session *session = panel->session;
    unsigned abilities = wizard->protocol->abilities;
    /* Where the controller stores programs, a text that is loaded elsewhere is likely one. */
    bool is_path = wizard->step == STEP_FILES || !wizard->protocol->store;

    if (wizard->text_serial == session_work(session)->document.serial)
        return;
    wizard->text_serial = session_work(session)->document.serial;
    wizard->preview.fresh = false;
    wizard->preview.from = 0;
    if (is_path && abilities & (CAN_CUT | CAN_TURN) && !job_active(session_job(session))) {
        wizard->course = abilities & CAN_TURN ? COURSE_TURN : COURSE_CUT;
        wizard_go(panel, wizard, STEP_DRAWING);
    } else if (wizard->step == STEP_FILES) {
        session_say(panel->session, MESSAGE_ERROR,
                    "that is no drill file, hole list or image; it is in the editor (F3)");
    }
}

static void follow_source(struct panel *panel, struct wizard *wizard)
{
    const struct session *session = panel->session;

    if (wizard->source_serial == session_work(session)->source.serial)
        return;
    wizard->source_serial = session_work(session)->source.serial;
    if (job_active(session_job(session)) || !(wizard->protocol->abilities & CAN_DRILL) ||
        !reading_is_open(session))
        return;
    *wizard->loading = 0;
    wizard->course = COURSE_HOLES;
    wizard_go(panel, wizard, STEP_READING);
}

/* A file that needs another flag is put at the prompt, for the user to add it. */
static void follow_load(struct panel *panel, struct wizard *wizard)
{
    const struct session *session = panel->session;

    if (!*wizard->loading || !session_idle(session))
        return;
    if (session_tally(session)->failures != wizard->failures &&
        session_tally(session)->last_failure.code == ERROR_NEEDS_FLAG)
        panel_prompt(panel, "%s ", wizard->loading);
    *wizard->loading = 0;
}

static void tick(struct panel *panel, void *own)
{
    struct wizard *wizard = own;
    const struct protocol *protocol = session_protocol(panel->session);

    if (wizard->protocol != protocol) {
        wizard->protocol = protocol;
        wizard->step = STEP_SOURCE;
        menu_free(&wizard->menu);
        preview_free(&wizard->preview);
        if (wizard_is_shown(panel)) /* else enter() does it: that step reads the journal */
            wizard_go(panel, wizard, STEP_SOURCE);
    }
    follow_holes(panel, wizard);
    follow_source(panel, wizard);
    follow_text(panel, wizard);
    follow_job(panel, wizard);
    follow_load(panel, wizard);
}

static const struct screen *part(const void *own)
{
    return wizard_steps[((const struct wizard *)own)->step];
}

static void enter(struct panel *panel, void *own)
{
    struct wizard *wizard = own;

    tick(panel, wizard);
    wizard_go(panel, wizard, wizard->step);
}

static void close_wizard(void *own)
{
    struct wizard *wizard = own;

    menu_free(&wizard->menu);
    preview_free(&wizard->preview);
}

const struct screen job_screen = {
    .name = "job",
    .label = "Job",
    .key = K_F(4),
    .escape_stops = true,
    .state_size = sizeof(struct wizard),
    .parts = wizard_steps,
    .part = part,
    .enter = enter,
    .tick = tick,
    .close = close_wizard,
};
