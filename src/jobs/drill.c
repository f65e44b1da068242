/*
 * The job's picture holds the holes, each moved onto its step: as given while the route is sought,
 * and from then on in the order of the work.
 */
#include "jobs/drill.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/random.h"
#include "base/text.h"
#include "geometry/route.h"
#include "jobs/plan.h"
#include "jobs/table.h"

/* The journal has a list before it is ordered, and again after. A line is "x y micrometres". */
#define OPTIONS_ENTRY "drill 1 "
#define UNORDERED_ENTRY "holes\n"
#define ORDERED_ENTRY "route\n"

struct drill {
    struct plan plan;
    enum drill_order order;
    struct router *router; /* while the route is sought */
};

static const char *const order_names[] = {
    [DRILL_SHORT] = "short", [DRILL_ROWS] = "rows", [DRILL_LISTED] = "listed"};

static const struct setting settings[] = {
    {"drill.dwell", SETTING_NUMBER, "0.5", .min = 0, .max = 60,
     .help = "seconds that the drill stays down"},
    {0},
};

bool drill_order_parse(const char *name, enum drill_order *order)
{
    for (size_t i = 0; i < COUNT_OF(order_names); i++) {
        if (text_same(name, order_names[i])) {
            *order = (enum drill_order)i;
            return true;
        }
    }
    return false;
}

/* For a place that is known to be in range. */
static int32_t steps_of(const struct driver *driver, int axis, double mm)
{
    return (int32_t)lround(fmin(mm * driver->setup[axis].steps_per_mm, 2.0 * STEPS_LIMIT));
}

/* ---- The steps ---- */

static void add_spindle(struct drill *drill, bool on, size_t item)
{
    plan_add(&drill->plan, &(struct request){REQUEST_TOOL, .on = on, .spindle = true}, item, 0);
}

static void add_move(struct drill *drill, struct request request, size_t item)
{
    request.kind = REQUEST_MOVE;
    request.time = 0;
    if (drill->order == DRILL_ROWS) {
        request.axes = AXIS_BIT(1);
        plan_add(&drill->plan, &request, item, 0);
    }
    request.axes = PLANE_AXES;
    plan_add(&drill->plan, &request, item, 0);
}

static void add_way_home(struct drill *drill, size_t item)
{
    const struct axis_state *axes = drill->plan.job.driver->state.axes;

    add_move(drill, (struct request){.target = {axes[0].origin, axes[1].origin}}, item);
}

static void add_hole(struct drill *drill, size_t item, nanos dwell)
{
    const struct job *job = &drill->plan.job;
    const struct hole *hole = &job->picture.holes.items[item];
    struct request request = {REQUEST_DRILL, .time = dwell};

    for (int axis = 0; axis < 2; axis++)
        request.target[axis] = job->driver->state.axes[axis].origin +
                               steps_of(job->driver, axis, axis ? hole->y : hole->x);
    if (job->dry || drill->order == DRILL_ROWS)
        add_move(drill, request, item);
    if (job->dry)
        request.kind = REQUEST_DWELL;
    plan_add(&drill->plan, &request, item, 0);
}

static void ask_for_bit(struct drill *drill, size_t first, size_t end)
{
    double diameter = drill->plan.job.picture.holes.items[first].diameter;
    const char *plural = end - first == 1 ? "" : "s";

    if (diameter > 0)
        plan_ask(&drill->plan, first, 0, "fit the %.4g mm bit, for %zu hole%s", diameter,
                 end - first, plural);
    else
        plan_ask(&drill->plan, first, 0, "fit a bit for %zu hole%s of unknown size", end - first,
                 plural);
}

/* Switching the spindle off also lifts the bit clear, so it comes before any move. */
static void add_steps(struct drill *drill, size_t start)
{
    struct job *job = &drill->plan.job;
    const struct holes *holes = &job->picture.holes;
    nanos dwell = clock_from_seconds(settings_number(&job->driver->settings, 0, "drill.dwell"));
    bool changes_bits = route_tool_end(holes, 0) < holes->count && !job->dry;

    job->total = holes->count;
    for (size_t first = start, end; first < holes->count; first = end) {
        end = route_tool_end(holes, first);
        add_spindle(drill, false, first);
        if (changes_bits && first > start)
            add_way_home(drill, first);
        if (changes_bits)
            ask_for_bit(drill, first, end);
        if (!job->dry)
            add_spindle(drill, true, first);
        for (size_t item = first; item < end; item++)
            add_hole(drill, item, dwell);
    }
    add_spindle(drill, false, job->total);
    add_way_home(drill, job->total);
}

