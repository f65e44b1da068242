/* The one rig of a test file: the driver and the bridge, on the simulated Tecmar board. */
#ifndef TESTS_PROTOCOLS_CY525_ONE_RIG_H
#define TESTS_PROTOCOLS_CY525_ONE_RIG_H

#include "tests/protocols/cy525/tecmar.h"

static struct rig rig;
static const struct machine_state *machine;
static const struct truth *truth;

static inline void open_with(const char *changes)
{
    rig_open(&rig, &cy525_protocol, NULL, changes);
    machine = &rig.driver->state;
    truth = &rig.simulator->truth;
}

#endif
