/* The turning job: refusals, roughing, dry runs, resuming and the picture. */
#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "tests/support/check.h"
#include "tests/support/jobs.h"
#include "tests/support/one_turning.h"

#define STOCK_COUNTS 120 /* its radius */
#define LENGTH_COUNTS 400
#define DEPTH_COUNTS 20
#define HOUR (3600 * SECOND)

static const struct turn_options plain;
static const struct turn_options roughed = {.stock_mm = 0.12 * 25.4, .depth_mm = 0.01 * 25.4};

/* A step, a square shoulder, a sharp fin, a hollow and a wall. Its rapids go through the stock. */
static const char forward[] = "G18 G20 G0 X0.02 Z0.05\nM3\nG1 Z0.1 F3\nX0.04\nZ0.15\n"
                              "X0.055 Z0.1504\nX0.04 Z0.1508\nZ0.2\nG3 Z0.26 R0.05\n"
                              "G1 X0.03 Z0.3\nX0.065\nM5\n";
static const char backward[] = "G18 G20 G0 X0.065 Z0.3\nM3\nG1 X0.03 F3\nX0.04 Z0.26\n"
                               "G2 Z0.2 R0.05\nG1 Z0.1508\nX0.055 Z0.1504\nX0.04 Z0.15\nZ0.1\n"
                               "X0.02\nZ0.05\nM5\n";
static const struct contour contours[] = {
    {0.02, 0.05, 0.02, 0.1, 0, 0, 0},
    {0.02, 0.1, 0.04, 0.1, 0, 0, 0},
    {0.04, 0.1, 0.04, 0.15, 0, 0, 0},
    {0.04, 0.15, 0.055, 0.1504, 0, 0, 0},
    {0.055, 0.1504, 0.04, 0.1508, 0, 0, 0},
    {0.04, 0.1508, 0.04, 0.2, 0, 0, 0},
    {0.04, 0.2, 0.04, 0.26, 0.08, 0.23, 1.2870022175865688},
    {0.04, 0.26, 0.03, 0.3, 0, 0, 0},
    {0.03, 0.3, 0.065, 0.3, 0, 0, 0},
};

/* The finished part's radius in inches; at a shoulder, its top. */
static double part_radius(double z)
{
    if (z < 0.0499 || z > 0.2999)
        return STOCK_COUNTS / X_COUNTS_AN_INCH;
    if (z > 0.2 && z < 0.26)
        return 0.08 - sqrt(0.05 * 0.05 - (z - 0.23) * (z - 0.23));
    return z < 0.0999                  ? 0.02
           : z >= 0.26                 ? 0.04 - (z - 0.26) / 4
           : fabs(z - 0.1504) < 0.0005 ? 0.055
                                       : 0.04;
}

static void stop(void)
{
    rig_control(&turning.rig, CONTROL_STOP, 0);
    assert_true(rig_settle(&turning.rig, SECOND));
    assert_int_equal(turning.job->phase, JOB_FAILED);
}

static void assert_refused(const char *text, struct turn_options options, const char *cause)
{
    assert_false(turning_start(&turning, text, options));
    assert_contains(turning.rig.failure.text, cause);
    rig_run(&turning.rig, SECOND);
    assert_int_equal(turning.rows, 0);
}

static void a_bad_profile_is_refused_before_the_spindle_starts(void **state)
{
    (void)state;
    assert_refused("G20 M3\nG1 X1 F1\nZ8.001\n", plain, "part.ngc:3: z=203.225 mm");
    assert_refused("G20 M3\nG1 X-0.001 F1\n", plain, "beyond the travel");
    assert_refused("G20 G7 M3\nG1 X4.502 F1\n", plain, "part.ngc:2: x=57.175 mm");
    assert_refused("G20 M3\nG1 X2 F1\nG2 Z1 R0.5\n", plain, "part.ngc:3: x=63.500 mm");
    assert_refused("G20 M3\nG1 X0.4 F1\nG3 Z1 R0.5\n", plain, "part.ngc:3: x=-2.540 mm");
    assert_refused("M3\nG1 Y1 F1\n", plain, "part.ngc:2: ");
    assert_refused("(nothing)\nM3\n", plain, "no moves");
}

