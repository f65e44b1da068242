/* A session with no screen, for the clients that come to its socket. */
#include <signal.h>
#include <stdio.h>

#include "cli/cli.h"
#include "commands/command.h"
#include "panels/host.h"
#include "serving/server.h"
#include "session/signals.h"

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    (void)context, (void)kind, (void)line;
    fprintf(stderr, "%s\n", text);
}

static bool serve(struct session *session, const char *path, struct error *error)
{
    /* A port that is not there yet is waited for; one that another has is not. */
    if (!session_connect(session, error)) {
        if (!machine_port(session_machine(session)) || error->code == ERROR_PORT_BUSY)
            return false;
        session_say(session, MESSAGE_ERROR, "%s", error->text);
    }
    signals_install();
    signal(SIGTTOU, SIG_IGN);

    struct server *server = server_open(session, path, &panel_host, error);
    if (!server)
        return false;
    printf("%s\n", server_path(server));
    fflush(stdout);
    return server_run(server, error);
}

static enum exit_status run(int count, char **words)
{
    struct session_user user = {.tell = tell, .groups = command_groups};
    struct machine_choice choice = {0};
    const char *path = NULL;
    struct error error;

    for (int i = 0, used; i < count; i += used) {
        used = cli_session_flag(count - i, words + i, &choice);
        used = used ? used : cli_value(count - i, words + i, "--socket", NULL, &path);
        if (used < 0 || (!used && !cli_operand(words[i], NULL)))
            return EXIT_USAGE;
    }

    struct session *session = session_open(&user, &choice, &error);
    if (!session)
        return cli_fail(&error);

    bool ok = serve(session, path, &error);
    session_close(session);
    return ok ? EXIT_DONE : cli_fail(&error);
}

const struct subcommand serve_subcommand = {
    .name = "serve",
    .usage = "[-m MACHINE] [-p PORT] [-c FILE] [--socket PATH]",
    .summary = "run a session with no screen, for panels and programs to attach to",
    .flags = MACHINE_FLAGS_HELP LINE_FLAGS_HELP
    "  --socket PATH        listen here, and not in the folder of sessions\n"
    "\nIt prints the socket's path, outlives its terminal, and ends on SIGINT or SIGTERM.\n",
    .run = run,
};
