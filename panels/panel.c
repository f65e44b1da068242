/* A panel with a session of its own. Every way out but :detach stops the machine. */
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

struct own_panel {
    struct session *session;
    struct panel_view *view;
    struct server *server; /* after :detach */
    int signal;            /* the one that ended it, or 0 */
};

static void suspend(struct own_panel *own)
{
    struct panel *panel = session_speaker(own->session)->context;

    jog_keys_cancel(&panel->jog, own->session);
    session_halt(own->session);
    terminal_suspend();
    panel_host.resize(own->view);
}

static void hear_signals(struct own_panel *own)
{
    for (int number; (number = signals_take());) {
        if (number == SIGTSTP)
            suspend(own);
        else if (number == SIGWINCH || number == SIGCONT)
            panel_host.resize(own->view);
        else
            own->signal = number;
    }
}

/* False once the panel is to close. */
static bool turn(struct own_panel *own)
{
    struct pollfd polls[PANEL_POLLS + 1] = {[PANEL_POLLS] = {signals_fd(), POLLIN, 0}};
    nanos due = panel_host.watch(own->view, polls);
    struct error error;

    session_turn(own->session, polls, COUNT_OF(polls), due == NEVER ? NEVER : due - clock_now());
    if (polls[PANEL_POLLS].revents)
        hear_signals(own);

    enum leaving leaving = own->signal ? LEAVING_QUIT : panel_host.tend(own->view, polls);
    if (leaving == LEAVING_SUSPEND)
        suspend(own);
    if (leaving == LEAVING_LOST)
        own->signal = SIGHUP;
    if (leaving == LEAVING_DETACH &&
        !(own->server = server_open(own->session, NULL, &panel_host, &error)))
        session_say(own->session, MESSAGE_ERROR, "%s", error.text);
    return leaving != LEAVING_QUIT && !own->signal && !own->server;
}

static bool run(struct own_panel *own, struct error *error)
{
    struct session *session = own->session;

    while (turn(own))
        continue;

    bool halted = own->server || session_halt(session);
    if (own->server)
        company_abandon(session);
    panel_host.close(own->view);
    session_hand_over(session, NULL);
    if (own->server)
        return server_detach(own->server, error);
    rescue_texts(session_work(session));
    if (!halted)
        return error_set(error, STOP_UNCONFIRMED);
    return !own->signal || error_set(error, "stopped by a signal (%s)", strsignal(own->signal));
}

static bool start(struct own_panel *own, struct error *error)
{
    struct session *session = own->session;
    struct terminal_setup terminal;
    struct session_user user;
    struct error down;
    bool connected = session_connect(session, &down);

    /* A port that is not there yet is waited for, with the cause on the screen. */
    if (!connected && !machine_port(session_machine(session)))
        return *error = down, false;
    signals_install();
    if (!terminal_describe(&terminal, error) ||
        !(own->view = panel_host.open(session, &terminal, &user, error)))
        return false;
    session_hand_over(session, &user);
    if (!connected)
        session_say(session, MESSAGE_ERROR, "%s", down.text);
    return true;
}

bool panel_run(const struct machine_choice *choice, struct error *error)
{
    struct own_panel *own = mem_alloc(1, sizeof *own);
    struct session_user nobody = {.groups = command_groups};
    bool opened = (own->session = session_open(&nobody, choice, error));
    bool ok = opened && start(own, error) && run(own, error);

    if (opened)
        session_close(own->session);
    free(own);
    return ok;
}
