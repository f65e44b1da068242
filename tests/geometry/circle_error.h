/* How far the interpolator's samples stray from a whole circle, for its test and its bench. */
#ifndef TESTS_GEOMETRY_CIRCLE_ERROR_H
#define TESTS_GEOMETRY_CIRCLE_ERROR_H

#include <math.h>

#include "geometry/interpolate.h"

/* In steps, at `stride` steps a sample. Infinite if the circle does not close. */
static inline double circle_error(double radius, int shift, double stride)
{
    struct curve circle = {
        .from = {radius, 0},
        .to = {radius, 0},
        .sweep = 2 * M_PI,
        .steps_per_mm = {1, 1},
        .shift = shift,
    };
    struct sampler sampler;
    int32_t point[2] = {0};
    double worst = 0;

    sampler_start(&sampler, &circle);
    sampler_set_feed(&sampler, stride / clock_seconds(SAMPLE_PERIOD));
    while (sampler_next(&sampler, point))
        worst = fmax(worst, fabs(hypot(point[0], point[1]) - radius));
    return point[0] == radius && point[1] == 0 ? worst : INFINITY;
}

#endif
