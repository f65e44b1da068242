#include "panels/widgets/draw.h"

#include <string.h>
#include <wchar.h>

#include <curses.h>

#include "base/mem.h"
#include "base/text.h"

#define LONGEST_TEXT 2048

static struct palette *palette = &(struct palette){0};
static int cursor_row, cursor_column;

/* A colour pair for each two tones: the greys, then the two colours. They follow the styles'. */
static void start_tones(void)
{
    static const short many[] = {16, 235, 238, 241, 244, 247, 250, 253, 231, 40, 201};
    static const short few[] = {COLOR_BLACK, COLOR_BLUE, COLOR_WHITE, COLOR_GREEN, COLOR_MAGENTA};
    bool rich = COLORS == 256 && COLOR_PAIRS >= 256;
    const short *colours = rich ? many : few;
    int count = (int)(rich ? COUNT_OF(many) : COUNT_OF(few));

    if (COLORS < 8 || COLOR_PAIRS < STYLE_COUNT + count * count)
        return;
    palette->greys = count - 2;
    for (int i = 0; i < count * count; i++)
        init_pair((short)(STYLE_COUNT + i), colours[i / count], colours[i % count]);
}

void draw_use(struct palette *chosen)
{
    palette = chosen;
}

void draw_start(struct palette *chosen, bool utf8, bool wants_colour)
{
    static const struct {
        short ink, paper;
        attr_t coloured, plain;
    } looks[STYLE_COUNT] = {
        [STYLE_PLAIN] = {-1, -1, A_NORMAL, A_NORMAL},
        [STYLE_LABEL] = {COLOR_CYAN, -1, A_NORMAL, A_NORMAL},
        [STYLE_VALUE] = {-1, -1, A_BOLD, A_BOLD},
        [STYLE_FAINT] = {-1, -1, A_DIM, A_DIM},
        [STYLE_TITLE] = {COLOR_CYAN, -1, A_BOLD, A_BOLD},
        [STYLE_GOOD] = {COLOR_GREEN, -1, A_BOLD, A_BOLD},
        [STYLE_WARNING] = {COLOR_YELLOW, -1, A_NORMAL, A_NORMAL},
        [STYLE_ERROR] = {COLOR_RED, -1, A_BOLD, A_BOLD},
        [STYLE_SELECTED] = {-1, -1, A_REVERSE, A_REVERSE},
        [STYLE_BAR] = {COLOR_BLACK, COLOR_CYAN, A_NORMAL, A_REVERSE},
        [STYLE_KEY] = {COLOR_YELLOW, -1, A_BOLD, A_BOLD},
        [STYLE_ALARM] = {COLOR_WHITE, COLOR_RED, A_BOLD, A_REVERSE | A_BOLD},
    };
    bool colour = wants_colour && has_colors() && start_color() == OK && use_default_colors() == OK;

    palette = chosen;
    palette->utf8 = utf8;
    for (int i = 0; i < STYLE_COUNT; i++) {
        if (colour && i)
            init_pair((short)i, looks[i].ink, looks[i].paper);
        palette->styles[i] = colour ? looks[i].coloured | (attr_t)COLOR_PAIR(i) : looks[i].plain;
    }
    palette->greys = 0;
    if (colour && palette->utf8)
        start_tones();
}

const char *glyph(const char *fancy, const char *plain)
{
    return palette->utf8 ? fancy : plain;
}

struct rect draw_begin(void)
{
    erase();
    cursor_row = -1;
    return (struct rect){0, 0, getmaxy(stdscr), getmaxx(stdscr)};
}

void draw_cursor(struct rect area, int row, int column)
{
    if (row < 0 || row >= area.height || column < 0 || column >= area.width)
        return;
    cursor_row = area.top + row;
    cursor_column = area.left + column;
}

void draw_end(void)
{
    curs_set(cursor_row >= 0);
    move(MAX_OF(cursor_row, 0), cursor_row >= 0 ? cursor_column : 0);
}

