#include "jobs/turn/turn.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "jobs/turn/journal.h"
#include "jobs/turn/picture.h"
#include "jobs/turn/profile.h"
#include "jobs/work_zero.h"
#include "toolpath/read.h"

/* An arc that bows out by less is sent as a line: its ends would not say which way it goes. */
#define FLAT_MM 1e-5

#define LEAST_ALLOWANCE_STEPS 2
#define MOST_ALLOWANCE_MM 5

struct turn {
    struct job job;
    struct turn_recipe recipe; /* without its texts, once it is made */
    struct passes passes;

    /* `lead` moves back to the path, and then the passes from the recipe's item on. */
    struct toolpath work;
    size_t lead;

    struct stock stock;
    size_t current; /* of the work */
    double part;    /* of that move which is done */
};

static const struct setting settings[] = {
    {"turn.depth", SETTING_LENGTH, "0.5mm", .help = "of a roughing pass, on the radius",
     .live = true},
    {"turn.allowance", SETTING_LENGTH, "0.1mm", .help = "what roughing leaves for the finish",
     .live = true},
    {"turn.clearance", SETTING_LENGTH, "0.5mm", .help = "how far from the stock the tool returns",
     .live = true},
    {0},
};

/* ---- Between mm from the work zero and the machine's steps ---- */

static double in_steps(const struct driver *driver, int axis, double mm)
{
    struct coordinates coordinates = coordinates_of(driver);

    return coordinates_to_steps(&coordinates, axis, mm);
}

/* Rapids too are feeds, since a move may take any path and the work is in the way. */
static struct request feed_to(const struct driver *driver, const double *to)
{
    struct request request = {.kind = REQUEST_FEED};

    for (int axis = 0; axis < 2; axis++) {
        request.feed.to[axis] = in_steps(driver, axis, to[axis]);
        /* Just past the limit, where it is refused. */
        request.target[axis] =
            (int32_t)lround(CLAMP(request.feed.to[axis], -STEPS_LIMIT - 1, STEPS_LIMIT + 1));
    }
    return request;
}

static struct request request_for(const struct driver *driver, const struct path_item *item,
                                  const double *from)
{
    if (item->kind == PATH_TOOL)
        return (struct request){.kind = REQUEST_TOOL, .tool.on = item->on};
    if (item->kind == PATH_DWELL)
        return (struct request){.kind = REQUEST_DWELL,
                                .dwell.time = clock_from_seconds(fmin(item->seconds, 1e6))};

    struct request request = feed_to(driver, item->to);
    request.speed = item->kind == PATH_RAPID ? 0 : item->feed;
    request.feed.exact = true;
    if (item->kind == PATH_ARC && path_item_length(item, from) * fabs(item->sweep) / 8 > FLAT_MM)
        request.feed.arc = item->sweep > 0 ? ARC_ANTICLOCKWISE : ARC_CLOCKWISE;
    for (int axis = 0; axis < 2; axis++) {
        request.feed.from[axis] = in_steps(driver, axis, from[axis]);
        request.feed.centre[axis] =
            request.feed.arc ? in_steps(driver, axis, item->centre[axis]) : 0;
    }
    return request;
}

/* ---- Opening ---- */

/* The survey checks where moves end. This also checks where arcs bulge to. */
static bool check_path(const struct driver *driver, const struct toolpath *path, int *line,
                       struct error *error)
{
    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        double corners[2][PATH_AXES];
        if (!path_item_moves(item))
            continue;
        *line = item->line;
        if (item->kind == PATH_ARC && (item->plane[0] != RADIAL || item->plane[1] != AXIAL))
            return error_set(error, "the arc is not in the plane of the work");
        path_item_bounds(item, toolpath_before(path, i), corners[0], corners[1]);
        for (int corner = 0; corner < 2; corner++) {
            struct request request = feed_to(driver, corners[corner]);
            if (!driver_check(driver, &request, error))
                return false;
        }
    }
    *line = 0;
    return true;
}

static bool locate(const struct turn *turn, int line, struct error *error)
{
    error_locate(error, turn->job.file, line);
    return false;
}

