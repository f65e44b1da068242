#include "tests/support/check.h"

#include <stdio.h>

#include "base/mem.h"
#include "tests/toolpath/path_text.h"

static const struct work_offsets none, six = {
                                           .system_count = 6,
                                           .systems = {{-100, -50, -20}, {-90, -50, -25}},
                                           .stored = {{-1, -2, -3}},
};
static const struct path_options table = {.axes = "xy", .offsets = &none},
                                 turning = {.axes = "xz", .offsets = &none},
                                 router = {.axes = "xyz", .offsets = &six};

/* The ends, centres and senses in this test and the next are what LinuxCNC's rs274 printed. */
static void lines_and_arcs_agree_with_linuxcnc(void **state)
{
    (void)state;
    expect_path(&table,
                "G21 G17 F120\nG0 X10 Y5\nG2 X20 Y15 R10\nG3 X10 Y5 R-12.5\nG91 G2 X4 Y0 R2\n"
                "g0x +0. 1234y 7\nG20\nG90 G0 X1 Y1\nG3 X0 Y2 I-1\nI0.5 J0.25\nM2\n",
                "rapid 10 5\n"
                "arc 20 15 about 20 5 by -90.0\n"
                "arc 10 5 about 7.7113 17.2887 by 291.1\n"
                "arc 14 5 about 12 5 by -180.0\n"
                "rapid 14.1234 12\n"
                "rapid 25.4 25.4\n"
                "arc 0 50.8 about 0 25.4 by 90.0\n"
                "arc 0 50.8 about 12.7 57.15 by 360.0\n");
}

/* G3 turns from z toward x, which is backward in the order of these axes. I stays a radius. */
static void diameters_and_g18_agree_with_linuxcnc(void **state)
{
    (void)state;
    expect_path(&turning,
                "G21 G18 G7 F60\nG0 X10 Z0\nG3 X20 Z-5 I0 K-5\nG91 G1 X2\nG90 G2 X30 Z-9 R4\n"
                "G4 P1.5 M3 M0 G1 X1 0\n",
                "rapid 5 0\n"
                "arc 10 -5 about 5 -5 by -90.0\n"
                "line 11 -5\n"
                "arc 15 -9 about 15 -5 by 90.0\n"
                "tool on\ndwell 1.5\nline 5 -9\npause\ntool off\n");
}

static void what_cannot_change_the_path_is_passed_over(void **state)
{
    (void)state;
    expect_path(&table,
                "%\nO1000 (part)\nN10 G0 G17 G40 G49 G54 G80 G94 G64 P0.01\nT1 M6\n"
                "/n20 s900 m8 x1 (\xC3\x84, 50%; X9) y.5 ; (X7\n\n%\nanything",
                "rapid 1 0.5\n");
}

static void feeds_and_the_start_are_kept_in_mm(void **state)
{
    struct toolpath path = path_of(&(struct path_options){.axes = "xy", .start = {3, 4}},
                                   "G20 G91 G1 X1 F60\nG21 X1\nM30\n\nG1 X9");

    (void)state;
    assert_int_equal(path.count, 2);
    assert_true(fabs(path.items[1].feed - 25.4) < 1e-6);
    assert_true(fabs(path.items[1].to[0] - 29.4) < 1e-12 && path.items[1].to[1] == 4);
    assert_int_equal(path.items[1].line, 2);
    assert_int_equal(path.unread_line, 5);
    toolpath_free(&path);
}

static void sums_of_tenths_still_close_a_circle(void **state)
{
    (void)state;
    expect_path(&table, "G91 G0 Y.1\nY.2\nG90 G2 Y.3 I1\nG3 Y.3 I1",
                "rapid 0 0.1\nrapid 0 0.3\narc 0 0.3 about 1 0.3 by -360.0\narc 0 0.3 about 1 0.3 "
                "by 360.0\n");
}

struct refusal {
    const char *line, *cause;
};

static void expect_refusals(const struct path_options *options, const struct refusal *cases)
{
    for (; cases->line; cases++) {
        char text[200];
        snprintf(text, sizeof text, "G0 X0\n\n%s\nG0 X1\n", cases->line);
        expect_refusal(options, text, strchr(cases->line, '\n') ? 4 : 3, cases->cause);
    }
}

