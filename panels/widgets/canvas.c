#include "panels/widgets/canvas.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "panels/term/keys.h"

#define BRAILLE 0x2800
#define UPPER_DOTS 0x1B
#define LOWER_DOTS 0xE4
#define LARGEST_RING 200 /* half blocks */
#define LARGEST_DISC 4
#define DARKEST_HEAT 32   /* black is where nothing is measured */
#define LEAST_CONTRAST 64 /* less is noise on a plain ground */

void canvas_begin(struct canvas *canvas, struct rect area, struct box view)
{
    double width = fmax(view.high.x - view.low.x, 1e-6),
           height = fmax(view.high.y - view.low.y, 1e-6);

    *canvas = (struct canvas){
        .area = area,
        .centre = {(view.low.x + view.high.x) / 2, (view.low.y + view.high.y) / 2},
        .scale = fmax(fmin((2 * area.width - 1) / width, (4 * area.height - 1) / height), 1e-12),
        .cells = mem_alloc((size_t)area.height * (size_t)area.width, sizeof *canvas->cells),
    };
    for (int i = 0; i < area.height * area.width; i++)
        canvas->cells[i].greys[0] = canvas->cells[i].greys[1] = TONE_NONE;
}

/* In dots from the top left corner. */
static struct point to_dots(const struct canvas *canvas, struct point at)
{
    return (struct point){canvas->area.width + (at.x - canvas->centre.x) * canvas->scale,
                          2 * canvas->area.height - (at.y - canvas->centre.y) * canvas->scale};
}

static struct canvas_cell *cell_at(const struct canvas *canvas, struct point dot)
{
    if (!(dot.x >= 0 && dot.x < 2 * canvas->area.width && dot.y >= 0 &&
          dot.y < 4 * canvas->area.height))
        return NULL;
    return &canvas->cells[(int)dot.y / 4 * canvas->area.width + (int)dot.x / 2];
}

static void set_dot(struct canvas *canvas, struct point dot, enum style style)
{
    static const uint8_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    struct canvas_cell *cell = cell_at(canvas, dot);

    if (!cell || cell->mark || cell->halves)
        return;
    cell->dots |= bits[(int)dot.y % 4][(int)dot.x % 2];
    cell->style = style;
}

/* Narrows the part of a line, from 0 to 1, to where one coordinate lies between 0 and `size`. */
static void clip(double start, double span, double size, double *first, double *last)
{
    if (span == 0) {
        *last = start >= 0 && start < size ? *last : -1;
        return;
    }
    double a = -start / span, b = (size - start) / span;
    *first = fmax(*first, fmin(a, b));
    *last = fmin(*last, fmax(a, b));
}

void canvas_line(struct canvas *canvas, struct point from, struct point to, enum style style)
{
    struct point a = to_dots(canvas, from), b = to_dots(canvas, to), span = {b.x - a.x, b.y - a.y};
    double first = 0, last = 1;

    clip(a.x, span.x, 2 * canvas->area.width, &first, &last);
    clip(a.y, span.y, 4 * canvas->area.height, &first, &last);
    if (!(first <= last))
        return;

    int count = (int)ceil(fmin(fmax(fabs(span.x), fabs(span.y)) * (last - first), 1e4));
    for (int i = 0; i <= count; i++) {
        double along = first + (count ? (last - first) * i / count : 0);
        set_dot(canvas, (struct point){a.x + span.x * along, a.y + span.y * along}, style);
    }
}

void canvas_frame(struct canvas *canvas, struct box box, enum style style)
{
    struct point corners[] = {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}};

    for (size_t i = 0; i < 4; i++)
        canvas_line(canvas, corners[i], corners[(i + 1) % 4], style);
}

void canvas_picture(struct canvas *canvas, canvas_shader *shader, const void *context)
{
    int width = canvas->area.width, height = canvas->area.height, darkest = 255, lightest = 0;
    double side = 2 / canvas->scale; /* of a half block */
    struct point corner = {canvas->centre.x - side * width / 2, canvas->centre.y + side * height};

    for (int y = 0; y < 2 * height; y++) {
        for (int x = 0; x < width; x++) {
            struct point low = {corner.x + x * side, corner.y - (y + 1) * side};
            int grey = shader(context, (struct box){low, {low.x + side, low.y + side}});
            canvas->cells[y / 2 * width + x].greys[y % 2] = grey;
            darkest = grey < 0 ? darkest : MIN_OF(darkest, grey);
            lightest = MAX_OF(lightest, grey);
        }
    }
    for (int i = 0; i < 2 * height * width; i++) { /* a cell cannot be half transparent */
        int *greys = canvas->cells[i / 2].greys;
        greys[i % 2] = greys[i % 2] < 0 ? greys[!(i % 2)] : greys[i % 2];
    }
    for (int i = 0; lightest - darkest >= LEAST_CONTRAST && i < 2 * height * width; i++) {
        int *grey = &canvas->cells[i / 2].greys[i % 2];
        *grey = *grey < 0 ? *grey : (*grey - darkest) * 255 / (lightest - darkest);
    }
}

static bool is_on_picture(const struct canvas_cell *cell)
{
    return cell->greys[0] != TONE_NONE || cell->greys[1] != TONE_NONE;
}

