#include "jobs/board/mirrors.h"

#include <math.h>

#include "base/mem.h"

#define MOST_HOLES 100 /* of more, an even share is looked at */
#define MOST_TRIED 6
#define MOST_CROSSINGS 2000
#define WIDEST_RING_MM 3.0 /* by which a pad's cut is wider than its hole */
#define CENTRED_MM 0.06
#define CLEAR_LEAD 0.75 /* the most that a second answer may have, of the votes for the best */
#define MARGIN_MM 2.0   /* by which one layer may stick out of the other */
#define SAME_PATH_MM 0.05
#define MOST_POINTS 200

/* ---- By the pads around the holes ---- */

/* A mirror at `at` would put this hole in the middle of a pad. */
struct vote {
    double at;
    size_t hole;
};

struct poll {
    struct vote *votes;
    size_t count, capacity;
    size_t unmirrored; /* holes that are in the middle of one as they are */
};

static double along(struct point point, int axis)
{
    return axis ? point.y : point.x;
}

static int compare_numbers(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;

    return (a > b) - (a < b);
}

/* Where the cuts cross a line that runs along `axis` through the point, in order. */
static size_t find_crossings(const struct picture *picture, struct point point, int axis,
                             double crossings[MOST_CROSSINGS])
{
    size_t count = 0;

    for (size_t i = 0; i < picture->stroke_count && count < MOST_CROSSINGS; i++) {
        const struct stroke *stroke = &picture->strokes[i];
        double from = along(stroke->from, !axis) - along(point, !axis);
        double to = along(stroke->to, !axis) - along(point, !axis);
        if (stroke->kind == STROKE_CUT && (from < 0) != (to < 0))
            crossings[count++] =
                (along(stroke->from, axis) * to - along(stroke->to, axis) * from) / (to - from);
    }
    qsort(crossings, count, sizeof *crossings, compare_numbers);
    return count;
}

static void take_votes(const struct picture *copper, const struct hole *hole, size_t number,
                       int axis, struct poll *poll)
{
    struct point centre = {hole->x, hole->y};
    double crossings[MOST_CROSSINGS], own = along(centre, axis);
    size_t count = find_crossings(copper, centre, axis, crossings);

    for (size_t i = 1; i < count; i++) {
        double ring = crossings[i] - crossings[i - 1] - hole->diameter;
        double middle = (crossings[i] + crossings[i - 1]) / 2;
        if (ring <= 0 || ring > WIDEST_RING_MM)
            continue;
        poll->unmirrored += fabs(middle - own) < CENTRED_MM;
        poll->votes = mem_grow(poll->votes, &poll->capacity, poll->count + 1, sizeof *poll->votes);
        poll->votes[poll->count++] = (struct vote){(middle + own) / 2, number};
    }
}

/* The likeliest first. */
struct ranking {
    struct mirror mirrors[MOST_TRIED];
    size_t votes[MOST_TRIED];
};

static void rank(struct ranking *ranking, struct mirror mirror, size_t votes)
{
    for (size_t i = MOST_TRIED; i-- > 0 && votes > ranking->votes[i];) {
        if (i + 1 < MOST_TRIED) {
            ranking->mirrors[i + 1] = ranking->mirrors[i];
            ranking->votes[i + 1] = ranking->votes[i];
        }
        ranking->mirrors[i] = mirror;
        ranking->votes[i] = votes;
    }
}

static void rank_clusters(struct poll *poll, int axis, struct ranking *ranking)
{
    if (poll->count)
        qsort(poll->votes, poll->count, sizeof *poll->votes, compare_numbers);
    for (size_t first = 0, end; first < poll->count; first = end) {
        bool seen[MOST_HOLES] = {0};
        size_t voters = 0;

        for (end = first;
             end < poll->count &&
             (end == first || poll->votes[end].at - poll->votes[end - 1].at < CENTRED_MM / 6);
             end++) {
            voters += !seen[poll->votes[end].hole];
            seen[poll->votes[end].hole] = true;
        }

        /* Votes that are spread wide have met by chance. */
        double at = poll->votes[(first + end) / 2].at;
        double spread =
            poll->votes[(first + 3 * end) / 4].at - poll->votes[(3 * first + end) / 4].at;
        if (end - first < 4 || spread < CENTRED_MM)
            rank(ranking,
                 (struct mirror){axis ? MIRROR_Y : MIRROR_X,
                                 fabs(at) < CENTRED_MM / 2 ? 0 : round(at * 1000) / 1000},
                 voters);
    }
}

static struct poll poll_holes(const struct picture *copper, const struct holes *holes,
                              struct mirror mirror, int axis)
{
    struct transform over = mirror_transform(mirror);
    size_t stride = holes->count / MOST_HOLES + 1;
    struct poll poll = {0};

    for (size_t i = 0; i < holes->count; i += stride) {
        struct hole hole = holes->items[i];
        struct point at = transform_point(&over, (struct point){hole.x, hole.y});
        take_votes(copper, &(struct hole){at.x, at.y, hole.diameter}, i / stride, axis, &poll);
    }
    return poll;
}

