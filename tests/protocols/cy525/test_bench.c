/* What a real bench does to the bridge: switches, broken wires, and supplies that come and go. */
#include "base/mem.h"
#include "base/random.h"
#include "protocols/cy525/host/host.h"
#include "tests/protocols/cy525/socket.h"
#include "tests/protocols/cy525/tecmar.h"

static struct rig rig;
static const struct machine_state *machine;
static const struct truth *truth;

static void open_with(const char *changes)
{
    rig_close(&rig);
    rig_open(&rig, &cy525_protocol, NULL, changes);
    machine = &rig.driver->state;
    truth = &rig.simulator->truth;
}

static int close_rig(void **state)
{
    (void)state;
    rig_close(&rig);
    rig = (struct rig){0};
    return 0;
}

/* Returns how long the slide went on. A lost step must leave the position unknown. */
static nanos stop_and_check(void)
{
    nanos start = rig.simulator->now, moved_at = start;
    int32_t x = truth->position[0];

    rig_control(&rig, CONTROL_STOP, 0);
    for (; rig.simulator->now < moved_at + 300 * MILLISECOND; x = truth->position[0]) {
        rig_run(&rig, 10 * MILLISECOND);
        moved_at = truth->position[0] != x ? rig.simulator->now : moved_at;
        assert_true(moved_at < start + 3 * SECOND);
    }
    assert_true(driver_at_rest(rig.driver));
    if (machine->axes[0].certainty != POSITION_UNKNOWN)
        tecmar_settle(&rig);
    return moved_at - start;
}

/* The manual's case II. */
static void a_move_that_starts_with_abort_low_is_stopped(void **state)
{
    static const char *const works[] = {"N 60000|-|G", "H|G", "E|P 60000|P 0|J 0|QX", NULL};
    static const char *const rates[] = {"", "x.rate=40 x.slope=150", "x.rate=127 x.slope=240",
                                        "x.rate=3", "x.rate=20 x.slope=200 chip.crystal=6"};
    struct random random = {13};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(works) * COUNT_OF(rates) * 2; i++) {
        const char *work = works[i % COUNT_OF(works)];
        open_with(rates[i / COUNT_OF(works) / 2]);
        if (random_next(&random) & 1)
            tecmar_sim(&rig, "damage x inhibit");
        tecmar_set_pin(&rig, "X /Abort", false);
        if (work)
            tecmar_type(&rig, 0, work);
        else
            tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {-1000000}});
        rig_run(&rig, (nanos)(random_next(&random) % 300) * MILLISECOND + 30 * MILLISECOND);
        tecmar_set_pin(&rig, "X /Abort", random_next(&random) & 1);
        assert_true(stop_and_check() < 500 * MILLISECOND);
        assert_int_equal(machine->axes[0].certainty, POSITION_REPORTED);
        assert_contains(buffer_text(&rig.notices), "ignored Abort");
        tecmar_goto(&rig, 7, 0);
        assert_int_equal(tecmar_settle(&rig), 7);
    }
}

static void a_jog_off_such_a_switch_ends_when_it_is_let_go_or_the_host_is_gone(void **state)
{
    (void)state;
    for (int cut = 0; cut < 2; cut++) {
        open_with(NULL);
        tecmar_set_pin(&rig, "X /Abort", false);
        tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {1000000}});
        rig_run(&rig, SECOND);
        rig.cut = cut;
        rig_control(&rig, CONTROL_RELEASE, 0);
        rig_run(&rig, 2 * SECOND);
        assert_in_range(truth->position[0], 950, cut ? 1400 : 1100);
        assert_int_equal(truth->lost, 0);
    }
}

/* The manual's case IV: a switch that bounces leaves the chip crawling on, deaf to Abort. */
static void a_move_that_has_had_a_short_abort_is_stopped(void **state)
{
    (void)state;
    open_with("x.rate=40");
    tecmar_type(&rig, 0, "P 60000");
    rig_run(&rig, SECOND);
    tecmar_set_pin(&rig, "X /Abort", false);
    rig_run(&rig, 5 * MILLISECOND);
    tecmar_set_pin(&rig, "X /Abort", true);
    rig_run(&rig, SECOND);
    assert_true(stop_and_check() < 300 * MILLISECOND);
    assert_int_equal(machine->axes[0].certainty, POSITION_REPORTED);
}

static void a_dead_stop_from_speed_leaves_the_position_unknown_also_to_the_next_host(void **state)
{
    (void)state;
    open_with("x.rate=127");
    tecmar_sim(&rig, "damage x abort");
    tecmar_type(&rig, 0, "P 60000");
    rig_run(&rig, 300 * MILLISECOND);
    assert_true(stop_and_check() < 500 * MILLISECOND);
    assert_true(truth->lost > 0);
    assert_contains(buffer_text(&rig.notices), "stopped dead");
    rig_reconnect(&rig);
    machine = &rig.driver->state;
    assert_int_equal(machine->axes[0].certainty, POSITION_UNKNOWN);
    assert_ok(rig_do(&rig, (struct request){REQUEST_DECLARE, .axes = 1}), rig.failure);
    rig_run(&rig, SECOND);
    assert_int_equal(machine->axes[0].certainty, POSITION_REPORTED);
}

