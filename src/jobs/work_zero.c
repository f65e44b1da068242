#include "jobs/work_zero.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"

#define LENGTH_ENTRY "length " /* the tool's offset in mm, as by G43.1 */

const char *work_system_name(int system)
{
    static const char *const names[MOST_WORK_SYSTEMS] = {"G54", "G55",   "G56",   "G57",  "G58",
                                                         "G59", "G59.1", "G59.2", "G59.3"};

    return names[CLAMP(system, 0, MOST_WORK_SYSTEMS - 1)];
}

static double noted_length(const struct job_log *log)
{
    const char *text = job_log_last(log, JOB_ENTRY LENGTH_ENTRY);
    double mm;

    return text && job_read_numbers(text, "", &mm, 1, 1e6) ? mm : 0;
}

static void note_length(struct job_log *log, const struct driver *driver)
{
    job_log_add(log, LENGTH_ENTRY "%.4f", driver->state.offsets.tool[Z_AXIS]);
}

bool work_zero_read_held(const char *entry, struct held_offsets *held)
{
    double n[1 + 2 * MAX_AXES];

    if (!job_read_numbers(entry, JOB_HELD_ENTRY, n, COUNT_OF(n), 1e9))
        return false;
    *held = (struct held_offsets){
        (int)CLAMP(n[0], 0, MOST_WORK_SYSTEMS - 1), {n[1], n[2], n[3]}, {n[4], n[5], n[6]}};
    return true;
}

/* *changing tells whether a JOB_CHANGING_ENTRY has come since. */
static struct held_offsets find_held(const struct job_log *log, bool *changing)
{
    struct held_offsets held = {.system = -1};

    *changing = false;
    for (size_t i = log->count; i-- > 0;) {
        const char *entry = job_read_text(log->entries[i], JOB_ENTRY);
        if (entry && work_zero_read_held(entry, &held))
            break;
        *changing |= entry && job_read_text(entry, JOB_CHANGING_ENTRY);
    }
    return held;
}

static void log_held(struct job_log *log, const struct held_offsets *held)
{
    job_log_add(log, JOB_HELD_ENTRY "%d %.4f %.4f %.4f %.4f %.4f %.4f", MAX_OF(held->system, 0),
                held->stored[0], held->stored[1], held->stored[2], held->passing[0],
                held->passing[1], held->passing[2]);
}

double work_zero_stored_change(const struct held_offsets *held, const struct driver *driver,
                               int axis)
{
    double mm = held->system < 0
                    ? 0
                    : driver->state.offsets.systems[held->system][axis] - held->stored[axis];

    return fabs(mm) > SAME_OFFSET_MM ? mm : 0;
}

void work_zero_note(struct job *job)
{
    const struct work_offsets *offsets = &job->driver->state.offsets;
    struct held_offsets held = {.system = offsets->system};

    if (!offsets->system_count)
        return;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        held.stored[axis] = offsets->systems[offsets->system][axis];
        held.passing[axis] = offsets->local[axis] + offsets->tool[axis];
    }
    note_length(job->log, job->driver);
    log_held(job->log, &held);
}

/* A G92 or another work system needs no such care: sent twice, it does the same. */
void work_zero_settle(struct job_log *log, const struct driver *driver, int32_t shift[MAX_AXES])
{
    bool changing, changed = false;
    struct held_offsets held = find_held(log, &changing);
    double tool = driver->state.offsets.tool[Z_AXIS];
    double longer = tool != 0 ? tool - noted_length(log) : 0; /* a stop clears it */

    if (!changing)
        return;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        double stored = work_zero_stored_change(&held, driver, axis);
        double passing = axis == Z_AXIS && fabs(longer) > SAME_OFFSET_MM ? longer : 0;
        double steps = shift[axis] + (stored + passing) * driver->setup[axis].steps_per_mm;

        held.stored[axis] += stored;
        held.passing[axis] += passing;
        shift[axis] = (int32_t)lround(CLAMP(steps, -STEPS_LIMIT, STEPS_LIMIT));
        changed |= stored != 0 || passing != 0;
    }
    if (changed) {
        job_log_add(log, JOB_CHANGED_ENTRY);
        job_log_shift(log, held.system, shift);
    }
    if (tool != 0)
        note_length(log, driver);
    log_held(log, &held);
}

