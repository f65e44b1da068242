/* A module's side of the request queue and the events. */
#ifndef PROTOCOLS_COMMON_MODULE_H
#define PROTOCOLS_COMMON_MODULE_H

#include "protocols/protocol.h"

/* A machine that owes an answer for this long is lost. Scripts fail within 10 s. */
#define SILENCE_LIMIT (6 * SECOND)

/* Queued request number `index`, from the oldest, or NULL. */
const struct request *driver_request(const struct driver *driver, size_t index);

/* The first request that is not under way, or NULL. driver_take() also marks it under way. */
const struct request *driver_waiting(const struct driver *driver);
const struct request *driver_take(struct driver *driver);

/* Ends the oldest request. Pointers to it are stale afterwards. */
void driver_done(struct driver *driver);

/* Reports a fault and drops all that is queued. The module brings the machine to rest itself. */
void driver_fail(struct driver *driver, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * The same, and the link is lost. What has not left `out` is dropped. What has may only be held up,
 * so if the machine was at work, the panic bytes follow it.
 */
void driver_lose(struct driver *driver, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * An answer is owed within `time`, unless one is owed already. If driver_answered() has not
 * followed by then, or shortly after, the state is marked stale until it does.
 */
void driver_expect(struct driver *driver, nanos time);
void driver_answered(struct driver *driver);

/* A new event with the oldest request's tag, to fill in before the next is made. */
struct event *driver_event(struct driver *driver, enum event_kind kind);
void driver_say(struct driver *driver, enum event_kind kind, const char *format, ...)
    PRINTF_LIKE(3, 4);

void driver_set_field(struct driver *driver, size_t index, bool active, const char *format, ...)
    PRINTF_LIKE(4, 5);
void driver_set_certainty(struct driver *driver, enum certainty certainty);

/* The position has been found from the ends of the travel. */
void driver_set_homed(struct driver *driver);

/* Takes the target of a REQUEST_ORIGIN as the work zero. */
void driver_set_origin(struct driver *driver, const struct request *request);

/* Sets the travel from the axis's `min` and `max`, at the scale that `setup` has. */
void setup_read_travel(const struct settings *settings, char axis, struct axis_setup *setup);

/* Refuses a position beyond the travel, unless it is nearer to the travel than the axis is now. */
bool driver_check_travel(const struct driver *driver, int axis, int64_t position,
                         struct error *error);

#endif
