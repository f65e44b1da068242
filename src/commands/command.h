/* The command table, and what a command has to work with. */
#ifndef COMMANDS_COMMAND_H
#define COMMANDS_COMMAND_H

#include "session/dispatch.h"
#include "session/waiting.h"

/* Ends with {0}. */
extern const struct command_group command_groups[];

/* The one :sim command that is the session's, since the simulator knows no real time. */
extern const struct action command_sim_speed;

/* ---- For the `run` functions ---- */

bool command_axis(const struct session *session, const char *word, int *axis, struct error *error);
bool command_steps(const struct session *session, int axis, const char *word, int32_t *steps,
                   struct error *error);
bool command_number(const char *word, double least, double most, double *number,
                    struct error *error);

/* on, off, high, low, 1 or 0; also up for on, and down for off. */
bool command_switch(const char *word, bool *on, struct error *error);

/* Removes `flag` from the words, and says whether it was there. */
bool command_flag(int *count, char **words, const char *flag);

/*
 * Start reading a file into the workpiece, as :load does; the next command waits for that. `words`
 * are the path and the reader's flags.
 */
bool command_load_holes(struct session *session, int count, char **words, struct error *error);
bool command_load_text(struct session *session, const char *path, struct error *error);

/* Fails for the editor's unsaved text. A person is asked, and a yes enters `line` again. */
bool command_refuse_unsaved(struct session *session, const char *line, struct error *error);

/*
 * WAIT_OVER if a new job may begin. WAIT_MORE if it would replace an interrupted one, and the user
 * is being asked: the command then ends, and is entered again after a yes.
 */
enum wait command_may_start(struct session *session, bool dry, struct error *error);

#endif
