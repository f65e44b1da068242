/* A folder for tests that need real files. It goes when the program ends. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include <stddef.h>

/* Returns it. It is XDG_STATE_HOME, so even a run by hand leaves the user's journals alone. */
const char *scratch_open(void);

/* Writes a file in its "jogdeck" folder, and returns the path, valid until the next call. */
const char *scratch_write(const char *name, const void *data, size_t size);

#endif
