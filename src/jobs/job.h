/*
 * A job is a state machine over protocol.h: it submits requests and hears events. It does no I/O
 * and never sleeps. While one runs, it is the only sender of requests.
 */
#ifndef JOBS_JOB_H
#define JOBS_JOB_H

#include "geometry/holes.h"
#include "jobs/job_log.h"

struct job;

enum job_phase {
    JOB_RUNNING,
    JOB_THINKING, /* computing in slices: call job_step() again at once; machine time stands */
    JOB_PAUSED,   /* by the user; the machine may still be finishing what was under way */
    JOB_ASKING,   /* waits for the user to do what `message` says, and then to continue */
    JOB_DONE,
    JOB_FAILED, /* `message` has the cause; a stop counts too */
};

enum stroke_kind { STROKE_TRAVEL, STROKE_CUT, STROKE_OUTLINE };

struct stroke {
    struct point from, to;
    enum stroke_kind kind;
    size_t item; /* it is done once the job's `done` is above this */
};

/* What the wizard draws, in mm from the origin, with axis 0 as x. */
struct picture {
    struct holes holes; /* in the order of the work: a drill job's item N is hole N */
    struct stroke *strokes;
    size_t stroke_count, stroke_capacity;
    struct box *solids; /* material that is still there */
    size_t solid_count;
    bool transposed; /* a turned part: shown with axis 1 across the screen, and on both sides of it
                      */
};

struct job_type {
    const char *name;               /* "drill": its command, and its name in a journal */
    const char *item;               /* "hole", "row", "cut", "pass" */
    const struct setting *settings; /* declared where the machine has one of `abilities` */
    unsigned abilities;
    bool roams;      /* while it asks, the user may move the machine: it finds its own way back */
    bool runs_ahead; /* of its journal, so `restore` has a use for a job_head entry */

    /* Adds the entries from which `restore` can make the job again, before anything moves. */
    void (*describe)(const struct job *job, const struct job_log *log);
    /* From those entries and the ones that it logged as it went. Nothing moves yet. */
    struct job *(*restore)(struct driver *driver, char *const *entries, size_t count,
                           struct error *error);
    /*
     * Optional, for a job whose file may move the origin; its journal keeps the one that it began
     * with. Gives the line for the controller that undoes such a move, or NULL. False if the job
     * cannot go on.
     */
    bool (*undo_shift)(const struct driver *driver, char *const *entries, size_t count,
                       const char **line, struct error *error);

    /* Submits what can be submitted now. Not called while paused or asking. */
    void (*step)(struct job *job);
    /* Each event of the driver, but for EVENT_FAILED and EVENT_CANCELLED, which end the job. */
    void (*hear)(struct job *job, const struct event *event);
    /* The phase has become JOB_PAUSED, or JOB_RUNNING again. Both optional. */
    void (*pause)(struct job *job);
    void (*proceed)(struct job *job);
    /* Optional: leaves out the next item, while paused. */
    bool (*skip)(struct job *job, struct error *error);
    /* Optional: the driver has failed the request with this tag, and `message` has the cause. */
    void (*failed)(struct job *job, long tag);
    /* Optional: the machine has just been told to stop. */
    void (*stopped)(struct job *job);
    /* Frees what it holds beyond the first member. */
    void (*close)(struct job *job);
};

/* The first member of each kind of job. Others only read it. */
struct job {
    const struct job_type *type;
    struct driver *driver;
    struct job_log log; /* all NULL where there is no journal */
    enum job_phase phase;
    struct error message; /* what it is doing, asks for, ended with or failed from */
    struct error caveat;  /* from `restore`: what the user should know; or empty */
    size_t done, total;   /* items; `total` is 0 until it is known */
    nanos time_left;      /* an estimate; NEVER until there is one */
    bool dry;             /* the tool stays up */
    /* What it needs of the machine's frame to go on: */
    bool uses_height;   /* the origin of z */
    int machine_line;   /* the machine's own zero, for this line; or 0 */
    struct error shift; /* the origin from which its file's zero lies so far; or empty */
    struct picture picture;
};

/* ---- For whoever runs a job ---- */

/* Neither done nor failed. NULL is not active. */
bool job_active(const struct job *job);
void job_step(struct job *job);
void job_hear(struct job *job, const struct event *event);
/* Ends an active job whose driver has been given CONTROL_STOP. */
void job_stop(struct job *job);

bool job_pause(struct job *job, struct error *error);

/* Goes on after a pause or a question. */
bool job_proceed(struct job *job, struct error *error);
bool job_skip(struct job *job, struct error *error);
void job_close(struct job *job);

/* ---- For the kinds of job ---- */

/* `size` bytes, zeroed, that begin with a running job. */
void *job_new(size_t size, const struct job_type *type, struct driver *driver);

/* Sets the phase and the message. After JOB_FAILED, whoever runs the job stops the machine. */
void job_report(struct job *job, enum job_phase phase, const char *format, ...) PRINTF_LIKE(3, 4);
#define job_fail(job, ...) job_report(job, JOB_FAILED, __VA_ARGS__)
#define job_finish(job, ...) job_report(job, JOB_DONE, __VA_ARGS__)

/* Adds an entry to the job's journal and syncs it. If that cannot be done, the job has failed. */
bool job_record(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);

void picture_add_stroke(struct picture *picture, struct stroke stroke);
void picture_free(struct picture *picture);

#endif
