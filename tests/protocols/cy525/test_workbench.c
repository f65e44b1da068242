/* Homing, two programs, the debugger, ramps, captures and the PROM, as a script has them. */
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/random.h"
#include "protocols/workbench.h"
#include "tests/protocols/cy525/socket.h"
#include "tests/protocols/cy525/tecmar.h"
#include "tests/support/user.h"

#define SHUTTLE ":load examples/cy525/shuttle.cy|:download|"
#define FEEDER ":load examples/cy525/feeder.cy|:download|"

enum { RATE, HOME, BREAK, STEP, PROCEED };

static struct rig rig;

static void act(int index, int axis, const char *text)
{
    assert_ok(rig_do(&rig, (struct request){REQUEST_ACTION, .axis = axis, .action.index = index,
                                            .text = text}),
              rig.failure);
}

static void home_is_where_the_switch_lets_go_from_anywhere(void **state)
{
    static const char *const machines[] = {"", "x.rate=90 x.slope=200 x.first_rate=10",
                                           "x.backlash=30 x.max=9000"};
    struct random random = {18};

    (void)state;
    for (int i = 0; i < 3; i++) {
        if (i)
            rig_close(&rig);
        rig_open(&rig, &cy525_protocol, NULL, machines[i]);
        tecmar_sim(&rig, "switch x 120");
        for (int run = 0; run < 4; run++) {
            act(HOME, 0, "x");
            assert_true(rig_settle(&rig, SECOND));
            assert_int_equal(rig.simulator->truth.position[0], 121);
            assert_int_equal(tecmar_where(&rig, 0), 0);
            assert_string_equal(tecmar_verify(&rig, 0, "V 0"), "00000\n");
            tecmar_goto(&rig, (int32_t)(random_next(&random) % 3000), 0);
        }
        assert_int_equal(rig.simulator->truth.lost, 0);
    }
}

static void homing_finds_the_position_after_a_reset_and_ends_the_old_one(void **state)
{
    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    tecmar_sim(&rig, "switch x -300");
    tecmar_sim(&rig, "switch y -40");
    uint32_t boot_id = rig.driver->state.boot_id;
    act(HOME, 0, "");
    assert_true(rig.driver->homed && rig.driver->state.boot_id != boot_id);
    tecmar_goto(&rig, 500, 600);
    assert_ok(rig_do(&rig, (struct request){REQUEST_ORIGIN, .axes = 3, .target = {500, 600}}),
              rig.failure);
    boot_id = rig.driver->state.boot_id;
    act(HOME, 0, "");
    assert_int_equal(tecmar_where(&rig, 0), -500); /* the work zero still holds */
    rig_reconnect(&rig);
    assert_int_equal(rig.driver->state.boot_id, boot_id);

    tecmar_goto(&rig, 700, 100);
    rig.protocol->simulator->reset(rig.simulator);
    rig_run(&rig, 4 * SECOND);
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_UNKNOWN);
    act(HOME, 0, "");
    assert_int_equal(rig.driver->state.axes[1].certainty, POSITION_REPORTED);
    tecmar_goto(&rig, 500, 600);
    assert_int_equal(rig.simulator->truth.position[0], 201);
    assert_int_equal(rig.simulator->truth.position[1], 561);
}

static void homing_says_what_is_wrong(void **state)
{
    (void)state;
    user_refused("-c examples/machines/cy525.ini", ":home y", "has not found its low limit switch");
    user_refused("-c examples/machines/cy525.ini", ":sim pin x_/low_limit off|:home x",
                 "cannot leave");
    user_refused("", ":tool on|:home", "drill is down");
    user_refused("", ":home q", "x or y");
    user_refused("", ":tune", "how far");
    assert_contains(user_output("", ":sim switch y 0|:status"), "y Limit: AT -\n");
}

