#include "jobs/runner.h"

#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/work_zero.h"

/* ---- Making ---- */

static bool check_position(const struct driver *driver, struct error *error)
{
    int count = MIN_OF(protocol_axis_count(driver->protocol), 2);

    for (int axis = 0; axis < count && driver->protocol->abilities & CAN_MOVE; axis++)
        if (driver->state.axes[axis].certainty == POSITION_UNKNOWN)
            return error_raise(error, ERROR_POSITION_UNKNOWN,
                               "the position is unknown: find it again first");
    return true;
}

struct job *job_make(const struct job_type *type, const struct driver *driver,
                     const struct job_source *source, struct error *error)
{
    if (type->make_part)
        return type->make_part(driver, source, error);

    struct job *job = mem_alloc(1, type->size);
    const char *elapsed = job_find_entry(source, JOB_ELAPSED_ENTRY);
    double seconds;

    *job = (struct job){.type = type,
                        .driver = driver,
                        .coordinates = coordinates_of(driver),
                        .system = source->system,
                        .stores = source->stores,
                        .operations.tag = 1};
    if (elapsed && job_read_numbers(elapsed, "", &seconds, 1, 1e9))
        job->elapsed = clock_from_seconds(seconds);
    estimate_open(&job->estimate, driver);
    if (!(driver->protocol->abilities & type->abilities))
        error_format(error, "%s cannot %s", driver->protocol->name, type->name);
    else if (check_position(driver, error) && type->make(job, source, error)) {
        job->time_left = estimate_left(&job->estimate, (struct cost){0});
        job->operations.logged = job->operations.safe = job->operations.next_safe = job->done;
        return job;
    }
    job_close(job);
    return NULL;
}

struct job *job_preview(const struct job_type *type, const struct driver *driver,
                        const struct job_log *log, struct meter *meter, struct error *error)
{
    struct job_source source = {.system = driver->state.offsets.system, .meter = meter};

    source.entries = job_log_own(log, &source.count);
    struct job *job = job_make(type, driver, &source, error);
    free(source.entries);
    return job;
}

void job_attach(struct job *job, struct driver *driver, struct job_log *log)
{
    job->driver = job->operations.driver = driver;
    job->log = log;
}

void job_close(struct job *job)
{
    if (!job)
        return;
    if (job->type->close)
        job->type->close(job);
    picture_free(&job->picture);
    job_log_free(&job->part.opening);
    free(job->operations.items);
    free(job->file);
    buffer_free(&job->text);
    free(job);
}

/* ---- The journal ---- */

static bool is_saved(const struct job *job, size_t entries)
{
    return !job->log->on_disk || job->log->saved >= entries;
}

static void note_progress(struct job *job)
{
    struct operations *list = &job->operations;

    if (job->done > list->logged)
        job_log_add(job->log, JOB_DONE_ENTRY "%zu", job->done);
    list->logged = job->done;
    if (is_saved(job, list->next_saved)) {
        list->safe = list->next_safe;
        list->next_safe = job->done;
        list->next_saved = job->log->count;
    }
}

static void note_halt(struct job *job)
{
    note_progress(job);
    job_log_add(job->log, JOB_ELAPSED_ENTRY "%.1f", clock_seconds(job->elapsed));
    if (job->type->halted)
        job->type->halted(job);
}

/* ---- Running ---- */

/* A driver that is told to stop, or fails, drops them all. Their events must find no owner. */
static void drop_operations(struct operations *list)
{
    list->tag += (long)(list->count - list->first);
    list->first = list->sent = list->count = 0;
}

static void end_operation(struct job *job)
{
    struct operations *list = &job->operations;
    struct operation ended = list->items[list->first++];

    list->tag++;
    list->sent = MAX_OF(list->sent, list->first);
    if (list->first >= QUEUE_SIZE && list->first >= list->count / 2) {
        list->count -= list->first;
        list->sent -= list->first;
        memmove(list->items, list->items + list->first, list->count * sizeof ended);
        list->first = 0;
    }
    job->elapsed += estimate_tick(&job->estimate, job->driver);
    estimate_spend(&job->estimate, ended.cost);
    job->done = MAX_OF(job->done, ended.done);
    if (ended.then)
        ended.then(job, &ended);
}

