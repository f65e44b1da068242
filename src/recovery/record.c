#include "recovery/record.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/types.h"

#define STAMP_SIZE 48
#define SETTING_ENTRY "set "

static const char *const z_words[] = {"height unchanged ", "height lost ", "height set ",
                                      "height swept ", "height shifted "};

/* ---- Writing entries ---- */

/* When the pseudo-terminal was made. False for any other port. */
static bool stamp_terminal(const char *port, char stamp[STAMP_SIZE])
{
    struct stat about;

    if (!port || !text_starts_with(port, "/dev/pts/") || stat(port, &about) != 0)
        return false;
    snprintf(stamp, STAMP_SIZE, "%lld.%09ld", (long long)about.st_ctim.tv_sec,
             about.st_ctim.tv_nsec);
    return true;
}

struct record *record_new(const struct job_type *type, const struct driver *driver,
                          const char *port)
{
    struct record *record = mem_alloc(1, sizeof *record);
    const struct work_offsets *offsets = &driver->state.offsets;
    struct job_log *log = &record->log;
    char stamp[STAMP_SIZE];

    record->watched = true;
    job_log_put(log, "job %s", type->name);
    job_log_put(log, "port %s", port ? port : "");
    if (stamp_terminal(port, stamp))
        job_log_put(log, "terminal %s", stamp);
    job_log_put(log, "scale %.12g %.12g", driver->setup[0].steps_per_mm,
                driver->setup[1].steps_per_mm);
    job_log_put(log, "system %d %.4f", offsets->system, offsets->systems[offsets->system][Z_AXIS]);
    for (size_t i = 0; i < driver->settings.count; i++) {
        const struct setting_value *item = &driver->settings.items[i];
        if (item->about->live)
            record_note_setting(record, item->key, item->given ? item->given : item->preset);
    }
    job_log_zero(log, driver->state.boot_id, coordinates_of(driver).zero);
    return record;
}

void record_note_z(struct record *record, struct z_zero z)
{
    job_log_put(&record->log, "%s%d %d", z_words[z.state], z.to, z.from);
}

void record_note_setting(struct record *record, const char *key, const char *value)
{
    job_log_put(&record->log, SETTING_ENTRY "%s %s", key, value ? value : "");
}

/* ---- Reading them ---- */

static void take_steps(int32_t *steps, const double *numbers)
{
    for (int axis = 0; axis < MAX_AXES; axis++)
        steps[axis] = (int32_t)CLAMP(numbers[axis], -STEPS_LIMIT, STEPS_LIMIT);
}

static int system_of(double number)
{
    return (int)CLAMP(number, 0, MOST_WORK_SYSTEMS - 1);
}

static void fold_own(struct record_facts *facts, const char *entry)
{
    double numbers[1 + MAX_AXES];
    struct job_head head;

    facts->moved |= strcmp(entry, JOB_MOVED_ENTRY) == 0;
    facts->changing |= job_read_text(entry, JOB_CHANGING_ENTRY) != NULL;
    facts->changing &= !work_zero_read_held(entry, &facts->held);
    if (job_read_head(entry, &head)) {
        facts->has_head = true;
        facts->head = head;
    }
    if (!job_read_numbers(entry, JOB_SHIFT_ENTRY, numbers, COUNT_OF(numbers), INT32_MAX))
        return;
    facts->has_shift = true;
    facts->shift_system = system_of(numbers[0]);
    take_steps(facts->shift, numbers + 1);
}

static bool fold_z(struct record_facts *facts, const char *entry)
{
    double numbers[2];

    for (enum z_state state = 0; state < COUNT_OF(z_words); state++) {
        if (job_read_numbers(entry, z_words[state], numbers, 2, STEPS_LIMIT)) {
            facts->z = (struct z_zero){state, (int32_t)numbers[0], (int32_t)numbers[1]};
            return true;
        }
    }
    return false;
}

/* False if the entry is not understood. */
static bool fold(struct record_facts *facts, const char *entry)
{
    double numbers[1 + MAX_AXES];
    const char *text;

    if ((text = job_read_text(entry, JOB_ENTRY))) {
        fold_own(facts, text);
    } else if ((text = job_read_text(entry, "job "))) {
        facts->type = job_types_find(text);
        facts->system = facts->held.system = -1;
    } else if ((text = job_read_text(entry, "port "))) {
        facts->port = text;
    } else if ((text = job_read_text(entry, "terminal "))) {
        facts->terminal = text;
    } else if (job_read_numbers(entry, "system ", numbers, 2, 1e12)) {
        facts->system = facts->shift_system = system_of(numbers[0]);
        facts->stored_z = numbers[1];
    } else if (job_read_numbers(entry, JOB_ZERO_ENTRY, numbers, COUNT_OF(numbers), UINT32_MAX)) {
        facts->boot_id = (uint32_t)MAX_OF(numbers[0], 0);
        facts->lost = false;
        take_steps(facts->zero, numbers + 1);
    } else if (strcmp(entry, RECORD_LOST) == 0) {
        facts->lost = true;
    } else if (strcmp(entry, RECORD_ZERO_FOUND) == 0) {
        facts->was_reset = true;
    } else if (strcmp(entry, RECORD_RESUMED) == 0) {
        facts->was_reset = facts->has_head = facts->moved = false;
        facts->z.state = Z_UNCHANGED;
    } else {
        return job_read_text(entry, SETTING_ENTRY) || fold_z(facts, entry) ||
               job_read_numbers(entry, "scale ", facts->scale, 2, 1e12);
    }
    return true;
}

