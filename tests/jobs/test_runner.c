/* The runner against a controller that the test works by hand, request by request. */
#include "tests/support/check.h"

#include "base/mem.h"
#include "protocols/common/module.h"
#include "tests/support/jobs.h"

static bool open_puppet(struct driver *driver, struct error *error)
{
    (void)error;
    driver->state.link = LINK_READY;
    driver_set_certainty(driver, POSITION_REPORTED);
    return true;
}

static nanos tick_puppet(struct driver *driver)
{
    (void)driver;
    return NEVER;
}

static void control_puppet(struct driver *driver, enum control control, int value)
{
    (void)value;
    (void)driver, (void)control;
}

static nanos a_millisecond_a_step(const struct driver *driver, int axis, int32_t steps)
{
    (void)driver, (void)axis;
    return steps * MILLISECOND;
}

static const struct setting presets[] = {
    {"*.steps_per_mm", .preset = "10"}, {"*.max", .preset = "10000"}, {0}};
static struct protocol puppet;
static struct driver *driver;
static struct job *job;
static struct error error;

/* What the test wants done, all in one batch. */
static struct operation script[4000];
static size_t script_count, script_items;

static bool fill(struct job *own, size_t cursor)
{
    (void)cursor;
    for (size_t i = 0; i < script_count; i++)
        *job_add(own, OPERATION_REQUEST) = script[i];
    return false;
}

static bool make(struct job *own, const struct job_source *source, struct error *cause)
{
    (void)source;
    own->file = mem_string("a.nc");
    own->total = script_items;
    return job_survey(own, NULL, cause);
}

static void retreat(struct job *own)
{
    job_request(own, (struct request){REQUEST_TOOL, .target = {-1}});
}

static const struct job_type cuts = {
    "cuts",       "cut",        .abilities = CAN_CUT, .size = sizeof(struct job),
    .make = make, .fill = fill, .retreat = retreat};

static int set_up(void **state)
{
    struct settings settings = {0};

    (void)state;
    puppet = (struct protocol){"puppet",
                               .axes = "xy",
                               .abilities = CAN_MOVE | CAN_CUT | CAN_ARC,
                               .settings = presets,
                               .driver_size = sizeof(struct driver),
                               .open = open_puppet,
                               .tick = tick_puppet,
                               .control = control_puppet,
                               .move_time = a_millisecond_a_step};
    protocol_declare_settings(&puppet, &settings);
    driver = driver_open(&puppet, &settings, 1, 0, &error);
    settings_free(&settings);
    return !driver;
}

static int tear_down(void **state)
{
    (void)state;
    job_close(job);
    job = NULL;
    script_count = 0;
    driver_close(driver);
    return 0;
}

/* Item N is a curve through x = 1000 N + 1, + 2..., from line 10 N + 1 on, and then a lift. */
static void plan_curves(size_t total, int chords)
{
    script_count = 0;
    script_items = total;
    for (int item = 0; item < (int)total; item++) {
        for (int i = 1; i <= chords; i++)
            script[script_count++] = (struct operation){
                .request = {REQUEST_FEED, .target = {1000 * item + i}, .feed.flows = i < chords},
                .line = 10 * item + i};
        script[script_count++] =
            (struct operation){.request.kind = REQUEST_TOOL, .done = (size_t)item + 1};
        script[script_count++] = (struct operation){.kind = OPERATION_SAVE};
    }
}

static void start(void)
{
    job = jobs_restore(&cuts, driver, NULL, 0, &error);
    assert_ok(job, error);
    job_step(job);
}

static void deliver(void)
{
    struct event event;

    while (driver_next_event(driver, &event))
        job_hear(job, &event);
    job_step(job);
}

/* Carries out requests until none is queued, and returns their x: "1 2 0 ". */
static const char *work(size_t most)
{
    static char places[4096];
    struct buffer text = {0};

    for (; most && driver->queued; most--) {
        buffer_printf(&text, "%d ", driver_request(driver, 0)->target[0]);
        driver_done(driver);
        deliver();
    }
    strncpy(places, buffer_text(&text), sizeof places - 1);
    buffer_free(&text);
    return places;
}

static void a_bad_step_is_refused_by_its_line_before_anything_moves(void **state)
{
    (void)state;
    plan_curves(11, 2);
    assert_null(jobs_restore(&cuts, driver, NULL, 0, &error));
    assert_contains(error.text, "a.nc:101: x=1000.100 mm");
    assert_int_equal(driver->queued, 0);

    plan_curves(1, 2);
    driver_set_certainty(driver, POSITION_UNKNOWN);
    assert_null(jobs_restore(&cuts, driver, NULL, 0, &error));
    assert_int_equal(error.code, ERROR_POSITION_UNKNOWN);
}

static void a_failed_step_is_named(void **state)
{
    (void)state;
    plan_curves(2, 2);
    start();
    work(4);
    driver_fail(driver, "jammed");
    deliver();
    assert_int_equal(job->phase, JOB_FAILED);
    assert_string_equal(job->message.text, "a.nc:12: jammed");
}

