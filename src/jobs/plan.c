/* A plan as it runs: feeding the driver, pausing, skipping, and the journal. */
#include "jobs/plan.h"

#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/plan_steps.h"

#define SKIP_ENTRY "skip "

static void record(struct plan *plan, const char *word, size_t number)
{
    job_log_add(&plan->job.log, "%s%zu", word, number);
    plan->unsynced = plan->job.log.sync;
}

static bool sync_journal(struct plan *plan, struct error *error)
{
    if (plan->unsynced && !plan->job.log.sync(plan->job.log.context, error))
        return false;
    plan->unsynced = false;
    return true;
}

static size_t first_step_of(const struct plan *plan, size_t item)
{
    size_t low = 0, high = plan->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (plan->steps[middle].item < item)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Later items may count on a question or a spindle, and a tool that is down must still come up. */
static bool outlives_skip(const struct plan_step *step)
{
    return step->question || (step->kind == REQUEST_TOOL && (step->spindle || !step->on));
}

/* Marks what is left of the item. False if there was nothing to leave out. */
static bool leave_out(struct plan *plan, size_t item)
{
    bool any = false;

    for (size_t i = MAX_OF(first_step_of(plan, item), plan->sent);
         i < plan->count && plan->steps[i].item == item; i++) {
        if (!plan->steps[i].skipped && !outlives_skip(&plan->steps[i]))
            any = plan->steps[i].skipped = true;
    }
    return any;
}

size_t plan_recall_done(char *const *entries, size_t count)
{
    size_t done = 0, number;

    for (size_t i = 0; i < count; i++)
        if (job_read_count(entries[i], PLAN_DONE_ENTRY, &number))
            done = number;
    return done;
}

void plan_recall(struct plan *plan, char *const *entries, size_t count)
{
    size_t done = plan_recall_done(entries, count), item;

    plan->job.done = MIN_OF(done, plan->job.total);
    plan->finished = plan->sent = first_step_of(plan, plan->job.done);
    for (size_t i = 0; i < count; i++) {
        if (job_read_count(entries[i], SKIP_ENTRY, &item) && item < plan->job.total) {
            leave_out(plan, item);
            plan->skipped++;
        }
    }
}

static void finish_step(struct plan *plan)
{
    struct job *job = &plan->job;

    job->time_left -= clock_from_seconds(plan->steps[plan->finished++].seconds);
    job->time_left = MAX_OF(job->time_left, 0);
    plan->sent = MAX_OF(plan->sent, plan->finished);

    size_t done = plan->finished < plan->count ? plan->steps[plan->finished].item : job->total;
    if (done > job->done) {
        job->done = done;
        record(plan, PLAN_DONE_ENTRY, done);
    }
}

static void fail(struct plan *plan, struct error *error)
{
    plan_locate(&plan->job, STEP_TAG(plan->sent), error);
    job_fail(&plan->job, "%s", error->text);
}

static bool send_step(struct plan *plan)
{
    struct request request = plan_request(plan, plan->sent);
    struct error error;

    request.last = plan->sent + 1 == plan->count;
    if (!sync_journal(plan, &error) || !driver_submit(plan->job.driver, &request, &error)) {
        fail(plan, &error);
        return false;
    }
    plan->sent++;
    return true;
}

static bool may_send(const struct plan *plan)
{
    if (plan->sent == plan->count || plan->job.driver->queued == QUEUE_SIZE ||
        (plan->gate && plan->sent >= plan->gate))
        return false;

    const struct plan_step *step = &plan->steps[plan->sent];
    return !step->question && !step->skipped &&
           (plan->streams || step->item == plan->steps[plan->finished].item);
}

static void ask(struct plan *plan)
{
    struct error error;

    if (!sync_journal(plan, &error)) {
        fail(plan, &error);
        return;
    }
    job_report(&plan->job, JOB_ASKING, "%s", plan_request(plan, plan->sent).text);
    plan->asked = true;
}

static void finish(struct plan *plan)
{
    struct job *job = &plan->job;
    size_t made = job->total - MIN_OF(plan->skipped, job->total);
    const char *plural = text_ends_with(job->type->item, "s") ? "es" : "s";
    char skipped[40] = "";

    if (plan->skipped)
        snprintf(skipped, sizeof skipped, ", %zu skipped", plan->skipped);
    job_finish(job, "%zu %s%s %s%s%s", made, job->type->item, made == 1 ? "" : plural,
               job->driver->protocol->abilities & ONLY_RECORDS ? "sent to tape" : "done", skipped,
               job->dry ? " (dry run)" : "");
    job->done = job->total;
    job->time_left = 0;
}

void plan_step(struct job *job)
{
    struct plan *plan = (struct plan *)job;
    struct error error;

    while (plan->finished == plan->sent && plan->sent < plan->count &&
           plan->steps[plan->sent].skipped)
        finish_step(plan);
    while (may_send(plan))
        if (!send_step(plan))
            return;
    if (plan->streams && !sync_journal(plan, &error)) {
        job_fail(job, "%s", error.text);
        return;
    }
    if (plan->finished < plan->sent || !driver_at_rest(job->driver))
        return;
    if (plan->finished == plan->count)
        finish(plan);
    else
        ask(plan);
}

/* A controller that has been promised more of a curve cannot stop cleanly before its end. */
static void complete_curve(struct plan *plan)
{
    while (plan->sent > 0 && plan->steps[plan->sent - 1].flows && may_send(plan))
        if (!send_step(plan))
            return;
}

void plan_hear(struct job *job, const struct event *event)
{
    struct plan *plan = (struct plan *)job;
    struct error error;

    if (event->kind != EVENT_DONE || plan->finished == plan->sent ||
        event->tag != STEP_TAG(plan->finished))
        return;
    finish_step(plan);
    if (job->phase != JOB_PAUSED)
        return;
    if (!sync_journal(plan, &error))
        fail(plan, &error);
    else if (!plan->held)
        complete_curve(plan);
}

void plan_failed(struct job *job, long tag)
{
    plan_locate(job, tag, &job->message);
}

int plan_line_in_hand(const struct plan *plan)
{
    return plan->finished < plan->count ? plan->steps[plan->finished].line : 0;
}

size_t plan_items_delivered(const struct plan *plan)
{
    size_t next = plan->finished + plan->job.driver->state.delivered;

    return next < plan->count ? plan->steps[next].item : plan->job.total;
}

void plan_pause(struct job *job)
{
    struct plan *plan = (struct plan *)job;
    struct driver *driver = job->driver;

    if (driver->protocol->abilities & CAN_HOLD) {
        plan->held = plan->finished < plan->sent;
        if (plan->held)
            driver_control(driver, CONTROL_HOLD, 0, driver->now);
        return;
    }
    size_t withdrawn = driver_withdraw(driver);
    plan->sent -= MIN_OF(withdrawn, plan->sent - plan->finished);
    complete_curve(plan);
}

void plan_proceed(struct job *job)
{
    struct plan *plan = (struct plan *)job;

    if (plan->held)
        driver_control(job->driver, CONTROL_CONTINUE, 0, job->driver->now);
    if (plan->asked) {
        finish_step(plan);
        job_report(job, JOB_RUNNING, "%s", "");
    }
    plan->held = plan->asked = false;
}

bool plan_skip(struct job *job, struct error *error)
{
    struct plan *plan = (struct plan *)job;

    /* What the controller already has will be carried out, and so must the rest of that item. */
    for (size_t item = job->done + (plan->finished < plan->sent); item < job->total; item++) {
        if (leave_out(plan, item)) {
            plan->skipped++;
            record(plan, SKIP_ENTRY, item);
            return sync_journal(plan, error);
        }
    }
    return error_set(error, "no %s is left to skip", job->type->item);
}
