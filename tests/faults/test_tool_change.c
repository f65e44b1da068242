/* A new tool and its zero, under whatever offsets the file has set. */
#include "tests/faults/router.h"

#include "base/mem.h"

#define FIVE_HOLES "x,y,diameter\n10,0,0.8\n20,0,0.8\n30,0,1\n40,0,1\n50,0,1\n"

static void a_zero_at_a_change_of_bit_moves_no_hole_unasked(struct trial *trial)
{
    for (int current = 0; current < 2; current++) {
        struct station *station = router_open(trial);

        router_start(station, ":drill --order listed", "holes.csv", FIVE_HOLES);
        router_await_question(station, "0.8 mm");
        station_enter(station, ":resume");
        router_await_question(station, "1 mm bit");
        assert_float_equal(router_mm(station, 2), 15, 0.005);
        assert_does(station, ":jog x 5mm");
        assert_does(station, ":zero x y");
        assert_raises(station, ERROR_ZERO_MOVED, ":resume");
        station_enter(station, ":resume --origin %s", current ? "current" : "saved");
        while (station->session->job->done < 3)
            assert_ok(station_await_changes(station, 1), station->failure);
        station_halt(station);
        station_enter(station, ":resume");
        router_await_question(station, "1 mm bit, for 2 holes");
        assert_does(station, ":resume");
        assert_int_equal(router_seen.hole_count, 5);
        for (size_t i = 0; i < 5; i++)
            router_assert_hole(i, 10.0 * (double)(i + 1) + (i >= 2 && current ? 5 : 0), -2);
    }
}

static void the_zero_of_a_new_tool_holds_under_any_offset_of_the_file(struct trial *trial)
{
    static const char *const files[] = {TWO_BITS(""), TWO_BITS("G0 Z3\nG92 Z4\n"),
                                        TWO_BITS("G10 L2 P3 Z-1\nG56\n"), TWO_BITS("G43.1 Z-1\n")};

    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct station *station = router_open(trial);

        router_start(station, ":cut", "bits.nc", files[i]);
        router_await_question(station, "tool 2");
        assert_contains(station->session->job->message.text, "the 1 mm drill");
        assert_does(station, ":jog x 1mm z %.3fmm", 0.5 - router_mm(station, 2));
        assert_does(station, ":zero z");
        assert_does(station, ":resume");
        assert_int_equal(station->session->job->phase, JOB_DONE);
        router_assert_hole(0, 2, i ? -2 : -1);
        router_assert_hole(1, 6, -0.5);
    }
}

static void a_move_from_the_machine_s_zero_stays_where_it_was(struct trial *trial)
{
    struct station *station = router_open(trial);

    router_start(station, ":cut", "bits.nc", TWO_BITS("") "G53 G0 Z7\nG0 X1\n");
    router_await_question(station, "tool 2");
    assert_does(station, ":goto z 0.5mm");
    assert_does(station, ":zero z");
    assert_does(station, ":resume");
    assert_float_equal(router_mm(station, 2), 7, 0.005);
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
        struct station *station = router_open(trial);

        router_start(station, ":cut", "stored.nc", cases[i].file);
        for (int pause = 0; pause < cases[i].pauses; pause++) {
            router_await_question(station, "pauses");
            assert_does(station, ":goto z 0.5mm");
            assert_does(station, ":zero z");
            station_enter(station, ":resume");
        }
        assert_ok(station_finish(station), station->failure);
        assert_int_equal(station->session->job->phase, JOB_DONE);
        assert_float_equal(router_mm(station, 2), cases[i].z, 0.005);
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
    struct station *station = router_open(trial);

    assert_does(station, ":set change.sensor_x 10mm");
    assert_does(station, ":set change.sensor_y 0");
    assert_does(station, ":set change.x -5mm");
    lay_sensor(station, 8);
    router_start(station, ":cut", "bits.nc", TWO_BITS(""));
    router_await_question(station, "tool 2");
    assert_float_equal(router_mm(station, 0), -5, 0.005);
    lay_sensor(station, 8.4);
    assert_does(station, ":resume");
    assert_int_equal(station->session->job->phase, JOB_DONE);
    router_assert_hole(0, 2, -1);
    router_assert_hole(1, 6, -0.6);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), "G54:0.000,0.000,0.400");
}

static void a_touch_reaches_the_work_from_the_change(struct trial *trial)
{
    struct station *station = router_open(trial);

    router_start(station, ":cut", "bits.nc", TWO_BITS(""));
    router_await_question(station, "tool 2");
    station_sim(station, "plate -3mm");
    assert_does(station, ":touch");
    assert_does(station, ":resume");
    assert_float_equal(router_seen.holes[router_seen.hole_count - 1][1], -4, 0.01);
}

static void a_sensor_sets_the_file_s_own_work_system(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, ":set change.sensor_x 10mm");
    assert_does(station, ":set change.sensor_y 0");
    assert_does(station, "G10 L2 P2 Z-1");
    lay_sensor(station, 8);
    router_start(station, ":cut", "bits.nc", TWO_BITS("G55\n"));
    router_await_question(station, "tool 2");
    lay_sensor(station, 8.4);
    assert_does(station, ":resume");
    router_assert_hole(1, 6, -1.6);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output),
                    "G54:0.000,0.000,0.000]\n[G55:0.000,0.000,-0.600");
    assert_contains(buffer_text(&station->output), "G92:0.000,0.000,0.000");
}

