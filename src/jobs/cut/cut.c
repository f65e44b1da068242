/* The cut job: reading its file, and finding where to enter it. */
#include "jobs/cut/cut.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "jobs/cut/run.h"
#include "jobs/tool_change.h"
#include "jobs/work_zero.h"
#include "toolpath/level.h"
#include "toolpath/timing.h"

/* The seconds of each item, at the feed override that is in force. */
static float *time_items(const struct drawing *drawing, struct meter *meter)
{
    struct path_pace pace = {MAX_OF(drawing->driver->state.override, 1) / 100.0, 1};
    float *seconds = mem_alloc(drawing->path.count, sizeof *seconds);

    toolpath_time(&drawing->path, &drawing->driver->dynamics, pace, seconds, meter);
    return seconds;
}

static void describe_tools(const struct drawing *drawing, struct path_summary *summary,
                           struct meter *meter)
{
    float *seconds = drawing->streamed ? time_items(drawing, meter) : NULL;

    toolpath_summarise(&drawing->path, seconds, summary);
    free(seconds);
}

static struct setting_out set_out_with(const struct driver *driver,
                                       const struct cut_options *options)
{
    struct setting_out out = drawing_set_out(driver);

    out.placement = options && options->placed ? &options->placement : NULL;
    out.levelling = options ? options->levelling : NULL;
    return out;
}

bool cut_find_area(const struct driver *driver, const char *text, const struct cut_options *options,
                   struct box *area, struct meter *meter, struct error *error)
{
    struct setting_out out = set_out_with(driver, options);
    struct drawing drawing;
    int line;

    bool ok = drawing_read(&drawing, driver, text, &out, meter, &line, error);
    if (ok) {
        ok = toolpath_cut_area(&drawing.path, area) || error_set(error, "there is no cut in it");
        drawing_free(&drawing);
    }
    if (!ok)
        error_locate(error, options->name, line);
    return ok;
}

bool cut_sketch(const struct driver *driver, const char *name, const char *text,
                struct picture *picture, bool *asks_first, struct meter *meter, struct error *error)
{
    struct setting_out out = drawing_set_out(driver);
    struct drawing drawing;
    struct cut_entry first;
    int line;

    if (!drawing_read(&drawing, driver, text, &out, meter, &line, error)) {
        error_locate(error, name, line);
        return false;
    }
    drawing_paint(&drawing, picture);
    *asks_first =
        drawing_find(&drawing, 0, 0, &first) && path_item_stops(&drawing.path.items[first.item]);
    drawing_free(&drawing);
    return true;
}

bool cut_inspect(const struct driver *driver, const char *text, const struct cut_options *options,
                 struct picture *picture, struct cut_report *report, struct meter *meter)
{
    struct setting_out out = set_out_with(driver, options);
    struct drawing drawing;

    *report = (struct cut_report){0};
    if (!drawing_read(&drawing, driver, text, &out, meter, &report->line, &report->error))
        return false;
    report->cuts = drawing.cuts;
    if (picture) {
        drawing_paint(&drawing, picture);
        describe_tools(&drawing, &report->summary, meter);
    }
    bool fits = drawing_check_travel(&drawing, &report->line, &report->error);
    drawing_free(&drawing);
    return fits;
}

/* ---- The entry ---- */

/* Such a zero counts from where the head stood as the file began, which is not known. */
static bool check_unshifted(const struct cut *cut, int *line, struct error *error)
{
    const struct toolpath *path = &cut->drawing.path;

    for (size_t i = 0; i < cut->entry.item; i++) {
        const struct path_item *item = &path->items[i];
        enum offset_change change =
            item->kind == PATH_OFFSET ? toolpath_offset(path, item)->change : OFFSET_SELECT;
        if (change == OFFSET_LOCAL || change == OFFSET_SYSTEM || change == OFFSET_SYSTEM_HERE) {
            *line = path->items[MIN_OF(cut->entry.item, path->count - 1)].line;
            return error_set(error, "cannot start here: line %d has moved the file's zero",
                             item->line);
        }
    }
    return true;
}

static bool seek_entry(struct cut *cut, const struct cut_options *options, int *line,
                       struct error *error)
{
    const struct toolpath *path = &cut->drawing.path;

    if (!drawing_find(&cut->drawing, options->from ? options->from - 1 : 0,
                      options->line ? path->sought_item : 0, &cut->entry))
        return options->from ? error_set(error, "there is no cut %zu: the file has %zu",
                                         options->from, cut->drawing.cuts)
                             : error_set(error, "there is no cut from line %d on", options->line);
    return check_unshifted(cut, line, error);
}

