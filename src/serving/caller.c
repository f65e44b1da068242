#include "serving/caller.h"

#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "client/channel.h"
#include "commands/command.h"
#include "session/capturing.h"
#include "session/company.h"
#include "session/waiting.h"

#define MOST_WAITING ((size_t)8 << 20) /* bytes of calls; no more are read until some are done */
#define MOST_TOLD 100000               /* lines in one answer */
#define SLICE (2 * MILLISECOND)        /* then the other clients have their turn */
#define OWN_LINE 1                     /* the number under which its commands are entered */

static json_t *begin_answer(const json_t *request, const char *error)
{
    json_t *id = json_object_get(request, "id");
    json_t *answer = json_pack("{sO?sb}", "id",
                               json_is_string(id) || json_is_number(id) ? id : NULL, "ok", !*error);

    if (*error)
        json_object_set_new(answer, "error", stream_text(error));
    return answer;
}

void caller_answer(struct caller *caller, const json_t *request, const struct error *error)
{
    json_t *answer = begin_answer(request, error ? error->text : "");

    if (!error)
        reports_add_description(answer, caller->session);
    stream_send(&caller->stream, answer);
}

/* Answers it, and frees it. */
static void end_call(struct caller *caller, struct call **holder)
{
    struct call *call = *holder;
    bool ok = !*call->error.text;
    json_t *answer = begin_answer(call->request, call->error.text);

    *holder = NULL;
    if (ok || call->output)
        json_object_set_new(answer, "output", call->output ? call->output : json_array());
    if (call->notices)
        json_object_set_new(answer, "notices", call->notices);
    if (ok)
        reports_add_position(answer, caller->session);
    if (session_shuts_down(caller->session))
        json_object_set_new(answer, "ends", json_true());
    reports_send(&caller->reports, caller->session, &caller->stream);
    /* The finish that stands for the end of the input was not asked for. */
    if (!call->request && !ok)
        caller->unfinished = call->error;
    if (call->request || !ok)
        stream_send(&caller->stream, answer);
    else
        json_decref(answer);
    json_decref(call->request);
    free(call);
}

static void fail_call(struct caller *caller, struct call **holder, const char *cause)
{
    if (!*holder)
        return;
    if (!*(*holder)->error.text)
        error_format(&(*holder)->error, "%s", cause);
    end_call(caller, holder);
}

static struct call *take_waiting(struct caller *caller, struct call *before)
{
    struct call **at = before ? &before->next : &caller->first, *call = *at;

    *at = call->next;
    if (caller->last == call)
        caller->last = before;
    caller->waiting_size -= call->size;
    return call;
}

static void cancel_waiting(struct caller *caller, const char *cause)
{
    while (caller->first) {
        struct call *call = take_waiting(caller, NULL);
        fail_call(caller, &call, call->request ? cause : "");
    }
}

void caller_cancel(struct caller *caller, const char *cause)
{
    fail_call(caller, &caller->starter, cause);
    fail_call(caller, &caller->current, cause);
    cancel_waiting(caller, cause);
}

static void add_line(json_t **lines, const char *text)
{
    if (!*lines)
        *lines = json_array();
    if (json_array_size(*lines) < MOST_TOLD)
        json_array_append_new(*lines, stream_text(text));
}

static void overhear(void *context, enum message_kind kind, long line, const char *text)
{
    struct caller *caller = context;

    (void)line;
    if (reports_want(&caller->reports, REPORT_MESSAGE))
        stream_send(&caller->stream, reports_message(kind, text));
}

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    struct caller *caller = context;
    struct call *call = caller->speaking  ? caller->speaking
                        : caller->current ? caller->current
                                          : caller->starter;

    /* That a job was cut short is no failure of the stop. */
    if (call && call->kind == CALL_STOP && kind == MESSAGE_ERROR)
        kind = MESSAGE_NOTICE;
    if (call && kind == MESSAGE_OUTPUT)
        add_line(&call->output, text);
    else if (call && kind == MESSAGE_ERROR && !*call->error.text)
        error_format(&call->error, "%s", text);
    else if (call && !reports_want(&caller->reports, REPORT_MESSAGE))
        add_line(&call->notices, text);
    else
        overhear(caller, kind, line, text);
    if (!call && kind == MESSAGE_ERROR && company_commander(caller->session) == &caller->client)
        error_format(&caller->late, "an earlier command failed: %s", text);
}

