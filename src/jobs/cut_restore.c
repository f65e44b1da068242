#include "jobs/cut_restore.h"

#include <math.h>

#include "base/mem.h"

struct comeback {
    struct cut_memory memory;
    struct drawing drawing;
    struct cut_entry entry;
};

/* On failure there is nothing to free. */
static bool recall(struct comeback *back, const struct driver *driver, char *const *entries,
                   size_t count, struct error *error)
{
    const struct cut_memory *memory = &back->memory;
    const struct toolpath *path = &back->drawing.path;
    int line;

    if (!cut_journal_recall(driver, entries, count, &back->memory, error))
        return false;
    if (!drawing_read(&back->drawing, driver, memory->text, memory->start, &line, error)) {
        error_locate(error, memory->options.name, line);
        return false;
    }
    back->entry =
        drawing_reenter(&back->drawing, drawing_locate(&back->drawing, &memory->progress));
    back->entry.resumes = memory->steady;
    line = path->unfixed_line;
    if (!line || line >= path->items[back->entry.item].line)
        return true;
    error_format(error,
                 "the job cannot go on after this line, which moves the file's zero; it had come "
                 "to line %d: :forget it, and cut the rest from a copy",
                 path->items[back->entry.item].line);
    error_locate(error, memory->options.name, line);
    drawing_free(&back->drawing);
    return false;
}

bool cut_undo_shift(const struct driver *driver, char *const *entries, size_t count,
                    const char **line, struct error *error)
{
    static const char *const lines[2][2] = {{NULL, "G49"}, {"G92.1", "G49G92.1"}};
    struct comeback back;
    const struct toolpath *path = &back.drawing.path;

    if (!recall(&back, driver, entries, count, error))
        return false;
    *line = back.memory.steady ? lines[path->shifts_zero][path->shifts_tool] : NULL;
    drawing_free(&back.drawing);
    return true;
}

/* A jog or a damaged line may have moved z, and a file that never sets it would stay there. */
static bool check_height(const struct comeback *back, struct error *error)
{
    double steps = back->memory.z_moved;

    return back->drawing.moves_z || steps == 0 ||
           error_set(error,
                     "z is %.3f mm %s than in the job, and the file does not set it: "
                     "jog z back, or :zero z to stay; then :resume",
                     fabs(steps) / back->drawing.driver->setup[PATH_Z].steps_per_mm,
                     steps > 0 ? "higher" : "lower");
}

/* The user may see better than we can how far it came. */
static void warn_of_repeats(struct job *job, const struct cut_progress *progress)
{
    if (progress->source != HEAD_STOPPED && progress->ahead > job->done + 1)
        error_format(&job->caveat,
                     "cuts %zu to %zu may be done already; if so, :stop and use :cut --from",
                     job->done + 1, MIN_OF(progress->ahead, job->total));
}

struct job *cut_restore(struct driver *driver, char *const *entries, size_t count,
                        struct error *error)
{
    struct comeback back;
    struct job *job = NULL;

    if (!recall(&back, driver, entries, count, error))
        return NULL;
    if (check_height(&back, error))
        job = cut_make_job(driver, &back.drawing, &back.entry, &back.memory.options, error);
    if (job)
        warn_of_repeats(job, &back.memory.progress);
    drawing_free(&back.drawing);
    return job;
}
