#include "protocols/common/mask.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"

#define MARGIN_MM (2 * MASK_GRID_MM) /* from the outermost nodes to the frame */
#define LINE_MM (2 * MASK_GRID_MM)
#define BORDER_MM (MARGIN_MM + LINE_MM)
#define LONGEST_SIDE_MM 290.0 /* where the travel sets no limit */

#define SPOT_MM 0.2 /* the diameter of what the detector sees */
#define SMALLEST_DOT_MM 0.5
#define USUAL_DOT_MM 0.8
#define LARGEST_DOT_MM (54 * MM_PER_INCH / 1600)

/* ---- Laying a mask ---- */

/* How a list lies on the grid along one axis. */
struct fit {
    double first_mm; /* the list's coordinate of the first node */
    int nodes;
};

static double coordinate(const struct hole *hole, int axis)
{
    return axis ? hole->y : hole->x;
}

/* Where the list's own grid lies: 0, unless all its dots keep well away from the nodes. */
static double grid_phase(const struct holes *dots, int axis)
{
    const double radians_per_mm = 2 * M_PI / MASK_GRID_MM;
    double cosines = 0, sines = 0;

    for (size_t i = 0; i < dots->count; i++) {
        double angle = coordinate(&dots->items[i], axis) * radians_per_mm;
        cosines += cos(angle);
        sines += sin(angle);
    }
    bool shifted = cosines < 0 && hypot(cosines, sines) > 0.5 * (double)dots->count;
    return shifted ? atan2(sines, cosines) / radians_per_mm : 0;
}

static int most_nodes(const struct axis_setup *setup)
{
    double room_mm = ((double)setup->max - setup->min) / setup->steps_per_mm - 2 * BORDER_MM;

    return (int)floor(fmin(room_mm, LONGEST_SIDE_MM) / MASK_GRID_MM + 1e-9) + 1;
}

static bool fit_axis(const struct mask *mask, const struct holes *dots, int axis, struct fit *fit,
                     struct error *error)
{
    struct box bounds = holes_bounds(dots);
    double phase = grid_phase(dots, axis), most = most_nodes(&mask->setup[axis]);
    double low = round(((axis ? bounds.low.y : bounds.low.x) - phase) / MASK_GRID_MM);
    double high = round(((axis ? bounds.high.y : bounds.high.x) - phase) / MASK_GRID_MM);

    if (!(high - low < most))
        return error_set(error,
                         "the holes span %s in %c, and with its frame a mask on this table "
                         "may span %s",
                         SHOWN("%.1f mm", (high - low) * MASK_GRID_MM), "xy"[axis],
                         SHOWN("%.1f mm", fmax(most - 1, 0) * MASK_GRID_MM));

    double first = 0;
    if (low < 0 || high >= most) {
        first = 2 * floor(low / 2); /* dots on the 1/10 inch grid stay on it */
        if (high - first >= most)
            first = low;
    }
    *fit = (struct fit){phase + first * MASK_GRID_MM, (int)(high - first) + 1};
    return true;
}

static void clear_mask(struct mask *mask, int columns, int rows)
{
    free(mask->dots);
    mask->dots = mem_alloc((size_t)columns * (size_t)rows, sizeof *mask->dots);
    mask->nodes[0] = columns;
    mask->nodes[1] = rows;
    mask->frame = FRAME_IS_WHOLE;
    for (int axis = 0; axis < 2; axis++) {
        const struct axis_setup *setup = &mask->setup[axis];
        mask->first_mm[axis] = setup->limited ? setup->min / setup->steps_per_mm + BORDER_MM : 0;
    }
}

static struct mask_dot *dot_at(const struct mask *mask, int column, int row)
{
    if (column < 0 || column >= mask->nodes[0] || row < 0 || row >= mask->nodes[1])
        return NULL;
    return &mask->dots[row * mask->nodes[0] + column];
}

