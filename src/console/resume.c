/* Taking up an interrupted job from its journal, perhaps in another process. */
#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/mem.h"
#include "base/text.h"
#include "console/inner.h"
#include "console/job_types.h"

/* A journal, read. */
struct saved {
    char path[PATH_MAX];
    struct journal_entries entries;
    const struct job_type *type;
    const char *port;
    double scale[2], place[1 + MAX_AXES]; /* the life, then the origin */
    char **log;
    size_t log_count;
};

static void saved_free(struct saved *saved)
{
    journal_entries_free(&saved->entries);
    free(saved->log);
    *saved = (struct saved){0};
}

static bool read_numbers(char *text, double *numbers, int count, double most)
{
    char *words[1 + MAX_AXES];

    if (text_split(text, words, count) != count)
        return false;
    for (int i = 0; i < count; i++)
        if (!text_to_double(words[i], &numbers[i]) || fabs(numbers[i]) > (i ? STEPS_LIMIT : most))
            return false;
    return true;
}

static bool read_entry(struct saved *saved, char *kind)
{
    char *text = kind + strcspn(kind, " ");

    if (*text)
        *text++ = 0;
    if (strcmp(kind, "log") == 0)
        saved->log[saved->log_count++] = text;
    else if (strcmp(kind, "job") == 0)
        saved->type = job_types_find(text);
    else if (strcmp(kind, "port") == 0)
        saved->port = text;
    else if (strcmp(kind, "scale") == 0)
        return read_numbers(text, saved->scale, 2, 1e7);
    else
        return strcmp(kind, "place") == 0 &&
               read_numbers(text, saved->place, 1 + MAX_AXES, UINT32_MAX);
    return true;
}

static bool saved_read(struct saved *saved, const char *path, struct error *error)
{
    text_copy(saved->path, sizeof saved->path, path);
    if (!journal_read(path, &saved->entries, error))
        return false;
    saved->log = mem_alloc(saved->entries.count, sizeof *saved->log);
    for (size_t i = 0; i < saved->entries.count; i++)
        if (!read_entry(saved, saved->entries.items[i]))
            return error_set(error, "%s:%zu: this entry is not understood", path, i + 2);
    return (saved->type && saved->port) || error_set(error, "%s: the journal names no job", path);
}

static bool same_life(const struct console *console, const struct saved *saved)
{
    uint32_t life = console_driver(console)->state.life;

    return life && life == saved->place[0];
}

/* A cable that is plugged in again may get another name. */
static bool find_under_other_port(const struct console *console, const char *own,
                                  struct saved *saved)
{
    char pattern[PATH_MAX + 2];
    struct error unused;
    glob_t found;
    size_t best = SIZE_MAX, orphans = 0;

    snprintf(pattern, sizeof pattern, "%.*s*", (int)(strrchr(own, '.') + 1 - own), own);
    if (glob(pattern, 0, NULL, &found) != 0)
        return false;
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        bool usable = !journal_in_use(path) && saved_read(saved, path, &unused) && *saved->port;
        bool ours = usable && same_life(console, saved);
        bool orphan =
            usable && !text_starts_with(saved->port, "tcp:") && access(saved->port, F_OK) != 0;
        saved_free(saved);
        orphans = ours ? 1 : orphans + orphan;
        best = ours || orphan ? i : best;
        if (ours)
            break;
    }
    bool ok = orphans == 1 && saved_read(saved, found.gl_pathv[best], &unused);
    globfree(&found);
    return ok;
}

static bool find(const struct console *console, struct saved *saved, struct error *error)
{
    char path[PATH_MAX];

    if (!job_host_journal_path(console, path, sizeof path, error))
        return false;
    if (journal_in_use(path))
        return error_set(error, "the job is still running in another jogdeck");
    if (access(path, F_OK) == 0)
        return saved_read(saved, path, error);
    return (machine_port(&console->machine) && find_under_other_port(console, path, saved)) ||
           error_set(error, "there is no interrupted job for this machine and port");
}

