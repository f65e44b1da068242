/* Positions on the machine's table: in mm from the work zero, and as steps in the machine's frame.
 */
#ifndef JOBS_TABLE_H
#define JOBS_TABLE_H

#include "geometry/holes.h"
#include "protocols/protocol.h"

/* The nearest step. */
bool table_target(const struct driver *driver, struct point point, int32_t *target,
                  struct error *error);
struct point table_point(const struct driver *driver, const int32_t *target);
struct point table_head(const struct driver *driver);

/* Whether the machine can drill them all. If not, the error says what to do. */
bool table_check_holes(const struct driver *driver, const struct holes *holes, struct error *error);

#endif