static void a_file_s_g10_holds_after_a_zero_at_the_change(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, ":set change.x -10mm");
    router_start(station, ":cut", "g10.nc", "G0 Z10\nT2 M6\nG0 X1\nG0 Z4\nG10 L20 P0 Z1\nG0 Z2\n");
    router_await_question(station, "tool 2");
    assert_does(station, ":goto z 3mm");
    assert_does(station, ":zero z");
    station_enter(station, ":resume");
    while (router_mm(station, 0) < -5)
        assert_ok(station_await_changes(station, 1), station->failure);
    assert_float_equal(router_mm(station, 2), 3 + 15, 0.005);
    assert_ok(station_finish(station), station->failure);
    assert_float_equal(router_mm(station, 2), 8, 0.005);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), "G54:0.000,0.000,6.000");
}

static void z_is_set_where_a_stopped_file_works(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, "G10 L2 P2 Z-1");
    router_start(station, ":cut", "slot.nc", "G55 G0 Z2\nM3 S300\nG1 Z-1 F200\nX15\nG0 Z2\nM2\n");
    while (router_seen.cut_mm < 3)
        assert_ok(station_await_changes(station, 1), station->failure);
    station_halt(station);
    assert_does(station, ":goto z 0.5mm");
    assert_does(station, ":zero z");
    assert_raises(station, ERROR_ZERO_MOVED, ":resume");
    assert_contains(station->failure.text, "type G55");
    assert_does(station, "G55");
    assert_does(station, ":zero z");
    assert_does(station, ":resume");
    router_assert_hole(1, router_seen.holes[1][0], -0.5);
    assert_does(station, "$#");
    assert_contains(buffer_text(&station->output), "G92:0.000,0.000,0.000");
}

static void the_lift_for_a_change_keeps_off_the_switch(struct trial *trial)
{
    struct station *station = router_open_homed(trial);

    assert_does(station, ":jog z -8mm");
    assert_does(station, ":zero");
    router_start(station, ":cut", "m6.nc", "G1 Z-1 F300\nG0 Z2\nT2 M6\nG1 Z-1\n");
    router_await_question(station, "tool 2");
    assert_does(station, ":where z");
    assert_string_equal(buffer_text(&station->output), "z=2000\n");
}

static void a_tool_length_comes_back_as_one(struct trial *trial)
{
    for (int typed = 0; typed < 2; typed++) {
        struct station *station = router_open(trial);
        const struct work_offsets *offsets = &session_driver(station->session)->state.offsets;
        static const char text[] = "G43.1 Z-1\nG0 Z2\nM3 S300\nG1 Z-1 F200\nX15\nG0 Z2\nM5\n";

        assert_does(station, typed ? "G43.1 Z-1" : "G49");
        router_start(station, ":cut", "slot.nc", typed ? strchr(text, '\n') : text);
        while (router_seen.cut_mm < 3)
            assert_ok(station_await_changes(station, 1), station->failure);
        router_pause(station);
        assert_does(station, ":resume");
        router_assert_hole(1, router_seen.holes[1][0], -2);
        assert_float_equal(offsets->tool[2], -1, 0.001);
        assert_float_equal(offsets->local[2], 0, 0.001);
    }
}

static void a_change_leaves_a_height_that_the_file_does_not_set(struct trial *trial)
{
    static const char *const texts[] = {"T1 M6\nG0 X5\nM3 S300\nG1 X10 F300\nM2\n",
                                        "M3 S300\nG1 X5 F300\nM5\nT2 M6\nM3\nX10\n",
                                        "T1 M6\nM3 S300\nG91 G1 X10 Z-1 F300\n"};

    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct station *station = router_open(trial);

        station->by_hand = false;
        router_start(station, ":cut", "flat.nc", texts[i]);
        while (router_mm(station, 0) < 10) {
            assert_ok(station_await_changes(station, 1), station->failure);
            assert_true(station->truth->position[2] <= 0);
        }
    }
}

int main(void)
{
    static const struct matrix_case cases[] = {
        ROUTER_CASE(a_zero_at_a_change_of_bit_moves_no_hole_unasked),
        ROUTER_CASE(the_zero_of_a_new_tool_holds_under_any_offset_of_the_file),
        ROUTER_CASE(a_move_from_the_machine_s_zero_stays_where_it_was),
        ROUTER_CASE(g28_goes_to_where_g28_1_was),
        ROUTER_CASE(a_sensor_measures_the_new_tool),
        ROUTER_CASE(a_touch_reaches_the_work_from_the_change),
        ROUTER_CASE(a_sensor_sets_the_file_s_own_work_system),
        ROUTER_CASE(a_file_s_g10_holds_after_a_zero_at_the_change),
        ROUTER_CASE(z_is_set_where_a_stopped_file_works),
        ROUTER_CASE(the_lift_for_a_change_keeps_off_the_switch),
        ROUTER_CASE(a_tool_length_comes_back_as_one),
        ROUTER_CASE(a_change_leaves_a_height_that_the_file_does_not_set),
        {0},
    };
    return matrix_run(cases);
}