/* The next character as it can be shown, and its columns. Moves `text` on. */
static wchar_t next_shown(const char **text, int *columns)
{
    uint32_t code = 0;
    size_t length = text_decode(*text, strnlen(*text, 4), &code);

    *text += length ? length : 1;
    *columns = code >= ' ' && code < 0x7F ? 1
               : length && palette->utf8  ? wcwidth((wchar_t)code)
                                          : 0;
    if (*columns > 0)
        return (wchar_t)code;
    *columns = 1;
    return code == '\t' ? L' ' : L'?';
}

int draw_width(const char *text)
{
    int width = 0;

    for (int columns; *text; width += columns)
        next_shown(&text, &columns);
    return width;
}

static void put(struct rect area, int row, int column, wchar_t shown)
{
    mvaddnwstr(area.top + row, area.left + column, &shown, 1);
}

static int put_text(struct rect area, int row, int column, enum style style, const char *text)
{
    bool visible = row >= 0 && row < area.height;
    int start = column;

    attr_set(palette->styles[style] & ~A_COLOR, (short)PAIR_NUMBER((int)palette->styles[style]),
             NULL);
    for (int columns; *text; column += columns) {
        wchar_t shown = next_shown(&text, &columns);
        if (column + columns > area.width) {
            if (visible && area.width > MAX_OF(start, 0))
                put(area, row, area.width - 1, palette->utf8 ? 0x2026 : L'>');
            return MAX_OF(area.width, column);
        }
        if (visible && column >= 0)
            put(area, row, column, shown);
    }
    return column;
}

int draw_grey_count(void)
{
    return palette->greys;
}

static int tone_index(int tone)
{
    return tone >= TONE_HOLE ? palette->greys + tone - TONE_HOLE
                             : MAX_OF(tone, 0) * palette->greys / TONE_HOLE;
}

void draw_halves(struct rect area, int row, int column, int upper, int lower)
{
    static const char *const fancy[] = {" ", "▀", "▄", "█"}, *const plain[] = {" ", "\"", ",", "#"};
    int inked = (upper >= 0 && upper < 128) + 2 * (lower >= 0 && lower < 128);

    if (!palette->greys) {
        put_text(area, row, column, STYLE_FAINT, glyph(fancy[inked], plain[inked]));
        return;
    }
    upper = tone_index(upper);
    lower = tone_index(lower);

    /* The darker half is the ink, so that a copy of the screen as text keeps the picture. */
    int ink = MAX_OF(upper, lower) >= palette->greys ? MAX_OF(upper, lower) : MIN_OF(upper, lower);
    bool blank = upper == lower && ink >= palette->greys / 2 && ink < palette->greys;
    attr_set(A_NORMAL, (short)(STYLE_COUNT + ink * (palette->greys + 2) + upper + lower - ink),
             NULL);
    put(area, row, column, blank ? L' ' : upper == lower ? L'█' : ink == upper ? L'▀' : L'▄');
}

int draw_text(struct rect area, int row, int column, enum style style, const char *format, ...)
{
    char text[LONGEST_TEXT];

    FORMAT_INTO(text, format);
    return put_text(area, row, column, style, text);
}

int draw_right(struct rect area, int row, enum style style, const char *format, ...)
{
    char text[LONGEST_TEXT];

    FORMAT_INTO(text, format);

    int column = area.width - draw_width(text);
    put_text(area, row, MAX_OF(column, 0), style, text);
    return MAX_OF(column, 0);
}

/* The bytes of `text` that go on a row. */
static size_t row_length(const char *text, int width)
{
    const char *next = text, *last_blank = NULL;

    for (int used = 0, columns; *next && *next != '\n'; used += columns) {
        const char *here = next;
        last_blank = *here == ' ' && here > text ? here : last_blank;
        next_shown(&next, &columns);
        if (used + columns > width && here > text)
            return (size_t)((last_blank ? last_blank : here) - text);
    }
    return (size_t)(next - text);
}

int draw_wrapped(struct rect area, int row, enum style style, const char *text)
{
    int rows = 0;

    do {
        size_t length = row_length(text, area.width);
        draw_text(area, row + rows++, 0, style, "%.*s", (int)length, text);
        text += length;
        text += *text == '\n' ? 1 : strspn(text, " ");
    } while (*text);
    return rows;
}

