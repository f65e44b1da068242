#include "work/review.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"

#define MOST_CHANGES 1000000 /* past this, the next edit forgets the earlier ones */
#define SAME_MM 1e-6
#define SAME_SPOT_MM 0.3

#define MASK_PIXEL_MM (1.27 / 6)
#define MASK_MARGIN_MM 2.54
#define MASK_DOT_MM 0.45 /* the radius */

/* What it takes to reverse one change. */
struct review_change {
    enum { ADDED, REMOVED, RESIZED, JUDGED, SPOT_ADDED, STRETCHED } kind;
    bool first; /* of its edit */
    size_t index;
    union {
        struct hole hole;
        enum verdict verdict;
        double factor;
    } was;
};

static void add_spot(struct review *review, struct spot spot)
{
    review->spots =
        mem_grow(review->spots, &review->spot_capacity, review->spot_count + 1, sizeof spot);
    review->spots[review->spot_count++] = spot;
}

void review_begin(struct review *review, struct findings *findings)
{
    size_t doubtful = findings->count - findings->sure;
    struct spot *spots = mem_alloc(findings->count + 1, sizeof *spots);

    for (size_t i = 0; i < findings->count; i++)
        spots[i] = i < doubtful ? (struct spot){findings->items[findings->sure + i], VERDICT_OPEN}
                                : (struct spot){findings->items[i - doubtful], VERDICT_HOLE};
    review_free(review);
    review->spots = spots;
    review->spot_count = review->spot_capacity = findings->count;
    review->doubtful = doubtful;
    review->backdrop = findings->backdrop;
    findings->backdrop = (struct backdrop){0};
    findings_free(findings);
}

/* The detector has seen only the nodes, so each dark one is drawn as a dot of the usual size. */
void review_begin_mask(struct review *review, const struct holes *dots)
{
    struct box box = holes_bounds(dots);
    struct raster *picture = &review->backdrop.picture;
    double width = box.high.x - box.low.x + 2 * MASK_MARGIN_MM;
    double height = box.high.y - box.low.y + 2 * MASK_MARGIN_MM;
    double pixel = fmax(MASK_PIXEL_MM, sqrt(width * height / BACKDROP_MOST_PIXELS));
    struct point corner = {box.low.x - MASK_MARGIN_MM, box.high.y + MASK_MARGIN_MM};

    review_free(review);
    raster_create(picture, (int)ceil(width / pixel), (int)ceil(height / pixel));
    memset(picture->pixels, UINT8_MAX, picture->stride * (size_t)picture->height);
    review->backdrop.box = (struct box){{corner.x, corner.y - picture->height * pixel},
                                        {corner.x + picture->width * pixel, corner.y}};
    for (size_t i = 0; i < dots->count; i++) {
        double x = (dots->items[i].x - corner.x) / pixel, y = (corner.y - dots->items[i].y) / pixel;
        double radius = MASK_DOT_MM / pixel;
        for (int row = (int)(y - radius); row <= (int)(y + radius); row++)
            for (int column = (int)(x - radius); column <= (int)(x + radius); column++)
                if (hypot(column + 0.5 - x, row + 0.5 - y) <= radius)
                    raster_row(picture, row)[column] = 0;
    }
}

void review_free(struct review *review)
{
    raster_free(&review->backdrop.picture);
    free(review->spots);
    free(review->changes);
    *review = (struct review){0};
}

bool review_need_scale(const struct review *review, struct error *error)
{
    return !review->unscaled ||
           error_set(error, "the picture's scale is not known yet: give the distance between two "
                            "holes by :hole scale N M LENGTH");
}

/* ---- Looking things up ---- */

size_t review_open_count(const struct review *review)
{
    size_t count = 0;

    for (size_t i = 0; i < review->doubtful; i++)
        count += review->spots[i].verdict == VERDICT_OPEN;
    return count;
}

bool review_next_open(const struct review *review, size_t from, int way, size_t *index)
{
    size_t count = review->doubtful;

    for (size_t i = 1; i <= count; i++) {
        *index = (from % count + (way > 0 ? i : count - i)) % count;
        if (review->spots[*index].verdict == VERDICT_OPEN)
            return true;
    }
    return false;
}

static struct point centre_of(const struct hole *hole)
{
    return (struct point){hole->x, hole->y};
}

/* If so, `reach_mm` shrinks to its distance. */
static bool is_nearer(const struct hole *hole, struct point at, double *reach_mm)
{
    double x = hole->x - at.x, y = hole->y - at.y;

    if (x * x + y * y > *reach_mm * *reach_mm)
        return false;
    *reach_mm = hypot(x, y);
    return true;
}

static bool find_spot(const struct review *review, enum verdict verdict, struct point at,
                      double reach_mm, size_t *index)
{
    bool found = false;

    for (size_t i = 0; i < review->spot_count; i++) {
        const struct spot *spot = &review->spots[i];
        if (spot->verdict == verdict && is_nearer(&spot->candidate.hole, at, &reach_mm)) {
            *index = i;
            found = true;
        }
    }
    return found;
}

bool review_find_open(const struct review *review, struct point at, double reach_mm, size_t *index)
{
    return find_spot(review, VERDICT_OPEN, at, reach_mm, index);
}

