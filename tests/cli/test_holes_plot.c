#include "tests/support/check.h"
#include "tests/support/user.h"

/* Standard output and standard error together. */
static const char *output_of(const char *command, int status)
{
    return user_shell(status, "(%s) 2>&1", command).out;
}

static void holes_reads_the_examples(void **state)
{
    (void)state;
    assert_contains(output_of("jogdeck holes examples/boards/driver.drl", 0),
                    "58 holes, 5 sizes, 53.0 x 33.0 mm\nx,y,diameter\n15.240,8.890,0.400\n");
    assert_int_equal(
        count_in(output_of("jogdeck holes - <examples/boards/mask.csv 2>/dev/null", 0), "\n"),
        1 + 33);
}

static void failures_have_their_status(void **state)
{
    (void)state;
    assert_contains(output_of("jogdeck holes", 2), "usage");
    assert_contains(output_of("jogdeck holes x --dpi none", 2), "--dpi takes");
    assert_contains(output_of("jogdeck holes - </dev/zero", 1), "binary");
    assert_contains(output_of("(echo P5 99999 99999 255; cat /dev/zero) | jogdeck holes -", 1),
                    "99999 x 99999 pixels are over the limit");
    assert_contains(output_of("jogdeck plot examples/boards/mask.csv", 2), "-o OUT.svg");
    assert_contains(output_of("echo 'G1 X1 Q' | jogdeck plot - -o -", 1), "-:1: ");
}

static void plot_draws_holes_with_y_upward(void **state)
{
    const char *svg = output_of("jogdeck plot examples/boards/driver.drl -o -", 0);

    (void)state;
    assert_int_equal(count_in(svg, "<circle"), 58);
    assert_int_equal(count_in(svg, "class=\"route\""), 5);
    assert_contains(svg, "<circle cx=\"3.500\" cy=\"-36.500\" r=\"1.600\"/>");
    assert_contains(
        output_of("printf 'x,y\\n0,0\\n9,9\\n0,9\\n9,0' | jogdeck plot - -o - --keep-order", 0),
        "M0.000 0.000\nL9.000 -9.000\nL0.000 -9.000\nL9.000 0.000\n");
}

static void plot_draws_paths(void **state)
{
    (void)state;
    assert_contains(output_of("printf '1 0 0\\n1 1 1\\n0 0 -1\\n' | jogdeck plot - -o -", 0),
                    "Points: 25.4 mm of cuts");
    assert_contains(
        output_of("printf 'G0 X10\\nM3\\nG2 X10 Y0 I-10 F60\\n' | jogdeck plot - -o -", 0),
        "62.8 mm of cuts, 10.0 mm of travel");
    assert_contains(output_of("printf 'G1 X5 Z20 F60\\n' | jogdeck plot - -o -", 0),
                    "L20.000 -5.000");
}

static void a_file_name_stays_text(void **state)
{
    (void)state;
    assert_contains(output_of("f='<a>&\033.csv'; echo 1.5,2 >\"$f\"; jogdeck plot \"$f\" -o -", 0),
                    "<title>&lt;a&gt;&amp;?.csv</title>");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(holes_reads_the_examples),
        cmocka_unit_test(failures_have_their_status),
        cmocka_unit_test(plot_draws_holes_with_y_upward),
        cmocka_unit_test(plot_draws_paths),
        cmocka_unit_test(a_file_name_stays_text),
    };
    return cmocka_run_group_tests(tests, user_enter_with_examples, user_leave);
}
