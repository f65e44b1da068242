/* Finds the holes in a picture of artwork, of an etched or drilled board, or of a dot mask. */
#ifndef GEOMETRY_HOLEFIND_H
#define GEOMETRY_HOLEFIND_H

#include "geometry/findings.h"

#define PIN_PITCH_MM 2.54
#define PILOT_MM 0.29 /* a smaller hole in artwork only guides the drill */

/* What marks a hole: the bare centre of a pad, or a solid dot or pad. */
enum hole_mark { MARK_ANY, MARK_RINGS, MARK_DOTS };

/* The shade of the pads or dots. */
enum hole_ink { INK_ANY, INK_DARK, INK_LIGHT };

struct holefind_request {
    double dpi_across, dpi_down;
    enum hole_mark mark;
    enum hole_ink ink;
    struct meter *meter; /* may be NULL; the search fills its second half */

    /* May be NULL. Asked only if the pads are solid: see drawn_add_pads(). */
    void (*list_discs)(void *context, bool dark, struct holes *discs);
    void *context;
};

struct holefind_result {
    enum hole_ink ink;
    size_t rings, dots, solid_pads, drilled; /* among the holes */
    size_t others;                           /* round marks of the kind that was not taken */
    double pitch_mm;                         /* of the rows of holes; 0 if there are too few */
};

/*
 * Fills the empty `findings`, in mm from the picture's bottom left corner, with sizes grouped into
 * a few bits. `tint` is how red each pixel is, or NULL. Both pictures are worked on in place.
 * False if it is all grain, as a halftone is, or if the meter was cancelled.
 */
bool holefind(struct raster *picture, struct raster *tint, struct holefind_request request,
              struct findings *findings, struct holefind_result *result);

#endif
