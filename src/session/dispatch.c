/* From a typed line to the command that it names, when its turn has come. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "recovery/record.h"
#include "session/dispatch.h"
#include "session/inner.h"
#include "session/labels.h"
#include "session/waiting.h"

static bool is_offered(const struct session *session, const struct command *command)
{
    return !command->abilities || command->abilities & session->machine.protocol->abilities;
}

static const struct command *find_in(const struct session *session, const struct command *table,
                                     const char *name)
{
    for (const struct command *command = table; command && command->name; command++)
        if (text_same(command->name, name) && is_offered(session, command))
            return command;
    return NULL;
}

const struct command *command_find(const struct session *session, const char *name)
{
    const struct command *found = find_in(session, session_speaker(session)->commands, name);

    for (const struct command_group *group = session->user.groups; group->title && !found; group++)
        found = find_in(session, group->commands, name);
    return found;
}

static void visit_table(const struct session *session, const char *title,
                        const struct command *table, command_visitor *visit, void *context)
{
    for (const struct command *command = table; command && command->name; command++)
        if (command_find(session, command->name) == command)
            visit(context, title, &(struct action){command->name, command->usage, command->help});
}

void command_visit(const struct session *session, command_visitor *visit, void *context)
{
    const struct action *actions = session->machine.protocol->actions;

    for (const struct command_group *group = session->user.groups; group->title; group++)
        visit_table(session, group->title, group->commands, visit, context);
    for (const struct action *action = actions; action && action->name; action++)
        visit(context, "This machine only", action);
    visit_table(session, "The panel", session_speaker(session)->commands, visit, context);
    for (size_t i = 0; i < session->machine.automation.macro_count; i++) {
        const struct macro *macro = &session->machine.automation.macros[i];
        visit(context, "Your macros", &(struct action){macro->name, macro->usage, macro->help});
    }
}

static const struct macro *macro_named_as(const struct machine *machine,
                                          const struct command *table)
{
    const struct macro *macro = NULL;

    for (; table && table->name && !macro; table++)
        if (!table->abilities || table->abilities & machine->protocol->abilities)
            macro = automation_macro(&machine->automation, table->name);
    return macro;
}

bool dispatch_check_macros(const struct session *session, const struct machine *machine,
                           struct error *error)
{
    const struct macro *macro = macro_named_as(machine, session_speaker(session)->commands);

    for (const struct command_group *group = session->user.groups; group->title && !macro; group++)
        macro = macro_named_as(machine, group->commands);
    for (const struct action *own = machine->protocol->actions; own && own->name && !macro; own++)
        macro = automation_macro(&machine->automation, own->name);
    return !macro || error_set(error, "%s:%d: :%s is a command: give the macro another name",
                               machine->automation.file.name, macro->line, macro->name);
}

/* A line taken apart. */
struct parsed {
    char text[COMMAND_LIMIT + 1];
    char *words[MAX_WORDS];
    int count;
    char path[PATH_MAX];           /* a word that began with ~/ */
    const struct command *command; /* or NULL, and then the line is this request */
    struct request request;
    bool is_macro; /* or this */
};

/* "10 mm" is one length. */
static void join_units(struct parsed *parsed)
{
    for (int i = 2; i < parsed->count; i++) {
        char *number = parsed->words[i - 1], *unit = parsed->words[i];
        double value;
        if (!(text_same(unit, "mm") || text_same(unit, "in") || text_same(unit, "steps")) ||
            !text_to_double(number, &value))
            continue;
        memmove(number + strlen(number), unit, strlen(unit) + 1);
        parsed->count--;
        memmove(&parsed->words[i], &parsed->words[i + 1],
                (size_t)(parsed->count - i) * sizeof *parsed->words);
    }
}

static void expand_home(struct parsed *parsed)
{
    const char *home = getenv("HOME");

    for (int i = 1; home && i < parsed->count; i++) {
        if (text_starts_with(parsed->words[i], "~/")) {
            snprintf(parsed->path, sizeof parsed->path, "%s%s", home, parsed->words[i] + 1);
            parsed->words[i] = parsed->path;
            return;
        }
    }
}

static bool refuse_unknown(const struct session *session, const char *name, struct error *error)
{
    for (const struct command_group *group = session->user.groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++)
            if (text_same(command->name, name))
                return error_set(error, "%s cannot :%s", session->machine.protocol->name,
                                 command->name);
    return error_set(error, "there is no command :%.40s; :help lists them", name);
}

static bool parse_action(const struct session *session, const char *text, struct parsed *parsed,
                         struct error *error)
{
    const struct action *actions = session->machine.protocol->actions;
    const char *name = parsed->words[0];

