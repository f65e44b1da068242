#include "tests/faults/matrix.h"

#include <stdio.h>

#include "base/mem.h"
#include "protocols/registry.h"

#define MOST_TESTS 512

struct entry {
    char name[128];
    const struct matrix_case *about;
    const struct protocol *protocol;
    const struct workload *workload;
};

static struct entry entries[MOST_TESTS];
static struct CMUnitTest tests[MOST_TESTS];
static size_t test_count;
static struct trial current;

static void run(void **state)
{
    const struct entry *entry = *state;

    current = (struct trial){.protocol = entry->protocol, .workload = entry->workload};
    entry->about->run(&current);
}

static void close_trial(struct trial *trial)
{
    if (trial->station.link)
        station_close(&trial->station);
    work_close(&trial->work);
}

static int tear_down(void **state)
{
    (void)state;
    close_trial(&current);
    return 0;
}

struct station *trial_open(struct trial *trial, struct station_setup setup)
{
    close_trial(trial);
    setup.protocol = trial->protocol;
    station_open(&trial->station, setup);
    return &trial->station;
}

struct station *trial_connect(struct trial *trial, struct station_setup setup)
{
    struct station *station = trial_open(trial, setup);

    assert_ok(station_await_link(station), station->failure);
    return station;
}

struct station *trial_start_job(struct trial *trial, struct station_setup setup)
{
    struct station *station = trial_open(trial, setup);

    assert_ok(work_start(&trial->work, trial->workload, station), station->failure);
    return station;
}

void trial_moments(struct trial *trial, nanos *moments, size_t count)
{
    struct station *station = trial_start_job(trial, (struct station_setup){0});
    nanos start = station_now(station);

    assert_true(station_await_changes(station, 1));
    nanos first = station->changed_at - start;
    assert_ok(station_finish(station), station->failure);
    double span = (double)(station->changed_at - start - first);

    for (size_t i = 0; i < count; i++) {
        double share = ((double)i - 2 + random_unit(&station->random)) / (double)(count - 2);
        moments[i] = i < 2 ? (nanos)i * first / 2 : first + (nanos)(share * span);
    }
}

size_t matrix_rounds(size_t quick)
{
    const char *factor = getenv("THOROUGH");

    return MIN_OF(quick * (factor ? strtoul(factor, NULL, 10) : 1), MOST_ROUNDS);
}

static void add(const struct matrix_case *about, const struct protocol *protocol,
                const struct workload *workload)
{
    const char *wanted = getenv("CASE");

    if (test_count == MOST_TESTS)
        abort();

    struct entry *entry = &entries[test_count];
    *entry = (struct entry){.about = about, .protocol = protocol, .workload = workload};
    snprintf(entry->name, sizeof entry->name, "%s%s%s: %s", protocol->name, workload ? " " : "",
             workload ? workload->name : "", about->name);
    if (!wanted || strstr(entry->name, wanted))
        tests[test_count++] = (struct CMUnitTest){entry->name, run, NULL, tear_down, entry};
}

int matrix_run(const struct matrix_case *cases)
{
    const struct protocol *protocol;
    const struct workload *workload;

    for (size_t i = 0; (protocol = registry_at(i)); i++) {
        for (const struct matrix_case *about = cases; about->name; about++) {
            if ((about->needs && !(protocol->abilities & about->needs)) ||
                protocol->abilities & about->bars)
                continue;
            if (!about->jobs)
                add(about, protocol, NULL);
            for (size_t j = 0; (workload = workload_at(protocol, j)); j++)
                if (about->jobs & workload->ability)
                    add(about, protocol, workload);
        }
    }
    return _cmocka_run_group_tests("matrix", tests, test_count, NULL, NULL);
}
