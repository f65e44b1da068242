/* The operator at work while a job waits, judged by where the tool truly went. */
#include "tests/faults/matrix.h"

#include <math.h>

#include "base/mem.h"

#define PORT "station"

/* ---- Every job on every machine ---- */

static void pause_job(struct station *station)
{
    assert_does(station, ":pause");
    assert_true(job_waits(station->session->job));
    assert_false(station->truth->tool || session_driver(station->session)->state.tool);
    assert_still(station, 5 * SECOND);
}

static void a_job_is_whole_after_pauses_with_a_jog(struct trial *trial)
{
    for (size_t seed = 0; seed < matrix_rounds(3); seed++) {
        struct station *station = trial_start_job(
            trial, (struct station_setup){.seed = seed, .port = PORT, .panel = true});
        struct error error;
        int pauses = 0;

        for (; pauses < 3 &&
               station_await_changes(station, 50 + random_below(&station->random, 200)) &&
               station->session->job->phase == JOB_RUNNING;
             pauses++) {
            pause_job(station);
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

/* ---- A router ---- */

/* In mm. The work's top is at z = 0. */
static struct {
    double scale;
    struct truth last;
    double holes[16][2]; /* x, and the depth */
    size_t hole_count;
    double cut_mm, furthest[2];
    bool spun, rammed; /* down into the work, with the spindle off */
    bool dragged;      /* through the work, with the spindle off */
} seen;

static void witness(void *context, const struct truth *truth)
{
    bool down = truth->position[2] < 0;
    int32_t across = abs(truth->position[0] - seen.last.position[0]) +
                     abs(truth->position[1] - seen.last.position[1]);

    (void)context;
    if (down && seen.last.position[2] >= 0 && seen.hole_count < COUNT_OF(seen.holes))
        seen.holes[seen.hole_count++][0] = truth->position[0] / seen.scale;
    if (down && seen.hole_count)
        seen.holes[seen.hole_count - 1][1] =
            fmin(seen.holes[seen.hole_count - 1][1], truth->position[2] / seen.scale);
    seen.cut_mm += down ? across / seen.scale : 0;
    seen.dragged |= down && across && !truth->tool;
    seen.rammed |= down && truth->position[2] < seen.last.position[2] && truth->spindle == 0;
    seen.spun |= truth->tool;
    for (int axis = 0; axis < 2; axis++)
        seen.furthest[axis] = fmax(seen.furthest[axis], truth->position[axis] / seen.scale);
    seen.last = *truth;
}

static struct station *open_router(struct trial *trial)
{
    struct station *station =
        trial_connect(trial, (struct station_setup){.port = PORT, .panel = true});

    memset(&seen, 0, sizeof seen);
    seen.scale = station->link->simulator->setup[0].steps_per_mm;
    station->witness = witness;
    station->by_hand = true;
    return station;
}

static double true_mm(const struct station *station, int axis)
{
    return station->truth->position[axis] / seen.scale;
}

static void assert_hole(size_t index, double x, double depth)
{
    assert_true(index < seen.hole_count);
    assert_float_equal(seen.holes[index][0], x, 0.005);
    assert_float_equal(seen.holes[index][1], depth, 0.005);
}

static void start(struct station *station, const char *command, const char *name, const char *text)
{
    char path[PATH_MAX];

    station_enter(station, "%s %s", command, station_put(name, text, path));
}

static void run_to_question(struct station *station, const char *words)
{
    assert_ok(station_finish(station), station->failure);
    assert_int_equal(station->session->job->phase, JOB_ASKING);
    assert_contains(station->session->job->message.text, words);
    assert_false(station->truth->tool || session_driver(station->session)->state.tool);
}

#define FIVE_HOLES "x,y,diameter\n10,0,0.8\n20,0,0.8\n30,0,1\n40,0,1\n50,0,1\n"

static void a_zero_at_a_change_of_bit_moves_no_hole_unasked(struct trial *trial)
{
    for (int current = 0; current < 2; current++) {
        struct station *station = open_router(trial);

        start(station, ":drill --order listed", "holes.csv", FIVE_HOLES);
        run_to_question(station, "0.8 mm");
        station_enter(station, ":resume");
        run_to_question(station, "1 mm bit");
        assert_float_equal(true_mm(station, 2), 15, 0.005);
        assert_does(station, ":jog x 5mm");
        assert_does(station, ":zero x y");
        assert_raises(station, ERROR_ZERO_MOVED, ":resume");
        station_enter(station, ":resume --origin %s", current ? "current" : "saved");
        while (station->session->job->done < 3)
            assert_ok(station_await_changes(station, 1), station->failure);
        station_halt(station);
        station_enter(station, ":resume");
        run_to_question(station, "1 mm bit, for 2 holes");
        assert_does(station, ":resume");
        assert_int_equal(seen.hole_count, 5);
        for (size_t i = 0; i < 5; i++)
            assert_hole(i, 10.0 * (double)(i + 1) + (i >= 2 && current ? 5 : 0), -2);
    }
}

static void a_job_keeps_its_settings_in_a_new_process(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, ":set drill.depth_mm 0.3");
    start(station, ":drill --order listed", "holes.csv", "x,y\n1,0\n2,0\n3,0\n");
    while (!station->session->job || station->session->job->done < 1)
        assert_ok(station_await_changes(station, 1), station->failure);
    station_halt(station);
    station_restart(station);
    assert_does(station, ":resume");
    assert_hole(2, 3, -0.3);
    start(station, ":drill", "holes.csv", "x,y\n4,0\n");
    assert_ok(station_finish(station), station->failure);
    assert_hole(3, 4, -2);
}

static void a_cut_goes_on_from_where_it_was_paused(struct trial *trial)
{
    static const char *const cuts[] = {"G1 X20 F600", "G2 X20 I10 F600", "G3 X0 I5 F600"};
    static const double lengths[] = {20, 40, 40}; /* along x and along y, added up */

    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
        struct station *station = open_router(trial);

        char file[200];
        snprintf(file, sizeof file, "G0 Z5\nM3 S900\nG1 Z-1 F100\n%s\nG0 Z5\nM5\n", cuts[i]);
        start(station, ":cut", "slot.nc", file);
        while (seen.cut_mm < 8)
            assert_ok(station_await_changes(station, 1), station->failure);
        pause_job(station);
        assert_float_equal(true_mm(station, 2), 5, 0.005);
        assert_does(station, ":jog y 3mm");
        assert_does(station, ":resume");
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_float_equal(seen.cut_mm, lengths[i], 0.1);
        assert_false(seen.dragged);
    }
}

static void a_pause_on_the_way_back_repeats_nothing(struct trial *trial)
{
    for (int steps = 20; steps < 3000; steps *= 3) {
        struct station *station = open_router(trial);

        start(station, ":cut", "slot.nc",
              "G0 Z5\nM3 S900\nG1 Z-1 F100\nG2 X20 I10 F600\nG0 Z5\nM5\n");
        while (seen.cut_mm < 8)
            assert_ok(station_await_changes(station, 1), station->failure);
        pause_job(station);
        assert_does(station, ":jog y 3mm");
        assert_does(station, ":wait");
        station_enter(station, ":resume");
        assert_ok(station_await_changes(station, (unsigned long)steps), station->failure);
        pause_job(station);
        assert_does(station, ":resume");
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_float_equal(seen.cut_mm, 40, 0.1);
    }
}

#define TWO_BITS(top)                                                                              \
    top "G0 Z2\nM3 S900\nG0 X2\nG1 Z-1 F60\nG0 Z4\nM5\nT2 M6 (the 1 mm drill)\nM0\nM3\nG0 X6\nG1 " \
        "Z-1\nG0 Z2\nM5\n"

static void the_zero_of_a_new_tool_holds_under_any_offset_of_the_file(struct trial *trial)
{
    static const char *const files[] = {TWO_BITS(""), TWO_BITS("G0 Z3\nG92 Z4\n"),
                                        TWO_BITS("G10 L2 P3 Z-1\nG56\n"), TWO_BITS("G43.1 Z-1\n")};

    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct station *station = open_router(trial);

        start(station, ":cut", "bits.nc", files[i]);
        run_to_question(station, "tool 2");
        assert_contains(station->session->job->message.text, "the 1 mm drill");
        assert_does(station, ":jog x 1mm z %.3fmm", 0.5 - true_mm(station, 2));
        assert_does(station, ":zero z");
        assert_does(station, ":resume");
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_hole(0, 2, i ? -2 : -1);
        assert_hole(1, 6, -0.5);
    }
}

