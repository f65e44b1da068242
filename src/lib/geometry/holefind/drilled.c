/* Evidence is weighed as the logarithm of odds, so that it adds up. */
#include "geometry/holefind/drilled.h"

#include <math.h>

#include "base/median.h"
#include "geometry/holefind/looks.h"
#include "geometry/holefind/pitch.h"
#include "geometry/holefind/survey.h"

#define PLAIN 0.9 /* the confidence of a witness whose edge is not clear */
#define MOST_WITNESSES 256
#define FEWEST_WITNESSES 6
#define FEWEST_ALIKE 3
#define PIERCED_SHARE 0.3 /* of the witnesses: with fewer, holes show the board's own colour */

#define COLOUR_SLACK 20 /* levels */
#define SIZE_SLACK 0.1  /* of the radius, more for a poor edge; and some mm more */
#define SIZE_SLACK_MM 0.01
#define VIA_MM 0.56      /* the mask may hide the pad of one as small */
#define PAD_PER_HOLE 1.1 /* in width, at the least */

#define ALIKE_WORTH 1.6
#define TWIN_WORTH 1.2
#define LONE_COST 0.7
#define NO_EDGE_COST 1.4
#define ODD_COST 6.5
#define ROW_WORTH 2.2
#define REFUTED 0.35 /* a confidence */

struct hole_look {
    struct spot spot;
    struct look look;
};

struct board {
    double pixels_per_mm;
    const struct hole_look *witnesses[MOST_WITNESSES]; /* plain holes */
    size_t count, padded;
    bool is_pierced;
};

/* How many witnesses a hole is like. */
struct testimony {
    size_t same_inside; /* it shows what they show; */
    size_t same_in_pad; /* of those, the ones in pads, */
    size_t alike;       /* and the ones of its size */
    size_t metal;       /* it is as their pads would be with no hole */
    double radius;      /* of those that are alike */
};

/* Such a hole needs no pad, and is lit further down. */
static bool is_large(const struct board *board, const struct hole_look *hole)
{
    return 2 * hole->spot.radius >= MOUNTING_MM * board->pixels_per_mm;
}

static bool is_plain(const struct hole_look *hole)
{
    return hole->look.edge >= FAINT_EDGE &&
           hole->spot.confidence >= (hole->look.edge >= CLEAR_EDGE ? CONFIDENCE_SURE : PLAIN);
}

static void call_witnesses(struct board *board, const struct hole_look *holes, size_t count)
{
    size_t plain = 0, pierced = 0;

    for (size_t i = 0; i < count; i++)
        plain += is_plain(&holes[i]);
    for (size_t i = 0, passed = 0; i < count; i++) {
        if (is_plain(&holes[i]) && passed++ * MOST_WITNESSES >= board->count * plain) {
            board->witnesses[board->count++] = &holes[i];
            board->padded += holes[i].look.in_pad;
            pierced += !holes[i].look.shows_board;
        }
    }
    board->is_pierced =
        pierced >= FEWEST_ALIKE && (double)pierced >= PIERCED_SHARE * (double)board->count;
}

/* Whether it is all of the metal of the other's pad, and lies on the board as that does. */
static bool is_bare_pad(const struct hole_look *own, const struct hole_look *other)
{
    return own->spot.radius >= PAD_PER_HOLE * other->spot.radius &&
           colour_difference(own->look.inside, other->look.rim) < COLOUR_SLACK &&
           colour_difference(own->look.rim, other->look.field) <
               colour_difference(own->look.rim, other->look.rim) / 2;
}

static struct testimony hear(const struct board *board, const struct hole_look *own)
{
    struct testimony testimony = {0};
    double radii[MOST_WITNESSES], radius = own->spot.radius;
    double slack =
        SIZE_SLACK * (1 + (own->look.edge < CLEAR_EDGE) + (own->look.edge < FAINT_EDGE)) * radius +
        SIZE_SLACK_MM * board->pixels_per_mm;

