/* A job goes on in a new session, after each way of losing the old one. */
#include "tests/faults/matrix.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "jobs/runner.h"

#define PORT "tcp:station:1" /* only a name: the station's simulator stands in for it */

static void assert_ends_right(struct trial *trial, int repeats)
{
    struct error error;

    assert_ok(station_finish(&trial->station), trial->station.failure);
    assert_ok(work_check(&trial->work, &trial->station, repeats, &error), error);
    assert_raises(&trial->station, ERROR_NO_JOB, ":resume");
}

static void assert_resumes(struct trial *trial, int repeats)
{
    station_enter(&trial->station, ":resume");
    assert_ends_right(trial, repeats);
}

/* A little after half of the items are done. */
static struct station *run_halfway(struct trial *trial, const char *port)
{
    struct station *station = trial_start_job(trial, (struct station_setup){.port = port});
    const struct job *job;

    while (!(job = station->session->job) || !job->total || 2 * job->done < job->total - 1) {
        assert_false(station->failed);
        station_step(station, NEVER);
    }
    assert_true(station_await_changes(station, 60));
    work_note_origin(&trial->work, station);
    return station;
}

/* Leaves the host dead and the machine at rest. */
static struct station *kill_halfway(struct trial *trial, const char *port)
{
    struct station *station = run_halfway(trial, port);

    station_kill(station);
    station_run(station, 20 * SECOND);
    return station;
}

static void reconnect_and_stand_still(struct station *station)
{
    int32_t x = station->truth->position[0], y = station->truth->position[1];

    buffer_clear(&station->notices);
    station_restart(station);
    assert_true(station_await_link(station));
    station_run(station, 3 * SECOND);
    assert_int_equal(station->truth->position[0], x);
    assert_int_equal(station->truth->position[1], y);
}

static void killed_at_any_moment(struct trial *trial)
{
    static const nanos absences[] = {0, 30 * MILLISECOND, 400 * MILLISECOND, 20 * SECOND};
    nanos moments[MOST_ROUNDS];
    size_t count = matrix_rounds(12);
    bool scans = trial->workload->ability == CAN_SCAN; /* the one job with no move before it */
    char path[PATH_MAX];

    trial_moments(trial, moments, count);
    for (size_t i = 0; i < count; i++) {
        struct station *station = trial_start_job(trial, (struct station_setup){.seed = i});

        unsigned long changes = station->changes;

        station_run(station, moments[i]);
        if (!job_active(station->session->job))
            continue;
        /* What closes a job belongs to its last item. */
        size_t done = MIN_OF(station->session->job->done, station->session->job->total - 1);
        station_kill(station);
        station_run(station, absences[i % COUNT_OF(absences)]);
        if (i % 2)
            unlink(station_path(trial->workload->file, path));
        else
            station_put(trial->workload->file, "G0 X999\n", path);

        station_restart(station);
        /* Grbl shows its boot id only once it has moved. */
        station_enter(station, ":resume%s",
                      station->changes > changes || !scans ? "" : " --origin current");
        while (!station->session->job && !station->failed)
            station_step(station, NEVER);
        if (station->failed)
            fail_msg("round %zu: %s", i, station->failure.text);
        assert_true(station->session->job->done >= done);
        assert_ends_right(trial, 1);
    }
}

static void killed_again_and_again(struct trial *trial)
{
    for (size_t seed = 0; seed < matrix_rounds(2); seed++) {
        struct station *station = trial_start_job(trial, (struct station_setup){.seed = seed});
        int kills = 0;

        for (; kills < 6; kills++) {
            assert_ok(station_await_changes(station, 1 + random_below(&station->random, 250)),
                      station->failure);
            station_kill(station);
            station_run(station, random_below(&station->random, 300) * MILLISECOND);
            station_restart(station);
            station_enter(station, ":resume");
            while (!station->session->job && !station->failed)
                station_step(station, NEVER);
            if (station->session->job &&
                3 * station->session->job->done > station->session->job->total)
                break;
        }
        assert_ends_right(trial, kills + 1);
    }
}

static void crashed(struct trial *trial)
{
    struct station *station = run_halfway(trial, PORT);

    station_crash(station);
    station_run(station, 20 * SECOND);
    reconnect_and_stand_still(station);
    assert_resumes(trial, 1);
}

static void killed_while_paused(struct trial *trial)
{
    struct station *station = run_halfway(trial, PORT);

    assert_ok(job_pause(station->session->job, &station->failure), station->failure);
    station_run(station, 20 * SECOND);
    station_kill(station);
    station_run(station, 20 * SECOND);
    reconnect_and_stand_still(station);
    station_restart(station);
    assert_resumes(trial, 1);
}

static void jog_aside(struct trial *trial)
{
    trial->work.unwatched = true;
    assert_does(&trial->station, ":tool off");
    assert_does(&trial->station, ":jog x 150");
    assert_does(&trial->station, ":wait");
    trial->work.unwatched = false;
}