static void a_move_from_the_machine_s_zero_stays_where_it_was(struct trial *trial)
{
    struct station *station = open_router(trial);

    start(station, ":cut", "bits.nc", TWO_BITS("") "G53 G0 Z7\nG0 X1\n");
    run_to_question(station, "tool 2");
    assert_does(station, ":goto z 0.5mm");
    assert_does(station, ":zero z");
    assert_does(station, ":resume");
    assert_float_equal(true_mm(station, 2), 7, 0.005);
}

/* Each :zero z is 0.5 mm above the one before. */
static void g28_goes_to_where_g28_1_was(struct trial *trial)
{
    static const struct {
        const char *file;
        int pauses;
        double z;
    } cases[] = {
        {"G0 Z3\nG28.1\nM0\nG0 X4 Z1\nG28\n", 1, 3},
        {"G0 Z1\nM0\nG0 Z3\nG28.1\nG0 X4 Z1\nG28\n", 1, 3.5},
        {"G0 Z1\nM0\nG0 Z3\nG28.1\nM0\nG0 X4 Z1\nG28\n", 2, 3.5},
        {"G0 Z2\nG30.1\nM0\nG0 Z3\nG28.1\nG0 X4 Z1\nG30\n", 1, 2},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct station *station = open_router(trial);

        start(station, ":cut", "stored.nc", cases[i].file);
        for (int pause = 0; pause < cases[i].pauses; pause++) {
            run_to_question(station, "pauses");
            assert_does(station, ":goto z 0.5mm");
            assert_does(station, ":zero z");
            station_enter(station, ":resume");
        }
        assert_ok(station_finish(station), station->failure);
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_float_equal(true_mm(station, 2), cases[i].z, 0.005);
    }
}