    for (int i = 0; actions && actions[i].name; i++) {
        if (!text_same(actions[i].name, name))
            continue;
        text += strspn(text, " \t");
        text_copy(parsed->text, sizeof parsed->text, text + strcspn(text, " \t"));
        parsed->request = (struct request){.kind = REQUEST_ACTION,
                                           .axis = session->axis,
                                           .action.index = i,
                                           .text = text_trim(parsed->text)};
        return true;
    }
    return refuse_unknown(session, name, error);
}

static bool parse(const struct session *session, const char *text, struct parsed *parsed,
                  struct error *error)
{
    text += strspn(text, " \t");
    if (strlen(text) > COMMAND_LIMIT)
        return error_set(error, "the line is longer than %d characters", COMMAND_LIMIT);
    parsed->command = NULL;
    parsed->is_macro = false;
    text_copy(parsed->text, sizeof parsed->text, text + (*text == ':'));
    if (*text != ':') {
        parsed->request = (struct request){
            .kind = REQUEST_LINE, .axis = session->axis, .text = text_trim(parsed->text)};
        return true;
    }
    parsed->count = text_split(parsed->text, parsed->words, MAX_WORDS);
    if (parsed->count < 0)
        return error_set(error, "a quote is not closed, or there are over %d words", MAX_WORDS);
    if (parsed->count == 0)
        return error_set(error, "a command must follow the colon; :help lists them");

    const struct command *command = parsed->command = command_find(session, parsed->words[0]);
    parsed->is_macro = !command && automation_macro(&session->machine.automation, parsed->words[0]);
    if (parsed->is_macro) {
        join_units(parsed);
        return true;
    }
    if (!command)
        return parse_action(session, text + 1, parsed, error);
    if (!strstr(command->usage, "TEXT"))
        join_units(parsed);
    if (strstr(command->usage, "FILE"))
        expand_home(parsed);
    return (parsed->count > command->least && parsed->count - 1 <= command->most) ||
           error_set(error, "usage: :%s %s", command->name, command->usage);
}

static enum wait refuse(struct error *error, const char *cause)
{
    error_format(error, "%s", cause);
    return WAIT_FAILED;
}

static enum wait refuse_for_job(const struct session *session, struct error *error)
{
    /* These two end by themselves in a moment. */
    if (session->host.making ? session->host.making->meter.cancelled
                             : session->job->phase == JOB_PAUSING)
        return WAIT_MORE;
    (void)error_raise(error, ERROR_JOB_RUNS,
                      "a job is running: :pause it to move the machine, or :stop it");
    return WAIT_FAILED;
}

static enum wait readiness(const struct session *session, enum when when, struct error *error)
{
    const struct driver *driver = session_driver(session);

    if (when < WHEN_READY)
        return WAIT_OVER;
    if (!session_has_link(session, error))
        return WAIT_FAILED;
    if (driver->state.link == LINK_LOST)
        return refuse(error, "the machine does not answer; :selftest looks for the cause");
    if (driver->state.link == LINK_CONNECTING || session->host.nonce != driver->nonce ||
        session->host.searching || (driver->queued && driver->queue[driver->first].tag == OWN_TAG))
        return WAIT_MORE;
    if (when < WHEN_FREE)
        return WAIT_OVER;
    if (session_job_runs(session))
        return refuse_for_job(session, error);
    /* Where an interrupted job left the head is on disk before anything moves it. */
    if (session->host.saved && session->host.saved->writing && !session->position.moved)
        return WAIT_MORE;
    if (session->user.scripted && command_holding(session))
        return refuse(error, "a :hold is under way; :release it");
    if (driver->queued)
        return WAIT_MORE;
    return when == WHEN_AT_REST ? command_rest(session, ~0u, error) : WAIT_OVER;
}

static bool put_in_front(struct session *session, const struct entered_line *lines, size_t count,
                         struct error *error)
{
    struct command_queue *queue = &session->queue;

    if (queue->backlog_count + count > SESSION_BACKLOG)
        return error_set(error, "with the macro, over %d commands would wait", SESSION_BACKLOG);
    memmove(queue->backlog + count, queue->backlog, queue->backlog_count * sizeof *lines);
    queue->backlog_count += count;
    for (size_t i = 0; i < count; i++)
        queue->backlog[i] = (struct entered_line){mem_string(lines[i].text), lines[i].line, true,
                                                  session->tally.jobs};
    return true;
}

/* Each of its lines must name a command before the first is carried out. */
static bool run_macro(struct session *session, struct parsed *call, struct error *error)
{
    struct entered_line lines[MACRO_COMMANDS];
    struct buffer text = {0};
    struct parsed parsed;
    size_t count = 0;
    bool ok =
        automation_expand(&session->machine.automation, call->count, call->words, &text, error);

    for (char *rest = (char *)text.data, *line; ok && (line = text_next_line(&rest));) {
        ok = count < MACRO_COMMANDS && parse(session, line, &parsed, error) &&
             (!parsed.is_macro || error_set(error, "a macro is called with too many words"));
        if (ok)
            lines[count++] = (struct entered_line){.text = line, .line = session->queue.line};
        else
            error_prefix(error, "in the macro %s: ", call->words[0]);
    }
    ok = ok && put_in_front(session, lines, count, error);
    buffer_free(&text);
    return ok;
}