static bool read_profile(struct turn *turn, struct error *error)
{
    const double *start = turn->recipe.start;
    struct job *job = &turn->job;
    struct path_options options = {.axes = job->driver->protocol->axes,
                                   .start = {start[0], start[1]},
                                   .offsets = &(struct work_offsets){0}};
    struct toolpath profile = {0};
    int line = 0;
    bool ok = toolpath_read(turn->recipe.text, &options, &profile, &line, error) &&
              check_path(job->driver, &profile, &line, error) &&
              passes_make(&turn->passes, &profile, &turn->recipe.rules, &line, error);

    if (ok) {
        job->total = turn->passes.count;
        if (!job->dry && !toolpath_starts_tool(&turn->passes.path))
            error_format(&job->caveat, "the file has no M3, so it does not start the spindle");
        stock_open(&turn->stock, &job->picture, &profile, turn->recipe.rules.stock, job->total - 1);
    }
    toolpath_free(&profile);
    return ok || locate(turn, line, error);
}

/* Which item of the passes a step of the work is, or leads to. */
static size_t item_of(const struct turn *turn, size_t step)
{
    return turn->recipe.progress.item + (step > turn->lead ? step - turn->lead : 0);
}

/* Says which pass is under way, unless the job has stopped running. */
static void announce(struct turn *turn)
{
    struct job *job = &turn->job;
    const char *last = turn->recipe.rules.stock > 0 ? "finishing" : "following the profile";

    if (job->phase == JOB_RUNNING)
        job_report(job, JOB_RUNNING, "%s%s", job->done + 1 < job->total ? "roughing" : last,
                   job->dry ? " (dry run, clear of the work)" : "");
}

static bool find_way_in(struct turn *turn, struct error *error)
{
    const struct driver *driver = turn->job.driver;
    struct turn_progress *progress = &turn->recipe.progress;
    double tool[PATH_AXES];
    int line;

    coordinates_head(&turn->job.coordinates, driver, tool);
    progress->item = MIN_OF(progress->item, turn->passes.path.count);
    if (!passes_rejoin(&turn->work, &turn->passes.path, progress, tool, &turn->recipe.rules, error))
        return locate(turn, turn->passes.path.items[progress->item].line, error);
    turn->lead = turn->work.count - (turn->passes.path.count - progress->item);
    if (check_path(driver, &turn->work, &line, error))
        return true;
    error_prefix(error, "to keep clear of the work, "); /* the file's own moves have passed */
    return locate(turn, line, error);
}

static void fit_rules(struct turn_rules *rules, const struct driver *driver)
{
    for (int axis = 0; axis < 2; axis++)
        rules->step[axis] = 1 / driver->setup[axis].steps_per_mm;
    rules->reach = ((double)driver->setup[RADIAL].max - driver->state.axes[RADIAL].origin) *
                   rules->step[RADIAL];
    /* Less would be lost in the rounding of the path to steps. */
    rules->allowance =
        fmax(rules->allowance, LEAST_ALLOWANCE_STEPS * fmax(rules->step[0], rules->step[1]));
}

static double setting_mm(const struct driver *driver, const char *key)
{
    double scale = driver->setup[RADIAL].steps_per_mm;

    return settings_steps(&driver->settings, 0, key, scale) / scale;
}

static bool check_rules(const struct turn_rules *rules, struct error *error)
{
    if (!(rules->stock >= 0 && rules->stock <= PATH_MM_LIMIT))
        return error_set(error, "the stock's diameter must be above zero, and fit the machine");
    if (!(rules->depth > 0 && rules->depth <= PATH_MM_LIMIT))
        return error_set(error, "the depth of a pass must be above zero, and fit the machine");
    if (!(rules->allowance >= 0 && rules->allowance <= MOST_ALLOWANCE_MM))
        return error_set(error, "[turn] allowance must be from 0 to %s",
                         SHOWN("%g mm", (double)MOST_ALLOWANCE_MM));
    if (!(rules->clearance > 0 && rules->clearance <= PATH_MM_LIMIT))
        return error_set(error, "[turn] clearance must be above zero, and fit the machine");
    return true;
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct turn *turn = (struct turn *)job;
    const struct toolpath *path = &turn->passes.path;

    if (!turn_journal_read(job->driver, source, &turn->recipe, error) ||
        !check_rules(&turn->recipe.rules, error))
        return false;
    job->file = mem_string(turn->recipe.name);
    buffer_add_text(&job->text, turn->recipe.text);
    job->dry = turn->recipe.rules.dry;
    fit_rules(&turn->recipe.rules, job->driver);
    if (!read_profile(turn, error) || !find_way_in(turn, error))
        return false;
    turn->recipe.name = turn->recipe.text = NULL;
    for (size_t i = 0; i < turn->recipe.progress.item; i++)
        stock_cut(&turn->stock, &path->items[i], toolpath_before(path, i), 0, 1);
    stock_draw(&turn->stock, &job->picture);
    job->done = passes_find(&turn->passes, turn->recipe.progress.item);
    announce(turn);
    return job_survey(job, source->meter, error);
}

