#include "geometry/marks.h"

#include <math.h>

#include "base/median.h"
#include "base/mem.h"

/* A first sieve, on a region's box. A circle fills 0.79 of it. */
#define LEAST_SQUARENESS 0.65
#define LEAST_FILL 0.58
#define MOST_INNER_SHARE 0.1
#define LEAST_PIXELS_ACROSS 3

/* An open field is larger than any pad, and more solid than a net of traces. */
#define FIELD_AREA_MM2 30
#define FIELD_PER_MARK 12
#define FIELD_FILL 0.45
#define PAD_VOTES 3

#define SLACK_PIXELS 0.1 /* what noise and the pixel grid add to a true circle's swings */
#define DOUBT_FACTOR 1.5 /* beyond the tolerance by this, a shape is plainly something else */
#define ROUGH_FACTOR 2.0 /* times the usual roughness of a hole, */
#define ROUGH_SHARE 0.01 /* and this much of its radius, are allowed */
#define SIZE_SLACK_MM 0.02
#define LEAST_CONTRAST 12
#define FAINT_SHARE 0.3 /* of the strongest mark's contrast: below it, a stain or the weave */

#define LOOP_RIM_SHARE 0.11 /* of the diameter: a thinner rim is a loop of a trace or a line */
#define LETTER_RIM_SHARE 0.22
#define LETTER_MAX_MM 10
#define COUNTER_MAX_MM 2.6 /* a wider ring is sooner a mounting hole than a letter */
#define IN_LINE_SHARE 0.7
#define LETTER_MOST_FILL 0.65
#define DUST_MM 0.3
#define SURE_DOT_MM 0.45
#define SMALL_DOT_SHARE 0.7 /* of the usual dot: below it, perhaps a full stop */
#define SPECK_SHARE 0.45    /* and below this, a speck */

/* As shares of the radius. Pads are plotted, while dots may be inked by hand. */
struct tolerance {
    double oval, corners, rough;
};
static const struct tolerance for_pads = {0.035, 0.025, 0.04}, for_dots = {0.13, 0.06, 0.11};

struct scene {
    const struct raster *picture;
    const struct regions *regions;
    double pixels_per_mm;
    bool *is_pad; /* by region: a round mark lies directly inside it */
};

static int extent(const struct region *region)
{
    return MAX_OF(region->right - region->left, region->bottom - region->top);
}

static double fill(const struct region *region)
{
    return region->area / ((double)(region->right - region->left) * (region->bottom - region->top));
}

static double diameter_of(const struct region *region)
{
    return 2 * sqrt((region->area + region->inner_area) / M_PI);
}

static bool may_be_round(const struct scene *scene, const struct region *region)
{
    int narrow = MIN_OF(region->right - region->left, region->bottom - region->top);

    return region->area > 0 && region->outer != NO_REGION && narrow >= LEAST_PIXELS_ACROSS &&
           narrow >= extent(region) * LEAST_SQUARENESS && fill(region) >= LEAST_FILL &&
           region->inner_area <= region->area * MOST_INNER_SHARE &&
           extent(region) + 1 >= MARK_MIN_MM * scene->pixels_per_mm &&
           diameter_of(region) <= MARK_MAX_MM * scene->pixels_per_mm + 1;
}

static bool lies_in_field(const struct scene *scene, const struct region *region)
{
    const struct region *outer = &scene->regions->items[region->outer];
    double least =
        fmax(FIELD_AREA_MM2 * pow(scene->pixels_per_mm, 2), (double)FIELD_PER_MARK * region->area);

    return fill(outer) >= FIELD_FILL && (outer->area >= least || outer->outer == NO_REGION);
}

static enum verdict judge_shape(const struct mark *mark)
{
    const struct tolerance *most = mark->in_pad ? &for_pads : &for_dots;
    const struct disc *disc = &mark->disc;
    double excess = fmax(disc->oval / (most->oval * disc->radius + SLACK_PIXELS),
                         disc->corners / (most->corners * disc->radius + SLACK_PIXELS));

