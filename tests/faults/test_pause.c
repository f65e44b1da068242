/* The operator at work while a job waits, judged by where the tool truly went. */
#include "tests/faults/router.h"

#include "base/mem.h"

static void a_job_is_whole_after_pauses_with_a_jog(struct trial *trial)
{
    for (size_t seed = 0; seed < matrix_rounds(3); seed++) {
        struct station *station = trial_start_job(
            trial, (struct station_setup){.seed = seed, .port = ROUTER_PORT, .panel = true});
        struct error error;
        int pauses = 0;

        for (; pauses < 3 &&
               station_await_changes(station, 50 + random_below(&station->random, 200)) &&
               station->session->job->phase == JOB_RUNNING;
             pauses++) {
            router_pause(station);
            work_note_origin(&trial->work, station);
            trial->work.unwatched = true;
            assert_does(station, ":jog x %zu", seed * 70);
            assert_does(station, ":wait");
            trial->work.unwatched = false;
            station_enter(station, ":resume");
        }
        assert_true(pauses > 0);
        assert_ok(station_finish(station), station->failure);
        assert_ok(work_check(&trial->work, station, pauses, &error), error);
    }
}

static void a_job_keeps_its_settings_in_a_new_process(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, ":set drill.depth_mm 0.3");
    router_start(station, ":drill --order listed", "holes.csv", "x,y\n1,0\n2,0\n3,0\n");
    while (!station->session->job || station->session->job->done < 1)
        assert_ok(station_await_changes(station, 1), station->failure);
    station_halt(station);
    station_restart(station);
    assert_does(station, ":resume");
    router_assert_hole(2, 3, -0.3);
    router_start(station, ":drill", "holes.csv", "x,y\n4,0\n");
    assert_ok(station_finish(station), station->failure);
    router_assert_hole(3, 4, -2);
}

static void a_cut_goes_on_from_where_it_was_paused(struct trial *trial)
{
    static const char *const cuts[] = {"G1 X20 F600", "G2 X20 I10 F600", "G3 X0 I5 F600"};
    static const double lengths[] = {20, 40, 40}; /* along x and along y, added up */

    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
        struct station *station = router_open(trial);

        char file[200];
        snprintf(file, sizeof file, "G0 Z5\nM3 S900\nG1 Z-1 F100\n%s\nG0 Z5\nM5\n", cuts[i]);
        router_start(station, ":cut", "slot.nc", file);
        while (router_seen.cut_mm < 8)
            assert_ok(station_await_changes(station, 1), station->failure);
        router_pause(station);
        assert_float_equal(router_mm(station, 2), 5, 0.005);
        assert_does(station, ":jog y 3mm");
        assert_does(station, ":resume");
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_float_equal(router_seen.cut_mm, lengths[i], 0.1);
        assert_false(router_seen.dragged);
    }
}

static void a_pause_on_the_way_back_repeats_nothing(struct trial *trial)
{
    for (int steps = 20; steps < 3000; steps *= 3) {
        struct station *station = router_open(trial);

        router_start(station, ":cut", "slot.nc",
                     "G0 Z5\nM3 S900\nG1 Z-1 F100\nG2 X20 I10 F600\nG0 Z5\nM5\n");
        while (router_seen.cut_mm < 8)
            assert_ok(station_await_changes(station, 1), station->failure);
        router_pause(station);
        assert_does(station, ":jog y 3mm");
        assert_does(station, ":wait");
        station_enter(station, ":resume");
        assert_ok(station_await_changes(station, (unsigned long)steps), station->failure);
        router_pause(station);
        assert_does(station, ":resume");
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_float_equal(router_seen.cut_mm, 40, 0.1);
    }
}

static void a_spindle_that_the_user_started_runs_again(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, ":tool on");
    router_start(station, ":cut", "slot.nc", "G0 Z2\nG1 Z-1 F300\nX10\nG0 Z2\n");
    while (router_seen.cut_mm < 3)
        assert_ok(station_await_changes(station, 1), station->failure);
    router_pause(station);
    assert_does(station, ":resume");
    assert_float_equal(router_seen.cut_mm, 10, 0.05);
    assert_false(router_seen.dragged);
}

