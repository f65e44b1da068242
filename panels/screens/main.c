/*
 * The main screen, after the Tecmar panel: registers and status above the controller's tables. A
 * controller that reads G-code has the conversation there, and its tables when they are asked for.
 */
#include "base/mem.h"
#include "panels/panel.h"
#include "panels/readout.h"
#include "panels/widgets/pager.h"

#define MAX_VIEWS 8
#define NARROWEST_VIEW 38
#define PLOT_BESIDE_FROM 110 /* columns */
#define PLOT_BELOW_FROM 34   /* rows */
#define MOST_ROWS 4096
#define FEWEST_TALKING_ROWS 6

struct main_screen {
    bool picking; /* the keys choose a row of the view in focus */
    int focus, chosen, page;
    int first; /* the view in which the picking began */
    int top[MAX_VIEWS];
    int followed[MAX_VIEWS]; /* the marked row that was last scrolled to, from 1 */
    struct pager talk;
    size_t seen;     /* of the messages */
    bool shows_talk; /* when last drawn, so that nothing need be said twice */
};

static bool talks(const struct panel *panel, const struct main_screen *state)
{
    return session_protocol(panel->session)->abilities & CAN_STREAM && !state->picking;
}

static int view_count(const struct panel *panel)
{
    const struct view *views = session_protocol(panel->session)->views;
    int count = 0;

    while (views && views[count].title && count < MAX_VIEWS)
        count++;
    return count;
}

static bool read_row(const struct panel *panel, int view, int index, struct view_row *row)
{
    const struct driver *driver = session_driver(panel->session);

    *row = (struct view_row){0};
    return index >= 0 && driver->protocol->view_row(driver, view, (size_t)index, row);
}

/* The view in focus: the one picked in, or else the selected axis's. */
static int focus_of(const struct panel *panel, const struct main_screen *state)
{
    const struct view *views = session_protocol(panel->session)->views;
    int count = view_count(panel);

    for (int i = 0; i < count && !state->picking; i++)
        if (views[i].axis == session_axis(panel->session))
            return i;
    return state->focus < count ? state->focus : 0;
}

struct measure {
    int rows, marked; /* from 1; 0 for none */
    int widths[3];
    bool editable;
};

static struct measure measure_view(const struct panel *panel, int view)
{
    const struct view *about = &session_protocol(panel->session)->views[view];
    struct measure measure = {0};
    struct view_row row;

    for (int i = 0; i < 3; i++)
        measure.widths[i] = about->headings[i] ? draw_width(about->headings[i]) : 0;
    while (measure.rows < MOST_ROWS && read_row(panel, view, measure.rows, &row)) {
        measure.rows++;
        measure.editable |= *row.edit != 0;
        measure.marked = row.marked ? measure.rows : measure.marked;
        for (int i = 0; i < 3; i++)
            measure.widths[i] = MAX_OF(measure.widths[i], draw_width(row.cells[i]));
    }
    return measure;
}

static void draw_cells(struct rect area, int row, enum style style, const int *widths,
                       const char *const cells[3])
{
    for (int i = 0, column = 0; i < 3; column += widths[i++] + 2)
        draw_text(area, row, column, style, "%s", cells[i] ? cells[i] : "");
}

static void draw_table_keys(struct rect box, bool picking, bool editable, bool scrolls)
{
    if (picking)
        draw_footnote(box, STYLE_KEY, "Up Down, %sEsc", editable ? "Enter edits, " : "");
    else if (editable)
        draw_footnote(box, STYLE_FAINT, "%sShift-Tab edits", scrolls ? "PgUp PgDn, " : "");
    else if (scrolls)
        draw_footnote(box, STYLE_FAINT, "PgUp PgDn");
}

static void draw_view(struct panel *panel, struct main_screen *state, int view, struct rect area)
{
    const struct view *about = &session_protocol(panel->session)->views[view];
    bool focused = view == focus_of(panel, state), picking = focused && state->picking;
    struct rect inside =
        draw_box(area, about->title, picking || (focused && about->axis != NO_AXIS));
    struct measure measure = measure_view(panel, view);
    int *top = &state->top[view];
    struct view_row row;

    draw_cells(cut_top(&inside, 1), 0, STYLE_LABEL, measure.widths, about->headings);
    state->page = MAX_OF(inside.height, 1);
    if (picking)
        state->chosen = CLAMP(state->chosen, 0, MAX_OF(measure.rows - 1, 0));
    if (picking || (measure.marked && measure.marked != state->followed[view]))
        *top = scroll_to(*top, picking ? state->chosen : measure.marked - 1, measure.rows,
                         state->page);
    state->followed[view] = measure.marked;
    *top = CLAMP(*top, 0, MAX_OF(measure.rows - state->page, 0));
    for (int i = 0; i < inside.height && read_row(panel, view, *top + i, &row); i++) {
        enum style style = picking && *top + i == state->chosen ? STYLE_SELECTED
                           : row.marked                         ? STYLE_GOOD
                                                                : STYLE_PLAIN;
        draw_fill(rect_row(inside, i), style);
        draw_cells(inside, i, style, measure.widths,
                   (const char *[]){row.cells[0], row.cells[1], row.cells[2]});
    }
    draw_table_keys(area, picking, measure.editable, measure.rows > inside.height);
}