static void caller_name(struct caller *caller, const char *name)
{
    snprintf(caller->client.name, sizeof caller->client.name, "%.32s (pid %ld)", name, caller->pid);
    text_defang(caller->client.name);
}

void caller_open(struct caller *caller, struct session *session, int in, int out)
{
    caller->session = session;
    caller->stops = session_tally(session)->stops;
    caller->client.overhear = overhear;
    caller->client.user = (struct session_user){
        .tell = tell, .context = caller, .groups = command_groups, .scripted = true};
    caller_name(caller, "a program");
    stream_open(&caller->stream, in, out);
    company_join(session, &caller->client);
}

void caller_close(struct caller *caller, bool lost)
{
    company_leave(caller->session, &caller->client, lost);
    caller->stream.lost = true;
    caller_cancel(caller, "the client has gone");
    reports_free(&caller->reports);
    stream_close(&caller->stream);
}

static void enter(struct caller *caller, struct call *call, const char *text)
{
    caller->speaking = call;
    company_give_word(caller->session, &caller->client);
    session_enter(caller->session, text, OWN_LINE);
    company_give_word(caller->session, NULL);
    caller->speaking = NULL;
}

static bool is_in_command(const struct caller *caller)
{
    return company_commander(caller->session) == &caller->client;
}

static void begin(struct caller *caller, struct call *call)
{
    struct session *session = caller->session;
    const char *text = jogdeck_text(call->request, "command");

    caller->current = call;
    call->jobs = session_tally(session)->jobs;
    if (*call->error.text)
        return;
    call->error = caller->late;
    caller->late.text[0] = 0;
    if (*call->error.text)
        return;
    if (call->kind == CALL_FINISH && is_in_command(caller))
        command_await_last_moves(session);
    else if (call->kind == CALL_LINE && text[strspn(text, " \t")] != '#')
        enter(caller, call, text);
}

/* A stop, whoever made it and for whatever cause, ends all that waited then. */
static void hear_stops(struct caller *caller)
{
    const struct call *current = caller->current;
    bool is_own = current && current->kind != CALL_LINE; /* a finish ends an endless move */

    if (caller->stops == session_tally(caller->session)->stops)
        return;
    caller->stops = session_tally(caller->session)->stops;
    if (is_own)
        return;
    /* A script that is between two lines must not go on to the next. */
    if (caller->client.keeps && caller->commanded && caller_is_idle(caller))
        error_format(&caller->late, "not carried out: the machine was stopped");
    fail_call(caller, &caller->current, "stopped");
    cancel_waiting(caller, "not carried out: the machine was stopped");
}

static void stop(struct caller *caller, struct call *call)
{
    struct call *earlier = caller->current;

    caller->current = NULL;
    enter(caller, call, ":stop");
    if (!session_is_served(
            caller->session)) /* a script's simulator runs only while a command waits */
        command_await(caller->session, wait_for_rest);
    caller->stops = session_tally(caller->session)->stops;
    caller->late.text[0] = 0;
    if (earlier && earlier->kind == CALL_STOP)
        end_call(caller, &earlier);
    fail_call(caller, &earlier, "stopped");
    cancel_waiting(caller, "not carried out: the machine was stopped");
    caller->current = call;
}

/* Whether the command, such as :pause, goes ahead of those that wait for the running job. */
static bool overtakes(struct caller *caller, const char *text)
{
    char name[32];

    if (!session_job_runs(caller->session) || sscanf(text, " :%31s", name) != 1)
        return false;

    const struct command *command = command_find(caller->session, name);
    return command && command->when == WHEN_TYPED;
}

static void add_waiting(struct caller *caller, struct call *call, size_t size)
{
    *(caller->last ? &caller->last->next : &caller->first) = call;
    caller->last = call;
    call->size = size + sizeof *call;
    caller->waiting_size += call->size;
}

