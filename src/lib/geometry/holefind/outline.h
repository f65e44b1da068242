/* Fits the outline of a pad or a hole to the edges of a picture, where traces hide a part of it. */
#ifndef GEOMETRY_HOLEFIND_OUTLINE_H
#define GEOMETRY_HOLEFIND_OUTLINE_H

#include "geometry/holefind/spots.h"

#define OUTLINE_POINTS 48

/* Shares of an outline that are seen. */
#define OUTLINE_FAINT 0.33 /* less is chance */
#define OUTLINE_WHOLE 0.97
#define OUTLINE_BETTER 0.05 /* by so much, a less usual shape must beat a circle */

/* The shade that fills the outline. */
struct ink {
    const struct scene *scene;
    bool dark;
};

/* In pixels. A stroke from `-half` to `half` along `axis`. */
struct outline {
    struct point centre, axis;
    double half, radius;
    int sides;   /* 0 for round ends, 4 for square ones, and 8 for an octagon */
    double seen; /* the share of it at which the ink ends */
    int gap;     /* the most points on end at which it does not */
};

/* In pixels: a guess may be off by about so much. */
int outline_cell(const struct scene *scene);

/* Moves and sizes the guess, and says how much of it is seen. */
struct outline outline_fit(const struct ink *ink, struct outline outline);

/* The same for each shape, round, oblong, square or octagonal, and gives the one that is seen best.
 */
struct outline outline_best(const struct ink *ink, struct outline peak);

/* Whether the other shade goes all round a circle, and is at least `width` pixels wide. */
bool outline_has_rim(const struct ink *ink, const struct outline *circle, double width);

bool outline_has_trace(const struct ink *ink, const struct outline *pad);

/* The copper that a pour leaves amid four pads has four sides too, but runs on at its corners. */
bool outline_has_corners(const struct ink *ink, const struct outline *pad);

#endif
