/* An ordinary panel's life: it has a session of its own, and every way out but :detach stops. */
#include "panels/panel.h"

#include <signal.h>
#include <string.h>

#include "base/mem.h"
#include "panels/host.h"
#include "panels/term/terminal.h"
#include "serving/server.h"
#include "session/company.h"
#include "session/signals.h"
#include "work/rescue.h"

struct life {
    struct session *session;
    struct panel_view *view;
    struct server *server; /* after :detach */
    int signal;            /* the one that ended it, or 0 */
};

static void suspend(struct life *life)
{
    struct panel *panel = session_speaker(life->session)->context;

    jog_keys_cancel(&panel->jog, life->session);
    session_halt(life->session);
    terminal_suspend();
    panel_host.resize(life->view);
}

static void hear_signals(struct life *life)
{
    for (int number; (number = signals_take());) {
        if (number == SIGTSTP)
            suspend(life);
        else if (number == SIGWINCH || number == SIGCONT)
            panel_host.resize(life->view);
        else
            life->signal = number;
    }
}

/* False once the panel is to close. */
static bool turn(struct life *life)
{
    struct pollfd polls[PANEL_POLLS + 1] = {[PANEL_POLLS] = {signals_fd(), POLLIN, 0}};
    nanos due = panel_host.watch(life->view, polls);
    struct error error;

    session_turn(life->session, polls, COUNT_OF(polls), due == NEVER ? NEVER : due - clock_now());
    if (polls[PANEL_POLLS].revents)
        hear_signals(life);

    enum leaving leaving = life->signal ? LEAVING_QUIT : panel_host.tend(life->view, polls);
    if (leaving == LEAVING_SUSPEND)
        suspend(life);
    if (leaving == LEAVING_LOST)
        life->signal = SIGHUP;
    if (leaving == LEAVING_DETACH &&
        !(life->server = server_open(life->session, NULL, &panel_host, &error)))
        session_say(life->session, MESSAGE_ERROR, "%s", error.text);
    return leaving != LEAVING_QUIT && !life->signal && !life->server;
}

static void ignore(void *context, enum message_kind kind, long line, const char *text)
{
    (void)context, (void)kind, (void)line, (void)text;
}

static bool run(struct life *life, struct error *error)
{
    struct session *session = life->session;

    while (turn(life))
        continue;

    bool halted = life->server || session_halt(session);
    if (life->server)
        company_abandon(session);
    panel_host.close(life->view);
    session_hand_over(session, NULL);
    if (life->server)
        return server_detach(life->server, error);
    rescue_texts(session_work(session));
    if (!halted)
        return error_set(error,
                         "the machine did not confirm the stop: make sure that it stands still");
    return !life->signal || error_set(error, "stopped by a signal (%s)", strsignal(life->signal));
}

static bool start(struct life *life, struct error *error)
{
    struct session *session = life->session;
    struct terminal_setup terminal;
    struct session_user user;
    struct error down;
    bool connected = session_connect(session, &down);

    /* A port that is not there yet is waited for, with the cause on the screen. */
    if (!connected && !machine_port(session_machine(session)))
        return *error = down, false;
    signals_install();
    if (!terminal_describe(&terminal, error) ||
        !(life->view = panel_host.open(session, &terminal, &user, error)))
        return false;
    session_hand_over(session, &user);
    if (!connected)
        session_say(session, MESSAGE_ERROR, "%s", down.text);
    return true;
}

bool panel_run(const struct machine_choice *choice, const char *trace, struct error *error)
{
    struct life *life = mem_alloc(1, sizeof *life);
    struct session_user nobody = {.tell = ignore, .groups = command_groups};
    bool opened = (life->session = session_open(&nobody, choice, trace, error));
    bool ok = opened && start(life, error) && run(life, error);

    if (opened)
        session_close(life->session);
    free(life);
    return ok;
}
