#include "geometry/holefind/outline.h"

#include <math.h>

#define CELL_MM 0.08
#define ROUNDS 4
#define EDGE_SLACK_MM 0.025
#define EDGE_SLACK_SHARE 0.015 /* of the radius */
#define MOST_SKEW 0.35         /* the tangent of the angle between an edge and the outline */
#define SQUARE_TURNS 18        /* that are tried, in a quarter turn */
#define ENDS_WEIGHT 1.2 /* any trace has straight sides, so an oblong must show its ends too */
#define TAN_EIGHTH (M_SQRT2 - 1) /* of half a turn, where an octagon has a corner */
#define TRACE_MM 0.5             /* at the least, from its pad */

int outline_cell(const struct scene *scene)
{
    return MAX_OF((int)lround(CELL_MM * scene->pixels_per_mm), 1);
}

/* Above 0 in the ink. */
static double ink_at(const struct ink *ink, double x, double y, double level)
{
    return (raster_sample(ink->scene->picture, x, y) - level) * (ink->dark ? -1 : 1);
}

/* The sine of a point's angle, which is half a step more than its index. A table is quicker. */
static double sine_of(int index)
{
    static const double quarter[OUTLINE_POINTS / 4] = {0.065403, 0.195090, 0.321439, 0.442289,
                                                       0.555570, 0.659346, 0.751840, 0.831470,
                                                       0.896873, 0.946930, 0.980785, 0.997859};
    int in_half = index % (OUTLINE_POINTS / 2);
    double size = quarter[MIN_OF(in_half, OUTLINE_POINTS / 2 - 1 - in_half)];

    return index % OUTLINE_POINTS < OUTLINE_POINTS / 2 ? size : -size;
}

/* A point of the outline and the way out from it, along and across the axis. */
static void point_of(const struct outline *outline, int index, struct point *at, struct point *out)
{
    double c = sine_of(index + OUTLINE_POINTS / 4), s = sine_of(index);
    double radius = outline->radius, half = outline->half;

    if (outline->sides == 8) {
        *out = fabs(s) < TAN_EIGHTH * fabs(c) ? (struct point){copysign(1, c), 0}
               : fabs(c) < TAN_EIGHTH * fabs(s)
                   ? (struct point){0, copysign(1, s)}
                   : (struct point){copysign(M_SQRT1_2, c), copysign(M_SQRT1_2, s)};
        double reach = radius / (c * out->x + s * out->y);
        *at = (struct point){c * reach, s * reach};
    } else if (outline->sides == 4) {
        bool on_end = fabs(c) > fabs(s);
        *out = on_end ? (struct point){copysign(1, c), 0} : (struct point){0, copysign(1, s)};
        *at = on_end ? (struct point){out->x * (half + radius), s / fabs(c) * radius}
                     : (struct point){c / fabs(s) * (half + radius), out->y * radius};
    } else if (fabs(c) * radius < fabs(s) * half) {
        *out = (struct point){0, copysign(1, s)};
        *at = (struct point){c / fabs(s) * radius, out->y * radius};
    } else {
        double reach = half * fabs(c) + sqrt(radius * radius - half * s * half * s);
        *at = (struct point){c * reach, s * reach};
        *out = (struct point){(at->x - copysign(half, c)) / radius, at->y / radius};
    }
}

static struct point turned(struct point way, struct point axis)
{
    return (struct point){way.x * axis.x - way.y * axis.y, way.x * axis.y + way.y * axis.x};
}

static bool faces(const struct ink *ink, struct point at, struct point way)
{
    double out =
        ink_at(ink, at.x - way.x, at.y - way.y, 0) - ink_at(ink, at.x + way.x, at.y + way.y, 0);
    double along =
        ink_at(ink, at.x - way.y, at.y + way.x, 0) - ink_at(ink, at.x + way.y, at.y - way.x, 0);

    return fabs(along) <= MOST_SKEW * out;
}

/* How far outside of the point the ink ends; NAN if that is not within `reach`. */
static double edge_from(const struct ink *ink, const struct outline *outline, struct point at,
                        struct point out, double reach)
{
    struct point from = turned(at, outline->axis), way = turned(out, outline->axis);
    double x = outline->centre.x + from.x, y = outline->centre.y + from.y, before = -1;
    double level =
        thresholds_at(&ink->scene->thresholds, (int)outline->centre.x, (int)outline->centre.y);

    for (int step = -(int)ceil(reach); step <= ceil(reach); step++) {
        double now = ink_at(ink, x + way.x * step, y + way.y * step, level);
        if (now <= 0) {
            double edge = before > 0 ? step + now / (before - now) : INFINITY;
            struct point on = {x + way.x * edge, y + way.y * edge};
            return fabs(edge) <= reach && faces(ink, on, way) ? edge : NAN;
        }
        before = now;
    }
    return NAN;
}

