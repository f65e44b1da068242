/*
 * A program's lines, sent by counting characters. A line is done when two reports have shown the
 * machine beyond it. One whose effect cannot be foreseen goes alone, as an order.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"

/* Moves that have left the planner, and are still being stepped. */
#define SEGMENT_BUFFER 8
#define BRIEF_MARGIN 2 /* an override may double the feed */

static struct leg *leg_at(struct grbl *grbl, size_t index)
{
    return &grbl->stream.legs[(grbl->base.first + index) % QUEUE_SIZE];
}

/* Without the build option, M7 is an error, which would halt a moving job. */
static void leave_out_mist(struct grbl *grbl, char *line)
{
    for (char *word = strchr(line, 'M'); word; word = strchr(word + 1, 'M')) {
        const char *rest = word + 1;
        double code;

        if (!grbl_read_number(&rest, &code) || code * 10 != M7)
            continue;
        memmove(word, rest, strlen(rest) + 1);
        if (!grbl->told_of_mist)
            driver_say(&grbl->base, EVENT_NOTICE, "M7 is left out: the controller has no mist");
        grbl->told_of_mist = true;
        return;
    }
}

static void write_line(struct grbl *grbl, const struct request *request, char *line)
{
    const struct grbl_modes *modes = &grbl->course.modes;
    double feed = request->speed * SECONDS_A_MINUTE;
    char clean[GRBL_TEXT_SIZE];
    struct error unused; /* it passed the check */

    if (request->kind == REQUEST_BLOCK) {
        grbl_clean_line(request->text, clean, &unused);
        grbl_compact_line(clean, line);
        if (!grbl->facts.has_mist && *line != '$')
            leave_out_mist(grbl, line);
        return;
    }
    grbl_borrow_modes(grbl);
    snprintf(line, GRBL_TEXT_SIZE, "%s%sG53G1", modes->units == G21 ? "" : "G21",
             modes->feed_mode == G94 ? "" : "G94");
    for (int axis = 0; axis < 2; axis++)
        grbl_add_word(line, GRBL_LETTERS[axis], grbl_mm(grbl, axis, request->target[axis]));
    grbl_add_word(line, 'F', fmax(feed > 0 ? feed : grbl_number(grbl, "cut.feed_mm_min"), 1));
}

/* The modes whose change shows in no position, or too late. */
static bool same_modes(const struct grbl_modes *a, const struct grbl_modes *b)
{
    return a->spindle == b->spindle && a->units == b->units && a->distance == b->distance;
}

/* Whether the move is over so soon that the link may not bring the next in time. */
static bool is_brief(const struct grbl *grbl, const struct grbl_modes *modes, const struct leg *leg,
                     size_t size)
{
    const struct driver *driver = &grbl->base;
    double mm = 0, speed = fmax(driver->dynamics.top_speed[0], driver->dynamics.top_speed[1]);
    double byte_seconds = fmax(1 / driver->dynamics.bytes_a_second,
                               clock_seconds(driver->state.round_trip) / GRBL_RECEIVE_SIZE);

    for (int axis = 0; axis < GRBL_AXES; axis++)
        mm = hypot(mm, leg->to[axis] - leg->from[axis]);
    if (modes->motion != G0 && modes->feed_mode == G94)
        speed = fmin(speed, modes->feed / SECONDS_A_MINUTE);
    return leg->axes && mm < speed * BRIEF_MARGIN * (double)(size + TAG_SIZE) * byte_seconds;
}

/* False if it has to wait. */
static bool send_next(struct grbl *grbl, const struct request *request)
{
    const struct grbl_modes *before = &grbl->course.modes;
    struct course course = grbl->course;
    size_t count = grbl->stream.count, following = grbl->base.queued - count - 1;
    char line[GRBL_TEXT_SIZE];
    struct leg leg;

    write_line(grbl, request, line);
    course_follow(&course, line, &leg);

    /* A later process could no longer tell that the lines before it were worked off. */
    bool waits = (grbl_shows_work(before) && !grbl_shows_work(&course.modes)) ||
                 (request->kind == REQUEST_BLOCK && grbl->borrowed);
    if (leg.opaque || (waits && count))
        return false;
    /* Grbl goes on after a refused line, and would start the spindle in the wrong spot. */
    if (count && grbl->talk.count && before->spindle == M5 && course.modes.spindle != M5)
        return false;
    if (following > GRBL_PLANNER_SIZE && strlen(line) <= GRBL_LONGEST_LINE &&
        (!count || course.modes.spindle != before->spindle))
        grbl_raise_flag(grbl);

    bool bare = grbl->flagged && following && is_brief(grbl, &course.modes, &leg, strlen(line));
    bool tagged = !bare && grbl_add_tag(grbl, line);
    bool checks = grbl->facts.has_modes && !same_modes(&course.modes, before);
    /* With one line end lost, M5 would join the move before it, and come into force first. */
    bool apart = checks && count;
    if (count && strlen(line) + 1 + (checks ? sizeof "$G" : 0) + apart > grbl_room(grbl))
        return false;
    if (apart)
        grbl_send_line(grbl, BY_NOBODY, "", 0);
    grbl_send_code(grbl, BY_STREAM, line, leg_at(grbl, grbl->stream.count++));
    if (tagged)
        grbl_note_tag(grbl, true);
    if (checks)
        grbl_send_line(grbl, BY_MODE_CHECK, "$G", 0);
    return true;
}

