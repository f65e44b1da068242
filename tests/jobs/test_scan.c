/* The scan, judged by the simulated table's trail. */
#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "base/text.h"
#include "jobs/drill/drill.h"
#include "jobs/scan/scan.h"
#include "tests/protocols/z80scan/z80_bench.h"
#include "tests/support/check.h"
#include "tests/support/jobs.h"

static struct z80_bench bench;
static struct rig *const rig = &bench.rig;
static struct holes dots;
static struct error error;

static int open_bench(void **state)
{
    (void)state;
    z80_bench_open(&bench, NULL, NULL);
    return 0;
}

static int close_bench(void **state)
{
    (void)state;
    z80_bench_close(&bench);
    holes_free(&dots);
    return 0;
}

static void lay(const char *changes, struct holes list)
{
    close_bench(NULL);
    z80_bench_open(&bench, NULL, changes);
    dots = list;
    z80_bench_lay(&bench, &dots);
}

static void sim(const char *name, const char *word)
{
    const struct simulator_type *type = z80scan_protocol.simulator;
    char copy[20], *words[] = {copy};
    int index = 0;

    text_copy(copy, sizeof copy, word);
    while (strcmp(type->actions[index].name, name) != 0)
        index++;
    assert_ok(type->act(rig->simulator, index, 1, words, NULL, &error), error);
}

/* From the first node. */
static void go_to(int32_t x, int32_t y)
{
    assert_true(rig_do(rig, (struct request){.kind = REQUEST_MOVE,
                                             .axes = PLANE_AXES,
                                             .target = {Z80_FIRST_NODE + x, Z80_FIRST_NODE + y}}));
}

static void start(double pitch_mm)
{
    z80_bench_adopt(&bench, scan_start(rig->driver, pitch_mm, &error));
    assert_ok(bench.job, error);
}

static void run_to_row(size_t done)
{
    while (job_active(bench.job) && bench.job->done < done)
        z80_bench_step(&bench);
}

static void assert_ends_exactly_right(void)
{
    assert_ok(z80_bench_run(&bench, bench.job), rig->failure);
    assert_true(z80_same_nodes(&dots, &bench.job->picture.holes));
    assert_int_equal(rig->simulator->truth.lost, 0);
}

static double scan_seconds(double pitch_mm)
{
    nanos began = rig->simulator->now;

    start(pitch_mm);
    assert_ends_exactly_right();
    return clock_seconds(rig->simulator->now - began);
}

static void assert_scan_fails(const char *cause)
{
    start(0);
    assert_false(z80_bench_run(&bench, bench.job));
    assert_contains(rig->failure.text, cause);
    assert_int_equal(rig->simulator->truth.lost, 0);
}

static void assert_scans_and_drills(void)
{
    struct holes found;

    scan_seconds(0);
    holes_copy(&found, &bench.job->picture.holes);
    assert_ok(
        z80_bench_run(&bench, drill_start(rig->driver, &found, (struct drill_options){0}, &error)),
        rig->failure);
    holes_free(&found);
    assert_true(z80_same_nodes(&dots, &bench.plunges));
    assert_int_equal(bench.dragged + rig->simulator->truth.lost, 0);
    assert_int_equal(rig->simulator->truth.position[0], Z80_FIRST_NODE);
    assert_int_equal(rig->simulator->truth.position[1], Z80_FIRST_NODE);
}

static void random_masks_are_found_and_drilled_from_anywhere(void **state)
{
    struct random random = {1};

    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        uint32_t columns = 1 + random_below(&random, seed < 4 ? 1 : 40);
        uint32_t rows = 1 + random_below(&random, seed % 2 ? 12 : 1);
        size_t count = 1 + random_below(&random, MIN_OF(columns * rows, 60));
        lay(NULL, z80_random_dots(seed, (int)columns, (int)rows, count));
        if (seed % 3)
            go_to((int32_t)random_below(&random, columns * 80 + 200) - 140,
                  (int32_t)random_below(&random, rows * 80 + 200) - 140);
        assert_scans_and_drills();
    }
}