static void the_next_item_waits_for_the_disk(void **state)
{
    (void)state;
    plan_curves(2, 2);
    start();
    jobs_log.on_disk = true;
    assert_string_equal(work(99), "1 2 0 ");
    assert_string_equal(jobs_log.entries[jobs_log.count - 1], "log done 1");
    jobs_log.saved = jobs_log.count;
    deliver();
    assert_string_equal(work(99), "1001 1002 0 ");
    jobs_log.saved = jobs_log.count;
    deliver();
    assert_string_equal(job->message.text, "2 cuts done");
}

static void a_stream_runs_only_so_far_ahead_of_the_disk(void **state)
{
    (void)state;
    script_items = script_count = 3 * JOB_LEAD;
    for (size_t i = 0; i < script_count; i++)
        script[i] = (struct operation){.request.kind = REQUEST_TOOL, .done = i + 1};
    start();
    jobs_log.on_disk = true;
    work(SIZE_MAX);
    assert_int_equal(job->done, JOB_LEAD);
    for (int i = 0; i < 8; i++) {
        jobs_log.saved = jobs_log.count;
        deliver();
        work(SIZE_MAX);
    }
    assert_int_equal(job->phase, JOB_DONE);
}

static void the_time_left_counts_moves_feeds_arcs_and_waits(void **state)
{
    const struct request requests[] = {
        {REQUEST_MOVE, .axes = PLANE_AXES, .target = {1000, 2000}},
        {REQUEST_FEED, .target = {1300, 2400}, .speed = 10},
        {REQUEST_FEED, .target = {1200, 2500}, .speed = 3.14159265 * 5, .feed.arc = ARC_CLOCKWISE,
         .feed.centre = {1200, 2400}},
        {REQUEST_DWELL, .dwell.time = 7 * SECOND},
    };
    const double left_s[] = {18, 15, 10, 7, 0};

    (void)state;
    for (; script_count < COUNT_OF(requests); script_count++)
        script[script_count] = (struct operation){.request = requests[script_count]};
    start();
    for (size_t i = 0; i < COUNT_OF(requests); i++, work(1)) {
        assert_float_equal(clock_seconds(job->time_left), left_s[i], 1e-3);
        driver->now += clock_from_seconds(left_s[i] - left_s[i + 1]);
    }
    assert_int_equal(job->time_left, 0);
    assert_float_equal(clock_seconds(job->elapsed), 18, 1e-3);
}

static void the_time_left_follows_the_override_and_a_machine_that_is_slow(void **state)
{
    (void)state;
    for (; script_count < 100; script_count++)
        script[script_count] = (struct operation){
            .request = {REQUEST_FEED, .target = {script_count % 2 ? 0 : 1000}, .speed = 10}};
    start();
    assert_float_equal(clock_seconds(job->time_left), 1000, 1e-3);
    driver->state.override = 50;
    deliver();
    assert_float_equal(clock_seconds(job->time_left), 2000, 1e-3);
    for (int i = 0; i < 50; i++, work(1))
        driver->now += 30 * SECOND;
    assert_float_equal(clock_seconds(job->time_left), 1500, 30);
    driver->now += 10 * SECOND;
    nanos before = job->time_left;
    deliver();
    assert_float_equal(clock_seconds(before - job->time_left), 10, 1e-3);
}

static void a_question_waits_for_rest(void **state)
{
    (void)state;
    plan_curves(1, 1);
    script[script_count++] = (struct operation){OPERATION_ASK, .text = "turn it over"};
    start();
    driver->state.busy = true;
    assert_string_equal(work(99), "1 0 ");
    assert_int_equal(job->phase, JOB_RUNNING);
    driver->state.busy = false;
    deliver();
    assert_int_equal(job->phase, JOB_ASKING);
    assert_string_equal(job->message.text, "turn it over");
}

static void a_pause_lets_the_current_curve_end(void **state)
{
    (void)state;
    plan_curves(2, QUEUE_SIZE + 50);
    start();
    driver_take(driver);
    assert_ok(job_pause(job, &error), error);
    deliver();
    work(QUEUE_SIZE + 48);
    assert_string_equal(work(99), "305 306 -1 ");
    assert_int_equal(job->phase, JOB_PAUSED);
}

static void a_controller_that_can_stop_on_its_path_pauses_at_once(void **state)
{
    (void)state;
    puppet.abilities |= CAN_HOLD;
    plan_curves(3, 2);
    start();
    driver_take(driver);
    assert_ok(job_pause(job, &error), error);
    deliver();
    assert_string_equal(work(99), "-1 ");
    assert_int_equal(job->phase, JOB_PAUSED);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_bad_step_is_refused_by_its_line_before_anything_moves),
        TEST(a_failed_step_is_named),
        TEST(the_next_item_waits_for_the_disk),
        TEST(a_stream_runs_only_so_far_ahead_of_the_disk),
        TEST(the_time_left_counts_moves_feeds_arcs_and_waits),
        TEST(the_time_left_follows_the_override_and_a_machine_that_is_slow),
        TEST(a_question_waits_for_rest),
        TEST(a_pause_lets_the_current_curve_end),
        TEST(a_controller_that_can_stop_on_its_path_pauses_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
