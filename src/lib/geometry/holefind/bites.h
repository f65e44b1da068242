/* Holes that the end of a trace partly covers, as some programs draw them. An arc is left. Slots
 * are added too, and crossed circles as doubtful. */
#ifndef GEOMETRY_HOLEFIND_BITES_H
#define GEOMETRY_HOLEFIND_BITES_H

#include "geometry/holefind/regions.h"
#include "geometry/holefind/spots.h"

/* Adds them to the sorted `spots`, if these have rings, and sorts again. Holes are `dark` or not.
 */
void bites_find(const struct scene *scene, const struct regions *regions, bool dark,
                const struct spots *letters, struct spots *spots);

#endif
