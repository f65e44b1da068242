#include "jobs/tool_change.h"

#include <string.h>

#include "base/mem.h"
#include "jobs/work_zero.h"

#define SENSOR_ENTRY "sensor " /* where the old tool touched it, and the work zero of z then */
#define MEASURED "measured"

const struct setting tool_change_settings[] = {
    {"change.height", SETTING_LENGTH, "15mm", .help = "above the work zero, for a change of tool",
     .live = true},
    {"change.x", SETTING_LENGTH, .help = "machine position for a change of tool, and for :park",
     .live = true},
    {"change.y", SETTING_LENGTH, .help = "the same", .live = true},
    {"change.z", SETTING_LENGTH, .help = "the same, in place of change.height", .live = true},
    {"change.sensor_x", SETTING_LENGTH, .help = "machine position of a sensor for tool lengths",
     .live = true},
    {"change.sensor_y", SETTING_LENGTH, .help = "the same", .live = true},
    {"change.sensor_reach", SETTING_LENGTH, "40mm", .help = "how far down to look for the sensor",
     .live = true},
    {"park.positions", SETTING_TEXT,
     .help = "for :park NAME: a name, and machine x and y, for each", .live = true},
    {0},
};

static int32_t steps_of(const struct driver *driver, int axis, const char *key)
{
    return settings_steps(&driver->settings, 0, key, driver->setup[axis].steps_per_mm);
}

/* Adds the axis to the move, if the setting gives it a machine position. */
static void aim(const struct driver *driver, int axis, const char *key, struct request *move)
{
    if (!settings_text(&driver->settings, 0, key))
        return;
    move->axes |= AXIS_BIT(axis);
    move->target[axis] = steps_of(driver, axis, key);
}

void tool_change_way(const struct driver *driver, int32_t zero_z, int32_t z, struct request way[2])
{
    int64_t height = (int64_t)zero_z + steps_of(driver, Z_AXIS, "change.height");

    way[0] = way[1] = (struct request){.kind = REQUEST_MOVE};
    way[0].target[Z_AXIS] = (int32_t)CLAMP(height, -STEPS_LIMIT, coordinates_ceiling(driver));
    aim(driver, Z_AXIS, "change.z", &way[0]);
    way[0].axes = way[0].target[Z_AXIS] > z ? AXIS_BIT(Z_AXIS) : 0;
    aim(driver, 0, "change.x", &way[1]);
    aim(driver, 1, "change.y", &way[1]);
}

static void way_of(const struct job *job, struct request way[2])
{
    tool_change_way(job->driver, job->coordinates.zero[Z_AXIS] + job->shift[Z_AXIS],
                    job->driver->state.axes[Z_AXIS].position, way);
}

static void add_lift(struct job *job, const struct operation *wait)
{
    struct request way[2];

    (void)wait;
    way_of(job, way);
    if (way[0].axes)
        job_insert(job, way[0], "");
}

static void add_probe(struct job *job, const struct operation *wait)
{
    const struct driver *driver = job->driver;
    int64_t end = (int64_t)driver->state.axes[Z_AXIS].position -
                  steps_of(driver, Z_AXIS, "change.sensor_reach");

    (void)wait;
    job_insert(job,
               (struct request){REQUEST_PROBE, .axis = Z_AXIS, .probe.dark = true,
                                .target[Z_AXIS] =
                                    (int32_t)CLAMP(end, driver->setup[Z_AXIS].min, STEPS_LIMIT)},
               "");
}

static bool find_sensor(const struct driver *driver, struct request *move)
{
    *move = (struct request){.kind = REQUEST_MOVE};
    aim(driver, 0, "change.sensor_x", move);
    aim(driver, 1, "change.sensor_y", move);
    return move->axes == PLANE_AXES && driver->protocol->abilities & CAN_TOUCH;
}

/* Ends with the tool lifted again, and the job's `contact` set. False if there is no sensor. */
static bool visit_sensor(struct job *job)
{
    struct request move;

    job_add(job, OPERATION_WAIT)->then = add_lift;
    if (!find_sensor(job->driver, &move))
        return false;
    job_request(job, move);
    job_add(job, OPERATION_WAIT)->then = add_probe;
    job_add(job, OPERATION_WAIT)->then = add_lift;
    return true;
}

static void note_old_tool(struct job *job, const struct operation *wait)
{
    (void)wait;
    job_log_add(job->log, SENSOR_ENTRY "%d %d", job->contact, job->coordinates.zero[Z_AXIS]);
}

void tool_change_leave(struct job *job)
{
    struct request way[2];

    if (job->coordinates.axis_count <= Z_AXIS)
        return;
    if (visit_sensor(job))
        job_add(job, OPERATION_WAIT)->then = note_old_tool;
    way_of(job, way);
    if (way[1].axes)
        job_request(job, way[1]);
}

void tool_change_return(struct job *job)
{
    struct request way[2];

    if (job->coordinates.axis_count <= Z_AXIS)
        return;
    way_of(job, way);
    if (way[1].axes)
        job_add(job, OPERATION_WAIT)->then = add_lift;
}

bool tool_change_is_unmeasured(const struct job *job, const struct job_source *source,
                               int32_t *old_contact)
{
    const char *entry = job_find_entry(source, SENSOR_ENTRY);
    struct request move;
    double numbers[2];

    /* A work zero that the user has set since is for the new tool already. */
    if (!entry || !job_read_numbers(entry, "", numbers, 2, STEPS_LIMIT) ||
        numbers[1] != job->coordinates.zero[Z_AXIS] || !find_sensor(job->driver, &move))
        return false;
    *old_contact = (int32_t)numbers[0];
    return true;
}

static void take_length(struct job *job, const struct operation *wait)
{
    int32_t zero[MAX_AXES], longer = job->contact - wait->request.target[Z_AXIS];

    memcpy(zero, job->coordinates.zero, sizeof zero);
    zero[Z_AXIS] += longer;
    work_zero_move(job, zero);
    job_log_add(job->log, SENSOR_ENTRY MEASURED);
    /* It is stored as :touch would, so that it holds for the next file too. */
    job_insert(job,
               (struct request){REQUEST_ORIGIN, .axes = AXIS_BIT(Z_AXIS),
                                .target[Z_AXIS] = job->driver->state.axes[Z_AXIS].origin + longer},
               "");
}

void tool_change_measure(struct job *job, int32_t old_contact)
{
    job_request(job, (struct request){.kind = REQUEST_TOOL, .tool.spindle = true});
    visit_sensor(job);

    struct operation *wait = job_add(job, OPERATION_WAIT);
    wait->then = take_length;
    wait->request.target[Z_AXIS] = old_contact;
    job_add(job, OPERATION_REMAKE);
}
