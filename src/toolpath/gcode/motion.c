/* Where a line's axis words send the tool: straight moves, probes, stored positions and homing. */
#include <string.h>

#include "toolpath/gcode/reader.h"
#include "toolpath/place.h"

#define OTHER_AXIS_WORDS (WORD('A') | WORD('B') | WORD('C') | WORD('U') | WORD('V') | WORD('W'))

static bool take_missing_axis(struct reader *reader, char letter)
{
    /* CAM programs write a 0 for axes that the job never uses. */
    if (block_take(&reader->block, letter) == 0)
        return true;
    return error_set(reader->error, "this machine has no %c axis%s", letter - 'A' + 'a',
                     letter == 'Z' ? "; M3 and M5 lower and lift its tool" : "");
}

bool motion_read_axes(struct reader *reader, struct axis_words *words)
{
    const struct gcode_state *state = &reader->state;
    struct block *block = &reader->block;

    *words = (struct axis_words){0};
    for (int i = 0; i < PATH_AXES; i++) {
        char letter = "XYZ"[i];
        int axis = state->axis_of[i];
        bool diameter = letter == 'X' && state->modes[GROUP_DIAMETER] == G(7);
        if (axis < 0 && !take_missing_axis(reader, letter))
            return false;
        if (axis < 0 || !block_has(block, letter))
            continue;
        words->axes |= 1u << axis;
        words->guessed |= block->guessed & WORD(letter) ? 1u << axis : 0;
        words->values[axis] = block_take(block, letter) * mm_per_unit(state) / (diameter ? 2 : 1);
    }
    for (const char *letter = "ABCUVW"; *letter && block->given & OTHER_AXIS_WORDS; letter++)
        if (!take_missing_axis(reader, *letter))
            return false;
    return true;
}

/* Sends `axes` to a machine position, and returns the next `work_guessed`. */
static unsigned aim_in_machine(const struct reader *reader, unsigned axes, const double *target,
                               struct path_item *move)
{
    const struct gcode_state *state = &reader->state;
    unsigned guessed = state->controller == CONTROLLER_ANY ? axes : 0;

    place_point(reader->options->placement, move->to);
    for (int axis = 0; axis < PATH_AXES; axis++)
        if (axes >> axis & 1)
            move->to[axis] = state->machine_zero[axis] + target[axis];
    place_point_back(reader->options->placement, move->to);
    move->axes = (unsigned char)axes;
    move->from_machine = true;
    move->unplaced = (unsigned char)((state->unplaced & ~axes) | guessed);
    return (state->work_guessed & ~axes) | guessed | (state->zero_guessed & axes);
}

/* Sets the move's end, and returns the next `work_guessed`. */
static unsigned aim(const struct reader *reader, const struct axis_words *words,
                    struct path_item *move)
{
    const struct gcode_state *state = &reader->state;
    bool relative = state->modes[GROUP_DISTANCE] == G(91);
    unsigned placed = relative ? 0 : words->axes, work_guessed = state->work_guessed & ~placed;

    if (reader->block.codes[GROUP_ONCE] == G(53)) {
        work_guessed = aim_in_machine(reader, words->axes, words->values, move);
    } else {
        for (int axis = 0; axis < PATH_AXES; axis++)
            if (words->axes >> axis & 1)
                move->to[axis] =
                    words->values[axis] + (relative ? state->at[axis] : file_zero(state, axis));
        move->axes = (unsigned char)words->axes;
        move->relative = work_guessed & words->axes;
        move->unplaced =
            (unsigned char)((state->unplaced & ~placed) | (state->zero_guessed & placed));
    }
    move->unplaced |= (unsigned char)words->guessed;
    return work_guessed | words->guessed;
}

/* Fills in the next result, in the file's own x and y. NULL if there is none. */
static const struct probe_result *next_result(struct reader *reader, struct probe_result *result)
{
    const struct path_options *options = reader->options;
    size_t index = reader->results_used++;

    if (index >= options->result_count)
        return NULL;
    *result = options->results[index];
    place_point_back(options->placement, result->rest);
    place_point_back(options->placement, result->contact);
    return result;
}

/* The guess is the file's zero where the probe passes that, and else its target. */
static void guess_contact(const struct gcode_state *state, struct path_item *move)
{
    for (int axis = 0; axis < PATH_AXES; axis++) {
        double zero = file_zero(state, axis);
        if ((state->at[axis] - zero) * (move->to[axis] - zero) < 0)
            move->to[axis] = zero;
    }
}

