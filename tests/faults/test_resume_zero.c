/* The work zero from which a router's job goes on: that of z, and one that the file moved. */
#include "tests/faults/router.h"

#include <math.h>

#include "base/mem.h"

#define ROUND "X6.0\nY6.0\nX2.0\nY2.0\n"
#define PASS(z) "G1 Z" #z "\n" ROUND ROUND
#define POCKET                                                                                     \
    "G0 Z1\nM3 S900 F400\nG0 X2 Y2\n" PASS(-1) PASS(-2) PASS(-3) PASS(-4) PASS(-5) PASS(-6)        \
        PASS(-7) PASS(-8) "G0 Z1\nM5\n"

static void (*const endings[])(struct station *) = {station_halt, station_kill, station_crash};

/* The box that the tool has worked in, in the simulator's steps. */
static struct {
    int32_t low[3], high[3];
} worked;

static void witness(void *context, const struct truth *truth)
{
    (void)context;
    for (int axis = 0; axis < 3 && truth->tool; axis++) {
        worked.low[axis] = MIN_OF(worked.low[axis], truth->position[axis]);
        worked.high[axis] = MAX_OF(worked.high[axis], truth->position[axis]);
    }
}

static int32_t steps(const struct station *station, double mm)
{
    return (int32_t)lround(mm * station->link->simulator->setup[0].steps_per_mm);
}

/* The file begins with the head 1 mm from the work zero in x. */
static struct station *cut_after(struct trial *trial, const char *line, const char *text)
{
    struct station *station = trial_connect(trial, (struct station_setup){.port = "station"});
    char path[PATH_MAX];

    assert_does(station, ":jog x 1mm");
    assert_does(station, "%s", line);
    station_enter(station, ":cut %s", station_put("pocket.ngc", text, path));
    while (station->truth->position[2] > steps(station, -2))
        assert_ok(station_await_changes(station, 1), station->failure);
    assert_true(station_await_changes(station, 100));
    return station;
}

static struct station *cut_into_second_pass(struct trial *trial, const char *text)
{
    return cut_after(trial, ":wait", text);
}

static void come_back(struct station *station)
{
    assert_true(station_come_back(station, 120 * SECOND));
}

/* The rest of the pocket lies from x = `left` on, and down to `bottom`. */
static void assert_finishes(struct station *station, const char *line, double left, double bottom)
{
    for (int axis = 0; axis < 3; axis++) {
        worked.low[axis] = INT32_MAX;
        worked.high[axis] = INT32_MIN;
    }
    assert_does(station, ":tool off");
    station->witness = witness;
    assert_does(station, "%s", line);
    assert_int_equal(worked.low[0], steps(station, left));
    assert_int_equal(worked.high[0], steps(station, left + 4));
    assert_int_equal(worked.low[2], steps(station, bottom));
}

static void jog_to(struct station *station, double z_mm)
{
    const int32_t *position = station->truth->position;

    assert_does(station, ":jog z %d", steps(station, z_mm) - position[2]);
    assert_does(station, ":jog x %d y %d", -position[0], -position[1]);
    assert_does(station, ":wait");
}

static struct station *find_only_the_plane(struct trial *trial, const char *text)
{
    struct station *station = cut_into_second_pass(trial, text);

    station_halt(station);
    station_kill(station);
    station_sim(station, "fault reset");
    come_back(station);
    jog_to(station, 0);
    assert_does(station, ":zero x y");
    assert_raises(station, ERROR_Z_UNKNOWN, ":resume");
    return station;
}

static void after_a_reset_z_must_be_found_too(struct trial *trial)
{
    static const char *const ways[] = {":zero z", "G10 L20 P1 Z0"};

    for (int round = 0; round < 4; round++) {
        struct station *station = find_only_the_plane(trial, POCKET);
        if (round / 2) {
            come_back(station);
            assert_raises(station, ERROR_Z_UNKNOWN, ":resume");
        }
        assert_does(station, "%s", ways[round % 2]);
        if (round / 2)
            come_back(station);
        assert_finishes(station, ":resume", 2, -8);
        assert_null(strstr(buffer_text(&station->notices), "than before"));
    }
}

