#include "jobs/cut/run.h"

#include <math.h>

#include "base/mem.h"
#include "jobs/tool_change.h"

#define LONGEST_UNSEEN_S 0.4 /* of moves that may pass between two reports */
#define THERE_STEPS 1.5

static void watch_for_leap(struct cut *cut, const struct operation *ended)
{
    struct leap *leap = &cut->leap;

    if (leap->at == cut->job.driver->now) {
        leap->unseen += ended->cost.fixed + ended->cost.fed;
    } else {
        leap->at = cut->job.driver->now;
        leap->unseen = 0;
        leap->from = leap->done;
    }
    leap->done = cut->job.done;
    if (leap->unseen <= LONGEST_UNSEEN_S)
        return;
    if (leap->from >= leap->ends)
        leap->first = leap->from;
    leap->ends = cut->job.done + DOUBT_CUTS;
}

static void note_item(struct job *job, const struct operation *ended)
{
    struct cut *cut = (struct cut *)job;

    cut->item = ended->index;
    watch_for_leap(cut, ended);
}

void cut_mark(struct cut *cut, struct operation *operation, size_t index, bool last)
{
    const struct path_item *item = &cut->drawing.path.items[index];

    operation->line = item->line;
    operation->done = cut->added + (last && drawing_ends_cut(&cut->drawing, index));
    operation->index = index + last;
    operation->then = note_item;
}

static void insert_lift(struct job *job, const struct operation *wait)
{
    const struct cut *cut = (struct cut *)job;
    int32_t top = coordinates_to_machine(&job->coordinates, PATH_Z, cut->drawing.top);
    struct request lift = {REQUEST_MOVE, .axes = AXIS_BIT(PATH_Z)};

    (void)wait;
    lift.target[PATH_Z] = MIN_OF(top, coordinates_ceiling(job->driver));
    if (lift.target[PATH_Z] > job->driver->state.axes[PATH_Z].position)
        job_insert(job, lift, "");
}

void cut_add_clearance(struct cut *cut)
{
    if (cut->job.driver->dynamics.laser) /* a spindle turns until it is out of the work */
        job_request(&cut->job, (struct request){.kind = REQUEST_TOOL});
    /* As high as the file ever goes, and then to the machine's safe height if that is more. */
    if (cut->drawing.moves_z)
        job_add(&cut->job, OPERATION_WAIT)->then = insert_lift;
    job_request(&cut->job, (struct request){REQUEST_TOOL, .tool.spindle = cut->drawing.moves_z});
}

void cut_add_retreat(struct cut *cut, size_t item)
{
    const struct toolpath *path = &cut->drawing.path;
    struct path_state state = toolpath_state(path, item);
    bool in_work = state.on || toolpath_before(path, item)[PATH_Z] < state.zero[PATH_Z];

    /* A tool that is off, and above the work, may have been put there for the user. */
    if (state.moved & AXIS_BIT(PATH_Z) && in_work)
        cut_add_clearance(cut);
    else
        job_request(&cut->job, (struct request){.kind = REQUEST_TOOL});
    if (cut->streams && (state.mist || state.flood))
        job_block(&cut->job, "M9");
}

/* The file has not set z yet, and works at the height at which the user has put the tool. */
static bool keeps_users_height(const struct toolpath *path, size_t index)
{
    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        bool works = path_item_feeds(item) ? item->axes & PLANE_AXES
                                           : item->kind == PATH_DWELL && item->on && i > 0 &&
                                                 path_item_moves(item - 1);
        if (i > index && works)
            return true;
        if (path_item_moves(item) && item->axes & AXIS_BIT(PATH_Z))
            return false;
    }
    return true;
}

static void note_answer(struct job *job, const struct operation *question)
{
    cut_journal_enter(job, question->index + 1, 0);
}

void cut_add_question(struct cut *cut, size_t index)
{
    struct job *job = &cut->job;
    const struct path_item *item = &cut->drawing.path.items[index];
    const char *text = toolpath_text(&cut->drawing.path, item), *colon = *text ? ": " : "";
    struct operation *question;

    cut_add_retreat(cut, index);
    if (item->kind == PATH_CHANGE && !job->dry && !keeps_users_height(&cut->drawing.path, index))
        tool_change_leave(job);
    if (item->kind == PATH_PAUSE)
        question = job_ask(job, "the file pauses at line %d%s%s", item->line, colon, text);
    else if (item->tool)
        question =
            job_ask(job, "fit tool %d, for line %d%s%s", item->tool, item->line, colon, text);
    else
        question = job_ask(job, "fit the tool for line %d%s%s", item->line, colon, text);
    question->line = item->line;
    question->index = index;
    question->then = note_answer;
}

static void note_arrival(struct job *job, const struct operation *wait)
{
    (void)wait;
    cut_journal_on_path(job);
}

void cut_add_arrival(struct cut *cut)
{
    job_add(&cut->job, OPERATION_WAIT)->then = note_arrival;
    job_add(&cut->job, OPERATION_SAVE);
}

bool cut_is_away(const struct cut *cut, unsigned axes)
{
    const struct job *job = &cut->job;
    const double *point = toolpath_before(&cut->drawing.path, cut->entry.item);

    for (int axis = 0; axis < job->coordinates.axis_count; axis++)
        if (axes & AXIS_BIT(axis) &&
            fabs(coordinates_to_steps(&job->coordinates, axis, point[axis]) -
                 job->driver->state.axes[axis].position) > THERE_STEPS)
            return true;
    return false;
}
