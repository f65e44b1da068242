#include "geometry/holefind/bites.h"

#include <math.h>

#include "geometry/holefind/gaps.h"
#include "geometry/holefind/outline.h"
#include "geometry/holefind/print.h"

#define NARROWEST_MM 0.45
#define NARROWEST_SLOT_MM 0.55
#define SLOT_LENGTH 1.55 /* in widths, at the least */
#define PAD_PER_SLOT 1.8 /* the same */
#define SLOT_SHARE 0.75  /* of its outline that is seen, or it is not even doubtful */
#define WIDEST_MM 4.2
#define NARROWEST_CROSSED_MM 1.5
#define WIDEST_CROSSED_MM 8.0
#define SHORTEST_NET_MM 3.0 /* a smaller patch of ink has no trace */
#define FEWEST_RINGS 3
#define MOST_TRIED 5000
#define SURE_SHARE 0.45 /* of the circle that is seen, if clear holes have its size; */
#define LONE_SHARE 0.7  /* else this, which must be left open of its area too */
#define MOST_OPEN 0.97  /* more, and it is a box with round corners */
#define RIM_MM 0.17     /* small print has thinner strokes */
#define SIZE_SLACK 0.05
#define SLACK_PIXELS 1.5
#define BITTEN 0.6 /* confidences */
#define MAY_BE_BITTEN 0.4
#define SLOT 0.55

static bool lies_within(const struct region *region, const struct outline *circle)
{
    double reach = circle->radius + SLACK_PIXELS;

    return region->left >= circle->centre.x - reach && region->right <= circle->centre.x + reach &&
           region->top >= circle->centre.y - reach && region->bottom <= circle->centre.y + reach;
}

/* The circle lies against one of the longer sides of the region's box, or between them. */
static struct outline circle_about(const struct ink *bare, const struct region *region)
{
    struct point middle = region_middle(region);
    double radius = region_extent(region) / 2.0;
    struct point play = {radius - (middle.x - region->left), radius - (middle.y - region->top)};
    struct outline best = {.seen = 0};

    for (int side = -1; side <= 1; side++) {
        struct point centre = {middle.x + side * play.x, middle.y + side * play.y};
        struct outline circle =
            outline_fit(bare, (struct outline){centre, {1, 0}, .radius = radius});
        if (circle.seen > best.seen && lies_within(region, &circle))
            best = circle;
    }
    return best;
}

/* A slot gets one hole of its width, in its middle. The figure 0 has less ink around it. */
static void add_slot(const struct ink *bare, const struct regions *regions,
                     const struct region *region, const struct spots *letters, struct spots *slots)
{
    bool level = region->right - region->left == region_extent(region);
    int width = region_breadth(region);
    struct outline slot = {region_middle(region),
                           {level, !level},
                           (region_extent(region) - width) / 2.0,
                           .radius = width / 2.0};

    if (width < NARROWEST_SLOT_MM * bare->scene->pixels_per_mm ||
        region_extent(region) < SLOT_LENGTH * width)
        return;
    slot = outline_fit(bare, slot);
    bool sure = slot.seen >= OUTLINE_WHOLE &&
                region_breadth(&regions->items[region->outer]) >= PAD_PER_SLOT * width;
    struct spot middle = {slot.centre, slot.radius, sure ? SLOT : MAY_BE_BITTEN, SPOT_RING,
                          .refuted = !sure};
    if (slot.seen >= SLOT_SHARE && !print_covers(letters, &middle))
        spots_add(slots, middle);
}

static bool is_sure_ring(const struct spot *spot)
{
    return spot_is_sure(spot) && spot->kind == SPOT_RING;
}

static bool has_ring_near(const struct spots *spots, struct point at, double reach)
{
    struct near near = spots_near(spots, at, reach);

    for (int i = 0; i < near.count; i++)
        if (is_sure_ring(near.items[i]))
            return true;
    return false;
}

static bool has_ring_of(const struct spots *spots, double radius)
{
    for (size_t i = 0; i < spots->count; i++)
        if (is_sure_ring(&spots->items[i]) &&
            fabs(spots->items[i].radius - radius) <= SIZE_SLACK * radius)
            return true;
    return false;
}

/* The clearance around a pad has an arc too, but the pad's hole inside it. */
static bool may_be_bitten(const struct scene *scene, const struct regions *regions, size_t index,
                          const struct spots *spots)
{
    const struct region *region = &regions->items[index];
    double mm = region_extent(region) / scene->pixels_per_mm;

    return region->area > 0 && region->inner_area == 0 && region->outer != NO_REGION &&
           mm >= NARROWEST_MM && mm <= WIDEST_MM &&
           region_extent(&regions->items[region->outer]) >=
               SHORTEST_NET_MM * scene->pixels_per_mm &&
           !has_ring_near(spots, region_middle(region), region_extent(region) * 0.75) &&
           gaps_packing(regions, (int)index, scene->pixels_per_mm) == PACKING_LOOSE;
}

/* A circle with a cross through it, as some programs draw a hole with no pad, or a target. */
static void add_crossed(const struct ink *bare, const struct region *figure, struct spots *found)
{
    double radius = sqrt(figure->inner_area / M_PI), mm = 2 * radius / bare->scene->pixels_per_mm;
    struct point middle = region_middle(figure);
    bool is_dark = raster_sample(bare->scene->picture, middle.x, middle.y) <
                   thresholds_at(&bare->scene->thresholds, (int)middle.x, (int)middle.y);

    if (figure->area == 0 || mm < NARROWEST_CROSSED_MM || mm > WIDEST_CROSSED_MM ||
        is_dark == bare->dark || region_extent(figure) - region_breadth(figure) > 2 * SLACK_PIXELS)
        return;
    struct outline circle =
        outline_fit(bare, (struct outline){middle, {1, 0}, .radius = radius + SLACK_PIXELS});
    if (circle.seen >= LONE_SHARE)
        spots_add(found, (struct spot){circle.centre, circle.radius, MAY_BE_BITTEN, SPOT_RING,
                                       .refuted = true});
}

void bites_find(const struct scene *scene, const struct regions *regions, bool dark,
                const struct spots *letters, struct spots *spots)
{
    struct ink bare = {scene, dark};
    struct spots bites = {0};
    size_t tried = 0;

    if (spots_count_kind(spots, SPOT_RING) < FEWEST_RINGS)
        return;
    for (size_t i = 0; i < regions->count && tried < MOST_TRIED; i++) {
        const struct region *region = &regions->items[i];
        if (region->dark != dark)
            add_crossed(&bare, region, &bites);
        if (region->dark != dark || !may_be_bitten(scene, regions, i, spots))
            continue;
        add_slot(&bare, regions, region, letters, &bites);
        struct outline circle = circle_about(&bare, region);
        struct spot bite = {circle.centre, circle.radius, .kind = SPOT_RING};
        tried++;
        if (circle.seen < OUTLINE_FAINT)
            continue;
        double open = region->area / (M_PI * circle.radius * circle.radius);
        if (open > MOST_OPEN || !outline_has_rim(&bare, &circle, RIM_MM * scene->pixels_per_mm) ||
            print_covers(letters, &bite))
            continue;
        bool sure = (circle.seen >= SURE_SHARE && has_ring_of(spots, circle.radius)) ||
                    fmin(circle.seen, open) >= LONE_SHARE;
        bite.confidence = sure ? BITTEN : MAY_BE_BITTEN;
        spots_add(&bites, bite);
    }
    for (size_t i = 0; i < bites.count; i++)
        spots_add(spots, bites.items[i]);
    spots_sort(spots);
    free(bites.items);
}
