/*
 * Pilot holes: specks that are left bare to centre the drill. They have too few pixels for a shape,
 * so they are known by standing in the very middle of their pads, and by being all of one size.
 */
#ifndef GEOMETRY_HOLEFIND_PILOTS_H
#define GEOMETRY_HOLEFIND_PILOTS_H

#include "geometry/holefind/regions.h"
#include "geometry/holefind/spots.h"

#define PLAIN_PILOT 1.0 /* the confidence of one in the very middle of a full pad */

/* Adds the specks of that shade, if the picture has such holes. */
void pilots_find(const struct scene *scene, const struct regions *regions, bool dark,
                 struct spots *spots);

#endif
