/* The wizard, by its keys alone. What the machine did is read from the simulator's trail. */
#include "tests/panels/tty.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static void start(const char *machine)
{
    user_shell(0, "rm -rf jogdeck"); /* the state, with any job that was interrupted */
    tty_start(80, 24, "jogdeck -m %s", machine);
    tty_do(":sim trail trail.csv\r:sim speed 200\r" TTY_F4, "What shall the machine do?");
    tty_await("│ ready");
}

/* Each place at which the tool went down, sorted. */
static const char *drilled(void)
{
    return user_shell(0,
                      "awk -F, 'NR > 1 && $3 && !down { print $1 \",\" $2 } NR > 1 { down = $3 }'"
                      " trail.csv | sort -n | paste -sd' '")
        .out;
}

static void open_file(const char *name)
{
    tty_do("\r", "Choose a file");
    tty_type("\t");
    tty_type(name);
    tty_type("\r");
}

static void a_newcomer_scans_and_drills_with_enter_alone(void **state)
{
    (void)state;
    start("z80scan");
    tty_await("simulator, time ×200");
    tty_do("\r", "[Frame]");
    tty_do("\r", "[Review]");

    int holes = (int)tty_number("found ");
    tty_do("\r", "[Place]");
    tty_do("\r", "[Next board]");
    tty_await("That was board 1.");
    tty_await("│ ready");
    tty_do("\r", "[Place]");
    tty_do("\r", "That was board 2.");
    tty_quit();

    int plunges = 0;
    for (const char *at = drilled(); (at = strchr(at, ',')); at++)
        plunges++;
    assert_true(holes > 10);
    assert_int_equal(plunges, 2 * holes);
}

static void a_touch_at_a_question_is_sped_up(void **state)
{
    (void)state;
    user_shell(0, "rm -rf jogdeck");
    user_write("one.csv", "x,y,diameter\n1,1,0.8\n2,1,1\n");
    tty_start(80, 24, "jogdeck -m grbl");
    tty_do(":sim plate -1mm\r:load one.csv\r:drill\r", "0.8 mm bit");
    tty_do(":touch\r", "time ×10");
    tty_await("the surface that was touched");
    tty_do(":stop\r", "stopped");
    tty_quit();
}

static void holes_are_reviewed_aligned_and_drilled(void **state)
{
    (void)state;
    user_write("a board.csv", "x,y\n10,10\n11,10\n10,14\n16,10\n");
    start("cy525");
    tty_do("\r", "Choose a file");
    tty_do("a\r", "4 holes, 6.0 x 4.0 mm");
    tty_do("\t", "Hole 2");
    tty_do("x", "3 holes");
    tty_do("\r", "[Place]");
    tty_await("over hole 1");
    tty_do("m", "Jog over hole 3"); /* the furthest from the first */
    tty_do(":goto 0 6mm\r", "x 0.000  y 6.000 mm");
    tty_await("│ ready");
    tty_do("m", "90.000 degrees");
    tty_do("\r", "3 holes done");
    tty_quit();
    assert_string_equal(drilled(), "-400,0 0,0 0,600\n");
}

static void a_hole_is_added_at_the_cursor(void **state)
{
    (void)state;
    user_write("two.csv", "x,y\n0,0\n40,20\n");
    start("cy525");
    open_file("two.csv");
    tty_await("Hole 1");
    tty_do(TTY_RIGHT TTY_RIGHT TTY_RIGHT, "No hole at the cursor");
    tty_do("x", "on no hole");
    tty_do("a", "3 holes");
    tty_await("Hole 3");
    tty_do("sthree.csv\r", "saved the holes");
    tty_quit();
    assert_contains(user_read("three.csv"), "40.000");
    assert_string_equal(user_shell(0, "wc -l <three.csv").out, "4\n");
}

static void a_job_asks_for_bits_and_skips_a_hole(void **state)
{
    (void)state;
    user_write("sizes.csv", "x,y,diameter\n1,1,0.8\n2,2,1.0\n3,3,1.0\n");
    start("cy525");
    open_file("sizes.csv");
    tty_do("\r", "[Place]");
    tty_do("d", "(dry run): done");
    tty_await("│ ready");
    tty_do("\r", "[Place]");
    tty_do("\r", "your turn");
    tty_await("0.8");
    tty_do("yes, jog x\r", "that was no command"); /* alone, its s would skip the hole */
    for (int i = 0; i < 10; i++)                   /* a key that is held */
        tty_type("\r");
    tty_pump(SECOND);
    tty_await("Hole 1 of 3");
    tty_do("\r", "Hole 2 of 3");
    tty_await("your turn");
    tty_do(":sim speed 0.01\r:resume\r", "Space pause");
    tty_do(" :sim speed 200\r", "Drill: paused");
    tty_do("s\r:resume\r", "1 skipped");
    tty_quit();
    assert_int_equal(strlen(drilled()), strlen("100,100 200,200\n"));
}

