/* Text that stays inside its rectangle, in named styles, with or without UTF-8 and colour. */
#ifndef PANELS_WIDGETS_DRAW_H
#define PANELS_WIDGETS_DRAW_H

#include "base/error.h"

struct rect {
    int top, left, height, width;
};

enum style {
    STYLE_PLAIN,
    STYLE_LABEL,
    STYLE_VALUE,
    STYLE_FAINT,
    STYLE_TITLE,
    STYLE_GOOD,    /* ready, on, done */
    STYLE_WARNING, /* also an estimate */
    STYLE_ERROR,
    STYLE_SELECTED,
    STYLE_BAR,
    STYLE_KEY,
    STYLE_ALARM,
    STYLE_COUNT,
};

/* How the styles look on one terminal. */
struct palette {
    unsigned styles[STYLE_COUNT];
    bool utf8;
    int greys; /* of a picture; 0 without colours or half blocks */
};

void draw_start(struct palette *chosen, bool utf8, bool wants_colour);
void draw_use(struct palette *chosen);

/* Blanks the screen, hides the cursor, and returns the whole. */
struct rect draw_begin(void);
void draw_cursor(struct rect area, int row, int column);
void draw_end(void);

/* The first where the terminal takes UTF-8, else the second. */
const char *glyph(const char *fancy, const char *plain);

/* In columns. */
int draw_width(const char *text);

/*
 * Row and column count from the rectangle's corner. Whatever the text holds, it is shown as text,
 * and ends in an ellipsis where it is cut. Returns the column after it.
 */
int draw_text(struct rect area, int row, int column, enum style style, const char *format, ...)
    PRINTF_LIKE(5, 6);

/* The same, ending at the right edge. Returns the column where it starts. */
int draw_right(struct rect area, int row, enum style style, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* Wraps at blanks, from `row` on. Returns the rows that it needs, whether or not they fit. */
int draw_wrapped(struct rect area, int row, enum style style, const char *text);

/* Half a cell of a picture: a grey from 0 (black) to 255, TONE_NONE, or one of the colours. */
enum { TONE_NONE = -1, TONE_HOLE = 256, TONE_DOUBT };

/* That a picture can have; 0 where it has no colours either. */
int draw_grey_count(void);

/* One cell of a picture. Without colours, the dark halves are inked. */
void draw_halves(struct rect area, int row, int column, int upper, int lower);

void draw_fill(struct rect area, enum style style);

/* A frame with a title, which may be NULL. Returns the inside, with a column of margin. */
struct rect draw_box(struct rect area, const char *title, bool focused);

/* On the lower edge of a box, at the right. */
void draw_footnote(struct rect box, enum style style, const char *format, ...) PRINTF_LIKE(3, 4);

/* A rule across a box, at a row of its inside. */
void draw_divider(struct rect inside, int row, const char *title, bool focused);

/* One of a row of stages, at the left of `row`, from which it is cut. */
void draw_stage(struct rect *row, const char *name, bool is_first, bool is_current);

void draw_progress(struct rect area, int row, double fraction);

struct rect rect_row(struct rect area, int row);

/* These cut a part off a rectangle and return it. */
struct rect cut_top(struct rect *area, int rows);
struct rect cut_bottom(struct rect *area, int rows);
struct rect cut_left(struct rect *area, int columns);
struct rect cut_right(struct rect *area, int columns);

/* The first row to show, of `count`, so that `chosen` is among `height`, moving `top` least. */
int scroll_to(int top, int chosen, int count, int height);

#endif
