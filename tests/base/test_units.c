#include "base/units.h"
#include "tests/support/check.h"

static int32_t steps_of(const char *text, double steps_per_mm)
{
    struct length length;
    struct error error;
    int32_t steps = 0;

    assert_ok(length_parse(text, &length, &error), error);
    assert_ok(length_to_steps(length, steps_per_mm, &steps, &error), error);
    return steps;
}

static void lengths_become_the_nearest_step(void **state)
{
    (void)state;
    assert_int_equal(steps_of("+100", 80), 100);
    assert_int_equal(steps_of("-2.5MM", 80), -200);
    assert_int_equal(steps_of("2,5 mm", 80), 200);
    assert_int_equal(steps_of("0.05in", 1600 / 25.4), 80);
    assert_int_equal(steps_of("10mm", 1600 / 25.4), 630);
}

static void doubtful_lengths_are_refused(void **state)
{
    static const char *const bad[] = {"",      "mm",      "nan",  "infmm", "1.5", "1.000",
                                      "1,250", "1,250mm", "0x10", "1e999", "5cm", "1e-1"};
    struct length length;
    struct error error;
    int32_t steps;

    (void)state;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        if (length_parse(bad[i], &length, &error))
            fail_msg("took \"%s\"", bad[i]);
    assert_false(steps_from_mm(1e12, 80, &steps, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lengths_become_the_nearest_step),
        cmocka_unit_test(doubtful_lengths_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
