/*
 * A job that a release left unfinished is finished by today's program. The judge is the simulator's
 * trail: beside the release's own trails of the whole job and of the part before the interruption.
 */
#include <signal.h>
#include <unistd.h>

#include "base/mem.h"
#include "tests/released/released.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

#define SIDE 4608 /* steps; all the jobs fit */
#define NEAR 2    /* steps by which two interpolations of one path may differ */

enum trail { WHOLE = 1, BEFORE = 2, AFTER = 4 };

struct sample {
    const char *name, *machine;
    long most_repeated; /* positions: one hole, or the length of the move that was under way */
};

/* For each position, the trails that had the tool at work there. */
static uint8_t (*worked)[SIDE];
static struct user_child simulator;

static bool worked_near(int x, int y, enum trail trails)
{
    for (int near_x = MAX_OF(x - NEAR, 0); near_x <= MIN_OF(x + NEAR, SIDE - 1); near_x++)
        for (int near_y = MAX_OF(y - NEAR, 0); near_y <= MIN_OF(y + NEAR, SIDE - 1); near_y++)
            if (worked[near_x][near_y] & trails)
                return true;
    return false;
}

struct row {
    int x, y, tool;
};

struct rows {
    struct row *items;
    size_t count;
};

static struct rows read_trail(const char *text, enum trail trail)
{
    struct rows rows = {calloc((size_t)strlen(text) / 6, sizeof *rows.items), 0};

    for (char *at = strchr(text, '\n'); at[1]; rows.count++) {
        struct row *row = &rows.items[rows.count];
        row->x = (int)strtol(at + 1, &at, 10);
        row->y = (int)strtol(at + 1, &at, 10);
        row->tool = (int)strtol(at + 1, &at, 10);
        if (row->tool) {
            assert_true(row->x >= 0 && row->x < SIDE && row->y >= 0 && row->y < SIDE);
            worked[row->x][row->y] |= (uint8_t)trail;
        }
    }
    return rows;
}

static void assert_work_is_within(const struct rows *rows, enum trail trails, const char *fault)
{
    for (const struct row *row = rows->items; row < rows->items + rows->count; row++)
        if (row->tool && !worked_near(row->x, row->y, trails))
            fail_msg("%s at %d,%d", fault, row->x, row->y);
}

static long count_repeated(const struct rows *after)
{
    long count = 0;

    for (const struct row *row = after->items; row < after->items + after->count; row++) {
        if (row->tool && worked[row->x][row->y] & BEFORE) {
            worked[row->x][row->y] &= (uint8_t)~BEFORE;
            count++;
        }
    }
    return count;
}

static void judge(const struct sample *sample)
{
    struct rows whole = read_trail(user_shell(0, "zcat job/whole.csv.gz").out, WHOLE);
    struct rows before = read_trail(user_shell(0, "zcat job/before.csv.gz").out, BEFORE);
    struct rows after = read_trail(user_read("after.csv"), AFTER);

    assert_work_is_within(&whole, BEFORE | AFTER, "work was left out");
    assert_work_is_within(&after, WHOLE, "the tool worked off the path");
    assert_memory_equal(&after.items[after.count - 1], &whole.items[whole.count - 1],
                        sizeof(struct row));
    assert_in_range(count_repeated(&after), 0, sample->most_repeated);
    if (access("job/last-scan.csv", F_OK) == 0) {
        user_shell(0, "diff job/last-scan.csv jogdeck/last-scan.csv");
        assert_true(after.count < whole.count);
    }
    free(whole.items);
    free(before.items);
    free(after.items);
}

static void tell_simulator(const char *line)
{
    user_tell(&simulator, line);
    user_tell(&simulator, ":sim report");
    assert_contains(user_hear(&simulator), "lost=0");
}

