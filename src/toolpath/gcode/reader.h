/* What the files that give a line its meaning share. Each calls only those listed above it. */
#ifndef TOOLPATH_GCODE_READER_H
#define TOOLPATH_GCODE_READER_H

#include "toolpath/gcode/block.h"
#include "toolpath/gcode/line.h"
#include "toolpath/read.h"

#define NOTE_SIZE 200

/* Of the texts near a stop, the one with the highest rank is shown. */
enum note_rank { NOTE_NONE, NOTE_NEAR, NOTE_SAME_LINE, NOTE_MESSAGE };

struct notes {
    char text[NOTE_SIZE]; /* for the next stop */
    enum note_rank rank;
    bool open;   /* nothing has moved or started since the latest stop */
    size_t stop; /* that stop's item */
    enum note_rank stop_rank;
};

struct reader {
    const struct path_options *options;
    struct toolpath *path;
    struct error *error;
    struct gcode_state state;
    struct block block;
    int line;
    struct notes notes;
    bool told_spindle, told_coolant; /* see path_options.restates */
    float told_speed;                /* the S of the latest move or PATH_TOOL */
    size_t results_used;             /* probes and homing cycles so far */
};

/* A line's axis words, in mm and in the machine's order. */
struct axis_words {
    unsigned axes, guessed;
    double values[PATH_AXES];
};

/* ---- items.c ---- */

/* An item that leaves everything as it is now. */
struct path_item reader_item(const struct reader *reader, enum path_kind kind);

/* Adds the item, and takes the tool to its end. False past a limit. */
bool reader_add(struct reader *reader, const struct path_item *item);

/* Gives the move the feed in force. `length` is that of the line's whole move, for G93. */
bool reader_set_feed(struct reader *reader, struct path_item *move, double length);

bool reader_dwell(struct reader *reader, double seconds);

/* M3, M4 or M5. It adds an item only for a change, in the speed too if `with_speed`. */
bool reader_spindle(struct reader *reader, int code, bool with_speed);

/* Notes that the line counts on a position which is not known yet. */
void reader_note_computed(struct reader *reader);

/* ---- stops.c ---- */

void stops_see_comment(struct reader *reader, const struct gcode_line *line);
bool stops_pause(struct reader *reader, const struct gcode_line *line, bool optional);
bool stops_change_tool(struct reader *reader, const struct gcode_line *line);

/* ---- arc.c, spline.c: `move` has its end, and they add it ---- */

bool arc_add(struct reader *reader, struct path_item *move);
bool spline_add(struct reader *reader, struct path_item *move);

/* ---- motion.c ---- */

bool motion_read_axes(struct reader *reader, struct axis_words *words);

/* G0 to G5.1, and G38.2 to G38.5. */
bool motion_move(struct reader *reader, int code, const struct axis_words *words);

/* G28 and G30. */
bool motion_go_stored(struct reader *reader, int code, const struct axis_words *words);
bool motion_home(struct reader *reader);

/* ---- cycle.c ---- */

bool cycle_is(int code);
bool cycle_run(struct reader *reader, int code, const struct axis_words *words);

/* ---- zero.c ---- */

/* Each takes the line's code of its group. */
bool zero_set_tool_length(struct reader *reader, int code, const struct axis_words *words);
bool zero_select_system(struct reader *reader, int code);

/* G10, G28.1, G30.1, G52 and G92 to G92.3. It passes over any other code. */
bool zero_shift(struct reader *reader, int code, const struct axis_words *words);

/* ---- obey.c ---- */

/* All of the block but M98, M99 and the program's end. */
bool obey_block(struct reader *reader, const struct gcode_line *line);

/* Switches the spindle and the coolant off. */
bool obey_end(struct reader *reader);

#endif