static void lay_sensor(struct station *station, double z)
{
    char text[100], path[PATH_MAX];

    snprintf(text, sizeof text, "x,y,z\n9,-1,%g\n11,-1,%g\n9,1,%g\n11,1,%g\n", z, z, z, z);
    station_sim(station, "surface %s", station_put("sensor.csv", text, path));
}

/* A tool that is 0.4 mm longer meets the sensor that much higher. */
static void a_sensor_measures_the_new_tool(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, ":set change.sensor_x 10mm");
    assert_does(station, ":set change.sensor_y 0");
    assert_does(station, ":set change.x -5mm");
    lay_sensor(station, 8);
    start(station, ":cut", "bits.nc", TWO_BITS(""));
    run_to_question(station, "tool 2");
    assert_float_equal(true_mm(station, 0), -5, 0.005);
    lay_sensor(station, 8.4);
    assert_does(station, ":resume");
    assert_int_equal(station->session->job->phase, JOB_DONE);
    assert_hole(0, 2, -1);
    assert_hole(1, 6, -0.6);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), "G54:0.000,0.000,0.400");
}

static void a_touch_reaches_the_work_from_the_change(struct trial *trial)
{
    struct station *station = open_router(trial);

    start(station, ":cut", "bits.nc", TWO_BITS(""));
    run_to_question(station, "tool 2");
    station_sim(station, "plate -3mm");
    assert_does(station, ":touch");
    assert_does(station, ":resume");
    assert_float_equal(seen.holes[seen.hole_count - 1][1], -4, 0.01);
}

