/* What the parts of the console ask of each other. */
#ifndef CONSOLE_INNER_H
#define CONSOLE_INNER_H

#include "console/command.h"

/* Reports a failure, and drops the commands that were to follow. */
void console_fail(struct console *console, long line, const struct error *cause);

/* Once the machine answers, repeats a stop that it may not have heard. */
void console_repeat_stop(struct console *console);

/* The line has died: whatever was going on has failed. */
void console_line_died(struct console *console);

/* Does all that needs no time to pass. */
void console_settle(struct console *console);

/* Carries out the commands whose turn has come. */
void dispatch_backlog(struct console *console);

/* Runs a line as if it stood in place of the command in hand. */
bool dispatch_line(struct console *console, const char *text, struct error *error);

/* command_submit() for a request that is no news to an interrupted job. */
bool command_queue(struct console *console, struct request request, struct error *error);

/* The command of that name that this machine and user have, or NULL. */
const struct command *command_find(const struct console *console, const char *name);

/* Puts back a carried place, once the machine is ready. */
void place_restore(struct console *console);
void place_carry(struct console *console);

/* Steps the job, and deals with its questions and its end. */
void job_host_tend(struct console *console);
void job_host_drop(struct console *console);

/* Makes `job` the console's job; its journal is open already, or it has none. */
bool job_host_adopt(struct console *console, struct job *job);

/* The job has the machine to itself just now. */
bool job_host_busy(const struct console *console);

/* :resume from a journal. */
enum resume_origin { ORIGIN_UNSAID, ORIGIN_SAVED, ORIGIN_CURRENT };
bool resume_from_journal(struct console *console, enum resume_origin origin, struct error *error);

#endif
