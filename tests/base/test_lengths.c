#include "base/lengths.h"
#include "tests/support/check.h"

static void a_phrase_in_mm_is_printed_as_it_is_written(void **state)
{
    (void)state;
    assert_string_equal(lengths_in(UNIT_MM, "x %.1f to %6.2f mm, %gmm", 1.25e1, 3.0, 0.8).text,
                        "x 12.5 to   3.00 mm, 0.8mm");
}

static void in_inches_it_is_converted_and_no_coarser_than_a_reader_needs(void **state)
{
    (void)state;
    assert_string_equal(lengths_in(UNIT_INCH, "%.0f, %.1f x %.2f mm", 254.0, 38.1, 0.8).text,
                        "10.00, 1.50 x 0.0315 in");
    assert_string_equal(lengths_in(UNIT_INCH, "x=%.3fmm,%9.4f mm/s", -12.7, 25.4).text,
                        "x=-0.5000in,  1.00000 in/s");
    assert_string_equal(lengths_in(UNIT_INCH, "%g mm or %.4g mm", 25.4, 3.175).text,
                        "1 in or 0.125 in");
    assert_string_equal(lengths_in(UNIT_INCH, "a symmetric %.3f mm", -0.001).text,
                        "a symmetric 0.0000 in");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_phrase_in_mm_is_printed_as_it_is_written),
        cmocka_unit_test(in_inches_it_is_converted_and_no_coarser_than_a_reader_needs),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
