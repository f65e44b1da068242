/* The network's arithmetic, the picture that it gets, and what it sees on its own. */
#include <math.h>

#include "base/random.h"
#include "base/units.h"
#include "geometry/holefind/convolve.h"
#include "geometry/holefind/survey.h"
#include "tests/support/artwork.h"
#include "tests/support/check.h"

static float *random_floats(struct random *random, int count)
{
    float *values = mem_alloc(count, sizeof *values);

    for (int i = 0; i < count; i++)
        values[i] = (float)(random_unit(random) - 0.5);
    return values;
}

static double plain_sum(const struct filter *filter, const float *const rows[], int x, int output)
{
    const float *weight = filter->weights + output;
    double sum = *weight;

    for (int y = 0; y < filter->size; y++)
        for (int i = 0; i < filter->size * filter->inputs; i++)
            sum += rows[y][x * filter->step * filter->inputs + i] * *(weight += filter->outputs);
    return filter->rectifies ? fmax(sum, 0) : sum;
}

static void a_convolution_is_the_plain_sum_and_stays_in_its_row(void **state)
{
    struct random random = {1};

    (void)state;
    for (int turn = 0; turn < 60; turn++) {
        struct filter filter = {1 + turn % CONVOLVE_MOST_SIZE, 1 + random_below(&random, 2),
                                1 + random_below(&random, 20), 16 * (1 + turn % 3),
                                .rectifies = random_below(&random, 2)};
        int width = 1 + random_below(&random, 20);
        int length = ((width + CONVOLVE_POINTS) * filter.step + filter.size) * filter.inputs;
        float *inputs = random_floats(&random, filter.size * length);
        float *result = mem_alloc(width * filter.outputs, sizeof *result);
        const float *rows[CONVOLVE_MOST_SIZE];
        for (int y = 0; y < filter.size; y++)
            rows[y] = inputs + y * length;
        filter.weights = random_floats(&random, (1 + filter.size * filter.size * filter.inputs) *
                                                    filter.outputs);
        convolve(&filter, rows, width, result);
        for (int i = 0; i < width * filter.outputs; i++)
            assert_true(fabs(result[i] - plain_sum(&filter, rows, i / filter.outputs,
                                                   i % filter.outputs)) < 1e-4);
        free(filter.weights);
        free(inputs);
        free(result);
    }
}

static void scaling_moves_no_shade(void **state)
{
    struct random random = {2};
    struct raster slope;

    (void)state;
    raster_create(&slope, 50, 30);
    for (int y = 0; y < slope.height; y++)
        for (int x = 0; x < slope.width; x++)
            raster_row(&slope, y)[x] = 3 * x + 3 * y;
    for (int turn = 0; turn < 40; turn++) {
        double across = 0.2 * pow(20, random_unit(&random)),
               down = 0.2 * pow(20, random_unit(&random));
        struct raster scaled = raster_scaled(&slope, across, down);
        assert_int_equal(scaled.width, (int)(50 * across));
        assert_int_equal(scaled.height, (int)(30 * down));
        for (int y = 0; y < scaled.height; y++)
            for (int x = 0; x < scaled.width; x++)
                assert_true(fabs(raster_row(&scaled, y)[x] -
                                 raster_sample(&slope, (x + 0.5) / across, (y + 0.5) / down)) <
                            1.1);
        raster_free(&scaled);
    }
    raster_free(&slope);
}

/* The last picture is taller than the rows that the network keeps. */
static void the_network_alone_finds_most_holes_of_a_board(void **state)
{
    struct artwork_score score = {0};

    (void)state;
    for (int i = 0; i < 3; i++) {
        struct artwork artwork = {i,         21.3,         i < 2 ? 22 + i : 75, 200 + 150 * i,
                                  .ink = 30, .paper = 220, .noise = 3,          .pour = POUR_SOLID};
        double scale = artwork.dpi / MM_PER_INCH;
        struct holes truth = {0}, found = {0};
        struct raster picture;
        artwork_render(&artwork, &picture, &truth);
        struct spots seen = survey_finish(survey_start(&picture, NULL, scale, NULL));
        for (const struct spot *spot = seen.items; spot < seen.items + seen.count; spot++)
            if (spot_is_sure(spot))
                holes_add(&found, (struct hole){spot->centre.x / scale,
                                                (picture.height - spot->centre.y) / scale,
                                                2 * spot->radius / scale});
        artwork_compare(&truth, &found, &score);
        free(seen.items);
        holes_free(&truth);
        holes_free(&found);
        raster_free(&picture);
    }
    assert_true(score.holes >= 20);
    assert_true(score.missed + score.invented <= score.holes / 5);
    assert_true(score.worst_centre_mm < 0.1);
}

static void a_sliver_of_a_picture_has_no_marks(void **state)
{
    static const int sides[][2] = {{1, 1}, {1, 700}, {700, 1}, {33, 31}};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        struct raster picture;
        raster_create(&picture, sides[i][0], sides[i][1]);
        struct spots seen = survey_finish(survey_start(&picture, &picture, 10, NULL));
        assert_int_equal(spots_count_sure(&seen), 0);
        free(seen.items);
        raster_free(&picture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_convolution_is_the_plain_sum_and_stays_in_its_row),
        cmocka_unit_test(scaling_moves_no_shade),
        cmocka_unit_test(the_network_alone_finds_most_holes_of_a_board),
        cmocka_unit_test(a_sliver_of_a_picture_has_no_marks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
