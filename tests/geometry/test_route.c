#include "tests/support/check.h"

#include <math.h>

#include "base/mem.h"
#include "geometry/route/ring.h"
#include "tests/geometry/tours.h"

static const struct route_options plain = {0};

static double routed_length(struct holes *holes, const struct route_options *options)
{
    struct holes before;

    holes_copy(&before, holes);
    route_holes(holes, options);
    assert_true(tours_same_holes(holes, &before));
    holes_free(&before);
    return tours_length(holes, options);
}

static double shortest_of_all(struct holes *holes, size_t fixed,
                              const struct route_options *options)
{
    double best = fixed == holes->count ? tours_length(holes, options) : INFINITY;

    for (size_t i = fixed; i < holes->count; i++) {
        struct hole a = holes->items[fixed], b = holes->items[i];
        holes->items[fixed] = b, holes->items[i] = a;
        best = fmin(best, shortest_of_all(holes, fixed + 1, options));
        holes->items[fixed] = a, holes->items[i] = b;
    }
    return best;
}

/* A ramp, and a y axis five times slower than x. */
static double ramped_seconds(const void *context, int axis, double mm)
{
    (void)context;
    return (axis ? 5 : 1) * (mm < 20 ? 2 * sqrt(20 * mm) : mm + 20);
}

static void small_lists_get_the_optimum_in_each_metric(void **state)
{
    const enum route_metric metrics[] = {ROUTE_EUCLID, ROUTE_MAX, ROUTE_SUM, ROUTE_MAX, ROUTE_SUM};
    struct random random = {7};

    (void)state;
    for (int round = 0; round < 70; round++) {
        struct holes holes = tours_scatter(&random, 1 + (size_t)round % 7, 100);
        struct route_options options = {
            .metric = metrics[round % 5],
            .axis_cost = round % 5 > 2 ? ramped_seconds : NULL,
            .anchored = round % 2,
            .start = {random_unit(&random) * 150, 70},
            .home = {0, -10},
        };
        double best = shortest_of_all(&holes, 0, &options);
        assert_float_equal(routed_length(&holes, &options), best, 1e-4 * best + 1e-9);
        holes_free(&holes);
    }
}

static void an_empty_list_stays_empty(void **state)
{
    struct holes holes = {0};

    (void)state;
    route_holes(&holes, &plain);
    route_holes(&holes, &(struct route_options){ROUTE_MAX, .anchored = true});
    route_by_rows(&holes, &plain);
    assert_int_equal(holes.count, 0);
}

static void a_grid_with_every_hole_thrice_takes_one_pitch_a_place(void **state)
{
    struct holes holes = {0};

    (void)state;
    for (int i = 0; i < 3 * 80; i++)
        holes_add(&holes, (struct hole){i % 10 * 2.54, floor(i % 80 / 10.0) * 2.54, 0});
    assert_float_equal(routed_length(&holes, &plain), 80 * 2.54, 1e-3);
    holes_free(&holes);
}

static void a_line_is_walked_there_and_back(void **state)
{
    const struct point directions[] = {{1, 0}, {0, 1}, {0.6, -0.8}, {0, 0}};

    (void)state;
    for (size_t d = 0; d < COUNT_OF(directions); d++) {
        struct point along = directions[d];
        struct holes holes = {0};
        for (int i = 0; i < 31; i++)
            holes_add(&holes, (struct hole){i * 12 % 31 * along.x, i * 12 % 31 * along.y, 0});
        assert_float_equal(routed_length(&holes, &plain), 60 * hypot(along.x, along.y), 1e-3);
        holes_free(&holes);
    }
}

static void the_order_of_the_input_does_not_matter(void **state)
{
    struct holes holes = tours_scatter(&(struct random){3}, 60, 100), reversed = {0};

    (void)state;
    for (size_t i = holes.count; i > 0; i--)
        holes_add(&reversed, holes.items[i - 1]);
    route_holes(&holes, &plain);
    route_holes(&reversed, &plain);
    assert_memory_equal(holes.items, reversed.items, holes.count * sizeof *holes.items);
    holes_free(&holes);
    holes_free(&reversed);
}

