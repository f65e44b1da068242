/* The driver with our cutting program, which runs on the simulated 8085 and moves the table. */
#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "geometry/interpolate.h"
#include "protocols/sdk85/host/driver.h"
#include "protocols/sdk85/sim/board.h"
#include "protocols/sdk85/table.h"
#include "tests/protocols/sdk85/one_rig.h"

/* How far the knife strays from a line through the origin, or from a circle. */
static struct {
    double x, y, radius, worst;
    int plunges;
    bool down;
} watch;

static void on_truth(void *context, const struct truth *truth)
{
    double x = truth->position[0], y = truth->position[1];
    double off = watch.radius ? hypot(x - watch.x, y - watch.y) - watch.radius
                              : (x * watch.y - y * watch.x) / hypot(watch.x, watch.y);

    (void)context;
    watch.plunges += truth->tool && !watch.down;
    watch.down = truth->tool;
    if (truth->tool)
        watch.worst = fmax(watch.worst, fabs(off));
}

static void connect(const char *changes)
{
    rig_open(&rig, &sdk85_protocol, NULL, changes);
    memset(&watch, 0, sizeof watch);
    watch.x = 1;
    rig.simulator->on_truth = on_truth;
}

static void queue(struct request request)
{
    assert_ok(sdk85_queue(&rig, request), rig.failure);
}

static void knife(bool down)
{
    queue((struct request){.kind = REQUEST_TOOL, .tool.on = down});
}

static void feed(int32_t x, int32_t y, bool flows)
{
    queue((struct request){.kind = REQUEST_FEED, .target = {x, y}, .feed.flows = flows});
}

static void expect_rest_at(int32_t x, int32_t y)
{
    assert_ok(rig_settle(&rig, 3600 * SECOND), rig.failure);
    assert_int_equal(rig.simulator->truth.lost, 0);
    for (int axis = 0; axis < 2; axis++) {
        assert_int_equal(rig.simulator->truth.position[axis], axis ? y : x);
        assert_int_equal(rig.driver->state.axes[axis].position, axis ? y : x);
        assert_int_equal(rig.driver->state.axes[axis].certainty, POSITION_REPORTED);
    }
}

static void expect_stopped(nanos within)
{
    const struct truth *truth = &rig.simulator->truth;

    assert_ok(rig_settle(&rig, within), rig.failure);
    assert_false(truth->tool || rig.driver->state.tool);

    int32_t x = truth->position[0], y = truth->position[1];
    rig_run(&rig, 5 * SECOND);
    expect_rest_at(x, y);
}

/* Leaves the knife down and the table at run speed, with far to go. */
static void begin_long_cut(void)
{
    assert_ok(sdk85_move(&rig, 10, 10), rig.failure);
    knife(true);
    feed(60000, 50000, false);
    while (rig.simulator->truth.position[0] < 4000)
        rig_run(&rig, 10 * MILLISECOND);
}

static void every_slope_ends_the_slave_on_its_step(void **state)
{
    struct table_setup table = {0};
    struct random random = {5};

    (void)state;
    assert_int_equal(record_for(&table, (int32_t[]){5, 2}).slope, 0x6666); /* the thesis's own */
    for (int i = 0; i < 200000; i++) {
        int32_t length = i % 2 ? LONGEST_RECORD - i % 7 : 1 + (int32_t)random_below(&random, 32768);
        int32_t steps[2] = {-(int32_t)random_below(&random, (uint32_t)length + 1), length};
        int32_t end[2] = {0};
        steps[0] = i % 5 ? steps[0] : length - i % 2;
        struct record record = record_for(&table, steps);
        record_follow(&table, &record, length, end);
        assert_memory_equal(end, steps, sizeof end);
    }
}

static void long_diagonals_are_straight_and_exact(void **state)
{
    static const int32_t ends[][2] = {{84000, 83999}, {3, 84000}, {65537, 65537}};

    (void)state;
    connect(NULL);
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        watch.x = ends[i][0], watch.y = ends[i][1];
        knife(true);
        feed(ends[i][0], ends[i][1], false);
        expect_rest_at(ends[i][0], ends[i][1]);
        feed(0, 0, false);
        expect_rest_at(0, 0);
    }
    assert_true(watch.worst > 0 && watch.worst < 1.5);
    assert_true(rig.simulator->now < 400 * SECOND); /* so it was at run speed */
}