static void a_file_holds_both_programs_and_each_axis_its_own_text(void **state)
{
    (void)state;
    user_write("a.cy", "P 10\n");
    user_write("b.cy", "P 20");
    assert_string_equal(
        user_output("", ":load a.cy|:axis y|:list|:load b.cy|:axis x|:list|:download all|:start "
                        "all|:wait|:where|:join|:save both.cy"),
        "P 10\nx=10 y=20\n");
    assert_string_equal(user_read("both.cy"), "[x]\nP 10\n\n[y]\nP 20\n");
    assert_string_equal(
        user_output("",
                    ":axis y|:load both.cy|:download|:start x|:wait|:where|:start|:wait|:where"),
        "x=10 y=0\nx=10 y=20\n");
    assert_string_equal(user_shell(0, "jogdeck asm -m cy525 both.cy").out, "50 0A 00\n50 14 00\n");
    assert_string_equal(user_output("", ":load both.cy|:download|:break 5|:start|:wait|:where"),
                        "x=10 y=0\n");
    /* A script may load one text, and send it to either axis. */
    assert_string_equal(user_output("", ":load a.cy|:axis y|:download|:start|:wait|:where"),
                        "x=0 y=10\n");
    user_write("bad.cy", "[X] ; first\nP 1\n[y]\nJ C\n");
    user_refused("", ":load bad.cy|:download", "bad.cy:4: unknown label C");
    user_refused("-m cy525-uart", ":load both.cy|:download",
                 "both.cy:4: this machine has no axis y");
    user_write("bad.cy", "R 5\n[x]\nP 1\n");
    user_refused("", ":load bad.cy|:download", "bad.cy:1: this is in no program");
}

/* When a pin of the file "pins.vcd" first falls, in microseconds. */
static long first_fall(const char *name)
{
    return atol(user_shell(0,
                           "awk '$5 == \"%s\" { c = \"0\" $4 } /^#/ { t = substr($0, 2) } $0 == c "
                           "{ print t; exit }' pins.vcd",
                           name)
                    .out);
}

static void the_manuals_two_ways_to_synchronise_work(void **state)
{
    (void)state;
    assert_string_equal(user_output("", ":load examples/cy525/together.cy|:sim wire x_control "
                                        "y_wait|:download|:capture pins.vcd|:start|:wait|:where"),
                        "x=1000 y=1000\n");
    assert_int_equal(first_fall("X_Run_n"), first_fall("Y_Run_n"));
    assert_true(first_fall("X_Pulse_n") > 100000);
    assert_true(labs(first_fall("X_Pulse_n") - first_fall("Y_Pulse_n")) <=
                10); /* the manual's figure */

    /* Figure 10.12, in both chips: y takes the part only when x has brought it. */
    user_write("arm.cy", "U\nP 0\n+\nC\nD 90\nP 14\nD 90\nP 108\n-\nP 122\nB\nD 90\nP 108\nD 90\nR "
                         "20\nP 0\nP 14\nR 120\nT 0\n0\n");
    assert_string_equal(
        user_output("",
                    "R 120|S 25|F 5|P 14|:axis y|R 120|S 25|F 5|P 14|:load arm.cy|:download all|"
                    ":sim wire x_direction x_control y_wait|:start all|:sleep 1|:pin "
                    "x_/run|:capture pins.vcd|"
                    ":sim pin x_wait off|:wait 5|:where"),
        "X /Run=0\nx=14 y=14\n");
    assert_true(first_fall("Y_Pulse_n") > first_fall("X_Control") + 180000);
    assert_string_equal(user_output("", ":load examples/cy525/transfer.cy|:sim wire x_direction "
                                        "x_control y_wait|:download|:start|"
                                        ":sleep 1|:sim pin x_wait off|:wait 5|:where"),
                        "x=14 y=108\n");
}

static void the_debugger_stops_before_a_line_and_steps(void **state)
{
    (void)state;
    struct user_result result = user_script(
        0, "",
        SHUTTLE ":break 8|:start|:wait|:where|:step|:where|:proceed|:wait|:where|:break "
                "8|:proceed|:wait|:sim report");
    assert_contains(result.out, "x=1500 y=0\nx=0 y=0\nx=1500 y=0\nx=0 y=0 ");
    assert_contains(result.err, "x stands before line 8: P 0; pass 2 of 3\n");
    assert_contains(result.err, "the program of x has ended");
    assert_string_equal(
        user_output("", SHUTTLE ":step|:step|:step|:pin x_control|:where|:step|:where"),
        "X Control=0\nx=0 y=0\nx=1500 y=0\n");
    user_write("two.cy", "[x]\nP 50\n[y]\nP 70\nP 10\nP 30\n");
    assert_string_equal(user_output("", ":load two.cy|:download|:break "
                                        "5|:start|:wait|:where|:step|:where|:proceed|:wait|:where"),
                        "x=50 y=70\nx=50 y=10\nx=50 y=30\n");
    user_write("jumps.cy", "R 20\n\nA$ P 5\nT B\nL 2,A\nB$ J C\nC$\n");
    result =
        user_script(0, "", ":load jumps.cy|:download|:step|:step|:step|:break 6|:proceed|:wait");
    assert_contains(result.err, "line 4: T to line 6; pass 1 of 2\n");
    assert_contains(result.err, "line 5: L 2 to line 3; pass 1 of 2\n");
    assert_contains(result.err, "line 6: J to the end\n");
    user_refused("", SHUTTLE ":proceed|:wait|:proceed", "not paused");
    user_refused("", SHUTTLE ":step|:stop|:step", "not paused");
    user_refused("", SHUTTLE ":break 11", "ends before that line");
    user_refused("", ":step", "holds no program");
}

