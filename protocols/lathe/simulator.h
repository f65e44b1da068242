/* The lathe's firmware, run against a simulated lathe. */
#ifndef PROTOCOLS_LATHE_SIMULATOR_H
#define PROTOCOLS_LATHE_SIMULATOR_H

#include "protocols/simulator.h"

extern const struct simulator_type lathe_simulator;

#endif
