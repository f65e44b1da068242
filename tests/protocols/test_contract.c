/* What every module promises about moving, judged by its simulator's truth. */
#include "tests/faults/matrix.h"

#include <math.h>
#include <stdio.h>

#include "base/mem.h"
#include "tests/support/jobs.h"
#include "trace/replay.h"

static void go_to(struct station *station, int x, int y)
{
    assert_does(station, ":goto %d %d", x, station->setup.protocol->axes[1] ? y : 0);
    assert_does(station, ":wait");
    station_run(station, SECOND); /* where nothing confirms a move, its end is an estimate */
}

static void connecting_moves_nothing(struct trial *trial)
{
    struct station *station = trial_open(trial, (struct station_setup){0});

    station_run(station, 30 * SECOND);
    assert_true(session_ready(station->session));
    assert_false(station->failed);
    station_restart(station);
    station_run(station, 30 * SECOND);
    assert_true(session_ready(station->session));
    assert_false(station->failed);
    assert_int_equal(station->changes, 0);
}

static void moves_are_exact(struct trial *trial)
{
    static const int targets[][2] = {{1, 0},     {1, 1},   {0, 0},     {255, 256}, {256, 255},
                                     {257, 257}, {13, 17}, {900, 192}, {899, 900}, {0, 0}};
    struct station *station = trial_connect(trial, (struct station_setup){0});
    bool flat = !trial->protocol->axes[1], blind = trial->protocol->abilities & NO_REPLIES;
    char expected[16];

    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        go_to(station, targets[i][0], targets[i][1]);
        assert_int_equal(station->truth->position[0], targets[i][0]);
        assert_int_equal(station->truth->position[1], flat ? 0 : targets[i][1]);
        assert_true(station_knows_position(station, NULL));
        assert_int_equal(session_certainty(station->session, 0),
                         blind ? POSITION_ESTIMATED : POSITION_REPORTED);
        assert_does(station, ":where");
        snprintf(expected, sizeof expected, "x=%d ", targets[i][0]);
        assert_contains(buffer_text(&station->output), expected);
    }
    assert_int_equal(station->truth->lost, 0);
    assert_false(station->truth->tool);
}

static void the_work_zero_shifts_positions_and_moves_nothing(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    go_to(station, 120, 0);
    unsigned long changes = station->changes;
    assert_does(station, ":zero");
    assert_int_equal(station->changes, changes);
    go_to(station, -20, 0);
    assert_int_equal(station->truth->position[0], 100);
    assert_true(station_knows_position(station, (int32_t[]){120, 0}));
}

static void the_travel_is_kept(struct trial *trial)
{
    struct station *station =
        trial_connect(trial, (struct station_setup){.settings = {"x.min=0", "x.max=150"}});

    assert_refuses(station, "travel", ":goto x 151");
    assert_refuses(station, "travel", ":jog x -1");
    assert_refuses(station, "travel", ":hold x -");
    assert_still(station, 2 * SECOND);
    assert_int_equal(station->changes, 0);

    assert_does(station, ":hold x +");
    assert_does(station, ":wait");
    station_run(station, SECOND);
    assert_int_equal(station->truth->position[0], 150);
    assert_int_equal(station->truth->lost, 0);
    assert_refuses(station, "travel", ":jog x 1");
}

static void a_job_beyond_the_travel_never_starts(struct trial *trial)
{
    struct station *station =
        trial_open(trial, (struct station_setup){.settings = {"x.min=0", "x.max=3mm"}});

    assert_ok(work_start(&trial->work, trial->workload, station), station->failure);
    unsigned long changes = station->changes;
    assert_false(station_finish(station));
    assert_contains(station->failure.text, "travel");
    station_run(station, 2 * SECOND);
    assert_int_equal(station->changes, changes);
}

static void wild_numbers_are_refused_at_the_prompt(struct trial *trial)
{
    static const char *const numbers[] = {
        "nan",        "NaNmm",       "inf",        "-infin", "1e999",   "1e300mm",
        "2147483647", "-2147483648", "4294967297", "1e18in", "0x1p999", "18446744073709551617"};
    struct station *station = trial_connect(trial, (struct station_setup){0});

    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        assert_false(station_do(station, ":jog x %s", numbers[i]));
        assert_false(station_do(station, ":goto x %s", numbers[i]));
    }
    station_run(station, 5 * SECOND);
    assert_int_equal(station->changes, 0);
}