static void all_else_is_refused_with_its_line(void **state)
{
    (void)state;
    expect_refusals(&table, (const struct refusal[]){{"G1 X1,5", "comma"},
                                                     {"G1 X1e3", "E has no use"},
                                                     {"G1 X1.2.3", "not a number"},
                                                     {"G1 X", "no number"},
                                                     {"G1 Xnan", "no number"},
                                                     {"12 G1", "no letter"},
                                                     {"G1 X1 X2", "twice"},
                                                     {"G0 G1 X1", "share a line"},
                                                     {"G1 X1 (open", "not closed"},
                                                     {"G1 X#<a>", "no value"},
                                                     {"G1 X[1/0]", "no value"},
                                                     {"G1 X[1+2", "] is missing"},
                                                     {"G1 XSQRT[-1]", "no value"},
                                                     {"G1 X#0", "from 1"},
                                                     {"#5221=1", "cannot be set"},
                                                     {"$H", "not supported"},
                                                     {"G1 \xD0\xA5"
                                                      "5",
                                                      "U+0425"},
                                                     {"G41 D1", "cutter compensation"},
                                                     {"G81 X1 R1", "no such axis"},
                                                     {"G55", "G55 is not"},
                                                     {"G28", "G28 is not"},
                                                     {"G1.5 X1", "G1.5 is not"},
                                                     {"G95 G1 X1 F1", "needs S"},
                                                     {"M98 P1", "no subroutine"},
                                                     {"O100", "has not ended"},
                                                     {"G1 Z-1", "no z axis"},
                                                     {"G1 A90", "no a axis"},
                                                     {"G18 G2 X2 I1", "needs a z axis"},
                                                     {"G80 X1", "no motion"},
                                                     {"G1 X1 I1", "I has no use"},
                                                     {"G2 X2", "either R"},
                                                     {"G2 X2 I1 R1", "either R"},
                                                     {"G2 X2 I1 K1", "K has no use"},
                                                     {"G2 X2.1 I1", "at its end"},
                                                     {"G2 X2 R.9", "cannot span"},
                                                     {"G2 X0 R1", "where it starts"},
                                                     {"G2 I0 J0", "no radius"},
                                                     {"G4 X1", "G4 needs P"},
                                                     {"G4 P-1", "negative"},
                                                     {"G1 X1 F0", "no feed"},
                                                     {"F0\nG1 X1", "no feed"},
                                                     {"G0 X2000000", "from the work zero"},
                                                     {"G0 X99999999999", "too large"},
                                                     {0}});
}

static void what_a_controller_cannot_do_is_refused(void **state)
{
    (void)state;
    expect_refusals(&router, (const struct refusal[]){{"G1 X1", "no feed"},
                                                      {"$X", "at the prompt"},
                                                      {"G92", "needs an axis"},
                                                      {"G0 G92 X1", "only one"},
                                                      {"G10 L1 P1 X0", "L2 or L20"},
                                                      {"G10 L2 P7 X0", "0 to 6"},
                                                      {"G10 L2 P1 R30", "rotate"},
                                                      {"G59.1", "G59.1 is not"},
                                                      {"G43.1 X1", "Z alone"},
                                                      {"G53 G2 X2 I1 F1", "G53 needs"},
                                                      {"G93 G1 X1", "no feed"},
                                                      {"G81 X1 Z-1 F1", "needs R"},
                                                      {"G81 Z1 R0 F1", "below the bottom"},
                                                      {"G83 Z-1 R0 Q0 F1", "above 0"},
                                                      {"G82 Z-1 R0 F1", "needs P"},
                                                      {"G81 Z-1 R0 L0 F1", "whole number"},
                                                      {"G84 Z-1 R0 F1", "tapping"},
                                                      {"G0 X1 !", "not G-code"},
                                                      {0}});
}

static void what_posts_write_without_harm_is_taken(void **state)
{
    (void)state;
    expect_path(&router,
                "$H\n(from (0,0) on) (a ( b)\n(left open\nG0 G17 G40 G49 G80 X0 Y0 A0.\n"
                "G43 H1 Z5 M7 M8\nG1 X2.00000000000000000000000000001 F9\n"
                "G2 X8 I3 J0 K0.\nG90.1 G2 X2 I5 J0\n",
                "home\nrapid 0 0 ?\ncoolant\ncoolant\nrapid 0 0 5\nline 2 0 5\n"
                "arc 8 0 5 about 5 0 by -180.0\narc 2 0 5 about 5 0 by -180.0\ncoolant\n");
    expect_path(&router, "G21\nG43 H1 Z5", "rapid 0 0 5\n");
    expect_path(&table, "G1 X1 Z0 M8\nG92 X0\nX1", "line 1 0\nline 2 0\n");
}

