/*
 * The search for a mask's frame, from a position inside it. It only plans and judges probes: the
 * scan job sends them.
 */
#ifndef JOBS_SCAN_FRAME_H
#define JOBS_SCAN_FRAME_H

#include "protocols/protocol.h"

/* In the order of the search, which then comes back to its start once, with both axes together. */
enum scan_side { SIDE_LEFT, SIDE_BOTTOM, SIDE_RIGHT, SIDE_TOP, SIDE_COUNT };

/* Go to `from`, then do `request`. */
struct scan_probe {
    int32_t from[2];
    struct request request;
};

/* All positions are machine positions. */
struct frame_search {
    const struct driver *driver;
    int32_t start[2];
    enum scan_side side; /* the one that is sought; SIDE_COUNT once all are found */
    int32_t cursor;      /* there is no frame line between the start and here */
    bool sounding;       /* ink begins at the cursor, and its depth is not known yet */
    int32_t edges[SIDE_COUNT];
};

/* From the frame's inner edge to the outermost nodes, in steps. */
int32_t frame_margin(const struct driver *driver, int axis);

/* Starts at `position`, or further in if that is too near an end of the travel to be in a frame. */
void frame_search_begin(struct frame_search *search, const struct driver *driver,
                        const int32_t *position);
struct scan_probe frame_search_next(const struct frame_search *search);

/* Takes that probe's EVENT_PROBE. False if it shows that there is no frame to be found. */
bool frame_search_hear(struct frame_search *search, const struct event *event, struct error *error);

/* The first node and the number of grids to the last, once all sides are found. */
bool frame_search_grid(const struct frame_search *search, int32_t first[2], int spans[2],
                       struct error *error);

/* False if the travel, found again after a reset, begins inside the frame. */
bool frame_is_in_reach(const struct driver *driver);

/* A short probe across the low edge of `axis`, where the work zero says that it is, and its
 * verdict.
 */
struct scan_probe frame_check_probe(const struct driver *driver, int axis);
bool frame_check_hear(const struct driver *driver, int axis, const struct event *event,
                      struct error *error);

#endif