static void circles_close_and_stay_within_two_steps(void **state)
{
    static const int32_t radii[] = {3, 50, 777, 4000, 30000};

    (void)state;
    connect(NULL);
    for (size_t i = 0; i < COUNT_OF(radii); i++) {
        int32_t start = 42000 + radii[i], point[2];
        struct curve circle = {.from = {start, 42000},
                               .to = {start, 42000},
                               .centre = {42000, 42000},
                               .sweep = i % 2 ? 2 * M_PI : -2 * M_PI,
                               .steps_per_mm = {1, 1}};
        struct corners corners;
        assert_ok(sdk85_move(&rig, start, 42000), rig.failure);
        watch.x = watch.y = 42000, watch.radius = radii[i];
        knife(true);
        assert_true(corners_start(&corners, &circle));
        while (corners_next(&corners, point))
            feed(point[0], point[1], true);
        knife(false);
        expect_rest_at(start, 42000);
    }
    assert_int_equal(watch.plunges, COUNT_OF(radii));
    assert_true(watch.worst > 0 && watch.worst < 2);
}

static void random_paths_lose_nothing_with_any_settings(void **state)
{
    static const char *const settings[] = {
        "x.backlash=7 y.backlash=30 table.bit7=x", "table.baud=110", "table.baud=1200",
        "table.run_speed=4000 table.acceleration=5000", "table.base_speed=50 table.run_speed=300"};
    struct random random = {7};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        double x = 20000, y = 20000, heading = 0;
        if (i)
            rig_close(&rig);
        connect(settings[i]);
        feed(20000, 20000, false);
        for (int cut = 0; cut < 120; cut++) {
            double length = pow(4000, random_unit(&random));
            heading += (random_unit(&random) - 0.5) * (cut % 9 ? 0.4 : 6);
            x = CLAMP(x + length * cos(heading), 0, 84000);
            y = CLAMP(y + length * sin(heading), 0, 84000);
            feed((int32_t)x, (int32_t)y, cut % 20);
            if (cut % 30 == 0)
                knife(cut % 60);
        }
        expect_rest_at((int32_t)x, (int32_t)y);
        assert_int_equal(rig.done, 125);
        assert_int_equal(rig.driver->state.retries, 0);
    }
}

static void a_mask_of_1500_cuts_takes_under_ten_minutes_with_all_its_transfers(void **state)
{
    struct buffer mask = {0};

    (void)state;
    connect(NULL);
    sdk85_zigzag(1500, &mask);
    assert_ok(sdk85_cut(&rig, buffer_text(&mask)), rig.failure);
    expect_rest_at(0, 0);
    assert_true(rig.simulator->now < 600 * SECOND);
    buffer_free(&mask);
}

static void a_slow_feed_chooses_base_speed(void **state)
{
    struct request request = {.kind = REQUEST_FEED, .target = {8000, 0}, .speed = 20};

    (void)state;
    connect(NULL);
    assert_ok(sdk85_move(&rig, 0, 0), rig.failure);
    for (int32_t from[2] = {0}; request.speed < 40; request.speed += 10) {
        nanos start = rig.simulator->now;
        nanos estimate = sdk85_protocol.feed_time(rig.driver, &request, from);
        assert_ok(rig_do(&rig, request), rig.failure);
        assert_in_range(rig.simulator->now - start, estimate * 0.97, estimate * 1.03);
        assert_true((estimate > 20 * SECOND) == (request.speed < 25.4));
        from[0] = request.target[0];
        request.target[0] = 0;
    }
}

static void a_stop_is_heard_at_any_moment(void **state)
{
    (void)state;
    connect("table.knife_wait=0.3");
    assert_ok(sdk85_move(&rig, 100, 100), rig.failure);
    for (nanos delay = 0; delay < 5 * SECOND; delay = delay * 3 / 2 + 3 * MILLISECOND) {
        knife(true);
        feed(80000, 70000, false);
        rig_run(&rig, delay);
        rig_control(&rig, CONTROL_STOP, 0);
        expect_stopped(1300 * MILLISECOND);
    }
    assert_true(rig.simulator->truth.position[0] > 8000);
}

static void a_stop_is_heard_at_110_baud_too(void **state)
{
    (void)state;
    connect("table.baud=110");
    begin_long_cut();
    rig_control(&rig, CONTROL_STOP, 0);
    expect_stopped(6 * SECOND);
    assert_true(rig.simulator->truth.position[0] < 5800);
}

static void a_stop_does_not_wait_behind_a_long_packet(void **state)
{
    (void)state;
    connect("table.baud=110");
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_TOOL, .tool.on = true}), rig.failure);
    for (int i = 1; i <= 40; i++)
        feed(10 * i, i % 2 * 10, false);
    rig_run(&rig, 2 * SECOND); /* of 21 s */
    rig_control(&rig, CONTROL_STOP, 0);
    rig_run(&rig, 2500 * MILLISECOND);
    assert_false(rig.simulator->truth.tool);
    expect_rest_at(0, 0);
}

