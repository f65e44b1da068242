/* The logic analyser: the session's capture, with zoom, two cursors and the decoded commands. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "panels/panel.h"
#include "session/capturing.h"

#define NAME_WIDTH 14
#define MOST_COLUMNS 400
#define ZOOMS 21 /* from 1 us a column to 5 s */
#define FIRST_ZOOM 12

struct pins_screen {
    unsigned long serial;
    bool has_seen_trigger;
    bool is_held;     /* else the view follows the newest edge */
    bool shows_all;   /* also the pins that have not changed */
    uint64_t active;  /* the pins that have */
    nanos scanned;    /* up to this time */
    int zoom;         /* from FIRST_ZOOM */
    nanos left;       /* the time at the left edge */
    nanos cursors[2]; /* NEVER: not yet set */
    int cursor;       /* the one that the keys move */
    int pin, top, columns;
};

/* What one column of the screen holds. */
struct column {
    uint64_t high, low, unknown;
};

static nanos column_time(const struct pins_screen *screen)
{
    int zoom = FIRST_ZOOM + screen->zoom;
    nanos time = (nanos[]){1, 2, 5}[zoom % 3] * MICROSECOND;

    for (; zoom >= 3; zoom -= 3)
        time *= 10;
    return time;
}

static const char *spell_time(nanos time, char text[24])
{
    double seconds = clock_seconds(time);

    if (llabs(time) < MILLISECOND)
        snprintf(text, 24, "%.0f us", seconds * 1e6);
    else
        snprintf(text, 24, llabs(time) < SECOND ? "%.6g ms" : "%.9g s",
                 llabs(time) < SECOND ? seconds * 1e3 : seconds);
    return text;
}

static uint64_t edges_at(const struct capture *capture, size_t index)
{
    const struct pin_sample *sample = &capture->samples[index], *last = sample - (index > 0);

    return (sample->high ^ last->high) & sample->known & last->known;
}

static bool is_shown(const struct pins_screen *screen, int pin)
{
    return screen->shows_all || !screen->active || screen->active >> pin & 1;
}

/* The next shown pin that way, or the same. */
static int next_pin(const struct capture *capture, const struct pins_screen *screen, int pin,
                    int by)
{
    for (int next = pin + by; next >= 0 && next < capture->vcd.count; next += by)
        if (is_shown(screen, next))
            return next;
    return pin;
}

static void hold_at(struct pins_screen *screen, nanos time)
{
    nanos width = screen->columns * column_time(screen);

    screen->is_held = true;
    screen->cursors[screen->cursor] = time;
    if (time < screen->left || time >= screen->left + width)
        screen->left = time - screen->columns / 2 * column_time(screen);
}

static void follow(const struct capture *capture, struct pins_screen *screen)
{
    if (screen->serial != capture->serial)
        *screen =
            (struct pins_screen){capture->serial, .zoom = screen->zoom, .cursors = {NEVER, NEVER},
                                 .pin = screen->pin, .columns = screen->columns};
    if (!capture->count)
        return;
    for (size_t i = capture_find(capture, screen->scanned - 1); i < capture->count; i++)
        screen->active |= edges_at(capture, i);
    screen->scanned = capture->samples[capture->count - 1].time;
    screen->pin = MIN_OF(screen->pin, capture->vcd.count - 1);
    if (!is_shown(screen, screen->pin))
        screen->pin = next_pin(capture, screen, -1, 1);
    if (!screen->is_held)
        screen->left = screen->scanned - screen->scanned % column_time(screen) -
                       (screen->columns - 2) * column_time(screen);
    if (capture->triggered_at != NEVER && !screen->has_seen_trigger) {
        screen->has_seen_trigger = true;
        screen->left = capture->triggered_at - 4 * column_time(screen);
        hold_at(screen, capture->triggered_at);
    }
}

/* Fills the columns, and writes the notes into their row where there is room. */
static void gather(const struct capture *capture, const struct pins_screen *screen,
                   struct column *columns, struct rect notes)
{
    size_t at = capture_find(capture, screen->left - 1);
    int free_from = 0;

    for (int i = 0; i < screen->columns; i++) {
        nanos start = screen->left + i * column_time(screen), end = start + column_time(screen);
        columns[i] = (struct column){0};
        for (; start <= capture->latest && capture->samples[at].time < end; at++) {
            const struct pin_sample *sample = &capture->samples[at];
            nanos until = at + 1 < capture->count ? sample[1].time : NEVER;
            if (until > sample->time) {
                columns[i].high |= sample->high & sample->known;
                columns[i].low |= ~sample->high & sample->known;
                columns[i].unknown |= sample->known ? 0 : UINT64_MAX;
            }
            if (*sample->note && sample->time >= start && i >= free_from)
                free_from = draw_text(notes, 0, i, STYLE_LABEL, "%s", sample->note) + 1;
            if (until >= end)
                break;
        }
    }
}

static void draw_pin(const struct pins_screen *screen, const struct column *columns, int pin,
                     struct rect row)
{
    const char *looks[] = {" ", glyph("▁", "_"), glyph("▔", "-"), glyph("│", "|")};

