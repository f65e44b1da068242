/* A seeded cut job that meets one mishap and is resumed, and what became of the work. */
#ifndef TESTS_FAULTS_MISHAP_H
#define TESTS_FAULTS_MISHAP_H

#include "protocols/protocol.h"

enum mishap {
    MISHAP_KILL,  /* kill -9; a new process comes at once, or later */
    MISHAP_STOP,  /* as by SIGHUP; then a new process */
    MISHAP_CABLE, /* the link is cut, the script fails, and a new process finds it whole */
    MISHAP_JOG,   /* a kill; one process jogs the head away, and another resumes */
    MISHAP_RESET, /* a kill, and the controller is reset; the work zero is found again */
    MISHAP_NOISE, /* bad bytes, until the job halts */
    MISHAPS,
};

extern const char *const mishap_names[MISHAPS];

enum mishap_end {
    MISHAP_SPARED,   /* the job was over first, and right */
    MISHAP_EXACT,    /* at most the current cut was made again */
    MISHAP_REPEATED, /* more was */
    MISHAP_UNSEEN,   /* the tool strayed by less than 0.1 mm, and the job ended as if it had not */
    MISHAP_SKIPPED,  /* a part of the figure was never cut */
    MISHAP_BROKEN,   /* it ended in spite of a larger stray, or could not be resumed right */
    MISHAP_ENDS,
};

/* With `retraces`, the path passes some points more than once. `story` says what happened. */
enum mishap_end mishap_run(const struct protocol *protocol, enum mishap mishap, bool retraces,
                           uint64_t seed, struct error *story);

#endif
