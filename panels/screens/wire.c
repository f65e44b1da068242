/* F5: each message on the wire, in the module's words and as hex. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/widgets/menu.h"
#include "panels/widgets/wire_list.h"

#define TIME_WIDTH 12 /* with the direction */

struct wire_screen {
    struct wire_list notable; /* all but routine polls, which would soon push them out */
    struct wire_list frozen;
    size_t seen; /* of the session's log */
    bool is_frozen, shows_polls, shows_bytes;
    int chosen, bottom, page; /* in the frozen list */
    char sought[80];
};

struct listing {
    const struct wirelog *log; /* or else the list */
    const struct wire_list *list;
    int count;
    bool shows_bytes;
};

static struct listing live_listing(const struct panel *panel, const struct wire_screen *wire)
{
    const struct wirelog *log = &session_connection(panel->session)->log;

    if (!wire->shows_polls)
        return (struct listing){NULL, &wire->notable, (int)wire->notable.count, wire->shows_bytes};
    return (struct listing){log, NULL, (int)MIN_OF(log->total, WIRELOG_SIZE), wire->shows_bytes};
}

static const struct wire_message *message_at(struct listing listing, int index)
{
    if (listing.log)
        return wirelog_at(listing.log, listing.log->total - (size_t)(listing.count - index));
    return &listing.list->items[index];
}

static void tick(struct panel *panel, void *own)
{
    const struct wirelog *log = &session_connection(panel->session)->log;
    struct wire_screen *wire = own;

    if (log->total < wire->seen) {
        wire_list_free(&wire->notable);
        wire->seen = 0;
    }
    for (; wire->seen < log->total; wire->seen++) {
        const struct wire_message *message = wirelog_at(log, wire->seen);
        if (message && (!message->note.routine || message->note.damaged))
            wire_list_add(&wire->notable, message);
    }
}

static void freeze(struct panel *panel, struct wire_screen *wire)
{
    struct listing live = live_listing(panel, wire);

    if (wire->is_frozen)
        return;
    for (int i = 0; i < live.count; i++)
        wire_list_add(&wire->frozen, message_at(live, i));
    wire->is_frozen = true;
    wire->chosen = wire->bottom = (int)wire->frozen.count - 1;
}

static void thaw(struct wire_screen *wire)
{
    wire_list_free(&wire->frozen);
    wire->is_frozen = false;
}

/* What other firmware says is often text, and tells which it is. */
static void add_if_text(const struct wire_message *message, struct buffer *note)
{
    size_t size = message->size;

    while (size && (message->bytes[size - 1] == '\r' || message->bytes[size - 1] == '\n'))
        size--;
    for (size_t i = 0; i < size; i++)
        if (message->bytes[i] < ' ' || message->bytes[i] > '~')
            return;
    if (size)
        buffer_printf(note, " \"%.*s\"", (int)size, (const char *)message->bytes);
}

/* Rows of hex, and the words wrapped beside them. Returns the rows that it needs. */
static int draw_in_full(const struct wire_message *message, const char *note, struct rect area,
                        int row, enum style style)
{
    size_t across = area.width >= 118 ? 16 : area.width >= 52 ? 8 : 4;
    struct rect bytes = cut_left(&area, 3 * (int)across + 1);
    struct buffer hex = {0};
    int rows = 0;

    for (size_t at = 0; at < message->size; at += across) {
        buffer_clear(&hex);
        buffer_add_hex(&hex, message->bytes + at, MIN_OF(across, message->size - at));
        draw_text(bytes, row + rows++, 0, style, "%s", buffer_text(&hex));
    }
    buffer_free(&hex);

    int text_rows = area.width > 0 ? draw_wrapped(area, row, style, note) : 1;
    return MAX_OF(rows, text_rows);
}

/* Returns the rows that it needs. What could not be decoded always has its bytes. */
static int draw_message(struct listing listing, int index, struct rect area, int row, bool chosen)
{
    const struct wire_message *message = message_at(listing, index);
    enum style style = message->note.damaged   ? STYLE_ERROR
                       : message->note.routine ? STYLE_FAINT
                       : message->to_machine   ? STYLE_LABEL
                                               : STYLE_PLAIN;
    struct buffer note = {0};
    int rows = 1;

    draw_text(cut_left(&area, TIME_WIDTH), row, 0, chosen ? STYLE_SELECTED : style, "%9.3f %s",
              clock_seconds(message->time), message->to_machine ? ">" : "<");
    buffer_add_text(&note, message->note.text);
    if (message->note.damaged)
        add_if_text(message, &note);
    if (listing.shows_bytes || message->note.damaged || !note.size)
        rows = draw_in_full(message, buffer_text(&note), area, row, style);
    else
        draw_text(area, row, 0, style, "%s", buffer_text(&note));
    buffer_free(&note);
    return rows;
}

