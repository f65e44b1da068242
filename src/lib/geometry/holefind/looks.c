#include "geometry/holefind/looks.h"

#include <math.h>

#include "geometry/holefind/survey.h"

#define FAIR_EDGE 0.5  /* with less, its colour gives a better centre */
#define PLAIN_EDGE 0.8 /* no other size is tried then */
#define LEAST_WORTH 0.38
#define MOST_OFF 0.3 /* of the guess's radius, with that of the smallest hole */
#define SMALLEST_MM 0.1
#define OFF_COST 0.6
#define SHADOWED_MM 2.0 /* a wider hole may be half in shadow, and the guess twice as far off */

#define WIDEST_RING_MM 1.2
#define LEAST_RING_LEVELS 12
#define RING_SHARE 0.35 /* of the hole's contrast, that its pad has at the least */
#define BOARD_SHARE 0.3 /* the same */
#define NARROWEST_PAD_MM 1.1
#define USUAL_INNER 0.58   /* a hole's share of its pad's width */
#define OFF_CENTRE 0.15    /* of the pad's radius */
#define CENTRING_LEVELS 30 /* of contrast, at the least */
#define CENTRING_ROUNDS 3
#define CENTRING_RINGS 5 /* from 0.7 to 1.3 radii */
#define BLURRED_RING 4.0 /* pixels */
#define MOST_BLUR 0.75

struct planes planes_of(const struct scene *scene, const struct scene *tint)
{
    return (struct planes){{compass_for(scene), compass_for(tint)}, tint ? 2 : 1};
}

double colour_difference(struct colour a, struct colour b)
{
    double grey = a.planes[0] - b.planes[0], tint = a.planes[1] - b.planes[1];

    return sqrt(grey * grey + tint * tint);
}

static struct colour colour_at(const struct planes *planes, struct point centre, double radius)
{
    struct colour colour = {{0, 0}};

    for (int i = 0; i < planes->count; i++)
        colour.planes[i] = circle_shade(&planes->items[i], centre, radius);
    return colour;
}

/* Pads, glints and shadows have round edges too, so a circle counts for less if it is off the
 * guess. */
static double fit_edge(const struct planes *planes, double pixels_per_mm, struct spot *hole)
{
    static const double sizes[] = {1, 0.8, 1.2, 1.45};
    struct spot guess = *hole;
    double best = LEAST_WORTH, edge = 0;
    bool is_wide = 2 * guess.radius >= SHADOWED_MM * pixels_per_mm;

    for (size_t i = 0; i < COUNT_OF(sizes) - !is_wide && edge < PLAIN_EDGE; i++) {
        for (int k = 0; k < planes->count; k++) {
            struct spot circle = guess;
            circle.radius *= sizes[i];
            double clear = circle_fit(&planes->items[k], &circle);
            double off = fmax(spot_distance(&guess, &circle), fabs(circle.radius - guess.radius)) /
                         (guess.radius * (1 + is_wide) + SMALLEST_MM * pixels_per_mm);
            if (off <= MOST_OFF && clear - OFF_COST * off > best) {
                best = clear - OFF_COST * off;
                edge = clear;
                *hole = circle;
            }
        }
    }
    return edge;
}

static struct look look_of(const struct planes *planes, double pixels_per_mm,
                           const struct spot *hole, double edge)
{
    double radius = hole->radius, gap = 1 + radius / 8;
    double reach = fmin(WIDEST_RING_MM * pixels_per_mm + radius / 2, 3 * radius);
    struct look look = {edge, .inside = colour_at(planes, hole->centre, radius / 2)};

    look.field = look.rim = colour_at(planes, hole->centre, radius + gap);
    for (int step = 2; step * gap <= reach; step += 1 + step / 3) {
        struct colour colour = colour_at(planes, hole->centre, radius + step * gap);
        if (colour_difference(colour, look.rim) > colour_difference(look.field, look.rim))
            look.field = colour;
    }
    double ring = colour_difference(look.field, look.rim);
    look.contrast = colour_difference(look.inside, look.rim);
    look.in_pad = ring >= fmax(LEAST_RING_LEVELS, RING_SHARE * look.contrast);
    look.shows_board =
        colour_difference(look.inside, look.field) < BOARD_SHARE * fmax(ring, look.contrast);
    return look;
}

/* Where a hole is faint, the network may give its pad's size. Returns the edge of the one within,
 * or 0. */
static double look_inside(const struct planes *planes, double pixels_per_mm, struct spot *pad)
{
    struct spot hole = *pad;

    hole.radius *= USUAL_INNER;
    double edge = fit_edge(planes, pixels_per_mm, &hole);
    if (edge < FAINT_EDGE || spot_distance(&hole, pad) > OFF_CENTRE * pad->radius)
        return 0;
    *pad = hole;
    return edge;
}

/* A ragged hole has no round edge. Its centre is that of what has its colour, and not its rim's. */
static void centre_on_colour(const struct planes *planes, const struct look *look,
                             struct spot *hole)
{
    const struct compass *compass = planes->items;

    for (int round = 0; round < CENTRING_ROUNDS; round++) {
        struct point pull = {0, 0};
        for (int i = 0; i < CENTRING_RINGS * CIRCLE_RAYS; i++) {
            double far =
                hole->radius * (0.7 + 0.6 * floor((double)i / CIRCLE_RAYS) / (CENTRING_RINGS - 1));
            struct point way = {compass->across[i % CIRCLE_RAYS], compass->down[i % CIRCLE_RAYS]};
            struct colour colour = look->inside;
            for (int k = 0; k < planes->count; k++)
                colour.planes[k] =
                    raster_sample(planes->items[k].scene->picture, hole->centre.x + way.x * far,
                                  hole->centre.y + way.y * far);
            if (colour_difference(colour, look->inside) < colour_difference(colour, look->rim))
                pull = (struct point){pull.x + way.x, pull.y + way.y};
        }
        double step = hole->radius / (CENTRING_RINGS * CIRCLE_RAYS);
        hole->centre =
            (struct point){hole->centre.x + pull.x * step, hole->centre.y + pull.y * step};
    }
}

/* Blur makes a thin ring look wider than it is, and so its hole narrower. */
static void allow_for_blur(const struct planes *planes, struct spot *hole)
{
    struct spot pad = {hole->centre, .radius = hole->radius + BLURRED_RING - 1};

    if (circle_fit(&planes->items[0], &pad) >= CLEAR_EDGE && pad.radius > hole->radius + 1)
        hole->radius += CLAMP((BLURRED_RING - (pad.radius - hole->radius)) / 2, 0, MOST_BLUR);
}

struct look look_at(const struct planes *planes, double pixels_per_mm, struct spot *hole)
{
    double edge = fit_edge(planes, pixels_per_mm, hole), mm = 2 * hole->radius / pixels_per_mm;
    struct look look = look_of(planes, pixels_per_mm, hole, edge);
    bool may_be_pad = mm < MOUNTING_MM && hole->confidence >= SURVEY_WORTH_A_LOOK &&
                      (edge < FAINT_EDGE || (!look.in_pad && mm >= NARROWEST_PAD_MM));

    if (may_be_pad && (edge = look_inside(planes, pixels_per_mm, hole)) > 0)
        look = look_of(planes, pixels_per_mm, hole, edge);
    if (look.edge < FAIR_EDGE && look.contrast >= CENTRING_LEVELS &&
        hole->confidence >= SURVEY_WORTH_A_LOOK)
        centre_on_colour(planes, &look, hole);
    if (look.in_pad && look.shows_board)
        allow_for_blur(planes, hole);
    return look;
}
