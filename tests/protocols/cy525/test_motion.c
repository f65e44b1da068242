/* The model's rates, ramps, aborts and changes on the fly. The expected values are the manual's. */
#include <math.h>
#include <stdio.h>

#include "base/mem.h"
#include "tests/protocols/cy525/socket.h"

/* Table VII, from R 3 on. */
static const int rate_table[] = {
    300,  400,  500,  600,  700,  800,  900,  1000, 1100, 1200, 1300, 1400, 1500, 1600, 1700, 1800,
    1900, 2000, 2100, 2200, 2300, 2400, 2500, 2600, 2700, 2800, 2900, 3000, 3100, 3200, 3300, 3400,
    3500, 3600, 3700, 3800, 3900, 4000, 4062, 4107, 4154, 4201, 4250, 4299, 4350, 4402, 4456, 4511,
    4567, 4624, 4683, 4743, 4805, 4869, 4934, 5002, 5070, 5141, 5178, 5214, 5252, 5289, 5328, 5367,
    5406, 5446, 5487, 5528, 5570, 5612, 5656, 5699, 5744, 5789, 5835, 5882, 5929, 5978, 6027, 6076,
    6127, 6178, 6231, 6284, 6338, 6393, 6449, 6507, 6565, 6624, 6684, 6745, 6808, 6871, 6936, 7002,
    7070, 7138, 7208, 7280, 7352, 7427, 7503, 7580, 7659, 7739, 7822, 7906, 7992, 8080, 8169, 8261,
    8355, 8451, 8549, 8650, 8753, 8858, 8967, 9077, 9191, 9307, 9426, 9549, 9675};

static struct cy_inputs *const in = &cy_socket.chip.in;

#define assert_within(value, expected, share)                                                      \
    assert_float_equal((value), (expected), (expected) * (share))

static void start(int first, int rate, int slope, int divisor, int steps)
{
    char text[64];

    snprintf(text, sizeof text, "F %d|R %d|S %d|Z %d|N %d|G|", first, rate, slope, divisor, steps);
    cy_socket.steps = 0;
    cy_socket_send(text);
    cy_socket_await(CY_NOT_PULSE, false);
}

static double seconds_until(unsigned pin, bool high)
{
    return clock_seconds(cy_socket_await(pin, high));
}

static double steady_speed(void)
{
    cy_socket_await(CY_NOT_SLEW, false);
    cy_socket_run(10 * MILLISECOND);
    return cy_socket_speed();
}

/* Holds Abort low to the end, and returns the steps that it took. */
static long abort_and_stop(void)
{
    long before = cy_socket.steps;

    in->abort = true;
    cy_socket_await(CY_READY, true);
    in->abort = false;
    assert_false(cy_socket_high(CY_NOT_COMPLETE));
    return cy_socket.steps - before;
}

static void the_rate_table(void **state)
{
    (void)state;
    for (int rate = 0; rate <= 127; rate++) {
        start(rate, rate, 1, 1, 5);
        cy_socket_await(CY_READY, true);
        if (rate < 3)
            assert_in_range(lround(cy_socket_speed()), 275, 299);
        else
            assert_int_equal(lround(cy_socket_speed()), rate_table[rate - 3]);
    }
}

static void rates_scale_with_the_crystal(void **state)
{
    (void)state;
    cy_socket_power_up(1, 6);
    start(22, 22, 1, 1, 100);
    assert_int_equal(lround(steady_speed()), 1200);
}

/* From 300 to 9675 steps a second. At S 250 the manual computes 30 ms, and measures 38. */
static void the_ramp_table(void **state)
{
    static const int times[][2] = {{1, 1299},  {2, 1294},  {10, 1254}, {25, 1177}, {50, 1050},
                                   {100, 795}, {150, 540}, {200, 285}, {225, 158}, {250, 38}};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        start(3, 127, times[i][0], 1, 20000);
        double up = seconds_until(CY_NOT_SLEW, false) * 1e3;
        assert_float_equal(up, times[i][1], fmax(5, 0.1 * times[i][1]));
        cy_socket_await(CY_NOT_SLEW, true);
        assert_within(seconds_until(CY_READY, true) * 1e3, up, 0.02);
    }
}

/* A trapezium or a triangle, with the manual's acceleration of 22988 D / (256 - S) / Z. */
static double formula(int first, int rate, int slope, int divisor, int steps)
{
    double low = rate_table[first - 3], high = rate_table[rate - 3];
    double acceleration = 22988 * ((high - low) / (rate - first)) / (256 - slope) / divisor;
    double ramps = (high * high - low * low) / acceleration;

    if (ramps > steps)
        return 2 * (sqrt(low * low + acceleration * steps) - low) / acceleration;
    return 2 * (high - low) / acceleration + (steps - ramps) / high;
}

