#include "jobs/cut/journal.h"

#include <string.h>

#include "base/mem.h"
#include "jobs/mounted.h"

#define NAME_ENTRY "name "
#define TEXT_ENTRY "text "
#define START_ENTRY "start "
#define OFFSETS_ENTRY "offsets "
#define MODES_ENTRY "modes "
#define OPTIONS_ENTRY "options " /* the first cut, the first line; dry, attended */
#define OUTLINE_ENTRY "outline"
#define PLACED_ENTRY "placed "
#define STEADY_ENTRY "steady"    /* only read: version 1 */
#define SPINDLE_ENTRY "spindle " /* the user's: on, reverse, coolant, speed */
#define WARNED_ENTRY "warned"
#define FROM_ENTRY "from "
#define ENTER_ENTRY "enter "
#define WITHIN_ENTRY "within "   /* of that item, that was made before a pause */
#define ON_PATH_ENTRY "on-path " /* the boot id, and the work zero */
#define LEVEL_ENTRY "level "     /* the machine position of z just then */
#define ITEM_ENTRY "item "
#define PAST_ENTRY "past "
#define RESULT_ENTRY "result "
#define REACHED_ENTRY "reached " /* only read: version 1 */
#define AHEAD_ENTRY "ahead "
#define BRAKING_ENTRY "braking "
#define STRAYED_ENTRY "strayed "

enum { OFFSET_ROWS = MOST_WORK_SYSTEMS + 5 };

static double *offset_row(struct work_offsets *offsets, int row)
{
    double *const others[] = {offsets->local, offsets->tool, offsets->stored[0], offsets->stored[1],
                              offsets->contact};

    return row < MOST_WORK_SYSTEMS ? offsets->systems[row] : others[row - MOST_WORK_SYSTEMS];
}

/* ---- Writing ---- */

static void add_point(struct buffer *text, const double *point)
{
    buffer_printf(text, " %.17g %.17g %.17g", point[0], point[1], point[2]);
}

void cut_journal_spindle(struct job_log *log, struct spindle_modes users)
{
    job_log_add(log, SPINDLE_ENTRY "%d %d %d %.9g", users.on, users.reverse, users.coolant,
                users.speed);
}

void cut_describe(struct job_log *log, const struct driver *driver, const char *text,
                  const struct cut_options *options)
{
    struct setting_out out = drawing_set_out(driver);
    struct buffer rows = {0};

    job_log_add(log, NAME_ENTRY "%s", options->name);
    job_log_add(log, OPTIONS_ENTRY "%zu %d %d %d", options->from, options->line, options->dry,
                options->attended);
    cut_journal_spindle(log, out.spindle);
    if (options->outline)
        job_log_add(log, OUTLINE_ENTRY);
    if (out.offsets.system_count) {
        for (int row = 0; row < OFFSET_ROWS; row++)
            add_point(&rows, offset_row(&out.offsets, row));
        job_log_add(log, OFFSETS_ENTRY "%d%s", out.offsets.system, buffer_text(&rows));
        job_log_add(log, MODES_ENTRY "%s", driver->state.modes);
    }
    if (options->placed)
        mounted_log_transform(log, PLACED_ENTRY, &options->placement);
    mounted_log_levelling(log, options->levelling);
    job_log_add_text(log, TEXT_ENTRY, text);
    job_log_add(log, START_ENTRY "%.17g %.17g %.17g", out.start[0], out.start[1], out.start[2]);
    buffer_free(&rows);
}

void cut_journal_enter(struct job *job, size_t item, double part)
{
    job_log_add(job->log, FROM_ENTRY "%zu", job->done);
    job_log_add(job->log, ENTER_ENTRY "%zu", item);
    if (part > 0)
        job_log_add(job->log, WITHIN_ENTRY "%.9f", part);
}

void cut_journal_on_path(struct job *job)
{
    const int32_t *zero = job->coordinates.zero;

    if (job->coordinates.axis_count > PATH_Z)
        job_log_add(job->log, LEVEL_ENTRY "%d", job->driver->state.axes[PATH_Z].position);
    job_log_add(job->log, ON_PATH_ENTRY "%u %d %d %d", job->driver->state.boot_id, zero[0], zero[1],
                zero[Z_AXIS]);
}

void cut_journal_item(struct job *job, size_t item, bool for_good)
{
    job_log_add(job->log, "%s%zu", for_good ? PAST_ENTRY : ITEM_ENTRY, item);
}

void cut_journal_result(struct job *job, size_t item, const struct probe_result *result)
{
    struct buffer points = {0};

    add_point(&points, result->rest);
    add_point(&points, result->contact);
    job_log_add(job->log, RESULT_ENTRY "%zu %d%s", item, result->touched, buffer_text(&points));
    buffer_free(&points);
}

