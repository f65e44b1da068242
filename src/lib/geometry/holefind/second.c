#include "geometry/holefind/second.h"

#include <math.h>

#include "base/median.h"
#include "geometry/holefind/outline.h"
#include "geometry/holefind/print.h"
#include "geometry/holefind/survey.h"

/* The network's confidences. */
#define DENIED 0.1
#define LIKELY 0.75
#define PLAIN 0.9
#define CERTAIN 0.98

#define SAME_PLACE_MM 0.3
#define SPECK_MM 0.45     /* slivers of a gap are no wider */
#define HEAVY_RIM_MM 0.45 /* and the strokes of letters */
#define ON_A_BOARD 0.25   /* the least mean confidence in its sure marks */
#define FEWEST_LETTERS 3
#define FEWEST_ALIKE 3
#define SIZE_SLACK 0.04  /* of the radius, and half a pixel more */
#define GUESS_SLACK 0.15 /* the same, for the network's sizes */
#define DOUBTED 0.4      /* confidences */
#define PRINT 0.2
#define ADOPTED 0.6
#define MOST_SIZES 512
#define LEAST_RISE 4 /* grey levels */

/* The sizes of some marks on which both readings agree. */
struct sizes {
    double radii[MOST_SIZES];
    size_t count;
};

/* The likeliest of the sorted spots that stands for the same mark; or NULL. */
static struct spot *counterpart(const struct scene *scene, const struct spots *spots,
                                const struct spot *own)
{
    struct near near =
        spots_near(spots, own->centre, fmax(SAME_PLACE_MM * scene->pixels_per_mm, own->radius / 2));
    struct spot *best = NULL;

    for (int i = 0; i < near.count; i++)
        best = !best || near.items[i]->confidence > best->confidence ? near.items[i] : best;
    return best;
}

static double opinion_of(const struct scene *scene, const struct spots *seen,
                         const struct spot *own)
{
    const struct spot *other = counterpart(scene, seen, own);

    return other ? other->confidence : 0;
}

/* The median of those near `radius`; 0 if there are few. */
static double usual_size(const struct sizes *sizes, double radius, double slack)
{
    double near[MOST_SIZES];
    size_t count = 0;

    for (size_t i = 0; i < sizes->count; i++)
        if (fabs(sizes->radii[i] - radius) <= slack * radius + 0.5)
            near[count++] = sizes->radii[i];
    return count >= MIN_OF(FEWEST_ALIKE, sizes->count) ? median_of(near, count) : 0;
}

/* Returns the network's mean confidence in the sure ones. */
static double find_agreed(const struct scene *scene, const struct spots *seen,
                          const struct spots *spots, struct sizes *sizes)
{
    size_t sure = spots_count_sure(spots), agreed = 0;
    double sum = 0;

    for (const struct spot *spot = spots->items; spot < spots->items + spots->count; spot++) {
        double opinion = spot_is_sure(spot) ? opinion_of(scene, seen, spot) : 0;
        if (opinion >= LIKELY && agreed++ * MOST_SIZES >= sizes->count * sure)
            sizes->radii[sizes->count++] = spot->radius;
        sum += opinion;
    }
    return sum / fmax((double)sure, 1);
}

/* By the part of it that shows. The network gives a hole that is half hidden too small. */
static struct outline circle_of(const struct scene *scene, bool dark, const struct spot *spot)
{
    struct outline best = {.seen = 0};

    for (int i = 0; i < (spot->kind == SPOT_RING ? 4 : 1) && best.seen < OUTLINE_WHOLE; i++) {
        struct outline guess = {spot->centre, {1, 0}, .radius = spot->radius * (1 + 0.2 * i)};
        struct outline fit = outline_fit(&(struct ink){scene, dark}, guess);
        if (fit.seen > best.seen && point_distance(fit.centre, spot->centre) <= fit.radius / 2)
            best = fit;
    }
    return best;
}

