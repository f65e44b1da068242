#include "geometry/holefind/reading.h"

#include <math.h>

#include "geometry/holefind/drawn.h"
#include "geometry/holefind/drilled.h"
#include "geometry/holefind/second.h"

/* Shares of the network's sure marks: that it takes for drilled, and that a threshold must find. */
#define PLAINLY_DRILLED 0.95
#define ENOUGH_IF_DRILLED 0.93
#define ENOUGH_IF_SCANNED 0.6

#define MOST_COMPARED 1000
#define MOST_SIZE 1.25 /* times the hole's: a threshold may take a drilled pad for a dot */

static double drilled_share(const struct spots *seen)
{
    return (double)spots_count_kind(seen, SPOT_DRILLED) / fmax((double)spots_count_sure(seen), 1);
}

/* Whether the threshold finds that share of what was seen. Some are fitted to their edges to tell.
 */
static bool finds(const struct scene *scene, const struct scene *tint, const struct spots *seen,
                  const struct choice *choice, double share)
{
    struct spots some = {0};
    size_t found = 0;

    for (size_t i = 0; i < seen->count; i += 1 + seen->count / MOST_COMPARED)
        spots_add(&some, seen->items[i]);
    struct spots holes = drilled_find(scene, tint, &some);
    for (const struct spot *hole = holes.items; hole < holes.items + holes.count; hole++) {
        struct near near = spots_near(&choice->spots, hole->centre, 1 + hole->radius / 2);
        found += spot_is_sure(hole) && near.count > 0 && spot_is_sure(near.items[0]) &&
                 (near.items[0]->radius <= MOST_SIZE * hole->radius || !hole->fitted);
    }
    bool is_enough = (double)found >= share * (double)spots_count_sure(&holes);
    free(some.items);
    free(holes.items);
    return is_enough;
}

/* Whether the threshold's choice stands. */
static bool stands(const struct scene *scene, const struct scene *tint, const struct spots *seen,
                   const struct choice *choice, struct holefind_request request)
{
    if (drilled_share(seen) <= 0.5)
        return scene->shades > 0 || request.mark != MARK_ANY || request.ink != INK_ANY ||
               finds(scene, tint, seen, choice, ENOUGH_IF_SCANNED);
    return scene->shades == 2 ||
           (request.mark == MARK_DOTS && spots_count_sure(&choice->spots) > 0) ||
           finds(scene, tint, seen, choice, ENOUGH_IF_DRILLED);
}

static void add_hidden_pads(const struct scene *scene, struct holefind_request request,
                            struct choice *choice)
{
    struct holes discs = {0};

    if (!request.list_discs || spots_count_kind(&choice->spots, SPOT_PAD) == 0)
        return;
    request.list_discs(request.context, choice->ink == INK_DARK, &discs);
    drawn_add_pads(scene, choice->ink == INK_DARK, &discs, &choice->spots);
    holes_free(&discs);
}

/* A threshold works beside the survey, unless that may show it to be of no use. */
bool reading_make(const struct scene *scene, const struct scene *tint, struct survey *survey,
                  struct holefind_request request, struct choice *choice)
{
    bool waits = tint && request.mark != MARK_DOTS && scene->shades != 2;
    struct spots seen = waits ? survey_finish(survey) : (struct spots){0};
    bool is_tried = drilled_share(&seen) < PLAINLY_DRILLED;
    bool ok = meter_report(scene->meter, 0.7) && (!is_tried || choice_make(scene, request, choice));

    if (!waits)
        seen = survey_finish(survey);
    if (ok && is_tried && stands(scene, tint, &seen, choice, request)) {
        second_opinion(scene, &seen, request, choice);
        add_hidden_pads(scene, request, choice);
    } else {
        free(choice->spots.items);
        choice->spots = ok ? drilled_find(scene, tint, &seen) : (struct spots){0};
        choice->others = 0;
    }
    free(choice->letters.items);
    free(seen.items);
    return ok;
}
