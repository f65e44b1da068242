#include "jobs/raster/raster.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "jobs/raster/row.h"
#include "jobs/work_zero.h"

#define OPTIONS_ENTRY "raster 1 " /* the members of struct raster_options */
#define GRID_ENTRY "grid "        /* two corners, and the pitch on each axis */
#define LIST_ENTRY "points\n"     /* a line is "x y" */

/* Each point has one of these two, in order. */
#define ROW_ENTRY "row "
#define SKIP_ENTRY "skip"

#define ROW_CHARACTERS "0123456789+-.,eEnNaAiIfF"

/* ---- The journal ---- */

static void log_options(struct job_log *log, const struct raster_options *options)
{
    job_log_add(log, OPTIONS_ENTRY "%u %.17g %.17g %d %.17g %.17g %d", options->order,
                options->settle, options->pulse, options->pin, options->approach[0],
                options->approach[1], options->rests_on);
}

void raster_describe_grid(struct job_log *log, const struct raster_options *options,
                          struct point from, struct point to, struct point pitch)
{
    log_options(log, options);
    job_log_add(log, GRID_ENTRY "%.17g %.17g %.17g %.17g %.17g %.17g", from.x, from.y, to.x, to.y,
                pitch.x, pitch.y);
}

void raster_describe_list(struct job_log *log, const struct raster_options *options,
                          const struct holes *points)
{
    struct buffer rows = {0};

    log_options(log, options);
    for (size_t i = 0; i < points->count; i++)
        buffer_printf(&rows, "%.12g %.12g\n", points->items[i].x, points->items[i].y);
    job_log_add_text(log, LIST_ENTRY, buffer_text(&rows));
    buffer_free(&rows);
}

static bool refuse_journal(struct error *error)
{
    return error_raise(error, ERROR_JOURNAL,
                       "the raster job's journal is damaged, or from a later version");
}

static bool read_options(struct raster_run *raster, const char *text)
{
    const struct pin *pins = raster->job.driver->protocol->pins;
    double n[7];

    if (!text || !job_read_numbers(text, "", n, 7, UINT32_MAX) ||
        fmin(n[0], fmin(n[1], n[2])) < 0 || fmax(n[1], n[2]) > RASTER_LONGEST_S || n[3] < NO_PIN)
        return false;
    for (int i = 0; i <= n[3]; i++)
        if (!pins || !pins[i].name)
            return false;
    raster->options =
        (struct raster_options){(uint32_t)n[0], n[1], n[2], (int)n[3], {n[4], n[5]}, n[6] != 0};
    return true;
}

/* ---- The points ---- */

static int axes_of(const struct job *job)
{
    return MIN_OF(job->coordinates.axis_count, 2);
}

static double on_step(const struct job *job, int axis, double mm)
{
    if (axis >= axes_of(job))
        return mm;
    return coordinates_to_work(&job->coordinates, axis,
                               coordinates_to_machine(&job->coordinates, axis, mm));
}

static void add_point(struct job *job, double x, double y)
{
    samples_add(&job->picture.samples, (struct point){on_step(job, 0, x), on_step(job, 1, y)});
}

/* One axis of a grid. */
struct ruler {
    double from, to, pitch;
    size_t count;
};

static double mark_of(const struct ruler *ruler, size_t index)
{
    return index + 1 == ruler->count
               ? ruler->to
               : ruler->from + copysign(ruler->pitch * (double)index, ruler->to - ruler->from);
}

static bool make_ruler(const struct job *job, int axis, const double *n, struct ruler *ruler,
                       struct error *error)
{
    double step = 1 / job->coordinates.steps_per_mm[axis % axes_of(job)];

    *ruler = (struct ruler){n[axis], n[2 + axis], n[4 + axis], 0};
    if (ruler->pitch < step * (1 - 1e-9))
        return error_set(error, "the pitch must be at least one step, which is %s",
                         SHOWN("%g mm", step));

