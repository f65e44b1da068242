/* Lines from the prompt, and the two actions that are only a line. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"

enum { UNSENT, SENT, ANSWERED };

static void send_realtime(struct grbl *grbl, char byte)
{
    grbl->progress.stage = ANSWERED;
    grbl->progress.shows_report = byte == GRBL_REPORT;
    grbl->progress.since = grbl->now;
    if (byte != GRBL_REPORT) {
        grbl->resuming = byte == GRBL_RESUME;
        grbl->base.state.held = false;
        grbl->unheld = 0;
        grbl_send_byte(grbl, (uint8_t)byte);
    }
    grbl_ask_afresh(grbl);
}

/* The controller knows nothing of the machine file's travel. */
static bool check_leg(const struct grbl *grbl, const struct leg *leg, struct error *error)
{
    for (int axis = 0; axis < GRBL_AXES && !leg->opaque; axis++)
        if (leg->axes & AXIS_BIT(axis) && !grbl_soft_limited(grbl, axis) &&
            grbl->base.setup[axis].limited &&
            !driver_check_travel(&grbl->base, axis, grbl_steps(grbl, axis, leg->to[axis], 0),
                                 error))
            return false;
    return true;
}

static void send_typed(struct grbl *grbl, const char *text)
{
    char clean[GRBL_TEXT_SIZE], compact[GRBL_TEXT_SIZE];
    struct course course = grbl->course;
    struct error error;
    struct leg leg;

    grbl_clean_line(text, clean, &error);
    grbl_compact_line(clean, compact);
    course_follow(&course, compact, &leg);
    if ((leg.stores || (*compact == '$' && !leg.axes) || leg.homes) && !grbl_at_rest(grbl))
        return;
    if (text_starts_with(compact, "$J=") && !strpbrk(compact, "XYZABC")) {
        grbl_refuse(grbl, "a jog needs an axis: without one, Grbl 1.1h runs to machine zero");
        return;
    }
    if (!check_leg(grbl, &leg, &error)) {
        grbl_refuse(grbl, "%s", error.text);
        return;
    }
    grbl->progress.stage = SENT;
    grbl->progress.may_move_zero = true;
    grbl->progress.pauses = leg.pauses;
    grbl->reset_asked |= (strcmp(compact, "$C") == 0 && grbl->status.state == GRBL_CHECK) ||
                         text_starts_with(compact, "$RST=");
    grbl_send_code(grbl, BY_USER, clean, &leg);
    grbl_survey_open(grbl, leg.stores && *compact == '$' ? SURVEY_ALL : SURVEY_PARSER);
}

void grbl_typed_answered(struct grbl *grbl, int error)
{
    if (grbl->homing && !error) {
        for (int axis = 0; axis < GRBL_AXES; axis++)
            grbl_shift(grbl, axis, -grbl->shift[axis]);
        driver_set_certainty(&grbl->base, POSITION_REPORTED);
        driver_set_homed(&grbl->base);
        grbl_new_boot_id(grbl);
    }
    grbl->homing = false;
    grbl->progress.stage = ANSWERED;
    grbl->progress.since = grbl->now;
    if (error) {
        grbl->turning = grbl_status_moves(&grbl->status) ? grbl->turning : 0;
        grbl_refuse(grbl, "error:%d, %s", error, grbl_family_error(grbl->facts.family, error));
    }
}

void grbl_run_line(struct grbl *grbl, const struct request *request)
{
    struct progress *progress = &grbl->progress;
    const char *text = grbl_typed_text(request);

    if (progress->stage == UNSENT && grbl_is_realtime(text)) {
        send_realtime(grbl, *text);
    } else if (progress->stage == UNSENT) {
        send_typed(grbl, text);
    } else if (progress->stage == SENT) {
        /* M0 is answered only after `~`, which must be able to get its turn. */
        if (progress->pauses && grbl_suspended(grbl) && grbl_steady(grbl)) {
            grbl_drop_work(grbl);
            driver_done(&grbl->base);
        }
    } else if (grbl->talk.heard_at > progress->since && !progress->shows_report &&
               !(grbl->resuming && grbl->status.state == GRBL_HELD)) {
        grbl_finish(grbl);
    }
}