static void a_wait_is_named_and_holds_up_no_script(void **state)
{
    (void)state;
    assert_contains(user_script(0, "", FEEDER ":step|:step|:step").err,
                    "waiting for x: line 4: U, until Wait is low");
    assert_contains(user_script(0, "", FEEDER ":start|:sleep 0.1").err,
                    "waiting for x: line ~4: U, until Wait is low");
    assert_string_equal(
        user_output("", FEEDER ":step|:step|:step|:sim pin x_wait off|:step|:where|:proceed|:sim "
                               "pin x_wait on|:wait 1"),
        "x=400 y=0\n");
}

/* It moves only up, or by P, so that the register never wraps. */
static void make_program(struct random *random, struct buffer *source)
{
    static const struct {
        const char *text;
        unsigned values;
    } forms[] = {{"P ", 90}, {"N ", 90}, {"+\nG", 0}, {"D 1", 90}, {"A ", 90},
                 {"B", 0},   {"C", 0},   {"R 1", 10}, {"; ", 9}};

    buffer_clear(source);
    buffer_add_text(source, "N 30\n+\nA 0\nR 10\nA$B\n");
    for (uint64_t lines = 4 + random_next(random) % 8; lines; lines--) {
        size_t form = random_next(random) % COUNT_OF(forms);
        buffer_add_text(source, forms[form].text);
        if (forms[form].values)
            buffer_printf(source, "%d", (int)(random_next(random) % forms[form].values));
        buffer_add_text(source, "\n");
    }
    buffer_printf(source, "L %d,A\n", 1 + (int)(random_next(random) % 3));
}

/* The chip's own run is the reference. */
static void a_program_does_the_same_line_by_line_and_in_a_dry_run(void **state)
{
    const struct workbench_type *bench = cy525_protocol.workbench;
    struct random random = {525};
    struct buffer source = {0};

    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    for (int round = 0; round < 12; round++) {
        struct program program = {0};
        struct chart chart = {0};
        struct program_point point;
        make_program(&random, &source);
        rig.protocol->store->assemble(&(struct program_source){.text = buffer_text(&source)},
                                      rig.driver, 0, &program);
        tecmar_download(&rig, 0, buffer_text(&source));
        assert_true(bench->dry_run(rig.driver, 0, &program, &chart, &rig.failure));
        const struct chart_point *end = &chart.points[chart.count - 1];

        int32_t from = tecmar_settle(&rig);
        nanos start = rig.simulator->now;
        tecmar_type(&rig, 0, "X");
        for (; rig.driver->state.axes[0].running; rig_run(&rig, 40 * MILLISECOND)) {
            bench->locate(rig.driver, 0, &point);
            assert_true(point.estimated || rig.simulator->now - start >
                                               clock_from_seconds(end->seconds) - 60 * MILLISECOND);
        }
        int32_t steps = tecmar_settle(&rig) - from, reading = tecmar_where(&rig, 0);
        assert_int_equal(steps, (int32_t)(end->values[0] - chart.points[0].values[0]));
        assert_true(llabs(rig.simulator->now - start - clock_from_seconds(end->seconds)) <
                    120 * MILLISECOND);

        act(BREAK, 0, "5");
        act(PROCEED, 0, "");
        assert_true(rig_settle(&rig, SECOND));
        act(BREAK, 0, "clear");
        for (; bench->locate(rig.driver, 0, &point), point.line;)
            act(STEP, 0, "");
        assert_int_equal(tecmar_settle(&rig) - from, 2 * steps);
        assert_int_equal(tecmar_where(&rig, 0), reading);
        program_free(&program);
        chart_free(&chart);
    }
    buffer_free(&source);
}

