/* A driver joined to its link, real or simulated: moves the bytes, and keeps the time. */
#ifndef SESSION_CONNECTION_H
#define SESSION_CONNECTION_H

#include <poll.h>

#include "link/detection.h"
#include "link/link.h"
#include "link/simlink.h"
#include "machine/machine.h"
#include "trace/trace.h"
#include "trace/wirelog.h"

struct connection {
    struct driver *driver; /* outlives a link that goes away, and with it the work zero */
    struct link *link;     /* at most one of these two; neither while disconnected */
    struct simlink *simlink;
    struct error down;         /* why there is neither */
    nanos started;             /* the real time at which a real link's clock read 0 */
    struct line_format format; /* as the port is set */
    nanos drained_at;          /* when all that was written will have left the port */
    size_t unsent;             /* bytes on their way at the last look, and those written since */
    bool refuses;              /* the port did not take all of the last write */
    nanos moved_at;            /* when some were last seen to have left, or none waited */
    struct detection *search;  /* or NULL; it has the link, and the driver waits */
    nanos driver_waits_since;
    struct detection_result found; /* by the last one */
    struct trace *trace;           /* or NULL */
    unsigned long turns;           /* grows whenever the driver is ticked or hears something */
    bool logging;
    struct wirelog log;
};

/* Opens a driver, in place of any that there was. The link stays as it is. */
bool connection_open_driver(struct connection *connection, const struct machine *machine,
                            struct error *error);

/* Opens the machine's port, or its simulator. */
bool connection_open_link(struct connection *connection, const struct machine *machine,
                          struct error *error);
void connection_close_link(struct connection *connection, const char *cause);

/* Closes all but the trace. */
void connection_close(struct connection *connection);

bool connection_is_up(const struct connection *connection);
nanos connection_now(const struct connection *connection);

/* Lends the link to a search. That ends by itself, or as soon as the driver is told anything. */
void connection_search(struct connection *connection);

/* Each of these three is false if the link has just died, with the cause in `down`. */

/* Ticks the driver if that is due, and writes what it has to send. */
bool connection_flush(struct connection *connection);

/* Reads a real link. `revents` is what poll() said of connection_pollfd(). */
bool connection_read(struct connection *connection, short revents);

/* Sends bytes of the user's own, past the driver. */
bool connection_send_raw(struct connection *connection, const uint8_t *bytes, size_t size);

/* Runs a simulator up to `until`, or until the driver has heard something or is due. */
bool connection_advance(struct connection *connection, nanos until, struct error *error);

struct pollfd connection_pollfd(const struct connection *connection);

/* On the connection's clock. */
nanos connection_due(const struct connection *connection);

#endif
