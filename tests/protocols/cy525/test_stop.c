/* Stops, jogs and faults on the simulated Tecmar board. No stop may lose a step. */
#include <stdio.h>

#include "base/mem.h"
#include "base/random.h"
#include "tests/protocols/cy525/one_rig.h"

#define FAST "x.rate=100 x.slope=230 y.rate=60 y.slope=200"
#define FAR 1000000

static void submit_lines(const char *lines)
{
    char *copy = mem_string(lines), *rest = copy;

    for (const char *line; (line = strsep(&rest, "|"));)
        tecmar_submit(&rig, (struct request){REQUEST_LINE, .text = line});
    free(copy);
}

/* After a stop the chip's register agrees with the host, and it takes a move as before. */
static void stop_and_go_on(void)
{
    char expected[16];

    tecmar_stop(&rig);
    assert_false(truth->tool || machine->axes[0].running);
    snprintf(expected, sizeof expected, "%05d\n", (uint16_t)tecmar_where(&rig, 0));
    assert_string_equal(tecmar_verify(&rig, 0, "V 0"), expected);
    int32_t x = truth->position[0];
    tecmar_type(&rig, 0, "N 4|+|G");
    assert_int_equal(tecmar_settle(&rig), x + 4);
    assert_int_equal(rig.failed, 0);
}

static void a_stop_at_any_moment_keeps_the_position(void **state)
{
    static const char *const works[] = {"P 900|P 0|P 9000",
                                        "N 700|-|G|G|G|G",
                                        "H|G",
                                        "C|D 60000|P 5",
                                        "U|P 5",
                                        "E|C|P 300|B|P 0|J 0|QX",
                                        "E|C|D 60000|P 9|QX",
                                        "E|C|U|P 9|QX",
                                        "E|G|X|QX|R 20|C|V 1",
                                        "E|N 700|H|G|QX",
                                        "E|P 200|A 0|L 200,0|QX",
                                        "E|B|C|X|QX"};
    struct random random = {2};

    (void)state;
    for (size_t work = 0; work < COUNT_OF(works); work++) {
        for (int moment = 0; moment < 30; moment++) {
            open_with(FAST);
            submit_lines(works[work]);
            rig_run(&rig,
                    (nanos)(random_next(&random) % (uint64_t)((moment + 1) * 12 * MILLISECOND)));
            stop_and_go_on();
            rig_close(&rig);
        }
    }
    open_with(NULL);
}

static void a_stop_ends_moves_and_drilling_and_gives_the_registers_back(void **state)
{
    (void)state;
    open_with(FAST);
    for (nanos delay = 0; delay < 250 * MILLISECOND; delay += delay / 5 + 700 * MICROSECOND) {
        tecmar_type(&rig, 0, "N 77|+");
        int32_t x = truth->position[0], y = truth->position[1];
        tecmar_submit(&rig, (struct request){REQUEST_DRILL, .target = {x - 300, y + 100},
                                             .drill.dwell = SECOND, .speed = 50});
        rig_run(&rig, delay);
        tecmar_stop(&rig);
        assert_false(truth->tool);
        assert_string_equal(tecmar_verify(&rig, 0, "V 3"), "00 4D E6 64 03 01\n");
        assert_string_equal(tecmar_field(&rig, 0, "Direct"), "CW");
    }
}

static void a_stop_takes_one_ramp_and_overtakes_the_queue(void **state)
{
    (void)state;
    open_with("x.rate=40");
    submit_lines("P 60000|P 0|C");
    rig_run(&rig, 2 * SECOND);
    int32_t x = truth->position[0];
    tecmar_stop(&rig);
    /* 300 to 4000 steps a second at S 1 is 0.41 s and 882 steps by the manual's formula. */
    assert_in_range(truth->position[0] - x, 840, 900);
    assert_false(truth->tool);
}

static void a_stop_ends_an_inhibited_step_and_keeps_the_program(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "R 22|P 50|E|P 60|Q");
    tecmar_set_pin(&rig, "X Inhibit", true);
    tecmar_type(&rig, 0, "X");
    rig_run(&rig, SECOND);
    tecmar_stop(&rig);
    tecmar_set_pin(&rig, "X Inhibit", false);
    rig_run(&rig, SECOND);
    assert_int_equal(tecmar_settle(&rig), 50);
    assert_string_equal(tecmar_field(&rig, 0, "Rate"), "16");
    tecmar_type(&rig, 0, "X");
    assert_int_equal(tecmar_settle(&rig), 60);
}

