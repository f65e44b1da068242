#include "protocols/lathe/strides.h"

#include <math.h>

#include "base/mem.h"
#include "geometry/interpolate.h"
#include "protocols/lathe/settings.h"

/* The interpolator works in so many parts of a count that its rounding is lost in ours. */
#define FINE 64

/* The fast motor shares a stride with the slow one only if it is sure to be there first. */
#define SHARED_PART 0.95
#define RESTART_S 0.02

#define LONGEST_WAIT_STRIDE (1000 * SECOND)

/* Gathers single counts into strides. */
struct walk {
    struct strides *strides;
    size_t own; /* the first stride of this request */
    struct tip *tip;
    const struct pace *pace;
    uint8_t flags;
    double speed; /* mm a second, or 0 */
    int slow, fast;
    int32_t run;  /* counts of the fast axis that are in no stride yet */
    double run_s; /* what the feed rate allows for them */
};

void pace_read(struct pace *pace, const struct driver *driver)
{
    for (int axis = 0; axis < LATHE_AXES; axis++) {
        double rate = lathe_motor_rate(&driver->settings, axis), limit = driver->setup[axis].speed;
        pace->steps_per_mm[axis] = driver->setup[axis].steps_per_mm;
        pace->count_s[axis] = 1 / rate;
        pace->least_s[axis] = limit > 0 && limit < rate ? 1 / limit : 0;
    }
}

static void append(struct strides *strides, struct stride stride)
{
    strides->items =
        mem_grow(strides->items, &strides->capacity, strides->count + 1, sizeof stride);
    strides->items[strides->count++] = stride;
}

static bool can_repeat(const struct stride *last, const struct stride *next)
{
    return last->counts[0] == next->counts[0] && last->counts[1] == next->counts[1] &&
           last->time_us == next->time_us && last->repeat <= UINT16_MAX - next->repeat;
}

static void emit(struct walk *walk, int slow_counts, int fast_counts, int32_t repeat,
                 double seconds)
{
    struct strides *strides = walk->strides;
    struct stride stride = {.flags = walk->flags, .repeat = (uint16_t)repeat};

    stride.counts[walk->slow] = (int8_t)(slow_counts * walk->tip->direction[walk->slow]);
    stride.counts[walk->fast] = (int8_t)(fast_counts * walk->tip->direction[walk->fast]);
    for (int axis = 0; axis < LATHE_AXES; axis++)
        seconds = fmax(seconds, abs(stride.counts[axis]) * walk->pace->least_s[axis]);
    stride.time_us = (uint32_t)fmin(ceil(seconds * 1e6), STRIDE_LONGEST_US);

    if (strides->count > walk->own && can_repeat(&strides->items[strides->count - 1], &stride))
        strides->items[strides->count - 1].repeat += stride.repeat;
    else
        append(strides, stride);
}

/* Sends off the run, but for its last `kept` counts. */
static void flush_run(struct walk *walk, int32_t kept)
{
    if (walk->run <= kept)
        return;

    double each_s = walk->run_s / walk->run;
    emit(walk, 0, 1, walk->run - kept, each_s);
    walk->run = kept;
    walk->run_s = each_s * kept;
}

static int32_t counts_shared(const struct walk *walk)
{
    const double *count_s = walk->pace->count_s;
    double counts = (SHARED_PART * count_s[walk->slow] - RESTART_S) / count_s[walk->fast];

    return (int32_t)CLAMP(counts, 0, INT8_MAX);
}

/* A count after a reversal comes early or, through backlash, late: it gets a stride to itself. */
static void step(struct walk *walk, int axis, int direction, double seconds)
{
    struct tip *tip = walk->tip;
    bool reverses = tip->direction[axis] != direction;

    if (reverses || walk->run == UINT16_MAX)
        flush_run(walk, 0);
    tip->direction[axis] = direction;
    tip->position[axis] += direction;
    tip->low[axis] = MIN_OF(tip->low[axis], tip->position[axis]);
    tip->high[axis] = MAX_OF(tip->high[axis], tip->position[axis]);

    if (axis == walk->fast) {
        walk->run++;
        walk->run_s += seconds;
        if (reverses)
            flush_run(walk, 0);
        return;
    }
    flush_run(walk, counts_shared(walk));
    emit(walk, 1, walk->run, 1, walk->run_s + seconds);
    walk->run = 0;
    walk->run_s = 0;
}

/* Steps to `cell`, in the order in which the chord crosses the borders between cells. */
static void follow_chord(struct walk *walk, const double *from, const double *to,
                         const int32_t *cell)
{
    const double *scale = walk->pace->steps_per_mm;
    const int32_t *at = walk->tip->position;
    double span[LATHE_AXES] = {to[0] - from[0], to[1] - from[1]};
    double length_mm = hypot(span[0] / scale[0], span[1] / scale[1]);

    while (at[0] != cell[0] || at[1] != cell[1]) {
        double crossing[LATHE_AXES];
        int direction[LATHE_AXES];
        for (int axis = 0; axis < LATHE_AXES; axis++) {
            direction[axis] = cell[axis] > at[axis] ? 1 : -1;
            crossing[axis] = at[axis] == cell[axis] ? INFINITY
                             : span[axis] == 0
                                 ? 0
                                 : (at[axis] + direction[axis] / 2.0 - from[axis]) / span[axis];
        }
        int axis = crossing[1] < crossing[0];
        double along = length_mm > 0 ? fabs(span[axis]) / scale[axis] / length_mm : 1;
        step(walk, axis, direction[axis], walk->speed > 0 ? along / scale[axis] / walk->speed : 0);
    }
}

