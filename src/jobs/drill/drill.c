/* The job's picture holds the holes, each moved onto its step, in the order of the work. */
#include "jobs/drill/drill.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/random.h"
#include "base/text.h"
#include "geometry/route.h"
#include "jobs/drill/reach.h"
#include "jobs/mounted.h"
#include "jobs/tool_change.h"
#include "jobs/work_zero.h"
#include "toolpath/relief.h"

/* The journal has a list before it is ordered, and again after. A line is "x y micrometres". */
#define OPTIONS_ENTRY "drill 1 "
#define UNORDERED_ENTRY "holes\n"
#define ORDERED_ENTRY "route\n"

/* Holes that keep their order, after the others of their size. */
#define CHAINED_ENTRY "chained\n"
#define ASKS_ENTRY "asks"

#define SKIP_ENTRY "skip "
#define FITTED_ENTRY "fitted " /* the bit's micrometres */

struct drill {
    struct job job;
    enum drill_order order;
    bool routed;   /* just now, so the journal lacks the order */
    bool *skips;   /* for each hole */
    int32_t *sunk; /* and the steps by which the work's top is below the work zero there */
    size_t first;  /* the hole that this run begins with */
    nanos dwell;
    struct hole change; /* where bits are changed */
    bool changes_bits, has_first_bit, must_measure;
    int32_t old_contact;
};

static const char *const order_names[] = {
    [DRILL_SHORT] = "short", [DRILL_ROWS] = "rows", [DRILL_LISTED] = "listed"};

