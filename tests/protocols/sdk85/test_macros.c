#include "tests/protocols/sdk85/source_check.h"
#include "tests/support/check.h"

static void expect(const char *text, const char *hex)
{
    source_expect(NULL, text, hex, NULL);
}

static void only_one_branch_is_assembled(void **state)
{
    (void)state;
    expect(" IF 0\n IF 1\n bad '\n ELSE\n DB 1\n ENDIF\n ELSEIF 1\n DB 2\n ELSE\n DB 3\n ENDIF",
           "02");
    expect(" IF LATER\nN EQU 1\n ELSE\nN EQU 2\n ENDIF LATER\n DB N\nLATER EQU 0", "02");
    expect(" IFNDEF N\nN EQU 4\n ENDIF\n IFDEF N\n DB N\n ENDIF", "04");
    source_expect_error(" JMP X\n IF 0\nX: NOP", 2, "no ENDIF");
    source_expect_error(" NOP\n ENDIF", 2, "no IF");
    source_expect_error(" IF 1\n ELSE\n ELSE\n ENDIF", 3, "had its ELSE");
    source_expect_error(" IF WHAT\n ENDIF", 1, "WHAT is not defined");
    source_expect_error(" IF 1\n ERROR \"too big\"\n ENDIF", 2, "too big");
    source_expect_error(" IF X EQ 2000H\n NOP\n ENDIF\nX: NOP", 4, "does not settle");
}

static void variables_and_text_have_names(void **state)
{
    (void)state;
    expect("N SET 1\n DB N\nN DEFL N+1\n DB N\nN = N*2\n DB N\nN := 9\n DB N", "01 02 04 09");
    expect(" DB HELLO,0\nHELLO EQU 'hey'\n DS 2,7", "68 65 79 00 07 07");
    source_expect_error("N EQU 1\nN SET 2", 2, "already defined on line 1");
}

static void arguments_take_the_place_of_parameters(void **state)
{
    (void)state;
    expect("PUT MACRO P,Q\n DB P Q\n ENDM\n put <1,2>\n PUT 'a,b',<,3>", "01 02 61 2C 62 03");
    expect("M MACRO P\nL&P: DB 'P &P',P&0FH ; P's\n ENDM\n M 18\n DW L18", "50 20 31 38 02 00 20");
    expect("M MACRO P\n DB '&P'\n ENDM\nN SET 4\n M %N+1", "35");
    expect("M MACRO P\n IF NUL P\n DB 0\n EXITM\n ENDIF\n DB P\n ENDM\n M\n M 7", "00 07");
    source_expect("m80",
                  "M MACRO P\n IFIDN <P>,<X>\n DB 1\n ENDIF\n IFB <P>\n DB 2\n ENDIF\n ENDM\n"
                  " M X\n M\n M Y",
                  "01 02", NULL);
}

static void each_expansion_has_its_own_locals(void **state)
{
    (void)state;
    expect("SKIP MACRO\n LOCAL OVER\n JMP OVER\nOVER: ENDM\n SKIP\n SKIP", "C3 03 20 C3 06 20");
    source_expect("cpm", "M MACRO! LOCAL X! X: DB X! ENDM\n M! DB 9! M", "00 09 02", NULL);
}

static void blocks_repeat_and_nest(void **state)
{
    (void)state;
    expect(" REPT 2\n IRP R,<B,D>\n PUSH R\n ENDM\n ENDM\n REPT 0\n NOP\n ENDM", "C5 D5 C5 D5");
    expect(" IRPC C,AB\n DB '&C'\n ENDM", "41 42");
    expect("MAKE MACRO N,V\nN&1 MACRO\n DB V\n ENDM\n ENDM\n MAKE GO,9\n GO1", "09");
    expect("DOWN MACRO N\n IF N GT 0\n DB N\n DOWN %N-1\n ENDIF\n ENDM\n DOWN 3", "03 02 01");
    expect("ONCE MACRO\n NOP\nONCE MACRO\n ENDM\n ENDM\n ONCE\n ONCE", "00");
    source_expect_error(" JMP X\nM MACRO\nX: NOP", 2, "no ENDM");
}