void cut_journal_warned(struct job *job)
{
    job_log_add(job->log, WARNED_ENTRY);
}

void cut_journal_ahead(struct job *job, size_t cuts)
{
    job_log_add(job->log, AHEAD_ENTRY "%zu", cuts);
}

void cut_journal_braking(struct job *job)
{
    double head[PATH_AXES];

    coordinates_head(&job->coordinates, job->driver, head);
    if (job->driver->state.axes[0].certainty == POSITION_REPORTED)
        job_log_add(job->log, BRAKING_ENTRY "%.4f %.4f %.4f", head[0], head[1], head[2]);
}

void cut_journal_strayed(struct job *job, size_t cuts)
{
    job_log_add(job->log, STRAYED_ENTRY "%zu", cuts);
}

/* ---- Reading ---- */

struct reader {
    const struct driver *driver;
    struct cut_memory *memory;
    bool has_start, has_level;
    double level;
    size_t sure_item;         /* no fault takes the job back beyond this one */
    size_t changing;          /* the item of the latest JOB_CHANGING_ENTRY */
    bool on_path;             /* in the latest run */
    double run[1 + MAX_AXES]; /* its ON_PATH_ENTRY */
};

static void read_offsets(struct work_offsets *offsets, const double *numbers)
{
    offsets->system = (int)CLAMP(*numbers, 0, MAX_OF(offsets->system_count - 1, 0));
    for (int row = 0; row < OFFSET_ROWS; row++)
        memcpy(offset_row(offsets, row), numbers + 1 + row * OFFSET_AXES, sizeof offsets->local);
}

static bool read_description(struct reader *reader, const char *entry)
{
    struct cut_memory *memory = reader->memory;
    double numbers[1 + OFFSET_ROWS * OFFSET_AXES];
    const char *text;

    if ((text = job_read_text(entry, NAME_ENTRY))) {
        memory->options.name = text;
    } else if ((text = job_read_text(entry, TEXT_ENTRY))) {
        memory->text = text;
    } else if ((text = job_read_text(entry, MODES_ENTRY))) {
        memory->modes = text;
    } else if (job_read_text(entry, START_ENTRY)) {
        reader->has_start = job_read_numbers(entry, START_ENTRY, memory->setting_out.start,
                                             PATH_AXES, PATH_MM_LIMIT);
    } else if (job_read_numbers(entry, OFFSETS_ENTRY, numbers, COUNT_OF(numbers), 1e12)) {
        read_offsets(&memory->setting_out.offsets, numbers);
    } else if (job_read_numbers(entry, OPTIONS_ENTRY, numbers, 4, INT32_MAX)) {
        memory->options.from = (size_t)MAX_OF(numbers[0], 0);
        memory->options.line = (int)numbers[1];
        memory->options.dry = numbers[2] != 0;
        memory->options.attended = numbers[3] != 0;
        memory->setting_out.sought_line = memory->options.line;
        memory->has_own_zero = true;
    } else if (job_read_numbers(entry, SPINDLE_ENTRY, numbers, 4, 1e9)) {
        memory->setting_out.spindle =
            (struct spindle_modes){numbers[0] != 0, numbers[1] != 0, numbers[2] != 0, numbers[3]};
    } else if (strcmp(entry, OUTLINE_ENTRY) == 0) {
        memory->options.outline = true;
    } else if (strcmp(entry, STEADY_ENTRY) == 0) {
        memory->has_own_zero = true;
    } else {
        return false;
    }
    return true;
}

static void read_head(struct reader *reader, const struct job_head *head)
{
    struct cut_progress *progress = &reader->memory->progress;
    struct coordinates then = coordinates_of(reader->driver);

    if (!reader->on_path)
        return;
    progress->source = head->source;
    for (int axis = 0; axis < PATH_AXES; axis++) {
        double zero = head->source == HEAD_AFTER_RESET ? 0 : reader->run[1 + axis];
        then.zero[axis] = (int32_t)CLAMP(zero, -INT32_MAX, INT32_MAX);
        progress->head[axis] = coordinates_to_work(&then, axis, head->position[axis]);
    }
}

/* Only this much is done, and nothing that was known of the head holds any longer. */
static void begin_again(struct reader *reader, struct cut_progress progress)
{
    reader->memory->progress = progress;
    reader->on_path = false;
}

static void enter_at(struct reader *reader, size_t item)
{
    reader->sure_item = item;
    begin_again(reader, (struct cut_progress){.item = item, .exact = true});
}

