/*
 * Glare or rough solder can spoil a hole's edge. The clear holes of the same picture then show what
 * one looks like, with its shadow and its glints, and the picture is searched for their twins.
 */
#ifndef GEOMETRY_HOLEFIND_TWINS_H
#define GEOMETRY_HOLEFIND_TWINS_H

#include "geometry/holefind/spots.h"

/* Adds them to the sorted `holes`, and sorts again. `edges` are the round edges, sorted too. `tint`
 * may be NULL. */
void twins_find(const struct scene *scene, const struct scene *tint, const struct spots *edges,
                struct spots *holes);

#endif