    for (int i = 0; i < screen->columns; i++) {
        uint64_t seen = (columns[i].low >> pin & 1) | (columns[i].high >> pin & 1) << 1;
        bool is_lost = columns[i].unknown >> pin & 1;
        enum style style = is_lost ? STYLE_ERROR : seen == 1 ? STYLE_PLAIN : STYLE_GOOD;
        for (int cursor = 0; cursor < 2; cursor++) {
            nanos time = screen->cursors[cursor];
            if (time != NEVER && time >= screen->left &&
                (time - screen->left) / column_time(screen) == i)
                style = STYLE_SELECTED;
        }
        draw_text(row, 0, i, style, "%s", is_lost ? "?" : looks[seen]);
    }
}

static void draw_rows(const struct capture *capture, struct pins_screen *screen, struct rect area)
{
    struct column columns[MOST_COLUMNS];
    struct rect names = cut_left(&area, NAME_WIDTH), ruler = cut_top(&area, 1);
    int shown[MOST_PINS], count = 0, chosen = 0;

    cut_top(&names, 1);
    draw_text(cut_top(&names, 1), 0, 0, STYLE_FAINT, "commands");
    gather(capture, screen, columns, cut_top(&area, 1));
    for (int cursor = 0; cursor < 2; cursor++) {
        nanos time = screen->cursors[cursor];
        if (time != NEVER && time >= screen->left &&
            time < screen->left + screen->columns * column_time(screen))
            draw_text(ruler, 0, (int)((time - screen->left) / column_time(screen)),
                      cursor == screen->cursor ? STYLE_SELECTED : STYLE_VALUE, "%c", 'A' + cursor);
    }
    for (int pin = 0; pin < capture->vcd.count; pin++) {
        chosen = pin == screen->pin ? count : chosen;
        if (is_shown(screen, pin))
            shown[count++] = pin;
    }
    screen->top = scroll_to(screen->top, chosen, count, MAX_OF(area.height, 1));
    for (int row = 0; row < area.height && screen->top + row < count; row++) {
        int pin = shown[screen->top + row];
        draw_text(names, row, 0, pin == screen->pin ? STYLE_SELECTED : STYLE_PLAIN, "%s",
                  capture->vcd.names[pin]);
        draw_pin(screen, columns, pin, rect_row(area, row));
    }
}

/* The pin's first edge after `time`, or its last before; NEVER if there is none. */
static nanos find_edge(const struct capture *capture, int pin, nanos time, int by, bool only_falls)
{
    for (size_t i = capture_find(capture, time); i < capture->count; i += (size_t)by) {
        const struct pin_sample *sample = &capture->samples[i];
        if (only_falls && !sample->known)
            break;
        if (edges_at(capture, i) >> pin & 1 && (sample->time - time) * by > 0 &&
            !(only_falls && sample->high >> pin & 1))
            return sample->time;
    }
    return NEVER;
}

/* The rate is that of the pin's falls on either side of the cursor; for Pulse, the step rate. */
static void draw_measures(const struct capture *capture, const struct pins_screen *screen,
                          struct rect area)
{
    const nanos *cursors = screen->cursors;
    nanos zero = capture->triggered_at != NEVER ? capture->triggered_at : capture->samples[0].time;
    nanos here = screen->is_held ? cursors[screen->cursor] : screen->scanned;
    nanos after = find_edge(capture, screen->pin, here, 1, true),
          before = find_edge(capture, screen->pin, here + 1, -1, true);
    char text[24];
    int column = 0;

    if (after == NEVER && before != NEVER && !screen->is_held)
        before = find_edge(capture, screen->pin, after = before, -1, true);
    for (int i = 0; i < 2; i++)
        if (cursors[i] != NEVER)
            column = draw_text(area, 0, column, STYLE_VALUE, "%c %s  ", 'A' + i,
                               spell_time(cursors[i] - zero, text));
    if (cursors[0] != NEVER && cursors[1] != NEVER)
        column = draw_text(area, 0, column, STYLE_GOOD, "B-A %s  ",
                           spell_time(cursors[1] - cursors[0], text));
    if (before != NEVER && after != NEVER && capture->is_timed)
        draw_text(area, 0, column, STYLE_VALUE, "%s %.*f/s", capture->vcd.names[screen->pin],
                  after - before > 10 * MILLISECOND, 1 / clock_seconds(after - before));
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct capture *capture = session_capture(panel->session);
    struct pins_screen *screen = own;
    char title[80] = "Pins", text[24];

    if (capture->serial)
        snprintf(title, sizeof title, "Pins%s: %s, %lu edges%s",
                 capture->is_timed ? "" : ", as polled",
                 !capture->recording     ? "ended"
                 : capture->trigger >= 0 ? "waiting for the trigger"
                                         : "recording",
                 capture->edges, capture->gaps ? ", and ? marks lost ones" : "");

