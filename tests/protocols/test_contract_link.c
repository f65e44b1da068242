/* What every module with replies promises when its link or its controller fails. */
#include "tests/faults/matrix.h"

#include "base/mem.h"
#include "protocols/registry.h"

/* Where silence is normal, or nothing ever answers, none of this can be seen. */
#define BLIND (NO_REPLIES | ONLY_RECORDS)

#define FAILING_TIME (10 * SECOND)

static void assert_fails_in_time(struct station *station)
{
    nanos start = station_now(station);

    assert_false(station_finish(station));
    assert_true(station_now(station) - start <= FAILING_TIME);
    assert_contains(station->failure.text, "answer");
}

static void a_dead_link_fails_the_first_command(struct trial *trial)
{
    struct station *station = trial_open(trial, (struct station_setup){0});

    station_sim(station, "fault cut");
    station_enter(station, ":jog x 10");
    assert_fails_in_time(station);

    station_sim(station, "fault off");
    assert_true(station_await_link(station));
    station_run(station, 10 * SECOND);
    assert_int_equal(station->changes, 0);
}

static void a_feed_override_is_refused_on_a_dead_link(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    station_sim(station, "fault cut");
    station_run(station, FAILING_TIME);
    assert_refuses(station, "answer", ":feed 50");
}

static void a_cut_link_fails_a_long_move(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    assert_does(station, ":goto x %d",
                MIN_OF(session_driver(station->session)->setup[0].max, 80000));
    assert_true(station_await_changes(station, 20));
    station_sim(station, "fault cut");
    station_enter(station, ":wait");
    assert_fails_in_time(station);
    assert_int_equal(session_certainty(station->session, 0), POSITION_UNKNOWN);
    assert_refuses(station, "answer", ":jog x 1");
}

static void a_cut_link_fails_a_job_and_nothing_moves_when_it_is_back(struct trial *trial)
{
    nanos moments[MOST_ROUNDS];
    size_t count = matrix_rounds(8);
    struct error error;

    trial_moments(trial, moments, count);
    for (size_t i = 0; i < count; i++) {
        struct station *station = trial_start_job(trial, (struct station_setup){.seed = i});

        station_run(station, moments[i]);
        if (!job_active(station->session->job))
            continue;
        station_sim(station, "fault cut");
        assert_fails_in_time(station);
        station_run(station, 20 * SECOND); /* the controller works off what it has */

        int32_t x = station->truth->position[0], y = station->truth->position[1];
        station_sim(station, "fault off");
        if (i % 2)
            station_restart(station);
        assert_true(station_await_link(station));
        station_run(station, 5 * SECOND);
        assert_int_equal(station->truth->position[0], x);
        assert_int_equal(station->truth->position[1], y);
        assert_does(station, ":resume");
        assert_ok(work_check(&trial->work, station, 1, &error), error);
    }
}

static void a_reset_makes_the_position_unknown(struct trial *trial)
{
    for (int moving = 0; moving < 2; moving++) {
        struct station *station = trial_connect(trial, (struct station_setup){0});

        assert_does(station, ":goto x 400");
        assert_true(moving ? station_await_changes(station, 100) : station_do(station, ":wait"));
        station_sim(station, "fault reset");
        station_run(station, FAILING_TIME);
        assert_contains(station->failed ? station->failure.text : buffer_text(&station->notices),
                        "reset");
        assert_true(station_await_link(station));
        assert_still(station, 10 * SECOND);
        assert_int_equal(session_certainty(station->session, 0), POSITION_UNKNOWN);
        assert_refuses(station, "unknown", ":goto x 10");
        station_do(station, ":where");
        assert_null(strstr(buffer_text(&station->output), "x=0"));

        assert_does(station, ":jog x %d", -station->truth->position[0]);
        assert_does(station, ":zero");
        assert_does(station, ":goto x 25");
        assert_does(station, ":wait");
        assert_int_equal(station->truth->position[0], 25);
        assert_true(station_knows_position(station, NULL));
    }
}

/* ---- A link that holds its bytes, and delivers them later ---- */

/* Brings up whatever the first move has to load. */
static struct station *connect_and_move(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    assert_does(station, ":goto x 10");
    assert_does(station, ":wait");
    return station;
}