static void tools_come_by_rising_diameter(void **state)
{
    const double diameters[] = {1.0, 0, 0.8, 3.2}, rising[] = {0, 0.8, 1.0, 3.2};
    struct holes holes = tours_scatter(&(struct random){5}, 40, 100);

    (void)state;
    for (size_t i = 0; i < holes.count; i++)
        holes.items[i].diameter = diameters[i % 4];
    routed_length(&holes, &plain);
    for (size_t i = 0; i < holes.count; i++) {
        assert_true(holes.items[i].diameter == rising[i / 10]);
        assert_int_equal(route_tool_end(&holes, i), i / 10 * 10 + 10);
    }
    holes_free(&holes);
}

static void a_cancelled_route_leaves_the_holes(void **state)
{
    struct holes holes = tours_scatter(&(struct random){9}, 300, 100), before = {0};
    struct meter meter = {.cancelled = true};

    (void)state;
    holes_copy(&before, &holes);
    assert_false(route_holes(&holes, &(struct route_options){.meter = &meter}));
    assert_memory_equal(holes.items, before.items, before.count * sizeof *before.items);
    meter.cancelled = false;
    assert_true(route_holes(&holes, &(struct route_options){.meter = &meter}));
    assert_in_range(meter.thousandths, 900, 1000);
    holes_free(&holes);
    holes_free(&before);
}

static void rows_start_at_the_nearer_end(void **state)
{
    const struct hole expected[] = {{1, 0, 0}, {4, 0, 0}, {9, 0, 0}, {8, 1, 0},
                                    {2, 1, 0}, {3, 5, 0}, {7, 5, 0}};
    struct holes holes = {0};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        holes_add(&holes, expected[i * 3 % COUNT_OF(expected)]);
    route_by_rows(&holes, &plain);
    assert_memory_equal(holes.items, expected, sizeof expected);
    holes_free(&holes);
}

static void the_ring_follows_a_plain_array(void **state)
{
    enum { COUNT = 97 };
    struct random random = {11};
    struct ring ring;
    int model[COUNT];

    (void)state;
    for (int i = 0; i < COUNT; i++)
        model[i] = i;
    ring_open(&ring, mem_copy(model, sizeof model), COUNT);
    for (int round = 0; round < 3000; round++) {
        int low = 1 + (int)random_below(&random, COUNT - 1);
        int high = low + (int)random_below(&random, (uint32_t)(COUNT - low));
        ring_exchange(&ring, model[low - 1], model[low], model[high], model[(high + 1) % COUNT]);
        for (int i = low, j = high; i < j; i++, j--) {
            int kept = model[i];
            model[i] = model[j], model[j] = kept;
        }

        bool forward = ring_next(&ring, model[0], true) == model[1];
        for (int i = 0; i < COUNT; i++) {
            assert_int_equal(ring_next(&ring, model[i], forward), model[(i + 1) % COUNT]);
            assert_int_equal(ring_between(&ring, model[low], model[i], model[high], forward),
                             low <= i && i <= high);
        }
    }
    ring_close(&ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_lists_get_the_optimum_in_each_metric),
        cmocka_unit_test(an_empty_list_stays_empty),
        cmocka_unit_test(a_grid_with_every_hole_thrice_takes_one_pitch_a_place),
        cmocka_unit_test(a_line_is_walked_there_and_back),
        cmocka_unit_test(the_order_of_the_input_does_not_matter),
        cmocka_unit_test(tools_come_by_rising_diameter),
        cmocka_unit_test(a_cancelled_route_leaves_the_holes),
        cmocka_unit_test(rows_start_at_the_nearer_end),
        cmocka_unit_test(the_ring_follows_a_plain_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
