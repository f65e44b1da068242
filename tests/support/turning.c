#include "tests/support/turning.h"

#include <math.h>

#include "base/mem.h"
#include "formats/textfile.h"

/* A chord of 1 in on a radius of 0.725 in has its centre 0.525 in below it. */
#define BEAD_SWEEP (-1.5220255084494595) /* 2 atan(0.5 / 0.525) */

const struct contour turning_kramer[KRAMER_CONTOURS] = {
    {0.52, 0.5, 0.5, 0.5, 0, 0, 0},
    {0.5, 0.5, 0.3, 1, 0, 0, 0},
    {0.3, 1, 0.3, 2, -0.225, 1.5, BEAD_SWEEP},
    {0.3, 2, 0.3, 3, 0, 0, 0},
    {0.3, 3, 0.3, 4, -0.225, 3.5, BEAD_SWEEP},
    {0.3, 4, 0.5, 4.5, 0, 0, 0},
    {0.5, 4.5, 0.52, 4.5, 0, 0, 0},
};

static void add_row(void *context, const struct truth *truth)
{
    struct turning *turning = context;

    turning->trail =
        mem_grow(turning->trail, &turning->row_capacity, turning->rows + 1, sizeof *truth);
    turning->trail[turning->rows++] = *truth;
}

void turning_open(struct turning *turning, const struct protocol *far_end, const char *changes)
{
    *turning = (struct turning){0};
    rig_open_on(&turning->rig, &lathe_protocol, far_end ? far_end : &lathe_protocol,
                turn_job.settings, changes);
    turning->rig.job = &turning->job;
    turning->rig.simulator->on_truth = add_row;
    turning->rig.simulator->context = turning;
}

void turning_close(struct turning *turning)
{
    job_close(turning->job);
    rig_close(&turning->rig);
    free(turning->trail);
}

static bool adopt(struct turning *turning, struct job *job)
{
    job_close(turning->job);
    turning->job = job;
    return job;
}

bool turning_start(struct turning *turning, const char *text, struct turn_options options)
{
    struct rig *rig = &turning->rig;

    return adopt(turning, turn_start(rig->driver, "part.ngc", text, &options, &rig->failure));
}

bool turning_resume(struct turning *turning)
{
    struct rig *rig = &turning->rig;

    return adopt(turning, jobs_resume(&turn_job, rig->driver, &rig->failure));
}

enum job_phase turning_run(struct turning *turning, nanos span)
{
    struct rig *rig = &turning->rig;
    nanos end = rig->simulator->now + span;

    job_step(turning->job);
    while (job_active(turning->job) && rig->simulator->now < end) {
        rig_step(rig, end);
        job_step(turning->job);
        buffer_clear(&rig->sent);
        buffer_clear(&rig->received);
    }
    if (turning->job->phase == JOB_FAILED)
        rig->failure = turning->job->message;
    return turning->job->phase;
}

bool turning_do(struct turning *turning, const char *text, struct turn_options options)
{
    return turning_start(turning, text, options) &&
           turning_run(turning, 24 * 3600 * SECOND) == JOB_DONE;
}

char *turning_read_example(void)
{
    struct buffer text = {0};
    struct error error;

    if (!textfile_read(TURNING_EXAMPLE, 4096, &text, &error))
        abort();
    return (char *)text.data;
}

static double distance_from(const struct contour *c, double x, double z)
{
    double to_ends = fmin(hypot(x - c->x0, z - c->z0), hypot(x - c->x1, z - c->z1));

    if (c->sweep != 0) {
        double turned = atan2(x - c->cx, z - c->cz) - atan2(c->x0 - c->cx, c->z0 - c->cz);
        turned = fmod((c->sweep > 0 ? turned : -turned) + 4 * M_PI, 2 * M_PI);
        return turned > fabs(c->sweep)
                   ? to_ends
                   : fabs(hypot(x - c->cx, z - c->cz) - hypot(c->x0 - c->cx, c->z0 - c->cz));
    }
    double dx = c->x1 - c->x0, dz = c->z1 - c->z0, length = hypot(dx, dz);
    double along = (x - c->x0) * dx + (z - c->z0) * dz;
    return along <= 0 || along >= length * length
               ? to_ends
               : fabs((x - c->x0) * dz - (z - c->z0) * dx) / length;
}

double turning_distance(const struct contour *contours, size_t count, double x, double z)
{
    double nearest = INFINITY;

    for (size_t i = 0; i < count; i++)
        nearest = fmin(nearest, distance_from(&contours[i], x, z));
    return nearest;
}

double turning_worst_error(const struct turning *turning, const struct contour *contours,
                           size_t count)
{
    double worst = 0;

    for (size_t i = 0; i < turning->rows; i++) {
        const struct truth *row = &turning->trail[i];
        if (row->tool)
            worst =
                fmax(worst, turning_distance(contours, count, row->position[0] / X_COUNTS_AN_INCH,
                                             row->position[1] / Z_COUNTS_AN_INCH));
    }
    return worst;
}