static void the_speed_and_the_line_follow_a_running_program(void **state)
{
    const struct axis_state *x;
    struct program_point point;

    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    x = &rig.driver->state.axes[0];
    tecmar_download(&rig, 0, "R 20\nP 2000\n; and back, slowly\nR 5\nP 1000\nJ 0\n");
    tecmar_type(&rig, 0, "X");
    rig_run(&rig, 500 * MILLISECOND);
    assert_true(x->rate == 2000 && x->rate_estimated);
    rig_run(&rig, 1500 * MILLISECOND);
    rig.protocol->workbench->locate(rig.driver, 0, &point);
    assert_true(x->rate == 500 && point.estimated && point.line == 5);
    tecmar_stop(&rig);
    assert_true(x->rate == 500 && !x->rate_estimated);
}

static void a_stop_ends_a_program_that_is_fed_at_any_moment(void **state)
{
    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    tecmar_download(&rig, 0, "A$N 9\nG\nD 5\nJ A\nB\n");
    act(BREAK, 0, "5");
    for (nanos moment = 0; moment < 120 * MILLISECOND; moment += 3700 * MICROSECOND) {
        tecmar_type(&rig, 0, "X");
        rig_run(&rig, moment);
        tecmar_stop(&rig);
    }
    assert_true(tecmar_settle(&rig) > 100);
}

static void the_buffer_is_patched_in_place_and_its_jumps_follow(void **state)
{
    (void)state;
    assert_string_equal(user_output("", "E|J 5|P 9|P 20|L 2,5|Q|:patch 2 B|V 1|:patch x 0 C / J "
                                        "3|V 1|:patch 1|V 1|:patch 8 D 1|V 1"),
                        "4A 03 42 50 14 00 4C 02 03\n43 4A 04 42 50 14 00 4C 02 04\n43 42 50 14 00 "
                        "4C 02 02\n43 42 50 14 00 4C 02 02 44 01 00\n");
    assert_contains(user_output("-m cy525-uart", ":patch 0 P 5 / P 7|X|:wait|:sim report"), "x=7 ");
    user_refused("", "E|P 9|Q|:patch 1 B", "middle of a command");
    user_refused("", "E|P 9|Q|:patch 0 R 200", "0 to 127");
}

/* The manual's table of ramp times, from F 3 to R 127: 800 ms were measured at S 100. */
static void a_ramp_has_the_manuals_time_and_its_registers_can_be_found(void **state)
{
    (void)state;
    const char *out = user_output("", ":ramp F 3 r127 S 100 Z 1");
    assert_in_range(atof(strstr(out, "takes ") + 6) * 1000, 760, 880);
    /* Its formula, with 100 steps a second from rate to rate: 22988 * 100 / (256 - 141) = 19990. */
    assert_string_equal(
        strchr(user_output("", ":ramp --speed 40mm/s --accel 20000 --apply|V 3"), 0) - 18,
        "00 01 8D 28 03 01\n");
    assert_contains(user_output("", ":ramp --accel 1000"),
                    "S 26 Z 10:"); /* 230 * 10 >= 22988 * 100 / 1000 */
    user_refused("", ":ramp --accel 1", "as gentle");
    user_refused("", ":ramp P 5", "give F, R, S or Z");
    assert_contains(user_output("", ":load examples/cy525/shuttle.cy|:dry -o dry.csv|:sim report"),
                    "\nx=0 y=0 ");
    assert_contains(user_read("dry.csv"), "seconds,position,speed,Control,line\n");
    assert_contains(user_read("dry.csv"), ",1500,0,1,7\n");
}

#define HEAVY ":set x.motor_inertia 3000|:set x.motor_speed 3000|:connect sim|:sim switch x -10|"

static void tuning_finds_a_setting_that_is_safe_and_not_far_from_one_that_is_not(void **state)
{
    char lines[200];

    (void)state;
    const char *out = user_output("", HEAVY ":tune 2500");
    long rate = user_number(out, "x: R "), slope = user_number(out, " S ");
    snprintf(lines, sizeof lines,
             HEAVY "R %ld|S %ld|P 2500|P 0|P 900|:wait|:sim report|:trial 2500", rate, slope);
    assert_contains(out = user_output("", lines), " lost=0\n");
    assert_contains(out, ": 0 steps lost\n");
    snprintf(lines, sizeof lines, HEAVY ":set units.bare mm|R %ld|S %ld|:trial 25", rate * 3 / 2,
             256 - (256 - slope) / 2);
    assert_true(user_number(user_output("", lines), ": ") > 3);
}