static bool choose_entry(struct cut *cut, const struct cut_memory *memory, bool continues,
                         int *line, struct error *error)
{
    const struct cut_progress *progress = &memory->progress;

    if (!memory->has_run)
        return (!memory->options.from && !memory->options.line) ||
               seek_entry(cut, &memory->options, line, error);

    struct cut_reach reached = drawing_locate(&cut->drawing, progress);
    bool was_paused =
        continues && progress->source != HEAD_UNKNOWN && progress->source != HEAD_AFTER_RESET;
    if (progress->exact) /* it never came back to the path */
        cut->entry = (struct cut_entry){reached.item, reached.cut, continues ? progress->part : 0};
    else if (was_paused)
        cut->entry =
            (struct cut_entry){reached.item, reached.cut,
                               drawing_part_at(&cut->drawing, reached.item, progress->head)};
    else
        cut->entry = drawing_reenter(&cut->drawing, reached);
    drawing_shorten(&cut->drawing, cut->entry);
    return memory->has_own_zero || check_unshifted(cut, line, error);
}

/* A probe that is left out leaves all unknown that counts from it, and the later probes too. */
static bool check_probes(const struct cut *cut, size_t results, int *line, struct error *error)
{
    const struct toolpath *path = &cut->drawing.path;
    size_t probes = 0;

    for (size_t i = 0; i < path->count && cut->streams; i++) {
        const struct path_item *item = &path->items[i];
        bool probes_here = item->kind == PATH_PROBE || item->kind == PATH_HOME;
        if (i < cut->entry.item) {
            probes += probes_here;
        } else if (probes > results && (probes_here || item->unplaced || item->unplaced_before)) {
            *line = item->line;
            return error_set(error, "cannot start here: only the machine knew where a probe above "
                                    "this line ended; cut the file from its top");
        }
    }
    return true;
}

/* A jog or a damaged line may have moved z, and a file that never sets it would stay there. */
static bool check_height(const struct cut *cut, double steps, struct error *error)
{
    return cut->drawing.moves_z || steps == 0 ||
           error_raise(error, ERROR_Z_UNKNOWN,
                       "z is %s %s than in the job, and the file does not set it: "
                       "jog z back, or :zero z to stay; then :resume",
                       SHOWN("%.3f mm", fabs(steps) / cut->job.coordinates.steps_per_mm[PATH_Z]),
                       steps > 0 ? "higher" : "lower");
}

/* ---- What the user is told ---- */

/* Homing leaves the machine's zero on the switches, and G28 goes there until G28.1 says where. */
static bool runs_into_switches(const struct cut *cut, const struct path_item *item)
{
    if (item->kind != PATH_RAPID || !item->stored || !cut->streams || !cut->job.driver->homed)
        return false;
    for (int axis = 0; axis < PATH_AXES; axis++)
        if (item->axes & AXIS_BIT(axis) && fabs(item->to[axis] - cut->drawing.machine_zero[axis]) *
                                                   cut->job.coordinates.steps_per_mm[axis] <
                                               1)
            return true;
    return false;
}

static void look_ahead(struct cut *cut, const struct cut_memory *memory)
{
    struct job *job = &cut->job;
    const struct toolpath *path = &cut->drawing.path;

    /* The user may see better than we can how far it came. */
    if (memory->progress.source != HEAD_STOPPED && memory->progress.ahead > job->done + 1)
        error_format(&job->caveat,
                     "cuts %zu to %zu may be done already; if so, :stop and use :cut --from",
                     job->done + 1, MIN_OF(memory->progress.ahead, job->total));
    if (!memory->has_run && cut->state.tool)
        error_format(&job->caveat, "this part of the file is for tool %d", cut->state.tool);
    for (size_t i = cut->entry.item; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        job->machine_line = item->from_machine ? item->line : job->machine_line;
        if (memory->warned || cut->must_warn || !runs_into_switches(cut, item))
            continue;
        error_format(&job->caveat,
                     "warning: G%d in line %d goes to the machine's zero, where the homing "
                     "switches are; G%d.1 stores another position for it",
                     item->stored, item->line, item->stored);
        cut->must_warn = true;
    }
}

