/*
 * A job is made from its journal, and yields operations for the runner. It does no I/O and never
 * sleeps. It never changes course either: after a pause, a question, a probe, a stop or a crash, a
 * new one is made from the journal, for the work zero and the head's position as they are then.
 */
#ifndef JOBS_JOB_H
#define JOBS_JOB_H

#include "base/meter.h"
#include "jobs/estimate.h"
#include "jobs/log.h"
#include "jobs/picture.h"
#include "machine/coordinates.h"

/* No item is sent that lies further beyond the last that the journal on disk has as done. */
#define JOB_LEAD 1024

struct job;

enum job_phase {
    JOB_RUNNING,
    JOB_PAUSING,  /* it comes to rest, and takes the tool out of the work */
    JOB_PAUSED,   /* the user has the machine */
    JOB_ASKING,   /* the same, to do what `message` says */
    JOB_OUTDATED, /* it has learnt something by which it must be made again, and then goes on */
    JOB_DONE,
    JOB_FAILED, /* `message` has the cause; a stop counts too */
};

/* All but a request wait until those before them have ended, and hold up those behind. */
enum operation_kind {
    OPERATION_REQUEST,
    OPERATION_WAIT,
    OPERATION_SAVE,    /* and until the journal is on disk; so do the rest, and for rest too */
    OPERATION_ASK,     /* the question in `text` */
    OPERATION_PAUSE,   /* the runner's own */
    OPERATION_REMAKE,  /* see JOB_OUTDATED */
    OPERATION_OUTSIDE, /* whoever runs the job carries it out; `index` says what it is */
};

struct operation {
    enum operation_kind kind;
    struct request request;
    char text[200];   /* of the request or the question */
    size_t done;      /* items, once it has ended; or 0 */
    int line;         /* of the job's file; or 0 */
    struct cost cost; /* if left at 0, it is reckoned from the request */

    /* Optional: is called once it has ended, or been answered. `index` is for its use. */
    void (*then)(struct job *job, const struct operation *operation);
    size_t index;
};

/* What a job is made from. */
struct job_source {
    const char **entries; /* its own; it keeps no pointer into them */
    size_t count;
    bool continues;      /* from a job that was waiting or outdated, and not from a stop or crash */
    int system;          /* the work system that it began in */
    unsigned stores;     /* the axes on which its work zero is to be stored in the controller */
    struct meter *meter; /* may be NULL */
};

struct job_type {
    const char *name;               /* "drill": its command, and its name in a journal */
    const char *item;               /* "hole", "row", "cut", "pass" */
    const struct setting *settings; /* declared where the machine has one of `abilities` */
    unsigned abilities;
    size_t size; /* of its struct, which begins with a struct job */

    /* Reads the entries, and checks all that is to come: on a worker, and with no `log` yet. */
    bool (*make)(struct job *job, const struct job_source *source, struct error *error);

    /*
     * Adds the operations for `cursor`, which counts up from 0. It is called once all before them
     * have been sent, or have ended if they wait. False if there are no more after these.
     */
    bool (*fill)(struct job *job, size_t cursor);

    /* In place of those two, for a job that is a list of parts: makes the current one. */
    struct job *(*make_part)(const struct driver *driver, const struct job_source *source,
                             struct error *error);

    /* The rest is optional. */
    void (*begin)(struct job *job);   /* before its first operation; it may write to its log */
    void (*tend)(struct job *job);    /* at each turn of the loop while it runs */
    void (*retreat)(struct job *job); /* adds what takes the tool out of the work, for a pause */
    void (*hear)(struct job *job, const struct event *event); /* a probe's or a row's result */
    bool (*skip)(struct job *job, struct error *error);       /* leaves out the next item */
    void (*stopping)(struct job *job); /* the machine has just been told to stop */
    void (*failed)(struct job *job);   /* the driver has reported a fault */
    void (*halted)(struct job *job);   /* it will add and end no operation but a question */
    void (*close)(struct job *job);
};

