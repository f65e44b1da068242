/*
 * A recorded conversation: the bytes, and everything else that the driver was told, so that
 * replay.h can take the real driver through it again. README.md has the format.
 *
 * Every function here takes NULL for the trace, and then does nothing.
 */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include "protocols/protocol.h"

#define TRACE_MAGIC "jogdeck trace "

/* Grows with each release in which a driver sends other bytes: only the latest can be compared. */
#define TRACE_VERSION 4

struct trace;

struct trace *trace_open(const char *path, struct error *error);
void trace_close(struct trace *trace);

/* Starts a new part of the trace, for a driver that has just been opened. */
void trace_attach(struct trace *trace, struct driver *driver);

void trace_sent(struct trace *trace, const uint8_t *bytes, size_t size, nanos now);
void trace_raw(struct trace *trace, const uint8_t *bytes, size_t size, nanos now);

/* A remark for the reader, such as the command that was typed. */
void trace_remark(struct trace *trace, const char *label, const char *text);

/* Hands the new lines to a worker. False, once, if the file could not be written; it then ends. */
bool trace_flush(struct trace *trace, struct error *error);

/* The same, but blocks until they are written. */
bool trace_finish(struct trace *trace, struct error *error);

/* Much is waiting for the worker. */
bool trace_is_behind(const struct trace *trace);

/* Requests and controls as a trace has them. Parsing changes `text`, and points into it. */
void trace_format_request(const struct request *request, struct buffer *text);
bool trace_parse_request(char *text, struct request *request, struct program *program,
                         struct error *error);

/* NULL past the last. */
const char *trace_control_name(enum control control);

#endif
