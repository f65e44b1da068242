/*
 * The scan goes in turns: a move to a known position, then one probe or row from there. So a pause
 * between turns, or a restart from the journal, needs nothing of the turn before.
 *
 * The journal has "scan VERSION GRIDS", "start X Y", "frame COLUMNS ROWS", a
 * "row SAMPLES" for each row from the top, and "void" where all since the start is in doubt.
 */
#include "jobs/scan/scan.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "jobs/scan/frame.h"
#include "jobs/work_zero.h"

#define JOURNAL_VERSION 1

enum stage {
    LOCATING,
    SEARCHING,
    RETREATING, /* there is no frame: back to the start, and then the job fails */
    ANCHORING,
    READING,
    CHECKING_X,
    CHECKING_Y,
    RETURNING,
};

struct scan {
    struct job job;
    int stride; /* grids from one sample to the next */
    enum stage stage;
    nanos turn_began, time_left;

    struct frame_search search;
    struct error no_frame;
    int32_t first[2];
    int spans[2]; /* grids from the first node to the last */
};

static const struct setting settings[] = {
    {"scan.pitch", SETTING_CHOICE, "1/20", .choices = "1/20|1/10",
     .help = "inches between the nodes that are read", .live = true},
    {"scan.speed", SETTING_NUMBER, .min = 1, .max = 1e6,
     .help = "top speed while the detector is read, in steps a second", .live = true},
    {"scan.margin", SETTING_LENGTH, "0.1in",
     .help = "from the frame's inner edge to the first node", .live = true},
    {"scan.reach", SETTING_LENGTH, "300mm", .help = "how far from the head to look for the frame",
     .live = true},
    {0},
};

/* ---- The grid ---- */

static int nodes_on(const struct scan *scan, int axis)
{
    return scan->spans[axis] / scan->stride + 1;
}

static double node_mm(const struct scan *scan, int node)
{
    return node * scan->stride * SCAN_GRID_MM;
}

static int32_t node_position(const struct scan *scan, int axis, int node)
{
    return coordinates_to_machine(&scan->job.coordinates, axis, node_mm(scan, node));
}

/* The meander begins at the top right, where the search ends. */
static int current_row(const struct scan *scan)
{
    return nodes_on(scan, 1) - 1 - (int)scan->job.done;
}

static int column_of(const struct scan *scan, int sample)
{
    return scan->job.done % 2 ? sample : nodes_on(scan, 0) - 1 - sample;
}

static void draw_frame(struct scan *scan)
{
    const struct driver *driver = scan->job.driver;
    double left = -frame_margin(driver, 0) / driver->setup[0].steps_per_mm;
    double bottom = -frame_margin(driver, 1) / driver->setup[1].steps_per_mm;
    double right = scan->spans[0] * SCAN_GRID_MM - left,
           top = scan->spans[1] * SCAN_GRID_MM - bottom;
    struct point corners[] = {{left, bottom}, {right, bottom}, {right, top}, {left, top}};

    for (size_t i = 0; i < COUNT_OF(corners); i++)
        picture_add_stroke(
            &scan->job.picture,
            (struct stroke){corners[i], corners[(i + 1) % COUNT_OF(corners)], STROKE_OUTLINE, 0});
}

static double scan_speed_mm_s(const struct driver *driver, int axis)
{
    return settings_number(&driver->settings, 0, "scan.speed") / driver->setup[axis].steps_per_mm;
}

static void estimate_time(struct scan *scan, nanos row_time)
{
    scan->time_left = (nanos)(scan->job.total - scan->job.done) * row_time;
}

static void begin_reading(struct scan *scan)
{
    const struct driver *driver = scan->job.driver;
    int32_t width = node_position(scan, 0, nodes_on(scan, 0) - 1) - node_position(scan, 0, 0);
    int32_t rise = node_position(scan, 1, 1) - node_position(scan, 1, 0);
    double speed = settings_number(&driver->settings, 0, "scan.speed");
    nanos slowed = speed > 0 ? clock_from_seconds(width / speed) : 0;
    nanos across = driver->protocol->move_time(driver, 0, width);

    scan->stage = READING;
    scan->job.total = (size_t)nodes_on(scan, 1);
    estimate_time(scan, MAX_OF(across, slowed) + driver->protocol->move_time(driver, 1, rise));
    draw_frame(scan);
}

