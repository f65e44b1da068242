#include "recovery/resume.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "jobs/work_zero.h"
#include "recovery/watch.h"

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

static int32_t zero_in(const struct driver *driver, int system, int axis)
{
    return coordinates_in(driver, system).zero[axis];
}

/* Version 1 does not name the job's work system: it is one that has the job's zero. */
static int find_system(const struct record_facts *facts, const struct driver *driver)
{
    const struct work_offsets *offsets = &driver->state.offsets;

    if (facts->system >= 0)
        return MIN_OF(facts->system, MAX_OF(offsets->system_count - 1, 0));
    for (int i = 0; i < offsets->system_count; i++) {
        int system = (offsets->system + i) % offsets->system_count;
        if (abs(zero_in(driver, system, 0) - facts->zero[0]) <= 1 &&
            abs(zero_in(driver, system, 1) - facts->zero[1]) <= 1)
            return system;
    }
    return offsets->system;
}

/* The controller's present zero on that axis, less what the job's file adds to it. */
static int32_t current_zero(const struct record_facts *facts, const struct driver *driver,
                            const struct comeback *comeback, int axis)
{
    const struct work_offsets *offsets = &driver->state.offsets;

    if (facts->held.system < 0 || facts->was_reset)
        return comeback->was_reset ? driver->state.axes[axis].origin
                                   : zero_in(driver, comeback->system, axis);

    /*
     * A G92 or a tool length that a stop has cleared still counts if it was the file's. The user's
     * own does where the boot id cannot vouch, since `--origin current` is then the only way on.
     */
    bool is_only_way = comeback->was_reset && !driver->homed &&
                       work_zero_stored_change(&facts->held, driver, axis) == 0;
    bool is_cleared =
        offsets->local[axis] + offsets->tool[axis] == 0 && (facts->shift[axis] || is_only_way);
    struct coordinates now = coordinates_in(driver, facts->held.system);
    return coordinates_to_machine(&now, axis, is_cleared ? facts->held.passing[axis] : 0) -
           facts->shift[axis];
}

/* Whether the job's zero is no longer `zero`, in its own work system or in its file's. */
static bool has_moved(const struct record_facts *facts, const struct driver *driver,
                      const struct comeback *comeback, int axis, int32_t zero)
{
    if (axis != Z_AXIS && facts->held.system != comeback->system && !facts->was_reset &&
        work_zero_stored_change(&facts->held, driver, axis) != 0)
        return true;
    return !watch_has_zero(facts, driver, comeback->system, axis, zero);
}

/* After a stop the file's G92 is not in force, and is added to a zero that the user sets then. */
static void take_current(const struct record_facts *facts, const struct driver *driver,
                         struct comeback *comeback)
{
    double mm[MAX_AXES] = {0};

    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        if (has_moved(facts, driver, comeback, axis, comeback->zero[axis]))
            comeback->zero[axis] = current_zero(facts, driver, comeback, axis);
        double steps = (double)comeback->zero[axis] + facts->shift[axis] -
                       zero_in(driver, comeback->file_system, axis);
        if (facts->shift[axis] && fabs(steps) > 1)
            mm[axis] = steps / driver->setup[axis].steps_per_mm;
    }
    if (mm[0] != 0 || mm[1] != 0 || mm[Z_AXIS] != 0)
        error_format(&comeback->addition, "the file adds %s",
                     SHOWN("x %.3f, y %.3f, z %.3f mm", mm[0], mm[1], mm[Z_AXIS]));
}

static bool keeps_stored_z(const struct record_facts *facts, const struct driver *driver,
                           int system)
{
    if (facts->held.system == system)
        return work_zero_stored_change(&facts->held, driver, Z_AXIS) == 0;
    return facts->system >= 0 &&
           fabs(driver->state.offsets.systems[system][Z_AXIS] - facts->stored_z) < SAME_OFFSET_MM;
}