static void find_target(const struct tip *tip, const struct request *request, int32_t *target)
{
    unsigned axes = request->kind == REQUEST_FEED  ? PLANE_AXES
                    : request->kind == REQUEST_JOG ? AXIS_BIT(request->axis)
                                                   : request->axes;

    for (int axis = 0; axis < LATHE_AXES; axis++)
        target[axis] = axes & AXIS_BIT(axis)
                           ? CLAMP(request->target[axis], -LATHE_COUNT_LIMIT, LATHE_COUNT_LIMIT)
                           : tip->position[axis];
}

/* True ends that are not near the counted ones belong to some other move. */
static bool is_exact(const struct request *request, const int32_t *start)
{
    if (request->kind != REQUEST_FEED || !request->feed.exact)
        return false;
    for (int axis = 0; axis < LATHE_AXES; axis++)
        if (!(fabs(request->feed.from[axis] - start[axis]) <= 2 &&
              fabs(request->feed.to[axis] - request->target[axis]) <= 1))
            return false;
    return true;
}

static struct curve fine_curve(const struct walk *walk, const struct request *request,
                               const int32_t *target)
{
    const int32_t *start = walk->tip->position;
    bool exact = is_exact(request, start);
    bool is_arc = request->kind == REQUEST_FEED && request->feed.arc != ARC_NONE;
    struct curve curve = {0};

    for (int axis = 0; axis < LATHE_AXES; axis++) {
        curve.from[axis] = FINE * (exact ? request->feed.from[axis] : start[axis]);
        curve.to[axis] = FINE * (exact ? request->feed.to[axis] : target[axis]);
        curve.centre[axis] = is_arc ? FINE * request->feed.centre[axis] : 0;
        curve.steps_per_mm[axis] = FINE * walk->pace->steps_per_mm[axis];
    }
    if (is_arc)
        curve.sweep = curve_sweep(&curve, request->feed.arc == ARC_ANTICLOCKWISE);
    return curve;
}

/* A curve that only touches a border stays on the side where it is. */
static int32_t nearest_cell(double exact, int32_t at)
{
    return fabs(exact - at) <= 0.5 + 1.0 / FINE ? at : (int32_t)lround(exact);
}

static bool follow_curve(struct walk *walk, const struct curve *curve, const int32_t *target)
{
    double from[LATHE_AXES] = {curve->from[0] / FINE, curve->from[1] / FINE};
    struct corners corners;
    int32_t corner[LATHE_AXES];

    if (!corners_start(&corners, curve))
        return false;
    while (corners_next(&corners, corner)) {
        double to[LATHE_AXES] = {(double)corner[0] / FINE, (double)corner[1] / FINE};
        const int32_t *at = walk->tip->position;
        if (fmax(fabs(to[0]), fabs(to[1])) > LATHE_COUNT_LIMIT)
            return false;
        follow_chord(walk, from, to,
                     (int32_t[]){nearest_cell(to[0], at[0]), nearest_cell(to[1], at[1])});
        from[0] = to[0];
        from[1] = to[1];
    }
    follow_chord(walk, from, from, target);
    flush_run(walk, 0);
    return true;
}

bool strides_add_motion(struct strides *strides, struct tip *tip, const struct pace *pace,
                        const struct request *request)
{
    bool feeds = request->kind == REQUEST_FEED;
    int slow = pace->count_s[1] > pace->count_s[0];
    struct walk walk = {
        .strides = strides,
        .own = strides->count,
        .tip = tip,
        .pace = pace,
        .flags = feeds ? STRIDE_FEED : 0,
        .speed = feeds ? request->speed : 0,
        .slow = slow,
        .fast = !slow,
    };
    int32_t target[LATHE_AXES];

    find_target(tip, request, target);
    for (int axis = 0; axis < LATHE_AXES; axis++)
        tip->low[axis] = tip->high[axis] = tip->position[axis];

    struct curve curve = fine_curve(&walk, request, target);
    return follow_curve(&walk, &curve, target);
}

void strides_add_wait(struct strides *strides, uint8_t flags, nanos time)
{
    nanos repeat = time / LONGEST_WAIT_STRIDE + 1;

    append(strides, (struct stride){.flags = flags,
                                    .repeat = (uint16_t)repeat,
                                    .time_us = (uint32_t)(time / repeat / MICROSECOND)});
}

nanos strides_time(const struct strides *strides, const struct pace *pace)
{
    double total_s = 0;

    for (size_t i = 0; i < strides->count; i++) {
        const struct stride *stride = &strides->items[i];
        double seconds = stride->time_us / 1e6;
        for (int axis = 0; axis < LATHE_AXES; axis++)
            seconds = fmax(seconds, abs(stride->counts[axis]) * pace->count_s[axis]);
        total_s += seconds * stride->repeat;
    }
    return clock_from_seconds(fmin(total_s, 1e9));
}
