#include "geometry/holefind/marks.h"

#include <math.h>
#include <string.h>

#include "base/median.h"
#include "base/mem.h"
#include "geometry/holefind/print.h"

/* A first sieve, on a region's box. A circle fills 0.79 of it. */
#define LEAST_SQUARENESS 0.65
#define LEAST_FILL 0.58
#define MOST_INNER_SHARE 0.1
#define LEAST_PIXELS_ACROSS 3

/* An open field is larger than any pad, and more solid than a net of traces. */
#define FIELD_AREA_MM2 30
#define FIELD_PER_MARK 12
#define FIELD_FILL 0.45
#define PAD_VOTES 10
#define FEWEST_HATCH_CELLS 200
#define HEMMED_RIM_SHARE 0.9 /* of the diameter */
#define MASK_DOT_SHARE 0.5   /* of the ink on a mask, at the least */

#define SLACK_PIXELS 0.15 /* what noise and the pixel grid add to a true circle's swings */
#define SLACK_PER_ROUGHNESS 1.3
#define ROUGHNESS_PER_GRIT 4.0 /* any more comes from shapes that are not circles */
#define DOUBT_FACTOR 1.5       /* beyond the tolerance by this, a shape is plainly something else */
#define ROUGH_FACTOR 2.0       /* times the usual roughness of a hole, */
#define ROUGH_SHARE 0.01       /* and this much of its radius, are allowed */
#define TIGHT_SLACK_PIXELS 0.02 /* for a mark that may be a gap, in place of the last */
#define PLAIN_SHAPE_PIXELS 13   /* across: in fewer, blur can make a gap round */
#define HATCH_ROUGH_FACTOR 1.2
#define SIZE_SLACK_MM 0.02
#define LEAST_CONTRAST 18
#define CONTRAST_PER_GRAIN 1.4
#define FAINT_SHARE 0.3 /* of the strongest mark's contrast: below it, a stain or the weave */

#define MOST_SHAPES 200
#define SHAPE_SLACK 0.05
#define SHAPE_SLACK_PIXELS 0.4
#define FEWEST_PLAIN_HOLES 8
#define PLAIN_PER_PRINT 2
#define WIDEST_STROKE_MM 0.6 /* of a letter with a round eye */
#define TRUE_ROUGH_FACTOR 1.5

#define GRAIN_MM 0.28
#define FEWEST_GRAINS 1000
#define GRAINS_PER_ROUND 2

#define COMPANY_ROUNDS 4
#define DUST_MM 0.25
#define DUST_SHARE 0.05 /* of a hole: with more inside, it may be a letter that was left bare */
#define PINHOLE_MM 0.21
#define FEWEST_USUAL_DOTS 5
#define USUAL_DOT_SLACK 0.12 /* of the radius */
#define SURE_DOT_MM 0.45     /* a smaller dot is a speck, */
#define SPECK_SHARE 0.5      /* if it also has less than this of the usual dot's width */

/* As shares of the radius. Pads are plotted, while dots may be inked by hand. */
struct tolerance {
    double oval, corners, rough;
};
static const struct tolerance for_pads = {0.035, 0.025, 0.04}, for_dots = {0.13, 0.06, 0.11};

static bool may_be_round(const struct scene *scene, const struct region *region)
{
    int narrow = region_breadth(region);

    return region->area > 0 && region->outer != NO_REGION && narrow >= LEAST_PIXELS_ACROSS &&
           narrow >= region_extent(region) * LEAST_SQUARENESS &&
           region_fill(region) >= LEAST_FILL &&
           region->inner_area <= region->area * MOST_INNER_SHARE &&
           region_extent(region) + 1 >= MARK_MIN_MM * scene->pixels_per_mm &&
           region_diameter(region) <= MARK_MAX_MM * scene->pixels_per_mm + 1;
}

static bool lies_in_field(const struct scene *scene, const struct regions *regions,
                          const struct region *region)
{
    const struct region *outer = &regions->items[region->outer];
    double least =
        fmax(FIELD_AREA_MM2 * pow(scene->pixels_per_mm, 2), (double)FIELD_PER_MARK * region->area);

    return region_fill(outer) >= FIELD_FILL && (outer->area >= least || outer->outer == NO_REGION);
}

