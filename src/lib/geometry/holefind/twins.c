#include "geometry/holefind/twins.h"

#include <math.h>

#include "base/mem.h"
#include "geometry/holefind/edges.h"

#define PIXELS_PER_MM 8.0 /* about so many are compared */
#define TINT_WEIGHT 2.25  /* of its squares: glints hardly change it */
#define PATCH 1.45        /* in radii of the hole, */
#define CORE 0.6          /* as are these */
#define RIM 1.1
#define WIDEST_MM 2.0 /* a wider example may be a pad */
#define MOST_SAMPLES 128
#define MOST_EXAMPLES 64 /* one for each bit of a word */
#define FEWEST_EXAMPLES 4
#define MOST_COMPARISONS 40000 /* of one example: more, and it is too like the board */
#define LEVEL_STEP 4           /* of the sieve */
#define LEVELS (256 / LEVEL_STEP)
#define SHIFTS 12
#define WEB_MM 0.3 /* between two holes, at the least */

/* Mean squares of the difference from an example, in shares of its variance. */
#define TWIN 0.38
#define LOOK_ALIKE 0.6
#define PINNED 0.8 /* more, a radius away */
#define SIEVE_CORE 0.8
#define SIEVE_RIM 2.5

#define FAIR_RIVAL 0.44 /* a confidence */
#define SIZE_SLACK 0.2
#define UNSECONDED 0.45 /* a confidence */
#define CONFIDENCE_PER_MISFIT 0.5

enum part { IN_CORE, BETWEEN, ON_RIM, PARTS };

struct sample {
    ptrdiff_t offset;
    float levels[2];
    enum part part;
};

struct example {
    double radius; /* in the scene's pixels */
    double variance;
    double step[2];        /* from its rim to its core, in each plane, */
    double weights[PARTS]; /* and what each sample adds to that */
    int count, comparisons;
    struct sample samples[MOST_SAMPLES];
};

enum { SIEVE_POINTS = 5 };

struct search {
    struct raster planes[2]; /* without a tint, the second is blank */
    struct raster taken;
    int factor; /* of the scene's pixels to one of these */
    struct example examples[MOST_EXAMPLES];
    int count;
    /* For the centre and four points of a rim, the examples that have about this colour there. */
    uint64_t sieves[SIEVE_POINTS][LEVELS][LEVELS];
    uint64_t spent; /* the examples that are no longer compared */
    int sieve_reach, border;
};

static const int sieve_ways[SIEVE_POINTS][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};

static double square_of(double brightness, double tint)
{
    return brightness * brightness + TINT_WEIGHT * tint * tint;
}

static struct sample sample_at(const struct search *search, const struct spot *hole, int x, int y)
{
    struct sample sample = {.offset = y * (ptrdiff_t)search->taken.stride + x};

    for (int i = 0; i < 2; i++)
        sample.levels[i] =
            (float)raster_sample(&search->planes[i], hole->centre.x / search->factor + x,
                                 hole->centre.y / search->factor + y);
    return sample;
}

static void add_to_sieves(struct search *search, const struct spot *hole, double variance)
{
    for (int i = 0; i < SIEVE_POINTS; i++) {
        struct sample own = sample_at(search, hole, sieve_ways[i][0] * search->sieve_reach,
                                      sieve_ways[i][1] * search->sieve_reach);
        double most = (i == 0 ? SIEVE_CORE : SIEVE_RIM) * variance;
        for (int grey = 0; grey < LEVELS; grey++)
            for (int tint = 0; tint < LEVELS; tint++)
                if (square_of((grey + 0.5) * LEVEL_STEP - own.levels[0],
                              (tint + 0.5) * LEVEL_STEP - own.levels[1]) <= most)
                    search->sieves[i][grey][tint] |= UINT64_C(1) << search->count;
    }
}

static void sum_up(struct example *example)
{
    double means[2] = {0, 0}, squares = 0, counts[PARTS] = {0};
    const struct sample *end = example->samples + example->count;

    for (const struct sample *sample = example->samples; sample < end; sample++)
        counts[sample->part]++;
    example->weights[IN_CORE] = 1 / fmax(counts[IN_CORE], 1);
    example->weights[ON_RIM] = -1 / fmax(counts[ON_RIM], 1);
    for (const struct sample *sample = example->samples; sample < end; sample++) {
        squares += square_of(sample->levels[0], sample->levels[1]) / example->count;
        for (int k = 0; k < 2; k++) {
            means[k] += (double)sample->levels[k] / example->count;
            example->step[k] += example->weights[sample->part] * sample->levels[k];
        }
    }
    example->variance = squares - square_of(means[0], means[1]);
}

