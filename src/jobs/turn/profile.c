#include "jobs/turn/profile.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "toolpath/split.h"

#define MOST_COLUMNS 50000
#define MOST_CHORDS 100000

bool profile_is_cut(const struct path_item *item, bool spins)
{
    return (item->kind == PATH_LINE || item->kind == PATH_ARC) && (item->on || !spins);
}

static void widen(struct box *box, const double *point)
{
    *box = box_include(*box, (struct point){point[RADIAL], point[AXIAL]});
}

bool profile_bounds(const struct toolpath *path, size_t first, bool cuts_only, struct box *box)
{
    bool spins = toolpath_starts_tool(path);

    *box = (struct box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = first; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        double low[PATH_AXES], high[PATH_AXES];
        if (cuts_only ? !profile_is_cut(item, spins) : !path_item_moves(item))
            continue;
        path_item_bounds(item, toolpath_before(path, i), low, high);
        widen(box, toolpath_before(path, i));
        widen(box, low);
        widen(box, high);
    }
    return box->low.x <= box->high.x;
}

size_t profile_chords(const struct path_item *item, const double *from, double tolerance)
{
    if (item->kind != PATH_ARC)
        return 1;
    return (size_t)fmin(split_chords(item, from, tolerance), MOST_CHORDS) + 1;
}

static void find_chord(const struct path_item *item, const double *start, size_t index,
                       size_t count, double *from, double *to)
{
    path_item_point(item, start, (double)index / (double)count, from);
    path_item_point(item, start, (double)(index + 1) / (double)count, to);
}

double profile_nearest(const struct path_item *item, const double *from, const double *point)
{
    const double *base = item->kind == PATH_ARC ? item->centre : from;
    const double *tip = item->kind == PATH_ARC ? from : item->to;
    double arm[2] = {tip[0] - base[0], tip[1] - base[1]};
    double ray[2] = {point[0] - base[0], point[1] - base[1]};
    double along = arm[0] * ray[0] + arm[1] * ray[1], across = arm[0] * ray[1] - arm[1] * ray[0];
    double part = along / (arm[0] * arm[0] + arm[1] * arm[1]);

    /* The angle is taken about the arc's middle, so that it wraps where the arc is not. */
    if (item->kind == PATH_ARC)
        part = 0.5 + remainder(atan2(across, along) - item->sweep / 2, 2 * M_PI) / item->sweep;
    return isnan(part) ? 0 : CLAMP(part, 0, 1);
}

bool profile_reaches_under(const struct toolpath *path, const double step[2])
{
    bool spins = toolpath_starts_tool(path);
    double heading = 0, radius = 0; /* at the end of the latest cut along the work */

    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        const double *start = toolpath_before(path, i);
        size_t chords = item->on || !spins ? profile_chords(item, start, step[RADIAL]) : 0;

        for (size_t chord = 0; chord < chords; chord++) {
            double from[PATH_AXES], to[PATH_AXES];
            find_chord(item, start, chord, chords, from, to);
            double along = to[AXIAL] - from[AXIAL];
            if (fabs(along) < step[AXIAL] / 2)
                continue;
            if (along * heading < 0 && fmin(from[RADIAL], to[RADIAL]) < radius - step[RADIAL])
                return true;
            heading = profile_is_cut(item, spins) ? along : 0;
            radius = to[RADIAL];
        }
    }
    return false;
}

/* ---- The floor ---- */

/* Sees each chord of the cuts that is inside the stock. */
struct survey {
    const struct turn_rules *rules;
    bool (*see)(struct survey *survey, const double *from, const double *to);
    bool joined; /* the chord goes on from the one before */

    /* Of the current run of joined chords. */
    int heading;
    double furthest;

    int first_heading;
    double low, high; /* along the axis */
    struct floor *floor;
};

/* Cuts the chord short where it leaves the stock. False if it is all outside. */
static bool clip(double *from, double *to, double radius)
{
    if (from[RADIAL] >= radius && to[RADIAL] >= radius)
        return false;

    double *outer = from[RADIAL] > to[RADIAL] ? from : to, *inner = outer == from ? to : from;
    if (outer[RADIAL] > radius) {
        double inside = (radius - inner[RADIAL]) / (outer[RADIAL] - inner[RADIAL]);
        outer[AXIAL] = inner[AXIAL] + (outer[AXIAL] - inner[AXIAL]) * inside;
        outer[RADIAL] = radius;
    }
    return true;
}

static bool survey_cut(struct survey *survey, const struct path_item *item, const double *start)
{
    const struct turn_rules *rules = survey->rules;
    size_t chords = profile_chords(item, start, rules->step[RADIAL] / 8);

    for (size_t i = 0; i < chords; i++) {
        double from[PATH_AXES], to[PATH_AXES];
        find_chord(item, start, i, chords, from, to);

        bool inside = clip(from, to, rules->stock);
        if (inside && !survey->see(survey, from, to))
            return false;
        survey->joined = inside && to[RADIAL] < rules->stock;
    }
    return true;
}