/* ---- The order ---- */

static double move_seconds(const void *context, int axis, double mm)
{
    const struct driver *driver = context;

    return clock_seconds(driver->protocol->move_time(driver, axis, steps_of(driver, axis, mm)));
}

static bool is_same_hole(const struct hole *a, const struct hole *b)
{
    return a->x == b->x && a->y == b->y && a->diameter == b->diameter;
}

/* Keeps the first of the holes that share a step and a tool. */
static void drop_repeats(struct holes *holes)
{
    size_t size = 2 * holes->count, kept = 0;
    uint32_t *seen = mem_alloc(size, sizeof *seen); /* a hash table of indices, counted from 1 */

    for (size_t i = 0; i < holes->count; i++) {
        struct hole hole = holes->items[i];
        struct random mixer = {(uint64_t)llround(hole.x * 1e6 + hole.diameter * 1e3)};
        mixer.state = random_next(&mixer) + (uint64_t)llround(hole.y * 1e6);

        size_t slot = random_next(&mixer) % size;
        while (seen[slot] && !is_same_hole(&holes->items[seen[slot] - 1], &hole))
            slot = (slot + 1) % size;
        if (!seen[slot]) {
            holes->items[kept++] = hole;
            seen[slot] = (uint32_t)kept;
        }
    }
    holes->count = kept;
    free(seen);
}

static bool begin_work(struct drill *drill, struct error *error)
{
    add_steps(drill, 0);
    job_report(&drill->plan.job, JOB_RUNNING, "%s", "");
    return plan_start(&drill->plan, error);
}

static bool put_in_order(struct drill *drill, struct error *error)
{
    struct job *job = &drill->plan.job;
    const struct driver *driver = job->driver;
    struct route_options options = {
        .metric = driver->protocol->abilities & AXES_TOGETHER ? ROUTE_MAX : ROUTE_SUM,
        .axis_cost = move_seconds,
        .context = driver,
        .anchored = true,
        .start = table_head(driver),
    };

    if (drill->order == DRILL_SHORT) {
        drill->router = route_start(&job->picture.holes, &options);
        job->total = job->picture.holes.count;
        job_report(job, JOB_THINKING, "finding a short route");
        return true;
    }
    if (drill->order == DRILL_ROWS)
        route_by_rows(&job->picture.holes, &options);
    return begin_work(drill, error);
}

static struct drill *new_drill(struct driver *driver, struct drill_options options)
{
    struct drill *drill = job_new(sizeof *drill, &drill_job, driver);

    drill->order = options.order;
    drill->plan.job.dry = options.dry;
    drill->plan.job.uses_height = protocol_axis_count(driver->protocol) > 2;
    return drill;
}

static bool take_holes(struct job *job, const struct holes *holes, struct error *error)
{
    for (size_t i = 0; i < holes->count; i++) {
        const struct hole *hole = &holes->items[i];
        int32_t target[2];
        if (!table_target(job->driver, (struct point){hole->x, hole->y}, target, error))
            return false;

        struct point place = table_place(job->driver, target);
        holes_add(&job->picture.holes,
                  (struct hole){place.x, place.y, round(hole->diameter * 1000) / 1000});
    }
    drop_repeats(&job->picture.holes);
    return true;
}

struct job *drill_start(struct driver *driver, const struct holes *holes,
                        struct drill_options options, struct error *error)
{
    struct drill *drill = new_drill(driver, options);
    struct job *job = &drill->plan.job;

    if (table_check_holes(driver, holes, error) && take_holes(job, holes, error) &&
        put_in_order(drill, error))
        return job;
    job_close(job);
    return NULL;
}

/* ---- The journal ---- */

static struct buffer holes_entry(const struct drill *drill)
{
    const struct job *job = &drill->plan.job;
    struct buffer entry = {0};

