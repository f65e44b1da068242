/* A pad's middle is a peak of the depth in the ink. Each peak is tried against the outlines of
 * pads. */
#include "geometry/holefind/pads.h"

#include <math.h>

#include "base/mem.h"
#include "geometry/holefind/outline.h"
#include "geometry/holefind/print.h"

#define STRAIGHT 3 /* the depth that a cell adds, */
#define DIAGONAL 4 /* and one across a corner */
#define NARROWEST_MM 0.45
#define NARROWEST_SCANNED_MM 0.55 /* noise makes smaller blots */
#define BLOT_MM 0.6
#define WIDEST_MM 9.0
#define PEAK_SLACK 1 /* of depth: so much lower, a cell is still on the peak */
#define MOST_PEAK_CELLS 1024
#define MOST_LENGTH 2.2  /* of an oblong's straight side, in widths */
#define SURE_SHARE 0.45  /* of the outline that is seen */
#define CLEAR_SHARE 0.65 /* with less, a rounded box or a scrap of a pour may fit as well */
#define WIDEST_GAP (OUTLINE_POINTS * 3 / 8) /* in the outline, as a trace makes one */
#define NARROW_GAP (OUTLINE_POINTS / 5)     /* it cannot hide where an oblong ends */
#define WIDEST_END_GAP (OUTLINE_POINTS * 5 / 8)
#define NARROWEST_END_MM 0.9
#define END_SHARE 0.2    /* of the depth */
#define PIN_REACH_MM 5.2 /* from a square pad to the next pin of its part */
#define SIZE_SLACK 0.15  /* of the radius, between pads of a kind */
#define MOST_KINDS 256
#define WIRED_WIDTH 0.6 /* of the usual pad's: a corner of a thermal relief is like a small one */
#define FIRST_PIN 0.6   /* confidences */
#define LONE_SQUARE 0.3
#define LONE_SHAPE 0.45

struct search {
    struct ink ink;
    int cell; /* in pixels */
    struct raster depths, visited;
    struct outline *found; /* in the order of their y */
    size_t count, capacity;
};

static void deepen(uint8_t *row, const uint8_t *before, int width, int way)
{
    for (int x = way > 0 ? 1 : width - 2; x > 0 && x < width - 1; x += way) {
        if (row[x] == 0)
            continue;
        int depth = MIN_OF(MIN_OF(row[x - way], before[x]) + STRAIGHT,
                           MIN_OF(before[x - 1], before[x + 1]) + DIAGONAL);
        row[x] = (uint8_t)MIN_OF(row[x], depth);
    }
}

static void map_depths(struct search *search)
{
    const struct raster *picture = search->ink.scene->picture;
    struct raster *depths = &search->depths;
    int cell = search->cell;

    raster_create(depths, picture->width / cell + 1, picture->height / cell + 1);
    raster_create(&search->visited, depths->width, depths->height);
    for (int y = 1; y < depths->height - 1; y++) {
        const uint8_t *pixels = raster_row(picture, y * cell);
        uint8_t *row = raster_row(depths, y);
        for (int x = 1; x < depths->width - 1; x++)
            row[x] = (pixels[x * cell] < thresholds_at(&search->ink.scene->thresholds, x * cell,
                                                       y * cell)) == search->ink.dark
                         ? UINT8_MAX
                         : 0;
        deepen(row, raster_row(depths, y - 1), depths->width, 1);
    }
    for (int y = depths->height - 2; y > 0; y--)
        deepen(raster_row(depths, y), raster_row(depths, y + 1), depths->width, -1);
}

struct cell {
    int x, y;
};

