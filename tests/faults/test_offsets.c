/* A file's own offsets count once, whenever the job is interrupted and however it goes on. */
#include "tests/faults/router.h"

#include <string.h>

#include "base/mem.h"

/* Two holes, 0.5 deep, with `line` between them. The first is at x = 5. */
#define AROUND(line)                                                                               \
    "G0 Z1\nM3 S900\nG0 X5\nG1 Z-0.5 F300\nG0 Z1\n" line "\nG0 X2\nG1 Z-0.5\nG0 Z1\nM5\n"

static void come_back(struct station *station)
{
    assert_true(station_come_back(station, 60 * SECOND));
}

static bool is_sending(const struct station *station, const char *code)
{
    const struct driver *driver = session_driver(station->session);

    return driver->taken && strstr(driver->queue[driver->first].text, code);
}

static void an_offset_counts_once_if_the_job_ends_as_it_is_sent(struct trial *trial)
{
    static void (*const mishaps[])(struct station *) = {router_pause, station_halt, come_back};
    static const struct {
        const char *file, *code, *offset, *g92;
        double x, depth;
    } cases[] = {
        {AROUND("G10 L20 P1 X0"), "G10", "G54:5.000,0.000,0.000", "G92:0.000,0.000,0.000", 7, -0.5},
        {AROUND("G10 L2 P1 X4"), "G10", "G54:4.000,0.000,0.000", "G92:0.000,0.000,0.000", 6, -0.5},
        {AROUND("G10 L20 P1 Z2"), "G10", "G54:0.000,0.000,-1.000", "G92:0.000,0.000,0.000", 2,
         -1.5},
        {AROUND("G43.1 Z-0.2"), "G43.1", "TLO:-0.200", "G92:0.000,0.000,0.000", 2, -0.7},
        {AROUND("G92 X0"), "G92", "G54:0.000,0.000,0.000", "G92:5.000,0.000,0.000", 7, -0.5},
    };

    for (size_t i = 0; i < COUNT_OF(cases) * COUNT_OF(mishaps); i++) {
        for (nanos delay = 0; delay < 20 * MILLISECOND; delay = 2 * delay + MILLISECOND) {
            struct station *station = router_open(trial);
            size_t which = i / COUNT_OF(mishaps);

            router_start(station, ":cut", "two.nc", cases[which].file);
            while (!router_seen.hole_count || !is_sending(station, cases[which].code))
                station_step(station, station_now(station) + MILLISECOND / 4);
            station_run(station, delay);
            mishaps[i % COUNT_OF(mishaps)](station);
            assert_does(station, ":resume");
            assert_int_equal(station->session->job->phase, JOB_DONE);
            router_assert_hole(router_seen.hole_count - 1, cases[which].x, cases[which].depth);
            router_assert_offsets(station, cases[which].offset);
            router_assert_offsets(station, cases[which].g92);
        }
    }
}

#define SLOT(line)                                                                                 \
    "G0 Z1\nM3 S900\nG0 X10\n" line "\nG1 Z-0.5 F300\nG1 X22\nG0 Z1\nG0 X30\nG1 Z-0.5\nG0 "        \
    "Z1\nM5\n"

static void cut_into_slot(struct station *station, const char *file)
{
    router_start(station, ":cut", "slot.nc", file);
    while (router_seen.cut_mm < 4)
        assert_ok(station_await_changes(station, 1), station->failure);
}

static void assert_last_hole(struct station *station, const char *line, double x, double depth)
{
    assert_does(station, "%s", line);
    assert_int_equal(station->session->job->phase, JOB_DONE);
    router_assert_hole(router_seen.hole_count - 1, x, depth);
}

