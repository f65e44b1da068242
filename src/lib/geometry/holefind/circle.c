#include "geometry/holefind/circle.h"

#include <math.h>

#include "base/mem.h"

#define ROUNDS 3
#define STEPS 4            /* along a ray, each side of the circle */
#define FIRST_REACH 0.22f  /* of the radius */
#define LEAST_REACH 2.0f   /* pixels */
#define SLACK_PIXELS 0.35f /* from the circle, an edge counts for half, */
#define SLACK_SHARE 0.06f  /* and this much of the radius more */
#define SKEW_WEIGHT 3      /* so an edge that is 30 degrees askew counts for half */
#define LEAST_SLOPE 1.0f   /* grey levels a pixel */
#define SLOPE_PER_GRAIN 0.12f
#define HOPELESS 0.22f
#define HOPE_PER_ROUND 0.1f

struct edges {
    float offsets[CIRCLE_RAYS];   /* outward from the circle */
    float qualities[CIRCLE_RAYS]; /* up to 1; below 0 where the outside is the darker */
};

struct compass compass_for(const struct scene *scene)
{
    struct compass compass = {.scene = scene};

    for (int ray = 0; ray < CIRCLE_RAYS; ray++) {
        compass.across[ray] = (float)cos(2 * M_PI * ray / CIRCLE_RAYS);
        compass.down[ray] = (float)sin(2 * M_PI * ray / CIRCLE_RAYS);
    }
    return compass;
}

/* In 256ths of a pixel, from the centre of the first. */
static inline int to_fine(float position)
{
    return (int)(position * 256) - 128;
}

static inline float fine_level_at(const struct raster *picture, int across, int down)
{
    const uint8_t *upper = raster_row(picture, down >> 8) + (across >> 8);
    const uint8_t *lower = upper + picture->stride;
    int above = upper[0] * 256 + (upper[1] - upper[0]) * (across & 255);
    int below = lower[0] * 256 + (lower[1] - lower[0]) * (across & 255);

    return (float)(above * 256 + (below - above) * (down & 255)) * (1.0f / 65536);
}

/* As raster_sample(), but quicker, for a point that is known to be well inside. */
static inline float level_at(const struct raster *picture, float x, float y)
{
    return fine_level_at(picture, to_fine(x), to_fine(y));
}

static bool is_inside(const struct raster *picture, struct point centre, double reach)
{
    return centre.x > reach + 1 && centre.x < picture->width - reach - 1 && centre.y > reach + 1 &&
           centre.y < picture->height - reach - 1;
}

/* The steepest place on the ray, with a liking for those near the circle. */
static void find_edge(const struct compass *compass, const struct spot *circle, int ray, float step,
                      struct edges *edges)
{
    static const float likings[2 * STEPS] = {0, 0.3f, 0.5f, 0.8f, 1, 0.8f, 0.5f, 0.3f};
    const struct raster *picture = compass->scene->picture;
    float x = (float)(circle->centre.x + compass->across[ray] * circle->radius);
    float y = (float)(circle->centre.y + compass->down[ray] * circle->radius);
    float dx = compass->across[ray] * step, dy = compass->down[ray] * step;
    float levels[2 * STEPS + 2], slopes[2 * STEPS + 1], most = 0;
    int best = 0;

    int across[2 * STEPS + 4], down[2 * STEPS + 4]; /* a multiple of four, for vector code */
    for (int i = 0; i < 2 * STEPS + 4; i++) {
        float far = (float)(i - STEPS) - 0.5f;
        across[i] = to_fine(x + dx * far);
        down[i] = to_fine(y + dy * far);
    }
    for (int i = 0; i < 2 * STEPS + 2; i++)
        levels[i] = fine_level_at(picture, across[i], down[i]);
    for (int i = 0; i < 2 * STEPS + 1; i++)
        slopes[i] = fabsf(levels[i + 1] - levels[i]);
    for (int i = 1; i < 2 * STEPS; i++) {
        bool is_peak = (slopes[i] >= slopes[i - 1]) & (slopes[i] > slopes[i + 1]);
        float liked = slopes[i] * likings[i] * (float)is_peak;
        best = liked > most ? i : best;
        most = MAX_OF(liked, most);
    }
    edges->offsets[ray] = edges->qualities[ray] = 0;
    if (best == 0)
        return;
    float bend = (slopes[best] - slopes[best - 1]) + (slopes[best] - slopes[best + 1]);
    float far = (float)(best - STEPS) + (slopes[best + 1] - slopes[best - 1]) / bend / 2;
    x += dx * far;
    y += dy * far;
    float out = levels[best + 1] - levels[best];
    float skew = (level_at(picture, x - dy, y + dx) - level_at(picture, x + dy, y - dx)) / 2;
    float noise =
        (LEAST_SLOPE + SLOPE_PER_GRAIN * (float)compass->scene->thresholds.grain) * MIN_OF(step, 1);