/* Small ones are discs, and large ones rings, through which the picture shows. */
static void cover(struct canvas *canvas, struct point centre, double diameter, enum style style,
                  bool doubtful)
{
    struct point dot = to_dots(canvas, centre);
    struct canvas_cell *middle = cell_at(canvas, dot);
    int count = (int)CLAMP(round(diameter * canvas->scale / 2), 1, LARGEST_RING);
    double radius = (count - 1) / 2.0;

    if (fabs(dot.x - canvas->area.width) > canvas->area.width + count ||
        fabs(dot.y - 2 * canvas->area.height) > 2 * canvas->area.height + count)
        return;
    /* A letter, where there are no blocks, or they would drown in the picture. */
    if (!*glyph("█", "") || (middle && is_on_picture(middle) && !draw_grey_count())) {
        canvas_mark(canvas, centre, doubtful ? "?" : count > 2 ? "O" : "o", style);
        return;
    }
    dot = (struct point){floor(dot.x / 2 - radius), floor(dot.y / 2 - radius)};
    for (int y = 0; y < count; y++) {
        for (int x = 0; x < count; x++) {
            double outside = hypot(x - radius, y - radius) - radius;
            struct point at = {2 * (dot.x + x), 2 * (dot.y + y)};
            struct canvas_cell *cell = cell_at(canvas, at);
            if (!cell || cell->mark || outside > 0.4 || (count > LARGEST_DISC && outside < -0.6))
                continue;
            cell->halves |= (int)at.y % 4 ? 2 : 1;
            cell->style = style;
            cell->doubtful = doubtful;
        }
    }
}

void canvas_hole(struct canvas *canvas, struct point centre, double diameter, enum style style)
{
    cover(canvas, centre, diameter, style, false);
}

void canvas_doubtful_hole(struct canvas *canvas, struct point centre, double diameter)
{
    cover(canvas, centre, diameter, STYLE_WARNING, true);
}

void canvas_shade(struct canvas *canvas, struct box box, enum style style)
{
    struct point low = to_dots(canvas, box.low), high = to_dots(canvas, box.high);
    int left = (int)CLAMP(low.x, 0, 2 * canvas->area.width);
    int top = (int)CLAMP(high.y, 0, 4 * canvas->area.height);

    for (int y = top; y < low.y && y < 4 * canvas->area.height; y++)
        for (int x = left; x < high.x && x < 2 * canvas->area.width; x++)
            if (x % 2 == 0 && y % 2 == 0)
                set_dot(canvas, (struct point){x, y}, style);
}

void canvas_heat(struct canvas *canvas, struct box box, double level)
{
    static const char *const signs[] = {"-", "~", "=", "x", "*", "%", "#", "@"};
    struct point low = to_dots(canvas, box.low), high = to_dots(canvas, box.high);
    int width = canvas->area.width, halves = 2 * canvas->area.height;
    int left = (int)CLAMP(round(low.x / 2), 0, width),
        top = (int)CLAMP(round(high.y / 2), 0, halves);
    int grey = (int)(DARKEST_HEAT + level * (255 - DARKEST_HEAT));

    for (int y = top; y < halves && (y == top || y < round(low.y / 2)); y++) {
        for (int x = left; x < width && (x == left || x < round(high.x / 2)); x++) {
            struct canvas_cell *cell = &canvas->cells[y / 2 * width + x];
            if (draw_grey_count() < (int)COUNT_OF(signs)) {
                size_t last = COUNT_OF(signs) - 1;
                cell->mark = signs[lround(level * (double)last)];
                cell->style = STYLE_PLAIN;
            } else if (!is_on_picture(cell)) { /* a cell cannot be half transparent */
                cell->greys[!(y % 2)] = 0;
            }
            cell->greys[y % 2] = grey;
        }
    }
}

void canvas_follow(struct canvas *canvas, struct point at)
{
    double x = fmax(canvas->area.width - 0.5, 0) / canvas->scale;
    double y = fmax(2 * canvas->area.height - 0.5, 0) / canvas->scale;

    canvas->centre.x = CLAMP(canvas->centre.x, at.x - x, at.x + x);
    canvas->centre.y = CLAMP(canvas->centre.y, at.y - y, at.y + y);
}

void canvas_draw_width(const struct canvas *canvas, struct rect box)
{
    draw_footnote(box, STYLE_FAINT, "%s",
                  SHOWN("%.0f mm wide", 2 * canvas->area.width / canvas->scale));
}

void canvas_mark(struct canvas *canvas, struct point at, const char *mark, enum style style)
{
    struct canvas_cell *cell = cell_at(canvas, to_dots(canvas, at));

    if (cell) {
        cell->mark = mark;
        cell->style = style;
    }
}

static void draw_cell(struct rect area, int row, int column, const struct canvas_cell *cell)
{
    static const char *const blocks[] = {"", "▀", "▄", "█"};
    const char *plain = !(cell->dots & LOWER_DOTS) ? "'" : cell->dots & UPPER_DOTS ? ":" : ".";
    int tone = cell->doubtful ? TONE_DOUBT : TONE_HOLE;
    char braille[5];

    key_text(BRAILLE + cell->dots, braille);
    if (cell->mark)
        draw_text(area, row, column, cell->style, "%s", cell->mark);
    else if (is_on_picture(cell))
        draw_halves(area, row, column, cell->halves & 1 ? tone : cell->greys[0],
                    cell->halves & 2 ? tone : cell->greys[1]);
    else if (cell->halves)
        draw_text(area, row, column, cell->style, "%s", blocks[cell->halves]);
    else if (cell->dots)
        draw_text(area, row, column, cell->style, "%s", glyph(braille, plain));
}

void canvas_end(struct canvas *canvas)
{
    int width = canvas->area.width;

    for (int i = 0; i < canvas->area.height * width; i++)
        draw_cell(canvas->area, i / width, i % width, &canvas->cells[i]);
    free(canvas->cells);
    canvas->cells = NULL;
}
