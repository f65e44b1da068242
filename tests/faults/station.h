/*
 * A session and a simulator on the virtual clock, driven by the prompt's commands. The simulator
 * outlives the session, so the host can be killed and started again. A seed fixes the whole run.
 */
#ifndef TESTS_FAULTS_STATION_H
#define TESTS_FAULTS_STATION_H

#include "session/inner.h"

/* The failure of a command that never ends. */
#define STATION_HANGS "no end after four hours"

struct station_setup {
    const struct protocol *protocol;
    const char *settings[6]; /* "key=value" */
    uint64_t seed;
    const struct protocol *far_end; /* NULL: the module's own simulator */
    const char *port;  /* the session takes the simulator for a real machine there; or NULL */
    const char *trace; /* a path, or NULL */
    bool panel;        /* the session behaves as for the panel, not as for a script */
};

struct station {
    struct station_setup setup;
    struct session *session;
    bool alive;
    struct simlink *link;
    const struct truth *truth;
    struct random random;

    struct buffer output, notices; /* a line each; a test may clear them */
    struct error failure;          /* the first since the last command was entered */
    bool failed;
    bool by_hand;          /* the test answers a job's questions itself */
    unsigned long changes; /* of the truth: each step, and each change of the tool */
    nanos changed_at;
    void (*witness)(void *context, const struct truth *truth); /* optional */
    void *context;
};

/* A path in a folder that lasts as long as the process, and is XDG_STATE_HOME too. */
const char *station_path(const char *name, char path[PATH_MAX]);

/* Writes a file there, and returns its path. */
const char *station_put(const char *name, const char *text, char path[PATH_MAX]);

/* The journal of the machine in use. */
const char *station_journal(const struct station *station, char path[PATH_MAX]);

/* Switches a new machine on, with no journal. No time passes. The station must stay where it is. */
void station_open(struct station *station, struct station_setup setup);
void station_close(struct station *station);

nanos station_now(const struct station *station);

/* One turn of the loop, which goes no further than `until`. A job's questions get a yes. */
void station_step(struct station *station, nanos until);
void station_run(struct station *station, nanos span);

/* Enters a line, and does not wait. */
void station_enter(struct station *station, const char *format, ...) PRINTF_LIKE(2, 3);

/* Runs until no command is current. False if one failed, or if that takes hours. */
bool station_finish(struct station *station);

/* Both. The output is that of this line alone. */
bool station_do(struct station *station, const char *format, ...) PRINTF_LIKE(2, 3);

/* Runs until the truth has changed `count` more times. False if it stands still for too long. */
bool station_await_changes(struct station *station, unsigned long count);

/* Runs until the machine answers again. */
bool station_await_link(struct station *station);

/* What `jogdeck run` does when a script has failed. */
void station_halt(struct station *station);

/* As by kill -9: nothing more is sent or written. The machine goes on under station_run(). */
void station_kill(struct station *station);

/* As by a fatal signal: only the panic bytes are sent. */
void station_crash(struct station *station);

/* A new host on the same machine. */
void station_restart(struct station *station);

/* Kills the host, lets the machine go on for so long, and connects a new one. */
bool station_come_back(struct station *station, nanos after);

/* A :sim command that goes past the session, as if typed at `jogdeck sim`. */
void station_sim(struct station *station, const char *format, ...) PRINTF_LIKE(2, 3);

/* Whether the position that the user is shown is the true one, counted from `origin` or 0. */
bool station_knows_position(const struct station *station, const int32_t *origin);

#endif
