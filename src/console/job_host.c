/* Running a job: its journal, its questions and its end. */
#include "base/file.h"
#include "console/inner.h"
#include "console/interruption.h"
#include "console/saved_job.h"
#include "formats/holewrite.h"

bool job_host_busy(const struct console *console)
{
    const struct job *job = console->job;

    return job_active(job) && !(job->phase == JOB_ASKING && job->type->roams);
}

/* The journal follows the life and the origin, which a job may change as it goes. */
static void note_place(struct console *console, bool always)
{
    const struct machine_state *state = &console_driver(console)->state;
    bool changed = always || state->life != console->journalled.life;

    for (int axis = 0; axis < MAX_AXES; axis++)
        changed |= state->axes[axis].origin != console->journalled.axes[axis].origin;
    if (!changed || console_certainty(console, 0) == POSITION_UNKNOWN)
        return;
    console->journalled = *state;
    saved_job_add_place(&console->journal, state);
}

static void log_add(void *context, const char *entry)
{
    saved_job_add_log(&((struct console *)context)->journal, entry);
}

static bool log_sync(void *context, struct error *error)
{
    struct console *console = context;

    if (!console->job->type->undo_shift)
        note_place(console, false);
    return journal_sync(&console->journal, error);
}

static bool begin_journal(struct console *console, const struct job *job, struct error *error)
{
    const char *port = machine_port(&console->machine);
    char path[PATH_MAX];

    saved_job_describe(&console->journal, console, job->type);
    note_place(console, true);
    job->type->describe(job, &(struct job_log){log_add, NULL, console});
    if (saved_job_path(console, path, sizeof path, error) &&
        journal_create(&console->journal, path, error)) {
        saved_job_remove_others(console);
        return true;
    }
    journal_close(&console->journal, false);
    error_prefix(error, "no journal can be kept: ");
    /* The built-in simulator ends with this process, and has no board to ruin. */
    if (!port)
        console_say(console, MESSAGE_NOTICE, "%s", error->text);
    return !port;
}

static enum wait wait_for_job(struct console *console, struct error *error)
{
    (void)error;
    return console->job_settled ? WAIT_OVER : WAIT_MORE;
}

void job_host_drop(struct console *console)
{
    job_close(console->job);
    console->job = NULL;
    journal_close(&console->journal, false);
}

bool job_host_adopt(struct console *console, struct job *job)
{
    job_close(console->job);
    console->job = job;
    console->job_serial++;
    console->job_settled = console->place_set = false;
    console->interruption.origin_noted = 0;
    console->job_told = JOB_RUNNING;
    console->journal.synced = machine_port(&console->machine);
    if (console->journal.open) {
        job->log = (struct job_log){log_add, log_sync, console};
        console->interruption.moved = console->interruption.unshifted = false;
        console->interruption.height = (struct height_watch){0};
        console->interruption.standstill = (struct standstill){0};
    }
    console->behind = true;
    return !console->user.scripted || command_await(console, wait_for_job);
}

bool command_start_job(struct console *console, struct job *job, struct error *error)
{
    if (!job)
        return false;

    /* A recording cannot be taken up in its middle: what was sent is not known to be on tape. */
    bool journalled = !job->dry && !(console->machine.protocol->abilities & ONLY_RECORDS);
    bool ok = (!job_active(console->job) ||
               error_set(error, "a job is waiting; :resume it, or :stop it")) &&
              command_need_place(console, error) &&
              (!journalled || begin_journal(console, job, error));
    if (ok && job->dry)
        interruption_note_move(console);
    if (ok)
        return job_host_adopt(console, job);
    job_close(job);
    return false;
}

/* A scan takes half an hour, and its journal ends before the user has saved it. */
static void keep_scan(struct console *console, const struct holes *found)
{
    struct buffer text = {0};
    struct error error;
    char path[PATH_MAX];

    holewrite_csv(found, &text);
    if (!file_state_path("last-scan.csv", path, sizeof path, &error) ||
        !file_write(path, text.data, text.size, &error))
        console_say(console, MESSAGE_NOTICE, "%s; :save the holes elsewhere", error.text);
    buffer_free(&text);
}

static void finish(struct console *console, struct job *job)
{
    if (job->type->abilities == CAN_SCAN) {
        struct holes found;
        holes_copy(&found, &job->picture.holes);
        if (machine_port(&console->machine))
            keep_scan(console, &found);
        workpiece_set_holes(&console->workpiece, &found, NULL);
    }
    journal_close(&console->journal, true);
    console_say(console, MESSAGE_NOTICE, "%s", job->message.text);
}

static void abandon(struct console *console, struct job *job)
{
    const struct machine_state *state = &console_driver(console)->state;
    struct error cause = job->message, unused;

    if (!driver_at_rest(console_driver(console)) ? !state->busy || console_driver(console)->queued
                                                 : state->tool)
        console_stop(console);
    /* An emergency stop loses the position and keeps the life, so the next process must be told. */
    if (console_ready(console) && console->machine.protocol->abilities & CAN_MOVE &&
        !command_need_place(console, &unused))
        journal_add(&console->journal, SAVED_JOB_LOST);
    journal_sync(&console->journal, &unused);
    if (job->total)
        error_format(&cause, "%s (%zu of %zu done%s)", job->message.text, job->done, job->total,
                     console->journal.open ? "; :resume goes on" : "");
    journal_close(&console->journal, false);
    console_fail(console, console->line, &cause);
}

void job_host_tend(struct console *console)
{
    struct job *job = console->job;
    struct error error;

    interruption_tend(console);
    if (!job || console->job_settled)
        return;
    job_step(job);
    if (job->log.sync && job->phase != JOB_FAILED && !log_sync(console, &error))
        job_fail(job, "%s", error.text);
    if (job->phase == JOB_ASKING && console->job_told != JOB_ASKING && !console->user.scripted)
        console_say(console, MESSAGE_NOTICE, "%s; then :resume", job->message.text);
    console->job_told = job->phase;
    if (job_active(job))
        return;
    console->job_settled = true;
    if (job->phase == JOB_DONE)
        finish(console, job);
    else
        abandon(console, job);
}
