#include "geometry/holefind/print.h"

#include <math.h>

#include "base/mem.h"

#define TALLEST_LETTER_MM 5.0
#define HEADLINE_MM 8.0
#define SMALLEST_LETTER_MM 0.6
#define USUAL_LETTER_MM 3.0 /* a short net is often taller, and a letter seldom */
#define WIDEST_COUNTER_MM 2.6
#define MOST_COUNTERS 2
#define SOLID_FILL 0.74  /* a circle has 0.79, and a box more */
#define NOUGHT_WIDTH 0.9 /* of its height, at the most */
#define STEM_SLIMNESS 2.8

/* Letters of one line, in shares of a letter's height. */
#define LEAST_HEIGHT 0.55
#define MOST_HEIGHT 1.8
#define LINE_SLACK 0.05
#define LINE_WANDER 0.09 /* of the distance: a tilt of five degrees */

#define LETTER_GAP 0.45
#define WORD_GAP 1.0
#define STROKE_RATIO 1.7
#define WORD_REACH 2.2
#define MOST_LENGTH 12 /* of letters that have run together */

/* In diameters of the mark. */
#define THIN_RIM 0.24
#define TRUE_CIRCLE 0.004 /* roughness: the eye of a bold letter has more */
#define OFF_CENTRE 0.1
#define LETTER_PER_BOWL 2.1 /* here with its rim */
#define LETTER_PER_EYE 6.0
#define OVERHANG 0.3 /* of its radius: a round edge may reach beyond the letter that has it */
#define STOP_GAP 2.5
#define TITTLE_GAP 1.2
#define LETTER_PER_STOP 2.2

#define STRAY_REACH_MM 15.0
#define LETTERS_PER_STRAY 2
#define STRAY 0.3 /* its confidence */

/* A region's box along a line of text, and across it. */
struct span {
    int start, end, low, high;
};

static struct span span_of(const struct region *region, bool upright)
{
    return upright ? (struct span){region->top, region->bottom, region->left, region->right}
                   : (struct span){region->left, region->right, region->top, region->bottom};
}

static int gap_along(struct span a, struct span b)
{
    return MAX_OF(a.start, b.start) - MIN_OF(a.end, b.end);
}

/* Letters share their baseline or their top. */
static bool share_a_line(struct span a, struct span b)
{
    return MIN_OF(abs(a.high - b.high), abs(a.low - b.low)) <=
           1 + LINE_WANDER * abs(b.start - a.start) + LINE_SLACK * (a.high - a.low);
}

static bool share_a_pen(const struct region *a, const struct region *b)
{
    double ratio = (double)a->area / a->runs * b->runs / b->area;

    return ratio <= STROKE_RATIO && ratio >= 1 / STROKE_RATIO;
}

/* Unlike a pad, whether it has a hole or is for surface mounting. */
static bool is_of_strokes(const struct page *page, size_t index)
{
    const struct region *region = &page->regions->items[index];

    return region->area > 0 && page->marks_in[index] == 0 &&
           (region_fill(region) < SOLID_FILL || region->inner_area > 0 ||
            region_extent(region) > STEM_SLIMNESS * region_breadth(region));
}

static bool may_be_letter(const struct page *page, size_t index, const struct region *beside)
{
    const struct region *region = &page->regions->items[index];

    return region != beside && region->outer == beside->outer && is_of_strokes(page, index);
}

/* How many letters of a region's height stand in line with it, no more than `gap` heights away. */
static int letters_in_line(const struct page *page, const struct region *own, bool upright,
                           double gap)
{
    const struct regions *regions = page->regions;
    struct span a = span_of(own, upright);
    double height = a.high - a.low;
    int reach = upright ? 0 : (int)(gap * height), left = own->left - reach,
        right = own->right + reach;
    int count = 0;

    if (height > HEADLINE_MM * page->pixels_per_mm || a.end - a.start > MOST_LENGTH * height)
        return 0;
    for (size_t i = regions_first_below(regions, own->top - (gap + MOST_HEIGHT) * height);
         i < regions->count && regions->items[i].top <= own->bottom + gap * height; i++) {
        if (regions->items[i].left > right || regions->items[i].right < left)
            continue;
        struct span b = span_of(&regions->items[i], upright);
        count += gap_along(a, b) <= gap * height && share_a_line(a, b) &&
                 b.high - b.low >= LEAST_HEIGHT * height &&
                 b.high - b.low <= MOST_HEIGHT * height &&
                 b.end - b.start <= MOST_LENGTH * height && may_be_letter(page, i, own) &&
                 share_a_pen(own, &regions->items[i]);
    }
    return count;
}

