#include "tests/faults/soak.h"

#include <fcntl.h>
#include <malloc.h>

#include "base/mem.h"
#include "tests/faults/workload.h"

#define REACH 4000 /* steps */

static int open_files(void)
{
    int count = 0;

    for (int fd = 0; fd < 1024; fd++)
        count += fcntl(fd, F_GETFD) >= 0;
    return count;
}

static size_t heap_in_use(void)
{
    struct mallinfo2 heap = mallinfo2();

    return heap.uordblks + heap.hblkhd;
}

static bool rest(struct station *station, struct soak *soak)
{
    const struct driver *driver = session_driver(station->session);

    if (!station_do(station, ":wait"))
        return false;
    station_run(station, (1 + random_below(&station->random, 10)) * SECOND);
    for (int axis = 0; axis < 2 && driver->protocol->axes[axis]; axis++) {
        long off = labs((long)driver->state.axes[axis].position - station->truth->position[axis]);
        soak->drift = MAX_OF(soak->drift, off);
    }
    return !station->failed;
}

/* To a machine position. */
static bool head_for(struct station *station, int32_t x, int32_t y)
{
    const struct axis_state *axes = session_driver(station->session)->state.axes;

    return station_do(station, ":goto %d %d", x - axes[0].origin,
                      station->setup.protocol->axes[1] ? y - axes[1].origin : 0);
}

static bool wander(struct station *station, struct soak *soak)
{
    struct random *random = &station->random;
    int32_t x = (int32_t)random_below(random, REACH), y = (int32_t)random_below(random, REACH);
    uint32_t kind = random_below(random, 4);

    if (!(kind == 0 ? station_do(station, ":hold x %c",
                                 station->truth->position[0] > REACH / 2 ? '-' : '+')
                    : head_for(station, x, y)))
        return false;
    soak->moves++;
    if (kind < 2) {
        station_run(station, random_below(random, 3000) * MILLISECOND);
        soak->stops++;
        if (!station_do(station, kind == 0 ? ":release" : ":stop"))
            return false;
    }
    return rest(station, soak);
}

static bool do_job(struct station *station, const struct workload *workload, struct soak *soak)
{
    static struct work work;
    bool ok = head_for(station, 0, 0) && station_do(station, ":zero") &&
              work_start(&work, workload, station) && station_finish(station) &&
              work_check(&work, station, 0, &station->failure);

    station->witness = NULL;
    work_close(&work);
    soak->jobs++;
    return ok && rest(station, soak);
}

/* A link that only records has its tapes played, each of which comes back to where it began. */
static bool record(struct station *station, struct soak *soak)
{
    static const char figure[] = "0.11 0.13 0\n0.537 0.1 1\n0.4 0.719 1\n0.11 0.13 1\n0 0 -1\n";
    char path[PATH_MAX];

    soak->jobs++;
    return station_do(station, ":cut %s", station_put("figure.pts", figure, path)) &&
           station_do(station, ":sleep 30") && station_do(station, ":sim play") &&
           rest(station, soak);
}

static bool go_round(struct station *station, struct soak *soak)
{
    const struct protocol *protocol = station->setup.protocol;
    const struct workload *workload;
    bool ok = true;

    buffer_clear(&station->notices);
    if (!(protocol->abilities & CAN_MOVE))
        return record(station, soak);
    for (size_t i = 0; ok && (workload = workload_at(protocol, i)); i++)
        ok = do_job(station, workload, soak);
    for (int i = 0; ok && i < 8; i++)
        ok = wander(station, soak);
    return ok;
}

struct soak soak_run(const struct protocol *protocol, nanos span)
{
    static struct station station;
    struct soak soak = {0};

    /* As for the panel, which keeps a log of the wire too. */
    station_open(&station, (struct station_setup){.protocol = protocol, .panel = true});
    int files = open_files();
    bool ok = station_await_link(&station);

    for (int part = 0; ok && part < SOAK_PARTS; part++) {
        while (ok && station_now(&station) < span / SOAK_PARTS * (part + 1))
            ok = go_round(&station, &soak);
        /* The log's size goes with what its latest messages were. What it leaks would stay. */
        wirelog_free(&station.session->connection.log);
        station.session->connection.log.protocol = protocol;
        soak.heap[part] = heap_in_use();
    }
    if (!ok)
        error_format(&soak.failure, "after %.0f s: %s", clock_seconds(station_now(&station)),
                     station.failure.text);
    soak.steps = station.changes;
    soak.lost = station.truth->lost;
    soak.files_gained = open_files() - files;
    station_close(&station);
    return soak;
}
