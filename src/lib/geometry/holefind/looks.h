/* A real hole's edge, and the colours in and around it. */
#ifndef GEOMETRY_HOLEFIND_LOOKS_H
#define GEOMETRY_HOLEFIND_LOOKS_H

#include "geometry/holefind/spots.h"

/* Of circle_fit(). */
#define FAINT_EDGE 0.45
#define CLEAR_EDGE 0.7

struct colour {
    double planes[2]; /* brightness and tint */
};

struct look {
    double edge;                      /* how clear it is; 0 if none was found */
    struct colour inside, rim, field; /* in it, just outside, and beyond its pad */
    bool in_pad;
    bool shows_board; /* it has the field's colour, as the eye of a letter has */
};

double colour_difference(struct colour a, struct colour b);

/* Fits the hole to its edge, if one is near. `tint` may be NULL. */
struct look look_at(const struct scene *scene, const struct scene *tint, struct spot *hole);

#endif
