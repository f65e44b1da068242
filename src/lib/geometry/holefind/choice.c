#include "geometry/holefind/choice.h"

#include <math.h>

#include "base/mem.h"
#include "geometry/holefind/bites.h"
#include "geometry/holefind/hairlines.h"
#include "geometry/holefind/marks.h"
#include "geometry/holefind/pads.h"
#include "geometry/holefind/pilots.h"
#include "geometry/holefind/pitch.h"
#include "geometry/holefind/print.h"

#define MINORITY_SHARE 0.25 /* fewer dots than this for each ring are fiducials or test pads */
#define MANY_RINGS 100      /* with as many, the pads are surely not solid */
#define PAD_MM 1.15         /* pads are usually wider, and holes narrower */
#define STOP_MM 0.55        /* a full stop is no wider */
#define SIZE_SLACK 0.1
#define FEWEST_WIRED 3
#define WIRED_SHARE 0.1 /* of the solid pads: with fewer traces it is a mask with blots */
#define CLOSED_PAD 0.45
#define CLOSED_MM 0.9    /* the narrowest closed pad that is looked for */
#define PAD_PER_HOLE 1.4 /* in width, at the least */
#define END_REACH 5      /* in radii of a hole, to an end of its pad */
#define CLEARANCE_MM 1.8 /* the narrowest that is looked for */
#define CLEAR_DISC 0.73  /* the confidence of one that is no chance gap between traces */
#define LEFT_OUT 0.35    /* the confidence of a mark of the kind that was not taken */

/* A dot has the ink's shade, and a pad's centre the other. A pad is the stronger evidence. */
static enum hole_ink guess_ink(const struct marks *marks, const struct spots pilots[2])
{
    long for_dark = 4 * ((long)spots_count_sure(&pilots[0]) - (long)spots_count_sure(&pilots[1]));

    for (size_t i = 0; i < marks->count; i++) {
        const struct mark *mark = &marks->items[i];
        if (mark->verdict == VERDICT_ROUND)
            for_dark += (mark->dark != mark->in_pad ? 1 : -1) * (mark->in_pad ? 2 : 1);
    }
    return for_dark >= 0 ? INK_DARK : INK_LIGHT;
}

/* Whether one of the sorted spots is sure, and has its centre within `reach` of this one's. */
static bool has_sure(const struct spots *spots, const struct spot *spot, double reach)
{
    struct near near = spots_near(spots, spot->centre, reach);

    for (int i = 0; i < near.count; i++)
        if (spot_is_sure(near.items[i]))
            return true;
    return false;
}

/* The rings and the dots. A pad with a pilot hole passes for a dot. */
static bool read_marks(const struct scene *scene, enum hole_ink ink, struct choice *choice)
{
    struct spots pilots[2] = {{0}};
    struct regions regions;

    if (!regions_find(scene->picture, &scene->thresholds, &regions)) {
        free(regions.items);
        return false;
    }
    struct marks marks = marks_find(scene, &regions);
    choice->letters = marks.letters;
    for (int dark = 0; dark < 2; dark++)
        pilots_find(scene, &regions, dark, &pilots[dark]);
    choice->ink = ink != INK_ANY ? ink : guess_ink(&marks, pilots);
    struct spots *own_pilots = &pilots[choice->ink != INK_DARK];
    size_t rings = 0;

    for (size_t i = 0; i < marks.count; i++)
        rings += marks.items[i].verdict == VERDICT_ROUND &&
                 marks.items[i].dark != (choice->ink == INK_DARK);
    /* Artwork has pilots or open holes. Small marks of the rarer sort are eyes of letters, or
     * stops. */
    double specks = (double)spots_count_sure(own_pilots);
    for (size_t i = 0; i < own_pilots->count; i++) {
        struct spot *pilot = &own_pilots->items[i];
        if (pilot->confidence < PLAIN_PILOT &&
            (specks < MINORITY_SHARE * (double)rings || print_covers(&choice->letters, pilot)))
            pilot->confidence = fmin(pilot->confidence, LEFT_OUT);
    }
    spots_sort(own_pilots);
    for (size_t i = 0; i < marks.count; i++) {
        struct spot spot = mark_as_spot(&marks.items[i], choice->ink == INK_DARK);
        if ((double)rings < MINORITY_SHARE * specks &&
            2 * spot.radius < STOP_MM * scene->pixels_per_mm)
            spot.confidence = fmin(spot.confidence, LEFT_OUT);
        if (spot.confidence > 0 && !has_sure(own_pilots, &spot, spot.radius / 2))
            spots_add(&choice->spots, spot);
    }
    for (size_t i = 0; i < own_pilots->count; i++)
        spots_add(&choice->spots, own_pilots->items[i]);
    spots_sort(&choice->spots);
    if (scene->shades > 0)
        bites_find(scene, &regions, choice->ink != INK_DARK, &choice->letters, &choice->spots);
    free(pilots[0].items);
    free(pilots[1].items);
    free(marks.items);
    free(regions.items);
    return true;
}

