#include "jobs/log.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

static const char *const head_words[] = {
    [HEAD_STOPPED] = "head stopped ",
    [HEAD_DRAINED] = "head drained ",
    [HEAD_AFTER_RESET] = "head refound ",
};

void job_log_take(struct job_log *log, char *entry)
{
    log->entries = mem_grow(log->entries, &log->capacity, log->count + 1, sizeof entry);
    log->entries[log->count++] = entry;
}

void job_log_put(struct job_log *log, const char *format, ...)
{
    struct buffer entry = {0};
    va_list args;

    va_start(args, format);
    buffer_vprintf(&entry, format, args);
    va_end(args);
    job_log_take(log, mem_string(buffer_text(&entry)));
    buffer_free(&entry);
}

void job_log_add_text(struct job_log *log, const char *word, const char *text)
{
    char *entry = mem_alloc(sizeof JOB_ENTRY + strlen(word) + strlen(text), 1);

    stpcpy(stpcpy(stpcpy(entry, JOB_ENTRY), word), text);
    job_log_take(log, entry);
}

void job_log_free(struct job_log *log)
{
    while (log->count)
        free(log->entries[--log->count]);
    free(log->entries);
    *log = (struct job_log){0};
}

const char **job_log_own(const struct job_log *log, size_t *count)
{
    const char **own = mem_alloc(log->count + 1, sizeof *own);

    *count = 0;
    for (size_t i = 0; i < log->count; i++)
        if ((own[*count] = job_read_text(log->entries[i], JOB_ENTRY)))
            ++*count;
    return own;
}

const char *job_read_text(const char *entry, const char *word)
{
    size_t length = strlen(word);

    return strncmp(entry, word, length) == 0 ? entry + length : NULL;
}

const char *job_log_last(const struct job_log *log, const char *word)
{
    const char *text = NULL;

    for (size_t i = log->count; i-- > 0 && !text;)
        text = job_read_text(log->entries[i], word);
    return text;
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

void job_log_zero(struct job_log *log, uint32_t boot_id, const int32_t zero[MAX_AXES])
{
    job_log_put(log, JOB_ZERO_ENTRY "%u %d %d %d", boot_id, zero[0], zero[1], zero[Z_AXIS]);
}

void job_log_shift(struct job_log *log, int system, const int32_t shift[MAX_AXES])
{
    job_log_add(log, JOB_SHIFT_ENTRY "%d %d %d %d", system, shift[0], shift[1], shift[2]);
}

struct job_head job_head_of(const struct driver *driver)
{
    struct job_head head = {.source = driver->state.drained ? HEAD_DRAINED : HEAD_STOPPED};

    for (int axis = 0; axis < MAX_AXES; axis++)
        head.position[axis] = driver->state.axes[axis].position;
    return head;
}

void job_log_head(struct job_log *log, struct job_head head)
{
    job_log_add(log, "%s%d %d %d", head_words[head.source], head.position[0], head.position[1],
                head.position[2]);
}

bool job_read_head(const char *entry, struct job_head *head)
{
    double position[MAX_AXES];

    for (head->source = HEAD_STOPPED; head->source < COUNT_OF(head_words); head->source++) {
        if (!job_read_numbers(entry, head_words[head->source], position, MAX_AXES, INT32_MAX))
            continue;
        for (int axis = 0; axis < MAX_AXES; axis++)
            head->position[axis] = (int32_t)position[axis];
        return true;
    }
    return false;
}
