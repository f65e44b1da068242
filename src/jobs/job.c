#include "jobs/job.h"

#include "base/mem.h"
#include "base/text.h"

void *job_new(size_t size, const struct job_type *type, struct driver *driver)
{
    struct job *job = mem_alloc(1, size);

    job->type = type;
    job->driver = driver;
    job->time_left = NEVER;
    return job;
}

void job_close(struct job *job)
{
    if (!job)
        return;
    if (job->type->close)
        job->type->close(job);
    picture_free(&job->picture);
    free(job);
}

bool job_active(const struct job *job)
{
    return job && job->phase != JOB_DONE && job->phase != JOB_FAILED;
}

void job_report(struct job *job, enum job_phase phase, const char *format, ...)
{
    char text[sizeof job->message.text];

    FORMAT_INTO(text, format);
    error_format(&job->message, "%s", text);
    job->phase = phase;
}

void job_step(struct job *job)
{
    if (job->phase == JOB_RUNNING || job->phase == JOB_THINKING)
        job->type->step(job);
}

void job_stop(struct job *job)
{
    job_fail(job, "stopped");
    if (job->type->stopped)
        job->type->stopped(job);
}

void job_hear(struct job *job, const struct event *event)
{
    if (!job_active(job))
        return;
    if (event->kind == EVENT_FAILED) {
        job_fail(job, "%s", event->message.text);
        if (job->type->failed)
            job->type->failed(job, event->tag);
    } else if (event->kind == EVENT_CANCELLED) {
        job_stop(job);
    } else {
        job->type->hear(job, event);
    }
}

bool job_pause(struct job *job, struct error *error)
{
    if (job->phase != JOB_RUNNING && job->phase != JOB_THINKING)
        return error_set(error, "the job is not running");
    job->phase = JOB_PAUSED;
    if (job->type->pause)
        job->type->pause(job);
    return true;
}

bool job_proceed(struct job *job, struct error *error)
{
    if (job->phase != JOB_PAUSED && job->phase != JOB_ASKING)
        return error_set(error, "the job is not paused");
    job->phase = JOB_RUNNING;
    if (job->type->proceed)
        job->type->proceed(job);
    return true;
}

bool job_skip(struct job *job, struct error *error)
{
    if (!job->type->skip)
        return error_set(error, "a %s cannot be skipped", job->type->item);
    if (job->phase != JOB_PAUSED && job->phase != JOB_ASKING)
        return error_set(error, "pause the job first");
    return job->type->skip(job, error);
}

bool job_record(struct job *job, const char *format, ...)
{
    struct error error;
    va_list args;

    va_start(args, format);
    job_log_add_list(&job->log, format, args);
    va_end(args);
    if (!job->log.sync || job->log.sync(job->log.context, &error))
        return true;
    job_fail(job, "%s", error.text);
    return false;
}

void picture_add_stroke(struct picture *picture, struct stroke stroke)
{
    picture->strokes = mem_grow(picture->strokes, &picture->stroke_capacity,
                                picture->stroke_count + 1, sizeof stroke);
    picture->strokes[picture->stroke_count++] = stroke;
}

void picture_free(struct picture *picture)
{
    holes_free(&picture->holes);
    free(picture->strokes);
    free(picture->solids);
    *picture = (struct picture){0};
}
