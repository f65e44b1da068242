#include "serving/server.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/spool.h"
#include "base/text.h"
#include "client/channel.h"
#include "commands/command.h"
#include "serving/caller.h"
#include "serving/listener.h"
#include "session/company.h"
#include "session/signals.h"
#include "work/rescue.h"

#define GUEST_POLLS (2 + PANEL_POLLS)
#define MEND_EVERY (2 * SECOND)
#define MOST_LOGGED ((size_t)1 << 20) /* bytes that standard error has not taken */
#define LAST_BLOCKS 64                /* of a lost client's lines, looked through for a stop */

_Static_assert(2 + GUEST_POLLS * MOST_CLIENTS <= SESSION_POLLS, "the loop polls for all clients");

/* One connection. Once it has passed a terminal, the panel on that is a second client. */
struct guest {
    struct caller caller;
    struct panel_view *view; /* or NULL */
    struct client viewer;
    nanos heard_at; /* its latest request; 0 if it has made none */
};

struct server {
    struct session *session;
    const struct panel_host *panels;
    struct listener listener;
    struct client house; /* has the command queue while no guest has, and writes the log */
    struct spool *log;   /* or NULL */
    struct guest *guests[MOST_CLIENTS];
    size_t count;
    nanos due, mend_at;
    int signal; /* that ends it, or 0 */
};

static void write_log(void *context, enum message_kind kind, long line, const char *text)
{
    struct server *server = context;

    (void)kind, (void)line;
    if (!server->log || spool_backlog(server->log) > MOST_LOGGED)
        return;
    spool_add(server->log, STDERR_FILENO, text, strlen(text));
    spool_add(server->log, STDERR_FILENO, "\n", 1);
    spool_flush(server->log, STDERR_FILENO);
}

/* ---- Panels ---- */

static bool open_view(struct server *server, struct guest *guest, const json_t *about,
                      struct error *error)
{
    int *passed = guest->caller.stream.passed;
    struct terminal_setup terminal = {
        .in = passed[0],
        .out = passed[1],
        .utf8 = json_is_true(json_object_get(about, "utf8")),
        .colour = json_is_true(json_object_get(about, "colour")),
        .escape_delay_ms = (long)json_integer_value(json_object_get(about, "escape_delay_ms")),
        .borrowed = true,
    };

    if (!server->panels || guest->view || passed[1] < 0)
        return error_set(error, "\"terminal\" is for jogdeck attach");
    /* After "jogdeck serve &" it is our own terminal too, which the background may not read. */
    ioctl(terminal.in, TIOCNOTTY);
    text_copy(terminal.name, sizeof terminal.name, jogdeck_text(about, "name"));
    guest->viewer = guest->caller.client;
    guest->view = server->panels->open(server->session, &terminal, &guest->viewer.user, error);
    if (!guest->view)
        return false;
    passed[0] = passed[1] = -1;
    guest->viewer.overhear = guest->viewer.user.tell;
    company_join(server->session, &guest->viewer);
    company_approach(server->session, &guest->viewer);
    return true;
}

static void close_view(struct server *server, struct guest *guest, enum leaving leaving)
{
    struct session *session = server->session;

    if (!guest->view)
        return;
    company_leave(session, &guest->viewer, leaving != LEAVING_DETACH);

    bool restored = server->panels->close(guest->view);
    json_t *event = json_pack("{ss sb sb}", "event", "left", "restored", restored, "suspends",
                              leaving == LEAVING_SUSPEND);
    guest->view = NULL;
    if (session_shuts_down(session))
        json_object_set_new(event, "ends", json_true());
    reports_add_description(event, session);
    stream_send(&guest->caller.stream, event);
}

static void tend_view(struct server *server, struct guest *guest, const struct pollfd *polls)
{
    struct session *session = server->session;

    if (polls[0].revents & POLLIN)
        company_approach(session, &guest->viewer);
    company_give_word(session, &guest->viewer);

    enum leaving leaving = server->panels->tend(guest->view, polls);
    company_give_word(session, NULL);
    if (leaving != STAYING)
        close_view(server, guest, leaving);
}

/* ---- Connections ---- */

static struct guest *admit(struct server *server, int in, int out, long pid)
{
    struct guest *guest = server->guests[server->count++] = mem_alloc(1, sizeof *guest);

    guest->caller.pid = pid;
    text_copy(guest->caller.client.folder, PATH_MAX, server->house.folder);
    caller_open(&guest->caller, server->session, in, out);
    return guest;
}

static void dismiss(struct server *server, size_t index)
{
    struct guest *guest = server->guests[index];

    close_view(server, guest, LEAVING_LOST);
    stream_flush(&guest->caller.stream);
    caller_close(&guest->caller, true);
    free(guest);
    server->guests[index] = server->guests[--server->count];
    server->due = 0;
}

