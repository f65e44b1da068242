#include "jobs/cut/drawing.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "toolpath/level.h"

#define STROKES_A_TURN 64
#define LEAST_STROKES_A_TURN 4
#define STROKES_BUDGET 40000

bool drawing_cuts(const struct drawing *drawing, const struct path_item *item)
{
    return item->kind == PATH_RAPID ? item->on && !drawing->streamed : path_item_moves(item);
}

bool drawing_ends_cut(const struct drawing *drawing, size_t index)
{
    const struct toolpath *path = &drawing->path;

    return index < path->count && drawing_cuts(drawing, &path->items[index]) &&
           !(index + 1 < path->count && path->items[index + 1].continues);
}

bool drawing_halts(const struct path_item *item)
{
    return path_item_stops(item) || item->kind == PATH_PROBE || item->kind == PATH_HOME ||
           item->kind == PATH_OFFSET;
}

struct setting_out drawing_set_out(const struct driver *driver)
{
    struct setting_out out = {.offsets = driver->state.offsets, .spindle = driver->state.spindle};
    struct coordinates coordinates = coordinates_of(driver);

    coordinates_head(&coordinates, driver, out.start);
    return out;
}

/* A difference of up to a step comes of rounding. */
static double unless_rounding(const struct drawing *drawing, int axis, double mm)
{
    return fabs(mm) * drawing->coordinates.steps_per_mm[axis] > 1 ? mm : 0;
}

/* The G28.1 or G30.1 that the item is, or NULL. */
static const struct path_offset *storing(const struct toolpath *path, size_t index)
{
    const struct path_item *item = &path->items[index];

    return item->kind == PATH_OFFSET && toolpath_offset(path, item)->change == OFFSET_STORED
               ? toolpath_offset(path, item)
               : NULL;
}

/*
 * The file is always read with the offsets that it began with. If the work zero has been set anew
 * since, as for another tool, the moves that count from the machine's zero must not go with it.
 * G28 goes where the controller has it, or where the head will be at a G28.1 that is still to come.
 */
static void keep_machine_moves(struct drawing *drawing, const struct setting_out *out, int axis)
{
    const struct work_offsets *now = &drawing->driver->state.offsets;
    struct toolpath *path = &drawing->path;
    double is = coordinates_to_work(&drawing->coordinates, axis,
                                    coordinates_machine_zero(drawing->driver, axis));
    double moved = is + offsets_work_zero(&out->offsets, axis), by = 0;
    double machine_by = unless_rounding(drawing, axis, moved),
           stored_by[2] = {machine_by, machine_by};

    drawing->machine_zero[axis] = is;
    for (size_t i = 0; i < path->count; i++) {
        struct path_item *item = &path->items[i];
        const struct path_offset *store = storing(path, i);

        if (store && i < out->passed)
            stored_by[store->index] = unless_rounding(
                drawing, axis, moved + now->stored[store->index][axis] - store->values[axis]);
        else if (store)
            stored_by[store->index] = by;
        if (item->axes & AXIS_BIT(axis) && path_item_moves(item)) {
            if (item->from_machine)
                by = item->kind == PATH_RAPID && item->stored ? stored_by[item->stored == 30]
                                                              : machine_by;
            else if (!item->relative || item->kind == PATH_ARC)
                by = 0;
        }
        item->to[axis] += by;
    }
}

void drawing_take_spindle(struct drawing *drawing, struct spindle_modes users)
{
    for (size_t i = 0; i < drawing->path.count; i++) {
        struct path_item *item = &drawing->path.items[i];

        users.on &= item->kind != PATH_TOOL;
        users.coolant &= item->kind != PATH_COOLANT;
        item->on |= users.on;
        item->reverse |= users.on && users.reverse;
        item->flood |= users.coolant;
        if (item->speed < 0 && users.speed > 0)
            item->speed = (float)users.speed;
    }
}

static bool survey(struct drawing *drawing)
{
    bool moves = false;

    drawing->top = -INFINITY;
    for (size_t i = 0; i < drawing->path.count; i++) {
        struct path_item *item = &drawing->path.items[i];
        bool moves_z = path_item_moves(item) && item->axes & AXIS_BIT(PATH_Z);

        drawing->cuts += drawing_ends_cut(drawing, i);
        drawing->moves_z |= moves_z;
        if (moves_z && !item->from_machine && !(item->unplaced & AXIS_BIT(PATH_Z)))
            drawing->top = fmax(drawing->top, item->to[PATH_Z]);
        moves |= path_item_moves(item) || item->kind == PATH_HOME;
    }
    return moves;
}

static bool follow_surface(struct drawing *drawing, const struct levelling *levelling, int *line,
                           struct error *error)
{
    double origin[PATH_AXES] = {0};

    drawing->levelled = levelling_is_on(levelling);
    return !drawing->levelled ||
           (levelling_rise(levelling, &origin[PATH_Z], error) &&
            toolpath_level(&drawing->path, &levelling->map, origin, line, error));
}

bool drawing_read(struct drawing *drawing, const struct driver *driver, const char *text,
                  const struct setting_out *setting_out, struct meter *meter, int *line,
                  struct error *error)
{
    struct path_options options = {
        .axes = driver->protocol->axes,
        .offsets = &setting_out->offsets,
        .restates = driver->protocol->abilities & CAN_STREAM,
        .results = setting_out->results,
        .result_count = setting_out->result_count,
        .sought_line = setting_out->sought_line,
        .placement = setting_out->placement,
        .meter = meter,
    };

