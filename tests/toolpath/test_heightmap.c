#include "tests/support/check.h"

#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "toolpath/heightfile.h"
#include "toolpath/relief.h"

static struct heightmap map_over(double width, double depth)
{
    struct heightmap map;
    struct error error;

    assert_ok(heightmap_make(&map, (struct box){{-5, 3}, {width - 5, depth + 3}}, 10, &error),
              error);
    return map;
}

static void nodes_are_visited_side_by_side(void **state)
{
    struct heightmap map = map_over(41, 20);
    struct error error;

    (void)state;
    assert_true(map.columns == 6 && map.rows == 3 && !heightmap_is_whole(&map));
    for (size_t step = 1; step < heightmap_count(&map); step++) {
        struct point a = heightmap_node(&map, heightmap_visit(&map, step - 1));
        struct point b = heightmap_node(&map, heightmap_visit(&map, step));
        assert_true(hypot(a.x - b.x, a.y - b.y) <= 10);
    }
    heightmap_free(&map);
    assert_false(heightmap_make(&map, (struct box){{0, 0}, {100, 100}}, 0.01, &error));
}

static double bowl(struct point at)
{
    return 1e-4 * at.x * at.x - 2e-4 * at.x * at.y + 3e-4 * at.y * at.y + 0.01 * at.x;
}

static void a_bowl_is_followed_exactly_by_any_grid(void **state)
{
    (void)state;
    for (int cells = 0; cells < 7; cells++) {
        struct heightmap map = map_over(10 * cells, 60 - 10 * cells);
        struct point at = {-5 + cells * 9.3, 3 + (6 - cells) * 1.7};
        struct relief relief;
        for (size_t node = 0; node < heightmap_count(&map); node++)
            map.heights[node] = bowl(heightmap_node(&map, node));
        relief_make(&relief, &map);
        assert_true(fabs(relief_height(&relief, at) - bowl(at)) < 1e-9);
        relief_free(&relief);
        heightmap_free(&map);
    }
}

static void dirt_is_told_from_warp_and_noise(void **state)
{
    struct random random = {1};

    (void)state;
    for (int round = 0; round < 300; round++) {
        struct heightmap map = map_over(30 + round % 7 * 10, 30 + round % 5 * 10);
        size_t dirty = random_below(&random, (uint32_t)heightmap_count(&map)), found;
        double phase = random_unit(&random) * 7, excess;
        for (size_t node = 0; node < heightmap_count(&map); node++) {
            struct point at = heightmap_node(&map, node);
            map.heights[node] =
                0.25 * sin(at.x / 22 + phase) * cos(at.y / 25) + 0.004 * random_below(&random, 2);
        }
        assert_false(heightmap_find_dirt(&map, &found, &excess));
        map.heights[dirty] += 0.2;
        assert_true(heightmap_find_dirt(&map, &found, &excess));
        assert_int_equal(found, dirty);
        assert_true(fabs(excess - 0.2) < 0.06);
        heightmap_free(&map);
    }
}

static const char saved[] = "# jogdeck height map 1\n"
                            "# counted from machine position x=-100.5000 y=2.0000\n"
                            "x,y,z\n0.0000,1.0000,0.1250\n2.5000,1.0000,-0.5000\n"
                            "0.0000,4.0000,\n2.5000,4.0000,1.0000\n";

static void every_spelling_gives_the_same_map(void **state)
{
    static const char *const texts[] = {
        saved,
        "0,1,.125\n2.5,1,-.5\n0,4,\n2.5,4,1",
        "Board 7;;\n\nZ (mm);X;Y\n1;2,5;4\n0,125;0;1\n;0;4\n-0,5;2,5;1\n;;\n",
        "y,x,height\n1,0,.125\n1,2.5,-.5\n4,0,\n4,2.5,1",
        "x coordinate,y in mm,z in mm\n0,1,.125\n2.5,1,-.5\n0,4,\n2.5,4,1",
        "x y z\n0 1 .125\n0 4\n2.5 1 -0.5\n2.5  4 1\n",
        "\"0\", 1, \"0,125\"\n2.5, 1, -.5\n0, 4,\n2.5, 4, 1\n",
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct heightmap map;
        struct buffer text = {0};
        struct error error;
        int line;
        assert_ok(heightfile_read(texts[i], &map, &line, &error), error);
        heightfile_write(&map, &text);
        assert_string_equal(strstr(buffer_text(&text), i ? "x,y,z" : "#"),
                            strstr(saved, i ? "x,y,z" : "#"));
        buffer_free(&text);
        heightmap_free(&map);
    }
}

static void a_damaged_map_is_refused(void **state)
{
    static const struct {
        const char *text, *cause;
        int line;
    } cases[] = {
        {"", "no row", 0},
        {"# jogdeck height map 2\n0,0,0", "version", 0},
        {"x (in),y (in),z (in)\n0,0,0", "in mm", 1},
        {"x,y,height (\u00B5m)\n0,0,0", "in mm", 1},
        {"x,y,z,z error\n0,0,0,1", "three numbers", 2},
        {"0,0,0\n1,0,0\n0,1,0", "do not fill", 0},
        {"0,0,0\n1,0,0\n5,0,0", "even grid", 2},
        {"0,0,0\n1,0,#REF!", "three numbers", 2},
        {"0,0,0\n1,0,0,5", "three numbers", 2},
        {"0,0,0\n1,0,0\n0,1,0\n1,1,0\n1,1,0\n0,2,0\n2,0,0\n2,1,0\n2,2,0", "twice", 5},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct heightmap map;
        struct error error;
        int line;
        assert_false(heightfile_read(cases[i].text, &map, &line, &error));
        assert_contains(error.text, cases[i].cause);
        assert_int_equal(line, cases[i].line);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nodes_are_visited_side_by_side),
        cmocka_unit_test(a_bowl_is_followed_exactly_by_any_grid),
        cmocka_unit_test(dirt_is_told_from_warp_and_noise),
        cmocka_unit_test(every_spelling_gives_the_same_map),
        cmocka_unit_test(a_damaged_map_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
