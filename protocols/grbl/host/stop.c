/* Hold, wait, reset; and what ends work from the other side: alarms, resets and silence. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"

#define STILL_LIMIT SECOND /* longer than the silence after an alarm */
#define BANNER_LIMIT (1500 * MILLISECOND)
#define MOST_RESETS 3
#define MOST_UNBRAKED 8 /* reports, each followed by another hold */

/* If the position is zero when the reports go on, was the controller switched on in between? */
static void note_position(struct grbl *grbl)
{
    grbl->left_zero = false;
    for (int axis = 0; axis < GRBL_AXES; axis++)
        grbl->left_zero |= grbl->base.state.axes[axis].position != grbl->shift[axis];
}

static void send_reset(struct grbl *grbl)
{
    if (!grbl->resets++)
        note_position(grbl);
    if (grbl->known && !grbl->reset_asked && !grbl->lost_system)
        grbl->lost_system = grbl->course.modes.system;
    grbl->phase = PHASE_RESETTING;
    grbl->reset_asked = true;
    grbl->reset_at = grbl->now;
    grbl_send_byte(grbl, GRBL_RESET);
    grbl_forget_lines(grbl);
}

void grbl_stop(struct grbl *grbl)
{
    grbl_drop_work(grbl);
    grbl->base.state.held = grbl->resuming = false;
    if (grbl->phase == PHASE_CALLING) {
        buffer_add_text(&grbl->base.out, GRBL_PANIC);
        return;
    }
    if (grbl->phase != PHASE_RESETTING)
        grbl_send_byte(grbl, GRBL_HOLD);
    if (grbl->phase != PHASE_WORKING)
        return;
    grbl->phase = PHASE_BRAKING;
    grbl->changed_at = grbl->now;
    grbl->resets = grbl->unbraked = 0;
    if (grbl->homing)
        grbl->talk.heard_at = grbl->now;
    if (grbl->homing || grbl->status.state == GRBL_HOMING)
        send_reset(grbl); /* homing heeds no hold */
    grbl_forget_lines(grbl);
}

/* The lines before it are not done, so the failure takes the tag of the one at fault. */
void grbl_stream_fail(struct grbl *grbl, size_t index, const char *cause)
{
    struct driver *driver = &grbl->base;
    long tag = driver_request(driver, MIN_OF(index, grbl->stream.count - 1))->tag;

    driver_fail(driver, "%s", cause);
    driver->events[driver->event_count - 1].tag = tag;
    grbl_stop(grbl);
}

static nanos longest_braking(const struct grbl *grbl)
{
    double seconds = 0;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        seconds = fmax(seconds, grbl_setting(grbl, GRBL_TOP_RATE + axis, 0) / SECONDS_A_MINUTE /
                                    grbl_acceleration(grbl, axis));
    return clock_from_seconds(fmin(seconds, 3));
}

static void begin_again(struct grbl *grbl)
{
    grbl->phase = PHASE_WORKING;
    grbl->tagged = grbl->flagged = grbl->borrowed = grbl->base.state.held = grbl->resuming = false;
    grbl->just_reset = true;
    grbl->course.modes = grbl_power_up_modes;
    grbl->tag_refusals = 0;
    grbl->talk.polls = 0;
    grbl->talk.heard_at = grbl->now;
    grbl_overrides_were_reset(grbl);
    grbl_drop_work(grbl);
    grbl_forget_lines(grbl);
    grbl_survey_open(grbl, grbl->reset_asked ? SURVEY_PARSER : SURVEY_ALL);
}

