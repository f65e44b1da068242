/* Placing and levelling a path, and its summary. */
#include "tests/support/check.h"

#include "base/mem.h"
#include "tests/toolpath/path_text.h"
#include "toolpath/level.h"
#include "toolpath/relief.h"
#include "toolpath/summary.h"

#define SAMPLES 8

static const struct work_offsets six = {.system_count = 6, .systems = {{-100, -50, -20}}};
static const struct path_options router = {.axes = "xyz", .offsets = &six};
static const double no_shift[PATH_AXES];

static const char shapes[] = "G0 X2 Y2 Z1\nG1 Z-.1 F99\nX58 Y37\nG3 X20 Y20 R30\nG2 I6 J2\n"
                             "G18 G3 X26 R9\nG19 G2 Y24 X27 R9\nG17 G1 X2\nG0 Z1";

static size_t count_cuts(const struct toolpath *path)
{
    struct path_summary summary;

    toolpath_summarise(path, NULL, &summary);
    return summary.cuts;
}

/* The least distance to any move of the line. */
static double distance_to_line(const struct toolpath *path, int line, const double *point)
{
    double least = INFINITY;

    for (size_t i = 0; i < path->count; i++)
        if (path->items[i].line == line)
            least =
                fmin(least, path_item_distance(&path->items[i], toolpath_before(path, i), point));
    return least;
}

static void a_placed_path_is_the_file_s_own_transformed(void **state)
{
    static const struct {
        struct transform placement;
        bool keeps_arcs;
    } cases[] = {
        {{{1, 0}, {0, 1}, {5, -3}}, true},
        {{{-1, 0}, {0, 1}, {60, 0}}, true},
        {{{0.8, 0.6}, {-0.6, 0.8}, {5, -3}}, true},
        {{{0.88, 0.66}, {0.66, -0.88}, {0, 0}}, true},
        {{{1.01, 0.002}, {0.01, 0.99}, {1, 1}}, false},
    };
    struct toolpath plain = path_of(&router, shapes);

    (void)state;
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const struct transform *placement = &cases[k].placement;
        struct toolpath placed = path_of(
            &(struct path_options){.axes = "xyz", .offsets = &six, .placement = placement}, shapes);
        assert_int_equal(count_cuts(&placed), count_cuts(&plain));
        assert_int_equal(placed.items[3].kind == PATH_ARC, cases[k].keeps_arcs);
        for (size_t i = SAMPLES; i < plain.count * SAMPLES; i++) {
            const struct path_item *item = &plain.items[i / SAMPLES];
            double point[PATH_AXES];
            path_item_point(item, item[-1].to, (double)(i % SAMPLES) / SAMPLES, point);
            struct point at = transform_point(placement, (struct point){point[0], point[1]});
            assert_true(distance_to_line(&placed, item->line, (double[]){at.x, at.y, point[2]}) <
                        0.002);
        }
        toolpath_free(&placed);
    }
    toolpath_free(&plain);
}

static void the_machine_s_own_points_are_not_placed(void **state)
{
    struct path_options options = router;

    (void)state;
    options.placement = &(struct transform){{0, 1}, {-1, 0}, {10, 0}};
    options.start[0] = 7;
    options.results = &(struct probe_result){{8, 1, -1}, {8, 1, -1}, true};
    options.result_count = 1;
    expect_path(&options, "G0 Z2\nX1 Y2\nG38.2 Z-5 F9\nG53 G0 X-1\nZ3\nG28",
                "rapid 7 0 2\nrapid 8 1 2\nprobe 8 1 -1\nrapid 99 1 -1\nrapid 99 1 3\n"
                "rapid 100 50 20\n");
}

/* 0.5 mm from its lowest to its highest. */
static double warp(struct point at)
{
    return 0.25 * sin(at.x / 9 + 1) * cos(at.y / 11);
}

static struct heightmap warped_map(void)
{
    struct heightmap map;
    struct error error;

    assert_ok(heightmap_make(&map, (struct box){{0, 0}, {60, 45}}, 10, &error), error);
    for (size_t node = 0; node < heightmap_count(&map); node++)
        map.heights[node] = warp(heightmap_node(&map, node));
    return map;
}

