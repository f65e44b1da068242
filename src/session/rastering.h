/* What the session does for a raster job: its delays, the user's program, and its files. */
#ifndef SESSION_RASTERING_H
#define SESSION_RASTERING_H

#include "session/session.h"
#include "work/raster_order.h"

struct rastering *rastering_open(void);

/* When a delay ends, in the machine's time; or NEVER. */
nanos rastering_due(const struct rastering *own);
bool rastering_awaits_worker(const struct rastering *own);

/* For the job that is about to start. */
void rastering_take_order(struct session *session, const struct raster_order *order);

/* For the loop. */
void rastering_tend(struct session *session);

/* Ends a program that still runs, and waits for that. */
void rastering_close(struct session *session);

#endif