static void repeat(struct rect area, int row, int columns, enum style style, const char *text)
{
    int unused;
    wchar_t shown = next_shown(&text, &unused);

    attr_set(palette->styles[style] & ~A_COLOR, (short)PAIR_NUMBER((int)palette->styles[style]),
             NULL);
    for (int column = 0; column < columns && row >= 0 && row < area.height; column++)
        put(area, row, column, shown);
}

void draw_fill(struct rect area, enum style style)
{
    for (int row = 0; row < area.height; row++)
        repeat(area, row, area.width, style, " ");
}

static void draw_rule(struct rect area, int row, const char *left, const char *right,
                      const char *title, bool focused)
{
    enum style frame = focused ? STYLE_LABEL : STYLE_FAINT;

    repeat(area, row, area.width, frame, glyph("─", "-"));
    put_text(area, row, 0, frame, glyph(left, "+"));
    put_text(area, row, area.width - 1, frame, glyph(right, "+"));
    area.width -= 1;
    if (title)
        draw_text(area, row, 1, focused ? STYLE_TITLE : STYLE_PLAIN, " %s ", title);
}

struct rect draw_box(struct rect area, const char *title, bool focused)
{
    enum style frame = focused ? STYLE_LABEL : STYLE_FAINT;

    if (area.height < 3 || area.width < 6)
        return (struct rect){area.top, area.left, 0, 0};
    for (int row = 1; row < area.height - 1; row++) {
        put_text(area, row, 0, frame, glyph("│", "|"));
        put_text(area, row, area.width - 1, frame, glyph("│", "|"));
    }
    draw_rule(area, 0, "┌", "┐", title, focused);
    draw_rule(area, area.height - 1, "└", "┘", NULL, focused);
    return (struct rect){area.top + 1, area.left + 2, area.height - 2, area.width - 4};
}

void draw_footnote(struct rect box, enum style style, const char *format, ...)
{
    char text[LONGEST_TEXT];

    FORMAT_INTO(text, format);
    cut_left(&box, 1);
    cut_right(&box, 2);
    if (box.height >= 3 && draw_width(text) + 2 <= box.width)
        draw_right(box, box.height - 1, style, " %s ", text);
}

void draw_divider(struct rect inside, int row, const char *title, bool focused)
{
    if (inside.width > 0)
        draw_rule((struct rect){inside.top, inside.left - 2, inside.height, inside.width + 4}, row,
                  "├", "┤", title, focused);
}

void draw_stage(struct rect *row, const char *name, bool is_first, bool is_current)
{
    if (!is_first)
        cut_left(row, draw_text(*row, 0, 0, STYLE_FAINT, "%s", glyph("›", ">")));
    cut_left(row, draw_text(*row, 0, 0, is_current ? STYLE_SELECTED : STYLE_FAINT,
                            is_current ? "[%s]" : " %s ", name));
}

void draw_progress(struct rect area, int row, double fraction)
{
    repeat(area, row, area.width, STYLE_FAINT, glyph("░", "."));
    repeat(area, row, (int)(CLAMP(fraction, 0, 1) * area.width), STYLE_GOOD, glyph("█", "#"));
}

struct rect rect_row(struct rect area, int row)
{
    return (struct rect){area.top + row, area.left, row >= 0 && row < area.height, area.width};
}

struct rect cut_top(struct rect *area, int rows)
{
    struct rect part = *area;

    part.height = CLAMP(rows, 0, area->height);
    area->top += part.height;
    area->height -= part.height;
    return part;
}

struct rect cut_bottom(struct rect *area, int rows)
{
    struct rect part = *area;

    *area = cut_top(&part, part.height - rows);
    return part;
}

struct rect cut_left(struct rect *area, int columns)
{
    struct rect part = *area;

    part.width = CLAMP(columns, 0, area->width);
    area->left += part.width;
    area->width -= part.width;
    return part;
}

struct rect cut_right(struct rect *area, int columns)
{
    struct rect part = *area;

    *area = cut_left(&part, part.width - columns);
    return part;
}

int scroll_to(int top, int chosen, int count, int height)
{
    top = CLAMP(top, chosen - height + 1, chosen);
    return MAX_OF(MIN_OF(top, count - height), 0);
}
