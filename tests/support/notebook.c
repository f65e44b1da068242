#include "tests/support/notebook.h"

#include "base/mem.h"

static void add(void *context, const char *entry)
{
    struct notebook *notebook = context;

    notebook->entries = mem_grow(notebook->entries, &notebook->capacity, notebook->count + 1,
                                 sizeof *notebook->entries);
    notebook->entries[notebook->count++] = mem_string(entry);
}

static bool sync_entries(void *context, struct error *error)
{
    struct notebook *notebook = context;

    if (notebook->full)
        return error_set(error, "the disk is full");
    notebook->synced = notebook->count;
    return true;
}

struct job_log notebook_log(struct notebook *notebook)
{
    return (struct job_log){add, sync_entries, notebook};
}

void notebook_note_head(struct notebook *notebook, const struct driver *driver)
{
    struct job_head head = {.source = driver->state.drained ? HEAD_DRAINED : HEAD_STOPPED};
    struct job_log log = notebook_log(notebook);
    char entry[JOB_HEAD_SIZE];

    for (int axis = 0; axis < MAX_AXES; axis++)
        head.place[axis] = driver->state.axes[axis].position;
    job_head_write(&head, entry);
    log.add(log.context, entry);
    notebook->synced = notebook->count;
}

void notebook_crash(struct notebook *notebook)
{
    while (notebook->count > notebook->synced)
        free(notebook->entries[--notebook->count]);
}

void notebook_free(struct notebook *notebook)
{
    notebook->synced = 0;
    notebook_crash(notebook);
    free(notebook->entries);
    *notebook = (struct notebook){0};
}