static const struct setting settings[] = {
    {"drill.dwell", SETTING_NUMBER, "0.5", .min = 0, .max = 60,
     .help = "seconds that the drill stays down", .live = true},
    {"drill.bits", SETTING_TEXT,
     .help = "the sizes that you own, in mm: 0.8 1 3; unset, every size", .live = true},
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

static int32_t steps_of(const struct driver *driver, int axis, double mm)
{
    int32_t steps;

    return steps_from_mm(mm, driver->setup[axis].steps_per_mm, &steps, &(struct error){0})
               ? steps
               : STEPS_LIMIT;
}

static long micrometres(const struct hole *hole)
{
    return lround(hole->diameter * 1000);
}

/* ---- The journal ---- */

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

static void log_holes(struct job_log *log, const struct driver *driver, const char *word,
                      const struct holes *holes)
{
    struct buffer rows = {0};

    for (size_t i = 0; i < holes->count; i++)
        buffer_printf(&rows, "%d %d %ld\n", steps_of(driver, 0, holes->items[i].x),
                      steps_of(driver, 1, holes->items[i].y), micrometres(&holes->items[i]));
    job_log_add_text(log, word, buffer_text(&rows));
    buffer_free(&rows);
}

bool drill_describe(struct job_log *log, const struct driver *driver, const struct holes *holes,
                    struct drill_options options, struct error *error)
{
    if (!holes->count && options.chained && options.chained->count) {
        holes = options.chained;
        options.chained = NULL;
        options.order = DRILL_LISTED;
    }
    if (!reach_check_holes(driver, holes, error))
        return false;
    if (options.asks)
        job_log_add(log, ASKS_ENTRY);
    if (options.chained && options.chained->count)
        log_holes(log, driver, CHAINED_ENTRY, options.chained);
    job_log_add(log, OPTIONS_ENTRY "%s %s", order_names[options.order],
                options.dry ? "dry" : "real");
    mounted_log_levelling(log, options.levelling);
    log_holes(log, driver, UNORDERED_ENTRY, holes);
    return true;
}

static bool read_options(struct drill *drill, const char *text)
{
    char order[16], mode[16];

    if (!text || sscanf(text, "%15s %15s", order, mode) != 2)
        return false;
    drill->job.dry = !text_same(mode, "real");
    return drill_order_parse(order, &drill->order);
}

static bool read_holes(const struct job *job, const char *text, struct holes *holes)
{
    const double *scale = job->coordinates.steps_per_mm;

    while (text && *text) {
        double values[3];
        for (int i = 0; i < 3; i++) {
            char *end;
            values[i] = (double)strtol(text, &end, 10);
            if (end == text || *end != (i < 2 ? ' ' : '\n') || fabs(values[i]) > 2.0 * STEPS_LIMIT)
                return false;
            text = end + 1;
        }
        holes_add(holes,
                  (struct hole){values[0] / scale[0], values[1] / scale[1], values[2] / 1000});
    }
    return holes->count > 0;
}

static void read_progress(struct drill *drill, const struct job_source *source)
{
    struct job *job = &drill->job;
    const char *fitted = job_find_entry(source, FITTED_ENTRY);
    size_t number;

    job->total = job->picture.holes.count;
    drill->skips = mem_alloc(job->total, sizeof *drill->skips);
    for (size_t i = 0; i < source->count; i++) {
        if (job_read_count(source->entries[i], JOB_DONE_ENTRY, &number)) {
            job->done = MIN_OF(number, job->total);
        } else if (job_read_count(source->entries[i], SKIP_ENTRY, &number) && number < job->total) {
            drill->skips[number] = true;
            job->skipped++;
        }
    }
    drill->first = job->done;
    drill->has_first_bit =
        source->continues && fitted && job->done < job->total &&
        strtol(fitted, NULL, 10) == micrometres(&job->picture.holes.items[job->done]);
}

/* ---- The order ---- */

static double move_seconds(const void *context, int axis, double mm)
{
    const struct driver *driver = context;

    return clock_seconds(driver->protocol->move_time(driver, axis, steps_of(driver, axis, mm)));
}

static bool put_in_order(struct drill *drill, struct meter *meter, struct error *error)
{
    const struct driver *driver = drill->job.driver;
    struct holes *holes = &drill->job.picture.holes;
    struct route_options options = {
        .metric = driver->protocol->abilities & AXES_TOGETHER ? ROUTE_MAX : ROUTE_SUM,
        .axis_cost = move_seconds,
        .context = driver,
        .anchored = true,
        .start = coordinates_head_point(driver),
        .meter = meter,
    };

    drill->routed = true;
    drop_repeats(holes);
    if (drill->order == DRILL_ROWS)
        route_by_rows(holes, &options);
    return drill->order != DRILL_SHORT || route_holes(holes, &options) ||
           error_set(error, "cancelled");
}

static void add_chained(struct job *job, const char *text)
{
    struct holes *holes = &job->picture.holes, chained = {0}, all = {0};
    size_t next = 0;

    if (read_holes(job, text, &chained)) {
        for (size_t i = 0; i < holes->count || next < chained.count;) {
            bool is_due = next < chained.count &&
                          (i == holes->count ||
                           micrometres(&chained.items[next]) < micrometres(&holes->items[i]));
            holes_add(&all, is_due ? chained.items[next++] : holes->items[i++]);
        }
        holes_free(holes);
        *holes = all;
    }
    holes_free(&chained);
}

static bool follow_surface(struct drill *drill, const struct job_source *source,
                           struct error *error)
{
    struct job *job = &drill->job;
    struct levelling levelling;
    struct relief relief;
    size_t outside = 0;
    double rise;

    drill->sunk = mem_alloc(job->total, sizeof *drill->sunk);
    if (!mounted_read_levelling(source, &levelling, error))
        return false;
    if (!levelling_is_on(&levelling))
        return true;

    bool ok = levelling_rise(&levelling, &rise, error);
    /* A new bit must be zeroed within the map. */
    drill->change = (struct hole){.x = levelling.map.area.low.x, .y = levelling.map.area.low.y};
    relief_make(&relief, &levelling.map);
    for (size_t i = 0; i < job->total; i++) {
        struct point at = {job->picture.holes.items[i].x, job->picture.holes.items[i].y};
        if (heightmap_covers(&levelling.map, at))
            drill->sunk[i] = steps_of(job->driver, 2, -rise - relief_height(&relief, at));
        else
            outside++;
    }
    if (outside)
        error_format(&job->caveat,
                     "outside the height map, the depth counts from the work zero: %zu hole%s",
                     outside, outside == 1 ? "" : "s");
    relief_free(&relief);
    levelling_free(&levelling);
    return ok;
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct drill *drill = (struct drill *)job;
    const char *ordered = job_find_entry(source, ORDERED_ENTRY);

    if (!read_options(drill, job_find_entry(source, OPTIONS_ENTRY)) ||
        !read_holes(job, ordered ? ordered : job_find_entry(source, UNORDERED_ENTRY),
                    &job->picture.holes))
        return error_raise(error, ERROR_JOURNAL,
                           "the drill job's journal is damaged, or from a later version");
    if (!reach_check_holes(job->driver, &job->picture.holes, error) ||
        (!ordered && !put_in_order(drill, source->meter, error)))
        return false;
    if (!ordered)
        add_chained(job, job_find_entry(source, CHAINED_ENTRY));
    read_progress(drill, source);
    job->uses_z = job->coordinates.axis_count > 2;
    drill->dwell = clock_from_seconds(settings_number(&job->driver->settings, 0, "drill.dwell"));
    drill->changes_bits = (route_tool_end(&job->picture.holes, 0) < job->total ||
                           job_find_entry(source, ASKS_ENTRY)) &&
                          !job->dry;
    drill->must_measure = tool_change_is_unmeasured(job, source, &drill->old_contact);
    return follow_surface(drill, source, error) && job_survey(job, source->meter, error);
}

/* ---- The operations ---- */

static void begin(struct job *job)
{
    if (((struct drill *)job)->routed)
        log_holes(job->log, job->driver, ORDERED_ENTRY, &job->picture.holes);
}

/* Switching the spindle off also lifts the bit clear, so it comes before any move. */
static void lift(struct job *job)
{
    job_request(job, (struct request){REQUEST_TOOL, .tool.spindle = true});
}

static struct request aim(const struct job *job, enum request_kind kind, struct hole hole)
{
    return (struct request){kind, .target = {coordinates_to_machine(&job->coordinates, 0, hole.x),
                                             coordinates_to_machine(&job->coordinates, 1, hole.y)}};
}

static void add_move(struct drill *drill, struct hole to)
{
    struct request move = aim(&drill->job, REQUEST_MOVE, to);

    move.axes = AXIS_BIT(1);
    if (drill->order == DRILL_ROWS)
        job_request(&drill->job, move);
    move.axes = PLANE_AXES;
    job_request(&drill->job, move);
}

static void note_bit(struct job *job, const struct operation *question)
{
    job_log_add(job->log, FITTED_ENTRY "%ld",
                micrometres(&job->picture.holes.items[question->index]));
}

static void ask_for_bit(struct drill *drill, size_t index)
{
    struct job *job = &drill->job;
    double diameter = job->picture.holes.items[index].diameter;
    size_t count = route_tool_end(&job->picture.holes, index) - index;
    const char *plural = count == 1 ? "" : "s";

    if (index > drill->first || drill->change.x != 0 || drill->change.y != 0)
        add_move(drill, drill->change);
    tool_change_leave(job);

    struct operation *question =
        diameter > 0 ? job_ask(job, "fit the %s bit, for %zu hole%s", SHOWN("%.4g mm", diameter),
                               count, plural)
                     : job_ask(job, "fit a bit for %zu hole%s of unknown size", count, plural);
    question->index = index;
    question->then = note_bit;
}

static void add_hole(struct drill *drill, size_t index)
{
    struct job *job = &drill->job;
    const struct hole *hole = &job->picture.holes.items[index];
    struct request request = aim(job, job->dry ? REQUEST_DWELL : REQUEST_DRILL, *hole);

    if (index == drill->first || micrometres(hole) != micrometres(hole - 1)) {
        lift(job);
        if (drill->changes_bits && (index > drill->first || !drill->has_first_bit))
            ask_for_bit(drill, index);
        else if (drill->changes_bits)
            tool_change_return(job);
        if (!job->dry)
            job_request(job, (struct request){REQUEST_TOOL, .tool.on = true, .tool.spindle = true});
    }
    /* A controller works on after the host has died, so a hole waits for the journal. */
    job_add(job, OPERATION_SAVE)->done = drill->skips[index] ? index + 1 : 0;
    if (drill->skips[index])
        return;
    if (job->dry || drill->order == DRILL_ROWS)
        add_move(drill, *hole);
    request.drill.dwell = drill->dwell;
    request.drill.deeper = drill->sunk[index];
    job_request(job, request)->done = index + 1;
}

static bool fill(struct job *job, size_t cursor)
{
    struct drill *drill = (struct drill *)job;

    if (cursor == 0) {
        work_zero_restore(job, job->system);
        if (drill->must_measure)
            tool_change_measure(job, drill->old_contact);
    } else if (drill->first + cursor <= job->total) {
        add_hole(drill, drill->first + cursor - 1);
    } else {
        job_add(job, OPERATION_WAIT);
        lift(job);
        add_move(drill, (struct hole){0});
        return false;
    }
    return true;
}

/* What the controller already has will be carried out. */
static bool skip(struct job *job, struct error *error)
{
    struct drill *drill = (struct drill *)job;
    const struct operations *list = &job->operations;
    size_t index = job->done;

    for (size_t i = list->first; i < list->sent; i++)
        index = MAX_OF(index, list->items[i].done);
    while (index < job->total && drill->skips[index])
        index++;
    if (index == job->total)
        return error_set(error, "no hole is left to skip");
    drill->skips[index] = true;
    job->skipped++;
    job_log_add(job->log, SKIP_ENTRY "%zu", index);
    return true;
}

static void close_drill(struct job *job)
{
    free(((struct drill *)job)->skips);
    free(((struct drill *)job)->sunk);
}

const struct job_type drill_job = {
    .name = "drill",
    .item = "hole",
    .settings = settings,
    .abilities = CAN_DRILL,
    .size = sizeof(struct drill),
    .make = make,
    .fill = fill,
    .begin = begin,
    .retreat = lift,
    .skip = skip,
    .close = close_drill,
};
