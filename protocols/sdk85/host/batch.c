/*
 * Requests first become segments. A pass from the end then finds how far each may go at run speed,
 * since every stop and sharp bend must be reached at base speed. Last, they are cut into records.
 */
#include "protocols/sdk85/host/batch.h"

#include <math.h>

#include "base/mem.h"
#include "protocols/common/module.h"

#define SHORTEST_SPLIT 512 /* a shorter segment keeps one speed, and so one record */
#define SHORTEST_PIECE 64
#define LONGEST_JOG 200000
#define SELFTEST_STEPS 100
#define MOST_SEGMENTS (MOST_RECORDS + 12) /* room to try one more request */

/* The program says nothing while it waits, and must not seem lost. */
#define MOST_SILENCE (4 * SECOND)
#define LONGEST_DWELL (3 * SECOND)

/*
 * At run speed, the slave's speed may change by this share of base speed within BEND_SECONDS. With
 * the usual speeds that is the thesis's limit: a change of slope of 2000h.
 */
#define BEND_SHARE 0.625
#define BEND_SECONDS 0.2

/* Below this, a status takes so long that a batch goes on past the end of a cut. */
#define QUICK_BAUD 1200

struct segment {
    int32_t steps[2];
    struct record whole; /* its length counts only for a wait */
    bool may_run;
    int32_t fast; /* steps at run speed */
    size_t finishes;
};

/* What must be put back if a request does not fit. */
struct progress {
    int32_t position[2], slack[2];
    bool down, flows;
    size_t count, records;
    nanos silence, dwelt;
};

struct planner {
    const struct driver *driver;
    const struct table_setup *table;
    const struct cutter_timing *timing;
    struct segment segments[MOST_SEGMENTS];
    struct progress at;
    size_t finished;
};

bool batch_takes(const struct request *request)
{
    enum request_kind kind = request->kind;

    return kind == REQUEST_MOVE || kind == REQUEST_JOG || kind == REQUEST_FEED ||
           kind == REQUEST_DRILL || kind == REQUEST_TOOL || kind == REQUEST_DWELL;
}

bool batch_may_run(const struct driver *driver, const struct table_setup *table, double speed_mm_s,
                   const int32_t steps[2])
{
    int32_t length = line_length(steps);

    for (int axis = 0; axis < 2; axis++) {
        const struct axis_setup *setup = &driver->setup[axis];
        if (setup->speed > 0 && table->run * abs(steps[axis]) > setup->speed * length)
            return false;
        if (abs(steps[axis]) == length && speed_mm_s > 0 &&
            speed_mm_s * setup->steps_per_mm < table->run * 0.999)
            return false;
    }
    return true;
}

static struct segment *add_segment(struct planner *plan, struct record whole)
{
    struct segment *segment = &plan->segments[plan->at.count++];

    whole.control |= plan->at.down ? CONTROL_DOWN : 0;
    *segment = (struct segment){.whole = whole, .finishes = plan->finished};
    plan->at.records++;
    return segment;
}

static void set_knife(struct planner *plan, bool down)
{
    plan->at.silence += plan->at.down != down ? KNIFE_ALLOWANCE : 0;
    plan->at.down = down;
}

/* Returns whether all of the time is planned. */
static bool add_wait(struct planner *plan, nanos time)
{
    nanos now = MIN_OF(time - plan->at.dwelt, LONGEST_DWELL), tick = plan->timing->tick;

    add_segment(plan, (struct record){.length = (uint16_t)((now + tick - 1) / tick)});
    plan->at.silence += now;
    plan->at.flows = false;
    plan->at.dwelt = plan->at.dwelt + now < time ? plan->at.dwelt + now : 0;
    return !plan->at.dwelt;
}

/* The motors can go on only while the master and the directions stay. */
static bool join(struct segment *before, struct segment *segment)
{
    uint8_t *control = &segment->whole.control;

    for (int axis = 0; axis < 2; axis++)
        if (!segment->steps[axis])
            *control = (uint8_t)((*control & ~CONTROL_UP(axis)) |
                                 (before->whole.control & CONTROL_UP(axis)));
    if (*control != before->whole.control)
        return false;
    before->whole.control |= CONTROL_FLOWS;
    return true;
}

static void add_steps(struct planner *plan, const int32_t steps[2], uint8_t flags, bool may_run)
{
    struct segment *segment = add_segment(plan, record_for(plan->table, steps));
    int32_t length = line_length(steps);

    segment->steps[0] = steps[0];
    segment->steps[1] = steps[1];
    segment->whole.control |= flags | CONTROL_BASE;
    segment->may_run = may_run;
    plan->at.records += (size_t)(length / LONGEST_RECORD + (may_run && length >= SHORTEST_SPLIT));
    if (!plan->at.flows || !join(segment - 1, segment))
        plan->at.silence += 2 * plan->timing->tick;
    plan->at.flows = true;
}