static int rows_of(struct listing listing, int index, int width)
{
    return draw_message(listing, index, (struct rect){.width = width}, 0, false);
}

/* The first message that shows whole when `bottom` is the last, and the rows that they take. */
static int first_shown(struct listing listing, int bottom, struct rect area, int *rows)
{
    int first = bottom;

    *rows = rows_of(listing, bottom, area.width);
    while (first > 0 && *rows + rows_of(listing, first - 1, area.width) <= area.height)
        *rows += rows_of(listing, --first, area.width);
    return first;
}

static void draw_messages(struct wire_screen *wire, struct listing listing, struct rect area)
{
    int bottom = wire->is_frozen ? MAX_OF(wire->bottom, wire->chosen) : listing.count - 1, rows;

    if (wire->is_frozen && bottom > wire->chosen + area.height)
        bottom = wire->chosen + area.height;
    while (wire->is_frozen && first_shown(listing, bottom, area, &rows) > wire->chosen)
        bottom--;

    int first = first_shown(listing, bottom, area, &rows), row = 0;
    wire->bottom = bottom;
    wire->page = bottom - first + 1;
    if (first > 0 && rows < area.height)
        row = area.height - rows - rows_of(listing, --first, area.width);
    for (int i = first; i < listing.count && row < area.height; i++)
        row += draw_message(listing, i, area, row, wire->is_frozen && i == wire->chosen);
}

static int draw_count(struct rect area, int column, const char *label, unsigned long count,
                      bool is_bad)
{
    column = draw_text(area, 0, column, STYLE_LABEL, "%s ", label);
    return draw_text(area, 0, column, is_bad && count ? STYLE_ERROR : STYLE_VALUE, "%lu", count) +
           2;
}

static void draw_counts(const struct session *session, struct rect area)
{
    const struct machine_state *state = &session_driver(session)->state;
    const struct wirelog *log = &session_connection(session)->log;
    int column = draw_count(area, 0, "Sent", log->bytes[true], false);

    column = draw_count(area, column, "Received", log->bytes[false], false);
    column = draw_count(area, column, "Errors", state->errors, true);
    column = draw_count(area, column, "Retries", state->retries, true);
    column = draw_text(area, 0, column, STYLE_LABEL, "Round trip ");
    if (state->round_trip && session_ready(session))
        draw_text(area, 0, column, STYLE_VALUE, "%.1f ms", clock_seconds(state->round_trip) * 1000);
    else
        draw_text(area, 0, column, STYLE_FAINT, "none");
}

static bool read_modem(const struct panel *panel, unsigned *lines)
{
    return session_connection(panel->session)->link &&
           link_get_modem(session_connection(panel->session)->link, lines);
}

static void draw_line_state(const struct panel *panel, struct rect area)
{
    static const char *const names[] = {"DTR", "RTS", "CTS", "DSR", "DCD", "RI"};
    const struct line_format *line = &session_driver(panel->session)->line;
    int column = draw_text(area, 0, 0, STYLE_LABEL, "Link ");
    unsigned lines;

    column = draw_text(area, 0, column, STYLE_VALUE, "%d %d%c%d  ", line->baud, line->data_bits,
                       line->parity, line->stop_bits);
    if (!read_modem(panel, &lines)) {
        draw_text(area, 0, column, STYLE_FAINT, "modem lines: only on an open serial port");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        column = draw_text(area, 0, column, STYLE_LABEL, "%s ", names[i]);
        column = draw_text(area, 0, column, lines >> i & 1 ? STYLE_GOOD : STYLE_PLAIN, "%s  ",
                           lines >> i & 1 ? "on" : "off");
    }
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    struct wire_screen *wire = own;
    struct listing listing =
        wire->is_frozen
            ? (struct listing){NULL, &wire->frozen, (int)wire->frozen.count, wire->shows_bytes}
            : live_listing(panel, wire);
    char title[80];

    snprintf(title, sizeof title, "Wire%s%s", wire->is_frozen ? ", frozen" : "",
             wire->shows_polls ? "" : ", polls hidden");

    struct rect inside = draw_box(area, title, true);
    if (inside.height > 6) {
        draw_counts(panel->session, cut_top(&inside, 1));
        draw_line_state(panel, cut_top(&inside, 1));
        draw_divider(cut_top(&inside, 1), 0, "seconds, > to the machine, < from it", true);
    }
    if (listing.count)
        draw_messages(wire, listing, inside);
    else
        draw_text(inside, 0, 0, STYLE_FAINT, "Nothing%s has passed yet.",
                  wire->shows_polls ? "" : " but polls");
    if (wire->is_frozen && listing.count)
        draw_footnote(area, STYLE_FAINT, "%d of %d", wire->chosen + 1, listing.count);
}

