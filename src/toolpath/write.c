#include "toolpath/write.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "toolpath/words.h"

#define DECIMALS 4
#define LEAST_FEED 0.001 /* mm a minute */
#define MOST_WORDS 12
#define LARGEST 9999999 /* without decimals, the longest line then fits the limit */

/* An arc that bows out by less, or is shorter, has ends that do not say which way it goes. */
#define FLAT_MM 0.0002
#define SHORT_ARC_MM 0.002

/* Grbl refuses an arc whose radii differ by 0.005 mm. */
#define RADIUS_MISMATCH_MM 0.003

/* One try at a line. The writer takes on `next` only if the line is short enough. */
struct draft {
    struct path_writer next;
    int decimals;
    char text[MOST_WORDS * NUMBER_SIZE], *end;
};

static void add_word(struct draft *draft, char letter, double value, int decimals)
{
    value = CLAMP(value, -LARGEST, LARGEST);
    *draft->end = letter;
    draft->end = number_write(draft->end + 1, value, decimals, true);
}

static void add_code(struct draft *draft, char letter, int tenths)
{
    add_word(draft, letter, tenths / 10.0, 1);
}

static void set_mode(struct draft *draft, int *mode, int tenths)
{
    if (*mode != tenths + 1)
        add_code(draft, 'G', tenths);
    *mode = tenths + 1;
}

static void set_feed(struct draft *draft, float feed)
{
    double a_minute = fmax((double)feed * SECONDS_A_MINUTE, LEAST_FEED);

    if (feed <= 0 || (draft->next.has_feed && draft->next.feed == feed))
        return;
    add_word(draft, 'F', a_minute, MIN_OF(number_float_decimals(a_minute), 3));
    draft->next.has_feed = true;
    draft->next.feed = feed;
}

static void set_speed(struct draft *draft, const struct path_item *item)
{
    if (!item->on || item->speed < 0 || (draft->next.has_speed && draft->next.speed == item->speed))
        return;
    add_word(draft, 'S', item->speed, MIN_OF(number_float_decimals(item->speed), 3));
    draft->next.has_speed = true;
    draft->next.speed = item->speed;
}

/* ---- Moves ---- */

/* A point in the controller's work coordinates, as it is written. */
static double spelled(const struct draft *draft, const double *point, int axis)
{
    return number_round(point[axis] - draft->next.zero[axis], draft->decimals);
}

static unsigned changed_axes(const struct draft *draft, unsigned axes, const double *point)
{
    for (int axis = 0; axis < PATH_AXES; axis++)
        if ((axes & draft->next.known) >> axis & 1 &&
            spelled(draft, point, axis) == draft->next.at[axis])
            axes &= ~(1u << axis);
    return axes;
}

static void add_axes(struct draft *draft, unsigned axes, const double *point)
{
    for (int axis = 0; axis < PATH_AXES; axis++) {
        if (!(axes >> axis & 1))
            continue;
        draft->next.at[axis] = spelled(draft, point, axis);
        add_word(draft, (char)('X' + axis), draft->next.at[axis], draft->decimals);
    }
    draft->next.known |= axes;
}

static bool is_flat(const struct path_item *arc, const double *from)
{
    double sweep = fabsf(arc->sweep);
    double radius = path_arc_radius(arc, from);

    return radius > LARGEST / 2.0 || radius * sweep < SHORT_ARC_MM ||
           radius * (1 - cos(sweep / 2)) < FLAT_MM;
}

/* From the start to the centre, which slides along the chord until both radii agree. */
static void find_arm(const struct draft *draft, const struct path_item *arc, const double *from,
                     double arm[2])
{
    double chord[2];

    for (int i = 0; i < 2; i++) {
        int axis = arc->plane[i];
        double start = draft->next.known >> axis & 1 ? draft->next.at[axis]
                                                     : from[axis] - draft->next.zero[axis];
        arm[i] = arc->centre[i] - draft->next.zero[axis] - start;
        chord[i] = spelled(draft, arc->to, axis) - start;
    }
    if (fabs(hypot(arm[0], arm[1]) - hypot(chord[0] - arm[0], chord[1] - arm[1])) <=
        RADIUS_MISMATCH_MM)
        return;

    double slide =
        0.5 - (arm[0] * chord[0] + arm[1] * chord[1]) / (chord[0] * chord[0] + chord[1] * chord[1]);
    for (int i = 0; i < 2; i++)
        arm[i] += slide * chord[i];
}

