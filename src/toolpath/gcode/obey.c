/* The meaning of a line, in the order that RS274/NGC lays down for its words. */
#include "toolpath/gcode/reader.h"

#define CENTRE_WORDS (WORD('I') | WORD('J') | WORD('K') | WORD('R'))

static void set_modes(struct reader *reader)
{
    struct gcode_state *state = &reader->state;
    struct block *block = &reader->block;
    const int *codes = block->codes;
    int feed_mode = state->modes[GROUP_FEED_MODE];

    /* Under G93 an F holds for its own line alone, and a change of feed mode clears F. */
    if (feed_mode == G(93) ||
        (codes[GROUP_FEED_MODE] != NO_CODE && codes[GROUP_FEED_MODE] != feed_mode))
        state->feed = 0;
    for (int group = 0; group < GROUP_COUNT; group++)
        if (codes[group] != NO_CODE && group != GROUP_SPINDLE)
            state->modes[group] = codes[group];
    if (codes[GROUP_MOTION] != NO_CODE && !cycle_is(codes[GROUP_MOTION]))
        state->cycle.code = 0;
    if (block_has(block, 'F')) {
        state->feed = block_take(block, 'F') * mm_per_unit(state);
        state->has_feed = true;
    }
    if (block_has(block, 'S'))
        state->speed = block_take(block, 'S');
    if (block_has(block, 'T'))
        state->next_tool = (int)block_take(block, 'T');
    if (codes[GROUP_TOOL_CHANGE] == M(61))
        state->tool = (int)block_take(block, 'Q');
    if (codes[GROUP_CUTTER_RADIUS] != NO_CODE)
        block_take(block, 'D');
}

static bool set_coolant(struct reader *reader, bool mist, bool flood)
{
    struct gcode_state *state = &reader->state;
    bool restated = reader->options->restates && !reader->told_coolant &&
                    reader->block.codes[GROUP_COOLANT] == M(9);

    if (state->controller == CONTROLLER_NONE ||
        (mist == state->mist && flood == state->flood && !restated))
        return true;
    reader->told_coolant = true;

    bool starts_mist = mist && !state->mist;
    state->mist = mist;
    state->flood = flood;

    struct path_item item = reader_item(reader, PATH_COOLANT);
    item.code = starts_mist ? 7 : flood ? 8 : 9;
    return reader_add(reader, &item);
}

static bool switch_coolant(struct reader *reader)
{
    const struct gcode_state *state = &reader->state;
    const int *codes = reader->block.codes;
    bool mist = codes[GROUP_MIST] != NO_CODE;

    if (mist && codes[GROUP_COOLANT] == M(9))
        return error_set(reader->error, "M7 and M9 cannot share a line");
    if (mist && !set_coolant(reader, true, state->flood))
        return false;
    if (codes[GROUP_COOLANT] == M(9))
        return set_coolant(reader, false, false);
    return codes[GROUP_COOLANT] != M(8) || set_coolant(reader, state->mist, true);
}

/* A new S is sent with the line's move. With no move, it needs an item of its own. */
static bool tell_speed(struct reader *reader)
{
    return reader_spindle(reader, reader->state.modes[GROUP_SPINDLE], true);
}

static bool dwell(struct reader *reader)
{
    if (!block_has(&reader->block, 'P'))
        return error_set(reader->error, "G4 needs P, in seconds");
    return tell_speed(reader) && reader_dwell(reader, block_take(&reader->block, 'P'));
}

static bool move(struct reader *reader, const struct axis_words *words)
{
    int motion = reader->state.modes[GROUP_MOTION];
    bool is_arc = motion == G(2) || motion == G(3);

    if (cycle_is(motion) && (words->axes || reader->block.codes[GROUP_MOTION] != NO_CODE))
        return cycle_run(reader, motion, words);
    if (!words->axes && !(is_arc && reader->block.given & CENTRE_WORDS))
        return true;
    if (motion == G(80))
        return error_set(reader->error, "no motion is chosen: give G0, G1, G2 or G3");
    return motion_move(reader, motion, words);
}

/* The axis words belong to one code: to these if there is one, and else to the motion. */
static bool act(struct reader *reader)
{
    const int *codes = reader->block.codes;
    int once = codes[GROUP_ONCE], length = codes[GROUP_TOOL_LENGTH], motion = codes[GROUP_MOTION];
    bool goes_stored = once == G(28) || once == G(30);
    int takers =
        (goes_stored || once == G(10) || once == G(52) || once == G(92)) + (length == G(43) + 1);
    bool moves = motion != NO_CODE && motion != G(80) && !(goes_stored && motion == G(0));
    struct axis_words words;

    if (takers + moves > 1)
        return error_set(reader->error,
                         "a line takes only one of a motion, G10, G28, G30, G43.1, G52 and G92");
    if (!motion_read_axes(reader, &words) ||
        (length != NO_CODE && !zero_set_tool_length(reader, length, &words)) ||
        (codes[GROUP_SYSTEM] != NO_CODE && !zero_select_system(reader, codes[GROUP_SYSTEM])) ||
        !zero_shift(reader, once, &words))
        return false;
    if (goes_stored)
        return motion_go_stored(reader, once, &words);
    return takers || move(reader, &words);
}

bool obey_block(struct reader *reader, const struct gcode_line *line)
{
    struct block *block = &reader->block;
    const int *codes = block->codes;
    int stop = codes[GROUP_STOP];

    if (block->guessed)
        reader_note_computed(reader);
    set_modes(reader);
    if (codes[GROUP_BLENDING] == G(64))
        block->used |= WORD('P') | WORD('Q');
    if (codes[GROUP_OVERRIDES] != NO_CODE)
        block->used |= WORD('P');
    if ((codes[GROUP_TOOL_CHANGE] == M(6) && !stops_change_tool(reader, line)) ||
        (codes[GROUP_SPINDLE] != NO_CODE && !reader_spindle(reader, codes[GROUP_SPINDLE], false)) ||
        !switch_coolant(reader) || (codes[GROUP_ONCE] == G(4) && !dwell(reader)) || !act(reader) ||
        !tell_speed(reader))
        return false;
    if (block->given & ~block->used)
        return error_set(reader->error, "%c has no use on this line, or is not supported",
                         'A' + __builtin_ctz(block->given & ~block->used));
    if (stop == M(0) || stop == M(1) || stop == M(60))
        return stops_pause(reader, line, stop == M(1));
    return true;
}

bool obey_end(struct reader *reader)
{
    return reader_spindle(reader, M(5), false) && set_coolant(reader, false, false);
}
