/* JSON lines to and from one client, without ever blocking. */
#ifndef SERVING_STREAM_H
#define SERVING_STREAM_H

#include <jansson.h>

#include "base/buffer.h"

#define STREAM_LINE_LIMIT 16384        /* bytes */
#define STREAM_SLOW ((size_t)64 << 10) /* so many unread bytes hold up the client's commands */
#define STREAM_DEAF ((size_t)16 << 20) /* with so many, the client counts as lost */

struct stream {
    int in, out;
    int passed[2]; /* the descriptors that came with the latest bytes; or -1 */
    struct buffer heard, unsent;
    size_t taken;  /* of `heard` */
    bool skipping; /* the rest of a line that is too long */
    bool ended;    /* no more will come, but the client may still read */
    bool lost;
};

void stream_open(struct stream *stream, int in, int out);

/* Standard input and output stay open. */
void stream_close(struct stream *stream);

/* Reads a block. False if there was nothing. */
bool stream_read(struct stream *stream);

/* False if no whole line has come. Else it gives an object and the line's size, or NULL and why. */
bool stream_next(struct stream *stream, json_t **message, size_t *size, struct error *error);

/* Takes over the message. */
void stream_send(struct stream *stream, json_t *message);
void stream_flush(struct stream *stream);

/* A JSON string, whatever the bytes. */
json_t *stream_text(const char *text);

#endif
