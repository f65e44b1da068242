#include "tests/support/artwork.h"

#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "base/units.h"

#define CELL_MM 7.62 /* a board is a grid of cells, each with one motif */
#define NODE_MM 1.27
#define HATCH_MM 0.6

struct canvas {
    struct raster *picture; /* holds how much ink each pixel has */
    struct holes *truth;
    struct random random;
    double pixels_per_mm, cosine, sine;
    struct point middle; /* in mm; the board is turned about it */
    struct point cell;   /* the centre of the current cell, from the middle */
};

/* A box with half-sides x and y, grown by `radius`, turned by `angle`; hollow if `line` > 0. */
struct shape {
    struct point centre;
    double x, y, radius, angle, line;
    double squash; /* of its width: makes an ellipse of a circle */
    bool erase;
};

static double between(struct canvas *canvas, double low, double high)
{
    return low + (high - low) * random_unit(&canvas->random);
}

static struct point on_glass(const struct canvas *canvas, struct point at)
{
    double x = canvas->cell.x + at.x, y = canvas->cell.y + at.y;

    return (struct point){canvas->middle.x + x * canvas->cosine - y * canvas->sine,
                          canvas->middle.y + x * canvas->sine + y * canvas->cosine};
}

static void draw(struct canvas *canvas, struct shape shape)
{
    struct raster *picture = canvas->picture;
    struct point centre = on_glass(canvas, shape.centre);
    double scale = canvas->pixels_per_mm, angle = shape.angle + atan2(canvas->sine, canvas->cosine);
    double c = cos(angle), s = sin(angle), margin = shape.radius + shape.line + 2 / scale;
    double wide = fabs(shape.x * c) + fabs(shape.y * s) + margin,
           tall = fabs(shape.x * s) + fabs(shape.y * c) + margin;

    for (int y = (int)fmax((centre.y - tall) * scale, 0);
         y < fmin((centre.y + tall) * scale, picture->height); y++) {
        uint8_t *row = raster_row(picture, picture->height - 1 - y);
        for (int x = (int)fmax((centre.x - wide) * scale, 0);
             x < fmin((centre.x + wide) * scale, picture->width); x++) {
            double dx = (x + 0.5) / scale - centre.x, dy = (y + 0.5) / scale - centre.y;
            double u = fabs(dx * c + dy * s) / (1 - shape.squash) - shape.x,
                   v = fabs(dy * c - dx * s) - shape.y;
            double outside = (u > 0 && v > 0 ? sqrt(u * u + v * v) : MAX_OF(u, v)) - shape.radius;
            if (shape.line > 0)
                outside = fabs(outside) - shape.line / 2;
            int cover = (int)(UINT8_MAX * CLAMP(0.5 - outside * scale, 0, 1));
            row[x] =
                (uint8_t)(shape.erase ? MIN_OF(row[x], UINT8_MAX - cover) : MAX_OF(row[x], cover));
        }
    }
}

static void line(struct canvas *canvas, struct point a, struct point b, double width)
{
    draw(canvas, (struct shape){{(a.x + b.x) / 2, (a.y + b.y) / 2},
                                hypot(b.x - a.x, b.y - a.y) / 2,
                                .radius = width / 2,
                                .angle = atan2(b.y - a.y, b.x - a.x)});
}

static void hole(struct canvas *canvas, struct point at, double diameter, bool erase)
{
    struct point centre = on_glass(canvas, at);

    draw(canvas, (struct shape){at, .radius = diameter / 2, .erase = erase});
    holes_add(canvas->truth, (struct hole){centre.x, centre.y, diameter});
}

/* Round, square or oblong, with up to three traces. */
static void lone_pad(struct canvas *canvas)
{
    static const double sizes[] = {0.3, 0.4, 0.6, 0.8, 1.0, 1.3, 3.2};
    double diameter = sizes[random_below(&canvas->random, COUNT_OF(sizes))];
    double half = diameter / 2 + between(canvas, 0.18, 0.6) + diameter / 10;
    struct point at = {between(canvas, -0.5, 0.5), between(canvas, -0.5, 0.5)};
    struct shape pads[] = {
        {at, .radius = half}, {at, .x = half, .y = half}, {at, .x = 0.5, .radius = half}};

    draw(canvas, pads[random_below(&canvas->random, COUNT_OF(pads))]);
    for (uint32_t n = random_below(&canvas->random, 4); n > 0; n--) {
        double angle = random_below(&canvas->random, 8) * M_PI / 4;
        line(canvas, at, (struct point){3.3 * cos(angle), 3.3 * sin(angle)},
             between(canvas, 0.2, 0.8));
    }
    hole(canvas, at, diameter, true);
}