static void a_job_leaves_the_modes_as_it_found_them(struct trial *trial)
{
    static const char *const cases[][2] = {{"G21 G90", "G20 G91 G18 G1 X0.2 F9\n"},
                                           {"G20 G91", "G1 X5 F300\nM30\n"},
                                           {"G55", "G54 G0 X5\nM2\n"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct station *station = router_open(trial);
        char modes[sizeof session_driver(station->session)->state.modes];

        assert_does(station, "%s", cases[i][0]);
        memcpy(modes, session_driver(station->session)->state.modes, sizeof modes);
        router_start(station, ":cut", "modes.nc", cases[i][1]);
        assert_ok(station_finish(station), station->failure);
        assert_does(station, "$G");
        assert_string_equal(session_driver(station->session)->state.modes, modes);
    }
}

static void typed_modes_outlast_a_pause_a_stop_and_a_crash(struct trial *trial)
{
    for (int i = 0; i < 6; i++) {
        struct station *station = router_open(trial);

        assert_does(station, "G20 G91");
        if (i % 2)
            router_start(station, ":drill", "holes.csv", "x,y\n1,0\n2,0\n");
        else
            router_start(station, ":cut", "slot.nc", "G21 G90 M3 S900\nG1 Z-1 F100\nX9\nG0 Z1\n");
        while (!router_seen.hole_count)
            assert_ok(station_await_changes(station, 1), station->failure);
        if (i / 2 == 0) {
            router_pause(station);
            assert_does(station, ":resume");
        } else if (i / 2 == 1) {
            station_halt(station);
        } else {
            station_kill(station);
            station_run(station, 30 * SECOND);
            station_restart(station);
        }
        assert_does(station, "$G");
        assert_contains(buffer_text(&station->output), " G20 G91 ");
    }
}

static void modes_that_are_typed_at_a_question_stay(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, "G20 G91");
    router_start(station, ":drill", "holes.csv", "x,y,diameter\n1,0,0.8\n2,0,1\n");
    router_await_question(station, "0.8 mm");
    assert_does(station, "G21 G90");
    station->by_hand = false;
    assert_does(station, ":resume");
    while (job_active(station->session->job))
        station_run(station, SECOND);
    assert_does(station, "$G");
    assert_contains(buffer_text(&station->output), " G21 G90 ");
}

static void a_setting_is_no_reset(struct trial *trial)
{
    struct station *station =
        trial_connect(trial, (struct station_setup){.settings = {"line.mark=no"}});

    assert_does(station, ":jog x 100");
    assert_does(station, ":wait");
    assert_does(station, ":set drill.depth_mm 1");
    assert_does(station, ":set x.max 50mm");
    assert_does(station, ":where");
    assert_string_equal(buffer_text(&station->output), "x=100 y=0\n");
    assert_null(strstr(buffer_text(&station->notices), "reset"));
}

static void an_outline_goes_around_the_cuts_above_the_work(struct trial *trial)
{
    struct station *station = router_open(trial);

    router_start(station, ":outline", "arc.nc",
                 "G0 X2 Y1\nM3\nG1 Z-1 F300\nG2 X8 I3\nG0 Z3\nX20\nM5\n");
    assert_ok(station_finish(station), station->failure);
    assert_int_equal(station->session->job->phase, JOB_DONE);
    assert_contains(buffer_text(&station->notices), "x 2.000 to 8.000 mm, y 1.000 to 4.000 mm");
    assert_float_equal(router_seen.furthest[0], 8, 0.005);
    assert_float_equal(router_seen.furthest[1], 4, 0.005);
    assert_int_equal(router_seen.hole_count, 0);
    assert_false(router_seen.spun);
}

static void say_yes(void *context, const char *question, const char *first, const char *line)
{
    struct station *station = context;

    assert_contains(question, "Lift");
    session_enter(station->session, first, 0);
    session_enter(station->session, line, 0);
}

static void a_goto_offers_to_lift_a_turning_bit(struct trial *trial)
{
    for (int asks = 0; asks < 2; asks++) {
        struct station *station = router_open(trial);

        station->session->user.confirm = asks ? say_yes : NULL;
        assert_does(station, ":tool on");
        assert_does(station, ":goto z -1mm");
        assert_does(station, ":goto 5mm 0");
        assert_does(station, ":wait");
        assert_float_equal(router_mm(station, 0), 5, 0.005);
        assert_float_equal(router_seen.cut_mm, asks ? 0 : 5, 0.005);
        assert_int_equal(strstr(buffer_text(&station->notices), "warning") == NULL, asks);
    }
}

static void g28_into_the_switches_is_asked_about(struct trial *trial)
{
    struct station *station = router_open_homed(trial);

    router_start(station, ":cut", "g28.nc", "G28 G91 Z0\nG90 G1 X-5 F300\n");
    router_await_question(station, "G28 in line 1");
}

