/* Running a job: its journal, its questions and its end. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "console/inner.h"

bool job_host_busy(const struct console *console)
{
    const struct job *job = console->job;

    return job_active(job) && !(job->phase == JOB_ASKING && job->type->roams);
}

bool job_host_journal_path(const struct console *console, char *path, size_t size,
                           struct error *error)
{
    const char *port = machine_port(&console->machine);
    char name[200];
    int start = snprintf(name, sizeof name, "journal.%s.", console->machine.protocol->name);

    snprintf(name + start, sizeof name - (size_t)start, "%s", port ? port : "simulator");
    for (char *letter = name + start; *letter; letter++)
        if (!isalnum((unsigned char)*letter))
            *letter = '_';
    return file_state_path(name, path, size, error);
}

static void note(struct console *console, const char *kind, const char *text)
{
    struct buffer entry = {0};

    buffer_printf(&entry, "%s %s", kind, text);
    journal_add(&console->journal, buffer_text(&entry));
    buffer_free(&entry);
}

/* The journal follows the life and the origin, which a job may change as it goes. */
static void note_place(struct console *console, bool always)
{
    const struct machine_state *state = &console_driver(console)->state;
    bool changed = always || state->life != console->journalled.life;
    char text[80];

    for (int axis = 0; axis < MAX_AXES; axis++)
        changed |= state->axes[axis].origin != console->journalled.axes[axis].origin;
    if (!changed || console_certainty(console, 0) == POSITION_UNKNOWN)
        return;
    console->journalled = *state;
    snprintf(text, sizeof text, "%u %d %d %d", state->life, state->axes[0].origin,
             state->axes[1].origin, state->axes[2].origin);
    note(console, "place", text);
}

static void log_add(void *context, const char *entry)
{
    note(context, "log", entry);
}

static bool log_sync(void *context, struct error *error)
{
    struct console *console = context;

    note_place(console, false);
    return journal_sync(&console->journal, error);
}

static bool begin_journal(struct console *console, const struct job *job, struct error *error)
{
    const struct driver *driver = console_driver(console);
    const char *port = machine_port(&console->machine);
    char text[PATH_MAX];

    note(console, "job", job->type->name);
    note(console, "port", port ? port : "");
    snprintf(text, sizeof text, "%.12g %.12g", driver->setup[0].steps_per_mm,
             driver->setup[1].steps_per_mm);
    note(console, "scale", text);
    note_place(console, true);
    job->type->describe(job, &(struct job_log){log_add, NULL, console});
    if (job_host_journal_path(console, text, sizeof text, error) &&
        journal_create(&console->journal, text, error))
        return true;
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
    console->job_settled = console->place_set = console->move_noted = false;
    console->job_told = JOB_RUNNING;
    console->journal.synced = machine_port(&console->machine);
    if (console->journal.open)
        job->log = (struct job_log){log_add, log_sync, console};
    console->behind = true;
    return !console->user.scripted || command_await(console, wait_for_job);
}

bool command_start_job(struct console *console, struct job *job, struct error *error)
{
    if (!job)
        return false;

    bool ok = (!job_active(console->job) ||
               error_set(error, "a job is waiting; :resume it, or :stop it")) &&
              command_need_place(console, error) &&
              (job->dry || begin_journal(console, job, error));
    if (ok && job->dry)
        resume_note_move(console);
    if (ok)
        return job_host_adopt(console, job);
    job_close(job);
    return false;
}

static void finish(struct console *console, struct job *job)
{
    if (job->type->abilities == CAN_SCAN) {
        struct holes found;
        holes_copy(&found, &job->picture.holes);
        workpiece_set_holes(&console->workpiece, &found, NULL);
    }
    journal_close(&console->journal, true);
    console_say(console, MESSAGE_NOTICE, "%s", job->message.text);
}

static void abandon(struct console *console, struct job *job)
{
    const struct machine_state *state = &console_driver(console)->state;
    struct error cause = job->message;

    if (!driver_at_rest(console_driver(console)) ? !state->busy || console_driver(console)->queued
                                                 : state->tool)
        console_stop(console);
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