static void a_wire_that_breaks_in_a_move_does_not_defeat_the_stop(void **state)
{
    static const char *const damages[] = {"damage x ready-high", "damage x ready-low",
                                          "damage x pulse", "damage x abort"};

    (void)state;
    for (size_t i = 0; i < 2 * COUNT_OF(damages); i++) {
        open_with("x.rate=40 x.slope=150");
        if (i % 2)
            tecmar_type(&rig, 0, "P 60000");
        else
            tecmar_submit(&rig, (struct request){REQUEST_MOVE, .axes = 1, .target = {60000}});
        rig_run(&rig, SECOND);
        tecmar_sim(&rig, damages[i / 2]);
        rig_run(&rig, 20 * MILLISECOND);
        assert_true(stop_and_check() < 500 * MILLISECOND);
    }
}

static void a_gentle_ramp_down_is_not_taken_for_a_failed_stop(void **state)
{
    struct random random = {8};
    struct buffer lines = {0};

    (void)state;
    open_with(NULL);
    for (int i = 0; i < 24; i++) {
        int slope = i % 3 ? 1 + (int)(random_next(&random) % 255) : 1;
        buffer_clear(&lines);
        buffer_printf(&lines, "%sF %d|R %d|S %d|Z %d|N 65000|G%s", i % 2 ? "E|" : "", i % 11,
                      (int)(random_next(&random) % 128), slope, 1 + i % 4, i % 2 ? "|QX" : "");
        tecmar_type(&rig, 0, buffer_text(&lines));
        rig_run(&rig, (nanos)(random_next(&random) % 1500) * MILLISECOND);
        tecmar_stop(&rig);
        assert_string_equal(buffer_text(&rig.notices), "");
    }
    buffer_free(&lines);
}

static void a_typed_move_or_a_program_that_is_cut_short_says_so(void **state)
{
    (void)state;
    for (int i = 0; i < 2; i++) {
        open_with(NULL);
        tecmar_type(&rig, 0, i ? "E|P 5000|QX" : "P 5000");
        rig_run(&rig, SECOND);
        tecmar_set_pin(&rig, "X /Abort", false);
        assert_false(rig_settle(&rig, 10 * SECOND));
        assert_contains(rig.failure.text, "not at 5000: a limit switch");
    }
}

static void a_limit_switch_ends_a_program_and_lets_the_axis_go_only_back(void **state)
{
    (void)state;
    open_with("x.rate=40 x.slope=150");
    tecmar_sim(&rig, "switch x -3000");
    tecmar_type(&rig, 0, "E|C|N 2000|-|G|G|G|QX");
    rig_run(&rig, 5 * SECOND);
    assert_contains(rig.failure.text, "limit switch");
    assert_false(truth->tool);

    /* From 4000 steps a second at S 150, the manual's formula gives a ramp of 367 steps. */
    int32_t x = tecmar_settle(&rig);
    assert_in_range(-x, 3340, 3390);
    assert_false(rig_do(&rig, (struct request){REQUEST_MOVE, .axes = 1, .target = {-9000}}));
    assert_int_equal(tecmar_settle(&rig), x);
    tecmar_type(&rig, 0, "N 60000|+|G");
    rig_run(&rig, 500 * MILLISECOND);
    tecmar_stop(&rig);
    assert_in_range(truth->position[0] - x, 1500, 2500);
    assert_string_equal(buffer_text(&rig.notices), "");

    tecmar_set_pin(&rig, "Y /High limit", false);
    assert_false(rig_do(&rig, (struct request){REQUEST_MOVE, .axes = 2, .target = {0, 9}}));
    assert_ok(rig_do(&rig, (struct request){REQUEST_SELFTEST, .selftest.moves = true}),
              rig.failure);
    assert_contains(buffer_text(&rig.output), "y: the high limit switch is closed");
    assert_true(truth->position[1] < 0);
}

static void a_stuck_ready_pin_is_not_ready(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_sim(&rig, "damage y ready-low");
    rig_run(&rig, 1100 * MILLISECOND);
    assert_true(machine->alarm);
    assert_string_equal(tecmar_field(&rig, 1, "IO_stat"), "FAULT");
    tecmar_sim(&rig, "damage y none");
    rig_run(&rig, SECOND);
    assert_false(machine->alarm);

    tecmar_sim(&rig, "damage x ready-high");
    assert_false(rig_do(&rig, (struct request){REQUEST_LINE, .text = "B"}));
    assert_true(machine->alarm);
    assert_string_equal(tecmar_field(&rig, 0, "IO_stat"), "FAULT");
}