/* `samples` has a '0' or '1' for each node of the current row, in the order taken. */
static void add_row(struct scan *scan, const char *samples)
{
    for (int i = 0; samples[i]; i++)
        if (samples[i] == '1')
            holes_add(&scan->job.picture.holes,
                      (struct hole){.x = node_mm(scan, column_of(scan, i)),
                                    .y = node_mm(scan, current_row(scan))});
    if (++scan->job.done == scan->job.total)
        scan->stage = frame_is_in_reach(scan->job.driver) ? CHECKING_X : RETURNING;
}

/* ---- Turns ---- */

static void go_to(struct scan *scan, int32_t x, int32_t y)
{
    job_request(&scan->job, (struct request){REQUEST_MOVE, .axes = PLANE_AXES, .target = {x, y}});
}

static void look(struct scan *scan, struct scan_probe probe)
{
    struct error error;

    probe.request.speed = scan_speed_mm_s(scan->job.driver, probe.request.axis);
    if (!driver_check(scan->job.driver, &probe.request, &error))
        job_fail(&scan->job, "%s", error.text);
    go_to(scan, probe.from[0], probe.from[1]);
    job_request(&scan->job, probe.request);
}

static struct scan_probe next_row(const struct scan *scan)
{
    double pitch = node_mm(scan, 1) * scan->job.driver->setup[0].steps_per_mm;
    int32_t end = node_position(scan, 0, column_of(scan, nodes_on(scan, 0) - 1));

    return (struct scan_probe){
        {node_position(scan, 0, column_of(scan, 0)), node_position(scan, 1, current_row(scan))},
        {.kind = REQUEST_ROW, .axis = 0, .target = {end}, .row.pitch = pitch}};
}

static void begin_search(struct scan *scan)
{
    const struct axis_state *axes = scan->job.driver->state.axes;

    frame_search_begin(&scan->search, scan->job.driver,
                       (int32_t[]){axes[0].position, axes[1].position});
    job_log_add(scan->job.log, "start %d %d", scan->search.start[0], scan->search.start[1]);
    scan->stage = SEARCHING;
}

/* The turns that have no probe or row. */
static void end_plain_turn(struct job *job, const struct operation *wait)
{
    struct scan *scan = (struct scan *)job;
    size_t count = job->picture.holes.count;

    (void)wait;
    if (scan->stage == LOCATING) {
        begin_search(scan);
    } else if (scan->stage == RETREATING) {
        job_fail(job, "%s", scan->no_frame.text);
    } else if (scan->stage == RETURNING) {
        job_finish(
            job, "found %zu hole%s in %s; the work zero is now the first node%s", count,
            count == 1 ? "" : "s",
            SHOWN("%.1f x %.1f mm", scan->spans[0] * SCAN_GRID_MM, scan->spans[1] * SCAN_GRID_MM),
            frame_is_in_reach(job->driver) ? "" : "; the frame could not be checked again");
    } else {
        work_zero_move(job, coordinates_of(job->driver).zero);
        work_zero_note(job);
        job_log_add(job->log, "frame %d %d", scan->spans[0], scan->spans[1]);
        begin_reading(scan);
    }
}

static void add_turn(struct scan *scan)
{
    struct job *job = &scan->job;

    switch (scan->stage) {
    case LOCATING:
        job_request(job, (struct request){.kind = REQUEST_REFRESH});
        break;
    case SEARCHING:
        job_report(job, JOB_RUNNING, "looking for the frame: side %u of 4", scan->search.side + 1);
        look(scan, frame_search_next(&scan->search));
        break;
    case RETREATING:
        go_to(scan, scan->search.start[0], scan->search.start[1]);
        break;
    case ANCHORING:
        job_request(job, (struct request){.kind = REQUEST_ORIGIN,
                                          .axes = PLANE_AXES,
                                          .target = {scan->first[0], scan->first[1]}});
        break;
    case READING:
        job_report(job, JOB_RUNNING, "scanning: %zu found so far", job->picture.holes.count);
        look(scan, next_row(scan));
        break;
    case CHECKING_X:
    case CHECKING_Y:
        job_report(job, JOB_RUNNING, "checking that the frame is where it was");
        look(scan, frame_check_probe(job->driver, scan->stage == CHECKING_Y));
        break;
    case RETURNING:
        go_to(scan, node_position(scan, 0, 0), node_position(scan, 1, 0));
    }
}

