#include "jobs/job.h"

#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define REQUESTS_LIMIT 5000000

nanos job_time_left(const struct job *job)
{
    if (!job->part.count || job->part.time_after == NEVER)
        return job->time_left;
    return job->part.time_after + (job->total && job->time_left != NEVER ? job->time_left : 0);
}

void job_report(struct job *job, enum job_phase phase, const char *format, ...)
{
    char text[sizeof job->message.text];

    FORMAT_INTO(text, format);
    error_format(&job->message, "%s", text);
    job->phase = phase;
}

struct operation *job_add(struct job *job, enum operation_kind kind)
{
    struct operations *list = &job->operations;

    list->items = mem_grow(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count] = (struct operation){.kind = kind};
    return &list->items[list->count++];
}

struct operation *job_request(struct job *job, struct request request)
{
    struct operation *operation = job_add(job, OPERATION_REQUEST);

    operation->request = request;
    return operation;
}

struct operation *job_block(struct job *job, const char *format, ...)
{
    struct operation *operation = job_request(job, (struct request){.kind = REQUEST_BLOCK});

    FORMAT_INTO(operation->text, format);
    return operation;
}

struct operation *job_ask(struct job *job, const char *format, ...)
{
    struct operation *operation = job_add(job, OPERATION_ASK);

    FORMAT_INTO(operation->text, format);
    return operation;
}

void job_insert(struct job *job, struct request request, const char *text)
{
    struct operations *list = &job->operations;

    job_add(job, OPERATION_REQUEST);
    struct operation *next = &list->items[list->sent];
    memmove(next + 1, next, (list->count - list->sent - 1) * sizeof *next);
    *next = (struct operation){.kind = OPERATION_REQUEST, .request = request};
    text_copy(next->text, sizeof next->text, text);
}

void job_locate(const struct job *job, const struct operation *operation, struct error *cause)
{
    if (job->file && operation->line)
        error_locate(cause, job->file, operation->line);
    else if (operation->done)
        error_prefix(cause, "%s %zu: ", job->type->item, operation->done);
}

struct cost job_cost(const struct job *job, const struct operation *operation,
                     struct route_so_far *route)
{
    bool is_given = operation->cost.fixed != 0 || operation->cost.fed != 0;

    return is_given ? operation->cost : cost_of(job->driver, &operation->request, route);
}

static bool survey_batch(struct job *job, struct route_so_far *route, struct error *error)
{
    for (size_t i = 0; i < job->operations.count; i++) {
        struct operation *operation = &job->operations.items[i];
        if (operation->kind != OPERATION_REQUEST)
            continue;
        operation->request.text = operation->text;
        if (++route->requests > REQUESTS_LIMIT)
            error_format(error, "the file needs over %d straight pieces", REQUESTS_LIMIT);
        if (route->requests > REQUESTS_LIMIT ||
            !driver_check(job->driver, &operation->request, error)) {
            job_locate(job, operation, error);
            return false;
        }
        estimate_add(&job->estimate, job_cost(job, operation, route));
    }
    return true;
}

bool job_survey(struct job *job, struct meter *meter, struct error *error)
{
    struct route_so_far route = job->estimate.route;
    bool ok = true, more = true;

    for (size_t cursor = 0; ok && more; cursor++) {
        more = job->type->fill(job, cursor);
        if (job->phase == JOB_FAILED)
            *error = job->message;
        ok = job->phase != JOB_FAILED && survey_batch(job, &route, error) &&
             (!meter || !meter->cancelled || error_set(error, "cancelled"));
        job->operations.count = 0;
    }
    return ok;
}

const char *job_find_entry(const struct job_source *source, const char *word)
{
    const char *text = NULL;

    for (size_t i = source->count; i-- > 0 && !text;)
        text = job_read_text(source->entries[i], word);
    return text;
}
