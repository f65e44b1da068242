/* Reads artwork by a threshold: decides what kind it is, and so which marks stand for holes. */
#ifndef GEOMETRY_HOLEFIND_CHOICE_H
#define GEOMETRY_HOLEFIND_CHOICE_H

#include "geometry/holefind.h"
#include "geometry/holefind/spots.h"

struct choice {
    struct spots spots;   /* sorted, and none overlaps another */
    struct spots letters; /* of print_find() */
    enum hole_ink ink;
    size_t others; /* sure marks of the kind that was not taken */
};

/* False if the picture is all grain. Release both lists in any case. */
bool choice_make(const struct scene *scene, struct holefind_request request, struct choice *choice);

#endif