static void moves_take_the_time_of_the_formula(void **state)
{
    static const int moves[][5] = {
        {3, 10, 1, 1, 1250},    {3, 40, 1, 1, 5000},     {3, 40, 1, 10, 30000},
        {3, 40, 1, 1, 600},     {3, 40, 128, 250, 9000}, {10, 80, 100, 1, 10000},
        {3, 80, 200, 4, 20000}, {3, 127, 1, 1, 20000},   {3, 127, 225, 1, 65535},
        {5, 120, 25, 2, 40000}, {3, 127, 255, 1, 9000},  {3, 20, 250, 1, 400}};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        const int *m = moves[i];
        struct cy_registers registers = {0, (uint8_t)m[2], (uint8_t)m[1], (uint8_t)m[0],
                                         (uint8_t)m[3]};
        start(m[0], m[1], m[2], m[3], m[4]);
        double took = seconds_until(CY_NOT_COMPLETE, false);
        assert_int_equal(cy_socket.steps, m[4]);
        assert_within(took, formula(m[0], m[1], m[2], m[3], m[4]), 0.1);
        assert_within(cy_move_seconds(&registers, (uint16_t)m[4]), took, 0.001);
    }
}

static void every_length_ends_on_its_step_at_the_first_rate(void **state)
{
    (void)state;
    for (int steps = 3; steps < 700; steps++) {
        start(3, 20, 200, 1, steps);
        double took = seconds_until(CY_NOT_COMPLETE, false);
        assert_int_equal(cy_socket.steps, steps);
        assert_within(clock_seconds(cy_socket.chip.now - cy_socket.last_step), 1 / 300.0, 0.001);
        assert_within(cy_move_seconds(&(struct cy_registers){0, 200, 20, 3, 1}, (uint16_t)steps),
                      took, 0.001);
    }
}

static void a_slew_of_under_256_steps_is_crawled(void **state)
{
    (void)state;
    start(3, 40, 100, 1, 5000);
    cy_socket_await(CY_NOT_SLEW, false);
    int ramp = (int)cy_socket.steps - 1;
    cy_socket_await(CY_READY, true);

    start(3, 40, 100, 1, 2 * ramp + 256);
    double slewed = seconds_until(CY_READY, true);
    start(3, 40, 100, 1, 2 * ramp + 255);
    assert_within(seconds_until(CY_READY, true) - slewed, 255 / 300.0 - 256 / 4000.0, 0.001);
    assert_true(clock_seconds(cy_socket.shortest) > 1 / 3901.0);
}

static void inhibit_holds_a_step_back_with_pulse_low(void **state)
{
    (void)state;
    in->inhibit = true;
    cy_socket_send("R 80|S 255|F 10|N 4|G|");
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.steps, 0);
    assert_false(cy_socket_high(CY_NOT_PULSE | CY_READY));
    in->inhibit = false;
    cy_socket_run(1500 * MICROSECOND);
    in->inhibit = true;
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.steps, 2);
    in->inhibit = false;
    cy_socket_await(CY_NOT_COMPLETE, false);
    assert_int_equal(cy_socket.steps, 4);
}

static void case_2_an_abort_that_starts_low_is_disabled(void **state)
{
    (void)state;
    in->abort = true;
    start(3, 40, 100, 1, 5000);
    cy_socket_run(100 * MILLISECOND);
    in->abort = false;
    cy_socket_run(100 * MILLISECOND);
    abort_and_stop();
    assert_int_equal(cy_socket.steps, 5000);
}

static void cases_3_and_5_an_abort_ramps_down_and_stops(void **state)
{
    (void)state;
    start(3, 40, 100, 1, 5000);
    cy_socket_await(CY_NOT_SLEW, false);
    long ramp = cy_socket.steps;
    cy_socket_run(100 * MILLISECOND);
    assert_in_range(abort_and_stop(), ramp - 2, ramp);
    assert_in_range(lround(cy_socket_speed()), 300, 400);

    start(3, 40, 100, 1, 5000);
    cy_socket_run(100 * MILLISECOND);
    ramp = cy_socket.steps;
    assert_in_range(abort_and_stop(), ramp - 2, ramp);
    assert_int_equal(cy_socket.chip.position, cy_socket.travel);
}

static void case_4_a_short_abort_crawls_to_the_target(void **state)
{
    (void)state;
    start(3, 40, 100, 1, 5000);
    steady_speed();
    in->abort = true;
    cy_socket_run(MILLISECOND);
    in->abort = false;
    cy_socket_run(SECOND);
    assert_int_equal(lround(cy_socket_speed()), 300);
    assert_true(cy_socket_high(CY_NOT_SLEW));
    abort_and_stop(); /* a second one is ignored */
    assert_int_equal(cy_socket.steps, 5000);
}

static void case_6_a_continuous_abort_ends_dead_on_the_unused_target(void **state)
{
    (void)state;
    cy_socket_send("H|");
    start(3, 40, 100, 1, 5000);
    while (cy_socket.steps < 65536 + 4990)
        cy_socket_run(MILLISECOND);
    abort_and_stop();
    assert_int_equal(cy_socket.steps, 65536 + 5000);
    assert_true(cy_socket_speed() > 3800);
}