static enum verdict judge_shape(struct mark *mark, double slack)
{
    const struct tolerance *most = mark->in_pad ? &for_pads : &for_dots;
    const struct disc *disc = &mark->disc;
    double excess = fmax(disc->oval / (most->oval * disc->radius + slack),
                         disc->corners / (most->corners * disc->radius + slack));

    excess = fmax(excess, disc->rough / (most->rough * disc->radius + 2 * slack));
    mark->misshape = excess;
    return excess > DOUBT_FACTOR ? VERDICT_NONE : excess > 1 ? VERDICT_DOUBTFUL : VERDICT_ROUND;
}

static void measure(const struct scene *scene, const struct regions *regions, int index,
                    struct marks *marks)
{
    const struct region *region = &regions->items[index];
    struct mark mark = {
        .region = index, .dark = region->dark, .in_pad = !lies_in_field(scene, regions, region)};

    mark.disc.centre = region_middle(region);
    mark.disc.radius = region_diameter(region) / 2;
    if (!disc_measure(scene->picture, mark.dark, &mark.disc) ||
        mark.disc.contrast < MAX_OF(LEAST_CONTRAST, CONTRAST_PER_GRAIN * scene->thresholds.grain) ||
        2 * mark.disc.radius < (MARK_MIN_MM - SIZE_SLACK_MM) * scene->pixels_per_mm)
        return;
    mark.packing = gaps_packing(regions, index, scene->pixels_per_mm);
    marks->items = mem_grow(marks->items, &marks->capacity, marks->count + 1, sizeof mark);
    marks->items[marks->count++] = mark;
}

static bool is_trusted(const struct mark *mark)
{
    return mark->verdict == VERDICT_ROUND && mark->packing == PACKING_LOOSE;
}

/* The median among the trusted marks, in pads or not. */
static double usual(const struct marks *marks, bool in_pad, double (*quality)(const struct disc *))
{
    double *values = mem_alloc(marks->count + 1, sizeof *values);
    size_t count = 0;

    for (size_t i = 0; i < marks->count; i++)
        if (is_trusted(&marks->items[i]) && marks->items[i].in_pad == in_pad)
            values[count++] = quality(&marks->items[i].disc);
    double median = median_of(values, count);
    free(values);
    return median;
}

static double grit_of(const struct disc *disc)
{
    return disc->grit;
}

static double roughness_of(const struct disc *disc)
{
    return disc->rough;
}

static double radius_of(const struct disc *disc)
{
    return disc->radius;
}

/* The more ragged the picture's edges are, the further from round a true circle looks. */
static void judge_shapes(struct marks *marks)
{
    double ragged[2];

    for (int in_pad = 0; in_pad < 2; in_pad++)
        ragged[in_pad] = fmin(usual(marks, in_pad, roughness_of),
                              ROUGHNESS_PER_GRIT * usual(marks, in_pad, grit_of));

    for (size_t i = 0; i < marks->count; i++) {
        struct mark *mark = &marks->items[i];
        if (mark->verdict != VERDICT_NONE)
            mark->verdict =
                judge_shape(mark, SLACK_PIXELS + SLACK_PER_ROUGHNESS * ragged[mark->in_pad]);
    }
}

/* Near a clearance, the cells of a hatched pour have too few neighbours to show what they are. */
static void find_hatches(const struct regions *regions, struct marks *marks)
{
    int *cells = mem_alloc(regions->count, sizeof *cells);

    for (size_t i = 0; i < marks->count; i++)
        cells[regions->items[marks->items[i].region].outer] +=
            marks->items[i].packing == PACKING_MESH;
    for (size_t i = 0; i < marks->count; i++)
        marks->items[i].in_hatch =
            cells[regions->items[marks->items[i].region].outer] >= FEWEST_HATCH_CELLS;
    free(cells);
}

