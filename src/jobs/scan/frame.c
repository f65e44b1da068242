#include "jobs/scan/frame.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "jobs/scan/scan.h"

/* Two neighbours that touch make 1.8 mm of ink. A frame line is 2 mm wide or more. */
#define LINE_DEPTH_MM 1.9
#define LINE_WIDTH_MM 2.54

/* How far to keep from an edge, where the detector may flicker. */
#define INTO_INK_MM 0.3
#define PAST_INK_MM 0.1

#define END_GUARD_MM 0.25 /* a search stays this far from the ends of the travel */

#define CHECK_SPAN_MM 0.5 /* to either side of the edge */
#define CHECK_TOLERANCE_MM 0.3

static const char *const side_words[] = {"to the left", "below", "to the right", "above"};

static int32_t steps(const struct driver *driver, int axis, double mm)
{
    return (int32_t)lround(fmin(mm * driver->setup[axis].steps_per_mm, STEPS_LIMIT));
}

int32_t frame_margin(const struct driver *driver, int axis)
{
    return settings_steps(&driver->settings, 0, "scan.margin", driver->setup[axis].steps_per_mm);
}

static int axis_of(enum scan_side side)
{
    return side == SIDE_BOTTOM || side == SIDE_TOP;
}

static int way_of(enum scan_side side)
{
    return side == SIDE_LEFT || side == SIDE_BOTTOM ? -1 : 1;
}

static int32_t travel_end(const struct frame_search *search)
{
    int axis = axis_of(search->side), way = way_of(search->side);
    const struct axis_setup *setup = &search->driver->setup[axis];
    int32_t end = way < 0 ? setup->min : setup->max;
    int32_t room = abs(end - search->start[axis]);

    return end - way * MIN_OF(steps(search->driver, axis, END_GUARD_MM), room);
}

/* The furthest that the search may go on this side. */
static int32_t limit_of(const struct frame_search *search)
{
    int axis = axis_of(search->side);
    const struct axis_setup *setup = &search->driver->setup[axis];
    int64_t reach = settings_steps(&search->driver->settings, 0, "scan.reach", setup->steps_per_mm);
    int64_t limit = search->start[axis] + way_of(search->side) * MAX_OF(reach, 0);

    return (int32_t)(way_of(search->side) < 0 ? MAX_OF(limit, travel_end(search))
                                              : MIN_OF(limit, travel_end(search)));
}

void frame_search_begin(struct frame_search *search, const struct driver *driver,
                        const int32_t *position)
{
    *search = (struct frame_search){.driver = driver};
    for (int axis = 0; axis < 2; axis++) {
        const struct axis_setup *setup = &driver->setup[axis];
        int32_t border = frame_margin(driver, axis) + steps(driver, axis, LINE_WIDTH_MM);
        border = MIN_OF(border, (setup->max - setup->min) / 2);
        search->start[axis] = CLAMP(position[axis], setup->min + border, setup->max - border);
    }
    search->cursor = search->start[0];
}

struct scan_probe frame_search_next(const struct frame_search *search)
{
    const struct driver *driver = search->driver;
    int axis = axis_of(search->side), way = way_of(search->side);
    int32_t depth = steps(driver, axis, LINE_DEPTH_MM);
    struct scan_probe probe = {
        .from = {search->start[0], search->start[1]},
        .request = {.kind = REQUEST_PROBE, .axis = axis, .probe.dark = !search->sounding}};

    /* Down the first column, and up the last, which ends where the first row begins. */
    if (search->side == SIDE_BOTTOM)
        probe.from[0] =
            MIN_OF(search->edges[SIDE_LEFT] + frame_margin(driver, 0), search->start[0]);
    if (search->side == SIDE_TOP)
        probe.from[0] =
            MAX_OF(search->edges[SIDE_RIGHT] - frame_margin(driver, 0), search->start[0]);
    if (search->sounding) {
        probe.from[axis] = search->cursor + way * steps(driver, axis, INTO_INK_MM);
        probe.request.target[axis] = search->cursor + way * depth;
    } else {
        probe.from[axis] = search->cursor;
        probe.request.target[axis] = limit_of(search);
        probe.request.probe.depth = depth;
    }
    return probe;
}

