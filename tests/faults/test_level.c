/* The placement and the height map, judged by where the bit truly went. */
#include "jobs/probe/level.h"
#include "tests/faults/mill.h"

#define DEPTH 0.1
#define TOLERANCE 0.02

/* Five cuts. */
#define TRACKS                                                                                     \
    "G21G90\nG0Z2\nG0X5Y5\nM3S1000\nG1Z-0.1F100\nG1X45F600\nG1Y30\nG3X25Y30I-10J0\nG1X5Y5\n"       \
    "G0Z2\nM5\n"
#define TWO_BITS                                                                                   \
    "G21G90\nG0Z2\nG0X5Y5\nM3S1000\nG1Z-0.1F100\nG1X45F600\nG0Z2\nM5\nT2M6\nM3\nG0X45Y30\n"        \
    "G1Z-0.1F100\nG1X5F600\nG0Z2\nM5\n"
#define HOLES "x,y,diameter\n10,10,1\n40,20,1\n"

static void assert_done(struct station *station)
{
    assert_int_equal(station->session->job->phase, JOB_DONE);
}

static struct station *open_levelled(struct trial *trial, const char *text)
{
    struct station *station = mill_open(trial);

    assert_does(station, ":touch");
    assert_does(station, ":load %s", mill_file("tracks.nc", text));
    assert_does(station, ":level");
    assert_done(station);
    return station;
}

static void cut_true_to_depth(struct station *station, const char *command)
{
    mill_forget();
    assert_does(station, "%s", command);
    assert_done(station);
    assert_true(mill_worst_depth(DEPTH) < TOLERANCE);
}

static void touch_with_bit(struct station *station, double bit, const char *where)
{
    assert_does(station, ":goto z 3mm");
    assert_does(station, ":goto %s", where);
    assert_does(station, ":wait");
    mill.bit = bit;
    mill_lay_copper();
    assert_does(station, ":touch");
}

static void a_track_keeps_its_depth_and_its_numbers(struct trial *trial)
{
    struct station *station = open_levelled(trial, TRACKS);

    cut_true_to_depth(station, ":cut");
    assert_string_equal(station->session->job->message.text, "5 cuts done");
    cut_true_to_depth(station, ":cut --from 4");
    assert_float_equal(mill.plunges.items[0].x, 45, 0.01);
    assert_float_equal(mill.plunges.items[0].y, 30, 0.01);
    assert_does(station, ":level off");
    assert_does(station, ":cut");
    assert_done(station);
    assert_true(mill_worst_depth(DEPTH) > 0.2);
}

static void the_map_holds_for_another_bit_wherever_it_is_zeroed(struct trial *trial)
{
    struct station *station = open_levelled(trial, TWO_BITS);

    touch_with_bit(station, 0.7, "25mm 6mm");
    assert_does(station, ":cut");
    assert_int_equal(station->session->job->phase, JOB_ASKING);
    touch_with_bit(station, -0.4, "60mm 60mm");
    assert_raises(station, ERROR_Z_UNKNOWN, ":resume");
    touch_with_bit(station, -0.4, "8mm 28mm");
    station_kill(station);
    station_restart(station);
    assert_does(station, ":resume");
    assert_done(station);
    assert_true(mill_worst_depth(DEPTH) < TOLERANCE);
    assert_true(mill_distance(&mill.cut, 5, 30) < 0.01);
}

static void crash_after(struct station *station, unsigned long changes)
{
    assert_true(station_await_changes(station, changes));
    station_crash(station);
    station_run(station, 3 * SECOND);
    station_restart(station);
    assert_true(station_await_link(station));
}

static void probing_and_cutting_outlive_a_crash(struct trial *trial)
{
    struct station *station = mill_open(trial);

    assert_does(station, ":load %s", mill_file("tracks.nc", TRACKS));
    station_enter(station, ":level");
    assert_true(station_await_changes(station, 5000));
    assert_does(station, ":pause");
    station_enter(station, ":resume");
    crash_after(station, 25000);
    touch_with_bit(station, 0.5, "0 0");
    assert_does(station, ":resume");
    assert_null(strstr(buffer_text(&station->notices), "job: 0 of"));
    assert_contains(buffer_text(&station->notices), "going on with the level job");
    assert_done(station);
    station_enter(station, ":cut %s", mill_file("tracks.nc", TRACKS));
    crash_after(station, 8000);
    assert_does(station, ":resume");
    assert_done(station);
    assert_true(mill_worst_depth(DEPTH) < TOLERANCE);
    for (int x = 5; x <= 45; x++)
        assert_true(mill_distance(&mill.cut, x, 5) < 0.01);
    mill_forget();
    assert_does(station, ":load %s", mill_file("tracks.nc", TRACKS));
    cut_true_to_depth(station, ":cut");
}

