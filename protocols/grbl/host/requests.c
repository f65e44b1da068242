/* Checking requests, and giving each its turn. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"

#define MOST_SAMPLES 100000

static bool check_line(const struct grbl *grbl, const struct request *request, struct error *error)
{
    size_t most = grbl_receive_size(grbl) - 2 - TAG_SIZE - sizeof "$G";
    const char *text = request->text ? request->text : "";
    char clean[GRBL_TEXT_SIZE];

    if (request->kind == REQUEST_LINE && grbl_is_realtime(text))
        return true;
    if (!grbl_clean_line(text, clean, error))
        return false;
    /* Grbl tries a start-up line by running it. */
    if (request->kind == REQUEST_LINE && request->line.is_setting &&
        text_starts_with(clean, "$N") && strchr(clean, '=') &&
        course_starts_something(strchr(clean, '=') + 1))
        return error_set(error,
                         "storing this start-up line would start the machine: type it yourself");
    return strlen(clean) <= most ||
           error_set(error, "the line is longer than the controller's %zu characters", most);
}

static bool check_action(const struct grbl *grbl, const struct request *request,
                         struct error *error)
{
    const char *text = request->text ? request->text : "";
    struct touch_plan unused;

    if (request->action.index < 0 || request->action.index >= ACTIONS)
        return error_set(error, "grbl has no such action");
    if (request->action.index >= ACTION_TOUCH)
        return grbl_plan_touch(grbl, request, &unused, error);
    return !*text ||
           error_set(error, "usage: :%s", grbl->base.protocol->actions[request->action.index].name);
}

bool grbl_check(const struct driver *driver, const struct request *request, struct error *error)
{
    const struct grbl *grbl = (const struct grbl *)driver;

    switch (request->kind) {
    case REQUEST_LINE:
    case REQUEST_BLOCK:
        return check_line(grbl, request, error);
    case REQUEST_ACTION:
        return check_action(grbl, request, error);
    case REQUEST_DRILL:
        return grbl_check_drill(grbl, error);
    case REQUEST_ROW:
        return (request->row.pitch >= 1 &&
                grbl_row_samples(driver->state.axes[request->axis].position, request) <=
                    MOST_SAMPLES) ||
               error_set(error, "a row has at most %d samples, a step or more apart", MOST_SAMPLES);
    case REQUEST_PIN:
        return request->pin.index == PIN_SPINDLE || request->pin.index == PIN_COOLANT ||
               error_set(error, "only the spindle and the coolant can be set");
    default:
        return true;
    }
}

static void run_refresh(struct grbl *grbl, const struct request *request)
{
    (void)request;
    if (grbl->progress.stage++ == 0) {
        grbl->progress.since = grbl->now;
        grbl_ask_afresh(grbl);
    } else if (grbl->talk.heard_at > grbl->progress.since) {
        grbl_finish(grbl);
    }
}

static void run_move(struct grbl *grbl, const struct request *request)
{
    int32_t target[GRBL_AXES];

    if (grbl->progress.stage++) {
        grbl_finish(grbl);
        return;
    }
    grbl_here(grbl, target);
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (request->axes & AXIS_BIT(axis))
            target[axis] = request->target[axis];
    grbl_go(grbl, target, AS_JOG, request->speed * SECONDS_A_MINUTE);
}

static void run_zero(struct grbl *grbl, const struct request *request)
{
    if (grbl->progress.stage++ == 0)
        grbl_store_zero(grbl, request->axes, request->target);
    else if (grbl_check_zero(grbl, request->axes, request->target))
        grbl_finish(grbl);
}

static void run_declare(struct grbl *grbl, const struct request *request)
{
    struct axis_state *axes = grbl->base.state.axes;

    for (int axis = 0; axis < GRBL_AXES; axis++) {
        if (!(request->axes & AXIS_BIT(axis)))
            continue;
        grbl_shift(grbl, axis,
                   (int32_t)CLAMP((int64_t)request->target[axis] - axes[axis].position,
                                  -2 * STEPS_LIMIT, 2 * STEPS_LIMIT));
        axes[axis].certainty = POSITION_REPORTED;
    }
    grbl_finish(grbl);
}