static void take_up_backlash(struct planner *plan, const int32_t steps[2])
{
    int32_t take_up[2];

    for (int axis = 0; axis < 2; axis++) {
        int32_t *slack = &plan->at.slack[axis], backlash = plan->driver->setup[axis].backlash;
        int32_t goal = steps[axis] > 0 ? 0 : steps[axis] < 0 ? -backlash : *slack;
        take_up[axis] = goal - *slack;
        *slack = goal;
    }
    if (line_length(take_up))
        add_steps(plan, take_up, CONTROL_TAKE_UP, false);
}

static void add_line(struct planner *plan, const int32_t *target, unsigned axes, double speed_mm_s)
{
    int32_t steps[2] = {0};

    for (int axis = 0; axis < 2; axis++) {
        if (axes & AXIS_BIT(axis))
            steps[axis] = target[axis] - plan->at.position[axis];
        plan->at.position[axis] += steps[axis];
    }
    if (!line_length(steps))
        return;
    take_up_backlash(plan, steps);
    add_steps(plan, steps, 0, batch_may_run(plan->driver, plan->table, speed_mm_s, steps));
}

static void add_jog(struct planner *plan, const struct request *request)
{
    int32_t target[2], from = plan->at.position[request->axis];

    target[request->axis] =
        CLAMP(request->target[request->axis], MAX_OF(from - LONGEST_JOG, -BATCH_REACH),
              MIN_OF(from + LONGEST_JOG, BATCH_REACH));
    add_line(plan, target, AXIS_BIT(request->axis), request->speed);
}

/* Each axis as the master, away from the nearer end and back. */
static void add_selftest(struct planner *plan)
{
    const int32_t home[2] = {plan->at.position[0], plan->at.position[1]};

    for (int axis = 0; axis < 2; axis++) {
        int32_t away[2] = {home[0], home[1]};
        bool room = home[axis] + SELFTEST_STEPS <= plan->driver->setup[axis].max;
        away[axis] += room ? SELFTEST_STEPS : -SELFTEST_STEPS;
        add_line(plan, away, PLANE_AXES, 0);
        add_line(plan, home, PLANE_AXES, 0);
    }
}

static bool add_drill(struct planner *plan, const struct request *request)
{
    if (!plan->at.dwelt)
        add_line(plan, request->target, PLANE_AXES, 0);
    set_knife(plan, true);
    if (!add_wait(plan, plan->driver->tool_time + request->drill.dwell))
        return false;
    set_knife(plan, false);
    return add_wait(plan, 0);
}

/* Returns whether that is all of the request. */
static bool add_request(struct planner *plan, const struct request *request)
{
    plan->at.flows = plan->at.flows && request->kind == REQUEST_FEED;
    switch (request->kind) {
    case REQUEST_MOVE:
    case REQUEST_FEED:
        add_line(plan, request->target, request->kind == REQUEST_MOVE ? request->axes : PLANE_AXES,
                 request->speed);
        plan->at.flows = plan->at.flows && request->kind == REQUEST_FEED && request->feed.flows;
        return true;
    case REQUEST_JOG:
        add_jog(plan, request);
        return true;
    case REQUEST_DRILL:
        return add_drill(plan, request);
    case REQUEST_DWELL:
        return add_wait(plan, request->dwell.time);
    case REQUEST_TOOL:
        return true;
    default:
        add_selftest(plan);
        return true;
    }
}

/*
 * A batch ends with each hole and each cut that stops. The host then hears of it before the next
 * begins, so that a job's journal is never far behind the table.
 */
static bool ends_batch(const struct planner *plan, const struct request *request)
{
    if (request->kind == REQUEST_FEED)
        return !plan->at.flows && plan->timing->line.baud >= QUICK_BAUD;
    return request->kind != REQUEST_MOVE && request->kind != REQUEST_TOOL &&
           request->kind != REQUEST_DWELL;
}

/* Whether the knife must be down as the request begins, where those before it have left it so. */
static bool needs_knife(const struct request *request, nanos dwelt, bool down)
{
    switch (request->kind) {
    case REQUEST_TOOL:
        return request->tool.spindle ? down : request->tool.on;
    case REQUEST_DRILL:
        return dwelt > 0;
    case REQUEST_JOG:
    case REQUEST_SELFTEST:
        return false;
    default:
        return down;
    }
}

/* Returns how many requests it works on. */
static size_t add_requests(struct planner *plan)
{
    bool down = plan->at.down;

    for (;;) {
        const struct request *request = driver_request(plan->driver, plan->finished);
        struct progress before = plan->at;
        if (plan->finished && (!request || !batch_takes(request) || request->kind == REQUEST_JOG ||
                               needs_knife(request, 0, down) != down))
            return plan->finished;

        bool whole = add_request(plan, request);
        if (plan->finished &&
            (plan->at.records > MOST_RECORDS || plan->at.silence > MOST_SILENCE)) {
            plan->at = before;
            return plan->finished;
        }
        if (!whole)
            return plan->finished + 1;
        plan->finished++;
        if (plan->at.count)
            plan->segments[plan->at.count - 1].finishes = plan->finished;
        if (!plan->at.count || ends_batch(plan, request))
            return plan->finished;
    }
}