    buffer_add_text(&entry, drill->router ? UNORDERED_ENTRY : ORDERED_ENTRY);
    for (size_t i = 0; i < job->picture.holes.count; i++) {
        const struct hole *hole = &job->picture.holes.items[i];
        buffer_printf(&entry, "%d %d %ld\n", steps_of(job->driver, 0, hole->x),
                      steps_of(job->driver, 1, hole->y), lround(hole->diameter * 1000));
    }
    return entry;
}

static void describe(const struct job *job, const struct job_log *log)
{
    const struct drill *drill = (const struct drill *)job;
    struct buffer entry = holes_entry(drill);

    job_log_add(log, OPTIONS_ENTRY "%s %s", order_names[drill->order], job->dry ? "dry" : "real");
    job_log_add(log, "%s", buffer_text(&entry));
    buffer_free(&entry);
}

/* What follows `start` in the last entry that begins with it, or NULL. */
static const char *find_entry(char *const *entries, size_t count, const char *start)
{
    while (count--)
        if (text_starts_with(entries[count], start))
            return entries[count] + strlen(start);
    return NULL;
}

static bool read_options(const char *text, struct drill_options *options)
{
    char order[16], mode[16];

    if (!text || sscanf(text, "%15s %15s", order, mode) != 2)
        return false;
    options->dry = !text_same(mode, "real");
    return drill_order_parse(order, &options->order);
}

static bool read_holes(const char *text, struct job *job)
{
    const struct axis_setup *setup = job->driver->setup;

    while (text && *text) {
        double values[3];
        for (int i = 0; i < 3; i++) {
            char *end;
            values[i] = (double)strtol(text, &end, 10);
            if (end == text || *end != (i < 2 ? ' ' : '\n'))
                return false;
            text = end + 1;
        }
        holes_add(&job->picture.holes,
                  (struct hole){values[0] / setup[0].steps_per_mm,
                                values[1] / setup[1].steps_per_mm, values[2] / 1000});
    }
    return job->picture.holes.count > 0;
}

static bool resume_work(struct drill *drill, char *const *entries, size_t count,
                        struct error *error)
{
    add_steps(drill, plan_recall_done(entries, count));
    plan_recall(&drill->plan, entries, count);
    return plan_start(&drill->plan, error);
}

static struct job *restore(struct driver *driver, char *const *entries, size_t count,
                           struct error *error)
{
    struct drill_options options = {0};
    bool readable = read_options(find_entry(entries, count, OPTIONS_ENTRY), &options);
    const char *ordered = find_entry(entries, count, ORDERED_ENTRY);
    struct drill *drill = new_drill(driver, options);
    struct job *job = &drill->plan.job;

    if (!readable ||
        !read_holes(ordered ? ordered : find_entry(entries, count, UNORDERED_ENTRY), job))
        error_format(error, "the drill job's journal is damaged, or from a later version");
    else if (table_check_holes(driver, &job->picture.holes, error) &&
             (ordered ? resume_work(drill, entries, count, error) : put_in_order(drill, error)))
        return job;
    job_close(job);
    return NULL;
}

/* ---- Running ---- */

static void think(struct drill *drill)
{
    struct job *job = &drill->plan.job;
    struct holes ordered;
    struct error error;

    job->phase = JOB_THINKING; /* again, after a pause */
    if (route_work(drill->router))
        return;
    route_finish(drill->router, &ordered);
    drill->router = NULL;
    holes_free(&job->picture.holes);
    job->picture.holes = ordered;
    if (!begin_work(drill, &error)) {
        job_fail(job, "%s", error.text);
        return;
    }

    struct buffer entry = holes_entry(drill);
    job_record(job, "%s", buffer_text(&entry));
    buffer_free(&entry);
}

static void step(struct job *job)
{
    struct drill *drill = (struct drill *)job;

    if (drill->router)
        think(drill);
    if (job->phase == JOB_RUNNING)
        plan_step(job);
}

static void close_drill(struct job *job)
{
    struct drill *drill = (struct drill *)job;

    if (drill->router)
        route_finish(drill->router, NULL);
    plan_close(job);
}

const struct job_type drill_job = {
    .name = "drill",
    .item = "hole",
    .settings = settings,
    .abilities = CAN_DRILL,
    .roams = true,
    .describe = describe,
    .restore = restore,
    .step = step,
    .close = close_drill,
    PLAN_CALLBACKS,
};