/* What follows a job in a macro waits aside until that is done, so that :resume can come first. */
static void tend_macro(struct session *session)
{
    struct command_queue *queue = &session->queue;
    struct error error;

    if (job_active(session->job)) {
        while (queue->backlog_count && queue->backlog->in_macro &&
               queue->backlog->job_serial != session->tally.jobs &&
               queue->parked_count < MACRO_COMMANDS) {
            queue->parked[queue->parked_count++] = queue->backlog[0];
            memmove(queue->backlog, queue->backlog + 1,
                    --queue->backlog_count * sizeof *queue->backlog);
        }
        return;
    }
    if (queue->parked_count && session->job && session->job->phase == JOB_DONE &&
        !put_in_front(session, queue->parked, queue->parked_count, &error))
        session_fail(session, queue->line, &error);
    while (queue->parked_count)
        free(queue->parked[--queue->parked_count].text);
}

static bool run(struct session *session, struct parsed *parsed, struct error *error)
{
    if (parsed->is_macro)
        return run_macro(session, parsed, error);

    const struct command *command = parsed->command;
    enum wait ready = readiness(session, command ? command->when : WHEN_FREE, error);

    if (ready != WAIT_OVER)
        return command_defer(session, ready);
    if (command)
        return command->run(session, parsed->count - 1, parsed->words + 1, error);

    struct buffer text = {0};
    labels_resolve(session, &parsed->request, &text);
    bool ok = command_request(session, parsed->request, error);
    buffer_free(&text);
    return ok;
}

bool dispatch_line(struct session *session, const char *text, struct error *error)
{
    struct parsed parsed;

    /* A command may be the first of a new user's, and may change the unit. */
    lengths_follow(session_settings(session), session_is_scripted(session));

    bool ok = parse(session, text, &parsed, error) && run(session, &parsed, error);
    lengths_follow(session_settings(session), session_is_scripted(session));
    return ok;
}

/* False if the first of the backlog has to wait. */
static bool dispatch_first(struct session *session)
{
    struct entered_line first = session->queue.backlog[0];
    size_t rest = --session->queue.backlog_count * sizeof first;
    struct error error;

    /* Taken out while it runs, since it may drop the backlog. */
    memmove(session->queue.backlog, session->queue.backlog + 1, rest);
    session->queue.line = first.line;
    session->queue.postponed = false;
    session->queue.text = first.text;
    if (!dispatch_line(session, first.text, &error)) {
        session_fail(session, first.line, &error);
    } else if (session->queue.postponed) {
        memmove(session->queue.backlog + 1, session->queue.backlog,
                session->queue.backlog_count++ * sizeof first);
        session->queue.backlog[0] = first;
        return false;
    }
    session->queue.prepared = false;
    free(first.text);
    return true;
}

void dispatch_backlog(struct session *session)
{
    struct error error;

    if (!session->queue.waiter)
        tend_macro(session);
    while (session->queue.waiter ||
           (session->queue.backlog_count && (dispatch_first(session) || session->queue.waiter))) {
        wait_function *waiter = session->queue.waiter;
        enum wait outcome = waiter ? waiter(session, &error) : WAIT_OVER;
        if (outcome == WAIT_MORE)
            return;
        if (outcome == WAIT_FAILED)
            session_fail(session, session->queue.line, &error);
        /* A waiter may hand over to another. */
        if (session->queue.waiter == waiter) {
            session->queue.waiter = NULL;
            session->queue.deadline = NEVER;
            tend_macro(session);
        }
    }
}

void dispatch_enter(struct session *session, const char *text, long line)
{
    struct parsed parsed;
    struct error error;

    if (!text[strspn(text, " \t")])
        return;
    trace_remark(session->connection.trace, "command", text);
    bool sound = parse(session, text, &parsed, &error);
    if (sound && parsed.command && parsed.command->when == WHEN_TYPED) {
        session->queue.line = line;
        sound = run(session, &parsed, &error);
    } else if (sound && session->queue.backlog_count < SESSION_BACKLOG) {
        session->queue.backlog[session->queue.backlog_count++] =
            (struct entered_line){.text = mem_string(text), .line = line};
    } else if (sound) {
        error_format(&error, "%d commands are waiting already", SESSION_BACKLOG);
        sound = false;
    }
    if (!sound)
        session_fail(session, line, &error);
}
