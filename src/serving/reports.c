#include "serving/reports.h"

#include <string.h>
#include <unistd.h>

#include "base/mem.h"
#include "client/channel.h"
#include "session/company.h"

#define REPORT_EVERY (50 * MILLISECOND)

static const char *const kind_names[] = {"position", "progress", "question", "commander",
                                         "message"};

static json_t *position_of(const struct session *session, bool in_mm)
{
    const char *axes = session_protocol(session)->axes;
    json_t *position = json_object();

    for (int axis = 0; axes[axis]; axis++) {
        int64_t steps = session_position(session, axis);
        double mm = (double)steps / session_driver(session)->setup[axis].steps_per_mm;
        json_object_set_new(position, (char[]){axes[axis], 0},
                            session_certainty(session, axis) == POSITION_UNKNOWN ? json_null()
                            : in_mm                                              ? json_real(mm)
                                    : json_integer(steps));
    }
    if (!axes[1]) /* as :where has it */
        json_object_set_new(position, "y", json_integer(0));
    return position;
}

void reports_add_position(json_t *answer, const struct session *session)
{
    json_object_set_new(answer, "position", position_of(session, false));
    for (int axis = 0; session_protocol(session)->axes[axis]; axis++)
        if (session_certainty(session, axis) == POSITION_ESTIMATED)
            json_object_set_new(answer, "estimated", json_true());
    if (session_driver(session)->state.stale)
        json_object_set_new(answer, "stale", json_true());
}

static json_t *motion_of(const struct session *session)
{
    json_t *motion = json_object();

    reports_add_position(motion, session);
    json_object_set_new(motion, "mm", position_of(session, true));
    json_object_set_new(
        motion, "moving",
        json_boolean(session_ready(session) && !driver_at_rest(session_driver(session))));
    return motion;
}

static json_t *progress_of(const struct session *session)
{
    static const char *const phases[] = {
        [JOB_RUNNING] = "running",  [JOB_PAUSING] = "pausing", [JOB_PAUSED] = "paused",
        [JOB_ASKING] = "asking",    [JOB_DONE] = "done",       [JOB_FAILED] = "failed",
        [JOB_OUTDATED] = "running",
    };
    const struct job *job = session_job(session);

    if (!job)
        return NULL;
    return json_pack("{ss ss sI sI so so}", "job", job->type->name, "phase", phases[job->phase],
                     "done", (json_int_t)job->done, "total", (json_int_t)job->total, "seconds_left",
                     job_time_left(job) == NEVER ? json_null()
                                                 : json_integer(job_time_left(job) / SECOND),
                     "text", stream_text(job->message.text));
}

static json_t *commander_of(const struct session *session)
{
    const struct client *commander = company_commander(session);

    return commander ? stream_text(commander->name) : json_null();
}

void reports_add_description(json_t *answer, const struct session *session)
{
    const char *port = machine_port(session_machine(session));

    json_object_update_new(
        answer,
        json_pack("{si ss sI ss ss so sb sb so so?}", "version", JSON_LINES_VERSION, "release",
                  JOGDECK_VERSION, "pid", (json_int_t)getpid(), "machine",
                  session_protocol(session)->name, "axes", session_protocol(session)->axes, "port",
                  port ? stream_text(port) : json_null(), "connected",
                  connection_is_up(session_connection(session)), "ready", session_ready(session),
                  "commander", commander_of(session), "progress", progress_of(session)));
    json_object_update_new(answer, motion_of(session));
}

/* NULL while there is nothing to tell. */
static json_t *report(const struct session *session, enum report_kind kind)
{
    bool asks = session_job_asks(session);

    if (kind == REPORT_POSITION)
        return motion_of(session);
    if (kind == REPORT_PROGRESS)
        return progress_of(session);
    if (kind == REPORT_COMMANDER)
        return json_pack("{so}", "name", commander_of(session));
    return asks ? json_pack("{so}", "text", stream_text(session_job(session)->message.text)) : NULL;
}

nanos reports_send(struct reports *reports, const struct session *session, struct stream *stream)
{
    bool waits = clock_now() < reports->next;
    nanos due = NEVER;

    /* A client that reads slowly gets the latest state, and not all that lay between. */
    if (stream->unsent.size > STREAM_SLOW)
        return NEVER;
    for (enum report_kind kind = 0; kind < REPORT_MESSAGE; kind++) {
        bool frequent = kind == REPORT_POSITION || kind == REPORT_PROGRESS;
        if (!reports_want(reports, kind))
            continue;

        json_t *now = report(session, kind), *last = reports->last[kind];
        bool is_new = now && !json_equal(now, last);
        bool same_phase = !strcmp(jogdeck_text(now, "phase"), jogdeck_text(last, "phase")) &&
                          json_object_get(now, "moving") == json_object_get(last, "moving");
        if (is_new && frequent && waits && same_phase) {
            json_decref(now);
            due = reports->next;
            continue;
        }
        json_decref(last);
        reports->last[kind] = now;
        if (!is_new)
            continue;

        json_t *event = json_pack("{ss}", "event", kind_names[kind]);
        json_object_update(event, now);
        if (kind == REPORT_QUESTION)
            json_object_set_new(event, "yours", json_boolean(reports->has_job));
        stream_send(stream, event);
        if (frequent)
            reports->next = clock_now() + REPORT_EVERY;
    }
    return due;
}

void reports_free(struct reports *reports)
{
    for (size_t i = 0; i < COUNT_OF(reports->last); i++)
        json_decref(reports->last[i]);
    *reports = (struct reports){0};
}

bool reports_choose(struct reports *reports, const json_t *names, struct error *error)
{
    unsigned wanted = 0;

    for (size_t i = 0, kind; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        for (kind = 0; kind < COUNT_OF(kind_names); kind++)
            if (name && strcmp(name, kind_names[kind]) == 0)
                break;
        if (kind == COUNT_OF(kind_names))
            return error_set(error,
                             "the events are position, progress, question, commander and message");
        wanted |= 1u << kind;
    }
    reports_free(reports);
    reports->wanted = wanted;
    return true;
}

json_t *reports_message(enum message_kind kind, const char *text)
{
    return json_pack("{ss ss so}", "event", "message", "kind",
                     kind == MESSAGE_OUTPUT  ? "output"
                     : kind == MESSAGE_ERROR ? "error"
                                             : "notice",
                     "text", stream_text(text));
}