/* How many holes the mirror puts in the middle of a pad, on the axis that has fewer. */
static size_t count_centred(const struct picture *copper, const struct holes *holes,
                            struct mirror mirror)
{
    struct poll across = poll_holes(copper, holes, mirror, 0);
    struct poll up = poll_holes(copper, holes, mirror, 1);

    free(across.votes);
    free(up.votes);
    return MIN_OF(across.unmirrored, up.unmirrored);
}

/* The mirror between the copper's file and the holes. */
static struct mirror find_by_pads(const struct picture *copper, const struct holes *holes)
{
    const struct mirror none = {.about = MIRROR_NONE};
    size_t asked = holes->count / (holes->count / MOST_HOLES + 1);
    struct ranking likely = {0}, tried = {0};

    for (int axis = 0; axis < 2; axis++) {
        struct poll poll = poll_holes(copper, holes, none, axis);
        rank_clusters(&poll, axis, &likely);
        free(poll.votes);
    }
    rank(&tried, none, count_centred(copper, holes, none));
    for (size_t i = 0; i < MOST_TRIED && likely.votes[i]; i++)
        rank(&tried, likely.mirrors[i], count_centred(copper, holes, likely.mirrors[i]));
    if (tried.votes[0] < MAX_OF(3, asked / 3) ||
        (double)tried.votes[1] > CLEAR_LEAD * (double)tried.votes[0])
        return (struct mirror){.about = MIRROR_UNKNOWN};
    return tried.mirrors[0];
}

/* ---- By their boxes ---- */

static bool holds(struct box outer, struct box inner)
{
    return inner.low.x >= outer.low.x - MARGIN_MM && inner.high.x <= outer.high.x + MARGIN_MM &&
           inner.low.y >= outer.low.y - MARGIN_MM && inner.high.y <= outer.high.y + MARGIN_MM;
}

static bool overlap(const struct board_step *a, const struct board_step *b)
{
    struct box one, other;

    return !board_step_bounds(a, &one) || !board_step_bounds(b, &other) ||
           (one.low.x <= other.high.x + MARGIN_MM && other.low.x <= one.high.x + MARGIN_MM &&
            one.low.y <= other.high.y + MARGIN_MM && other.low.y <= one.high.y + MARGIN_MM);
}

bool mirrors_check_pads(const struct board *board, struct error *warning)
{
    const struct board_step *missed = NULL;
    struct holes holes = {0};

    for (size_t i = 0; i < board->count; i++)
        if (board->steps[i].mirror.about != MIRROR_UNKNOWN)
            board_add_holes(&board->steps[i], &holes);
    for (const struct board_step *step = board->steps; step < board->steps + board->count; step++) {
        enum board_layer layer = board_layer_of(step->file);
        if (step->action == BOARD_CUT && (layer == LAYER_FRONT || layer == LAYER_BACK) &&
            step->mirror.about != MIRROR_UNKNOWN && holes.count >= 3 && !missed &&
            count_centred(&step->picture, &holes, step->mirror) <=
                MIN_OF(holes.count, MOST_HOLES) / 10)
            missed = step;
    }
    holes_free(&holes);
    return !missed || error_set(warning,
                                "warning: the holes are not in the middle of the pads of %s: do "
                                "the files have the same zero?",
                                missed->file);
}

bool mirrors_check(const struct board *board, struct error *warning)
{
    for (size_t later = 1; later < board->count; later++)
        for (size_t earlier = 0; earlier < later; earlier++)
            if (!overlap(&board->steps[earlier], &board->steps[later]))
                return error_set(warning, "warning: %s and %s do not lie over each other",
                                 board->steps[earlier].file, board->steps[later].file);
    return true;
}

static bool drills_listed(const struct holes *listed, const struct holes *coded,
                          struct mirror mirror)
{
    struct transform over = mirror_transform(mirror);
    size_t asked = MIN_OF(coded->count, MOST_HOLES), same = 0;

    for (size_t i = 0; i < asked && i - same <= asked / 4; i++) {
        struct point at =
            transform_point(&over, (struct point){coded->items[i].x, coded->items[i].y});
        bool found = false;
        for (size_t j = 0; j < listed->count && !found; j++)
            found = hypot(listed->items[j].x - at.x, listed->items[j].y - at.y) < CENTRED_MM;
        same += found;
    }
    return (double)same >= CLEAR_LEAD * (double)asked;
}

/* A mirror keeps one coordinate of each hole, so the first hole gives the lines to try. */
bool mirrors_agree(const struct board_step *drill, const struct board_step *code)
{
    const struct holes *listed = &drill->picture.holes, *coded = &code->picture.holes;
    bool agree = drills_listed(listed, coded, (struct mirror){.about = MIRROR_NONE});

    for (size_t i = 0; i < listed->count && !agree; i++) {
        const struct hole *first = coded->items, *hole = &listed->items[i];
        agree =
            (fabs(hole->y - first->y) < CENTRED_MM &&
             drills_listed(listed, coded, (struct mirror){MIRROR_X, (hole->x + first->x) / 2})) ||
            (fabs(hole->x - first->x) < CENTRED_MM &&
             drills_listed(listed, coded, (struct mirror){MIRROR_Y, (hole->y + first->y) / 2}));
    }
    return agree;
}