void turn_describe(struct job_log *log, const struct driver *driver, const char *name,
                   const char *text, const struct turn_options *options)
{
    struct turn_recipe recipe = {.name = name, .text = text};
    struct coordinates coordinates = coordinates_of(driver);

    recipe.rules = (struct turn_rules){
        .stock = options->stock_mm / 2,
        .depth = options->depth_mm != 0 ? options->depth_mm : setting_mm(driver, "turn.depth"),
        .allowance = setting_mm(driver, "turn.allowance"),
        .clearance = setting_mm(driver, "turn.clearance"),
        .dry = options->dry,
    };
    coordinates_head(&coordinates, driver, recipe.start);
    turn_journal_write(log, &recipe);
}

/* ---- Running ---- */

static void cut_to(struct turn *turn, size_t step, double part)
{
    if (part <= turn->part)
        return;
    stock_cut(&turn->stock, &turn->work.items[step], toolpath_before(&turn->work, step), turn->part,
              part);
    stock_draw(&turn->stock, &turn->job.picture);
    turn->part = part;
}

static void note_step(struct job *job, const struct operation *ended)
{
    struct turn *turn = (struct turn *)job;

    cut_to(turn, ended->index, 1);
    turn->part = 0;
    turn->current = ended->index + 1;
    if (turn->current >= turn->lead)
        turn_journal_note(job->log, item_of(turn, turn->current));
    announce(turn);
}

/* No way out of the work is known to be safe, so the tool stays where it is. */
static void stop_spindle(struct job *job)
{
    job_request(job, (struct request){.kind = REQUEST_TOOL});
}

static void add_step(struct turn *turn, size_t step)
{
    struct job *job = &turn->job;
    const struct path_item *item = &turn->work.items[step];
    struct operation *operation;

    if (path_item_stops(item))
        stop_spindle(job);
    if (item->kind == PATH_CHANGE)
        operation = job_ask(job, "fit tool %d, for line %d", item->tool, item->line);
    else if (item->kind == PATH_PAUSE)
        operation = job_ask(job, "the file pauses at line %d", item->line);
    else
        operation =
            job_request(job, request_for(job->driver, item, toolpath_before(&turn->work, step)));

    size_t done = passes_find(&turn->passes, item_of(turn, step + 1));
    bool ends_pass = done > passes_find(&turn->passes, item_of(turn, step));
    operation->line = item->line;
    operation->done = ends_pass ? done : 0;
    operation->index = step;
    operation->then = note_step;
    if (ends_pass)
        job_add(job, OPERATION_SAVE);
}

static bool fill(struct job *job, size_t cursor)
{
    struct turn *turn = (struct turn *)job;

    if (cursor == 0)
        work_zero_restore(job, job->system);
    else
        add_step(turn, cursor - 1);
    return cursor < turn->work.count;
}

static void tend(struct job *job)
{
    struct turn *turn = (struct turn *)job;
    size_t step = turn->current;
    double tool[PATH_AXES];

    if (step == turn->work.count || !path_item_moves(&turn->work.items[step]))
        return;
    coordinates_head(&job->coordinates, job->driver, tool);
    cut_to(turn, step,
           profile_nearest(&turn->work.items[step], toolpath_before(&turn->work, step), tool));
}

static void close_turn(struct job *job)
{
    passes_free(&((struct turn *)job)->passes);
    toolpath_free(&((struct turn *)job)->work);
}

/* No pass can be skipped: the next would cut twice as deep. */
const struct job_type turn_job = {
    .name = "turn",
    .item = "pass",
    .settings = settings,
    .abilities = CAN_TURN,
    .size = sizeof(struct turn),
    .make = make,
    .fill = fill,
    .tend = tend,
    .retreat = stop_spindle,
    .close = close_turn,
};