static void moved_by_another_process_meanwhile(struct trial *trial)
{
    struct station *station = kill_halfway(trial, PORT);

    reconnect_and_stand_still(station);
    assert_contains(buffer_text(&station->notices), "job was interrupted: :resume it");
    jog_aside(trial);
    station_restart(station);
    assert_resumes(trial, 1);
}

static void a_new_origin_needs_a_choice(struct trial *trial)
{
    struct station *station = kill_halfway(trial, NULL);

    reconnect_and_stand_still(station);
    assert_does(station, ":zero");
    assert_refuses(station, "--origin saved", ":resume");
    station_enter(station, ":resume --origin saved");
    assert_ends_right(trial, 1);
}

static void another_scale_is_refused(struct trial *trial)
{
    struct station *station = kill_halfway(trial, NULL);

    station->setup.settings[0] = "x.steps_per_mm=61";
    station_restart(station);
    assert_true(station_await_link(station));
    /* A controller that states its own scale overrules the file. */
    if (session_driver(station->session)->setup[0].steps_per_mm == 61)
        assert_refuses(station, "same machine file", ":resume");
    station->setup.settings[0] = NULL;
    station_restart(station);
    assert_resumes(trial, 1);
}

/* ---- A controller that was reset ---- */

static struct station *reset_halfway(struct trial *trial)
{
    struct station *station = kill_halfway(trial, PORT);

    station_sim(station, "fault reset");
    station_run(station, 5 * SECOND);
    reconnect_and_stand_still(station);
    return station;
}

static void reset_while_the_host_was_away(struct trial *trial)
{
    for (int restarts = 0; restarts <= 1; restarts++) {
        struct station *station = reset_halfway(trial);
        unsigned long changes = station->changes;

        assert_does(station, ":where");
        assert_contains(buffer_text(&station->output), "x=unknown");
        assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume");
        assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume --origin saved");
        assert_raises(station, ERROR_POSITION_UNKNOWN, ":goto 5 5");
        assert_int_equal(station->changes, changes);

        assert_ok(work_find_origin(&trial->work, station), station->failure);
        /* The machine position is true again, and so the travel limits are. */
        assert_int_equal(session_driver(station->session)->state.axes[0].position,
                         station->truth->position[0]);
        if (restarts)
            station_restart(station);
        assert_resumes(trial, 1);
    }
}

/* Grbl's reset tag is one of only 224, so a new host may choose the old one. */
static void a_boot_id_that_comes_up_again_by_chance_is_no_proof(struct trial *trial)
{
    struct station *station = kill_halfway(trial, PORT);
    struct buffer text = {0};
    char path[PATH_MAX], entry[32];

    station_sim(station, "fault reset");
    station_run(station, 5 * SECOND);
    station->random = (struct random){station->setup.seed};
    random_next(&station->random);
    reconnect_and_stand_still(station);

    snprintf(entry, sizeof entry, "place %u ", session_driver(station->session)->state.boot_id);
    assert_true(file_read(station_journal(station, path), 1 << 20, &text, &station->failure));
    assert_contains(buffer_text(&text), entry);
    buffer_free(&text);
    assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume");
    reconnect_and_stand_still(station);
    assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume");
    assert_ok(work_find_origin(&trial->work, station), station->failure);
    assert_resumes(trial, 1);
}

static void reset_under_the_eyes_of_the_host(struct trial *trial)
{
    nanos moments[MOST_ROUNDS];
    size_t count = matrix_rounds(6);

    trial_moments(trial, moments, count);
    for (size_t i = 2; i < count; i++) {
        struct station *station = trial_start_job(trial, (struct station_setup){.seed = i});

        station_run(station, moments[i]);
        if (!job_active(station->session->job))
            continue;
        work_note_origin(&trial->work, station);
        trial->work.unwatched = true; /* motors that lose their steps at speed slip */
        station_sim(station, "fault reset");
        trial->work.unwatched = false;
        assert_false(station_finish(station));
        assert_contains(station->failure.text, "reset");
        assert_true(station_await_link(station));
        assert_raises(station, ERROR_POSITION_UNKNOWN, ":resume");
        assert_ok(work_find_origin(&trial->work, station), station->failure);
        assert_resumes(trial, 1);
    }
}

static void forgetting_ends_the_doubt_of_later_processes(struct trial *trial)
{
    struct station *station = reset_halfway(trial);

    assert_does(station, ":forget");
    assert_raises(station, ERROR_NO_JOB, ":forget");
    assert_raises(station, ERROR_POSITION_UNKNOWN, ":goto 5 5");
    reconnect_and_stand_still(station);
    assert_does(station, ":goto 5 5");
    assert_raises(station, ERROR_NO_JOB, ":resume");
}

/* ---- The disk ---- */

static size_t line_start_before(const struct buffer *text, size_t end)
{
    while (--end && text->data[end - 1] != '\n')
        continue;
    return end;
}

