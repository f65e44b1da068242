/* G2 and G3: from the words to a centre and a sweep. */
#include <math.h>

#include "base/lengths.h"
#include "toolpath/gcode/expression.h"
#include "toolpath/gcode/reader.h"

#define SAME_POINT_MM 1e-7
#define RELATIVE_MISMATCH 0.001
#define SHORT_RADIUS_MM 0.00127 /* by which R may fall short of half the chord */
#define MOST_TURNS 10000

/* A controller tells a whole circle from none by its rounding errors, so it gets halves. */
#define LONGEST_SENT_SWEEP (1.5 * M_PI)

/* How far the two radii may differ: always by `small`, and up to `large` on a large arc. */
struct tolerance {
    double small, large;
};

/* Rounding a file to two decimals of a mm, or three of an inch, can cost this much. */
static const struct tolerance metric = {0.02 * M_SQRT2, 2 * M_SQRT2};
static const struct tolerance imperial = {0.0508 * M_SQRT2, 5.08 * M_SQRT2};

/* In the arc's plane, from its start. */
struct shape {
    char letters[2]; /* of the centre's words */
    int turn;        /* 1 from the plane's first axis toward its second, else -1 */
    double chord[2], arm[2];
};

static bool arm_from_radius(struct reader *reader, struct shape *shape)
{
    double radius = block_take(&reader->block, 'R') * mm_per_unit(&reader->state);
    const double *chord = shape->chord;
    double length = hypot(chord[0], chord[1]), half = length / 2;

    if (length < SAME_POINT_MM)
        return error_set(reader->error,
                         "an arc by radius cannot end where it starts; give its centre");
    if (half - fabs(radius) > SHORT_RADIUS_MM)
        return error_set(reader->error, "a radius of %s cannot span the %s to the arc's end",
                         SHOWN("%.4f mm", fabs(radius)), SHOWN("%.4f mm", length));

    /* A negative radius asks for the long way round. */
    double left =
        shape->turn * copysign(sqrt(fmax(radius * radius - half * half, 0)), radius) / length;
    shape->arm[0] = chord[0] / 2 - chord[1] * left;
    shape->arm[1] = chord[1] / 2 + chord[0] * left;
    return true;
}

static bool arm_from_centre(struct reader *reader, const struct path_item *arc, struct shape *shape)
{
    const struct gcode_state *state = &reader->state;
    const struct tolerance *tolerance = state->modes[GROUP_UNITS] == G(20) ? &imperial : &metric;
    double *arm = shape->arm;

    for (int i = 0; i < 2; i++) {
        arm[i] = block_take(&reader->block, shape->letters[i]) * mm_per_unit(state);
        if (state->modes[GROUP_ARC_DISTANCE] != G(90) + 1)
            continue;
        if (!block_has(&reader->block, shape->letters[i]))
            return error_set(reader->error, "an arc under G90.1 needs both %c and %c",
                             shape->letters[0], shape->letters[1]);
        arm[i] += file_zero(state, arc->plane[i]) - state->at[arc->plane[i]];
    }

    double start = hypot(arm[0], arm[1]);
    double end = hypot(shape->chord[0] - arm[0], shape->chord[1] - arm[1]);
    double mismatch = fabs(start - end);
    if (fmin(start, end) < SAME_POINT_MM)
        return error_set(reader->error, "the arc has no radius");
    if (mismatch > tolerance->large ||
        (mismatch > tolerance->small && mismatch > RELATIVE_MISMATCH * start))
        return error_set(reader->error, "the arc's radius is %s at its start and %s at its end",
                         SHOWN("%.4f mm", start), SHOWN("%.4f mm", end));
    return true;
}

static double sweep_of(const struct shape *shape, int turns)
{
    const double *chord = shape->chord;
    double x = -shape->arm[0], y = -shape->arm[1];
    double across = shape->turn * (x * chord[1] - y * chord[0]);
    double sweep = atan2(across, x * (x + chord[0]) + y * (y + chord[1]));

    if (sweep * hypot(x, y) < SAME_POINT_MM)
        sweep = fmin(sweep, 0) + 2 * M_PI;
    return shape->turn * (sweep + 2 * M_PI * (turns - 1));
}

