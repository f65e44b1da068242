/*
 * The steps that make one board, and their text file. Board coordinates are mm as seen from the
 * front, as a drill file has them.
 */
#ifndef JOBS_BOARD_PLAN_H
#define JOBS_BOARD_PLAN_H

#include <limits.h>

#include "base/buffer.h"
#include "base/units.h"
#include "geometry/align.h"
#include "jobs/picture.h"

#define BOARD_MOST_STEPS 24
#define BOARD_FILE_LIMIT ((size_t)64 << 10)

enum board_action { BOARD_LEVEL, BOARD_CUT, BOARD_DRILL, BOARD_FLIP };

/* About the line x = `at`, or y = `at`. */
struct mirror {
    enum { MIRROR_UNKNOWN, MIRROR_NONE, MIRROR_X, MIRROR_Y } about;
    double at;
};

/* What a file to cut is for, going by its name. */
enum board_layer { LAYER_OTHER, LAYER_FRONT, LAYER_BACK, LAYER_HOLES, LAYER_OUTLINE };

struct board_step {
    enum board_action action;
    char file[NAME_MAX + 1];
    char flags[128];      /* for the reader of a drill file */
    struct mirror mirror; /* how a file to cut is mirrored already; or how the board is turned
                             over, where MIRROR_NONE leaves that to marks */
    double pitch;         /* of a height map */

    /* Once the file is read: */
    char *text;
    bool asks_first;        /* it stops for the operator before its first cut */
    struct picture picture; /* its cuts and holes, in its own coordinates */
};

/* Start from {0}, which is no board. */
struct board {
    char folder[PATH_MAX]; /* of its files; it ends with a slash, or is empty */
    bool back_first;       /* it starts with its back up */
    struct board_step steps[BOARD_MOST_STEPS];
    size_t count;
};

void board_free(struct board *board);
void board_drop(struct board *board, size_t step);
enum board_layer board_layer_of(const char *file);

/* It takes a point there, and back. */
struct transform mirror_transform(struct mirror mirror);

/* "no", or an axis and a length with its unit: "x", "0mm". */
bool mirror_parse(int count, char **words, struct mirror *mirror, struct error *error);

/* In board coordinates. False if the step has no file. */
bool board_step_bounds(const struct board_step *step, struct box *box);
struct box board_bounds(const struct board *board);

/* Adds the step's holes and slots to the list. */
void board_add_holes(const struct board_step *step, struct holes *holes);

/* The step's line in the text file. */
void board_write_step(const struct board_step *step, enum unit unit, struct buffer *text);

/* The file names the folder, unless that is NULL for the file's own. */
void board_write(const struct board *board, const char *folder, struct buffer *text);

/*
 * `text` is decoded already, and is changed. `board` has the folder of the file. On failure `error`
 * has the bare cause and *line its line, or 0.
 */
bool board_parse(char *text, struct board *board, int *line, struct error *error);

#endif
