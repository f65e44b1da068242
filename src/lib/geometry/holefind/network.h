/*
 * A small convolutional network that says, for each cell of a picture, whether a mark is there.
 * training/ makes its weights, and has its layers. It works row by row, and so needs little memory.
 */
#ifndef GEOMETRY_HOLEFIND_NETWORK_H
#define GEOMETRY_HOLEFIND_NETWORK_H

#include "geometry/raster.h"

#define NETWORK_PIXELS_PER_MM 10.0
#define NETWORK_CELL 4 /* pixels, both ways */

/* Odds are given by their logarithm, and lengths in cells. */
struct cell {
    float is_mark;      /* the odds that a mark's centre is within about a cell */
    float across, down; /* from the cell's middle to that centre */
    float log_diameter;
    float kinds[4]; /* the odds of each spot_kind, against the others */
    float unused[8];
};

struct network;

/* The pictures must outlive it. `tint` may be NULL. Release it with network_close(). */
struct network *network_open(const struct raster *picture, const struct raster *tint);
void network_close(struct network *network);

/* A row of cells. Ask for each in turn; the last NETWORK_KEPT_ROWS stay valid. */
#define NETWORK_KEPT_ROWS 4
const struct cell *network_row(struct network *network, int y);

#endif
