/* The one lathe of a test file. A test's initial state is its changes to the settings. */
#ifndef TESTS_SUPPORT_ONE_TURNING_H
#define TESTS_SUPPORT_ONE_TURNING_H

#include "tests/support/turning.h"

static struct turning turning;

static inline int open_turning(void **state)
{
    turning_open(&turning, NULL, *state);
    return 0;
}

static inline int close_turning(void **state)
{
    (void)state;
    turning_close(&turning);
    return 0;
}

#endif
