#include "tests/faults/workload.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

/* The work zero is not the machine's zero, so that a job that loses it goes wrong. */
#define ORIGIN_X 50
#define ORIGIN_Y 70

#define GRID_MM 1.27

static struct point point_of(const struct work *work, const struct truth *truth)
{
    return (struct point){(truth->position[0] - work->origin[0]) / work->scale[0],
                          (truth->position[1] - work->origin[1]) / work->scale[1]};
}

static double step_mm(const struct work *work)
{
    return 1 / fmin(work->scale[0], work->scale[1]);
}

static void harm(struct work *work, const char *what, struct point point)
{
    if (!*work->harm.text)
        error_format(&work->harm, "%s at %.3f, %.3f mm", what, point.x, point.y);
}

/* ---- Drilling: each hole on its nearest step, and no move with the drill down ---- */

static const struct point holes[] = {{1, 1}, {4, 1.5}, {9, 2}, {8.5, 6}, {3, 7}, {5.25, 4}};
static const char hole_file[] = "x,y,diameter\n1,1,0.8\n4,1.5,0.8\n9,2,0.8\n8.5,6,0.8\n"
                                "3,7,1.2\n5.25,4,1.2\n";

static void see_drill(struct work *work, const struct truth *truth)
{
    struct point point = point_of(work, truth);

    if (!truth->tool)
        return;
    if (work->last.tool) {
        if (memcmp(truth->position, work->last.position, 2 * sizeof *truth->position) != 0)
            harm(work, "a move with the drill down", point);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(holes); i++) {
        if (fabs(point.x - holes[i].x) * work->scale[0] < 0.501 &&
            fabs(point.y - holes[i].y) * work->scale[1] < 0.501) {
            work->visits[i][0]++;
            return;
        }
    }
    harm(work, "a stray hole", point);
}

static int drill_repeats(const struct work *work, struct error *error)
{
    int repeats = 0;

    for (size_t i = 0; i < COUNT_OF(holes); i++) {
        if (!work->visits[i][0])
            return error_format(error, "hole %zu was skipped", i + 1), -1;
        repeats += work->visits[i][0] - 1;
    }
    return repeats;
}

/* ---- Cutting: the knife is down on the figure and nowhere else, and passes all of it ---- */

#define CHORD_SAG_MM 0.02

/* A line, or with `bulge` the anticlockwise half circle on it. */
static const struct cut {
    struct point from, to;
    bool bulge;
} cuts[] = {
    {{1, 1}, {7, 1}, false},   {{7, 1}, {7, 5}, true},    {{7, 5}, {3, 6.5}, false},
    {{3, 6.5}, {1, 1}, false}, {{11, 1}, {14, 2}, false}, {{14, 2}, {12, 6}, false},
};
static const char cut_file[] = "G21 G90 G17 F600\nG0 X1 Y1\nM3\nG1 X7\nG3 X7 Y5 I0 J2\nG1 X3 Y6.5\n"
                               "G1 X1 Y1\nM5\nG0 X11 Y1\nM3\nG1 X14 Y2\nG1 X12 Y6\nM5\nM2\n";

static double span_mm(const struct cut *cut)
{
    return hypot(cut->to.x - cut->from.x, cut->to.y - cut->from.y);
}

/* Each is at least three steps long, so that a knife that passes cannot miss it. */
static int cells_of(const struct work *work, const struct cut *cut)
{
    return (int)fmin(span_mm(cut) / (3 * step_mm(work)), WORK_CELLS);
}

/* How far the point is from the cut; `share` is how far along it, from 0 to 1. */
static double distance_mm(const struct cut *cut, struct point point, double *share)
{
    double span = span_mm(cut), x = point.x - cut->from.x, y = point.y - cut->from.y;
    double dx = (cut->to.x - cut->from.x) / span, dy = (cut->to.y - cut->from.y) / span;
    double along = x * dx + y * dy, right = x * dy - y * dx;

    if (cut->bulge && right > 0) {
        *share = atan2(right, span / 2 - along) / M_PI;
        return fmax(fabs(hypot(right, span / 2 - along) - span / 2) - CHORD_SAG_MM, 0);
    }
    *share = cut->bulge ? along > span / 2 : CLAMP(along / span, 0, 1);
    return hypot(along - *share * span, right);
}

