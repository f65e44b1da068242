#include "tests/support/check.h"

#include "base/mem.h"
#include "base/random.h"
#include "tests/geometry/circle_error.h"

static double per_sample(double mm)
{
    return mm / clock_seconds(SAMPLE_PERIOD);
}

static void the_papers_circle_stays_within_one_unit(void **state)
{
    (void)state;
    assert_true(circle_error(0x1p20, 0, 0.9) < 1);
    /* Its figure 9 is below one unit for step angles from 2^-9 to 2^-15. */
    for (int shift = 9; shift <= 15; shift++)
        assert_true(circle_error(0x1p20 - 1, shift, 37) < 1);
}

/* Equation 9 gives R / 2^(2C+4), which is 16 here. The first chord starts on the arc itself. */
static void coarse_chords_err_as_the_paper_says(void **state)
{
    (void)state;
    assert_in_range(lround(circle_error(0x1p20, 6, 37)), 16, 26);
}

static void small_circles_close_too(void **state)
{
    (void)state;
    for (int radius = 1; radius < 300; radius++)
        assert_true(circle_error(radius, 0, 0.3) < 1);
}

static void long_lines_stay_within_half_a_step(void **state)
{
    static const double ends[][2] = {
        {1048575, 3}, {-999999, 1000000}, {7, -999999937}, {1e9, 1e9 - 1}};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        struct curve line = {.to = {ends[i][0], ends[i][1]}, .steps_per_mm = {1, 1}};
        double length = hypot(line.to[0], line.to[1]);
        struct sampler sampler;
        int32_t at[2];
        int samples = 0;

        assert_true(sampler_start(&sampler, &line));
        sampler_set_feed(&sampler, per_sample(length / 49999.5));
        for (; sampler_next(&sampler, at); samples++)
            assert_true(fabs(at[0] * line.to[1] - at[1] * line.to[0]) / length < 0.501);
        assert_int_equal(samples, 50000);
        assert_true(at[0] == line.to[0] && at[1] == line.to[1]);
    }
}

static struct curve random_arc(struct random *random, double scale_0, double scale_1,
                               double *radius)
{
    struct curve arc = {.steps_per_mm = {scale_0, scale_1}};
    double start = 7 * random_unit(random), sweep = 12 * random_unit(random) - 6;

    *radius = pow(10, 2 * random_unit(random) - 1);
    for (int axis = 0; axis < 2; axis++) {
        double reach = *radius * arc.steps_per_mm[axis];
        arc.centre[axis] = 100 * random_unit(random);
        arc.from[axis] = arc.centre[axis] + reach * cos(start - axis * M_PI_2);
        arc.to[axis] = arc.centre[axis] + reach * cos(start + sweep - axis * M_PI_2);
    }
    arc.sweep = curve_sweep(&arc, sweep > 0);
    assert_true(fabs(arc.sweep - sweep) < 1e-9);
    return arc;
}

static double off_arc_mm(const struct curve *arc, double radius, const int32_t *at)
{
    return fabs(hypot((at[0] - arc->centre[0]) / arc->steps_per_mm[0],
                      (at[1] - arc->centre[1]) / arc->steps_per_mm[1]) -
                radius);
}

static void arcs_are_round_on_unequal_axes(void **state)
{
    struct random random = {1};

    (void)state;
    for (int run = 0; run < 300; run++) {
        double radius;
        struct curve arc = random_arc(&random, 80, 40, &radius);
        struct sampler sampler;
        struct corners corners;
        int32_t at[2] = {(int32_t)lround(arc.from[0]), (int32_t)lround(arc.from[1])};
        long samples = 0;

        assert_true(corners_start(&corners, &arc));
        while (corners_next(&corners, at))
            assert_true(off_arc_mm(&arc, radius, at) < 0.7 / 40);
        assert_true(at[0] == lround(arc.to[0]) && at[1] == lround(arc.to[1]));

        assert_true(sampler_start(&sampler, &arc));
        sampler_set_feed(&sampler, per_sample(0.01));
        for (; sampler_next(&sampler, at); samples++)
            assert_true(off_arc_mm(&arc, radius, at) < 0.7 / 40);
        assert_true(at[0] == lround(arc.to[0]) && at[1] == lround(arc.to[1]));
        double expected = radius * fabs(arc.sweep) / 0.01;
        assert_true(fabs((double)samples - expected) < 3 + expected / 100);
    }
}

