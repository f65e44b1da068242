/* Power-up and RESET, which leave the table's port undriven; and the knife's wait. */
#include "base/mem.h"
#include "tests/protocols/sdk85/one_rig.h"

#define WARNING "keep the table's translators off"
#define ALL_CLEAR "the translators may go on"

/* When the table last stepped, and the shortest time from a change of the knife to a step. */
static struct {
    struct truth last;
    nanos stepped_at, knife_at, shortest;
    long cut_steps;
} watch;

static void on_truth(void *context, const struct truth *truth)
{
    (void)context;
    if (truth->tool != watch.last.tool) {
        watch.knife_at = rig.simulator->now;
    } else {
        watch.stepped_at = rig.simulator->now;
        watch.shortest = MIN_OF(watch.shortest, watch.stepped_at - watch.knife_at);
        watch.cut_steps += truth->tool;
    }
    watch.last = *truth;
}

static void connect(const char *changes)
{
    rig_open(&rig, &sdk85_protocol, NULL, changes);
    memset(&watch, 0, sizeof watch);
    watch.shortest = NEVER;
    rig.simulator->on_truth = on_truth;
}

static void press_reset(void)
{
    buffer_clear(&rig.notices);
    sdk85_protocol.simulator->reset(rig.simulator);
}

/* With the translators on against all advice, nothing moves once the host says that they may be. */
static void expect_runaway_to_end(nanos within)
{
    nanos start = rig.simulator->now;

    sdk85_sim(&rig, "translators on");
    while (!strstr(buffer_text(&rig.notices), ALL_CLEAR) &&
           rig.simulator->now < start + 90 * SECOND)
        rig_run(&rig, 100 * MILLISECOND);

    nanos cleared = rig.simulator->now;
    rig_run(&rig, 30 * SECOND);
    assert_contains(buffer_text(&rig.notices), WARNING);
    assert_contains(buffer_text(&rig.notices), ALL_CLEAR);
    assert_in_range(watch.stepped_at, start + SECOND, MIN_OF(cleared, start + within));
    assert_false(rig.simulator->truth.tool);
    sdk85_sim(&rig, "translators careful");
}

static void the_port_is_driven_unasked_after_power_up_and_each_reset(void **state)
{
    (void)state;
    connect(NULL);
    expect_runaway_to_end(17 * SECOND);
    press_reset();
    expect_runaway_to_end(20 * SECOND);
    assert_contains(rig.failure.text, "switch the translators off");
    assert_ok(sdk85_move(&rig, 5, 5), rig.failure);
    press_reset();
    expect_runaway_to_end(25 * SECOND);
}

static void the_port_comes_before_a_move_and_despite_a_stop(void **state)
{
    (void)state;
    connect(NULL);
    assert_true(sdk85_queue(&rig, (struct request){REQUEST_MOVE, .axes = 1, .target = {9}}));
    rig_run(&rig, 5 * SECOND);
    assert_contains(rig.driver->state.transfer, "port");
    rig_control(&rig, CONTROL_STOP, 0);
    expect_runaway_to_end(12 * SECOND);
}

static void a_reset_that_ends_a_program_is_told_from_its_return(void **state)
{
    static const char *const returns[] = {"I2000 CF", "I2000 C7", "I2000 3E 03 32 FF 20 CF"};

    (void)state;
    connect(NULL);
    for (size_t i = 0; i < COUNT_OF(returns); i++) {
        answer(returns[i]);
        buffer_clear(&rig.notices);
        answer("G2000");
        assert_contains(answer("X"), i < 2 ? "P=2001" : "P=2006");
        assert_string_equal(buffer_text(&rig.notices), "");
        assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_REPORTED);
    }
    answer("I2000 C3 00 20");
    answer("G2000");
    rig_run(&rig, SECOND);
    press_reset();
    expect_runaway_to_end(40 * SECOND);
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_UNKNOWN);
}