/* Whether it is plainly darker, or lighter, within than just around it. */
static bool has_shade(const struct scene *scene, const struct spot *spot, bool dark)
{
    double rise = 0;

    for (int i = 0; i < 4 * OUTLINE_POINTS; i++) {
        double angle = 2 * M_PI * i / OUTLINE_POINTS, step = floor((double)i / OUTLINE_POINTS);
        double reaches[] = {spot->radius * 0.2 * step,
                            spot->radius * (1 + 0.1 * step) + 0.5 * step};
        for (int k = 0; k < 2; k++)
            rise += (k ? 1 : -1) * raster_sample(scene->picture,
                                                 spot->centre.x + reaches[k] * cos(angle),
                                                 spot->centre.y + reaches[k] * sin(angle));
    }
    return (dark ? rise : -rise) > LEAST_RISE * 4 * OUTLINE_POINTS;
}

/* The kind of most of the network's plain marks, and the ink that this implies. */
static enum spot_kind vote(const struct scene *scene, const struct spots *seen, enum hole_ink *ink)
{
    size_t counts[SPOT_DRILLED + 1] = {0}, dark = 0, all = 0;

    for (const struct spot *spot = seen->items; spot < seen->items + seen->count; spot++) {
        if (spot->confidence >= PLAIN && all < MOST_SIZES) {
            counts[spot->kind]++;
            dark += circle_of(scene, true, spot).seen > circle_of(scene, false, spot).seen;
            all++;
        }
    }
    bool solid = 2 * (counts[SPOT_DOT] + counts[SPOT_PAD]) > all, are_dark = 2 * dark > all;
    if (*ink == INK_ANY)
        *ink = are_dark == solid ? INK_DARK : INK_LIGHT;
    return are_dark != (*ink == INK_DARK)        ? SPOT_RING
           : counts[SPOT_PAD] > counts[SPOT_DOT] ? SPOT_PAD
                                                 : SPOT_DOT;
}

static enum spot_kind commonest_kind(const struct spots *spots)
{
    enum spot_kind best = SPOT_RING;

    for (enum spot_kind kind = SPOT_DOT; kind <= SPOT_PAD; kind++)
        best = spots_count_kind(spots, kind) > spots_count_kind(spots, best) ? kind : best;
    return best;
}

static void measure(const struct scene *scene, bool dark, const struct sizes *sizes,
                    struct spot *spot)
{
    struct outline circle = circle_of(scene, dark, spot);
    double usual = usual_size(sizes, spot->radius, GUESS_SLACK);

    if (circle.seen >= OUTLINE_FAINT) {
        spot->centre = circle.centre;
        spot->radius = circle.radius;
    } else if (usual > 0) {
        spot->radius = usual;
    }
}

/* The less else speaks for a mark, the surer the network must be. `known` is the threshold's, or
 * NULL. */
static double needed_of(const struct scene *scene, const struct spot *spot,
                        const struct spot *known, const struct sizes *sizes)
{
    double radius = known ? known->radius : spot->radius, mm = 2 * radius / scene->pixels_per_mm;
    bool is_usual = usual_size(sizes, radius, GUESS_SLACK) > 0 || sizes->count < FEWEST_ALIKE;

    if (known && (known->refuted || !(is_usual || mm >= MOUNTING_MM)))
        return CERTAIN;
    if (known)
        return known->kind != SPOT_RING ? PLAIN : mm > SPECK_MM ? LIKELY : CERTAIN;
    return is_usual && mm > SPECK_MM ? PLAIN : mm >= MOUNTING_MM ? CERTAIN : INFINITY;
}

/* Adds the marks of that kind that only the network sees, or is sure of. A bitten hole has more of
 * the ink than of its own shade. */
static void adopt(const struct scene *scene, const struct spots *seen, const struct sizes *sizes,
                  enum spot_kind kind, enum hole_ink asked, struct choice *choice)
{
    bool dark = (kind != SPOT_RING) == (choice->ink == INK_DARK);
    struct spots news = {0};