static void run_dwell(struct grbl *grbl, const struct request *request)
{
    if (grbl->progress.stage++ == 0 && request->dwell.time)
        grbl_send_order(grbl, "G4P%.3f", clock_seconds(request->dwell.time));
    else
        grbl_finish(grbl);
}

/* What the controller must be doing, for a request to have its next stage. */
enum need { NEEDS_NOTHING, NEEDS_LISTENING, NEEDS_REST, NEEDS_IDLE };

static const struct handler {
    stage_function *run;
    enum need need;
} handlers[] = {
    [REQUEST_LINE] = {grbl_run_line, NEEDS_LISTENING},
    [REQUEST_ACTION] = {grbl_run_touch, NEEDS_IDLE},
    [REQUEST_REFRESH] = {run_refresh, NEEDS_NOTHING},
    [REQUEST_MOVE] = {run_move, NEEDS_IDLE},
    [REQUEST_JOG] = {grbl_run_jog, NEEDS_IDLE},
    [REQUEST_ORIGIN] = {run_zero, NEEDS_IDLE},
    [REQUEST_DECLARE] = {run_declare, NEEDS_REST},
    [REQUEST_DRILL] = {grbl_run_drill, NEEDS_IDLE},
    [REQUEST_TOOL] = {grbl_run_tool, NEEDS_IDLE},
    [REQUEST_DWELL] = {run_dwell, NEEDS_IDLE},
    [REQUEST_FEED] = {grbl_run_block, NEEDS_IDLE},
    [REQUEST_BLOCK] = {grbl_run_block, NEEDS_IDLE},
    [REQUEST_PROBE] = {grbl_run_seek, NEEDS_IDLE},
    [REQUEST_ROW] = {grbl_run_row, NEEDS_IDLE},
    [REQUEST_PIN] = {grbl_run_pin, NEEDS_IDLE},
    [REQUEST_SELFTEST] = {grbl_run_selftest, NEEDS_NOTHING},
};

static struct handler handler_of(const struct grbl *grbl, const struct request *request)
{
    const char *text = grbl_typed_text(request);

    if (text)
        return (struct handler){grbl_run_line, grbl_is_realtime(text) || grbl->progress.stage
                                                   ? NEEDS_NOTHING
                                                   : NEEDS_LISTENING};
    if (request->kind == REQUEST_PROBE && request->axis == GRBL_Z)
        return handlers[REQUEST_ACTION];
    if (request->kind == REQUEST_SELFTEST && grbl->progress.stage > 1)
        return (struct handler){grbl_run_selftest, NEEDS_IDLE};
    return handlers[request->kind];
}

/* Why the controller will not do what is needed, however long one waits; or false. */
static bool find_obstacle(const struct grbl *grbl, enum need need, struct error *cause)
{
    enum grbl_state state = grbl->status.state;
    bool will_end = grbl->base.state.held || grbl->resuming || grbl->button || grbl->base.taken;

    if (need == NEEDS_NOTHING || !grbl_steady(grbl))
        return false;
    if (state == GRBL_SLEEP)
        error_format(cause, "the controller sleeps; :stop wakes it");
    else if (state == GRBL_TOOL)
        error_format(cause, "the controller waits for a change of tool; :stop ends that");
    else if (grbl_suspended(grbl) && !will_end)
        error_format(cause, "the controller is on hold; ~ goes on, and :stop ends the hold");
    else if (need == NEEDS_IDLE && state == GRBL_CHECK)
        error_format(cause, "the controller only checks lines; $C ends that");
    else if (need == NEEDS_IDLE && state == GRBL_ALARM)
        error_format(cause, "the controller is locked by an alarm%s%s; :home or :unlock ends it",
                     grbl->alarm ? ": " : "",
                     grbl->alarm ? grbl_family_alarm(grbl->facts.family, grbl->alarm)->words : "");
    else
        return false;
    return true;
}