/* MARK_ANY if there are many of both kinds. */
static enum hole_mark guess_kind(const struct spots *spots)
{
    double rings = (double)spots_count_kind(spots, SPOT_RING);
    double solid = (double)spots_count_sure(spots) - rings;

    return solid < rings * MINORITY_SHARE   ? MARK_RINGS
           : rings < solid * MINORITY_SHARE ? MARK_DOTS
                                            : MARK_ANY;
}

/* Sure marks of the other kind become doubtful, unless the user has ruled them out. */
static void keep_kind(struct choice *choice, enum hole_mark asked)
{
    enum hole_mark wanted = asked != MARK_ANY ? asked : guess_kind(&choice->spots);

    for (size_t i = 0; i < choice->spots.count && wanted != MARK_ANY; i++) {
        struct spot *spot = &choice->spots.items[i];
        if ((spot->kind == SPOT_RING) == (wanted == MARK_RINGS))
            continue;
        choice->others += spot_is_sure(spot);
        spot->confidence = spot_is_sure(spot) && asked == MARK_ANY ? LEFT_OUT : 0;
        spot->refuted = true;
    }
}

static bool are_pad_sized(const struct scene *scene, const struct spots *spots, enum spot_kind kind)
{
    return 2 * spots_usual_radius(spots, kind) >= PAD_MM * scene->pixels_per_mm;
}

static bool is_a_stop(const struct scene *scene, const struct spots *marks, const struct spot *pad)
{
    struct near near = spots_near(marks, pad->centre, pad->radius / 2);

    return 2 * pad->radius < STOP_MM * scene->pixels_per_mm && near.count > 0 &&
           near.items[0]->refuted;
}

/* The ends of an oblong pad, each side of its hole, are like solid pads. */
static void drop_pierced(struct spots *pads, const struct spots *marks)
{
    spots_sort(pads);
    for (size_t i = 0; i < marks->count; i++) {
        const struct spot *hole = &marks->items[i];
        if (hole->kind != SPOT_RING || !spot_is_sure(hole))
            continue;
        struct near near = spots_near(pads, hole->centre, END_REACH * hole->radius);
        for (int k = 0; k < near.count; k++)
            if (spot_distance(near.items[k], hole) <
                hole->radius + PAD_PER_HOLE * near.items[k]->radius)
                near.items[k]->confidence = 0;
    }
    spots_prune(pads);
}

/* If the artwork has solid pads of that ink with traces, they take the place of its dots. */
static bool take_pads(const struct scene *scene, enum hole_ink ink, size_t rivals,
                      struct choice *choice)
{
    struct pads pads = pads_find(scene, ink == INK_DARK, 0, &choice->letters);

    if (ink == choice->ink)
        drop_pierced(&pads.spots, &choice->spots);
    size_t count = spots_count_sure(&pads.spots);
    bool pad_sized = are_pad_sized(scene, &pads.spots, SPOT_PAD);
    bool wired = pads.wired >= FEWEST_WIRED &&
                 (pad_sized || (double)pads.wired >= WIRED_SHARE * (double)count);
    bool solid = count > rivals + (ink == choice->ink ? pads.lettered : 0) &&
                 (wired || (pads.first_pins > 0 && ink == choice->ink && pad_sized));

    for (size_t i = 0; solid && i < pads.spots.count; i++)
        if (is_a_stop(scene, &choice->spots, &pads.spots.items[i]))
            pads.spots.items[i].confidence = LEFT_OUT;
    /* A dot that is a pad is among the pads. A wide clearance with no pad is a mounting hole's. */
    for (size_t i = 0; solid && i < choice->spots.count; i++) {
        struct spot *spot = &choice->spots.items[i];
        bool is_dot = (spot->kind == SPOT_DOT) == (ink == choice->ink);
        spot->kind =
            is_dot || 2 * spot->radius >= MOUNTING_MM * scene->pixels_per_mm ? SPOT_PAD : SPOT_RING;
        if (is_dot)
            spot->confidence = fmin(spot->confidence, LEFT_OUT);
    }
    for (size_t i = 0; solid && i < pads.spots.count; i++)
        spots_add(&choice->spots, pads.spots.items[i]);
    choice->ink = solid ? ink : choice->ink;
    free(pads.spots.items);
    return solid;
}

/* In a drawing a fair share will do, doubtful ones too: a row of clearances can look like a word.
 */