static void an_interrupted_job_is_given_up_only_after_a_yes(void **state)
{
    (void)state;
    user_write("two.csv", "x,y\n1,1\n90,90\n");
    start("cy525");
    open_file("two.csv");
    tty_await("[Review]");
    tty_do("\r:sim speed 1\r\r", "Hole 2 of 2");
    tty_do("\003", "not finished");
    tty_await("│ ready");
    tty_do("\r\r", "Give up the interrupted drill job");
    tty_do("\rn:sim speed 200\r:resume\r", "2 holes done");
    tty_quit();
    assert_string_equal(drilled(), "100,100 9000,9000\n");
}

static void keys_do_not_wait_for_a_move_to_end(void **state)
{
    (void)state;
    user_write("one.csv", "x,y\n1,1\n");
    start("cy525");
    open_file("one.csv");
    tty_do("\r:sim speed 1\r:goto 60000 0\r\r", "not while the machine is at work");
    tty_quit();
    assert_string_equal(drilled(), "\n");
}

static void a_file_that_needs_a_flag_goes_to_the_prompt(void **state)
{
    (void)state;
    user_write("plain.drl", "M48\nMETRIC\n%\nT1\nX1.Y1.\nM30\n");
    start("cy525");
    tty_do("\r", "Choose a file");
    tty_do("p\r", "X> :load plain.drl\n");
    tty_await("--tools");
    tty_quit();
}

static void a_running_cut_shows_its_lines_tool_depth_and_path(void **state)
{
    (void)state;
    user_write("two.nc", "G21 G90\nT3 M6\nM3 S1000\nG0 X0 Y0 Z1\nG1 Z-0.2 F500\nX10\n"
                         "Y30 F1 (the long side)\nG0 Z1\nM2\n");
    start("grbl");
    tty_do(":cut two.nc\r", "your turn");
    tty_do(":sim speed 5\r:resume\r", "7> Y30 F1 (the long side)");
    tty_await("6  X10");
    tty_await("Tool 3");
    tty_await("Depth 0.200 mm");
    tty_await("Path 10 of 40 mm");
    tty_await(" gone, about ");
    tty_quit();
}

static void a_cut_starts_where_the_user_says(void **state)
{
    (void)state;
    user_write("square.ngc", "G20 G0 X1 Y1\nM3\nG1 X2\nY2\nX1\nY1\nM5\n");
    start("sdk85");
    tty_type(TTY_DOWN);
    open_file("square.ngc");
    tty_await("4 cuts");
    tty_do("f3\r", "Starts at cut 3");
    tty_do("\r", "Cut: done");
    tty_quit();
    assert_string_equal(drilled(), "4000,4000\n");
}

static void turning_shows_the_passes_and_resumes_after_a_stop(void **state)
{
    (void)state;
    user_write("step.ngc", "G18 G20\nG0 X0.1 Z0.1\nM3\nG1 Z0.4 F5\nM5\n");
    start("lathe");
    open_file("step.ngc");
    tty_await("1 pass,");
    tty_do("s0.3in\r", "Stock 7.620 mm across");
    tty_await("For acrylic: 2000 rpm");
    tty_do("mmm", "For steel: 891 to 1273 rpm");
    tty_await("passes, about");
    tty_do(":sim speed 1\r\r", "Pass 1 of");
    tty_do(TTY_STOP, "not finished");
    tty_do(":sim speed 200\rr", "Turn: done");
    tty_quit();
}

static void the_file_list_has_what_fits_the_job_and_the_rest_on_request(void **state)
{
    (void)state;
    user_shell(0, "mkdir work && cd work && touch a.out run.log holes.drl PART.NGC && "
                  "echo 'G1 X1 F100' >odd.name");
    tty_start(80, 24, "sh -c 'cd work && exec jogdeck -m grbl'");
    tty_do(TTY_F4 TTY_DOWN "\r", "(list 4 other files)");
    assert_contains(tty_text(), "PART.NGC");
    assert_null(strstr(tty_text(), "run.log"));
    tty_do(TTY_ESC "\r", "holes.drl");
    assert_null(strstr(tty_text(), "PART.NGC"));
    tty_do(TTY_ESC TTY_DOWN "\r(\r", "run.log");
    tty_do("odd\r", "1 cut");
    tty_quit();
}