static bool is_met(const struct grbl *grbl, enum need need)
{
    if (need == NEEDS_NOTHING)
        return grbl_steady(grbl) || grbl_status_moves(&grbl->status);
    if (grbl->base.state.held || grbl->order.active)
        return false;
    return grbl_at_rest(grbl) || (need == NEEDS_LISTENING && !grbl->talk.count &&
                                  !grbl_suspended(grbl) && grbl_status_moves(&grbl->status));
}

static bool leave_tag(struct grbl *grbl)
{
    if (grbl->status.state != GRBL_IDLE || !grbl_owes_tag(grbl))
        return false;
    grbl_begin_order(grbl, NULL, AS_RAPID);
    grbl_send_tag(grbl);
    return true;
}

/* What must be settled at rest before a request goes on. False if there is nothing. */
static bool do_chores(struct grbl *grbl)
{
    struct machine_state *state = &grbl->base.state;
    bool idle = grbl->status.state == GRBL_IDLE;

    if (grbl->order.active) {
        grbl_end_order(grbl);
    } else if (grbl->survey.open) {
        grbl_survey_ask(grbl);
    } else if (state->link != LINK_READY || grbl->reset_asked) {
        if (!grbl->survey.judged)
            grbl_judge_position(grbl);
        grbl->survey.judged = true;
        grbl->reset_asked = false;
        grbl->lifts = grbl->bit_down && idle && !grbl->base.taken;
        grbl->bit_down = false;
        if (!leave_tag(grbl))
            state->link = LINK_READY;
    } else if (grbl->probed && idle) {
        /* 1.1h keeps a contact's braking flag. A jog would then be past cancelling, or hang. */
        grbl->probed = false;
        grbl_send_byte(grbl, GRBL_RESUME);
        grbl_ask_afresh(grbl);
    } else if (grbl->unlocks) {
        grbl->unlocks = false;
        grbl_send_order(grbl, "$X");
    } else if ((idle && grbl_give_modes_back(grbl)) || leave_tag(grbl)) {
        return true;
    } else if (grbl->lifts) {
        grbl->lifts = false;
        grbl_lift(grbl);
    } else {
        grbl_sync_course(grbl);
        return false;
    }
    return true;
}

/* A hard limit is raised by a change of its input, so one that is closed already guards nothing. */
static void warn_of_switch(struct grbl *grbl, const struct request *request)
{
    unsigned axes = request->kind == REQUEST_JOG    ? AXIS_BIT(request->axis)
                    : request->kind == REQUEST_MOVE ? request->axes
                                                    : 0;

    if (axes & grbl->status.inputs && grbl_setting(grbl, GRBL_HARD_LIMITS, 0) != 0)
        driver_say(&grbl->base, EVENT_NOTICE,
                   "a limit switch is closed: a move further into it will not be stopped");
}

bool grbl_tend_requests(struct grbl *grbl)
{
    struct driver *driver = &grbl->base;
    struct error cause;

    if (grbl->stream.count)
        grbl_stream_feed(grbl);
    else if (grbl->jog.active)
        grbl_tend_jog(grbl);
    if (grbl->stream.count || grbl->jog.active || grbl->phase != PHASE_WORKING)
        return false;
    if (grbl_at_rest(grbl) && !driver->state.held && do_chores(grbl))
        return true;

    const struct request *request = driver_request(driver, 0);
    if (!request || driver->state.link != LINK_READY)
        return false;

    struct handler handler = handler_of(grbl, request);
    if (find_obstacle(grbl, handler.need, &cause)) {
        grbl_refuse(grbl, "%s", cause.text);
        return false;
    }
    if (!is_met(grbl, handler.need))
        return false;
    if (!driver->taken)
        warn_of_switch(grbl, driver_take(driver));
    size_t queued = driver->queued;
    int stage = grbl->progress.stage;
    handler.run(grbl, request);
    return driver->queued != queued ||
           (handler.need != NEEDS_NOTHING && grbl->progress.stage != stage);
}
