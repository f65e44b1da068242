/* Ties a simulator's virtual clock to the real one, at some multiple of its speed. */
#ifndef LINK_PACE_H
#define LINK_PACE_H

#include "base/clock.h"

#define PACE_FASTEST 100000
#define PACE_HORIZON (NEVER >> 1) /* 146 years, which the fastest pace reaches within a day */

struct pace {
    double speed;
    nanos real, machine; /* a pair of readings that belong together */
};

/* The machine time that is due at this real time. */
static inline nanos pace_target(struct pace *pace, nanos real)
{
    double passed = (double)(real - pace->real), ahead = passed * pace->speed;

    /* Past the horizon only real time is added, so that the count never overflows. */
    pace->machine += (nanos)(ahead < (double)(PACE_HORIZON - pace->machine) ? ahead : passed);
    pace->real = real;
    return pace->machine;
}

/* The real time from the last pace_target() until machine time `due`. */
static inline nanos pace_wait(const struct pace *pace, nanos due)
{
    double wait = (double)(due - pace->machine) / pace->speed;

    return due == NEVER || wait > (double)PACE_HORIZON ? NEVER : (nanos)wait;
}

#endif
