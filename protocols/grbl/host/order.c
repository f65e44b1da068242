/* The driver's own lines: one at a time, from rest to rest, each checked against the reports. */
#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"

#define MOST_TRIES 3
#define LONGEST_STORE (2 * SECOND)

void grbl_send_code(struct grbl *grbl, enum sender sender, const char *line, struct leg *leg)
{
    char compact[GRBL_TEXT_SIZE];

    grbl_compact_line(line, compact);
    course_follow(&grbl->course, compact, leg);
    grbl_send_line(grbl, sender, line, leg->dwell);
    grbl->turning |= leg->axes;
    if (*compact && *compact != '$')
        grbl_note_tag(grbl, false);
    grbl->base.state.drained &= sender == BY_ORDER && !leg->axes;
    grbl->just_reset = false;
    if (grbl->course.modes.motion >= G38_2 && grbl->course.modes.motion <= G38_5 && leg->axes &&
        *compact != '$') {
        grbl->probed = true;
        grbl->facts.offsets.touched = false; /* not all firmware can be asked again */
    }
    grbl->homing = leg->homes;
    if (leg->stores)
        grbl->talk.hush_until = grbl->now + LONGEST_STORE;
}

bool grbl_can_repeat(const struct grbl *grbl)
{
    return grbl->order.active && *grbl->order.line && !grbl->order.foreign;
}

void grbl_borrow_modes(struct grbl *grbl)
{
    if (!grbl->borrowed)
        grbl->users_modes = grbl->course.modes;
    grbl->borrowed = true;
}

void grbl_begin_order(struct grbl *grbl, const int32_t *target, enum move_type type)
{
    struct order *order = &grbl->order;

    *order = (struct order){.active = true, .type = type};
    grbl_here(grbl, order->from);
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        order->target[axis] = target ? target[axis] : order->from[axis];
        order->leg.from[axis] = (float)grbl_mm(grbl, axis, order->from[axis]);
        order->leg.to[axis] = (float)grbl_mm(grbl, axis, order->target[axis]);
    }
}

static void transmit(struct grbl *grbl, const char *line)
{
    char whole[GRBL_TEXT_SIZE];
    struct leg leg;

    if (line != grbl->order.line)
        text_copy(grbl->order.line, sizeof grbl->order.line, line);
    /* Under G80 Grbl refuses all axis words, even those of G10, G43.1 and G92. */
    if (grbl->course.modes.motion == G80 && *line != '$' && strpbrk(line, GRBL_LETTERS))
        grbl_send_code(grbl, BY_NOBODY, "G0", &leg);
    text_copy(whole, sizeof whole, line);

    bool tagged = grbl_add_tag(grbl, whole);
    grbl_send_code(grbl, BY_ORDER, whole, &leg);
    if (tagged)
        grbl_note_tag(grbl, true);
}

void grbl_send_order(struct grbl *grbl, const char *format, ...)
{
    char line[GRBL_TEXT_SIZE];

    FORMAT_INTO(line, format);
    grbl_begin_order(grbl, NULL, AS_RAPID);
    transmit(grbl, line);
}

/* In mm a minute along the leg. `capped` is whether the machine file holds it back. */
static double full_feed(const struct grbl *grbl, const struct leg *leg, bool *capped)
{
    double length = 0, seconds = 0;

    *capped = false;
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        double run = fabs((double)leg->to[axis] - leg->from[axis]);
        double speed = grbl_top_speed(grbl, axis);

        length = hypot(length, run);
        seconds = fmax(seconds, run / speed);
        *capped |=
            run > 0 && speed * SECONDS_A_MINUTE < grbl_setting(grbl, GRBL_TOP_RATE + axis, 0) - 1;
    }
    return seconds > 0 ? ceil(length / seconds * SECONDS_A_MINUTE) : 1;
}