static void a_sensor_sets_the_file_s_own_work_system(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, ":set change.sensor_x 10mm");
    assert_does(station, ":set change.sensor_y 0");
    assert_does(station, "G10 L2 P2 Z-1");
    lay_sensor(station, 8);
    start(station, ":cut", "bits.nc", TWO_BITS("G55\n"));
    run_to_question(station, "tool 2");
    lay_sensor(station, 8.4);
    assert_does(station, ":resume");
    assert_hole(1, 6, -1.6);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output),
                    "G54:0.000,0.000,0.000]\n[G55:0.000,0.000,-0.600");
    assert_contains(buffer_text(&station->output), "G92:0.000,0.000,0.000");
}

static void a_file_s_g10_holds_after_a_zero_at_the_change(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, ":set change.x -10mm");
    start(station, ":cut", "g10.nc", "G0 Z10\nT2 M6\nG0 X1\nG0 Z4\nG10 L20 P0 Z1\nG0 Z2\n");
    run_to_question(station, "tool 2");
    assert_does(station, ":goto z 3mm");
    assert_does(station, ":zero z");
    station_enter(station, ":resume");
    while (true_mm(station, 0) < -5)
        assert_ok(station_await_changes(station, 1), station->failure);
    assert_float_equal(true_mm(station, 2), 3 + 15, 0.005);
    assert_ok(station_finish(station), station->failure);
    assert_float_equal(true_mm(station, 2), 8, 0.005);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), "G54:0.000,0.000,6.000");
}

static void z_is_set_where_a_stopped_file_works(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, "G10 L2 P2 Z-1");
    start(station, ":cut", "slot.nc", "G55 G0 Z2\nM3 S300\nG1 Z-1 F200\nX15\nG0 Z2\nM2\n");
    while (seen.cut_mm < 3)
        assert_ok(station_await_changes(station, 1), station->failure);
    station_halt(station);
    assert_does(station, ":goto z 0.5mm");
    assert_does(station, ":zero z");
    assert_raises(station, ERROR_ZERO_MOVED, ":resume");
    assert_contains(station->failure.text, "type G55");
    assert_does(station, "G55");
    assert_does(station, ":zero z");
    assert_does(station, ":resume");
    assert_hole(1, seen.holes[1][0], -0.5);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), "G92:0.000,0.000,0.000");
}

static void a_spindle_that_the_user_started_runs_again(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, ":tool on");
    start(station, ":cut", "slot.nc", "G0 Z2\nG1 Z-1 F300\nX10\nG0 Z2\n");
    while (seen.cut_mm < 3)
        assert_ok(station_await_changes(station, 1), station->failure);
    pause_job(station);
    assert_does(station, ":resume");
    assert_float_equal(seen.cut_mm, 10, 0.05);
    assert_false(seen.dragged);
}

