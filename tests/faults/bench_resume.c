/* Seeded cut jobs that meet a mishap: how much :resume makes again, and whether it skips any. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/registry.h"
#include "tests/faults/mishap.h"

#define RUNS 200

static bool tally(const struct protocol *protocol, enum mishap mishap, bool retraces,
                  unsigned long runs)
{
    unsigned long ends[MISHAP_ENDS] = {0};

    for (uint64_t seed = 0; seed < runs; seed++) {
        struct error story;
        enum mishap_end end = mishap_run(protocol, mishap, retraces, seed, &story);
        ends[end]++;
        if (end >= (getenv("VERBOSE") ? MISHAP_REPEATED : MISHAP_SKIPPED))
            fprintf(stderr, "%s %s, seed %lu, end %d: %s\n", protocol->name, mishap_names[mishap],
                    (unsigned long)seed, end, story.text);
    }
    printf("%-8s %-6s %-9s", protocol->name, mishap_names[mishap], retraces ? "retraces" : "open");
    for (int end = 0; end < MISHAP_ENDS; end++)
        printf(" %8lu", ends[end]);
    printf("\n");
    fflush(stdout);
    return !ends[MISHAP_SKIPPED] && !ends[MISHAP_BROKEN];
}

int main(void)
{
    const char *wanted = getenv("CASE"), *factor = getenv("THOROUGH");
    unsigned long runs = RUNS * (factor ? strtoul(factor, NULL, 10) : 1);
    const struct protocol *protocol;
    bool ok = true;

    printf("Cut jobs that are resumed, %lu runs each\n", runs);
    printf("machine  mishap path        spared    exact repeated   unseen  skipped   broken\n");
    for (size_t i = 0; (protocol = registry_at(i)); i++) {
        if (!(protocol->abilities & CAN_CUT) || protocol->abilities & ONLY_RECORDS)
            continue;
        for (enum mishap mishap = 0; mishap < MISHAPS; mishap++) {
            char name[64];
            snprintf(name, sizeof name, "%s %s", protocol->name, mishap_names[mishap]);
            for (int retraces = 0; retraces < 2 && (!wanted || strstr(name, wanted)); retraces++)
                ok &= tally(protocol, mishap, retraces, runs);
        }
    }
    return !ok;
}
