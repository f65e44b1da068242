#include "session/company.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/mem.h"
#include "jobs/runner.h"
#include "session/dispatch.h"
#include "session/inner.h"
#include "session/waiting.h"

#define GLANCE (5 * MILLISECOND) /* the loop knows only the deadline of the seat's queue */

static void swap_queue(struct session *session, struct client *client)
{
    struct command_queue other = *client->queue;

    *client->queue = session->queue;
    session->queue = other;
}

/* Of one that has not the seat. */
static void drop_commands_of(struct session *session, struct client *client)
{
    swap_queue(session, client);
    session_drop_commands(session);
    swap_queue(session, client);
}

static void seat(struct session *session, struct client *client)
{
    struct company *company = &session->company;
    size_t outstanding = session->queue.outstanding;
    bool released = session->queue.released;

    if (company->seated == client)
        return;
    session->queue.outstanding = 0;
    if (company->seated)
        swap_queue(session, company->seated);
    swap_queue(session, client);
    /* These two tell of the driver's requests, whoever made them. */
    session->queue.outstanding = outstanding;
    session->queue.released = released;
    session->user = client->user;
    company->seated = client;
}

static void enter_folder(const struct client *client)
{
    if (chdir(client->folder) != 0)
        (void)!chdir("/"); /* a file of that name in another's folder is not the one meant */
}

static void release_seat(struct session *session)
{
    struct company *company = &session->company;
    const struct client *commander = company->commander;

    if (commander && !session_active(session) && (!commander->keeps || job_waits(session->job)))
        company->commander = NULL;
}

void company_join(struct session *session, struct client *client)
{
    struct client **end = &session->company.clients;

    while (*end)
        end = &(*end)->next;
    *end = client;
    client->next = NULL;
    client->queue = mem_alloc(1, sizeof *client->queue);
    client->queue->deadline = NEVER;
    if (!session->company.seated)
        seat(session, client);
}

/* Enters the text, if there is any, in the client's own queue, and does what is due there. */
static void run_aside(struct session *session, struct client *client, const char *text, long line)
{
    struct client *speaker = session->company.speaker;
    size_t parked = client->queue->parked_count;

    session->company.speaker = client;
    client->queue->parked_count = 0; /* those need the seat */
    swap_queue(session, client);
    if (text)
        dispatch_enter(session, text, line);
    session->queue.prepared = true; /* so the machine is not asked anew: that is for the seat */
    dispatch_backlog(session);
    session->queue.prepared = false;
    swap_queue(session, client);
    client->queue->parked_count = parked;
    session->company.speaker = speaker;
}

void company_abandon(struct session *session)
{
    const struct driver *driver = session_driver(session);
    bool endless = false;

    session_drop_commands(session);
    if (session_job_runs(session))
        return;
    for (int axis = 0; axis < MAX_AXES; axis++)
        endless |= driver->state.axes[axis].endless && !driver->state.axes[axis].running;
    if (driver->queued && driver->queue[driver->first].kind == REQUEST_JOG)
        dispatch_enter(session, ":release", 0);
    else if (endless)
        session_stop(session);
    session->behind = true;
}

static void follow_machine_file(struct session *session)
{
    const struct settings *settings = &session->machine.settings;

    if (!session_job_runs(session))
        return;
    if (settings_is(settings, 0, "job.lost_client", "stop"))
        session_stop(session);
    session->company.pause_owed = settings_is(settings, 0, "job.lost_client", "pause");
    session->behind = true;
}

void company_leave(struct session *session, struct client *client, bool lost)
{
    struct company *company = &session->company;
    struct client **at = &company->clients;

    while (*at != client)
        at = &(*at)->next;
    *at = client->next;
    if (company->commander == client) {
        company->commander = NULL;
        company_abandon(session);
        if (lost)
            follow_machine_file(session);
    }
    if (company->seated == client)
        seat(session, company->clients);
    drop_commands_of(session, client);
    free(client->queue);
}

void company_dissolve(struct session *session)
{
    for (struct client *client = session->company.clients; client; client = client->next) {
        drop_commands_of(session, client);
        free(client->queue);
    }
    session->company = (struct company){0};
    session_hand_over(session, NULL);
}

const struct client *company_commander(const struct session *session)
{
    return session->company.commander;
}

