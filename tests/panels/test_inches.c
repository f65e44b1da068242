/* With inches chosen, no screen and no message has a length in mm; a script's results keep theirs.
 */
#include <ctype.h>

#include "base/mem.h"
#include "tests/panels/tty.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

/* Each line of a tour is typed in turn. An answer is looked for in the log, or on the screen. */
struct turn {
    const char *line, *answer;
};

static const struct turn router[] = {
    {":touch", "no contact within 0.3937 in"},
    {":goto z 0.1in", "z 0.1000"},
    {":sim plate -0.02in", "plate"},
    {":touch 9in", "is from 0 to"},
    {":touch 0.04in", "0.0400 in"},
    {":goto 1in", "name one"},
    {":offsets", "G54"},
    {":load three.csv", "2 sizes, 1.00 x 0.50 in"},
    {":hole list", "x=1.0000in"},
    {":hole size", "0.0315in: 2 holes"},
    {":hole size 2 0.05in", "now 0.0500 in wide"},
    {":hole size 2 9in", "at most"},
    {":hole remove 3in 3in", "of 3.0000, 3.0000 in"},
    {":goto 0.1in 0", "x 0.1000"},
    {":align 1", "offset 0.1000, 0.0000 in"},
    {":align 2", "1.0000 in apart in the list"},
    {":goto 1.1in 0", "x 1.1000"},
    {":align 2", "residual"},
    {":align", "in the list is at 1.1000, 0.0000 in"},
    {":set drill.bits 0.7", "drill.bits"},
    {":drill --dry", "3 holes done"},
    {":drill", "the 0.0276 in bit"},
    {":stop", "0 of 3 done"},
    {":forget", "forget"},
    {":load arc.nc", "arc.nc"},
    {":cut", "cannot span"},
    {":load square.nc", "square.nc"},
    {":outline", "outline x"},
    {":level --pitch 0.001in", "nodes, and"},
    {":level --pitch 0.5in", "a range of"},
    {":raster 0 0 1in 1in --pitch 0.00001in", "at least one step"},
    {":board examples/boards/lamp", "side up first"},
    {":board flip x 0.6in", "flip x 0.6in"},
    {":board mirrored 6 x 1", "needs its unit"},
    {":load open.drl", "open.drl"},
    {":load wide.csv", "is not from 0 to"},
    {0},
};

static const struct turn scanner[] = {
    {"hello", "no typed lines"},
    {":goto 20in 0", "beyond the travel"},
    {":sim board far.csv", "may span"},
    {":scan", "holes in 1.20 x 0.60 in"},
    {":set scan.margin 2in", "scan.margin"},
    {":scan", "must be from"},
    {0},
};

static const struct turn lathe[] = {
    {":speeds 1in", "in a turn"},
    {":turn examples/kramer-1981.ngc --stock 0.01in", "no cut reaches"},
    {":turn examples/kramer-1981.ngc --stock 1in --preview", "12 passes"},
    {":zero z 1in --diameter", "is for x"},
    {0},
};

static const struct turn table[] = {
    {":ramp R 50", "the ramp takes"},
    {0},
};

/* Not those letters in "command", nor the unit that a file is in, as in "Excellon, mm". */
static const char *find_mm(const char *text)
{
    for (const char *at = text; (at = strstr(at, "mm")); at++)
        if (at - text >= 2 && at[-2] != ',' && !isalpha((unsigned char)at[-1]) &&
            !isalpha((unsigned char)at[2]))
            return at;
    return NULL;
}

static void assert_no_mm(const char *text)
{
    if (find_mm(text))
        fail_msg("mm in:\n%s", text);
}

static int write_files(void **state)
{
    user_enter_with_examples(state);
    user_write("three.csv", "x (in),y (in),diameter (in)\n0,0,0.0315\n1,0,0.04\n0,0.5,0.0315\n");
    user_write("wide.csv", "x,y,diameter\n0,0,5000\n");
    user_write("far.csv", "x,y\n0,0\n900,0\n");
    user_write("arc.nc", "G21 G0 X0 Y0\nG2 X20 R1 F100\n");
    user_write("square.nc", "G21 G0 X0 Y0 Z1\nG1 Z-0.1 F300\nX12\nY12\nG0 Z1\n");
    user_write("open.drl", "M48\nINCH\nT1C0.032\n%\nT1\nX1000Y1000\nX2000Y1000\nX3000Y2000\nM30\n");
    return 0;
}

