/* What surrounds every screen: the header, the messages, the prompt, the hints and the key bar. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/readout.h"
#include "panels/term/terminal.h"

#define FEWEST_ROWS 8 /* below this there is room for the position and the prompt alone */
#define LATE_ESCAPE_MS 50
#define ESCAPE_WARNING (15 * SECOND) /* for this long, once */

static const char *link_word(const struct session *session, enum style *style)
{
    const struct driver *driver = session_driver(session);
    const struct job *job = session_job(session);

    *style = STYLE_ALARM;
    if (!connection_is_up(session_connection(session)))
        return "disconnected";
    if (driver->state.link == LINK_LOST)
        return "no answer";
    if (driver->state.stale)
        return "stale: answer overdue";
    if (driver->state.link == LINK_READY && driver->state.alarm && driver_at_rest(driver))
        return "alarm";
    *style = STYLE_BAR;
    if (driver->state.link == LINK_CONNECTING)
        return "connecting";
    if (job_waits(job) && !driver_at_rest(driver) && !driver->state.held)
        return "busy";
    if (job_active(job))
        return job->phase == JOB_PAUSED || job->phase == JOB_PAUSING ? "paused"
               : job->phase == JOB_ASKING                            ? "waits for you"
                                                                     : "job runs";
    if (driver->state.held)
        return "held";
    if (!driver_at_rest(driver))
        return "busy";
    if (driver->protocol->abilities & ONLY_RECORDS)
        return "only records";
    return driver->protocol->abilities & NO_REPLIES ? "no replies: ~ is estimated" : "ready";
}

/* Draws it at the right, and returns the column where it starts. */
static int draw_position(const struct session *session, struct rect area)
{
    const char *axes = session_protocol(session)->axes;
    struct buffer text = {0};
    char length[32];

    for (int axis = 0; axes[axis]; axis++) {
        readout_length(session, axis, length, sizeof length);
        buffer_printf(&text, " %c %s ", axes[axis], length);
    }
    int start = draw_right(area, 0, STYLE_BAR, "%s%s ", buffer_text(&text), readout_unit());
    buffer_free(&text);
    return start;
}

static void draw_header(const struct panel *panel, struct rect area)
{
    const struct session *session = panel->session;
    const char *port = machine_port(session_machine(session)), *bar = glyph("│", "|");
    enum style style;
    const char *word = link_word(session, &style);
    char line[64] = "simulator";

    draw_fill(area, STYLE_BAR);
    area.width = draw_position(session, area);
    if (session_pace(session) != 1)
        snprintf(line, sizeof line, "simulator, time %s%g", glyph("×", "x"), session_pace(session));

    /* The program's name gives way first, then the machine's, and the link's state last. */
    const char *parts[] = {session_is_served(session) ? "attached" : "jogdeck",
                           session_protocol(session)->name, port ? port : line};
    struct rect left = area;
    cut_right(&left, draw_width(word) + 3);
    int needed = draw_width(parts[0]) + draw_width(parts[1]) + draw_width(parts[2]) + 8, column = 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        bool is_last = i + 1 == COUNT_OF(parts);
        if (needed > left.width && !is_last && !(i == 1 && port))
            needed -= draw_width(parts[i]) + 3;
        else
            column = draw_text(left, 0, column, STYLE_BAR, " %s %s", parts[i], is_last ? "" : bar);
    }
    if (column > 0)
        column = draw_text(area, 0, column, STYLE_BAR, "%s", bar);
    draw_text(area, 0, column, style, " %s ", word);
}

static int key_width(const char *name, const char *label)
{
    return draw_width(name) - (text_starts_with(name, "Ctrl-") ? 4 : 0) + 1 + draw_width(label);
}

/* "Ctrl-S" is drawn as "^S". Returns the column after it. */
static int draw_key(struct rect area, int column, const char *name, const char *label,
                    enum style style)
{
    bool control = text_starts_with(name, "Ctrl-");

    if (column + key_width(name, label) > area.width)
        return area.width;
    column =
        draw_text(area, 0, column, STYLE_KEY, "%s%s", control ? "^" : "", name + (control ? 5 : 0));
    return draw_text(area, 0, column + 1, style, "%s", label);
}

