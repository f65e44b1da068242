/* Editing a text in place, with undo. It knows nothing of the screen. */
#ifndef PANELS_WIDGETS_TEXT_EDIT_H
#define PANELS_WIDGETS_TEXT_EDIT_H

#include "base/buffer.h"

/* One step of undo: at `at`, `removed` gave way to `added`. */
struct text_change {
    size_t at;
    struct buffer removed, added;
};

/* Start from {0}, with `text` set. */
struct text_edit {
    struct buffer *text;
    size_t cursor;
    int line; /* of the cursor, from 0 */
    struct text_change *changes;
    size_t done, count, capacity; /* those from `done` on have been undone */
    bool typing;                  /* the next letter may join the last change */
};

/* Replaces the bytes from `from` up to `to`, and leaves the cursor after the new text. */
void text_edit_replace(struct text_edit *edit, size_t from, size_t to, const char *text);

/* False if there is nothing to undo or redo. */
bool text_edit_undo(struct text_edit *edit);
bool text_edit_redo(struct text_edit *edit);

void text_edit_move(struct text_edit *edit, size_t to);

/* Moves to where this text next stands, in any case, going round at the end. */
bool text_edit_find(struct text_edit *edit, const char *sought);

/* The start and the end, before its LF, of the line that holds `at`. */
size_t text_edit_line_start(const struct text_edit *edit, size_t at);
size_t text_edit_line_end(const struct text_edit *edit, size_t at);

/* The start of the line that is `lines` below the cursor's, or of the nearest there is. */
size_t text_edit_line_from_cursor(const struct text_edit *edit, int lines);

/* Forgets the changes and goes to the start: for a text that has been replaced. */
void text_edit_reset(struct text_edit *edit);

#endif