static void roughing_that_cannot_be_safe_is_refused(void **state)
{
    (void)state;
    assert_refused(forward, (struct turn_options){.stock_mm = 4.5 * 25.4},
                   "to keep clear of the work");
    assert_refused(forward, (struct turn_options){.stock_mm = 0.1}, "no cut reaches");
    assert_refused(forward, (struct turn_options){.stock_mm = 50, .depth_mm = 0.01}, "2000 passes");
    assert_refused(forward, (struct turn_options){.stock_mm = 1e300}, "diameter");
    assert_refused(forward, (struct turn_options){.stock_mm = 5, .depth_mm = -1}, "depth");
    assert_refused("G20 G0 X0.04\nM3\nG1 Z0.2 F1\nX0.02 Z0.15\nZ0.3\n", roughed,
                   "part.ngc:4: the profile doubles back");
    assert_refused("G0 X1 Z1\n", roughed, "no cuts");
}

/*
 * Replays the trail on the stock. The tool is never inside the part, never in the metal with the
 * spindle off (but for the count that a stop completes), and never in deeper than one pass but at a
 * wall. Returns the stock that is left.
 */
static double replay_on_stock(size_t first_row)
{
    int32_t stock[LENGTH_COUNTS];
    double left = 0;

    for (int z = 0; z < LENGTH_COUNTS; z++)
        stock[z] = STOCK_COUNTS;
    for (size_t i = first_row; i < turning.rows; i++) {
        int32_t x = turning.trail[i].position[0], z = turning.trail[i].position[1];
        double x_in = x / X_COUNTS_AN_INCH, z_in = z / Z_COUNTS_AN_INCH;
        double off = turning_distance(contours, COUNT_OF(contours), x_in, z_in);
        bool by_wall = abs(z - 100) <= 6 || abs(z - 150) <= 6 || z >= 294 || z <= 56;

        if (x_in < part_radius(z_in) && off > 0.0006)
            fail_msg("row %zu, x=%d z=%d, is inside the part", i, x, z);
        if (stock[z] - x > (!turning.trail[i].tool ? 1 : by_wall ? STOCK_COUNTS : DEPTH_COUNTS + 1))
            fail_msg("row %zu, x=%d z=%d, is %d deep", i, x, z, stock[z] - x);
        stock[z] = MIN_OF(stock[z], x);
    }
    for (int z = 50; z < 300; z++)
        left = fmax(left, stock[z] / X_COUNTS_AN_INCH - part_radius(z / Z_COUNTS_AN_INCH));
    return left;
}

/* The simulated tool starts on the axis, where no real one would be. */
static size_t first_row_outside(void)
{
    size_t row = 0;

    for (; turning.trail[row].position[0] < STOCK_COUNTS; row++)
        assert_true(turning.trail[row].position[1] == 0 && !turning.trail[row].tool);
    return row;
}

static void rough_and_finish(const char *text)
{
    assert_ok(turning_start(&turning, text, roughed), turning.rig.failure);
    assert_int_equal(turning.job->total, 5); /* 80 counts, less the allowance, by 20; and one */
    while (turning.job->done < 4)
        assert_int_equal(turning_run(&turning, 50 * MILLISECOND), JOB_RUNNING);
    for (size_t i = first_row_outside(); i < turning.rows; i++) {
        const int32_t *at = turning.trail[i].position;
        assert_true(at[0] >= STOCK_COUNTS ||
                    turning_distance(contours, COUNT_OF(contours), at[0] / X_COUNTS_AN_INCH,
                                     at[1] / Z_COUNTS_AN_INCH) > 0.003 ||
                    (text == backward && at[1] >= 297));
    }
    assert_int_equal(turning_run(&turning, HOUR), JOB_DONE);
    assert_true(replay_on_stock(first_row_outside()) < 0.0006);
    assert_true(turning.rig.simulator->truth.position[0] > STOCK_COUNTS);
    assert_false(turning.rig.simulator->truth.tool);
}

static void roughing_leaves_an_allowance_and_returns_clear_of_the_stock(void **state)
{
    (void)state;
    rough_and_finish(forward);
    for (size_t i = 1; i < turning.rows; i++)
        if (turning.trail[i].position[1] < turning.trail[i - 1].position[1])
            assert_true(turning.trail[i].position[0] > STOCK_COUNTS);
}