static void the_feed_picks_among_the_same_points(void **state)
{
    enum { RADIUS = 200 };
    static bool on_path[2 * RADIUS + 3][2 * RADIUS + 3];
    struct curve circle = {
        .from = {RADIUS, 0}, .to = {RADIUS, 0}, .sweep = -2 * M_PI, .steps_per_mm = {1, 1}};
    struct random random = {2};
    struct sampler sampler;
    int32_t at[2];

    (void)state;
    sampler_start(&sampler, &circle);
    sampler_set_feed(&sampler, per_sample(0.001));
    while (sampler_next(&sampler, at))
        on_path[at[0] + RADIUS + 1][at[1] + RADIUS + 1] = true;
    for (int run = 0; run < 20; run++) {
        sampler_start(&sampler, &circle);
        while (sampler_next(&sampler, at)) {
            assert_true(on_path[at[0] + RADIUS + 1][at[1] + RADIUS + 1]);
            sampler_set_feed(&sampler, per_sample(random_below(&random, 30) / 7.0));
        }
    }
}

static void a_quarter_circle_never_reverses_a_motor(void **state)
{
    (void)state;
    for (int radius = 2; radius < 400; radius++) {
        struct curve arc = {
            .from = {radius, 0}, .to = {0, radius}, .sweep = M_PI_2, .steps_per_mm = {1, 1}};
        struct sampler sampler;
        int32_t at[2], last[2] = {radius, 0};

        sampler_start(&sampler, &arc);
        sampler_set_feed(&sampler, per_sample(0.1));
        for (; sampler_next(&sampler, at); memcpy(last, at, sizeof at))
            assert_true(at[0] <= last[0] && at[1] >= last[1]);
    }
}

static void unusable_numbers_are_refused(void **state)
{
    struct corners corners;

    (void)state;
    assert_false(corners_start(&corners, &(struct curve){.to = {NAN}, .steps_per_mm = {1, 1}}));
    assert_false(corners_start(&corners, &(struct curve){.to = {3e9}, .steps_per_mm = {1, 1}}));
    assert_false(corners_start(&corners, &(struct curve){.to = {1}}));
    assert_false(corners_start(&corners, &(struct curve){.sweep = NAN, .steps_per_mm = {1, 1}}));
    assert_false(corners_start(
        &corners, &(struct curve){.centre = {1e30}, .sweep = 1, .steps_per_mm = {1, 1}}));
}

static void backlash_is_taken_up_on_each_reversal(void **state)
{
    static const int32_t moves[][2] = {{5, 0}, {2, 0}, {0, 0}, {-1, -3}, {0, 0}, {-4, 0}, {9, 3}};
    struct backlash backlash = {.slack = 3};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(moves); i++)
        assert_int_equal(backlash_take_up(&backlash, moves[i][0]), moves[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_circle_stays_within_one_unit),
        cmocka_unit_test(coarse_chords_err_as_the_paper_says),
        cmocka_unit_test(small_circles_close_too),
        cmocka_unit_test(long_lines_stay_within_half_a_step),
        cmocka_unit_test(arcs_are_round_on_unequal_axes),
        cmocka_unit_test(the_feed_picks_among_the_same_points),
        cmocka_unit_test(a_quarter_circle_never_reverses_a_motor),
        cmocka_unit_test(unusable_numbers_are_refused),
        cmocka_unit_test(backlash_is_taken_up_on_each_reversal),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
