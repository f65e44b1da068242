#include "session/job_host.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/runner.h"
#include "jobs/work_zero.h"
#include "recovery/watch.h"
#include "session/board_sides.h"
#include "session/inner.h"
#include "session/job_making.h"
#include "session/job_results.h"
#include "session/waiting.h"

static const char *port_of(const struct session *session)
{
    return machine_port(&session->machine);
}

/* That of the session's job, while it is active. */
static struct record *current_record(const struct job_host *host)
{
    return host->unsaved ? host->unsaved : host->saved;
}

static void release(struct job_host *host, struct record **record, bool remove)
{
    record_release(*record, host->worker, remove);
    *record = NULL;
}

/* While a job is active, the driver has the settings that it began with. */
static void apply_settings(struct session *session)
{
    struct settings *settings = &session->connection.driver->settings;

    settings_free(settings);
    settings_copy(settings, &session->machine.settings);
    if (job_active(session->job))
        record_apply_settings(current_record(&session->host), settings);
}

void job_host_take_setting(struct session *session, const char *key)
{
    const struct setting_value *item = settings_find(&session->machine.settings, 0, key);
    struct record *record = current_record(&session->host);

    if (record)
        record_note_setting(record, item->key, item->given ? item->given : item->preset);
    if (!session_job_runs(session))
        apply_settings(session);
}

/* ---- Making a job ---- */

static enum wait wait_for_job(struct session *session, struct error *error)
{
    (void)error;
    return session->host.making || (session->user.scripted && session->job &&
                                    !session->host.ended && !job_waits(session->job))
               ? WAIT_MORE
               : WAIT_OVER;
}

static void make(struct session *session, struct making wanted)
{
    struct job_host *host = &session->host;

    host->making =
        &making_start(host->worker, session_driver(session), port_of(session), &wanted)->task;
}

struct record *job_host_begin(const struct session *session, const struct job_type *type)
{
    return record_new(type, session_driver(session), port_of(session));
}

bool job_host_start(struct session *session, struct record *record, bool dry, struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct making wanted = {
        .kind = MAKING_NEW,
        .record = record,
        .comeback.system = driver->state.offsets.system,
        /* A recording cannot be resumed: what was sent is not known to be on the tape. */
        .journals = !dry && !(driver->protocol->abilities & ONLY_RECORDS),
        .replaced = session->host.saved,
    };

    if (!position_check(&session->position, driver, error)) {
        record_free(record);
        return false;
    }
    modes_note(record, driver);
    memcpy(wanted.comeback.zero, coordinates_of(driver).zero, sizeof wanted.comeback.zero);
    make(session, wanted);
    return command_await(session, wait_for_job);
}

bool job_host_resume(struct session *session, enum resume_origin origin, struct error *error)
{
    struct job_host *host = &session->host;
    struct making wanted = {.kind = MAKING_RESUMED,
                            .record = current_record(host),
                            .continues = job_waits(session->job)};

    if (!wanted.record)
        return *error = host->absence, false;
    if (!resume_choose(wanted.record, &session->position, session->connection.driver, origin,
                       &wanted.comeback, error))
        return false;
    if (wanted.continues && !board_sides_answer(session, wanted.comeback.zero, error))
        return false;
    if (wanted.continues)
        job_answer(session->job);
    if (session->position.typed) /* the user's latest word holds */
        modes_note(wanted.record, session_driver(session));
    if (!record_has_position(wanted.record, session_driver(session)))
        watch_note_lost_head(wanted.record, &session->position, session_driver(session));
    make(session, wanted);
    return command_await(session, wait_for_job);
}

static bool need_job(const struct session *session, struct error *error)
{
    return job_active(session->job) || error_set(error, "no job is under way");
}

bool job_host_pause(struct session *session, struct error *error)
{
    return need_job(session, error) && job_pause(session->job, error);
}

bool job_host_skip(struct session *session, struct error *error)
{
    return need_job(session, error) && job_skip(session->job, error);
}

bool job_host_repeat_part(struct session *session, struct error *error)
{
    job_log_add(session->job->log, JOB_NEXT_ENTRY "%zu", session->job->part.index - 1);
    return job_host_resume(session, ORIGIN_UNSAID, error);
}

