/* One panel on one terminal: its keys, and its frames. The loop is its owner's. */
#include "panels/host.h"

#include <errno.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/term/terminal.h"

#define FRAME_BUSY (40 * MILLISECOND)
#define FRAME_IDLE (200 * MILLISECOND)
#define FRAME_AFTER_KEY (8 * MILLISECOND) /* the wire and its answer come before the redraw */
#define BLIND_LIMIT SECOND /* of a terminal that takes no output, during an endless move */

struct panel_view {
    struct terminal *terminal;
    struct terminal_setup setup;
    struct panel panel;
    nanos drawn, keyed;
    bool active;                              /* as the last frame showed it */
    bool undrawn;                             /* the session has had a turn since the last frame */
    size_t told_in_transfer, told_while_down; /* the count of messages, when that was last so */
};

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    struct panel *panel = context;

    (void)line;
    messages_add(&panel->messages, kind == MESSAGE_WAITING ? MESSAGE_NOTICE : kind, text);
    /* The row of activity says this, for just as long as it is true. */
    if (kind == MESSAGE_WAITING)
        messages_withdraw(&panel->messages, panel->messages.total - 1, panel->messages.total);
    panel->quits_once_saved &= kind != MESSAGE_ERROR;
    panel->stale = true;
}

static void enter_confirmed(struct panel *panel, bool yes)
{
    for (size_t i = 0; yes && i < COUNT_OF(panel->confirmed); i++)
        panel_command(panel, "%s", panel->confirmed[i]);
}

static void confirm(void *context, const char *question, const char *first, const char *line)
{
    struct panel *panel = context;

    panel->question.answer = enter_confirmed;
    text_copy(panel->question.text, sizeof panel->question.text, question);
    text_copy(panel->confirmed[0], PROMPT_SIZE, first);
    text_copy(panel->confirmed[1], PROMPT_SIZE, line);
}

static void read_keys(struct panel_view *view)
{
    uint8_t bytes[4096];
    ssize_t got = file_read_now(view->setup.in, bytes, sizeof bytes);

    if (got > 0)
        keys_feed(&view->panel.keys, bytes, (size_t)got, view->keyed = clock_now());
    else if (got == 0 || (errno != EINTR && errno != EAGAIN))
        view->panel.leaving = LEAVING_LOST;
}

static void stop_if_blind(struct panel *panel)
{
    const struct machine_state *state = &session_driver(panel->session)->state;

    for (int axis = 0; axis < MAX_AXES; axis++)
        if (terminal_backlog() > BLIND_LIMIT && state->axes[axis].endless && !state->busy &&
            !panel_rival(panel))
            panel_stop(panel);
}

static void tick_screens(struct panel *panel)
{
    for (size_t i = 0; panel_screens[i]; i++)
        if (panel_screens[i]->tick)
            panel_screens[i]->tick(panel, panel->states[i]);
}

/*
 * Takes down what is no longer true: a transfer's notices, and the faults of a line that has been
 * mended, unless they tell why a job ended.
 */
static void retire_messages(struct panel_view *view)
{
    const struct session *session = view->panel.session;
    const struct machine_state *state = &session_driver(session)->state;
    struct messages *messages = &view->panel.messages;

    if (job_active(session_job(session)) && session_job(session)->phase == JOB_RUNNING)
        messages_age(messages, clock_now());
    if (state->progress > 0) {
        view->told_in_transfer = messages->total;
    } else if (view->told_in_transfer) {
        messages_withdraw(messages, 0, view->told_in_transfer);
        view->told_in_transfer = 0;
    }
    if (!connection_is_up(session_connection(session)) || state->link == LINK_LOST)
        view->told_while_down = messages->total;
    else if (session_ready(session) &&
             !(session_job(session) && session_job(session)->phase == JOB_FAILED))
        messages->fresh = MAX_OF(messages->fresh, view->told_while_down);
}

static void tend(struct panel *panel)
{
    struct key key;

    tick_screens(panel);
    while (!panel->leaving && keys_next(&panel->keys, clock_now(), &key)) {
        panel_take_key(panel, key);
        tick_screens(panel);
    }
    panel_tend_enter(panel);
    jog_keys_tick(&panel->jog, panel->session);
    path_plot_follow(&panel->path, panel->session);
    stop_if_blind(panel);
    if (panel->quits_once_saved && !session_work(panel->session)->document.modified) {
        panel->quits_once_saved = false;
        session_enter(panel->session, ":quit", 0);
    }
}

