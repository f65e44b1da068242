#include "tests/faults/noise.h"

#include <string.h>

#include "base/mem.h"

static void add_noise(struct station *station, uint64_t seed, unsigned one_in)
{
    static const char *const kinds[] = {"drop", "corrupt", "repeat", "delay", "noise"};
    static const int delays_ms[] = {5, 20, 100, 700};
    size_t kind = seed % COUNT_OF(kinds);

    if (kind < FAULT_DELAY)
        station_sim(station, "fault %s 1/%u", kinds[kind], one_in);
    else
        station_sim(station, "fault %s 1/%u %d", kinds[kind], one_in,
                    delays_ms[seed % COUNT_OF(delays_ms)]);
}

/* As a user would: once more if the command fails, and from a new work zero if need be. */
static bool finish_job(struct station *station, struct work *work, struct error *error)
{
    /* First comes all that was held up on the link. */
    station_run(station,
                MAX_OF(station->link->arrived.free_at - station_now(station), 0) + 10 * SECOND);

    bool ok = station_await_link(station);
    /* Where lines have no checksum, the head's position is no proof that a cut was made. */
    bool unproved =
        work->workload->ability == CAN_CUT && station->setup.protocol->abilities & CAN_STREAM;

    work_note_origin(work, station);
    for (int tries = 0; ok && tries < 3; tries++) {
        bool lost = session_certainty(station->session, 0) == POSITION_UNKNOWN;
        if ((!lost || work_find_origin(work, station)) && station_do(station, ":resume"))
            return work_check(work, station, unproved ? 2 : 1, error);

        bool locked = strstr(station->failure.text, ":unlock");
        station_halt(station);
        ok = !locked || station_do(station, ":unlock");
    }
    return error_set(error, "%s", station->failure.text);
}

static void judge_halt(struct noise_run *run, struct station *station, struct work *work)
{
    struct error cause = station->failure;

    station_halt(station);
    /* On a link that is held up, the stop is too. */
    station_run(station, station->link->simulator->to_machine.free_at - station_now(station));
    station_run(station, 5 * SECOND);
    unsigned long changes = station->changes;
    station_run(station, 5 * SECOND);

    const char *fault = strstr(cause.text, STATION_HANGS) ? "it hung"
                        : station->changes != changes     ? "it still moves"
                        : station->truth->tool            ? "the tool is down"
                                                          : NULL;
    run->end = fault ? NOISE_WRONG : *work->harm.text ? NOISE_MARRED : NOISE_HALTED;
    fault = run->end == NOISE_MARRED ? work->harm.text : fault;
    error_format(&run->cause, "%s%s%s", fault ? fault : "", fault ? ", after: " : "", cause.text);
}

struct noise_run noise_run(const struct protocol *protocol, const struct workload *workload,
                           uint64_t seed, unsigned one_in)
{
    static struct station station;
    static struct work work;
    struct noise_run run = {0};

    station_open(&station, (struct station_setup){.protocol = protocol, .seed = seed});
    add_noise(&station, seed, one_in);

    bool started = work_start(&work, workload, &station);
    if (started && station_finish(&station))
        run.end = work_check(&work, &station, 0, &run.cause) ? NOISE_RIGHT : NOISE_WRONG;
    else
        judge_halt(&run, &station, &work);
    run.hits = station.link->faults.count;

    station_sim(&station, "fault off");
    if (run.end == NOISE_HALTED)
        run.resumed = !station.session->job || finish_job(&station, &work, &run.unresumed);
    station_close(&station);
    work_close(&work);
    return run;
}
