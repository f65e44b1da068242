/* What every module promises about coming to rest: on a stop, a crash, and a host that is gone. */
#include "tests/faults/matrix.h"

#include "base/mem.h"

/* The longest that any machine takes to ramp down and lift its tool, from the host's word. */
#define STOPPING_TIME (2 * SECOND)

/* The longest that a jog goes on after the host's last word. */
#define DEAD_MAN_TIME (3 * SECOND)

/* Steps into a long move: starting, on the ramp, and at speed. */
static const unsigned long depths[] = {1, 2, 7, 40, 300, 1100};

static int32_t far_target(const struct station *station)
{
    return MIN_OF(session_driver(station->session)->setup[0].max, 30000);
}

static void assert_at_rest(struct station *station)
{
    station_run(station, STOPPING_TIME);
    assert_false(station->truth->tool);
    assert_still(station, 10 * SECOND);
    assert_int_equal(station->truth->lost, 0);
}

static void stop(struct station *station, const int32_t *origin)
{
    station_enter(station, ":stop");
    assert_at_rest(station);
    assert_true(session_idle(station->session));
    assert_true(driver_at_rest(session_driver(station->session)));
    assert_false(session_driver(station->session)->state.tool);
    if (station->setup.protocol->abilities & CAN_MOVE)
        assert_true(station_knows_position(station, origin));
}

static void assert_still_of_use(struct station *station)
{
    assert_does(station, ":goto x 3");
    assert_does(station, ":wait");
    station_run(station, SECOND);
    assert_int_equal(station->truth->position[0], 3);
}

static void stop_while_connecting(struct trial *trial)
{
    for (nanos after = 0; after < 4 * SECOND; after = after * 3 + MILLISECOND) {
        struct station *station = trial_open(trial, (struct station_setup){0});
        station_run(station, after);
        station_enter(station, ":stop");
        assert_true(station_await_link(station));
        assert_ok(station_finish(station), station->failure);
        assert_int_equal(station->changes, 0);
    }
}

static void stop_again_and_again_at_rest(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    for (int i = 0; i < 20; i++) {
        station_enter(station, ":stop");
        station_run(station, i * MILLISECOND);
    }
    stop(station, NULL);
    assert_int_equal(station->changes, 0);
}

static void stop_overtakes_the_queue(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(depths); i++) {
        struct station *station = trial_connect(trial, (struct station_setup){.seed = i});
        struct request request = {REQUEST_MOVE, .tag = -1, .axes = AXIS_BIT(0)};
        struct error error;

        for (int leg = 0; leg < 8; leg++) {
            request.target[0] = leg % 2 ? 0 : far_target(station);
            assert_ok(driver_submit(station->session->connection.driver, &request, &error), error);
        }
        station_enter(station, ":jog x 10");
        assert_true(station_await_changes(station, depths[i]));
        stop(station, NULL);
        assert_true(station->truth->position[0] < far_target(station));
        assert_still_of_use(station);
    }
}

static void stop_a_move_that_has_not_begun(struct trial *trial)
{
    for (nanos after = 0; after < 200 * MILLISECOND; after = after * 2 + 300 * MICROSECOND) {
        struct station *station = trial_connect(trial, (struct station_setup){0});
        assert_still_of_use(station);
        station_enter(station, ":goto x %d", far_target(station));
        station_run(station, after);
        stop(station, NULL);
        assert_still_of_use(station);
    }
}

static void stop_and_release_end_a_jog(struct trial *trial)
{
    for (size_t i = 0; i < 2 * COUNT_OF(depths); i++) {
        struct station *station = trial_connect(trial, (struct station_setup){.seed = i});
        assert_does(station, ":hold x +");
        assert_true(station_await_changes(station, depths[i / 2]));
        if (i % 2) {
            stop(station, NULL);
        } else {
            assert_does(station, ":release");
            assert_at_rest(station);
            assert_true(station_knows_position(station, NULL));
        }
        assert_still_of_use(station);
    }
}

static void stop_lifts_a_tool_that_was_lowered_by_hand(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    assert_does(station, ":tool on");
    assert_true(station->truth->tool);
    stop(station, NULL);
}

static void stop_ends_a_job_at_any_moment(struct trial *trial)
{
    nanos moments[MOST_ROUNDS];
    size_t count = matrix_rounds(10);
    struct error error;

    trial_moments(trial, moments, count);
    for (size_t i = 0; i < count; i++) {
        struct station *station = trial_start_job(trial, (struct station_setup){.seed = i});
        const struct axis_state *axes = session_driver(station->session)->state.axes;

        station_run(station, moments[i]);
        if (!job_active(station->session->job))
            continue;
        if (i % 3 == 2) {
            station_enter(station, ":pause");
            station_run(station, (nanos)(i % 4) * 300 * MILLISECOND);
        }
        stop(station, (int32_t[]){axes[0].origin, axes[1].origin});
        assert_does(station, ":resume");
        assert_ok(work_check(&trial->work, station, 1, &error), error);
    }
}

static void a_jog_ends_when_the_host_falls_silent(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(depths); i++) {
        struct station *station = trial_connect(trial, (struct station_setup){.seed = i});
        int32_t end = session_driver(station->session)->setup[0].max;

        assert_does(station, ":hold x +");
        assert_true(station_await_changes(station, depths[i]));
        station_kill(station);
        station_run(station, DEAD_MAN_TIME);
        assert_still(station, 10 * SECOND);
        assert_true(station->truth->position[0] < end);
        assert_int_equal(station->truth->lost, 0);
    }
}

static void crash(struct station *station)
{
    station_crash(station);
    station_run(station, STOPPING_TIME);
    assert_false(station->truth->tool);
    assert_still(station, 10 * SECOND);
}

static void the_panic_bytes_end_a_move(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(depths); i++) {
        struct station *station = trial_connect(trial, (struct station_setup){.seed = i});
        int32_t end = far_target(station);

        assert_does(station, ":goto x %d", end);
        assert_true(station_await_changes(station, depths[i]));
        crash(station);
        assert_true(station->truth->position[0] < end);
    }
}

static void the_panic_bytes_end_a_job_at_any_moment(struct trial *trial)
{
    nanos moments[MOST_ROUNDS];
    size_t count = matrix_rounds(10);

    trial_moments(trial, moments, count);
    for (size_t i = 0; i < count; i++) {
        struct station *station = trial_start_job(trial, (struct station_setup){.seed = i});
        station_run(station, moments[i]);
        crash(station);
        assert_string_equal(trial->work.harm.text, "");
    }
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(stop_while_connecting),
        MATRIX_CASE(stop_again_and_again_at_rest),
        MATRIX_CASE(stop_overtakes_the_queue, .needs = CAN_MOVE),
        MATRIX_CASE(stop_a_move_that_has_not_begun, .needs = CAN_MOVE),
        MATRIX_CASE(stop_and_release_end_a_jog, .needs = CAN_MOVE),
        MATRIX_CASE(stop_lifts_a_tool_that_was_lowered_by_hand, .needs = TOOL_JOBS,
                    .bars = ONLY_RECORDS),
        MATRIX_CASE(stop_ends_a_job_at_any_moment, .jobs = ALL_JOBS),
        MATRIX_CASE(a_jog_ends_when_the_host_falls_silent, .needs = CAN_MOVE),
        MATRIX_CASE(the_panic_bytes_end_a_move, .needs = CAN_MOVE),
        MATRIX_CASE(the_panic_bytes_end_a_job_at_any_moment, .jobs = ALL_JOBS),
        {0},
    };

    return matrix_run(cases);
}
