/*
 * A client's end of a session's socket, and the search for sessions. The C library has this code
 * too, so it uses nothing else of the program's, and its names begin with the library's.
 */
#ifndef CLIENT_CHANNEL_H
#define CLIENT_CHANNEL_H

#include <stdbool.h>
#include <stddef.h>

#include <jansson.h>

#define JSON_LINES_VERSION 1

/* Start from {fd}. */
struct channel {
    int fd;
    char *bytes; /* that have come */
    size_t size, taken;
    bool ended;
};

/* Where this user's sessions are. False, with errno, unless it is the user's alone. */
bool jogdeck_session_folder(char *path, size_t size, bool make);

/* A connection to a socket of this user's; or -1, with errno. */
int jogdeck_dial(const char *path);

/* The description of each session that answers, with its "socket". */
json_t *jogdeck_sessions(void);

/* Connects to that socket, or for NULL to the user's one session. Else -1, with the cause. */
int jogdeck_reach(const char *path, char *cause, size_t size);

/* Takes over the message. With `terminal`, standard input and output go along. */
bool jogdeck_send(const struct channel *channel, json_t *message, bool terminal);

/* The next message. NULL if none comes in time (-1: no limit), or the channel has `ended`. */
json_t *jogdeck_receive(struct channel *channel, int timeout_ms);

/* A request that says who the client is, and in which folder its files are. */
json_t *jogdeck_greeting(const char *name);

/* A member that is a string; "" for any other. */
const char *jogdeck_text(const json_t *object, const char *key);

void jogdeck_hang_up(struct channel *channel);

#endif
