#include "geometry/holefind/looks.h"

#include <math.h>

#define WIDEST_RING_MM 1.2
#define LEAST_RING_LEVELS 12
#define RING_PER_GRAIN 0.8
#define RING_SHARE 0.35 /* of the hole's contrast, that its pad has at the least */
#define TIDY_SPREAD 0.4 /* of the contrast */
#define BOARD_SHARE 0.3 /* the same */
#define TINT_SLACK 8    /* levels: glints change the brightness of tin, and hardly its tint */
#define PAD_SLACK 0.07
#define CORE_SHARPNESS 0.7 /* of that difference, within two steps of its edge */
#define NARROWEST_PAD_MM 1.1
#define WIDEST_WALL_MM 1.35
#define CORE_STEPS 16 /* from a pad's centre to its edge */
#define CORE_FIRST 3
#define CORE_LAST 13
#define CORE_LEVELS 18    /* by which a hole differs from its pad, */
#define CORE_PER_SPREAD 2 /* and so many times its own spread */
#define BLURRED_RING 4.0  /* pixels: a thinner ring looks wider than it is */
#define MOST_BLUR 0.75

static double difference(struct colour a, struct colour b)
{
    return hypot(a.planes[0] - b.planes[0], a.planes[1] - b.planes[1]);
}

static struct colour colour_at(const struct planes *planes, struct point centre, double radius,
                               double *spread)
{
    struct colour colour = {{0, 0}};

    for (int i = 0; i < planes->count; i++) {
        struct shade shade = circle_shade(&planes->items[i], centre, radius);
        colour.planes[i] = shade.level;
        *spread = fmax(*spread, shade.spread);
    }
    return colour;
}

/* Where no edge was found in a pad, a core of another colour may still show the hole. Else 0. */
static double core_radius(const struct planes *planes, const struct spot *pad)
{
    double step = pad->radius / CORE_STEPS, spread = 0, ignored = 0;
    struct colour core = colour_at(planes, pad->centre, CORE_FIRST * step, &spread);
    struct colour ring = colour_at(planes, pad->centre, CORE_LAST * step, &ignored);
    int at = CORE_FIRST + 1;

    if (difference(core, ring) < fmax(CORE_LEVELS, CORE_PER_SPREAD * spread))
        return 0;
    for (; at < CORE_LAST; at++) {
        struct colour colour = colour_at(planes, pad->centre, at * step, &ignored);
        if (difference(colour, ring) < difference(colour, core))
            break;
    }
    double rise = difference(colour_at(planes, pad->centre, (at - 2.5) * step, &ignored),
                             colour_at(planes, pad->centre, (at + 1.5) * step, &ignored));
    return at < CORE_LAST - 1 && rise >= CORE_SHARPNESS * difference(core, ring) ? (at - 0.5) * step
                                                                                 : 0;
}

/* The clearest of the pads that hold the hole; one of no confidence if there is none. */
static struct spot pad_of(const struct planes *planes, const struct spots *pads,
                          const struct spot *hole)
{
    struct near near = spots_near(pads, hole->centre, WIDEST_RING_MM / 2 * planes->pixels_per_mm);
    struct spot best = {.confidence = 0};

    for (int i = 0; i < near.count; i++)
        if (spot_distance(near.items[i], hole) + hole->radius < near.items[i]->radius &&
            near.items[i]->confidence > best.confidence)
            best = *near.items[i];
    return best;
}

static struct look look_of(const struct planes *planes, const struct spot *circle)
{
    double radius = circle->radius, gap = 1 + radius / 8, spread = 0, ignored = 0;
    double reach = fmin(WIDEST_RING_MM * planes->pixels_per_mm + radius / 2, 3 * radius);
    struct look look = {.radius = radius};

    look.inside = colour_at(planes, circle->centre, fmax(radius - 2 * gap, radius / 3), &ignored);
    look.field = look.rim = colour_at(planes, circle->centre, radius + gap, &spread);
    for (int step = 2; step * gap <= reach; step += 1 + step / 4) {
        struct colour colour = colour_at(planes, circle->centre, radius + step * gap,
                                         step * gap <= 2 * radius ? &spread : &ignored);
        if (difference(colour, look.rim) > difference(look.field, look.rim))
            look.field = colour;
    }
    look.in_pad =
        difference(look.field, look.rim) >=
        fmax(fmax(LEAST_RING_LEVELS, RING_PER_GRAIN * planes->items[0].scene->thresholds.grain),
             RING_SHARE * difference(look.inside, look.rim));
    look.contrast = fmax(difference(look.inside, look.rim), difference(look.field, look.rim));
    look.core = colour_at(planes, circle->centre, radius / 5, &ignored);
    look.shows_board = difference(look.inside, look.field) < BOARD_SHARE * look.contrast;
    look.streaked = difference(look.core, look.inside) > BOARD_SHARE * look.contrast;
    look.tidy = spread <= TIDY_SPREAD * look.contrast;
    return look;
}