/* Moves and sizes the outline to the edges within `reach`, one quantity after another. */
static void fit_once(const struct ink *ink, struct outline *outline, double reach)
{
    enum { ALONG, ACROSS, RADIUS, HALF, QUANTITIES };
    double errors[OUTLINE_POINTS], effects[OUTLINE_POINTS][QUANTITIES], changes[QUANTITIES] = {0};
    int count = 0, gap = 0, first_gap = 0, ends = 0, seen_ends = 0;

    outline->gap = 0;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        struct point at, out;
        point_of(outline, i, &at, &out);
        errors[count] = edge_from(ink, outline, at, out, reach);
        gap = isnan(errors[count]) ? gap + 1 : 0;
        first_gap = count == 0 && gap > 0 ? gap : first_gap;
        outline->gap =
            MAX_OF(outline->gap, gap + (i == OUTLINE_POINTS - 1 && gap > 0 ? first_gap : 0));
        effects[count][ALONG] = out.x;
        effects[count][ACROSS] = out.y;
        effects[count][RADIUS] = 1;
        effects[count][HALF] = outline->half > 0 ? fabs(out.x) : 0;
        ends += out.x != 0;
        seen_ends += out.x != 0 && gap == 0;
        count += gap == 0;
    }
    for (int turn = 0; turn < ROUNDS * QUANTITIES; turn++) {
        int which = turn % QUANTITIES;
        double pull = 0, weight = 1;
        for (int i = 0; i < count; i++) {
            pull += errors[i] * effects[i][which];
            weight += effects[i][which] * effects[i][which];
        }
        changes[which] += pull / weight;
        for (int i = 0; i < count; i++)
            errors[i] -= pull / weight * effects[i][which];
    }
    struct point shift = turned((struct point){changes[ALONG], changes[ACROSS]}, outline->axis);
    outline->centre = (struct point){outline->centre.x + shift.x, outline->centre.y + shift.y};
    outline->radius = fmax(outline->radius + changes[RADIUS], 1);
    outline->half = fmax(outline->half + changes[HALF], 0);
    outline->seen = fmin((double)count / OUTLINE_POINTS, ENDS_WEIGHT * seen_ends / fmax(ends, 1));
}

struct outline outline_fit(const struct ink *ink, struct outline outline)
{
    double slack =
        fmax(EDGE_SLACK_MM * ink->scene->pixels_per_mm, 0.5) + EDGE_SLACK_SHARE * outline.radius;

    for (int round = ROUNDS - 1; round >= 0; round--) {
        fit_once(ink, &outline, slack + (double)round * outline_cell(ink->scene) / 2);
        if (outline.seen < OUTLINE_FAINT / 2)
            break;
    }
    return outline;
}

/* The turn at which most of the corners have ink. */
static struct outline as_square(const struct ink *ink, struct outline outline)
{
    struct point centre = outline.centre, sum = {0, 0};
    double level = thresholds_at(&ink->scene->thresholds, (int)centre.x, (int)centre.y);

    for (int i = 0; i < 4 * SQUARE_TURNS; i++) {
        double angle = M_PI / 2 * i / SQUARE_TURNS, reach = 1.2 * outline.radius;
        if (ink_at(ink, centre.x + reach * cos(angle), centre.y + reach * sin(angle), level) > 0)
            sum = (struct point){sum.x - cos(4 * angle), sum.y - sin(4 * angle)};
    }
    outline.axis = (struct point){cos(atan2(sum.y, sum.x) / 4), sin(atan2(sum.y, sum.x) / 4)};
    outline.sides = 4;
    outline.half = 0;
    return outline;
}

struct outline outline_best(const struct ink *ink, struct outline peak)
{
    struct point level = {1, 0};
    struct outline best = {.seen = 0};
    struct outline tries[] = {{peak.centre, peak.axis, .radius = peak.radius},
                              as_square(ink, peak),
                              {peak.centre, level, .radius = peak.radius, .sides = 4},
                              {peak.centre, level, .radius = peak.radius, .sides = 8},
                              peak,
                              {peak.centre, peak.axis, peak.half, peak.radius, .sides = 4}};

    for (size_t i = 0; i < (peak.half > 0 ? 6 : 4) && best.seen < OUTLINE_WHOLE; i++) {
        struct outline outline = outline_fit(ink, tries[i]);
        if (outline.seen > best.seen + (i > 0 ? OUTLINE_BETTER : 0))
            best = outline;
    }
    return best;
}

bool outline_has_rim(const struct ink *ink, const struct outline *circle, double width)
{
    struct point centre = circle->centre;
    double level = thresholds_at(&ink->scene->thresholds, (int)centre.x, (int)centre.y);
    double reach = circle->radius + width;

    for (int i = 0; i < OUTLINE_POINTS; i++) {
        double angle = 2 * M_PI * i / OUTLINE_POINTS;
        if (ink_at(ink, centre.x + reach * cos(angle), centre.y + reach * sin(angle), level) > 0)
            return false;
    }
    return true;
}

bool outline_has_trace(const struct ink *ink, const struct outline *pad)
{
    double level = thresholds_at(&ink->scene->thresholds, (int)pad->centre.x, (int)pad->centre.y);
    double length = TRACE_MM * ink->scene->pixels_per_mm;

    for (int i = 0; i < OUTLINE_POINTS; i++) {
        struct point at, out;
        int step = 0;
        point_of(pad, i, &at, &out);
        at = turned(at, pad->axis);
        out = turned(out, pad->axis);
        while (step < length && ink_at(ink, pad->centre.x + at.x + out.x * step,
                                       pad->centre.y + at.y + out.y * step, level) > 0)
            step++;
        if (step >= length)
            return true;
    }
    return false;
}

bool outline_has_corners(const struct ink *ink, const struct outline *pad)
{
    double level = thresholds_at(&ink->scene->thresholds, (int)pad->centre.x, (int)pad->centre.y);
    double reach = pad->radius + outline_cell(ink->scene);
    int bare = 0;

    for (int i = 0; i < 4; i++) {
        struct point at =
            turned((struct point){(i % 2 ? 1 : -1) * (reach + pad->half), i / 2 ? reach : -reach},
                   pad->axis);
        bare += ink_at(ink, pad->centre.x + at.x, pad->centre.y + at.y, level) <= 0;
    }
    return bare >= 2;
}
