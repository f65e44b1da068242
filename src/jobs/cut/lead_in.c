/* The way back to the path, for a controller that reads G-code, and the time that it takes. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "jobs/cut/run.h"
#include "jobs/tool_change.h"
#include "toolpath/timing.h"

#define SPIN_UP_S 3
#define STEEPEST_WARP 0.1 /* a levelled cut that sinks more gently is no plunge */

/* The move by which the file came to the entry's height. */
static const struct path_item *last_z_move(const struct toolpath *path, size_t index)
{
    while (index-- > 0)
        if (path_item_moves(&path->items[index]) && path->items[index].axes & AXIS_BIT(PATH_Z))
            return &path->items[index];
    return NULL;
}

/* The feed of the file's last plunge before the entry, or else the entry's own; or 0. */
static float plunge_feed(const struct drawing *drawing, size_t index)
{
    const struct toolpath *path = &drawing->path;
    double slope = drawing->levelled ? STEEPEST_WARP : 0;

    for (size_t i = index; i-- > 0;) {
        const struct path_item *item = &path->items[i];
        const double *from = toolpath_before(path, i);
        if (path_item_feeds(item) &&
            from[PATH_Z] - item->to[PATH_Z] > slope * path_item_length(item, from))
            return item->feed;
    }
    return index < path->count && path_item_moves(&path->items[index]) ? path->items[index].feed
                                                                       : 0;
}

/* As long as the file itself waited after it last started the spindle, if that is longer. */
static double spin_up_seconds(const struct cut *cut)
{
    const struct path_item *items = cut->drawing.path.items;
    size_t index = cut->entry.item;
    double waited = 0;

    /* A tool that has no z to lift it, such as a laser, stands on the work only to pierce it. */
    if (!(cut->state.moved & AXIS_BIT(PATH_Z)) || cut->job.driver->dynamics.laser)
        return index && items[index - 1].kind == PATH_DWELL ? items[index - 1].seconds : 0;
    while (index-- > 0 && items[index].kind != PATH_TOOL)
        if (items[index].kind == PATH_DWELL)
            waited = items[index].seconds;
    return fmax(waited, SPIN_UP_S);
}

/* One that turns already, perhaps as the user has set it, only gets the file's way and speed. */
static void start_tool(struct cut *cut, struct path_item tool, bool spins)
{
    double wait = spins ? 0 : spin_up_seconds(cut);

    if (tool.speed < 0 && cut->users.speed < 0) /* version 1 has not noted the user's speed */
        job_request(&cut->job, (struct request){REQUEST_TOOL, .tool.on = true});
    cut_write_item(cut, &tool, tool.to);
    if (wait > 0)
        job_block(&cut->job, "G4P%.3f", wait);
}

static struct path_item descent(const struct cut *cut, struct path_item move)
{
    const struct toolpath *path = &cut->drawing.path;
    const struct path_item *way = last_z_move(path, cut->entry.item);
    bool was_fed = way && way->kind != PATH_RAPID && way->to[PATH_Z] == move.to[PATH_Z];

    move.axes = AXIS_BIT(PATH_Z);
    move.feed = plunge_feed(&cut->drawing, cut->entry.item);
    bool in_air = !was_fed && move.to[PATH_Z] > cut->state.zero[PATH_Z];
    move.kind = move.feed > 0 && !in_air ? PATH_LINE : PATH_RAPID;
    return move;
}

/* The first item from `first` on for which it matters where the tool is, or NULL. */
static const struct path_item *next_deed(const struct cut *cut, size_t first)
{
    const struct toolpath *path = &cut->drawing.path;

    for (size_t i = first; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        if (path_item_moves(item) || drawing_halts(item) || (item->kind == PATH_DWELL && item->on))
            return item;
    }
    return NULL;
}

/* A tool that would be lifted next does not go down first. */
static double arrival_height(double z, const struct path_item *next)
{
    return next && next->kind == PATH_RAPID && !next->relative && !next->unplaced
               ? fmax(z, next->to[PATH_Z])
               : z;
}

/*
 * Where the lead-in ends, and the spindle's state there. That is as the file has it at the entry,
 * but a tool goes into the work only to work there, and then it turns.
 */
static struct path_item arrival(const struct cut *cut)
{
    const struct path_state *state = &cut->state;
    const struct path_item *next = next_deed(cut, cut->entry.item);
    struct path_item tool = {.kind = PATH_TOOL,
                             .axes = state->moved & AXIS_BIT(PATH_Z),
                             .on = state->on,
                             .reverse = state->reverse,
                             .speed = (float)state->speed};

    memcpy(tool.to, toolpath_before(&cut->drawing.path, cut->entry.item), sizeof tool.to);
    tool.to[PATH_Z] = arrival_height(tool.to[PATH_Z], next);
    if (tool.to[PATH_Z] >= state->zero[PATH_Z])
        return tool;
    if (!next || path_item_stops(next)) {
        tool.axes = 0;
    } else if (next->on && !tool.on && !cut->job.driver->dynamics.laser) {
        tool.on = true;
        tool.reverse = next->reverse;
        tool.speed = next->speed;
    }
    return tool;
}

