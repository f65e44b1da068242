/* The arrow keys as a jog pad: turns taps and held keys into :jog, :hold and :release. */
#ifndef PANELS_JOG_KEYS_H
#define PANELS_JOG_KEYS_H

#include "console/console.h"
#include "panels/held_key.h"

/* Start from {0}. */
struct jog_keys {
    struct held_key held;
    int waiting_tap; /* one tap at most waits for the move before it */
    nanos tapped;
    bool hold_waits, holding;
};

/* Whether it is a jog key on this machine. Takes releases too. */
bool jog_keys_take(struct jog_keys *jog, struct console *console, struct key key,
                   bool tells_releases);
void jog_keys_tick(struct jog_keys *jog, struct console *console);
nanos jog_keys_due(const struct jog_keys *jog);

/* Lets go, whatever the keys do. */
void jog_keys_cancel(struct jog_keys *jog, struct console *console);

/* The next increment up (1) or down (-1) in the shown unit. */
void jog_keys_change_increment(struct console *console, int direction);

/* The increment in whole steps of an axis: at least one. */
int32_t jog_keys_steps(const struct console *console, int axis);

/* "1 mm", "0.01 in" or "10 steps". */
void jog_keys_describe(const struct console *console, char *text, size_t size);

#endif