    struct rect inside = draw_box(area, title, true);
    screen->columns = CLAMP(inside.width - NAME_WIDTH, 1, MOST_COLUMNS);
    follow(capture, screen);
    if (!capture->count) {
        draw_wrapped(inside, 0, STYLE_FAINT,
                     "Press c to record the pins, or enter :capture FILE.vcd.");
        return;
    }
    draw_measures(capture, screen, cut_bottom(&inside, 1));
    draw_rows(capture, screen, inside);
    draw_footnote(area, STYLE_FAINT, "%s a column", spell_time(column_time(screen), text));
}

static void choose_pin(struct panel *panel, void *own, int key)
{
    struct pins_screen *screen = own;

    screen->pin =
        next_pin(session_capture(panel->session), screen, screen->pin, key == K_UP ? -1 : 1);
}

static nanos cursor_time(const struct pins_screen *screen)
{
    nanos time = screen->cursors[screen->cursor];

    return screen->is_held && time != NEVER ? time : screen->scanned;
}

static void move_cursor(struct panel *panel, void *own, int key)
{
    const struct capture *capture = session_capture(panel->session);
    struct pins_screen *screen = own;
    nanos time = cursor_time(screen), page = screen->columns * column_time(screen);

    if (key == 'n' || key == 'N')
        time = find_edge(capture, screen->pin, time, key == 'n' ? 1 : -1, false);
    else if (key == K_LEFT || key == K_RIGHT)
        time += key == K_LEFT ? -column_time(screen) : column_time(screen);
    else
        time = key == K_HOME ? 0 : time + (key == K_PAGE_UP ? -page : page);
    if (time != NEVER)
        hold_at(screen, CLAMP(time, capture->samples[0].time, capture->latest));
    screen->is_held &= key != K_END;
}

static void other_cursor(struct panel *panel, void *own, int key)
{
    struct pins_screen *screen = own;
    nanos time = cursor_time(screen);

    (void)panel, (void)key;
    hold_at(screen, time);
    screen->cursor = !screen->cursor;
    hold_at(screen,
            screen->cursors[screen->cursor] == NEVER ? time : screen->cursors[screen->cursor]);
}

/* The cursor keeps its column. */
static void zoom(struct panel *panel, void *own, int key)
{
    struct pins_screen *screen = own;
    nanos time = cursor_time(screen), column = (time - screen->left) / column_time(screen);

    (void)panel;
    screen->zoom = CLAMP(screen->zoom + (key == '-' ? 1 : -1), -FIRST_ZOOM, ZOOMS - 1 - FIRST_ZOOM);
    screen->left = time - column * column_time(screen);
}

static void toggle_all(struct panel *panel, void *own, int key)
{
    (void)panel, (void)key;
    ((struct pins_screen *)own)->shows_all ^= true;
}

static void toggle_recording(struct panel *panel, void *own, int key)
{
    (void)own, (void)key;
    panel_command(panel, ":capture %s", session_capture(panel->session)->recording ? "off" : "on");
}

static void ask_trigger(struct panel *panel, void *own, int key)
{
    const struct capture *capture = session_capture(panel->session);
    const char *name = capture->vcd.names[((struct pins_screen *)own)->pin];

    (void)key;
    panel_prompt(panel, ":capture on --fall %s%s%s", name ? "\"" : "", name ? name : "",
                 name ? "\"" : "");
}

static bool has_samples(const struct panel *panel, const void *own)
{
    const struct pins_screen *screen = own;

    return session_capture(panel->session)->count &&
           screen->serial == session_capture(panel->session)->serial;
}

static bool is_idle(const struct panel *panel, const void *own)
{
    (void)own;
    return !session_capture(panel->session)->recording;
}

#define VIEW(function) .act = (function), .offered = has_samples

static const struct binding bindings[] = {
    {'c', "c", "record", "begin a capture, or end it", .act = toggle_recording},
    {'t', "t", "trigger", "begin one at an edge of the chosen pin", .act = ask_trigger,
     .offered = is_idle},
    {K_UP, "Up Down", .help = "choose a pin", VIEW(choose_pin)},
    {K_DOWN, VIEW(choose_pin)},
    {K_LEFT, "Left Right PgUp PgDn Home", .help = "move the cursor; End follows the newest edge",
     VIEW(move_cursor)},
    {K_RIGHT, VIEW(move_cursor)},
    {K_PAGE_UP, VIEW(move_cursor)},
    {K_PAGE_DOWN, VIEW(move_cursor)},
    {K_HOME, VIEW(move_cursor)},
    {K_END, VIEW(move_cursor)},
    {'n', "n N", "edge", "go to the pin's next edge, or the one before", VIEW(move_cursor)},
    {'N', VIEW(move_cursor)},
    {K_TAB, "Tab", "A/B", "take the other cursor", VIEW(other_cursor)},
    {'+', "+ -", "zoom", "a shorter or a longer time to a column", VIEW(zoom)},
    {'=', VIEW(zoom)},
    {'-', VIEW(zoom)},
    {'a', "a", "all", "show or hide the pins that have not changed", VIEW(toggle_all)},
    {'s', "s", "save", "save the capture as VCD", .prefill = ":capture save ",
     .offered = has_samples},
    {0},
};

const struct screen pins_screen = {
    .name = "pins",
    .label = "Pins",
    .bindings = bindings,
    .state_size = sizeof(struct pins_screen),
    .draw = draw,
};