static void torn_at_its_end(struct trial *trial)
{
    for (int tear = 0; tear < 5; tear++) {
        struct station *station = kill_halfway(trial, NULL);
        struct buffer text = {0};
        struct error error;
        char path[PATH_MAX];

        station_restart(station);
        assert_ok(file_read(station_journal(station, path), 1 << 20, &text, &error), error);
        size_t last = line_start_before(&text, text.size);
        const size_t sizes[] = {last, last + 4, text.size - 1, text.size, text.size};
        if (tear == 3)
            memset(text.data + last + 5, 0, text.size - last - 5); /* as after a power cut */
        if (tear == 4)
            text.data[text.size - 2] ^= 1;
        assert_ok(file_write(path, text.data, sizes[tear], &error), error);
        buffer_free(&text);
        assert_resumes(trial, 2);
    }
}

/* No file may grow past this: a write then fails just as on a full disk, or is cut short. */
static void limit_files(rlim_t size)
{
    struct rlimit limit;

    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = MIN_OF(size, limit.rlim_max);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
}

static rlim_t journal_size(const struct station *station)
{
    struct stat about;
    char path[PATH_MAX];

    return stat(station_journal(station, path), &about) == 0 ? (rlim_t)about.st_size : 0;
}

static void the_disk_fills_up(struct trial *trial)
{
    for (rlim_t room = 0; room < 50; room += 12) {
        struct station *station = trial_start_job(trial, (struct station_setup){.port = PORT});

        assert_true(station_await_changes(station, 1));
        limit_files(journal_size(station) + room);
        bool finished = station_finish(station);
        station_run(station, 3 * SECOND);
        limit_files(RLIM_INFINITY);

        assert_false(finished);
        assert_int_equal(station->failure.code, ERROR_JOURNAL);
        assert_false(station->truth->tool);
        assert_still(station, 5 * SECOND);
        station_restart(station);
        assert_resumes(trial, 1);
    }
}

static void a_full_disk_starts_no_job_and_keeps_the_old_journal(struct trial *trial)
{
    struct station *station = kill_halfway(trial, PORT);

    reconnect_and_stand_still(station);
    assert_does(station, ":tool off");
    unsigned long changes = station->changes;
    limit_files(10);
    bool started = station_do(station, "%s", trial->work.command);
    limit_files(RLIM_INFINITY);

    assert_false(started);
    assert_contains(station->failure.text, "no journal can be kept");
    assert_int_equal(station->changes, changes);
    assert_resumes(trial, 1);
}

static void a_move_on_a_full_disk_is_remembered(struct trial *trial)
{
    struct station *station = kill_halfway(trial, PORT);

    reconnect_and_stand_still(station);
    trial->work.unwatched = true;
    limit_files(journal_size(station));
    /* To where the last cut ends, or to the far end of the rod. */
    bool cuts = trial->workload->ability == CAN_CUT;
    bool moved = station_do(station, ":tool off") &&
                 station_do(station, ":goto %d %d",
                            trial->work.origin[0] + (int)((cuts ? 13 : 4) * trial->work.scale[0]),
                            trial->work.origin[1] + (int)((cuts ? 4 : 7) * trial->work.scale[1])) &&
                 station_do(station, ":wait");
    limit_files(RLIM_INFINITY);
    trial->work.unwatched = false;

    assert_ok(moved, station->failure);
    assert_contains(buffer_text(&station->notices), "only this jogdeck knows of the move");
    assert_resumes(trial, 1);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(killed_at_any_moment, .jobs = ALL_JOBS),
        MATRIX_CASE(killed_again_and_again, .jobs = ALL_JOBS),
        MATRIX_CASE(crashed, .jobs = ALL_JOBS),
        MATRIX_CASE(killed_while_paused, .jobs = ALL_JOBS),
        MATRIX_CASE(moved_by_another_process_meanwhile, .jobs = ALL_JOBS),
        MATRIX_CASE(a_new_origin_needs_a_choice, .jobs = ALL_JOBS),
        MATRIX_CASE(another_scale_is_refused, .jobs = CAN_DRILL, .bars = CAN_STREAM),
        MATRIX_CASE(reset_while_the_host_was_away, .jobs = ALL_JOBS),
        MATRIX_CASE(a_boot_id_that_comes_up_again_by_chance_is_no_proof, .jobs = CAN_CUT,
                    .needs = CAN_STREAM),
        MATRIX_CASE(reset_under_the_eyes_of_the_host, .jobs = ALL_JOBS),
        MATRIX_CASE(forgetting_ends_the_doubt_of_later_processes, .jobs = CAN_DRILL),
        MATRIX_CASE(torn_at_its_end, .jobs = ALL_JOBS),
        MATRIX_CASE(the_disk_fills_up, .jobs = ALL_JOBS),
        MATRIX_CASE(a_full_disk_starts_no_job_and_keeps_the_old_journal, .jobs = ALL_JOBS),
        MATRIX_CASE(a_move_on_a_full_disk_is_remembered, .jobs = CAN_CUT | CAN_TURN),
        {0},
    };

    return matrix_run(cases);
}