bool job_host_is_changing(const struct session *session)
{
    return session->host.making || (session->job && session->job->phase == JOB_PAUSING);
}

static void update_job(struct session *session)
{
    struct making wanted = {.kind = MAKING_UPDATED,
                            .record = current_record(&session->host),
                            .comeback = {.said = ORIGIN_CURRENT, .system = session->job->system},
                            .continues = true};

    memcpy(wanted.comeback.zero, session->job->coordinates.zero, sizeof wanted.comeback.zero);
    make(session, wanted);
}

/* From here on the record is the host's, even if the job does not start. */
static void keep_new_record(struct session *session, const struct making *making, bool starts)
{
    struct job_host *host = &session->host;
    struct record *record = making->record;

    if (making->created) {
        if (host->saved) /* its file has been replaced, or removed */
            host->saved->log.on_disk = false;
        release(host, &host->saved, false);
        host->saved = record;
        record->log.on_disk = true;
        record->log.saved = record->log.count;
    } else if (starts) {
        host->unsaved = record;
        if (host->saved) /* the interrupted job stays, and must know that the head has gone */
            job_log_add(&host->saved->log, JOB_MOVED_ENTRY);
        if (making->journals)
            session_say(session, MESSAGE_NOTICE, "%s", making->unsaved.text);
    } else {
        release(host, &record, false);
    }
}

static void tell_start(struct session *session, const struct making *making, const struct job *job)
{
    int32_t rise = making->comeback.z_rise;
    bool opens = making->kind == MAKING_NEW || job->part.opening.count;
    char time[32];

    clock_format(job->time_left, time, sizeof time);
    if (job->part.count && job->total && (opens || !making->continues))
        session_say(session, MESSAGE_NOTICE, "%s", job->part.title);
    if (opens && job->type->abilities & CAN_CUT)
        session_say(session, MESSAGE_NOTICE, "%s: %s", job->file, job->message.text);
    if (making->kind == MAKING_NEW && job->type->abilities & CAN_TURN)
        session_say(session, MESSAGE_NOTICE, "%s: %zu pass%s, about %s%s", job->file, job->total,
                    job->total == 1 ? "" : "es", time, job->dry ? " (dry run)" : "");
    if (!making->continues && making->kind == MAKING_RESUMED && job->total)
        session_say(session, MESSAGE_NOTICE, "going on with the %s job: %zu of %zu done",
                    job->type->name, job->done, job->total);
    if (*making->comeback.addition.text)
        session_say(session, MESSAGE_NOTICE, "%s to the work zero", making->comeback.addition.text);
    if (job->uses_z && rise)
        session_say(session, MESSAGE_NOTICE, "z counts from its new zero, %s %s than before",
                    SHOWN("%.3f mm", abs(rise) / job->coordinates.steps_per_mm[Z_AXIS]),
                    rise > 0 ? "higher" : "lower");
    if (*job->caveat.text && (opens || !making->continues))
        session_say(session, MESSAGE_NOTICE, "%s", job->caveat.text);
}

static void adopt(struct session *session, struct making *making)
{
    struct job_host *host = &session->host;
    struct driver *driver = session->connection.driver;
    struct record *record = making->record;
    struct job *job = making->job;

    making->job = NULL;
    job_attach(job, driver, &record->log);
    if (making->kind == MAKING_RESUMED) {
        if (!job->uses_z)
            job->coordinates.zero[Z_AXIS] = driver->state.axes[Z_AXIS].origin;
        work_zero_move(job, job->coordinates.zero);
        job_log_put(job->log, RECORD_RESUMED);
    }
    record->watched = true;
    record->was_moved = false;
    job_close(session->job);
    session->job = job;
    session->tally.jobs += !making->continues;
    host->ended = host->asked = false;
    host->owed = (struct owed_modes){0};
    position_begin_job(&session->position);
    apply_settings(session);
    board_sides_follow(session);
    tell_start(session, making, job);
    session->behind = true;
}

