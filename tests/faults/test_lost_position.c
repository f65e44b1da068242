/* Which journal belongs to the scanner, and when its position can be trusted again. */
#include "tests/faults/matrix.h"

#include <unistd.h>

#include "protocols/registry.h"
#include "tests/support/user.h"

static struct trial trial;
static struct station *const station = &trial.station;

static void start_drilling(const char *port)
{
    struct error error;

    trial.protocol = registry_find("z80scan", &error);
    trial.workload = workload_at(trial.protocol, 0);
    trial_start_job(&trial, (struct station_setup){.port = port});
    assert_true(station_await_changes(station, 400));
}

static void come_back_on(const char *port, bool reset)
{
    station_kill(station);
    station_run(station, 10 * SECOND);
    if (reset)
        station_sim(station, "fault reset");
    station->setup.port = port;
    station_restart(station);
    assert_true(station_await_link(station));
}

static bool knows_position(void)
{
    return session_certainty(station->session, 0) != POSITION_UNKNOWN;
}

static void assert_ends_right(const char *command)
{
    struct error error;

    assert_does(station, "%s", command);
    assert_ok(work_check(&trial.work, station, 1, &error), error);
}

static int tear_down(void **state)
{
    (void)state;
    station_close(station);
    work_close(&trial.work);
    return 0;
}

static void an_emergency_stop_is_remembered(void **state)
{
    (void)state;
    start_drilling("/dev/null");
    station_sim(station, "pin emergency on");
    assert_false(station_finish(station));
    uint32_t boot_id = session_driver(station->session)->state.boot_id;

    come_back_on("/dev/null", false);
    assert_int_equal(session_driver(station->session)->state.boot_id, boot_id);
    assert_false(knows_position());
    assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume");
}

static void homing_brings_the_saved_origin_back(void **state)
{
    (void)state;
    start_drilling("/dev/null");
    come_back_on("/dev/null", true);
    assert_does(station, ":jog x %d y %d", -station->truth->position[0],
                -station->truth->position[1]);
    assert_does(station, ":parked");
    assert_true(knows_position());
    assert_refuses(station, "--origin saved", ":resume");
    assert_ends_right(":resume --origin saved");
}

static void the_axes_may_be_zeroed_one_by_one(void **state)
{
    (void)state;
    start_drilling("/dev/null");
    come_back_on("/dev/null", true);
    assert_does(station, ":jog x %d", trial.work.origin[0] - station->truth->position[0]);
    assert_does(station, ":zero x");
    assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume");
    assert_does(station, ":jog y %d", trial.work.origin[1] - station->truth->position[1]);
    assert_does(station, ":zero y");
    assert_ends_right(":resume");
}

static void a_port_that_has_gone_leaves_its_job_to_the_next(void **state)
{
    (void)state;
    start_drilling("/dev/no-such-port");
    come_back_on("/dev/null", true);
    assert_false(knows_position());
    assert_ok(work_find_origin(&trial.work, station), station->failure);
    assert_ends_right(":resume");
}

static void the_job_of_another_machine_is_not_taken(void **state)
{
    (void)state;
    start_drilling("/dev/zero");
    come_back_on("/dev/null", true);
    assert_true(knows_position());
    assert_raises(station, ERROR_NO_JOB, ":resume");
}

static void a_new_job_replaces_one_under_another_name(void **state)
{
    (void)state;
    start_drilling("/dev/zero");
    come_back_on("/dev/null", false);
    assert_does(station, "%s", trial.work.command);
    assert_raises(station, ERROR_NO_JOB, ":resume");
}

static void only_the_same_pseudo_terminal_casts_doubt(void **state)
{
    char first[64], second[64];
    int master = user_terminal(first, sizeof first);

    (void)state;
    start_drilling(first);
    come_back_on(first, true);
    assert_false(knows_position());

    close(master);
    poll(NULL, 0, 30); /* the clock of the file system is coarse */
    master = user_terminal(second, sizeof second);
    come_back_on(second, false);
    assert_true(knows_position());
    close(master);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(an_emergency_stop_is_remembered, tear_down),
        cmocka_unit_test_teardown(homing_brings_the_saved_origin_back, tear_down),
        cmocka_unit_test_teardown(the_axes_may_be_zeroed_one_by_one, tear_down),
        cmocka_unit_test_teardown(a_port_that_has_gone_leaves_its_job_to_the_next, tear_down),
        cmocka_unit_test_teardown(the_job_of_another_machine_is_not_taken, tear_down),
        cmocka_unit_test_teardown(a_new_job_replaces_one_under_another_name, tear_down),
        cmocka_unit_test_teardown(only_the_same_pseudo_terminal_casts_doubt, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