static void the_lathe_is_zeroed_by_a_measured_diameter(void **state)
{
    (void)state;
    user_write("step.ngc", "G18 G20\nG0 X0.1 Z0.1\nM3\nG1 Z0.4 F5\nM5\n");
    start("lathe");
    open_file("step.ngc");
    tty_await("x set x");
    tty_do("x1in\r", "x 12.700  z 0.000 mm");
    tty_do(":goto z 0.1in\r", "z 2.540 mm");
    tty_await("│ ready");
    tty_do("z\r", "x 12.700  z 0.000 mm");
    tty_quit();
}

static void enter_during_a_probe_does_not_start_the_job_later(void **state)
{
    (void)state;
    user_write("one.nc", "G21\nT1 M6\nM3\nG1 X5 F300\n");
    start("grbl");
    tty_do(":sim plate -1mm\r:cut one.nc\r", "Fit tool 1");
    assert_null(strstr(tty_text(), "then :resume"));
    tty_do(":sim speed 1\rt\r", "Cut: at work");
    tty_await("│ busy");
    tty_do("\r", "not while the machine is at work");
    tty_do(":sim speed 200\r", "the surface that was touched");
    tty_await("Cut: your turn");
    tty_await("│ waits for you");
    tty_quit();
}

/* Of "4:05". */
static double seconds_at(const char *text)
{
    char *colon;
    long minutes = strtol(text, &colon, 10);

    assert_int_equal(*colon, ':');
    return (double)(60 * minutes + strtol(colon + 1, NULL, 10));
}

static void a_board_is_timed_and_shown_as_a_whole(void **state)
{
    (void)state;
    user_shell(0, "cp -r \"$ROOT/examples/boards/lamp\" .");
    start("grbl");
    tty_do(":sim plate -1mm\r:board lamp\r", "4 flip, and mark two holes");
    tty_do("fx 15mm\r", "4 flip, left to right");
    assert_null(strstr(tty_text(), "side up first"));
    tty_do(":touch\r:board start\r", "Fit the bit for lamp-front.ngc");

    assert_contains(tty_text(), "gone, about ");

    double foretold = seconds_at(strstr(tty_text(), "about ") + strlen("about "));

    static const char *const questions[] = {"heights differ",
                                            "bit, for 5",
                                            "bit, for 11",
                                            "Turn the board over",
                                            "Fit the bit for lamp-back",
                                            "heights differ",
                                            "lamp-outline.ngc",
                                            "Board: done"};
    for (size_t i = 0; i < sizeof questions / sizeof *questions; i++) {
        tty_await("Board: your turn");
        if (strstr(tty_text(), "clip the probe on"))
            tty_type(":touch\r");
        tty_do(":resume\r", questions[i]);
    }
    assert_contains(tty_text(), "✓ cut lamp-front.ngc");
    assert_contains(tty_text(), "✓ drill lamp.drl");
    assert_contains(tty_text(), "Front up");

    const char *gone = strstr(tty_text(), " gone");
    while (gone[-1] != ' ')
        gone--;
    assert_in_range(foretold, 0.85 * seconds_at(gone), 1.15 * seconds_at(gone));
    tty_quit();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_newcomer_scans_and_drills_with_enter_alone, tty_clean),
        cmocka_unit_test_teardown(a_touch_at_a_question_is_sped_up, tty_clean),
        cmocka_unit_test_teardown(holes_are_reviewed_aligned_and_drilled, tty_clean),
        cmocka_unit_test_teardown(a_hole_is_added_at_the_cursor, tty_clean),
        cmocka_unit_test_teardown(a_job_asks_for_bits_and_skips_a_hole, tty_clean),
        cmocka_unit_test_teardown(an_interrupted_job_is_given_up_only_after_a_yes, tty_clean),
        cmocka_unit_test_teardown(keys_do_not_wait_for_a_move_to_end, tty_clean),
        cmocka_unit_test_teardown(a_file_that_needs_a_flag_goes_to_the_prompt, tty_clean),
        cmocka_unit_test_teardown(a_running_cut_shows_its_lines_tool_depth_and_path, tty_clean),
        cmocka_unit_test_teardown(a_cut_starts_where_the_user_says, tty_clean),
        cmocka_unit_test_teardown(the_file_list_has_what_fits_the_job_and_the_rest_on_request,
                                  tty_clean),
        cmocka_unit_test_teardown(the_lathe_is_zeroed_by_a_measured_diameter, tty_clean),
        cmocka_unit_test_teardown(enter_during_a_probe_does_not_start_the_job_later, tty_clean),
        cmocka_unit_test_teardown(a_board_is_timed_and_shown_as_a_whole, tty_clean),
        cmocka_unit_test_teardown(turning_shows_the_passes_and_resumes_after_a_stop, tty_clean),
    };

    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