static bool same_scale(const struct console *console, const struct saved *saved,
                       struct error *error)
{
    for (int axis = 0; axis < 2; axis++)
        if (fabs(console_driver(console)->setup[axis].steps_per_mm - saved->scale[axis]) >
            1e-9 * saved->scale[axis])
            return error_set(error,
                             "the job began with %.10g steps a mm: use the same machine file",
                             saved->scale[axis]);
    return true;
}

/* Which origin the job is to go on from. `moved` is whether the two differ. */
static bool choose_origin(struct console *console, const struct saved *saved, bool moved,
                          enum resume_origin *origin, struct error *error)
{
    /* A controller that cannot tell its life has the same one while this process has watched it. */
    bool same_count = same_life(console, saved) || (saved->place[0] == 0 && console->job);

    if (*origin == ORIGIN_CURRENT) {
        console->place_lost = false;
    } else if (!same_count && (*origin == ORIGIN_SAVED || !console->place_set)) {
        console->place_lost = true;
        return error_set(error, "the controller was reset, or cannot tell, so the position is "
                                "unknown: jog to the job's origin, then :zero and :resume");
    } else if (!same_count) {
        *origin = ORIGIN_CURRENT;
    } else if (*origin == ORIGIN_UNSAID && console->place_set && moved) {
        return error_set(error, "the origin has been moved since the job began: "
                                ":resume --origin saved, or :resume --origin current");
    }
    return command_need_place(console, error);
}

static bool take_up(struct console *console, struct saved *saved, enum resume_origin origin,
                    struct error *error)
{
    struct driver *driver = console_driver(console);
    struct request request = {.kind = REQUEST_ORIGIN};

    /* Only the plane: the third axis is set anew with each tool. */
    for (int axis = 0; axis < 2 && driver->protocol->axes[axis]; axis++) {
        request.target[axis] = (int32_t)saved->place[1 + axis];
        request.axes |=
            request.target[axis] != driver->state.axes[axis].origin ? AXIS_BIT(axis) : 0;
    }
    if (!same_scale(console, saved, error) ||
        !choose_origin(console, saved, request.axes, &origin, error))
        return false;
    if (origin != ORIGIN_CURRENT && request.axes) {
        if (console->refreshed)
            return error_set(error, "the controller did not take the job's origin");
        console->refreshed = true;
        return command_request(console, request, error) && command_postpone(console);
    }
    console->refreshed = false;

    struct job *job = saved->type->restore(driver, saved->log, saved->log_count, error);
    if (job && journal_reopen(&console->journal, saved->path, &saved->entries, error)) {
        console->journalled.life = ~driver->state.life; /* so that the place is noted again */
        console_say(console, MESSAGE_NOTICE, "going on with the %s job at %s %zu", job->type->name,
                    job->type->item, job->done + 1);
        return job_host_adopt(console, job);
    }
    job_close(job);
    journal_close(&console->journal, false);
    return false;
}

bool resume_from_journal(struct console *console, enum resume_origin origin, struct error *error)
{
    struct saved saved = {0};
    bool ok = find(console, &saved, error) && take_up(console, &saved, origin, error);

    saved_free(&saved);
    return ok;
}

void resume_note_move(struct console *console)
{
    struct journal journal = {.synced = true};
    struct saved saved = {0};
    struct error unused; /* a journal that cannot be opened here cannot be resumed either */

    if (console->move_noted || console->journal.open)
        return;
    console->move_noted = true;
    if (find(console, &saved, &unused) &&
        journal_reopen(&journal, saved.path, &saved.entries, &unused)) {
        journal_add(&journal, "log " JOB_MOVED_ENTRY);
        journal_sync(&journal, &unused);
    }
    journal_close(&journal, false);
    saved_free(&saved);
}

const char *console_interrupted_job(const struct console *console)
{
    struct saved saved = {0};
    struct error unused;
    const char *name = find(console, &saved, &unused) ? saved.type->name : NULL;

    saved_free(&saved);
    return name;
}
