/*
 * Picks the way to read a picture. A threshold measures best. It reads artwork, and a drilled board
 * whose holes it nearly all finds, as when that is lit from behind. The rest is read by its edges.
 */
#ifndef GEOMETRY_HOLEFIND_READING_H
#define GEOMETRY_HOLEFIND_READING_H

#include "geometry/holefind/choice.h"
#include "geometry/holefind/survey.h"

/*
 * Finishes the survey. `tint` may be NULL. False if the picture is all grain. Release the
 * choice's spots in any case.
 */
bool reading_make(const struct scene *scene, const struct scene *tint, struct survey *survey,
                  struct holefind_request request, struct choice *choice);

#endif
