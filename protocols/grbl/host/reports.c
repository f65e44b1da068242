/* What follows from a status report. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"

#define MANY 1000
#define UNEXPLAINED_HOLD_LIMIT (5 * SECOND)

static bool same_position(const double *a, const double *b, double tolerance)
{
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (fabs(a[axis] - b[axis]) > tolerance)
            return false;
    return true;
}

static void count_reports(struct grbl *grbl, const struct grbl_status *status)
{
    bool stayed = same_position(status->position, grbl->status.position, 0);
    bool same = stayed && status->state == grbl->status.state;

    grbl->alike = grbl_status_moves(status) ? 0 : same ? MIN_OF(grbl->alike + 1, MANY) : 1;
    grbl->pins_steady = status->inputs == grbl->status.inputs;
    if (!stayed ||
        (grbl->phase == PHASE_WORKING && status->state != GRBL_RUN && status->state != GRBL_JOG))
        grbl->changed_at = grbl->now;

    struct grbl_status before = grbl->status;
    grbl->status = *status;
    if (!status->has_overrides)
        memcpy(grbl->status.overrides, before.overrides, sizeof before.overrides);
    grbl->unheld = grbl_suspended(grbl) ? 0 : MIN_OF(grbl->unheld + 1, MANY);
    if (grbl_suspended(grbl) || grbl_status_moves(status))
        grbl->talk.idle_since = grbl->now;
    else
        grbl->talk.idle_reports++;
}

/* One odd WCO may be a damaged one, so it only makes the driver ask. */
static void hear_offset(struct grbl *grbl)
{
    double mm[GRBL_AXES];

    for (int axis = 0; axis < GRBL_AXES; axis++)
        mm[axis] = grbl_reported_mm(grbl, grbl->status.offset[axis]);

    bool repeated = same_position(mm, grbl->reported_offset, 0);
    memcpy(grbl->reported_offset, mm, sizeof mm);
    if (grbl->survey.open || grbl->stream.count || grbl->jog.active ||
        same_position(mm, grbl->offset, grbl_tolerance(grbl)))
        return;
    if (repeated && !grbl->base.taken)
        grbl_take_offset(grbl, mm);
    else
        grbl_survey_open(grbl, SURVEY_PARSER);
}

static void hear_position(struct grbl *grbl)
{
    struct axis_state *axes = grbl->base.state.axes;
    bool moves = grbl_status_moves(&grbl->status);

    if (moves && !grbl->turning)
        grbl->turning = GRBL_ALL_AXES;
    if (grbl_steady(grbl) && (!grbl->talk.count || grbl_suspended(grbl)))
        grbl->turning = 0;
    for (int axis = 0; axis < GRBL_AXES && (moves || grbl_steady(grbl)); axis++)
        axes[axis].position =
            grbl_steps(grbl, axis, grbl_status_mm(grbl, axis),
                       grbl->order.active ? grbl->order.target[axis] : axes[axis].position);
}

static void watch_course(struct grbl *grbl)
{
    double mm[GRBL_AXES];
    bool on_course = true;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        mm[axis] = grbl_status_mm(grbl, axis);
    if (grbl->status.state == GRBL_DOOR_OPEN)
        return; /* it may park */
    if (grbl->stream.count)
        on_course = grbl_stream_locate(grbl, mm);
    else if (grbl->order.active && !grbl->order.leg.opaque)
        on_course = leg_passes(&grbl->order.leg, mm, grbl_tolerance(grbl));
    grbl->strayed = on_course ? 0 : grbl->strayed + 1;
    if (grbl->strayed >= 2)
        grbl_abort(grbl, "the machine has left the path that it was sent: a line was damaged on "
                         "its way; check the cable");
}

static void watch_progress(struct grbl *grbl)
{
    /* Grbl's slowest feed is 1 mm a minute. */
    nanos slowest_step = clock_from_seconds(grbl_tolerance(grbl) * SECONDS_A_MINUTE);

    if (grbl->base.taken && grbl->now - grbl->changed_at > SILENCE_LIMIT + slowest_step)
        grbl_abort(grbl, "the controller says that it moves, but its position stays the same");
}