/* Four pads so close that they, or their traces, enclose a small gap. */
static void tight_pads(struct canvas *canvas)
{
    static const struct point corners[] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}};
    double radius = between(canvas, 0.8, 1.1), width;

    /* Where pads and traces come equally near the middle, the gap is a circle, as a hole is. */
    do
        width = between(canvas, 0.3, 1.4);
    while (fabs((1 - width / 2) / (M_SQRT2 - radius) - 1) < 0.15);

    for (int i = 0; i < 4; i++) {
        draw(canvas, (struct shape){corners[i], .radius = radius});
        line(canvas, corners[i], corners[i + 1], width);
    }
    for (int i = 0; i < 4; i++)
        hole(canvas, corners[i], 0.8, true);
}

/* A pad with four thermal spokes, in a copper pour. */
static void poured_pad(struct canvas *canvas)
{
    draw(canvas, (struct shape){.x = 3.5, .y = 3.5});
    draw(canvas, (struct shape){.radius = 1.3, .erase = true});
    draw(canvas, (struct shape){.radius = 0.9});
    if (random_below(&canvas->random, 2)) {
        draw(canvas, (struct shape){.x = 2, .y = 0.2});
        draw(canvas, (struct shape){.x = 0.2, .y = 2});
    }
    hole(canvas, (struct point){0, 0}, 0.9, true);
}

/* A pad or a via with four thermal spokes, in a patch of copper. */
static void grounded_pad(struct canvas *canvas)
{
    double diameter = random_below(&canvas->random, 2) ? 0.9 : 0.4;

    draw(canvas, (struct shape){.x = diameter + 0.9, .y = diameter + 0.9});
    draw(canvas, (struct shape){.radius = diameter + 0.3, .erase = true});
    draw(canvas, (struct shape){.radius = diameter});
    draw(canvas, (struct shape){.x = diameter + 0.5, .y = 0.15});
    draw(canvas, (struct shape){.x = 0.15, .y = diameter + 0.5});
    hole(canvas, (struct point){0, 0}, diameter, true);
}

/* Traces that close on themselves, and the thin ring of a mounting hole. */
static void loops(struct canvas *canvas)
{
    double half = between(canvas, 0.35, 1.2), side = between(canvas, 1, 2.4);
    struct point a = {0.5, -3}, b = {0.5 + side, -3}, c = {0.5 + side / 2, -3 + side * 0.87};

    draw(canvas, (struct shape){{-2, -2}, half, half, .line = 0.3});
    draw(canvas, (struct shape){{0, 1.8}, .radius = 1.5, .line = 0.25});
    hole(canvas, (struct point){0, 1.8}, 2.75, true);
    line(canvas, a, b, 0.3);
    line(canvas, b, c, 0.3);
    line(canvas, c, a, 0.3);
}

/* "10 LO." with an oval nought and a circular O, and two pads for surface mounting. */
static void lettering(struct canvas *canvas)
{
    double h = between(canvas, 0.5, 0.8), pen = h * 0.26;

    line(canvas, (struct point){-3.6 * h, -h}, (struct point){-3.6 * h, h}, pen);
    draw(canvas, (struct shape){{-2.4 * h, 0}, .radius = h, .line = pen, .squash = 0.35});
    line(canvas, (struct point){-h, h}, (struct point){-h, -h}, pen);
    line(canvas, (struct point){-h, -h}, (struct point){0, -h}, pen);
    draw(canvas, (struct shape){{1.5 * h, 0}, .radius = h, .line = pen});
    draw(canvas, (struct shape){{3.2 * h, -h}, .radius = pen * 0.7});
    draw(canvas, (struct shape){{-1, 2.6}, .x = 0.5, .y = 0.5});
    draw(canvas, (struct shape){{1, 2.6}, .x = 0.5, .y = 0.6});
}

static void dots(struct canvas *canvas)
{
    double density = between(canvas, 0, 0.5);

    for (int i = 0; i < 36; i++) {
        struct point at = {(i % 6 - 2.5) * NODE_MM + between(canvas, -0.1, 0.1),
                           (floor(i / 6.0) - 2.5) * NODE_MM + between(canvas, -0.1, 0.1)};
        if (between(canvas, 0, 1) < density)
            hole(canvas, at, between(canvas, 0.5, 0.86), false);
    }
}

static void draw_pour(struct canvas *canvas, const struct artwork *artwork)
{
    double reach = fmax(artwork->width_mm, artwork->height_mm);
    double width = artwork->pour == POUR_HATCHED ? HATCH_MM / 2 : HATCH_MM * 2;
    int count = (int)(reach / HATCH_MM);

    for (int i = -count; i <= count; i++) {
        draw(canvas, (struct shape){{i * HATCH_MM, 0}, .x = width / 2, .y = reach});
        draw(canvas, (struct shape){{0, i * HATCH_MM}, .x = reach, .y = width / 2});
    }
}

