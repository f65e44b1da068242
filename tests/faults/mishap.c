#include "tests/faults/mishap.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "tests/faults/figure.h"
#include "tests/faults/station.h"

#define CORNER_STEPS 6 /* so near a corner, the cut before it still counts as current */
#define SLACK_STEPS 3  /* by which the tool may be off its path */
#define UNSEEN_MM 0.1  /* a stray that is smaller may pass between two reports */
#define NOISE_ONE_IN 1000
#define CHECKED_ONE_IN 60 /* a link with a checksum halts no job at the rate above */

const char *const mishap_names[MISHAPS] = {"kill", "stop", "cable", "jog", "reset", "noise"};

static const int32_t origin[2] = {50, 70};

struct scene {
    struct station station;
    struct figure figure;
    struct figure_run runs[2], *watched; /* before and after */
    bool moves_z;
};

static void witness(void *context, const struct truth *truth)
{
    struct scene *scene = context;

    if (scene->watched)
        figure_see(scene->watched, truth, origin);
}

static void watch(struct scene *scene, struct figure_run *run)
{
    scene->watched = run;
    if (run)
        run->last = *scene->station.truth;
}

static bool start(struct scene *scene, bool retraces, uint64_t seed)
{
    struct station *station = &scene->station;
    char path[PATH_MAX];

    if (!station_await_link(station) || !station_do(station, ":goto %d %d", origin[0], origin[1]) ||
        !station_do(station, ":zero x y"))
        return false;
    scene->moves_z = strchr(station->setup.protocol->axes, 'z') && seed / 4 % 2;
    figure_draw(&scene->figure, seed, (struct figure_style){retraces, scene->moves_z},
                session_driver(station->session)->setup);
    station->witness = witness;
    station->context = scene;
    watch(scene, &scene->runs[0]);
    station_enter(station, ":cut %s",
                  station_put("figure.ngc", buffer_text(&scene->figure.text), path));
    return true;
}

/* To a random step of the figure, and a little beyond, so that travels and pauses are met too. */
static void run_a_while(struct scene *scene)
{
    struct station *station = &scene->station;
    size_t goal = random_below(&station->random, (uint32_t)scene->figure.length);

    while (scene->runs[0].count < goal && station_await_changes(station, 1))
        continue;
    station_run(station, random_below(&station->random, 1000) * MILLISECOND);
}

/* As a user would, with the tool out of the work first. */
static bool jog_to(struct scene *scene, int32_t x, int32_t y)
{
    struct station *station = &scene->station;
    const int32_t *point = station->truth->position;

    return station_do(station, ":tool off") &&
           (!scene->moves_z || station_do(station, ":jog z %d", -point[2])) &&
           station_do(station, ":jog x %d y %d", x - point[0], y - point[1]) &&
           station_do(station, ":wait");
}

static bool find_origin(struct scene *scene)
{
    return jog_to(scene, origin[0], origin[1]) && station_do(&scene->station, ":zero");
}

/* Ends with the machine at rest and a host that is ready. */
static bool strike(struct scene *scene, enum mishap mishap, uint64_t seed)
{
    static const nanos absences[] = {60 * SECOND, 20 * MILLISECOND, 60 * SECOND,
                                     1500 * MILLISECOND};
    struct station *station = &scene->station;

    if (mishap == MISHAP_CABLE) {
        station_sim(station, "fault cut");
        station_finish(station);
    }
    if (mishap == MISHAP_STOP || mishap == MISHAP_CABLE || mishap == MISHAP_NOISE)
        station_halt(station);
    if (mishap == MISHAP_NOISE) {
        station_sim(station, "fault off");
        station_run(station, 20 * SECOND);
        return station_await_link(station);
    }
    station_kill(station);
    station_run(station, absences[seed % COUNT_OF(absences)]);
    station_sim(station, "fault off");
    if (mishap == MISHAP_RESET) {
        watch(scene, NULL); /* motors that lose their steps at speed slip */
        station_sim(station, "fault reset");
        station_run(station, 5 * SECOND);
    }
    station_restart(station);
    return station_await_link(station) && station_do(station, ":wait");
}