static bool probe(struct reader *reader, int code, struct path_item *move, unsigned *work_guessed)
{
    struct gcode_state *state = &reader->state;
    const struct probe_result *result = next_result(reader, &(struct probe_result){0});
    struct path_probe probe = {.away = code >= G(38) + 4, .may_miss = code % 2 == 1};

    memcpy(probe.target, move->to, sizeof probe.target);
    move->detail = (uint32_t)(reader->path->probes.size / sizeof probe);
    buffer_add(&reader->path->probes, &probe, sizeof probe);
    if (result) {
        for (int axis = 0; axis < PATH_AXES; axis++)
            if (move->axes >> axis & 1)
                move->to[axis] = result->rest[axis];
    } else {
        guess_contact(state, move);
        move->unplaced |= move->axes;
        *work_guessed |= move->axes;
    }
    for (int axis = 0; axis < PATH_AXES; axis++)
        state->contact[axis] = ((result && result->touched ? result->contact : move->to)[axis] -
                                file_zero(state, axis)) /
                               mm_per_unit(state);
    state->contact_guessed = *work_guessed;
    state->touched = !result || result->touched;
    state->touch_guessed = !result && probe.may_miss;
    return reader_add(reader, move);
}

bool motion_move(struct reader *reader, int code, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    enum path_kind kind = code == G(0)                   ? PATH_RAPID
                          : code == G(2) || code == G(3) ? PATH_ARC
                          : code > G(38)                 ? PATH_PROBE
                                                         : PATH_LINE;
    struct path_item move = reader_item(reader, kind);
    unsigned work_guessed = aim(reader, words, &move);
    bool ok;

    if (move.from_machine && code > G(1))
        return error_set(reader->error, "G53 needs G0 or G1");
    if (state->modes[GROUP_DISTANCE] == G(91) && !move.from_machine &&
        words->axes & ~(state->moved | state->named) && !reader->path->start_line)
        reader->path->start_line = reader->line;
    if (kind == PATH_RAPID)
        ok = reader_add(reader, &move);
    else if (kind == PATH_ARC)
        ok = arc_add(reader, &move);
    else if (code == G(5) || code == G(5) + 1)
        ok = spline_add(reader, &move);
    else
        ok = reader_set_feed(
                 reader, &move,
                 state->modes[GROUP_FEED_MODE] == G(93) ? path_item_length(&move, state->at) : 0) &&
             (kind == PATH_PROBE ? probe(reader, code, &move, &work_guessed)
                                 : reader_add(reader, &move));
    state->work_guessed = work_guessed;
    state->has_spline = code == G(5);
    state->cycle.code = 0;
    return ok;
}

static unsigned machine_axes(const struct reader *reader)
{
    return (1u << strlen(reader->options->axes)) - 1;
}

bool motion_go_stored(struct reader *reader, int code, const struct axis_words *words)
{
    struct gcode_state *state = &reader->state;
    bool names_axes = reader->block.given & (AXIS_WORDS | OTHER_AXIS_WORDS);

    if (names_axes && !words->axes)
        return true;
    /* G91 G28 Z0 is the usual way to name the axes and go by no point at all. */
    bool stays = state->modes[GROUP_DISTANCE] == G(91) && words->values[0] == 0 &&
                 words->values[1] == 0 && words->values[2] == 0;
    if (names_axes && !stays && !motion_move(reader, G(0), words))
        return false;

    struct path_item move = reader_item(reader, PATH_RAPID);
    state->work_guessed = aim_in_machine(reader, names_axes ? words->axes : machine_axes(reader),
                                         state->offsets.stored[code == G(30)], &move);
    move.stored = code / G(1);
    return reader_add(reader, &move);
}

bool motion_home(struct reader *reader)
{
    struct gcode_state *state = &reader->state;
    struct path_item item = reader_item(reader, PATH_HOME);

    if (state->controller == CONTROLLER_NONE)
        return error_set(reader->error, "$H is not supported on this machine; :home homes it");

    const struct probe_result *result = next_result(reader, &(struct probe_result){0});
    if (result)
        memcpy(item.to, result->rest, sizeof item.to);
    item.axes = (unsigned char)machine_axes(reader);
    item.unplaced = result ? 0 : item.axes;
    state->work_guessed = item.unplaced | state->zero_guessed;
    return reader_add(reader, &item);
}
