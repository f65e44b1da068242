/* One row of one layer of the network. Nearly all of its time goes here. */
#ifndef GEOMETRY_HOLEFIND_CONVOLVE_H
#define GEOMETRY_HOLEFIND_CONVOLVE_H

#include <stdbool.h>

#define CONVOLVE_MOST_SIZE 4
#define CONVOLVE_POINTS                                                                            \
    6 /* are made at a time, so it reads up to so many steps past a row's end                      \
       */

struct filter {
    int size, step;      /* in points, both ways */
    int inputs, outputs; /* channels of a point; the second is a multiple of 16 */
    bool rectifies;      /* results below 0 become 0 */
    float *weights;      /* the outputs' biases; then by row, column, input and output */
};

/* Each of the filter's `rows` starts at the first point that it covers. */
void convolve(const struct filter *filter, const float *const rows[], int width, float *result);

#endif
