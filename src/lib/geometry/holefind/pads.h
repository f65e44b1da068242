/* Solid pads, in artwork that leaves no hole open: round, oblong or square, with their traces. */
#ifndef GEOMETRY_HOLEFIND_PADS_H
#define GEOMETRY_HOLEFIND_PADS_H

#include "geometry/holefind/spots.h"

struct pads {
    struct spots spots; /* sorted */
    size_t wired;       /* sure, round or oblong, and with a trace: a mask of dots has none */
    size_t lettered;    /* sure, though they stand as letters do */
    size_t first_pins;  /* square, beside a round one: nor has it these */
};

/* `least_mm` may be 0. It saves the time for smaller pads, and for the knots of a hatched pour. */
struct pads pads_find(const struct scene *scene, bool dark, double least_mm,
                      const struct spots *letters);

#endif