static void change_rate(const char *rate)
{
    assert_ok(rig_do(&rig, (struct request){REQUEST_ACTION, .text = rate}), rig.failure);
}

static void a_rate_on_the_fly_is_taken(void **state)
{
    (void)state;
    open_with(FAST);
    assert_false(rig_do(&rig, (struct request){REQUEST_ACTION, .text = "20"}));
    tecmar_type(&rig, 0, "H|G");
    change_rate("20");
    rig_run(&rig, SECOND);
    int32_t x = truth->position[0];
    rig_run(&rig, SECOND);
    assert_in_range(truth->position[0] - x, 1999, 2001);
    tecmar_refuses(&rig, 0, "R 5", ":rate");
    tecmar_stop(&rig);
    assert_string_equal(tecmar_verify(&rig, 0, "V 3"), "00 01 E6 64 03 01\n");
}

/* A plain abort would end dead at the lower rate. */
static void a_stop_after_a_change_of_rate_still_ramps_down(void **state)
{
    (void)state;
    open_with(FAST);
    for (nanos delay = 0; delay < 150 * MILLISECOND; delay += 11 * MILLISECOND) {
        for (int changes = 1; changes <= 2; changes++) {
            tecmar_type(&rig, 0, "H|G");
            rig_run(&rig, 150 * MILLISECOND);
            change_rate("50");
            if (changes == 2) {
                rig_run(&rig, 80 * MILLISECOND);
                change_rate("127");
            }
            rig_run(&rig, delay);
            tecmar_stop(&rig);
        }
    }
}

static void run_until_steps(int32_t from, int32_t steps)
{
    while (abs(truth->position[0] - from) < steps)
        rig_run(&rig, MILLISECOND);
}

/* The manual's case VI. */
static void a_stop_just_before_the_unused_target_ramps_down(void **state)
{
    (void)state;
    open_with(FAST);
    tecmar_type(&rig, 0, "H|G");
    run_until_steps(0, 65535 - 100);
    tecmar_stop(&rig);

    for (int host = 0; host < 2; host++) {
        tecmar_download(&rig, 0, host ? "N 50\n+\nG\nN 3000\n-\nH\nG\n" : "N 3000\n+\nH\nG\n");
        int32_t from = truth->position[0];
        tecmar_type(&rig, 0, "X");
        rig_run(&rig, 100 * MILLISECOND);
        if (host)
            rig_reconnect(&rig);
        run_until_steps(from, 3000 - 150);
        tecmar_stop(&rig);
    }
}

static void an_h_that_cannot_work_is_refused_or_warned_of(void **state)
{
    (void)state;
    open_with("x.rate=127 x.divisor=20");
    tecmar_type(&rig, 0, "H");
    tecmar_refuses(&rig, 0, "G", "lower Z");
    tecmar_type(&rig, 0, "E|H|G|QX");
    assert_int_equal(tecmar_settle(&rig), 1);
    assert_contains(buffer_text(&rig.notices), "too short");
}

static void the_panic_bytes_stop_both_chips_and_lift_the_drill(void **state)
{
    (void)state;
    open_with(FAST);
    tecmar_type(&rig, 0, "E|C|P 9000|P 0|X|QX");
    tecmar_type(&rig, 1, "P 60000");
    rig_run(&rig, 300 * MILLISECOND);
    rig.cut = true;
    for (size_t i = 0; i < rig.protocol->panic.size; i++)
        wire_put(&rig.simulator->to_machine, (uint8_t)rig.protocol->panic.bytes[i],
                 rig.simulator->now);
    rig_run(&rig, 300 * MILLISECOND);
    struct truth then = *truth;
    rig_run(&rig, SECOND);
    assert_memory_equal(then.position, truth->position, sizeof then.position);
    assert_false(truth->tool || truth->lost);
}

static void a_jog_runs_until_it_is_let_go_or_meets_the_limit(void **state)
{
    (void)state;
    open_with("x.max=3000");
    tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {3000}});
    rig_run(&rig, 2 * SECOND);
    rig_control(&rig, CONTROL_RELEASE, 0);
    assert_in_range(tecmar_settle(&rig), 1950, 2050);
    tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {3000}});
    assert_int_equal(tecmar_settle(&rig), 3000);
    assert_false(rig_do(&rig, (struct request){REQUEST_JOG, .target = {3001}}));
}

