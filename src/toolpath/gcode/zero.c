/* The codes that move the file's zero, or store a position. */
#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "toolpath/gcode/expression.h"
#include "toolpath/gcode/reader.h"
#include "toolpath/place.h"

/* Makes the change, and has the controller follow it on these axes. */
static bool change(struct reader *reader, struct path_offset *offset, unsigned axes)
{
    struct gcode_state *state = &reader->state;
    struct path_item item = reader_item(reader, PATH_OFFSET);

    path_offset_apply(offset, &state->offsets);
    for (int axis = 0; axis < PATH_AXES; axis++) {
        offset->zero[axis] = controller_zero(state, axis);
        if (fabs(offset->values[axis]) > 2 * PATH_MM_LIMIT)
            return error_set(reader->error, "the offset is over %s",
                             SHOWN("%.0f mm", 2 * PATH_MM_LIMIT));
    }
    if (state->controller == CONTROLLER_NONE)
        return true;
    item.axes = (unsigned char)axes;
    item.detail = (uint32_t)(reader->path->shifts.size / sizeof *offset);
    buffer_add(&reader->path->shifts, offset, sizeof *offset);
    return reader_add(reader, &item);
}

/* The work zero of these axes has moved, other than by G92 or G10 L20. */
static void jump(struct gcode_state *state, unsigned axes, unsigned guessed)
{
    state->zero_guessed |= guessed;
    state->work_guessed |= axes & (state->unplaced | state->zero_guessed);
}

/* The present position has been given the words' values. */
static void name_position(struct gcode_state *state, const struct axis_words *words)
{
    state->zero_guessed =
        (state->zero_guessed & ~words->axes) | (state->unplaced & words->axes) | words->guessed;
    state->work_guessed = (state->work_guessed & ~words->axes) | words->guessed;
    state->named |= words->axes;
}

static bool state_tool_length(struct reader *reader, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    struct path_offset offset = {.change = OFFSET_TOOL};

    if (!words->axes || (state->controller == CONTROLLER_KNOWN && words->axes != 1 << PATH_Z))
        return error_set(reader->error, "G43.1 takes Z alone");
    for (int axis = 0; axis < PATH_AXES; axis++)
        offset.values[axis] = (words->axes >> axis & 1 ? words->values : state->offsets.tool)[axis];
    state->has_tool_offset = true;
    jump(state, words->axes, words->guessed);
    return change(reader, &offset, words->axes);
}

bool zero_set_tool_length(struct reader *reader, int code, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    struct path_offset offset = {.change = OFFSET_TOOL};
    bool changes = state->has_tool_offset;
    unsigned axes = 0;

    if (code == G(43) + 1)
        return state_tool_length(reader, words);
    /* There is no table of tools for H. The length that the job began with is the one known. */
    block_take(&reader->block, 'H');
    for (int axis = 0; axis < PATH_AXES; axis++) {
        offset.values[axis] = code == G(43) ? reader->path->offsets.tool[axis] : 0;
        axes |= offset.values[axis] != 0 ? 1u << axis : 0;
        changes |= offset.values[axis] != state->offsets.tool[axis];
    }
    state->has_tool_offset = false;
    if (changes)
        jump(state, PATH_ALL_AXES, 0);
    return !changes || change(reader, &offset, axes);
}

bool zero_select_system(struct reader *reader, int code)
{
    struct gcode_state *state = &reader->state;
    int system = (code - G(54)) / G(1) + code % G(1);

    if (system == state->offsets.system)
        return true;
    if (system >= state->offsets.system_count)
        return error_set(reader->error, "G%g is not supported on this machine", code / 10.0);
    jump(state, PATH_ALL_AXES, 0);
    if (state->controller == CONTROLLER_ANY)
        state->work_guessed = PATH_ALL_AXES;
    return change(reader, &(struct path_offset){.change = OFFSET_SELECT, .index = system}, 0);
}