static void the_panic_bytes_stop_the_table_without_the_driver(void **state)
{
    (void)state;
    connect(NULL);
    begin_long_cut();
    for (size_t i = 0; i < sdk85_protocol.panic.size; i++)
        wire_put(&rig.simulator->to_machine, (uint8_t)sdk85_protocol.panic.bytes[i],
                 rig.simulator->now);
    rig.cut = true;
    rig_run(&rig, 1100 * MILLISECOND); /* by its own patience it would still be cutting */
    assert_false(rig.simulator->truth.tool);
    assert_int_equal(rig.simulator->truth.lost, 0);
}

static void a_jog_ends_on_release_and_never_starts_late(void **state)
{
    struct request jog = {.kind = REQUEST_JOG, .axis = 1, .target = {0, 84000}};

    (void)state;
    connect(NULL);
    queue(jog);
    rig_run(&rig, 2 * SECOND);
    rig_control(&rig, CONTROL_RELEASE, 0);
    expect_rest_at(0, 0);
    queue(jog);
    rig_run(&rig, 3 * SECOND);
    assert_int_equal(rig.driver->state.axes[1].certainty, POSITION_ESTIMATED);
    assert_in_range(rig.simulator->truth.position[1] - rig.driver->state.axes[1].position, 0, 300);
    rig_control(&rig, CONTROL_RELEASE, 0);
    expect_stopped(SECOND);
    assert_int_equal(rig.done, 2);
}

static void holes_are_drilled_with_their_dwell(void **state)
{
    (void)state;
    connect("table.knife_wait=0");
    assert_ok(sdk85_move(&rig, 0, 0), rig.failure);

    nanos start = rig.simulator->now;
    queue((struct request){.kind = REQUEST_DRILL, .target = {40, 20}, .drill.dwell = SECOND / 2});
    queue((struct request){.kind = REQUEST_DRILL, .target = {0, 40}, .drill.dwell = 10 * SECOND});
    expect_rest_at(0, 40);
    assert_int_equal(watch.plunges, 2);
    assert_false(rig.simulator->truth.tool);
    assert_in_range(rig.simulator->now - start, 11700 * MILLISECOND, 13500 * MILLISECOND);
}

static void without_a_host_it_stops_and_a_new_one_finds_it(void **state)
{
    (void)state;
    connect(NULL);
    begin_long_cut();

    uint32_t boot_id = rig.driver->state.boot_id;
    nanos start = rig.simulator->now;
    rig.cut = true;
    assert_false(rig_settle(&rig, 60 * SECOND));
    assert_true(rig.simulator->now - start < 10 * SECOND);
    assert_in_range(rig.simulator->truth.position[0], 4000, 7500);
    rig.cut = false;
    rig_run(&rig, 5 * SECOND);
    expect_stopped(SECOND);

    begin_long_cut();
    rig_reconnect(&rig);
    expect_stopped(SECOND);
    assert_int_equal(rig.driver->state.boot_id, boot_id);
    assert_ok(sdk85_move(&rig, 5, 6), rig.failure);
    expect_rest_at(5, 6);
}

/* Else a new host could not tell from the position how many of the cuts are done. */
static void a_batch_ends_before_it_comes_back_to_a_position(void **state)
{
    static const int32_t corners[][2] = {{200, 0}, {200, 200}, {0, 200}, {0, 0}};
    const struct truth *truth;

    (void)state;
    connect("table.baud=300"); /* on a quick line, each cut is a batch */
    truth = &rig.simulator->truth;
    assert_ok(sdk85_move(&rig, 0, 0), rig.failure);
    knife(true);
    for (int i = 0; i < 8; i++)
        feed(corners[i % 4][0], corners[i % 4][1], false);
    while (truth->position[1] < 100)
        rig_run(&rig, 10 * MILLISECOND);
    assert_int_equal(((struct sdk85 *)rig.driver)->cutter.batch.requests, 3);
    expect_rest_at(0, 0);
}

static void a_host_that_stalls_briefly_still_ends_exactly(void **state)
{
    (void)state;
    connect(NULL);
    begin_long_cut();
    for (nanos end = rig.simulator->now + 3 * SECOND; rig.simulator->now < end;) {
        simulator_advance(rig.simulator, end);
        wire_take(&rig.simulator->to_host, rig.simulator->now, &(uint8_t){0});
    }
    expect_rest_at(60000, 50000);
    assert_int_equal(watch.plunges, 2);
}

