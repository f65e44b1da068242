/* The cut job: from a text to a running plan, and back again from its journal. */
#include "jobs/cut.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/cut_drawing.h"
#include "jobs/table.h"

/* The journal's entries, beside the plan's. */
#define NAME_ENTRY "name "
#define TEXT_ENTRY "text "
#define START_ENTRY "start " /* where the head was when the file was first read, in mm */
#define DRY_ENTRY "dry"
#define FROM_ENTRY "from "       /* a run begins at this cut, and the head is not there yet */
#define ON_PATH_ENTRY "on-path " /* now it is; then the controller's life and the origin */

struct cut {
    struct plan plan;
    char *text; /* the file may change or go while the job waits to be resumed */
    double start[PATH_AXES];
    size_t lead_in; /* steps */
    bool begun, on_path;
};

static void summarise(struct job *job, const struct drawing *drawing)
{
    struct buffer text = {0};
    char time[32];

    clock_format(job->time_left, time, sizeof time);
    buffer_printf(&text, "%zu cut%s", job->total, job->total == 1 ? "" : "s");
    if (job->done)
        buffer_printf(&text, ", from cut %zu", job->done + 1);
    buffer_printf(&text, ", about %s", time);
    for (size_t i = 0; i < drawing->path.count; i++) {
        const struct path_item *item = &drawing->path.items[i];
        if (item->unplaced && path_item_moves(item)) {
            buffer_printf(&text,
                          "; from line %d on, not every move could be checked against the "
                          "travel",
                          item->line);
            break;
        }
    }
    if (drawing->path.unread_line)
        buffer_printf(&text, "; line %d and on follow the file's end mark, and are left out",
                      drawing->path.unread_line);
    job_report(job, JOB_RUNNING, "%s", buffer_text(&text));
    buffer_free(&text);
}

static struct job *make_job(struct driver *driver, const struct drawing *drawing,
                            const struct cut_entry *entry, const struct cut_options *options,
                            struct error *error)
{
    struct cut *cut = job_new(sizeof *cut, &cut_job, driver);
    struct plan *plan = &cut->plan;
    bool as_blocks = drawing->options.streamed && !options->dry;
    int line = 0;

    plan->streams = true;
    plan->job.total = drawing->cuts;
    plan->job.done = entry->cut;
    plan->skipped = options->from ? options->from - 1 : options->line ? entry->cut : 0;
    plan->job.dry = options->dry;
    plan_set_source(plan, options->name);
    bool planned = drawing_check_travel(drawing, &line, error) &&
                   (as_blocks ? cut_plan_blocks : cut_plan_moves)(plan, drawing, entry,
                                                                  &cut->lead_in, &line, error);
    if (!planned)
        error_locate(error, options->name, line);
    if (!planned || !plan_start(plan, error)) {
        job_close(&plan->job);
        return NULL;
    }
    cut->text = mem_string(drawing->text);
    memcpy(cut->start, drawing->path.start, sizeof cut->start);
    drawing_paint(drawing, &plan->job.picture);
    summarise(&plan->job, drawing);
    return &plan->job;
}

static bool choose_entry(const struct drawing *drawing, const struct cut_options *options,
                         struct cut_entry *entry, struct error *error)
{
    *entry = (struct cut_entry){0};
    if (!options->from && !options->line)
        return true;
    if (drawing_find(drawing, options->from ? options->from - 1 : 0, options->line, entry))
        return true;
    if (options->from > drawing->cuts)
        return error_set(error, "there is no cut %zu: the file has %zu", options->from,
                         drawing->cuts);
    return error_set(error, "there is no cut from line %d on", options->line);
}

struct job *cut_start(struct driver *driver, const char *text, const struct cut_options *options,
                      struct error *error)
{
    struct drawing drawing;
    struct cut_entry entry;
    struct job *job = NULL;
    double head[PATH_AXES];
    int line;

    table_head_axes(driver, head);
    if (drawing_read(&drawing, driver, text, head, &line, error) &&
        choose_entry(&drawing, options, &entry, error))
        job = make_job(driver, &drawing, &entry, options, error);
    else
        error_locate(error, options->name, line);
    drawing_free(&drawing);
    return job;
}

bool cut_inspect(const struct driver *driver, const char *text, struct picture *picture,
                 struct cut_report *report)
{
    struct drawing drawing;
    double head[PATH_AXES];

    *report = (struct cut_report){0};
    table_head_axes(driver, head);
    if (!drawing_read(&drawing, driver, text, head, &report->line, &report->error))
        return false;
    report->cuts = drawing.cuts;
    if (picture)
        drawing_paint(&drawing, picture);
    bool fits = drawing_check_travel(&drawing, &report->line, &report->error);
    drawing_free(&drawing);
    return fits;
}

/* ---- The journal ---- */

/* While this stays the same, a position means what it meant when the entry was made. */
static void format_on_path(const struct driver *driver, char *entry, size_t size)
{
    const struct axis_state *axes = driver->state.axes;

    snprintf(entry, size, ON_PATH_ENTRY "%lu %ld %ld %ld", (unsigned long)driver->state.life,
             (long)axes[0].origin, (long)axes[1].origin, (long)axes[2].origin);
}