/* Figure 10.18: a byte at each Ready, up to the first FF. */
static void the_prom_runs_the_program_on_a_chip_with_no_host(void **state)
{
    struct buffer rom = {0};
    char hex[4];

    (void)state;
    user_output("", ":load examples/cy525/index.cy|:prom rom.bin|:prom rom.hex");
    assert_true(file_read("rom.bin", 256, &rom, &rig.failure) && rom.size == 256);
    assert_string_equal(
        user_shell(0, "avr-objcopy -I ihex -O binary rom.hex back.bin && cmp rom.bin back.bin").out,
        "");
    cy_socket_power_up(77, 11);
    for (const uint8_t *byte = rom.data; *byte != 0xFF; byte++) {
        snprintf(hex, sizeof hex, "%02X", *byte);
        cy_socket_send_hex(hex);
    }
    cy_socket_run(20 * SECOND);
    assert_true(cy_socket.steps == 4000 && cy_socket.travel == 0 && cy_socket_high(CY_NOT_RUN));
    buffer_free(&rom);
}

static void sigrok_reads_a_capture_and_counts_its_steps(void **state)
{
    (void)state;
    assert_null(strstr(
        user_script(0, "", "R 20|S 255|:capture pins.vcd|P 400|:wait|:capture off").err, "lost"));
    assert_contains(user_read("pins.vcd"), " us: x: P 400\n");
    assert_string_equal(
        user_shell(0,
                   "sigrok-cli -i pins.vcd -P counter:data=X_Pulse_n:data_edge=falling | tail -n 1")
            .out,
        "counter-1: 400\n");
    assert_contains(user_shell(0, "sigrok-cli -i pins.vcd -P timing:data=X_Pulse_n:edge=falling -A "
                                  "timing=time | sed -n 200p")
                        .out,
                    "(2.000 kHz)");
}

static void a_capture_waits_for_its_trigger_and_tells_of_losses(void **state)
{
    (void)state;
    user_output("", ":capture pins.vcd --fall y_control|P 300|:wait|:axis y|C|P 5|:wait");
    assert_int_equal(first_fall("Y_Control"), 10000);
    assert_int_equal(first_fall("X_Pulse_n"), 0);
    assert_contains(user_script(0, "", ":capture on --rise x_inhibit|P 5|:wait|:capture off").err,
                    "trigger did not come");
    assert_contains(
        user_script(0, "",
                    "R 127|S 255|:capture on|P 9000|:wait|:capture off|:capture save pins.vcd")
            .err,
        "others were lost");
    assert_contains(user_read("pins.vcd"), "edges are lost from here");
    assert_contains(
        user_script(0, "-m grbl",
                    ":capture pins.vcd|:pin coolant on|:sleep 1|:pin coolant off|:sleep 1")
            .err,
        "2 edges, as they were polled");
    user_refused("-m cy525-uart", ":capture pins.vcd", "tells nothing");
    user_refused("", ":capture no/such/folder.vcd", "cannot be written");
    assert_contains(user_script(1, "", ":capture /dev/full|P 50|:wait|:capture off").err,
                    "cannot write the capture");
}

static void a_debugged_and_captured_run_replays(void **state)
{
    (void)state;
    user_output("--trace trace", SHUTTLE ":capture on|:break 7|:start|:wait|:step|:capture off");
    user_shell(0, "jogdeck replay trace");
}

#define CASE cmocka_unit_test
#define RIGGED(test) ON_A_RIG(test, &rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIGGED(home_is_where_the_switch_lets_go_from_anywhere),
        RIGGED(homing_finds_the_position_after_a_reset_and_ends_the_old_one),
        CASE(homing_says_what_is_wrong),
        CASE(a_file_holds_both_programs_and_each_axis_its_own_text),
        CASE(the_manuals_two_ways_to_synchronise_work),
        CASE(the_debugger_stops_before_a_line_and_steps),
        CASE(a_wait_is_named_and_holds_up_no_script),
        RIGGED(a_program_does_the_same_line_by_line_and_in_a_dry_run),
        RIGGED(the_speed_and_the_line_follow_a_running_program),
        RIGGED(a_stop_ends_a_program_that_is_fed_at_any_moment),
        CASE(the_buffer_is_patched_in_place_and_its_jumps_follow),
        CASE(a_ramp_has_the_manuals_time_and_its_registers_can_be_found),
        CASE(tuning_finds_a_setting_that_is_safe_and_not_far_from_one_that_is_not),
        CASE(the_prom_runs_the_program_on_a_chip_with_no_host),
        CASE(sigrok_reads_a_capture_and_counts_its_steps),
        CASE(a_capture_waits_for_its_trigger_and_tells_of_losses),
        CASE(a_debugged_and_captured_run_replays),
    };
    return cmocka_run_group_tests(tests, user_enter_with_examples, user_leave);
}
