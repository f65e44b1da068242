/*
 * The controller's zero is the job's plus the file's shift. Whoever sets it anew says where the
 * file's coordinates count from, and moves the job's zero by as much. A stop, which clears G92 and
 * the tool's length, moves nothing.
 */
#include "recovery/resume.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "jobs/work_zero.h"
#include "recovery/watch.h"

#define Z_IS_LOST "the reset has lost z too: set its zero, as by :zero z, then :resume"

static bool check_scale(const struct record_facts *facts, const struct driver *driver,
                        struct error *error)
{
    for (int axis = 0; axis < 2; axis++)
        if (fabs(driver->setup[axis].steps_per_mm - facts->scale[axis]) > 1e-9 * facts->scale[axis])
            return error_set(error,
                             "the job began with %.10g steps a mm: use the same machine file",
                             facts->scale[axis]);
    return true;
}

static bool has_zero_in(const struct driver *driver, int system, int axis, int32_t zero)
{
    return abs(coordinates_in(driver, system).zero[axis] - zero) <= 1;
}

/* Version 1 does not name the job's work system: it is one that has the job's zero. */
static int find_system(const struct record_facts *facts, const struct driver *driver)
{
    const struct work_offsets *offsets = &driver->state.offsets;

    if (facts->system >= 0)
        return MIN_OF(facts->system, MAX_OF(offsets->system_count - 1, 0));
    for (int i = 0; i < offsets->system_count; i++) {
        int system = (offsets->system + i) % offsets->system_count;
        if (has_zero_in(driver, system, 0, facts->zero[0]) &&
            has_zero_in(driver, system, 1, facts->zero[1]))
            return system;
    }
    return offsets->system;
}

/* The job's zero, as the controller was last told it. */
static int32_t present_zero(const struct record_facts *facts, const struct driver *driver,
                            const struct comeback *comeback, int axis)
{
    const struct work_offsets *offsets = &driver->state.offsets;
    const struct held_offsets *held = &facts->held;
    struct coordinates file = coordinates_in(driver, comeback->file_system);
    int32_t own = axis == Z_AXIS ? watch_meant_z(facts) : facts->zero[axis];

    if (comeback->was_found || held->system < 0) {
        if (watch_has_zero(facts, driver, comeback->system, axis, own))
            return own;
        return comeback->was_found ? driver->state.axes[axis].origin
                                   : file.zero[axis] - facts->shift[axis];
    }

    /* A stored offset that another program has changed is taken as it stands. */
    double cleared = work_zero_stored_change(held, driver, axis) != 0
                         ? 0
                         : held->passing[axis] - offsets->local[axis] - offsets->tool[axis];
    int32_t zero = coordinates_to_machine(&file, axis, cleared) - facts->shift[axis];
    double rounding = 1 + 2 * SAME_OFFSET_MM * file.steps_per_mm[axis]; /* of two reports */
    if (abs(zero - facts->zero[axis]) > rounding)
        return zero;

    /* A new bit that was zeroed in the job's work system is as long in the file's. */
    bool is_elsewhere = comeback->file_system != comeback->system &&
                        has_zero_in(driver, comeback->system, axis, own);
    return is_elsewhere ? own : facts->zero[axis];
}

static void take_current(const struct record_facts *facts, const struct driver *driver,
                         struct comeback *comeback)
{
    for (int axis = 0; driver->protocol->axes[axis]; axis++)
        comeback->zero[axis] = present_zero(facts, driver, comeback, axis);
}

static bool keeps_stored_z(const struct record_facts *facts, const struct driver *driver,
                           int system)
{
    if (facts->held.system >= 0)
        return work_zero_stored_change(&facts->held, driver, Z_AXIS) == 0;
    return facts->shift[Z_AXIS] ||
           (facts->z.state == Z_UNCHANGED && facts->system >= 0 &&
            fabs(driver->state.offsets.systems[system][Z_AXIS] - facts->stored_z) < SAME_OFFSET_MM);
}

static void choose_z(const struct record_facts *facts, const struct driver *driver,
                     bool plane_moved, struct comeback *comeback)
{
    int32_t *zero = &comeback->zero[Z_AXIS];
    bool with_plane = facts->z.state == Z_WITH_PLANE;

    /* A :zero that moved x or y too was not meant for a new tool, and is undone for z too. */
    *zero = with_plane && !plane_moved ? facts->z.to : watch_meant_z(facts);
    comeback->z_is_new = facts->z.state != Z_SHIFTED && *zero != facts->zero[Z_AXIS];

    /* A stored offset that has changed unseen is another program's doing. */
    int32_t now = present_zero(facts, driver, comeback, Z_AXIS);
    bool is_explained = now == *zero || (with_plane && now == facts->z.to) || comeback->was_reset ||
                        keeps_stored_z(facts, driver, comeback->system);
    double by = ((double)now - *zero) / driver->setup[Z_AXIS].steps_per_mm;
    if (facts->z.state == Z_LOST)
        (void)error_raise(&comeback->z_fault, ERROR_Z_UNKNOWN, Z_IS_LOST);
    else if (!is_explained && comeback->said != ORIGIN_SAVED)
        (void)error_raise(&comeback->z_fault, ERROR_ZERO_MOVED,
                          "the work zero of z is %s %s than the job's: :resume --origin saved "
                          "puts it back, --origin current keeps it",
                          SHOWN("%.3f mm", fabs(by)), by > 0 ? "higher" : "lower");
}