    double gaps = ceil(fabs(ruler->to - ruler->from) / ruler->pitch - 1e-9);
    ruler->count = (size_t)fmin(gaps, RASTER_LIMIT) + 1;
    if (ruler->count > 1 &&
        on_step(job, axis, mark_of(ruler, ruler->count - 2)) == on_step(job, axis, ruler->to))
        ruler->count--;
    return true;
}

static bool read_grid(struct raster_run *raster, const char *text, struct error *error)
{
    struct job *job = &raster->job;
    struct ruler x, y;
    double n[6];

    if (!job_read_numbers(text, "", n, 6, INFINITY))
        return refuse_journal(error);
    for (int i = 0; i < 6; i++)
        if (fabs(n[i]) > HOLES_REACH_MM)
            return error_set(error, "a raster reaches %s at most", SHOWN("%g mm", HOLES_REACH_MM));
    if (!make_ruler(job, 0, n, &x, error) || !make_ruler(job, 1, n, &y, error))
        return false;
    if ((double)x.count * (double)y.count > RASTER_LIMIT)
        return error_set(error, "that is over %d points: take a larger pitch", RASTER_LIMIT);
    for (size_t row = 0; row < y.count; row++) {
        bool backward = row % 2 && raster->options.approach[0] == 0;
        for (size_t i = 0; i < x.count; i++)
            add_point(job, mark_of(&x, backward ? x.count - 1 - i : i), mark_of(&y, row));
    }
    job->picture.samples.cell = (struct point){x.pitch, y.pitch};
    return true;
}

static bool read_list(struct job *job, const char *text, struct error *error)
{
    struct samples *samples = &job->picture.samples;

    while (text && *text) {
        char *middle, *end;
        double x = strtod(text, &middle), y = strtod(middle, &end);
        if (end == middle || *end != '\n' || !(fabs(x) + fabs(y) <= 2 * HOLES_REACH_MM))
            return refuse_journal(error);
        add_point(job, x, y);
        text = end + 1;
    }
    if (!samples->count)
        return refuse_journal(error);

    /* The patches would about touch if the points were spread evenly. */
    double width = samples->bounds.high.x - samples->bounds.low.x,
           height = samples->bounds.high.y - samples->bounds.low.y, count = (double)samples->count;
    double side = fmax(sqrt(width * height / count), fmax(width, height) / count);
    samples->cell.x = samples->cell.y = fmax(side, 1 / job->coordinates.steps_per_mm[0]);
    return true;
}

/* ---- The rows ---- */

static void add_row(struct raster_run *raster, const char *row)
{
    if (!raster->table.size) {
        raster->width = row_width(row);
        row_add_header(&raster->table, raster->width);
    }
    buffer_printf(&raster->table, "%s\n", row);
    samples_set(&raster->job.picture.samples, raster->job.done++, row_first_value(row));
}

void raster_take_row(struct raster_run *raster, const char *row)
{
    job_log_add(raster->job.log, ROW_ENTRY "%s", row);
    add_row(raster, row);
}

static bool read_rows(struct raster_run *raster, const struct job_source *source,
                      struct error *error)
{
    struct job *job = &raster->job;

    for (size_t i = 0; i < source->count && job->done < job->total; i++) {
        const char *row = job_read_text(source->entries[i], ROW_ENTRY);
        if (row && row[strspn(row, ROW_CHARACTERS)])
            return refuse_journal(error);
        if (row) {
            add_row(raster, row);
        } else if (strcmp(source->entries[i], SKIP_ENTRY) == 0) {
            job->done++;
            job->skipped++;
        }
    }
    return true;
}