static bool report_no_line(const struct frame_search *search, struct error *error)
{
    int axis = axis_of(search->side);
    const struct axis_setup *setup = &search->driver->setup[axis];
    int32_t limit = limit_of(search);
    bool at_end = limit == travel_end(search);

    struct error gap;
    error_format(&gap, "no line within %s %s, where %s ends",
                 SHOWN("%.0f mm", abs(limit - search->start[axis]) / setup->steps_per_mm),
                 side_words[search->side], at_end ? "the travel" : "scan.reach");
    if (search->side == SIDE_LEFT)
        error_format(error,
                     "no frame was found: %s. Lay a framed mask, jog the head inside it, and check "
                     "that the detector sees ink",
                     gap.text);
    else
        error_format(error, "the frame is open: %s. It must be whole, %s wide, and around the head",
                     gap.text, lengths_either("2 mm", "0.08 in"));
    return false;
}

static bool accept_line(struct frame_search *search, struct error *error)
{
    int axis = axis_of(search->side);

    if (abs(search->cursor - search->start[axis]) < steps(search->driver, axis, PAST_INK_MM))
        return error_set(error, "the detector stays dark: the head is on the frame, or the lamp or "
                                "the detector has failed; jog inside the frame and watch it");
    search->edges[search->side++] = search->cursor;
    search->cursor = search->start[axis_of(search->side)];
    search->sounding = false;
    return true;
}

bool frame_search_hear(struct frame_search *search, const struct event *event, struct error *error)
{
    int axis = axis_of(search->side), way = way_of(search->side);

    if (!event->found)
        return search->sounding ? accept_line(search, error) : report_no_line(search, error);
    search->cursor = event->position;
    if (search->sounding)
        search->cursor += way * MAX_OF(steps(search->driver, axis, PAST_INK_MM), 1);
    else if (event->deep)
        return accept_line(search, error);
    search->sounding = !search->sounding;
    if ((int64_t)way * ((int64_t)limit_of(search) - search->cursor) <
        steps(search->driver, axis, LINE_DEPTH_MM))
        return report_no_line(search, error);
    return true;
}

bool frame_search_grid(const struct frame_search *search, int32_t first[2], int spans[2],
                       struct error *error)
{
    for (int axis = 0; axis < 2; axis++) {
        int32_t low = search->edges[axis ? SIDE_BOTTOM : SIDE_LEFT];
        int32_t high = search->edges[axis ? SIDE_TOP : SIDE_RIGHT];
        int32_t margin = frame_margin(search->driver, axis);
        double scale = search->driver->setup[axis].steps_per_mm;
        double span = round(((double)high - low - 2.0 * margin) / scale / SCAN_GRID_MM);

        if (span < 0 || span > SCAN_MOST_SPANS)
            return error_set(
                error, "the frame is %s %s inside, and must be from %s",
                SHOWN("%.1f mm", ((double)high - low) / scale), axis ? "high" : "wide",
                SHOWN("%.1f to %.0f mm", 2 * margin / scale, SCAN_MOST_SPANS * SCAN_GRID_MM));
        first[axis] = low + margin;
        spans[axis] = (int)span;
    }
    return true;
}

static int32_t expected_edge(const struct driver *driver, int axis)
{
    return driver->state.axes[axis].origin - frame_margin(driver, axis);
}

struct scan_probe frame_check_probe(const struct driver *driver, int axis)
{
    int32_t span = steps(driver, axis, CHECK_SPAN_MM);
    struct scan_probe probe = {
        .from = {driver->state.axes[0].origin, driver->state.axes[1].origin},
        .request = {.kind = REQUEST_PROBE, .axis = axis, .probe.dark = true}};

    probe.from[axis] = expected_edge(driver, axis) + span;
    probe.request.target[axis] = expected_edge(driver, axis) - span;
    return probe;
}

bool frame_is_in_reach(const struct driver *driver)
{
    return frame_check_probe(driver, 0).request.target[0] >= driver->setup[0].min &&
           frame_check_probe(driver, 1).request.target[1] >= driver->setup[1].min;
}

bool frame_check_hear(const struct driver *driver, int axis, const struct event *event,
                      struct error *error)
{
    if (event->found && abs(event->position - expected_edge(driver, axis)) <=
                            steps(driver, axis, CHECK_TOLERANCE_MM))
        return true;
    return error_set(error,
                     "after the scan the frame's %s edge is not where it was, so the holes are in "
                     "doubt: the mask is askew or has slipped, steps were lost, or the detector "
                     "has failed",
                     axis ? "bottom" : "left");
}
