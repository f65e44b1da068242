/* The first stage: G-code or a points file becomes a path. docs/gcode.md lists what it takes. */
#ifndef TOOLPATH_READ_H
#define TOOLPATH_READ_H

#include "base/error.h"
#include "base/meter.h"
#include "geometry/align.h"
#include "toolpath/path.h"

/* How a probe or a homing cycle of the file ended, in path coordinates. */
struct probe_result {
    double rest[PATH_AXES];
    double contact[PATH_AXES]; /* of a probe */
    bool touched;
};

struct path_options {
    const char *axes; /* the machine's, as "xy" or "xz" */
    double start[PATH_AXES];

    /*
     * As they are when the job begins. With a `system_count` of 0 the machine reads no G-code: G92
     * is then followed without an item, and G28, G53, probes and the like are refused. NULL stands
     * for any controller: all of its offsets are taken as 0.
     */
    const struct work_offsets *offsets;
    bool restates; /* the user may have started something: the first M5 and M9 get an item too */

    /*
     * Where the file's x and y lie in path coordinates, or NULL. The start, the results, and moves
     * that count from the machine's zero keep their true positions.
     */
    const struct transform *placement;

    /*
     * One for each PATH_PROBE and PATH_HOME that has run, in order. The items up to the first
     * without a result, and its target, are the same whatever the later results are.
     */
    const struct probe_result *results;
    size_t result_count;

    /*
     * If not 0, the path's `sought_item` is the first item from when this line is first run, or
     * else the next line below it that is ever run. With no such line it is the path's `count`.
     */
    int sought_line;
    struct meter *meter; /* may be NULL */
};

/*
 * `text` is decoded already. G-code starts in mm, absolute, with x a radius, the tool off, and the
 * plane of the first two axes. An arc's sweep is in the machine's axis order: G3 under G18, which
 * turns from z toward x, is negative on "xz". The path ends with the tool and the coolant off.
 *
 * On failure `path` is left empty, `error` has the bare cause and *line its line, or 0.
 */
bool toolpath_read(const char *text, const struct path_options *options, struct toolpath *path,
                   int *line, struct error *error);

/* Whether the text looks like either kind of file. */
bool toolpath_recognise(const char *text);

/* Whether a row of numbers comes before any line of G-code. */
bool toolpath_is_points(const char *text);

#endif
