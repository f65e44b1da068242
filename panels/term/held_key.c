#include "panels/term/held_key.h"

#define BUNCH_GAP (4 * MILLISECOND)    /* closer than this, keys came in one packet */
#define SURE_GAP (70 * MILLISECOND)    /* no finger taps faster */
#define QUICK_ENOUGH 3                 /* slower repeats must prove themselves by their number */
#define HOLD_AFTER (250 * MILLISECOND) /* with no release by then, the key is held */
/* Releases can be lost with the connection, so a held key must still show signs of life. */
#define LOST_AFTER_REPEATS (500 * MILLISECOND)
#define LOST_WITHOUT_REPEATS (2 * SECOND)

static enum held_change begin(struct held_key *held)
{
    if (held->holding || held->spent)
        return HELD_SAME;
    held->holding = true;
    return HELD_BEGIN;
}

static enum held_change end(struct held_key *held)
{
    bool was_holding = held->holding;

    *held = (struct held_key){0};
    return was_holding ? HELD_END : HELD_SAME;
}

static enum held_change tap(struct held_key *held, int code, bool tells_releases, nanos now)
{
    *held = (struct held_key){code, now, now, .tells_releases = tells_releases};
    return HELD_TAP;
}

static enum held_change with_releases(struct held_key *held, struct key key, nanos now)
{
    if (key.action == KEY_PRESSED)
        return tap(held, key.code, true, now);
    if (key.code != held->code)
        return HELD_SAME;
    if (key.action == KEY_RELEASED)
        return end(held);
    held->last = now;
    held->repeats = true;
    return begin(held);
}

enum held_change held_key_event(struct held_key *held, struct key key, bool tells_releases,
                                nanos now)
{
    nanos gap = now - held->last;

    if (tells_releases)
        return with_releases(held, key, now);
    if (key.code != held->code)
        return tap(held, key.code, false, now);
    held->last = now;
    if (held->spent && gap < (held->repeats ? 2 * REPEAT_GAP : FIRST_REPEAT)) {
        held->repeats = true;
        return HELD_SAME;
    }
    if (gap >= REPEAT_GAP)
        return tap(held, key.code, false, now);
    if (held->holding || gap < BUNCH_GAP)
        return HELD_SAME;
    if (gap >= SURE_GAP && ++held->quick < QUICK_ENOUGH)
        return HELD_TAP;
    held->repeats = true;
    return begin(held);
}

nanos held_key_due(const struct held_key *held)
{
    if (!held->code || held->spent)
        return NEVER;
    if (!held->tells_releases)
        return held->holding ? held->last + REPEAT_GAP : NEVER;
    if (!held->holding)
        return held->pressed + HOLD_AFTER;
    return held->last + (held->repeats ? LOST_AFTER_REPEATS : LOST_WITHOUT_REPEATS);
}

enum held_change held_key_tick(struct held_key *held, nanos now)
{
    if (now < held_key_due(held))
        return HELD_SAME;
    return held->holding ? end(held) : begin(held);
}

void held_key_cancel(struct held_key *held, nanos now)
{
    held->holding = false;
    held->spent = true;
    if (now - held->last >= FIRST_REPEAT && !held->tells_releases)
        *held = (struct held_key){0};
}
