/* Mounting holes that a drawing shows by a mere hairline. It may be faint, broken or crossed. */
#ifndef GEOMETRY_HOLEFIND_HAIRLINES_H
#define GEOMETRY_HOLEFIND_HAIRLINES_H

#include "geometry/holefind/spots.h"

/* Adds those of that shade to `spots`, which it leaves sorted. */
void hairlines_find(const struct scene *scene, bool dark, const struct spots *letters,
                    struct spots *spots);

#endif
