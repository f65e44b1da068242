/* The thesis's test part on the simulator: time and accuracy beside the figures of 1981. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "base/mem.h"
#include "tests/support/turning.h"

#define ORIGINAL_PASS_MIN 15.0
#define ORIGINAL_ERROR_IN 0.005
#define TARGET_ERROR_IN 0.001
#define PASSES 40

/* The thesis counts a pass as along the part and back again. */
static const char to_start[] = "G20 G0 X0.5 Z0.5\n";
static const char out[] =
    "G18 G20 F3.15 M3\nG1 X0.3 Z1\nG2 Z2 R0.725\nG1 Z3\nG2 Z4 R0.725\nG1 X0.5 Z4.5\n";
static const char back[] =
    "G18 G20 F3.15 M3\nG1 X0.3 Z4\nG3 Z3 R0.725\nG1 Z2\nG3 Z1 R0.725\nG1 X0.5 Z0.5\n";

static double minutes_for(struct turning *turning, const char *text, struct turn_options options)
{
    nanos start = turning->rig.simulator->now;

    if (!turning_do(turning, text, options)) {
        fprintf(stderr, "bench_lathe: %s\n", turning->rig.failure.text);
        exit(1);
    }
    return clock_seconds(turning->rig.simulator->now - start) / 60;
}

int main(void)
{
    static struct turning turning;
    struct turn_options plain = {0}, roughed = {.stock_mm = 25.4, .depth_mm = 0.02 * 25.4};
    double minutes = 0, worst = 0;

    turning_open(&turning, NULL, NULL);
    minutes_for(&turning, to_start, plain);

    clock_t started = clock();
    for (int pass = 0; pass < PASSES; pass++) {
        turning.rows = 0;
        minutes += minutes_for(&turning, out, plain);
        minutes += minutes_for(&turning, back, plain);
        worst = fmax(worst, turning_worst_error(&turning, turning_kramer, KRAMER_CONTOURS));
    }
    double cpu_s = (double)(clock() - started) / CLOCKS_PER_SEC;
    const struct truth *truth = &turning.rig.simulator->truth;
    long lost = truth->lost + labs(truth->position[0] - 1000L) + labs(truth->position[1] - 500L);
    char *example = turning_read_example();
    double whole_min = minutes_for(&turning, example, roughed);

    printf("\n%-44s %9s %9s\n", "lathe, the thesis's test part", "here", "1981");
    printf("%-44s %9.1f %9.0f\n", "a pass, out and back (min)", minutes / PASSES,
           ORIGINAL_PASS_MIN);
    printf("%-44s %9.5f %9.3f\n", "furthest from the true profile (in)", worst, ORIGINAL_ERROR_IN);
    printf("%-44s %9ld\n", "counts lost in 40 passes", lost);
    printf("%-44s %9.0f\n", "from 1 in rod, 0.02 in deep (min)", whole_min);
    printf("%-44s %9zu\n", "  its one-way passes", turning.job->total);
    printf("%-44s %9.2f\n", "CPU for a machine hour (s)", cpu_s / (minutes / 60));
    free(example);
    turning_close(&turning);
    return minutes / PASSES >= ORIGINAL_PASS_MIN || worst > TARGET_ERROR_IN || lost;
}