static void a_full_card_is_found_and_drilled(void **state)
{
    (void)state;
    lay(NULL, z80_random_dots(600, Z80_CARD_COLUMNS, Z80_CARD_ROWS, 600));
    assert_scans_and_drills();
}

/* The widest dots on every node, in pairs that touch along both axes. */
static struct holes touching_dots(void)
{
    struct holes list = {0};

    for (int i = 0; i < 6 * 6; i++) {
        int column = i % 6, row = i / 6;
        holes_add(&list, (struct hole){column * SCAN_GRID_MM + (column % 2 ? -0.21 : 0.21),
                                       row * SCAN_GRID_MM + (row % 2 ? -0.21 : 0.21), 1});
    }
    return list;
}

/* As a driver does that cannot tell the depth of what it found. */
static void forget_depth(void *context, const struct event *event)
{
    struct event plain = *event;

    plain.deep = false;
    job_hear(((struct z80_bench *)context)->job, &plain);
}

static void dots_that_touch_are_not_taken_for_the_frame(void **state)
{
    (void)state;
    for (int32_t at = -20; at < 420; at += 11) {
        lay(NULL, touching_dots());
        go_to(at, 400 - at);
        start(0);
        if (at % 2) {
            rig->job = NULL;
            rig->hear = forget_depth;
            rig->context = &bench;
            while (job_active(bench.job)) {
                job_step(bench.job);
                for (size_t i = 0; i < QUEUE_SIZE; i++)
                    if (rig->driver->queue[i].kind == REQUEST_PROBE)
                        rig->driver->queue[i].probe.depth = 0;
                z80_bench_step(&bench);
            }
        }
        assert_ends_exactly_right();
    }
}

static void the_sample_is_scanned_from_where_the_machine_starts(void **state)
{
    (void)state;
    start(0);
    assert_ok(z80_bench_run(&bench, bench.job), rig->failure);
    assert_int_equal(bench.job->picture.holes.count, 34);
    assert_int_equal(bench.job->picture.stroke_count, 4);
    assert_float_equal(bench.job->picture.strokes[1].to.x, 26 * SCAN_GRID_MM, 1e-6);
}

static void noise_and_backlash_are_borne(void **state)
{
    (void)state;
    lay("x.backlash=30 y.backlash=20", z80_random_dots(5, 30, 8, 50));
    assert_scans_and_drills();

    lay(NULL, z80_random_dots(6, 30, 8, 50));
    sim("noise", "6");
    sim("backlash", "3");
    scan_seconds(0);
}

static void the_pitch_and_the_speed_can_be_set(void **state)
{
    struct holes even = z80_random_dots(7, 25, 16, 40), copy;

    (void)state;
    for (size_t i = 0; i < even.count; i++)
        even.items[i] = (struct hole){2.54 * round(even.items[i].x / SCAN_GRID_MM),
                                      2.54 * round(even.items[i].y / SCAN_GRID_MM), 0};
    holes_copy(&copy, &even);
    lay(NULL, even);
    double fine = scan_seconds(0), coarse = scan_seconds(2.54);
    assert_true(coarse < 0.62 * fine);
    assert_null(scan_start(rig->driver, 2, &error));

    lay("scan.pitch=1/10 scan.speed=100", copy);
    assert_in_range(scan_seconds(0), 16 * 48 * 80 / 100, 2 * 16 * 48 * 80 / 100);
    assert_int_equal(bench.job->total, 16);
}

static void what_is_wrong_with_the_frame_or_the_detector_is_named(void **state)
{
    (void)state;
    lay(NULL, z80_random_dots(8, 10, 10, 30));
    sim("frame", "open");
    assert_scan_fails("the frame is open: no line within 1");
    sim("frame", "none");
    assert_scan_fails("no frame was found");
    sim("frame", "whole");
    sim("detector", "clear");
    assert_scan_fails("check that the detector sees ink");
    sim("detector", "dark");
    assert_scan_fails("the detector stays dark");
    sim("detector", "works");
    scan_seconds(0); /* each failure has left the head inside */

    go_to(9 * 80 + 300, 0);
    assert_scan_fails("the head is on the frame");
    go_to(4000, 0);
    assert_scan_fails("the frame is open");
    go_to(0, 4000);
    assert_scan_fails("no frame was found");
}

