#include "tests/jobs/drilling.h"

#include "base/mem.h"

#define HOST_DOWN (20 * SECOND)

/* On a machine with a third axis, the tool is a spindle, and drills where it is below z = 0. */
static void watch(void *context, const struct truth *truth)
{
    struct drilling *run = context;
    bool down = protocol_axis_count(run->rig.protocol) > 2 ? truth->position[2] < 0 : truth->tool;

    if (down && !run->down && truth->tool) {
        run->plunges =
            mem_grow(run->plunges, &run->plunge_capacity, run->plunge_count + 1, sizeof *truth);
        run->plunges[run->plunge_count++] = *truth;
    }
    run->down = down;
}

void drilling_open(struct drilling *run, const struct protocol *protocol, const char *changes)
{
    *run = (struct drilling){0};
    rig_open(&run->rig, protocol, drill_job.settings, changes);
    run->rig.job = &run->job;
    run->rig.simulator->on_truth = watch;
    run->rig.simulator->context = run;
}

void drilling_close(struct drilling *run)
{
    job_close(run->job);
    rig_close(&run->rig);
    notebook_free(&run->notebook);
    free(run->plunges);
}

bool drilling_start(struct drilling *run, const struct holes *holes, struct drill_options options,
                    struct error *error)
{
    job_close(run->job);
    notebook_free(&run->notebook);
    run->job = drill_start(run->rig.driver, holes, options, error);
    if (!run->job)
        return false;
    run->job->log = notebook_log(&run->notebook);
    drill_job.describe(run->job, &run->job->log);
    return run->job->log.sync(&run->notebook, error);
}

enum job_phase drilling_run(struct drilling *run, size_t done)
{
    struct job *job = run->job;

    for (job_step(job); job->done < done; job_step(job)) {
        if (job->phase == JOB_RUNNING)
            rig_step(&run->rig, run->rig.simulator->now + SECOND);
        else if (job->phase != JOB_THINKING)
            break;
    }
    return job->phase;
}

void drilling_crash(struct drilling *run)
{
    job_close(run->job);
    run->job = NULL;
    notebook_crash(&run->notebook);
    rig_lose_host(&run->rig, HOST_DOWN);
}

bool drilling_resume(struct drilling *run, struct error *error)
{
    run->job =
        drill_job.restore(run->rig.driver, run->notebook.entries, run->notebook.count, error);
    if (run->job)
        run->job->log = notebook_log(&run->notebook);
    return run->job;
}

size_t drilling_plunges_at(const struct drilling *run, struct hole hole)
{
    const struct driver *driver = run->rig.driver;
    int32_t x = 0, y = 0;
    struct error error;
    size_t count = 0;

    steps_from_mm(hole.x, driver->setup[0].steps_per_mm, &x, &error);
    steps_from_mm(hole.y, driver->setup[1].steps_per_mm, &y, &error);
    x += driver->state.axes[0].origin;
    y += driver->state.axes[1].origin;
    for (size_t i = 0; i < run->plunge_count; i++)
        count += run->plunges[i].position[0] == x && run->plunges[i].position[1] == y;
    return count;
}