static void summarise(struct cut *cut, bool outline)
{
    struct job *job = &cut->job;
    const struct toolpath *path = &cut->drawing.path;
    struct buffer text = {0};
    char time[32];

    clock_format(estimate_left(&job->estimate, (struct cost){0}), time, sizeof time);
    if (outline)
        buffer_add_text(&text,
                        SHOWN("outline x %.3f to %.3f mm, y %.3f to %.3f mm", path->items[0].to[0],
                              path->items[2].to[0], path->items[0].to[1], path->items[2].to[1]));
    else
        buffer_printf(&text, "%zu cut%s", job->total, job->total == 1 ? "" : "s");
    if (job->done)
        buffer_printf(&text, ", from cut %zu", job->done + 1);
    buffer_printf(&text, "%s, about %s", cut->drawing.levelled ? ", levelled" : "", time);
    for (size_t i = 0; i < path->count; i++) {
        if (path->items[i].unplaced && path_item_moves(&path->items[i])) {
            buffer_printf(&text, "; from line %d on, the travel is checked as each probe ends",
                          path->items[i].line);
            break;
        }
    }
    if (path->unread_line)
        buffer_printf(&text, "; line %d and on follow the file's end mark, and are left out",
                      path->unread_line);
    job_report(job, JOB_RUNNING, "%s", buffer_text(&text));
    buffer_free(&text);
}

/* ---- Making ---- */

/* A question needs no way to it, and a controller that is locked until it is homed takes none. */
static bool needs_lead_in(const struct cut *cut)
{
    const struct toolpath *path = &cut->drawing.path;
    size_t item = cut->entry.item;

    return item == path->count || !(path_item_stops(&path->items[item]) ||
                                    (cut->streams && path->items[item].kind == PATH_HOME));
}

static void time_stream(struct cut *cut, struct meter *meter)
{
    const struct toolpath *path = &cut->drawing.path;
    struct estimate *estimate = &cut->job.estimate;

    estimate->override = estimate->pace;
    cut->seconds = time_items(&cut->drawing, meter);
    cut->lead_in_seconds = needs_lead_in(cut) ? cut_lead_in_seconds(cut) : 0;
    estimate_add(estimate, (struct cost){cut->lead_in_seconds, 0});
    for (size_t i = cut->entry.item; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        double seconds = item->kind == PATH_CHANGE ? cut_change_seconds(cut, i) : cut->seconds[i];
        estimate_add(estimate,
                     path_item_feeds(item) ? (struct cost){0, seconds} : (struct cost){seconds, 0});
    }
}

/* A spindle that the user has started at a pause counts, if the file has not set one by then. */
static void take_state(struct cut *cut, struct spindle_modes users, bool continues)
{
    struct toolpath *path = &cut->drawing.path;
    const struct spindle_modes *now = &cut->job.driver->state.spindle;
    size_t first = 0;

    while (first < cut->entry.item && path->items[first].kind != PATH_TOOL)
        first++;
    cut->users = continues && now->on && first == cut->entry.item ? *now : users;
    if (cut->streams)
        drawing_take_spindle(&cut->drawing, cut->users);
    cut->state = toolpath_state(path, cut->entry.item);
    if (cut->streams && !cut->entry.item) {
        cut->state.on = cut->users.on;
        cut->state.reverse = cut->users.reverse;
        cut->state.speed = cut->users.speed > 0 ? cut->users.speed : PATH_NO_SPEED;
    }
}

static bool make_from(struct cut *cut, const struct cut_memory *memory,
                      const struct job_source *source, struct error *error)
{
    struct job *job = &cut->job;
    struct drawing *drawing = &cut->drawing;
    int line;

    job->file = mem_string(memory->options.name);
    if (memory->options.attended)
        buffer_add_text(&job->text, memory->text);
    job->dry = memory->options.dry;
    bool read = drawing_read(drawing, job->driver, memory->text, &memory->setting_out,
                             source->meter, &line, error);
    cut->streams = drawing->streamed && !job->dry;
    if (read)
        drawing_paint(drawing, &job->picture);
    if (!read || !drawing_check_travel(drawing, &line, error) ||
        (memory->options.outline && !drawing_outline(drawing, error)) ||
        !choose_entry(cut, memory, source->continues, &line, error) ||
        !check_probes(cut, memory->setting_out.result_count, &line, error)) {
        error_locate(error, job->file, line);
        return false;
    }
    take_state(cut, memory->setting_out.spindle, source->continues);
    cut->item = cut->logged_item = cut->entry.item;
    cut->must_measure = tool_change_is_unmeasured(job, source, &cut->old_contact);
    text_copy(cut->modes, sizeof cut->modes, memory->modes ? memory->modes : "G21G90G17G94");
    job->total = drawing->cuts;
    job->done = cut->leap.done = cut->entry.cut;
    job->skipped = memory->has_run ? memory->first_cut : job->done;
    job->uses_z = drawing->moves_z;
    for (int axis = 0; axis < PATH_AXES && cut->streams; axis++)
        job->shift[axis] = coordinates_to_machine(&job->coordinates, axis, cut->state.zero[axis]) -
                           job->coordinates.zero[axis];
    look_ahead(cut, memory);
    cut->asks_first = cut->must_warn && memory->options.attended;
    if (cut->streams)
        time_stream(cut, source->meter);
    else if (!job_survey(job, source->meter, error))
        return false;
    summarise(cut, memory->options.outline);
    return check_height(cut, memory->z_moved, error);
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct cut_memory memory;
    bool ok = cut_journal_recall(job->driver, source, &memory, error) &&
              make_from((struct cut *)job, &memory, source, error);

    free(memory.setting_out.results);
    levelling_free(&memory.levelling);
    return ok;
}

