#include "tests/support/jobs.h"

#include <stdlib.h>

struct job_log jobs_log;

static struct job *make(const struct job_type *type, struct driver *driver, bool continues,
                        struct error *error)
{
    struct job_source source = {.continues = continues};

    source.entries = job_log_own(&jobs_log, &source.count);
    struct job *job = job_make(type, driver, &source, error);
    free(source.entries);
    if (job)
        job_attach(job, driver, &jobs_log);
    return job;
}

struct job *drill_start(struct driver *driver, const struct holes *holes,
                        struct drill_options options, struct error *error)
{
    job_log_free(&jobs_log);
    return drill_describe(&jobs_log, driver, holes, options, error)
               ? make(&drill_job, driver, false, error)
               : NULL;
}

struct job *scan_start(struct driver *driver, double pitch_mm, struct error *error)
{
    job_log_free(&jobs_log);
    return scan_describe(&jobs_log, driver, pitch_mm, error) ? make(&scan_job, driver, false, error)
                                                             : NULL;
}

struct job *cut_start(struct driver *driver, const char *text, const struct cut_options *options,
                      struct error *error)
{
    job_log_free(&jobs_log);
    cut_describe(&jobs_log, driver, text, options);
    return make(&cut_job, driver, false, error);
}

struct job *turn_start(struct driver *driver, const char *name, const char *text,
                       const struct turn_options *options, struct error *error)
{
    job_log_free(&jobs_log);
    turn_describe(&jobs_log, driver, name, text, options);
    return make(&turn_job, driver, false, error);
}

struct job *jobs_resume(const struct job_type *type, struct driver *driver, struct error *error)
{
    return make(type, driver, false, error);
}

struct job *jobs_restore(const struct job_type *type, struct driver *driver, char *const *entries,
                         size_t count, struct error *error)
{
    job_log_free(&jobs_log);
    for (size_t i = 0; i < count; i++)
        job_log_add_text(&jobs_log, "", entries[i]);
    return make(type, driver, false, error);
}

bool jobs_proceed(struct job **job, struct error *error)
{
    if (!*job || !(job_waits(*job) || (*job)->phase == JOB_OUTDATED))
        return error_set(error, "the job is not paused");
    job_answer(*job);

    struct job *next = make((*job)->type, (*job)->operations.driver, true, error);
    if (!next)
        return false;
    job_close(*job);
    *job = next;
    return true;
}