static void a_saved_map_waits_until_it_is_known_where_z_was_zeroed(struct trial *trial)
{
    struct station *station = open_levelled(trial, TRACKS);
    char path[PATH_MAX];

    assert_does(station, ":level save %s", station_path("map.csv", path));
    touch_with_bit(station, 0.3, "30mm 10mm");
    station_kill(station);
    station_restart(station);
    assert_does(station, ":load %s", mill_file("tracks.nc", TRACKS));
    assert_does(station, ":level load %s", path);
    assert_raises(station, ERROR_Z_UNKNOWN, ":cut");
    touch_with_bit(station, 0.3, "10mm 10mm");
    cut_true_to_depth(station, ":cut");
}

static void the_holes_give_the_mirror_line_whichever_file_came_last(struct trial *trial)
{
    struct station *station = mill_open(trial);

    mill.warp = 0;
    touch_with_bit(station, 0, "0 0");
    assert_does(station, ":load %s", mill_file("holes.csv", "x,y\n0,0\n20,0\n5,10\n"));
    assert_does(station, ":load %s", mill_file("short.nc", "G0X1\nG1X5F100\n"));
    assert_does(station, ":mirror");
    assert_does(station, ":drill");
    assert_done(station);
    assert_true(mill_distance(&mill.plunges, 15, 10) < 0.01);
}

static void the_map_is_not_used_once_the_board_may_have_moved(struct trial *trial)
{
    struct station *station = open_levelled(trial, TRACKS);

    assert_refuses(station, "leaves the height map", ":cut %s",
                   mill_file("wide.nc", "G0Z2\nG0X5Y5\nG1Z-0.1F100\nG1X55\n"));
    assert_does(station, ":load %s",
                mill_file("small.nc", "G0Z2\nM3S1000\nG0X9Y9\nG1Z-0.1F100\n"
                                      "G1X30F600\nG0Z2\n"));
    assert_does(station, ":mirror");
    assert_refuses(station, "turned over", ":cut");
    assert_does(station, ":mirror off");
    assert_does(station, ":align 1mm 1mm");
    assert_refuses(station, "marks have changed", ":cut");
    assert_does(station, ":align clear");
    assert_does(station, ":goto 12mm 3mm");
    assert_does(station, ":zero x y");
    assert_refuses(station, "work zero has been moved", ":cut");
    assert_does(station, ":level keep");
    cut_true_to_depth(station, ":cut");
    assert_float_equal(mill.plunges.items[0].x, 21, 0.01);
}

static void a_saved_map_serves_a_later_session_and_the_holes(struct trial *trial)
{
    struct station *station = open_levelled(trial, TRACKS);
    char path[PATH_MAX];

    assert_does(station, ":level save %s", station_path("map.csv", path));
    station_kill(station);
    station_restart(station);
    touch_with_bit(station, 0.3, "30mm 10mm");
    assert_does(station, ":load %s", mill_file("tracks.nc", TRACKS));
    assert_does(station, ":level load %s",
                mill_file("sheet.csv", "x;y;z\n0;0;0,1\n9;0;0,2\n# z counted from 1,5\n"));
    assert_contains(buffer_text(&station->notices), "heights from 0.100 to 0.200 mm");
    assert_does(station, ":level load %s", path);
    cut_true_to_depth(station, ":cut");
    mill_forget();
    assert_does(station, ":drill %s", mill_file("holes.csv", HOLES));
    assert_done(station);
    assert_int_equal(mill.plunges.count, 2);
    assert_float_equal(mill.plunges.items[0].diameter, 2, TOLERANCE);
    assert_float_equal(mill.plunges.items[1].diameter, 2, TOLERANCE);
}

static void a_probe_that_fails_stops_it_with_the_cause(struct trial *trial)
{
    struct station *station = mill_open(trial);

    assert_refuses(station, "nothing to probe under", ":level");
    assert_does(station, ":load %s", mill_file("off.nc", "G0Z2\nG0X55Y5\nG1Z-0.1F100\nG1X85\n"));
    assert_refuses(station, "pitch", ":level --pitch 0");
    assert_refuses(station, "node 3: the probe made no contact", ":level");
    assert_false(levelling_is_on(&station->session->workpiece.mounting.levelling));
}

static void a_stop_leaves_the_map_and_a_reset_does_not(struct trial *trial)
{
    struct station *station = open_levelled(trial, TRACKS);

    station_enter(station, ":cut");
    assert_true(station_await_changes(station, 9000));
    station_do(station, ":stop");
    assert_does(station, ":wait");
    assert_does(station, ":forget");
    cut_true_to_depth(station, ":cut");
    station_sim(station, "fault reset");
    station_run(station, 5 * SECOND);
    assert_does(station, ":zero");
    assert_refuses(station, "has been reset", ":cut");
}