static void a_track_keeps_its_depth_on_a_warped_board(void **state)
{
    struct path_options options = {.axes = "xyz", .offsets = &six, .sought_line = 5};
    struct toolpath plain = path_of(&router, shapes), path = path_of(&options, shapes);
    struct heightmap map = warped_map();
    struct relief relief;
    struct error error;
    int line;

    (void)state;
    relief_make(&relief, &map);
    assert_ok(toolpath_level(&path, &map, no_shift, &line, &error), error);
    assert_int_equal(count_cuts(&path), count_cuts(&plain));
    assert_true(path.items[path.sought_item].line == 5 &&
                path.items[path.sought_item - 1].line == 4);
    assert_in_range(path.count, 50, 400);
    for (size_t i = 0; i < path.count * SAMPLES; i++) {
        const struct path_item *item = &path.items[i / SAMPLES];
        double point[PATH_AXES];
        if (!path_item_feeds(item))
            continue;
        path_item_point(item, item[-1].to, (double)(i % SAMPLES) / SAMPLES, point);
        struct point at = {point[0], point[1]};
        point[PATH_Z] -= relief_height(&relief, at);
        assert_true(item->axes >> PATH_Z & 1);
        assert_true(distance_to_line(&plain, item->line, point) < 0.005);
        assert_true(fabs(relief_height(&relief, at) - warp(at)) < 0.014);
    }
    relief_free(&relief);
    heightmap_free(&map);
    toolpath_free(&plain);
    toolpath_free(&path);
}

static void a_map_is_not_used_where_it_does_not_hold(void **state)
{
    static const struct {
        const char *source, *cause;
    } cases[] = {
        {"G0 X1 Y1 Z1\nG1 Z-1 F9\nG3 X9 R4", "leaves the height map"},
        {"G0 X1 Y1 Z1\nG1 Z-1 F9\nG38.2 Z-2", "probes for itself"},
        {"G0 X1 Y1\nF9\nG1 X2", "no z"},
    };
    struct heightmap map = warped_map();
    struct error error;
    int line;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct toolpath path = path_of(&router, cases[i].source);
        assert_false(toolpath_level(&path, &map, no_shift, &line, &error));
        assert_contains(error.text, cases[i].cause);
        assert_int_equal(line, 3);
        toolpath_free(&path);
    }
    heightmap_free(&map);
}

static void heights_from_the_machine_s_zero_stay(void **state)
{
    struct toolpath path = path_of(&router, "G0 X105\nG1 Z2 F9\nG0 Y5\nG1 Z-1\nG53 G0 Z-1\nX0");
    struct heightmap map = warped_map();
    struct buffer text = {0};
    struct error error;
    struct box area;
    int line;

    (void)state;
    assert_true(toolpath_cut_area(&path, &area));
    assert_true(area.low.x == 105 && area.high.x == 105 && area.low.y == 5 && area.high.y == 5);
    for (size_t node = 0; node < heightmap_count(&map); node++)
        map.heights[node] = 1;
    assert_ok(toolpath_level(&path, &map, (double[]){100, 0, -0.5}, &line, &error), error);
    path_text(&path, PATH_AXES, &text);
    assert_string_equal(buffer_text(&text), "rapid 105 0 0\nline 105 0 2.5\nrapid 105 5 2.5\n"
                                            "line 105 5 -0.5\nrapid 105 5 19\nrapid 0 5 19\n");
    buffer_free(&text);
    heightmap_free(&map);
    toolpath_free(&path);
}

static void the_summary_shares_the_time_among_the_tools(void **state)
{
    struct toolpath path = path_of(&router, "G0 Z5\nT4 M6 (V bit)\nG1 X3 Z-1 F9\nT2 M6\nG2 X5 I1\n"
                                            "T4 M6\nG53 G0 Z0\nG1 X4");
    struct path_summary summary;

    (void)state;
    toolpath_summarise(&path, (float[]){1, 0, 2, 0, 4, 0, 8, 16}, &summary);
    assert_true(summary.tool_count == 2 && summary.cuts == 3 && summary.seconds == 31);
    assert_true(summary.tools[0].tool == 4 && summary.tools[0].seconds == 27);
    assert_true(summary.tools[1].tool == 2 && summary.tools[1].cuts == 1);
    assert_true(summary.low[PATH_Z] == -1 && summary.high[PATH_Z] == 5);
    assert_true(fabs(summary.high[1] - 1) < 1e-9);
    toolpath_free(&path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_placed_path_is_the_file_s_own_transformed),
        cmocka_unit_test(the_machine_s_own_points_are_not_placed),
        cmocka_unit_test(a_track_keeps_its_depth_on_a_warped_board),
        cmocka_unit_test(a_map_is_not_used_where_it_does_not_hold),
        cmocka_unit_test(heights_from_the_machine_s_zero_stay),
        cmocka_unit_test(the_summary_shares_the_time_among_the_tools),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
