/* The simulated SDK-85, wired to the cutting table. */
#ifndef PROTOCOLS_SDK85_SIM_BOARD_H
#define PROTOCOLS_SDK85_SIM_BOARD_H

#include "protocols/simulator.h"

/* The protocol's pins: the bits of port 00 that the table uses, then its one steady input. */
enum sdk85_pin { PIN_MASTER, PIN_Y_UP, PIN_X_UP, PIN_DOWN, PIN_RUN, PIN_BASE, PIN_IN_PLACE };

extern const struct simulator_type sdk85_simulator;

#endif