    edges->offsets[ray] = far * step;
    edges->qualities[ray] =
        out * fabsf(out) / (out * out + SKEW_WEIGHT * skew * skew + noise * noise);
}

static float closeness(float offset, float slack)
{
    float square = offset * offset, limit = slack * slack;

    return limit * limit / (limit * limit + square * square);
}

/* The change that best explains the offsets, which are left without it. */
static float explain(struct edges *edges, const float *trusts, const float *effects)
{
    float pull = 0, weight = 0.5f;

    for (int ray = 0; ray < CIRCLE_RAYS; ray++) {
        pull += trusts[ray] * effects[ray] * edges->offsets[ray];
        weight += trusts[ray] * effects[ray] * effects[ray];
    }
    float change = pull / weight;
    for (int ray = 0; ray < CIRCLE_RAYS; ray++)
        edges->offsets[ray] -= change * effects[ray];
    return change;
}

/* Moves the circle to the edges near it. */
static void follow(const struct compass *compass, struct spot *circle, struct edges *edges,
                   float slack)
{
    float trusts[CIRCLE_RAYS], ones[CIRCLE_RAYS];

    for (int turn = 0; turn < 2; turn++) {
        for (int ray = 0; ray < CIRCLE_RAYS; ray++) {
            trusts[ray] = fabsf(edges->qualities[ray]) * closeness(edges->offsets[ray], slack);
            ones[ray] = 1;
        }
        circle->radius += explain(edges, trusts, ones);
        circle->centre.x += explain(edges, trusts, compass->across);
        circle->centre.y += explain(edges, trusts, compass->down);
    }
}

/* An edge counts only together with the next, which must have its darker side the same way. */
static float clearness(const struct edges *edges, float slack)
{
    float sum = 0;

    for (int ray = 0; ray < CIRCLE_RAYS; ray++) {
        float both = edges->qualities[ray] * edges->qualities[(ray + 1) % CIRCLE_RAYS];
        sum += sqrtf(MAX_OF(both, 0)) * closeness(edges->offsets[ray], slack);
    }
    return sum / CIRCLE_RAYS;
}

double circle_fit(const struct compass *compass, struct spot *circle)
{
    struct edges edges;
    float clear = 0;

    for (int round = 0; round < ROUNDS; round++) {
        float radius = (float)circle->radius, slack = SLACK_PIXELS + SLACK_SHARE * radius;
        float reach = MAX_OF(radius * FIRST_REACH / (float)(1 + round), LEAST_REACH);
        if (radius < 1 || !is_inside(compass->scene->picture, circle->centre, radius + 2 * reach))
            return 0;
        for (int ray = 0; ray < CIRCLE_RAYS; ray++)
            find_edge(compass, circle, ray, reach / (STEPS - 1), &edges);
        follow(compass, circle, &edges, round == 0 ? MAX_OF(reach / 2, slack) : slack);
        clear = clearness(&edges, slack);
        if (clear < HOPELESS + HOPE_PER_ROUND * (float)round)
            return 0;
    }
    return clear;
}

/* Every other ray is enough. */
double circle_shade(const struct compass *compass, struct point centre, double radius)
{
    const struct raster *picture = compass->scene->picture;
    bool inside = is_inside(picture, centre, radius);
    float levels[CIRCLE_RAYS / 2], sorted[CIRCLE_RAYS / 2];

    for (int i = 0; i < CIRCLE_RAYS / 2; i++) {
        double x = centre.x + compass->across[2 * i] * radius,
               y = centre.y + compass->down[2 * i] * radius;
        levels[i] =
            inside ? level_at(picture, (float)x, (float)y) : (float)raster_sample(picture, x, y);
    }
    for (int i = 0; i < CIRCLE_RAYS / 2; i++) { /* by rank, which needs no branch */
        int rank = 0;
        for (int k = 0; k < CIRCLE_RAYS / 2; k++)
            rank += (levels[k] < levels[i]) | ((levels[k] == levels[i]) & (k < i));
        sorted[rank] = levels[i];
    }
    return sorted[CIRCLE_RAYS / 4];
}
