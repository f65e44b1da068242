#include "session/rastering.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/shell.h"
#include "base/text.h"
#include "formats/heat_svg.h"
#include "jobs/raster/raster.h"
#include "jobs/raster/row.h"
#include "jobs/runner.h"
#include "recovery/record.h"
#include "session/inner.h"

#define CLOSE_PATIENCE (5 * SECOND)

struct rastering {
    struct worker *worker;              /* runs one program at a time; or NULL */
    struct task *task;                  /* or NULL */
    nanos due;                          /* the end of a delay, in the machine's time; or NEVER */
    struct raster_order *typed, *order; /* the user's latest, and the job's; or NULL */
    char journal[PATH_MAX];             /* beside which that is kept; or empty */
    unsigned long warned;               /* the job_serial that has had a row of another width */
    bool is_open;                       /* the job has begun, and is not cleared up yet */
};

/* One step of the job, on the worker. */
struct chore {
    struct task task;
    enum raster_step step;
    struct raster_order order;
    uint32_t number;        /* of the order that the job names */
    char journal[PATH_MAX]; /* empty if it has none */
    struct buffer text;     /* the table so far, or the new row */
    size_t index;           /* of the point, */
    struct point at;
    bool is_first; /* and whether the table is still empty */
    struct samples samples;
};

static bool has_file(const struct raster_order *order)
{
    return *order->table && strcmp(order->table, "-") != 0;
}

/* ---- On the worker ---- */

static bool write_whole(struct chore *chore, const char *name, const struct buffer *text)
{
    char path[2 * PATH_MAX];

    raster_order_path(&chore->order, name, path);
    return file_write(path, buffer_text(text), text->size, &chore->task.error);
}

static bool open_files(struct chore *chore)
{
    struct raster_order *order = &chore->order;
    struct error *error = &chore->task.error;

    if (order->number != chore->number
            ? !raster_order_recall(order, chore->number, chore->journal, error)
            : *chore->journal && !raster_order_keep(order, chore->journal, error))
        return false;
    if (!chore->text.size)
        row_add_header(&chore->text, 0);
    return !has_file(order) || write_whole(chore, order->table, &chore->text);
}

static bool append(struct chore *chore, const struct buffer *text)
{
    char path[2 * PATH_MAX];

    raster_order_path(&chore->order, chore->order.table, path);

    int fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK);
    /* The journal goes with the job's end, so by then each row must be on the disk. */
    bool ok = (fd >= 0 && file_write_all(fd, text->data, text->size) &&
               (fdatasync(fd) == 0 || errno == EINVAL)) ||
              error_set(&chore->task.error, "cannot write %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return ok;
}

static bool write_row(struct chore *chore)
{
    const char *row = buffer_text(&chore->text);
    struct buffer text = {0};

    if (chore->is_first)
        row_add_header(&text, row_width(row));
    buffer_printf(&text, "%s\n", row);

    bool ok =
        chore->is_first ? write_whole(chore, chore->order.table, &text) : append(chore, &text);
    buffer_free(&text);
    return ok;
}

static bool run_program(struct chore *chore, const char *x, const char *y)
{
    struct shell_call call = {.command = mem_string(chore->order.command),
                              .folder = mem_string(chore->order.folder),
                              .limit = clock_from_seconds(chore->order.timeout)};
    struct error *error = &chore->task.error;
    struct buffer output = {0};

    shell_set(&call, "JOGDECK_X", "%s", x);
    shell_set(&call, "JOGDECK_Y", "%s", y);
    shell_set(&call, "JOGDECK_POINT", "%zu", chore->index + 1);
    shell_set(&call, "LC_NUMERIC", "C"); /* a comma parts two numbers */

    bool ok = shell_run(&call, &chore->task.meter, &output, error) &&
              row_add_numbers(&chore->text, &output, error);
    if (!ok)
        error_prefix(error, "the program ");
    shell_free(&call);
    buffer_free(&output);
    return ok;
}

