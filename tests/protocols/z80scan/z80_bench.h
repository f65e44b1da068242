/* A scanner on the bench: masks to lay on it, jobs to run, and the trail by which to judge them. */
#ifndef TESTS_PROTOCOLS_Z80SCAN_Z80_BENCH_H
#define TESTS_PROTOCOLS_Z80SCAN_Z80_BENCH_H

#include "jobs/job.h"
#include "tests/support/rig.h"

#define Z80_CARD_COLUMNS 135 /* 170 x 140 mm */
#define Z80_CARD_ROWS 111
#define Z80_FIRST_NODE 320 /* where the simulator puts it, in steps on both axes */

extern const struct protocol z80scan_protocol;

struct z80_bench {
    struct rig rig;
    struct job *job;
    struct holes plunges; /* from the trail, in mm from the first node */
    long dragged;         /* steps with the drill down */
    struct truth last;
};

/* `far_end` is NULL for the simulator. `changes` may hold the scan's and the drill's settings. */
void z80_bench_open(struct z80_bench *bench, const struct protocol *far_end, const char *changes);
void z80_bench_close(struct z80_bench *bench);

/* Lays the mask, and tells the board where that has put the head. Aborts if it does not fit. */
void z80_bench_lay(struct z80_bench *bench, const struct holes *dots);

/* Takes over the job, and runs it to its end. True if that is JOB_DONE. */
bool z80_bench_run(struct z80_bench *bench, struct job *job);
void z80_bench_adopt(struct z80_bench *bench, struct job *job);
void z80_bench_step(struct z80_bench *bench);

/* On distinct nodes, the first two in opposite corners; of all sizes, a little off their nodes. */
struct holes z80_random_dots(uint64_t seed, int columns, int rows, size_t count);

/* Whether `found` has exactly the nodes of `dots`, each once, to a thousandth of a mm. */
bool z80_same_nodes(const struct holes *dots, const struct holes *found);

#endif
