/* :sim path and :sim surface, through the program. */
#include "tests/support/check.h"

#include <math.h>

#include "base/mem.h"
#include "tests/support/user.h"

struct summary {
    double last[5], lowest_z, longest_gap, top_spindle;
};

static struct summary read_path(void)
{
    FILE *file = fopen("path.csv", "r");
    struct summary path = {0};
    char line[80];
    double row[5];

    assert_non_null(file);
    assert_string_equal(fgets(line, sizeof line, file), "seconds,x,y,z,spindle\n");
    while (fscanf(file, "%lf,%lf,%lf,%lf,%lf", row, row + 1, row + 2, row + 3, row + 4) == 5) {
        assert_true(row[0] >= path.last[0]);
        path.longest_gap =
            fmax(path.longest_gap,
                 hypot(hypot(row[1] - path.last[1], row[2] - path.last[2]), row[3] - path.last[3]));
        path.lowest_z = fmin(path.lowest_z, row[3]);
        path.top_spindle = fmax(path.top_spindle, row[4]);
        memcpy(path.last, row, sizeof row);
    }
    fclose(file);
    return path;
}

static void the_path_has_the_depth_the_end_and_no_gap(void **state)
{
    (void)state;
    user_output("-m grbl",
                ":sim path path.csv|M3 S800|G1 Z-0.124 F300|G0 Z1|G0 X3.012 Y2|M5|:wait");

    struct summary path = read_path();
    assert_true(path.lowest_z == -0.124 && path.last[1] == 3.012 && path.last[3] == 1);
    assert_true(path.top_spindle == 800 && path.last[4] == 0);
    assert_true(path.longest_gap <= 0.1);
}

static void a_lathe_has_no_y(void **state)
{
    (void)state;
    user_output("-m lathe", ":sim path path.csv|:jog z 1mm|:wait");
    assert_true(read_path().last[2] == 0);
    assert_float_equal(read_path().last[3], 1, 0.06);
}

static void the_probe_trips_on_the_surface_however_it_is_saved(void **state)
{
    static const char *const files[] = {
        "x,y,z\n0,0,-1\n10,0,-2\n0,4,-1.5\n10,4,-2.5\n",
        "n, x, y, z\n1, 0, 0, -1\n2, 10, 0, -2\n3, 0, 4, -1.5\n4, 10, 4, -2.5\n",
        "Board 1\r\n\r\nZ (mm);X (mm);Y (mm)\r\n-2,5;10;4\r\n-1;0;0\r\n;;\r\n-2;10;0\r\n-1,5;0;4",
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        user_write("top.csv", files[i]);
        assert_contains(user_output("-m grbl", ":sim surface top.csv|G0 X5 Y2|G38.2 Z-5 F100"),
                        "PRB:5.000,2.000,-1.752:1");
    }
    user_refused("-m grbl", ":sim surface top.csv|G0 X11|G38.2 Z-5 F500", "missed");
    user_write("top.csv", "0,0,-1\n10,0,-2\n10,4,-2.5\n");
    user_refused("-m grbl", ":sim surface top.csv", "top.csv:3: the grid has a node missing");
    user_write("top.csv", "0,0,-1\n10,0,deep\n");
    user_refused("-m grbl", ":sim surface top.csv", "top.csv:2: a row is three numbers");
    user_write("top.csv", "0,0,-1\n10,0,\n0,4,-1\n10,4,-1\n");
    user_refused("-m grbl", ":sim surface top.csv", "top.csv:2: a row is three numbers");
    user_write("top.csv", "x (in),y (in),z (in)\n0,0,-1\n1,0,-1\n0,1,-1\n1,1,-1\n");
    user_refused("-m grbl", ":sim surface top.csv", "top.csv:1: the heading says x (in)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_path_has_the_depth_the_end_and_no_gap),
        cmocka_unit_test(a_lathe_has_no_y),
        cmocka_unit_test(the_probe_trips_on_the_surface_however_it_is_saved),
    };

    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