static void draw_talk(struct panel *panel, struct main_screen *state, struct rect area)
{
    const struct messages *messages = &panel->messages;
    struct rect inside = draw_box(area, "Conversation", false);

    if (state->seen != messages->total)
        pager_take_key(&state->talk, K_END);
    state->seen = messages->total;
    state->shows_talk = area.height >= FEWEST_TALKING_ROWS;
    pager_fit(&state->talk,
              messages_draw_log(messages, false, (struct rect){.width = inside.width}, 0), area);
    messages_draw_log(messages, false, inside, -state->talk.top);
    if (!messages->total)
        draw_text(inside, 0, 0, STYLE_FAINT, "What you type, and what is answered, is kept here.");
    if (view_count(panel))
        draw_text(rect_row(area, area.height - 1), 0, 2, STYLE_FAINT,
                  " Shift-Tab: settings and offsets ");
}

/* Where tables stand in for the conversation, a large screen shows its end as well. */
static void draw_latest(const struct messages *messages, struct rect area)
{
    struct rect inside = draw_box(area, "Conversation", false);
    int rows = messages_draw_log(messages, false, (struct rect){.width = inside.width}, 0);

    messages_draw_log(messages, false, inside, MIN_OF(inside.height - rows, 0));
}

/* Draws the readout, and a plot where the screen is large. Returns what is left. */
static struct rect draw_frame(struct panel *panel, const struct main_screen *state,
                              struct rect area, bool *has_plot)
{
    *has_plot = area.width >= PLOT_BESIDE_FROM || area.height >= PLOT_BELOW_FROM;
    if (area.width >= PLOT_BESIDE_FROM) {
        struct rect side = cut_right(&area, area.width - 80);
        if (side.height >= PLOT_BELOW_FROM && !talks(panel, state))
            draw_latest(&panel->messages, cut_bottom(&side, side.height / 2));
        path_plot_draw(&panel->path, panel->session, side);
    } else if (*has_plot) {
        path_plot_draw(&panel->path, panel->session, cut_bottom(&area, area.height - 22));
    }
    readout_draw(panel->session, cut_top(&area, readout_height(panel->session)));
    return area;
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    bool has_plot;

    area = draw_frame(panel, own, area, &has_plot);
    ((struct main_screen *)own)->shows_talk = false;
    if (talks(panel, own)) {
        draw_talk(panel, own, area);
        return;
    }

    int count = view_count(panel), places = MAX_OF(area.width / NARROWEST_VIEW, 1);
    int shown = MIN_OF(count, places),
        first = CLAMP(focus_of(panel, own) - shown + 1, 0, count - shown);
    if (shown < places && !has_plot)
        path_plot_draw(&panel->path, panel->session,
                       cut_right(&area, shown ? area.width / 2 : area.width));
    for (int i = 0; i < shown; i++)
        draw_view(panel, own, first + i, cut_left(&area, area.width / (shown - i)));
}

static void turn_page(struct panel *panel, void *own, int key)
{
    struct main_screen *state = own;
    int rows = key == K_PAGE_UP ? -state->page : state->page;

    if (talks(panel, state)) {
        pager_take_key(&state->talk, key);
        return;
    }
    state->top[focus_of(panel, state)] += rows;
    state->chosen += rows;
}

static void pick_next(struct panel *panel, void *own, int key)
{
    struct main_screen *state = own;

    (void)key;
    state->first = state->picking ? state->first : focus_of(panel, state);
    state->focus = state->picking ? (state->focus + 1) % view_count(panel) : state->first;
    state->picking = !state->picking || state->focus != state->first;
    state->focus = state->picking ? state->focus : 0;
    state->chosen = state->top[state->focus];
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    struct main_screen *state = own;
    struct view_row row;

    if (!state->picking || key.code == K_BACK_TAB || key.code == K_PAGE_UP ||
        key.code == K_PAGE_DOWN)
        return false;
    if (key.code == K_UP || key.code == K_DOWN) {
        state->chosen += key.code == K_UP ? -1 : 1;
        return true;
    }
    state->picking = false;
    if (key.code == K_ENTER && view_count(panel) &&
        read_row(panel, focus_of(panel, state), state->chosen, &row) && *row.edit)
        panel_prompt(panel, "%s", row.edit);
    return key.code == K_ENTER || key.code == K_ESCAPE;
}

static bool has_views(const struct panel *panel, const void *own)
{
    (void)own;
    return view_count(panel) > 0;
}

static void tick(struct panel *panel, void *own)
{
    if (!panel->screen && talks(panel, own) && ((const struct main_screen *)own)->shows_talk)
        messages_dismiss(&panel->messages);
}

static bool is_picking(const void *own)
{
    return ((const struct main_screen *)own)->picking;
}

static const struct binding bindings[] = {
    {K_PAGE_UP, "PgUp PgDn", .help = "scroll the table, or the conversation", .act = turn_page,
     .offered = has_views},
    {K_PAGE_DOWN, .act = turn_page, .offered = has_views},
    {K_BACK_TAB, "Shift-Tab", .help = "go into the next table; there Enter edits a row",
     .act = pick_next, .offered = has_views},
    {0},
};

const struct screen main_screen = {
    .name = "main",
    .label = "Main screen",
    .key = K_F(12),
    .bindings = bindings,
    .keeps_prompt = true,
    .escape_stops = true,
    .is_covered = is_picking,
    .state_size = sizeof(struct main_screen),
    .draw = draw,
    .tick = tick,
    .take_key = take_key,
};
