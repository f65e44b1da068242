/* An interrupted job while it waits: whether its count holds, and keeping its journal true. */
#include "console/interruption.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/mem.h"
#include "console/inner.h"

void interruption_lose_place(struct console *console, const struct saved_job *saved)
{
    console->place_lost = console->interruption.has_origin = true;
    memcpy(console->interruption.origin, saved->origin, sizeof saved->origin);
}

int32_t interruption_lost_origin(const struct console *console, int axis)
{
    return console->interruption.has_origin && AXIS_BIT(axis) & PLANE_AXES
               ? console->interruption.origin[axis]
               : console_driver(console)->state.axes[axis].origin;
}

/* A controller on hold amid the job's work has the job's count, though it cannot say so. */
static bool adopt_hidden_life(struct console *console, const struct saved_job *saved)
{
    const struct machine_state *state = &console_driver(console)->state;
    struct journal journal = {0};
    struct error unused; /* the origin must then be found again */

    if (state->life_source != LIFE_HIDDEN || !saved_job_is_untouched(saved) ||
        state->axes[0].origin != saved->origin[0] || state->axes[1].origin != saved->origin[1])
        return false;
    saved_job_add_place(&journal, state);
    return saved_job_append(saved, &journal, &unused);
}

/* Where a count cannot be set, an earlier process may have moved its own frame against it. */
static bool restore_frame(struct console *console, const struct saved_job *saved)
{
    const struct driver *driver = console_driver(console);
    struct request declare = {.kind = REQUEST_DECLARE};
    int32_t by[MAX_AXES] = {0};
    struct error unused;

    if (!driver->protocol->life_if_shifted || driver->state.life_source != LIFE_READ)
        return false;
    /* Without the third axis first, whose origin may have been set anew since. */
    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        by[axis] = saved->origin[axis] - state->origin;
        declare.target[axis] =
            (int32_t)CLAMP((int64_t)state->position + by[axis], -INT32_MAX, INT32_MAX);
        declare.axes |= AXIS_BIT(axis);
        if (axis > 0 && driver->protocol->life_if_shifted(driver, by) == saved->life)
            return command_queue(console, declare, &unused);
    }
    return false;
}

/* Whether the controller that a new driver has met still has the job's count. */
static bool has_kept_count(struct console *console, const struct saved_job *saved)
{
    struct journal journal = {0};
    struct error unused; /* this process still knows */

    if (!saved_job_has_count(console, saved))
        return !saved->lost && !console->place_lost && !console->place_set &&
               (adopt_hidden_life(console, saved) || restore_frame(console, saved));
    if (console_driver(console)->state.life_source != LIFE_NEW)
        return true;
    journal_add(&journal, SAVED_JOB_LOST);
    saved_job_append(saved, &journal, &unused);
    return false;
}

/* Without the journal, a controller that was reset looks like one that was just switched on. */
static void greet(struct console *console)
{
    struct saved_job saved = {0};
    struct error unused;
    bool found = saved_job_find(console, &saved, &unused);

    console->interruption.standstill.looked = !found || !saved.type->runs_ahead;
    if (found && saved_job_ran_here(console, &saved)) {
        bool lost = saved.life && !has_kept_count(console, &saved) && !console->place_set;
        if (lost)
            interruption_lose_place(console, &saved);
        console_say(console, MESSAGE_NOTICE, "a %s job was interrupted%s, or :forget it",
                    saved.type->name,
                    lost ? ", and the position is unknown since: " FIND_ORIGIN : ": :resume it");
    }
    saved_job_free(&saved);
}

void interruption_share_doubt(struct console *console)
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
        const char *head = standstill_entry(console);
        if (head)
            saved_job_add_log(&journal, head);
        journal_add(&journal, SAVED_JOB_REFOUND);
        height_note_loss(console, &journal);
        saved_job_add_place(&journal, state);
        saved_job_append(&saved, &journal, &unused);
        console_say(console, MESSAGE_NOTICE, "the interrupted %s job now counts from this origin",
                    saved.type->name);
    }
    saved_job_free(&saved);
}

void interruption_tend(struct console *console)
{
    const struct driver *driver = console_driver(console);

    if (!console_ready(console) || !(driver->protocol->abilities & CAN_MOVE))
        return;
    if (console->interruption.nonce != driver->nonce) {
        console->interruption = (struct interruption){.nonce = driver->nonce};
        greet(console);
    }
    height_tend(console);
    standstill_tend(console);
    interruption_share_doubt(console);
    note_origin(console);
}

void interruption_note_move(struct console *console)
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

bool interruption_forget(struct console *console, struct error *error)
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
