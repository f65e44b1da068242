/* A router with warped copper under it, judged by where the bit truly went. Lengths are mm. */
#ifndef TESTS_FAULTS_MILL_H
#define TESTS_FAULTS_MILL_H

#include "tests/faults/matrix.h"

#define PROBE_CASE(function) MATRIX_CASE(function, .needs = CAN_TOUCH)

struct mill {
    struct station *station;
    double bit;           /* how much longer it is than the first */
    double warp;          /* the copper's; 0.5 at first */
    struct holes plunges; /* where the bit went in; the diameter is how deep */
    struct holes cut;     /* the same for each sideways step in the copper */
    bool dragged;         /* with the spindle off */
    struct truth last;
};

extern struct mill mill;

/* The copper covers x and y from -10 to 70. The test answers the questions. */
struct station *mill_open(struct trial *trial);

/* Lays it anew, after a change of `bit` or `warp`. */
void mill_lay_copper(void);
void mill_forget(void);

/* Writes the file, and returns its path until the next call. */
const char *mill_file(const char *name, const char *text);

/* The most by which a sideways step missed this depth. There must be some. */
double mill_worst_depth(double depth);

/* The least distance of any of the points from this one. */
double mill_distance(const struct holes *points, double x, double y);

#endif
