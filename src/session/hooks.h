/* Runs the machine file's hooks as a job ends, fails or asks. Nothing waits for one. */
#ifndef SESSION_HOOKS_H
#define SESSION_HOOKS_H

#include "session/session.h"

struct hooks *hooks_open(void);

/* For the loop. */
void hooks_tend(struct session *session);

/* Lets those that have begun end, unless a signal comes. */
void hooks_close(struct session *session);

#endif
