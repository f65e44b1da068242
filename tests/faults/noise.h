/* A seeded job on a link that damages bytes, and how it ended. */
#ifndef TESTS_FAULTS_NOISE_H
#define TESTS_FAULTS_NOISE_H

#include "tests/faults/workload.h"

enum noise_end {
    NOISE_RIGHT,
    NOISE_HALTED, /* with a cause, at rest, the tool up and the work unharmed */
    NOISE_MARRED, /* the same, but the tool had left its path by then */
    NOISE_WRONG,  /* anything else, a hang included */
};

struct noise_run {
    enum noise_end end;
    struct error cause;     /* of the halt, or what is wrong */
    unsigned long hits;     /* bytes that were damaged */
    bool resumed;           /* after a halt, the job was finished right on a clean link */
    struct error unresumed; /* or why not */
};

/* The seed picks the fault too: drop, corrupt, repeat, delay, or a mix. `one_in` is in bytes. */
struct noise_run noise_run(const struct protocol *protocol, const struct workload *workload,
                           uint64_t seed, unsigned one_in);

#endif
