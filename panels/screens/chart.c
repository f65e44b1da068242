/* The chart of the last :dry or :ramp. It comes up by itself when there is a new one. */
#include <math.h>

#include "base/mem.h"
#include "panels/panel.h"
#include "panels/widgets/canvas.h"

#define SCALE_WIDTH 9
#define FLAG_ROWS 2 /* for a series that is only 0 or 1 */

struct chart_screen {
    unsigned long serial;
    int knob;
    int column, columns; /* of the cursor, and of the plot */
};

struct range {
    double low, high;
};

static double span_of(const struct chart *chart)
{
    return fmax(chart->points[chart->count - 1].seconds, 1e-6);
}

static struct range range_of(const struct chart *chart, int series)
{
    struct range range = {INFINITY, -INFINITY};

    for (size_t i = 0; i < chart->count; i++) {
        range.low = fmin(range.low, chart->points[i].values[series]);
        range.high = fmax(range.high, chart->points[i].values[series]);
    }
    return range;
}

static bool is_flag(struct range range)
{
    return range.low >= 0 && range.high <= 1;
}

static void draw_series(const struct chart *chart, int series, struct rect area, int cursor)
{
    struct range range = range_of(chart, series);
    struct rect scale = cut_left(&area, SCALE_WIDTH);
    struct point size = {2.0 * area.width - 1, 4.0 * area.height - 1}, last = {0};
    struct canvas canvas;

    if (area.width < 1 || area.height < 1)
        return;
    range = is_flag(range) ? (struct range){0, 1} : range;
    scale.width--;
    if (area.height > FLAG_ROWS) {
        draw_right(scale, 0, STYLE_FAINT, "%.0f", range.high);
        draw_right(scale, area.height - 1, STYLE_FAINT, "%.0f", range.low);
    }
    draw_text(scale, area.height / 2, 0, STYLE_LABEL, "%s", chart->series[series]);
    canvas_begin(&canvas, area, (struct box){{0, 0}, size});
    canvas.scale = 1;
    for (int row = 0; cursor >= 0 && row < area.height; row++)
        draw_text(area, row, cursor, STYLE_FAINT, "%s", glyph("│", "|"));
    for (size_t i = 0; i < chart->count; i++) {
        const struct chart_point *point = &chart->points[i];
        double height = (point->values[series] - range.low) / fmax(range.high - range.low, 1);
        struct point dot = {round(size.x * point->seconds / span_of(chart)),
                            round(size.y * height)};
        if (!i || dot.x != last.x || dot.y != last.y)
            canvas_line(&canvas, i ? last : dot, dot, series % 2 ? STYLE_GOOD : STYLE_VALUE);
        last = dot;
    }
    canvas_end(&canvas);
}

static void draw_knobs(const struct chart *chart, int chosen, struct rect area)
{
    for (int i = 0, column = 0; i < CHART_KNOBS && chart->knobs[i].name; i++)
        column = 2 + draw_text(area, 0, column, i == chosen ? STYLE_SELECTED : STYLE_VALUE,
                               " %s %d ", chart->knobs[i].name, chart->knobs[i].value);
}

static void draw_cursor_values(const struct chart *chart, const struct chart_screen *screen,
                               struct rect area)
{
    double seconds = span_of(chart) * screen->column / MAX_OF(screen->columns - 1, 1);
    const struct chart_point *from = chart->points, *last = from + chart->count - 1;

    while (from < last && from[1].seconds <= seconds)
        from++;

    const struct chart_point *to = from + (from < last);
    double part =
        to->seconds > from->seconds ? (seconds - from->seconds) / (to->seconds - from->seconds) : 0;
    int column = draw_text(area, 0, 0, STYLE_VALUE, "At %.3f s: line %d", seconds, to->line);
    for (int i = 0; i < CHART_SERIES && chart->series[i]; i++)
        column = draw_text(area, 0, column, STYLE_VALUE, ", %s %.0f", chart->series[i],
                           from->values[i] + part * (to->values[i] - from->values[i]));
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct chart *chart = &session_work(panel->session)->chart;
    struct chart_screen *screen = own;
    struct rect inside = draw_box(area, chart->count ? chart->title : "Chart", true);
    bool has_knobs = chart->knobs[0].name;
    int flags = 0, others = 0;

    if (!chart->count) {
        draw_wrapped(inside, 0, STYLE_FAINT, ":dry plots a program here, and :ramp a ramp.");
        return;
    }
    draw_footnote(area, STYLE_FAINT, "%.3f s across; worked out, not measured", span_of(chart));

