/* A drawing as requests in steps. Each point is rounded by itself, so no error is carried on. */
#include <math.h>
#include <string.h>

#include "geometry/interpolate.h"
#include "jobs/cut/run.h"

#define GENTLE_TURN (20 * M_PI / 180) /* a sharper one is a corner, not part of a curve */

static void release_held(struct cut *cut, bool flows)
{
    cut->chords.held.request.feed.flows = flows;
    if (cut->chords.holding)
        *job_add(&cut->job, OPERATION_REQUEST) = cut->chords.held;
    cut->chords.holding = false;
}

static struct operation *add(struct cut *cut, struct request request)
{
    release_held(cut, false);
    return job_request(&cut->job, request);
}

static void aim(struct cut *cut, struct request *request, const double *point)
{
    for (int axis = 0; axis < 2; axis++)
        request->target[axis] = cut->chords.at[axis] =
            coordinates_to_machine(&cut->job.coordinates, axis, point[axis]);
}

/* `corner` counts from the work zero. */
static void add_chord(struct cut *cut, size_t index, const int32_t corner[2])
{
    struct chords *chords = &cut->chords;
    struct request feed = {REQUEST_FEED, .speed = cut->drawing.path.items[index].feed};

    for (int axis = 0; axis < 2; axis++)
        feed.target[axis] = cut->job.coordinates.zero[axis] + corner[axis];

    double heading =
        atan2((double)feed.target[1] - chords->at[1], (double)feed.target[0] - chords->at[0]);
    release_held(cut, fabs(remainder(heading - chords->heading, 2 * M_PI)) < GENTLE_TURN);
    *chords = (struct chords){{feed.target[0], feed.target[1]}, true, {.request = feed}, heading};
    cut_mark(cut, &chords->held, index, false);
}

static struct operation *travel(struct cut *cut, const double *point)
{
    struct request request = {.kind = REQUEST_MOVE, .axes = PLANE_AXES};

    if (!(cut->job.driver->protocol->abilities & CAN_MOVE))
        request = (struct request){.kind = REQUEST_FEED};
    aim(cut, &request, point);
    return add(cut, request);
}

static struct operation *add_arc(struct cut *cut, const struct path_item *item)
{
    struct request request = {
        .kind = REQUEST_FEED,
        .speed = item->feed,
        .feed.arc = item->sweep > 0 ? ARC_ANTICLOCKWISE : ARC_CLOCKWISE,
    };
    int32_t from[2] = {cut->chords.at[0], cut->chords.at[1]};

    aim(cut, &request, item->to);
    for (int axis = 0; axis < 2; axis++)
        request.feed.centre[axis] =
            coordinates_to_steps(&cut->job.coordinates, axis, item->centre[axis]);
    /* To a driver, an arc that ends on the step where it starts is a whole circle. */
    return fabsf(item->sweep) < M_PI && memcmp(from, request.target, sizeof from) == 0
               ? NULL
               : add(cut, request);
}

/* Each of these three returns the item's last operation, or NULL if it has none. */
static struct operation *follow(struct cut *cut, size_t index)
{
    const struct path_item *item = &cut->drawing.path.items[index];
    const double *from = toolpath_before(&cut->drawing.path, index);
    const double *scale = cut->job.coordinates.steps_per_mm;
    struct curve curve = {
        .sweep = item->plane[1] == 1 ? item->sweep : 0, /* from above, an upright arc is a line */
        .steps_per_mm = {scale[0], scale[1]},
    };
    struct operation *last = NULL;
    struct corners corners;
    int32_t corner[2];

    if (curve.sweep != 0 && cut->job.driver->protocol->abilities & CAN_ARC)
        return add_arc(cut, item);
    for (int axis = 0; axis < 2; axis++) {
        curve.from[axis] = from[axis] * scale[axis];
        curve.to[axis] = item->to[axis] * scale[axis];
        curve.centre[axis] = curve.sweep != 0 ? item->centre[axis] * scale[axis] : 0;
    }
    if (!corners_start(&corners, &curve)) {
        job_fail(&cut->job, "%s:%d: the arc is too large to count in steps", cut->job.file,
                 item->line);
        return NULL;
    }
    for (; corners_next(&corners, corner); last = &cut->chords.held)
        add_chord(cut, index, corner);
    return last;
}

static struct operation *set_tool(struct cut *cut, bool on)
{
    return on && cut->job.dry ? NULL : add(cut, (struct request){REQUEST_TOOL, .tool.on = on});
}

static struct operation *add_item(struct cut *cut, size_t index)
{
    const struct path_item *item = &cut->drawing.path.items[index];

    if (item->kind == PATH_HOME || (item->unplaced & PLANE_AXES && path_item_moves(item))) {
        job_fail(&cut->job, "%s:%d: a dry run cannot follow a move that only the machine can end",
                 cut->job.file, item->line);
        return NULL;
    }
    if (drawing_cuts(&cut->drawing, item))
        return follow(cut, index);
    if (item->kind == PATH_RAPID)
        return travel(cut, item->to);
    if (item->kind == PATH_TOOL)
        return set_tool(cut, item->on);
    if (item->kind == PATH_DWELL)
        return add(
            cut, (struct request){REQUEST_DWELL, .dwell.time = clock_from_seconds(item->seconds)});
    if (path_item_stops(item)) {
        release_held(cut, false);
        cut_add_question(cut, index);
    }
    return NULL;
}

void cut_moves_lead_in(struct cut *cut)
{
    const double *point = toolpath_before(&cut->drawing.path, cut->entry.item);

    cut->chords = (struct chords){0};
    aim(cut, &(struct request){0}, point);
    job_add(&cut->job, OPERATION_SAVE);
    cut_add_clearance(cut);
    if (cut->entry.item || cut_is_away(cut, PLANE_AXES))
        travel(cut, point);
    if (cut->state.on)
        set_tool(cut, true);
    if (cut->job.driver->state.boot_id)
        cut_add_arrival(cut);
    else /* its position will not be known again, and a recording should have no gap */
        job_add(&cut->job, OPERATION_WAIT);
}

void cut_moves_item(struct cut *cut, size_t index)
{
    struct operations *list = &cut->job.operations;

    if (index == cut->drawing.path.count)
        return;

    struct operation *last = add_item(cut, index);
    if (last)
        cut_mark(cut, last, index, true);
    if (index + 1 < cut->drawing.path.count)
        return;
    release_held(cut, false);
    if (!last && cut->job.driver->protocol->abilities & ONLY_RECORDS)
        last = set_tool(cut, false);
    if (last)
        list->items[list->count - 1].request.last = true;
}