static bool can_start(struct session *session, const struct making *making, struct error *error)
{
    const struct driver *driver = session_driver(session);

    *error = making->task.error;
    if (!making->task.ok || !position_check(&session->position, driver, error))
        return false;
    if (driver->state.boot_id != making->driver->state.boot_id)
        return error_raise(error, ERROR_POSITION_UNKNOWN, "the controller was reset just now");
    return making->kind == MAKING_NEW || resume_check(&making->comeback, making->job, error);
}

static void take_made(struct session *session)
{
    struct making *making = (struct making *)session->host.making;
    bool wanted = !making->task.meter.cancelled && (!making->continues || job_active(session->job));
    struct error error;
    bool starts = wanted && can_start(session, making, &error);

    session->host.making = NULL;
    if (making->kind == MAKING_NEW)
        keep_new_record(session, making, starts);
    if (starts)
        adopt(session, making);
    else if (wanted && making->kind == MAKING_UPDATED)
        job_abort(session->job, &error);
    else if (wanted)
        session_fail(session, session->queue.line, &error);
    task_drop(&making->task);
}

/* ---- Its end ---- */

static void finish(struct session *session, const struct job *job)
{
    struct job_host *host = &session->host;

    session_say(session, MESSAGE_NOTICE, "%s", job->message.text);
    job_results_take(session, job);
    release(host, host->unsaved ? &host->unsaved : &host->saved, true);
    (void)error_raise(&host->absence, ERROR_NO_JOB,
                      "there is no interrupted job for this machine and port");
}

static void abandon(struct session *session, const struct job *job)
{
    struct job_host *host = &session->host;
    const struct driver *driver = session_driver(session);
    struct error cause = job->message;

    if (driver_at_rest(driver) ? driver->state.tool : !driver->state.busy || driver->queued)
        session_stop(session);
    if (job->total)
        error_format(&cause, "%s (%zu of %zu done%s)", job->message.text, job->done, job->total,
                     host->unsaved ? "" : "; :resume goes on");
    else if (job->part.count && !host->unsaved)
        error_format(&cause, "%s (:resume goes on)", job->message.text);
    cause.code = job->message.code;
    release(host, &host->unsaved, false);
    session_fail(session, session->queue.line, &cause);
}

static void step_job(struct session *session)
{
    struct job_host *host = &session->host;
    struct job *job = session->job;

    if (!job || host->ended)
        return;
    job_step(job);
    if (job->phase == JOB_OUTDATED && !host->making)
        update_job(session);
    if (job->phase == JOB_ASKING && !host->asked && !session->user.scripted)
        session_say(session, MESSAGE_NOTICE, "%s; then :resume", job->message.text);
    host->asked = job->phase == JOB_ASKING;
    if (job_active(job) || host->making)
        return;
    host->ended = true;
    host->owed = modes_owed(current_record(host), session_driver(session), job->system);
    apply_settings(session);
    if (job->phase == JOB_DONE)
        finish(session, job);
    else
        abandon(session, job);
    job->log = NULL;
}

/* ---- A job that was interrupted ---- */

void job_host_search(struct session *session)
{
    struct job_host *host = &session->host;

    if (!host->saved && !host->searching)
        host->searching =
            &searching_start(host->worker, session_driver(session), port_of(session))->task;
}

static void greet(struct session *session)
{
    struct record *record = session->host.saved;
    struct driver *driver = session->connection.driver;

    if (!record || !record_ran_here(record, driver, port_of(session)))
        return;
    watch_greet(record, &session->position, driver);

    const struct record_facts *facts = record_facts(record);
    if (!facts->moved && facts->system >= 0 &&
        facts->shift_system == driver->state.offsets.system &&
        (facts->shift_system != facts->system || record_has_position(record, driver)))
        session->host.owed = modes_owed(record, driver, facts->system);
    session_say(
        session, MESSAGE_NOTICE, "a %s job was interrupted%s, or :forget it", facts->type->name,
        driver->doubted ? ", and the position is unknown since: " FIND_ZERO : ": :resume it");
}

static void take_found(struct session *session)
{
    struct job_host *host = &session->host;
    struct searching *searching = (struct searching *)host->searching;

    host->searching = NULL;
    host->saved = searching->found;
    host->absence = searching->task.error;
    text_copy(host->unreadable, sizeof host->unreadable, host->saved ? "" : searching->path);
    searching->found = NULL;
    task_drop(&searching->task);
    if (host->saved)
        host->saved->was_moved = record_facts(host->saved)->moved || session->position.moved;
    greet(session);
}