    const char *summary = buffer_text(&chart->summary);
    int rows = draw_wrapped((struct rect){.width = inside.width}, 0, STYLE_PLAIN, summary);
    draw_wrapped(cut_bottom(&inside, rows), 0, STYLE_PLAIN, summary);
    screen->columns = MAX_OF(inside.width - SCALE_WIDTH, 1);
    screen->column = CLAMP(screen->column, 0, screen->columns - 1);
    if (has_knobs)
        draw_knobs(chart, screen->knob, cut_top(&inside, 1));
    else
        draw_cursor_values(chart, screen, cut_top(&inside, 1));
    for (int i = 0; i < CHART_SERIES && chart->series[i]; i++)
        ++*(is_flag(range_of(chart, i)) ? &flags : &others);

    int each = (inside.height - flags * FLAG_ROWS) / MAX_OF(others, 1);
    for (int i = 0; i < CHART_SERIES && chart->series[i]; i++)
        draw_series(chart, i,
                    cut_top(&inside, is_flag(range_of(chart, i)) ? FLAG_ROWS : MAX_OF(each, 0)),
                    has_knobs ? -1 : screen->column);
}

static void tick(struct panel *panel, void *own)
{
    struct chart_screen *screen = own;

    if (screen->serial == session_work(panel->session)->chart_serial)
        return;
    screen->serial = session_work(panel->session)->chart_serial;
    session_enter(panel->session, ":screen chart", 0);
    panel->stale = true;
}

static bool has_knobs(const struct panel *panel, const void *own)
{
    (void)own;
    return session_work(panel->session)->chart.knobs[0].name;
}

static bool has_cursor(const struct panel *panel, const void *own)
{
    return session_work(panel->session)->chart.count && !has_knobs(panel, own);
}

static void move_cursor(struct panel *panel, void *own, int key)
{
    (void)panel;
    ((struct chart_screen *)own)->column += key == K_LEFT ? -1 : 1;
}

static void choose_knob(struct panel *panel, void *own, int key)
{
    struct chart_screen *screen = own;
    int next = screen->knob + (key == K_LEFT ? -1 : 1);

    if (next >= 0 && next < CHART_KNOBS && session_work(panel->session)->chart.knobs[next].name)
        screen->knob = next;
}

static void turn_knob(struct panel *panel, void *own, int key)
{
    const struct knob *knobs = session_work(panel->session)->chart.knobs;
    int by = key == K_UP          ? 1
             : key == K_DOWN      ? -1
             : key == K_PAGE_UP   ? 10
             : key == K_PAGE_DOWN ? -10
                                  : 0;
    struct buffer words = {0};

    if (!session_idle(panel->session))
        return; /* the chart is not yet that of the last key */
    for (int i = 0; i < CHART_KNOBS && knobs[i].name; i++) {
        int value = knobs[i].value + (i == ((struct chart_screen *)own)->knob ? by : 0);
        buffer_printf(&words, " %s %d", knobs[i].name, CLAMP(value, knobs[i].min, knobs[i].max));
    }
    panel_command(panel, ":ramp%s%s", buffer_text(&words), by ? "" : " --apply");
    buffer_free(&words);
}

static void offer_speeds(struct panel *panel, void *own, int key)
{
    (void)own, (void)key;
    panel_prompt(panel, ":ramp %s",
                 lengths_either("--speed 20mm --accel 200mm", "--speed 1in --accel 8in"));
}

static const struct binding bindings[] = {
    {K_LEFT, "Left Right", "cursor", "in a dry run, move the cursor", .act = move_cursor,
     .offered = has_cursor},
    {K_RIGHT, .act = move_cursor, .offered = has_cursor},
    {K_LEFT, "Left Right", "choose", "in a ramp, choose a register", .act = choose_knob,
     .offered = has_knobs},
    {K_RIGHT, .act = choose_knob, .offered = has_knobs},
    {K_UP, "Up Down", "change", "change it in the plot; PgUp and PgDn by ten", .act = turn_knob,
     .offered = has_knobs},
    {K_DOWN, .act = turn_knob, .offered = has_knobs},
    {K_PAGE_UP, .act = turn_knob, .offered = has_knobs},
    {K_PAGE_DOWN, .act = turn_knob, .offered = has_knobs},
    {K_ENTER, "Enter", "apply", "give the controller these registers", .act = turn_knob,
     .offered = has_knobs, .at_rest = true},
    {'s', "s", "suggest", "find them for a speed and an acceleration", .act = offer_speeds,
     .offered = has_knobs},
    {0},
};

const struct screen chart_screen = {
    .name = "chart",
    .label = "Chart",
    .bindings = bindings,
    .state_size = sizeof(struct chart_screen),
    .draw = draw,
    .tick = tick,
};