static void h_lasts_for_one_motion(void **state)
{
    (void)state;
    cy_socket_do("N 1000|G|");
    cy_socket_send("H|G|");
    cy_socket_run(100 * SECOND);
    abort_and_stop();
    long travel = cy_socket.travel;
    assert_in_range(travel, 100900, 101100);
    assert_int_equal(cy_socket.chip.position, travel - 65536);
    cy_socket_do("G|");
    assert_int_equal(cy_socket.travel, travel + 1000);
}

static void h_needs_a_move_that_reaches_its_rate(void **state)
{
    (void)state;
    cy_socket_do("Z 250|R 127|N 64000|H|G|");
    assert_int_equal(cy_socket.travel, 64000);
}

static void start_continuously(void)
{
    cy_socket_send("H|");
    start(3, 80, 200, 1, 65000);
    assert_int_equal(lround(steady_speed()), 5978);
}

static void a_higher_rate_on_the_fly_replaces_r_for_that_motion(void **state)
{
    (void)state;
    start_continuously();
    cy_socket_change_rate(127);
    assert_within(seconds_until(CY_NOT_SLEW, false), 47 * 56 / 22988.0, 0.02);
    assert_int_equal(lround(steady_speed()), 9675);
    abort_and_stop();
    assert_true(cy_socket_speed() < 500);
    cy_socket_send("V 3|");
    assert_string_equal(cy_socket_read(6), "FD E8 C8 50 03 01");
}

static void a_lower_rate_on_the_fly_replaces_f_so_an_abort_ends_dead(void **state)
{
    (void)state;
    start_continuously();
    cy_socket_change_rate(60);
    assert_int_equal(lround(steady_speed()), 5141);
    assert_int_equal(abort_and_stop(), 0);

    start_continuously();
    cy_socket_change_rate(20);
    cy_socket_change_rate(100);
    assert_int_equal(lround(steady_speed()), 7138);
    abort_and_stop();
    assert_in_range(lround(cy_socket_speed()), 2000, 2100);
}

static void a_rate_of_0_stands_until_a_higher_rate_or_an_abort(void **state)
{
    (void)state;
    start_continuously();
    cy_socket_change_rate(5);
    cy_socket_change_rate(0);
    long steps = cy_socket.steps;
    cy_socket_run(SECOND);
    assert_int_equal(cy_socket.steps, steps);
    assert_false(cy_socket_high(CY_NOT_SLEW | CY_NOT_COMPLETE | CY_READY));

    cy_socket_change_rate(6);
    assert_int_equal(lround(steady_speed()), 600);
    assert_true(cy_socket_high(CY_NOT_COMPLETE));
    cy_socket_change_rate(0);
    cy_socket_run(SECOND);
    assert_int_equal(abort_and_stop(), 0);
    assert_true(cy_socket_high(CY_NOT_SLEW));
}

static void the_position_is_latched_on_the_fly(void **state)
{
    (void)state;
    cy_socket_send("A 65000|");
    start_continuously();
    in->reading = true;
    for (int i = 0; i < 100; i++) {
        cy_socket_run(7 * MILLISECOND);
        assert_int_equal(cy_socket.latch, (65000 + cy_socket.travel) % 65536);
    }
    assert_int_equal(lround(cy_socket_speed()), 5978);
    in->reading = false;
    uint16_t held = cy_socket.latch;
    cy_socket_run(MILLISECOND);
    assert_int_equal(cy_socket.latch, held);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_A_SOCKET(the_rate_table),
        IN_A_SOCKET(rates_scale_with_the_crystal),
        IN_A_SOCKET(the_ramp_table),
        IN_A_SOCKET(moves_take_the_time_of_the_formula),
        IN_A_SOCKET(every_length_ends_on_its_step_at_the_first_rate),
        IN_A_SOCKET(a_slew_of_under_256_steps_is_crawled),
        IN_A_SOCKET(inhibit_holds_a_step_back_with_pulse_low),
        IN_A_SOCKET(case_2_an_abort_that_starts_low_is_disabled),
        IN_A_SOCKET(cases_3_and_5_an_abort_ramps_down_and_stops),
        IN_A_SOCKET(case_4_a_short_abort_crawls_to_the_target),
        IN_A_SOCKET(case_6_a_continuous_abort_ends_dead_on_the_unused_target),
        IN_A_SOCKET(h_lasts_for_one_motion),
        IN_A_SOCKET(h_needs_a_move_that_reaches_its_rate),
        IN_A_SOCKET(a_higher_rate_on_the_fly_replaces_r_for_that_motion),
        IN_A_SOCKET(a_lower_rate_on_the_fly_replaces_f_so_an_abort_ends_dead),
        IN_A_SOCKET(a_rate_of_0_stands_until_a_higher_rate_or_an_abort),
        IN_A_SOCKET(the_position_is_latched_on_the_fly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