void company_give_word(struct session *session, struct client *client)
{
    session->company.speaker = client;
}

unsigned long company_news(const struct session *session)
{
    return session->tally.stops + session->company.lines;
}

void company_approach(struct session *session, struct client *client)
{
    release_seat(session);
    if (session->company.commander)
        return;
    if (session->company.seated != client)
        enter_folder(client);
    seat(session, client);
    if (session_job_runs(session))
        session->company.commander = client;
}

enum line_class company_classify(const char *text)
{
    static const struct {
        const char *name;
        enum line_class class;
    } classes[] = {
        {"stop", LINE_STOP},    {"release", LINE_RELEASES}, {"pause", LINE_LOOKS},
        {"where", LINE_LOOKS},  {"status", LINE_LOOKS},     {"help", LINE_LOOKS},
        {"wait", LINE_LOOKS},   {"sleep", LINE_LOOKS},      {"units", LINE_LOOKS},
        {"screen", LINE_LOOKS}, {"quit", LINE_LOOKS},       {"detach", LINE_LOOKS},
    };

    text += strspn(text, " \t");
    if (*text != ':')
        return *text ? LINE_COMMANDS : LINE_LOOKS;
    text += 1 + strspn(text + 1, " \t");

    size_t length = strcspn(text, " \t");
    for (size_t i = 0; i < COUNT_OF(classes); i++)
        if (strlen(classes[i].name) == length && strncasecmp(text, classes[i].name, length) == 0)
            return classes[i].class;
    return LINE_COMMANDS;
}

/* It goes past the parser, so that no slip in the rest of the line can keep it from stopping. */
static void stop_for(struct session *session, struct client *speaker)
{
    struct company *company = &session->company;

    trace_remark(session->connection.trace, "command", ":stop");
    session_stop(session);
    for (struct client *client = company->clients; client; client = client->next) {
        if (client != company->seated)
            drop_commands_of(session, client);
        company->speaker = client;
        if (client != speaker)
            session_say(session, MESSAGE_NOTICE, "stopped by %s", speaker->name);
    }
    company->speaker = speaker;
    company->commander = NULL;
}

void company_enter(struct session *session, const char *text, long line)
{
    struct company *company = &session->company;
    struct client *client = company->speaker;
    enum line_class class = company_classify(text);

    company->lines++;
    release_seat(session);
    if (class == LINE_STOP) {
        stop_for(session, client);
    } else if (!company->commander || company->commander == client) {
        seat(session, client);
        enter_folder(client);
        if (class == LINE_COMMANDS)
            company->commander = client;
        dispatch_enter(session, text, line);
    } else if (class == LINE_LOOKS) {
        run_aside(session, client, text, line);
    } else if (class == LINE_COMMANDS) {
        struct error error;
        error_format(&error, "%s is in command just now; you can :stop, :pause or :wait",
                     company->commander->name);
        swap_queue(session, client);
        session_fail(session, line, &error);
        swap_queue(session, client);
    }
}

bool company_idle(const struct session *session, const struct client *client)
{
    const struct command_queue *queue =
        client == session->company.seated ? &session->queue : client->queue;

    return !queue->waiter && !queue->backlog_count;
}

/* Another client has seen its macro's job to the end. The rest goes on now or never. */
static void unpark(struct session *session, struct client *client)
{
    release_seat(session);
    if (session->company.commander) {
        drop_commands_of(session, client);
        return;
    }
    seat(session, client);
    enter_folder(client);
    session->company.commander = client;
    dispatch_backlog(session);
}

nanos company_tend(struct session *session)
{
    struct company *company = &session->company;
    nanos soon = NEVER;

    for (struct client *client = company->clients; client; client = client->next) {
        if (client != company->seated && client->queue->parked_count && !job_active(session->job)) {
            unpark(session, client);
            soon = 0;
        }
        if (client == company->seated || company_idle(session, client))
            continue;
        run_aside(session, client, NULL, 0);
        soon = MIN_OF(soon, GLANCE);
    }
    /* A job that is still being made cannot be paused yet. */
    company->pause_owed &= session_job_runs(session);
    if (company->pause_owed && !session->host.making &&
        job_pause(session->job, &(struct error){0})) {
        session_say(session, MESSAGE_NOTICE, "the job is paused, since its client has gone");
        soon = 0;
    }
    release_seat(session);
    return soon;
}