/* A new client must be able to stop the machine, so the longest silent one is dropped. */
static void make_room(struct server *server)
{
    const struct client *commander = company_commander(server->session);
    nanos oldest = NEVER;
    size_t chosen = 0;

    for (size_t i = 0; i < server->count; i++) {
        const struct guest *guest = server->guests[i];
        nanos heard_at = guest->view ? clock_now() : guest->heard_at;
        if (commander != &guest->caller.client && commander != &guest->viewer &&
            heard_at < oldest) {
            oldest = heard_at;
            chosen = i;
        }
    }
    dismiss(server, chosen);
}

static void take_request(struct server *server, struct guest *guest, json_t *request, size_t size)
{
    const json_t *terminal = json_object_get(request, "terminal");
    struct error error;

    guest->heard_at = clock_now();
    if (!terminal) {
        caller_take(&guest->caller, request, size);
        return;
    }
    if (guest->view && json_is_true(json_object_get(terminal, "resized")))
        server->panels->resize(guest->view);
    else
        caller_answer(&guest->caller, request,
                      open_view(server, guest, terminal, &error) ? NULL : &error);
    json_decref(request);
}

/* Of a client that has gone, only a stop is still carried out. */
static void hear(struct server *server, struct guest *guest)
{
    struct stream *stream = &guest->caller.stream;
    struct error error;
    json_t *request;
    size_t size;

    while (stream_next(stream, &request, &size, &error)) {
        if (!request)
            caller_refuse(&guest->caller, NULL, size, &error);
        else if (!stream->lost || company_classify(jogdeck_text(request, "command")) == LINE_STOP)
            take_request(server, guest, request, size);
        else
            json_decref(request);
    }
}

static void watch_guest(struct server *server, struct guest *guest, struct pollfd *polls)
{
    const struct stream *stream = &guest->caller.stream;

    polls[0] = (struct pollfd){caller_listens(&guest->caller) ? stream->in : -1, POLLIN, 0};
    polls[1] = (struct pollfd){stream->out, stream->unsent.size ? POLLOUT : 0, 0};
    for (int i = 2; i < GUEST_POLLS; i++)
        polls[i] = (struct pollfd){.fd = -1};
    if (guest->view) {
        nanos due = server->panels->watch(guest->view, polls + 2);
        server->due = MIN_OF(server->due, due);
    }
}

static void listen_to(struct server *server, struct guest *guest, const struct pollfd *polls)
{
    struct stream *stream = &guest->caller.stream;

    stream->lost |= (polls[1].revents & (POLLHUP | POLLERR)) != 0;
    for (int blocks = stream->lost ? LAST_BLOCKS : polls[0].revents != 0;
         blocks > 0 && stream_read(stream); blocks--)
        hear(server, guest);
}

static bool has_gone(const struct guest *guest)
{
    const struct caller *caller = &guest->caller;

    return caller->stream.lost ||
           (caller->finishes && caller_is_idle(caller) && !caller->stream.unsent.size);
}

/* ---- The loop ---- */

static void hear_signals(struct server *server)
{
    struct session *session = server->session;

    for (int number; (number = signals_take_urgent());) {
        if (number == SIGTSTP) {
            session_halt(session);
            signals_suspend();
        } else if (number != SIGHUP || !session_is_served(session)) {
            server->signal = number;
            session_shut_down(session);
        }
    }
}

static void tend_guests(struct server *server)
{
    nanos soon = company_tend(server->session);

    server->due = soon == NEVER ? NEVER : clock_now() + soon;
    for (size_t i = 0; i < server->count; i++) {
        struct caller *caller = &server->guests[i]->caller;
        nanos due = caller->stream.lost ? 0 : caller_tend(caller);
        bool was_slow = caller->stream.unsent.size > STREAM_SLOW;
        stream_flush(&caller->stream);
        if (was_slow && caller->stream.unsent.size <= STREAM_SLOW)
            due = 0;
        server->due = MIN_OF(server->due, due);
    }
}

static void turn(struct server *server)
{
    struct session *session = server->session;
    struct pollfd polls[2 + GUEST_POLLS * MOST_CLIENTS] = {{signals_fd(), POLLIN, 0},
                                                           {server->listener.fd, POLLIN, 0}};
    struct pollfd *own = polls + 2;
    size_t count = server->count;
    long pid;

    for (size_t i = 0; i < count; i++)
        watch_guest(server, server->guests[i], own + GUEST_POLLS * i);

    nanos due = MIN_OF(server->due, server->mend_at);
    session_turn(session, polls, 2 + GUEST_POLLS * count, due == NEVER ? NEVER : due - clock_now());

    unsigned long news = company_news(session);
    if (polls[0].revents)
        hear_signals(server);
    for (size_t i = 0; i < count; i++)
        listen_to(server, server->guests[i], own + GUEST_POLLS * i);
    if (!server->signal)
        tend_guests(server);
    for (size_t i = 0; i < count; i++)
        if (server->guests[i]->view && !server->guests[i]->caller.stream.lost)
            tend_view(server, server->guests[i], own + GUEST_POLLS * i + 2);
    if (news != company_news(session)) /* what one client has done may be what another waits for */
        server->due = 0;
    for (size_t i = count; session_is_served(session) && i-- > 0;)
        if (has_gone(server->guests[i]))
            dismiss(server, i);

    int fd = polls[1].revents ? listener_accept(&server->listener, &pid) : -1;
    if (fd >= 0 && server->count == MOST_CLIENTS)
        make_room(server);
    if (fd >= 0)
        admit(server, fd, fd, pid);
    if (clock_now() >= server->mend_at) {
        listener_mend(&server->listener, session_protocol(session)->name);
        server->mend_at = clock_now() + MEND_EVERY;
    }
}