static void read_result(struct reader *reader, const double *numbers)
{
    struct setting_out *out = &reader->memory->setting_out;
    struct probe_result result = {.touched = numbers[1] != 0};

    memcpy(result.rest, numbers + 2, sizeof result.rest);
    memcpy(result.contact, numbers + 2 + PATH_AXES, sizeof result.contact);
    out->results =
        mem_grow(out->results, &out->result_capacity, out->result_count + 1, sizeof result);
    out->results[out->result_count++] = result;
    enter_at(reader, (size_t)MAX_OF(numbers[0], 0));
}

static void read_progress(struct reader *reader, const char *entry)
{
    struct cut_memory *memory = reader->memory;
    struct cut_progress *progress = &memory->progress;
    double numbers[2 + 2 * PATH_AXES];
    struct job_head head;
    size_t count;

    if (job_read_count(entry, JOB_DONE_ENTRY, &count)) {
        progress->done = count;
    } else if (job_read_count(entry, AHEAD_ENTRY, &count)) {
        progress->ahead = count;
    } else if (job_read_count(entry, ITEM_ENTRY, &count)) {
        progress->item = count;
    } else if (job_read_count(entry, PAST_ENTRY, &count)) {
        progress->item = reader->sure_item = count;
    } else if (job_read_count(entry, JOB_CHANGING_ENTRY, &count)) {
        reader->changing = count;
    } else if (strcmp(entry, JOB_CHANGED_ENTRY) == 0) {
        progress->item = reader->sure_item = reader->changing + 1;
    } else if (job_read_count(entry, REACHED_ENTRY, &count)) {
        progress->line = count;
    } else if (job_read_count(entry, FROM_ENTRY, &count)) {
        begin_again(reader, (struct cut_progress){.done = MAX_OF(progress->done, count),
                                                  .item = progress->item,
                                                  .line = progress->line});
        memory->first_cut = memory->has_run ? memory->first_cut : count;
        memory->has_run = true;
    } else if (job_read_count(entry, ENTER_ENTRY, &count)) {
        enter_at(reader, count);
    } else if (job_read_numbers(entry, WITHIN_ENTRY, numbers, 1, 1)) {
        progress->part = numbers[0];
    } else if (job_read_count(entry, STRAYED_ENTRY, &count) && !progress->exact) {
        begin_again(reader, (struct cut_progress){.done = MIN_OF(progress->done, count),
                                                  .item = reader->sure_item});
    } else if (job_read_numbers(entry, RESULT_ENTRY, numbers, COUNT_OF(numbers), 1e9)) {
        read_result(reader, numbers);
    } else if (job_read_numbers(entry, ON_PATH_ENTRY, reader->run, 1 + MAX_AXES, UINT32_MAX)) {
        reader->on_path = true;
        progress->exact = false;
    } else if (job_read_numbers(entry, LEVEL_ENTRY, &reader->level, 1, INT32_MAX)) {
        reader->has_level = true;
    } else if (job_read_text(entry, BRAKING_ENTRY)) {
        progress->braked =
            job_read_numbers(entry, BRAKING_ENTRY, progress->braked_from, PATH_AXES, PATH_MM_LIMIT);
    } else if (job_read_head(entry, &head)) {
        read_head(reader, &head);
    } else {
        memory->warned |= strcmp(entry, WARNED_ENTRY) == 0;
    }
}

bool cut_journal_recall(const struct driver *driver, const struct job_source *source,
                        struct cut_memory *memory, struct error *error)
{
    struct reader reader = {.driver = driver, .memory = memory};
    const struct axis_state *z = &driver->state.axes[PATH_Z];

    /* Version 1 has no offsets. Those of now will do, without the file's own G92 and G43.1. */
    *memory = (struct cut_memory){.setting_out.offsets = driver->state.offsets};
    memory->setting_out.offsets.system = source->system;
    memory->setting_out.spindle.speed = PATH_NO_SPEED;
    memset(memory->setting_out.offsets.local, 0, sizeof driver->state.offsets.local);
    memset(memory->setting_out.offsets.tool, 0, sizeof driver->state.offsets.tool);

    for (size_t i = 0; i < source->count; i++)
        if (!read_description(&reader, source->entries[i]))
            read_progress(&reader, source->entries[i]);
    memory->setting_out.passed = reader.sure_item;
    if (reader.has_level && reader.run[0] == driver->state.boot_id &&
        reader.run[1 + PATH_Z] == z->origin)
        memory->z_moved = z->position - reader.level;

    const char *placed = job_find_entry(source, PLACED_ENTRY);
    if (mounted_read_transform(placed, &memory->options.placement))
        memory->setting_out.placement = &memory->options.placement;
    memory->setting_out.levelling = &memory->levelling;
    if (!mounted_read_levelling(source, &memory->levelling, error))
        return false;
    return (!placed == !memory->setting_out.placement && memory->options.name && memory->text &&
            reader.has_start) ||
           error_raise(error, ERROR_JOURNAL, "the journal does not say what was being cut");
}
