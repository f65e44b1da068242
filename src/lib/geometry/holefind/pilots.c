#include "geometry/holefind/pilots.h"

#include <math.h>

#include "base/median.h"
#include "base/mem.h"
#include "geometry/holefind/gaps.h"

#define WIDEST_MM 0.34
#define NARROWEST_MM 0.06
#define LEAST_SQUARENESS 0.6
#define BLUR_PIXELS 2
#define RAYS 24
#define NARROWEST_PAD_MM 0.5
#define FULL_PAD_MM 1.0 /* in less copper, a speck may be a cell of a hatched pour */
#define WIDEST_PAD_MM 8.0
#define PAD_PER_PILOT 2.2         /* at the least */
#define MIDDLE_SLACK 0.04         /* of a ray's length, besides a pixel */
#define FEWEST_EVEN_PAIRS 4       /* of opposite rays that are equally long */
#define LEAST_CONTRAST_SHARE 0.15 /* of the pad's own */
#define FEWEST_PILOTS 3
#define LEAST_CENTRED_SHARE 0.4 /* pinholes in toner stand anywhere */
#define ARC_SLACK 0.1           /* of a ray's length, besides a pixel */
#define SHORT_ARC 6             /* rays: a straight edge gives no more than five */
#define LONG_ARC 9
#define ROOM_SHARE 0.75    /* of the usual pad's radius, */
#define ARC_ROOM_SHARE 0.5 /* or this where a short arc of a pad goes round it */
#define SIZE_SLACK 0.2
#define SIZE_SLACK_PIXELS 0.15
#define WELL_CENTRED 0.85 /* the confidence at which a pilot may have a size of its own */
#define FEWEST_GRAINS                                                                              \
    1000 /* a grey that was printed in dots has many specks, and some are centred */
#define GRAINS_PER_PILOT 5
#define MOST_SPECKS 100000
#define STIPPLE_MM 0.8 /* no pilot has several others as near */
#define STIPPLE_SPECKS 3

struct speck {
    struct spot spot;
    double sign; /* makes the speck's shade the higher one */
    double pad;  /* the level around it */
    double paper;
    double contrast; /* with the pad, in grey levels */
    double room;     /* from its centre to the nearest edge of the pad */
    int arc;         /* the most rays on end that are about as short as that */
};

static double level_at(const struct scene *scene, const struct speck *speck, int ray, double reach)
{
    double angle = 2 * M_PI * ray / RAYS;

    return speck->sign * raster_sample(scene->picture, speck->spot.centre.x + reach * cos(angle),
                                       speck->spot.centre.y + reach * sin(angle));
}

/* Blur keeps the sum of a speck's light, which gives its centre, and with the paper its size. */
static double weigh(const struct scene *scene, const struct region *region, struct speck *speck)
{
    const struct raster *picture = scene->picture;
    double levels[RAYS], sum = 0;
    struct point middle = speck->spot.centre, moment = {0, 0};

    for (int ray = 0; ray < RAYS; ray++)
        levels[ray] = level_at(scene, speck, ray, region_extent(region) / 2.0 + BLUR_PIXELS + 1);
    speck->pad = median_of(levels, RAYS);
    for (int y = MAX_OF(region->top - BLUR_PIXELS, 0);
         y < MIN_OF(region->bottom + BLUR_PIXELS, picture->height); y++) {
        for (int x = MAX_OF(region->left - BLUR_PIXELS, 0);
             x < MIN_OF(region->right + BLUR_PIXELS, picture->width); x++) {
            double light = fmax(speck->sign * raster_row(picture, y)[x] - speck->pad, 0);
            speck->contrast = fmax(speck->contrast, light);
            double dx = x + 0.5 - middle.x, dy = y + 0.5 - middle.y;
            moment = (struct point){moment.x + light * dx, moment.y + light * dy};
            sum += light;
        }
    }
    if (sum == 0)
        return 0;
    speck->spot.centre = (struct point){middle.x + moment.x / sum, middle.y + moment.y / sum};
    return sum;
}

/* How far the pad reaches along a ray, up to `most`. Notes the paper that lies beyond. */
static double pad_reach(const struct scene *scene, struct speck *speck, int ray, double from,
                        double most)
{
    double edge = speck->pad + speck->contrast / 2;
    struct point at = speck->spot.centre,
                 way = {cos(2 * M_PI * ray / RAYS), sin(2 * M_PI * ray / RAYS)};

    for (int step = (int)ceil(from); step < most; step++) {
        if (speck->sign * raster_sample(scene->picture, at.x + way.x * step, at.y + way.y * step) <
            edge)
            continue;
        speck->paper = fmax(speck->paper, level_at(scene, speck, ray, step + BLUR_PIXELS));
        return step;
    }
    return most;
}

static int longest_arc(const double reaches[RAYS], double longest)
{
    int best = 0, run = 0;

    for (int ray = 0; ray < 2 * RAYS && best < RAYS; ray++) {
        run = reaches[ray % RAYS] <= longest ? run + 1 : 0;
        best = MAX_OF(best, run);
    }
    return best;
}

