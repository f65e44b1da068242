/* An interrupted job: keeping its journal true while it waits, and taking it up again. */
#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/mem.h"
#include "console/inner.h"
#include "console/saved_job.h"

#define FIND_ORIGIN "jog to the job's origin, then :zero and :resume"

/* ---- While it waits ---- */

static void lose_place(struct console *console, const struct saved_job *saved)
{
    console->place_lost = console->interruption.has_origin = true;
    memcpy(console->interruption.origin, saved->origin, sizeof saved->origin);
}

int32_t resume_lost_origin(const struct console *console, int axis)
{
    return console->interruption.has_origin && AXIS_BIT(axis) & PLANE_AXES
               ? console->interruption.origin[axis]
               : console_driver(console)->state.axes[axis].origin;
}

/* Without the journal, a controller that was reset looks like one that was just switched on. */
static void greet(struct console *console)
{
    struct saved_job saved = {0};
    struct error unused;

    if (saved_job_find(console, &saved, &unused) && saved_job_ran_here(console, &saved)) {
        bool lost = saved.life && !saved_job_has_count(console, &saved) && !console->place_set;
        if (lost)
            lose_place(console, &saved);
        console_say(console, MESSAGE_NOTICE, "a %s job was interrupted%s, or :forget it",
                    saved.type->name,
                    lost ? ", and the position is unknown since: " FIND_ORIGIN : ": :resume it");
    }
    saved_job_free(&saved);
}

/* The driver must share the doubt, or its travel would keep the user from jogging to the origin. */
static void share_doubt(struct console *console)
{
    struct driver *driver = console_driver(console);
    bool *shared = &console->interruption.doubt_shared;
    unsigned axes = PLANE_AXES & (AXIS_BIT(protocol_axis_count(driver->protocol)) - 1);

    if (*shared && !driver->doubted)
        *shared = console->place_lost = console->interruption.has_origin = false;
    if (*shared == console->place_lost || driver->queued)
        return;
    *shared = console->place_lost;
    console->interruption.has_origin &= console->place_lost;
    driver_control(driver, CONTROL_DOUBT, *shared ? (int)axes : 0,
                   connection_now(&console->connection));
}

/* The origin that the user has found again holds for the next process too. */
static void note_origin(struct console *console)
{
    const struct machine_state *state = &console_driver(console)->state;
    struct journal journal = {0};
    struct saved_job saved = {0};
    struct error unused; /* the next process then asks for it again */

    if (!console->place_set || console->outstanding || console->journal.open ||
        state->life == console->interruption.origin_noted || !command_need_place(console, &unused))
        return;
    console->interruption.origin_noted = state->life;
    if (saved_job_find(console, &saved, &unused) && saved_job_ran_here(console, &saved) &&
        !saved_job_has_count(console, &saved)) {
        saved_job_add_place(&journal, state);
        saved_job_append(&saved, &journal, &unused);
        console_say(console, MESSAGE_NOTICE, "the interrupted %s job now counts from this origin",
                    saved.type->name);
    }
    saved_job_free(&saved);
}

void resume_tend(struct console *console)
{
    const struct driver *driver = console_driver(console);

    if (!console_ready(console) || !(driver->protocol->abilities & CAN_MOVE))
        return;
    if (console->interruption.nonce != driver->nonce) {
        console->interruption = (struct interruption){.nonce = driver->nonce};
        greet(console);
    }
    share_doubt(console);
    note_origin(console);
}

void resume_note_move(struct console *console)
{
    struct journal journal = {0};
    struct saved_job saved = {0};
    struct error error;

    if (console->interruption.moved || console->journal.open)
        return;
    console->interruption.moved = true;
    if (saved_job_find(console, &saved, &error)) {
        saved_job_add_log(&journal, JOB_MOVED_ENTRY);
        if (!saved_job_append(&saved, &journal, &error))
            console_say(console, MESSAGE_NOTICE,
                        "%s; only this jogdeck knows of the move, so do not :resume in another",
                        error.text);
    }
    saved_job_free(&saved);
}

const char *console_interrupted_job(const struct console *console)
{
    struct saved_job saved = {0};
    struct error unused;
    const char *name = saved_job_find(console, &saved, &unused) ? saved.type->name : NULL;

    saved_job_free(&saved);
    return name;
}

bool resume_forget(struct console *console, struct error *error)
{
    struct saved_job saved = {0};

    /* One that cannot be read is still removed. */
    saved_job_find(console, &saved, error);
    bool ok = *saved.path && !journal_in_use(saved.path) &&
              (unlink(saved.path) == 0 ||
               error_set(error, "cannot remove %s: %s", saved.path, strerror(errno)));
    saved_job_free(&saved);
    return ok;
}

/* ---- Taking it up ---- */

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
        share_doubt(console);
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
        lose_place(console, saved);
        return error_set(error, "the controller was reset, or cannot tell, so the position is "
                                "unknown: " FIND_ORIGIN);
    }
    return command_need_place(console, error);
}

static bool restore(struct console *console, struct saved_job *saved, struct error *error)
{
    static char moved[] = JOB_MOVED_ENTRY;

    /* A full disk may have kept this out of the file. The header leaves room for it. */
    if (console->interruption.moved)
        saved->log[saved->log_count++] = moved;

    struct job *job =
        saved->type->restore(console_driver(console), saved->log, saved->log_count, error);
    if (!job || !journal_reopen(&console->journal, saved->path, &saved->entries, error)) {
        job_close(job);
        journal_close(&console->journal, false);
        return false;
    }
    if (console->interruption.moved)
        saved_job_add_log(&console->journal, moved);
    console->journalled = console_driver(console)->state;
    saved_job_add_place(&console->journal, &console->journalled);
    if (job->total)
        console_say(console, MESSAGE_NOTICE, "going on with the %s job: %zu of %zu done",
                    job->type->name, job->done, job->total);
    return job_host_adopt(console, job);
}

static bool take_up(struct console *console, struct saved_job *saved, enum resume_origin origin,
                    struct error *error)
{
    const struct driver *driver = console_driver(console);
    struct request request = {.kind = REQUEST_ORIGIN};

    /* Only the plane: the third axis is set anew with each tool. */
    for (int axis = 0; axis < 2 && driver->protocol->axes[axis]; axis++) {
        request.target[axis] = saved->origin[axis];
        request.axes |= saved->origin[axis] != driver->state.axes[axis].origin ? AXIS_BIT(axis) : 0;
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
    return restore(console, saved, error);
}

bool resume_from_journal(struct console *console, enum resume_origin origin, struct error *error)
{
    struct saved_job saved = {0};
    bool ok = saved_job_find(console, &saved, error) && take_up(console, &saved, origin, error);

    saved_job_free(&saved);
    return ok;
}
