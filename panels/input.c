/* Where each key goes, and the keys and commands that belong to the panel as a whole. */
#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "panels/panel.h"
#include "panels/term/terminal.h"

// clang-format off
#define SCREENS(X) \
    X(main_screen) \
    X(help_screen) \
    X(jog_screen) \
    X(editor_screen) \
    X(job_screen) \
    X(wire_screen) \
    X(machine_screen) \
    X(log_screen) \
    X(debug_screen) \
    X(chart_screen) \
    X(pins_screen) \
    X(setup_screen)
// clang-format on

#define DECLARE(name) extern const struct screen name;
#define ADDRESS(name) &(name),

SCREENS(DECLARE)
const struct screen *const panel_screens[] = {SCREENS(ADDRESS) NULL};

const struct screen *panel_screen(const struct panel *panel)
{
    const struct screen *screen = panel_screens[panel->screen];

    return screen->part ? screen->part(panel->states[panel->screen]) : screen;
}

/* Only the main screen keeps a draft: what another screen began would be a trap there. */
static void close_prompt(struct panel *panel)
{
    if (panel->prompting)
        prompt_set(&panel->prompt, "");
    panel->prompting = false;
    panel->field.label = NULL;
}

static void show(struct panel *panel, size_t index)
{
    jog_keys_cancel(&panel->jog, panel->session);
    panel->quits_once_saved &= !panel->prompting;
    close_prompt(panel);
    if (index == panel->screen)
        return;
    panel->previous = panel->screen;
    messages_dismiss(&panel->messages);
    panel->screen = index;
    if (panel_screens[index]->enter)
        panel_screens[index]->enter(panel, panel->states[index]);
}

static bool show_by_name(struct panel *panel, const char *name)
{
    for (size_t i = 0; panel_screens[i]; i++) {
        if (text_same(panel_screens[i]->name, name)) {
            show(panel, i);
            return true;
        }
    }
    return false;
}

void panel_prompt(struct panel *panel, const char *format, ...)
{
    char text[PROMPT_SIZE];

    FORMAT_INTO(text, format);
    jog_keys_cancel(&panel->jog, panel->session);
    prompt_set(&panel->prompt, text);
    panel->prompting = true;
    panel->field.label = NULL;
}

void panel_ask(struct panel *panel, const char *label, field_taker *take)
{
    panel_prompt(panel, "%s", "");
    panel->field = (struct field_question){label, take};
}

void panel_command(struct panel *panel, const char *format, ...)
{
    char text[PROMPT_SIZE];

    FORMAT_INTO(text, format);
    text_copy(panel->prompt.last, sizeof panel->prompt.last, text);
    messages_add_command(&panel->messages, text);
    session_enter(panel->session, text, 0);
}

void panel_stop(struct panel *panel)
{
    bool had_job = job_active(session_job(panel->session));

    panel->interventions += !session_idle(panel->session);
    session_enter(panel->session, ":stop", 0);
    panel->question.text[0] = 0; /* a late yes must not start what the user has just stopped */
    jog_keys_cancel(&panel->jog, panel->session);
    if (!connection_is_up(session_connection(panel->session)))
        session_say(panel->session, MESSAGE_ERROR, "the stop cannot be sent: not connected");
    else if (!had_job)
        session_say(panel->session, MESSAGE_NOTICE, "stop");
}

bool panel_escape_stops(const struct panel *panel)
{
    const struct session *session = panel->session;
    const struct driver *driver = session_driver(session);
    const struct screen *screen = panel_screens[panel->screen];
    bool covered = *panel->question.text || (panel->prompting && !screen->keeps_prompt) ||
                   (screen->is_covered && screen->is_covered(panel->states[panel->screen]));
    bool stands_paused = job_active(session_job(session)) &&
                         session_job(session)->phase == JOB_PAUSED && session_idle(session) &&
                         driver_at_rest(driver) && !driver->state.tool;

    return screen->escape_stops && !covered && session_active(session) && !stands_paused;
}

