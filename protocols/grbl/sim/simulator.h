/* A simulated Grbl controller with its mill. */
#ifndef PROTOCOLS_GRBL_SIM_SIMULATOR_H
#define PROTOCOLS_GRBL_SIM_SIMULATOR_H

#include "protocols/simulator.h"

extern const struct simulator_type grbl_simulator;

#endif
