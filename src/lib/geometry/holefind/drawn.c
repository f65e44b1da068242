/* Some programs draw the ends of traces as discs too, so each size is judged by the pads that show.
 */
#include "geometry/holefind/drawn.h"

#include <math.h>

#define NARROWEST_MM 0.35
#define WIDEST_MM 10
#define SIZES_PER_MM 20
#define SLACK_MM 0.08
#define FEWEST_SEEN 3
#define POUR_MM 0.2 /* of ink all round: a disc with less may be a joint of a wide trace */
#define IN_POUR 0.8 /* confidences */
#define MAY_BE_PAD 0.49

/* How many discs of a size are pads that show, and how many lie within wider ones. */
struct size {
    size_t seen, within;
};

/* Whether it has the ink's shade at its centre, and at eight points half a radius away or more. */
static bool is_inked(const struct scene *scene, bool dark, const struct spot *disc)
{
    for (int i = 0; i < 9; i++) {
        double x = disc->centre.x + disc->radius / 2 * (i % 3 - 1);
        double y = disc->centre.y + disc->radius / 2 * (floor(i / 3.0) - 1);
        if (x < 0 || x >= scene->picture->width || y < 0 || y >= scene->picture->height ||
            (raster_sample(scene->picture, x, y) <
             thresholds_at(&scene->thresholds, (int)x, (int)y)) != dark)
            return false;
    }
    return true;
}

static const struct spot *pad_at(const struct spots *pads, const struct spot *disc)
{
    struct near near = spots_near(pads, disc->centre, disc->radius / 2);

    return near.count > 0 && spot_is_sure(near.items[0]) ? near.items[0] : NULL;
}

void drawn_add_pads(const struct scene *scene, bool dark, const struct holes *discs,
                    struct spots *pads)
{
    struct size sizes[WIDEST_MM * SIZES_PER_MM + 2] = {{0}};
    struct spots hidden = {0};
    double scale = scene->pixels_per_mm;
    size_t seen = 0;

    for (const struct hole *disc = discs->items; disc < discs->items + discs->count; disc++) {
        struct spot spot = {
            {disc->x * scale, disc->y * scale}, disc->diameter / 2 * scale, .kind = SPOT_PAD};
        if (disc->diameter < NARROWEST_MM || disc->diameter >= WIDEST_MM ||
            !is_inked(scene, dark, &spot))
            continue;
        const struct spot *pad = pad_at(pads, &spot);
        struct size *size = &sizes[(int)(disc->diameter * SIZES_PER_MM)];
        if (!pad) {
            spots_add(&hidden, spot);
        } else if (fabs(pad->radius - spot.radius) <= SLACK_MM * scale) {
            size->seen++;
            seen++;
        } else {
            size->within++;
        }
    }
    for (size_t i = 0; i < hidden.count && seen >= FEWEST_SEEN; i++) {
        struct spot spot = hidden.items[i];
        const struct size *own = &sizes[(int)(2 * spot.radius / scale * SIZES_PER_MM)];
        size_t as_pad = own[-1].seen + own->seen + own[1].seen;
        size_t as_trace = own[-1].within + own->within + own[1].within;
        struct spot around = {spot.centre, .radius = 2 * spot.radius + POUR_MM * scale};
        bool is_sure = as_pad > as_trace && is_inked(scene, dark, &around);
        spot.confidence = is_sure ? IN_POUR : as_pad > as_trace || as_trace == 0 ? MAY_BE_PAD : 0;
        spots_add(pads, spot);
    }
    free(hidden.items);
    spots_prune(pads);
    spots_thin(pads);
}