static bool choose_plane(struct reader *reader, struct path_item *arc, struct shape *shape)
{
    const struct gcode_state *state = &reader->state;
    struct block *block = &reader->block;
    int plane = state->modes[GROUP_PLANE] / G(1);
    int normal = 19 - plane; /* G3 turns from the letter after this one toward the next */
    int letters[2] = {(normal + 1) % PATH_AXES, (normal + 2) % PATH_AXES};
    bool in_order = state->axis_of[letters[0]] < state->axis_of[letters[1]];

    shape->turn = (state->modes[GROUP_MOTION] == G(3)) == in_order ? 1 : -1;
    for (int i = 0; i < 2; i++) {
        int letter = letters[in_order ? i : 1 - i], axis = state->axis_of[letter];
        if (axis < 0)
            return error_set(reader->error,
                             "an arc under G%d needs a %c axis, and this machine has none", plane,
                             'x' + letter);
        arc->plane[i] = (unsigned char)axis;
        shape->letters[i] = (char)('I' + letter);
        shape->chord[i] = arc->to[axis] - state->at[axis];
    }
    if (block_has(block, 'R') ==
        (block_has(block, shape->letters[0]) || block_has(block, shape->letters[1])))
        return error_set(reader->error, "an arc under G%d needs either R, or %c and %c", plane,
                         shape->letters[0], shape->letters[1]);
    /* Some CAM programs write I, J and K. A third that is not 0 might be a helix's pitch. */
    if (block_has(block, (char)('I' + normal)) && block->values['I' - 'A' + normal] == 0)
        block_take(block, (char)('I' + normal));
    return true;
}

static bool add_pieces(struct reader *reader, struct path_item *arc, const struct shape *shape,
                       double sweep, int pieces)
{
    const struct path_item whole = *arc, start = reader_item(reader, PATH_ARC);
    const double *arm = shape->arm;
    double first = hypot(arm[0], arm[1]);
    double last = hypot(shape->chord[0] - arm[0], shape->chord[1] - arm[1]);

    for (int piece = 1; piece < pieces; piece++) {
        double part = (double)piece / pieces, radius = first + (last - first) * part;
        double angle = atan2(-arm[1], -arm[0]) + sweep * part;
        for (int axis = 0; axis < PATH_AXES; axis++)
            arc->to[axis] = start.to[axis] + (whole.to[axis] - start.to[axis]) * part;
        arc->to[arc->plane[0]] = arc->centre[0] + radius * cos(angle);
        arc->to[arc->plane[1]] = arc->centre[1] + radius * sin(angle);
        arc->unplaced = whole.unplaced | whole.unplaced_before;
        if (!reader_add(reader, arc))
            return false;
        arc->continues = true;
    }
    for (int axis = 0; axis < PATH_AXES; axis++)
        arc->to[axis] = whole.to[axis];
    arc->unplaced = whole.unplaced;
    return reader_add(reader, arc);
}

bool arc_add(struct reader *reader, struct path_item *arc)
{
    const struct gcode_state *state = &reader->state;
    struct block *block = &reader->block;
    struct shape shape;
    int turns = 1;

    if (!choose_plane(reader, arc, &shape))
        return false;
    if (block_has(block, 'P') && !(block->used & WORD('P')) &&
        !expression_whole(block_take(block, 'P'), "an arc's turns: P", 1, MOST_TURNS, &turns,
                          reader->error))
        return false;

    unsigned plane = 1u << arc->plane[0] | 1u << arc->plane[1];
    bool shaped = block_has(block, 'R') ? arm_from_radius(reader, &shape)
                                        : arm_from_centre(reader, arc, &shape);
    arc->axes |= (unsigned char)plane;
    if (state->work_guessed & arc->axes)
        reader_note_computed(reader);
    if (!shaped && (state->work_guessed & plane || block->guessed)) {
        arc->kind = PATH_LINE; /* until the guesses that it rests on are replaced */
        return reader_set_feed(reader, arc, 0) && reader_add(reader, arc);
    }
    if (!shaped)
        return false;

    double sweep = sweep_of(&shape, turns);
    int across = PATH_AXES - arc->plane[0] - arc->plane[1];
    int pieces = state->controller == CONTROLLER_KNOWN && fabs(sweep) > LONGEST_SENT_SWEEP
                     ? 2 * turns
                     : turns;
    for (int i = 0; i < 2; i++)
        arc->centre[i] = state->at[arc->plane[i]] + shape.arm[i];
    arc->sweep = (float)(sweep / pieces);
    return reader_set_feed(reader, arc,
                           hypot(hypot(shape.arm[0], shape.arm[1]) * sweep,
                                 arc->to[across] - state->at[across])) &&
           add_pieces(reader, arc, &shape, sweep, pieces);
}
