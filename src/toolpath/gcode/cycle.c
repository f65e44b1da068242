/*
 * The drilling cycles, move for move as LinuxCNC makes them. Levels along the drill are in the
 * file's own units and count from its zero, so that the last peck falls as it does there.
 */
#include <math.h>

#include "toolpath/gcode/expression.h"
#include "toolpath/gcode/reader.h"

#define PECK_CLEARANCE_MM 0.254
#define SAME_LEVEL 1e-9

struct drill {
    struct reader *reader;
    int axis;
    double retract, bottom, clear; /* R; the hole's end; where the tool goes between holes */
    bool guessed;                  /* these levels rest on a guess */
};

bool cycle_is(int code)
{
    return code == G(73) || code > G(80);
}

static double level_now(const struct drill *drill)
{
    const struct gcode_state *state = &drill->reader->state;

    return (state->at[drill->axis] - file_zero(state, drill->axis)) / mm_per_unit(state);
}

static bool add_at_level(const struct drill *drill, struct path_item *move, double level)
{
    struct reader *reader = drill->reader;
    const struct gcode_state *state = &reader->state;
    unsigned bit = 1u << drill->axis;

    move->to[drill->axis] = file_zero(state, drill->axis) + level * mm_per_unit(state);
    move->axes |= (unsigned char)bit;
    move->unplaced = (unsigned char)((move->unplaced & ~bit) |
                                     (drill->guessed ? bit : state->zero_guessed & bit));
    return (move->kind == PATH_RAPID || reader_set_feed(reader, move, 0)) &&
           reader_add(reader, move);
}

static bool go(const struct drill *drill, enum path_kind kind, double level)
{
    struct path_item move = reader_item(drill->reader, kind);

    return add_at_level(drill, &move, level);
}

static bool go_over_hole(const struct drill *drill, const struct axis_words *words, double level)
{
    struct gcode_state *state = &drill->reader->state;
    struct path_item move = reader_item(drill->reader, PATH_RAPID);
    bool relative = state->modes[GROUP_DISTANCE] == G(91);
    unsigned axes = words->axes & ~(1u << drill->axis), placed = relative ? 0 : axes;

    for (int axis = 0; axis < PATH_AXES; axis++)
        if (axes >> axis & 1)
            move.to[axis] =
                words->values[axis] + (relative ? state->at[axis] : file_zero(state, axis));
    move.axes = (unsigned char)axes;
    move.unplaced = (unsigned char)((state->unplaced & ~placed) | (state->zero_guessed & placed) |
                                    words->guessed);
    state->work_guessed = (state->work_guessed & ~placed) | words->guessed;
    if (state->work_guessed & axes)
        reader_note_computed(drill->reader);
    return add_at_level(drill, &move, level);
}

static bool peck(const struct drill *drill, bool clears_chips)
{
    const struct gcode_state *state = &drill->reader->state;
    double clearance = PECK_CLEARANCE_MM / mm_per_unit(state), depth = drill->retract;

    while ((depth -= state->cycle.peck) > drill->bottom)
        if (!go(drill, PATH_LINE, depth) ||
            (clears_chips && !go(drill, PATH_RAPID, drill->retract)) ||
            !go(drill, PATH_RAPID, depth + clearance))
            return false;
    return true;
}

static bool dwells(int code)
{
    return code == G(82) || code == G(86) || code == G(89);
}

static bool pecks(int code)
{
    return code == G(73) || code == G(83);
}

static bool make_hole(const struct drill *drill, int code)
{
    struct reader *reader = drill->reader;
    int spindle = reader->state.modes[GROUP_SPINDLE];

    if ((pecks(code) && !peck(drill, code == G(83))) || !go(drill, PATH_LINE, drill->bottom) ||
        (dwells(code) && !reader_dwell(reader, reader->state.cycle.dwell)))
        return false;
    if (code == G(85) && !go(drill, PATH_LINE, drill->retract))
        return false;
    if (code == G(86))
        return reader_spindle(reader, M(5), false) && go(drill, PATH_RAPID, drill->clear) &&
               reader_spindle(reader, spindle, false);
    return go(drill, code == G(89) ? PATH_LINE : PATH_RAPID, drill->clear);
}

/* A line that repeats the cycle of the line before may leave its words out. */
static bool keep_word(struct reader *reader, int code, char letter, double *kept)
{
    if (block_has(&reader->block, letter))
        *kept = block_take(&reader->block, letter);
    else if (reader->state.cycle.code != code)
        return error_set(reader->error, "G%d needs %c", code / G(1), letter);
    return true;
}

static bool read_words(struct reader *reader, int code, char depth_letter, int *repeats)
{
    struct cycle *cycle = &reader->state.cycle;

    if (reader->state.modes[GROUP_FEED_MODE] == G(93) || reader->block.codes[GROUP_ONCE] == G(53))
        return error_set(reader->error, "a cycle cannot run under G93 or G53");
    if (!keep_word(reader, code, depth_letter, &cycle->depth) ||
        !keep_word(reader, code, 'R', &cycle->retract) ||
        (dwells(code) && !keep_word(reader, code, 'P', &cycle->dwell)) ||
        (pecks(code) && !keep_word(reader, code, 'Q', &cycle->peck)))
        return false;
    if (pecks(code) && cycle->peck <= 0)
        return error_set(reader->error, "Q, the depth of a peck, must be above 0");
    *repeats = 1;
    return !block_has(&reader->block, 'L') ||
           expression_whole(block_take(&reader->block, 'L'), "L", 1, PATH_ITEMS_LIMIT, repeats,
                            reader->error);
}

static bool set_levels(struct drill *drill, int code)
{
    struct reader *reader = drill->reader;
    struct gcode_state *state = &reader->state;
    struct cycle *cycle = &state->cycle;
    bool relative = state->modes[GROUP_DISTANCE] == G(91);

    if (!cycle->code) {
        cycle->first_level = level_now(drill);
        cycle->guessed = state->work_guessed >> drill->axis & 1;
    }
    cycle->code = code;
    cycle->guessed |= reader->block.guessed != 0;
    drill->guessed = cycle->guessed;
    if (drill->guessed)
        reader_note_computed(reader);
    drill->retract = cycle->retract + (relative ? cycle->first_level : 0);
    drill->bottom = cycle->depth + (relative ? drill->retract : 0);
    drill->clear = state->modes[GROUP_RETRACT] == G(99) ? drill->retract
                                                        : fmax(cycle->first_level, drill->retract);
    return drill->retract >= drill->bottom ||
           error_set(reader->error, "R is below the bottom of the hole");
}

bool cycle_run(struct reader *reader, int code, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    int plane = state->modes[GROUP_PLANE] / G(1), letter = 19 - plane, repeats;
    struct drill drill = {.reader = reader, .axis = state->axis_of[letter]};

    if (drill.axis < 0)
        return error_set(reader->error,
                         "a cycle under G%d drills along %c, and this machine has no such axis",
                         plane, 'x' + letter);
    if (!read_words(reader, code, (char)('X' + letter), &repeats) || !set_levels(&drill, code))
        return false;
    if (state->cycle.first_level < drill.retract && !go(&drill, PATH_RAPID, drill.retract))
        return false;
    for (int hole = 0; hole < repeats; hole++) {
        double level = hole == 0 && level_now(&drill) > drill.retract + SAME_LEVEL
                           ? level_now(&drill)
                           : drill.clear;
        if (!go_over_hole(&drill, words, level) ||
            (level > drill.retract && !go(&drill, PATH_RAPID, drill.retract)) ||
            !make_hole(&drill, code))
            return false;
    }
    state->has_spline = false;
    return true;
}