/* A bad byte can be a hold, and then nobody is there to end it. */
static void watch_hold(struct grbl *grbl)
{
    const struct grbl_status *status = &grbl->status;
    bool pressed = status->inputs & (1U << GRBL_PIN_HOLD | 1U << GRBL_PIN_DOOR);
    bool held = grbl->base.state.held;

    grbl->button = pressed || (grbl->button && grbl->unheld < 2);
    grbl->resuming &= grbl->unheld < 2;
    if (held && (status->state == GRBL_RUN || status->state == GRBL_JOG))
        grbl_send_byte(grbl, GRBL_HOLD);
    if (grbl->resuming && status->state == GRBL_HELD && status->substate == 0)
        grbl_send_byte(grbl, GRBL_RESUME);
    if (grbl->unheld || held || grbl->resuming || grbl->button ||
        !grbl->facts.family->shows_buttons || !grbl->base.taken || grbl->progress.pauses)
        grbl->held_since = grbl->now;
    if (grbl->now - grbl->held_since > UNEXPLAINED_HOLD_LIMIT)
        grbl_abort(grbl, "the controller went on hold, though no button was seen: a byte was "
                         "damaged on its way, or the hold input picks up noise");
}

/*
 * A hold puts a laser out, but not one that only ends a jog, nor where the firmware is set
 * otherwise. The byte that does it then would light the beam again if it were sent twice.
 */
static void watch_beam(struct grbl *grbl)
{
    const struct grbl_status *status = &grbl->status;
    bool burns = grbl->base.dynamics.laser && status->rpm > 0 && grbl_steady(grbl);

    grbl->burning = burns && status->state == GRBL_HELD ? MIN_OF(grbl->burning + 1, MANY) : 0;
    if (burns && grbl->base.state.held && status->state == GRBL_IDLE)
        grbl_send_byte(grbl, GRBL_HOLD);
    if (grbl->burning == 2 && !grbl->resuming)
        grbl_send_byte(grbl, GRBL_SPINDLE_PAUSE);
}

/* What an earlier process left in a hold can only be thrown away. Its moves may run out. */
static void hear_first(struct grbl *grbl)
{
    bool stuck = grbl_suspended(grbl) || grbl->status.state == GRBL_CHECK;

    grbl->found_held |= !grbl->known && grbl_suspended(grbl) && grbl->status.state != GRBL_SLEEP;
    if (grbl->phase == PHASE_CALLING) {
        grbl->phase = PHASE_WORKING;
        grbl_survey_open(grbl, SURVEY_ALL);
        stuck |= grbl->known && (grbl_status_moves(&grbl->status) || grbl->base.state.tool);
    }
    /* With the door open, a reset would only lead to the same state. */
    if (stuck && grbl->phase == PHASE_WORKING &&
        !(grbl->status.inputs >> GRBL_PIN_DOOR & 1 && grbl->status.state == GRBL_DOOR_OPEN))
        grbl_stop(grbl);
}

void grbl_hear_status(struct grbl *grbl, const struct grbl_status *status)
{
    struct talk *talk = &grbl->talk;
    bool asked = talk->polls;
    bool keeps_speed = status->feed >= grbl->status.feed && (status->feed > 0 || !status->has_feed);

    if (asked && --talk->polls == 0)
        grbl->base.state.round_trip = grbl->now - talk->polled_at;
    if (grbl->homing && grbl->now - talk->heard_at > SECOND)
        talk->idle_since = grbl->now; /* that silence was the homing itself */
    talk->heard_at = grbl->now;
    driver_answered(&grbl->base);
    count_reports(grbl, status);
    if (grbl->base.state.link != LINK_READY)
        hear_first(grbl);
    if (status->has_offset)
        hear_offset(grbl);
    hear_position(grbl);
    if (grbl->phase == PHASE_BRAKING && !grbl_suspended(grbl))
        grbl_send_byte(grbl, GRBL_HOLD);
    if (grbl->phase == PHASE_BRAKING && asked) /* a jog that brakes is still a jog */
        grbl->unbraked = status->state == GRBL_RUN ||
                                 (status->state == GRBL_JOG && status->has_feed && keeps_speed)
                             ? grbl->unbraked + 1
                             : 0;
    if (grbl->phase != PHASE_WORKING)
        return;
    if (grbl->jog.released && status->state == GRBL_JOG && keeps_speed)
        grbl_cancel_jog(grbl);
    if (status->state != GRBL_ALARM && grbl_steady(grbl))
        grbl->alarm = 0;
    if (status->state == GRBL_ALARM && status->substate > 0)
        grbl->alarm = status->substate;
    grbl_steer_overrides(grbl);
    watch_beam(grbl);
    watch_hold(grbl);
    watch_course(grbl);
    watch_progress(grbl);
}