/* The samples lie as the seeds of a sunflower do, in a mixed order. */
static void learn(struct search *search, const struct spot *hole)
{
    struct example *example = &search->examples[search->count];
    double reach = PATCH * hole->radius / search->factor;

    *example =
        (struct example){hole->radius, .count = MIN_OF((int)(M_PI * reach * reach), MOST_SAMPLES)};
    for (int i = 0; i < example->count; i++) {
        double far = sqrt(fmod(i * M_SQRT2, 1)), angle = i * M_PI * (3 - sqrt(5));
        struct sample *sample = &example->samples[i];
        *sample = sample_at(search, hole, (int)lround(far * reach * cos(angle)),
                            (int)lround(far * reach * sin(angle)));
        sample->part = far * PATCH <= CORE ? IN_CORE : far * PATCH >= RIM ? ON_RIM : BETWEEN;
    }
    sum_up(example);
    add_to_sieves(search, hole, example->variance);
    search->border = MAX_OF(search->border, (int)(reach + hole->radius / search->factor) + 2);
    search->count++;
}

/* INFINITY as soon as it plainly exceeds `most`. */
static double misfit_at(const struct search *search, const struct example *example, ptrdiff_t at,
                        double most)
{
    double sum = 0, each = most * example->variance;

    for (int i = 0; i < example->count; i++) {
        const struct sample *sample = &example->samples[i];
        sum += square_of(search->planes[0].pixels[at + sample->offset] - sample->levels[0],
                         search->planes[1].pixels[at + sample->offset] - sample->levels[1]);
        if (sum >= each * MIN_OF(example->count, 1.3 * i + 10))
            return INFINITY;
    }
    return sum / example->count / example->variance;
}

/* A closed pad may be like a hole in all else, but its core is as its rim. */
static bool is_open(const struct search *search, const struct example *example, ptrdiff_t at)
{
    double own[2] = {0, 0};

    for (const struct sample *sample = example->samples; sample < example->samples + example->count;
         sample++)
        for (int k = 0; k < 2; k++)
            own[k] +=
                example->weights[sample->part] * search->planes[k].pixels[at + sample->offset];
    return square_of(own[0] - example->step[0], own[1] - example->step[1]) <
           square_of(own[0], own[1]);
}

/* Along a straight edge or a stripe, an example that fits at one point fits at the next too. */
static bool is_pinned(const struct search *search, const struct example *example, ptrdiff_t at,
                      double misfit)
{
    double far = example->radius / search->factor;

    for (int i = 0; i < SHIFTS; i++) {
        double angle = 2 * M_PI * i / SHIFTS;
        ptrdiff_t shift =
            lround(far * sin(angle)) * (ptrdiff_t)search->taken.stride + lround(far * cos(angle));
        if (isfinite(misfit_at(search, example, at + shift, misfit + PINNED)))
            return false;
    }
    return true;
}

/* How far the least misfit lies from `at`, in steps of `way`. */
static double vertex(const struct search *search, const struct example *example, ptrdiff_t at,
                     ptrdiff_t way)
{
    double before = misfit_at(search, example, at - way, INFINITY);
    double after = misfit_at(search, example, at + way, INFINITY);
    double bend = before + after - 2 * misfit_at(search, example, at, INFINITY);

    return bend > 0 ? CLAMP((before - after) / bend / 2, -0.5, 0.5) : 0;
}

/* The examples that fit at the centre, and at all but one of the other points. */
static uint64_t sift(const struct search *search, ptrdiff_t at)
{
    uint64_t all = 0, most = 0;

    for (int i = 0; i < SIEVE_POINTS && (i == 0 || most); i++) {
        ptrdiff_t there =
            at + search->sieve_reach *
                     (sieve_ways[i][0] + sieve_ways[i][1] * (ptrdiff_t)search->taken.stride);
        uint64_t fit = search->sieves[i][search->planes[0].pixels[there] / LEVEL_STEP]
                                     [search->planes[1].pixels[there] / LEVEL_STEP];
        most = i == 0 ? fit : all | (most & fit);
        all = i == 0 ? fit : all & fit;
    }
    return most;
}

/* A twin that only one fits is marked as refuted. */
static void try_pixel(struct search *search, int x, int y, struct spots *twins)
{
    ptrdiff_t stride = (ptrdiff_t)search->taken.stride, at = y * stride + x;
    struct example *best = NULL, *example = search->examples;
    double least = LOOK_ALIKE;
    int fitting = 0;

    for (uint64_t left = sift(search, at) & ~search->spent; left; left >>= 1, example++) {
        if (!(left & 1))
            continue;
        if (++example->comparisons == MOST_COMPARISONS)
            search->spent |= UINT64_C(1) << (example - search->examples);
        double misfit = misfit_at(search, example, at, LOOK_ALIKE);
        if (misfit >= LOOK_ALIKE || !is_open(search, example, at))
            continue;
        fitting++;
        best = misfit < least ? example : best;
        least = fmin(least, misfit);
    }
    if (best && is_pinned(search, best, at, least))
        spots_add(twins,
                  (struct spot){{(x + 0.5 + vertex(search, best, at, 1)) * search->factor,
                                 (y + 0.5 + vertex(search, best, at, stride)) * search->factor},
                                best->radius,
                                CONFIDENCE_SURE + CONFIDENCE_PER_MISFIT * (TWIN - least),
                                sqrt(best->variance),
                                SPOT_DRILLED,
                                .refuted = fitting < 2});
}