static bool fits(struct board_step step, struct mirror mirror, struct box known)
{
    struct box box;

    step.mirror = mirror;
    return board_step_bounds(&step, &box) && (holds(known, box) || holds(box, known));
}

static double distance_to(const struct stroke *stroke, struct point point)
{
    double x = stroke->to.x - stroke->from.x, y = stroke->to.y - stroke->from.y;
    double px = point.x - stroke->from.x, py = point.y - stroke->from.y;
    double part = x == 0 && y == 0 ? 0 : CLAMP((px * x + py * y) / (x * x + y * y), 0, 1);

    return hypot(px - part * x, py - part * y);
}

static bool is_symmetric(const struct picture *picture, struct mirror mirror)
{
    struct transform over = mirror_transform(mirror);

    for (size_t i = 0; i < picture->stroke_count; i += picture->stroke_count / MOST_POINTS + 1) {
        struct point image = transform_point(&over, picture->strokes[i].to);
        bool found = picture->strokes[i].kind != STROKE_CUT;
        for (size_t j = 0; j < picture->stroke_count && !found; j++)
            found = picture->strokes[j].kind == STROKE_CUT &&
                    distance_to(&picture->strokes[j], image) < SAME_PATH_MM;
        if (!found)
            return false;
    }
    return true;
}

/* What the settled steps say. */
struct known {
    bool any, has_back, awaits_back;
    struct box box;
    struct holes holes;
    const struct board_step *copper; /* or NULL */
    struct mirror back;
};

static struct mirror find_by_boxes(const struct board_step *step, const struct known *known)
{
    const struct mirror none = {.about = MIRROR_NONE}, unknown = {.about = MIRROR_UNKNOWN};
    struct mirror tried[] = {{MIRROR_X, 0}, {MIRROR_Y, 0}}, found = unknown;
    bool as_it_is = fits(*step, none, known->box);

    /* One program has made them all, so the others are mirrored as the back is, or not at all. */
    if (known->has_back)
        tried[0] = tried[1] = known->back;
    for (size_t i = 0; i < COUNT_OF(tried); i++) {
        if (tried[i].about == MIRROR_NONE || tried[i].about == found.about ||
            !fits(*step, tried[i], known->box))
            continue;
        if (found.about != MIRROR_UNKNOWN)
            return unknown;
        found = tried[i];
    }
    if (!as_it_is)
        return found;
    /* A back that is mirrored about its own middle stays in its box. */
    if (board_layer_of(step->file) == LAYER_BACK || known->awaits_back)
        return unknown;
    return found.about == MIRROR_UNKNOWN || is_symmetric(&step->picture, found) ? none : unknown;
}

/* ---- All of them ---- */

static void gather(const struct board *board, struct known *known)
{
    for (size_t i = 0; i < board->count; i++) {
        const struct board_step *step = &board->steps[i];
        enum board_layer layer =
            step->action == BOARD_CUT ? board_layer_of(step->file) : LAYER_HOLES;
        struct box box;

        known->awaits_back |= layer == LAYER_BACK && step->mirror.about == MIRROR_UNKNOWN;
        if (step->mirror.about == MIRROR_UNKNOWN || !board_step_bounds(step, &box))
            continue;
        known->box = known->any ? box_include(box_include(known->box, box.low), box.high) : box;
        known->any = true;
        board_add_holes(step, &known->holes);
        if (layer == LAYER_FRONT && step->mirror.about == MIRROR_NONE)
            known->copper = step;
        if (layer == LAYER_BACK) {
            known->has_back = true;
            known->back = step->mirror;
        }
    }
}

static bool settle(const struct board *board, struct board_step *step)
{
    enum board_layer layer = board_layer_of(step->file);
    struct known known = {0};

    gather(board, &known);
    if (layer == LAYER_FRONT || layer == LAYER_BACK)
        step->mirror = find_by_pads(&step->picture, &known.holes);
    else if (layer == LAYER_HOLES && known.copper)
        step->mirror = find_by_pads(&known.copper->picture, &step->picture.holes);
    if (step->mirror.about == MIRROR_UNKNOWN && layer == LAYER_FRONT)
        step->mirror.about = MIRROR_NONE;
    if (step->mirror.about == MIRROR_UNKNOWN && known.any)
        step->mirror = find_by_boxes(step, &known);
    holes_free(&known.holes);
    return step->mirror.about != MIRROR_UNKNOWN;
}

void mirrors_settle(struct board *board)
{
    for (bool again = true; again;) {
        again = false;
        for (size_t i = 0; i < board->count; i++)
            if (board->steps[i].mirror.about == MIRROR_UNKNOWN)
                again |= settle(board, &board->steps[i]);
    }
}