static void draw_key_bar(const struct panel *panel, struct rect area)
{
    int gap = area.width >= 92 ? 2 : 1, column = 0;
    char name[16];

    /* The stop key stays however narrow the terminal is. F8 takes the room of the key beside it. */
    bool crowded = area.width < 88 && session_protocol(panel->session)->debugger;
    struct rect right = cut_right(&area, (area.width < 40 || crowded ? 7 : 16) + gap);
    column = draw_key(right, 0, "Ctrl-C", "Stop", STYLE_ALARM);
    draw_key(right, column + gap, panel->screen ? "F12" : "F10", panel->screen ? "Main" : "Quit",
             STYLE_BAR);
    column = 0;
    for (size_t i = 1; panel_screens[i]; i++) {
        if (!panel_screens[i]->key ||
            (panel_screens[i]->is_offered && !panel_screens[i]->is_offered(panel)))
            continue;
        snprintf(name, sizeof name, "F%d", panel_screens[i]->key - K_F0);
        column = gap + draw_key(area, column, name, panel_screens[i]->label,
                                i == panel->screen ? STYLE_SELECTED : STYLE_BAR);
    }
}

/* As many as fit, from `binding` on. Returns the first that did not, or the table's end. */
static const struct binding *draw_hints_from(const struct panel *panel,
                                             const struct binding *binding, struct rect row)
{
    for (int column = 1; binding && binding->key; binding++) {
        if (!binding->hint || (panel_screen(panel)->lists_keys && binding->key != K_ENTER) ||
            (binding->offered && !binding->offered(panel, panel->states[panel->screen])))
            continue;
        if (column + key_width(binding->name, binding->hint) > row.width)
            break;
        bool is_refused = binding->at_rest && session_active(panel->session);
        column = 2 + draw_key(row, column, binding->name, binding->hint,
                              is_refused ? STYLE_FAINT : STYLE_PLAIN);
    }
    return binding;
}

static void draw_hints(const struct panel *panel, struct rect row, struct rect spare_row)
{
    draw_key(cut_right(&row, 9), 1, "Esc", panel_escape_stops(panel) ? "stop" : "back",
             STYLE_PLAIN);
    draw_hints_from(panel, draw_hints_from(panel, panel_screen(panel)->bindings, row), spare_row);
}

static void draw_prompt(const struct panel *panel, struct rect area)
{
    const struct session *session = panel->session;
    const char *sign = session_driver(session)->state.axes[session_axis(session)].prompt;
    int column = area.width >= 40 ? draw_text(area, 0, 1, STYLE_LABEL, "Next Command: ") : 0;

    column = draw_text(area, 0, column, STYLE_KEY, "%s ", *sign ? sign : ">");
    prompt_draw(&panel->prompt, area, column);
}

static void draw_last_command(const struct panel *panel, struct rect area)
{
    size_t waiting = session_backlog(panel->session);

    if (waiting)
        area.width = draw_right(area, 0, STYLE_WARNING, " %zu waiting ", waiting);
    draw_text(area, 0, draw_text(area, 0, 1, STYLE_LABEL, "Last Command: "), STYLE_PLAIN, "%s",
              panel->prompt.last);
}

static bool shows_prompt(const struct panel *panel)
{
    return !*panel->question.text && !panel->field.label &&
           (panel->prompting || panel_screen(panel)->keeps_prompt);
}

/* What stands above the prompt: a transfer, a wait, a job, or a word of help. */
struct activity {
    char text[600]; /* empty: nothing */
    enum style style;
    double part; /* for a bar behind the text; negative without one */
};

static struct activity activity_of(enum style style, double part, const char *format, ...)
    PRINTF_LIKE(3, 4);

static struct activity activity_of(enum style style, double part, const char *format, ...)
{
    struct activity activity = {.style = style, .part = part};

    FORMAT_INTO(activity.text, format);
    return activity;
}

#define NO_BAR (-1)

static bool warns_of_escape(struct panel *panel)
{
    if (terminal_escape_delay_ms() <= LATE_ESCAPE_MS ||
        !(panel_screen(panel)->jogs || session_active(panel->session)))
        return false;
    if (!panel->warned_of_escape)
        panel->warned_of_escape = clock_now();
    return clock_now() - panel->warned_of_escape < ESCAPE_WARNING;
}

static const char *resting_hint(const struct panel *panel)
{
    const struct session *session = panel->session;

    if (panel->screen)
        return "";
    if (!*panel->prompt.last && session_connection(session)->simlink)
        return "A simulator. F2 jogs, and F1 lists all. For a real machine press F6, then n.";
    return session_protocol(session)->language
               ? "Type a command for the controller, or press F2 to jog. F1 lists all."
               : "Press F2 to jog, or F4 for a job. Commands begin with a colon: F1 lists all.";
}

/* Beside messages, only what the user is waiting for is shown. */
static struct activity find_activity(struct panel *panel, bool has_messages)
{
    const struct session *session = panel->session;
    const struct machine_state *state = &session_driver(session)->state;
    const struct job *job =
        panel_screens[panel->screen]->key == K_F(4) ? NULL : session_job(session);
    bool is_up = connection_is_up(session_connection(session));
    double part;
    const char *doing = session_progress(session, &part);
    char text[256];

