/*
 * Tells a tap from a held key. Most terminals report no release: there a key is held for as long
 * as its repeats keep coming. Repeats never count as taps, so they never queue up moves. The first
 * repeat comes 250 to 660 ms after the press and looks like a second tap, and is one.
 */
#ifndef PANELS_TERM_HELD_KEY_H
#define PANELS_TERM_HELD_KEY_H

#include "panels/term/keys.h"

#define FIRST_REPEAT (700 * MILLISECOND) /* a held key has begun to repeat by then */
#define REPEAT_GAP (150 * MILLISECOND)   /* this long without a repeat, the key has been let go */

enum held_change { HELD_SAME, HELD_TAP, HELD_BEGIN, HELD_END };

/* Start from {0}. */
struct held_key {
    int code; /* 0: none */
    nanos pressed, last;
    int quick; /* events in a row that came within REPEAT_GAP of each other */
    bool holding, repeats;
    bool spent; /* ended while still down: it does nothing until it is pressed anew */
    bool tells_releases;
};

/* HELD_TAP for another key also ends a hold, so look at `holding` before the call. */
enum held_change held_key_event(struct held_key *held, struct key key, bool tells_releases,
                                nanos now);

/* Call when held_key_due() has come. */
enum held_change held_key_tick(struct held_key *held, nanos now);
nanos held_key_due(const struct held_key *held);

/* After a stop, a key that is still down must not start the axis again. */
void held_key_cancel(struct held_key *held, nanos now);

#endif