static bool take_saved(const struct record_facts *facts, const struct position *position,
                       const struct driver *driver, struct comeback *comeback, struct error *error)
{
    unsigned moved = 0, lacking = 0;

    for (int axis = 0; axis < 2; axis++)
        if (present_zero(facts, driver, comeback, axis) != facts->zero[axis])
            moved |= AXIS_BIT(axis);
    /* Without `held`, a zero may also differ because a stop or a new process has dropped it. */
    if (moved && comeback->said == ORIGIN_UNSAID &&
        (facts->held.system >= 0 || position->zeroed & PLANE_AXES))
        return error_raise(
            error, ERROR_ZERO_MOVED,
            "the work zero has been moved since the job began: :resume --origin "
            "saved goes on from the job's own, and --origin current from the new one");
    if (driver->protocol->axes[Z_AXIS])
        choose_z(facts, driver, moved, comeback);
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (!watch_has_zero(facts, driver, comeback->system, axis, comeback->zero[axis]))
            lacking |= AXIS_BIT(axis);
    if (comeback->said == ORIGIN_SAVED || (moved && facts->z.state == Z_WITH_PLANE))
        comeback->stores = moved | lacking;
    return true;
}

bool resume_choose(struct record *record, struct position *position, struct driver *driver,
                   enum resume_origin said, struct comeback *comeback, struct error *error)
{
    const struct record_facts *facts = record_facts(record);
    bool has_position = record_has_position(record, driver);

    *comeback = (struct comeback){said, .system = find_system(facts, driver),
                                  .was_reset = facts->was_reset || !has_position};
    comeback->was_found = facts->was_reset || (!has_position && position->zeroed & PLANE_AXES);
    comeback->file_system = facts->has_shift ? facts->shift_system : comeback->system;
    memcpy(comeback->zero, facts->zero, sizeof comeback->zero);
    if (!check_scale(facts, driver, error))
        return false;

    if (said == ORIGIN_CURRENT) {
        position_vouch(driver);
        take_current(facts, driver, comeback);
    } else if (has_position || (driver->homed && said == ORIGIN_SAVED)) {
        if (!take_saved(facts, position, driver, comeback, error))
            return false;
    } else if (position->zeroed & PLANE_AXES && said == ORIGIN_UNSAID) {
        take_current(facts, driver, comeback);
        if (!(position->zeroed & AXIS_BIT(Z_AXIS)))
            (void)error_raise(&comeback->z_fault, ERROR_Z_UNKNOWN, Z_IS_LOST);
    } else if (driver->homed) {
        return error_raise(error, ERROR_POSITION_UNKNOWN,
                           "the machine has been homed since: if it was before the job too, "
                           ":resume --origin saved; else " FIND_ZERO);
    } else {
        position_lose(position, driver, facts->zero);
        return error_raise(
            error, ERROR_POSITION_UNKNOWN,
            "the controller was reset, or cannot tell, so the position is unknown: " FIND_ZERO);
    }
    comeback->z_rise = comeback->was_reset ? 0 : comeback->zero[Z_AXIS] - facts->zero[Z_AXIS];
    return position_check(position, driver, error);
}

bool resume_check(struct comeback *comeback, const struct job *job, struct error *error)
{
    const int32_t *shift = job->shift;
    const double *scale = job->coordinates.steps_per_mm;
    bool homed = job->driver->homed;

    if (comeback->was_found && (shift[0] || shift[1] || shift[Z_AXIS]))
        error_format(&comeback->addition, "the file adds %s to the work zero",
                     SHOWN("x %.3f, y %.3f, z %.3f mm", shift[0] / scale[0], shift[1] / scale[1],
                           shift[Z_AXIS] / scale[Z_AXIS]));
    if (comeback->said == ORIGIN_CURRENT ||
        (comeback->said == ORIGIN_SAVED && homed && comeback->was_reset))
        return true;
    if (job->uses_z && *comeback->z_fault.text)
        return *error = comeback->z_fault, false;
    if (job->machine_line && comeback->was_reset && !homed)
        return error_raise(error, ERROR_MACHINE_ZERO,
                           "line %d counts from the machine's own zero, which the reset has moved: "
                           ":home first, or cut the rest from a copy without G28, G30 and G53",
                           job->machine_line);
    if (comeback->z_is_new && !comeback->was_reset && comeback->file_system != comeback->system)
        return error_raise(error, ERROR_ZERO_MOVED,
                           "z was set in %s, but the file works in %s: type %s, set z there, and "
                           ":resume",
                           work_system_name(comeback->system),
                           work_system_name(comeback->file_system),
                           work_system_name(comeback->file_system));
    if (*comeback->addition.text)
        return error_raise(error, ERROR_ZERO_MOVED,
                           "%s: only once yours allows for that, :resume --origin current",
                           comeback->addition.text);
    if (comeback->z_is_new && shift[Z_AXIS])
        return error_raise(error, ERROR_ZERO_MOVED,
                           "the file had moved the zero by z %s: if its Z0 now belongs where you "
                           "have set yours, :resume --origin current",
                           SHOWN("%.3f mm", shift[Z_AXIS] / scale[Z_AXIS]));
    return true;
}