static void pieces_of_one_move_count_as_one(void **state)
{
    struct toolpath spline = path_of(&table, "G5 I0 J4 P0 Q4 X4 Y0");
    double highest = 0;

    (void)state;
    expect_path(&router, "G3 I1 Z-4 P2 F1",
                "arc 2 0 -1 about 1 0 by 180.0\n+arc 0 0 -2 about 1 0 by 180.0\n"
                "+arc 2 0 -3 about 1 0 by 180.0\n+arc 0 0 -4 about 1 0 by 180.0\n");
    for (size_t i = 0; i < spline.count; i++) {
        assert_int_equal(spline.items[i].continues, i > 0);
        highest = fmax(highest, spline.items[i].to[1]);
    }
    assert_true(fabs(highest - 3) <= 0.001 && spline.items[spline.count - 1].to[0] == 4);
    toolpath_free(&spline);
}

/* As rs274 printed them. */
static void cycles_agree_with_linuxcnc(void **state)
{
    (void)state;
    expect_path(&router, "F9 G0 Z5\nG81 X1 Y1 Z-1 R1\nG98 X2 R2\nX3 R7",
                "rapid 0 0 5\nrapid 1 1 5\nrapid 1 1 1\nline 1 1 -1\nrapid 1 1 1\n"
                "rapid 2 1 5\nrapid 2 1 2\nline 2 1 -1\nrapid 2 1 5\n"
                "rapid 2 1 7\nrapid 3 1 7\nline 3 1 -1\nrapid 3 1 7\n");
    expect_path(&router, "F9 G0 Z1\nG83 Z-1.5 R0 Q1\nG73 Z-1.5 R0 Q1",
                "rapid 0 0 1\nrapid 0 0 1\nrapid 0 0 0\nline 0 0 -1\nrapid 0 0 0\n"
                "rapid 0 0 -0.746\nline 0 0 -1.5\nrapid 0 0 0\n"
                "rapid 0 0 0\nline 0 0 -1\nrapid 0 0 -0.746\nline 0 0 -1.5\nrapid 0 0 0\n");
    expect_path(&router, "F9 G0 Z3\nG91 G98 G85 X2 Z-2 R-2 L2\nG89 Z-1 R-2 P.5",
                "rapid 0 0 3\nrapid 2 0 3\nrapid 2 0 1\nline 2 0 -1\nline 2 0 1\nrapid 2 0 3\n"
                "rapid 4 0 3\nrapid 4 0 1\nline 4 0 -1\nline 4 0 1\nrapid 4 0 3\n"
                "rapid 4 0 3\nrapid 4 0 1\nline 4 0 0\ndwell 0.5\nline 4 0 3\n");
}

static void stops_show_the_text_beside_them(void **state)
{
    (void)state;
    expect_path(&router, "T1\nM6 (change)\n(MSG, fit the V bit)\nM0 (stop)\nM0",
                "change 1 (fit the V bit)\npause\n");
    expect_path(&router, "(rough)\nM1\nT2 M6\nG0 X1\nM0 ; look\n(next)",
                "change 2 (rough)\nrapid 1 0 0\npause (look)\n");
    expect_path(&router, "(old)\n(MSG,flip)\n(msg \x1b[2J)\nG0 Z9\nM0\n(far)\nG0 Z8\nM0",
                "rapid 0 0 9\npause (flip; ?[2J)\nrapid 0 0 8\npause\n");
    expect_path(&turning, "T1 M6\nM0\nG0 X1\nT2 M6", "pause\nrapid 1 0\nchange 2\n");
}