    for (size_t i = 0; i < seen->count && !meter_cancelled(scene->meter); i++) {
        struct spot spot = seen->items[i], *known = counterpart(scene, &choice->spots, &spot);
        bool is_kept = known && known->kind == kind;
        bool may_be_bitten = kind == SPOT_RING && spot.kind == kind && asked == INK_ANY;
        if ((known && spot_is_sure(known)) || spot.confidence < 2 * SURVEY_WORTH_A_LOOK ||
            !(has_shade(scene, &spot, dark) ||
              (may_be_bitten && circle_of(scene, dark, &spot).seen >= OUTLINE_FAINT)))
            continue;
        double confidence =
            spot.confidence >= needed_of(scene, &spot, is_kept ? known : NULL, sizes)
                ? ADOPTED
                : DOUBTED * spot.confidence;
        if (is_kept) {
            known->confidence = fmax(known->confidence, confidence);
            continue;
        }
        spot = (struct spot){spot.centre, spot.radius, confidence, .kind = kind};
        measure(scene, dark, sizes, &spot);
        spots_add(&news, spot);
    }
    for (size_t i = 0; i < news.count; i++)
        spots_add(&choice->spots, news.items[i]);
    free(news.items);
    spots_thin(&choice->spots);
}

/* On a board, a mark needs no word from the network if it is as the others, or as no letter is. */
static bool is_vouched_for(const struct scene *scene, const struct choice *choice,
                           const struct sizes *sizes, const struct spot *spot)
{
    struct outline circle = {spot->centre, .radius = spot->radius};

    return 2 * spot->radius >= MOUNTING_MM * scene->pixels_per_mm ||
           usual_size(sizes, spot->radius, SIZE_SLACK) > 0 ||
           (spot->kind == SPOT_RING && 2 * spot->radius > SPECK_MM * scene->pixels_per_mm &&
            outline_has_rim(&(struct ink){scene, choice->ink != INK_DARK}, &circle,
                            HEAVY_RIM_MM * scene->pixels_per_mm));
}

/* Those that stand in words. A row of odd pads may look like one, and does not count. */
static size_t count_letters(const struct scene *scene, const struct choice *choice)
{
    size_t count = 0;

    for (size_t i = 0; i < choice->letters.count; i++) {
        const struct spot *letter = &choice->letters.items[i];
        const struct spot *mark = counterpart(scene, &choice->spots, letter);
        count += spot_is_sure(letter) && !(mark && spot_is_sure(mark));
    }
    return count;
}

void second_opinion(const struct scene *scene, const struct spots *seen,
                    struct holefind_request request, struct choice *choice)
{
    struct sizes sizes = {.count = 0};
    bool has_print = request.mark == MARK_ANY && count_letters(scene, choice) >= FEWEST_LETTERS;
    bool is_board = find_agreed(scene, seen, &choice->spots, &sizes) >= ON_A_BOARD ||
                    (!has_print && spots_count_sure(&choice->spots) >= spots_count_sure(seen));

    for (size_t i = 0; i < choice->spots.count; i++) {
        struct spot *spot = &choice->spots.items[i];
        double opinion = opinion_of(scene, seen, spot);
        if (spot_is_sure(spot) && (is_board ? has_print && opinion < DENIED &&
                                                  !is_vouched_for(scene, choice, &sizes, spot)
                                            : opinion < CERTAIN))
            spot->confidence = DOUBTED * (1 + opinion) / 2;
        else if (!spot_is_sure(spot) && opinion == 0 && (!is_board || spot->confidence <= PRINT))
            spot->confidence = 0;
    }
    spots_prune(&choice->spots);
    enum spot_kind kind = commonest_kind(&choice->spots);
    if (!is_board) {
        enum hole_ink before = choice->ink;
        choice->ink = request.ink;
        kind = vote(scene, seen, &choice->ink);
        for (size_t i = 0; i < choice->spots.count && choice->ink != before; i++)
            choice->spots.items[i].kind =
                choice->spots.items[i].kind == SPOT_RING ? SPOT_DOT : SPOT_RING;
    }
    if (request.mark == MARK_ANY || (request.mark == MARK_RINGS) == (kind == SPOT_RING))
        adopt(scene, seen, &sizes, kind, request.ink, choice);
    print_doubt_strays(&choice->letters, &choice->spots, scene->pixels_per_mm);
}
