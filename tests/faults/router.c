#include "tests/faults/router.h"

#include <math.h>

#include "base/mem.h"

struct router_marks router_seen;

static void witness(void *context, const struct truth *truth)
{
    bool down = truth->position[2] < 0;
    int32_t across = abs(truth->position[0] - router_seen.last.position[0]) +
                     abs(truth->position[1] - router_seen.last.position[1]);

    (void)context;
    if (down && router_seen.last.position[2] >= 0 &&
        router_seen.hole_count < COUNT_OF(router_seen.holes))
        router_seen.holes[router_seen.hole_count++][0] = truth->position[0] / router_seen.scale;
    if (down && router_seen.hole_count)
        router_seen.holes[router_seen.hole_count - 1][1] =
            fmin(router_seen.holes[router_seen.hole_count - 1][1],
                 truth->position[2] / router_seen.scale);
    router_seen.cut_mm += down ? across / router_seen.scale : 0;
    router_seen.dragged |= down && across && !truth->tool;
    router_seen.rammed |=
        down && truth->position[2] < router_seen.last.position[2] && truth->spindle == 0;
    router_seen.spun |= truth->tool;
    for (int axis = 0; axis < 2; axis++)
        router_seen.furthest[axis] =
            fmax(router_seen.furthest[axis], truth->position[axis] / router_seen.scale);
    router_seen.last = *truth;
}

void router_pause(struct station *station)
{
    assert_does(station, ":pause");
    assert_true(job_waits(station->session->job));
    assert_false(station->truth->tool || session_driver(station->session)->state.tool);
    assert_still(station, 5 * SECOND);
}

struct station *router_open_with(struct trial *trial, const char *setting)
{
    struct station *station = trial_connect(
        trial, (struct station_setup){.settings = {setting}, .port = ROUTER_PORT, .panel = true});

    memset(&router_seen, 0, sizeof router_seen);
    router_seen.scale = station->link->simulator->setup[0].steps_per_mm;
    station->witness = witness;
    station->by_hand = true;
    return station;
}

struct station *router_open(struct trial *trial)
{
    return router_open_with(trial, NULL);
}

struct station *router_open_homed(struct trial *trial)
{
    struct station *station = trial_connect(
        trial, (struct station_setup){.panel = true,
                                      .settings = {"x.min=-50mm", "x.max=0", "y.min=-50mm",
                                                   "y.max=0", "z.min=-20mm", "z.max=0"}});

    station->by_hand = true;
    assert_does(station, "$22=1");
    assert_does(station, "$21=1");
    assert_does(station, ":home");
    return station;
}

double router_mm(const struct station *station, int axis)
{
    return station->truth->position[axis] / router_seen.scale;
}

void router_assert_hole(size_t index, double x, double depth)
{
    assert_true(index < router_seen.hole_count);
    assert_float_equal(router_seen.holes[index][0], x, 0.005);
    assert_float_equal(router_seen.holes[index][1], depth, 0.005);
}

void router_start(struct station *station, const char *command, const char *name, const char *text)
{
    char path[PATH_MAX];

    station_enter(station, "%s %s", command, station_put(name, text, path));
}

void router_await_question(struct station *station, const char *words)
{
    assert_ok(station_finish(station), station->failure);
    assert_int_equal(station->session->job->phase, JOB_ASKING);
    assert_contains(station->session->job->message.text, words);
    assert_false(station->truth->tool || session_driver(station->session)->state.tool);
}

void router_assert_offsets(struct station *station, const char *text)
{
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), text);
}
