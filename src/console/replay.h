/* Takes the real driver through a trace again, and tells what passed in words. */
#ifndef CONSOLE_REPLAY_H
#define CONSOLE_REPLAY_H

#include <stdio.h>

#include "console/lines.h"

struct replay_result {
    size_t messages;
    long diverged_at; /* the first line whose bytes this driver would not have sent; or 0 */
};

/* Fails only for a trace that cannot be read. */
bool replay(struct lines *trace, FILE *out, struct replay_result *result, struct error *error);

#endif