static void add_arc(struct draft *draft, const struct path_item *arc, const double *from)
{
    int normal = PATH_AXES - arc->plane[0] - arc->plane[1];
    unsigned axes = changed_axes(draft, arc->axes, arc->to);
    double arm[2];

    find_arm(draft, arc, from, arm);
    set_mode(draft, &draft->next.plane, words_arc_plane(arc, "xyz"));
    set_mode(draft, &draft->next.motion, words_arc_motion(arc, "xyz"));
    /* The controller wants one word of the end in the plane, and one of the centre. */
    add_axes(draft, axes & ~(1u << normal) ? axes : axes | 1u << arc->plane[0], arc->to);
    for (int i = 0; i < 2; i++)
        if (number_round(arm[i], draft->decimals) != 0)
            add_word(draft, (char)('I' + arc->plane[i]), arm[i], draft->decimals);
    set_feed(draft, arc->feed);
}

static void add_straight(struct draft *draft, const struct path_item *move)
{
    unsigned axes = changed_axes(draft, move->axes, move->to);

    /* Even where it goes nowhere, G0 puts a laser's beam out and G1 lights it. */
    if (!axes && !(draft->next.laser && move->on))
        return;
    set_mode(draft, &draft->next.motion, move->kind == PATH_RAPID ? 0 : 10);
    add_axes(draft, axes, move->to);
    if (move->kind != PATH_RAPID)
        set_feed(draft, move->feed);
}

static void add_probe(struct draft *draft, const struct path_item *item,
                      const struct path_probe *probe)
{
    draft->next.motion = 0;
    add_code(draft, 'G', words_probe(probe));
    add_axes(draft, item->axes, probe->target);
    set_feed(draft, item->feed);
    draft->next.known = 0;
}

/* ---- The rest ---- */

static void add_tool(struct draft *draft, const struct path_item *item)
{
    if (draft->next.laser && item->on) {
        set_mode(draft, &draft->next.motion, item->feed > 0 ? 10 : 0);
        set_feed(draft, item->feed);
    }
    add_code(draft, 'M', words_spindle(item));
    set_speed(draft, item);
}

static void add_offset(struct draft *draft, const struct toolpath *path,
                       const struct path_item *item)
{
    struct offset_words words = words_offset(path, item);

    add_code(draft, 'G', words.code);
    if (words.form) {
        add_word(draft, 'L', words.form, 0);
        add_word(draft, 'P', words.system, 0);
    }
    for (int axis = 0; axis < PATH_AXES; axis++)
        if (words.axes >> axis & 1)
            add_word(draft, (char)('X' + axis), words.values[axis], draft->decimals);
}

static void compose(struct draft *draft, const struct toolpath *path, const struct path_item *item,
                    const double *from)
{
    if (item->kind == PATH_ARC && !is_flat(item, from)) {
        add_arc(draft, item, from);
    } else if (item->kind == PATH_PROBE) {
        add_probe(draft, item, toolpath_probe(path, item));
    } else if (path_item_moves(item)) {
        add_straight(draft, item);
    } else if (item->kind == PATH_DWELL) {
        add_code(draft, 'G', 40);
        add_word(draft, 'P', item->seconds, DECIMALS);
    } else if (item->kind == PATH_TOOL) {
        add_tool(draft, item);
    } else if (item->kind == PATH_COOLANT) {
        add_word(draft, 'M', item->code, 0);
    } else if (item->kind == PATH_OFFSET) {
        add_offset(draft, path, item);
    } else if (item->kind == PATH_HOME) {
        draft->end = stpcpy(draft->end, "$H");
        draft->next.known = 0;
    }
    if (path_item_moves(item))
        set_speed(draft, item);
}

size_t path_write(struct path_writer *writer, const struct toolpath *path,
                  const struct path_item *item, const double *from, const double zero[PATH_AXES],
                  char line[PATH_LINE_LIMIT + 1])
{
    struct draft draft;
    size_t size;

    for (int axis = 0; axis < PATH_AXES; axis++) {
        if (writer->zero[axis] != zero[axis])
            writer->known &= ~(1u << axis);
        writer->zero[axis] = zero[axis];
    }
    /* Only numbers far beyond any machine's travel need fewer decimals. */
    draft.decimals = DECIMALS;
    do {
        draft.next = *writer;
        draft.end = draft.text;
        compose(&draft, path, item, from);
        size = (size_t)(draft.end - draft.text);
    } while (size > PATH_LINE_LIMIT && draft.decimals-- > 0);
    memcpy(line, draft.text, size);
    line[size] = 0;
    *writer = draft.next;
    return size;
}
