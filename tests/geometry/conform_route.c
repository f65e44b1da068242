/* The default, counted effort against the proven optima of TSPLIB's drilling problems. */
#include <math.h>
#include <stdio.h>

#include "tests/geometry/tours.h"

int main(int argc, char **argv)
{
    struct tours_board boards[TOURS_MOST_BOARDS];
    size_t count = tours_read_boards(argc > 1 ? argv[1] : ".", boards);
    double mean = 0, worst = 0, best = INFINITY;

    for (size_t i = 0; i < count; i++) {
        double gap = tours_gap(&boards[i], i, 0);
        mean += gap / (double)count;
        worst = fmax(worst, gap);
        best = fmin(best, gap);
        holes_free(&boards[i].holes);
    }

    bool passed = best >= 0 && mean <= TOURS_MEAN_GAP && worst <= TOURS_WORST_GAP;
    printf("route: %zu TSPLIB boards, %.2f%% above the optimum on average, %.2f%% at worst: %s\n",
           count, mean, worst, passed ? "ok" : "FAILED");
    return !passed;
}