static void what_failed_or_was_stopped_does_not_run_later(struct trial *trial)
{
    enum { FAILS, HOST_ENDS, STOPPED, ENDINGS };

    for (int round = 0; round < 4 * ENDINGS; round++) {
        struct station *station = connect_and_move(trial);

        station_run(station, round / ENDINGS * 70 * MILLISECOND); /* between polls, or amid one */
        unsigned long changes = station->changes;
        station_sim(station, "fault hang 12");
        station_enter(station, ":jog x 2000");
        station_enter(station, ":wait");
        if (round % ENDINGS == STOPPED) {
            station_run(station, 2 * SECOND);
            station_enter(station, ":stop");
        } else {
            assert_fails_in_time(station);
        }
        if (round % ENDINGS == HOST_ENDS)
            station_kill(station);
        station_run(station, 60 * SECOND);
        assert_int_equal(station->changes, changes);
    }
}

static void a_short_hang_only_delays_a_move(struct trial *trial)
{
    struct station *station = connect_and_move(trial);

    station_sim(station, "fault hang 2");
    assert_does(station, ":jog x 40");
    assert_does(station, ":wait");
    assert_int_equal(station->truth->position[0], 50);
    assert_true(station_knows_position(station, NULL));
}

static bool is_stale(const struct station *station)
{
    return session_driver(station->session)->state.stale;
}

static bool has_asked(const struct station *station)
{
    return session_driver(station->session)->answer_due != NEVER;
}

static void a_missed_answer_makes_the_state_stale_until_the_next(struct trial *trial)
{
    for (int moving = 0; moving < 2; moving++) {
        struct station *station = connect_and_move(trial);

        if (moving) {
            assert_does(station, ":goto x 4000");
            assert_true(station_await_changes(station, 5));
        }
        assert_false(is_stale(station));
        station_sim(station, "fault cut");
        /* An answer is owed once the host has spoken; in a move it may only be listening. */
        for (nanos end = station_now(station) + 2 * SECOND; !moving && !has_asked(station);) {
            assert_true(station_now(station) < end);
            station_run(station, 10 * MILLISECOND);
        }
        station_run(station, moving ? 1300 * MILLISECOND : SECOND);
        assert_true(is_stale(station));
        station_sim(station, "fault off");
        station_run(station, 3 * SECOND);
        assert_false(is_stale(station));
    }
}

static void a_sound_link_is_never_stale(struct trial *trial)
{
    struct station *station = trial_start_job(trial, (struct station_setup){0});

    do {
        station_run(station, 50 * MILLISECOND);
        assert_false(is_stale(station));
    } while (session_active(station->session));
    assert_false(station->failed);
}

/* ---- The self-test ---- */

static void the_selftest_passes_and_moves_nothing(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    assert_does(station, ":selftest");
    assert_true(station->output.size > 0);
    station_run(station, 5 * SECOND);
    assert_int_equal(station->changes, 0);
}

/* A far end that answers each burst of bytes with the same words. */
static const char *parrot_words;

static bool open_parrot(struct simulator *simulator, struct error *error)
{
    (void)simulator, (void)error;
    return true;
}

static nanos advance_parrot(struct simulator *simulator, nanos until)
{
    nanos heard = wire_due(&simulator->to_machine);
    uint8_t byte;

    simulator->now = MAX_OF(simulator->now, simulator_horizon(simulator, MIN_OF(until, heard)));
    if (wire_take(&simulator->to_machine, simulator->now, &byte) &&
        !wire_peek(&simulator->to_machine) && !wire_peek(&simulator->to_host))
        for (const char *letter = parrot_words; *letter; letter++)
            wire_put(&simulator->to_host, (uint8_t)*letter, simulator->now);
    return NEVER;
}

static void assert_diagnosis(struct station *station, const char *cause)
{
    station_run(station, FAILING_TIME);
    nanos start = station_now(station);
    assert_refuses(station, cause, ":selftest");
    assert_true(station_now(station) - start <= FAILING_TIME);
    assert_int_equal(station->changes, 0);
}

