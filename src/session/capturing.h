/* The session's capture of the pins. */
#ifndef SESSION_CAPTURING_H
#define SESSION_CAPTURING_H

#include "session/session.h"
#include "trace/capture.h"

/* The one that is under way, or was made last. */
const struct capture *session_capture(const struct session *session);

/* As capture_begin(). The next command waits until the controller records. */
bool capturing_begin(struct session *session, int fd, int trigger, bool level);

/* The next command waits for the last edges, and for the file. True also if none is under way. */
bool capturing_end(struct session *session);

/* For the loop. */
void capturing_tend(struct session *session);

#endif
