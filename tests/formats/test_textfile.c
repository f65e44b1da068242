#include "formats/textfile.h"
#include "tests/support/check.h"

/* These take string literals, which may hold NULs. */
#define assert_decodes(bytes, expected) check(bytes, sizeof(bytes) - 1, true, expected)
#define assert_refused(bytes, cause) check(bytes, sizeof(bytes) - 1, false, cause)

static void check(const char *bytes, size_t size, bool is_text, const char *expected)
{
    struct buffer text = {0};
    struct error error;

    assert_int_equal(textfile_decode("f", (const uint8_t *)bytes, size, &text, &error), is_text);
    if (is_text)
        assert_string_equal((const char *)text.data, expected);
    else
        assert_contains(error.text, expected);
    buffer_free(&text);
}

static void every_encoding_gives_utf8(void **state)
{
    (void)state;
    assert_decodes("", "");
    assert_decodes("xµ\n", "xµ\n");
    assert_decodes("\xEF\xBB\xBFxµ\n", "xµ\n");
    assert_decodes("x\xB5\x80\n", "xµ€\n");
    assert_decodes("\xFF\xFEx\0\xB5\0\n\0", "xµ\n");
    assert_decodes("\xFE\xFF\0x\0\xB5\0\n", "xµ\n");
    assert_decodes("x\0\xB5\0\n\0", "xµ\n");
    assert_decodes("\0x\0\xB5\0\n", "xµ\n");
    assert_decodes("\xFF\xFE\0\0x\0\0\0", "x");
    assert_decodes("\0\0\0x\0\0\0y", "xy");
    assert_decodes("\xFE\xFF\xD8\x3D\xDD\x29", "\xF0\x9F\x94\xA9");
}

static void line_ends_become_lf_and_lines_keep_their_numbers(void **state)
{
    (void)state;
    assert_decodes("a\r\n\r\nb\r\n", "a\n\nb\n");
    assert_decodes("a\r\rb\r", "a\n\nb\n");
    assert_decodes("a\r\r\nb", "a\nb");
    assert_decodes("a\r\n\x1A\x1A", "a\n");
}

static void typography_is_undone(void **state)
{
    (void)state;
    assert_decodes("x\xC2\xA0\xE2\x88\x92"
                   "5",
                   "x -5");
    assert_decodes("a\n\xEF\xBB\xBFx", "a\nx");
}

static void other_data_is_refused(void **state)
{
    struct buffer text = {0};
    struct error error;

    (void)state;
    assert_refused("abc\0defgh", "f: binary");
    assert_refused("\0\0\0\0\0\0\0\0", "f: binary");
    assert_refused("\1\2\3\4\5\6\7\1\2\3\4", "f: binary");
    assert_refused("\xFF\xFEx\0y", "f: damaged UTF-16");
    assert_refused("\xFE\xFF\xD8\x3D\0x", "f: damaged UTF-16");
    assert_refused("PK\3\4", "save it as CSV");
    assert_false(textfile_read("/dev/zero", 1 << 20, &text, &error));
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_utf8),
        cmocka_unit_test(line_ends_become_lf_and_lines_keep_their_numbers),
        cmocka_unit_test(typography_is_undone),
        cmocka_unit_test(other_data_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
