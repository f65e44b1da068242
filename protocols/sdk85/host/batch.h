/* Turns the oldest requests into one batch of records for the cutting program. */
#ifndef PROTOCOLS_SDK85_HOST_BATCH_H
#define PROTOCOLS_SDK85_HOST_BATCH_H

#include "protocols/sdk85/host/messages.h"

/* No position is further from zero, so that any move fits a batch. */
#define BATCH_REACH 500000

#define KNIFE_ALLOWANCE SECOND /* for its cam to turn */

struct batch {
    struct record records[MOST_RECORDS];
    size_t count;
    size_t finishes[MOST_RECORDS + 1]; /* how many requests are finished after so many records */
    size_t requests;                   /* that it works on; the last may need further batches */
    nanos dwelt;                       /* then, how much of that one's wait is over */
    int32_t end[2];
    bool settles;    /* it only sets the knife and waits for it, before the oldest request */
    nanos unsettled; /* then, how much of that wait is left */
};

bool batch_takes(const struct request *request);

/*
 * The oldest request must be one that batch_takes(). `dwelt` is that of the batch before, and
 * `knife_down` what the requests before have asked for; `unsettled` is left of its wait. False if
 * the status has a position or a slack from which that request fits no batch.
 */
bool batch_plan(struct batch *batch, const struct driver *driver, const struct table_setup *table,
                const struct cutter_timing *timing, const struct cutter_status *status, nanos dwelt,
                bool knife_down, nanos unsettled);

/* retrace.c: shortens a batch that starts at `start`, if it would pass a position twice. */
void batch_end_before_retrace(struct batch *batch, const struct table_setup *table,
                              const int32_t start[2]);

/* Whether the request's line may be run at run speed. */
bool batch_may_run(const struct driver *driver, const struct table_setup *table, double speed_mm_s,
                   const int32_t steps[2]);

/* Moves `position` on by `steps` of the master, and returns how many records that finishes. */
size_t batch_follow(const struct batch *batch, const struct table_setup *table, int64_t steps,
                    int32_t position[2]);

#endif
