/*
 * One small job of each kind, and a judge of the work that was done. The judge sees only the
 * simulator's truth, and has the shapes from this file, not from the job.
 */
#ifndef TESTS_FAULTS_WORKLOAD_H
#define TESTS_FAULTS_WORKLOAD_H

#include "tests/faults/station.h"

#define WORK_ITEMS 12
#define WORK_CELLS 512

struct work;

struct workload {
    const char *name; /* of the job, and of its command */
    unsigned ability;
    const char *file, *text; /* the job's file; for a scan, the mask */
    const char *flags;
    void (*see)(struct work *work, const struct truth *truth);
    /* How many items were done more than once; or -1, with the cause, if one is missing. */
    int (*repeats)(const struct work *work, struct error *error);
};

/* Start from work_open(). */
struct work {
    const struct workload *workload;
    char command[256]; /* that starts the job */
    double scale[2];   /* steps a mm */
    int32_t origin[2]; /* the job's work zero, as a true position */
    struct truth last;
    long since_tool;    /* steps since the tool went up */
    long lost_earlier;  /* steps, before the work zero was found again */
    bool unwatched;     /* the user is jogging, and answers for the path */
    struct error harm;  /* the first mark that does not belong; empty if there is none */
    struct holes found; /* by a scan */

    unsigned char visits[WORK_ITEMS][WORK_CELLS];
    int last_item, last_cell;
    double turned[WORK_CELLS]; /* how deep the stock is cut, along it */
};

/* Number `index` of those that this machine does here and now, or NULL. */
const struct workload *workload_at(const struct protocol *protocol, size_t index);

/* Writes the job's file, and gives the lines that prepare the machine. */
void work_open(struct work *work, const struct workload *workload, const struct axis_setup *setup,
               struct buffer *preparation);
void work_close(struct work *work);

void work_see(struct work *work, const struct truth *truth);

/* Whole and unharmed, with the tool up, no step lost, and at most `repeats` items done again. */
bool work_is_right(const struct work *work, int repeats, struct error *error);

/* ---- On a station ---- */

/* Opens the work, lets it see the station's truth, and prepares the machine. */
bool work_prepare(struct work *work, const struct workload *workload, struct station *station);

/* The same, and enters the job's command. False if the preparation failed. */
bool work_start(struct work *work, const struct workload *workload, struct station *station);

/* work_is_right(), once the job has ended; the position that is shown must be true too. */
bool work_check(struct work *work, struct station *station, int repeats, struct error *error);

/* A scan sets the work zero itself. Call this while the machine position is still true. */
void work_note_origin(struct work *work, const struct station *station);

/* What the user does when the position is unknown: jogs to the work zero, and says :zero. */
bool work_find_origin(struct work *work, struct station *station);

#endif