static void see_cut(struct work *work, const struct truth *truth)
{
    struct point point = point_of(work, truth);
    double nearest = INFINITY, share;
    int item = 0, cell = 0;

    if (!truth->tool)
        return;
    for (int i = 0; i < (int)COUNT_OF(cuts); i++) {
        double distance = distance_mm(&cuts[i], point, &share);
        if (distance < nearest) {
            nearest = distance;
            item = i;
            cell = (int)(fmin(share, 0.9999) * cells_of(work, &cuts[i]));
        }
    }
    if (nearest > 2 * step_mm(work))
        harm(work, "a stray cut", point);
    else if (item != work->last_item || cell != work->last_cell || !work->last.tool)
        work->visits[item][cell]++;
    work->last_item = item;
    work->last_cell = cell;
}

static int cut_repeats(const struct work *work, struct error *error)
{
    int repeats = 0;

    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
        int cells = cells_of(work, &cuts[i]), again = 0;
        /* At a corner the nearest cut may be either. */
        for (int cell = 1; cell < cells - 1; cell++) {
            if (!work->visits[i][cell])
                return error_format(error, "cut %zu has a gap at %d/%d", i + 1, cell, cells), -1;
            again += work->visits[i][cell] > 1;
        }
        repeats += again > 2;
    }
    return repeats;
}

/* ---- Turning: a waist in a rod, by a model of the stock ---- */

#define STOCK_RADIUS 3.0
#define WAIST_DEPTH 0.9
#define WAIST_MIDDLE 4.0 /* along z; it is flat for 1 mm to each side, and rises over 2 more */
#define PASS_DEPTH 0.4
#define PASSES 3 /* two leave the allowance of 0.1 mm, and the finish */

static const char turn_file[] = "G18 G21 G90 G8\nG0 X3.2\nG0 Z1\nM3\nG1 X3 F80\nG1 X2.1 Z3\nG1 Z5\n"
                                "G1 X3 Z7\nG1 X3.2\nM5\nM2\n";

static double waist_depth(double z)
{
    return WAIST_DEPTH * CLAMP((3 - fabs(z - WAIST_MIDDLE)) / 2, 0, 1);
}

static void see_turn(struct work *work, const struct truth *truth)
{
    struct point point = point_of(work, truth);
    int cell = truth->position[1] - work->origin[1];
    double depth = STOCK_RADIUS - point.x, slack = step_mm(work);

    if (point.y < WAIST_MIDDLE - 3 || cell >= WORK_CELLS)
        return;
    if (depth > waist_depth(point.y) + slack)
        harm(work, "a gouge", point);
    if (depth > work->turned[cell] + PASS_DEPTH + 2 * slack)
        harm(work, "a cut deeper than a pass", point);
    /* A stop switches the spindle off at once, and lets each slide reach its next count. */
    if (depth > work->turned[cell] + slack && !truth->tool && work->since_tool > 2)
        harm(work, "a cut with the spindle off", point);
    work->turned[cell] = fmax(work->turned[cell], depth);
    work->visits[0][0] +=
        depth > slack && point.y >= WAIST_MIDDLE && point_of(work, &work->last).y < WAIST_MIDDLE;
}

static int turn_repeats(const struct work *work, struct error *error)
{
    for (int cell = 0; cell < WORK_CELLS; cell++) {
        double z = cell / work->scale[1];
        if (work->turned[cell] < waist_depth(z) - step_mm(work))
            return error_format(error, "stock is left at z = %.3f mm", z), -1;
    }
    return MAX_OF(work->visits[0][0] - PASSES, 0);
}

/* ---- Scanning: just the dots of the mask ---- */

static const struct point dots[] = {{0, 0}, {3, 0}, {1, 1}, {2, 1}, {5, 2}, {0, 4}, {4, 4}};
static const char mask_file[] = "x,y\n0,0\n3.81,0\n1.27,1.27\n2.54,1.27\n6.35,2.54\n0,5.08\n"
                                "5.08,5.08\n";

static void see_scan(struct work *work, const struct truth *truth)
{
    if (truth->tool)
        harm(work, "the drill down", point_of(work, truth));
}

static int scan_repeats(const struct work *work, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(dots); i++) {
        bool found = false;
        for (size_t j = 0; j < work->found.count; j++)
            found |= hypot(work->found.items[j].x - dots[i].x * GRID_MM,
                           work->found.items[j].y - dots[i].y * GRID_MM) < 0.001;
        if (!found)
            return error_format(error, "dot %zu was not found", i + 1), -1;
    }
    if (work->found.count != COUNT_OF(dots))
        return error_format(error, "%zu dots were found", work->found.count), -1;
    return 0;
}

/* ---- All of them ---- */

