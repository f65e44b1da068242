/* The editor's texts as programs for the controller, assembled on a worker. */
#ifndef COMMANDS_ASSEMBLING_H
#define COMMANDS_ASSEMBLING_H

#include "session/session.h"

struct assembled {
    unsigned axes;
    struct program programs[MAX_AXES]; /* of those axes; none is empty or has an error */
    char *path;                        /* as the command gave it, or NULL */
};

/* The rest of the command. It may wait in its turn. */
typedef bool program_user(struct session *session, const struct assembled *assembled,
                          struct error *error);

/* Tells the user of warnings, and calls `use` if all the programs are sound. Returns true. */
bool command_assemble(struct session *session, unsigned axes, const char *path, program_user *use);

#endif
