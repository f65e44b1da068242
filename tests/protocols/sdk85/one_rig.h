/* The one rig of a test file, and the requests that must succeed on it. */
#ifndef TESTS_PROTOCOLS_SDK85_ONE_RIG_H
#define TESTS_PROTOCOLS_SDK85_ONE_RIG_H

#include "tests/protocols/sdk85/teletype.h"
#include "tests/support/check.h"

static struct rig rig;

static inline int disconnect(void **state)
{
    (void)state;
    rig_close(&rig);
    return 0;
}

/* These two return what is printed. */
static inline const char *answer(const char *line)
{
    assert_ok(sdk85_line(&rig, line), rig.failure);
    return buffer_text(&rig.output);
}

static inline const char *act(const char *name, const char *arguments)
{
    assert_ok(sdk85_act(&rig, name, arguments), rig.failure);
    return buffer_text(&rig.output);
}

#endif