/* `x` and `y` are in mm from the first node. */
static void draw_dot(struct mask *mask, double x, double y, double diameter)
{
    int column = (int)lround(x / MASK_GRID_MM), row = (int)lround(y / MASK_GRID_MM);
    struct mask_dot *dot = dot_at(mask, column, row);

    if (!dot)
        return;
    diameter = diameter > 0 ? CLAMP(diameter, SMALLEST_DOT_MM, LARGEST_DOT_MM) : USUAL_DOT_MM;
    *dot = (struct mask_dot){x - column * MASK_GRID_MM, y - row * MASK_GRID_MM, diameter / 2};
    if (hypot(dot->x, dot->y) > dot->radius - SPOT_MM * 0.6)
        dot->x = dot->y = 0;
}

/* On the dot nearest to the middle: the hardest position from which to find the frame. */
static void choose_start(const struct mask *mask, int32_t head[2])
{
    int middle[2] = {mask->nodes[0] / 2, mask->nodes[1] / 2}, best[2] = {middle[0], middle[1]};
    int nearest = INT32_MAX;

    for (int row = 0; row < mask->nodes[1]; row++) {
        for (int column = 0; column < mask->nodes[0]; column++) {
            int distance = abs(column - middle[0]) + abs(row - middle[1]);
            if (mask->dots[row * mask->nodes[0] + column].radius > 0 && distance < nearest) {
                nearest = distance;
                best[0] = column;
                best[1] = row;
            }
        }
    }
    for (int axis = 0; axis < 2; axis++)
        head[axis] = (int32_t)lround((mask->first_mm[axis] + best[axis] * MASK_GRID_MM) *
                                     mask->setup[axis].steps_per_mm);
}

bool mask_lay(struct mask *mask, const struct holes *dots, int32_t head[2], struct error *error)
{
    struct fit x, y;

    if (!fit_axis(mask, dots, 0, &x, error) || !fit_axis(mask, dots, 1, &y, error))
        return false;
    clear_mask(mask, x.nodes, y.nodes);
    for (size_t i = 0; i < dots->count; i++) {
        const struct hole *hole = &dots->items[i];
        draw_dot(mask, hole->x - x.first_mm, hole->y - y.first_mm, hole->diameter);
    }
    choose_start(mask, head);
    return true;
}

void mask_open(struct mask *mask, const struct axis_setup *setup)
{
    /* A 14-pin chip, a connector and a few parts. */
    static const char *const sample[] = {
        "o                       o", //
        "                         ", //
        "    o o o o o o o   o   o", //
        "                         ", //
        "o                   o    ", //
        "                     oo  ", //
        "o                        ", //
        "                         ", //
        "o   o o o o o o o   o   o", //
        "                         ", //
        "o                        ", //
        "                         ", //
        "o   o       o   o o o   o", //
    };
    const int columns = 25, rows = COUNT_OF(sample);

    *mask = (struct mask){.setup = setup, .random = {1}};
    clear_mask(mask, CLAMP(most_nodes(&setup[0]), 1, columns),
               CLAMP(most_nodes(&setup[1]), 1, rows));
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            if (sample[rows - 1 - row][column] == 'o')
                draw_dot(mask, column * MASK_GRID_MM, row * MASK_GRID_MM, 0);
}

void mask_close(struct mask *mask)
{
    free(mask->dots);
    mask->dots = NULL;
}

/* ---- The detector ---- */

/* The share of the spot that ink covers, when the spot's centre is `depth` mm inside its edge. */
static double covered(double depth_mm)
{
    double depth = depth_mm / (SPOT_MM / 2);

    if (fabs(depth) >= 1)
        return depth > 0;
    return 0.5 + (asin(depth) + depth * sqrt(1 - depth * depth)) / M_PI;
}

static double frame_cover(const struct mask *mask, double x, double y)
{
    double width = (mask->nodes[0] - 1) * MASK_GRID_MM,
           height = (mask->nodes[1] - 1) * MASK_GRID_MM;
    double sideways = MAX_OF(MAX_OF(-x, x - width), -y);
    double outward = MAX_OF(sideways, y - height);
    double inked = mask->frame == FRAME_IS_OPEN ? sideways : outward;

    if (mask->frame == FRAME_IS_MISSING)
        return 0;
    return covered(MIN_OF(inked - MARGIN_MM, BORDER_MM - outward));
}

