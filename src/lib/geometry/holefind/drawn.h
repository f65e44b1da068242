/* A pour or a wide trace hides a solid pad from any picture, but a PDF still draws it as a disc. */
#ifndef GEOMETRY_HOLEFIND_DRAWN_H
#define GEOMETRY_HOLEFIND_DRAWN_H

#include "geometry/holefind/spots.h"

/*
 * Adds to the sorted `pads`, and sorts again. `discs` are all that the file draws in the ink, in mm
 * from the picture's top left corner.
 */
void drawn_add_pads(const struct scene *scene, bool dark, const struct holes *discs,
                    struct spots *pads);

#endif