/* A field is a pour if it holds mostly clearances, and these hem its pads in. */
static void find_pours(const struct regions *regions, struct marks *marks)
{
    int *round_area = mem_alloc(regions->count, sizeof *round_area);

    for (size_t i = 0; i < marks->count; i++) {
        const struct region *region = &regions->items[marks->items[i].region];
        if (is_trusted(&marks->items[i]))
            round_area[region->outer] += region->area;
    }
    for (size_t i = 0; i < marks->count; i++) {
        struct mark *mark = &marks->items[i];
        int outer = regions->items[mark->region].outer;
        mark->in_pad |= mark->disc.rim < 2 * mark->disc.radius * HEMMED_RIM_SHARE &&
                        round_area[outer] < regions->items[outer].inner_area * MASK_DOT_SHARE;
    }
    free(round_area);
}

/* Pads and dots differ in shade. If a shade's marks often lie in pads, all do: a field is a pour.
 */
static void vote_by_shade(struct marks *marks)
{
    long balance[2] = {0, 0};

    for (size_t i = 0; i < marks->count; i++)
        if (is_trusted(&marks->items[i]))
            balance[marks->items[i].dark] += marks->items[i].in_pad ? PAD_VOTES : -1;
    for (size_t i = 0; i < marks->count; i++)
        marks->items[i].in_pad = balance[marks->items[i].dark] > 0;
}

static void drop_faint(struct marks *marks)
{
    double strongest = 0;

    for (size_t i = 0; i < marks->count; i++)
        strongest = fmax(strongest, marks->items[i].disc.contrast);
    for (size_t i = 0; i < marks->count; i++)
        if (marks->items[i].disc.contrast < strongest * FAINT_SHARE)
            marks->items[i].verdict = VERDICT_NONE;
}

/* Where most specks are ragged, as in a grey that was printed in dots, the round ones are chance.
 */
static void drop_grain(const struct scene *scene, const struct regions *regions,
                       struct marks *marks)
{
    double widest = GRAIN_MM * scene->pixels_per_mm;
    size_t specks[2] = {0, 0}, round[2] = {0, 0};

    for (size_t i = 0; i < regions->count; i++)
        specks[regions->items[i].dark] += regions->items[i].area > LEAST_PIXELS_ACROSS &&
                                          region_extent(&regions->items[i]) <= widest;
    for (size_t i = 0; i < marks->count; i++)
        round[marks->items[i].dark] +=
            marks->items[i].verdict == VERDICT_ROUND && 2 * marks->items[i].disc.radius <= widest;
    for (size_t i = 0; i < marks->count; i++) {
        struct mark *mark = &marks->items[i];
        if (2 * mark->disc.radius <= widest &&
            specks[mark->dark] > FEWEST_GRAINS + GRAINS_PER_ROUND * round[mark->dark])
            mark->verdict = VERDICT_NONE;
    }
}

/* A pad with a fine hole passes for a solid dot. */
static void drop_pads(const struct regions *regions, struct marks *marks)
{
    bool *is_pad = mem_alloc(regions->count, sizeof *is_pad);

    for (size_t i = 0; i < marks->count; i++)
        if (marks->items[i].verdict == VERDICT_ROUND)
            is_pad[regions->items[marks->items[i].region].outer] = true;
    for (size_t i = 0; i < marks->count; i++)
        if (is_pad[marks->items[i].region])
            marks->items[i].verdict = VERDICT_NONE;
    free(is_pad);
}

static void count_marks(const struct regions *regions, const struct marks *marks, int *marks_in)
{
    memset(marks_in, 0, regions->count * sizeof *marks_in);
    for (size_t i = 0; i < marks->count; i++) {
        const struct mark *mark = &marks->items[i];
        if (mark->verdict == VERDICT_ROUND)
            marks_in[regions->items[mark->region].outer]++;
        if (mark->verdict == VERDICT_ROUND && !mark->in_pad)
            marks_in[mark->region] = 1;
    }
}