/* The operations that have not ended. Those before `sent` are with the driver. */
struct operations {
    struct driver *driver; /* only the runner gives it orders */
    struct operation *items;
    size_t first, sent, count, capacity;
    long tag; /* of the one at `first` */
    size_t cursor;
    bool filled;            /* there are no more */
    bool outside;           /* the one at `first` is an OPERATION_OUTSIDE whose turn has come */
    bool begun, retreating; /* see `begin` and `retreat` */

    size_t logged;                /* `done`, as the journal has it */
    size_t safe;                  /* and as the disk has it */
    size_t next_safe, next_saved; /* that will be so, once this many entries are saved */
};

/* Where a job is one part of a longer one, whose journal it shares. Else all is 0. */
struct job_part {
    size_t index, count;
    size_t step;      /* of the user's plan, from 1; a step may have several parts */
    nanos time_after; /* an estimate for the parts still to come; or NEVER */
    char title[96];
    bool follows_probing;
    bool wants_marks;       /* on its picture's holes, which are as their file has them */
    bool turns_back_up;     /* for those: the board is mirrored from here on */
    struct job_log opening; /* the entries that it was made from, if the journal lacks them */
};

/* The first member of each kind of job. Others only read it. */
struct job {
    const struct job_type *type;
    const struct driver *driver;
    struct job_log *log;
    struct coordinates coordinates; /* its own, whatever work zero is in force */
    int system;                     /* these two are from its source */
    unsigned stores;

    enum job_phase phase;
    struct error message; /* what it is doing, asks for, ended with or failed from */
    struct error caveat;  /* what the user should know before it runs; or empty */
    char *file;           /* that its lines are in; or NULL */
    struct buffer text;   /* those lines, for a person to follow; or empty */
    int line;             /* of the current operation; or 0 */
    size_t done, total;   /* items; `total` is 0 until it is known */
    size_t skipped;
    nanos elapsed;   /* while it ran, in all its runs */
    nanos time_left; /* an estimate; NEVER until there is one */
    bool dry;        /* the tool stays up */
    struct picture picture;
    struct job_part part;

    /* What it counts on, beside the work zero in the plane: */
    bool uses_z;             /* that of z */
    int machine_line;        /* the machine's own zero, for this line; or 0 */
    int32_t shift[MAX_AXES]; /* its file's zero, which lies so many steps from the work zero */

    struct operations operations;
    struct estimate estimate;
    int32_t contact; /* of the latest probe */
};

/* Neither done nor failed. NULL is not active. */
static inline bool job_active(const struct job *job)
{
    return job && job->phase != JOB_DONE && job->phase != JOB_FAILED;
}

/* It is paused or asking, and the user has the machine. */
static inline bool job_waits(const struct job *job)
{
    return job && (job->phase == JOB_PAUSED || job->phase == JOB_ASKING);
}

/* An estimate, with the parts still to come where their times are known; or NEVER. */
nanos job_time_left(const struct job *job);

/* ---- For the kinds of job ---- */

/* Sets the phase and the message. After JOB_FAILED, whoever runs the job stops the machine. */
void job_report(struct job *job, enum job_phase phase, const char *format, ...) PRINTF_LIKE(3, 4);
#define job_fail(job, ...) job_report(job, JOB_FAILED, __VA_ARGS__)
#define job_finish(job, ...) job_report(job, JOB_DONE, __VA_ARGS__)

/* These add an operation. The result is for filling in more, until the next is added. */
struct operation *job_add(struct job *job, enum operation_kind kind);
struct operation *job_request(struct job *job, struct request request);
struct operation *job_block(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);
struct operation *job_ask(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);

/* For the `then` of an operation that waits: a request that goes ahead of all that are left. */
void job_insert(struct job *job, struct request request, const char *text);

/* Its own, or else as reckoned from its request, which then extends the route. */
struct cost job_cost(const struct job *job, const struct operation *operation,
                     struct route_so_far *route);

/* For `make`: goes through all that `fill` gives, checks each request and estimates the time. */
bool job_survey(struct job *job, struct meter *meter, struct error *error);

/* Puts "FILE:LINE: " or "hole 7: " in front of the cause. */
void job_locate(const struct job *job, const struct operation *operation, struct error *cause);

/* What follows `word` in the last entry that begins with it, or NULL. */
const char *job_find_entry(const struct job_source *source, const char *word);

#endif
