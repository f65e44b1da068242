/* The body of convolve(), for registers of LANES numbers. Whoever includes it defines that. */
#ifndef GEOMETRY_HOLEFIND_CONVOLVE_LANES_H
#define GEOMETRY_HOLEFIND_CONVOLVE_LANES_H

#include <stddef.h>

#include "geometry/holefind/convolve.h"

#define PARTS 2 /* of outputs. With the points, their sums fill a processor's registers. */

typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));
typedef int flags __attribute__((vector_size(LANES * sizeof(float))));

static inline __attribute__((always_inline)) void make_block(const struct filter *filter,
                                                             const float *const rows[], int x,
                                                             int first, int width, float *result)
{
    ptrdiff_t apart = filter->step * filter->inputs, outputs = filter->outputs;
    const float *weights = filter->weights + first;
    lanes sums[CONVOLVE_POINTS * PARTS];

#pragma GCC unroll 12
    for (int i = 0; i < CONVOLVE_POINTS * PARTS; i++)
        sums[i] = ((const lanes *)weights)[i % PARTS];
    for (int y = 0; y < filter->size; y++) {
        const float *input = rows[y] + x * apart, *end = input + filter->size * filter->inputs;
        for (; input < end; input++) {
            weights += outputs;
#pragma GCC unroll 12
            for (int i = 0; i < CONVOLVE_POINTS * PARTS; i++)
                sums[i] += input[i / PARTS * apart] * ((const lanes *)weights)[i % PARTS];
        }
    }
#pragma GCC unroll 12
    for (int i = 0; i < CONVOLVE_POINTS * PARTS; i++)
        if (x + i / PARTS < width)
            ((lanes *)(result + (x + i / PARTS) * outputs + first))[i % PARTS] =
                filter->rectifies ? (lanes)((flags)sums[i] & (sums[i] > 0)) : sums[i];
}

static inline __attribute__((always_inline)) void
make_all(const struct filter *filter, const float *const rows[], int width, float *result)
{
    for (int first = 0; first < filter->outputs; first += LANES * PARTS)
        for (int x = 0; x < width; x += CONVOLVE_POINTS)
            make_block(filter, rows, x, first, width, result);
}

/* Only for an x86 processor that has AVX2 and FMA. */
void convolve_with_avx(const struct filter *filter, const float *const rows[], int width,
                       float *result);

#endif
