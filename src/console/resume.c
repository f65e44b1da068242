/* Taking an interrupted job up again from its journal. */
#include <math.h>

#include "console/inner.h"
#include "console/interruption.h"
#include "geometry/toolpath.h"

static bool same_scale(const struct console *console, const struct saved_job *saved,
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
static bool choose_origin(struct console *console, const struct saved_job *saved, bool moved,
                          enum resume_origin *origin, struct error *error)
{
    bool homed = console_driver(console)->homed;

    if (*origin == ORIGIN_CURRENT) {
        console->place_lost = false;
        interruption_share_doubt(console);
    } else if (saved_job_has_count(console, saved) || (homed && *origin == ORIGIN_SAVED)) {
        if (*origin == ORIGIN_UNSAID && console->place_set && moved)
            return error_set(error, "the origin has been moved since the job began: "
                                    ":resume --origin saved, or :resume --origin current");
    } else if (console->place_set && *origin == ORIGIN_UNSAID) {
        *origin = ORIGIN_CURRENT;
    } else if (homed) {
        return error_set(error, "the controller was reset: if the machine was homed before the job "
                                "too, :resume --origin saved; else " FIND_ORIGIN);
    } else {
        interruption_lose_place(console, saved);
        return error_set(error, "the controller was reset, or cannot tell, so the position is "
                                "unknown: " FIND_ORIGIN);
    }
    return command_need_place(console, error);
}

/* Whether the job can go on in the frame that the machine has now. `said` is the user's word. */
static bool check_frame(const struct console *console, const struct saved_job *saved,
                        const struct job *job, enum resume_origin said, struct error *error)
{
    const struct driver *driver = console_driver(console);
    bool refound = saved->refound || !saved_job_has_count(console, saved);

    if (said == ORIGIN_CURRENT || (said == ORIGIN_SAVED && driver->homed && refound))
        return true;
    if (job->uses_height && !height_check(console, saved, error))
        return false;
    if (job->machine_line && refound && !driver->homed)
        return error_set(error,
                         "line %d counts from the machine's own zero, which the reset has moved: "
                         ":home first, or cut the rest from a copy without G28, G30 and G53",
                         job->machine_line);
    if (*job->shift.text && (refound || driver->state.axes[PATH_Z].origin != saved->origin[PATH_Z]))
        return error_set(error,
                         "the file adds %s mm to the origin: only once your origin allows for "
                         "that, :resume --origin current",
                         job->shift.text);
    return true;
}

static bool restore(struct console *console, struct saved_job *saved, enum resume_origin said,
                    struct error *error)
{
    static char moved[] = JOB_MOVED_ENTRY;
    char *head = standstill_entry(console);

    /* A full disk may have kept these out of the file. The header leaves room for them. */
    if (head)
        saved->log[saved->log_count++] = head;
    if (console->interruption.moved)
        saved->log[saved->log_count++] = moved;

    struct job *job =
        saved->type->restore(console_driver(console), saved->log, saved->log_count, error);
    if (!job || !check_frame(console, saved, job, said, error) ||
        !journal_reopen(&console->journal, saved->path, &saved->entries, error)) {
        job_close(job);
        journal_close(&console->journal, false);
        return false;
    }
    if (console->interruption.moved)
        saved_job_add_log(&console->journal, moved);
    console->journalled = console_driver(console)->state;
    saved_job_add_place(&console->journal, &console->journalled);
    journal_add(&console->journal, SAVED_JOB_RESUMED);
    if (job->total)
        console_say(console, MESSAGE_NOTICE, "going on with the %s job: %zu of %zu done",
                    job->type->name, job->done, job->total);
    if (job->uses_height)
        height_tell(console, saved);
    if (*job->caveat.text)
        console_say(console, MESSAGE_NOTICE, "%s", job->caveat.text);
    return job_host_adopt(console, job);
}

/* The line that undoes what the job's file did to the origin, if that is still to do; else NULL. */
static bool find_undoing(struct console *console, const struct saved_job *saved, bool vouched,
                         const char **line, struct error *error)
{
    const struct driver *driver = console_driver(console);
    bool moved = false;

    *line = NULL;
    for (int axis = 0; driver->protocol->axes[axis]; axis++)
        moved |= saved->origin[axis] != driver->state.axes[axis].origin;
    return !moved || !saved->type->undo_shift || console->interruption.unshifted ||
           (vouched && console->place_set) ||
           saved->type->undo_shift(driver, saved->log, saved->log_count, line, error);
}

static bool take_up(struct console *console, struct saved_job *saved, enum resume_origin origin,
                    struct error *error)
{
    const struct driver *driver = console_driver(console);
    struct request request = {.kind = REQUEST_ORIGIN};
    enum resume_origin said = origin;
    const char *undoing;

    if (!same_scale(console, saved, error) ||
        !find_undoing(console, saved, said == ORIGIN_CURRENT, &undoing, error))
        return false;
    if (undoing) {
        console->interruption.unshifted = true;
        return command_request(console, (struct request){.kind = REQUEST_BLOCK, .text = undoing},
                               error) &&
               command_postpone(console);
    }
    for (int axis = 0; axis < 2 && driver->protocol->axes[axis]; axis++) {
        request.target[axis] = saved->origin[axis];
        request.axes |= saved->origin[axis] != driver->state.axes[axis].origin ? AXIS_BIT(axis) : 0;
    }
    height_put_back(console, saved, said == ORIGIN_SAVED, &request);
    if (!choose_origin(console, saved, request.axes, &origin, error))
        return false;
    if (origin != ORIGIN_CURRENT && request.axes) {
        if (console->refreshed)
            return error_set(error, "the controller did not take the job's origin");
        console->refreshed = true;
        return command_request(console, request, error) && command_postpone(console);
    }
    console->refreshed = false;
    return restore(console, saved, said, error);
}

bool resume_from_journal(struct console *console, enum resume_origin origin, struct error *error)
{
    struct saved_job saved = {0};

    height_tend(console);
    bool ok = saved_job_find(console, &saved, error) && take_up(console, &saved, origin, error);

    saved_job_free(&saved);
    return ok;
}
