#include "tests/support/check.h"

#include "base/mem.h"
#include "formats/ihex.h"

#define RECORD ":032000003E05CFCB\n" /* 03+20+3E+05+CF is 135h, and CB makes it 200h */
#define END ":00000001FF\n"

static void records_become_bytes(void **state)
{
    static const char *const texts[] = {
        RECORD END, "A title: blink\n\n  :032000003e05cfcb \n; note\n" END, RECORD ":0000000000\n"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct program program = {0};
        struct buffer text = {0};
        assert_true(ihex_recognise(texts[i]));
        ihex_read(texts[i], &program);
        assert_int_equal(program.remark_count, 0);
        assert_int_equal(program.entry, 0x2000);
        assert_memory_equal(program.blocks[0].bytes.data, "\x3E\x05\xCF", 3);
        ihex_write(&program, &text);
        assert_string_equal(buffer_text(&text), RECORD END);
        buffer_free(&text);
        program_free(&program);
    }
    assert_false(ihex_recognise("START: MVI A,5\n: odd\n"));
    assert_false(ihex_recognise(""));
}

static void faults_name_their_line(void **state)
{
    static const struct {
        const char *text, *cause;
        int line;
    } cases[] = {
        {"\n:032000003E05CFCC\n" END, "checksum is CC and should be CB", 2},
        {":042000003E05CFCA\n" END, "claims 4 bytes and has 3", 1},
        {":032000003E05CFC\n" END, "pairs of hex digits", 1},
        {"032000003E05CFCB\n" END, "starts with a colon", 1},
        {RECORD, "cut short", 1},
        {RECORD RECORD END, "2000 is also set on line 1", 2},
        {END RECORD, "follows the end", 2},
        {":02FFFF000102FD\n" END, "past address FFFF", 1},
        {":00000007F9\n" END, "type 07", 1},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct program program = {0};
        ihex_read(cases[i].text, &program);
        const struct program_remark *fault = program_first_error(&program);
        assert_non_null(fault);
        assert_contains(fault->text, cases[i].cause);
        assert_int_equal(fault->line, cases[i].line);
        program_free(&program);
    }
}

static void banks_and_the_entry_survive_a_round_trip(void **state)
{
    struct program program = {.entry = 0x10004}, again = {0};
    struct buffer text = {0};
    uint8_t bytes[100];

    (void)state;
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(i * 7);
    program_add(&program, 0xFFF5, bytes, sizeof bytes);
    ihex_write(&program, &text);
    assert_contains(buffer_text(&text), ":020000040001F9\n");
    ihex_read(buffer_text(&text), &again);
    assert_int_equal(again.remark_count, 0);
    assert_int_equal(again.block_count, 1);
    assert_int_equal(again.blocks[0].address, 0xFFF5);
    assert_memory_equal(again.blocks[0].bytes.data, bytes, sizeof bytes);
    assert_int_equal(again.entry, 0x10004);
    buffer_free(&text);
    program_free(&program);
    program_free(&again);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_become_bytes),
        cmocka_unit_test(faults_name_their_line),
        cmocka_unit_test(banks_and_the_entry_survive_a_round_trip),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
