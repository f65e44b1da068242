#include "base/mem.h"
#include "base/settings.h"
#include "tests/support/check.h"

static const struct setting table[] = {
    {"line.port", SETTING_TEXT, .help = "text"},
    {"line.baud", SETTING_INTEGER, "300", 50, 9600, .help = "a whole number"},
    {"scan.order", SETTING_CHOICE, "rows", .choices = "rows|short", .help = "a choice"},
    {"scan.twice", SETTING_FLAG, "no", .help = "a flag"},
    {"*.speed", SETTING_NUMBER, "1.5", 1, 2000, .help = "a number"},
    {"*.max", SETTING_LENGTH, .help = "a length"},
    {0},
};

static struct settings settings;
static struct error error;

static int declare(void **state)
{
    (void)state;
    settings_declare(&settings, table, "xz");
    return 0;
}

static int forget(void **state)
{
    (void)state;
    settings_free(&settings);
    return 0;
}

static void set(const char *key, const char *value)
{
    assert_ok(settings_set(&settings, key, value, &error), error);
}

static void values_are_read_by_their_kind_in_any_case(void **state)
{
    (void)state;
    set("Z.Speed", "2,5");
    set("scan.order", "SHORT");
    set("scan.twice", "On");
    set("x.max", "0.5 in");
    assert_true(settings_number(&settings, 'z', "speed") == 2.5);
    assert_true(settings_number(&settings, 'x', "speed") == 1.5);
    assert_true(settings_is(&settings, 0, "scan.order", "short"));
    assert_true(settings_flag(&settings, 0, "scan.twice"));
    assert_int_equal(settings_steps(&settings, 'x', "max", 10), 127);
    assert_int_equal(settings_steps(&settings, 'x', "max", 1e12), STEPS_LIMIT);
    assert_null(settings_text(&settings, 'z', "max"));
}

static void a_refused_value_leaves_the_old_one(void **state)
{
    static const char *const cases[][3] = {
        {"line.baud", "49", "line.baud: 49 is out of range (50 to 9600)"},
        {"line.baud", "9.600", "not a whole number"},
        {"x.speed", "nan", "not a number"},
        {"x.speed", "1,600", "ambiguous"},
        {"scan.order", "row", "not one of rows|short"},
        {"scan.order", "rows|short", "not one of"},
        {"scan.twice", "2", "not yes or no"},
        {"x.max", "3cm", "not a length"},
        {"x.max", "1e10", "beyond the limit"},
        {"line.port", "a\nb", "one line"},
        {"y.max", "1", "no setting y.max"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(settings_set(&settings, cases[i][0], cases[i][1], &error));
        assert_contains(error.text, cases[i][2]);
        assert_false(settings_given(&settings, 0, cases[i][0]));
    }
}

static void a_later_table_changes_the_preset_only(void **state)
{
    static const struct setting module[] = {{"line.baud", .preset = "110"}, {0}};

    (void)state;
    settings_declare(&settings, module, "xz");
    assert_false(settings_set(&settings, "line.baud", "fast", &error));
    set("line.baud", "1200");
    set("line.baud", "");
    assert_string_equal(settings_text(&settings, 0, "line.baud"), "110");
}

static void a_copy_is_its_own(void **state)
{
    struct settings copy;

    (void)state;
    set("line.port", "first");
    settings_copy(&copy, &settings);
    set("line.port", "second");
    assert_string_equal(settings_text(&copy, 0, "line.port"), "first");
    settings_free(&copy);
}

#define FRESH(test) cmocka_unit_test_setup_teardown(test, declare, forget)

int main(void)
{
    const struct CMUnitTest tests[] = {
        FRESH(values_are_read_by_their_kind_in_any_case),
        FRESH(a_refused_value_leaves_the_old_one),
        FRESH(a_later_table_changes_the_preset_only),
        FRESH(a_copy_is_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