static bool fill(struct job *job, size_t cursor)
{
    struct scan *scan = (struct scan *)job;
    enum stage stage = scan->stage;

    scan->turn_began = job->driver->now;
    if (cursor == 0) {
        work_zero_restore(job, job->system);
        return true;
    }
    add_turn(scan);
    /* A row that the journal has missed is only read again, so no turn waits for the disk. */
    job_add(job, OPERATION_WAIT)->then =
        stage == LOCATING || stage == RETREATING || stage == ANCHORING || stage == RETURNING
            ? end_plain_turn
            : NULL;
    return true;
}

static void tend(struct job *job)
{
    job->time_left = ((struct scan *)job)->time_left;
}

/* ---- Events ---- */

static void hear_search(struct scan *scan, const struct event *event)
{
    if (!frame_search_hear(&scan->search, event, &scan->no_frame))
        scan->stage = RETREATING;
    else if (scan->search.side == SIDE_COUNT)
        scan->stage = frame_search_grid(&scan->search, scan->first, scan->spans, &scan->no_frame)
                          ? ANCHORING
                          : RETREATING;
}

static void hear_check(struct scan *scan, const struct event *event)
{
    struct error error;

    if (frame_check_hear(scan->job.driver, scan->stage == CHECKING_Y, event, &error)) {
        scan->stage++;
    } else {
        job_log_add(scan->job.log, "void");
        scan->job.total = scan->job.done = 0;
        job_fail(&scan->job, "%s", error.text);
    }
}

static void hear_row(struct scan *scan, const struct buffer *bytes)
{
    struct buffer samples = {0};

    if (bytes->size != (size_t)nodes_on(scan, 0)) {
        job_fail(&scan->job, "a row came with %zu samples, not %d", bytes->size, nodes_on(scan, 0));
        return;
    }
    for (size_t i = 0; i < bytes->size; i++)
        buffer_add_byte(&samples, bytes->data[i] ? '1' : '0');
    job_log_add(scan->job.log, "row %s", buffer_text(&samples));
    add_row(scan, buffer_text(&samples));
    buffer_free(&samples);
    if (scan->job.done > 1) /* the first row's time includes the way there */
        estimate_time(scan, scan->job.driver->now - scan->turn_began);
}

static void hear(struct job *job, const struct event *event)
{
    struct scan *scan = (struct scan *)job;

    if (event->kind == EVENT_PROBE && scan->stage == SEARCHING)
        hear_search(scan, event);
    else if (event->kind == EVENT_PROBE)
        hear_check(scan, event);
    else
        hear_row(scan, &event->bytes);
}

/* ---- Starting, and starting again ---- */

bool scan_pitch_parse(const char *text, double *pitch_mm, struct error *error)
{
    struct length length;

    if (text_same(text, "1/20") || text_same(text, "1/10"))
        *pitch_mm = text_same(text, "1/20") ? SCAN_GRID_MM : 2 * SCAN_GRID_MM;
    else if (length_parse(text, &length, error) && length.unit != UNIT_STEPS && length.value > 0)
        *pitch_mm = length_mm(length);
    else
        return error_set(error, "\"%.20s\" is no pitch: give 1/20 or 1/10, in inches", text);
    return true;
}

