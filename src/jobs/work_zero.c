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

static double noted_length(const struct job *job)
{
    double mm;

    for (size_t i = job->log->count; i-- > 0;)
        if (job_read_numbers(job->log->entries[i], JOB_ENTRY LENGTH_ENTRY, &mm, 1, 1e6))
            return mm;
    return 0;
}

void work_zero_note_length(struct job *job)
{
    double mm = job->driver->state.offsets.tool[Z_AXIS];

    if (fabs(mm - noted_length(job)) > 1e-4)
        job_log_add(job->log, LENGTH_ENTRY "%.4f", mm);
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
    double mm = noted_length(job);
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
    work_zero_note_length(job);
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
    job_add(job, OPERATION_WAIT)->then = add_length;
    job_add(job, OPERATION_WAIT)->then = add_differences;
    job_add(job, OPERATION_WAIT);
}

void work_zero_move(struct job *job, const int32_t zero[MAX_AXES])
{
    memmove(job->coordinates.zero, zero, sizeof job->coordinates.zero);
    job_log_zero(job->log, job->driver->state.boot_id, zero);
}
