/* A file as one machine would cut it. For the cut job's own files. */
#ifndef JOBS_CUT_DRAWING_H
#define JOBS_CUT_DRAWING_H

#include "jobs/job.h"
#include "machine/levelling.h"
#include "toolpath/read.h"

/* How things stood when the job first began, and what its probes have found since. */
struct setting_out {
    double start[PATH_AXES];
    struct work_offsets offsets;
    struct spindle_modes spindle; /* the user's; a speed of PATH_NO_SPEED is not known */
    struct probe_result *results;
    size_t result_count, result_capacity;
    size_t passed; /* the items before this one have been carried out */
    int sought_line;
    const struct transform *placement; /* either may be NULL */
    const struct levelling *levelling;
};

struct drawing {
    const struct driver *driver;
    struct coordinates coordinates;
    struct toolpath path;
    bool streamed; /* the controller gets G-code */
    size_t cuts;
    bool moves_z, levelled;
    double machine_zero[PATH_AXES];
    double top; /* the highest that the file takes z in its own coordinates, or -INFINITY */
};

struct setting_out drawing_set_out(const struct driver *driver);

/* On failure there is nothing to free, and *line is the file's, or 0. */
bool drawing_read(struct drawing *drawing, const struct driver *driver, const char *text,
                  const struct setting_out *setting_out, struct meter *meter, int *line,
                  struct error *error);
void drawing_free(struct drawing *drawing);

/* Gives the items the user's spindle, speed and coolant, each until the file sets its own. */
void drawing_take_spindle(struct drawing *drawing, struct spindle_modes users);

bool drawing_cuts(const struct drawing *drawing, const struct path_item *item);

/* A cut may have been split into pieces, and is done only with the last. */
bool drawing_ends_cut(const struct drawing *drawing, size_t index);

/* The job waits at such an item, and its journal has passed it before the next is sent. */
bool drawing_halts(const struct path_item *item);

/* Replaces the path by one around the box that holds its cuts. False if it has none. */
bool drawing_outline(struct drawing *drawing, struct error *error);

bool drawing_check_travel(const struct drawing *drawing, int *line, struct error *error);
void drawing_paint(const struct drawing *drawing, struct picture *picture);

#endif
