/* F2: the jog pad, below a large readout. */
#include <ctype.h>
#include <string.h>

#include "panels/large_readout.h"
#include "panels/panel.h"

#define PAD_ROWS 6
#define PAD_WIDTH 40

struct jog_screen {
    int64_t position[MAX_AXES]; /* these two as last seen */
    unsigned long failures;
    bool rested; /* since the last of those */
};

static bool has_axis(const struct panel *panel, int axis)
{
    return axis < protocol_axis_count(session_protocol(panel->session));
}

static void draw_arrow(const struct panel *panel, struct rect area, int row, int column, int key,
                       const char *arrow, int axis, char sign)
{
    bool down =
        panel->jog.held.code == key && session_driver(panel->session)->state.axes[axis].moving;

    if (has_axis(panel, axis))
        draw_text(area, row, column, down ? STYLE_BAR : STYLE_VALUE, " %s %c%c ", arrow,
                  toupper(session_protocol(panel->session)->axes[axis]), sign);
}

static void draw_pad(const struct panel *panel, struct rect area)
{
    const struct session *session = panel->session;
    struct rect inside = area.height > 2 ? draw_box(area, "Jog", true) : area;
    char increment[32];

    if (!(session_protocol(session)->abilities & CAN_MOVE)) {
        draw_wrapped(inside, 0, STYLE_WARNING, "This link cannot move the machine.");
        return;
    }
    jog_keys_describe(session, increment, sizeof increment);
    int column = draw_text(inside, 0, 0, STYLE_LABEL, "Increment ");
    column = draw_text(inside, 0, column, STYLE_VALUE, "%s", increment);
    if (session_increment(session).unit != UNIT_STEPS)
        draw_text(inside, 0, column, STYLE_PLAIN, " = %d steps", jog_keys_steps(session, 0));

    int top = inside.height >= 8 ? 2 : 1;
    draw_arrow(panel, inside, top, 7, K_UP, glyph("▲", "^"), 1, '+');
    draw_arrow(panel, inside, top + 1, 0, K_LEFT, glyph("◀", "<"), 0, '-');
    draw_arrow(panel, inside, top + 1, 14, K_RIGHT, glyph("▶", ">"), 0, '+');
    draw_arrow(panel, inside, top + 2, 7, K_DOWN, glyph("▼", "v"), 1, '-');
    draw_arrow(panel, inside, top, 24, K_PAGE_UP, "PgUp", 2, '+');
    draw_arrow(panel, inside, top + 2, 24, K_PAGE_DOWN, "PgDn", 2, '-');
    draw_wrapped(inside, 2 * top + 2, STYLE_FAINT,
                 "A tap moves one increment. A held key runs until it is let go.");
}

static void draw(struct panel *panel, void *state, struct rect area)
{
    (void)state;
    large_readout_draw(panel->session, &area, PAD_ROWS - 2 * (area.height < 20));
    if (area.width >= 70)
        path_plot_draw(&panel->path, panel->session, cut_right(&area, area.width - PAD_WIDTH));
    draw_pad(panel, area);
}

bool panel_can_jog(const struct panel *panel, const void *state)
{
    (void)state;
    return session_protocol(panel->session)->abilities & CAN_MOVE;
}

void panel_change_increment(struct panel *panel, void *state, int key)
{
    (void)state;
    jog_keys_change_increment(panel->session, key == '-' ? -1 : 1);
}

static void change_units(struct panel *panel, void *state, int key)
{
    bool to_inch = lengths_shown() != UNIT_INCH;

    (void)state, (void)key;
    session_enter(panel->session, to_inch ? ":units in" : ":units mm", 0);
    if (session_increment(panel->session).unit != UNIT_STEPS)
        session_enter(panel->session, to_inch ? ":increment 0.01in" : ":increment 0.1mm", 0);
}

/* A move that the travel refused is no news once the head or the work zero is elsewhere. */
static void tick(struct panel *panel, void *own)
{
    const struct session *session = panel->session;
    struct jog_screen *jog = own;
    bool moved = false;

    for (int axis = 0; axis < MAX_AXES; axis++) {
        moved |= jog->position[axis] != session_position(session, axis);
        jog->position[axis] = session_position(session, axis);
    }
    if (moved && jog->rested && jog->failures == session_tally(session)->failures &&
        session_tally(session)->last_failure.code == ERROR_TRAVEL &&
        messages_show_error(&panel->messages))
        messages_dismiss(&panel->messages);
    jog->rested = !session_active(session) ||
                  (jog->rested && jog->failures == session_tally(session)->failures);
    jog->failures = session_tally(session)->failures;
}

static bool can_touch(const struct panel *panel, const void *state)
{
    return session_protocol(panel->session)->abilities & CAN_TOUCH && panel_can_jog(panel, state);
}

static bool can_home(const struct panel *panel, const void *state)
{
    const struct action *action = session_protocol(panel->session)->actions;

    while (action && action->name && strcmp(action->name, "home") != 0)
        action++;
    return action && action->name && panel_can_jog(panel, state);
}

static const struct binding bindings[] = {
    JOG_BINDINGS,
    {'u', "u", "unit", "show mm or inches", .act = change_units, .offered = panel_can_jog},
    {'z', "z", "zero here", "make this position the work zero; Enter confirms", .prefill = ":zero ",
     .offered = panel_can_jog},
    {'Z', "Z", "zero x y", "the same, but z keeps its zero", .prefill = ":zero x y",
     .offered = can_touch},
    {'t', "t", "probe z", "find the top of the work with the probe; Enter confirms",
     .prefill = ":touch ", .offered = can_touch},
    {'h', "h", "home", "find the switches; Enter confirms", .prefill = ":home",
     .offered = can_home},
    {'g', "g", "go to", "move to a position", .prefill = ":goto ", .offered = panel_can_jog},
    {0},
};

const struct screen jog_screen = {
    .name = "jog",
    .label = "Jog",
    .key = K_F(2),
    .bindings = bindings,
    .escape_stops = true,
    .state_size = sizeof(struct jog_screen),
    .draw = draw,
    .tick = tick,
    .jogs = panel_can_jog,
};