static struct server *new_server(struct session *session)
{
    struct server *server = mem_alloc(1, sizeof *server);

    server->session = session;
    server->listener.fd = -1;
    server->mend_at = NEVER;
    server->house.overhear = write_log;
    server->house.user = (struct session_user){
        .tell = write_log, .context = server, .groups = command_groups, .scripted = true};
    if (!getcwd(server->house.folder, PATH_MAX))
        text_copy(server->house.folder, PATH_MAX, ".");
    return server;
}

static bool end(struct server *server, bool halts, struct error *error)
{
    struct session *session = server->session;

    listener_close(&server->listener);

    bool halted = !halts || session_halt(session);
    for (size_t i = 0; i < server->count; i++)
        caller_cancel(&server->guests[i]->caller, "the session has ended");
    while (server->count)
        dismiss(server, 0);
    company_dissolve(session);
    if (server->log) {
        spool_wait(server->log, SECOND);
        spool_close(server->log, -1);
    }
    rescue_texts(session_work(session));
    free(server);
    return halted ? trace_finish(session_connection(session)->trace, error)
                  : error_set(error, STOP_UNCONFIRMED);
}

struct server *server_open(struct session *session, const char *path,
                           const struct panel_host *panels, struct error *error)
{
    struct server *server = new_server(session);

    server->panels = panels;
    server->mend_at = clock_now() + MEND_EVERY;
    if (listener_open(&server->listener, path, session_protocol(session)->name, error))
        return server;
    free(server);
    return NULL;
}

const char *server_path(const struct server *server)
{
    return server->listener.path;
}

static void take_over(struct server *server)
{
    session_serve(server->session);
    company_join(server->session, &server->house);
}

static bool serve(struct server *server, struct error *error)
{
    while (!session_shuts_down(server->session))
        turn(server);
    return end(server, true, error);
}

bool server_run(struct server *server, struct error *error)
{
    take_over(server);
    server->log = spool_open();
    return serve(server, error);
}

bool server_detach(struct server *server, struct error *error)
{
    pid_t child = -1;

    take_over(server);
    while (!session_shuts_down(server->session) && (child = worker_fork()) < 0 && errno == EBUSY) {
        server->due = MIN_OF(server->due, clock_now() + MILLISECOND);
        turn(server);
    }
    if (child > 0) {
        dprintf(STDERR_FILENO,
                "the session goes on as process %ld; \"jogdeck attach\" returns to it\n",
                (long)child);
        _exit(0);
    }
    if (child == 0) {
        int nothing = open("/dev/null", O_RDWR);
        setsid();
        for (int fd = STDIN_FILENO; fd <= STDERR_FILENO && nothing >= 0; fd++)
            dup2(nothing, fd);
        if (nothing >= 0)
            close(nothing);
    } else if (!session_shuts_down(server->session)) {
        dprintf(STDERR_FILENO, "the session stays in the foreground: %s\n", strerror(errno));
    }
    return serve(server, error);
}

void server_refuse_streams(const struct error *error)
{
    json_t *event = json_pack("{ssso}", "event", "end", "error", stream_text(error->text));

    signal(SIGPIPE, SIG_IGN);
    json_dumpf(event, stdout, 0);
    putchar('\n');
    fflush(stdout);
    json_decref(event);
}

bool server_run_streams(struct session *session, bool agrees, struct error *error)
{
    struct server *server = new_server(session);

    file_reserve(STDIN_FILENO, "the requests'");
    file_reserve(STDOUT_FILENO, "the answers'");
    company_join(session, &server->house);

    struct guest *guest = admit(server, STDIN_FILENO, STDOUT_FILENO, getppid());
    struct caller *caller = &guest->caller;
    caller->agrees = agrees;
    while (!session_shuts_down(session) && !has_gone(guest))
        turn(server);

    bool answered = caller->finishes && caller_is_idle(caller) && !caller->stream.unsent.size;
    bool sound = answered && !server->signal && !*caller->unfinished.text;
    if (server->signal)
        error_format(error, "stopped by a signal (%s)", strsignal(server->signal));
    else if (!answered)
        error_format(error, "nobody reads the answers, so the machine is stopped");
    else
        *error = caller->unfinished;

    struct error ending;
    if (!end(server, !answered || server->signal, &ending))
        return *error = ending, false;
    return sound;
}
