/*
 * The holes of a board that is already drilled. Tin, mask and shadows have too many shades for a
 * threshold, so a hole is known by its round edge, and by the pad around it.
 */
#ifndef GEOMETRY_HOLEFIND_DRILLED_H
#define GEOMETRY_HOLEFIND_DRILLED_H

#include "geometry/holefind/spots.h"

struct drilled {
    struct spots spots; /* sorted */
    bool in_pads;       /* else the board has no pads on this side, or the circles are dots */
    bool is_pierced;    /* they show something else than the board, as those of artwork do not */
};

/* `tint` may be NULL. The sorted `marks` and `letters` are those that a threshold found. */
struct drilled drilled_find(const struct scene *scene, const struct scene *tint,
                            const struct spots *marks, const struct spots *letters);

#endif
