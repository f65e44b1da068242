/* A controller cuts ahead of the journal. :resume must find out how far, and never guess ahead. */
#include "tests/faults/matrix.h"

#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/faults/mishap.h"

/* `worst` is for a path that passes no point twice, and `worst_retraced` for one that does. */
static void assert_survives(struct trial *trial, enum mishap mishap, enum mishap_end worst,
                            enum mishap_end worst_retraced)
{
    size_t struck = 0;

    for (uint64_t seed = 0; seed < matrix_rounds(24); seed++) {
        struct error story;
        bool retraces = seed % 3;
        enum mishap_end end = mishap_run(trial->protocol, mishap, retraces, seed, &story);
        if (end > (retraces ? worst_retraced : worst))
            fail_msg("seed %lu, end %d: %s", (unsigned long)seed, end, story.text);
        struck += end != MISHAP_SPARED;
    }
    assert_true(struck > 0);
}

static void a_kill_repeats_one_cut(struct trial *trial)
{
    assert_survives(trial, MISHAP_KILL, MISHAP_EXACT, MISHAP_EXACT);
}

static void a_pulled_cable_repeats_one_cut(struct trial *trial)
{
    assert_survives(trial, MISHAP_CABLE, MISHAP_EXACT, MISHAP_EXACT);
}

static void a_jog_before_resuming_repeats_one_cut(struct trial *trial)
{
    assert_survives(trial, MISHAP_JOG, MISHAP_EXACT, MISHAP_EXACT);
}

static void a_stop_skips_nothing(struct trial *trial)
{
    assert_survives(trial, MISHAP_STOP, MISHAP_EXACT, MISHAP_REPEATED);
}

static void a_reset_skips_nothing(struct trial *trial)
{
    assert_survives(trial, MISHAP_RESET, MISHAP_REPEATED, MISHAP_REPEATED);
}

static void noise_skips_nothing(struct trial *trial)
{
    enum mishap_end worst =
        trial->protocol->abilities & CAN_STREAM ? MISHAP_UNSEEN : MISHAP_REPEATED;

    assert_survives(trial, MISHAP_NOISE, worst, worst);
}

/* ---- A closed figure ends where it begins ---- */

#define SQUARE "G21 F600\nG0 X1 Y1\nM3\nG4 P5\nG1 X4\nY4\nX1\nY1\nM5\n"

/* The tool is down and waits, and the controller has been sent the whole square. */
static struct station *begin_square(struct trial *trial, const char *preparation)
{
    struct station *station = trial_connect(trial, (struct station_setup){.port = "station"});
    char path[PATH_MAX];

    assert_does(station, "%s", preparation);
    station_enter(station, ":cut %s", station_put("square.ngc", SQUARE, path));
    while (!station->truth->tool)
        assert_true(station_await_changes(station, 1));
    station_run(station, 2 * SECOND);
    return station;
}

static size_t done_on_resuming(struct station *station)
{
    station_kill(station);
    station_run(station, 60 * SECOND);
    station_restart(station);
    station_enter(station, ":resume");
    while (!station->session->job && !station->failed)
        station_step(station, NEVER);
    assert_ok(!station->failed, station->failure);
    return station->session->job->done;
}

static void a_stop_at_the_start_is_not_taken_for_the_end(struct trial *trial)
{
    struct station *station = begin_square(trial, ":wait");

    station_halt(station);
    assert_int_equal(done_on_resuming(station), 0);
    station = begin_square(trial, ":wait");
    station_crash(station);
    assert_int_equal(done_on_resuming(station), 0);
}

static void a_start_up_line_with_a_feed_hides_no_stop(struct trial *trial)
{
    struct station *station = begin_square(trial, "$N0=F100");
    struct stat before;
    char path[PATH_MAX];

    /* As on a full disk, the journal does not learn of the stop. */
    assert_int_equal(stat(station_journal(station, path), &before), 0);
    station_halt(station);
    assert_int_equal(truncate(path, before.st_size), 0);
    assert_int_equal(done_on_resuming(station), 0);
}

static void the_end_is_not_taken_for_the_start(struct trial *trial)
{
    assert_int_equal(done_on_resuming(begin_square(trial, ":wait")), 3);
    assert_int_equal(done_on_resuming(begin_square(trial, "$N0=F100")), 3);
}

static void a_stop_just_after_turning_back_is_on_the_way_back(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){.port = "station"});
    double scale = session_driver(station->session)->setup[0].steps_per_mm;
    char path[PATH_MAX];

    station_enter(station, ":cut %s", station_put("slot.ngc", "M3\nG1 X5.08 F600\nX0\nY1\n", path));
    while (station->truth->position[0] < lround(5.08 * scale))
        assert_true(station_await_changes(station, 1));
    while (station->truth->position[0] > lround(5 * scale))
        assert_true(station_await_changes(station, 1));
    station_halt(station);
    assert_int_equal(done_on_resuming(station), 1);
}

#define CUT_CASE(function) MATRIX_CASE(function, .needs = CAN_CUT, .bars = ONLY_RECORDS)

int main(void)
{
    static const struct matrix_case cases[] = {
        CUT_CASE(a_kill_repeats_one_cut),
        CUT_CASE(a_pulled_cable_repeats_one_cut),
        CUT_CASE(a_jog_before_resuming_repeats_one_cut),
        CUT_CASE(a_stop_skips_nothing),
        CUT_CASE(a_reset_skips_nothing),
        CUT_CASE(noise_skips_nothing),
        CUT_CASE(a_stop_at_the_start_is_not_taken_for_the_end),
        MATRIX_CASE(a_start_up_line_with_a_feed_hides_no_stop, .needs = CAN_STREAM),
        MATRIX_CASE(the_end_is_not_taken_for_the_start, .needs = CAN_STREAM),
        CUT_CASE(a_stop_just_after_turning_back_is_on_the_way_back),
        {0},
    };

    return matrix_run(cases);
}
