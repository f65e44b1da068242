/*
 * A drawing as lines of G-code. Each is written against the work zero that the controller has just
 * then, so that no offset, the file's or the user's, can send the tool elsewhere.
 */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "jobs/cut/run.h"
#include "jobs/work_zero.h"

/* The file's own figure has the fraction of a step, and holds where the controller agrees. */
void cut_take_zero(struct cut *cut, const double *file_zero)
{
    const struct job *job = &cut->job;

    for (int axis = 0; axis < PATH_AXES; axis++) {
        int32_t origin = job->driver->state.axes[axis].origin;
        double miss = coordinates_to_steps(&job->coordinates, axis, file_zero[axis]) - origin;
        cut->zero[axis] = fabs(miss) <= 1 ? file_zero[axis]
                                          : coordinates_to_work(&job->coordinates, axis, origin);
    }
}

struct operation *cut_write_item(struct cut *cut, const struct path_item *item, const double *from)
{
    char line[PATH_LINE_LIMIT + 1];
    size_t size = path_write(&cut->writer, &cut->drawing.path, item, from, cut->zero, line);

    if (!size)
        return NULL;
    struct operation *operation = job_request(&cut->job, (struct request){.kind = REQUEST_BLOCK});
    memcpy(operation->text, line, size + 1);
    return operation;
}

static void note_intent(struct job *job, const struct operation *wait)
{
    job_log_add(job->log, JOB_CHANGING_ENTRY "%zu", wait->index);
}

/* The controller keeps an offset even if the host dies, so the journal hears of it first. */
static void add_intent(struct job *job, size_t index)
{
    struct operation *wait = job_add(job, OPERATION_WAIT);

    wait->index = index;
    wait->then = note_intent;
    job_add(job, OPERATION_SAVE);
}

static void note_offset(struct job *job, const struct operation *wait)
{
    struct cut *cut = (struct cut *)job;
    const struct toolpath *path = &cut->drawing.path;
    const double *zero = toolpath_offset(path, &path->items[wait->index])->zero;

    cut_take_zero(cut, zero);
    for (int axis = 0; axis < PATH_AXES; axis++)
        job->shift[axis] = (int32_t)lround(CLAMP(
            cut->zero[axis] * job->coordinates.steps_per_mm[axis], -STEPS_LIMIT, STEPS_LIMIT));
    job_log_shift(job->log, job->driver->state.offsets.system, job->shift);
    work_zero_note(job);
    cut_journal_item(job, wait->index + 1, true);
}

static void note_result(struct job *job, const struct operation *remake)
{
    const struct cut *cut = (struct cut *)job;
    const struct work_offsets *offsets = &job->driver->state.offsets;
    struct probe_result result = {.touched = offsets->touched};
    int32_t zero[MAX_AXES];

    /* Homing counts the machine position anew, and the controller's work zero goes with it. */
    if (cut->drawing.path.items[remake->index].kind == PATH_HOME) {
        for (int axis = 0; axis < MAX_AXES; axis++)
            zero[axis] = job->driver->state.axes[axis].origin - job->shift[axis];
        work_zero_move(job, zero);
    }
    coordinates_head(&job->coordinates, job->driver, result.rest);
    for (int axis = 0; axis < PATH_AXES; axis++)
        result.contact[axis] =
            offsets->contact[axis] - offsets_work_zero(offsets, axis) + cut->zero[axis];
    cut_journal_result(job, remake->index + 1, &result);
}

/* G10 and G92 are for later files, and for the screen. */
static void add_ending(struct cut *cut, const struct path_item *item, size_t index)
{
    struct operation *ending =
        job_add(&cut->job, item->kind == PATH_OFFSET ? OPERATION_WAIT : OPERATION_REMAKE);

    ending->index = index;
    ending->then = item->kind == PATH_OFFSET ? note_offset : note_result;
    job_add(&cut->job, OPERATION_SAVE);
}

/* What the user has started is still on, if the file never speaks of it. */
static void switch_off(struct job *job, const struct operation *wait)
{
    (void)wait;
    if (job->driver->state.spindle.on || job->driver->state.spindle.coolant)
        job_insert(job, (struct request){.kind = REQUEST_BLOCK}, "M5M9");
}

void cut_stream_item(struct cut *cut, size_t index)
{
    const struct toolpath *path = &cut->drawing.path;

    if (index == path->count) {
        /* Only at rest: a controller with no feed looks to a later process as if it was reset. */
        job_add(&cut->job, OPERATION_WAIT)->then = switch_off;
        job_block(&cut->job, "%s", cut->modes);
        return;
    }

    const struct path_item *item = &path->items[index];
    if (path_item_stops(item)) {
        cut_add_question(cut, index);
        return;
    }
    if (item->kind == PATH_OFFSET)
        add_intent(&cut->job, index);
    else if (drawing_halts(item))
        job_add(&cut->job, OPERATION_WAIT);

    struct operation *operation = cut_write_item(cut, item, toolpath_before(path, index));
    if (operation) {
        /* A probe is done only once the journal has its result. */
        cut_mark(cut, operation, index, !drawing_halts(item));
        *(path_item_feeds(item) ? &operation->cost.fed : &operation->cost.fixed) =
            cut->seconds[index];
    }
    if (drawing_halts(item))
        add_ending(cut, item, index);
}
