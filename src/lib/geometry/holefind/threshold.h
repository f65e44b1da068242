/* The grey level between dark and light, tile by tile, so that uneven light does no harm. */
#ifndef GEOMETRY_HOLEFIND_THRESHOLD_H
#define GEOMETRY_HOLEFIND_THRESHOLD_H

#include <stdbool.h>

#include "base/mem.h"
#include "geometry/raster.h"

#define TILE_SIZE RASTER_SPAN

struct thresholds {
    uint8_t *levels; /* row by row; a pixel below its tile's level is dark. Release with free(). */
    int columns, rows;
    int contrast; /* the greatest range that a tile has */
    int grain;    /* the range of grey that noise alone gives a tile */
};

/* For a picture that has been padded. */
struct thresholds thresholds_find(const struct raster *picture);

/* For a pixel; beyond the picture, for the nearest one. */
static inline int thresholds_at(const struct thresholds *map, int x, int y)
{
    return map->levels[CLAMP(y / TILE_SIZE, 0, map->rows - 1) * map->columns +
                       CLAMP(x / TILE_SIZE, 0, map->columns - 1)];
}

/* How many even shades a drawing has; 0 for a scan or a photograph, which has no end of them. */
int thresholds_shades(const struct raster *picture);

#endif
