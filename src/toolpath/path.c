#include "toolpath/path.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"

void toolpath_add(struct toolpath *path, const struct path_item *item)
{
    path->items = mem_grow(path->items, &path->capacity, path->count + 1, sizeof *path->items);
    path->items[path->count++] = *item;
}

void toolpath_free(struct toolpath *path)
{
    free(path->items);
    buffer_free(&path->texts);
    buffer_free(&path->probes);
    buffer_free(&path->shifts);
    *path = (struct toolpath){0};
}

bool toolpath_moves(const struct toolpath *path)
{
    for (size_t i = 0; i < path->count; i++)
        if (path_item_moves(&path->items[i]))
            return true;
    return false;
}

bool toolpath_starts_tool(const struct toolpath *path)
{
    for (size_t i = 0; i < path->count; i++)
        if (path->items[i].on)
            return true;
    return false;
}

const char *toolpath_text(const struct toolpath *path, const struct path_item *item)
{
    return item->detail ? buffer_text(&path->texts) + item->detail : "";
}

const struct path_probe *toolpath_probe(const struct toolpath *path, const struct path_item *item)
{
    return (const struct path_probe *)(const void *)path->probes.data + item->detail;
}

const struct path_offset *toolpath_offset(const struct toolpath *path, const struct path_item *item)
{
    return (const struct path_offset *)(const void *)path->shifts.data + item->detail;
}

void path_offset_apply(const struct path_offset *offset, struct work_offsets *offsets)
{
    double *values = offsets->local;

    switch (offset->change) {
    case OFFSET_SELECT:
        offsets->system = offset->index;
        return;
    case OFFSET_SYSTEM:
    case OFFSET_SYSTEM_HERE:
        values = offsets->systems[offset->index];
        break;
    case OFFSET_TOOL:
        values = offsets->tool;
        break;
    case OFFSET_STORED:
        values = offsets->stored[offset->index];
        break;
    case OFFSET_LOCAL:
    case OFFSET_NO_LOCAL:
        break;
    }
    memcpy(values, offset->values, sizeof offset->values);
}

struct path_state toolpath_state(const struct toolpath *path, size_t index)
{
    struct path_state state = {
        .speed = PATH_NO_SPEED, .change = SIZE_MAX, .offsets = path->offsets};

    for (size_t i = 0; i < index; i++) {
        const struct path_item *item = &path->items[i];
        if (path_item_moves(item)) {
            state.moved |= item->axes;
        } else if (item->kind == PATH_CHANGE) {
            state.change = i;
            state.tool = item->tool;
        } else if (item->kind == PATH_OFFSET) {
            path_offset_apply(toolpath_offset(path, item), &state.offsets);
            memcpy(state.zero, toolpath_offset(path, item)->zero, sizeof state.zero);
        }
    }
    if (index > 0) {
        const struct path_item *last = &path->items[index - 1];
        state.on = last->on;
        state.reverse = last->reverse;
        state.mist = last->mist;
        state.flood = last->flood;
        state.speed = last->speed;
    }
    return state;
}

double path_arc_radius(const struct path_item *arc, const double *point)
{
    return hypot(point[arc->plane[0]] - arc->centre[0], point[arc->plane[1]] - arc->centre[1]);
}

static double angle_at(const struct path_item *arc, const double *point)
{
    return atan2(point[arc->plane[1]] - arc->centre[1], point[arc->plane[0]] - arc->centre[0]);
}

static double distance(const double *a, const double *b)
{
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

/* How much of the arc is behind it when it faces `angle`; above 1 if it never does. */
static double part_at(const struct path_item *arc, const double *from, double angle)
{
    double ahead = (angle - angle_at(arc, from)) * copysign(1, arc->sweep);

    return (ahead - 2 * M_PI * floor(ahead / (2 * M_PI))) / fabsf(arc->sweep);
}

void path_item_point(const struct path_item *item, const double *from, double part,
                     double point[PATH_AXES])
{
    for (int axis = 0; axis < PATH_AXES; axis++)
        point[axis] = from[axis] + (item->to[axis] - from[axis]) * part;
    if (item->kind != PATH_ARC)
        return;

    double radius =
        path_arc_radius(item, from) * (1 - part) + path_arc_radius(item, item->to) * part;
    double angle = angle_at(item, from) + item->sweep * part;
    point[item->plane[0]] = item->centre[0] + radius * cos(angle);
    point[item->plane[1]] = item->centre[1] + radius * sin(angle);
}

double path_item_length(const struct path_item *item, const double *from)
{
    const double *to = item->to;

    if (item->kind != PATH_ARC)
        return distance(from, to);

    int across = PATH_AXES - item->plane[0] - item->plane[1];
    return hypot(path_arc_radius(item, from) * item->sweep, to[across] - from[across]);
}

void path_item_bounds(const struct path_item *item, const double *from, double low[PATH_AXES],
                      double high[PATH_AXES])
{
    for (int axis = 0; axis < PATH_AXES; axis++)
        low[axis] = high[axis] = item->to[axis];
    if (item->kind != PATH_ARC)
        return;

    for (int quarter = 0; quarter < 4; quarter++) {
        double part = part_at(item, from, quarter * M_PI_2), point[PATH_AXES];
        if (part >= 1)
            continue;
        path_item_point(item, from, part, point);
        for (int axis = 0; axis < PATH_AXES; axis++) {
            low[axis] = fmin(low[axis], point[axis]);
            high[axis] = fmax(high[axis], point[axis]);
        }
    }
}

double path_item_distance(const struct path_item *item, const double *from, const double *point)
{
    double part = 0, length = path_item_length(item, from), nearest[PATH_AXES];

    if (item->kind == PATH_ARC)
        part = part_at(item, from, angle_at(item, point));
    else if (length > 0)
        for (int axis = 0; axis < PATH_AXES; axis++)
            part += (point[axis] - from[axis]) * (item->to[axis] - from[axis]) / length / length;
    path_item_point(item, from, CLAMP(part, 0, 1), nearest);
    return fmin(distance(point, nearest), distance(point, from));
}