static void wild_numbers_are_refused_by_the_driver(struct trial *trial)
{
    static const struct request requests[] = {
        {REQUEST_MOVE, .axes = 1, .target = {INT32_MAX}},
        {REQUEST_MOVE, .axes = 1, .target = {INT32_MIN}},
        {REQUEST_MOVE, .axes = 1, .target = {5}, .speed = NAN},
        {REQUEST_MOVE, .axes = 1u << MAX_AXES},
        {REQUEST_JOG, .axis = MAX_AXES},
        {REQUEST_JOG, .axis = -1},
        {REQUEST_JOG, .axis = 99},
        {REQUEST_JOG, .target = {5}, .speed = -1},
        {REQUEST_ORIGIN, .axes = 1, .target = {INT32_MIN}},
        {REQUEST_DECLARE, .axes = 1, .target = {INT32_MAX}},
        {REQUEST_DRILL, .drill.dwell = NEVER},
        {REQUEST_DWELL, .dwell.time = -1},
        {REQUEST_FEED, .target = {5}, .speed = INFINITY},
        {REQUEST_FEED, .target = {5}, .feed.arc = ARC_CLOCKWISE, .feed.centre = {NAN}},
        {REQUEST_FEED, .target = {5}, .feed.arc = ARC_CLOCKWISE, .feed.centre = {2.5, 1e300}},
        {REQUEST_FEED, .target = {5}, .feed.exact = true, .feed.to = {NAN}},
        {REQUEST_FEED, .target = {5}, .feed.exact = true, .feed.from = {0, INFINITY},
         .feed.to = {5}},
        {REQUEST_ROW, .target = {500}, .row.pitch = NAN},
        {REQUEST_ROW, .target = {500}, .row.pitch = 0},
        {REQUEST_PROBE, .target = {500}, .probe.depth = INT32_MIN},
    };
    struct station *station = trial_connect(trial, (struct station_setup){0});
    struct error error;

    for (size_t i = 0; i < COUNT_OF(requests); i++)
        if (driver_submit(station->session->connection.driver, &requests[i], &error))
            fail_msg("request %zu was taken", i);
    station_run(station, 5 * SECOND);
    assert_int_equal(station->changes, 0);
}

static void jobs_end_right(struct trial *trial)
{
    struct station *station = trial_open(trial, (struct station_setup){0});
    struct error error;

    assert_ok(work_start(&trial->work, trial->workload, station), station->failure);
    assert_ok(station_finish(station), station->failure);
    assert_ok(work_check(&trial->work, station, 0, &error), error);
    assert_still(station, 5 * SECOND);
    assert_refuses(station, "no interrupted job", ":resume");
}

static void describe_all(const struct protocol *protocol, bool to_machine, const uint8_t *bytes,
                         size_t size)
{
    uint8_t *exact = mem_copy(bytes, size); /* so that a read past the end is caught */

    for (size_t at = 0, used = 1; at < size && used; at += used) {
        struct wire_note note = {0};
        used = protocol->describe(to_machine, exact + at, size - at, &note);
        assert_true(used <= size - at);
        assert_non_null(memchr(note.text, 0, sizeof note.text));
        for (const char *letter = note.text; *letter; letter++)
            assert_true((unsigned char)*letter >= ' ' && *letter != 0x7F);
        /* A decoder that waits for ever would hide all that follows from the Wire panel. */
        assert_true(used || size - at < 1024);
    }
    free(exact);
}

static void any_bytes_can_be_described(struct trial *trial)
{
    struct random random = {7};
    uint8_t bytes[2048];

    for (int round = 0; round < 1500; round++) {
        /* A small alphabet makes the runs and pairs that even noise seldom has. */
        uint32_t base = random_below(&random, 256), spread = round % 3 ? 256 : 1 + round % 24;
        size_t size = round % 50 ? 1 + random_below(&random, 80) : sizeof bytes;
        for (size_t i = 0; i < size; i++)
            bytes[i] = (uint8_t)(base + random_below(&random, spread));
        describe_all(trial->protocol, true, bytes, size);
        describe_all(trial->protocol, false, bytes, size);
    }
}

static void assert_replays(const char *path)
{
    struct lines trace;
    struct replay_result result;
    struct error error;
    FILE *out = fopen("/dev/null", "w");

    assert_ok(lines_open(&trace, path, &error), error);
    assert_ok(replay(&trace, out, &result, &error), error);
    assert_int_equal(result.diverged_at, 0);
    assert_true(result.messages > 0);
    fclose(out);
    lines_close(&trace);
}

static void a_trace_replays(struct trial *trial)
{
    char path[PATH_MAX];
    struct station *station =
        trial_connect(trial, (struct station_setup){.trace = station_path("trace.txt", path)});
    const struct workload *workload = workload_at(trial->protocol, 0);

    station_do(station, ":selftest");
    if (trial->protocol->abilities & CAN_MOVE) {
        go_to(station, 30, 20);
        assert_does(station, ":hold x +");
        assert_true(station_await_changes(station, 10));
        assert_does(station, ":stop");
    }
    if (workload) {
        assert_ok(work_start(&trial->work, workload, station), station->failure);
        station_sim(station, "fault noise 1/100");
        station_run(station, 10 * SECOND);
        station_sim(station, "fault reset");
        station_run(station, 5 * SECOND);
    }
    station_kill(station);
    assert_replays(path);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(connecting_moves_nothing),
        MATRIX_CASE(moves_are_exact, .needs = CAN_MOVE),
        MATRIX_CASE(the_work_zero_shifts_positions_and_moves_nothing, .needs = CAN_MOVE),
        MATRIX_CASE(the_travel_is_kept, .needs = CAN_MOVE),
        MATRIX_CASE(a_job_beyond_the_travel_never_starts, .jobs = TOOL_JOBS),
        MATRIX_CASE(wild_numbers_are_refused_at_the_prompt),
        MATRIX_CASE(wild_numbers_are_refused_by_the_driver),
        MATRIX_CASE(jobs_end_right, .jobs = ALL_JOBS),
        MATRIX_CASE(any_bytes_can_be_described),
        MATRIX_CASE(a_trace_replays),
        {0},
    };

    return matrix_run(cases);
}
