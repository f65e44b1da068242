/* A grey picture. Pixel (0, 0) is at the top left, and covers the square from 0,0 to 1,1. */
#ifndef GEOMETRY_RASTER_H
#define GEOMETRY_RASTER_H

#include <stddef.h>
#include <stdint.h>

#include "base/mem.h"

/* Rows are padded to a multiple of this, so that loops over such spans become vector code. */
#define RASTER_SPAN 16

/* Start from {0}. */
struct raster {
    uint8_t *pixels; /* 0 is black */
    int width, height;
    size_t stride;
};

void raster_create(struct raster *picture, int width, int height);
void raster_free(struct raster *picture);

static inline uint8_t *raster_row(const struct raster *picture, int y)
{
    return picture->pixels + (size_t)y * picture->stride;
}

/* Between pixel centres, linearly. Beyond the edge, the edge's value. */
static inline double raster_sample(const struct raster *picture, double x, double y)
{
    x = CLAMP(x - 0.5, 0, picture->width - 1);
    y = CLAMP(y - 0.5, 0, picture->height - 1);
    int left = (int)x, top = (int)y, right = MIN_OF(left + 1, picture->width - 1);
    const uint8_t *upper = raster_row(picture, top);
    const uint8_t *lower = raster_row(picture, MIN_OF(top + 1, picture->height - 1));
    double above = upper[left] + (upper[right] - upper[left]) * (x - left);
    double below = lower[left] + (lower[right] - lower[left]) * (x - left);

    return above + (below - above) * (y - top);
}

/* Fills each row's padding with its last pixel. */
void raster_pad(struct raster *picture);

/* Blurs by 1-2-1 both ways, which moves no edge. */
void raster_smooth(struct raster *picture);

/* A copy, by these factors from the top left corner. A part of a pixel at the right or bottom goes.
 */
struct raster raster_scaled(const struct raster *picture, double across, double down);

#endif