static bool set_system(struct reader *reader, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    const struct work_offsets *offsets = &state->offsets;
    struct block *block = &reader->block;
    double form = block_take(block, 'L');
    struct path_offset offset = {.change = OFFSET_SYSTEM};

    if (form != 2 && form != 20)
        return error_set(reader->error, "G10 takes L2 or L20; there is no table of tools");
    if (!block_has(block, 'P'))
        return error_set(reader->error, "G10 needs P, the number of the work system");
    if (!expression_whole(block_take(block, 'P'), "G10's P", 0, offsets->system_count,
                          &offset.index, reader->error))
        return false;
    if (block_take(block, 'R') != 0)
        return error_set(reader->error, "G10 cannot rotate a work system; :align turns a job");
    offset.index = offset.index ? offset.index - 1 : offsets->system;
    for (int axis = 0; axis < PATH_AXES; axis++) {
        double others = file_zero(state, axis) - offsets->systems[offsets->system][axis];
        offset.here[axis] = words->values[axis] + state->shift[axis];
        offset.values[axis] = !(words->axes >> axis & 1) ? offsets->systems[offset.index][axis]
                              : form == 2                ? words->values[axis]
                                          : state->at[axis] - others - words->values[axis];
    }
    if (form == 20)
        offset.change = OFFSET_SYSTEM_HERE;
    if (offset.index != offsets->system) {
        state->zero_guessed |= words->guessed | (form == 20 ? words->axes & state->unplaced : 0);
    } else if (form == 20) {
        name_position(state, words);
    } else {
        jump(state, words->axes, words->guessed);
        state->work_guessed |= state->controller == CONTROLLER_ANY ? words->axes : 0;
    }
    return !words->axes || change(reader, &offset, words->axes);
}

static bool set_local(struct reader *reader, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    struct path_offset offset = {.change = OFFSET_LOCAL};

    for (int axis = 0; axis < PATH_AXES; axis++) {
        offset.values[axis] = state->offsets.local[axis];
        if (words->axes >> axis & 1) {
            offset.values[axis] +=
                state->at[axis] - words->values[axis] - controller_zero(state, axis);
            state->shift[axis] = 0;
        }
        state->suspended[axis] = offset.values[axis] + state->shift[axis];
    }
    name_position(state, words);
    state->has_local = true;
    return !words->axes || change(reader, &offset, words->axes);
}

static bool clear_local(struct reader *reader, bool forgets)
{
    struct gcode_state *state = &reader->state;
    bool had_local = state->has_local;

    memset(state->shift, 0, sizeof state->shift);
    if (forgets)
        memset(state->suspended, 0, sizeof state->suspended);
    state->has_local = false;
    if (!had_local)
        return true;
    jump(state, PATH_ALL_AXES, 0);
    return change(reader, &(struct path_offset){.change = OFFSET_NO_LOCAL}, 0);
}

/* G52 and G92.3 give the offset of G92 directly. Few controllers know them, so none is told. */
static void state_local(struct gcode_state *state, unsigned axes, const double *values)
{
    for (int axis = 0; axis < PATH_AXES; axis++) {
        if (axes >> axis & 1)
            state->shift[axis] = values[axis] - state->offsets.local[axis];
        state->suspended[axis] = state->offsets.local[axis] + state->shift[axis];
    }
}

static bool store_position(struct reader *reader, int index)
{
    const struct gcode_state *state = &reader->state;
    struct path_offset offset = {.change = OFFSET_STORED, .index = index};

    memcpy(offset.values, state->at, sizeof offset.values);
    place_point(reader->options->placement, offset.values);
    for (int axis = 0; axis < PATH_AXES; axis++)
        offset.values[axis] -= state->machine_zero[axis];
    return change(reader, &offset, 0);
}

bool zero_shift(struct reader *reader, int code, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;

    if ((code == G(52) || code == G(92)) && !(reader->block.given & AXIS_WORDS))
        return error_set(reader->error, "G%d needs an axis", code / G(1));
    switch (code) {
    case G(10):
        return set_system(reader, words);
    case G(28) + 1:
    case G(30) + 1:
        return store_position(reader, code == G(30) + 1);
    case G(52):
        jump(state, words->axes, words->guessed);
        state_local(state, words->axes, words->values);
        return true;
    case G(92):
        return set_local(reader, words);
    case G(92) + 1:
    case G(92) + 2:
        return clear_local(reader, code == G(92) + 1);
    case G(92) + 3:
        if (state->zero_guessed)
            reader_note_computed(reader);
        state_local(state, PATH_ALL_AXES, state->suspended);
        return true;
    default:
        return true;
    }
}