static void a_jog_that_is_let_go_at_once_goes_nowhere_far(void **state)
{
    (void)state;
    open_with(NULL);
    for (nanos held = 0; held < 12 * MILLISECOND; held += 300 * MICROSECOND) {
        int32_t x = truth->position[0];
        tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {FAR}});
        rig_run(&rig, held);
        rig_control(&rig, CONTROL_RELEASE, 0);
        assert_in_range(tecmar_settle(&rig) - x, 0, 8);
    }
}

static void a_jog_is_never_queued_behind_a_move(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "P 500");
    assert_false(rig_do(&rig, (struct request){REQUEST_JOG, .target = {FAR}}));
    assert_int_equal(tecmar_settle(&rig), 500);
}

static void the_firmware_ends_a_jog_or_continuous_mode_when_the_host_is_silent(void **state)
{
    (void)state;
    open_with(NULL);
    for (int typed = 0; typed < 2; typed++) {
        if (typed)
            tecmar_type(&rig, 0, "H|G");
        else
            tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {FAR}});
        rig_run(&rig, SECOND);
        int32_t x = truth->position[0];
        rig.cut = true;
        rig_run(&rig, 2 * SECOND);
        rig.cut = false;
        rig_run(&rig, 2 * SECOND);
        assert_contains(rig.failure.text, "fell silent");
        assert_in_range(tecmar_settle(&rig) - x, typed ? 1000 : 300, typed ? 1060 : 360);
    }
}

static void silence_fails_within_ten_seconds_and_nothing_resumes(void **state)
{
    (void)state;
    open_with(NULL);
    submit_lines("P 500|P 0");
    rig_run(&rig, 100 * MILLISECOND);
    rig.cut = true;
    rig_run(&rig, 9 * SECOND);
    assert_int_equal(machine->link, LINK_LOST);
    assert_contains(rig.failure.text, "no answer");
    rig.cut = false;
    rig_run(&rig, 5 * SECOND);
    assert_int_equal(machine->link, LINK_READY);
    assert_int_equal(tecmar_settle(&rig), 500);
}

static void a_reset_makes_the_position_unknown_until_it_is_declared(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_goto(&rig, 200, 30);
    uint32_t boot_id = machine->boot_id;
    rig.protocol->simulator->reset(rig.simulator);
    rig_run(&rig, SECOND);
    assert_contains(rig.failure.text, "reset");
    assert_int_not_equal(machine->boot_id, boot_id);
    assert_int_equal(machine->axes[0].certainty, POSITION_UNKNOWN);
    assert_ok(rig_do(&rig, (struct request){REQUEST_DECLARE, .axes = 3, .target = {200, 30}}),
              rig.failure);
    assert_int_equal(machine->axes[1].certainty, POSITION_REPORTED);
    tecmar_type(&rig, 0, "P 150");
    assert_int_equal(tecmar_settle(&rig), 150);
}

static void a_limit_switch_fails_the_move_that_it_cut_short(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_submit(&rig, (struct request){REQUEST_MOVE, .axes = 1, .target = {5000}});
    rig_run(&rig, SECOND);
    tecmar_set_pin(&rig, "X /Abort", false);
    assert_false(rig_settle(&rig, 10 * SECOND));
    assert_contains(rig.failure.text, "limit switch");
    tecmar_goto(&rig, 0, 0);
    assert_int_equal(tecmar_settle(&rig), 0);
}

static void damage(char *axis, char *kind)
{
    assert_ok(rig.protocol->simulator->act(rig.simulator, 0, 2, (char *[]){axis, kind}, &rig.output,
                                           &rig.failure),
              rig.failure);
}

static void the_selftest_moves_only_if_asked(void **state)
{
    (void)state;
    open_with("x.nsteps=9");
    tecmar_set_pin(&rig, "Y Inhibit", true);
    rig.simulator->stalled[0] = true; /* any step would count as lost */
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}), rig.failure);
    assert_contains(buffer_text(&rig.output), "x chip: the handshake and all eight data lines");
    assert_contains(buffer_text(&rig.output), "y chip: Step Inhibit is high");
    assert_int_equal(tecmar_settle(&rig), 0);
    rig.simulator->stalled[0] = false;
    assert_ok(rig_do(&rig, (struct request){REQUEST_SELFTEST, .selftest.moves = true}),
              rig.failure);
    assert_contains(buffer_text(&rig.output), "x chip: stepped out and back");
    assert_int_equal(tecmar_settle(&rig), 0);
    assert_string_equal(tecmar_verify(&rig, 0, "V 3"), "00 09 01 0A 03 01\n");
}