/* The gap amid four pads can be nearly round, but is less so than the picture's true holes. */
static enum verdict judge_hole(const struct page *page, const struct mark *mark,
                               double usual_roughness)
{
    const struct disc *disc = &mark->disc;
    bool may_be_gap = mark->packing != PACKING_LOOSE && usual_roughness > 0 &&
                      2 * disc->radius < PLAIN_SHAPE_PIXELS;
    double factor = may_be_gap && mark->in_hatch ? HATCH_ROUGH_FACTOR : ROUGH_FACTOR;
    double slack = may_be_gap ? TIGHT_SLACK_PIXELS : SLACK_PIXELS + ROUGH_SHARE * disc->radius;

    if ((may_be_gap && mark->packing == PACKING_MESH) || print_is_counter(page, mark))
        return VERDICT_REFUTED;
    const struct region *region = &page->regions->items[mark->region];
    if (region->inner_area > region->area * DUST_SHARE ||
        2 * disc->radius < PINHOLE_MM * page->pixels_per_mm ||
        disc->rough > factor * usual_roughness + slack)
        return may_be_gap ? VERDICT_REFUTED : VERDICT_DOUBTFUL;
    return VERDICT_ROUND;
}

/* One of many dots of a size is no full stop, whatever stands beside it. */
static enum verdict judge_dot(const struct page *page, const struct mark *mark, double usual_radius,
                              bool many)
{
    double mm = 2 * mark->disc.radius / page->pixels_per_mm;
    bool is_speck = mm < SURE_DOT_MM && mark->disc.radius < usual_radius * SPECK_SHARE;
    bool is_usual = many && mm >= SURE_DOT_MM &&
                    fabs(mark->disc.radius - usual_radius) <= usual_radius * USUAL_DOT_SLACK;

    if (mm < DUST_MM)
        return VERDICT_NONE;
    return is_speck || (!is_usual && print_is_punctuation(page, mark)) ? VERDICT_REFUTED
                                                                       : VERDICT_ROUND;
}

static size_t count_dots(const struct marks *marks)
{
    size_t count = 0;

    for (size_t i = 0; i < marks->count; i++)
        count += is_trusted(&marks->items[i]) && !marks->items[i].in_pad;
    return count;
}

static bool share_a_shape(const struct mark *one, const struct mark *other)
{
    const struct disc *a = &one->disc, *b = &other->disc;

    return one->dark == other->dark &&
           fabs(a->radius - b->radius) <= SHAPE_SLACK_PIXELS + SHAPE_SLACK * a->radius &&
           fabs(a->rim - b->rim) <= SHAPE_SLACK_PIXELS + 2 * SHAPE_SLACK * a->rim;
}

enum standing { PLAIN, IN_WORD, ODD, STANDINGS };

/* A pad is on a net, or centred on its hole, or at least has a truly round one. */
static enum standing standing_of(const struct page *page, const struct mark *mark,
                                 double usual_roughness)
{
    bool is_true = mark->disc.rough <= TRUE_ROUGH_FACTOR * usual_roughness + TIGHT_SLACK_PIXELS;
    bool is_heavy = (is_true && 2 * mark->disc.radius >= MOUNTING_MM * page->pixels_per_mm) ||
                    mark->disc.rim >= WIDEST_STROKE_MM * page->pixels_per_mm;

    if (print_is_in_word(page, mark) && !is_heavy)
        return IN_WORD;
    return mark->in_pad && (print_may_be_letter(page, mark) ? !is_true || print_is_bowl(page, mark)
                                                            : print_is_punctuation(page, mark))
               ? ODD
               : PLAIN;
}

struct shape {
    const struct mark *first;
    int counts[STANDINGS];
};

/* The list ends at one that has no mark. NULL if there is no room for a new one. */
static struct shape *shape_of(struct shape shapes[MOST_SHAPES], const struct mark *mark)
{
    for (struct shape *shape = shapes; shape < shapes + MOST_SHAPES; shape++) {
        if (!shape->first)
            shape->first = mark;
        if (share_a_shape(shape->first, mark))
            return shape;
    }
    return NULL;
}

