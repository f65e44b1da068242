/* A client that speaks JSON. Its commands run as a script's do, and each is answered. */
#ifndef SERVING_CALLER_H
#define SERVING_CALLER_H

#include "serving/reports.h"
#include "session/company.h"

/* A command or a "finish" that has not been answered. */
struct call {
    struct call *next;
    json_t *request, *output, *notices;
    size_t size; /* of its line */
    enum { CALL_LINE, CALL_STOP, CALL_FINISH } kind;
    bool at_pause;      /* it came while a job was paused or asking, and so is meant for then */
    bool tidied;        /* a finish has waited for the moves, and ends a capture */
    unsigned long jobs; /* the session's count of jobs before it began */
    struct error error; /* empty: none so far */
};

struct caller {
    struct client client;
    struct session *session;
    struct stream stream;
    struct reports reports;
    long pid;
    bool agrees; /* to whatever its jobs ask */

    struct call *first, *last; /* that wait for their turn */
    size_t waiting_size;
    struct call *current;
    struct call *starter;    /* of the job that is active: it is answered at the job's end */
    struct call *speaking;   /* the one that is being entered just now */
    unsigned long stops;     /* the session's count of stops, when last looked at */
    struct error late;       /* of a move that had been answered already; the next call gets it */
    bool commanded;          /* it had the right to move the machine, when last tended */
    bool finishes;           /* its input has ended, and a finish stands for that */
    struct error unfinished; /* why that failed; or empty */
};

/* Joins the session's clients. */
void caller_open(struct caller *caller, struct session *session, int in, int out);

/* Leaves them. `lost` is for a client that went without a word. */
void caller_close(struct caller *caller, bool lost);

/* Takes over a request, whose line had that size. */
void caller_take(struct caller *caller, json_t *request, size_t size);

/* The same for one that is to fail in its turn; NULL for a line that was no request. */
void caller_refuse(struct caller *caller, json_t *request, size_t size, const struct error *error);

/* Answers at once: with the error, or for NULL with the session's description. */
void caller_answer(struct caller *caller, const json_t *request, const struct error *error);

/* Goes on with its calls, and sends events. Returns when to call again at the latest, or NEVER. */
nanos caller_tend(struct caller *caller);

/* Fails all its calls. */
void caller_cancel(struct caller *caller, const char *cause);

/* Whether more of its lines are to be read now. */
bool caller_listens(const struct caller *caller);

/* It has no call that is not answered. */
bool caller_is_idle(const struct caller *caller);

#endif