static void a_zero_of_all_axes_is_taken_back_whole(struct trial *trial)
{
    for (int restarts = 0; restarts < 2; restarts++) {
        struct station *station = cut_into_second_pass(trial, POCKET);

        station_halt(station);
        assert_does(station, ":zero");
        assert_does(station, ":jog z 1mm");
        assert_does(station, ":zero");
        if (restarts)
            come_back(station);
        assert_raises(station, ERROR_ZERO_MOVED, ":resume");
        assert_finishes(station, ":resume --origin saved", 2, -8);
    }
}

static void the_zero_of_a_new_bit_stays(struct trial *trial)
{
    static const char *const lines[][2] = {
        {":zero z", ":resume"}, {":zero", ":resume"}, {":zero z", ":resume --origin saved"}};

    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        struct station *station = cut_into_second_pass(trial, POCKET);

        station_halt(station);
        jog_to(station, 0.5);
        assert_does(station, "%s", lines[i][0]);
        if (i == 2) {
            assert_does(station, ":jog x 1mm z 1mm");
            assert_does(station, ":zero");
        }
        assert_finishes(station, lines[i][1], 2, -7.5);
        assert_contains(buffer_text(&station->notices), "0.500 mm higher than before");
    }
}

static void a_file_with_g92_goes_on_from_its_own_zero(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct station *station = cut_into_second_pass(trial, "G92 X0 Y0 Z0.5\n" POCKET);

        endings[i](station);
        come_back(station);
        station_enter(station, ":resume");
        while (!station->session->job || !station->truth->tool ||
               station->truth->position[0] < steps(station, 6.5) ||
               station->truth->position[2] > steps(station, -2))
            assert_ok(station_await_changes(station, 1), station->failure);
        endings[(i + 1) % COUNT_OF(endings)](station);
        come_back(station);
        assert_finishes(station, ":resume", 3, -8.5);
        router_assert_offsets(station, "G54:0.000,0.000,0.000");
    }
}

static void an_offset_that_the_stop_has_cleared_is_put_back(struct trial *trial)
{
    static const char *const cases[][2] = {{"G92 X0 Z-0.5", POCKET},
                                           {"G92 X0 Z-1", "G92 Z-0.5\n" POCKET}};

    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        struct station *station = cut_after(trial, cases[i / 2][0], cases[i / 2][1]);

        station_halt(station);
        if (i % 2)
            come_back(station);
        assert_finishes(station, i % 2 ? ":resume --origin saved" : ":resume", 3, -7.5);
        if (i % 2 == 0)
            router_assert_offsets(station, "G54:0.000,0.000,0.000");
    }
}

static void a_new_origin_under_a_file_s_g92_needs_the_user_s_word(struct trial *trial)
{
    struct station *station = find_only_the_plane(trial, "G92 X0 Z0.5\n" POCKET);

    assert_does(station, ":zero z");
    assert_refuses(station, "adds x 1.000, y 0.000, z -0.500 mm", ":resume");
    come_back(station);
    assert_refuses(station, "adds x 1.000", ":resume");
    assert_finishes(station, ":resume --origin current", 3, -8.5);

    station = cut_into_second_pass(trial, "G92 X0 Z0.5\n" POCKET);
    station_halt(station);
    jog_to(station, -0.5);
    assert_does(station, ":zero z");
    assert_refuses(station, "z -0.500 mm", ":resume");
    assert_finishes(station, ":resume --origin current", 3, -9);
    assert_contains(buffer_text(&station->notices), "z -0.500 mm to the work zero");
}