/* A mark in a word must share its shape with many that are not. A shape that is mostly seen in
 * words is a letter's. */
static void judge_by_shapes(const struct page *page, struct marks *marks, double usual_roughness)
{
    struct shape shapes[MOST_SHAPES] = {{0}};
    enum standing *standings = mem_alloc(marks->count + 1, sizeof *standings);
    int all_plain = 0;

    for (size_t i = 0; i < marks->count; i++) {
        const struct mark *mark = &marks->items[i];
        if (mark->verdict != VERDICT_ROUND && mark->verdict != VERDICT_REFUTED)
            continue;
        struct shape *shape = shape_of(shapes, mark);
        standings[i] = standing_of(page, mark, usual_roughness);
        if (shape && (standings[i] != PLAIN || mark->verdict == VERDICT_ROUND))
            shape->counts[standings[i]]++;
        all_plain += standings[i] == PLAIN && mark->verdict == VERDICT_ROUND;
    }
    for (size_t i = 0; i < marks->count && all_plain >= FEWEST_PLAIN_HOLES; i++) {
        struct mark *mark = &marks->items[i];
        const struct shape *shape = mark->verdict == VERDICT_ROUND ? shape_of(shapes, mark) : NULL;
        if (!shape)
            continue;
        int plain = shape->counts[PLAIN], in_words = shape->counts[IN_WORD];
        if (standings[i] == PLAIN ? plain < in_words && print_could_hold(page, mark)
                                  : plain <= PLAIN_PER_PRINT * in_words)
            mark->verdict = VERDICT_REFUTED;
    }
    free(standings);
}

/* What one round finds to be a letter gives its neighbours away in the next. */
static void judge_in_company(const struct scene *scene, const struct regions *regions,
                             struct marks *marks)
{
    int *marks_in = mem_alloc(regions->count, sizeof *marks_in);
    struct page page = {regions, marks_in, scene->pixels_per_mm};
    double roughness = usual(marks, true, roughness_of), radius = usual(marks, false, radius_of);
    bool many = count_dots(marks) >= FEWEST_USUAL_DOTS;

    for (int round = 0; round < COMPANY_ROUNDS; round++) {
        count_marks(regions, marks, marks_in);
        for (size_t i = 0; i < marks->count; i++) {
            struct mark *mark = &marks->items[i];
            if (mark->verdict == VERDICT_ROUND)
                mark->verdict = mark->in_pad ? judge_hole(&page, mark, roughness)
                                             : judge_dot(&page, mark, radius, many);
        }
        if (round > 0)
            judge_by_shapes(&page, marks, roughness);
    }
    count_marks(regions, marks, marks_in);
    marks->letters = print_find(&page);
    free(marks_in);
}

struct marks marks_find(const struct scene *scene, const struct regions *regions)
{
    struct marks marks = {0};

    for (size_t i = 0; i < regions->count && !meter_cancelled(scene->meter); i++)
        if (may_be_round(scene, &regions->items[i]))
            measure(scene, regions, (int)i, &marks);
    find_hatches(regions, &marks);
    drop_faint(&marks);
    judge_shapes(&marks);
    drop_grain(scene, regions, &marks);
    drop_pads(regions, &marks);
    find_pours(regions, &marks);
    vote_by_shade(&marks);
    judge_shapes(&marks);
    judge_in_company(scene, regions, &marks);
    return marks;
}

struct spot mark_as_spot(const struct mark *mark, bool ink_is_dark)
{
    static const double if_perfect[] = {[VERDICT_ROUND] = 1,
                                        [VERDICT_DOUBTFUL] = 0.49,
                                        [VERDICT_REFUTED] = 0.2,
                                        [VERDICT_NONE] = 0};

    return (struct spot){mark->disc.centre, mark->disc.radius,
                         if_perfect[mark->verdict] * (1 - 0.3 * fmin(mark->misshape, DOUBT_FACTOR)),
                         mark->dark == ink_is_dark ? SPOT_DOT : SPOT_RING,
                         .refuted = mark->verdict == VERDICT_REFUTED};
}