    excess = fmax(excess, disc->rough / (most->rough * disc->radius + 2 * SLACK_PIXELS));
    if (excess > DOUBT_FACTOR)
        return VERDICT_NONE;
    bool is_loop = mark->in_pad && disc->rim < 2 * disc->radius * LOOP_RIM_SHARE;
    return excess > 1 || is_loop ? VERDICT_DOUBTFUL : VERDICT_ROUND;
}

static void measure(const struct scene *scene, int index, int grain, struct marks *marks)
{
    const struct region *region = &scene->regions->items[index];
    struct mark mark = {
        .region = index, .dark = region->dark, .in_pad = !lies_in_field(scene, region)};

    mark.disc.centre =
        (struct point){(region->left + region->right) / 2.0, (region->top + region->bottom) / 2.0};
    mark.disc.radius = diameter_of(region) / 2;
    if (!disc_measure(scene->picture, mark.dark, &mark.disc) ||
        mark.disc.contrast < MAX_OF(LEAST_CONTRAST, grain) ||
        2 * mark.disc.radius < (MARK_MIN_MM - SIZE_SLACK_MM) * scene->pixels_per_mm)
        return;
    mark.verdict = judge_shape(&mark);
    if (mark.verdict == VERDICT_NONE)
        return;
    marks->items = mem_grow(marks->items, &marks->capacity, marks->count + 1, sizeof mark);
    marks->items[marks->count++] = mark;
}

/* Pads and dots differ in shade. So where a shade's marks often lie in pads, a field is a pour. */
static void judge_pours_as_pads(struct marks *marks)
{
    long balance[2] = {0, 0};

    for (size_t i = 0; i < marks->count; i++)
        if (marks->items[i].verdict == VERDICT_ROUND)
            balance[marks->items[i].dark] += marks->items[i].in_pad ? PAD_VOTES : -1;
    for (size_t i = 0; i < marks->count; i++) {
        struct mark *mark = &marks->items[i];
        mark->in_pad |= balance[mark->dark] > 0;
        mark->verdict = judge_shape(mark);
    }
}

/* Drops the faint marks, and the pads themselves: one with a fine hole passes for solid. */
static void drop_faint_and_pads(struct scene *scene, struct marks *marks)
{
    double strongest = 0;

    for (size_t i = 0; i < marks->count; i++)
        strongest = fmax(strongest, marks->items[i].disc.contrast);
    for (size_t i = 0; i < marks->count; i++) {
        struct mark *mark = &marks->items[i];
        if (mark->disc.contrast < strongest * FAINT_SHARE)
            mark->verdict = VERDICT_NONE;
        else if (mark->verdict == VERDICT_ROUND)
            scene->is_pad[scene->regions->items[mark->region].outer] = true;
    }
    for (size_t i = 0; i < marks->count; i++)
        if (scene->is_pad[marks->items[i].region])
            marks->items[i].verdict = VERDICT_NONE;
}

/* Side by side, or one above the other, and no more than `gap` apart. */
static bool are_in_line(const struct region *a, const struct region *b, double gap)
{
    int shared_x = MIN_OF(a->right, b->right) - MAX_OF(a->left, b->left);
    int shared_y = MIN_OF(a->bottom, b->bottom) - MAX_OF(a->top, b->top);

    return -MIN_OF(shared_x, shared_y) <= gap &&
           MAX_OF(shared_x, shared_y) >= MIN_OF(extent(a), extent(b)) * IN_LINE_SHARE;
}

/* Whether a letter, from `least` to `most` pixels tall, stands within `gap` of a region. */
static bool has_letter_beside(const struct scene *scene, int index, double least, double most,
                              double gap)
{
    const struct region *items = scene->regions->items, *own = &items[index];
    size_t first = (size_t)index;

    most = fmin(most, LETTER_MAX_MM * scene->pixels_per_mm);
    while (first > 0 && items[first - 1].top >= own->top - gap - most)
        first--;
    for (size_t i = first; i < scene->regions->count && items[i].top <= own->bottom + gap; i++) {
        const struct region *other = &items[i];
        if (other->area == 0 || other->outer != own->outer || scene->is_pad[i] ||
            extent(other) < least || extent(other) > most || !are_in_line(own, other, gap))
            continue;
        bool is_stem =
            3 * MIN_OF(other->right - other->left, other->bottom - other->top) < extent(other);
        if (is_stem || fill(other) <= LETTER_MOST_FILL)
            return true;
    }
    return false;
}