    for (size_t i = 0; i < board->count; i++) {
        const struct hole_look *other = board->witnesses[i];
        if (other == own)
            continue;
        bool is_same = colour_difference(own->look.inside, other->look.inside) <=
                       COLOUR_SLACK + other->look.contrast / 10;
        testimony.same_inside += is_same;
        testimony.same_in_pad += is_same && other->look.in_pad;
        testimony.metal += !is_same && other->look.in_pad && is_bare_pad(own, other);
        if (is_same && fabs(other->spot.radius - radius) <= slack)
            radii[testimony.alike++] = other->spot.radius;
    }
    testimony.radius = median_of(radii, testimony.alike);
    return testimony;
}

/* A test point, or a ring of print. */
static bool is_no_hole(const struct board *board, const struct hole_look *hole,
                       struct testimony testimony)
{
    if (hole->look.shows_board && hole->look.in_pad)
        return board->is_pierced && testimony.same_inside < FEWEST_ALIKE;
    return !is_large(board, hole) && testimony.metal >= testimony.same_in_pad + FEWEST_ALIKE;
}

/* It shows what no hole in a pad shows. */
static bool is_odd(const struct board *board, const struct hole_look *hole,
                   struct testimony testimony)
{
    bool is_via = 2 * hole->spot.radius <= VIA_MM * board->pixels_per_mm;

    return board->padded >= FEWEST_WITNESSES && !is_large(board, hole) &&
           (is_via ? testimony.same_inside : testimony.same_in_pad) == 0;
}

static struct spot judged(const struct board *board, const struct hole_look *hole)
{
    struct testimony testimony = hear(board, hole);
    struct spot spot = hole->spot;
    bool has_company = testimony.alike >= (is_large(board, hole) ? 1 : FEWEST_ALIKE);

    spot.kind = SPOT_DRILLED;
    spot.fitted = hole->look.edge >= FAINT_EDGE;
    spot.refuted = is_no_hole(board, hole, testimony);
    if (has_company && hole->look.edge < CLEAR_EDGE)
        spot.radius = testimony.radius;
    bool is_twin = has_company && hole->look.edge >= CLEAR_EDGE &&
                   (hole->look.in_pad || is_large(board, hole));
    survey_weigh(&spot, (has_company ? ALIKE_WORTH : -LONE_COST) + TWIN_WORTH * is_twin -
                            NO_EDGE_COST * !spot.fitted -
                            ODD_COST * is_odd(board, hole, testimony));
    if (spot.refuted)
        spot.confidence = fmin(spot.confidence, REFUTED);
    if (hole->spot.confidence >= SURVEY_WORTH_A_LOOK)
        spot.confidence = fmax(spot.confidence, SURVEY_WORTH_A_LOOK);
    return spot;
}

struct spots drilled_find(const struct scene *scene, const struct scene *tint,
                          const struct spots *seen)
{
    struct hole_look *all = mem_alloc(seen->count + 1, sizeof *all);
    struct board board = {.pixels_per_mm = scene->pixels_per_mm};
    struct planes planes = planes_of(scene, tint);
    struct spots holes = {0};
    size_t count = 0;

    for (; count < seen->count && !meter_cancelled(scene->meter); count++) {
        all[count].spot = seen->items[count];
        all[count].look = look_at(&planes, scene->pixels_per_mm, &all[count].spot);
    }
    call_witnesses(&board, all, count);
    for (size_t i = 0; i < count; i++)
        spots_add(&holes, judged(&board, &all[i]));
    free(all);
    spots_thin(&holes);
    for (struct spot *hole = holes.items; hole < holes.items + holes.count; hole++) {
        if (!spot_is_sure(hole) && !hole->refuted &&
            pitch_continues_row(&holes, hole, PIN_PITCH_MM * scene->pixels_per_mm))
            survey_weigh(hole, ROW_WORTH);
        hole->confidence = hole->confidence < SURVEY_WORTH_A_LOOK ? 0 : hole->confidence;
    }
    spots_prune(&holes);
    return holes;
}