static void a_chip_needs_ten_milliseconds_of_reset_at_power_up(void **state)
{
    (void)state;
    for (int enough = 0; enough < 2; enough++) {
        cy_socket.chip.in.reset = true;
        cy_chip_power_up(&cy_socket.chip, 1);
        cy_socket_run((enough ? 10 : 9) * MILLISECOND);
        cy_socket.chip.in.reset = false;
        cy_socket_run(100 * MICROSECOND);
        assert_int_equal(cy_socket_high(CY_NOT_RUN), enough);
    }
}

static void count_lowerings(void *context, const struct truth *now)
{
    *(int *)context += now->tool;
}

static void nothing_moves_while_a_supply_is_off_or_when_it_comes_back(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        int lowerings = 0;
        open_with(i % 2 ? "control.down=high" : "control.down=low");
        uint32_t boot_id = machine->boot_id;
        tecmar_type(&rig, 0, i % 2 ? "E|B|P 900|P 0|J 0|QX" : "E|C|P 900|P 0|J 0|QX");
        rig_run(&rig, 500 * MILLISECOND);
        assert_true(truth->tool);
        tecmar_sim(&rig, i / 2 ? "power chips off" : "power bridge off");
        rig_run(&rig, MILLISECOND);
        assert_false(truth->tool);

        int32_t x = truth->position[0];
        rig.simulator->on_truth = count_lowerings;
        rig.simulator->context = &lowerings;
        rig_run(&rig, 2 * SECOND);
        assert_true(i / 2 == 0 || machine->alarm);
        tecmar_sim(&rig, i / 2 ? "power chips on" : "power bridge on");
        rig_run(&rig, 5 * SECOND);
        assert_int_equal(truth->position[0], x);
        assert_int_equal(lowerings, 0);
        assert_true(driver_at_rest(rig.driver) && !machine->alarm);
        assert_int_equal(machine->axes[0].certainty, POSITION_UNKNOWN);
        assert_int_not_equal(machine->boot_id, boot_id);
        tecmar_type(&rig, 0, "N 5|G");
        assert_true(rig_settle(&rig, SECOND));
        assert_int_equal(truth->position[0], x + 5);
    }
}

/* The sizes are those of the first version's table of requests, which also lacks 19 and chip 2. */
static void version_1_of_the_bridge_is_asked_only_what_it_knows(void **state)
{
    static const uint8_t sizes[] = {3, 0, 11, 1, 2, 7, 23, 1, 5};
    struct packet_reader reader = {0};

    (void)state;
    open_with(NULL);
    ((struct cy_host *)rig.driver)->exchange.firmware_version = 1;
    buffer_clear(&rig.sent);
    rig_control(&rig, CONTROL_CAPTURE, 1);
    tecmar_goto(&rig, 30, 40);
    tecmar_download(&rig, 0, "Z 2\nP 200\n");
    tecmar_download(&rig, 1, "P 300\n");
    assert_ok(rig_do(&rig, (struct request){REQUEST_START, .axes = 3}), rig.failure);
    assert_int_equal(tecmar_settle(&rig), 200);
    assert_int_equal(truth->position[1], 300);
    assert_ok(rig_do(&rig, (struct request){REQUEST_DECLARE, .axes = 1}), rig.failure);
    assert_false(rig_do(&rig, (struct request){REQUEST_ACTION, .action.index = 1}));
    assert_contains(rig.failure.text, "install version 2");
    for (size_t i = 0; i < rig.sent.size; i++) {
        if (packet_read(&reader, rig.sent.data[i]) != PACKET_WHOLE)
            continue;
        const uint8_t *payload = reader.body + PACKET_AT_PAYLOAD;
        size_t code = reader.body[PACKET_AT_CODE] - 0x10u;
        assert_true(code < COUNT_OF(sizes) && payload[0] < 2);
        assert_true(code == 1 || reader.size == sizes[code]);
        assert_true(code != 0 || payload[2] < 2);
    }
}

#define CASE(test) cmocka_unit_test_teardown(test, close_rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_move_that_starts_with_abort_low_is_stopped),
        CASE(a_jog_off_such_a_switch_ends_when_it_is_let_go_or_the_host_is_gone),
        CASE(a_move_that_has_had_a_short_abort_is_stopped),
        CASE(a_dead_stop_from_speed_leaves_the_position_unknown_also_to_the_next_host),
        CASE(a_wire_that_breaks_in_a_move_does_not_defeat_the_stop),
        CASE(a_gentle_ramp_down_is_not_taken_for_a_failed_stop),
        CASE(a_typed_move_or_a_program_that_is_cut_short_says_so),
        CASE(a_limit_switch_ends_a_program_and_lets_the_axis_go_only_back),
        CASE(a_stuck_ready_pin_is_not_ready),
        CASE(version_1_of_the_bridge_is_asked_only_what_it_knows),
        IN_A_SOCKET(a_chip_needs_ten_milliseconds_of_reset_at_power_up),
        CASE(nothing_moves_while_a_supply_is_off_or_when_it_comes_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
