#include "recovery/watch.h"

#include <string.h>

#include "base/mem.h"
#include "jobs/mounted.h"
#include "jobs/work_zero.h"

static bool is_untouched(const struct record_facts *facts)
{
    return !facts->has_head && !facts->moved;
}

bool watch_has_zero(const struct record_facts *facts, const struct driver *driver, int system,
                    int axis, int32_t zero)
{
    /* Offsets are reported in mm, so one that is not in force may be a step off. */
    int64_t miss = (int64_t)coordinates_in(driver, system).zero[axis] - zero;
    int64_t file_miss =
        (int64_t)coordinates_in(driver, facts->shift_system).zero[axis] - zero - facts->shift[axis];

    return llabs(miss) <= (driver->state.offsets.system != system) ||
           (facts->has_shift && llabs(file_miss) <= (facts->shift[axis] != 0)) ||
           (facts->was_reset && driver->state.axes[axis].origin == zero);
}

/* As after a crash at a question, with the head where the job left it. */
static bool has_stayed(const struct record_facts *facts, const struct driver *driver)
{
    return facts->has_head && facts->head.source != HEAD_AFTER_RESET &&
           memcmp(facts->head.position, job_head_of(driver).position,
                  sizeof facts->head.position) == 0;
}

/* A controller on hold amid the job's work has the job's position, though it cannot say so. */
static bool is_hiding(const struct record_facts *facts, const struct driver *driver)
{
    int system = facts->system < 0 ? driver->state.offsets.system : facts->system;

    return driver->state.boot_id_source == BOOT_ID_HIDDEN &&
           (is_untouched(facts) || has_stayed(facts, driver)) &&
           watch_has_zero(facts, driver, system, 0, facts->zero[0]) &&
           watch_has_zero(facts, driver, system, 1, facts->zero[1]);
}

/* Where the controller cannot be told a position, an earlier process may have told its driver. */
static bool declare_again(const struct record_facts *facts, struct driver *driver)
{
    struct request declare = {.kind = REQUEST_DECLARE, .tag = OWN_TAG};
    int32_t by[MAX_AXES] = {0};
    struct error unused;

    if (!driver->protocol->boot_id_if_shifted || driver->state.boot_id_source != BOOT_ID_READ)
        return false;
    /* Without the third axis first, whose work zero may have been set anew since. */
    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        by[axis] = facts->zero[axis] - state->origin;
        declare.target[axis] =
            (int32_t)CLAMP((int64_t)state->position + by[axis], -INT32_MAX, INT32_MAX);
        declare.axes |= AXIS_BIT(axis);
        if (axis > 0 && driver->protocol->boot_id_if_shifted(driver, by) == facts->boot_id)
            return driver_submit(driver, &declare, &unused);
    }
    return false;
}

static bool has_kept_position(struct record *record, const struct position *position,
                              struct driver *driver)
{
    const struct record_facts *facts = record_facts(record);

    if (record_has_position(record, driver)) {
        /* A boot id that the driver has only just chosen is the old one by chance. */
        if (driver->state.boot_id_source == BOOT_ID_NEW)
            job_log_put(&record->log, RECORD_LOST);
        return driver->state.boot_id_source != BOOT_ID_NEW;
    }
    if (facts->lost || driver->doubted || position->zeroed & PLANE_AXES)
        return false;
    if (!is_hiding(facts, driver))
        return declare_again(facts, driver);
    job_log_zero(&record->log, driver->state.boot_id, facts->zero);
    return true;
}

/* Without the journal, a controller that was reset looks like one that was just switched on. */
void watch_greet(struct record *record, struct position *position, struct driver *driver)
{
    const struct record_facts *facts = record_facts(record);

    if (facts->boot_id && !has_kept_position(record, position, driver) &&
        !(position->zeroed & PLANE_AXES))
        position_lose(position, driver, facts->zero);
}

int32_t watch_meant_z(const struct record_facts *facts)
{
    if (facts->z.state == Z_SET || facts->z.state == Z_SHIFTED)
        return facts->z.to;
    return facts->z.state == Z_WITH_PLANE ? facts->z.from : facts->zero[Z_AXIS];
}

/* A height map counts from the point at which z was zeroed. */
static void note_touch(struct record *record, const struct driver *driver)
{
    struct coordinates job = coordinates_of(driver);
    double head[MAX_AXES];

    memcpy(job.zero, record_facts(record)->zero, sizeof job.zero);
    coordinates_head(&job, driver, head);
    mounted_log_touch(&record->log, (struct touch_point){true, {head[0], head[1]}});
}