/* ---- Running ---- */

static void begin(struct job *job)
{
    struct cut *cut = (struct cut *)job;

    cut->drawing.driver = job->driver;
    cut_journal_enter(job, cut->entry.item, cut->entry.part);
    if (cut->users.on && cut->entry.item)
        cut_journal_spindle(job->log, cut->users);
    if (cut->streams)
        job_log_shift(job->log, cut->state.offsets.system, job->shift);
    if (cut->must_warn && !cut->asks_first)
        cut_journal_warned(job);
}

static void note_warning(struct job *job, const struct operation *question)
{
    (void)question;
    cut_journal_warned(job);
}

static void add_opening(struct cut *cut)
{
    struct job *job = &cut->job;

    cut->added = cut->entry.cut;
    work_zero_restore(job, cut->streams ? cut->state.offsets.system : job->system);
    if (cut->asks_first)
        job_ask(job, "%s. :stop, or go on", job->caveat.text)->then = note_warning;
    else if (cut->must_measure)
        tool_change_measure(job, cut->old_contact);
}

static bool fill(struct job *job, size_t cursor)
{
    struct cut *cut = (struct cut *)job;
    const struct toolpath *path = &cut->drawing.path;
    size_t index = cut->entry.item + cursor - 2;

    if (cursor == 0)
        add_opening(cut);
    else if (cursor == 1 && needs_lead_in(cut))
        (cut->streams ? cut_stream_lead_in : cut_moves_lead_in)(cut);
    if (cursor < 2)
        return true;
    (cut->streams ? cut_stream_item : cut_moves_item)(cut, index);
    cut->added += drawing_ends_cut(&cut->drawing, index);
    return index < path->count;
}

/* A long path is large, and the job that goes on reads the file anew. */
static void free_path(struct job *job)
{
    struct cut *cut = (struct cut *)job;

    drawing_free(&cut->drawing);
    free(cut->seconds);
    cut->seconds = NULL;
}

static void tend(struct job *job)
{
    struct cut *cut = (struct cut *)job;
    const struct operations *list = &job->operations;
    size_t delivered = MIN_OF(list->first + job->driver->state.delivered, list->sent);
    size_t ahead = delivered > list->first ? list->items[delivered - 1].done : 0;

    /* Between two cuts, their count does not say how far the job has come. */
    if (cut->item > cut->logged_item && cut->drawing.path.count &&
        !drawing_cuts(&cut->drawing, &cut->drawing.path.items[cut->item - 1]))
        cut_journal_item(job, cut->logged_item = cut->item, false);
    if (ahead > MAX_OF(cut->logged_ahead, job->done))
        cut_journal_ahead(job, cut->logged_ahead = ahead);
    if (cut->item > cut->entry.item && job->phase == JOB_RUNNING)
        job->message.text[0] = 0; /* the summary's time is out of date from here on */
}

/* The tool may be anywhere on the current item, so it counts as having come to its end. */
static void retreat(struct job *job)
{
    struct cut *cut = (struct cut *)job;
    const struct toolpath *path = &cut->drawing.path;

    if (toolpath_state(path, MIN_OF(cut->item + 1, path->count)).moved & AXIS_BIT(PATH_Z))
        cut_add_clearance(cut);
    else
        cut_add_retreat(cut, cut->item);
}

/* Where lines have no checksum, any fault but a lost link or position may be one gone astray. */
static void failed(struct job *job)
{
    const struct driver *driver = job->driver;
    const struct leap *leap = &((struct cut *)job)->leap;

    if (!(driver->protocol->abilities & CAN_STREAM) || driver->state.link != LINK_READY ||
        driver->state.axes[0].certainty == POSITION_UNKNOWN)
        return;
    if (job->done < leap->ends)
        job->done = MAX_OF(leap->first, leap->from - MIN_OF(leap->from, 2 * DOUBT_CUTS));
    cut_journal_strayed(job, job->done);
}

const struct job_type cut_job = {
    .name = "cut",
    .item = "cut",
    .abilities = CAN_CUT,
    .size = sizeof(struct cut),
    .make = make,
    .fill = fill,
    .begin = begin,
    .tend = tend,
    .retreat = retreat,
    .stopping = cut_journal_braking,
    .failed = failed,
    .halted = free_path,
    .close = free_path,
};
