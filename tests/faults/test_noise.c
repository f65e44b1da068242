/* On a link that damages bytes, a job ends exactly right or halts with the cause. */
#include "tests/faults/matrix.h"

#include "tests/faults/noise.h"

/* Returns how many runs did not end right. */
static size_t run_seeds(const struct trial *trial, size_t count, unsigned one_in)
{
    size_t ends[NOISE_WRONG + 1] = {0};
    unsigned long hits = 0;

    for (size_t seed = 0; seed < count; seed++) {
        struct noise_run run = noise_run(trial->protocol, trial->workload, seed, one_in);
        /* G-code has no checksum, so a damaged line shows only in what it does. */
        size_t may_mar = trial->protocol->abilities & CAN_STREAM ? 1 + count / 50 : 0;
        ends[run.end]++;
        if (ends[NOISE_WRONG] || ends[NOISE_MARRED] > may_mar)
            fail_msg("seed %zu: %s", seed, run.cause.text);
        if (run.end == NOISE_HALTED && !run.resumed)
            fail_msg("seed %zu: %s; then %s", seed, run.cause.text, run.unresumed.text);
        hits += run.hits;
    }
    assert_true(hits > 0);
    return count - ends[NOISE_RIGHT];
}

/* A driver that gave up at every bad byte would be safe, and of no use. */
static void one_bad_byte_in_1000(struct trial *trial)
{
    size_t count = matrix_rounds(20);
    size_t may_halt = trial->protocol->abilities & CAN_STREAM ? count / 4 : count / 10;

    assert_in_range(run_seeds(trial, count, 1000), 0, may_halt);
}

/* Ten times the rate that is promised, so that few runs reach far. It needs a checksum. */
static void one_bad_byte_in_100(struct trial *trial)
{
    run_seeds(trial, matrix_rounds(5), 100);
}

/* At these seeds noise stops the SDK-85 inside a hole, which it must not make twice. */
static void seeds_that_went_wrong(struct trial *trial)
{
    static const uint64_t seeds[] = {606, 756, 836};

    for (size_t i = 0; i < sizeof seeds / sizeof *seeds; i++)
        assert_true(noise_run(trial->protocol, trial->workload, seeds[i], 1000).end < NOISE_MARRED);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(one_bad_byte_in_1000, .jobs = ALL_JOBS, .bars = NO_REPLIES),
        MATRIX_CASE(one_bad_byte_in_100, .jobs = ALL_JOBS, .bars = NO_REPLIES | CAN_STREAM),
        MATRIX_CASE(seeds_that_went_wrong, .jobs = CAN_DRILL, .bars = NO_REPLIES | CAN_STREAM),
        {0},
    };

    return matrix_run(cases);
}