static void describe(const struct job *job, const struct job_log *log)
{
    const struct cut *cut = (const struct cut *)job;

    job_log_add(log, NAME_ENTRY "%s", cut->plan.source);
    job_log_add(log, TEXT_ENTRY "%s", cut->text);
    job_log_add(log, START_ENTRY "%.17g %.17g %.17g", cut->start[0], cut->start[1], cut->start[2]);
    job_log_add(log, FROM_ENTRY "%zu", job->done);
    if (job->dry)
        job_log_add(log, DRY_ENTRY);
}

static void step(struct job *job)
{
    struct cut *cut = (struct cut *)job;
    char entry[80];

    if (!cut->begun && !job_record(job, FROM_ENTRY "%zu", job->done))
        return;
    cut->begun = true;
    if (!cut->on_path && cut->plan.finished >= cut->lead_in) {
        cut->on_path = true;
        format_on_path(job->driver, entry, sizeof entry);
        if (!job_record(job, "%s", entry))
            return;
    }
    if (cut->plan.finished > cut->lead_in)
        job->message.text[0] = 0; /* the summary's time is out of date from here on */
    /* Cuts that a controller made before that entry could not be found again from its position. */
    cut->plan.gate = !cut->on_path && job->log.sync && job->driver->state.life ? cut->lead_in : 0;
    plan_step(job);
}

struct memory {
    struct cut_options options;
    const char *text;
    double start[PATH_AXES];
    bool has_start;
    size_t done;
    bool on_path; /* the head stands where the job left it */
};

static bool read_start(const char *text, double start[PATH_AXES])
{
    for (int axis = 0; axis < PATH_AXES; axis++) {
        char *end;
        start[axis] = strtod(text, &end);
        if (end == text || !(fabs(start[axis]) <= PATH_MM_LIMIT))
            return false;
        text = end;
    }
    return true;
}

static void recall(const struct driver *driver, char *const *entries, size_t count,
                   struct memory *memory)
{
    char on_path[80];
    long number;

    format_on_path(driver, on_path, sizeof on_path);
    *memory = (struct memory){.done = plan_recall_done(entries, count)};
    for (size_t i = 0; i < count; i++) {
        const char *entry = entries[i];
        if (text_starts_with(entry, NAME_ENTRY)) {
            memory->options.name = entry + strlen(NAME_ENTRY);
        } else if (text_starts_with(entry, TEXT_ENTRY)) {
            memory->text = entry + strlen(TEXT_ENTRY);
        } else if (text_starts_with(entry, START_ENTRY)) {
            memory->has_start = read_start(entry + strlen(START_ENTRY), memory->start);
        } else if (strcmp(entry, DRY_ENTRY) == 0) {
            memory->options.dry = true;
        } else if (text_starts_with(entry, FROM_ENTRY)) {
            if (text_to_long(entry + strlen(FROM_ENTRY), &number) && number >= 0) {
                memory->done = MAX_OF(memory->done, (size_t)number);
                if (!memory->options.from)
                    memory->options.from = (size_t)number + 1;
            }
            memory->on_path = false;
        } else if (text_starts_with(entry, ON_PATH_ENTRY) || strcmp(entry, JOB_MOVED_ENTRY) == 0) {
            memory->on_path = driver->state.life && strcmp(entry, on_path) == 0;
        }
    }
}

static struct job *restore(struct driver *driver, char *const *entries, size_t count,
                           struct error *error)
{
    struct memory memory;
    struct drawing drawing;
    struct cut_entry entry;
    struct job *job = NULL;
    int line;

    recall(driver, entries, count, &memory);
    if (!memory.options.name || !memory.text || !memory.has_start) {
        error_format(error, "the journal does not say what was being cut");
        return NULL;
    }
    if (!drawing_read(&drawing, driver, memory.text, memory.start, &line, error)) {
        error_locate(error, memory.options.name, line);
        return NULL;
    }
    size_t done = memory.on_path ? drawing_locate(&drawing, memory.done) : memory.done;
    /* What closes the file counts on its last cut, so that one is made again if it must be. */
    if (drawing_find(&drawing, MIN_OF(done, drawing.cuts - 1), 0, &entry))
        job = make_job(driver, &drawing, &entry, &memory.options, error);
    else
        error_format(error, "%s has no cut to go on from", memory.options.name);
    drawing_free(&drawing);
    return job;
}

static void close_cut(struct job *job)
{
    free(((struct cut *)job)->text);
    plan_close(job);
}

const struct job_type cut_job = {
    .name = "cut",
    .item = "cut",
    .abilities = CAN_CUT,
    .describe = describe,
    .restore = restore,
    .step = step,
    .hear = plan_hear,
    .pause = plan_pause,
    .proceed = plan_proceed,
    .locate = plan_locate,
    .close = close_cut,
};