static bool submit(struct job *job, struct operation *operation)
{
    struct operations *list = &job->operations;
    struct request request = operation->request;
    struct error error;

    if (job->driver->queued == QUEUE_SIZE ||
        (job->log->on_disk && operation->done > list->safe + JOB_LEAD))
        return false;
    request.text = operation->text;
    request.tag = list->tag + (long)(list->sent - list->first);
    if (!driver_submit(list->driver, &request, &error)) {
        job_locate(job, operation, &error);
        job_abort(job, &error);
        return false;
    }
    operation->cost = job_cost(job, operation, &job->estimate.route);
    list->sent++;
    return true;
}

/* False if the next operation has to wait, or the job does from now on. */
static bool carry_out(struct job *job, struct operation *operation)
{
    enum operation_kind kind = operation->kind;

    if (kind == OPERATION_REQUEST)
        return submit(job, operation);
    if (job->operations.first < job->operations.sent)
        return false;
    note_progress(job);
    if (kind != OPERATION_WAIT && !is_saved(job, job->log->count))
        return false;
    if (kind == OPERATION_WAIT || kind == OPERATION_SAVE) {
        end_operation(job);
        return job_active(job);
    }
    if (!driver_at_rest(job->driver))
        return false;
    job->operations.outside = kind == OPERATION_OUTSIDE;
    if (job->operations.outside)
        return false;
    if (operation->then && kind == OPERATION_REMAKE)
        operation->then(job, operation);
    note_halt(job);
    job_report(job,
               kind == OPERATION_ASK     ? JOB_ASKING
               : kind == OPERATION_PAUSE ? JOB_PAUSED
                                         : JOB_OUTDATED,
               "%s", operation->text);
    return false;
}

static void finish(struct job *job)
{
    size_t made = job->total - MIN_OF(job->skipped, job->total);
    const char *plural = text_ends_with(job->type->item, "s") ? "es" : "s";
    char skipped[40] = "";

    if (job->skipped)
        snprintf(skipped, sizeof skipped, ", %zu skipped", job->skipped);
    job_finish(job, "%zu %s%s %s%s%s", made, job->type->item, made == 1 ? "" : plural,
               job->driver->protocol->abilities & ONLY_RECORDS ? "sent to tape" : "done", skipped,
               job->dry ? " (dry run)" : "");
    job->done = job->total;
}

static void finish_part(struct job *job)
{
    if (job->part.index + 1 == job->part.count) {
        job->done = job->total;
        job_finish(job, "the board is done");
        return;
    }
    note_halt(job);
    job_log_add(job->log, JOB_NEXT_ENTRY "%zu", job->part.index + 1);
    job->done = job->total = 0; /* what fails from here on is the next part */
    job_report(job, JOB_OUTDATED, "%s", "");
}

static void begin(struct job *job)
{
    struct job_log *opening = &job->part.opening;

    for (size_t i = 0; i < opening->count; i++)
        job_log_take(job->log, opening->entries[i]);
    opening->count = 0;
    if (job->type->begin)
        job->type->begin(job);
}

/* A controller that has been promised more of a curve cannot stop cleanly before its end. */
static bool is_winding_down(const struct job *job)
{
    const struct operations *list = &job->operations;
    const struct request *latest =
        list->sent > list->first ? &list->items[list->sent - 1].request : NULL;

    return job->phase == JOB_PAUSING && !list->retreating &&
           !(latest && latest->kind == REQUEST_FEED && latest->feed.flows);
}

static void retreat(struct job *job)
{
    drop_operations(&job->operations);
    job->operations.retreating = true;
    note_progress(job);
    job_log_head(job->log, job_head_of(job->driver));
    work_zero_settle(job->log, job->driver, job->shift);
    job_add(job, OPERATION_SAVE); /* once the tool is lifted, its position says nothing */
    work_zero_restore(job, job->driver->state.offsets.system); /* a stop may clear G92 */
    if (job->type->retreat)
        job->type->retreat(job);
    job_add(job, OPERATION_PAUSE);
}