static bool check_setup(const struct driver *driver, double pitch_mm, struct error *error)
{
    struct request row = {.kind = REQUEST_ROW,
                          .target = {driver->state.axes[0].position},
                          .row.pitch = pitch_mm * driver->setup[0].steps_per_mm,
                          .speed = scan_speed_mm_s(driver, 0)};

    if (fabs(pitch_mm - SCAN_GRID_MM) > 0.005 && fabs(pitch_mm - 2 * SCAN_GRID_MM) > 0.005)
        return error_set(error, "the pitch is 1/20 or 1/10 inch, not %s",
                         SHOWN("%.4g mm", pitch_mm));
    for (int axis = 0; axis < 2; axis++) {
        double margin_mm = frame_margin(driver, axis) / driver->setup[axis].steps_per_mm;
        if (margin_mm < 1 || margin_mm > 25)
            return error_set(error, "scan.margin must be from %s", SHOWN("%g to %g mm", 1.0, 25.0));
    }
    return driver_check(driver, &row, error);
}

bool scan_describe(struct job_log *log, const struct driver *driver, double pitch_mm,
                   struct error *error)
{
    if (pitch_mm == 0)
        pitch_mm = SCAN_GRID_MM * (settings_is(&driver->settings, 0, "scan.pitch", "1/10") ? 2 : 1);
    job_log_add(log, "scan %d %.0f", JOURNAL_VERSION, pitch_mm / SCAN_GRID_MM);
    return check_setup(driver, pitch_mm, error);
}

/* Whether the entry is `name` and two numbers from `least` to `most`. */
static bool read_pair(const char *entry, const char *name, long least, long most, int32_t pair[2])
{
    char text[64], *words[3];
    long number;

    text_copy(text, sizeof text, entry);
    if (text_split(text, words, 3) != 3 || strcmp(words[0], name) != 0)
        return false;
    for (int i = 0; i < 2; i++) {
        if (!text_to_long(words[1 + i], &number) || number < least || number > most)
            return false;
        pair[i] = (int32_t)number;
    }
    return true;
}

static bool recall(struct scan *scan, const char *entry)
{
    const char *samples = text_starts_with(entry, "row ") ? entry + strlen("row ") : "";
    int32_t pair[2];

    if (read_pair(entry, "start", -STEPS_LIMIT, STEPS_LIMIT, pair) && scan->stage == LOCATING) {
        frame_search_begin(&scan->search, scan->job.driver, pair);
        scan->stage = SEARCHING;
    } else if (read_pair(entry, "frame", 0, SCAN_MOST_SPANS, pair) && scan->stage == SEARCHING) {
        scan->spans[0] = pair[0];
        scan->spans[1] = pair[1];
        begin_reading(scan);
    } else if (scan->stage == READING && strlen(samples) == (size_t)nodes_on(scan, 0) &&
               !samples[strspn(samples, "01")]) {
        add_row(scan, samples);
    } else if (strcmp(entry, "void") == 0 && scan->stage > READING) {
        picture_free(&scan->job.picture);
        scan->job.total = scan->job.done = 0;
        scan->time_left = NEVER;
        scan->stage = SEARCHING;
    } else {
        /* Other words are the runner's. */
        return !*samples && !text_starts_with(entry, "start") &&
               !text_starts_with(entry, "frame") && strcmp(entry, "void") != 0;
    }
    return true;
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct scan *scan = (struct scan *)job;
    int32_t head[2];

    if (!source->count || !read_pair(source->entries[0], "scan", 1, 2, head) ||
        head[0] != JOURNAL_VERSION)
        return error_raise(error, ERROR_JOURNAL,
                           "the scan's journal is damaged, or from a later version");
    scan->stride = head[1];
    scan->time_left = NEVER;
    job_report(job, JOB_RUNNING, "looking for the frame");
    if (!check_setup(job->driver, scan->stride * SCAN_GRID_MM, error))
        return false;
    for (size_t i = 1; i < source->count; i++)
        if (!recall(scan, source->entries[i]))
            return error_raise(error, ERROR_JOURNAL, "the scan's journal is damaged at \"%.40s\"",
                               source->entries[i]);
    return true;
}

static void begin(struct job *job)
{
    ((struct scan *)job)->search.driver = job->driver;
}

const struct job_type scan_job = {
    .name = "scan",
    .item = "row",
    .settings = settings,
    .abilities = CAN_SCAN,
    .size = sizeof(struct scan),
    .make = make,
    .fill = fill,
    .begin = begin,
    .tend = tend,
    .hear = hear,
};