static void a_knife_that_noise_has_lifted_comes_down_before_the_next_cut(void **state)
{
    (void)state;
    connect(NULL);
    knife(true);
    feed(100, 0, false);
    expect_rest_at(100, 0);
    wire_put(&rig.simulator->to_machine, 0, rig.simulator->now);
    rig_run(&rig, 3 * SECOND);
    assert_false(rig.simulator->truth.tool);
    feed(200, 0, false);
    expect_rest_at(200, 0);
    assert_true(rig.simulator->truth.tool);

    rig_control(&rig, CONTROL_STOP, 0);
    feed(300, 0, false);
    expect_rest_at(300, 0);
    assert_int_equal(watch.plunges, 2);
}

static void the_monitor_and_the_table_take_turns(void **state)
{
    (void)state;
    connect(NULL);
    assert_ok(sdk85_line(&rig, "I20B0 12 34") && sdk85_move(&rig, 300, 200), rig.failure);
    assert_ok(sdk85_line(&rig, "D20B0,20B1"), rig.failure);
    assert_string_equal(buffer_text(&rig.output), "20B0 12 34\n");

    uint32_t boot_id = rig.driver->state.boot_id;
    nanos start = rig.simulator->now;
    assert_ok(sdk85_move(&rig, 310, 200), rig.failure);
    assert_true(rig.simulator->now - start < 6 * SECOND);
    assert_ok(sdk85_line(&rig, "I5480 76 76 76") && sdk85_move(&rig, 320, 200), rig.failure);
    assert_ok(sdk85_line(&rig, "X"), rig.failure);
    rig_reconnect(&rig);
    expect_rest_at(320, 200);
    assert_ok(sdk85_move(&rig, 0, 1), rig.failure);
    expect_rest_at(0, 1);
    assert_int_equal(rig.driver->state.boot_id, boot_id);
}

static void a_reset_fails_the_queue_and_loses_the_position(void **state)
{
    (void)state;
    connect(NULL);
    begin_long_cut();

    uint32_t boot_id = rig.driver->state.boot_id;
    sdk85_protocol.simulator->reset(rig.simulator);
    assert_false(rig_settle(&rig, 60 * SECOND));
    assert_contains(rig.failure.text, "reset");
    assert_int_not_equal(rig.driver->state.boot_id, boot_id);
    assert_ok(sdk85_move(&rig, 4000, 4000), rig.failure);
    rig_reconnect(&rig);
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_UNKNOWN);
    queue((struct request){.kind = REQUEST_DECLARE, .axes = PLANE_AXES, .target = {-7, 9}});
    assert_true(rig_settle(&rig, SECOND));
    assert_int_equal(rig.driver->state.axes[0].position, -7);
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_REPORTED);

    boot_id = rig.driver->state.boot_id;
    sdk85_protocol.simulator->reset(rig.simulator);
    rig.cut = true;
    rig_run(&rig, 3 * SECOND);
    rig.cut = false;
    rig_reconnect(&rig);
    assert_int_not_equal(rig.driver->state.boot_id, boot_id);
}

static void a_jammed_knife_is_reported(void **state)
{
    struct request selftest = {.kind = REQUEST_SELFTEST, .selftest.moves = true};

    (void)state;
    connect(NULL);
    assert_ok(rig_do(&rig, selftest), rig.failure);
    expect_rest_at(0, 0);
    assert_true(
        sdk85_protocol.simulator->set_pin(rig.simulator, PIN_IN_PLACE, false, &rig.failure));
    assert_false(sdk85_move(&rig, 10, 10));
    assert_contains(rig.failure.text, "knife");
    assert_false(rig_do(&rig, selftest));
    assert_contains(rig.failure.text, "stuck");
    assert_int_equal(rig.simulator->truth.position[0], 0);
}

static void the_driver_s_speed_follows_the_board_s(void **state)
{
    (void)state;
    sdk85_open_with_speeds(&rig, NULL);
    assert_ok(sdk85_move(&rig, 50, 60) && sdk85_line(&rig, "XA") && sdk85_move(&rig, 70, 80),
              rig.failure);
    assert_int_equal(rig.driver->state.retries, 0);
    rig_reconnect(&rig);
    expect_rest_at(70, 80);
    sdk85_simulator.reset(rig.simulator);
    rig_run(&rig, 12 * SECOND);
    assert_contains(rig.failure.text, "reset");
    assert_ok(sdk85_line(&rig, "XA"), rig.failure);
}

