/*
 * Several clients on one session. One of them has the seat: the session's user and queue are its
 * own. The others may stop, pause and look, each in a queue of its own, and take the seat once
 * nothing that another has asked for is under way.
 */
#ifndef SESSION_COMPANY_H
#define SESSION_COMPANY_H

#include <limits.h>

#include "session/session.h"

/* One of several users. */
struct client {
    struct session_user user;
    /* Hears the notices and errors while another has the seat. */
    void (*overhear)(void *context, enum message_kind kind, long line, const char *text);
    char name[64];
    char folder[PATH_MAX];       /* that its paths count from */
    bool keeps;                  /* the command between its lines too, as a script must */
    struct command_queue *queue; /* its commands while it has not the seat */
    struct client *next;
};

enum line_class {
    LINE_STOP,
    LINE_LOOKS,    /* or waits, or pauses: anybody may, at any time */
    LINE_RELEASES, /* means nothing, unless it comes from the one in command */
    LINE_COMMANDS,
};

/* The first to join takes the seat, and has it again whenever its holder leaves. */
void company_join(struct session *session, struct client *client);

/* Its lines and its held jog end. If it is `lost`, its job does what the machine file says. */
void company_leave(struct session *session, struct client *client, bool lost);

/* The session has one user again, and that is nobody. */
void company_dissolve(struct session *session);

/* The one who has the seat, while what it has asked for is under way; or NULL. */
const struct client *company_commander(const struct session *session);

/* Lines that are entered from now on are this client's, and it alone hears of them; or NULL. */
void company_give_word(struct session *session, struct client *client);

/* Grows with each line that is entered, and with each stop. */
unsigned long company_news(const struct session *session);

/* Forgets the lines of whoever has the seat, and ends a motion that only they would have ended. */
void company_abandon(struct session *session);

/* Takes the seat if that is free, and with it the charge of a job that nobody has. */
void company_approach(struct session *session, struct client *client);

enum line_class company_classify(const char *text);

/* What session_enter() does with the speaker's line. */
void company_enter(struct session *session, const char *text, long line);

/* None of its commands is current or waiting. */
bool company_idle(const struct session *session, const struct client *client);

/* After each turn of the loop. Returns how soon it must be called again, or NEVER. */
nanos company_tend(struct session *session);

#endif