static void scroll(struct panel *panel, void *own, int key)
{
    struct wire_screen *wire = own;

    freeze(panel, wire);
    wire->chosen = menu_move(wire->chosen, (int)wire->frozen.count, wire->page, key);
    if (key == K_END)
        thaw(wire);
}

static void toggle_frozen(struct panel *panel, void *own, int key)
{
    struct wire_screen *wire = own;

    (void)key;
    if (wire->is_frozen)
        thaw(wire);
    else
        freeze(panel, wire);
}

static void toggle_polls(struct panel *panel, void *own, int key)
{
    struct wire_screen *wire = own;

    (void)panel, (void)key;
    thaw(wire);
    wire->shows_polls ^= true;
}

static void toggle_bytes(struct panel *panel, void *own, int key)
{
    (void)panel, (void)key;
    ((struct wire_screen *)own)->shows_bytes ^= true;
}

/* Backward, unless the key is N. A new search takes in the chosen message itself. */
static void find(struct panel *panel, void *own, int key)
{
    struct wire_screen *wire = own;
    int step = key == 'N' ? 1 : -1;

    freeze(panel, wire);
    messages_dismiss(&panel->messages);
    for (int i = wire->chosen + (key == '/' ? 0 : step); i >= 0 && (size_t)i < wire->frozen.count;
         i += step) {
        if (wire_message_has(&wire->frozen.items[i], wire->sought)) {
            wire->chosen = i;
            return;
        }
    }
    session_say(panel->session, MESSAGE_NOTICE, "no %s message has \"%s\"",
                step > 0 ? "later" : "earlier", wire->sought);
}

static void take_sought(struct panel *panel, void *own, const char *text)
{
    struct wire_screen *wire = own;

    if (*text)
        text_copy(wire->sought, sizeof wire->sought, text);
    find(panel, wire, '/');
}

static void ask_sought(struct panel *panel, void *own, int key)
{
    (void)key;
    freeze(panel, own);
    panel_ask(panel, "Find words or hex", take_sought);
}

static void toggle_modem(struct panel *panel, void *own, int key)
{
    unsigned lines = 0;

    (void)own;
    read_modem(panel, &lines);
    panel_command(panel, ":modem %s %s", key == 'D' ? "dtr" : "rts",
                  lines & (key == 'D' ? MODEM_DTR : MODEM_RTS) ? "off" : "on");
}

static bool has_modem(const struct panel *panel, const void *own)
{
    unsigned lines;

    (void)own;
    return read_modem(panel, &lines);
}

static void close_wire(void *own)
{
    struct wire_screen *wire = own;

    wire_list_free(&wire->notable);
    wire_list_free(&wire->frozen);
}

static const struct binding bindings[] = {
    {K_UP, "Up Down PgUp PgDn", .help = "freeze, and scroll; End goes live", .act = scroll},
    {K_DOWN, .act = scroll},
    {K_PAGE_UP, .act = scroll},
    {K_PAGE_DOWN, .act = scroll},
    {K_HOME, .act = scroll},
    {K_END, .act = scroll},
    {'f', "f", "freeze", "freeze the list, or go live again", .act = toggle_frozen},
    {' ', .act = toggle_frozen},
    {'h', "h", "polls", "show or hide the routine polls", .act = toggle_polls},
    {'x', "x", "hex", "show all of each message, with its bytes; or a line each",
     .act = toggle_bytes},
    {'/', "/", "find", "search back for words or hex", .act = ask_sought},
    {'n', "n N", .help = "find the one before, or after", .act = find},
    {'N', .act = find},
    {'s', "s", "send", "put raw bytes on the wire", .prefill = ":send "},
    {'t', "t", "self-test", "look for what is wrong; nothing moves", .command = ":selftest"},
    {'p', "p", "pins", "show the logic analyser", .command = ":screen pins"},
    {'D', "D", "DTR", "toggle DTR, which resets most Arduinos", .act = toggle_modem,
     .offered = has_modem},
    {'R', "R", "RTS", "toggle RTS", .act = toggle_modem, .offered = has_modem},
    {0},
};

const struct screen wire_screen = {
    .name = "wire",
    .label = "Wire",
    .key = K_F(5),
    .bindings = bindings,
    .state_size = sizeof(struct wire_screen),
    .draw = draw,
    .tick = tick,
    .close = close_wire,
};
