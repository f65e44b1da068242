#include "geometry/raster.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"

#define ROUNDING 1e-6 /* pixels */

void raster_create(struct raster *picture, int width, int height)
{
    size_t stride = ((size_t)width + RASTER_SPAN - 1) / RASTER_SPAN * RASTER_SPAN;

    *picture = (struct raster){mem_alloc((size_t)height, stride), width, height, stride};
}

void raster_free(struct raster *picture)
{
    free(picture->pixels);
    *picture = (struct raster){0};
}

void raster_pad(struct raster *picture)
{
    for (int y = 0; y < picture->height; y++) {
        uint8_t *end = raster_row(picture, y) + picture->width;
        memset(end, end[-1], picture->stride - (size_t)picture->width);
    }
}

static void add_rows(const uint8_t *restrict above, const uint8_t *restrict row,
                     const uint8_t *restrict below, uint16_t *restrict sums, size_t spans)
{
    for (size_t x = 0; x < spans * RASTER_SPAN; x++)
        sums[x] = (uint16_t)(above[x] + 2 * row[x] + below[x]);
}

static void add_columns(const uint16_t *restrict sums, uint8_t *restrict row, size_t spans)
{
    for (size_t x = 0; x < spans * RASTER_SPAN; x++)
        row[x] = (uint8_t)((uint16_t)(sums[x] + 2 * sums[x + 1] + sums[x + 2] + 8) / 16);
}

void raster_smooth(struct raster *picture)
{
    size_t width = (size_t)picture->width, spans = picture->stride / RASTER_SPAN;
    uint16_t *sums = mem_alloc(picture->stride + 2, sizeof *sums);
    uint8_t *above = mem_copy(picture->pixels, picture->stride);

    for (int y = 0; y < picture->height; y++) {
        uint8_t *row = raster_row(picture, y);
        add_rows(above, row, raster_row(picture, MIN_OF(y + 1, picture->height - 1)), sums + 1,
                 spans);
        sums[0] = sums[1];
        sums[width + 1] = sums[width];
        memcpy(above, row, picture->stride);
        add_columns(sums, row, spans);
    }
    free(above);
    free(sums);
}

/* The part of the old pixels that a new one stands for: never less than one, and none beyond them.
 */
struct window {
    int first, last;
    float before, after; /* the shares of those two that lie outside of it */
    float length;
};

static struct window window_of(int index, double zoom, int count)
{
    double half = fmax(1 / zoom, 1) / 2, middle = fmin((index + 0.5) / zoom, count - 0.5);
    double from = fmax(middle - half, 0), to = fmin(middle + half, count);
    int first = (int)from, last = MIN_OF((int)to, count - 1);

    return (struct window){first, last, (float)(from - first), (float)(last + 1 - to),
                           (float)(to - from)};
}

static void add_share(const uint8_t *restrict row, float share, float *restrict sums, size_t spans)
{
    for (size_t x = 0; x < spans * RASTER_SPAN; x++)
        sums[x] += share * row[x];
}

struct raster raster_scaled(const struct raster *picture, double across, double down)
{
    struct raster scaled;

    raster_create(&scaled, MAX_OF((int)(picture->width * across + ROUNDING), 1),
                  MAX_OF((int)(picture->height * down + ROUNDING), 1));
    struct window *columns = mem_alloc((size_t)scaled.width, sizeof *columns);
    float *sums = mem_alloc(picture->stride, sizeof *sums);
    for (int x = 0; x < scaled.width; x++)
        columns[x] = window_of(x, across, picture->width);
    for (int y = 0; y < scaled.height; y++) {
        struct window rows = window_of(y, down, picture->height);
        uint8_t *row = raster_row(&scaled, y);
        memset(sums, 0, picture->stride * sizeof *sums);
        for (int i = rows.first; i <= rows.last; i++) {
            float share =
                1 - (i == rows.first ? rows.before : 0) - (i == rows.last ? rows.after : 0);
            add_share(raster_row(picture, i), share / rows.length, sums,
                      picture->stride / RASTER_SPAN);
        }
        for (int x = 0, width = scaled.width; x < width; x++) {
            struct window own = columns[x];
            float sum = -own.before * sums[own.first] - own.after * sums[own.last];
            for (int i = own.first; i <= own.last; i++)
                sum += sums[i];
            row[x] = (uint8_t)(sum / own.length + 0.5f);
        }
    }
    free(columns);
    free(sums);
    return scaled;
}