static bool bends_gently_after(const struct planner *plan, size_t index)
{
    const struct table_setup *table = plan->table;
    double limit = BEND_SHARE * table->base / table->run * (UINT16_MAX + 1);
    int slope = plan->segments[index + 1].whole.slope;

    for (int32_t behind = 0; behind < table->run * BEND_SECONDS; index--) {
        const struct segment *segment = &plan->segments[index];
        if (abs(segment->whole.slope - slope) > limit)
            return false;
        if (!index || !(segment[-1].whole.control & CONTROL_FLOWS))
            break;
        behind += line_length(segment->steps);
    }
    return true;
}

static void choose_speeds(struct planner *plan)
{
    int32_t ahead = 0; /* steps from this segment's end to where base speed is needed */

    for (size_t i = plan->at.count; i-- > 0;) {
        struct segment *segment = &plan->segments[i];
        int32_t length = line_length(segment->steps);
        if (i + 1 == plan->at.count)
            segment->whole.control &= (uint8_t)~CONTROL_FLOWS;
        if (!(segment->whole.control & CONTROL_FLOWS) || !bends_gently_after(plan, i))
            ahead = 0;

        int32_t slow = plan->table->slowdown - ahead;
        if (segment->may_run && slow <= 0)
            segment->fast = length;
        else if (segment->may_run && length >= SHORTEST_SPLIT)
            segment->fast = MAX_OF(length - MAX_OF(slow, SHORTEST_PIECE), 0);
        ahead = segment->may_run ? ahead + length : 0;
    }
}

static void add_record(struct batch *batch, struct record record, size_t finishes)
{
    batch->records[batch->count++] = record;
    batch->finishes[batch->count] = finishes;
}

/* Each piece ends on the step that is nearest to the whole line. */
static void add_pieces(struct batch *batch, const struct planner *plan,
                       const struct segment *segment)
{
    int32_t length = line_length(segment->steps), from[2] = {0}, to[2];

    for (int32_t done = 0; done < length; from[0] = to[0], from[1] = to[1]) {
        bool fast = done < segment->fast;
        int32_t left = (fast ? segment->fast : length) - done;
        done += left / ((left + LONGEST_RECORD - 1) / LONGEST_RECORD);
        line_point(segment->steps, done, length, to);

        struct record piece =
            record_for(plan->table, (int32_t[]){to[0] - from[0], to[1] - from[1]});
        piece.control = (uint8_t)((segment->whole.control ^ (fast ? CONTROL_SPEED : 0)) |
                                  (done < length ? CONTROL_FLOWS : 0));
        add_record(batch, piece, done < length ? batch->finishes[batch->count] : segment->finishes);
    }
}

static void plan_knife(struct batch *batch, const struct planner *plan, bool down, nanos wait)
{
    nanos part = MIN_OF(wait, LONGEST_DWELL), tick = plan->timing->tick;

    *batch = (struct batch){
        .records = {{down ? CONTROL_DOWN : 0, .length = (uint16_t)((part + tick - 1) / tick)}},
        .count = 1,
        .requests = 1,
        .dwelt = plan->at.dwelt,
        .end = {plan->at.position[0], plan->at.position[1]},
        .settles = true,
        .unsettled = wait - part};
}

bool batch_plan(struct batch *batch, const struct driver *driver, const struct table_setup *table,
                const struct cutter_timing *timing, const struct cutter_status *status, nanos dwelt,
                bool knife_down, nanos unsettled)
{
    struct planner plan = {.driver = driver,
                           .table = table,
                           .timing = timing,
                           .at = {.position = {status->position[0], status->position[1]},
                                  .slack = {status->slack[0], status->slack[1]},
                                  .down = status->outputs & CONTROL_DOWN,
                                  .dwelt = dwelt}};
    bool down = needs_knife(driver_request(driver, 0), dwelt, knife_down);

    if (down != plan.at.down || unsettled > 0) {
        plan_knife(batch, &plan, down, down != plan.at.down ? driver->tool_time : unsettled);
        return true;
    }
    size_t requests = add_requests(&plan);
    if (plan.at.records > MOST_RECORDS || abs(status->slack[0]) > BACKLASH_LIMIT ||
        abs(status->slack[1]) > BACKLASH_LIMIT)
        return false;
    *batch = (struct batch){.requests = requests,
                            .dwelt = plan.at.dwelt,
                            .end = {plan.at.position[0], plan.at.position[1]}};
    choose_speeds(&plan);
    for (const struct segment *segment = plan.segments; segment < plan.segments + plan.at.count;
         segment++) {
        if (segment->whole.control & CONTROL_SPEED)
            add_pieces(batch, &plan, segment);
        else
            add_record(batch, segment->whole, segment->finishes);
    }
    batch_end_before_retrace(batch, table, status->position);
    return true;
}

size_t batch_follow(const struct batch *batch, const struct table_setup *table, int64_t steps,
                    int32_t position[2])
{
    for (size_t i = 0; i < batch->count; i++) {
        const struct record *record = &batch->records[i];
        int32_t length = record->control & CONTROL_SPEED ? record->length : 0;
        if (!(record->control & CONTROL_TAKE_UP))
            record_follow(table, record, (int32_t)CLAMP(steps, 0, length), position);
        if (steps <= length)
            return i;
        steps -= length;
    }
    return batch->count;
}
