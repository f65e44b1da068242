/*
 * How far the machine position can be trusted, and what the user does to it and to the work zero.
 * A doubt is kept in the driver alone (CONTROL_DOUBT), which also lifts the soft limits.
 */
#ifndef MACHINE_POSITION_H
#define MACHINE_POSITION_H

#include "protocols/protocol.h"

/* The tag of the session's own requests. Commands wait until those have ended. */
#define OWN_TAG 0

/* The user has set the work zero of `axes`. */
struct zeroing {
    unsigned axes;
    int32_t before[MAX_AXES];
    int system; /* the work system in force before */
};

/* Start from {0}. */
struct position {
    bool carrying, link_stayed; /* `carried` waits for a new driver to be ready */
    struct machine_state carried;

    bool has_lost_zero;
    int32_t lost_zero[2]; /* where the work zero lay before the position was lost */

    bool watching; /* requests of the user's are under way that may set the work zero */
    struct zeroing zeroing;

    /* Since a job last ran: */
    unsigned zeroed; /* the axes whose work zero the user has set */
    bool typed;      /* the user has sent the controller a line */
    bool moved;      /* the user has moved the machine */
    bool traced;     /* `rest` is where it stood before that, as a present machine position */
    int32_t rest[MAX_AXES];
};

enum certainty position_certainty(const struct position *position, const struct driver *driver,
                                  int axis);

/* Fails, with what to do, if it is unknown on any axis. */
bool position_check(const struct position *position, const struct driver *driver,
                    struct error *error);

/* It is unknown from now on, until the user has jogged to `zero` and said so. */
void position_lose(struct position *position, struct driver *driver, const int32_t *zero);

/* The user's word that it is right after all. */
void position_vouch(struct driver *driver);

/* The requests that put the head at `stated` from the work zero. `declare` may have no axes. */
void position_plan_zero(const struct position *position, const struct driver *driver, unsigned axes,
                        const int32_t stated[MAX_AXES], struct request *declare,
                        struct request *origin);

/* Hears of each request of the user's, once it is queued. */
void position_follow(struct position *position, const struct driver *driver,
                     const struct request *request);

/* For each turn of the loop in which no job runs. Returns what the user has just zeroed. */
struct zeroing position_tend(struct position *position, const struct driver *driver);

/* A job has the machine from now on. */
void position_begin_job(struct position *position);

/* Before a driver is replaced by another for the same controller. */
void position_carry(struct position *position, const struct driver *driver, bool link_stays);

/* Once that one is ready. False if the controller has been reset in between. */
bool position_restore(struct position *position, struct driver *driver);

#endif
