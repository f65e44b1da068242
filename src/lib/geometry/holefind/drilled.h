/*
 * The holes of a board that is already drilled. Tin, mask and shadows have too many shades for a
 * threshold, so the network finds them, and the board's plain holes bear witness to the others.
 */
#ifndef GEOMETRY_HOLEFIND_DRILLED_H
#define GEOMETRY_HOLEFIND_DRILLED_H

#include "geometry/holefind/spots.h"

/* Measures and judges what a survey has `seen`. `tint` may be NULL. Sorted; release them. */
struct spots drilled_find(const struct scene *scene, const struct scene *tint,
                          const struct spots *seen);

#endif
