/* How a plan stores its steps, for the plan alone: 32 bytes each, since there may be millions. */
#ifndef JOBS_PLAN_STEPS_H
#define JOBS_PLAN_STEPS_H

#include "jobs/plan.h"

struct plan_step {
    int32_t target[MAX_AXES];
    uint32_t item;
    int32_t line;
    uint32_t detail; /* an index into the plan's details */
    float seconds;   /* the estimate */
    uint8_t kind, axes, arc;
    bool flows : 1, exact : 1, on : 1, spindle : 1, question : 1, skipped : 1;
};

/* What most steps lack, or share with their neighbours. */
struct plan_detail {
    double speed, centre[2], from[2], to[2];
    nanos time;
    size_t text; /* an offset into the plan's texts */
};

/* Its text is the plan's, and holds the question where the step is one. */
struct request plan_request(const struct plan *plan, size_t index);

/* Puts the place of the step with this tag in front of the cause. */
void plan_locate(const struct job *job, long tag, struct error *cause);

/* The tag of a step's request. 0 is left to mean no request. */
#define STEP_TAG(index) ((long)(index) + 1)

#endif
