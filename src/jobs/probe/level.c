#include "jobs/probe/level.h"

#include <math.h>

#include "base/mem.h"
#include "jobs/work_zero.h"
#include "toolpath/relief.h"

#define GRID_ENTRY "grid 1 " /* the area's corners, and the pitch */
#define ASIDE_ENTRY "aside " /* a step of the route, and the point that is probed in its stead */
#define NODE_ENTRY "node "   /* a step of the route, and the height */

#define RIM_MM 0.4 /* of copper, between a hole and the probe */
#define ASIDE_STEP_MM 0.2
#define ASIDE_RINGS 25
#define ASIDE_WAYS 8
#define PROBE_SECONDS 3.5

struct level {
    struct job job;
    struct point *points; /* for each step of the route */
    size_t first;         /* the step that this run begins with */
    bool touched;         /* in this run; the job's `contact` is the latest */
};

static const struct setting settings[] = {
    {"level.clear_mm", SETTING_NUMBER, "1", .min = 0.1, .max = 50,
     .help = "how far above the last node the probe goes to the next", .live = true},
    {"level.drop_mm", SETTING_NUMBER, "1.5", .min = 0.1, .max = 50,
     .help = "how far below the last node it looks for the next", .live = true},
    {0},
};

/* ---- The journal ---- */

static bool is_clear(const struct holes *holes, struct point at)
{
    for (size_t i = 0; i < holes->count; i++)
        if (hypot(holes->items[i].x - at.x, holes->items[i].y - at.y) <
            holes->items[i].diameter / 2 + RIM_MM)
            return false;
    return true;
}

/* The nearest point of the map that is clear of the holes, if there is one close by. */
static struct point step_aside(const struct heightmap *map, const struct holes *holes,
                               struct point node)
{
    for (int ring = 1; ring <= ASIDE_RINGS; ring++) {
        for (int way = 0; way < ASIDE_WAYS; way++) {
            double angle = 2 * M_PI * way / ASIDE_WAYS, mm = ring * ASIDE_STEP_MM;
            struct point at = {node.x + mm * cos(angle), node.y + mm * sin(angle)};
            if (heightmap_covers(map, at) && is_clear(holes, at))
                return at;
        }
    }
    return node;
}

void level_describe(struct job_log *log, struct box area, double pitch, const struct holes *drilled)
{
    struct heightmap map;

    job_log_add(log, GRID_ENTRY "%.17g %.17g %.17g %.17g %.17g", area.low.x, area.low.y,
                area.high.x, area.high.y, pitch);
    if (!drilled || !heightmap_make(&map, area, pitch, &(struct error){0}))
        return;
    for (size_t step = 0; step < heightmap_count(&map); step++) {
        struct point at = heightmap_node(&map, heightmap_visit(&map, step));
        if (is_clear(drilled, at))
            continue;
        at = step_aside(&map, drilled, at);
        job_log_add(log, ASIDE_ENTRY "%zu %.4f %.4f", step, at.x, at.y);
    }
    heightmap_free(&map);
}

/* A node that is measured again shows how far z has shifted, and all the others go with it. */
static void take_height(struct heightmap *map, size_t step, double height)
{
    double *node = &map->heights[heightmap_visit(map, step)], shift = height - *node;

    for (size_t i = 0; i < heightmap_count(map) && !isnan(shift); i++)
        map->heights[i] += shift;
    *node = height;
}

static bool read_step(const struct heightmap *map, const char *entry, const char *word,
                      double *numbers, size_t count)
{
    return job_read_numbers(entry, word, numbers, count, HOLES_REACH_MM) && numbers[0] >= 0 &&
           numbers[0] < (double)heightmap_count(map);
}

/* A height that was taken beside its node is carried there along the slope of the whole map. */
static void carry_heights(const struct job_source *source, struct heightmap *map)
{
    struct heightmap taken;
    struct relief relief;
    double n[3];

    heightmap_copy(&taken, map);
    relief_make(&relief, &taken);
    for (size_t i = 0; i < source->count; i++) {
        if (!read_step(map, source->entries[i], ASIDE_ENTRY, n, 3))
            continue;
        size_t node = heightmap_visit(map, (size_t)n[0]);
        map->heights[node] +=
            taken.heights[node] - relief_height(&relief, (struct point){n[1], n[2]});
    }
    relief_free(&relief);
    heightmap_free(&taken);
}

