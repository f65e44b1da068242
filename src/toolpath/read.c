#include "toolpath/read.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "formats/points.h"
#include "toolpath/gcode/line.h"
#include "toolpath/gcode/program.h"
#include "toolpath/place.h"

struct points {
    const struct path_options *options;
    struct toolpath *path;
};

bool toolpath_is_points(const char *text)
{
    struct error ignored;

    for (struct gcode_line line; *text; text = line.next) {
        if (points_starts_row(text))
            return true;
        /* One word alone may be a title, such as "M1"; the next line settles it. */
        if (line_strip(text, &line, &ignored) && line_has_words(&line) &&
            strcspn(text, "GgXxYy\n") < strcspn(text, "(;\n"))
            return false;
    }
    return false;
}

static bool is_gcode(const struct gcode_line *line)
{
    const char *body = line_body(line);

    return line_has_words(line) || (*body == 'G' && is_digit(body[1]) && strpbrk(body, "#["));
}

bool toolpath_recognise(const char *text)
{
    struct error ignored;

    for (struct gcode_line line; *text; text = line.next)
        if ((line_strip(text, &line, &ignored) && is_gcode(&line)) || points_starts_row(text))
            return true;
    return false;
}

/* The tool goes to the first point lifted, whatever its row says. */
static bool take_point(void *context, const struct points_row *row, struct error *error)
{
    const struct points *points = context;
    struct toolpath *path = points->path;
    bool cuts = row->cuts && path->count > 0;
    struct path_item item = {
        .kind = PATH_TOOL, .line = row->line, .speed = PATH_NO_SPEED, .on = cuts};

    if (fmax(fabs(row->x), fabs(row->y)) > PATH_MM_LIMIT)
        return error_set(error, "the point is over %s from the work zero",
                         SHOWN("%.0f mm", PATH_MM_LIMIT));
    if (path->count >= PATH_ITEMS_LIMIT)
        return error_set(error, "the file has over %d moves", PATH_ITEMS_LIMIT);
    if (!meter_report(points->options->meter, row->part))
        return error_set(error, "cancelled");

    memcpy(item.to, toolpath_before(path, path->count), sizeof item.to);
    if (path->count && path->items[path->count - 1].on != cuts)
        toolpath_add(path, &item);
    item.kind = cuts ? PATH_LINE : PATH_RAPID;
    item.axes = PATH_X_AND_Y;
    item.to[0] = row->x;
    item.to[1] = row->y;
    toolpath_add(path, &item);
    if (row->line < points->options->sought_line)
        path->sought_item = path->count;
    return true;
}

static bool read_points(const char *text, const struct path_options *options, struct toolpath *path,
                        int *line, struct error *error)
{
    if (!points_read(text, take_point, &(struct points){options, path}, line, error))
        return false;
    path->unread_line = *line;
    *line = 0;
    return true;
}

bool toolpath_read(const char *text, const struct path_options *options, struct toolpath *path,
                   int *line, struct error *error)
{
    *path = (struct toolpath){.from_points = options->axes[1] == 'y' && toolpath_is_points(text),
                              .offsets.system_count = MOST_WORK_SYSTEMS};
    memcpy(path->start, options->start, sizeof path->start);
    place_point_back(options->placement, path->start);
    if (options->offsets)
        path->offsets = *options->offsets;

    bool ok = path->from_points ? read_points(text, options, path, line, error)
                                : program_run(text, options, path, line, error);
    if (ok && options->placement) {
        ok = toolpath_place(path, options->placement, error);
        memcpy(path->start, options->start, sizeof path->start);
    }
    if (!ok)
        toolpath_free(path);
    return ok;
}