static void the_file_has_its_own_spindle_after_a_pause(struct trial *trial)
{
    static const struct {
        const char *text;
        float speed;
    } cases[] = {
        {"G0 Z5\nM4 S300\nG0 X10\nM5\nM0\nM4\nG1 Z-1 F200\nX20\nG0 Z5\nM2\n", 300},
        {"M3 S300\nG0 X10\nM0\nG1 X20 F200\nG0 Z5\nM2\n", 300},
        {"M3 S300\nG0 Z5\nM5\nG0 X10\nM0\nG1 X20 F200\nM2\n", 0},
        {"G0 Z5\nX10\nM0\nG1 Z-1 F200\nX20\nG0 Z5\nM2\n", 1000},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct station *station = router_open(trial);

        router_start(station, ":cut", "m0.nc", cases[i].text);
        router_await_question(station, "pauses");
        assert_does(station, ":tool on");
        station_enter(station, ":resume");
        while (router_mm(station, 0) < 15)
            assert_ok(station_await_changes(station, 1), station->failure);
        assert_float_equal(station->truth->spindle, cases[i].speed, 0.5);
        assert_ok(station_finish(station), station->failure);
        assert_float_equal(station->truth->spindle, 0, 0.5);
    }
}

static void what_the_user_set_holds_until_the_file_sets_its_own(struct trial *trial)
{
    static const struct {
        const char *typed, *text;
        float speed;
    } cases[] = {
        {"M4 S200", "G1 X5 F200\nM0\nX20\nM2\n", 200},
        {"S100", "M4\nG1 X5 F200\nM0\nX20\n", 100},
        {"M3 S200 M8", "G1 X5 F200\nM5\nM9\nX20\n", 0},
        {"M3 S200 M8", "G1 X5 F200\nS300\nX20\nM30\n", 300},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct station *station = router_open(trial);
        const struct spindle_modes *modes = &session_driver(station->session)->state.spindle;

        station->by_hand = false;
        assert_does(station, "%s", cases[i].typed);
        router_start(station, ":cut", "own.nc", cases[i].text);
        while (router_mm(station, 0) < 15)
            assert_ok(station_await_changes(station, 1), station->failure);
        assert_float_equal(station->truth->spindle, cases[i].speed, 0.5);
        assert_ok(station_finish(station), station->failure);
        assert_false(station->truth->spindle > 0 || modes->coolant);
    }
}

static void a_tool_goes_back_down_only_to_work(struct trial *trial)
{
    static const struct {
        const char *after;
        size_t plunges;
    } cases[] = {{"G0 Z5\nM3\nG0 X30\n", 1}, {"M3\nG1 X30\n", 2}, {"M0\nG4 P1\nM0\nG0 Z5\n", 1}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct station *station = router_open(trial);
        char text[200];

        snprintf(text, sizeof text, "G0 Z5\nM3 S300\nG1 Z-3 F200\nX20\nM5\nT2 M6\n%s",
                 cases[i].after);
        station->by_hand = false;
        router_start(station, ":cut", "m6.nc", text);
        assert_ok(station_finish(station), station->failure);
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_int_equal(router_seen.hole_count, cases[i].plunges);
        assert_false(router_seen.rammed);
    }
}

static void a_laser_comes_down_dark(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, "$32=1");
    router_start(station, ":cut", "beam.nc", "G0 Z5\nX10\nZ0\nM3 S300\nG1 X20 F300\nM0\nX30\nM5\n");
    router_await_question(station, "pauses");
    station_enter(station, ":resume");
    while (router_mm(station, 0) < 21) {
        assert_ok(station_await_changes(station, 1), station->failure);
        assert_true(station->truth->spindle == 0 || station->truth->position[2] == 0);
    }
    assert_float_equal(station->truth->spindle, 300, 0.5);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(a_job_is_whole_after_pauses_with_a_jog, .jobs = ALL_JOBS),
        ROUTER_CASE(a_job_keeps_its_settings_in_a_new_process),
        ROUTER_CASE(a_cut_goes_on_from_where_it_was_paused),
        ROUTER_CASE(a_pause_on_the_way_back_repeats_nothing),
        ROUTER_CASE(a_spindle_that_the_user_started_runs_again),
        ROUTER_CASE(a_job_leaves_the_modes_as_it_found_them),
        ROUTER_CASE(typed_modes_outlast_a_pause_a_stop_and_a_crash),
        ROUTER_CASE(modes_that_are_typed_at_a_question_stay),
        ROUTER_CASE(a_setting_is_no_reset),
        ROUTER_CASE(an_outline_goes_around_the_cuts_above_the_work),
        ROUTER_CASE(a_goto_offers_to_lift_a_turning_bit),
        ROUTER_CASE(g28_into_the_switches_is_asked_about),
        ROUTER_CASE(the_file_has_its_own_spindle_after_a_pause),
        ROUTER_CASE(what_the_user_set_holds_until_the_file_sets_its_own),
        ROUTER_CASE(a_tool_goes_back_down_only_to_work),
        ROUTER_CASE(a_laser_comes_down_dark),
        {0},
    };
    return matrix_run(cases);
}