/* The cells about as deep as the first. A peak leads to no deeper one, nor on along a trace. */
static int gather_peak(struct search *search, struct cell cells[MOST_PEAK_CELLS], bool *is_peak)
{
    int depth = raster_row(&search->depths, cells[0].y)[cells[0].x], count = 1;

    *is_peak = true;
    raster_row(&search->visited, cells[0].y)[cells[0].x] = (uint8_t)depth;
    for (int next = 0; next < count; next++) {
        for (int i = 0; i < 9; i++) {
            struct cell at = {cells[next].x + i % 3 - 1, cells[next].y + i / 3 - 1};
            int there = raster_row(&search->depths, at.y)[at.x];
            uint8_t *visited = raster_row(&search->visited, at.y) + at.x;
            *is_peak &= there <= depth && count < MOST_PEAK_CELLS;
            if (there > depth || there < depth - PEAK_SLACK || *visited == depth ||
                count == MOST_PEAK_CELLS)
                continue;
            *visited = (uint8_t)depth;
            cells[count++] = at;
        }
    }
    return count;
}

static struct outline outline_of(const struct search *search, const struct cell *cells, int count)
{
    struct point mean = {0, 0};
    double xx = 0, xy = 0, yy = 0, low = 0, high = 0;

    for (int i = 0; i < count; i++)
        mean = (struct point){mean.x + (double)cells[i].x / count,
                              mean.y + (double)cells[i].y / count};
    for (int i = 0; i < count; i++) {
        double x = cells[i].x - mean.x, y = cells[i].y - mean.y;
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    double angle = atan2(2 * xy, xx - yy) / 2;
    struct point axis = {cos(angle), sin(angle)};
    for (int i = 0; i < count; i++) {
        double along = (cells[i].x - mean.x) * axis.x + (cells[i].y - mean.y) * axis.y;
        low = fmin(low, along);
        high = fmax(high, along);
    }
    double depth = (double)raster_row(&search->depths, cells[0].y)[cells[0].x] / STRAIGHT;
    return (struct outline){{mean.x * search->cell + 0.5, mean.y * search->cell + 0.5},
                            axis,
                            (high - low) / 2 * search->cell,
                            .radius = (depth - 0.25) * search->cell};
}

static bool is_closed(const struct outline *pad)
{
    return pad->seen >= SURE_SHARE && pad->gap <= WIDEST_GAP;
}

static void keep(struct search *search, struct outline pad)
{
    if (pad.seen < OUTLINE_FAINT || pad.gap > WIDEST_END_GAP)
        return;
    search->found = mem_grow(search->found, &search->capacity, search->count + 1, sizeof pad);
    search->found[search->count++] = pad;
}

/* Whether there is hardly any ink one radius away, on more than half a turn, as in a round end. */
static bool is_end(const struct raster *depths, struct cell at)
{
    static const struct cell ways[] = {{5, 0},  {4, 3},   {3, 4},   {0, 5},  {-3, 4}, {-4, 3},
                                       {-5, 0}, {-4, -3}, {-3, -4}, {0, -5}, {3, -4}, {4, -3}};
    int depth = raster_row(depths, at.y)[at.x], count = (int)COUNT_OF(ways), run = 0;

    for (int i = 0; i < 2 * count && 2 * run <= count; i++) {
        int x = at.x + ways[i % count].x * depth / (5 * STRAIGHT);
        int y = at.y + ways[i % count].y * depth / (5 * STRAIGHT);
        int there =
            raster_row(depths, CLAMP(y, 0, depths->height - 1))[CLAMP(x, 0, depths->width - 1)];
        run = there <= STRAIGHT + END_SHARE * depth ? run + 1 : 0;
    }
    return 2 * run > count;
}

/* A trace that is as wide as its pad hides all of it but a round end. */
static void try_ends(struct search *search, const struct cell *cells, int count)
{
    for (int i = 0; i < count; i++) {
        struct outline end = outline_of(search, &cells[i], 1);
        if (2 * end.radius < NARROWEST_END_MM * search->ink.scene->pixels_per_mm)
            return;
        if (!is_end(&search->depths, cells[i]))
            continue;
        end = outline_fit(&search->ink, end);
        end.gap = MAX_OF(end.gap, OUTLINE_POINTS / 2); /* it may be one end of an oblong */
        keep(search, end);
    }
}

static void try_peak(struct search *search, int x, int y)
{
    struct cell cells[MOST_PEAK_CELLS];
    bool is_peak;

    cells[0] = (struct cell){x, y};
    int count = gather_peak(search, cells, &is_peak);
    struct outline peak = outline_of(search, cells, count);
    if (is_peak && peak.half <= MOST_LENGTH * peak.radius)
        keep(search, outline_best(&search->ink, peak));
    else
        try_ends(search, cells, count);
}

static bool is_highest(const struct raster *depths, int x, int y)
{
    for (int i = 0; i < 9; i++)
        if (raster_row(depths, y + i / 3 - 1)[x + i % 3 - 1] > raster_row(depths, y)[x])
            return false;
    return true;
}

static bool share_a_size(const struct outline *a, const struct outline *b)
{
    return fabs(a->radius - b->radius) <= SIZE_SLACK * a->radius &&
           fabs(a->radius + a->half - b->radius - b->half) <= SIZE_SLACK * (a->radius + a->half);
}

/* The sizes of the round and oblong pads that are clearly seen. */
struct kinds {
    struct outline items[MOST_KINDS];
    size_t count;
};

static bool is_of_a_kind(const struct kinds *kinds, const struct outline *pad)
{
    for (size_t i = 0; i < kinds->count; i++)
        if (share_a_size(&kinds->items[i], pad))
            return true;
    return false;
}

static bool is_clear(const struct outline *pad)
{
    return pad->sides != 4 && is_closed(pad) && pad->seen >= CLEAR_SHARE;
}

/* Round or oblong; and if much of it is hidden, then of a size that clear ones have. */
static bool is_pin(const struct kinds *kinds, const struct outline *pad)
{
    return is_clear(pad) ||
           (pad->sides != 4 && is_closed(pad) && (kinds->count == 0 || is_of_a_kind(kinds, pad)));
}

/* The eye of a letter that is left bare in a pour is like a pad with no trace. Where strokes meet,
 * they are like a small one. */
static bool is_print(const struct search *search, const struct spots *letters,
                     const struct outline *pad)
{
    return print_covers(letters, &(struct spot){pad->centre, .radius = pad->radius}) &&
           (2 * pad->radius < BLOT_MM * search->ink.scene->pixels_per_mm ||
            !outline_has_trace(&search->ink, pad));
}

/* A square pad marks the first pin of a part, or else is for surface mounting. */
static bool is_first_pin(const struct search *search, const struct kinds *kinds, size_t index)
{
    const struct outline *square = &search->found[index];
    double reach = PIN_REACH_MM * search->ink.scene->pixels_per_mm;

    while (index > 0 && search->found[index - 1].centre.y >= square->centre.y - reach)
        index--;
    for (; index < search->count && search->found[index].centre.y <= square->centre.y + reach;
         index++) {
        const struct outline *pin = &search->found[index];
        if (share_a_size(square, pin) &&
            hypot(pin->centre.x - square->centre.x, pin->centre.y - square->centre.y) <= reach &&
            is_pin(kinds, pin))
            return true;
    }
    return false;
}

/* One that traces or spokes hide in part is worth a look only if it is as wide as a pin's pad. */
static double judge_square(const struct search *search, const struct kinds *kinds, size_t index)
{
    const struct outline *pad = &search->found[index];

    if (is_closed(pad) && outline_has_corners(&search->ink, pad))
        return is_first_pin(search, kinds, index) ? FIRST_PIN : LONE_SQUARE;
    return is_of_a_kind(kinds, pad) &&
                   2 * pad->radius >= NARROWEST_END_MM * search->ink.scene->pixels_per_mm
               ? LONE_SQUARE * pad->seen
               : 0;
}

/* A trace that joins a pad from the side draws the peak away, so the board's shapes are tried. */
static void try_kinds(const struct search *search, const struct kinds *kinds, struct outline *pad)
{
    struct outline first = *pad;

    for (size_t i = 0; i < kinds->count && pad->seen < OUTLINE_WHOLE; i++) {
        struct outline kind = kinds->items[i];
        if (fabs(kind.radius - first.radius) > SIZE_SLACK * kind.radius)
            continue;
        for (int k = 0; k < (kind.half > 0 ? 6 : 1); k++) {
            double slide = (k % 3 - 1) * kind.half;
            struct outline guess = kind;
            guess.axis = k < 3 ? kind.axis : (struct point){-kind.axis.y, kind.axis.x};
            guess.centre = (struct point){first.centre.x + slide * guess.axis.x,
                                          first.centre.y + slide * guess.axis.y};
            guess = outline_fit(&search->ink, guess);
            if (guess.seen > pad->seen + OUTLINE_BETTER && guess.gap <= NARROW_GAP &&
                share_a_size(&kind, &guess))
                *pad = guess;
        }
    }
}

static int compare_heights(const void *left, const void *right)
{
    const struct outline *a = left, *b = right;

    return (a->centre.y > b->centre.y) - (a->centre.y < b->centre.y);
}

static struct pads judge(struct search *search, const struct spots *letters)
{
    struct kinds kinds = {0};
    struct pads pads = {0};
    struct spots wired = {0};