static void save_and_quit(struct panel *panel, bool save)
{
    panel->quits_once_saved = save;
    if (save && *session_work(panel->session)->document.name)
        panel_command(panel, ":save");
    else if (save)
        panel_prompt(panel, ":save --text ");
    else
        session_edit(panel->session)->document.modified = false;
    if (!save)
        session_enter(panel->session, ":quit", 0); /* another axis may have unsaved text too */
}

static bool run_quit(struct session *session, int count, char **words, struct error *error)
{
    struct panel *panel = session_speaker(session)->context;

    (void)count, (void)words, (void)error;
    if (session_is_served(session)) { /* it keeps the text */
        panel->leaving = LEAVING_QUIT;
        return true;
    }

    int unsaved = workpiece_unsaved(session_work(session));
    if (unsaved != NO_AXIS && unsaved < protocol_axis_count(session_protocol(session)))
        session_select_axis(session, unsaved);
    if (session_work(session)->document.modified)
        panel->question = (struct question){"The editor has unsaved text. Save it before quitting?",
                                            save_and_quit};
    else
        panel->leaving = LEAVING_QUIT;
    return true;
}

static bool run_detach(struct session *session, int count, char **words, struct error *error)
{
    struct panel *panel = session_speaker(session)->context;

    (void)count, (void)words, (void)error;
    panel->leaving = LEAVING_DETACH;
    return true;
}

static bool run_screen(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    return show_by_name(session_speaker(session)->context, words[0]) ||
           error_set(error, "there is no screen \"%.20s\"", words[0]);
}

const struct command panel_commands[] = {
    {"screen", "main|help|jog|program|job|wire|machine|log|debug|chart|pins|setup",
     "show a screen, without its function key", 1, 1, WHEN_TYPED, run_screen, 0},
    {"quit", "", "stop the machine and leave; if attached, only leave", 0, 0, WHEN_TYPED, run_quit,
     0},
    {"detach", "", "leave, while the session and its job go on", 0, 0, WHEN_TYPED, run_detach, 0},
    {0},
};

static void other_axis(struct panel *panel, void *state, int key)
{
    (void)state, (void)key;
    session_enter(panel->session, ":axis", 0);
}

static void quit(struct panel *panel, void *state, int key)
{
    (void)state, (void)key;
    session_enter(panel->session, ":quit", 0);
}

static void go_back(struct panel *panel, void *state, int key)
{
    int own = panel_screens[panel->screen]->key;
    bool overlay = own == K_F(1) || own == K_F(7) || (!own && panel->screen);

    (void)state, (void)key;
    messages_dismiss(&panel->messages);
    show(panel, overlay ? panel->previous : 0);
    panel->previous = 0;
}

static void repaint(struct panel *panel, void *state, int key)
{
    (void)panel, (void)state, (void)key;
    terminal_reset();
}

static void suspend(struct panel *panel, void *state, int key)
{
    (void)state, (void)key;
    panel->leaving = LEAVING_SUSPEND;
}

const struct binding panel_bindings[] = {
    {CONTROL('C'), "Ctrl-C", .help = "stop all"},
    {K_ESCAPE, "Esc",
     .help = "close what is on top, or go back; on the main, jog and job screens, stop what moves",
     .act = go_back},
    {K_F(1), "F1 to F8",
     .help = "the screens that the bar names; F8 is the debugger, where there is one"},
    {K_F(12), "F12", .help = "the main screen"},
    {CONTROL('W'), "Ctrl-W", .help = "select the other axis", .act = other_axis},
    {CONTROL('Y'), "Ctrl-Y, F10", .help = "stop the machine and quit; if attached, only quit",
     .act = quit},
    {K_F(10), .act = quit},
    {':', ": or Ctrl-P", .help = "open the prompt; in the editor only Ctrl-P does", .prefill = ":"},
    {CONTROL('P'), .prefill = ""},
    {CONTROL('L'), "Ctrl-L", .help = "paint the screen anew", .act = repaint},
    {CONTROL('Z'), "Ctrl-Z", .help = "stop the machine and suspend; in the editor, undo",
     .act = suspend},
    {0},
};