static void draw_board(struct canvas *canvas, const struct artwork *artwork)
{
    static void (*const motifs[])(struct canvas *) = {lone_pad,   lone_pad,   lone_pad, lone_pad,
                                                      tight_pads, poured_pad, loops,    lettering};
    double lean = fabs(canvas->sine);
    int columns = (int)((artwork->width_mm - artwork->height_mm * lean - 4) / CELL_MM);
    int rows = (int)((artwork->height_mm - artwork->width_mm * lean - 4) / CELL_MM);
    double x = columns * CELL_MM / 2 + 1, y = rows * CELL_MM / 2 + 1;
    struct point frame[] = {{-x, -y}, {x, -y}, {x, y}, {-x, y}, {-x, -y}};

    if (artwork->pour)
        draw_pour(canvas, artwork);
    for (int i = 0; i < 4 && !artwork->pour; i++)
        line(canvas, frame[i], frame[i + 1], 0.5);
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            canvas->cell = (struct point){(column - (columns - 1) / 2.0) * CELL_MM,
                                          (row - (rows - 1) / 2.0) * CELL_MM};
            if (artwork->mask)
                dots(canvas);
            else if (artwork->pour)
                grounded_pad(canvas);
            else
                motifs[random_below(&canvas->random, COUNT_OF(motifs))](canvas);
        }
    }
}

/* The sum of four random bytes is near enough to normal; its deviation is 148. */
static double normal(struct random *random)
{
    uint64_t bits = random_next(random);

    return ((int)((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24 & 255)) -
            510) /
           148.0;
}

static void expose(struct canvas *canvas, const struct artwork *artwork)
{
    struct raster *picture = canvas->picture;

    raster_smooth(picture); /* the lens */
    for (int y = 0; y < picture->height; y++) {
        uint8_t *row = raster_row(picture, y);
        for (int x = 0; x < picture->width; x++) {
            double u = (double)x / picture->width, v = (double)y / picture->height;
            double grey = artwork->paper + (artwork->ink - artwork->paper) * row[x] / 255.0;
            grey = grey * (1 - artwork->shadow * (u * u + v) / 2) +
                   artwork->noise * normal(&canvas->random);
            row[x] = (uint8_t)CLAMP(grey + 0.5, 0, UINT8_MAX);
        }
    }
}

void artwork_render(const struct artwork *artwork, struct raster *picture, struct holes *truth)
{
    double tilt = artwork->tilt_degrees * M_PI / 180, scale = artwork->dpi / MM_PER_INCH;
    struct canvas canvas = {picture,
                            truth,
                            {artwork->seed},
                            scale,
                            cos(tilt),
                            sin(tilt),
                            {artwork->width_mm / 2, artwork->height_mm / 2},
                            {0, 0}};

    raster_create(picture, (int)lround(artwork->width_mm * scale),
                  (int)lround(artwork->height_mm * scale));
    draw_board(&canvas, artwork);
    expose(&canvas, artwork);
}

struct artwork artwork_random(uint64_t seed, double width_mm, double height_mm)
{
    struct canvas dice = {.random = {~seed}};
    int dark = (int)between(&dice, 10, 70), light = (int)between(&dice, 190, 250);
    struct artwork artwork = {seed,
                              width_mm,
                              height_mm,
                              600,
                              .mask = seed % 4 == 3,
                              .ink = seed % 3 ? dark : light,
                              .paper = seed % 3 ? light : dark};

    artwork.tilt_degrees = between(&dice, -5, 5);
    artwork.noise = between(&dice, 0, 16);
    artwork.shadow = between(&dice, 0, 0.5);
    return artwork;
}

void artwork_compare(const struct holes *truth, const struct holes *found,
                     struct artwork_score *score)
{
    size_t matched = 0;

    for (size_t i = 0; i < truth->count; i++) {
        const struct hole *real = &truth->items[i];
        for (size_t k = 0; k < found->count; k++) {
            const struct hole *seen = &found->items[k];
            if (fabs(seen->x - real->x) > real->diameter / 2 ||
                fabs(seen->y - real->y) > real->diameter / 2)
                continue;
            score->worst_centre_mm =
                fmax(score->worst_centre_mm, hypot(seen->x - real->x, seen->y - real->y));
            score->worst_diameter_mm =
                fmax(score->worst_diameter_mm, fabs(seen->diameter - real->diameter));
            matched++;
            break;
        }
    }
    score->holes += truth->count;
    score->missed += truth->count - matched;
    score->invented += found->count - matched;
}

struct holefind_result artwork_search(struct raster *picture, struct holefind_request request,
                                      struct holes *found)
{
    struct holefind_result result;
    struct findings findings = {0};

    if (!holefind(picture, NULL, request, &findings, &result))
        abort();
    findings_list(&findings, found);
    findings_free(&findings);
    raster_free(picture);
    return result;
}
