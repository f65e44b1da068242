/*
 * Runs a job whose requests are all known before it moves. The job's struct starts with a plan,
 * and its job_type takes PLAN_CALLBACKS. It adds steps, may recall a journal, and then starts.
 *
 * Steps are grouped into items, numbered from 0. An item is the unit of progress, of skipping and
 * of resuming, so it must not count on the one before it: it brings the head to its own start, and
 * leaves the tool up. Steps that close the job, such as the way home, have `job.total` as item.
 *
 * A controller with a buffer works on after the host has died. So the steps of one item are queued
 * far ahead, but none is sent before the journal on disk says that all earlier items are done.
 */
#ifndef JOBS_PLAN_H
#define JOBS_PLAN_H

#include "jobs/job.h"

#define PLAN_DONE_ENTRY "done "

struct plan_step;
struct plan_detail;

/* Start from job_new(), and set `job.total` and perhaps `streams`. The rest is the plan's own. */
struct plan {
    struct job job;
    /*
     * For items that flow into each other: they are sent far ahead too. The job must then find
     * for itself how far the machine came after the journal's last entry, and cannot skip.
     */
    bool streams;
    size_t gate;  /* if not 0, no step from this one on is sent until the job has cleared it */
    char *source; /* the file that the steps' lines are in, or NULL */
    struct plan_step *steps;
    size_t count, capacity;
    struct plan_detail *details;
    size_t detail_count, detail_capacity;
    struct buffer texts;
    size_t finished, sent; /* steps; those between the two are with the driver */
    size_t skipped;        /* items */
    bool unsynced, held, asked;
};

void plan_set_source(struct plan *plan, const char *path);

/*
 * Items must not fall from one step to the next. `line` is 0 where there is none. Of the request,
 * what _MOVE, _DRILL, _TOOL, _DWELL, _FEED and _BLOCK use is kept. For the time left, a _BLOCK
 * counts as `time`, and a move of `axes` to `target`: at `speed` in the plane, if that is not 0.
 */
void plan_add(struct plan *plan, const struct request *request, size_t item, int line);

/* Once all before it is done and at rest, the job asks this and waits for the user. */
void plan_ask(struct plan *plan, size_t item, int line, const char *format, ...) PRINTF_LIKE(4, 5);

/* How many items a journal's entries show as done. The plan's own begin "done " and "skip ". */
size_t plan_recall_done(char *const *entries, size_t count);

/* After the steps are added: passes over what the journal shows as done or skipped. */
void plan_recall(struct plan *plan, char *const *entries, size_t count);

/* No job starts from a position that is unknown. plan_start() checks this too. */
bool plan_check_position(const struct driver *driver, struct error *error);

/* Checks every step that is to come, and estimates the time. Then the job is JOB_RUNNING. */
bool plan_start(struct plan *plan, struct error *error);

/* The estimate for the step in hand, all of which is still in the time left. */
nanos plan_time_in_hand(const struct plan *plan);

/* Of the oldest step that is not finished; 0 if it has none. */
int plan_line_in_hand(const struct plan *plan);

/* How many items will be done if the host goes just now, and nothing stops the machine. */
size_t plan_items_delivered(const struct plan *plan);

void plan_step(struct job *job);
void plan_hear(struct job *job, const struct event *event);
void plan_pause(struct job *job);
void plan_proceed(struct job *job);
bool plan_skip(struct job *job, struct error *error);
void plan_failed(struct job *job, long tag);
void plan_close(struct job *job);

/* All but `step` and `close`, which a job often wraps. */
#define PLAN_CALLBACKS                                                                             \
    .hear = plan_hear, .pause = plan_pause, .proceed = plan_proceed, .skip = plan_skip,            \
    .failed = plan_failed

#endif