static void roughing_goes_the_way_of_the_profile(void **state)
{
    (void)state;
    rough_and_finish(backward);
    for (size_t i = 1; i < turning.rows; i++)
        if (turning.trail[i].position[1] > turning.trail[i - 1].position[1])
            assert_true(turning.trail[i].position[0] > STOCK_COUNTS);
}

/* Corners off the counts, with walls, flats, spikes, and parts that stand out of the stock. */
static void random_profile(struct random *random, struct contour *lines, size_t count,
                           struct buffer *text)
{
    double heading = random_below(random, 2) ? 1 : -1, x = 0.05 * random_unit(random), z = 0.2;

    buffer_printf(text, "G20 G0 X%.8f Z%.8f\nM3\nG1 F3\n", x, z);
    for (size_t i = 0; i < count; i++) {
        uint32_t kind = i ? random_below(random, 4) : 0;
        lines[i] = (struct contour){.x0 = x, .z0 = z};
        x = kind == 0 ? x : 0.07 * random_unit(random);
        z += heading * (kind == 1 ? 0.001 : 0.02) * (0.1 + random_unit(random));
        lines[i].x1 = x;
        lines[i].z1 = z;
        buffer_printf(text, "X%.8f Z%.8f\n", x, z);
    }
}

static void roughing_stays_above_any_profile(void **state)
{
    struct random random = {11};
    struct contour lines[8];

    (void)state;
    for (int round = 0; round < 12; round++) {
        struct buffer text = {0};
        random_profile(&random, lines, COUNT_OF(lines), &text);
        turning.rows = 0;
        assert_ok(turning_start(&turning, buffer_text(&text), roughed), turning.rig.failure);
        while (turning.job->done + 1 < turning.job->total)
            assert_int_equal(turning_run(&turning, 20 * MILLISECOND), JOB_RUNNING);
        for (size_t i = 0; i < turning.rows; i++) {
            double x = turning.trail[i].position[0] / X_COUNTS_AN_INCH;
            double z = turning.trail[i].position[1] / Z_COUNTS_AN_INCH;
            if (!turning.trail[i].tool || x >= STOCK_COUNTS / X_COUNTS_AN_INCH)
                continue;
            assert_true((z - lines[0].z0) * (z - lines[7].z1) <= 0);
            for (const struct contour *l = lines; l < lines + COUNT_OF(lines); l++)
                if ((z - l->z0) * (z - l->z1) <= 0)
                    assert_true(x > l->x0 + (l->x1 - l->x0) * (z - l->z0) / (l->z1 - l->z0));
            assert_true(turning_distance(lines, COUNT_OF(lines), x, z) > 0.003);
        }
        stop();
        buffer_free(&text);
    }
}

static void a_dry_run_touches_nothing(void **state)
{
    (void)state;
    for (int with_stock = 0; with_stock < 2; with_stock++) {
        struct turn_options options = with_stock ? roughed : plain;
        options.dry = true;
        assert_ok(turning_do(&turning, forward, options), turning.rig.failure);
        assert_int_equal(turning.rig.simulator->truth.position[1], 300);
    }
    for (size_t i = first_row_outside(); i < turning.rows; i++)
        assert_true(turning.trail[i].position[0] >= STOCK_COUNTS && !turning.trail[i].tool);
}

static void note_dwell(void *dwell, const struct driver_call *call)
{
    if (call->kind == CALL_SUBMIT && call->request->kind == REQUEST_DWELL)
        *(nanos *)dwell = call->request->dwell.time;
}

static void a_dry_run_keeps_the_dwells_and_the_tools(void **state)
{
    static const char text[] = "G0 X1 Z1\nM3\nG1 Z2 F100\nG4 P1\nG1 X4\nT2 M6\nG1 Z3\n";
    nanos dwell = 0;

    (void)state;
    turning.rig.driver->observe = note_dwell;
    turning.rig.driver->observer = &dwell;
    assert_ok(turning_start(&turning, text, (struct turn_options){.dry = true}),
              turning.rig.failure);
    assert_int_equal(turning_run(&turning, 200 * SECOND), JOB_ASKING);
    assert_int_equal(dwell, SECOND);
    assert_contains(turning.job->message.text, "fit tool 2,");
}

