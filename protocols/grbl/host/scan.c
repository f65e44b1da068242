/* Scanning, with a detector on the probe input over a dot mask. */
#include <math.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"

/* A scan brakes past each dot and must come back, so it goes no faster than stops within this. */
#define SCAN_BRAKING_MM 1.3

static double scan_feed(const struct grbl *grbl, const struct request *request)
{
    double speed = sqrt(2 * grbl_acceleration(grbl, request->axis) * SCAN_BRAKING_MM);

    return (request->speed > 0 ? fmin(request->speed, speed) : speed) * SECONDS_A_MINUTE;
}

void grbl_run_seek(struct grbl *grbl, const struct request *request)
{
    struct progress *progress = &grbl->progress;
    int axis = request->axis;
    int32_t position = grbl->base.state.axes[axis].position;
    bool found = grbl_in_contact(grbl) == request->probe.dark;

    if (progress->stage == 0 && !grbl->pins_steady)
        return;
    if (progress->stage == 0 && !found && position != request->target[axis]) {
        progress->stage = 1;
        grbl_go_axis(grbl, axis, request->target[axis],
                     request->probe.dark ? AS_PROBE_TOWARD : AS_PROBE_AWAY,
                     scan_feed(grbl, request));
    } else if (progress->stage == 0 || grbl_read_probe(grbl, axis, &found, &position)) {
        struct event *event = driver_event(&grbl->base, EVENT_PROBE);
        event->found = found;
        event->position = position;
        grbl_finish(grbl);
    }
}

/* ---- A row: probe across what is clear, and read the pin at rest on each node after ink ---- */

enum { ROW_BEGINS, ROW_ON_NODE, ROW_PROBED, ROW_ENDS };

double grbl_row_samples(int32_t from, const struct request *request)
{
    return round(fabs((double)request->target[request->axis] - from) / request->row.pitch) + 1;
}

/* How far along the row its next sample is, in steps. */
static double next_node(const struct grbl *grbl, const struct request *request)
{
    double length = fabs((double)request->target[request->axis] - grbl->progress.start);

    return fmin(round((double)grbl->row.size * request->row.pitch), length);
}

static void go_on(struct grbl *grbl, const struct request *request, bool probes)
{
    struct progress *progress = &grbl->progress;
    int axis = request->axis;
    int32_t end = request->target[axis], way = end < progress->start ? -1 : 1;

    if (grbl->row.size == progress->samples) {
        progress->stage = ROW_ENDS;
        grbl_go_axis(grbl, axis, end, AS_RAPID, 0);
    } else if (probes) {
        progress->stage = ROW_PROBED;
        grbl_go_axis(grbl, axis, end, AS_PROBE_TOWARD, scan_feed(grbl, request));
    } else {
        progress->stage = ROW_ON_NODE;
        grbl_go_axis(grbl, axis, progress->start + way * (int32_t)next_node(grbl, request),
                     AS_RAPID, 0);
        grbl_ask_afresh(grbl);
    }
}

static void pass_clear_nodes(struct grbl *grbl, const struct request *request)
{
    int32_t position;
    bool found;

    if (!grbl_read_probe(grbl, request->axis, &found, &position))
        return;
    while (grbl->row.size < grbl->progress.samples &&
           (!found || next_node(grbl, request) < fabs((double)position - grbl->progress.start)))
        buffer_add_byte(&grbl->row, 0);
    go_on(grbl, request, false);
}

void grbl_run_row(struct grbl *grbl, const struct request *request)
{
    struct progress *progress = &grbl->progress;

    if (progress->stage == ROW_BEGINS) {
        progress->start = grbl->base.state.axes[request->axis].position;
        progress->samples = (size_t)grbl_row_samples(progress->start, request);
        progress->stage = ROW_ON_NODE;
        buffer_clear(&grbl->row);
    } else if (progress->stage == ROW_PROBED) {
        pass_clear_nodes(grbl, request);
    } else if (progress->stage == ROW_ON_NODE && grbl->pins_steady) {
        buffer_add_byte(&grbl->row, grbl_in_contact(grbl));
        go_on(grbl, request, !grbl_in_contact(grbl));
    } else if (progress->stage == ROW_ENDS) {
        buffer_add(&driver_event(&grbl->base, EVENT_ROW)->bytes, grbl->row.data, grbl->row.size);
        grbl_finish(grbl);
    }
}
