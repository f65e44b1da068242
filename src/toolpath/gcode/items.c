/* Adding items to the path, each with the state that is in force. */
#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "toolpath/gcode/reader.h"

#define LONGEST_DWELL_S 3600
#define LEAST_FEED 1e-6 /* mm a second; an item's 0 would mean that there is none */

struct path_item reader_item(const struct reader *reader, enum path_kind kind)
{
    const struct gcode_state *state = &reader->state;

    return (struct path_item){
        .to = {state->at[0], state->at[1], state->at[2]},
        .kind = kind,
        .line = reader->line,
        .speed = (float)state->speed,
        .unplaced = (unsigned char)state->unplaced,
        .unplaced_before = (unsigned char)state->unplaced,
        .on = state->modes[GROUP_SPINDLE] != M(5),
        .reverse = state->modes[GROUP_SPINDLE] == M(4),
        .mist = state->mist,
        .flood = state->flood,
    };
}

bool reader_add(struct reader *reader, const struct path_item *item)
{
    struct gcode_state *state = &reader->state;
    struct notes *notes = &reader->notes;

    if (reader->path->count >= PATH_ITEMS_LIMIT)
        return error_set(reader->error, "the file has over %d moves", PATH_ITEMS_LIMIT);
    for (int axis = 0; axis < PATH_AXES; axis++)
        if (!(fabs(item->to[axis]) <= PATH_MM_LIMIT))
            return error_set(reader->error, "the move ends over %s from the work zero",
                             SHOWN("%.0f mm", PATH_MM_LIMIT));
    memcpy(state->at, item->to, sizeof state->at);
    state->unplaced = item->unplaced;
    if (path_item_moves(item)) {
        state->moved |= item->axes;
        /* A message may stand before the lift that leads to its stop. */
        if (notes->rank != NOTE_MESSAGE || path_item_feeds(item))
            notes->rank = NOTE_NONE;
    }
    if (path_item_moves(item) || item->kind == PATH_TOOL) {
        reader->told_speed = item->speed;
        notes->open &= item->kind == PATH_TOOL && !item->on;
    }
    toolpath_add(reader->path, item);
    return true;
}

bool reader_set_feed(struct reader *reader, struct path_item *move, double length)
{
    const struct gcode_state *state = &reader->state;
    int mode = state->modes[GROUP_FEED_MODE];
    double feed = state->feed / SECONDS_A_MINUTE;

    if (feed == 0 && (state->has_feed || state->controller == CONTROLLER_KNOWN || mode != G(94)))
        return error_set(reader->error, "no feed is set: give F, above 0");
    if (mode == G(95) && state->speed <= 0)
        return error_set(reader->error, "a feed under G95 is by the turn, so it needs S, above 0");
    if (feed == 0)
        return true;
    if (mode == G(93) && state->work_guessed & move->axes && !move->relative)
        reader_note_computed(reader);
    feed *= mode == G(93) ? length / mm_per_unit(state) : mode == G(95) ? state->speed : 1;
    move->feed = (float)fmax(feed, LEAST_FEED);
    return true;
}

bool reader_dwell(struct reader *reader, double seconds)
{
    struct path_item item = reader_item(reader, PATH_DWELL);

    if (seconds < 0)
        return error_set(reader->error, "P cannot be negative");
    if (seconds > LONGEST_DWELL_S)
        return error_set(reader->error, "a dwell's P is in seconds, up to %d", LONGEST_DWELL_S);
    item.seconds = seconds;
    return reader_add(reader, &item);
}

bool reader_spindle(struct reader *reader, int code, bool with_speed)
{
    struct gcode_state *state = &reader->state;
    int before = state->modes[GROUP_SPINDLE], motion = state->modes[GROUP_MOTION];
    bool changes = (before == M(5)) != (code == M(5));

    if (state->controller != CONTROLLER_NONE)
        changes = before != code ||
                  (with_speed && code != M(5) && (float)state->speed != reader->told_speed);
    state->modes[GROUP_SPINDLE] = code;
    changes |= reader->options->restates && !reader->told_spindle &&
               reader->block.codes[GROUP_SPINDLE] == M(5);
    if (!changes)
        return true;
    reader->told_spindle = true;

    struct path_item item = reader_item(reader, PATH_TOOL);
    if (motion >= G(1) && motion <= G(3) && state->modes[GROUP_FEED_MODE] == G(94))
        item.feed = (float)(state->feed / SECONDS_A_MINUTE);
    return reader_add(reader, &item);
}

void reader_note_computed(struct reader *reader)
{
    if (!reader->path->computed_line)
        reader->path->computed_line = reader->line;
}
