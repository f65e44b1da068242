/* For the tests of routing: lengths worked out apart from the router, and the TSPLIB boards. */
#ifndef TESTS_GEOMETRY_TOURS_H
#define TESTS_GEOMETRY_TOURS_H

#include "base/random.h"
#include "geometry/route.h"

#define TOURS_MOST_BOARDS 32

/* The promise for the boards, in percent above the optimum. */
#define TOURS_MEAN_GAP 0.5
#define TOURS_WORST_GAP 2.5

struct tours_board {
    char name[32];
    struct holes holes;
    double optimum;
};

/* Returns how many there are in DATA/tsplib. Ends the program if they cannot be read. */
size_t tours_read_boards(const char *data, struct tours_board boards[TOURS_MOST_BOARDS]);

/* Routes a shuffled copy. Percent above the optimum, with edges rounded as TSPLIB does. */
double tours_gap(const struct tours_board *board, uint64_t seed, double seconds);

struct holes tours_scatter(struct random *random, size_t count, double side_mm);

/* A closed tour, or the path that the options ask for. */
double tours_length(const struct holes *holes, const struct route_options *options);

/* The same holes, as often, in any order. */
bool tours_same_holes(const struct holes *a, const struct holes *b);

#endif
