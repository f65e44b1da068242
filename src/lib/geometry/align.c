#include "geometry/align.h"

#include <math.h>

#include "base/lengths.h"

#define SAME_POINT_MM 0.001
#define LEAST_DISTANCE_MM 2.0 /* closer marks turn a slip of the eye into degrees */
#define LEAST_BREADTH 0.05    /* of the marks across their line, to their spread along it */
#define MOST_RESIDUAL_MM 0.25
#define MOST_SCALE_ERROR 0.05 /* printers, film and belts stay well within this */
#define MOST_SKEW_DEG 3.0
#define DEGREES (180 / M_PI)

/* Sums of products about the marks' centres: of the list with itself, and with the table. */
struct moments {
    struct mark centre;
    double xx, xy, yy;
    struct point with_x, with_y;
};

bool placement_is_set(const struct placement *placement)
{
    return placement->mirrored || placement->cornered || placement->mark_count;
}

struct point transform_point(const struct transform *transform, struct point point)
{
    return (struct point){
        transform->offset.x + point.x * transform->x_unit.x + point.y * transform->y_unit.x,
        transform->offset.y + point.x * transform->x_unit.y + point.y * transform->y_unit.y};
}

struct transform transform_after(const struct transform *second, const struct transform *first)
{
    struct transform turn = {second->x_unit, second->y_unit, {0, 0}};

    return (struct transform){transform_point(&turn, first->x_unit),
                              transform_point(&turn, first->y_unit),
                              transform_point(second, first->offset)};
}

struct box transform_box(const struct transform *transform, struct box listed)
{
    struct point first = transform_point(transform, listed.low);
    struct box box = {first, first};

    box = box_include(box, transform_point(transform, listed.high));
    box = box_include(box, transform_point(transform, (struct point){listed.low.x, listed.high.y}));
    return box_include(box,
                       transform_point(transform, (struct point){listed.high.x, listed.low.y}));
}

static struct point plus(struct point a, double times, struct point b)
{
    return (struct point){a.x + times * b.x, a.y + times * b.y};
}

struct point transform_back(const struct transform *transform, struct point point)
{
    struct point x = transform->x_unit, y = transform->y_unit;
    struct point from = plus(point, -1, transform->offset);
    double area = x.x * y.y - x.y * y.x;

    return (struct point){(from.x * y.y - from.y * y.x) / area,
                          (x.x * from.y - x.y * from.x) / area};
}

static struct point facing(const struct placement *placement, struct point listed)
{
    return (struct point){placement->mirrored ? -listed.x : listed.x, listed.y};
}

static struct moments take_moments(const struct placement *placement)
{
    struct moments sums = {0};
    double share = 1 / (double)placement->mark_count;

    for (size_t i = 0; i < placement->mark_count; i++) {
        const struct mark *mark = &placement->marks[i];
        sums.centre.listed = plus(sums.centre.listed, share, facing(placement, mark->listed));
        sums.centre.table = plus(sums.centre.table, share, mark->table);
    }
    for (size_t i = 0; i < placement->mark_count; i++) {
        const struct mark *mark = &placement->marks[i];
        struct point listed = plus(facing(placement, mark->listed), -1, sums.centre.listed);
        struct point table = plus(mark->table, -1, sums.centre.table);
        sums.xx += listed.x * listed.x;
        sums.xy += listed.x * listed.y;
        sums.yy += listed.y * listed.y;
        sums.with_x = plus(sums.with_x, listed.x, table);
        sums.with_y = plus(sums.with_y, listed.y, table);
    }
    return sums;
}

static bool check_distances(const struct placement *placement, struct error *error)
{
    for (size_t later = 1; later < placement->mark_count; later++) {
        for (size_t earlier = 0; earlier < later; earlier++) {
            const struct mark *a = &placement->marks[earlier], *b = &placement->marks[later];
            double listed = point_distance(a->listed, b->listed),
                   table = point_distance(a->table, b->table);
            if (!(listed >= LEAST_DISTANCE_MM))
                return error_set(error, "two marks are only %s apart: take holes far apart",
                                 SHOWN("%.3f mm", listed));
            if (!(fabs(table - listed) <= MOST_SCALE_ERROR * listed + MOST_RESIDUAL_MM))
                return error_set(error,
                                 "two marks are %s apart in the list, but %s on the "
                                 "table: check the holes, the file's units and the machine's scale",
                                 SHOWN("%.3f mm", listed), SHOWN("%.3f mm", table));
        }
    }
    return true;
}

static void fit_rotation(const struct moments *sums, struct transform *transform)
{
    double angle = atan2(sums->with_x.y - sums->with_y.x, sums->with_x.x + sums->with_y.y);

    transform->x_unit = (struct point){cos(angle), sin(angle)};
    transform->y_unit = (struct point){-sin(angle), cos(angle)};
}

