/* Decides what kind of picture it is, and so which marks stand for holes. */
#ifndef GEOMETRY_HOLEFIND_CHOICE_H
#define GEOMETRY_HOLEFIND_CHOICE_H

#include "geometry/holefind.h"
#include "geometry/holefind/spots.h"

struct choice {
    struct spots spots;   /* sorted, and none overlaps another */
    struct spots letters; /* while the choice is made */
    enum hole_ink ink;
    size_t others; /* sure marks of the kind that was not taken */
};

/* `tint` may be NULL. False if the picture is all grain. Release the spots in any case. */
bool choice_make(const struct scene *scene, const struct scene *tint,
                 struct holefind_request request, struct choice *choice);

#endif
