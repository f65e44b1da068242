/* The session's state in JSON: in answers, and in the events that a client asks for. */
#ifndef SERVING_REPORTS_H
#define SERVING_REPORTS_H

#include "serving/stream.h"
#include "session/session.h"

enum report_kind {
    REPORT_POSITION,
    REPORT_PROGRESS,
    REPORT_QUESTION,
    REPORT_COMMANDER,
    REPORT_MESSAGE
};

/* Start from {0}. */
struct reports {
    unsigned wanted;              /* a bit for each kind */
    json_t *last[REPORT_MESSAGE]; /* an event is sent when it would differ from this */
    bool has_job;                 /* this client waits for the end of the job */
    nanos next;                   /* the earliest time for the next position or progress */
};

static inline bool reports_want(const struct reports *reports, enum report_kind kind)
{
    return reports->wanted & 1u << kind;
}

/* `names` is the request's list. Each event then begins with how things are. */
bool reports_choose(struct reports *reports, const json_t *names, struct error *error);

/* Sends what is new. Returns when to call again at the latest, or NEVER. */
nanos reports_send(struct reports *reports, const struct session *session, struct stream *stream);
void reports_free(struct reports *reports);

json_t *reports_message(enum message_kind kind, const char *text);

/* These add members to an answer. */
void reports_add_position(json_t *answer, const struct session *session);
void reports_add_description(json_t *answer, const struct session *session);

#endif