static void offsets_resolve_to_positions(void **state)
{
    (void)state;
    expect_path(&router,
                "G0 X5 Y5 Z5\nG92 X0\nG0 X1\nG92.1\nG0 X1\nG53 G0 Z-1\nG43.1 Z2\nG0 Z1\nG49\n"
                "G10 L2 P1 Y-40\nG0 Y1\nG28 G91 Z0\nG90 G55 X1 Y1 Z1\nG52 X3\nX1\nG28",
                "rapid 5 5 5\noffset\nrapid 6 5 5\noffset\nrapid 1 5 5\nrapid 1 5 19\noffset\n"
                "rapid 1 5 3\noffset\noffset\nrapid 1 11 3\nrapid 1 11 17\noffset\n"
                "rapid 11 1 -4\nrapid 14 1 -4\nrapid 99 48 17\n");
}

/* pcb2gcode adds G92's offset to a position in inches, to find its tile. */
static void offsets_are_read_in_the_file_s_units(void **state)
{
    (void)state;
    expect_path(&router, "G20 G0 X2\nG92 X0\nY#5211",
                "rapid 50.8 0 0\noffset\nrapid 50.8 50.8 0\n");
}

static void the_state_before_an_item_is_known(void **state)
{
    struct toolpath path =
        path_of(&router, "G0 Z1\nT3 M6\nG55\nS700 M4 M8\nG92 Z0\nG1 X1 F9 S800\nG54\nX2");
    struct path_state before = toolpath_state(&path, 6);

    (void)state;
    assert_int_equal(path.items[6].line, 6);
    assert_true(before.on && before.reverse && before.flood && !before.mist && before.speed == 700);
    assert_true(before.tool == 3 && before.change == 1 && before.moved == 1 << PATH_Z);
    assert_true(before.offsets.system == 1 && before.offsets.local[PATH_Z] == 6);
    assert_true(before.zero[0] == 10 && before.zero[PATH_Z] == 1);
    toolpath_free(&path);
}

static void a_probe_s_result_places_what_follows(void **state)
{
    static const char text[] = "G0 X1 Z5\nG38.2 Z-9 F10\n#1=#5063\nG92 Z0\nG0 X2 Z3\nG92.1\nX#1";
    struct path_options options = router;

    (void)state;
    expect_path(&options, text,
                "rapid 1 0 5\nprobe 1 0 ?\noffset\nrapid 2 0 ?\noffset\nrapid ? 0 ?\n");
    options.results = &(struct probe_result){{1, 0, -0.6}, {1, 0, -0.5}, true};
    options.result_count = 1;
    expect_path(&options, text,
                "rapid 1 0 5\nprobe 1 0 -0.6\noffset\nrapid 2 0 2.4\noffset\nrapid -0.5 0 2.4\n");
    expect_refusal(&router, "G38.2 Z-9 F10\n#1=[#5063*2]\no1 if [#1 GT 0]\no1 endif", 3, ":level");
    expect_refusal(&router, "G38.3 Z-9 F10\no1 repeat [#5070]\no1 endrepeat", 2, ":level");
}

/* As rs274 printed them. */
static void expressions_agree_with_linuxcnc(void **state)
{
    (void)state;
    expect_path(&router,
                "#1=2 #2=#1 #<a b>=3\nG0 X##1 Y-#<AB> Z[1+2*3**2]\n"
                "X[2**3**2] Y[-7 MOD 3] Z[ROUND[-2.5]]\n"
                "X[1 EQ 1.00005] Y[1 GE 1.0000005] Z[-2**2]\n"
                "XATAN[1]/[-1] YFIX[2*SIN[30]] Z[EXISTS[#<ab>] AND 1 LT 2]\n"
                "G20 X[#<_y> + 1]",
                "rapid 0 -3 19\nrapid 64 2 -3\nrapid 1 0 4\nrapid 135 1 1\nrapid 50.8 1 1\n");
}

static void subroutines_have_their_own_parameters(void **state)
{
    (void)state;
    expect_path(&table,
                "o<down> sub\n#<n>=#1\no1 if [#1 LE 0]\no<down> return [#2]\no1 endif\n"
                "o<down> call [#1-1]\nG0 X#<n>\no<down> endsub [7]\n"
                "#1=5 #2=6\nO<DOWN> CALL [2]\nX#1 Y#<_value>\nM98 P9 L2\nM30\n"
                "O9\n#1=[#1+1]\nG0 Y#1\nM99",
                "rapid 1 0\nrapid 2 0\nrapid 5 7\nrapid 5 6\nrapid 5 7\n");
}

