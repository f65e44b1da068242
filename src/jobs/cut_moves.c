/* A drawing as requests in steps. Each point is rounded by itself, so no error is carried on. */
#include <math.h>
#include <string.h>

#include "geometry/interpolate.h"
#include "jobs/cut_drawing.h"

#define REQUESTS_LIMIT 5000000
#define GENTLE_TURN (20 * M_PI / 180) /* a sharper one is a corner, not part of a curve */

struct builder {
    struct plan *plan;
    const struct driver *driver;
    size_t cut;
    int line;
    int32_t at[2]; /* steps from the origin */
    /* A feed is held back until what follows shows whether it flows on. */
    bool holding;
    struct request held;
    size_t held_cut;
    int held_line;
    double heading;
};

static void release_held(struct builder *builder, bool flows)
{
    builder->held.flows = flows;
    if (builder->holding)
        plan_add(builder->plan, &builder->held, builder->held_cut, builder->held_line);
    builder->holding = false;
}

static void add(struct builder *builder, struct request request)
{
    release_held(builder, false);
    plan_add(builder->plan, &request, builder->cut, builder->line);
}

static void aim(struct builder *builder, struct request *request, const int32_t point[2])
{
    for (int axis = 0; axis < 2; axis++) {
        int64_t target = (int64_t)point[axis] + builder->driver->state.axes[axis].origin;
        request->target[axis] = (int32_t)fmin(fmax((double)target, -INT32_MAX), INT32_MAX);
        builder->at[axis] = point[axis];
    }
}

static void add_chord(struct builder *builder, const int32_t point[2], double speed)
{
    double heading = atan2((double)point[1] - builder->at[1], (double)point[0] - builder->at[0]);

    release_held(builder, fabs(remainder(heading - builder->heading, 2 * M_PI)) < GENTLE_TURN);
    builder->held = (struct request){.kind = REQUEST_FEED, .speed = speed};
    aim(builder, &builder->held, point);
    builder->holding = true;
    builder->held_cut = builder->cut;
    builder->held_line = builder->line;
    builder->heading = heading;
}

static void to_steps(const struct driver *driver, const double *place, double steps[2])
{
    for (int axis = 0; axis < 2; axis++)
        steps[axis] = place[axis] * driver->setup[axis].steps_per_mm;
}

/* The travel is checked by now, so the place is within what steps can count. */
static void nearest_step(const struct driver *driver, const double *place, int32_t point[2])
{
    for (int axis = 0; axis < 2; axis++)
        point[axis] = (int32_t)lround(place[axis] * driver->setup[axis].steps_per_mm);
}

static void travel(struct builder *builder, const double *place)
{
    struct request request = {.kind = REQUEST_MOVE, .axes = PLANE_AXES};
    int32_t point[2];

    if (!(builder->driver->protocol->abilities & CAN_MOVE))
        request = (struct request){.kind = REQUEST_FEED};
    nearest_step(builder->driver, place, point);
    aim(builder, &request, point);
    add(builder, request);
}

static void add_arc(struct builder *builder, const struct path_item *item, const struct curve *arc)
{
    struct request request = {
        .kind = REQUEST_FEED,
        .speed = item->feed,
        .arc = arc->sweep > 0 ? ARC_ANTICLOCKWISE : ARC_CLOCKWISE,
    };
    int32_t point[2];

    nearest_step(builder->driver, item->to, point);
    /* To a driver, an arc that ends on the step where it starts is a whole circle. */
    if (fabs(arc->sweep) < M_PI && memcmp(point, builder->at, sizeof point) == 0)
        return;
    for (int axis = 0; axis < 2; axis++)
        request.centre[axis] = arc->centre[axis] + builder->driver->state.axes[axis].origin;
    aim(builder, &request, point);
    add(builder, request);
}

static bool follow(struct builder *builder, const struct path_item *item, const double *from,
                   struct error *error)
{
    const struct driver *driver = builder->driver;
    struct curve curve = {
        .sweep = item->plane[1] == 1 ? item->sweep : 0, /* from above, an upright arc is a line */
        .steps_per_mm = {driver->setup[0].steps_per_mm, driver->setup[1].steps_per_mm},
    };
    struct corners corners;
    int32_t point[2];

    to_steps(driver, from, curve.from);
    to_steps(driver, item->to, curve.to);
    to_steps(driver, item->centre, curve.centre);
    if (curve.sweep != 0 && driver->protocol->abilities & CAN_ARC) {
        add_arc(builder, item, &curve);
        return true;
    }
    if (!corners_start(&corners, &curve))
        return error_set(error, "the arc is too large to count in steps");
    while (builder->plan->count <= REQUESTS_LIMIT && corners_next(&corners, point))
        add_chord(builder, point, item->feed);
    if (builder->plan->count > REQUESTS_LIMIT)
        return error_set(error, "the file needs over %d straight pieces", REQUESTS_LIMIT);
    return true;
}

static void set_tool(struct builder *builder, bool on)
{
    if (!on || !builder->plan->job.dry)
        add(builder, (struct request){.kind = REQUEST_TOOL, .on = on});
}

static bool add_item(struct builder *builder, const struct drawing *drawing, size_t index,
                     struct error *error)
{
    const struct path_item *item = &drawing->path.items[index];

    if (item->unplaced & PLANE_AXES && path_item_moves(item))
        return error_set(error,
                         "a dry run cannot follow a move whose place only the machine knows");
    if (drawing_cuts(drawing, item))
        return follow(builder, item, toolpath_before(&drawing->path, index), error);
    if (item->kind == PATH_RAPID) {
        travel(builder, item->to);
    } else if (item->kind == PATH_TOOL) {
        set_tool(builder, item->on);
    } else if (item->kind == PATH_DWELL) {
        add(builder,
            (struct request){.kind = REQUEST_DWELL, .time = clock_from_seconds(item->seconds)});
    } else {
        release_held(builder, false);
        drawing_ask(builder->plan, builder->cut, item->line);
    }
    return true;
}

bool cut_plan_moves(struct plan *plan, const struct drawing *drawing, const struct cut_entry *entry,
                    size_t *lead_in, int *line, struct error *error)
{
    const struct toolpath *path = &drawing->path;
    struct builder builder = {.plan = plan, .driver = drawing->driver, .cut = entry->cut};

    nearest_step(builder.driver, path->start, builder.at);
    set_tool(&builder, false);
    cut_plan_clearance(plan, drawing, entry->cut);
    if (entry->leads_in) {
        builder.line = path->items[entry->item].line;
        drawing_ask_again(drawing, entry, plan);
        travel(&builder, toolpath_before(path, entry->item));
        if (path->items[entry->item].on)
            set_tool(&builder, true);
    }
    *lead_in = plan->count;
    for (size_t i = entry->item; i < path->count; i++) {
        *line = builder.line = path->items[i].line;
        if (!add_item(&builder, drawing, i, error))
            return false;
        builder.cut += drawing_cuts(drawing, &path->items[i]);
    }
    release_held(&builder, false);
    return true;
}
