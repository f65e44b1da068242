/* :sim fault does what it says, so that the tests that rest on it mean something. */
#include "tests/faults/matrix.h"

#include "base/mem.h"
#include "protocols/registry.h"

#define BYTES 20000

static struct station station;

static int set_up(void **state)
{
    (void)state;
    station_open(&station, (struct station_setup){.protocol = registry_at(0)});
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    station_close(&station);
    return 0;
}

struct damage {
    size_t count, changed;
    nanos span;
};

/* Puts equal bytes on the link, and takes them off before the machine hears them. */
static struct damage send_bytes(void)
{
    struct wire *wire = &station.link->simulator->to_machine;
    struct damage damage = {.span = -wire->free_at};
    uint8_t byte = 0x55;

    for (int i = 0; i < BYTES; i++)
        simlink_write(station.link, &byte, 1);
    for (; wire_take(wire, NEVER, &byte); damage.count++)
        damage.changed += byte != 0x55;
    damage.span += wire->free_at - (nanos)damage.count * wire->character_time;
    return damage;
}

/* 200 are expected, with a standard deviation of 14. */
#define assert_one_in_100(count) assert_in_range(count, 140, 260)

static void each_kind_hits_its_share_of_bytes(void **state)
{
    (void)state;
    station_sim(&station, "fault drop 1/100");
    assert_one_in_100(BYTES - send_bytes().count);
    station_sim(&station, "fault off");
    station_sim(&station, "fault corrupt 0.01");
    assert_one_in_100(send_bytes().changed);
    station_sim(&station, "fault off");
    station_sim(&station, "fault repeat 1/100");
    assert_one_in_100(send_bytes().count - BYTES);
    station_sim(&station, "fault off");
    station_sim(&station, "fault delay 1/100 50");
    assert_one_in_100(send_bytes().span / (50 * MILLISECOND));
    station_sim(&station, "fault noise 1/25");
    assert_one_in_100(send_bytes().changed);
    station_sim(&station, "fault cut");
    assert_int_equal(send_bytes().count, 0);
    station_sim(&station, "fault off");

    struct damage none = send_bytes();
    assert_true(none.count == BYTES && none.changed == 0 && none.span == 0);
}

static void a_seed_repeats_the_faults(void **state)
{
    nanos spans[3];

    (void)state;
    station_sim(&station, "fault delay 1/3");
    for (int i = 0; i < 3; i++) {
        station_sim(&station, "fault seed %d", i / 2);
        spans[i] = send_bytes().span;
    }
    assert_true(spans[0] == spans[1] && spans[1] != spans[2]);
}

static void wrong_words_change_nothing(void **state)
{
    static const char *const wrong[] = {"drop 2", "drop nan", "drop 1/0", "delay 1 -5", "seed",
                                        "stall",  "stall q",  "fire",     "cut 5",      "drop 1 5"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        if (station_do(&station, ":sim fault %s", wrong[i]))
            fail_msg("\"%s\" was taken", wrong[i]);
    send_bytes(); /* and the driver's hello with them */
    assert_int_equal(send_bytes().count, BYTES);
}

/* Only a machine that counts its wheels can tell. */
static void a_stalled_motor_stands_still(struct trial *trial)
{
    struct station *machine = trial_connect(trial, (struct station_setup){0});

    station_sim(machine, "fault stall x");
    bool unseen = station_do(machine, ":jog x 40") && station_do(machine, ":wait");
    station_run(machine, SECOND);
    assert_int_equal(machine->truth->position[0], 0);
    assert_int_equal(unseen, !(trial->protocol->abilities & CAN_TURN));
    if (unseen)
        assert_int_equal(machine->truth->lost, 40);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(a_stalled_motor_stands_still, .needs = CAN_MOVE),
        {0},
    };
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(each_kind_hits_its_share_of_bytes, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_seed_repeats_the_faults, set_up, tear_down),
        cmocka_unit_test_setup_teardown(wrong_words_change_nothing, set_up, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) + matrix_run(cases);
}