static void a_spindle_started_by_hand_stops_before_a_dry_run_and_after_a_cut(void **state)
{
    static const struct request start = {.kind = REQUEST_TOOL, .tool.on = true};

    (void)state;
    assert_true(rig_do(&turning.rig, start));
    assert_true(turning_do(&turning, "G1 Z1 F60\n", plain));
    assert_contains(turning.job->caveat.text, "no M3");
    assert_false(turning.rig.simulator->truth.tool);
    assert_true(rig_do(&turning.rig, start));
    turning.rows = 0;
    assert_true(turning_do(&turning, forward, (struct turn_options){.dry = true}));
    assert_false(turning.trail[0].tool);
}

static void resuming_goes_on_from_where_the_tool_stands(void **state)
{
    int stops = 0;

    (void)state;
    assert_true(turning_start(&turning, forward, plain));
    while (turning_run(&turning, 1900 * MILLISECOND) != JOB_DONE) {
        if (stops++ % 2)
            stop();
        else
            rig_reconnect(&turning.rig); /* the host died */
        assert_ok(turning_resume(&turning), turning.rig.failure);
        assert_true(stops < 100);
    }
    assert_true(stops > 10);
    assert_true(turning_worst_error(&turning, contours, COUNT_OF(contours)) < 0.001);
    assert_int_equal(turning.rig.simulator->truth.position[0], 130);
}

static void resuming_after_a_jog_comes_in_from_outside(void **state)
{
    (void)state;
    assert_true(turning_start(&turning, forward, roughed));
    for (int stops = 0; stops < 6; stops++) {
        size_t done = turning.job->done;
        struct request out = {
            .kind = REQUEST_MOVE, .axes = AXIS_BIT(0), .target = {125 + 14 * stops}};
        struct request along = {
            .kind = REQUEST_MOVE, .axes = AXIS_BIT(1), .target = {0, 70 * stops}};
        assert_int_equal(turning_run(&turning, 45 * SECOND), JOB_RUNNING);
        stop();
        assert_true(rig_do(&turning.rig, out) && rig_do(&turning.rig, along));
        job_log_add(&jobs_log, JOB_MOVED_ENTRY);
        assert_ok(turning_resume(&turning), turning.rig.failure);
        assert_true(turning.job->done >= done);
    }
    assert_int_equal(turning_run(&turning, HOUR), JOB_DONE);
    assert_true(replay_on_stock(first_row_outside()) < 0.0006);
}

static void move_away(int32_t x, int32_t z)
{
    struct request move = {.kind = REQUEST_MOVE, .axes = PLANE_AXES, .target = {x, z}};

    job_log_add(&jobs_log, JOB_MOVED_ENTRY);
    assert_true(rig_do(&turning.rig, move));
}

static void a_tool_moved_ahead_on_the_path_skips_nothing(void **state)
{
    int32_t lowest = LENGTH_COUNTS;

    (void)state;
    assert_true(
        turning_start(&turning, "G20 G0 X0.01 Z0.1\nM3\nG1 Z0.3 F3\nG0 X0.02\nZ0\n", plain));
    turning_run(&turning, 5 * SECOND);
    stop();
    move_away(20, 250);
    turning.rows = 0;
    assert_ok(turning_resume(&turning), turning.rig.failure);
    assert_int_equal(turning_run(&turning, HOUR), JOB_DONE);
    for (size_t i = 0; i < turning.rows; i++)
        if (turning.trail[i].tool && turning.trail[i].position[0] == 20)
            lowest = MIN_OF(lowest, turning.trail[i].position[1]);
    assert_int_equal(lowest, 100);
}