static double dot_cover(const struct mask *mask, double x, double y)
{
    double left = floor(x / MASK_GRID_MM), below = floor(y / MASK_GRID_MM), cover = 0;

    if (left < -1 || left >= mask->nodes[0] || below < -1 || below >= mask->nodes[1])
        return 0;
    for (int row = (int)below; row <= below + 1; row++) {
        for (int column = (int)left; column <= left + 1; column++) {
            const struct mask_dot *dot = dot_at(mask, column, row);
            if (dot && dot->radius > 0)
                cover += covered(dot->radius - hypot(x - column * MASK_GRID_MM - dot->x,
                                                     y - row * MASK_GRID_MM - dot->y));
        }
    }
    return cover;
}

static double gaussian(struct random *random)
{
    double radius = sqrt(-2 * log(1 - random_unit(random)));

    return radius * cos(2 * M_PI * random_unit(random));
}

double mask_ink(const struct mask *mask, struct point at)
{
    double x = at.x - mask->first_mm[0], y = at.y - mask->first_mm[1];

    return fmin(frame_cover(mask, x, y) + dot_cover(mask, x, y), 1);
}

struct box mask_bounds(const struct mask *mask)
{
    const double *first = mask->first_mm;

    return (struct box){{first[0] - BORDER_MM, first[1] - BORDER_MM},
                        {first[0] + (mask->nodes[0] - 1) * MASK_GRID_MM + BORDER_MM,
                         first[1] + (mask->nodes[1] - 1) * MASK_GRID_MM + BORDER_MM}};
}

bool mask_dark(struct mask *mask, const int32_t *position)
{
    if (mask->detector != DETECTOR_WORKS)
        return mask->detector == DETECTOR_STAYS_DARK;

    double level = mask_ink(mask, (struct point){position[0] / mask->setup[0].steps_per_mm,
                                                 position[1] / mask->setup[1].steps_per_mm});
    if (mask->noise > 0)
        level += mask->noise * gaussian(&mask->random);
    return level > 0.5 - 1e-9; /* on an edge itself, rounding must not decide */
}

/* ---- :sim commands ---- */

enum { ACTION_FRAME, ACTION_DETECTOR, ACTION_NOISE };

/* The index of the only word among three choices, or -1. */
static int choose(int count, char **words, const char *const choices[3])
{
    for (int i = 0; i < 3 && count == 1; i++)
        if (text_same(words[0], choices[i]))
            return i;
    return -1;
}

static bool set_noise(struct mask *mask, int count, char **words)
{
    double percent;
    long seed = 1;

    if (count < 1 || count > 2 || !text_to_double(words[0], &percent) || percent < 0 ||
        percent > 100 || (count == 2 && !text_to_long(words[1], &seed)))
        return false;
    mask->noise = percent / 100;
    mask->random.state = (uint64_t)seed;
    return true;
}

bool mask_act(struct mask *mask, int index, int count, char **words, struct error *error)
{
    static const struct action actions[] = {MASK_ACTIONS};
    static const char *const choices[][3] = {
        [ACTION_FRAME] = {"whole", "open", "none"}, [ACTION_DETECTOR] = {"works", "clear", "dark"}};
    int choice = index == ACTION_NOISE ? -1 : choose(count, words, choices[index]);

    if (index == ACTION_FRAME && choice >= 0)
        mask->frame = (enum mask_frame)choice;
    else if (index == ACTION_DETECTOR && choice >= 0)
        mask->detector = (enum mask_detector)choice;
    else if (index != ACTION_NOISE || !set_noise(mask, count, words))
        return error_set(error, "usage: :sim %s %s", actions[index].name, actions[index].usage);
    return true;
}