/* With a letter right beside it, or two nearby. */
static bool is_in_word(const struct page *page, const struct region *own)
{
    for (int upright = 0; upright < 2; upright++) {
        int near = letters_in_line(page, own, upright, WORD_GAP);
        if (near > 1 || (near == 1 && letters_in_line(page, own, upright, LETTER_GAP) > 0))
            return true;
    }
    return false;
}

static const struct region *around(const struct page *page, const struct mark *mark)
{
    return &page->regions->items[page->regions->items[mark->region].outer];
}

bool print_could_hold(const struct page *page, const struct mark *mark)
{
    return region_breadth(around(page, mark)) <= LETTER_PER_EYE * 2 * mark->disc.radius;
}

bool print_is_in_word(const struct page *page, const struct mark *mark)
{
    return print_could_hold(page, mark) && is_in_word(page, around(page, mark));
}

struct spots print_find(const struct page *page)
{
    struct spots letters = {0};

    for (size_t i = 0; i < page->regions->count; i++) {
        const struct region *region = &page->regions->items[i];
        if (region_breadth(region) >= SMALLEST_LETTER_MM * page->pixels_per_mm &&
            region_extent(region) <= STEM_SLIMNESS * region_breadth(region) &&
            is_of_strokes(page, i)) {
            bool in_word = is_in_word(page, region);
            if (in_word || region_extent(region) <= USUAL_LETTER_MM * page->pixels_per_mm)
                spots_add(&letters,
                          (struct spot){region_middle(region), region_extent(region) / 2.0,
                                        .confidence = in_word});
        }
    }
    spots_sort(&letters);
    return letters;
}

bool print_covers(const struct spots *letters, const struct spot *spot)
{
    struct near near = spots_near(letters, spot->centre, LETTER_PER_EYE * spot->radius);

    for (int i = 0; i < near.count; i++)
        if (near.items[i]->radius <= LETTER_PER_EYE * spot->radius &&
            (spot_is_sure(near.items[i]) ||
             spot_distance(near.items[i], spot) > 1 + OFF_CENTRE * 2 * spot->radius) &&
            spot_distance(near.items[i], spot) + spot->radius * (1 - OVERHANG) <=
                near.items[i]->radius)
            return true;
    return false;
}

static int count_sure_near(const struct spots *spots, const struct spot *own, double reach)
{
    struct near near = spots_near(spots, own->centre, reach);
    int count = 0;

    for (int i = 0; i < near.count; i++)
        count += spot_is_sure(near.items[i]);
    return count;
}

/* It is no mounting hole. Letters stand beside it, and far outnumber the holes around it, which are
 * few of all. */
static bool is_amid_print(const struct spots *letters, const struct spots *holes,
                          const struct spot *hole, double pixels_per_mm)
{
    double reach = STRAY_REACH_MM * pixels_per_mm;

    if (2 * hole->radius >= MOUNTING_MM * pixels_per_mm ||
        count_sure_near(letters, hole, USUAL_LETTER_MM * pixels_per_mm) == 0)
        return false;
    int least = LETTERS_PER_STRAY * count_sure_near(holes, hole, reach);
    return count_sure_near(letters, hole, reach) > least && (size_t)least < holes->count;
}

void print_doubt_strays(const struct spots *letters, struct spots *spots, double pixels_per_mm)
{
    struct point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    struct spots holes = {0};

    for (size_t i = 0; i < spots->count; i++)
        if (spot_is_sure(&spots->items[i]))
            spots_add(&holes, spots->items[i]);
    for (size_t i = 0; i < holes.count; i++) {
        struct point at = holes.items[i].centre;
        if (is_amid_print(letters, &holes, &holes.items[i], pixels_per_mm))
            continue;
        low = (struct point){fmin(low.x, at.x), fmin(low.y, at.y)};
        high = (struct point){fmax(high.x, at.x), fmax(high.y, at.y)};
    }
    for (size_t i = 0; i < spots->count && low.x <= high.x; i++) {
        struct point at = spots->items[i].centre;
        double beyond = fmax(fmax(low.x - at.x, at.x - high.x), fmax(low.y - at.y, at.y - high.y));
        if (spot_is_sure(&spots->items[i]) && beyond > STRAY_REACH_MM * pixels_per_mm)
            spots->items[i].confidence = STRAY;
    }
    free(holes.items);
}

