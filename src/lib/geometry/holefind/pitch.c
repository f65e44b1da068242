#include "geometry/holefind/pitch.h"

#include <math.h>

#include "base/mem.h"

#define FIRST_REACH_MM 0.4
#define LAST_REACH_MM 13
#define ROW_SLACK 0.05  /* of the step: how far a hole may stand from its place in a row */
#define STEP_SLACK 0.02 /* between steps that count as one */
#define FEWEST_STEPS 3
#define COMMON_SHARE 0.3
#define PIN_SHARE 0.1

static const struct spot *nearest(const struct spots *spots, struct point at, double reach,
                                  const struct spot *own)
{
    struct near near = spots_near(spots, at, reach);
    const struct spot *best = NULL, there = {.centre = at};

    for (int i = 0; i < near.count; i++)
        if (near.items[i] != own && spot_is_sure(near.items[i]) &&
            (!best || spot_distance(near.items[i], &there) < spot_distance(best, &there)))
            best = near.items[i];
    return best;
}

/* The spot that stands as far beyond `middle` as `from` stands before it. */
static const struct spot *opposite(const struct spots *spots, const struct spot *from,
                                   const struct spot *middle)
{
    struct point at = {2 * middle->centre.x - from->centre.x,
                       2 * middle->centre.y - from->centre.y};

    return nearest(spots, at, ROW_SLACK * spot_distance(from, middle), middle);
}

/* 0 if the spot is not in the middle of a row with one of its nearest neighbours. */
static double step_at(const struct spots *spots, const struct spot *own, double pixels_per_mm)
{
    const struct spot *next = NULL;

    for (int k = 1; !next && k * FIRST_REACH_MM < LAST_REACH_MM; k *= 2)
        next = nearest(spots, own->centre, k * FIRST_REACH_MM * pixels_per_mm, own);
    if (!next)
        return 0;
    struct near near = spots_near(spots, own->centre, spot_distance(own, next) * (1 + ROW_SLACK));
    for (int i = 0; i < near.count; i++) {
        const struct spot *last = opposite(spots, near.items[i], own);
        if (last && spot_is_sure(near.items[i]))
            return spot_distance(near.items[i], last) / 2 / pixels_per_mm;
    }
    return 0;
}

static int compare(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;

    return (a > b) - (a < b);
}

/* The middle of the largest cluster, if it has `share` of the sorted steps; else 0. */
static double commonest(const double *steps, size_t count, double share, bool near_pins)
{
    size_t most = 0;
    double best = 0;

    for (size_t first = 0, end = 0; first < count; first++) {
        while (end < count && steps[end] <= steps[first] * (1 + STEP_SLACK))
            end++;
        double step = steps[(first + end) / 2];
        if (end - first > most && (!near_pins || fabs(step / PIN_PITCH_MM - 1) <= STEP_SLACK)) {
            most = end - first;
            best = step;
        }
    }
    return most >= FEWEST_STEPS && (double)most >= share * (double)count ? best : 0;
}

double pitch_measure(const struct spots *spots, double pixels_per_mm)
{
    double *steps = mem_alloc(spots->count + 1, sizeof *steps);
    size_t count = 0;

    for (size_t i = 0; i < spots->count; i++)
        if (spot_is_sure(&spots->items[i]) &&
            (steps[count] = step_at(spots, &spots->items[i], pixels_per_mm)) > 0)
            count++;
    qsort(steps, count, sizeof *steps, compare);
    double pitch = commonest(steps, count, PIN_SHARE, true);
    pitch = pitch > 0 ? pitch : commonest(steps, count, COMMON_SHARE, false);
    free(steps);
    return pitch;
}

bool pitch_continues_row(const struct spots *spots, const struct spot *spot, double step)
{
    struct near near = spots_near(spots, spot->centre, step * (1 + ROW_SLACK));

    for (int i = 0; i < near.count; i++) {
        const struct spot *next = near.items[i];
        if (spot_is_sure(next) && spot_distance(spot, next) >= step * (1 - ROW_SLACK) &&
            (opposite(spots, spot, next) || opposite(spots, next, spot)))
            return true;
    }
    return false;
}