static void take(struct search *search, const struct spot *hole, double margin)
{
    struct raster *taken = &search->taken;
    struct point at = {hole->centre.x / search->factor, hole->centre.y / search->factor};
    double reach = (hole->radius + margin) / search->factor;

    for (int y = MAX_OF((int)(at.y - reach), 0); y < fmin(at.y + reach, taken->height); y++)
        for (int x = MAX_OF((int)(at.x - reach), 0); x < fmin(at.x + reach, taken->width); x++)
            raster_row(taken, y)[x] |= hypot(x + 0.5 - at.x, y + 0.5 - at.y) < reach;
}

static struct spots search_with(const struct scene *scene, const struct scene *tint,
                                const struct spots *examples, const struct spots *holes)
{
    struct search *search = mem_alloc(1, sizeof *search);
    struct spots twins = {0};
    double radius = spots_usual_radius(examples, SPOT_DRILLED);
    size_t wanted = MIN_OF(examples->count, MOST_EXAMPLES);
    int factor = search->factor = MAX_OF((int)lround(scene->pixels_per_mm / PIXELS_PER_MM), 1);

    search->planes[0] = raster_shrunk(scene->picture, factor, factor);
    int width = search->planes[0].width, height = search->planes[0].height;
    if (tint)
        search->planes[1] = raster_shrunk(tint->picture, factor, factor);
    else
        raster_create(&search->planes[1], width, height);
    for (int i = 0; i < 2; i++) {
        raster_pad(&search->planes[i]);
        raster_smooth(&search->planes[i]);
    }
    raster_create(&search->taken, width, height);
    search->border = search->sieve_reach = (int)lround(radius * (RIM + PATCH) / 2 / factor);
    for (size_t i = 0; i < wanted; i++)
        learn(search, &examples->items[i * examples->count / wanted]);
    for (size_t i = 0; i < holes->count; i++)
        if (spot_is_sure(&holes->items[i]))
            take(search, &holes->items[i], radius + WEB_MM * scene->pixels_per_mm);
    for (int y = search->border; y < height - search->border && !meter_cancelled(scene->meter); y++)
        for (int x = search->border; x < width - search->border; x++)
            if (!raster_row(&search->taken, y)[x])
                try_pixel(search, x, y, &twins);
    raster_free(&search->planes[0]);
    raster_free(&search->planes[1]);
    raster_free(&search->taken);
    free(search);
    return twins;
}

/* A glint is like a pale hole, but lies beside the place that its pad gives the hole. */
static bool is_beside_a_pad(const struct spots *edges, const struct spot *twin)
{
    struct near near = spots_near(edges, twin->centre, 1.5 * twin->radius);

    for (int i = 0; i < near.count; i++)
        if (near.items[i]->confidence >= FAIR_RIVAL &&
            fabs(near.items[i]->radius / twin->radius - 1) <= SIZE_SLACK &&
            spot_distance(near.items[i], twin) > twin->radius / 2)
            return true;
    return false;
}

/* False if there is no new hole. A twin needs a second example, or a round edge, to be sure. */
static bool add_twins(const struct scene *scene, const struct scene *tint,
                      const struct spots *edges, struct spots *holes)
{
    struct spots examples = {0}, twins = {0};
    size_t before = spots_count_sure(holes);

    for (size_t i = 0; i < holes->count; i++) {
        double mm = 2 * holes->items[i].radius / scene->pixels_per_mm;
        if (spot_is_sure(&holes->items[i]) && mm >= SMALL_MM && mm < WIDEST_MM)
            spots_add(&examples, holes->items[i]);
    }
    if (examples.count >= FEWEST_EXAMPLES)
        twins = search_with(scene, tint, &examples, holes);
    spots_thin(&twins);
    for (size_t k = 0; k < twins.count; k++) {
        struct spot *twin = &twins.items[k];
        if (twin->refuted && spots_near(edges, twin->centre, twin->radius / 2).count == 0)
            twin->confidence = fmin(twin->confidence, UNSECONDED);
        if (is_beside_a_pad(edges, twin))
            twin->confidence = 0;
    }
    spots_prune(&twins);
    for (size_t i = 0; i < twins.count; i++)
        spots_add(holes, twins.items[i]);
    spots_thin(holes);
    free(twins.items);
    free(examples.items);
    return spots_count_sure(holes) > before;
}

/* The light changes over a board, so the first twins are examples for those beyond them. */
void twins_find(const struct scene *scene, const struct scene *tint, const struct spots *edges,
                struct spots *holes)
{
    if (add_twins(scene, tint, edges, holes))
        add_twins(scene, tint, edges, holes);
}