static void a_job_leaves_the_modes_as_it_found_them(struct trial *trial)
{
    static const char *const cases[][2] = {{"G21 G90", "G20 G91 G18 G1 X0.2 F9\n"},
                                           {"G20 G91", "G1 X5 F300\nM30\n"},
                                           {"G55", "G54 G0 X5\nM2\n"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct station *station = open_router(trial);
        char modes[sizeof session_driver(station->session)->state.modes];

        assert_does(station, "%s", cases[i][0]);
        memcpy(modes, session_driver(station->session)->state.modes, sizeof modes);
        start(station, ":cut", "modes.nc", cases[i][1]);
        assert_ok(station_finish(station), station->failure);
        assert_does(station, "$G");
        assert_string_equal(session_driver(station->session)->state.modes, modes);
    }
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
    struct station *station = open_router(trial);

    start(station, ":outline", "arc.nc", "G0 X2 Y1\nM3\nG1 Z-1 F300\nG2 X8 I3\nG0 Z3\nX20\nM5\n");
    assert_ok(station_finish(station), station->failure);
    assert_int_equal(station->session->job->phase, JOB_DONE);
    assert_contains(buffer_text(&station->notices), "x 2.000 to 8.000 mm, y 1.000 to 4.000 mm");
    assert_float_equal(seen.furthest[0], 8, 0.005);
    assert_float_equal(seen.furthest[1], 4, 0.005);
    assert_int_equal(seen.hole_count, 0);
    assert_false(seen.spun);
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
        struct station *station = open_router(trial);

        station->session->user.confirm = asks ? say_yes : NULL;
        assert_does(station, ":tool on");
        assert_does(station, ":goto z -1mm");
        assert_does(station, ":goto 5mm 0");
        assert_does(station, ":wait");
        assert_float_equal(true_mm(station, 0), 5, 0.005);
        assert_float_equal(seen.cut_mm, asks ? 0 : 5, 0.005);
        assert_int_equal(strstr(buffer_text(&station->notices), "warning") == NULL, asks);
    }
}

static struct station *open_homed_router(struct trial *trial)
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

static void the_lift_for_a_change_keeps_off_the_switch(struct trial *trial)
{
    struct station *station = open_homed_router(trial);

    assert_does(station, ":jog z -8mm");
    assert_does(station, ":zero");
    start(station, ":cut", "m6.nc", "G1 Z-1 F300\nG0 Z2\nT2 M6\nG1 Z-1\n");
    run_to_question(station, "tool 2");
    assert_does(station, ":where z");
    assert_string_equal(buffer_text(&station->output), "z=2000\n");
}

static void a_tool_length_comes_back_as_one(struct trial *trial)
{
    for (int typed = 0; typed < 2; typed++) {
        struct station *station = open_router(trial);
        const struct work_offsets *offsets = &session_driver(station->session)->state.offsets;
        static const char text[] = "G43.1 Z-1\nG0 Z2\nM3 S300\nG1 Z-1 F200\nX15\nG0 Z2\nM5\n";

        assert_does(station, typed ? "G43.1 Z-1" : "G49");
        start(station, ":cut", "slot.nc", typed ? strchr(text, '\n') : text);
        while (seen.cut_mm < 3)
            assert_ok(station_await_changes(station, 1), station->failure);
        pause_job(station);
        assert_does(station, ":resume");
        assert_hole(1, seen.holes[1][0], -2);
        assert_float_equal(offsets->tool[2], -1, 0.001);
        assert_float_equal(offsets->local[2], 0, 0.001);
    }
}

static void g28_into_the_switches_is_asked_about(struct trial *trial)
{
    struct station *station = open_homed_router(trial);

    start(station, ":cut", "g28.nc", "G28 G91 Z0\nG90 G1 X-5 F300\n");
    run_to_question(station, "G28 in line 1");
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
        struct station *station = open_router(trial);

        start(station, ":cut", "m0.nc", cases[i].text);
        run_to_question(station, "pauses");
        assert_does(station, ":tool on");
        station_enter(station, ":resume");
        while (true_mm(station, 0) < 15)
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
        struct station *station = open_router(trial);
        const struct spindle_modes *modes = &session_driver(station->session)->state.spindle;

        station->by_hand = false;
        assert_does(station, "%s", cases[i].typed);
        start(station, ":cut", "own.nc", cases[i].text);
        while (true_mm(station, 0) < 15)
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
        struct station *station = open_router(trial);
        char text[200];

        snprintf(text, sizeof text, "G0 Z5\nM3 S300\nG1 Z-3 F200\nX20\nM5\nT2 M6\n%s",
                 cases[i].after);
        station->by_hand = false;
        start(station, ":cut", "m6.nc", text);
        assert_ok(station_finish(station), station->failure);
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_int_equal(seen.hole_count, cases[i].plunges);
        assert_false(seen.rammed);
    }
}

