/* Takes the real driver through a trace again, and tells what passed in words. */
#ifndef CONSOLE_REPLAY_H
#define CONSOLE_REPLAY_H

#include <stdio.h>

#include "base/error.h"

#define TRACE_LIMIT ((size_t)256 << 20)

struct replay_result {
    size_t messages;
    size_t diverged_at; /* the first line whose bytes this driver would not have sent; or 0 */
};

/* `text` is changed. Fails only for a trace that cannot be read. */
bool replay(const char *name, char *text, FILE *out, struct replay_result *result,
            struct error *error);

#endif
