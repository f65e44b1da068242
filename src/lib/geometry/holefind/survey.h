/* The marks that the network sees in a picture: where, how large, of what kind, and how surely. */
#ifndef GEOMETRY_HOLEFIND_SURVEY_H
#define GEOMETRY_HOLEFIND_SURVEY_H

#include "geometry/holefind/spots.h"

#define SURVEY_WORTH_A_LOOK 0.15 /* a confidence; it returns some with less */

struct survey;

/* It works on copies, on a thread of its own, until it is done or `meter` is cancelled. `tint` may
 * be NULL. */
struct survey *survey_start(const struct raster *picture, const struct raster *tint,
                            double pixels_per_mm, const struct meter *meter);

/*
 * Waits for it, and releases it. Centres are good to about 0.05 mm, and most sizes to a tenth.
 * Sorted; release them.
 */
struct spots survey_finish(struct survey *survey);

/* Multiplies the odds that its confidence stands for by e to the power of `evidence`. */
void survey_weigh(struct spot *spot, double evidence);

#endif