static void dirt_is_pointed_out_and_a_closed_probe_named(struct trial *trial)
{
    struct station *station = mill_open(trial);
    struct buffer grid = {0};

    for (int node = 0; node < 49; node++)
        buffer_printf(&grid, "%d,%d,%g\n", node % 7 * 10 - 5, node / 7 * 10 - 5,
                      node == 2 * 7 + 3 ? -0.8 : -1);
    station_sim(station, "surface %s", mill_file("dirty.csv", buffer_text(&grid)));
    buffer_free(&grid);
    assert_does(station, ":load %s", mill_file("box.nc", "G0Z2\nG0X5Y5\nG1Z-0.1F100\nX45Y45\n"));
    assert_does(station, ":level");
    assert_contains(buffer_text(&station->notices), "5 x 5 nodes");
    assert_contains(buffer_text(&station->notices),
                    "x 25.0, y 15.0 mm is 0.200 mm too high: dirt?");
    station_sim(station, "plate 50mm");
    assert_refuses(station, "node 1: the probe", ":level --pitch 20mm");
}

static void holes_and_paths_share_their_marks(struct trial *trial)
{
    struct station *station = mill_open(trial);

    mill.warp = 0;
    touch_with_bit(station, 0, "20mm 5mm");
    assert_does(station, ":load %s", mill_file("holes.csv", HOLES));
    assert_does(station, ":align 10mm 10mm");
    assert_does(station, ":goto 10mm 35mm"); /* a quarter turn */
    assert_does(station, ":align 2");
    assert_refuses(station, ":align keep", ":cut %s",
                   mill_file("track.nc", "G0Z2\nM3S1000\nG0X10Y10\nG1Z-0.1F100\nG1X40F600\nY20\n"
                                         "G0Z2\n"));
    assert_contains(buffer_text(&station->notices), "loading has dropped the marks");
    assert_does(station, ":drill"); /* the holes have kept theirs */
    assert_done(station);
    assert_true(mill_distance(&mill.plunges, 10, 35) < 0.01);
    assert_does(station, ":align keep");
    station_enter(station, ":cut");
    crash_after(station, 9000);
    assert_does(station, ":resume");
    assert_done(station);
    assert_true(mill_distance(&mill.cut, 20, 5) < 0.01);
    assert_true(mill_distance(&mill.cut, 20, 35) < 0.01);
    assert_true(mill_distance(&mill.cut, 10, 35) < 0.01);
}

/* The copper rises by 0.02 mm a mm, and a hole has put the probe 2 mm beside the middle node. */
static void a_height_from_beside_a_hole_is_carried_to_its_node(struct trial *trial)
{
    struct job_log log = {0};
    struct job_source source = {0};
    struct heightmap map;
    struct error error;

    (void)trial;
    level_describe(&log, (struct box){{0, 0}, {20, 20}}, 10, NULL);
    assert_ok(heightmap_make(&map, (struct box){{0, 0}, {20, 20}}, 10, &error), error);
    job_log_add(&log, "aside 4 12 10");
    for (size_t step = 0; step < heightmap_count(&map); step++)
        job_log_add(&log, "node %zu %f", step,
                    0.02 * (step == 4 ? 12 : heightmap_node(&map, heightmap_visit(&map, step)).x));
    heightmap_free(&map);
    source.entries = job_log_own(&log, &source.count);
    assert_ok(level_recall(&source, &map, &error), error);
    assert_float_equal(map.heights[4], 0.2, 0.005);
    heightmap_free(&map);
    free(source.entries);
    job_log_free(&log);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        PROBE_CASE(a_track_keeps_its_depth_and_its_numbers),
        PROBE_CASE(the_map_holds_for_another_bit_wherever_it_is_zeroed),
        PROBE_CASE(probing_and_cutting_outlive_a_crash),
        PROBE_CASE(the_map_is_not_used_once_the_board_may_have_moved),
        PROBE_CASE(a_saved_map_serves_a_later_session_and_the_holes),
        PROBE_CASE(a_probe_that_fails_stops_it_with_the_cause),
        PROBE_CASE(a_stop_leaves_the_map_and_a_reset_does_not),
        PROBE_CASE(dirt_is_pointed_out_and_a_closed_probe_named),
        PROBE_CASE(holes_and_paths_share_their_marks),
        PROBE_CASE(a_height_from_beside_a_hole_is_carried_to_its_node),
        PROBE_CASE(a_saved_map_waits_until_it_is_known_where_z_was_zeroed),
        PROBE_CASE(the_holes_give_the_mirror_line_whichever_file_came_last),
        {0},
    };
    return matrix_run(cases);
}
