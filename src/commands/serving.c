/* The served session itself. */
#include "commands/command.h"

static bool run_shutdown(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words;
    if (!session_is_served(session))
        return error_set(error, "this is no served session");
    session_shut_down(session);
    return true;
}

const struct command serving_commands[] = {
    {"shutdown", "", "stop the machine, and end the served session", 0, 0, WHEN_DUE, run_shutdown,
     0},
    {0},
};