static bool is_pad_sized(const struct planes *planes, const struct spot *circle)
{
    return 2 * circle->radius >= NARROWEST_PAD_MM * planes->pixels_per_mm;
}

/* A hole's wall is dark, and its depth darker still. */
static bool is_shadow(const struct planes *planes, const struct look *look,
                      const struct spot *around)
{
    double inside = look->inside.planes[0], rim = look->rim.planes[0];

    return around->confidence >= FAIR_EDGE && inside < rim &&
           rim - inside < look->field.planes[0] - rim &&
           2 * around->radius <= WIDEST_WALL_MM * planes->pixels_per_mm;
}

struct look look_at(const struct planes *planes, const struct spots *pads, struct spot *hole)
{
    struct spot pad = pad_of(planes, pads, hole);
    bool may_be_pad =
        pad.confidence == 0 && hole->confidence >= FAIR_EDGE && is_pad_sized(planes, hole);
    double core = may_be_pad ? core_radius(planes, hole) : 0;

    if (core > 0) {
        pad = *hole;
        hole->radius = core;
        hole->confidence = FAIR_EDGE;
    }
    struct look look = look_of(planes, hole);
    if (is_shadow(planes, &look, &pad)) {
        hole->radius = pad.radius;
        hole->confidence = fmax(hole->confidence, pad.confidence);
        pad = (struct spot){.confidence = 0};
        look = look_of(planes, hole);
    }
    look.small = edges_is_small(planes, hole) &&
                 !(pad.confidence >= FAIR_EDGE && is_pad_sized(planes, &pad));
    look.edge = hole->confidence;
    look.pad_edge = pad.confidence;
    look.pad_radius = pad.radius;
    look.in_pad |= pad.confidence >= FAIR_EDGE;
    if (pad.confidence > 0 && difference(look.inside, look.field) < look.contrast)
        hole->radius += CLAMP((BLURRED_RING - (pad.radius - hole->radius)) / 2, 0, MOST_BLUR);
    return look;
}

static double colour_slack(const struct look *look)
{
    return 10 + 0.3 * look->contrast;
}

bool look_is_alike(const struct look *known, const struct look *other)
{
    return fabs(known->rim.planes[1] - other->rim.planes[1]) <=
               TINT_SLACK + fabs(known->rim.planes[1] - known->field.planes[1]) / 3 &&
           fabs(known->radius - other->radius) <= 0.4 + 0.12 * known->radius &&
           known->in_pad == other->in_pad &&
           difference(known->inside, other->inside) <= colour_slack(known) &&
           difference(known->rim, other->rim) <= 1.5 * colour_slack(known);
}

bool look_is_alike_in_full_pad(const struct look *known, const struct look *other)
{
    return !known->small && !other->shows_board && look_is_alike(known, other);
}

bool look_shows_the_same(const struct look *known, const struct look *other)
{
    return known->in_pad && difference(known->inside, other->inside) <= colour_slack(known) &&
           difference(known->inside, other->inside) < difference(known->rim, other->inside);
}

bool look_shows_the_lid(const struct look *known, const struct look *other)
{
    return !known->small && !known->shows_board && !other->shows_board &&
           2 * known->radius >= other->radius &&
           difference(known->inside, other->inside) <= colour_slack(known) / 2 &&
           2 * difference(known->inside, other->inside) < difference(other->rim, other->inside);
}

/* Around a test point a mask leaves a gap, whose edge is round but whose colour is the board's. */
static bool has_pad_colour(const struct look *known, const struct look *other)
{
    double from_pad = difference(known->rim, other->inside);
    bool in_gap = difference(other->rim, other->field) < BOARD_SHARE * other->contrast;

    return known->pad_edge > 0 && (other->pad_edge == 0 || in_gap) &&
           other->radius > known->radius * (1 + 3 * PAD_SLACK) && from_pad <= colour_slack(known) &&
           from_pad < difference(known->rim, other->rim);
}

bool look_is_bare_pad(const struct look *known, const struct look *other)
{
    return has_pad_colour(known, other) &&
           difference(known->rim, other->inside) < difference(known->inside, other->inside);
}

bool look_is_same_pad(const struct look *known, const struct look *other)
{
    return fabs(other->radius - known->pad_radius) <= PAD_SLACK * other->radius &&
           has_pad_colour(known, other);
}

bool look_is_same_metal(const struct look *known, const struct look *other)
{
    return difference(known->inside, other->inside) <= colour_slack(known) &&
           difference(known->inside, other->inside) < difference(known->rim, other->inside) &&
           difference(known->rim, other->rim) < difference(known->inside, other->rim);
}

bool look_stands_out(const struct look *look)
{
    return difference(look->inside, look->rim) > colour_slack(look);
}

bool look_is_open(const struct look *known, const struct look *pad)
{
    return difference(pad->core, known->core) < difference(pad->core, known->rim) &&
           difference(pad->core, pad->inside) > difference(known->core, known->rim) / 2;
}
