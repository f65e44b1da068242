/*
 * Lets the simulated processor jump over loops that only poll inputs or count down, with the very
 * result of running them. Such loops take nearly all of its time.
 */
#ifndef PROTOCOLS_SDK85_SIM_IDLE_H
#define PROTOCOLS_SDK85_SIM_IDLE_H

#include "protocols/sdk85/i8085/cpu.h"

/*
 * Runs until the cycle *until, which the pins' handlers may bring forward. No input may change
 * before then. Returns whether the processor ended up waiting for one.
 */
bool i8085_run(struct i8085 *cpu, const int64_t *until);

#endif
