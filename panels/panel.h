/* The control panel: screens that draw the session's state, and keys that issue its commands. */
#ifndef PANELS_PANEL_H
#define PANELS_PANEL_H

#include "commands/command.h"
#include "panels/jog_keys.h"
#include "panels/user_keys.h"
#include "panels/widgets/draw.h"
#include "panels/widgets/messages.h"
#include "panels/widgets/path_plot.h"
#include "panels/widgets/prompt.h"
#include "serving/panel_host.h"
#include "session/company.h"

#define MAX_SCREENS 16

struct panel;

/* One table gives a screen its keys, its line of hints and its help. It ends with {0}. */
struct binding {
    int key;
    const char *name; /* "Ctrl-S"; NULL for a key that a neighbouring row's name covers */
    const char *hint; /* a word or two for the hint line; NULL: in the help only */
    const char *help;
    /* One of these three. */
    const char *command; /* is entered */
    const char *prefill; /* is put at the prompt */
    void (*act)(struct panel *panel, void *state, int key);
    bool (*offered)(const struct panel *panel, const void *state); /* NULL: always */
    bool at_rest;    /* refused while anything moves: it would act later, when nobody expects it */
    bool deliberate; /* a `command` for Enter that stray typing or a held key must not set off */
};

/* Callbacks are optional, but for `draw`. `state` is the screen's own, zeroed at the start. */
struct screen {
    const char *name;  /* for :screen */
    const char *label; /* on the key bar */
    int key;           /* or 0: a command leads there, and Esc back */
    const struct binding *bindings;
    bool keeps_prompt; /* typing goes to the prompt; elsewhere a colon opens it */
    bool lists_keys;   /* itself, so the line of hints has only Enter */
    bool escape_stops; /* while anything moves; elsewhere Esc only leaves */
    /* Whether something lies on top of it, which its take_key() closes on Esc. */
    bool (*is_covered)(const void *state);
    bool (*is_offered)(const struct panel *panel); /* on the key bar; NULL: always */
    size_t state_size;
    /* A screen of several parts, which share its state. They end with NULL. */
    const struct screen *const *parts;
    const struct screen *(*part)(const void *state);
    void (*draw)(struct panel *panel, void *state, struct rect area);
    /* Sees each key before the bindings, but never a release. True if it used the key. */
    bool (*take_key)(struct panel *panel, void *state, struct key key);
    /* Whether the jog keys work just now. */
    bool (*jogs)(const struct panel *panel, const void *state);
    void (*enter)(struct panel *panel, void *state);
    /* At each turn of the loop, whichever screen is shown. */
    void (*tick)(struct panel *panel, void *state);
    void (*close)(void *state);
};

/* The first is the main screen. Ends with NULL. */
extern const struct screen *const panel_screens[];

/* The keys that work on every screen. */
extern const struct binding panel_bindings[];

/* A question that takes the place of the prompt until y, n or Esc answers it. */
struct question {
    char text[96]; /* empty: none */
    void (*answer)(struct panel *panel, bool yes);
};

typedef void field_taker(struct panel *panel, void *state, const char *text);

/* A value that a screen asks for at the prompt, in place of a command. */
struct field_question {
    const char *label; /* NULL: none */
    field_taker *take;
};

/* Without key releases, only its timing tells a held Enter from a tap. */
struct enter_guard {
    nanos last, before;  /* the latest two Enters */
    bool follows_text;   /* that no binding took */
    nanos text_at;       /* the latest key */
    const char *command; /* is entered at `due`, unless another Enter comes first; or NULL */
    nanos due;
};

struct panel {
    struct session *session; /* other panels may have it too */
    size_t screen, previous; /* into panel_screens */
    void *states[MAX_SCREENS];
    struct keys keys;
    struct prompt prompt;
    bool prompting; /* on a screen that does not keep the prompt */
    struct question question;
    char confirmed[2][PROMPT_SIZE]; /* the lines that a yes enters */
    struct enter_guard enter;
    struct field_question field;
    struct messages messages;
    struct jog_keys jog;
    struct user_keys user_keys;
    struct path_plot path;
    unsigned long interventions; /* lines typed, and commands cut short by the stop key */
    nanos warned_of_escape;      /* when it was first said that Esc comes late; or 0 */
    bool quits_once_saved;
    enum leaving leaving;
    bool stale; /* draw again soon, even though the machine is at rest */
};

/* Runs until the user quits. False, with the cause, if it could not start or had to end. */
bool panel_run(const struct machine_choice *choice, struct error *error);

/* The other client that is in command of a served session just now, or NULL. */
static inline const struct client *panel_rival(const struct panel *panel)
{
    const struct client *commander = company_commander(panel->session);

    return commander && commander->user.context != panel ? commander : NULL;
}

/* The screen that is shown, or the part of it. */
const struct screen *panel_screen(const struct panel *panel);

/* Opens the prompt with this text in it. */
void panel_prompt(struct panel *panel, const char *format, ...) PRINTF_LIKE(2, 3);

/* Opens the prompt for a value. `take` hears it on Enter, and nothing on Esc. */
void panel_ask(struct panel *panel, const char *label, field_taker *take);

/* For screens on which the arrows jog. */
bool panel_can_jog(const struct panel *panel, const void *state);
void panel_change_increment(struct panel *panel, void *state, int key);
// clang-format off
#define JOG_BINDINGS JOG_BINDINGS_IF(panel_can_jog)
#define JOG_BINDINGS_IF(jogs) \
    {K_LEFT, "Arrows", "jog", "left and right move x, up and down the second axis", \
     .offered = (jogs)}, \
    {K_PAGE_UP, "PgUp PgDn", .help = "move the third axis, where there is one"}, \
    {'+', "+ -", "increment", "a larger or a smaller increment", \
     .act = panel_change_increment, .offered = (jogs)}, \
    {'=', .act = panel_change_increment, .offered = (jogs)}, \
    {'-', .act = panel_change_increment, .offered = (jogs)}
// clang-format on

/* Carries out a line, and shows it as the last command. */
void panel_command(struct panel *panel, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * On a screen that says so and has nothing on top, while anything moves or is about to; not while
 * a job is paused at rest with its tool off.
 */
bool panel_escape_stops(const struct panel *panel);

/* For the loop. */
void panel_take_key(struct panel *panel, struct key key);
void panel_tend_enter(struct panel *panel);
void panel_draw(struct panel *panel);
void panel_stop(struct panel *panel);
extern const struct command panel_commands[];

#endif
