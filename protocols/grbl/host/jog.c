/*
 * A held key. The driver keeps short relative segments a little more than the braking distance
 * ahead of the reported position, so the machine stops by itself when the host falls silent. The
 * planner is never full and one segment at most is unanswered, so a cancel leaves nothing waiting.
 */
#include <math.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"

#define LEAD_SECONDS 0.25 /* covers the age of a report */
#define MOST_SEGMENTS 10

void grbl_run_jog(struct grbl *grbl, const struct request *request)
{
    if (grbl->progress.stage++ || grbl->jog.released) {
        grbl->jog.released = false;
        grbl_finish(grbl);
        return;
    }
    grbl_begin_order(grbl, NULL, AS_JOG);
    grbl->jog = (struct jog){.active = true, .sent = grbl->order.from[request->axis]};
    grbl_tend_jog(grbl);
}

void grbl_cancel_jog(struct grbl *grbl)
{
    grbl_send_byte(grbl, GRBL_JOG_CANCEL);
    grbl->jog.cancelled = true;
    grbl->alike = 0;
}

void grbl_release_jog(struct grbl *grbl)
{
    const struct request *request = driver_request(&grbl->base, 0);

    if (!request || request->kind != REQUEST_JOG)
        return;
    grbl->jog.released = true;
    if (grbl->jog.active)
        grbl_cancel_jog(grbl);
}

/* Soft limits hold even while the position is unknown. */
static int32_t end_of(const struct grbl *grbl, const struct request *request)
{
    const struct axis_setup *setup = &grbl->base.setup[request->axis];
    int32_t target = request->target[request->axis], from = grbl->order.from[request->axis];

    if (!grbl_soft_limited(grbl, request->axis))
        return target;
    return CLAMP(target, MIN_OF(setup->min, from), MAX_OF(setup->max, from));
}

/* In mm a second. z has the least room, and the work beneath it. */
static double speed_of(const struct grbl *grbl, const struct request *request)
{
    double top = grbl_top_speed(grbl, request->axis);
    double set = settings_number(&grbl->base.settings, grbl->base.protocol->axes[request->axis],
                                 "jog_mm_min");
    double speed = request->speed > 0 ? request->speed : set / SECONDS_A_MINUTE;

    return speed > 0 ? fmin(speed, top) : request->axis == GRBL_Z ? top / 2 : top;
}

/* The last is absolute, so that rounding in the others cannot carry it past the end. */
static void send_segment(struct grbl *grbl, int axis, int32_t to, bool last, double speed)
{
    char relative[GRBL_TEXT_SIZE] = "$J=G21G91", absolute[GRBL_TEXT_SIZE] = "$J=G21G90G53";
    char *line = last ? absolute : relative;
    double mm = grbl_mm(grbl, axis, to);
    struct leg unused;

    grbl_add_word(line, GRBL_LETTERS[axis], mm - (last ? 0 : grbl_mm(grbl, axis, grbl->jog.sent)));
    grbl_add_word(line, 'F', ceil(speed * SECONDS_A_MINUTE));
    grbl_send_code(grbl, BY_ORDER, line, &unused);
    grbl->order.target[axis] = grbl->jog.sent = to;
    grbl->order.leg.to[axis] = (float)mm;
}

void grbl_tend_jog(struct grbl *grbl)
{
    const struct request *request = driver_request(&grbl->base, 0);
    struct jog *jog = &grbl->jog;
    int axis = request->axis, planner = grbl->facts.planner_size;
    int32_t end = end_of(grbl, request);
    double speed = speed_of(grbl, request);
    double lead = (speed * speed / 2 / grbl_acceleration(grbl, axis) + speed * LEAD_SECONDS) *
                  grbl->base.setup[axis].steps_per_mm;
    int segments = planner ? CLAMP(planner - 4, 1, MOST_SEGMENTS) : MOST_SEGMENTS;
    double segment = CLAMP(ceil(lead / segments), 1, STEPS_LIMIT);
    double ahead = fabs((double)jog->sent - grbl->base.state.axes[axis].position);
    double left = (double)end - jog->sent;

    /* The machine's own hold button or door ends it too. */
    if (!jog->released && (grbl->button || grbl_suspended(grbl) || grbl->base.state.held))
        grbl_release_jog(grbl);
    /* If a cancel came just as the jog ended, 1.1h says Idle but reads no line until `~`. */
    if (jog->cancelled && grbl_steady(grbl) && grbl->status.state == GRBL_IDLE) {
        jog->cancelled = false;
        grbl->talk.idle_since = grbl->now;
        grbl_send_byte(grbl, GRBL_RESUME);
        grbl_ask_afresh(grbl);
    }
    if (grbl_steady(grbl) && (!grbl->talk.count || grbl_suspended(grbl))) {
        /* It has stopped short of what it was sent only if something cancelled it. */
        if (jog->released || left == 0 || ahead > segment) {
            grbl_drop_work(grbl);
            driver_done(&grbl->base);
            return;
        }
    }
    if (!jog->released && left != 0 && !grbl->talk.count && ahead < lead)
        send_segment(grbl, axis, jog->sent + (int32_t)CLAMP(left, -segment, segment),
                     fabs(left) <= segment, speed);
}