static bool resume(struct scene *scene, enum mishap mishap)
{
    struct station *station = &scene->station;
    const struct figure_cut *last = &scene->figure.cuts[scene->figure.count - 1];

    watch(scene, NULL);
    if (session_driver(station->session)->state.alarm && !station_do(station, ":unlock"))
        return false;
    if (mishap == MISHAP_JOG) {
        /* To where the job would have ended, which is the most misleading point. */
        if (!jog_to(scene, origin[0] + (int32_t)last->to[0], origin[1] + (int32_t)last->to[1]))
            return false;
        station_restart(station);
    }
    bool lost =
        mishap == MISHAP_RESET ||
        (mishap == MISHAP_NOISE && session_certainty(station->session, 0) == POSITION_UNKNOWN);
    if (lost && !find_origin(scene))
        return false;
    watch(scene, &scene->runs[1]);
    if (station_do(station, ":resume"))
        return true;
    /* A bad byte may have moved z, or still wait in front of the controller's next line. */
    if (mishap != MISHAP_NOISE || scene->runs[1].count)
        return false;
    station_halt(station);
    return (!strstr(station->failure.text, "jog z back") ||
            station_do(station, ":jog z %d", -station->truth->position[2])) &&
           station_do(station, ":resume");
}

static bool ends_whole(const struct figure *figure, const struct figure_run *run, long begins,
                       long slack)
{
    struct figure_course course = figure_follow(figure, run, begins, slack);

    return !course.strayed && labs(course.reached - figure->length) <= slack;
}

/* In steps. With a checksum on the link, nothing may pass unseen. */
static long unseen_of(const struct scene *scene)
{
    return scene->station.setup.protocol->abilities & CAN_STREAM
               ? lround(UNSEEN_MM * scene->station.link->simulator->setup[0].steps_per_mm)
               : 0;
}

static enum mishap_end judge_whole(const struct scene *scene, struct error *story)
{
    error_format(story, "the job ended, though the tool had left its path");
    if (ends_whole(&scene->figure, &scene->runs[0], 0, SLACK_STEPS))
        return MISHAP_SPARED;
    return ends_whole(&scene->figure, &scene->runs[0], 0, unseen_of(scene)) ? MISHAP_UNSEEN
                                                                            : MISHAP_BROKEN;
}

static enum mishap_end judge(const struct scene *scene, bool noisy, struct error *story)
{
    const struct figure *figure = &scene->figure;
    long unseen = noisy ? unseen_of(scene) : 0;
    long reached = figure_follow(figure, &scene->runs[0], 0, MAX_OF(unseen, SLACK_STEPS)).reached;
    long again = (long)scene->runs[1].count, from = figure->length - again;
    const struct figure_cut *current = figure_cut_at(figure, reached - CORNER_STEPS);

    error_prefix(story,
                 "%ld of %zu steps were right, up to cut %td of %zu; resumed from step %ld: ",
                 reached, scene->runs[0].count, current - figure->cuts + 1, figure->count, from);
    if (from < 0 || !ends_whole(figure, &scene->runs[1], from, SLACK_STEPS) ||
        scene->station.truth->tool)
        return MISHAP_BROKEN;
    return from > reached + unseen  ? MISHAP_SKIPPED
           : from < current->begins ? MISHAP_REPEATED
                                    : MISHAP_EXACT;
}

static enum mishap_end play(struct scene *scene, enum mishap mishap, bool retraces, uint64_t seed,
                            struct error *story)
{
    static const char *const kinds[] = {"drop", "corrupt", "repeat"};
    struct station *station = &scene->station;

    if (!start(scene, retraces, seed))
        return *story = station->failure, MISHAP_BROKEN;
    if (mishap == MISHAP_NOISE) {
        station_sim(station, "fault %s 1/%d", kinds[seed % COUNT_OF(kinds)],
                    unseen_of(scene) ? NOISE_ONE_IN : CHECKED_ONE_IN);
        station_finish(station);
    } else {
        run_a_while(scene);
    }
    if (station->session->job && station->session->job->phase == JOB_DONE)
        return judge_whole(scene, story);
    *story = station->failure;
    if (!strike(scene, mishap, seed) || !resume(scene, mishap))
        return *story = station->failure, MISHAP_BROKEN;
    return judge(scene, mishap == MISHAP_NOISE, story);
}

enum mishap_end mishap_run(const struct protocol *protocol, enum mishap mishap, bool retraces,
                           uint64_t seed, struct error *story)
{
    static struct scene scene;

    scene = (struct scene){0};
    *story = (struct error){0};
    /* Only names: the simulator stands in. The baud rate cannot be raised over TCP. */
    const char *port = seed / 8 % 2 ? "tcp:station:1" : "station";
    station_open(&scene.station,
                 (struct station_setup){.protocol = protocol, .seed = seed, .port = port});
    enum mishap_end end = play(&scene, mishap, retraces, seed, story);
    station_close(&scene.station);
    figure_free(&scene.figure);
    figure_run_free(&scene.runs[0]);
    figure_run_free(&scene.runs[1]);
    return end;
}