    if (doing)
        return activity_of(STYLE_LABEL, part, "%.40s; Ctrl-C cancels", doing);
    if (state->progress > 0)
        return activity_of(STYLE_LABEL, state->progress, "%s %3.0f%%",
                           *state->transfer ? state->transfer : "Transfer", 100 * state->progress);
    if (!has_messages && shows_prompt(panel) && *panel->prompt.text &&
        prompt_explain(&panel->prompt, session, text, sizeof text))
        return activity_of(STYLE_FAINT, NO_BAR, "%s", text);
    if (is_up && *state->waiting)
        return activity_of(STYLE_WARNING, NO_BAR, "waiting for %s; Ctrl-C ends the wait",
                           state->waiting);
    if (has_messages)
        return (struct activity){.part = NO_BAR};
    if (!is_up)
        return activity_of(STYLE_ERROR, NO_BAR, "%s", session_connection(session)->down.text);
    if (job_waits(job))
        return activity_of(STYLE_WARNING, NO_BAR, "%s; :resume goes on",
                           job->phase == JOB_ASKING ? job->message.text : "the job is paused");
    if (job_active(job) && job->total)
        return activity_of(STYLE_LABEL, (double)job->done / (double)job->total,
                           "%s %zu/%zu; F4 shows the job", job->type->name, job->done, job->total);
    if (warns_of_escape(panel))
        return activity_of(
            STYLE_WARNING, NO_BAR,
            "tmux delays Esc by %ld ms: use Ctrl-C, or run tmux set -s escape-time 10",
            terminal_escape_delay_ms());
    return activity_of(STYLE_FAINT, NO_BAR, "%s", resting_hint(panel));
}

/* Returns the rows that it needs. */
static int draw_activity(const struct activity *activity, struct rect area)
{
    if (activity->part < 0)
        return draw_wrapped(area, 0, activity->style, activity->text);
    draw_text(cut_left(&area, draw_width(activity->text) + 2), 0, 0, activity->style, "%s",
              activity->text);
    draw_progress(area, 0, activity->part);
    return 1;
}

static void draw_input(struct panel *panel, struct rect area, struct rect spare_row)
{
    if (*panel->question.text) {
        int column = draw_text(area, 0, 0, STYLE_ALARM, " %s ", panel->question.text);
        draw_cursor(area, 0, draw_text(area, 0, column + 1, STYLE_KEY, "y/n, or Esc: "));
    } else if (panel->field.label) {
        prompt_draw(&panel->prompt, area,
                    draw_text(area, 0, 1, STYLE_LABEL, "%s: ", panel->field.label));
    } else if (shows_prompt(panel)) {
        draw_prompt(panel, area);
    } else {
        draw_hints(panel, area, spare_row);
    }
}

static struct rect with_margin(struct rect area)
{
    cut_left(&area, 1);
    cut_right(&area, 1);
    return area;
}

void panel_draw(struct panel *panel)
{
    const struct screen *screen = panel_screen(panel);
    struct rect area = draw_begin(), header = cut_top(&area, area.height > 1);
    struct rect bar = cut_bottom(&area, area.height > 2), input = cut_bottom(&area, 1);
    struct rect last = cut_bottom(&area, screen->keeps_prompt && area.height >= FEWEST_ROWS);
    int most = MAX_OF(area.height / 2, 1);
    int rows = MIN_OF(messages_rows(&panel->messages, area.width - 2), most);
    struct activity activity = find_activity(panel, rows > 0);
    int activity_rows = rows && !*activity.text
                            ? 0
                            : draw_activity(&activity, (struct rect){.width = area.width - 2});

    /* The screen gives way to the messages, so that neither hides the other. */
    struct rect above = cut_bottom(&area, MIN_OF(activity_rows, rows ? 1 : most));
    struct rect messages = cut_bottom(&area, rows);
    const struct client *rival = area.height > FEWEST_ROWS ? panel_rival(panel) : NULL;
    if (rival)
        draw_text(with_margin(cut_bottom(&area, 1)), 0, 0, STYLE_WARNING,
                  "In command: %s. Ctrl-C still stops.", rival->name);
    screen->draw(panel, panel->states[panel->screen], area);
    draw_header(panel, header);
    messages_draw(&panel->messages, with_margin(messages));
    draw_activity(&activity, with_margin(above));
    draw_last_command(panel, last);
    draw_input(panel, input, *activity.text ? (struct rect){0} : above);
    draw_key_bar(panel, bar);
    draw_end();
}