/* Round, square or oblong about its hole, with no trace. */
static bool is_plain_pad(const struct region *outer, const struct disc *disc)
{
    double off = hypot((outer->left + outer->right) / 2.0 - disc->centre.x,
                       (outer->top + outer->bottom) / 2.0 - disc->centre.y);

    return off <= 1 + OFF_CENTRE * 2 * disc->radius;
}

bool print_may_be_letter(const struct page *page, const struct mark *mark)
{
    const struct region *outer = around(page, mark);

    return region_extent(outer) <= TALLEST_LETTER_MM * page->pixels_per_mm &&
           !is_plain_pad(outer, &mark->disc);
}

bool print_is_bowl(const struct page *page, const struct mark *mark)
{
    return mark->disc.rim < THIN_RIM * 2 * mark->disc.radius &&
           region_extent(around(page, mark)) <=
               LETTER_PER_BOWL * 2 * (mark->disc.radius + mark->disc.rim);
}

/* A pad may well have a label beside it. The more a mark is like a pad, the more it takes. */
bool print_is_counter(const struct page *page, const struct mark *mark)
{
    int index = page->regions->items[mark->region].outer;
    const struct region *outer = &page->regions->items[index];
    double diameter = 2 * mark->disc.radius;
    bool plain = is_plain_pad(outer, &mark->disc), thin = mark->disc.rim < THIN_RIM * diameter;
    int evidence = !plain ? 2 : thin ? 3 : 5; /* letters near it; an adjacent one counts twice */

    if (!thin && mark->disc.rough <= TRUE_CIRCLE * diameter)
        return false;
    if (page->marks_in[index] > MOST_COUNTERS || diameter > WIDEST_COUNTER_MM * page->pixels_per_mm)
        return false;
    if (mark->packing != PACKING_LOOSE && !plain &&
        region_extent(outer) <= USUAL_LETTER_MM * page->pixels_per_mm)
        return true; /* a B or an 8 */
    for (int upright = 0; upright < 2; upright++) {
        struct span span = span_of(outer, upright);
        if (span.high - span.low > LETTER_PER_BOWL * (diameter + 2 * mark->disc.rim))
            continue;
        int near = letters_in_line(page, outer, upright, WORD_REACH);
        int next = near > 0 ? letters_in_line(page, outer, upright, LETTER_GAP) : 0;
        bool large = span.high - span.low > USUAL_LETTER_MM * page->pixels_per_mm;
        if (near + next >= evidence + large && (next > 0 || !(plain || large)))
            return true;
    }
    return false;
}

/* A stop stands on the letter's line, and the dot of an i just above its stem. */
static bool punctuates(const struct page *page, const struct region *dot, size_t index,
                       bool upright)
{
    const struct region *letter = &page->regions->items[index];
    int along = gap_along(span_of(dot, upright), span_of(letter, upright));
    int across = gap_along(span_of(dot, !upright), span_of(letter, !upright));
    int size = region_extent(dot);

    return ((across < 0 && along <= STOP_GAP * size) ||
            (along < 0 && across <= TITTLE_GAP * size)) &&
           region_extent(letter) >= LETTER_PER_STOP * size && may_be_letter(page, index, dot) &&
           letters_in_line(page, letter, upright, WORD_REACH) > 0;
}

bool print_is_punctuation(const struct page *page, const struct mark *mark)
{
    const struct regions *regions = page->regions;
    const struct region *own = &regions->items[mark->region];
    double gap = STOP_GAP * 2 * mark->disc.radius,
           tallest = TALLEST_LETTER_MM * page->pixels_per_mm;

    int reach = (int)(STOP_GAP * region_extent(own));
    int outer = around(page, mark)->outer;
    const struct region *nought = outer != NO_REGION ? &regions->items[outer] : NULL; /* dotted */

    if (nought && region_breadth(nought) < NOUGHT_WIDTH * region_extent(nought) &&
        is_in_word(page, nought))
        return true;
    for (size_t i = regions_first_below(regions, own->top - gap - tallest);
         i < regions->count && regions->items[i].top <= own->bottom + gap; i++)
        if (regions->items[i].left <= own->right + reach &&
            regions->items[i].right >= own->left - reach &&
            (punctuates(page, own, i, false) || punctuates(page, own, i, true)))
            return true;
    return false;
}