void grbl_tend_stop(struct grbl *grbl)
{
    nanos now = grbl->now;
    bool answers = grbl->talk.heard_at > grbl->reset_at;

    if (grbl->phase == PHASE_BRAKING) {
        bool unheeded = grbl->unbraked >= MOST_UNBRAKED;

        if (unheeded)
            driver_say(&grbl->base, EVENT_NOTICE,
                       "the controller did not heed the hold, so it is reset");
        if (unheeded || grbl->status.state == GRBL_HOMING || grbl_steady(grbl) ||
            now - grbl->changed_at > STILL_LIMIT + longest_braking(grbl))
            send_reset(grbl);
    } else if (now - grbl->reset_at < BANNER_LIMIT) {
        return;
    } else if (answers && grbl_at_rest(grbl) &&
               (!grbl->facts.family->always_greets || grbl->resets > 1)) {
        begin_again(grbl); /* its owner has changed the banner */
    } else if (answers && grbl->resets >= MOST_RESETS) {
        grbl_lose(grbl, "the controller does not take a reset: switch it off");
    } else {
        grbl->base.state.retries++;
        send_reset(grbl);
    }
}

void grbl_lose(struct grbl *grbl, const char *cause)
{
    /* It may still hear. */
    if (grbl->known && (grbl->base.taken || grbl->turning || grbl->base.state.tool))
        buffer_add_text(&grbl->base.out, GRBL_PANIC);
    if (grbl->base.state.link != LINK_LOST || grbl->base.queued)
        driver_lose(&grbl->base, "%s", cause);
    note_position(grbl);
    grbl_drop_work(grbl);
    grbl_forget_lines(grbl);
    grbl->phase = PHASE_CALLING;
    grbl->turning = 0;
    grbl->overrides.until = 0;
    grbl->bit_down = grbl->base.state.held = grbl->resuming = false;
    if (grbl->known)
        grbl->talk.clues = (struct clues){0};
}

void grbl_hear_banner(struct grbl *grbl, const char *line)
{
    text_copy(grbl->banner, sizeof grbl->banner, line);
    grbl->facts.family = grbl_family_of(line, grbl->facts.family);
    if (grbl->known && (!grbl->reset_asked || grbl->phase == PHASE_CALLING)) {
        grbl_lose_position(grbl);
        grbl->reset_asked = false;
        driver_fail(&grbl->base, "the controller was reset: the position is unknown");
    } else if (grbl->known && grbl->phase == PHASE_WORKING && grbl->base.taken) {
        if (grbl_typed_text(driver_request(&grbl->base, 0)))
            grbl_finish(grbl); /* $C and $RST end so */
        else
            driver_fail(&grbl->base, "the controller was reset");
    }
    if (grbl->phase != PHASE_CALLING) {
        begin_again(grbl);
        return;
    }
    grbl->talk.polls = 0;
    grbl_ask_afresh(grbl);
}

void grbl_hear_alarm(struct grbl *grbl, int number)
{
    const struct grbl_meaning *meaning = grbl_family_alarm(grbl->facts.family, number);
    /* While its cause lasts, some firmware tells an alarm again after each reset. */
    bool told_again = number == grbl->alarm && grbl->just_reset && !grbl->homing;
    bool keeps_position = meaning->keeps_position;
    struct error cause;

    grbl->alarm = number;
    if (!grbl->known || told_again)
        return;
    grbl->bit_down = false;
    if (!keeps_position)
        grbl_lose_position(grbl);
    grbl->unlocks = (number == GRBL_PROBE_TRIPPED || number == GRBL_PROBE_MISSED) &&
                    grbl->order.active && grbl->order.type >= AS_PROBE_TOWARD;
    error_format(&cause, "ALARM:%d, %s; %s", number, meaning->words,
                 grbl->unlocks ? "its input may flicker" : ":home or :unlock ends it");
    if (grbl->phase != PHASE_WORKING) {
        driver_say(&grbl->base, EVENT_NOTICE, "%s", cause.text);
        return;
    }
    if (grbl->homing)
        grbl->talk.heard_at = grbl->now;
    grbl->homing = false;
    if (grbl->stream.count && number == GRBL_SOFT_LIMIT)
        grbl_stream_fail(grbl, grbl->stream.answered, cause.text);
    else
        grbl_abort(grbl, "%s", cause.text);
    grbl->lost_system = grbl->lost_system ? grbl->lost_system : grbl->course.modes.system;
    grbl->reset_asked |= !keeps_position; /* it may reset itself */
}
