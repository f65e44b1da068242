/* 24 hours of machine time on each simulator: does the position drift, or the memory grow? */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/registry.h"
#include "tests/faults/soak.h"

#define HOURS 24
#define HEAP_SLACK ((size_t)32 << 10) /* the wire's log holds now more, now fewer messages */

int main(void)
{
    const char *wanted = getenv("CASE");
    const struct protocol *protocol;
    bool ok = true;

    printf("A soak of %d machine hours; the heap's peak in each quarter of it, in KiB\n", HOURS);
    printf("%-11s %6s %7s %6s %11s %6s %5s %6s  %s\n", "machine", "jobs", "moves", "stops", "steps",
           "drift", "lost", "files", "heap");
    for (size_t i = 0; (protocol = registry_at(i)); i++) {
        if (wanted && strcmp(wanted, protocol->name) != 0)
            continue;

        struct soak soak = soak_run(protocol, HOURS * 3600 * SECOND);
        printf("%-11s %6lu %7lu %6lu %11lu %6ld %5ld %+6d ", protocol->name, soak.jobs, soak.moves,
               soak.stops, soak.steps, soak.drift, soak.lost, soak.files_gained);
        for (int part = 0; part < SOAK_PARTS; part++)
            printf(" %zu", soak.heap[part] >> 10);
        printf("\n");
        fflush(stdout);
        if (*soak.failure.text)
            fprintf(stderr, "%s: %s\n", protocol->name, soak.failure.text);
        ok &= !*soak.failure.text && !soak.drift && !soak.lost && !soak.files_gained &&
              soak.heap[SOAK_PARTS - 1] <= soak.heap[0] + HEAP_SLACK;
    }
    return !ok;
}
