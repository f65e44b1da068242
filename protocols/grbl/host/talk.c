/* Bytes and lines out, with the count of those unanswered; and the polls. */
#include <string.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"

#define MOST_AHEAD 512 /* bytes; a stop waits behind them on the wire, for 44 ms at 115200 baud */
#define POLL_AT_ONCE (10 * MILLISECOND)
#define POLL_FOR_ORDER (50 * MILLISECOND)
#define POLL_BUSY (100 * MILLISECOND)
#define POLL_CALLING (1250 * MILLISECOND) /* a boot loader must hear nothing for a second */

/* A controller that was not asked, or not listened to, has not been silent. */
void grbl_keep_time(struct grbl *grbl)
{
    nanos late = grbl->base.now - grbl->held_up - grbl->due;

    grbl->held_up += late > POLL_IDLE ? late : 0;
    grbl->now = grbl->base.now - grbl->held_up;
}

void grbl_send_byte(struct grbl *grbl, uint8_t byte)
{
    buffer_add_byte(&grbl->base.out, byte);
}

void grbl_send_line(struct grbl *grbl, enum sender sender, const char *line, nanos dwell)
{
    struct talk *talk = &grbl->talk;
    struct owed owed = {sender, strlen(line) + 1, dwell, grbl->course.modes};

    if (!talk->count) {
        talk->idle_since = grbl->now;
        talk->idle_reports = 0;
    }
    talk->owed[(talk->first + talk->count++) % MOST_OWED] = owed;
    talk->bytes += owed.size;
    grbl->alike = 0;
    buffer_printf(&grbl->base.out, "%s\n", line);
}

size_t grbl_receive_size(const struct grbl *grbl)
{
    return (size_t)(grbl->facts.receive_size ? grbl->facts.receive_size : GRBL_RECEIVE_SIZE);
}

size_t grbl_room(const struct grbl *grbl)
{
    const struct talk *talk = &grbl->talk;
    size_t size = MIN_OF(grbl_receive_size(grbl), MOST_AHEAD);

    /* A line of a program may bring three of the driver's own. */
    return talk->count + 4 > MOST_OWED || talk->bytes >= size ? 0 : size - 1 - talk->bytes;
}

void grbl_ask_afresh(struct grbl *grbl)
{
    grbl->alike = 0;
    if (!grbl->talk.polls)
        grbl->talk.poll_at = grbl->now;
}

void grbl_forget_lines(struct grbl *grbl)
{
    grbl->talk.count = grbl->talk.bytes = 0;
    grbl->talk.hush_until = 0;
    grbl->homing = false;
    grbl_ask_afresh(grbl);
}

static nanos poll_interval(const struct grbl *grbl)
{
    const struct talk *talk = &grbl->talk;
    bool moves = grbl_status_moves(&grbl->status);

    if (grbl->phase == PHASE_CALLING)
        return POLL_CALLING;
    if (talk->polls) /* lost, or the link is slow and must not be flooded */
        return MIN_OF(talk->polls, 4) * POLL_IDLE;
    if (grbl->strayed || (!moves && !talk->count && !grbl_steady(grbl)))
        return POLL_AT_ONCE;
    /* Lines are done only by reports, and until then they fill the queue. */
    if (grbl->order.active || grbl->stream.count > QUEUE_SIZE * 3 / 4 ||
        grbl->phase != PHASE_WORKING || grbl->overrides.until)
        return POLL_FOR_ORDER;
    return moves || grbl->base.queued ? POLL_BUSY : POLL_IDLE;
}

nanos grbl_poll(struct grbl *grbl)
{
    struct talk *talk = &grbl->talk;
    nanos now = grbl->now, due = talk->polled_at + poll_interval(grbl);

    due = MAX_OF(MIN_OF(due, talk->poll_at), talk->hush_until);
    if (now < due)
        return due;
    grbl_send_byte(grbl, GRBL_REPORT);
    if (grbl->homing)
        driver_answered(&grbl->base);
    else
        driver_expect(&grbl->base, POLL_BUSY);
    if (!talk->polls)
        grbl->stream.polled = grbl->stream.count;
    talk->polls = talk->heard_at > talk->polled_at ? 1 : MIN_OF(talk->polls + 1, MOST_OWED);
    talk->polled_at = now;
    talk->poll_at = NEVER;
    return now + poll_interval(grbl);
}
