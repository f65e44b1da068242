/* Fits a circle to an edge whose shades may change on the way round, as glints and shadows do. */
#ifndef GEOMETRY_HOLEFIND_CIRCLE_H
#define GEOMETRY_HOLEFIND_CIRCLE_H

#include "geometry/holefind/spots.h"

#define CIRCLE_RAYS 32

/* A picture, and the directions of the rays in it. */
struct compass {
    const struct scene *scene;
    float across[CIRCLE_RAYS], down[CIRCLE_RAYS];
};

struct compass compass_for(const struct scene *scene);

/*
 * Improves the centre and the radius. Returns how much of the circle is a clear edge: about 0.9 for
 * a clean hole, and up to 0.5 by chance.
 */
double circle_fit(const struct compass *compass, struct spot *circle);

/* The median grey along a circle. */
double circle_shade(const struct compass *compass, struct point centre, double radius);

#endif
