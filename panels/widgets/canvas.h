/*
 * A map of a piece of the plane: lines in braille dots, holes and pictures in half blocks, or all
 * in plain characters without UTF-8.
 */
#ifndef PANELS_WIDGETS_CANVAS_H
#define PANELS_WIDGETS_CANVAS_H

#include <stdint.h>

#include "geometry/holes.h"
#include "panels/widgets/draw.h"

struct canvas_cell {
    uint8_t dots;
    uint8_t halves; /* that a hole covers: 1 is the upper, 2 the lower */
    bool doubtful;
    int greys[2]; /* of the picture; -1 where there is none */
    enum style style;
    const char *mark;
};

struct canvas {
    struct rect area;
    struct point centre;
    double scale; /* dots a unit; a cell is two dots wide and four high, so dots are square */
    struct canvas_cell *cells;
};

/* Fits `view` into the area, undistorted. What is drawn later in a cell gives it its style. */
void canvas_begin(struct canvas *canvas, struct rect area, struct box view);
void canvas_line(struct canvas *canvas, struct point from, struct point to, enum style style);
void canvas_frame(struct canvas *canvas, struct box box, enum style style);

/* The mean grey of a part of the plane, from 0 (black) to 255; -1 where there is no picture. */
typedef int canvas_shader(const void *context, struct box area);

/* Lays a picture under all else. Faint pictures are given their full contrast. */
void canvas_picture(struct canvas *canvas, canvas_shader *shader, const void *context);

/* In whole half blocks, so that equal holes look equal. On a picture it has a colour of its own. */
void canvas_hole(struct canvas *canvas, struct point centre, double diameter, enum style style);
void canvas_doubtful_hole(struct canvas *canvas, struct point centre, double diameter);

/* Fills the box by a level from 0 to 1: in greys, or where those are few in ever denser signs. */
void canvas_heat(struct canvas *canvas, struct box box, double level);

/* A dot in four, so that lines show on it. */
void canvas_shade(struct canvas *canvas, struct box box, enum style style);

/* Pans as little as brings the point into view. Call it before drawing. */
void canvas_follow(struct canvas *canvas, struct point at);

/* Says on the lower edge of its box how wide it is. Its units are mm. */
void canvas_draw_width(const struct canvas *canvas, struct rect box);

/* One character over the dots. It must last until canvas_end(). */
void canvas_mark(struct canvas *canvas, struct point at, const char *mark, enum style style);

/* Draws it and frees it. */
void canvas_end(struct canvas *canvas);

#endif
