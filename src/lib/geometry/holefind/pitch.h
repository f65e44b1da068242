/* Rows of evenly spaced holes, as the pins of parts make them. */
#ifndef GEOMETRY_HOLEFIND_PITCH_H
#define GEOMETRY_HOLEFIND_PITCH_H

#include "geometry/holefind.h"
#include "geometry/holefind/spots.h"

/* Both take sorted spots, and look only at those that are sure. */

/*
 * The step of the rows in mm, or 0 if no step is common. It is the one near PIN_PITCH_MM if a fair
 * share of the rows have that, and else the commonest.
 */
double pitch_measure(const struct spots *spots, double pixels_per_mm);

/* Whether `spot` goes on with a row, or fills a gap in one, whose step is about `step` pixels. */
bool pitch_continues_row(const struct spots *spots, const struct spot *spot, double step);

#endif