/* False once there is nothing to do but wait. */
static bool advance(struct job *job)
{
    struct operations *list = &job->operations;
    bool rests = list->first == list->sent && driver_at_rest(job->driver);

    if (is_winding_down(job)) {
        if (rests)
            retreat(job);
        return rests;
    }
    if (list->sent < list->count)
        return carry_out(job, &list->items[list->sent]);
    if (!list->filled) {
        list->filled = !job->type->fill(job, list->cursor++);
        return job_active(job);
    }
    if (rests)
        (job->part.count ? finish_part : finish)(job);
    return false;
}

void job_step(struct job *job)
{
    struct operations *list = &job->operations;

    if (job->phase != JOB_RUNNING && job->phase != JOB_PAUSING)
        return;
    job->elapsed += estimate_tick(&job->estimate, job->driver);
    if (!list->begun)
        begin(job);
    list->begun = true;
    note_progress(job);
    while (advance(job))
        continue;

    const struct operation *current = list->first < list->count ? &list->items[list->first] : NULL;
    job->line = current && current->line ? current->line : job->line;
    job->time_left =
        job->phase == JOB_DONE
            ? 0
            : estimate_left(&job->estimate, current ? current->cost : (struct cost){0});
    if (job_active(job) && job->type->tend)
        job->type->tend(job);
}

/* ---- From outside ---- */

void job_abort(struct job *job, const struct error *cause)
{
    job->message = *cause;
    job->phase = JOB_FAILED;
    note_halt(job);
}

void job_stop(struct job *job)
{
    bool ran = job->phase == JOB_RUNNING;

    job_abort(job, &(struct error){.text = "stopped"});
    if (ran && job->type->stopping)
        job->type->stopping(job);
}

static void hear_failure(struct job *job, const struct event *event)
{
    const struct operations *list = &job->operations;
    struct error cause = event->message;
    long index = event->tag - list->tag;

    if (index >= 0 && (size_t)index < list->count - list->first)
        job_locate(job, &list->items[list->first + (size_t)index], &cause);
    job_abort(job, &cause);
    if (job->type->failed)
        job->type->failed(job);
}

void job_hear(struct job *job, const struct event *event)
{
    if (!job_active(job) || event->tag < 0)
        return;

    const struct operations *list = &job->operations;
    if (event->kind == EVENT_FAILED)
        hear_failure(job, event);
    else if (event->tag != list->tag || list->first == list->sent)
        return;
    else if (event->kind == EVENT_CANCELLED)
        job_stop(job);
    else if (event->kind == EVENT_DONE)
        end_operation(job);
    else if (event->kind == EVENT_PROBE || event->kind == EVENT_ROW) {
        job->contact = event->position;
        if (job->type->hear)
            job->type->hear(job, event);
    }
}

bool job_pause(struct job *job, struct error *error)
{
    struct operations *list = &job->operations;
    struct driver *driver = list->driver;

    if (job->phase != JOB_RUNNING)
        return error_set(error, "the job is not running");
    job->phase = JOB_PAUSING;
    if (!(driver->protocol->abilities & CAN_HOLD)) {
        size_t withdrawn = driver_withdraw(driver);
        list->sent -= MIN_OF(withdrawn, list->sent - list->first);
    } else if (!driver_at_rest(driver)) {
        driver_control(driver, CONTROL_STOP, 0, driver->now);
        drop_operations(list);
        note_progress(job);
        if (job->type->stopping)
            job->type->stopping(job);
    }
    return true;
}

bool job_skip(struct job *job, struct error *error)
{
    if (!job->type->skip)
        return error_set(error, "a %s cannot be skipped", job->type->item);
    if (!job_waits(job) && job->phase != JOB_PAUSING)
        return error_set(error, "pause the job first");
    return job->type->skip(job, error);
}

void job_answer(struct job *job)
{
    if (job->phase != JOB_ASKING)
        return;
    job->phase = JOB_PAUSED;
    job->estimate.looked_at = NEVER; /* the user's time is not the job's */
    end_operation(job);
}

const struct operation *job_outside(const struct job *job)
{
    const struct operations *list = &job->operations;

    return job->phase == JOB_RUNNING && list->outside ? &list->items[list->first] : NULL;
}

void job_end_outside(struct job *job, const struct error *failure)
{
    job->operations.outside = false;
    if (!failure) {
        end_operation(job);
        return;
    }
    note_halt(job);
    job_report(job, JOB_PAUSED, "%s", failure->text);
}