static void choose_z(const struct record_facts *facts, const struct driver *driver,
                     bool plane_moved, struct comeback *comeback)
{
    int32_t now = zero_in(driver, comeback->system, Z_AXIS), *zero = &comeback->zero[Z_AXIS];
    bool with_plane = facts->z.state == Z_WITH_PLANE;

    /* A :zero that moved x or y too was not meant for a new tool, and is undone for z too. */
    *zero = with_plane && !plane_moved ? facts->z.to : watch_meant_z(facts);
    comeback->z_is_new = facts->z.state != Z_SHIFTED && *zero != facts->zero[Z_AXIS];
    comeback->z_rise = comeback->was_reset ? 0 : *zero - facts->zero[Z_AXIS];

    /* A stop clears G92 and G43.1. A stored offset that has changed is another program's doing. */
    bool is_explained =
        watch_has_zero(facts, driver, comeback->system, Z_AXIS, *zero) || facts->shift[Z_AXIS] ||
        (with_plane && now == facts->z.to) || comeback->was_reset ||
        (facts->z.state == Z_UNCHANGED && keeps_stored_z(facts, driver, comeback->system));
    double by = ((double)now - *zero) / driver->setup[Z_AXIS].steps_per_mm;
    if (facts->z.state == Z_LOST)
        (void)error_raise(&comeback->z_fault, ERROR_Z_UNKNOWN,
                          "the reset has lost z too: set its zero, as by :zero z, then :resume");
    else if (!is_explained && comeback->said != ORIGIN_SAVED)
        (void)error_raise(&comeback->z_fault, ERROR_ZERO_MOVED,
                          "the work zero of z is %s %s than the job's: :resume --origin saved "
                          "puts it back, --origin current keeps it",
                          SHOWN("%.3f mm", fabs(by)), by > 0 ? "higher" : "lower");
}

static bool ask_which_zero(const struct record_facts *facts, const struct driver *driver,
                           struct comeback current, struct error *error)
{
    current.zero[Z_AXIS] = watch_meant_z(facts);
    take_current(facts, driver, &current);
    return error_raise(error, ERROR_ZERO_MOVED,
                       "the work zero has been moved since the job began: :resume --origin saved "
                       "goes on from the job's own, and --origin current from the new one%s%s",
                       *current.addition.text ? ", to which " : "", current.addition.text);
}

static bool take_saved(const struct record_facts *facts, const struct position *position,
                       const struct driver *driver, struct comeback *comeback, struct error *error)
{
    unsigned moved = 0;
    bool by_user = position->zeroed & PLANE_AXES; /* and not by a stop, which clears G92 */

    for (int axis = 0; axis < 2; axis++) {
        moved |= has_moved(facts, driver, comeback, axis, facts->zero[axis]) ? AXIS_BIT(axis) : 0;
        by_user |= !facts->was_reset && work_zero_stored_change(&facts->held, driver, axis) != 0;
    }
    if (moved && by_user && comeback->said == ORIGIN_UNSAID)
        return ask_which_zero(facts, driver, *comeback, error);
    if (driver->protocol->axes[Z_AXIS])
        choose_z(facts, driver, moved, comeback);
    if (comeback->said == ORIGIN_SAVED || (moved && facts->z.state == Z_WITH_PLANE))
        comeback->stores =
            moved | (watch_has_zero(facts, driver, comeback->system, Z_AXIS, comeback->zero[Z_AXIS])
                         ? 0
                         : AXIS_BIT(Z_AXIS));
    return true;
}

bool resume_choose(struct record *record, struct position *position, struct driver *driver,
                   enum resume_origin said, struct comeback *comeback, struct error *error)
{
    const struct record_facts *facts = record_facts(record);
    bool has_position = record_has_position(record, driver);

    *comeback = (struct comeback){said, .system = find_system(facts, driver),
                                  .was_reset = facts->was_reset || !has_position};
    comeback->file_system = facts->has_shift ? facts->shift_system : comeback->system;
    memcpy(comeback->zero, facts->zero, sizeof comeback->zero);
    if (!check_scale(facts, driver, error))
        return false;

    if (said == ORIGIN_CURRENT) {
        position_vouch(driver);
        comeback->zero[Z_AXIS] = watch_meant_z(facts);
        take_current(facts, driver, comeback);
    } else if (has_position || (driver->homed && said == ORIGIN_SAVED)) {
        if (!take_saved(facts, position, driver, comeback, error))
            return false;
    } else if (position->zeroed & PLANE_AXES && said == ORIGIN_UNSAID) {
        take_current(facts, driver, comeback);
        if (!(position->zeroed & AXIS_BIT(Z_AXIS)))
            (void)error_raise(
                &comeback->z_fault, ERROR_Z_UNKNOWN,
                "the reset has lost z too: set its zero, as by :zero z, then :resume");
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
    return position_check(position, driver, error);
}

bool resume_check(const struct comeback *comeback, const struct job *job, struct error *error)
{
    const int32_t *shift = job->shift;
    const double *scale = job->coordinates.steps_per_mm;
    bool homed = job->driver->homed;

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
    if ((comeback->was_reset && (shift[0] || shift[1] || shift[Z_AXIS])) ||
        (comeback->z_is_new && shift[Z_AXIS]))
        return error_raise(error, ERROR_ZERO_MOVED,
                           "the file adds %s to the work zero: only once "
                           "yours allows for that, :resume --origin current",
                           SHOWN("x %.3f, y %.3f, z %.3f mm", shift[0] / scale[0],
                                 shift[1] / scale[1], shift[Z_AXIS] / scale[Z_AXIS]));
    return true;
}
