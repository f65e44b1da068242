/* 1,000 seeded runs of each job on each link with replies, at 1 bad byte in 1,000. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/registry.h"
#include "tests/faults/noise.h"

#define RUNS 1000
#define ONE_IN 1000

static bool tally(const struct protocol *protocol, const struct workload *workload)
{
    unsigned long ends[NOISE_WRONG + 1] = {0}, hits = 0, resumed = 0;

    for (uint64_t seed = 0; seed < RUNS; seed++) {
        struct noise_run run = noise_run(protocol, workload, seed, ONE_IN);
        ends[run.end]++;
        hits += run.hits;
        resumed += run.resumed;
        if (run.end == NOISE_WRONG || (run.end == NOISE_HALTED && !run.resumed))
            fprintf(stderr, "%s %s, seed %lu: %s%s%s\n", protocol->name, workload->name,
                    (unsigned long)seed, run.cause.text, *run.unresumed.text ? "; then " : "",
                    run.unresumed.text);
    }
    printf("%-11s %-6s %10lu %6lu %7lu %8lu %7lu %6lu\n", protocol->name, workload->name, hits,
           ends[NOISE_RIGHT], ends[NOISE_HALTED], resumed, ends[NOISE_MARRED], ends[NOISE_WRONG]);
    fflush(stdout);
    return ends[NOISE_WRONG] == 0;
}

int main(void)
{
    const char *wanted = getenv("CASE");
    const struct protocol *protocol;
    const struct workload *workload;
    bool ok = true;

    printf("Jobs at 1 bad byte in %d, %d runs each\n", ONE_IN, RUNS);
    printf("%-11s %-6s %10s %6s %7s %8s %7s %6s\n", "machine", "job", "bad bytes", "right",
           "halted", "resumed", "marred", "wrong");
    for (size_t i = 0; (protocol = registry_at(i)); i++)
        for (size_t j = 0; (workload = workload_at(protocol, j)); j++)
            if (!(protocol->abilities & NO_REPLIES) && (!wanted || !strcmp(wanted, protocol->name)))
                ok &= tally(protocol, workload);
    return !ok;
}