/* Without the reset tag, each resume in a new process needs the user's word. */
static void the_user_s_word_adds_no_offset_twice_and_drops_none(struct trial *trial)
{
    static const struct {
        const char *typed, *file;
        double x, depth;
    } cases[] = {
        {":wait", SLOT("G10 L20 P1 X0"), 40, -0.5},
        {":wait", SLOT("G92 X0"), 40, -0.5},
        {":wait", SLOT("G10 L20 P0 Z2"), 30, -1.5},
        {":wait", SLOT("G92 Z2"), 30, -1.5},
        {":wait", SLOT("G10 L2 P2 X3\nG55"), 33, -0.5},
        {"G92 X-1", SLOT(""), 31, -0.5},
        {"G43.1 Z-0.2", SLOT(""), 30, -0.7},
    };

    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        struct station *station = router_open_with(trial, "line.mark=no");

        assert_does(station, "%s", cases[i / 2].typed);
        cut_into_slot(station, cases[i / 2].file);
        if (i % 2)
            station_halt(station);
        come_back(station);
        assert_last_hole(station, ":resume --origin current", cases[i / 2].x, cases[i / 2].depth);
    }
}

static void a_zero_that_is_moved_moves_the_rest_by_as_much(struct trial *trial)
{
    static const char *const files[] = {SLOT("G92 X0"), SLOT("G10 L20 P1 X0"),
                                        SLOT("G10 L2 P2 X10\nG55")};

    for (size_t i = 0; i < 4 * COUNT_OF(files); i++) {
        struct station *station = router_open(trial);
        bool is_kept = i % 2;

        cut_into_slot(station, files[i / 4]);
        router_pause(station);
        assert_does(station, ":goto x 3mm");
        assert_does(station, ":zero x");
        if (i & 2)
            come_back(station);
        assert_raises(station, ERROR_ZERO_MOVED, ":resume");
        assert_last_hole(station, is_kept ? ":resume --origin current" : ":resume --origin saved",
                         is_kept ? 43 : 40, -0.5);
        router_assert_offsets(station, i < 4 ? "G92:10.000,0.000,0.000" : "G92:0.000,0.000,0.000");
    }
}

static void a_g92_that_the_user_has_cleared_stays_so(struct trial *trial)
{
    struct station *station = router_open(trial);

    assert_does(station, "G92 X-2");
    cut_into_slot(station, SLOT(""));
    router_pause(station);
    assert_does(station, "G92.1");
    assert_last_hole(station, ":resume --origin current", 30, -0.5);
}

static void the_question_names_what_the_file_would_add(struct trial *trial)
{
    for (int stops = 0; stops < 2; stops++) {
        struct station *station = router_open(trial);

        cut_into_slot(station, SLOT("G92 X0"));
        (stops ? station_halt : router_pause)(station);
        assert_does(station, ":zero x");
        assert_raises(station, ERROR_ZERO_MOVED, ":resume");
        assert_int_equal(strstr(station->failure.text, "adds x 10.000, y 0.000") != NULL, stops);
    }
}

static void the_zero_that_a_scan_sets_is_not_the_user_s(struct trial *trial)
{
    struct station *station = router_open(trial);

    station_sim(station, "mask on");
    assert_does(station, "G92 X1 Y1");
    station_enter(station, ":scan");
    while (!station->session->job || station->session->job->done < 1)
        assert_ok(station_await_changes(station, 1), station->failure);
    station_halt(station);
    assert_does(station, ":resume");
    assert_int_equal(station->session->job->phase, JOB_DONE);
}

static void a_killed_file_leaves_no_work_system_to_the_next(struct trial *trial)
{
    for (int tagged = 0; tagged < 2; tagged++) {
        struct station *station = router_open_with(trial, tagged ? NULL : "line.mark=no");

        cut_into_slot(station, SLOT("G10 L2 P2 X10\nG55"));
        come_back(station);
        assert_does(station, ":wait");
        assert_does(station, ":forget");
        assert_int_equal(session_driver(station->session)->state.offsets.system, 0);
    }
}

int main(void)
{
    static const struct matrix_case cases[] = {
        ROUTER_CASE(an_offset_counts_once_if_the_job_ends_as_it_is_sent),
        ROUTER_CASE(the_user_s_word_adds_no_offset_twice_and_drops_none),
        ROUTER_CASE(a_zero_that_is_moved_moves_the_rest_by_as_much),
        ROUTER_CASE(a_g92_that_the_user_has_cleared_stays_so),
        ROUTER_CASE(the_question_names_what_the_file_would_add),
        ROUTER_CASE(the_zero_that_a_scan_sets_is_not_the_user_s),
        ROUTER_CASE(a_killed_file_leaves_no_work_system_to_the_next),
        {0},
    };
    return matrix_run(cases);
}
