/* 24 hours of machine time on each simulator: does the position drift, or the memory grow? */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocols/registry.h"
#include "tests/faults/soak.h"

#define HOURS 24
#define HEAP_SLACK 4096 /* a buffer may double late, and malloc rounds by what it has at hand */
#define NO_CACHE "glibc.malloc.tcache_count=0"

int main(int count, char **words)
{
    const char *wanted = getenv("CASE");
    const struct protocol *protocol;
    bool ok = true;

    /* Blocks in malloc's own cache count as in use, and it fills for hours. */
    if (count && !getenv("GLIBC_TUNABLES") && setenv("GLIBC_TUNABLES", NO_CACHE, 1) == 0)
        execv(words[0], words);

    printf("A soak of %d machine hours; the heap after each quarter of it, in bytes\n", HOURS);
    printf("%-11s %6s %7s %6s %11s %6s %5s %6s  %s\n", "machine", "jobs", "moves", "stops", "steps",
           "drift", "lost", "files", "heap");
    for (size_t i = 0; (protocol = registry_at(i)); i++) {
        if (wanted && strcmp(wanted, protocol->name) != 0)
            continue;

        struct soak soak = soak_run(protocol, HOURS * 3600 * SECOND);
        printf("%-11s %6lu %7lu %6lu %11lu %6ld %5ld %+6d ", protocol->name, soak.jobs, soak.moves,
               soak.stops, soak.steps, soak.drift, soak.lost, soak.files_gained);
        for (int part = 0; part < SOAK_PARTS; part++)
            printf(" %zu", soak.heap[part]);
        printf("\n");
        fflush(stdout);
        if (*soak.failure.text)
            fprintf(stderr, "%s: %s\n", protocol->name, soak.failure.text);
        ok &= !*soak.failure.text && !soak.drift && !soak.lost && !soak.files_gained &&
              soak.heap[SOAK_PARTS - 1] <= soak.heap[0] + HEAP_SLACK;
    }
    return !ok;
}