static void the_selftest_tells_the_causes_apart(struct trial *trial)
{
    static const struct simulator_type type = {
        .size = sizeof(struct simulator), .open = open_parrot, .advance = advance_parrot};
    static const struct {
        const char *words, *cause;
    } ends[] = {
        {"", "no answer"},
        {"\xF8\x80\xFE\x1E\xE0\x98\x06\x86\xFF", "baud"}, /* as text sounds at another speed */
        {"echo:Unknown command\r\n", "other firmware"},
    };
    static struct protocol parrot;
    struct error silent;

    parrot = *trial->protocol;
    parrot.simulator = &type;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        parrot_words = ends[i].words;
        struct station *station = trial_open(trial, (struct station_setup){.far_end = &parrot});
        assert_diagnosis(station, ends[i].cause);
        if (i == 0)
            silent = station->failure;
        else
            assert_string_not_equal(station->failure.text, silent.text);
    }
}

static void the_wrong_machine_fails_and_is_not_moved(struct trial *trial)
{
    const struct protocol *other;

    for (size_t i = 0; (other = registry_at(i)); i++)
        if (other != trial->protocol && other->line.baud == trial->protocol->line.baud &&
            !(other->abilities & BLIND))
            assert_diagnosis(trial_open(trial, (struct station_setup){.far_end = other}),
                             "answer"); /* it may well keep silent */
}

/* ---- Where silence is normal ---- */

static void a_blind_link_never_reports_a_measurement(struct trial *trial)
{
    struct station *station = trial_connect(trial, (struct station_setup){0});

    station_sim(station, "fault cut");
    assert_does(station, ":jog x 50");
    assert_does(station, ":wait");
    assert_int_equal(session_certainty(station->session, 0), POSITION_ESTIMATED);
    assert_int_equal(station->changes, 0);
}

static void a_silent_wait_is_named_and_can_be_ended(struct trial *trial)
{
    struct station *station = trial_open(trial, (struct station_setup){0});
    char path[PATH_MAX];

    station_sim(station, "fault cut");
    station_enter(station, ":cut %s", station_put("line.pts", "1 1 0\n2 1 1\n0 0 -1\n", path));
    station_run(station, 60 * SECOND);
    assert_false(station->failed);
    assert_contains(buffer_text(&station->notices), "waiting for");
    assert_refuses(station, "stopped", ":stop");
    /* Half a recording is none. */
    assert_null(strstr(station->failure.text, ":resume"));
    assert_refuses(station, "no interrupted job", ":resume");
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(a_dead_link_fails_the_first_command, .needs = CAN_MOVE, .bars = BLIND),
        MATRIX_CASE(a_feed_override_is_refused_on_a_dead_link, .needs = CAN_OVERRIDE,
                    .bars = BLIND),
        MATRIX_CASE(a_cut_link_fails_a_long_move, .needs = CAN_MOVE, .bars = BLIND),
        MATRIX_CASE(a_cut_link_fails_a_job_and_nothing_moves_when_it_is_back, .jobs = ALL_JOBS,
                    .bars = BLIND),
        MATRIX_CASE(a_reset_makes_the_position_unknown, .needs = CAN_MOVE, .bars = BLIND),
        MATRIX_CASE(what_failed_or_was_stopped_does_not_run_later, .needs = CAN_MOVE,
                    .bars = BLIND),
        MATRIX_CASE(a_short_hang_only_delays_a_move, .needs = CAN_MOVE, .bars = BLIND),
        MATRIX_CASE(a_missed_answer_makes_the_state_stale_until_the_next, .needs = CAN_MOVE,
                    .bars = BLIND),
        MATRIX_CASE(a_sound_link_is_never_stale, .jobs = ALL_JOBS, .bars = BLIND),
        MATRIX_CASE(the_selftest_passes_and_moves_nothing, .bars = ONLY_RECORDS),
        MATRIX_CASE(the_selftest_tells_the_causes_apart, .bars = BLIND),
        MATRIX_CASE(the_wrong_machine_fails_and_is_not_moved, .bars = BLIND),
        MATRIX_CASE(a_blind_link_never_reports_a_measurement, .needs = NO_REPLIES,
                    .bars = ONLY_RECORDS),
        MATRIX_CASE(a_silent_wait_is_named_and_can_be_ended, .needs = ONLY_RECORDS),
        {0},
    };

    return matrix_run(cases);
}
