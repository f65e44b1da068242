/* The "GO" link. Expected records are worked out by the thesis's rules for its host program. */
#include "base/mem.h"
#include "tests/protocols/sdk85/teletype.h"
#include "tests/support/check.h"

static struct rig rig;
static struct buffer played;

static int disconnect(void **state)
{
    (void)state;
    rig_close(&rig);
    buffer_free(&played);
    return 0;
}

static void feed(int32_t x, int32_t y)
{
    assert_true(sdk85_queue(&rig, (struct request){.kind = REQUEST_FEED, .target = {x, y}}));
}

static void knife(bool down, bool last)
{
    assert_true(
        sdk85_queue(&rig, (struct request){.kind = REQUEST_TOOL, .tool.on = down, .last = last}));
}

static bool play(void)
{
    return rig.protocol->simulator->act(rig.simulator, 0, 0, NULL, &played, &rig.failure);
}

static void records_are_as_the_host_program_wrote_them(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_crt_protocol, NULL, NULL);
    feed(2000, 0);
    knife(true, false);
    feed(2000, 0);
    feed(1998, 5);
    feed(1742, 261);
    knife(false, true);
    assert_true(rig_settle(&rig, 60 * SECOND));
    assert_string_equal(buffer_text(&rig.sent), "000007M06P\r\n66660005MP\r\nOOOO01005X\r\nT\r\n");
    assert_contains(buffer_text(&rig.notices), "only records");
    assert_int_equal(rig.simulator->truth.position[0], 0);
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_ESTIMATED);
    assert_false(sdk85_line(&rig, "X"));
    assert_contains(rig.failure.text, "only records");
}

static void each_block_waits_for_go_and_the_tape_ends_exactly(void **state)
{
    static const char *const expected[] = {"399 records in 2", "400 records in 2",
                                           "401 records in 3"};

    (void)state;
    for (int extra = 0; extra < 3; extra++) {
        if (extra)
            rig_close(&rig);
        rig_open(&rig, &sdk85_crt_protocol, NULL, "table.bit7=x");
        for (int i = 1; i <= 396 + extra; i++) {
            knife(i % 2, false);
            feed(i * 7 % 501, i * 3);
        }
        feed(83999, 84000);
        knife(false, true);
        assert_true(rig_settle(&rig, 600 * SECOND));
        rig_run(&rig, SECOND);
        assert_ok(play(), rig.failure);
        assert_contains(buffer_text(&played), expected[extra]);
        assert_int_equal(rig.simulator->truth.position[0], 83999);
        assert_int_equal(rig.simulator->truth.position[1], 84000);
    }
}

static void backlash_is_taken_up(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_crt_protocol, NULL, "x.backlash=9 y.backlash=4");
    feed(500, 500);
    feed(100, 600);
    feed(50, 20);
    knife(false, true);
    assert_true(rig_settle(&rig, 60 * SECOND));
    rig_run(&rig, SECOND);
    assert_ok(play(), rig.failure);
    assert_int_equal(rig.simulator->truth.position[0], 50);
    assert_int_equal(rig.simulator->truth.position[1], 20);
}

static void silence_is_explained_and_a_stop_ends_it(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_crt_protocol, NULL, NULL);
    rig.cut = true;
    assert_false(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}));
    assert_contains(rig.failure.text, "no answer");
    feed(5, 5);
    knife(false, true);
    assert_false(rig_settle(&rig, 600 * SECOND));
    assert_contains(rig.driver->state.waiting, "GO");
    rig_control(&rig, CONTROL_STOP, 0);
    assert_string_equal(rig.driver->state.waiting, "");
    rig.cut = false;
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}), rig.failure);
    assert_int_equal(rig.sent.size, 0);
}

static void a_lost_character_halts_the_board(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_crt_protocol, NULL, NULL);
    for (const char *character = "00007M06XT"; *character; character++)
        wire_put(&rig.simulator->to_machine, (uint8_t)*character, 0);
    rig_run(&rig, 10 * SECOND);
    assert_false(play());
    assert_contains(rig.failure.text, "E0");
}

static void the_motors_run_away_from_reset_until_go_is_keyed_in(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_crt_protocol, NULL, NULL);
    sdk85_crt_protocol.simulator->reset(rig.simulator);
    rig_run(&rig, 5 * SECOND);
    assert_int_equal(rig.simulator->truth.position[1], 0);
    sdk85_sim(&rig, "translators on");
    sdk85_crt_protocol.simulator->reset(rig.simulator);
    rig_run(&rig, 2 * SECOND);
    assert_true(rig.simulator->truth.tool && rig.simulator->truth.position[1] > 700);
    rig_run(&rig, 60 * SECOND);
    assert_false(rig.simulator->truth.tool);
    assert_in_range(rig.simulator->truth.position[1], 1190, 1210);
}

/* The 1982 program skips a record of no length, and does not lift the knife as it ends. */
static void the_notice_gives_the_power_order_and_where_the_knife_ends(void **state)
{
    (void)state;
    rig_open(&rig, &sdk85_crt_protocol, NULL, NULL);
    for (int goes_home = 0; goes_home < 2; goes_home++) {
        buffer_clear(&rig.notices);
        knife(true, false);
        feed(100 + goes_home, 0);
        knife(false, false);
        if (goes_home)
            feed(0, 0);
        knife(false, true);
        assert_true(rig_settle(&rig, 60 * SECOND));
        rig_run(&rig, SECOND);
        assert_ok(play(), rig.failure);
        assert_contains(buffer_text(&rig.notices), "translators on only after GO 482B");
        assert_int_equal(rig.simulator->truth.tool, !goes_home);
        assert_int_equal(strstr(buffer_text(&rig.notices), "knife down") != NULL, !goes_home);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(records_are_as_the_host_program_wrote_them, disconnect),
        cmocka_unit_test_teardown(each_block_waits_for_go_and_the_tape_ends_exactly, disconnect),
        cmocka_unit_test_teardown(backlash_is_taken_up, disconnect),
        cmocka_unit_test_teardown(silence_is_explained_and_a_stop_ends_it, disconnect),
        cmocka_unit_test_teardown(a_lost_character_halts_the_board, disconnect),
        cmocka_unit_test_teardown(the_motors_run_away_from_reset_until_go_is_keyed_in, disconnect),
        cmocka_unit_test_teardown(the_notice_gives_the_power_order_and_where_the_knife_ends,
                                  disconnect),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
