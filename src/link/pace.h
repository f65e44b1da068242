/* Ties a simulator's virtual clock to the real one, at some multiple of its speed. */
#ifndef LINK_PACE_H
#define LINK_PACE_H

#include "base/clock.h"

#define PACE_FASTEST 100000

struct pace {
    double speed;
    nanos real, machine; /* a pair of readings that belong together */
};

/* The machine time that is due at this real time. */
static inline nanos pace_target(struct pace *pace, nanos real)
{
    pace->machine += (nanos)((double)(real - pace->real) * pace->speed);
    pace->real = real;
    return pace->machine;
}

/* The real time from the last pace_target() until machine time `due`. */
static inline nanos pace_wait(const struct pace *pace, nanos due)
{
    return due == NEVER ? NEVER : (nanos)((double)(due - pace->machine) / pace->speed);
}

#endif