static void a_change_leaves_a_height_that_the_file_does_not_set(struct trial *trial)
{
    static const char *const texts[] = {"T1 M6\nG0 X5\nM3 S300\nG1 X10 F300\nM2\n",
                                        "M3 S300\nG1 X5 F300\nM5\nT2 M6\nM3\nX10\n",
                                        "T1 M6\nM3 S300\nG91 G1 X10 Z-1 F300\n"};

    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct station *station = open_router(trial);

        station->by_hand = false;
        start(station, ":cut", "flat.nc", texts[i]);
        while (true_mm(station, 0) < 10) {
            assert_ok(station_await_changes(station, 1), station->failure);
            assert_true(station->truth->position[2] <= 0);
        }
    }
}

static void a_laser_comes_down_dark(struct trial *trial)
{
    struct station *station = open_router(trial);

    assert_does(station, "$32=1");
    start(station, ":cut", "beam.nc", "G0 Z5\nX10\nZ0\nM3 S300\nG1 X20 F300\nM0\nX30\nM5\n");
    run_to_question(station, "pauses");
    station_enter(station, ":resume");
    while (true_mm(station, 0) < 21) {
        assert_ok(station_await_changes(station, 1), station->failure);
        assert_true(station->truth->spindle == 0 || station->truth->position[2] == 0);
    }
    assert_float_equal(station->truth->spindle, 300, 0.5);
}

#define ROUTER_CASE(function) MATRIX_CASE(function, .needs = CAN_STREAM)

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(a_job_is_whole_after_pauses_with_a_jog, .jobs = ALL_JOBS),
        ROUTER_CASE(a_zero_at_a_change_of_bit_moves_no_hole_unasked),
        ROUTER_CASE(a_job_keeps_its_settings_in_a_new_process),
        ROUTER_CASE(a_cut_goes_on_from_where_it_was_paused),
        ROUTER_CASE(the_zero_of_a_new_tool_holds_under_any_offset_of_the_file),
        ROUTER_CASE(a_move_from_the_machine_s_zero_stays_where_it_was),
        ROUTER_CASE(a_pause_on_the_way_back_repeats_nothing),
        ROUTER_CASE(g28_goes_to_where_g28_1_was),
        ROUTER_CASE(a_sensor_measures_the_new_tool),
        ROUTER_CASE(a_spindle_that_the_user_started_runs_again),
        ROUTER_CASE(a_job_leaves_the_modes_as_it_found_them),
        ROUTER_CASE(a_setting_is_no_reset),
        ROUTER_CASE(a_touch_reaches_the_work_from_the_change),
        ROUTER_CASE(a_file_s_g10_holds_after_a_zero_at_the_change),
        ROUTER_CASE(what_the_user_set_holds_until_the_file_sets_its_own),
        ROUTER_CASE(a_change_leaves_a_height_that_the_file_does_not_set),
        ROUTER_CASE(a_sensor_sets_the_file_s_own_work_system),
        ROUTER_CASE(z_is_set_where_a_stopped_file_works),
        ROUTER_CASE(the_lift_for_a_change_keeps_off_the_switch),
        ROUTER_CASE(a_tool_length_comes_back_as_one),
        ROUTER_CASE(the_file_has_its_own_spindle_after_a_pause),
        ROUTER_CASE(a_tool_goes_back_down_only_to_work),
        ROUTER_CASE(a_laser_comes_down_dark),
        ROUTER_CASE(g28_into_the_switches_is_asked_about),
        ROUTER_CASE(an_outline_goes_around_the_cuts_above_the_work),
        ROUTER_CASE(a_goto_offers_to_lift_a_turning_bit),
        {0},
    };
    return matrix_run(cases);
}
