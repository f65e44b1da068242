/* A job under way, of whichever kind: its keys, and what it asks of the user. */
#include "base/mem.h"
#include "panels/wizard/running.h"

#define FEED_STEP 10 /* percent */

static const struct job *job_of(const struct panel *panel)
{
    return session_job(panel->session);
}

static bool wants_marks(const struct panel *panel, const void *own)
{
    (void)own;
    return job_of(panel)->phase == JOB_ASKING && job_of(panel)->part.wants_marks;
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
static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct wizard *wizard = own;
    const struct job *job = job_of(panel);
    struct sheet sheet = running_sheet(panel, own, area, state_of(panel));

    if (can_jog(panel, own))
        sheet_note_increment(&sheet, panel->session);
    if (is_asking(panel, own) && !(wants_marks(panel, own) && place_has_marks(panel->session))) {
        sheet_note_sentence(&sheet, STYLE_KEY, job->message.text);
        cut_top(&sheet.notes, 1);
    }
    if (wants_marks(panel, own))
        place_draw_marking(panel->session, own, &sheet);
    else
        running_draw(panel, own, &sheet);
    running_note(panel->session, &sheet);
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

static void enter(struct panel *panel, void *own)
{
    (void)panel;
    ((struct wizard *)own)->seen = (struct box){0};
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "go on", "go on after a pause, or with the new bit", ":resume",
     .offered = can_go_on, .at_rest = true, .deliberate = true},
    {' ', "Space", "pause", "halt the job, and take the tool out of the work", ":pause",
     .offered = runs},
    {'p', .command = ":pause", .offered = runs},
    {'s', "s", "skip this one", "while paused, leave out the next hole or point; Enter confirms",
     .prefill = ":skip", .offered = can_skip},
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
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
    .jogs = can_jog,
    .enter = enter,
};