static bool must_travel(const struct cut *cut, const struct path_item *tool)
{
    return cut_is_away(cut, PLANE_AXES | tool->axes) ||
           (tool->axes && cut->state.on && !cut->job.driver->state.tool);
}

/* Up to `top`, across, a wait, and then the move `down`. */
static double detour_seconds(const struct cut *cut, const double *from, double top, double wait,
                             struct path_item down)
{
    struct path_item items[] = {
        {.kind = PATH_RAPID, .axes = AXIS_BIT(PATH_Z), .to = {from[0], from[1], top}},
        {.kind = PATH_RAPID, .axes = PLANE_AXES, .to = {down.to[0], down.to[1], top}},
        {.kind = PATH_DWELL, .seconds = wait, .to = {down.to[0], down.to[1], top}},
        down,
    };
    struct toolpath way = {
        .start = {from[0], from[1], from[2]}, .items = items, .count = COUNT_OF(items)};
    float seconds[COUNT_OF(items)];

    return toolpath_time(&way, &cut->job.driver->dynamics, (struct path_pace){1, 1}, seconds, NULL);
}

double cut_lead_in_seconds(const struct cut *cut)
{
    struct path_item tool = arrival(cut), move = {.to = {tool.to[0], tool.to[1], tool.to[2]}};
    double head[MAX_AXES];

    if (!must_travel(cut, &tool))
        return 0;
    coordinates_head(&cut->job.coordinates, cut->job.driver, head);

    double top = fmax(head[PATH_Z], cut->drawing.top);
    move.to[PATH_Z] = tool.axes ? move.to[PATH_Z] : top;
    return detour_seconds(cut, head, top, tool.on ? spin_up_seconds(cut) : 0, descent(cut, move));
}

double cut_change_seconds(const struct cut *cut, size_t index)
{
    const struct job *job = &cut->job;
    const struct path_item *change = &cut->drawing.path.items[index];
    const struct path_item *next = next_deed(cut, index + 1);
    struct path_item down = {.kind = PATH_RAPID, .axes = AXIS_BIT(PATH_Z)};
    struct request way[2];

    if (!cut->drawing.moves_z)
        return 0;
    memcpy(down.to, change->to, sizeof down.to);
    tool_change_way(job->driver, job->coordinates.zero[PATH_Z], 0, way);

    double top = coordinates_to_work(&job->coordinates, PATH_Z, way[0].target[PATH_Z]);
    top = fmax(top, fmax(cut->drawing.top, change->to[PATH_Z]));
    down.to[PATH_Z] = arrival_height(change->to[PATH_Z], next);

    bool is_spared = down.to[PATH_Z] > change->to[PATH_Z] && next->axes == AXIS_BIT(PATH_Z);
    return detour_seconds(cut, change->to, top, change->on ? SPIN_UP_S : 0, down) -
           (is_spared ? cut->seconds[next - cut->drawing.path.items] : 0);
}

static void start_coolant(struct cut *cut)
{
    if (cut->state.mist)
        job_block(&cut->job, "M7");
    if (cut->state.flood)
        job_block(&cut->job, "M8");
}

/* The head is at the entry already. */
static void go_on_here(struct cut *cut, struct path_item tool)
{
    bool spins = cut->job.driver->state.tool;

    if (spins && !tool.on)
        job_request(&cut->job, (struct request){.kind = REQUEST_TOOL});
    job_block(&cut->job, PATH_WRITER_MODES);
    start_coolant(cut);
    if (tool.on && (!spins || cut->entry.item))
        start_tool(cut, tool, spins);
}

/* Up, across and down. A spindle turns before it goes down, and a laser is lit only after. */
static void travel_back(struct cut *cut, struct path_item tool)
{
    struct job *job = &cut->job;
    struct path_item across = {.kind = PATH_RAPID, .axes = PLANE_AXES};
    bool is_laser = job->driver->dynamics.laser;

    memcpy(across.to, tool.to, sizeof across.to);

    struct path_item down = descent(cut, across);
    job_add(job, OPERATION_SAVE);
    job_request(job, (struct request){.kind = REQUEST_TOOL});
    if (cut->drawing.moves_z && cut->entry.item && cut->state.change == cut->entry.item - 1)
        tool_change_return(job);
    cut_add_clearance(cut);
    job_block(job, PATH_WRITER_MODES);
    cut_write_item(cut, &across, across.to);
    start_coolant(cut);
    if (tool.on && !is_laser)
        start_tool(cut, tool, false);
    if (tool.axes)
        cut_write_item(cut, &down, down.to);
    if (tool.on && is_laser)
        start_tool(cut, tool, false);
}

void cut_stream_lead_in(struct cut *cut)
{
    struct path_item tool = arrival(cut);

    cut->writer = (struct path_writer){.laser = cut->job.driver->dynamics.laser};
    cut_take_zero(cut, cut->state.zero);
    (must_travel(cut, &tool) ? travel_back : go_on_here)(cut, tool);
    job_add(&cut->job, OPERATION_WAIT)->cost.fixed = cut->lead_in_seconds;
    cut_add_arrival(cut);
}