static bool measure(struct chore *chore)
{
    char x[ROW_MM_SIZE], y[ROW_MM_SIZE];

    row_format_mm(chore->at.x, x);
    row_format_mm(chore->at.y, y);
    buffer_printf(&chore->text, "%s,%s", x, y);
    return (!*chore->order.command || run_program(chore, x, y)) && !chore->task.meter.cancelled &&
           (!has_file(&chore->order) || write_row(chore));
}

static bool draw_picture(struct chore *chore)
{
    heat_svg_draw(&chore->samples, &chore->text);
    return write_whole(chore, chore->order.picture, &chore->text);
}

static bool work(struct task *task)
{
    struct chore *chore = (struct chore *)task;

    if (task->meter.cancelled)
        return false;
    if (chore->step == RASTER_OPEN)
        return open_files(chore);
    return chore->step == RASTER_MEASURE ? measure(chore)
                                         : !*chore->order.picture || draw_picture(chore);
}

static bool remove_order(struct task *task)
{
    raster_order_remove(((struct chore *)task)->journal);
    return true;
}

static void release(struct task *task)
{
    buffer_free(&((struct chore *)task)->text);
    free(((struct chore *)task)->samples.items);
}

/* ---- In the loop ---- */

struct rastering *rastering_open(void)
{
    return mem_copy(&(struct rastering){.due = NEVER}, sizeof(struct rastering));
}

nanos rastering_due(const struct rastering *own)
{
    return own->due;
}

bool rastering_awaits_worker(const struct rastering *own)
{
    return own->task;
}

void rastering_take_order(struct session *session, const struct raster_order *order)
{
    free(session->rastering->typed);
    session->rastering->typed = mem_copy(order, sizeof *order);
}

static void start_chore(struct session *session, const struct raster_run *raster,
                        enum raster_step step)
{
    struct rastering *own = session->rastering;
    const struct raster_order *order =
        own->typed && own->typed->number == raster->options.order ? own->typed : own->order;
    const struct samples *samples = &raster->job.picture.samples;
    struct chore *chore = mem_alloc(1, sizeof *chore);

    chore->task = (struct task){.work = work, .release = release};
    chore->step = step;
    chore->number = raster->options.order;
    if (order)
        chore->order = *order;
    if (step == RASTER_OPEN) {
        text_copy(chore->journal, PATH_MAX,
                  session->host.unsaved ? "" : session->host.saved->journal.path);
        buffer_add(&chore->text, buffer_text(&raster->table), raster->table.size);
    } else if (step == RASTER_MEASURE) {
        chore->index = raster->job.done;
        chore->at = samples->items[chore->index].at;
        chore->is_first = !raster->table.size;
    } else if (*chore->order.picture) {
        chore->samples = *samples;
        chore->samples.items = mem_copy(samples->items, samples->count * sizeof *samples->items);
    }
    if (!own->worker)
        own->worker = worker_open();
    own->task = &chore->task;
    worker_add(own->worker, own->task);
}

static void take_opened(struct session *session, const struct raster_run *raster,
                        const struct chore *chore)
{
    struct rastering *own = session->rastering;
    bool is_known = (own->typed && own->typed->number == chore->number) ||
                    (own->order && own->order->number == chore->number);

    free(own->order);
    own->order = mem_copy(&chore->order, sizeof chore->order);
    text_copy(own->journal, sizeof own->journal, chore->journal);
    if (is_known)
        return;
    if (*chore->order.command)
        session_say(session, MESSAGE_NOTICE, "at each point it runs: %s", chore->order.command);
    if (!has_file(&chore->order) && session->user.scripted)
        session_say_lines(session, MESSAGE_OUTPUT, buffer_text(&raster->table));
}