    for (size_t i = 0; i < search->count && kinds.count < MOST_KINDS; i++) {
        const struct outline *pad = &search->found[i];
        if (is_clear(pad) && !is_of_a_kind(&kinds, pad) && !is_print(search, letters, pad))
            kinds.items[kinds.count++] = *pad;
    }
    for (size_t i = 0; i < search->count; i++)
        try_kinds(search, &kinds, &search->found[i]);
    if (search->count > 0)
        qsort(search->found, search->count, sizeof *search->found, compare_heights);
    for (size_t i = 0; i < search->count; i++) {
        const struct outline *pad = &search->found[i];
        struct spot spot = {pad->centre, pad->radius,
                            is_closed(pad) ? LONE_SHAPE : LONE_SHAPE * pad->seen, .kind = SPOT_PAD};
        if (pad->sides == 4) {
            spot.confidence = judge_square(search, &kinds, i);
            pads.first_pins += spot_is_sure(&spot);
        } else if (is_print(search, letters, pad) &&
                   !(is_clear(pad) && is_of_a_kind(&kinds, pad))) {
            spot.confidence = LONE_SQUARE;
            spot.refuted = true;
        } else if (is_pin(&kinds, pad)) {
            spot.confidence = 0.3 + 0.6 * pad->seen;
            pads.lettered += is_print(search, letters, pad);
            if (is_clear(pad) && !is_print(search, letters, pad) &&
                outline_has_trace(&search->ink, pad))
                spots_add(&wired, spot);
        }
        spots_add(&pads.spots, spot);
    }
    spots_prune(&pads.spots);
    spots_thin(&pads.spots);
    double usual = spots_usual_radius(&pads.spots, SPOT_PAD);
    for (size_t i = 0; i < wired.count; i++)
        pads.wired += wired.items[i].radius >= WIRED_WIDTH * usual;
    free(wired.items);
    return pads;
}

struct pads pads_find(const struct scene *scene, bool dark, double least_mm,
                      const struct spots *letters)
{
    struct search search = {{scene, dark}, .cell = outline_cell(scene)};
    double depth_per_mm = scene->pixels_per_mm / search.cell * STRAIGHT / 2; /* of width */
    double narrowest = scene->shades > 0 ? NARROWEST_MM : NARROWEST_SCANNED_MM;
    int least = MAX_OF((int)(fmax(narrowest, least_mm) * depth_per_mm), DIAGONAL + PEAK_SLACK);
    int most = MIN_OF((int)(WIDEST_MM * depth_per_mm), UINT8_MAX - 1);

    map_depths(&search);
    for (int y = 1; y < search.depths.height - 1 && !meter_cancelled(scene->meter); y++) {
        const uint8_t *row = raster_row(&search.depths, y), *seen = raster_row(&search.visited, y);
        for (int x = 1; x < search.depths.width - 1; x++)
            if (row[x] >= least && row[x] <= most && !seen[x] && is_highest(&search.depths, x, y))
                try_peak(&search, x, y);
    }
    struct pads pads = judge(&search, letters);
    free(search.found);
    raster_free(&search.depths);
    raster_free(&search.visited);
    return pads;
}
