#include "tests/faults/figure.h"

#include <math.h>

#include "base/mem.h"
#include "base/random.h"

#define UNIT_MM 0.508 /* whole steps on each machine that cuts */
#define SHAPES 4
#define SHAPE_PITCH 14 /* units; each shape keeps to a column of its own */

struct pen {
    struct figure *figure;
    const struct axis_setup *setup;
    struct figure_style style;
    struct random random;
    int at[2], depth;
};

static int between(struct pen *pen, int least, int most)
{
    return least + (int)random_below(&pen->random, (uint32_t)(most - least + 1));
}

static struct figure_cut *add_cut(struct pen *pen, int x, int y)
{
    struct figure *figure = pen->figure;
    struct figure_cut *cut = &figure->cuts[figure->count++];
    const int run[2] = {x, y};

    *cut = (struct figure_cut){.begins = figure->length};
    for (int axis = 0; axis < 2; axis++) {
        double unit = UNIT_MM * pen->setup[axis].steps_per_mm;
        cut->from[axis] = pen->at[axis] * unit;
        pen->at[axis] += run[axis];
        cut->to[axis] = pen->at[axis] * unit;
        figure->length += lround(abs(run[axis]) * unit);
    }
    return cut;
}

static void line(struct pen *pen, int x, int y)
{
    add_cut(pen, x, y);
    buffer_printf(&pen->figure->text, "G1 X%g Y%g\n", pen->at[0] * UNIT_MM, pen->at[1] * UNIT_MM);
}

/* About the point that lies `i`, `j` from the pen. */
static void quarter(struct pen *pen, int i, int j, bool clockwise)
{
    struct figure_cut *cut = clockwise ? add_cut(pen, i - j, j + i) : add_cut(pen, i + j, j - i);

    cut->is_arc = true;
    cut->centre[0] = cut->from[0] + i * UNIT_MM * pen->setup[0].steps_per_mm;
    cut->centre[1] = cut->from[1] + j * UNIT_MM * pen->setup[1].steps_per_mm;
    buffer_printf(&pen->figure->text, "G%d X%g Y%g I%g J%g\n", clockwise ? 2 : 3,
                  pen->at[0] * UNIT_MM, pen->at[1] * UNIT_MM, i * UNIT_MM, j * UNIT_MM);
}

static void go_deeper(struct pen *pen)
{
    if (pen->style.moves_z)
        buffer_printf(&pen->figure->text, "G1 Z%g\n", -0.2 * ++pen->depth);
}

static void draw_box(struct pen *pen)
{
    int width = between(pen, 2, 9), height = between(pen, 2, 9);

    for (int rounds = pen->style.retraces ? between(pen, 1, 3) : 1; rounds--;) {
        line(pen, width, 0);
        line(pen, 0, height);
        line(pen, -width, 0);
        line(pen, 0, pen->style.retraces ? -height : 1 - height);
        if (rounds)
            go_deeper(pen);
    }
}

static void draw_ring(struct pen *pen)
{
    int radius = between(pen, 2, 5);

    quarter(pen, 0, radius, false);
    quarter(pen, -radius, 0, false);
    quarter(pen, 0, -radius, false);
    if (pen->style.retraces && between(pen, 0, 1))
        quarter(pen, radius, 0, false);
    else if (pen->style.retraces)
        quarter(pen, radius, 0, true);
}

static void draw_slot(struct pen *pen)
{
    int x = between(pen, 3, 9), y = between(pen, 0, 9);

    for (int ways = pen->style.retraces ? between(pen, 2, 4) : 1; ways--; x = -x, y = -y)
        line(pen, x, y);
}

/* More short cuts than a controller's buffers hold, several of them between two reports. */
static void draw_wave(struct pen *pen)
{
    for (int count = between(pen, 8, 36); count--;)
        line(pen, count % 12 == 0 ? 1 - count / 12 % 2 * 2 : 0, 1);
}