static void loops_and_conditions_choose_the_lines(void **state)
{
    (void)state;
    expect_path(&table,
                "G91 G0\no1 repeat [2]\no2 repeat [0]\nX9\no2 endrepeat\nX1\no1 endrepeat\n"
                "o3 do\n#1=[#1+1]\no4 if [#1 EQ 1]\no3 continue\no4 elseif [#1 EQ 2]\nY1\n"
                "o4 else\no3 break\no4 endif\nY2\no3 while [1]\n"
                "N7 o5 while [#1 LT 5]\n#1=[#1+1]\nX#1\no5 endwhile",
                "rapid 1 0\nrapid 2 0\nrapid 2 1\nrapid 2 3\nrapid 6 3\nrapid 11 3\n");
}

static void faults_of_flow_name_their_line(void **state)
{
    (void)state;
    expect_refusal(&table, "G0\no1 sub\nX1 Q1\no1 endsub\no1 call", 3, "Q has no use");
    expect_refusal(&table, "G0\no1 if [1]\nX1\no2 endif", 2, "opens and closes");
    expect_refusal(&table, "G0\no1 endwhile", 2, "opens and closes");
    expect_refusal(&table, "G0\no1 sub\no1 call\no1 endsub\no1 call", 3, "nested over");
    expect_refusal(&table, "G0\no1 call\no1 sub\no1 endsub\no1 sub\no1 endsub", 2, "twice");
    expect_refusal(&table, "G0\nM98 P1\nM2\nO1\nX1", 5, "ends inside");
    expect_refusal(&table, "G0 X1\nM99", 2, "for ever");
    expect_refusal(&router, "G83 Z-9 R0 Q.000001 F1", 1, "over 2000000 moves");
}

static void a_loop_that_never_ends_meets_a_limit(void **state)
{
    struct buffer text = {0};
    struct meter meter = {.cancelled = true};

    (void)state;
    buffer_printf(&text, "G0\no1 do\no1 while [1] ;%20000s", "");
    expect_refusal(&table, buffer_text(&text), 3, "never end");
    expect_refusal(&(struct path_options){.axes = "xy", .meter = &meter}, buffer_text(&text), 3,
                   "cancelled");
    buffer_free(&text);
}

static void a_line_is_sought_by_when_it_runs(void **state)
{
    static const char text[] =
        "G0\no1 sub\nX1\no1 endsub\nX2\no1 call\no2 if [0]\nX3\no2 endif\nX4";
    static const size_t items[][2] = {{3, 1}, {5, 0}, {6, 1}, {8, 2}, {11, 3}};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(items); i++) {
        struct toolpath path =
            path_of(&(struct path_options){.axes = "xy", .sought_line = (int)items[i][0]}, text);
        assert_int_equal(path.sought_item, items[i][1]);
        toolpath_free(&path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_and_arcs_agree_with_linuxcnc),
        cmocka_unit_test(diameters_and_g18_agree_with_linuxcnc),
        cmocka_unit_test(what_cannot_change_the_path_is_passed_over),
        cmocka_unit_test(feeds_and_the_start_are_kept_in_mm),
        cmocka_unit_test(sums_of_tenths_still_close_a_circle),
        cmocka_unit_test(all_else_is_refused_with_its_line),
        cmocka_unit_test(what_a_controller_cannot_do_is_refused),
        cmocka_unit_test(what_posts_write_without_harm_is_taken),
        cmocka_unit_test(pieces_of_one_move_count_as_one),
        cmocka_unit_test(cycles_agree_with_linuxcnc),
        cmocka_unit_test(stops_show_the_text_beside_them),
        cmocka_unit_test(offsets_resolve_to_positions),
        cmocka_unit_test(offsets_are_read_in_the_file_s_units),
        cmocka_unit_test(the_state_before_an_item_is_known),
        cmocka_unit_test(a_probe_s_result_places_what_follows),
        cmocka_unit_test(expressions_agree_with_linuxcnc),
        cmocka_unit_test(subroutines_have_their_own_parameters),
        cmocka_unit_test(loops_and_conditions_choose_the_lines),
        cmocka_unit_test(faults_of_flow_name_their_line),
        cmocka_unit_test(a_loop_that_never_ends_meets_a_limit),
        cmocka_unit_test(a_line_is_sought_by_when_it_runs),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
