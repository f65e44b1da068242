/* A folder for fuzz targets that need real files. It goes when the program ends. */
#ifndef TESTS_FUZZ_SCRATCH_H
#define TESTS_FUZZ_SCRATCH_H

#include <stddef.h>

/* Makes it XDG_STATE_HOME, so that even a run by hand leaves the user's own journals alone. */
void scratch_open(void);

/* Writes a file in its "jogdeck" folder, and returns the path, which is valid until the next call.
 */
const char *scratch_write(const char *name, const void *data, size_t size);

#endif