void figure_draw(struct figure *figure, uint64_t seed, struct figure_style style,
                 const struct axis_setup *setup)
{
    static void (*const shapes[])(struct pen *) = {draw_box, draw_ring, draw_slot, draw_wave};
    struct pen pen = {.figure = figure, .setup = setup, .style = style, .random = {seed}};
    struct buffer *text = &figure->text;

    *figure = (struct figure){0};
    buffer_printf(text, "G21 G90 G17 F600\n%s", style.moves_z ? "G0 Z1\nM3 S1000\nG4 P1\n" : "");
    for (int column = 0, count = between(&pen, 1, SHAPES); column < count; column++) {
        pen.at[0] = 6 + column * SHAPE_PITCH;
        pen.at[1] = between(&pen, 2, 6);
        pen.depth = 0;
        buffer_printf(text, "G0 X%g Y%g\n%s", pen.at[0] * UNIT_MM, pen.at[1] * UNIT_MM,
                      style.moves_z ? "" : "M3 S1000\n");
        go_deeper(&pen);
        shapes[between(&pen, 0, COUNT_OF(shapes) - 1)](&pen);
        buffer_add_text(text, style.moves_z ? "G0 Z1\n" : "M5\n");
    }
    buffer_add_text(text, "M5\nM2\n");
}

void figure_free(struct figure *figure)
{
    buffer_free(&figure->text);
}

const struct figure_cut *figure_cut_at(const struct figure *figure, long progress)
{
    size_t index = figure->count - 1;

    while (index && figure->cuts[index].begins > progress)
        index--;
    return &figure->cuts[index];
}

/* ---- The judge ---- */

void figure_see(struct figure_run *run, const struct truth *truth, const int32_t *origin)
{
    int steps = abs(truth->position[0] - run->last.position[0]) +
                abs(truth->position[1] - run->last.position[1]);

    while (truth->tool && run->last.tool && steps--) {
        run->points = mem_grow(run->points, &run->capacity, run->count + 1, sizeof *run->points);
        run->points[run->count][0] = truth->position[0] - origin[0];
        run->points[run->count++][1] = truth->position[1] - origin[1];
    }
    run->last = *truth;
}

void figure_run_free(struct figure_run *run)
{
    free(run->points);
    *run = (struct figure_run){0};
}

static long length_of(const struct figure_cut *cut)
{
    return lround(fabs(cut->to[0] - cut->from[0]) + fabs(cut->to[1] - cut->from[1]));
}

/*
 * Takes the tool on along the cut, if the point is on it and near `*gone`. Within a cut neither
 * axis turns back, so the steps from its start are the progress along it.
 */
static bool go_along(const struct figure_cut *cut, const int32_t *point, long slack, long *gone)
{
    double x = point[0] - cut->from[0], y = point[1] - cut->from[1];
    double dx = cut->to[0] - cut->from[0], dy = cut->to[1] - cut->from[1];
    long along = lround(x * copysign(dx != 0, dx) + y * copysign(dy != 0, dy));
    double aside = cut->is_arc
                       ? hypot(point[0] - cut->centre[0], point[1] - cut->centre[1]) - fabs(dx)
                       : (x * dy - y * dx) / hypot(dx, dy);

    if (fabs(aside) > (double)slack || along < *gone - slack ||
        along > MIN_OF(*gone + 3 * slack, length_of(cut) + slack))
        return false;
    *gone = CLAMP(along, *gone, length_of(cut));
    return true;
}

struct figure_course figure_follow(const struct figure *figure, const struct figure_run *run,
                                   long begins, long slack)
{
    const struct figure_cut *cut = figure_cut_at(figure, begins);
    long gone = begins - cut->begins;
    bool strayed = false;

    for (size_t i = 0; i < run->count && !strayed; i++) {
        long next = 0;
        if (go_along(cut, run->points[i], slack, &gone))
            continue;
        strayed = gone < length_of(cut) - slack || cut + 1 == figure->cuts + figure->count ||
                  !go_along(cut + 1, run->points[i], slack, &next);
        cut += !strayed;
        gone = strayed ? gone : next;
    }
    return (struct figure_course){cut->begins + gone, strayed};
}
