/* Pauses and changes of tool, each with the text that stands beside it. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "toolpath/gcode/reader.h"

#define TEXTS_LIMIT ((size_t)4 << 20) /* further stops get no text; only a loop makes so many */

static void take_comment(struct notes *notes, const struct gcode_line *line, enum note_rank rank)
{
    bool joins = rank == NOTE_MESSAGE && notes->rank == NOTE_MESSAGE;
    size_t used = joins ? strlen(notes->text) : 0;

    if (!line->comment || rank < notes->rank)
        return;
    if (used + line->comment_size >= NOTE_SIZE - strlen("; "))
        used = 0;
    snprintf(notes->text + used, NOTE_SIZE - used, "%s%.*s", used ? "; " : "",
             (int)MIN_OF(line->comment_size, NOTE_SIZE), line->comment);
    notes->rank = rank;
}

/* The latest stop takes the waiting text, if that is better than its own. */
static void attach_text(struct reader *reader)
{
    struct notes *notes = &reader->notes;
    struct buffer *texts = &reader->path->texts;

    if (notes->rank > notes->stop_rank && texts->size < TEXTS_LIMIT) {
        text_defang(notes->text);
        buffer_add_byte(texts, 0);
        reader->path->items[notes->stop].detail = (uint32_t)texts->size;
        buffer_add_text(texts, text_trim(notes->text));
        notes->stop_rank = notes->rank;
    }
    notes->rank = NOTE_NONE;
}

static struct path_item *open_stop(const struct reader *reader)
{
    return reader->notes.open ? &reader->path->items[reader->notes.stop] : NULL;
}

void stops_see_comment(struct reader *reader, const struct gcode_line *line)
{
    const struct path_item *stop = open_stop(reader);

    if (!line->comment || (!line->is_message && *line_body(line)))
        return;
    take_comment(&reader->notes, line, line->is_message ? NOTE_MESSAGE : NOTE_NEAR);
    /* What follows a change of tool may still be about it. What follows a pause is not. */
    if (stop && stop->kind == PATH_CHANGE && reader->notes.rank > reader->notes.stop_rank)
        attach_text(reader);
}

/* Unless it `merges` with the open stop, `item` becomes the latest. */
static bool stop(struct reader *reader, const struct gcode_line *line, const struct path_item *item,
                 bool merges)
{
    struct notes *notes = &reader->notes;

    if (!merges) {
        if (!reader_add(reader, item))
            return false;
        notes->open = true;
        notes->stop = reader->path->count - 1;
        notes->stop_rank = NOTE_NONE;
    }
    if (!line->is_message)
        take_comment(notes, line, NOTE_SAME_LINE);
    attach_text(reader);
    return true;
}

bool stops_pause(struct reader *reader, const struct gcode_line *line, bool optional)
{
    struct path_item *latest = open_stop(reader);
    bool merges = latest && latest->kind == PATH_CHANGE;
    struct path_item item = reader_item(reader, PATH_PAUSE);

    item.optional = optional;
    if (merges)
        latest->pauses = true;
    if (!stop(reader, line, &item, merges))
        return false;
    reader->notes.open = !merges;
    return true;
}

bool stops_change_tool(struct reader *reader, const struct gcode_line *line)
{
    struct gcode_state *state = &reader->state;
    struct path_item *latest = open_stop(reader), item = reader_item(reader, PATH_CHANGE);

    item.tool = state->tool = state->next_tool;
    /* A machine that reads no G-code starts with the tool that the user has fitted. */
    if (state->controller == CONTROLLER_NONE && !state->moved)
        return true;
    /* CAM programs write an M1 just before a change; the two make one stop. */
    if (!latest || !latest->optional || reader->notes.stop + 1 != reader->path->count)
        return stop(reader, line, &item, false);
    item.detail = latest->detail;
    *latest = item;
    return stop(reader, line, &item, true);
}
