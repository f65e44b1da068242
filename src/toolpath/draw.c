#include "toolpath/draw.h"

#include <math.h>

#include "toolpath/read.h"
#include "toolpath/summary.h"

#define CHORD_ANGLE (M_PI / 36)
#define MOST_STROKES 4000000 /* beyond this, arcs get as few chords as still show them */
#define COARSE_CHORD_ANGLE (M_PI * 2 / 3)

struct view {
    const char *kind;
    int right, up; /* the path's axes */
};

static bool moves_along(const struct toolpath *path, int axis)
{
    for (size_t i = 0; i < path->count; i++)
        if (path->items[i].to[axis] != path->start[axis])
            return true;
    return false;
}

static bool read_any(const char *text, struct toolpath *path, struct view *view, int *line,
                     struct error *error)
{
    if (!toolpath_read(text, &(struct path_options){.axes = "xyz"}, path, line, error) ||
        (!path->from_points && !moves_along(path, 1))) {
        struct toolpath turned;
        struct error ignored;
        if (toolpath_read(text, &(struct path_options){.axes = "xz"}, &turned, &(int){0},
                          &ignored) &&
            moves_along(&turned, 1)) {
            toolpath_free(path);
            *path = turned;
            *view = (struct view){"G-code, z to the right and x upward", 1, 0};
            return true;
        }
        toolpath_free(&turned);
    }
    *view = (struct view){path->from_points ? "Points" : "G-code", 0, 1};
    return *line == 0;
}

static void trace(const struct toolpath *path, struct view view, struct strokes *strokes,
                  struct buffer *caption)
{
    bool switched = toolpath_starts_tool(path);
    double cut_mm = 0, travel_mm = 0, at[PATH_AXES];

    strokes_add(strokes, (struct point){path->start[view.right], path->start[view.up]}, false);
    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        if (!path_item_moves(item))
            continue;
        bool cuts = item->kind != PATH_RAPID && (item->on || !switched);
        double angle = strokes->count < MOST_STROKES ? CHORD_ANGLE : COARSE_CHORD_ANGLE;
        int chords = item->kind == PATH_ARC ? 1 + (int)(fabsf(item->sweep) / angle) : 1;
        for (int chord = 1; chord <= chords; chord++) {
            path_item_point(item, toolpath_before(path, i), (double)chord / chords, at);
            strokes_add(strokes, (struct point){at[view.right], at[view.up]}, cuts);
        }
        *(cuts ? &cut_mm : &travel_mm) += path_item_length(item, toolpath_before(path, i));
    }
    buffer_printf(caption, "%s: %.1f mm of cuts, %.1f mm of travel", view.kind, cut_mm, travel_mm);
}

static void describe(const struct toolpath *path, struct buffer *caption)
{
    struct path_summary summary;

    toolpath_summarise(path, NULL, &summary);
    if (summary.axes >> PATH_Z & 1)
        buffer_printf(caption, "; z %g to %g mm", round(summary.low[PATH_Z] * 1e3) / 1e3 + 0,
                      round(summary.high[PATH_Z] * 1e3) / 1e3 + 0);
    for (size_t i = 0, named = 0; i < summary.tool_count; i++)
        if (summary.tools[i].tool)
            buffer_printf(caption, "%s T%d", named++ ? "," : ";", summary.tools[i].tool);
}

bool pathdraw_read(const char *name, const char *text, struct strokes *strokes,
                   struct buffer *caption, struct error *error)
{
    struct view view;
    struct toolpath path = {0};
    int line = 0;
    bool ok = read_any(text, &path, &view, &line, error);

    if (ok) {
        trace(&path, view, strokes, caption);
        describe(&path, caption);
    } else {
        error_locate(error, name, line);
    }
    toolpath_free(&path);
    return ok;
}