/* A simulator with the boot id, work zero and position that the release left, and its journal. */
static void leave_interrupted(const struct sample *sample)
{
    user_shell(0, "rm -rf job jogdeck port && ln -s " RELEASED "/%s job", sample->name);
    user_shell(0, "cp \"$ROOT/tests/released/inputs/mask.csv\" .");
    user_start(&simulator, "\"$ROOT\"/" BUILD_DIR "/jogdeck sim -m %s --speed 50", sample->machine);
    assert_int_equal(symlink(user_hear(&simulator), "port"), 0);
    tell_simulator(user_read("job/table"));
    user_shell(
        0,
        "LD_PRELOAD=\"$CHECK/tests/fuzz/preload_entropy.so\" jogdeck run -m %s -p ./port job/leave",
        sample->machine);
    user_shell(0, "mkdir -p jogdeck && cp job/journal jogdeck/journal.%s.__port", sample->machine);
}

static void resume(const struct sample *sample, const char *first)
{
    tell_simulator(":sim trail after.csv");
    user_shell(0, "echo :resume | cat %s - | jogdeck run -m %s -p ./port --yes -", first,
               sample->machine);
    tell_simulator(":sim trail");
    judge(sample);
    user_shell(2, "ls jogdeck/journal.*");
}

static void goes_on(void **state)
{
    leave_interrupted(*state);
    resume(*state, "");
}

static void goes_on_after_a_reset(void **state)
{
    leave_interrupted(*state);
    tell_simulator(":sim fault reset");
    resume(*state, "job/find");
}

static int open_map(void **state)
{
    (void)state;
    return !(worked = calloc(SIDE, sizeof *worked));
}

static int close_map(void **state)
{
    (void)state;
    free(worked);
    if (simulator.pid)
        user_end(&simulator, SIGKILL);
    simulator.pid = 0;
    return 0;
}

#define JOB(function, name, ...)                                                                   \
    {                                                                                              \
#function ": " name, function, open_map, close_map, &(struct sample)                       \
        {                                                                                          \
            name, __VA_ARGS__                                                                      \
        }                                                                                          \
    }
#define BOTH_WAYS(...) JOB(goes_on, __VA_ARGS__), JOB(goes_on_after_a_reset, __VA_ARGS__)

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH_WAYS("jobs/drill-z80scan", "z80scan", 1),
        BOTH_WAYS("jobs/drill-cy525", "cy525", 1),
        BOTH_WAYS("jobs/drill-grbl", "grbl", 1),
        BOTH_WAYS("jobs/scan-z80scan", "z80scan", 0),
        BOTH_WAYS("jobs/cut-sdk85", "sdk85", 320),
        BOTH_WAYS("jobs/cut-grbl", "grbl", 1200),
        BOTH_WAYS("jobs/turn-lathe", "lathe", 300),
        /* These have a G92 in force, so the release refused them after a reset. */
        JOB(goes_on, "jobs/cut-grbl-killed", "grbl", 1),
        JOB(goes_on, "jobs/cut-grbl-paused", "grbl", 1),
        JOB(goes_on, "jobs/cut-grbl-shifted", "grbl", 1000),
        BOTH_WAYS(SECOND_RELEASE "/jobs/drill-grbl", "grbl", 1),
        BOTH_WAYS(SECOND_RELEASE "/jobs/cut-grbl", "grbl", 1200),
        JOB(goes_on, SECOND_RELEASE "/jobs/drill-cy525", "cy525", 1),
        JOB(goes_on, SECOND_RELEASE "/jobs/scan-z80scan", "z80scan", 0),
        JOB(goes_on, SECOND_RELEASE "/jobs/cut-sdk85", "sdk85", 320),
        JOB(goes_on, SECOND_RELEASE "/jobs/turn-lathe", "lathe", 300),
        JOB(goes_on, SECOND_RELEASE "/jobs/cut-grbl-paused", "grbl", 1),
        JOB(goes_on, SECOND_RELEASE "/jobs/cut-grbl-shifted", "grbl", 1000),
    };

    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
