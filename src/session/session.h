/*
 * The machine in use, and all that the user has going on it. Keys, the prompt and scripts act on
 * it through session_enter() alone. Its state is its own: only this folder includes inner.h.
 */
#ifndef SESSION_SESSION_H
#define SESSION_SESSION_H

#include "base/lengths.h"
#include "jobs/job.h"
#include "session/connection.h"
#include "work/workpiece.h"

#define SESSION_POLLS 260  /* descriptors of its users, in one turn */
#define COMMAND_LIMIT 4096 /* characters in a line */

struct command;
struct command_group;
struct session;

enum message_kind {
    MESSAGE_OUTPUT, /* a result */
    MESSAGE_NOTICE,
    MESSAGE_WAITING, /* a notice of what state.waiting says for as long as it lasts */
    MESSAGE_ERROR,
};

/* Whoever sits in front of the session: the panel, or a script. */
struct session_user {
    /* Optional: one line of safe text. `line` is as given to session_enter(), or 0. */
    void (*tell)(void *context, enum message_kind kind, long line, const char *text);
    void *context;
    const struct command_group *groups; /* the command table */
    const struct command *commands;     /* its own, ending with {0}; or NULL */
    /* Optional: whether output of its own is still on its way, and must not be overtaken. */
    bool (*is_writing)(void *context);
    /* Optional: asks the user. A yes enters the command `first`, and then `line`. */
    void (*confirm)(void *context, const char *question, const char *first, const char *line);
    /* A job holds up the next command, a simulator takes no real time, a lost port stays lost. */
    bool scripted;
};

/* Each count only grows, so that a user can tell what has happened since it last looked. */
struct session_tally {
    unsigned long failures, stops, jobs;
    struct error last_failure;
};

/* The link is not opened yet. */
struct session *session_open(const struct session_user *user, const struct machine_choice *choice,
                             struct error *error);
bool session_connect(struct session *session, struct error *error);
void session_close(struct session *session);

/* Another has the session from now on. With NULL nobody has, and what it says is lost. */
void session_hand_over(struct session *session, const struct session_user *user);

/* From now on it outlives its users: its simulator keeps time, and a lost port is sought. */
void session_serve(struct session *session);
bool session_is_served(const struct session *session);

/* Asks whoever turns the loop to end it. */
void session_shut_down(struct session *session);
bool session_shuts_down(const struct session *session);

/* Carries out a line of the prompt, at once or in its turn. */
void session_enter(struct session *session, const char *text, long line);
void session_enterf(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* No command is running or waiting. */
bool session_idle(const struct session *session);

/*
 * One turn of the loop: sleeps until there is work, one of `others` is ready or `limit` has passed,
 * then works for a few milliseconds at most. Up to SESSION_POLLS others; their revents are filled.
 */
void session_turn(struct session *session, struct pollfd *others, size_t count, nanos limit);

/* What a worker is doing for the user, with the part that is done from 0 to 1; or NULL. */
const char *session_progress(const struct session *session, double *part);

/* Overtakes everything. */
void session_stop(struct session *session);

#define STOP_UNCONFIRMED "the machine did not confirm the stop: make sure that it stands still"

/* Stops whatever is going on, and waits a while for rest. False if the machine did not confirm. */
bool session_halt(struct session *session);

/* ---- What it shows ---- */

const struct machine *session_machine(const struct session *session);
const struct protocol *session_protocol(const struct session *session);
const struct settings *session_settings(const struct session *session);
const struct connection *session_connection(const struct session *session);
const struct driver *session_driver(const struct session *session);
const struct session_tally *session_tally(const struct session *session);

/* The latest, which may have ended; or NULL. */
const struct job *session_job(const struct session *session);

/* The user's work. It is theirs to change, and a job has its own copy. */
const struct workpiece *session_work(const struct session *session);
struct workpiece *session_edit(struct session *session);

/* The axis that typed lines and programs are for. */
int session_axis(const struct session *session);
void session_select_axis(struct session *session, int axis);

/* How far a tap on a jog key moves. */
struct length session_increment(const struct session *session);
void session_set_increment(struct session *session, struct length increment);

/* How much faster than real time the built-in simulator runs just now; 1 on a port. */
double session_pace(const struct session *session);

/* The user whose line or key is being taken. */
const struct session_user *session_speaker(const struct session *session);

/* The commands come from a script or a program, and not from a person. */
bool session_is_scripted(const struct session *session);

/* How many commands wait behind the current one. */
size_t session_backlog(const struct session *session);

/* The port is open; if not, the error says why. */
bool session_has_link(const struct session *session, struct error *error);

/* The link is up, and the machine answers. */
bool session_ready(const struct session *session);

/* A job has the machine to itself just now. */
bool session_job_runs(const struct session *session);

/* The job asks the user something, and has not been answered yet. */
bool session_job_asks(const struct session *session);

/* Something moves, runs or is about to. */
bool session_active(const struct session *session);

/* In steps from the work zero. Show it only together with its certainty. */
int64_t session_position(const struct session *session, int axis);
enum certainty session_certainty(const struct session *session, int axis);

/* Fails, with what to do, if the position is unknown. */
bool session_need_position(const struct session *session, struct error *error);

/* The kind of job that :resume would take up from a journal, or NULL. */
const char *session_interrupted_job(const struct session *session);

/* ---- Telling the user ---- */

void session_say(struct session *session, enum message_kind kind, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* For the lengths in a message of this kind. */
static inline enum unit message_unit(enum message_kind kind)
{
    return kind == MESSAGE_OUTPUT ? lengths_printed() : lengths_shown();
}

/* Reports a failure, and drops the commands that were to follow. */
void session_fail(struct session *session, long line, const struct error *cause);

/* As session_say(), for each line of a text. */
void session_say_lines(struct session *session, enum message_kind kind, const char *text);

#endif