bool review_find_hole(const struct holes *holes, struct point at, double reach_mm, size_t *index)
{
    bool found = false;

    for (size_t i = 0; i < holes->count; i++) {
        if (is_nearer(&holes->items[i], at, &reach_mm)) {
            *index = i;
            found = true;
        }
    }
    return found;
}

double review_confidence(const struct review *review, const struct hole *hole)
{
    size_t index;

    return find_spot(review, VERDICT_HOLE, centre_of(hole), SAME_MM, &index)
               ? review->spots[index].candidate.confidence
               : -1;
}

long review_size_group(double diameter_mm)
{
    return lround(diameter_mm * 100);
}

/* ---- Edits ---- */

void review_edit(struct review *review)
{
    review->edit_begins = true;
}

static void note(struct review *review, struct review_change change)
{
    if (review->edit_begins && review->change_count > MOST_CHANGES)
        review->change_count = 0;
    change.first = review->edit_begins;
    review->edit_begins = false;
    review->changes = mem_grow(review->changes, &review->change_capacity, review->change_count + 1,
                               sizeof change);
    review->changes[review->change_count++] = change;
}

static void set_verdict(struct review *review, size_t index, enum verdict verdict)
{
    note(review, (struct review_change){JUDGED, .index = index,
                                        .was.verdict = review->spots[index].verdict});
    review->spots[index].verdict = verdict;
}

static void append(struct review *review, struct holes *holes, struct hole hole)
{
    note(review, (struct review_change){.kind = ADDED});
    holes_add(holes, hole);
}

static double reach_of(const struct hole *hole)
{
    return fmax(hole->diameter / 2, SAME_SPOT_MM);
}

/* A doubtful spot there is settled by it, and must not become a second hole. */
void review_add(struct review *review, struct holes *holes, struct hole hole)
{
    size_t index;

    while (review_find_open(review, centre_of(&hole), reach_of(&hole), &index))
        set_verdict(review, index, VERDICT_HOLE);
    append(review, holes, hole);
}

void review_remove(struct review *review, struct holes *holes, size_t index)
{
    struct hole hole = holes->items[index];

    note(review, (struct review_change){REMOVED, .index = index, .was.hole = hole});
    holes_remove(holes, index);
    note(review, (struct review_change){.kind = SPOT_ADDED});
    add_spot(review, (struct spot){{hole, -1}, VERDICT_NO_HOLE});
}

void review_resize(struct review *review, struct holes *holes, size_t index, double diameter_mm)
{
    note(review, (struct review_change){RESIZED, .index = index, .was.hole = holes->items[index]});
    holes->items[index].diameter = diameter_mm;
}

void review_judge(struct review *review, struct holes *holes, size_t index, enum verdict verdict)
{
    set_verdict(review, index, verdict);
    if (verdict == VERDICT_HOLE)
        append(review, holes, review->spots[index].candidate.hole);
}

size_t review_learn(struct review *review, struct holes *holes, const struct holes *alike)
{
    size_t before = holes->count, index;

    for (size_t i = 0; i < alike->count && holes->count < HOLES_LIMIT; i++) {
        struct hole hole = alike->items[i];
        if (review_find_hole(holes, centre_of(&hole), reach_of(&hole), &index) ||
            find_spot(review, VERDICT_NO_HOLE, centre_of(&hole), reach_of(&hole), &index))
            continue;
        review_add(review, holes, hole);
    }
    return holes->count - before;
}

static void stretch(struct review *review, struct holes *holes, double factor)
{
    struct box *box = &review->backdrop.box;

    for (size_t i = 0; i < holes->count + review->spot_count; i++) {
        struct hole *hole =
            i < holes->count ? &holes->items[i] : &review->spots[i - holes->count].candidate.hole;
        hole->x *= factor;
        hole->y *= factor;
    }
    *box = (struct box){{box->low.x * factor, box->low.y * factor},
                        {box->high.x * factor, box->high.y * factor}};
    review->dpi[0] /= factor;
    review->dpi[1] /= factor;
}

void review_stretch(struct review *review, struct holes *holes, double factor)
{
    note(review, (struct review_change){STRETCHED, .was.factor = factor});
    stretch(review, holes, factor);
}

bool review_undo_stretches(const struct review *review)
{
    return review->change_count && review->changes[review->change_count - 1].kind == STRETCHED;
}

static void reverse(struct review *review, struct holes *holes, const struct review_change *change)
{
    switch (change->kind) {
    case ADDED:
        holes->count--;
        break;
    case REMOVED:
        holes_add(holes, change->was.hole);
        memmove(&holes->items[change->index + 1], &holes->items[change->index],
                (holes->count - 1 - change->index) * sizeof *holes->items);
        holes->items[change->index] = change->was.hole;
        break;
    case RESIZED:
        holes->items[change->index].diameter = change->was.hole.diameter;
        break;
    case JUDGED:
        review->spots[change->index].verdict = change->was.verdict;
        break;
    case SPOT_ADDED:
        review->spot_count--;
        break;
    case STRETCHED:
        stretch(review, holes, 1 / change->was.factor);
    }
}

bool review_undo(struct review *review, struct holes *holes)
{
    if (!review->change_count)
        return false;

    const struct review_change *change;
    do {
        change = &review->changes[--review->change_count];
        reverse(review, holes, change);
    } while (!change->first && review->change_count);
    return true;
}
