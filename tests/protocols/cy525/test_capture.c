/* The logic analyser in the bridge's real image on simavr, against the chip model's times. */
#include <limits.h>
#include <stdio.h>

#include "base/mem.h"
#include "protocols/cy525/pins.h"
#include "protocols/workbench.h"
#include "tests/protocols/cy525/tecmar.h"
#include "tests/support/avr.h"

#define TOP "x.rate=127 y.rate=127 x.slope=255 y.slope=255 x.first_rate=10 y.first_rate=10"
#define MOST_STEPS 4000

static struct rig rig;

/* Of x: when the slide stepped, and when the capture has Pulse fall. */
static struct steps {
    nanos times[MOST_STEPS];
    size_t count;
} truly, captured;

static struct {
    unsigned long gaps, edges, shortest_stretch;
    struct buffer notes;
} seen;

static void note_step(void *context, const struct truth *truth)
{
    static int32_t x;

    (void)context;
    if ((!truly.count || truth->position[0] != x) && truly.count < MOST_STEPS)
        truly.times[truly.count++] = rig.simulator->now;
    x = truth->position[0];
}

static void open_image(const char *changes, bool captures)
{
    rig_open_on(&rig, &cy525_protocol,
                avr_far_end(&cy525_protocol, BUILD_DIR "/firmware/cy525-bridge.elf"), NULL,
                changes);
    truly.count = 0;
    rig.simulator->on_truth = note_step;
    rig_control(&rig, CONTROL_CAPTURE, captures);
    rig_run(&rig, 20 * MILLISECOND);
}

static void end_capture(void)
{
    const struct workbench_type *bench = cy525_protocol.workbench;
    struct pin_sample sample, last = {0};
    unsigned long stretch = 0;

    rig_control(&rig, CONTROL_CAPTURE, 0);
    for (int i = 0; i < 200 && bench->capture_state(rig.driver) != CAPTURE_OFF; i++)
        rig_run(&rig, 10 * MILLISECOND);
    assert_int_equal(bench->capture_state(rig.driver), CAPTURE_OFF);
    buffer_free(&seen.notes);
    captured.count = seen.gaps = seen.edges = 0;
    seen.shortest_stretch = ULONG_MAX;
    for (; bench->next_sample(rig.driver, &sample); last = sample) {
        uint64_t edges = (sample.high ^ last.high) & sample.known & last.known;
        assert_true(sample.time >= last.time);
        stretch += edges != 0;
        if (edges & last.high & CY_NOT_PULSE && captured.count < MOST_STEPS)
            captured.times[captured.count++] = sample.time;
        if (*sample.note)
            buffer_printf(&seen.notes, "%s;", sample.note);
        if (sample.known)
            continue;
        seen.gaps++;
        seen.shortest_stretch = MIN_OF(seen.shortest_stretch, stretch);
        stretch = 0;
    }
}

static int compare(const void *a, const void *b)
{
    return (*(const nanos *)a > *(const nanos *)b) - (*(const nanos *)a < *(const nanos *)b);
}

/* The share of the first `count` steps that are within `limit` of their time, and the worst. */
static double share_within(size_t count, nanos limit, nanos *worst)
{
    static nanos errors[MOST_STEPS];
    size_t good = 0;

    for (size_t i = 0; i < count; i++)
        errors[i] = captured.times[i] - truly.times[i];
    qsort(errors, count, sizeof *errors, compare);

    nanos offset = errors[count / 2]; /* the two clocks have different zeros */
    for (size_t i = 0; i < count; i++)
        good += llabs(errors[i] - offset) <= limit;
    *worst = MAX_OF(offset - errors[0], errors[count - 1] - offset);
    printf("%zu of %zu steps within %d us; the worst is %d us off\n", good, count,
           (int)(limit / MICROSECOND), (int)(*worst / MICROSECOND));
    return (double)good / (double)count;
}

static void a_move_has_each_step_to_four_microseconds_and_its_commands(void **state)
{
    nanos worst;

    (void)state;
    open_image(NULL, true);
    tecmar_type(&rig, 0, "P 1000");
    assert_int_equal(tecmar_settle(&rig), 1000);
    end_capture();
    assert_int_equal(seen.gaps, 0);
    assert_int_equal(captured.count, 1000);
    assert_true(share_within(1000, 4 * MICROSECOND, &worst) > 0.9);
    assert_true(worst < 20 * MICROSECOND);
    assert_string_equal(buffer_text(&seen.notes), "x: P 1000;x: V 0;x: <03;x: <E8;");
}

static void at_the_top_rate_on_both_axes_it_loses_edges_says_so_and_loses_no_count(void **state)
{
    nanos worst;

    (void)state;
    open_image(TOP, true);
    tecmar_goto(&rig, 9000, -9000);
    assert_int_equal(tecmar_settle(&rig), 9000);
    assert_string_equal(tecmar_verify(&rig, 1, "V 0"), "56536\n");
    assert_int_equal(rig.driver->state.errors + rig.driver->state.retries, 0);
    end_capture();
    assert_true(seen.gaps >= 2);
    assert_true(seen.shortest_stretch >= 1000);
    share_within(300, 4 * MICROSECOND, &worst);
    assert_true(worst < 50 * MICROSECOND);
}

/* From the stop to the last step, at moments all through the recording and the fetching. */
static nanos slowest_stop(bool captures)
{
    nanos slowest = 0;

    open_image(TOP, false);
    for (int moment = 0; moment < 8; moment++) {
        tecmar_submit(&rig, (struct request){REQUEST_MOVE, .axes = 3, .target = {900000, 900000}});
        rig_run(&rig, 50 * MILLISECOND);
        rig_control(&rig, CONTROL_CAPTURE, captures);
        rig_run(&rig, MILLISECOND + moment * 4390 * MICROSECOND);

        nanos start = rig.simulator->now;
        truly.count = 0;
        tecmar_stop(&rig);
        slowest = MAX_OF(slowest, truly.times[truly.count - 1] - start);
        rig_reconnect(&rig); /* a new host begins with an empty store */
    }
    assert_string_equal(buffer_text(&rig.notices), "");
    return slowest;
}

static void it_does_not_hold_up_a_stop(void **state)
{
    (void)state;
    nanos without = slowest_stop(false);
    rig_close(&rig);
    nanos with = slowest_stop(true);

    printf("a stop takes up to %d us, and %d us with a capture\n", (int)(without / MICROSECOND),
           (int)(with / MICROSECOND));
    /* The stop byte may follow one request for edges on the wire, which is nine bytes long. */
    assert_true(with <= without + 9 * line_character_time(&rig.driver->line));
}

static int close_rig(void **state)
{
    (void)state;
    buffer_free(&seen.notes);
    rig_close(&rig);
    return 0;
}

#define CASE(test) cmocka_unit_test_teardown(test, close_rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_move_has_each_step_to_four_microseconds_and_its_commands),
        CASE(at_the_top_rate_on_both_axes_it_loses_edges_says_so_and_loses_no_count),
        CASE(it_does_not_hold_up_a_stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