static void resume(void)
{
    z80_bench_adopt(&bench, jobs_resume(&scan_job, rig->driver, &error));
    assert_ok(bench.job, error);
}

static void a_fault_in_the_middle_does_not_pass_for_a_result(void **state)
{
    (void)state;
    for (int stall = 0; stall < 2; stall++) {
        lay(NULL, z80_random_dots(9, 10, 10, 30));
        start(0);
        run_to_row(4);
        sim("detector", stall ? "works" : "clear");
        rig->simulator->stalled[1] = stall;
        run_to_row(5);
        rig->simulator->stalled[1] = false;
        assert_false(z80_bench_run(&bench, bench.job));
        assert_contains(rig->failure.text, "the holes are in doubt");

        sim("detector", "works");
        rig->simulator->truth.lost = 0;
        resume();
        assert_int_equal(bench.job->done, 0);
        if (!stall) /* lost steps have moved the travel as well */
            assert_ends_exactly_right();
    }
}

static void a_scan_goes_on_from_its_journal(void **state)
{
    (void)state;
    for (int second = 1; second < 62; second += 4) {
        lay(NULL, z80_random_dots(10, 24, 8, 40));
        start(0);
        while (rig->simulator->now < second * SECOND)
            z80_bench_step(&bench);
        size_t done = bench.job->done;
        struct request origin = {.kind = REQUEST_ORIGIN, .axes = PLANE_AXES};
        for (int axis = 0; axis < 2; axis++)
            origin.target[axis] = rig->driver->state.axes[axis].origin;

        z80_bench_adopt(&bench, NULL);
        rig_reconnect(rig);
        assert_true(rig_do(rig, origin));
        resume();
        assert_int_equal(bench.job->done, done);
        assert_ends_exactly_right();
    }
}

static void a_damaged_journal_is_refused(void **state)
{
    static char *const journals[][4] = {
        {"scan 2 1", "origin", "origin", "origin"},
        {"scan 1 1", "start 0 0", "frame 2 2", "row 01"},
        {"scan 1 1", "start 0 0", "frame 2 2", "row 012"},
        {"scan 1 1", "start 0 0", "frame 9999999 2", "origin"},
        {"scan 1 1", "origin", "origin", "row 1"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(journals); i++)
        assert_null(jobs_restore(&scan_job, rig->driver, journals[i], 4, &error));
}

static void a_paused_scan_rests_and_tells_the_time_left(void **state)
{
    (void)state;
    lay(NULL, z80_random_dots(11, 30, 10, 40));
    start(0);
    run_to_row(3);
    z80_bench_step(&bench);
    z80_bench_step(&bench);
    assert_ok(job_pause(bench.job, &error), error);
    while (bench.job->phase == JOB_PAUSING)
        z80_bench_step(&bench);
    assert_true(driver_at_rest(rig->driver));
    assert_in_range(bench.job->done, 3, 4);

    nanos expected = rig->simulator->now + bench.job->time_left;
    assert_ok(jobs_proceed(&bench.job, &error), error);
    run_to_row(10);
    assert_float_equal(clock_seconds(rig->simulator->now - expected), 0, 0.5);
    assert_ends_exactly_right();
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, open_bench, close_bench)
    const struct CMUnitTest tests[] = {
        TEST(random_masks_are_found_and_drilled_from_anywhere),
        TEST(a_full_card_is_found_and_drilled),
        TEST(dots_that_touch_are_not_taken_for_the_frame),
        TEST(the_sample_is_scanned_from_where_the_machine_starts),
        TEST(noise_and_backlash_are_borne),
        TEST(the_pitch_and_the_speed_can_be_set),
        TEST(what_is_wrong_with_the_frame_or_the_detector_is_named),
        TEST(a_fault_in_the_middle_does_not_pass_for_a_result),
        TEST(a_scan_goes_on_from_its_journal),
        TEST(a_damaged_journal_is_refused),
        TEST(a_paused_scan_rests_and_tells_the_time_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
