/* A grey picture. Pixel (0, 0) is at the top left, and covers the square from 0,0 to 1,1. */
#ifndef GEOMETRY_PICTURE_H
#define GEOMETRY_PICTURE_H

#include <stddef.h>
#include <stdint.h>

/* Rows are padded to a multiple of this, so that loops over such spans become vector code. */
#define PICTURE_SPAN 16

/* Start from {0}. */
struct picture {
    uint8_t *pixels; /* 0 is black */
    int width, height;
    size_t stride;
};

void picture_create(struct picture *picture, int width, int height);
void picture_free(struct picture *picture);

static inline uint8_t *picture_row(const struct picture *picture, int y)
{
    return picture->pixels + (size_t)y * picture->stride;
}

/* Between pixel centres, linearly. Beyond the edge, the edge's value. */
double picture_sample(const struct picture *picture, double x, double y);

/* Fills each row's padding with its last pixel. */
void picture_pad(struct picture *picture);

/* Blurs by 1-2-1 both ways, which moves no edge. */
void picture_smooth(struct picture *picture);

/* Averages blocks of that many pixels into one. Odd ones at the right and bottom go. */
void picture_shrink(struct picture *picture, int across, int down);

/* Resamples by these factors of at least 1, from the top left corner. */
void picture_stretch(struct picture *picture, double across, double down);

#endif