/* The last that is inserted comes first. */
static void insert_in_mm(struct job *job, const char *code, const char *words)
{
    struct error line;

    error_format(&line, "G21%s%s", code, words);
    job_insert(job, (struct request){.kind = REQUEST_BLOCK}, job->driver->state.modes);
    job_insert(job, (struct request){.kind = REQUEST_BLOCK}, line.text);
}

/* A stop clears it. Were it put back as a G92, the next G49 or G43.1 would not replace it. */
static void add_length(struct job *job, const struct operation *wait)
{
    const struct machine_state *state = &job->driver->state;
    double mm = noted_length(job->log);
    char word[32];

    (void)wait;
    snprintf(word, sizeof word, "Z%.4f", mm);
    if (mm != 0 && state->offsets.tool[Z_AXIS] == 0 && job->uses_z &&
        !(job->stores & AXIS_BIT(Z_AXIS)) &&
        (int64_t)job->coordinates.zero[Z_AXIS] + job->shift[Z_AXIS] != state->axes[Z_AXIS].origin)
        insert_in_mm(job, "G43.1", word);
}

static void add_differences(struct job *job, const struct operation *wait)
{
    const struct driver *driver = job->driver;
    struct request store = {.kind = REQUEST_ORIGIN};
    struct buffer words = {0};

    (void)wait;
    for (int axis = 0; axis < job->coordinates.axis_count; axis++) {
        const struct axis_state *state = &driver->state.axes[axis];
        double zero = (double)job->coordinates.zero[axis] + job->shift[axis];

        if (zero == state->origin || (axis == Z_AXIS && !job->uses_z))
            continue;
        store.target[axis] = (int32_t)CLAMP(zero, -INT32_MAX, INT32_MAX);
        if (!driver->state.offsets.system_count ||
            (job->stores & AXIS_BIT(axis) && !job->shift[axis]))
            store.axes |= AXIS_BIT(axis);
        else
            buffer_printf(&words, "%c%.4f", 'X' + axis,
                          (state->position - zero) / job->coordinates.steps_per_mm[axis]);
    }
    if (store.axes)
        job_insert(job, store, "");
    if (words.size)
        insert_in_mm(job, "G92", buffer_text(&words));
    buffer_free(&words);
}

/* The offset may hold a G10 of the file, so the job's zero alone does not say what to store. */
static void add_stored(struct job *job, const struct operation *wait)
{
    struct held_offsets held = find_held(job->log, &(bool){0});
    struct buffer words = {0};
    char code[16];

    (void)wait;
    for (int axis = 0; axis < 2; axis++)
        if (job->stores & AXIS_BIT(axis) && job->shift[axis] &&
            work_zero_stored_change(&held, job->driver, axis) != 0)
            buffer_printf(&words, "%c%.4f", 'X' + axis, held.stored[axis]);
    snprintf(code, sizeof code, "G10L2P%d", held.system + 1);
    if (words.size)
        insert_in_mm(job, code, buffer_text(&words));
    buffer_free(&words);
}

static void note_restored(struct job *job, const struct operation *wait)
{
    (void)wait;
    job->stores = 0;
    work_zero_note(job);
}

static void add_selection(struct job *job, const struct operation *wait)
{
    if (job->driver->state.offsets.system_count &&
        job->driver->state.offsets.system != (int)wait->index)
        job_insert(job, (struct request){.kind = REQUEST_BLOCK},
                   work_system_name((int)wait->index));
}

/* Each step looks at the controller only once the one before it has ended. */
void work_zero_restore(struct job *job, int system)
{
    struct operation *first = job_add(job, OPERATION_WAIT);

    first->then = add_selection;
    first->index = (size_t)system;
    job_add(job, OPERATION_WAIT)->then = add_stored;
    job_add(job, OPERATION_WAIT)->then = add_length;
    job_add(job, OPERATION_WAIT)->then = add_differences;
    job_add(job, OPERATION_WAIT)->then = note_restored;
}

void work_zero_move(struct job *job, const int32_t zero[MAX_AXES])
{
    memmove(job->coordinates.zero, zero, sizeof job->coordinates.zero);
    job_log_zero(job->log, job->driver->state.boot_id, zero);
}