/* The O of some fonts is a true circle: a thin ring, on its own, close to letters of its size. */
static bool is_letter(const struct scene *scene, const struct mark *mark)
{
    int outer = scene->regions->items[mark->region].outer;
    double diameter = 2 * mark->disc.radius, size = diameter + 2 * mark->disc.rim;

    return mark->disc.rim < diameter * LETTER_RIM_SHARE &&
           extent(&scene->regions->items[outer]) < 3 * size &&
           diameter < COUNTER_MAX_MM * scene->pixels_per_mm &&
           has_letter_beside(scene, outer, size * 0.6, size * 1.6, size * 0.5);
}

static enum verdict judge_dot(const struct scene *scene, const struct mark *mark, double usual)
{
    double diameter = 2 * mark->disc.radius, mm = diameter / scene->pixels_per_mm;

    if (mm < DUST_MM - SIZE_SLACK_MM)
        return VERDICT_NONE;
    if (diameter < usual * SPECK_SHARE && mm < SURE_DOT_MM)
        return VERDICT_DOUBTFUL;
    bool is_small = diameter < usual * SMALL_DOT_SHARE || mm < SURE_DOT_MM;
    return is_small &&
                   has_letter_beside(scene, mark->region, 2 * diameter, 12 * diameter, 2 * diameter)
               ? VERDICT_DOUBTFUL
               : VERDICT_ROUND;
}

/* The mean diameter of the dots, by area, so that specks count for little. */
static double usual_dot(const struct marks *marks)
{
    double sum = 0, weights = 0;

    for (size_t i = 0; i < marks->count; i++) {
        double radius = marks->items[i].disc.radius;
        if (marks->items[i].in_pad || marks->items[i].verdict != VERDICT_ROUND)
            continue;
        sum += 2 * radius * radius * radius;
        weights += radius * radius;
    }
    return weights > 0 ? sum / weights : 0;
}

static bool is_pad_hole(const struct mark *mark)
{
    return mark->in_pad && mark->verdict == VERDICT_ROUND;
}

/* The gap amid four pads can be nearly round, but is less so than the picture's true holes. */
static void doubt_the_roughest(struct marks *marks)
{
    double *roughness = mem_alloc(marks->count + 1, sizeof *roughness);
    size_t count = 0;

    for (size_t i = 0; i < marks->count; i++)
        if (is_pad_hole(&marks->items[i]))
            roughness[count++] = marks->items[i].disc.rough;
    double most = ROUGH_FACTOR * median_of(roughness, count) + SLACK_PIXELS;
    for (size_t i = 0; i < marks->count; i++) {
        struct mark *mark = &marks->items[i];
        if (is_pad_hole(mark) && mark->disc.rough > most + ROUGH_SHARE * mark->disc.radius)
            mark->verdict = VERDICT_DOUBTFUL;
    }
    free(roughness);
}

struct marks marks_find(const struct raster *picture, const struct regions *regions,
                        double pixels_per_mm, int grain)
{
    struct scene scene = {picture, regions, pixels_per_mm, mem_alloc(regions->count, sizeof(bool))};
    struct marks marks = {0};

    for (size_t i = 0; i < regions->count; i++)
        if (may_be_round(&scene, &regions->items[i]))
            measure(&scene, (int)i, grain, &marks);
    judge_pours_as_pads(&marks);
    drop_faint_and_pads(&scene, &marks);
    doubt_the_roughest(&marks);
    double usual = usual_dot(&marks);
    for (size_t i = 0; i < marks.count; i++) {
        struct mark *mark = &marks.items[i];
        if (mark->verdict == VERDICT_ROUND && !mark->in_pad)
            mark->verdict = judge_dot(&scene, mark, usual);
        else if (mark->verdict == VERDICT_ROUND && is_letter(&scene, mark))
            mark->verdict = VERDICT_DOUBTFUL;
    }
    free(scene.is_pad);
    return marks;
}
