/* Finds the holes in a picture of artwork, of an etched board or of a dot mask. */
#ifndef GEOMETRY_HOLEFIND_H
#define GEOMETRY_HOLEFIND_H

/* What marks a hole: the bare centre of a pad, or a solid dot. */
enum hole_mark { MARK_ANY, MARK_RINGS, MARK_DOTS };

/* The shade of the pads or dots. */
enum hole_ink { INK_ANY, INK_DARK, INK_LIGHT };

#endif
