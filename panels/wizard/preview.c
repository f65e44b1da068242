#include "panels/wizard/preview.h"

#include <poll.h>
#include <string.h>

#include "base/mem.h"
#include "commands/placing.h"
#include "jobs/runner.h"
#include "machine/driver_copy.h"

#define HEAD_START_MS 15 /* a small file is shown in the same frame */

struct previewing {
    struct task task;
    struct driver *driver;
    char *text;         /* of a cut; or */
    struct job_log log; /* of a profile */
    struct cut_options options;
    struct levelling levelling;
    struct preview_result result;
};

static bool inspect(struct task *task)
{
    struct previewing *previewing = (struct previewing *)task;
    struct preview_result *result = &previewing->result;

    if (previewing->text) {
        if (!cut_inspect(previewing->driver, previewing->text, &previewing->options,
                         &result->picture, &result->cut, &task->meter))
            result->fault = result->cut.error;
        if (*result->fault.text && result->cut.line)
            error_prefix(&result->fault, "line %d: ", result->cut.line);
        return true;
    }

    struct job *job =
        job_preview(&turn_job, previewing->driver, &previewing->log, &task->meter, &result->fault);
    if (job) {
        *result = (struct preview_result){job->picture, .passes = job->total,
                                          .turning_time = job->time_left, .caveat = job->caveat};
        job->picture = (struct picture){0};
    }
    job_close(job);
    return true;
}

static void release(struct task *task)
{
    struct previewing *previewing = (struct previewing *)task;

    driver_free_copy(previewing->driver);
    free(previewing->text);
    levelling_free(&previewing->levelling);
    job_log_free(&previewing->log);
    picture_free(&previewing->result.picture);
}

/* Where the placement or the map no longer holds, the file is shown as it is, with that fault. */
static void mount(struct previewing *previewing, const struct session *session)
{
    if (!placing_for_cut(session, WORK_PATH, &previewing->options, &previewing->result.fault)) {
        previewing->options = (struct cut_options){0};
        return;
    }
    levelling_copy(&previewing->levelling, previewing->options.levelling);
    previewing->options.levelling = &previewing->levelling;
}

static void start(struct preview *preview, const struct session *session, bool turns)
{
    const struct document *document = &session_work(session)->document;
    struct previewing *previewing = mem_alloc(1, sizeof *previewing);

    previewing->task = (struct task){.work = inspect, .release = release};
    previewing->driver = driver_copy(session_driver(session));
    if (turns)
        turn_describe(&previewing->log, previewing->driver, document_label(document),
                      buffer_text(&document->text), &preview->turning);
    else
        previewing->text = mem_string(buffer_text(&document->text));
    if (!turns)
        mount(previewing, session);
    task_drop(preview->task);
    task_start(preview->task = &previewing->task);
    if (!session_active(session) && document->text.size < 1 << 20)
        poll(&(struct pollfd){worker_fd(), POLLIN, 0}, 1, HEAD_START_MS);
}

void preview_tend(struct preview *preview, const struct session *session, bool turns)
{
    const struct driver *driver = session_driver(session);
    struct coordinates now = coordinates_of(driver);

    preview->fresh &= preview->mounting_serial == session_work(session)->mounting.serial &&
                      preview->nonce == driver->nonce &&
                      memcmp(preview->zero, now.zero, sizeof now.zero) == 0;
    if (!preview->fresh && session_ready(session) && !session_active(session)) {
        start(preview, session, turns);
        memcpy(preview->zero, now.zero, sizeof now.zero);
        preview->nonce = driver->nonce;
        preview->mounting_serial = session_work(session)->mounting.serial;
        preview->fresh = true;
    }
    if (!preview->task || !task_is_done(preview->task))
        return;

    struct preview_result *result = &((struct previewing *)preview->task)->result;
    picture_free(&preview->shown.picture);
    preview->shown = *result;
    result->picture = (struct picture){0};
    preview->from = preview->from < preview->shown.cut.cuts ? preview->from : 0;
    task_drop(preview->task);
    preview->task = NULL;
}

void preview_free(struct preview *preview)
{
    task_drop(preview->task);
    picture_free(&preview->shown.picture);
    *preview = (struct preview){.from = preview->from, .turning = preview->turning};
}
