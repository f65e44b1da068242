/* A real hole's edge, and the colours in and around it. */
#ifndef GEOMETRY_HOLEFIND_LOOKS_H
#define GEOMETRY_HOLEFIND_LOOKS_H

#include "geometry/holefind/circle.h"

/* Of circle_fit(). */
#define FAINT_EDGE 0.45
#define CLEAR_EDGE 0.7

/* The picture's brightness, and its tint if it has one. */
struct planes {
    struct compass items[2];
    int count;
};

/* `tint` may be NULL. */
struct planes planes_of(const struct scene *scene, const struct scene *tint);

struct colour {
    double planes[2]; /* brightness and tint */
};

struct look {
    double edge;                      /* how clear it is; 0 if none was found */
    struct colour inside, rim, field; /* in it, just outside, and beyond its pad */
    double contrast;                  /* between the first two */
    bool in_pad;
    bool shows_board; /* it has the field's colour, as the eye of a letter has */
};

double colour_difference(struct colour a, struct colour b);

/* Fits the hole to its edge, if one is near. */
struct look look_at(const struct planes *planes, double pixels_per_mm, struct spot *hole);

#endif