const struct record_facts *record_facts(struct record *record)
{
    while (record->folded < record->log.count)
        fold(&record->facts, record->log.entries[record->folded++]);
    return &record->facts;
}

struct record *record_read(const char *path, struct error *error)
{
    struct record *record = mem_alloc(1, sizeof *record);
    const struct record_facts *facts = &record->facts;
    struct job_log *log = &record->log;

    text_copy(record->journal.path, sizeof record->journal.path, path);
    bool ok = journal_read(&record->journal, log, error);
    while (ok && record->folded < log->count)
        ok = fold(&record->facts, log->entries[record->folded++]) ||
             error_set(error, "%s:%zu: this entry is not understood", path, record->folded + 1);
    if (ok && (!facts->type || !facts->port || facts->scale[0] == 0))
        ok = error_set(error, "%s: the journal names no job", path);
    if (!ok) {
        error->code = error->code == ERROR_JOB_RUNS ? error->code : ERROR_JOURNAL;
        record_free(record);
        return NULL;
    }
    record->journal.synced = *facts->port;
    log->on_disk = true;
    log->saved = log->count;
    return record;
}

void record_apply_settings(const struct record *record, struct settings *settings)
{
    struct error unused; /* a setting that is no longer known has no use either */
    char key[sizeof settings->items->key];

    for (size_t i = 0; i < record->log.count; i++) {
        const char *text = job_read_text(record->log.entries[i], SETTING_ENTRY);
        const char *blank = text ? strchr(text, ' ') : NULL;
        if (!blank)
            continue;
        text_copy(key, MIN_OF((size_t)(blank - text) + 1, sizeof key), text);
        const struct setting_value *item = settings_find(settings, 0, key);
        if (item && item->about->live)
            settings_set(settings, key, blank + 1, &unused);
    }
}

bool record_has_position(struct record *record, const struct driver *driver)
{
    const struct record_facts *facts = record_facts(record);

    /* A controller that has no boot id is the same for as long as this process has watched it. */
    return !facts->lost &&
           (facts->boot_id ? facts->boot_id == driver->state.boot_id : record->watched);
}

bool record_ran_here(struct record *record, const struct driver *driver, const char *port)
{
    const struct record_facts *facts = record_facts(record);
    char stamp[STAMP_SIZE];

    if (record->watched || (facts->boot_id && facts->boot_id == driver->state.boot_id))
        return true;
    if (facts->terminal)
        return stamp_terminal(port, stamp) && strcmp(stamp, facts->terminal) == 0;
    return *facts->port;
}

/* ---- The way to disk ---- */

struct writing {
    struct task task;
    struct record *record;
    char **entries; /* the array is a copy, since the log's may move */
    size_t count, end;
    bool removes;
};

static bool append(struct task *task)
{
    struct writing *writing = (struct writing *)task;

    return !writing->count || journal_append(&writing->record->journal, writing->entries,
                                             writing->count, &task->error);
}

static void release_writing(struct task *task)
{
    free(((struct writing *)task)->entries);
}

static struct writing *new_writing(struct record *record, size_t first, bool (*work)(struct task *))
{
    struct writing *writing = mem_alloc(1, sizeof *writing);
    const struct job_log *log = &record->log;

    *writing = (struct writing){{.work = work, .release = release_writing},
                                record,
                                .count = log->on_disk ? log->count - first : 0,
                                .end = log->count};
    writing->entries = mem_copy(log->entries + first, writing->count * sizeof *log->entries);
    return writing;
}

bool record_tend(struct record *record, struct worker *worker, struct error *error)
{
    struct job_log *log = &record->log;
    bool ok = true;

    if (record->writing && task_is_done(record->writing)) {
        ok = record->writing->ok;
        *error = record->writing->error;
        log->saved = ok ? ((struct writing *)record->writing)->end : log->saved;
        record->failed_at = ok ? 0 : log->count;
        task_drop(record->writing);
        record->writing = NULL;
    }
    if (!record->writing && log->on_disk && log->count > MAX_OF(log->saved, record->failed_at)) {
        record->writing = &new_writing(record, log->saved, append)->task;
        worker_add(worker, record->writing);
    }
    return ok;
}

void record_free(struct record *record)
{
    if (!record)
        return;
    journal_close(&record->journal);
    job_log_free(&record->log);
    free(record);
}

static bool end_record(struct task *task)
{
    struct writing *writing = (struct writing *)task;
    struct record *record = writing->record;

    /* The write that was under way is done by now. If it went well, its entries are on disk. */
    size_t written =
        record->writing && record->writing->ok ? ((struct writing *)record->writing)->count : 0;
    if (writing->removes)
        journal_remove(&record->journal, &task->error);
    else if (writing->count > written)
        journal_append(&record->journal, writing->entries + written, writing->count - written,
                       &task->error);
    task_drop(record->writing);
    record_free(record);
    return true;
}

void record_release(struct record *record, struct worker *worker, bool remove)
{
    if (!record)
        return;

    struct writing *writing = new_writing(record, record->log.saved, end_record);
    writing->removes = remove && record->log.on_disk;
    worker_add(worker, &writing->task);
    task_drop(&writing->task);
}
