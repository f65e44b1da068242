/* A driver and its simulator joined on the virtual clock, for the tests of modules and jobs. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "protocols/simulator.h"

struct job;

struct rig {
    const struct protocol *protocol;
    struct settings settings;
    struct driver *driver;
    struct simulator *simulator;
    bool cut;                      /* nothing passes, either way */
    struct buffer sent, received;  /* every byte so far; a test may clear them */
    struct buffer output, notices; /* the events' texts, a line each */
    struct error failure;          /* of the last refusal or EVENT_FAILED */
    unsigned long done, failed;    /* events so far */
    struct event result;           /* the last EVENT_PROBE, _ROW or _PROGRAM */
    void (*hear)(void *context, const struct event *event); /* optional: sees each event */
    void *context;
    struct job **job; /* optional: where a job is kept, or NULL for now, that hears each event */
};

/*
 * `changes` is NULL or "x.max=100mm y.max=2in". `extra` is NULL or a table that those may set too.
 * Runs until the link is ready, and aborts if it never is. The rig must stay where it is.
 */
void rig_open(struct rig *rig, const struct protocol *protocol, const struct setting *extra,
              const char *changes);

/* The same with another far end, such as real firmware on an emulated processor. */
void rig_open_on(struct rig *rig, const struct protocol *protocol, const struct protocol *far_end,
                 const struct setting *extra, const char *changes);

/* A new driver on the same simulator, as after a restart of the host. */
void rig_reconnect(struct rig *rig);

/* The host is gone for `span`, while the machine carries on. Then a new one connects. */
void rig_lose_host(struct rig *rig, nanos span);
void rig_close(struct rig *rig);

/* One turn of the loop, which goes no further than `until`. */
void rig_step(struct rig *rig, nanos until);
void rig_run(struct rig *rig, nanos span);

/* Runs until the driver is at rest. False if that took over `limit`, or a request failed. */
bool rig_settle(struct rig *rig, nanos limit);

/* Submits, and runs until the request has ended. False if it was refused or failed. */
bool rig_do(struct rig *rig, struct request request);

void rig_control(struct rig *rig, enum control control, int value);

#endif