static void a_bore_is_not_entered_through_its_wall(void **state)
{
    (void)state;
    assert_true(
        turning_start(&turning, "G20 G0 X0.02 Z0.1\nM3\nG1 Z0.3 F3\nG0 X0.01\nZ0\n", plain));
    turning_run(&turning, 9 * SECOND);
    stop();
    move_away(30, 0);
    assert_null(jobs_resume(&turn_job, turning.rig.driver, &turning.rig.failure));
    assert_contains(turning.rig.failure.text, "jog to 0.508mm 2.540mm");
    move_away(40, 100);
    assert_ok(turning_resume(&turning), turning.rig.failure);
    assert_int_equal(turning_run(&turning, HOUR), JOB_DONE);
    for (size_t i = 0; i < turning.rows; i++)
        assert_true(turning.trail[i].position[0] <= 40);
}

static void a_damaged_journal_is_refused(void **state)
{
    (void)state;
    assert_true(turning_start(&turning, forward, plain));
    jobs_log.entries[0][9] = '2';
    assert_false(turning_resume(&turning));
    assert_contains(turning.rig.failure.text, "later version");
}

static void a_pause_in_a_roughed_file_stops_the_spindle_clear_of_the_work(void **state)
{
    const struct truth *truth = &turning.rig.simulator->truth;

    (void)state;
    assert_true(turning_start(&turning, "G20 G0 X0.055\nM3\nG1 Z0.1 F3\nM0\nZ0.2\n", roughed));
    assert_int_equal(turning_run(&turning, 120 * SECOND), JOB_ASKING);
    assert_true(!truth->tool && truth->position[0] > STOCK_COUNTS);
    assert_true(jobs_proceed(&turning.job, &turning.rig.failure));
    assert_int_equal(turning_run(&turning, HOUR), JOB_DONE);
    assert_int_equal(truth->position[1], 200);
}

static double stock_area(void)
{
    const struct picture *picture = &turning.job->picture;
    double area = 0;

    for (size_t i = 0; i < picture->solid_count; i++)
        area += (picture->solids[i].high.x - picture->solids[i].low.x) *
                (picture->solids[i].high.y - picture->solids[i].low.y);
    return area / 25.4 / 25.4;
}

static void the_stock_shrinks_and_the_time_left_is_right(void **state)
{
    double part = 0, area = 0.06 * 0.25;
    nanos start = turning.rig.simulator->now;

    (void)state;
    assert_true(turning_start(&turning, forward, roughed));
    assert_true(turning.job->picture.transposed && turning.job->picture.stroke_count >= 9);
    assert_float_equal(stock_area(), area, 1e-6);

    nanos promised = start + turning.job->time_left;
    do {
        nanos end = turning.rig.simulator->now + turning.job->time_left;
        assert_true(llabs(end - promised) < (promised - start) / 25);
        assert_true(stock_area() <= area + 1e-9);
        area = stock_area();
    } while (turning_run(&turning, SECOND) == JOB_RUNNING);
    for (int z = 50; z < 300; z++)
        part += part_radius((z + 0.5) / Z_COUNTS_AN_INCH) / Z_COUNTS_AN_INCH;
    assert_float_equal(stock_area(), part, part / 100);
    assert_int_equal(turning.job->done, turning.job->total);
}

#define TURN_TEST(test) cmocka_unit_test_setup_teardown(test, open_turning, close_turning)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TURN_TEST(a_bad_profile_is_refused_before_the_spindle_starts),
        TURN_TEST(roughing_that_cannot_be_safe_is_refused),
        TURN_TEST(roughing_leaves_an_allowance_and_returns_clear_of_the_stock),
        TURN_TEST(roughing_goes_the_way_of_the_profile),
        TURN_TEST(roughing_stays_above_any_profile),
        TURN_TEST(a_dry_run_touches_nothing),
        TURN_TEST(a_dry_run_keeps_the_dwells_and_the_tools),
        TURN_TEST(a_spindle_started_by_hand_stops_before_a_dry_run_and_after_a_cut),
        TURN_TEST(resuming_goes_on_from_where_the_tool_stands),
        TURN_TEST(resuming_after_a_jog_comes_in_from_outside),
        TURN_TEST(a_tool_moved_ahead_on_the_path_skips_nothing),
        TURN_TEST(a_bore_is_not_entered_through_its_wall),
        TURN_TEST(a_damaged_journal_is_refused),
        TURN_TEST(a_pause_in_a_roughed_file_stops_the_spindle_clear_of_the_work),
        TURN_TEST(the_stock_shrinks_and_the_time_left_is_right),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