static void a_later_host_drives_the_port_only_if_it_must_and_keeps_the_registers(void **state)
{
    (void)state;
    connect(NULL);
    assert_ok(sdk85_move(&rig, 30, 20), rig.failure);
    answer("XA5A");
    buffer_clear(&rig.notices);
    rig_reconnect(&rig);
    assert_contains(answer("XA"), "5A");
    assert_string_equal(buffer_text(&rig.notices), "");
    assert_int_equal(rig.driver->state.axes[0].position, 30);

    press_reset();
    teletype_listen(rig.simulator, SECOND, &rig.output);
    teletype_type(rig.simulator, "XA12\rXS2080 2034\r", &rig.output);
    rig_reconnect(&rig);
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_UNKNOWN);
    expect_runaway_to_end(30 * SECOND);
    assert_contains(answer("X"), "A=12");
    assert_contains(buffer_text(&rig.output), "S=2080 P=2034");
    rig_reconnect(&rig);
    assert_int_equal(rig.driver->state.axes[0].position, 0); /* the parked status is gone */
}

/* As an earlier release has left the board: its cutting program runs, and there is no tag. */
static void a_running_cutting_program_vouches_for_the_port(void **state)
{
    (void)state;
    connect(NULL);
    answer("");
    teletype_listen(rig.simulator, SECOND, &rig.output);
    teletype_type(rig.simulator, "S20FF 00\r", &rig.output);
    assert_ok(sdk85_move(&rig, 30, 20), rig.failure);
    for (int host = 0; host < 2; host++) {
        buffer_clear(&rig.notices);
        rig_reconnect(&rig);
        answer("XA");
        assert_string_equal(buffer_text(&rig.notices), "");
        assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_REPORTED);
        assert_int_equal(rig.driver->state.axes[0].position, 30);
    }
}

static void the_user_s_bytes_outlast_a_reset(void **state)
{
    static const uint8_t zeros[0x80];
    struct program program = {0};

    (void)state;
    connect(NULL);
    program_add(&program, 0x5780, zeros, sizeof zeros);
    assert_true(rig_do(&rig, (struct request){.kind = REQUEST_DOWNLOAD, .program = &program}));
    program_free(&program);
    press_reset();
    expect_runaway_to_end(20 * SECOND);
    assert_true(rig_do(&rig, (struct request){.kind = REQUEST_UPLOAD}));
    assert_memory_equal(rig.result.program.blocks[0].bytes.data, zeros, sizeof zeros);
}

static void a_board_without_a_table_keeps_its_port(void **state)
{
    (void)state;
    for (int declared = 0; declared < 2; declared++) {
        if (declared)
            rig_close(&rig);
        connect(declared ? "table.fitted=no" : NULL);
        if (!declared)
            sdk85_sim(&rig, "ram 256");
        assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}), rig.failure);
        assert_contains(buffer_text(&rig.output), "no table");
        assert_false(sdk85_move(&rig, 1, 1));
        assert_contains(rig.failure.text, "no table");
        assert_null(memchr(rig.sent.data, 'G', rig.sent.size));
    }
}

static void the_self_test_follows_the_first_power_up(void **state)
{
    struct request moves = {.kind = REQUEST_SELFTEST, .selftest.moves = true};

    (void)state;
    connect(NULL);
    sdk85_sim(&rig, "translators off");
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}), rig.failure);
    assert_contains(buffer_text(&rig.output), "port is driven");
    assert_contains(buffer_text(&rig.output), "next: switch the translators on");
    assert_false(rig_do(&rig, moves));
    assert_contains(rig.failure.text, "are the translators on?");
    sdk85_sim(&rig, "translators on");
    assert_int_equal(watch.stepped_at, 0);
    assert_ok(rig_do(&rig, moves), rig.failure);
    assert_true(watch.stepped_at > 0);
    assert_int_equal(rig.simulator->truth.position[0] | rig.simulator->truth.position[1], 0);
}