bool level_recall(const struct job_source *source, struct heightmap *map, struct error *error)
{
    const char *grid = job_find_entry(source, GRID_ENTRY);
    double n[5];

    if (!grid || !job_read_numbers(grid, "", n, 5, HOLES_REACH_MM))
        return error_raise(error, ERROR_JOURNAL, "the journal does not say what was being probed");
    if (!heightmap_make(map, (struct box){{n[0], n[1]}, {n[2], n[3]}}, n[4], error))
        return false;
    for (size_t i = 0; i < source->count; i++)
        if (read_step(map, source->entries[i], NODE_ENTRY, n, 2))
            take_height(map, (size_t)n[0], n[1]);
    if (heightmap_is_whole(map))
        carry_heights(source, map);
    return true;
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct level *level = (struct level *)job;
    struct heightmap *map = &job->picture.map;
    double n[3];

    if (!level_recall(source, map, error))
        return false;
    job->total = heightmap_count(map);
    job->uses_z = true;
    level->points = mem_alloc(job->total, sizeof *level->points);
    for (size_t step = 0; step < job->total; step++)
        level->points[step] = heightmap_node(map, heightmap_visit(map, step));
    for (size_t i = 0; i < source->count; i++)
        if (read_step(map, source->entries[i], ASIDE_ENTRY, n, 3))
            level->points[(size_t)n[0]] = (struct point){n[1], n[2]};
    while (job->done < job->total && !isnan(map->heights[heightmap_visit(map, job->done)]))
        job->done++;
    /* The bit or the zero of z may have changed, so the last node is measured again. */
    level->first = job->done - (job->done > 0);
    return job_survey(job, source->meter, error);
}

/* ---- The operations ---- */

static int32_t z_steps(const struct job *job, const char *key)
{
    double steps =
        settings_number(&job->driver->settings, 0, key) * job->coordinates.steps_per_mm[Z_AXIS];

    return (int32_t)fmin(ceil(steps), STEPS_LIMIT);
}

static int32_t within_travel(const struct job *job, int64_t z)
{
    return (int32_t)CLAMP(z, job->driver->setup[Z_AXIS].min, job->driver->setup[Z_AXIS].max);
}

static void add_rise(struct job *job)
{
    int64_t z = (int64_t)job->contact + z_steps(job, "level.clear_mm");

    if (((struct level *)job)->touched)
        job_request(job, (struct request){REQUEST_MOVE, .axes = AXIS_BIT(Z_AXIS),
                                          .target[Z_AXIS] = within_travel(job, z)});
}

/* Switching the spindle off also lifts the bit clear of the work zero. */
static void lift(struct job *job)
{
    job_request(job, (struct request){REQUEST_TOOL, .tool.spindle = true});
}

static void retreat(struct job *job)
{
    add_rise(job);
    lift(job);
}

static void note_node(struct job *job, const struct operation *probe)
{
    double height = coordinates_to_work(&job->coordinates, Z_AXIS, job->contact);

    ((struct level *)job)->touched = true;
    take_height(&job->picture.map, probe->index, height);
    job_log_add(job->log, NODE_ENTRY "%zu %.5f", probe->index, height);
}

static void add_node(struct level *level, size_t step)
{
    struct job *job = &level->job;
    struct point at = level->points[step];
    int64_t last = level->touched ? job->contact : job->coordinates.zero[Z_AXIS];
    int64_t lowest = last - z_steps(job, "level.drop_mm");
    int64_t reach =
        (int64_t)job->driver->state.axes[Z_AXIS].position - z_steps(job, "probe.reach_mm");

    /* The first node may be well below the work zero, which need not have been set. */
    lowest = level->touched ? lowest : MIN_OF(lowest, reach);
    add_rise(job);
    job_request(job,
                (struct request){REQUEST_MOVE, .axes = PLANE_AXES,
                                 .target = {coordinates_to_machine(&job->coordinates, 0, at.x),
                                            coordinates_to_machine(&job->coordinates, 1, at.y)}});

    struct operation *probe =
        job_request(job, (struct request){REQUEST_PROBE, .axis = Z_AXIS, .probe.dark = true,
                                          .target[Z_AXIS] = within_travel(job, lowest)});
    probe->cost.fixed = PROBE_SECONDS;
    probe->done = step + 1;
    probe->index = step;
    probe->then = note_node;
    job_add(job, OPERATION_WAIT);
}

static bool fill(struct job *job, size_t cursor)
{
    struct level *level = (struct level *)job;

    if (cursor == 0) {
        work_zero_restore(job, job->system);
        lift(job);
        job_add(job, OPERATION_SAVE);
    } else if (level->first + cursor <= job->total) {
        add_node(level, level->first + cursor - 1);
    } else {
        retreat(job);
        return false;
    }
    return true;
}

static void close_level(struct job *job)
{
    free(((struct level *)job)->points);
}

const struct job_type level_job = {
    .name = "level",
    .item = "node",
    .settings = settings,
    .abilities = CAN_TOUCH,
    .size = sizeof(struct level),
    .make = make,
    .fill = fill,
    .retreat = retreat,
    .close = close_level,
};