/* The work zero of z is the user's to set anew, as for another tool. */
static void note_z(struct record *record, const struct driver *driver, struct zeroing zeroing)
{
    const struct record_facts *facts = record_facts(record);
    int32_t z = driver->state.axes[Z_AXIS].origin, meant = watch_meant_z(facts);
    int system = driver->state.offsets.system;
    int64_t unshifted = (int64_t)zeroing.before[Z_AXIS] - facts->shift[Z_AXIS];
    bool is_shifted = facts->has_shift && system == facts->shift_system && !facts->was_reset &&
                      (unshifted == meant || unshifted == facts->zero[Z_AXIS]);

    /* A :zero that moves the plane's zero too is taken back whole. */
    if (!(zeroing.axes & PLANE_AXES) || (watch_has_zero(facts, driver, system, 0, facts->zero[0]) &&
                                         watch_has_zero(facts, driver, system, 1, facts->zero[1])))
        note_touch(record, driver);
    if (zeroing.axes & PLANE_AXES && facts->z.state != Z_LOST)
        record_note_z(record, (struct z_zero){Z_WITH_PLANE, z, meant});
    else if (is_shifted)
        record_note_z(record, (struct z_zero){Z_SHIFTED, z - facts->shift[Z_AXIS], 0});
    else
        record_note_z(record, (struct z_zero){Z_SET, z, 0});
}

void watch_note_lost_head(struct record *record, const struct position *position,
                          const struct driver *driver)
{
    struct job_head head = {.source = HEAD_AFTER_RESET};
    const struct record_facts *facts = record_facts(record);

    /* Homing does not say how far it went, and nor does an earlier process. */
    if (facts->has_head || record->was_moved || !position->traced || driver->homed)
        return;
    for (int axis = 0; axis < MAX_AXES; axis++)
        head.position[axis] =
            (int32_t)CLAMP((int64_t)position->rest[axis] - driver->state.axes[axis].origin,
                           -STEPS_LIMIT, STEPS_LIMIT);
    job_log_head(&record->log, head);
}

static void note_zero_found(struct record *record, const struct position *position,
                            const struct driver *driver)
{
    struct coordinates found = coordinates_of(driver);

    watch_note_lost_head(record, position, driver);
    job_log_put(&record->log, RECORD_ZERO_FOUND);
    if (found.axis_count > Z_AXIS)
        record_note_z(record, (struct z_zero){position->zeroed & AXIS_BIT(Z_AXIS) ? Z_SET : Z_LOST,
                                              found.zero[Z_AXIS], 0});
    job_log_zero(&record->log, driver->state.boot_id, found.zero);
    record->watched = true;
}

bool watch_tend(struct record *record, const struct position *position, const struct driver *driver,
                struct zeroing zeroing)
{
    const struct record_facts *facts = record_facts(record);
    bool known = position_check(position, driver, &(struct error){0});
    bool has_position = record_has_position(record, driver);
    int system = driver->state.offsets.system;

    if (facts->changing && driver_at_rest(driver))
        work_zero_settle(&record->log, driver,
                         (int32_t[]){facts->shift[0], facts->shift[1], facts->shift[2]});

    /* An emergency stop loses the position and keeps the boot id: the next process must be told. */
    if (has_position && !known) {
        job_log_put(&record->log, RECORD_LOST);
        has_position = false;
    }
    if (has_position && is_untouched(facts) && position->traced && !position->moved &&
        driver_at_rest(driver) && driver->state.axes[0].certainty == POSITION_REPORTED)
        job_log_head(&record->log, job_head_of(driver));
    if (position->moved && !facts->moved)
        job_log_add(&record->log, JOB_MOVED_ENTRY);

    /* A zero in another work system is for other work. */
    if (has_position && zeroing.axes & AXIS_BIT(Z_AXIS) &&
        (system == facts->system || system == facts->shift_system || facts->system < 0 ||
         facts->was_reset))
        note_z(record, driver, zeroing);
    if (has_position || !known || driver->queued || !(position->zeroed & PLANE_AXES) ||
        !zeroing.axes)
        return false;
    note_zero_found(record, position, driver);
    if (zeroing.axes & AXIS_BIT(Z_AXIS))
        note_touch(record, driver);
    return true;
}
