/* Strings, buffers, errors and spans of time. */
#include "base/buffer.h"
#include "base/clock.h"
#include "base/mem.h"
#include "base/text.h"
#include "tests/support/check.h"

static void copying_and_trimming_keep_within_bounds(void **state)
{
    char small[4], padded[] = " \t a b \r\n", blank[] = "  ";

    (void)state;
    text_copy(small, sizeof small, "abcdef");
    assert_string_equal(small, "abc");
    assert_string_equal(text_trim(padded), "a b");
    assert_string_equal(text_trim(blank), "");
    assert_true(text_ends_with("BOARD.CSV", ".csv"));
    assert_false(text_ends_with("sv", ".csv"));
}

static void empty_lines_count_and_the_last_needs_no_end(void **state)
{
    char text[] = "a\n\nb", *rest = text;

    (void)state;
    assert_string_equal(text_next_line(&rest), "a");
    assert_string_equal(text_next_line(&rest), "");
    assert_string_equal(text_next_line(&rest), "b");
    assert_null(text_next_line(&rest));
}

static void quotes_keep_a_word_whole(void **state)
{
    char text[] = " load\t\"my file\" '' it's ", open[] = "a \"b", many[] = "a b c", *words[4];

    (void)state;
    assert_int_equal(text_split(text, words, 4), 4);
    assert_string_equal(words[1], "my file");
    assert_string_equal(words[2], "");
    assert_string_equal(words[3], "it's");
    assert_int_equal(text_split(open, words, 4), -1);
    assert_int_equal(text_split(many, words, 2), -1);
}

static void only_well_formed_utf8_is_decoded(void **state)
{
    static const char *const bad[] = {"\x80",         "\xC0\xAF",         "\xE2\x82",
                                      "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xC3("};
    uint32_t code = 0;

    (void)state;
    assert_int_equal(text_decode("\xE2\x82\xAC", 3, &code), 3);
    assert_int_equal(code, 0x20AC);
    assert_int_equal(text_decode("\xF4\x8F\xBF\xBF", 4, &code), 4);
    assert_int_equal(code, 0x10FFFF);
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(text_decode(bad[i], strlen(bad[i]), &code), 0);
}

static void a_message_holds_no_control_characters(void **state)
{
    static const char reversing[] = {'\xE2', '\x80', '\xAE', 0};
    struct error error;

    (void)state;
    error_format(&error, "\033[2J\t\xC2\x9B\x9B%s\xC2\xB5m\n", reversing);
    assert_string_equal(error.text, "?[2J ???\xC2\xB5m?");
    error_format(&error, "%510s\xE2\x82\xAC", "");
    assert_string_equal(error.text + 509, " ?");
    error_format(&error, "100%% wrong");
    error_prefix(&error, "%s:%d: ", "file", 3);
    assert_string_equal(error.text, "file:3: 100% wrong");
}

static void a_number_is_the_whole_string_and_finite(void **state)
{
    static const char *const bad[] = {"", "+", " 1", "1 ", "0x1", "nan", "inf", "1e999", "1,2,3"};
    double number = 0;
    long whole = 0;

    (void)state;
    assert_true(text_to_double("-2,5e1", &number) && number == -25);
    assert_true(text_to_long("+010", &whole) && whole == 10);
    assert_false(text_to_long("1.0", &whole));
    assert_true(text_to_hex("20c0", &whole) && whole == 0x20C0);
    assert_true(text_to_hex("0FFh ", &whole) && whole == 0xFF);
    assert_false(text_to_hex("H", &whole) || text_to_hex("20G0", &whole) ||
                 text_to_hex("20 C0", &whole));
    assert_false(text_to_long("99999999999999999999", &whole));
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(text_to_double(bad[i], &number) || text_to_long(bad[i], &whole));
}

static void escaping_is_undone_for_every_byte(void **state)
{
    char all[300] = "\\x41", with_nul[] = "a\\x00b\\x4";
    struct buffer text = {0};

    (void)state;
    for (int byte = 1; byte < 256; byte++)
        all[3 + byte] = (char)byte;
    buffer_add_escaped(&text, all);
    for (size_t i = 0; i < text.size; i++)
        assert_in_range(text.data[i], ' ', '~');
    assert_int_equal(text_unescape((char *)text.data), 259);
    assert_string_equal(buffer_text(&text), all);
    assert_int_equal(text_unescape(with_nul), 6);
    assert_memory_equal(with_nul, "a\0b\\x4", 6);
    buffer_free(&text);
}

static void a_buffer_is_always_a_string(void **state)
{
    struct buffer text = {0};

    (void)state;
    buffer_drop(&text, 1);
    assert_string_equal(buffer_text(&text), "");
    for (int i = 0; i < 1000; i++)
        buffer_printf(&text, "%03d", i);
    buffer_drop(&text, 2994);
    assert_string_equal(buffer_text(&text), "998999");
    buffer_drop(&text, 7);
    assert_string_equal(buffer_text(&text), "");
    buffer_free(&text);
}

static void hex_goes_in_pairs(void **state)
{
    struct buffer bytes = {0}, text = {0};

    (void)state;
    assert_true(buffer_parse_hex(&bytes, " 00ff\t1A "));
    buffer_add_hex(&text, bytes.data, bytes.size);
    assert_string_equal(buffer_text(&text), "00 FF 1A");
    assert_false(buffer_parse_hex(&bytes, "A"));
    assert_false(buffer_parse_hex(&bytes, "A B"));
    assert_false(buffer_parse_hex(&bytes, "0x10"));
    buffer_free(&bytes);
    buffer_free(&text);
}

static void spans_are_shown_and_waited_for_rounded(void **state)
{
    static const struct {
        nanos milliseconds;
        const char *text;
    } cases[] = {{250, "0.25 s"}, {1490, "1.5 s"}, {8840, "9 s"},
                 {42400, "42 s"}, {59600, "1:00"}, {3723000, "1:02:03"}};
    char text[32];

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        clock_format(cases[i].milliseconds * MILLISECOND, text, sizeof text);
        assert_string_equal(text, cases[i].text);
    }
    assert_int_equal(clock_poll_timeout(1), 1);
    assert_int_equal(clock_poll_timeout(-SECOND), 0);
    assert_int_equal(clock_poll_timeout(NEVER), -1);
    assert_int_equal(clock_poll_timeout(NEVER - 1), 3600000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copying_and_trimming_keep_within_bounds),
        cmocka_unit_test(empty_lines_count_and_the_last_needs_no_end),
        cmocka_unit_test(quotes_keep_a_word_whole),
        cmocka_unit_test(only_well_formed_utf8_is_decoded),
        cmocka_unit_test(a_message_holds_no_control_characters),
        cmocka_unit_test(a_number_is_the_whole_string_and_finite),
        cmocka_unit_test(escaping_is_undone_for_every_byte),
        cmocka_unit_test(a_buffer_is_always_a_string),
        cmocka_unit_test(hex_goes_in_pairs),
        cmocka_unit_test(spans_are_shown_and_waited_for_rounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
