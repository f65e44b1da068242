/* What one second of routing gives: on the TSPLIB boards, and on 100,000 holes. */
#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

#include "base/clock.h"
#include "tests/geometry/tours.h"

#define SECONDS 1.0
#define MANY_HOLES 100000
#define SIDE_MM 1000.0
#define MOST_SECONDS (SECONDS + 2)
#define MOST_MB 100.0
#define RANDOM_TOUR_CONSTANT 0.7124 /* the optimum on n random points tends to this * sqrt(n A) */

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool bench_boards(const char *data)
{
    struct tours_board boards[TOURS_MOST_BOARDS];
    size_t count = tours_read_boards(data, boards);
    double mean = 0, worst = 0;

    printf("route, %.0f s    holes   above optimum   CPU s\n", SECONDS);
    for (size_t i = 0; i < count; i++) {
        double before = cpu_seconds(), gap = tours_gap(&boards[i], i, SECONDS);
        printf("%-12s %6zu %14.2f%% %7.2f\n", boards[i].name, boards[i].holes.count, gap,
               cpu_seconds() - before);
        mean += gap / (double)count;
        worst = fmax(worst, gap);
        holes_free(&boards[i].holes);
    }
    printf("%-19s %14.2f%%\n%-19s %14.2f%%\n", "mean", mean, "worst", worst);
    return mean <= TOURS_MEAN_GAP && worst <= TOURS_WORST_GAP;
}

static bool bench_many(void)
{
    struct holes holes = tours_scatter(&(struct random){1}, MANY_HOLES, SIDE_MM);
    struct route_options options = {.seconds = SECONDS};
    nanos started = clock_now();
    struct rusage usage;

    route_holes(&holes, &options);
    getrusage(RUSAGE_SELF, &usage);

    double seconds = clock_seconds(clock_now() - started), mb = (double)usage.ru_maxrss / 1024;
    double expected = RANDOM_TOUR_CONSTANT * SIDE_MM * sqrt(MANY_HOLES);
    printf("%d random holes: %.2f s, %.0f MB, %.1f%% above the expected optimum\n", MANY_HOLES,
           seconds, mb, 100 * (tours_length(&holes, &options) / expected - 1));
    holes_free(&holes);
    return seconds <= MOST_SECONDS && mb <= MOST_MB;
}

int main(int argc, char **argv)
{
    bool boards = bench_boards(argc > 1 ? argv[1] : "."), many = bench_many();

    return !(boards && many);
}