static bool may_be_pads(const struct scene *scene, const struct spots *spots)
{
    size_t wide = 0;

    if (scene->shades == 0)
        return are_pad_sized(scene, spots, SPOT_RING);
    for (size_t i = 0; i < spots->count; i++)
        wide += spots->items[i].kind == SPOT_RING &&
                2 * spots->items[i].radius >= PAD_MM * scene->pixels_per_mm;
    return (double)wide > MINORITY_SHARE * (double)spots_count_kind(spots, SPOT_RING);
}

/* In a pour, solid pads with their clearances pass for rings of the other ink. */
static bool read_pads(const struct scene *scene, struct holefind_request request,
                      struct choice *choice)
{
    size_t rings = spots_count_kind(&choice->spots, SPOT_RING);

    if (request.mark == MARK_RINGS)
        return false;
    if (request.ink == INK_ANY && may_be_pads(scene, &choice->spots) &&
        take_pads(scene, choice->ink == INK_DARK ? INK_LIGHT : INK_DARK, rings, choice))
        return true;
    rings = request.mark == MARK_DOTS ? 0 : rings;
    return rings < MANY_RINGS && take_pads(scene, choice->ink, rings, choice);
}

/* A wide trace may cover a hole, and printing close a pilot. Such a pad is worth a look. */
static void add_closed_pads(const struct scene *scene, struct choice *choice)
{
    double radius = spots_usual_radius(&choice->spots, SPOT_RING);

    if (radius == 0 || (scene->shades == 0 && 2 * radius > PILOT_MM * scene->pixels_per_mm))
        return;
    struct pads pads = pads_find(scene, choice->ink == INK_DARK,
                                 fmax(PAD_PER_HOLE * 2 * radius / scene->pixels_per_mm, CLOSED_MM),
                                 &choice->letters);
    for (size_t i = 0; i < pads.spots.count; i++) {
        struct spot *pad = &pads.spots.items[i];
        if (2 * pad->radius >= MOUNTING_MM * scene->pixels_per_mm ||
            has_sure(&choice->spots, pad, PAD_PER_HOLE * pad->radius + radius))
            pad->confidence = 0;
    }
    for (size_t i = 0; i < pads.spots.count; i++)
        if (spot_is_sure(&pads.spots.items[i]))
            spots_add(&choice->spots, (struct spot){pads.spots.items[i].centre, radius, CLOSED_PAD,
                                                    .kind = SPOT_RING});
    free(pads.spots.items);
}

/* A hole with no pad leaves a round clearance in a pour, which may run into another. */
static void add_clearances(const struct scene *scene, struct choice *choice)
{
    struct pads bare = pads_find(scene, choice->ink != INK_DARK, CLEARANCE_MM, &choice->letters);

    spots_sort(&choice->spots);
    for (size_t i = 0; i < bare.spots.count; i++) {
        struct spot *disc = &bare.spots.items[i];
        disc->confidence =
            disc->confidence >= CLEAR_DISC && !has_sure(&choice->spots, disc, disc->radius)
                ? LEFT_OUT
                : 0;
        disc->kind = SPOT_RING;
        disc->refuted = true;
    }
    spots_prune(&bare.spots);
    for (size_t i = 0; i < bare.spots.count; i++)
        spots_add(&choice->spots, bare.spots.items[i]);
    free(bare.spots.items);
}

/* A doubtful mark that goes on with a row of pins of its own size is one of them. */
static void complete_rows(const struct scene *scene, struct spots *spots)
{
    double step = PIN_PITCH_MM * scene->pixels_per_mm;

    for (size_t i = 0; i < spots->count; i++) {
        struct spot *spot = &spots->items[i];
        if (spot_is_sure(spot) || spot->refuted || spot->kind == SPOT_DOT ||
            !pitch_continues_row(spots, spot, step))
            continue;
        struct near near = spots_near(spots, spot->centre, step * (1 + SIZE_SLACK));
        for (int k = 0; k < near.count; k++)
            if (spot_is_sure(near.items[k]) &&
                fabs(near.items[k]->radius / spot->radius - 1) <= SIZE_SLACK)
                spot->confidence = fmax(spot->confidence, CONFIDENCE_SURE + 0.05);
    }
}

bool choice_make(const struct scene *scene, struct holefind_request request, struct choice *choice)
{
    bool is_drawing = scene->shades > 0;

    if (!read_marks(scene, request.ink, choice))
        return false;
    bool solid = meter_report(scene->meter, 0.9) && read_pads(scene, request, choice);
    if (is_drawing)
        hairlines_find(scene, choice->ink == INK_DARK, &choice->letters, &choice->spots);
    if (!solid)
        add_closed_pads(scene, choice);
    if (!solid && is_drawing && spots_count_kind(&choice->spots, SPOT_RING) > 0)
        add_clearances(scene, choice);
    keep_kind(choice, request.mark);
    spots_thin(&choice->spots);
    complete_rows(scene, &choice->spots);
    return true;
}