/* An Enter soon after another may be a held key's first repeat, so it waits for the second. */
static void enter_deliberately(struct panel *panel, const char *command)
{
    struct enter_guard *guard = &panel->enter;
    nanos gap = guard->last - guard->before;

    if (guard->follows_text)
        session_say(panel->session, MESSAGE_NOTICE,
                    "that was no command: those begin with a colon. Enter alone goes on");
    else if (gap > FIRST_REPEAT || (panel->keys.tells_releases && gap > 0))
        panel_command(panel, "%s", command);
    else if (gap > REPEAT_GAP)
        guard->command = command;
    guard->due = guard->last + REPEAT_GAP;
}

void panel_tend_enter(struct panel *panel)
{
    const char *command = panel->enter.command;

    if (!command || clock_now() < panel->enter.due)
        return;
    panel->enter.command = NULL;
    panel_command(panel, "%s", command);
}

static bool take_bound(struct panel *panel, const struct binding *binding, int key)
{
    void *state = panel->states[panel->screen];

    for (; binding && binding->key; binding++) {
        if (binding->key != key || (binding->offered && !binding->offered(panel, state)))
            continue;
        if (binding->at_rest && session_active(panel->session))
            session_say(panel->session, MESSAGE_NOTICE, "not while the machine is at work");
        else if (binding->deliberate)
            enter_deliberately(panel, binding->command);
        else if (binding->command)
            panel_command(panel, "%s", binding->command);
        else if (binding->prefill)
            panel_prompt(panel, "%s", binding->prefill);
        else if (binding->act)
            binding->act(panel, state, key);
        else
            continue;
        return true;
    }
    return false;
}

static void send_line(struct panel *panel)
{
    struct field_question field = panel->field;
    char line[PROMPT_SIZE];
    bool is_cut = panel->prompt.overflowed;

    text_copy(line, sizeof line, text_trim(panel->prompt.text));
    prompt_set(&panel->prompt, "");
    close_prompt(panel);
    if (field.label) {
        messages_dismiss(&panel->messages);
        field.take(panel, panel->states[panel->screen], line);
        return;
    }
    prompt_remember(&panel->prompt, line);
    panel->interventions++;
    if (is_cut)
        session_say(panel->session, MESSAGE_ERROR, "the line is too long; nothing was sent");
    else if (*line)
        panel_command(panel, "%s", line);
}

static void complete(struct panel *panel)
{
    struct buffer choices = {0};

    prompt_complete(&panel->prompt, panel->session, &choices);
    messages_dismiss(&panel->messages);
    if (choices.size)
        messages_add(&panel->messages, MESSAGE_OUTPUT, buffer_text(&choices));
    buffer_free(&choices);
}

/* Such as the Q that ends the entry of a program, and needs no Enter. */
static bool is_whole_line(const struct panel *panel, int key)
{
    const struct session *session = panel->session;
    char ends = session_driver(session)->state.axes[session_axis(session)].ends_line;
    const char *text = panel->prompt.text;

    return ends && !panel->field.label && key_is_text(key) &&
           toupper((unsigned char)*text) == ends && !text[1];
}

static bool take_at_prompt(struct panel *panel, struct key key)
{
    struct prompt *prompt = &panel->prompt;

    if (key.code == K_ESCAPE && (*prompt->text || panel->prompting)) {
        prompt_set(prompt, "");
        close_prompt(panel);
        panel->quits_once_saved = false;
        messages_dismiss(&panel->messages);
    } else if (key.code == K_TAB && !key.pasted && !panel->field.label) {
        complete(panel);
    } else if (key.code != K_ENTER &&
               !prompt_take_key(prompt, key.code == K_TAB ? ' ' : key.code)) {
        return false;
    } else if (key.code == K_ENTER || is_whole_line(panel, key.code)) {
        send_line(panel);
    }
    return true;
}

