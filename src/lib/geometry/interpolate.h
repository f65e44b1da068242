/*
 * Lines and arcs as steps, by the method of Watanabe and Iwai (1981). Floating point prepares a
 * curve; from there on all is in integers. README.md has the method.
 */
#ifndef GEOMETRY_INTERPOLATE_H
#define GEOMETRY_INTERPOLATE_H

#include <stdbool.h>
#include <stdint.h>

#include "base/clock.h"

#define SAMPLE_PERIOD (2 * MILLISECOND)

/*
 * A line or an arc, in steps. Give the ends unrounded where they are known so: an arc then keeps
 * its true radius, and still ends on the step nearest to `to`. An arc is round in mm.
 */
struct curve {
    double from[2], to[2], centre[2];
    double sweep; /* radians, positive from axis 0 toward axis 1; 0 for a line */
    double steps_per_mm[2];
    int shift; /* a chord spans 2^-shift radians; 0: chosen from the radius */
};

/* The sweep from `from` to `to` about `centre`; a whole turn where the two are the same. */
double curve_sweep(const struct curve *curve, bool anticlockwise);

/* The least shift whose chords stay within 1/8 step of an arc of this radius, in steps. */
int curve_shift(double radius);

/* ---- Corner points, for a machine that draws straight lines itself ---- */

/* The members are private. Lengths are steps, with 16 bits of fraction. */
struct corners {
    int64_t arm[2][2]; /* the radius vector, once in the steps of each axis */
    int64_t centre[2], end[2];
    int64_t miss[2]; /* from where the start's radius would end, to the end */
    int64_t count, made;
    int shift, turn;
    int32_t last[2], goal[2]; /* whole steps */
};

/* False if a number is not finite, or too large to count in steps. */
bool corners_start(struct corners *corners, const struct curve *curve);

/* The next corner that is on another step than the last. The end is the last; then false. */
bool corners_next(struct corners *corners, int32_t point[2]);

/* ---- Samples, for a machine that follows a moving target ---- */

/* The members are private. */
struct sampler {
    struct corners corners;
    int64_t weight[2];         /* a step of each axis as a length, with 30 bits of fraction */
    double lengths_per_mm;     /* a length is counted in steps of the coarser axis */
    int64_t corner[2], leg[2]; /* the current chord: its start and its extent */
    int64_t segments, segment; /* it is divided into so many, of which so many are begun */
    int64_t start[2], span[2]; /* the current segment */
    int64_t length, covered, advance;
    int64_t slope; /* of the other axis over the major one, with 30 bits of fraction */
    int major;
    int32_t last[2];
    bool ended;
};

/* False as for corners_start(). The feed is 0 until it is set. */
bool sampler_start(struct sampler *sampler, const struct curve *curve);

/* At any sample, 0 included. The feed picks among the same points: it never changes the path. */
void sampler_set_feed(struct sampler *sampler, double mm_per_second);

/* The position one SAMPLE_PERIOD later. The end is the last; then false. */
bool sampler_next(struct sampler *sampler, int32_t point[2]);

/* ---- Backlash ---- */

struct backlash {
    int32_t slack; /* steps */
    int direction; /* of the last move, 1 or -1; 0 where that is not known, and none is taken up */
};

/* The steps, with their sign, that the motor must add before the axis moves by `steps`. */
int32_t backlash_take_up(struct backlash *backlash, int32_t steps);

#endif
