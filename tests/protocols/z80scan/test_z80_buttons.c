/* The buttons' wiring on the EPROM's image, where a short pulse can fall between two looks. */
#include "base/mem.h"
#include "protocols/z80scan/panel.h"
#include "tests/protocols/z80scan/z80_bench.h"
#include "tests/protocols/z80scan/z80_image.h"
#include "tests/support/check.h"

#define PRESSES 40

static struct z80_bench bench;
static struct rig *const rig = &bench.rig;

#define TRUTH (rig->simulator->truth)

static void press(int pin)
{
    assert_true(rig->simulator->protocol->simulator->set_pin(rig->simulator, pin, true, NULL));
}

static void open_card(nanos pulse, bool stop_wire)
{
    z80_bench_open(&bench, z80_image_far_end(), NULL);
    z80_image_buttons(rig->simulator)->pulse = pulse;
    z80_image_buttons(rig->simulator)->stop_wire = stop_wire;
    rig->simulator->protocol->simulator->reset(rig->simulator);
    rig_reconnect(rig);
}

static void begin(struct request request, nanos span)
{
    assert_ok(driver_submit(rig->driver, &request, &rig->failure), rig->failure);
    rig_run(rig, span);
}

/* In turn during a move, during a hole, and with the drill held down at rest. */
static int missed_stops(nanos pulse, bool stop_wire)
{
    static const struct request work[] = {
        {.kind = REQUEST_MOVE, .axes = 1, .target = {9000}},
        {.kind = REQUEST_DRILL, .drill.dwell = 5 * SECOND},
        {.kind = REQUEST_TOOL, .tool.on = true},
    };
    int missed = 0;

    open_card(pulse, stop_wire);
    for (size_t i = 0; i < PRESSES; i++) {
        struct request request = work[i % COUNT_OF(work)];
        request.target[0] += TRUTH.position[0];
        begin(request, 80 * MILLISECOND);
        assert_true(TRUTH.tool || request.kind == REQUEST_MOVE);
        press(Z80_PIN_STOP);
        rig_run(rig, 10 * MILLISECOND);

        int32_t at = TRUTH.position[0];
        rig_run(rig, 30 * MILLISECOND);
        missed += TRUTH.tool || TRUTH.position[0] != at;
        rig_control(rig, CONTROL_STOP, 0);
        rig_run(rig, 150 * MILLISECOND);
    }
    z80_bench_close(&bench);
    return missed;
}

static void the_original_pulse_alone_is_often_missed(void **state)
{
    (void)state;
    assert_in_range(missed_stops(Z80_ORIGINAL_PULSE, false), PRESSES / 3, PRESSES - 1);
}

static void with_its_wire_stop_is_never_missed(void **state)
{
    (void)state;
    assert_int_equal(missed_stops(Z80_ORIGINAL_PULSE, true), 0);
    assert_int_equal(missed_stops(0, true), 0);
}

static void nor_is_a_pulse_of_20_microseconds(void **state)
{
    (void)state;
    assert_int_equal(missed_stops(20 * MICROSECOND, false), 0);
}

static void nothing_starts_while_stop_is_held(void **state)
{
    (void)state;
    open_card(Z80_ORIGINAL_PULSE, true);
    z80_image_buttons(rig->simulator)->held = 2 * SECOND;
    press(Z80_PIN_STOP);
    rig_run(rig, SECOND);
    assert_false(rig_do(rig, (struct request){.kind = REQUEST_MOVE, .axes = 1, .target = {50}}));
    assert_false(rig_do(rig, (struct request){.kind = REQUEST_TOOL, .tool.on = true}));
    assert_int_equal(TRUTH.position[0], 0);
    assert_int_equal(bench.plunges.count, 0);
    rig_run(rig, 1500 * MILLISECOND);
    assert_string_equal(buffer_text(&rig->notices), "the board's stop button was pressed\n");
    assert_true(rig_do(rig, (struct request){.kind = REQUEST_MOVE, .axes = 1, .target = {50}}));
    z80_bench_close(&bench);
}

static void the_self_test_names_a_missing_wire(void **state)
{
    (void)state;
    open_card(Z80_ORIGINAL_PULSE, false);
    assert_true(rig_do(rig, (struct request){.kind = REQUEST_SELFTEST}));
    assert_contains(buffer_text(&rig->output), "STOP: CAN BE MISSED");
    z80_bench_close(&bench);
}

/* The second edge may come while the reply to the first is being made, and so may the first. */
static void an_emergency_button_that_bounces_is_named_at_once(void **state)
{
    (void)state;
    for (int ms = 0; ms < 40; ms += 3) {
        z80_bench_open(&bench, z80_image_far_end(), NULL);
        begin((struct request){.kind = REQUEST_MOVE, .axes = 1, .target = {900}}, ms * MILLISECOND);
        press(Z80_PIN_EMERGENCY);
        rig_run(rig, MILLISECOND);
        press(Z80_PIN_EMERGENCY);
        rig_run(rig, SECOND);
        assert_contains(rig->failure.text, "emergency button");
        z80_bench_close(&bench);
    }
}

/* RAM is random then, so the start must be finished whatever comes. */
static void an_emergency_during_the_start_leaves_a_working_board(void **state)
{
    struct error error;
    struct settings settings = {0};

    (void)state;
    protocol_declare_settings(&z80scan_protocol, &settings);
    for (nanos at = 0; at < 25 * MILLISECOND; at = 2 * at + 50 * MICROSECOND) {
        struct simulator *card = simulator_open(z80_image_far_end(), &settings, NULL, &error);
        simulator_advance(card, at);
        assert_true(card->protocol->simulator->set_pin(card, Z80_PIN_EMERGENCY, true, NULL));
        simulator_advance(card, 60 * MILLISECOND);
        z80_bench_open(&bench, z80_image_far_end(), NULL);
        simulator_close(rig->simulator);
        rig->simulator = card;
        rig_reconnect(rig);
        assert_string_equal(rig->driver->state.identity, "z80scan 2");
        assert_int_equal(z80_image_measures(card)->stray_accesses, 0);
        z80_bench_close(&bench);
    }
    settings_free(&settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_original_pulse_alone_is_often_missed),
        cmocka_unit_test(with_its_wire_stop_is_never_missed),
        cmocka_unit_test(nor_is_a_pulse_of_20_microseconds),
        cmocka_unit_test(nothing_starts_while_stop_is_held),
        cmocka_unit_test(the_self_test_names_a_missing_wire),
        cmocka_unit_test(an_emergency_button_that_bounces_is_named_at_once),
        cmocka_unit_test(an_emergency_during_the_start_leaves_a_working_board),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
