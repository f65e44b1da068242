/* :detect, which finds out what is on a link that does not answer. */
#include "commands/command.h"
#include "session/setup.h"

static bool begin(struct session *session, struct error *error)
{
    const struct driver *driver = session_driver(session);

    if (!session_has_link(session, error))
        return false;
    if (driver->protocol->abilities & NO_REPLIES)
        return error_set(error,
                         "%s never answers, and would take the search's bytes for commands: "
                         ":selftest says what to check by hand",
                         driver->protocol->name);
    if (session_ready(session)) {
        session_say(session, MESSAGE_OUTPUT, "%s answers already: %s", driver->protocol->name,
                    driver->state.identity);
        return true;
    }
    session_say(session, MESSAGE_NOTICE, "searching, for up to 10 s; this moves nothing");
    setup_search(session);
    return command_postpone(session);
}

static bool conclude(struct session *session, struct error *error)
{
    const struct detection_result *found = &session_connection(session)->found;
    const char *port = machine_port(session_machine(session));
    bool is_ours = found->protocol == session_protocol(session);
    int baud = is_ours && found->baud != session_driver(session)->line.baud ? found->baud : 0;
    struct error text;

    if (!setup_end_search(session, baud, error))
        return false;
    if (baud)
        session_say(session, MESSAGE_NOTICE, "line.baud is now %d; :keep saves it", baud);
    if (!detection_explain(found, &text))
        return error_set(error, "%s", text.text);
    session_say(session, MESSAGE_OUTPUT, "%s", text.text);
    if (!is_ours && port)
        session_say(
            session, MESSAGE_NOTICE, "to use it: :machine %s %s%s", found->protocol->name, port,
            found->baud && found->baud != found->protocol->line.baud ? ", then :detect again" : "");
    return true;
}

static bool run_detect(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words;
    if (command_prepares(session))
        return begin(session, error);
    return session_connection(session)->search ? command_postpone(session)
                                               : conclude(session, error);
}

const struct command detect_commands[] = {
    {"detect", "", "search for the kind of controller and its baud rate", 0, 0, WHEN_DUE,
     run_detect, 0},
    {0},
};
