#include "tests/support/check.h"
#include "tests/support/holetext.h"

#define TWO "1.5,-2,0.8 30,4.25,0"

static void any_spreadsheet_gives_the_same_holes(void **state)
{
    (void)state;
    holetext_expect("x,y,diameter\n1.5,-2,0.8\n30,4.25,\n", "", TWO);
    holetext_expect("1.5,-2,0.8\n3e1,4.25", "", TWO);
    holetext_expect("Ref;Dia;Y;X\r\n\"a;\nb\";0,8;-2;1,5\r\n;;;\r\n#2;;4,25;3,0E+01\r\n", "", TWO);
    holetext_expect("sep=|\nX|Y|Ø\n1.5|-2|.8\n30|4.25|-\n", "", TWO);
    holetext_expect(
        "Board A, rev. 2,,\n\n\"X\",\"Y\",\"Drill size\"\n\"1,5\",\"-2\",\"0,8\"\n30,\"4,25\",\n",
        "", TWO);
    holetext_expect("x\ty\td\n1.5\t-2\t0.8\n\t\t\n30\t4.25\t\n", "", TWO);
    holetext_expect("x  y  diameter\n 1.5  -2  0.8\n# note, with a comma\n30 4.25\n", "", TWO);
    holetext_expect("Holes\n1,5;-2;0,8\n30;4,25\n", "", TWO);
    holetext_expect("# x,y,diameter\n1.5,-2,0.8\ny,x\n4.25,30\n", "", TWO);
}

static void units_come_from_the_header_the_cell_or_the_flag(void **state)
{
    (void)state;
    holetext_expect("X (in),Y [inch],Diameter_mm\n1,2,0.8\n", "", "25.4,50.8,0.8");
    holetext_expect("Xin,Yin,Dmm\n1,2,0.8\n", "", "25.4,50.8,0.8");
    holetext_expect("x,y,size\nmm,mm,mil\n1,2,50\n", "", "1,2,1.27");
    holetext_expect("x,y,unit\n1,2,in\n1 cm,2mm,\n", "", "25.4,50.8,0 10,2,0");
    holetext_expect("Pos X,Pos Y,radius\n1000,2000,25\n", "--units mil", "25.4,50.8,1.27");
    holetext_refuse("Units: inches\nx,y\n1,2\n", "", "--units inch");
    holetext_refuse("x (steps),y (steps)\n1,2\n", "", "is unclear");
    assert_true(
        holetext_warned(holetext_expect("x mm,y mm\n1,2\n", "--units inch", "1,2,0"), "not used"));
}

static void thousands_are_not_taken_for_decimals(void **state)
{
    (void)state;
    holetext_expect("x;y\n1,270;2,540\n", "", "1.27,2.54,0");
    holetext_expect("x;y\n1.234,5;1 000,5\n", "", "1234.5,1000.5,0");
    holetext_refuse("x,y\n\"1,270\",2.5\n", "", "f:2: '1,270' may have decimals or thousands");
    holetext_refuse("x;y\n2,5;1\n1.270;2\n", "", "f:3: '1.270'");
    holetext_expect("x,y\n\"1,270\",2.5\n", "--decimal point", "1270,2.5,0");
    holetext_expect("x\ty\n1,270\t2\n", "--decimal comma", "1.27,2,0");
}

static void a_bad_row_is_named(void **state)
{
    (void)state;
    holetext_refuse("x,y\n1,2\n1,5,2,5\n", "", "f:3: 4 values under 2 headings");
    holetext_refuse("x,y\n1,2\n\n3,\n", "", "f:4: y is missing");
    holetext_refuse("x,y\nnan,2\n", "", "f:2: x is 'nan'");
    holetext_refuse("x,y\n#VALUE!,2\n", "", "f:2: x is");
    holetext_refuse("x,y\n1e999,2\n", "", "f:2:");
    holetext_refuse("x,y\n1e30,2\n", "", "beyond the limit");
    holetext_refuse("x,y,d\n1,2,-1\n", "", "diameter");
    holetext_refuse("x,y,note\n1,2,\"open\n3,4,\n", "", "never closed");
    holetext_refuse("ref,x,y\nJ1,1,2\nJ2,3,4\nTotal:,4,6\n", "", "f:4: a row called 'Total:'");
    holetext_refuse("x,y,X\n1,2,3\n", "", "mean the same");
    holetext_refuse("north,east\n1,2\n", "", "f:1: neither");
    holetext_refuse("1 2 0\n3 4 1\n", "", "pen");
    holetext_refuse("# jogdeck holes 2\nx,y\n1,2\n", "", "a later jogdeck");
    holetext_refuse("x,y\n\033[2J,2\n", "", "'?[2J'");
    holetext_refuse("\n", "", "empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_spreadsheet_gives_the_same_holes),
        cmocka_unit_test(units_come_from_the_header_the_cell_or_the_flag),
        cmocka_unit_test(thousands_are_not_taken_for_decimals),
        cmocka_unit_test(a_bad_row_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