static void take_row(struct session *session, struct raster_run *raster, const struct chore *chore)
{
    const char *row = buffer_text(&chore->text);

    raster_take_row(raster, row);
    if (row_width(row) != raster->width && session->rastering->warned != session->tally.jobs) {
        session_say(session, MESSAGE_NOTICE, "warning: point %zu gave %zu number%s, the first %zu",
                    chore->index + 1, row_width(row), row_width(row) == 1 ? "" : "s",
                    raster->width);
        session->rastering->warned = session->tally.jobs;
    }
    if (!has_file(&chore->order) && session->user.scripted)
        session_say_lines(session, MESSAGE_OUTPUT,
                          chore->is_first ? buffer_text(&raster->table) : row);
}

static void take_chore(struct session *session, struct raster_run *raster, struct chore *chore)
{
    struct error cause = chore->task.error;

    if (chore->task.ok && chore->step == RASTER_OPEN)
        take_opened(session, raster, chore);
    if (chore->task.ok && chore->step == RASTER_MEASURE)
        take_row(session, raster, chore);
    if (chore->task.ok) {
        job_end_outside(&raster->job, NULL);
    } else if (chore->step == RASTER_OPEN) {
        job_abort(&raster->job, &cause);
    } else {
        if (chore->step == RASTER_MEASURE)
            error_prefix(&cause, "point %zu: ", chore->index + 1);
        job_end_outside(&raster->job, &cause);
        error_format(&cause, "%s; the job is paused, and :resume tries again",
                     raster->job.message.text);
        session_fail(session, session->queue.line, &cause);
    }
}

/* True once the operation has ended, or failed. */
static bool carry_out(struct session *session, struct raster_run *raster,
                      const struct operation *operation)
{
    struct rastering *own = session->rastering;
    nanos now = connection_now(&session->connection);

    if (operation->index == RASTER_DELAY) {
        own->due = own->due == NEVER ? now + clock_from_seconds(operation->cost.fixed) : own->due;
        if (now >= own->due)
            job_end_outside(&raster->job, NULL);
        return now >= own->due;
    }
    if (!own->task)
        start_chore(session, raster, (enum raster_step)operation->index);
    if (!task_is_done(own->task))
        return false;
    take_chore(session, raster, (struct chore *)own->task);
    return true;
}

/* A stop in the midst of a pulse must not leave the output as it is. */
static void clear_up(struct session *session, const struct raster_run *raster)
{
    struct rastering *own = session->rastering;
    struct error unused; /* an alarm, say */

    if (!session_ready(session) || !driver_at_rest(session_driver(session)))
        return;
    own->is_open = false;
    if (raster->job.phase == JOB_FAILED && raster->options.pin != NO_PIN)
        driver_submit(session->connection.driver,
                      &(struct request){REQUEST_PIN, OWN_TAG, .pin.index = raster->options.pin,
                                        .pin.on = raster->options.rests_on},
                      &unused);
    if (raster->job.phase == JOB_DONE && *own->journal) {
        struct chore *chore = mem_alloc(1, sizeof *chore);
        chore->task.work = remove_order;
        text_copy(chore->journal, PATH_MAX, own->journal);
        worker_add(own->worker, &chore->task);
        task_drop(&chore->task);
    }
}

/* A program that still runs is ended. */
static void end_step(struct rastering *own)
{
    task_drop(own->task);
    own->task = NULL;
    own->due = NEVER;
}

void rastering_tend(struct session *session)
{
    struct rastering *own = session->rastering;
    struct job *job = session->job;
    struct raster_run *raster = job && job->type == &raster_job ? (struct raster_run *)job : NULL;

    for (const struct operation *operation; raster && (operation = job_outside(job));) {
        own->is_open = true;
        if (!carry_out(session, raster, operation))
            return;
        end_step(own);
        job_step(job);
        session->behind = true;
    }
    end_step(own);
    if (raster && own->is_open && !job_active(job))
        clear_up(session, raster);
}

void rastering_close(struct session *session)
{
    struct rastering *own = session->rastering;

    task_drop(own->task);
    if (own->worker) {
        worker_wait(own->worker, CLOSE_PATIENCE);
        worker_close(own->worker);
    }
    free(own->typed);
    free(own->order);
    free(own);
}