static void start(const char *machine, int rows)
{
    user_shell(0, "rm -rf jogdeck"); /* the state, with any job that was interrupted */
    tty_start(140, rows, "jogdeck -m %s", machine);
    tty_do(":sim speed 500\r:units in\r", "0.0000 in");
    tty_await("│ ready");
}

static void look_at(const char *keys, const char *text)
{
    tty_do(keys, text);
    assert_no_mm(tty_text());
}

static void take_tour(const char *machine, const struct turn *turn)
{
    start(machine, 150);
    for (; turn->line; turn++) {
        tty_do(TTY_F7, "┌ Log");
        tty_type(*turn->line == ':' ? "" : "\020"); /* Ctrl-P opens the prompt */
        tty_type(turn->line);
        tty_do("\r" TTY_F7, turn->answer);
        tty_await_gone("│ busy");
        tty_await_gone("│ job runs");
        assert_no_mm(tty_text());
    }
    look_at(TTY_F12, "Next Command");
    look_at(TTY_F2, "Work position");
    tty_quit();
}

static void no_message_in_the_panel_has_mm(void **state)
{
    (void)state;
    take_tour("grbl", router);
    take_tour("z80scan", scanner);
    take_tour("lathe", lathe);
    take_tour("cy525", table);
}

static void no_step_of_the_wizard_has_mm(void **state)
{
    (void)state;
    start("grbl", 45);
    look_at("\033[Z", "G54");
    look_at(TTY_ESC TTY_F4 ":load open.drl\r", "Board, in inches");
    look_at(":load three.csv\r", "[Review]");
    look_at("d", ":hole size 0.0315in");
    look_at("0.04in\r", "2 holes are now 0.0400 in wide");
    look_at("\rm", "aligned to 1 mark");
    look_at(":load square.nc\r", "Place the drawing");
    look_at(":sim plate 0\r:board examples/boards/lamp\r", "[Steps]");
    look_at("fx 0.6in\r", "about x = 0.6000 in");
    look_at(":goto z 0.1in\r:touch\r:board start\r", "Fit the bit");
    look_at(":touch\r:resume\r", "heights differ");
    look_at(":resume\r", "Fit the 0.0315 in bit");
    tty_quit();

    start("lathe", 45);
    look_at(TTY_F4 ":load examples/kramer-1981.ngc\r", "[Stock]");
    look_at("s", "diameter, such as");
    look_at("1in\r", "12 passes");
    look_at("c", "depth of a pass");
    look_at(TTY_ESC ":sim speed 20\r\r", "Diameter");
    tty_quit();
}

static void a_script_reads_its_results_in_mm_and_is_told_the_rest_in_inches(void **state)
{
    static const char lines[] =
        ":sim plate -1mm|:touch|:load three.csv|:hole list|:hole size|:align 1|"
        ":align|:offsets|:level --pitch 20mm|:level show|:drill --dry|"
        ":board examples/boards/lamp|:board";
    char script[sizeof lines + 16];

    (void)state;
    user_shell(0, "rm -rf jogdeck");

    struct user_result metric = user_script(0, "-m grbl", lines);
    char *results = mem_string(metric.out);
    assert_non_null(find_mm(metric.out));
    assert_non_null(find_mm(metric.err));
    snprintf(script, sizeof script, ":units in|%s", lines);

    struct user_result inches = user_script(0, "-m grbl", script);
    assert_string_equal(inches.out, results);
    assert_no_mm(inches.err);
    free(results);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(no_message_in_the_panel_has_mm, tty_clean),
        cmocka_unit_test_teardown(no_step_of_the_wizard_has_mm, tty_clean),
        cmocka_unit_test(a_script_reads_its_results_in_mm_and_is_told_the_rest_in_inches),
    };

    return cmocka_run_group_tests(tests, write_files, user_leave);
}