static void add_call(struct caller *caller, json_t *request, size_t size)
{
    const struct job *job = session_job(caller->session);
    const char *text = jogdeck_text(request, "command");
    struct call *call = mem_alloc(1, sizeof *call);
    bool gives_up = strcmp(jogdeck_text(request, "finish"), "stop") == 0;

    call->request = request;
    call->kind = json_object_get(request, "command") ? CALL_LINE : CALL_FINISH;
    call->at_pause = job_waits(job) || (job && job->phase == JOB_PAUSING);
    hear_stops(caller);
    if (company_classify(text) == LINE_STOP ||
        (gives_up && (is_in_command(caller) || caller->starter))) {
        call->kind = CALL_STOP;
        stop(caller, call);
    } else if (gives_up) {
        caller_cancel(caller, "given up");
        end_call(caller, &call);
    } else if (overtakes(caller, text)) {
        enter(caller, call, text);
        end_call(caller, &call);
    } else {
        add_waiting(caller, call, size);
    }
}

void caller_refuse(struct caller *caller, json_t *request, size_t size, const struct error *error)
{
    struct call *call = mem_alloc(1, sizeof *call);

    call->request = request ? request : json_object();
    call->error = *error;
    call->at_pause = job_waits(session_job(caller->session));
    add_waiting(caller, call, MIN_OF(size, STREAM_LINE_LIMIT));
}

static bool check_member(const char *key, const json_t *value, struct error *error)
{
    static const struct {
        const char *key, *type_name;
        unsigned types;
    } members[] = {
        {"id", "a number or a string",
         1u << JSON_INTEGER | 1u << JSON_REAL | 1u << JSON_STRING | 1u << JSON_NULL},
        {"command", "a string", 1u << JSON_STRING},
        {"finish", "a string", 1u << JSON_STRING},
        {"version", "a whole number", 1u << JSON_INTEGER},
        {"name", "a string", 1u << JSON_STRING},
        {"folder", "a string", 1u << JSON_STRING},
        {"events", "a list", 1u << JSON_ARRAY},
        {"keep", "true or false", 1u << JSON_TRUE | 1u << JSON_FALSE},
        {"yes", "true or false", 1u << JSON_TRUE | 1u << JSON_FALSE},
    };

    for (size_t i = 0; i < COUNT_OF(members); i++)
        if (strcmp(key, members[i].key) == 0)
            return members[i].types & 1u << json_typeof(value) ||
                   error_set(error, "\"%s\" must be %s", key, members[i].type_name);
    return error_set(error, "a request has no member \"%.40s\"", key);
}

static bool check(json_t *request, struct error *error)
{
    const char *key, *finish = jogdeck_text(request, "finish");
    json_t *value, *version = json_object_get(request, "version");

    json_object_foreach(request, key, value)
    {
        if (!check_member(key, value, error))
            return false;
    }
    if (json_object_size(request) == (json_object_get(request, "id") ? 1 : 0))
        return error_set(error, "the request has no \"command\"");
    if (version && json_integer_value(version) != JSON_LINES_VERSION)
        return error_set(error, "this jogdeck speaks version %d", JSON_LINES_VERSION);
    if (strpbrk(jogdeck_text(request, "command"), "\r\n"))
        return error_set(error, "a command is one line");
    if (json_object_get(request, "folder") && *jogdeck_text(request, "folder") != '/')
        return error_set(error, "\"folder\" must begin with /");
    return !json_object_get(request, "finish") ||
           (!json_object_get(request, "command") &&
            (!strcmp(finish, "wait") || !strcmp(finish, "stop"))) ||
           error_set(error, "\"finish\" is \"wait\" or \"stop\", and goes with no command");
}

static bool take_options(struct caller *caller, const json_t *request, struct error *error)
{
    const json_t *events = json_object_get(request, "events");

    if (events && !reports_choose(&caller->reports, events, error))
        return false;
    if (json_object_get(request, "name"))
        caller_name(caller, jogdeck_text(request, "name"));
    if (json_object_get(request, "folder"))
        text_copy(caller->client.folder, PATH_MAX, jogdeck_text(request, "folder"));
    if (json_object_get(request, "keep"))
        caller->client.keeps = json_is_true(json_object_get(request, "keep"));
    if (json_object_get(request, "yes"))
        caller->agrees = json_is_true(json_object_get(request, "yes"));
    return true;
}