static bool skip(struct job *job, struct error *error)
{
    if (job->done == job->total)
        return error_set(error, "no point is left to skip");
    job_log_add(job->log, SKIP_ENTRY);
    job->done++;
    job->skipped++;
    return true;
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct raster_run *raster = (struct raster_run *)job;
    const char *grid = job_find_entry(source, GRID_ENTRY);

    if (!read_options(raster, job_find_entry(source, OPTIONS_ENTRY)))
        return refuse_journal(error);
    if (grid ? !read_grid(raster, grid, error)
             : !read_list(job, job_find_entry(source, LIST_ENTRY), error))
        return false;
    if (axes_of(job) == 1 &&
        (job->picture.samples.bounds.low.y != 0 || job->picture.samples.bounds.high.y != 0))
        return error_set(error, "this machine has one axis, so each y must be 0");
    job->total = job->picture.samples.count;
    if (!read_rows(raster, source, error))
        return false;
    raster->first = job->done;
    estimate_add(&job->estimate, (struct cost){(raster->options.settle + raster->options.pulse) *
                                                   (double)(job->total - job->done),
                                               0});
    return job_survey(job, source->meter, error);
}

/* ---- The operations ---- */

static void add_step(struct job *job, enum raster_step step, double seconds)
{
    struct operation *operation = job_add(job, OPERATION_OUTSIDE);

    operation->index = step;
    operation->cost.fixed = seconds;
}

static void set_pin(struct job *job, bool pulses)
{
    const struct raster_options *options = &((struct raster_run *)job)->options;

    if (options->pin != NO_PIN)
        job_request(job, (struct request){REQUEST_PIN, .pin.index = options->pin,
                                          .pin.on = options->rests_on != pulses});
}

static void end_pulse(struct job *job)
{
    set_pin(job, false);
}

static int32_t target_of(const struct job *job, size_t index, int axis, double short_by)
{
    struct point at = job->picture.samples.items[index].at;

    return coordinates_to_machine(&job->coordinates, axis, (axis ? at.y : at.x) - short_by);
}

/* An axis that stands still, or keeps its direction, has no backlash to take up. */
static void add_moves(struct raster_run *raster, size_t index)
{
    struct job *job = &raster->job;
    struct request move = {REQUEST_MOVE, .axes = AXIS_BIT(axes_of(job)) - 1}, run_up = move;

    for (int axis = 0; axis < axes_of(job); axis++) {
        double approach = raster->options.approach[axis];
        int32_t target = move.target[axis] = target_of(job, index, axis, 0);
        bool turns = index == raster->first ||
                     ((double)target - target_of(job, index - 1, axis, 0)) * approach < 0;
        run_up.target[axis] = turns ? target_of(job, index, axis, approach) : target;
    }
    if (memcmp(run_up.target, move.target, sizeof move.target) != 0)
        job_request(job, run_up);
    job_request(job, move);
}

static void add_visit(struct raster_run *raster, size_t index)
{
    const struct raster_options *options = &raster->options;
    struct job *job = &raster->job;

    add_moves(raster, index);
    if (options->settle > 0)
        add_step(job, RASTER_DELAY, options->settle);
    if (options->pin != NO_PIN) {
        set_pin(job, true);
        add_step(job, RASTER_DELAY, options->pulse);
        end_pulse(job);
    }
    add_step(job, RASTER_MEASURE, 0);
    job_add(job, OPERATION_SAVE);
}

static bool fill(struct job *job, size_t cursor)
{
    struct raster_run *raster = (struct raster_run *)job;

    if (cursor == 0) {
        add_step(job, RASTER_OPEN, 0);
        work_zero_restore(job, job->system);
        end_pulse(job);
    } else if (raster->first + cursor <= job->total) {
        add_visit(raster, raster->first + cursor - 1);
    } else {
        add_step(job, RASTER_CLOSE, 0);
        return false;
    }
    return true;
}

static void close_raster(struct job *job)
{
    buffer_free(&((struct raster_run *)job)->table);
}

const struct job_type raster_job = {
    .name = "raster",
    .item = "point",
    .abilities = CAN_MOVE,
    .size = sizeof(struct raster_run),
    .make = make,
    .fill = fill,
    .retreat = end_pulse,
    .skip = skip,
    .close = close_raster,
};
