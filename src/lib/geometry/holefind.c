#include "geometry/holefind.h"

#include <math.h>

#include "base/mem.h"
#include "base/units.h"
#include "geometry/holefind/pitch.h"
#include "geometry/holefind/reading.h"

#define WORKING_DPI 450 /* a picture of twice this or more is shrunk */
#define COARSE_DPI 400
#define SQUARE_ENOUGH 1.0001
#define COARSE_GRAIN 40  /* the picture is smoothed again above this many grey levels of noise, */
#define GRAIN_SHARE 0.16 /* or this share of its contrast */
#define DRAWING_GRAIN 2  /* grey levels: with more, the picture is a scan */
#define MOST_SMOOTHINGS 4
#define LEAST_TINT 15 /* levels of contrast: with fewer, the picture is grey */
#define TINT_PER_GREY 2

#define SIZE_GAP_MM 0.03 /* between the measurements of two bits */
#define SIZE_SPAN_MM 0.09
#define SIZE_STEPS_PER_MM 20

/* How the working picture's pixels map to the original's mm. */
struct scale {
    double across, down; /* pixels in a mm */
    double height_mm;
};

static void rescale(struct raster *plane, double across, double down)
{
    struct raster scaled = raster_scaled(plane, across, down);

    raster_free(plane);
    *plane = scaled;
}

/* Brings the planes to square pixels, and no more of them than are of use. */
static struct scale normalise(struct raster *picture, struct raster *tint,
                              struct holefind_request request)
{
    double across = request.dpi_across, down = request.dpi_down, finer = fmax(across, down);
    double dpi = finer / fmax(floor(finer / WORKING_DPI), 1), height = picture->height;

    if (finer > fmin(across, down) * SQUARE_ENOUGH || dpi < finer) {
        rescale(picture, dpi / across, dpi / down);
        if (tint)
            rescale(tint, dpi / across, dpi / down);
        across = down = dpi;
    }
    return (struct scale){across / MM_PER_INCH, down / MM_PER_INCH,
                          height / request.dpi_down * MM_PER_INCH};
}

/* A coarse picture has no sharpness to spare, and is smoothed only if it is noisy. */
static struct thresholds smooth_and_threshold(struct raster *picture, struct scale scale)
{
    for (int round = scale.across * MM_PER_INCH < COARSE_DPI ? 0 : 1;; round++) {
        if (round > 0)
            raster_smooth(picture);
        raster_pad(picture);
        struct thresholds thresholds = thresholds_find(picture);
        if (thresholds.grain <= MIN_OF(COARSE_GRAIN, thresholds.contrast * GRAIN_SHARE) ||
            round == MOST_SMOOTHINGS)
            return thresholds;
        free(thresholds.levels);
    }
}

static double to_micron(double mm)
{
    return round(mm * 1000) / 1000;
}

static int compare_sizes(const void *left, const void *right)
{
    const struct hole *a = left, *b = right;

    return (a->diameter > b->diameter) - (a->diameter < b->diameter);
}

static int compare_positions(const void *left, const void *right)
{
    const struct hole *a = left, *b = right;

    return a->y != b->y ? (a->y > b->y) - (a->y < b->y) : (a->x > b->x) - (a->x < b->x);
}

static int compare_confidences(const void *left, const void *right)
{
    const struct candidate *a = left, *b = right;

    return a->confidence != b->confidence ? (a->confidence < b->confidence ? 1 : -1)
                                          : compare_positions(a, b);
}

/* Each size means a change of bit, so measurements that lie together become one. */
static void group_sizes(struct candidate *items, size_t count)
{
    qsort(items, count, sizeof *items, compare_sizes);
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count; end++)
            if (items[end].hole.diameter - items[end - 1].hole.diameter > SIZE_GAP_MM ||
                items[end].hole.diameter - items[first].hole.diameter > SIZE_SPAN_MM)
                break;
        double size =
            round(items[(first + end) / 2].hole.diameter * SIZE_STEPS_PER_MM) / SIZE_STEPS_PER_MM;
        for (size_t i = first; i < end; i++)
            items[i].hole.diameter = size;
    }
}

/* Adds either the holes or the doubtful. */
static void collect(const struct spots *spots, bool sure, struct scale scale,
                    struct findings *findings)
{
    size_t first = findings->count;

    for (size_t i = 0; i < spots->count; i++) {
        const struct spot *spot = &spots->items[i];
        struct hole hole = {to_micron(spot->centre.x / scale.across),
                            to_micron(scale.height_mm - spot->centre.y / scale.down),
                            2 * spot->radius / scale.across};
        if (spot_is_sure(spot) == sure)
            findings_add(findings, (struct candidate){hole, spot->confidence});
    }
    if (findings->count == first)
        return;
    group_sizes(findings->items + first, findings->count - first);
    qsort(findings->items + first, findings->count - first, sizeof *findings->items,
          sure ? compare_positions : compare_confidences);
}

static struct holefind_result sum_up(const struct choice *choice, double pixels_per_mm)
{
    const struct spots *spots = &choice->spots;

    return (struct holefind_result){.ink = choice->ink,
                                    .rings = spots_count_kind(spots, SPOT_RING),
                                    .dots = spots_count_kind(spots, SPOT_DOT),
                                    .solid_pads = spots_count_kind(spots, SPOT_PAD),
                                    .drilled = spots_count_kind(spots, SPOT_DRILLED),
                                    .others = choice->others,
                                    .pitch_mm = pitch_measure(spots, pixels_per_mm)};
}

static struct scene scene_of(struct raster *picture, struct scale scale, struct meter *meter)
{
    struct thresholds thresholds = smooth_and_threshold(picture, scale);

    return (struct scene){picture, scale.across, thresholds, meter,
                          thresholds.grain <= DRAWING_GRAIN ? thresholds_shades(picture) : 0};
}

bool holefind(struct raster *picture, struct raster *tint, struct holefind_request request,
              struct findings *findings, struct holefind_result *result)
{
    struct scale scale = normalise(picture, tint, request);
    struct survey *survey = survey_start(picture, tint, scale.across, request.meter);
    struct scene scene = scene_of(picture, scale, request.meter), tinted = {0};
    struct choice choice = {0};

    if (meter_report(request.meter, 0.6) && tint)
        tinted = scene_of(tint, scale, request.meter);
    bool has_tint = tinted.thresholds.contrast >= LEAST_TINT + 2 * tinted.thresholds.grain;

    /* Copper can be as bright as its laminate, and is then told by its tint. */
    bool by_tint =
        has_tint && tinted.thresholds.contrast > TINT_PER_GREY * scene.thresholds.contrast;
    if (by_tint) {
        picture = tint;
        free(survey_finish(survey).items);
        survey = survey_start(picture, NULL, scale.across, request.meter);
    }
    bool ok = reading_make(by_tint ? &tinted : &scene, has_tint && !by_tint ? &tinted : NULL,
                           survey, request, &choice) &&
              meter_report(request.meter, 1);

    if (ok) {
        *result = sum_up(&choice, scale.across);
        collect(&choice.spots, true, scale, findings);
        findings->sure = findings->count;
        collect(&choice.spots, false, scale, findings);
        findings->backdrop =
            backdrop_of(picture, (struct box){{0, scale.height_mm - picture->height / scale.down},
                                              {picture->width / scale.across, scale.height_mm}});
    }
    free(choice.spots.items);
    free(scene.thresholds.levels);
    free(tinted.thresholds.levels);
    return ok;
}