static bool fit_freely(const struct moments *sums, struct transform *transform, struct error *error)
{
    double determinant = sums->xx * sums->yy - sums->xy * sums->xy;
    struct point zero = {0};

    if (!(sqrt(fmax(determinant, 0)) > LEAST_BREADTH * (sums->xx + sums->yy)))
        return error_set(error, "the marks are nearly on one line: take a hole well to its side");
    transform->x_unit = plus(plus(zero, sums->yy / determinant, sums->with_x),
                             -sums->xy / determinant, sums->with_y);
    transform->y_unit = plus(plus(zero, sums->xx / determinant, sums->with_y),
                             -sums->xy / determinant, sums->with_x);
    return true;
}

static bool measure_shape(struct fit *fit, struct error *error)
{
    struct point x = fit->transform.x_unit, y = fit->transform.y_unit;
    double cross = x.x * y.y - x.y * y.x;

    fit->scale_x = hypot(x.x, x.y);
    fit->scale_y = hypot(y.x, y.y);
    fit->rotation_deg = atan2(x.y, x.x) * DEGREES;
    fit->skew_deg = atan2(x.x * y.x + x.y * y.y, cross) * DEGREES;
    if (cross < 0)
        return error_set(error, "the marks show the board's other side: turn it over, or :mirror");
    if (!(fabs(fit->scale_x - 1) <= MOST_SCALE_ERROR && fabs(fit->scale_y - 1) <= MOST_SCALE_ERROR))
        return error_set(error, "the marks give a scale of %.3f in x and %.3f in y: one is wrong",
                         fit->scale_x, fit->scale_y);
    if (!(fabs(fit->skew_deg) <= MOST_SKEW_DEG))
        return error_set(error, "the marks give a skew of %.1f degrees: one is wrong",
                         fit->skew_deg);
    return true;
}

bool align_fit(const struct placement *placement, struct fit *fit, struct error *error)
{
    struct transform *transform = &fit->transform;

    *fit = (struct fit){0};
    if (!placement->mark_count)
        return error_set(error, "there are no marks");
    if (!check_distances(placement, error))
        return false;

    struct moments sums = take_moments(placement);
    if (placement->mark_count <= 2)
        fit_rotation(&sums, transform);
    else if (!fit_freely(&sums, transform, error))
        return false;
    if (!measure_shape(fit, error))
        return false;
    transform->offset = plus(sums.centre.table, -1, transform_point(transform, sums.centre.listed));
    if (placement->mirrored)
        transform->x_unit = (struct point){-transform->x_unit.x, -transform->x_unit.y};

    for (size_t i = 0; i < placement->mark_count; i++) {
        const struct mark *mark = &placement->marks[i];
        fit->residual_mm =
            fmax(fit->residual_mm,
                 point_distance(transform_point(transform, mark->listed), mark->table));
    }
    fit->needs_scale = placement->mark_count == 2 && fit->residual_mm > MOST_RESIDUAL_MM;
    return fit->residual_mm <= MOST_RESIDUAL_MM || fit->needs_scale ||
           error_set(error, "the marks disagree by %s is the most: one is wrong",
                     SHOWN("%.3f mm, and %.2f", fit->residual_mm, MOST_RESIDUAL_MM));
}

bool align_add_mark(struct placement *placement, struct mark mark, struct error *error)
{
    struct placement tried = *placement;
    struct fit fit;
    size_t at = 0;

    while (at < tried.mark_count &&
           point_distance(tried.marks[at].listed, mark.listed) > SAME_POINT_MM)
        at++;
    if (at == ALIGN_MOST_MARKS)
        return error_set(error, "%d marks are the most", ALIGN_MOST_MARKS);
    tried.marks[at] = mark;
    tried.mark_count += at == tried.mark_count;
    if (!align_fit(&tried, &fit, error))
        return false;
    *placement = tried;
    return true;
}

/* A mirrored list stays within its own bounds. */
static struct transform without_marks(const struct placement *placement)
{
    struct box box = placement->bounds;
    struct transform transform = {.x_unit = {placement->mirrored ? -1 : 1, 0}, .y_unit = {0, 1}};

    if (placement->cornered)
        transform.offset =
            (struct point){placement->mirrored ? box.high.x : -box.low.x, -box.low.y};
    else if (placement->mirrored)
        transform.offset.x = box.low.x + box.high.x;
    return transform;
}

bool align_transform(const struct placement *placement, struct transform *transform,
                     struct error *error)
{
    struct fit fit;

    if (!placement->mark_count) {
        *transform = without_marks(placement);
        return true;
    }
    if (!align_fit(placement, &fit, error))
        return false;
    if (fit.needs_scale)
        return error_set(error, "the two marks are each %s off: a third would fix the scale",
                         SHOWN("%.3f mm", fit.residual_mm));
    *transform = fit.transform;
    return true;
}

void align_holes(struct holes *holes, const struct transform *transform)
{
    for (size_t i = 0; i < holes->count; i++) {
        struct hole *hole = &holes->items[i];
        struct point point = transform_point(transform, (struct point){hole->x, hole->y});
        hole->x = point.x;
        hole->y = point.y;
    }
}