static void the_machine_s_own_zero_is_lost_in_a_reset(struct trial *trial)
{
    static const char *const texts[] = {POCKET "G28 G91 Z0\n", POCKET "G53 G0 Z0\n",
                                        POCKET "G30\n"};
    struct station *station;

    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        station = find_only_the_plane(trial, texts[i]);
        assert_does(station, ":zero z");
        assert_refuses(station, "line 78 counts from the machine's own zero", ":resume");
    }
    station = find_only_the_plane(trial, "G53 G0 Z0\n" POCKET);
    assert_does(station, ":zero z");
    assert_finishes(station, ":resume", 2, -8);
}

static void a_file_that_sets_and_chooses_a_work_system_goes_on(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct station *station = cut_into_second_pass(trial, "G10 L2 P2 X7\nG55\n" POCKET);
        endings[i](station);
        come_back(station);
        assert_finishes(station, ":resume", 9, -8);
        router_assert_offsets(station, "G54:0.000,0.000,0.000");
        router_assert_offsets(station, "G55:7.000,0.000,0.000");
        assert_int_equal(session_driver(station->session)->state.offsets.system, 0);
    }
}

static void a_job_in_another_work_system_gets_that_back(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct station *station = cut_after(trial, "G55 G10 L2 P2 X7", POCKET);
        endings[i](station);
        come_back(station);
        assert_does(station, ":stop");
        assert_does(station, "G54");
        assert_does(station, ":zero"); /* for other work */
        assert_does(station, "$#");
        char *before = mem_string(buffer_text(&station->output));
        assert_finishes(station, ":resume", 9, -8);
        router_assert_offsets(station, before);
        assert_int_equal(session_driver(station->session)->state.offsets.system, 1);
        free(before);
    }
}

static void a_zero_after_a_probe_is_found_in_the_journal(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct station *station = trial_connect(trial, (struct station_setup){.port = "station"});
        char path[PATH_MAX];

        station_sim(
            station, "surface %s",
            station_put("top.csv", "x,y,z\n-9,-9,-1\n20,-9,-1\n-9,20,-1\n20,20,-1\n", path));
        station_enter(station, ":cut %s",
                      station_put("pocket.ngc", "G38.2 Z-5 F20\nG92 Z0\n" POCKET, path));
        while (station->truth->position[2] > steps(station, -3))
            assert_ok(station_await_changes(station, 1), station->failure);
        int32_t surface = session_driver(station->session)->state.axes[2].origin;
        assert_in_range(steps(station, -1) - surface, 0, 3);
        endings[i](station);
        come_back(station);
        assert_finishes(station, ":resume", 2, -8 + surface / (double)steps(station, 1));
    }
}

static void a_stopped_file_leaves_no_work_system_to_the_next(struct trial *trial)
{
    struct station *station = cut_into_second_pass(trial, "G10 L2 P2 X7\nG55\n" POCKET);

    station_halt(station);
    assert_does(station, ":wait");
    assert_int_equal(session_driver(station->session)->state.offsets.system, 0);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        ROUTER_CASE(after_a_reset_z_must_be_found_too),
        ROUTER_CASE(a_zero_of_all_axes_is_taken_back_whole),
        ROUTER_CASE(the_zero_of_a_new_bit_stays),
        ROUTER_CASE(a_file_with_g92_goes_on_from_its_own_zero),
        ROUTER_CASE(an_offset_that_the_stop_has_cleared_is_put_back),
        ROUTER_CASE(a_new_origin_under_a_file_s_g92_needs_the_user_s_word),
        ROUTER_CASE(the_machine_s_own_zero_is_lost_in_a_reset),
        ROUTER_CASE(a_file_that_sets_and_chooses_a_work_system_goes_on),
        ROUTER_CASE(a_job_in_another_work_system_gets_that_back),
        ROUTER_CASE(a_zero_after_a_probe_is_found_in_the_journal),
        ROUTER_CASE(a_stopped_file_leaves_no_work_system_to_the_next),
        {0},
    };

    return matrix_run(cases);
}
