/* The mechanics alone, against the thesis's figures. No firmware runs here. */
#include "base/mem.h"
#include "protocols/lathe/model.h"
#include "tests/support/check.h"
#include "tests/support/turning.h"

#define X_UP (RELAY_POWER | RELAY_UP)
#define Z_UP (X_UP << RELAY_BITS)
#define Z_DOWN ((RELAY_POWER | RELAY_DOWN) << RELAY_BITS)

static struct rig rig;
static struct lathe_model model;
static const struct truth *truth;

static int open_model(void **state)
{
    rig_open(&rig, &lathe_protocol, NULL, *state);
    truth = &rig.simulator->truth;
    return !lathe_model_open(&model, rig.simulator, &rig.failure);
}

static int close_model(void **state)
{
    (void)state;
    rig_close(&rig);
    return 0;
}

static void hold(uint8_t relays, nanos span)
{
    lathe_model_set_relays(&model, relays);
    lathe_model_run(&model, model.now + span);
}

static void run_z_to_a_tick(uint8_t relays)
{
    uint8_t before = model.wheels[1].counter;

    lathe_model_set_relays(&model, relays);
    while (model.wheels[1].counter == before)
        lathe_model_run(&model, lathe_model_due(&model));
}

static void a_minute_is_4_and_63_turns(void **state)
{
    (void)state;
    hold(X_UP | Z_UP, 60 * SECOND);
    assert_int_equal(truth->position[0], 4 * 100);
    assert_in_range(truth->position[1], 63 * 50 - 1, 63 * 50);
}

static void the_counter_is_bcd_and_knows_no_direction(void **state)
{
    (void)state;
    for (int i = 0; i < 119; i++)
        run_z_to_a_tick(Z_UP);
    assert_int_equal(model.wheels[1].counter, 0x19);
    run_z_to_a_tick(Z_DOWN);
    assert_int_equal(model.wheels[1].counter, 0x20);
    assert_int_equal(truth->position[1], 118);
    assert_int_equal(truth->lost, 0);
}

static void a_motor_coasts_unless_it_is_reversed(void **state)
{
    (void)state;
    run_z_to_a_tick(Z_UP);
    hold(Z_DOWN, 10 * MILLISECOND);
    hold(0, SECOND);
    assert_int_equal(truth->position[1], 1);
    run_z_to_a_tick(Z_UP);
    hold(0, SECOND);
    assert_int_equal(truth->position[1], 3);
}

static void turning_round_inside_a_hole_loses_a_count(void **state)
{
    (void)state;
    run_z_to_a_tick(Z_UP);
    hold(Z_UP, 11 * MILLISECOND); /* 0.58 of a count; braking adds 0.26, and the hole is at 0.67 */
    run_z_to_a_tick(Z_DOWN);
    assert_int_equal(truth->position[1], 1);
    assert_int_equal(truth->lost, 1);
}

static void both_direction_relays_or_no_power_move_nothing(void **state)
{
    (void)state;
    hold(Z_UP | Z_DOWN, SECOND);
    hold(RELAY_UP, SECOND);
    assert_int_equal(truth->position[0] | truth->position[1], 0);
    assert_true(lathe_model_due(&model) == NEVER);
}

static void the_travel_is_two_and_a_quarter_by_eight_inches(void **state)
{
    (void)state;
    hold(Z_DOWN, SECOND);
    assert_int_equal(truth->position[1], 0);
    hold(X_UP | Z_UP, 1000 * SECOND);
    assert_int_equal(truth->position[0], 4500);
    assert_int_equal(truth->position[1], 8000);
}

static void backlash_turns_the_wheel_and_not_the_slide(void **state)
{
    (void)state;
    for (int i = 0; i < 10; i++)
        run_z_to_a_tick(Z_UP);
    for (int i = 0; i < 4; i++)
        run_z_to_a_tick(Z_DOWN);
    assert_int_equal(truth->position[1], 9);
}

#define MODEL_TEST(test, changes)                                                                  \
    cmocka_unit_test_prestate_setup_teardown(test, open_model, close_model, (void *)(changes))

int main(void)
{
    const struct CMUnitTest tests[] = {
        MODEL_TEST(a_minute_is_4_and_63_turns, NULL),
        MODEL_TEST(the_counter_is_bcd_and_knows_no_direction, NULL),
        MODEL_TEST(a_motor_coasts_unless_it_is_reversed, NULL),
        MODEL_TEST(turning_round_inside_a_hole_loses_a_count, NULL),
        MODEL_TEST(both_direction_relays_or_no_power_move_nothing, NULL),
        MODEL_TEST(the_travel_is_two_and_a_quarter_by_eight_inches, NULL),
        MODEL_TEST(backlash_turns_the_wheel_and_not_the_slide, "z.backlash=3"),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