static void finish_lines(struct grbl *grbl, size_t count)
{
    struct stream *stream = &grbl->stream;

    stream->count -= count;
    stream->answered -= count;
    stream->gone = count > stream->passed ? 0 : stream->gone;
    stream->reached = count ? 0 : stream->reached;
    stream->passed -= MIN_OF(count, stream->passed);
    stream->polled -= MIN_OF(count, stream->polled);
    stream->delivered -= MIN_OF(count, stream->delivered);
    while (count--)
        grbl_finish(grbl);
}

/* A line that moves nothing has been carried out by then, but the last waits for the check. */
void grbl_stream_answered(struct grbl *grbl)
{
    grbl->stream.answered++;
    while (grbl->stream.answered && grbl->stream.count > 1 && !leg_at(grbl, 0)->axes)
        finish_lines(grbl, 1);
}

static void finish_all(struct grbl *grbl)
{
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        double miss = fabs(grbl_status_mm(grbl, axis) - grbl->course.position[axis]);

        if (miss > grbl_tolerance(grbl) / 2 || grbl->status.state != GRBL_IDLE) {
            grbl_abort(grbl, "the machine did not come to rest where the lines end: one was "
                             "damaged or lost on its way; check the cable");
            return;
        }
    }
    finish_lines(grbl, grbl->stream.answered);
}

void grbl_stream_feed(struct grbl *grbl)
{
    const struct request *request;

    if (grbl_at_rest(grbl))
        finish_all(grbl);
    while (grbl->stream.count && !grbl->base.state.held &&
           grbl_streams(request = driver_waiting(&grbl->base)) && send_next(grbl, request))
        driver_take(&grbl->base);
}

void grbl_run_block(struct grbl *grbl, const struct request *request)
{
    char line[GRBL_TEXT_SIZE];

    if (grbl->progress.stage) {
        grbl_finish(grbl);
    } else if (send_next(grbl, request)) {
        grbl_stream_feed(grbl);
    } else {
        grbl->progress.stage++;
        grbl->progress.may_move_zero = true;
        write_line(grbl, request, line);
        grbl_send_order(grbl, "%s", line);
        grbl->order.leg.opaque = grbl->order.foreign = true;
        grbl_survey_open(grbl, *line == '$' ? SURVEY_ALL : SURVEY_PARSER);
    }
}

/* On a path that retraces itself, only the planner's size shows how far the machine must be. */
static size_t surely_done(struct grbl *grbl, double tolerance)
{
    int room = grbl->facts.planner_size + SEGMENT_BUFFER;

    for (size_t i = grbl->stream.answered; i-- > 0 && grbl->facts.planner_size;) {
        const struct leg *leg = leg_at(grbl, i);
        bool steps = false;

        for (int axis = 0; axis < GRBL_AXES; axis++)
            steps |= fabsf(leg->to[axis] - leg->from[axis]) > tolerance;
        if (steps && room-- == 0)
            return i;
    }
    return 0;
}

/*
 * The first leg that passes the position. On the oldest, the machine does not go back; but an arc
 * may seem to, since a whole circle ends where it begins.
 */
static bool find_leg(struct grbl *grbl, const double *mm, size_t *index, double *gone)
{
    double tolerance = grbl_tolerance(grbl);
    double chord_error = grbl_setting(grbl, GRBL_ARC_TOLERANCE, 0.01);
    bool found = false;

    for (size_t i = surely_done(grbl, tolerance); i < grbl->stream.count; i++) {
        const struct leg *leg = leg_at(grbl, i);
        double along;

        if (!leg_finds(leg, mm, tolerance + (leg->is_arc ? chord_error : 0), &along))
            continue;

        bool goes_back = i == 0 && along < grbl->stream.reached - tolerance;
        if (goes_back && !leg->is_arc)
            continue;
        found = true;
        *index = i;
        *gone = along;
        if (!goes_back)
            break;
    }
    return found;
}

bool grbl_stream_locate(struct grbl *grbl, const double *mm)
{
    struct stream *stream = &grbl->stream;
    size_t index, before = stream->passed;
    double gone, gone_before = stream->gone;

    stream->delivered = MAX_OF(stream->polled, stream->answered);
    if (!find_leg(grbl, mm, &index, &gone))
        return false;
    stream->passed = MIN_OF(index, stream->answered);
    stream->gone = stream->passed == index ? gone : 0;

    /* Of two reports, the one that is less far along holds. */
    double reached = before == stream->passed  ? fmin(gone_before, stream->gone)
                     : before < stream->passed ? gone_before
                                               : stream->gone;
    finish_lines(grbl, MIN_OF(before, stream->passed));
    stream->reached = fmax(stream->reached, reached);
    return true;
}

void grbl_stream_check_modes(struct grbl *grbl, const char *text)
{
    struct grbl_modes modes;

    if (course_read_modes(text, &modes) &&
        !same_modes(&modes, &grbl->talk.owed[grbl->talk.first].modes))
        grbl_stream_fail(grbl, MAX_OF(grbl->stream.answered, 1) - 1,
                         "the controller is not in the modes that this line sets: it was damaged "
                         "on its way; check the cable");
}