static nanos time_of_first_move(const char *changes)
{
    sdk85_open_with_speeds(&rig, changes);
    rig_run(&rig, 30 * SECOND);

    nanos start = rig.simulator->now;
    assert_ok(sdk85_move(&rig, 1, 2), rig.failure);
    start = rig.simulator->now - start;
    expect_rest_at(1, 2);
    assert_int_equal(rig.driver->state.retries, 0);
    return start;
}

static void the_first_move_waits_25_s_or_with_the_eprom_not_at_all(void **state)
{
    (void)state;
    assert_in_range(time_of_first_move(NULL), 20 * SECOND, 25 * SECOND);
    rig_close(&rig);
    assert_in_range(time_of_first_move("table.eprom=yes"), 0, SECOND / 4);
    rig_close(&rig);
    assert_in_range(time_of_first_move("table.eprom=yes table.baud=600"), 0, SECOND);
}

/* Another release's has its way back in at another address. */
static void a_program_that_an_earlier_host_loaded_is_not_entered_again(void **state)
{
    (void)state;
    connect(NULL);
    assert_ok(sdk85_move(&rig, 1, 2), rig.failure);
    rig_reconnect(&rig);
    buffer_clear(&rig.notices);
    assert_ok(sdk85_line(&rig, "XA") && sdk85_move(&rig, 3, 4), rig.failure);
    assert_contains(buffer_text(&rig.notices), "loading the cutting program");
    expect_rest_at(3, 4);
}

static void a_missing_eprom_is_not_run(void **state)
{
    struct error error;

    (void)state;
    connect(NULL);
    assert_true(settings_set(&rig.settings, "table.eprom", "yes", &error));
    rig_reconnect(&rig);
    assert_ok(sdk85_move(&rig, 1, 2), rig.failure);
    assert_contains(buffer_text(&rig.notices), "EPROM is not at 0800");
    expect_rest_at(1, 2);
}

static void a_wild_count_from_the_board_moves_nothing(void **state)
{
    struct request move = {.kind = REQUEST_MOVE, .axes = PLANE_AXES, .target = {10, 10}};

    (void)state;
    connect(NULL);
    assert_true(rig_do(&rig, move));
    move.target[0] = 20;
    for (int in_slack = 0; in_slack < 2; in_slack++) {
        struct cutter_status *status = &((struct sdk85 *)rig.driver)->cutter.status;
        status->position[0] = in_slack ? 10 : 8000000;
        status->slack[0] = in_slack ? -20000 : 0;
        assert_false(rig_do(&rig, move));
        assert_contains(rig.failure.text, "cannot be right");
        assert_int_equal(rig.simulator->truth.position[0], 10);
    }
}

int main(void)
{
#define ON_TABLE(test) cmocka_unit_test_teardown(test, disconnect)
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_slope_ends_the_slave_on_its_step),
        ON_TABLE(long_diagonals_are_straight_and_exact),
        ON_TABLE(circles_close_and_stay_within_two_steps),
        ON_TABLE(random_paths_lose_nothing_with_any_settings),
        ON_TABLE(a_mask_of_1500_cuts_takes_under_ten_minutes_with_all_its_transfers),
        ON_TABLE(a_slow_feed_chooses_base_speed),
        ON_TABLE(a_wild_count_from_the_board_moves_nothing),
        ON_TABLE(a_stop_is_heard_at_any_moment),
        ON_TABLE(a_stop_is_heard_at_110_baud_too),
        ON_TABLE(a_stop_does_not_wait_behind_a_long_packet),
        ON_TABLE(the_panic_bytes_stop_the_table_without_the_driver),
        ON_TABLE(a_jog_ends_on_release_and_never_starts_late),
        ON_TABLE(holes_are_drilled_with_their_dwell),
        ON_TABLE(without_a_host_it_stops_and_a_new_one_finds_it),
        ON_TABLE(a_batch_ends_before_it_comes_back_to_a_position),
        ON_TABLE(a_host_that_stalls_briefly_still_ends_exactly),
        ON_TABLE(a_knife_that_noise_has_lifted_comes_down_before_the_next_cut),
        ON_TABLE(the_monitor_and_the_table_take_turns),
        ON_TABLE(a_reset_fails_the_queue_and_loses_the_position),
        ON_TABLE(a_jammed_knife_is_reported),
        ON_TABLE(the_driver_s_speed_follows_the_board_s),
        ON_TABLE(the_first_move_waits_25_s_or_with_the_eprom_not_at_all),
        ON_TABLE(a_program_that_an_earlier_host_loaded_is_not_entered_again),
        ON_TABLE(a_missing_eprom_is_not_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