static nanos frame_due(const struct panel_view *view)
{
    if (!view->undrawn || terminal_backlog())
        return NEVER;
    if (view->panel.stale)
        return MAX_OF(view->drawn + FRAME_AFTER_KEY,
                      MIN_OF(view->keyed + MILLISECOND, view->drawn + FRAME_BUSY));
    return view->drawn +
           (view->active || session_active(view->panel.session) ? FRAME_BUSY : FRAME_IDLE);
}

static nanos watch_view(struct panel_view *view, struct pollfd polls[PANEL_POLLS])
{
    const struct panel *panel = &view->panel;

    terminal_select(view->terminal);
    polls[0] = (struct pollfd){view->setup.in, POLLIN, 0};
    polls[1] = (struct pollfd){terminal_backlog() ? view->setup.out : -1, POLLOUT, 0};

    nanos keys = keys_due(&panel->keys), jog = jog_keys_due(&panel->jog), frame = frame_due(view);
    nanos enter = panel->enter.command ? panel->enter.due : NEVER;
    return MIN_OF(MIN_OF(keys, jog), MIN_OF(frame, enter));
}

static enum leaving tend_view(struct panel_view *view, const struct pollfd polls[PANEL_POLLS])
{
    struct panel *panel = &view->panel;

    terminal_select(view->terminal);
    if (polls[0].revents)
        read_keys(view);
    if (polls[1].revents && !terminal_flush())
        panel->leaving = LEAVING_LOST;
    tend(panel);
    retire_messages(view);
    view->undrawn = true;
    if (clock_now() >= frame_due(view)) {
        panel->stale = false;
        panel_draw(panel);
        terminal_show();
        view->drawn = clock_now();
        view->active = session_active(panel->session);
        view->undrawn = false;
    }

    enum leaving leaving = panel->leaving;
    panel->leaving = STAYING; /* unless the owner closes it */
    if (leaving)
        jog_keys_cancel(&panel->jog, panel->session);
    return leaving;
}

static void resize_view(struct panel_view *view)
{
    terminal_select(view->terminal);
    terminal_reset();
    view->panel.stale = view->undrawn = true;
}

static struct panel_view *open_view(struct session *session, const struct terminal_setup *setup,
                                    struct session_user *user, struct error *error)
{
    struct terminal *terminal = terminal_open(setup, error);

    if (!terminal)
        return NULL;

    struct panel_view *view = mem_alloc(1, sizeof *view);
    struct panel *panel = &view->panel;
    view->terminal = terminal;
    view->setup = *setup;
    panel->session = session;
    for (size_t i = 0; panel_screens[i]; i++)
        panel->states[i] = mem_alloc(1, panel_screens[i]->state_size);
    panel->keys.lookup = terminal_key;
    panel->stale = view->undrawn = true;
    prompt_open(&panel->prompt);
    *user = (struct session_user){.tell = tell,
                                  .context = panel,
                                  .groups = command_groups,
                                  .confirm = confirm,
                                  .commands = panel_commands};
    return view;
}

static bool close_view(struct panel_view *view)
{
    struct panel *panel = &view->panel;

    terminal_select(view->terminal);

    bool restored = terminal_close();
    prompt_close(&panel->prompt);
    for (size_t i = 0; panel_screens[i]; i++) {
        if (panel_screens[i]->close)
            panel_screens[i]->close(panel->states[i]);
        free(panel->states[i]);
    }
    messages_free(&panel->messages);
    buffer_free(&panel->keys.bytes);
    free(view);
    return restored;
}

const struct panel_host panel_host = {.open = open_view,
                                      .watch = watch_view,
                                      .tend = tend_view,
                                      .resize = resize_view,
                                      .close = close_view};

bool host_describe_terminal(struct terminal_setup *setup, struct error *error)
{
    return terminal_describe(setup, error);
}

void host_mend_terminal(const struct termios *found)
{
    terminal_mend(found);
}