void caller_take(struct caller *caller, json_t *request, size_t size)
{
    struct error error;
    bool sound = check(request, &error) && take_options(caller, request, &error);

    if (!sound) {
        caller_refuse(caller, request, size, &error);
    } else if (json_object_get(request, "command") || json_object_get(request, "finish")) {
        add_call(caller, request, size);
    } else {
        caller_answer(caller, request, NULL);
        json_decref(request);
    }
}

static bool has_ended(struct caller *caller, struct call *call)
{
    struct session *session = caller->session;

    if (call->kind == CALL_STOP)
        return wait_for_stop(session, &call->error) != WAIT_MORE;
    if (call->kind == CALL_FINISH && !call->tidied && company_idle(session, &caller->client)) {
        call->tidied = true;
        if (!session_is_served(session))
            capturing_end(session);
    }
    return company_idle(session, &caller->client);
}

static void end_current(struct caller *caller)
{
    const struct session *session = caller->session;
    struct call *call = caller->current;
    bool began_job = call->kind == CALL_LINE && !*call->error.text &&
                     job_active(session_job(session)) &&
                     session_tally(session)->jobs != call->jobs && !caller->starter &&
                     company_classify(jogdeck_text(call->request, "command")) == LINE_COMMANDS;

    if (began_job) {
        caller->starter = call;
        caller->current = NULL;
    } else {
        end_call(caller, &caller->current);
    }
}

static void follow_job(struct caller *caller)
{
    const struct session *session = caller->session;
    const struct job *job = session_job(session);
    bool asks = session_job_asks(session);
    /* As in a script, nobody need change a simulator's tool; but a client may want to be asked. */
    bool agrees = caller->agrees || (session_connection(session)->simlink &&
                                     !reports_want(&caller->reports, REPORT_QUESTION));

    caller->reports.has_job = caller->starter;
    if (!caller->starter)
        return;
    if (job && job->phase == JOB_DONE) {
        if (company_idle(session, &caller->client)) /* a macro may have more to do */
            end_call(caller, &caller->starter);
    } else if (!job_active(job)) {
        fail_call(caller, &caller->starter, job ? job->message.text : "the job was given up");
    } else if (*caller->starter->error.text && !session_job_runs(session)) {
        end_call(caller, &caller->starter); /* it could not be resumed */
    } else if (asks && agrees && !caller->current && session_idle(session) &&
               (is_in_command(caller) || !company_commander(session))) {
        reports_send(&caller->reports, session, &caller->stream);
        tell(caller, MESSAGE_NOTICE, 0, job->message.text);
        enter(caller, caller->starter, ":resume");
    }
}

/* The first call that may begin now. Those that were to follow a job wait for its end. */
static struct call *next_call(struct caller *caller)
{
    struct call *before = NULL, *call = caller->first;

    if (caller->starter && !job_waits(session_job(caller->session)))
        return NULL;
    while (call && caller->starter && !(call->at_pause && call->kind == CALL_LINE)) {
        before = call;
        call = call->next;
    }
    return call && caller->stream.unsent.size <= STREAM_SLOW ? take_waiting(caller, before) : NULL;
}

/* Stops a job that waits for an answer after the input has ended, unless others may answer. */
static void give_up_job(struct caller *caller)
{
    struct session *session = caller->session;

    if (!caller->starter || !caller->stream.ended || caller->current ||
        session_is_served(session) || !job_waits(session_job(session)) || session_active(session))
        return;
    caller_cancel(caller, "the job waits for :resume, and the input has ended");
    session_stop(session);
}

nanos caller_tend(struct caller *caller)
{
    nanos end = clock_now() + SLICE;

    hear_stops(caller);
    if (caller->stream.ended && !caller->finishes) {
        caller->finishes = true;
        add_call(caller, NULL, 0);
    }
    for (struct call *call; clock_now() < end; begin(caller, call)) {
        if (caller->current && has_ended(caller, caller->current))
            end_current(caller);
        follow_job(caller);
        if (caller->current || !(call = next_call(caller))) {
            give_up_job(caller);
            caller->commanded = is_in_command(caller);
            return reports_send(&caller->reports, caller->session, &caller->stream);
        }
    }
    return 0;
}

bool caller_listens(const struct caller *caller)
{
    return !caller->stream.ended && caller->waiting_size < MOST_WAITING;
}

bool caller_is_idle(const struct caller *caller)
{
    return !caller->first && !caller->current && !caller->starter;
}
