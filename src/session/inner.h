/* The session's state, and what its files ask of each other. Only this folder may include it. */
#ifndef SESSION_INNER_H
#define SESSION_INNER_H

#include <limits.h>

#include "link/pace.h"
#include "machine/position.h"
#include "session/modes.h"
#include "session/waiting.h"
#include "trace/capture.h"

#define SESSION_BACKLOG 64

struct client;
struct hooks;
struct rastering;

struct entered_line {
    char *text;
    long line;
    bool in_macro;
    unsigned long job_serial; /* as the macro came to it; a later job is the macro's own */
};

/* The current command, and those that were typed ahead. */
struct command_queue {
    struct entered_line backlog[SESSION_BACKLOG];
    size_t backlog_count;
    struct entered_line parked[MACRO_COMMANDS]; /* the rest of a macro, until its job is done */
    size_t parked_count;
    long line;                 /* of the current command */
    const char *text;          /* of that command, while its `run` is called */
    wait_function *waiter;     /* what that command waits for, or NULL */
    nanos deadline;            /* for the waiter; it is called then at the latest */
    struct command_task *task; /* or NULL */
    bool postponed;            /* the command asked to be run again later */
    bool prepared;             /* see command_prepares() */
    bool released;             /* the latest :hold has had its :release */
    size_t outstanding;        /* requests of commands, not of a job, that have not ended */
};

/* All NULL where the session has one user. */
struct company {
    struct client *clients;
    struct client *seated;
    struct client *commander; /* the same, while what it has asked for is under way; or NULL */
    struct client *speaker;   /* whose line or key is being taken; it alone is told of that */
    unsigned long lines;      /* grows with each that is entered */
    bool pause_owed;          /* to a job whose client was lost */
};

/* What job_host.c keeps beside the job. */
struct job_host {
    struct worker *worker;           /* for all that touches a journal, in order */
    struct record *saved;            /* of the job that runs or was interrupted, or NULL */
    struct record *unsaved;          /* of an active job that has no file, as a dry run; or NULL */
    struct task *searching, *making; /* or NULL */
    struct error absence;            /* why nothing is `saved` */
    char unreadable[PATH_MAX];       /* the journal, if that is why */
    uint32_t nonce;                  /* of the driver that has been met */
    bool same_boot;                  /* the next one is known to talk to the same controller */
    bool ended, asked;               /* the user has been told so of the job */
    struct owed_modes owed;
};

struct session {
    struct session_user user;
    struct company company;
    struct command_queue queue;
    struct session_tally tally;
    bool served, shuts_down;

    struct machine machine;
    struct connection connection;
    struct position position;
    bool has_answered;  /* at some time, on any port */
    bool stop_owed;     /* a stop was asked for while the machine did not answer */
    nanos reconnect_at; /* real time; NEVER unless a port has gone away */
    char waiting_told[96];

    struct workpiece workpiece;
    struct capture capture;
    int axis;
    struct length increment;

    struct job *job;
    struct job_host host;
    struct rastering *rastering;
    struct hooks *hooks;

    double sim_speed; /* asked for by the user; 0: as is fitting */
    struct pace pace;
    bool behind; /* there is more work at once */
};

/* Forgets the current command, and those that were typed ahead. */
void session_drop_commands(struct session *session);

/* Once the machine answers, repeats a stop that it may not have heard. */
void session_repeat_stop(struct session *session);

/* The link has died: whatever was going on has failed. */
void session_link_died(struct session *session);

/* Whether a worker has yet to finish something for the session. */
bool session_awaits_worker(const struct session *session);

/* Does all that needs no time to pass. */
void session_settle(struct session *session);

#endif