void grbl_go(struct grbl *grbl, const int32_t *target, enum move_type type, double feed)
{
    static const char *const starts[] = {
        [AS_JOG] = "$J=G21G90G53",          [AS_RAPID] = "G21G53G0",
        [AS_FEED] = "G21G94G53G1",          [AS_PROBE_TOWARD] = "G21G90G94G38.3",
        [AS_PROBE_AWAY] = "G21G90G94G38.5",
    };
    struct order *order = &grbl->order;
    char line[GRBL_TEXT_SIZE];
    bool capped;

    grbl_begin_order(grbl, target, type);
    order->active = memcmp(order->from, order->target, sizeof order->from) != 0;
    if (!order->active)
        return;

    double full = full_feed(grbl, &order->leg, &capped);
    /* Under G1 a laser would burn. */
    type = type == AS_RAPID && capped && !grbl->base.dynamics.laser ? AS_FEED : type;
    if (type != AS_JOG)
        grbl_borrow_modes(grbl);
    text_copy(line, sizeof line, starts[type]);
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (order->target[axis] != order->from[axis])
            grbl_add_word(line, GRBL_LETTERS[axis],
                          grbl_mm(grbl, axis, order->target[axis]) -
                              (type >= AS_PROBE_TOWARD ? grbl->offset[axis] : 0));
    if (type != AS_RAPID)
        grbl_add_word(line, 'F', round(feed > 0 ? CLAMP(feed, 1, full) : full));
    transmit(grbl, line);
    if (type >= AS_PROBE_TOWARD) {
        grbl->probe = *order;
        grbl_survey_open(grbl, SURVEY_PARSER);
    }
}

void grbl_go_axis(struct grbl *grbl, int axis, int32_t target, enum move_type type, double feed)
{
    int32_t position[GRBL_AXES];

    grbl_here(grbl, position);
    position[axis] = target;
    grbl_go(grbl, position, type, feed);
}

bool grbl_in_contact(const struct grbl *grbl)
{
    return grbl->status.inputs >> GRBL_PIN_PROBE & 1;
}

/* Where the last probing order met its change, or ended. False if the reports deny it. */
bool grbl_read_probe(struct grbl *grbl, int axis, bool *found, int32_t *position)
{
    const struct order *order = &grbl->probe;
    int32_t from = order->from[axis], rest = grbl->base.state.axes[axis].position;

    *found = grbl->base.state.offsets.touched && rest != from;
    *position = *found ? grbl_steps(grbl, axis, grbl->base.state.offsets.contact[axis], rest)
                       : order->target[axis];

    /* A bad byte can turn the line into a plain move, which would pass over all that it meets. */
    bool probed = !grbl->facts.has_modes ||
                  grbl->facts.modes.motion == (order->type == AS_PROBE_TOWARD ? G38_3 : G38_5);
    bool fits = *found ? *position >= MIN_OF(from, rest) && *position <= MAX_OF(from, rest)
                       : labs((long)rest - *position) <= 1;
    if (probed && fits)
        return true;
    grbl_abort(grbl, "the probe's result does not fit its move: a line was damaged on the way");
    return false;
}

/* The first axis that is not at `position`, or NO_AXIS. */
static int axis_away(const struct grbl *grbl, const int32_t *position)
{
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (grbl->base.state.axes[axis].position != position[axis])
            return axis;
    return NO_AXIS;
}

static void give_up(struct grbl *grbl, int axis)
{
    const struct order *order = &grbl->order;

    if (order->refusal > 0)
        grbl_abort(grbl, "the controller keeps refusing %s (error:%d, %s)", order->line,
                   order->refusal, grbl_family_error(grbl->facts.family, order->refusal));
    else if (order->refusal < 0)
        grbl_abort(grbl, "the controller reports its state, but does not answer %s", order->line);
    else
        grbl_abort(grbl,
                   "%c came to rest %s from its target: the move was ended at the machine, "
                   "or its line was damaged on the way",
                   grbl->base.protocol->axes[axis],
                   SHOWN("%.3f mm", fabs(grbl_mm(grbl, axis, grbl->base.state.axes[axis].position) -
                                         grbl_mm(grbl, axis, order->target[axis]))));
}

/*
 * The lines are absolute, so one that was damaged can go again. But a jog that has ended early may
 * have been ended by the machine's hold button, and a probe that has moved may have touched.
 */
void grbl_end_order(struct grbl *grbl)
{
    struct order *order = &grbl->order;
    bool probes = order->type >= AS_PROBE_TOWARD;
    bool moved = axis_away(grbl, order->from) != NO_AXIS;
    int away = order->leg.opaque || probes ? NO_AXIS : axis_away(grbl, order->target);

    if (away == NO_AXIS && (!order->refusal || moved)) {
        order->active = false;
    } else if (!order->interrupted && (!*order->line || ++order->tries == MOST_TRIES ||
                                       (moved && order->type == AS_JOG))) {
        give_up(grbl, away);
    } else {
        grbl->base.state.retries += !order->interrupted;
        order->interrupted = false;
        order->refusal = 0;
        if (grbl->facts.family->repeats_errors)
            grbl_send_line(grbl, BY_NOBODY, "", 0);
        transmit(grbl, order->line);
    }
}