bool job_host_forget(struct session *session, struct error *error)
{
    struct job_host *host = &session->host;

    if (!host->saved && *host->unreadable) {
        host->saved = mem_alloc(1, sizeof *host->saved);
        host->saved->log.on_disk = true;
        text_copy(host->saved->journal.path, PATH_MAX, host->unreadable);
    }
    if (!host->saved || (*host->unreadable && host->absence.code == ERROR_JOB_RUNS)) {
        release(host, &host->saved, false);
        return *error = host->absence, false;
    }
    release(host, &host->saved, true);
    return true;
}

/* A driver that is new to the session, once it is ready. */
static void meet_driver(struct session *session)
{
    struct job_host *host = &session->host;
    struct driver *driver = session->connection.driver;
    bool same_boot = session->position.carrying && session->position.link_stayed && host->saved &&
                     record_facts(host->saved)->boot_id == session->position.carried.boot_id;

    if (session->position.carrying && !position_restore(&session->position, driver))
        session_say(session, MESSAGE_NOTICE, "the controller was reset: the position is unknown");
    host->same_boot |= same_boot && !record_facts(host->saved)->lost;
    if (driver->queued) /* the position is being put back */
        return;
    host->nonce = driver->nonce;
    if (host->same_boot)
        job_log_zero(&host->saved->log, driver->state.boot_id, record_facts(host->saved)->zero);
    else if (host->saved)
        greet(session);
    else if (driver->protocol->abilities & CAN_MOVE)
        job_host_search(session);
    host->same_boot = false;
}

static void watch(struct session *session)
{
    struct job_host *host = &session->host;
    const struct driver *driver = session_driver(session);
    struct zeroing zeroing = position_tend(&session->position, driver);
    struct record *record = current_record(host);

    if (zeroing.axes & AXIS_BIT(Z_AXIS))
        mounting_touch(&session->workpiece.mounting, driver);
    if (record && record_ran_here(record, driver, port_of(session)) &&
        watch_tend(record, &session->position, driver, zeroing))
        session_say(session, MESSAGE_NOTICE, "the interrupted %s job now counts from this zero",
                    record_facts(record)->type->name);
    modes_put_back(&host->owed, session->connection.driver);
}

static void write_journal(struct session *session)
{
    struct job_host *host = &session->host;
    struct error error;

    /* A new job may be about to replace the file. */
    if (!host->saved || (host->making && ((struct making *)host->making)->journals) ||
        record_tend(host->saved, host->worker, &error))
        return;
    if (session_job_runs(session) && !host->making && !host->unsaved) {
        job_abort(session->job, &error);
        session->behind = true;
    } else if (session->position.moved) {
        session_say(session, MESSAGE_NOTICE,
                    "%s; only this jogdeck knows of the move, so do not :resume in another",
                    error.text);
    }
}

void job_host_tend(struct session *session)
{
    struct job_host *host = &session->host;

    write_journal(session);
    if (host->searching && task_is_done(host->searching))
        take_found(session);
    if (host->making && task_is_done(host->making))
        take_made(session);
    step_job(session);
    if (session_ready(session) && host->nonce != session_driver(session)->nonce)
        meet_driver(session);
    else if (session_ready(session) && !session_job_runs(session) && !host->searching)
        watch(session);
    write_journal(session);
}

void job_host_leave(struct session *session)
{
    struct job_host *host = &session->host;
    struct making *making = (struct making *)host->making;

    task_drop(host->searching);
    if (making) {
        struct record *own = making->kind == MAKING_NEW ? making->record : NULL;
        if (own && host->saved)
            host->saved->log.on_disk = false; /* its file may be the new job's by now */
        task_drop(host->making);
        record_release(own, host->worker, false);
    }
    release(host, &host->saved, false);
    release(host, &host->unsaved, false);
    job_close(session->job);
    session->job = NULL;
    *host = (struct job_host){.worker = host->worker};
}