static void nothing_moves_until_the_knife_has_settled(void **state)
{
    static const struct request requests[] = {
        {REQUEST_TOOL, .tool.on = true},
        {REQUEST_FEED, .target = {50, 0}},
        {REQUEST_TOOL, .tool.on = false},
        {REQUEST_MOVE, .axes = 1, .target = {70}},
        {REQUEST_DRILL, .target = {80, 0}},
        {REQUEST_DRILL, .target = {90, 0}, .drill.dwell = 4 * SECOND},
        {REQUEST_TOOL, .tool.on = true},
        {REQUEST_JOG, .target = {100}},
        {REQUEST_TOOL, .tool.on = true},
        {REQUEST_DRILL, .target = {110, 0}},
        {REQUEST_TOOL, .tool.on = true},
    };

    (void)state;
    connect(NULL);
    assert_ok(sdk85_move(&rig, 0, 0), rig.failure);
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        assert_true(sdk85_queue(&rig, requests[i]));
    assert_ok(rig_settle(&rig, 60 * SECOND), rig.failure);
    rig_control(&rig, CONTROL_STOP, 0);
    assert_ok(sdk85_move(&rig, 120, 0), rig.failure);
    assert_int_equal(rig.simulator->truth.position[0], 120);
    assert_int_equal(watch.cut_steps, 50);
    assert_in_range(watch.shortest, 2 * SECOND, 2300 * MILLISECOND);
}

static void too_short_a_wait_loses_the_start_of_a_cut(void **state)
{
    (void)state;
    for (int enough = 0; enough < 2; enough++) {
        if (enough)
            rig_close(&rig);
        connect(enough ? "table.knife_wait=1.5" : "table.knife_wait=0.5");
        sdk85_sim(&rig, "knife 1.5");
        assert_true(sdk85_queue(&rig, (struct request){REQUEST_TOOL, .tool.on = true}));
        assert_true(rig_do(&rig, (struct request){REQUEST_FEED, .target = {1000, 0}}));
        assert_in_range(watch.cut_steps, enough ? 1000 : 550, enough ? 1000 : 700);
    }
}

static void a_jog_released_while_the_knife_lifts_never_starts(void **state)
{
    (void)state;
    connect(NULL);
    for (nanos held = 100 * MILLISECOND; held < 2 * SECOND; held += SECOND) {
        assert_true(rig_do(&rig, (struct request){REQUEST_TOOL, .tool.on = true}));
        assert_true(sdk85_queue(&rig, (struct request){REQUEST_JOG, .target = {5000}}));
        rig_run(&rig, held);
        rig_control(&rig, CONTROL_RELEASE, 0);
        assert_ok(rig_settle(&rig, 3 * SECOND), rig.failure);
        rig_run(&rig, 5 * SECOND);
        assert_int_equal(watch.stepped_at, 0);
    }
}

int main(void)
{
#define ON_TABLE(test) cmocka_unit_test_teardown(test, disconnect)
    const struct CMUnitTest tests[] = {
        ON_TABLE(the_port_is_driven_unasked_after_power_up_and_each_reset),
        ON_TABLE(the_port_comes_before_a_move_and_despite_a_stop),
        ON_TABLE(a_reset_that_ends_a_program_is_told_from_its_return),
        ON_TABLE(a_later_host_drives_the_port_only_if_it_must_and_keeps_the_registers),
        ON_TABLE(a_running_cutting_program_vouches_for_the_port),
        ON_TABLE(the_user_s_bytes_outlast_a_reset),
        ON_TABLE(a_board_without_a_table_keeps_its_port),
        ON_TABLE(the_self_test_follows_the_first_power_up),
        ON_TABLE(nothing_moves_until_the_knife_has_settled),
        ON_TABLE(too_short_a_wait_loses_the_start_of_a_cut),
        ON_TABLE(a_jog_released_while_the_knife_lifts_never_starts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