/* Sure if it is in the middle of a pad, doubtful if it is at least well inside the copper. */
static void judge(const struct scene *scene, const struct region *region, struct speck *speck)
{
    double light = weigh(scene, region, speck), most = WIDEST_PAD_MM / 2 * scene->pixels_per_mm;
    double from = region_extent(region) / 2.0 + BLUR_PIXELS + 1, least = most;
    double reaches[RAYS];
    int even = 0;

    speck->paper = speck->pad + speck->contrast;
    if (speck->contrast <= scene->thresholds.grain)
        return;
    for (int ray = 0; ray < RAYS / 2; ray++) {
        double a = reaches[ray] = pad_reach(scene, speck, ray, from, most);
        double b = reaches[ray + RAYS / 2] = pad_reach(scene, speck, ray + RAYS / 2, from, most);
        even += a < most && fabs(a - b) <= 1 + MIDDLE_SLACK * a;
        least = fmin(least, fmin(a, b));
    }
    speck->room = least;
    speck->arc = longest_arc(reaches, fmin(1 + (1 + ARC_SLACK) * least, most - 1));
    speck->spot.radius = sqrt(light / (speck->paper - speck->pad) / M_PI);
    if (2 * least >= NARROWEST_PAD_MM * scene->pixels_per_mm &&
        least >= PAD_PER_PILOT * speck->spot.radius &&
        2 * speck->spot.radius >= NARROWEST_MM * scene->pixels_per_mm &&
        speck->contrast >= LEAST_CONTRAST_SHARE * (speck->paper - speck->pad))
        speck->spot.confidence = even >= FEWEST_EVEN_PAIRS ? 0.7 + 0.5 * even / RAYS : 0.3;
}

static bool is_speck(const struct scene *scene, const struct region *region, bool dark)
{
    return region->area > 0 && region->dark == dark && region->outer != NO_REGION &&
           region_extent(region) <= WIDEST_MM * scene->pixels_per_mm + 1 &&
           region_breadth(region) + 1 >= LEAST_SQUARENESS * (region_extent(region) + 1);
}

/*
 * A speck that is not centred may be a sliver that is left of a gap. A pilot has an arc of its pad
 * around it; or, if a pour hides the pad, room for a usual one that overlaps no other.
 */
static bool has_room(const struct speck *speck, const struct spots *in_pads, double pad_radius)
{
    if (speck->arc >= SHORT_ARC)
        return speck->room >= ARC_ROOM_SHARE * pad_radius;
    return speck->room >= ROOM_SHARE * pad_radius &&
           spots_near(in_pads, speck->spot.centre, 2 * pad_radius).count == 0;
}

static bool is_plain(const struct scene *scene, const struct speck *speck)
{
    return speck->spot.confidence >= WELL_CENTRED && speck->arc >= LONG_ARC &&
           2 * speck->room >= FULL_PAD_MM * scene->pixels_per_mm;
}

/* Release them. Sorted. */
static struct spots list_specks(const struct scene *scene, const struct regions *regions, bool dark)
{
    struct spots all = {0};

    for (size_t i = 0; i < regions->count && all.count < MOST_SPECKS; i++)
        if (is_speck(scene, &regions->items[i], dark))
            spots_add(&all, (struct spot){.centre = region_middle(&regions->items[i])});
    spots_sort(&all);
    return all;
}

void pilots_find(const struct scene *scene, const struct regions *regions, bool dark,
                 struct spots *spots)
{
    struct spots all = list_specks(scene, regions, dark), specks = {0}, in_pads = {0};
    struct speck *details = NULL; /* one for each */
    double centred_room = 0;
    size_t tried = 0, plain = 0, capacity = 0;

    for (size_t i = 0; i < regions->count && tried < MOST_SPECKS; i++) {
        const struct region *region = &regions->items[i];
        if (!is_speck(scene, region, dark))
            continue;
        struct speck speck = {.spot = {region_middle(region), .kind = SPOT_RING},
                              .sign = dark ? -1 : 1};
        if (spots_near(&all, speck.spot.centre, STIPPLE_MM * scene->pixels_per_mm).count <=
            STIPPLE_SPECKS)
            judge(scene, region, &speck);
        tried++;
        if (speck.spot.confidence > 0 &&
            (2 * speck.room >= FULL_PAD_MM * scene->pixels_per_mm ||
             gaps_packing(regions, (int)i, scene->pixels_per_mm) == PACKING_LOOSE)) {
            details = mem_grow(details, &capacity, specks.count + 1, sizeof speck);
            details[specks.count] = speck;
            spots_add(&specks, speck.spot);
            plain += is_plain(scene, &speck) && scene->shades > 0;
            centred_room += spot_is_sure(&speck.spot) ? speck.room : 0;
            if (spot_is_sure(&speck.spot) || speck.arc >= SHORT_ARC)
                spots_add(&in_pads, speck.spot);
        }
    }
    spots_sort(&in_pads);
    size_t centred = spots_count_sure(&specks);
    bool is_grain = tried > FEWEST_GRAINS + GRAINS_PER_PILOT * centred;
    double radius = spots_usual_radius(&specks, SPOT_RING);
    bool has_pilots =
        centred >= FEWEST_PILOTS && (double)centred >= LEAST_CENTRED_SHARE * (double)specks.count;

    for (size_t i = 0; i < specks.count && !is_grain; i++) {
        struct spot spot = specks.items[i];
        bool usual = fabs(spot.radius - radius) <= SIZE_SLACK * radius + SIZE_SLACK_PIXELS;
        if (is_plain(scene, &details[i]) && (has_pilots || plain >= FEWEST_PILOTS))
            spot.confidence = PLAIN_PILOT;
        else if (!has_pilots)
            spot.confidence = spot_is_sure(&spot) ? 0.4 : 0;
        else if ((usual || details[i].arc >= LONG_ARC) &&
                 has_room(&details[i], &in_pads, centred_room / (double)centred))
            spot.confidence = fmax(spot.confidence, 0.6);
        else if (!usual && spot.confidence < WELL_CENTRED)
            spot.confidence = fmin(spot.confidence, 0.4);
        if (spot.confidence > 0)
            spots_add(spots, spot);
    }
    free(all.items);
    free(specks.items);
    free(in_pads.items);
    free(details);
}
