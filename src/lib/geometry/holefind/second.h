/*
 * Artwork is read twice. A threshold measures exactly, and finds each closed circle, but takes
 * letters and a schematic's symbols for holes. The network knows those, and holes that are half
 * hidden.
 */
#ifndef GEOMETRY_HOLEFIND_SECOND_H
#define GEOMETRY_HOLEFIND_SECOND_H

#include "geometry/holefind/choice.h"

/* Corrects the choice that a threshold has made by what a survey has `seen`. */
void second_opinion(const struct scene *scene, const struct spots *seen,
                    struct holefind_request request, struct choice *choice);

#endif