static void the_selftest_names_a_broken_wire_within_ten_seconds(void **state)
{
    static char *const cases[][2] = {{"ready-high", "stuck high"},
                                     {"ready-low", "stuck low"},
                                     {"data", "data lines"},
                                     {"pulse", "Pulse"}};

    (void)state;
    open_with(NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        nanos start = rig.simulator->now;
        damage("y", cases[i][0]);
        assert_false(rig_do(&rig, (struct request){REQUEST_SELFTEST, .selftest.moves = true}));
        assert_contains(rig.failure.text, "the y chip");
        assert_contains(rig.failure.text, cases[i][1]);
        assert_true(rig.simulator->now - start < 10 * SECOND);
        rig_close(&rig);
        open_with(NULL);
    }
}

static void a_broken_wire_fails_a_move_or_a_line_within_ten_seconds(void **state)
{
    static char *const kinds[] = {"ready-high", "ready-low", "pulse"};

    (void)state;
    open_with(NULL);
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        damage("x", kinds[i / 2]);
        tecmar_submit(&rig, (struct request){i % 2 ? REQUEST_LINE : REQUEST_MOVE, .axes = 1,
                                             .target = {100}, .text = "P 100"});
        rig_run(&rig, 10 * SECOND);
        assert_true(rig.failed > 0);
        assert_contains(rig.failure.text, "the x chip");
        int32_t x = truth->position[0];
        damage("x", "none");
        rig_run(&rig, SECOND);
        assert_int_equal(truth->position[0], x);
        rig_close(&rig);
        open_with(NULL);
    }
}

/* A chip is busy for a moment with each command. A late report does not make that any longer. */
static void a_link_that_is_held_up_is_no_fault_of_the_chip(void **state)
{
    (void)state;
    open_with(NULL);
    for (int ms = 0; ms < 40; ms++) {
        int32_t target = 20 + ms % 2 * 20;
        struct wire *wire = ms < 20 ? &rig.simulator->to_host : &rig.simulator->to_machine;

        tecmar_submit(&rig, (struct request){REQUEST_MOVE, .axes = 3, .target = {target, target}});
        rig_run(&rig, ms % 20 * MILLISECOND);
        wire->free_at = rig.simulator->now + SECOND;
        assert_int_equal(tecmar_settle(&rig), target);
        assert_false(machine->alarm);
    }
}

#define CASE(test) ON_A_RIG(test, &rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_stop_at_any_moment_keeps_the_position),
        CASE(a_stop_ends_moves_and_drilling_and_gives_the_registers_back),
        CASE(a_stop_takes_one_ramp_and_overtakes_the_queue),
        CASE(a_stop_ends_an_inhibited_step_and_keeps_the_program),
        CASE(a_rate_on_the_fly_is_taken),
        CASE(a_stop_after_a_change_of_rate_still_ramps_down),
        CASE(a_stop_just_before_the_unused_target_ramps_down),
        CASE(an_h_that_cannot_work_is_refused_or_warned_of),
        CASE(the_panic_bytes_stop_both_chips_and_lift_the_drill),
        CASE(a_jog_runs_until_it_is_let_go_or_meets_the_limit),
        CASE(a_jog_that_is_let_go_at_once_goes_nowhere_far),
        CASE(a_jog_is_never_queued_behind_a_move),
        CASE(the_firmware_ends_a_jog_or_continuous_mode_when_the_host_is_silent),
        CASE(silence_fails_within_ten_seconds_and_nothing_resumes),
        CASE(a_reset_makes_the_position_unknown_until_it_is_declared),
        CASE(a_limit_switch_fails_the_move_that_it_cut_short),
        CASE(the_selftest_moves_only_if_asked),
        CASE(the_selftest_names_a_broken_wire_within_ten_seconds),
        CASE(a_broken_wire_fails_a_move_or_a_line_within_ten_seconds),
        CASE(a_link_that_is_held_up_is_no_fault_of_the_chip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
