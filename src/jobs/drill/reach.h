#ifndef JOBS_DRILL_REACH_H
#define JOBS_DRILL_REACH_H

#include "geometry/holes.h"
#include "protocols/protocol.h"

/* Whether the machine can drill them all. If not, the error says what to do. */
bool reach_check_holes(const struct driver *driver, const struct holes *holes, struct error *error);

#endif
