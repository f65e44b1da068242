/* Machine time for 600 holes on a full card, against the 1984 method. */
#include <math.h>
#include <stdio.h>

#include "base/mem.h"
#include "base/random.h"
#include "geometry/route.h"
#include "protocols/registry.h"
#include "tests/jobs/drilling.h"

#define HOLES 600
#define GRID_MM 1.27
#define COLUMNS 133 /* 170 x 140 mm */
#define ROWS 110
#define CARDS 3
#define MOST_SHARE 0.40

/* The 1984 driller, from the thesis. Each rate of its ramp, in steps a second, lasts one grid. */
#define STEPS_PER_GRID 80
#define SLOW_RATE 246.0
#define FAST_RATE 835.0
#define RAMP_GRIDS 21 /* down is as up, without the slowest rate */
#define DWELL_S 0.5
static const double ramp[] = {238, 245, 260, 289, 349, 406, 470, 578, 654, 716, 791};

static struct holes make_card(uint64_t seed)
{
    bool taken[ROWS][COLUMNS] = {0};
    struct random random = {seed};
    struct holes holes = {0};

    while (holes.count < HOLES) {
        uint32_t row = random_below(&random, ROWS), column = random_below(&random, COLUMNS);
        if (!taken[row][column])
            holes_add(&holes, (struct hole){column * GRID_MM, row * GRID_MM, 0});
        taken[row][column] = true;
    }
    return holes;
}

static double old_move_seconds(double mm)
{
    double grids = round(fabs(mm) / GRID_MM);
    double seconds_a_step = (grids - RAMP_GRIDS) / FAST_RATE;

    if (grids <= RAMP_GRIDS)
        return STEPS_PER_GRID * grids / SLOW_RATE;
    for (size_t i = 0; i < COUNT_OF(ramp); i++)
        seconds_a_step += (i ? 2 : 1) / ramp[i];
    return STEPS_PER_GRID * seconds_a_step;
}

static double old_seconds(const struct holes *card)
{
    struct holes holes;
    struct hole at = {0};
    double seconds = HOLES * DWELL_S;

    holes_copy(&holes, card);
    route_by_rows(&holes, &(struct route_options){0});
    holes_add(&holes, at);
    for (size_t i = 0; i < holes.count; at = holes.items[i++])
        seconds +=
            old_move_seconds(holes.items[i].x - at.x) + old_move_seconds(holes.items[i].y - at.y);
    holes_free(&holes);
    return seconds;
}

/* NaN unless each hole was drilled once, on its step. */
static double simulated_seconds(const struct holes *card, enum drill_order order)
{
    struct drilling run;
    struct error error;

    drilling_open(&run, registry_find("z80scan", &error), NULL);

    nanos started = run.rig.simulator->now;
    bool right = drilling_start(&run, card, (struct drill_options){.order = order}, &error) &&
                 drilling_run(&run, SIZE_MAX) == JOB_DONE && run.plunge_count == HOLES &&
                 !run.rig.simulator->truth.lost;
    for (size_t i = 0; i < card->count; i++)
        right = right && drilling_plunges_at(&run, card->items[i]) == 1;

    double seconds = right ? clock_seconds(run.rig.simulator->now - started) : NAN;
    drilling_close(&run);
    return seconds;
}

int main(void)
{
    bool passed = true;

    printf("drill, %d holes   1984, worked out   --order rows   --order short   of 1984\n", HOLES);
    for (uint64_t seed = 1; seed <= CARDS; seed++) {
        struct holes card = make_card(seed);
        double old = old_seconds(&card), rows = simulated_seconds(&card, DRILL_ROWS);
        double now = simulated_seconds(&card, DRILL_SHORT);
        printf("card %-11d %16.0f s %12.0f s %13.0f s %8.1f%%\n", (int)seed, old, rows, now,
               100 * now / old);
        passed = passed && now <= MOST_SHARE * old && rows > 0;
        holes_free(&card);
    }
    return !passed;
}