static void errors_name_the_way_through_macros_and_includes(void **state)
{
    static const char *const files[] = {
        "lib.inc", "PORT1 EQU 21H\nBAD MACRO\n NOP\n JMP NOWHERE\n ENDM\n",
        "use.inc", "\n BAD\n",
        "old.lib", " .8080\nTWO EQU 2",
        "self",    " INCLUDE self",
        NULL};

    (void)state;
    source_files = files;
    expect(" INCLUDE \"lib.inc\"\n OUT PORT1", "D3 21");
    source_expect(NULL, " ORG 0\n MACLIB old\n$INCLUDE(lib.inc)\n DB TWO,PORT1", "02 21", NULL);
    source_expect_error("#include \"lib.inc\"\n\n INCLUDE use.inc", 3,
                        "NOWHERE is not defined (at lib.inc:4 in macro BAD, from use.inc:2)");
    source_expect_error(" INCLUDE lib.inc\nPORT1: NOP", 2, "already defined at lib.inc:1");
    source_expect_error(" REPT 2\n NOP\n DB 999\n ENDM", 3, "does not fit");
    source_expect_error(" JMP X\n INCLUDE gone.inc", 2, "no file gone.inc");
    source_expect_error(" INCLUDE self", 1, "nested more than 100 deep");
}

static void expansion_has_limits(void **state)
{
    static const char endless[] = " REPT 60000\n REPT 60000\n ENDM\n ENDM";
    struct program program = {0};

    (void)state;
    source_expect_error("M MACRO\n M\n ENDM\n M", 4, "nested more than 100 deep");
    source_expect_error("M MACRO P\n M P&P\n ENDM\n M X", 4, "more than 8 MB");
    source_expect_error(endless, 2, "more than 8 MB");
    i8085_assemble_source(&(struct program_source){.text = endless, .quick = true}, &program);
    assert_null(program_first_error(&program));
    assert_contains(program.remarks[0].text, "too long to check");
    program_free(&program);
}

static void symbols_and_lines_survive_a_copy(void **state)
{
    struct program first = source_assemble(
        NULL, "N EQU 3\nTWICE MACRO\n INR A\n INR A\n ENDM\nGo: TWICE\n\nTABLE: DW Go\n");
    struct program program;
    struct error error;
    int32_t value;

    (void)state;
    program_copy(&program, &first);
    program_free(&first);
    assert_string_equal(program_label_at(&program, 0x2000), "Go");
    assert_null(program_label_at(&program, 3));
    assert_int_equal(program_line_at(&program, 0x2001)->line, 6);
    assert_true(program_line_at(&program, 0x2001)->is_code);
    assert_int_equal(program_line_from(&program, 7)->address, 0x2002);
    assert_false(program_line_from(&program, 7)->is_code);
    assert_true(i8085_evaluate(&program, "table+n*10H-2", &value, &error));
    assert_int_equal(value, 0x2030);
    assert_true(i8085_evaluate(NULL, "0C100H+1BH+1010B", &value, &error));
    assert_int_equal(value, 0xC125);
    assert_true(i8085_evaluate(NULL, "10", &value, &error));
    assert_int_equal(value, 10);
    assert_false(i8085_evaluate(&program, "GONE", &value, &error));
    assert_false(i8085_evaluate(&program, "RET", &value, &error));
    assert_false(i8085_evaluate(&program, "1 2", &value, &error));
    program_free(&program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_one_branch_is_assembled),
        cmocka_unit_test(variables_and_text_have_names),
        cmocka_unit_test(arguments_take_the_place_of_parameters),
        cmocka_unit_test(each_expansion_has_its_own_locals),
        cmocka_unit_test(blocks_repeat_and_nest),
        cmocka_unit_test(errors_name_the_way_through_macros_and_includes),
        cmocka_unit_test(expansion_has_limits),
        cmocka_unit_test(symbols_and_lines_survive_a_copy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