static const struct workload workloads[] = {
    {"drill", CAN_DRILL, "holes.csv", hole_file, "", see_drill, drill_repeats},
    {"scan", CAN_SCAN, "mask.csv", mask_file, "", see_scan, scan_repeats},
    {"cut", CAN_CUT, "figure.ngc", cut_file, "", see_cut, cut_repeats},
    {"turn", CAN_TURN, "waist.ngc", turn_file, "--stock 6mm --depth 0.4mm", see_turn, turn_repeats},
};

const struct workload *workload_at(const struct protocol *protocol, size_t index)
{
    for (size_t i = 0; i < COUNT_OF(workloads) && !(protocol->abilities & ONLY_RECORDS); i++)
        if (protocol->abilities & workloads[i].ability && index-- == 0)
            return &workloads[i];
    return NULL;
}

void work_open(struct work *work, const struct workload *workload, const struct axis_setup *setup,
               struct buffer *preparation)
{
    char path[PATH_MAX];

    *work = (struct work){.workload = workload,
                          .scale = {setup[0].steps_per_mm, setup[1].steps_per_mm},
                          .origin = {ORIGIN_X, ORIGIN_Y}};
    station_put(workload->file, workload->text, path);
    if (workload->ability == CAN_SCAN) {
        buffer_printf(preparation, ":sim board %s\n", path);
        text_copy(work->command, sizeof work->command, ":scan");
    } else {
        buffer_printf(preparation, ":goto %d %d\n:zero x %c\n", ORIGIN_X, ORIGIN_Y,
                      workload->ability == CAN_TURN ? 'z' : 'y');
        snprintf(work->command, sizeof work->command, ":%s %s %s", workload->name, path,
                 workload->flags);
    }
}

void work_close(struct work *work)
{
    holes_free(&work->found);
}

void work_see(struct work *work, const struct truth *truth)
{
    work->since_tool = truth->tool || work->last.tool ? 0 : work->since_tool + 1;
    if (!work->unwatched)
        work->workload->see(work, truth);
    work->last = *truth;
}

bool work_is_right(const struct work *work, int repeats, struct error *error)
{
    if (*work->harm.text)
        return error_set(error, "%s", work->harm.text);
    if (work->last.tool)
        return error_set(error, "the tool was left down");
    if (work->last.lost)
        return error_set(error, "%ld steps were lost", work->last.lost);

    int count = work->workload->repeats(work, error);
    return count >= 0 && (count <= repeats || error_set(error, "%d items were done again", count));
}

/* ---- On a station ---- */

static void witness(void *context, const struct truth *truth)
{
    work_see(context, truth);
}

bool work_prepare(struct work *work, const struct workload *workload, struct station *station)
{
    struct buffer preparation = {0};
    bool ok = station_await_link(station);

    work_open(work, workload, session_driver(station->session)->setup, &preparation);
    station->witness = witness;
    station->context = work;
    for (char *rest = (char *)preparation.data, *line; ok && (line = text_next_line(&rest));)
        ok = station_do(station, "%s", line);
    buffer_free(&preparation);
    return ok;
}

bool work_start(struct work *work, const struct workload *workload, struct station *station)
{
    if (!work_prepare(work, workload, station))
        return false;
    station_enter(station, "%s", work->command);
    return true;
}

void work_note_origin(struct work *work, const struct station *station)
{
    for (int axis = 0; axis < 2 && work->workload->ability == CAN_SCAN; axis++)
        work->origin[axis] = session_driver(station->session)->state.axes[axis].origin;
}

bool work_check(struct work *work, struct station *station, int repeats, struct error *error)
{
    work->last.lost = station->truth->lost - work->lost_earlier;
    holes_free(&work->found);
    holes_copy(&work->found, &station->session->workpiece.holes);
    work_note_origin(work, station);
    return work_is_right(work, repeats, error) &&
           (station_knows_position(station, work->origin) ||
            error_set(error, "the position that is shown is not the true one"));
}

bool work_find_origin(struct work *work, struct station *station)
{
    const char *axes = station->setup.protocol->axes;
    const int32_t *point = station->truth->position;

    work->unwatched = true;
    bool ok = station_do(station, ":tool off");
    /* A wheel that coasted may be a count out after the first jog, and the user sees that. */
    for (int jog = 0; ok && jog < 2; jog++)
        ok = station_do(station, ":jog %c %d %c %d", axes[0], work->origin[0] - point[0], axes[1],
                        work->origin[1] - point[1]) &&
             station_do(station, ":wait");
    ok = ok && station_do(station, ":zero");
    work->unwatched = false;
    work->lost_earlier = station->truth->lost;
    return ok;
}
