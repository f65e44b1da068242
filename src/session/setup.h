/*
 * Changing the machine, its port and its settings, for the current command. Those that give up the
 * driver postpone the command until all is at rest.
 */
#ifndef SESSION_SETUP_H
#define SESSION_SETUP_H

#include "session/session.h"

bool setup_change_machine(struct session *session, const struct machine_choice *choice,
                          struct error *error);

/* Opens the link anew: `port`, or with NULL the same one. */
bool setup_connect(struct session *session, const char *port, struct error *error);
bool setup_disconnect(struct session *session, struct error *error);

/* A live setting holds at once, also for a job that waits. For another, the driver starts anew. */
bool setup_set(struct session *session, const char *key, const char *value, struct error *error);

/* The settings are in this machine file now. */
void setup_name_file(struct session *session, const char *path);

/* Lends the link to a search for the controller, which session_connection() shows. */
void setup_search(struct session *session);

/* After that: the driver starts anew, at this baud rate unless it is 0. */
bool setup_end_search(struct session *session, int baud, struct error *error);

/* Puts the user's own bytes on the wire, past the driver. */
void setup_send_raw(struct session *session, const struct buffer *bytes);

/* Of the built-in simulator against real time; 0 for what fits the work. */
void setup_set_pace(struct session *session, double speed);

#endif