/* Returns the line of the cut that was turned down, or 0. */
static int survey_all(struct survey *survey, const struct toolpath *profile)
{
    bool spins = toolpath_starts_tool(profile);

    survey->joined = false;
    for (size_t i = 0; i < profile->count; i++) {
        const struct path_item *item = &profile->items[i];
        if (!profile_is_cut(item, spins))
            survey->joined = survey->joined && !path_item_moves(item);
        else if (!survey_cut(survey, item, toolpath_before(profile, i)))
            return item->line;
    }
    return 0;
}

static bool measure(struct survey *survey, const double *from, const double *to)
{
    double step = survey->rules->step[AXIAL];

    if (!survey->joined) {
        survey->heading = 0;
        survey->furthest = from[AXIAL];
    }
    double ahead = to[AXIAL] - survey->furthest;
    if (!survey->heading && fabs(ahead) > step)
        survey->heading = ahead > 0 ? 1 : -1;
    if (!survey->first_heading)
        survey->first_heading = survey->heading;
    if (ahead * survey->heading > 0)
        survey->furthest = to[AXIAL];
    survey->low = fmin(survey->low, fmin(from[AXIAL], to[AXIAL]));
    survey->high = fmax(survey->high, fmax(from[AXIAL], to[AXIAL]));
    return ahead * survey->heading >= -step;
}

/* Each column keeps the highest point in its width. A plunge has no width, and bounds nothing. */
static bool raise_columns(struct survey *survey, const double *from, const double *to)
{
    const struct floor *floor = survey->floor;
    double first = (from[AXIAL] - floor->start) / floor->pitch;
    double last = (to[AXIAL] - floor->start) / floor->pitch;
    double low = fmin(first, last), high = fmax(first, last);

    if (high - low < 1e-9)
        return true;

    double slope = (to[RADIAL] - from[RADIAL]) / (last - first);
    for (long i = MAX_OF(lround(low), 0); i <= lround(high) && (size_t)i < floor->count; i++) {
        double edge = CLAMP((double)i + copysign(0.5, slope), low, high);
        double radius = fmax(from[RADIAL] + slope * (edge - first), 0);
        floor->radii[i] = isinf(floor->radii[i]) ? radius : fmax(floor->radii[i], radius);
    }
    return true;
}

/*
 * Leaves the allowance on every side. Beyond the last column stands a shoulder; before the first
 * stands none, since the profile starts there with a plunge of its own.
 */
static void add_allowance(struct floor *floor, double allowance)
{
    size_t reach = (size_t)ceil(allowance / fabs(floor->pitch));
    double *bare = mem_copy(floor->radii, floor->count * sizeof *bare);

    for (size_t i = 0; i < floor->count; i++) {
        double radius = i + reach < floor->count ? 0 : INFINITY;
        for (size_t near = i - MIN_OF(i, reach); near <= i + reach && !isinf(radius); near++)
            radius = fmax(radius, bare[near]);
        floor->radii[i] = radius + allowance;
    }
    free(bare);
}

bool profile_floor(struct floor *floor, const struct toolpath *profile,
                   const struct turn_rules *rules, int *line, struct error *error)
{
    struct survey survey = {
        .rules = rules, .see = measure, .low = INFINITY, .high = -INFINITY, .floor = floor};

    *floor = (struct floor){0};
    *line = survey_all(&survey, profile);
    if (*line)
        return error_set(error, "the profile doubles back inside the stock; roughing needs one "
                                "that runs one way along the work, without undercuts");
    if (survey.low > survey.high)
        return error_set(error,
                         "no cut reaches stock of %s in diameter; give its size with a "
                         "unit, as %s",
                         SHOWN("%.3f mm", 2 * rules->stock), lengths_either("25mm or 1in", "1in"));
    if (!survey.first_heading)
        return true;

    double step = rules->step[AXIAL];
    double pitch = step * ceil((survey.high - survey.low) / step / MOST_COLUMNS);
    floor->start = step * round((survey.first_heading > 0 ? survey.low : survey.high) / step);
    floor->pitch = survey.first_heading * pitch;
    floor->count = (size_t)((survey.high - survey.low) / pitch) + 1;
    floor->radii = mem_alloc(floor->count, sizeof *floor->radii);
    for (size_t i = 0; i < floor->count; i++)
        floor->radii[i] = INFINITY;
    survey.see = raise_columns;
    survey_all(&survey, profile);
    add_allowance(floor, rules->allowance);
    return true;
}