    *drawing = (struct drawing){.driver = driver, .coordinates = coordinates_of(driver)};
    memcpy(options.start, setting_out->start, sizeof options.start);
    if (!toolpath_read(text, &options, &drawing->path, line, error))
        return false;
    *line = 0;
    drawing->streamed = !drawing->path.from_points && driver->protocol->abilities & CAN_STREAM;
    for (int axis = 0; axis < drawing->coordinates.axis_count && drawing->streamed; axis++)
        keep_machine_moves(drawing, setting_out, axis);
    if (follow_surface(drawing, setting_out->levelling, line, error) &&
        (survey(drawing) || error_set(error, "there is no move in it")))
        return true;
    drawing_free(drawing);
    return false;
}

bool drawing_outline(struct drawing *drawing, struct error *error)
{
    struct toolpath *path = &drawing->path;
    double box[2][2] = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    struct path_item side = {
        .plane = {0, 1}, .axes = PLANE_AXES, .to[PATH_Z] = path->start[PATH_Z]};

    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        const double *from = toolpath_before(path, i);
        double low[PATH_AXES], high[PATH_AXES];
        if (!drawing_cuts(drawing, item) || !(item->on || drawing->streamed) ||
            item->unplaced & PLANE_AXES)
            continue;
        path_item_bounds(item, from, low, high);
        for (int axis = 0; axis < 2; axis++) {
            box[0][axis] = fmin(box[0][axis], fmin(low[axis], from[axis]));
            box[1][axis] = fmax(box[1][axis], fmax(high[axis], from[axis]));
        }
        side.feed = fmaxf(side.feed, item->feed);
    }
    if (box[0][0] > box[1][0])
        return error_set(error, "it cuts nothing, so it has no outline");
    path->count = 0;
    for (int corner = 0; corner <= 4; corner++) {
        side.kind = corner ? PATH_LINE : PATH_RAPID;
        side.to[0] = box[corner == 1 || corner == 2][0];
        side.to[1] = box[corner == 2 || corner == 3][1];
        toolpath_add(path, &side);
    }
    drawing->cuts = 4;
    return true;
}

void drawing_free(struct drawing *drawing)
{
    toolpath_free(&drawing->path);
}

static bool check_point(const struct drawing *drawing, const double *point, unsigned axes,
                        struct error *error)
{
    bool moves = drawing->driver->protocol->abilities & CAN_MOVE;
    struct request request = {.kind = moves ? REQUEST_MOVE : REQUEST_FEED, .axes = axes};

    for (int axis = 0; axis < drawing->coordinates.axis_count; axis++)
        request.target[axis] = coordinates_to_machine(&drawing->coordinates, axis, point[axis]);
    return driver_check(drawing->driver, &request, error);
}

bool drawing_check_travel(const struct drawing *drawing, int *line, struct error *error)
{
    unsigned all = AXIS_BIT(drawing->coordinates.axis_count) - 1;
    double least[PATH_AXES] = {INFINITY, INFINITY, INFINITY};
    double most[PATH_AXES] = {-INFINITY, -INFINITY, -INFINITY};

    for (size_t i = 0; i < drawing->path.count; i++) {
        const struct path_item *item = &drawing->path.items[i];
        unsigned axes = 0;
        double low[PATH_AXES], high[PATH_AXES];

        if (!path_item_moves(item))
            continue;
        path_item_bounds(item, toolpath_before(&drawing->path, i), low, high);
        /* Only a point beyond all before it can fail. */
        for (int axis = 0; axis < PATH_AXES; axis++) {
            if (item->unplaced & AXIS_BIT(axis) ||
                (low[axis] >= least[axis] && high[axis] <= most[axis]) ||
                (axis == PATH_Z && item->kind != PATH_ARC && !(item->axes & AXIS_BIT(axis))))
                continue;
            axes |= AXIS_BIT(axis) & all;
            least[axis] = fmin(least[axis], low[axis]);
            most[axis] = fmax(most[axis], high[axis]);
        }
        if (axes &&
            (!check_point(drawing, low, axes, error) || !check_point(drawing, high, axes, error))) {
            *line = item->line;
            return false;
        }
    }
    return true;
}

/* A file of very many arcs is drawn more coarsely, to keep the picture's memory small. */
static double strokes_a_radian(const struct toolpath *path)
{
    double turned = 1;

    for (size_t i = 0; i < path->count; i++)
        turned += fabs(path->items[i].sweep);
    return CLAMP(STROKES_BUDGET / turned, LEAST_STROKES_A_TURN / (2 * M_PI),
                 STROKES_A_TURN / (2 * M_PI));
}

/* In a long file, one stroke stands for several moves that follow each other. */
void drawing_paint(const struct drawing *drawing, struct picture *picture)
{
    const struct toolpath *path = &drawing->path;
    double density = strokes_a_radian(path);
    size_t cut = 0, together = path->count / STROKES_BUDGET, joined = 0;

    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        const double *from = toolpath_before(path, i);
        bool cuts = drawing_cuts(drawing, item);
        bool marks = cuts && (item->on || drawing->streamed);
        int pieces = path_item_moves(item) ? (int)(fabsf(item->sweep) * density) + 1 : 0;
        struct stroke stroke = {
            .to = {from[0], from[1]}, .kind = marks ? STROKE_CUT : STROKE_TRAVEL, .item = cut};

        if (item->kind == PATH_CHANGE)
            picture_add_change(picture, (struct picture_change){cut, item->tool});
        joined = marks ? joined : 0;
        for (int piece = 1; piece <= pieces && (marks || !together); piece++) {
            double point[PATH_AXES];
            path_item_point(item, from, (double)piece / pieces, point);
            stroke.from = stroke.to;
            stroke.to = (struct point){point[0], point[1]};
            if (joined)
                picture->strokes[picture->stroke_count - 1].to = stroke.to;
            else
                picture_add_stroke(picture, stroke);
            joined = joined < together ? joined + 1 : 0;
        }
        cut += drawing_ends_cut(drawing, i);
    }
}
