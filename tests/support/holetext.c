#include "tests/support/holetext.h"

#include "base/text.h"
#include "tests/support/check.h"

struct holefile_options holetext_options(const char *flags)
{
    struct holefile_options options = {0};
    struct error error;
    char copy[200], *words[16];

    text_copy(copy, sizeof copy, flags);
    for (int count = text_split(copy, words, 16), i = 0, used; i < count; i += used) {
        used = holefile_option(&options, count - i, words + i, &error);
        assert_true(used > 0);
    }
    return options;
}

struct holefile_report holetext_expect(const char *text, const char *flags, const char *expected)
{
    struct holefile_options options = holetext_options(flags);
    struct holefile_report report;
    struct holes holes = {0};
    struct buffer found = {0};
    struct error error;

    if (!holefile_parse("f", (const uint8_t *)text, strlen(text), &options, &holes, &report,
                        &error))
        fail_msg("%s, for:\n%s", error.text, text);
    for (size_t i = 0; i < holes.count; i++)
        buffer_printf(&found, "%s%g,%g,%g", i ? " " : "", holes.items[i].x, holes.items[i].y,
                      holes.items[i].diameter);
    if (strcmp(buffer_text(&found), expected) != 0)
        fail_msg("%s and not %s, for:\n%s", buffer_text(&found), expected, text);
    buffer_free(&found);
    holes_free(&holes);
    return report;
}

void holetext_refuse(const char *text, const char *flags, const char *cause)
{
    struct holefile_options options = holetext_options(flags);
    struct holefile_report report;
    struct holes holes = {0};
    struct error error;

    if (holefile_parse("f", (const uint8_t *)text, strlen(text), &options, &holes, &report, &error))
        fail_msg("read as \"%s\":\n%s", report.summary, text);
    assert_contains(error.text, cause);
    assert_int_equal(holes.count, 0);
}

bool holetext_warned(struct holefile_report report, const char *part)
{
    for (size_t i = 0; i < report.warning_count; i++)
        if (strstr(report.warnings[i], part))
            return true;
    return false;
}
