#include "jobs/job_log.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

static const char *const head_words[] = {
    [HEAD_STOPPED] = "head stopped ",
    [HEAD_DRAINED] = "head drained ",
    [HEAD_REFOUND] = "head refound ",
};

void job_log_add_list(const struct job_log *log, const char *format, va_list args)
{
    struct buffer entry = {0};

    if (!log->add)
        return;
    buffer_vprintf(&entry, format, args);
    log->add(log->context, buffer_text(&entry));
    buffer_free(&entry);
}

void job_log_add(const struct job_log *log, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    job_log_add_list(log, format, args);
    va_end(args);
}

bool job_read_count(const char *entry, const char *word, size_t *count)
{
    long value;

    if (!text_starts_with(entry, word) || !text_to_long(entry + strlen(word), &value) || value < 0)
        return false;
    *count = (size_t)value;
    return true;
}

bool job_read_numbers(const char *entry, const char *word, double *numbers, size_t count,
                      double limit)
{
    if (!text_starts_with(entry, word))
        return false;
    entry += strlen(word);
    for (size_t i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(entry, &end);
        if (end == entry || !(fabs(numbers[i]) <= limit))
            return false;
        entry = end;
    }
    return !*entry;
}

void job_head_write(const struct job_head *head, char entry[JOB_HEAD_SIZE])
{
    snprintf(entry, JOB_HEAD_SIZE, "%s%ld %ld %ld", head_words[head->source], (long)head->place[0],
             (long)head->place[1], (long)head->place[2]);
}

bool job_head_read(const char *entry, struct job_head *head)
{
    double place[MAX_AXES];

    for (head->source = HEAD_STOPPED; head->source < COUNT_OF(head_words); head->source++) {
        if (!job_read_numbers(entry, head_words[head->source], place, MAX_AXES, INT32_MAX))
            continue;
        for (int axis = 0; axis < MAX_AXES; axis++)
            head->place[axis] = (int32_t)place[axis];
        return true;
    }
    return false;
}
