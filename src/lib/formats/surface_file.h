/* Heights as a CSV of x, y and z in mm: a simulated surface, or a height map. */
#ifndef FORMATS_SURFACE_FILE_H
#define FORMATS_SURFACE_FILE_H

#include "base/error.h"
#include "geometry/surface.h"

/*
 * The rows of decoded text, in their order; an empty z is NAN. The caller frees *nodes, also after
 * a failure. `error` then has the bare cause, and *line its line.
 */
bool surface_read_nodes(const char *text, size_t most, struct surface_node **nodes, size_t *count,
                        int *line, struct error *error);

/* The rows may come in any order, and the grid's lines need not be evenly spaced. */
bool surface_read(const char *path, struct surface *surface, struct error *error);

#endif