static void take_answer(struct panel *panel, struct key key)
{
    struct question question = panel->question;
    int code = key_binding(key);
    bool yes = code == 'y' || code == 'Y';

    if (key.pasted || (!yes && code != 'n' && code != 'N' && code != K_ESCAPE))
        return;
    panel->question.text[0] = 0;
    if (key.code != K_ESCAPE)
        question.answer(panel, yes);
}

static bool take_function_key(struct panel *panel, int key)
{
    for (size_t i = 0; panel_screens[i]; i++) {
        if (panel_screens[i]->key == key) {
            show(panel, i);
            return true;
        }
    }
    return false;
}

static bool take_user_key(struct panel *panel, struct key key)
{
    const char *command;
    enum user_key_use use = user_keys_take(&panel->user_keys, panel->session, key, &command);

    if (use == USER_KEY_OFFERS)
        panel_prompt(panel, "%s", command);
    if (use == USER_KEY_ENTERS) {
        messages_add_command(&panel->messages, command);
        session_enter(panel->session, command, 0);
    }
    return use != USER_KEY_UNBOUND;
}

#define WORD_GAP (2 * SECOND) /* between two letters, at most */

/* At a pause people type words such as "wait", whose letters must not act as keys. */
static bool is_in_word(struct panel *panel, struct key key)
{
    struct enter_guard *guard = &panel->enter;
    nanos gap = clock_now() - guard->text_at;

    guard->text_at += gap;
    return guard->follows_text && gap < WORD_GAP && key_is_text(key.code) && key.code != ':' &&
           job_waits(session_job(panel->session));
}

static void take_press(struct panel *panel, struct key key)
{
    const struct screen *screen = panel_screen(panel);
    bool screen_first = !panel->prompting || screen->keeps_prompt;

    if (screen_first && screen->take_key &&
        screen->take_key(panel, panel->states[panel->screen], key))
        return;
    if ((panel->prompting || screen->keeps_prompt) && take_at_prompt(panel, key))
        return;
    /* Pasted text is never taken for keys that do things. */
    if (key.pasted && key_is_text(key.code) && !screen->keeps_prompt)
        session_say(panel->session, MESSAGE_NOTICE,
                    "pasted text is left out here: the main screen takes it, and the editor");
    /* Nor does an Enter that is leaned on answer whatever comes next, such as "fit the bit". */
    if (key.pasted || (key.code == K_ENTER && key.action == KEY_REPEATED) ||
        is_in_word(panel, key) ||
        (screen_first && take_bound(panel, screen->bindings, key_binding(key))))
        return;
    if (!take_bound(panel, panel_bindings, key_binding(key)) &&
        !take_function_key(panel, key.code) && !take_user_key(panel, key))
        panel->enter.follows_text |= key_is_text(key.code);
}

void panel_take_key(struct panel *panel, struct key key)
{
    const struct screen *screen = panel_screen(panel);
    bool jogs = !panel->prompting && !*panel->question.text && !key.pasted && screen->jogs &&
                screen->jogs(panel, panel->states[panel->screen]);
    bool stops = key.code == CONTROL('C') || (key.code == K_ESCAPE && panel_escape_stops(panel));

    panel->stale = true;
    if (key.action != KEY_RELEASED)
        panel->enter.command = NULL;
    if (key.code == K_ENTER && key.action != KEY_RELEASED) {
        panel->enter.before = panel->enter.last;
        panel->enter.last = clock_now();
    }
    if (stops && key.action != KEY_RELEASED) {
        panel_stop(panel);
    } else if (jogs &&
               jog_keys_take(&panel->jog, panel->session, key, panel->keys.tells_releases)) {
        return;
    } else if (key.action != KEY_RELEASED) {
        /* Any other key ends the repeats of a held one. */
        if (panel->jog.held.code && (panel->jog.held.holding || key.code == K_FOCUS_LOST))
            jog_keys_cancel(&panel->jog, panel->session);
        if (*panel->question.text)
            take_answer(panel, key);
        else if (key.code != K_FOCUS_LOST)
            take_press(panel, key);
        panel->enter.follows_text &= key_is_text(key.code);
    }
}
