/* Lends the terminal to the session, which draws on it and reads its keys, and waits. */
#include "cli/attach.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include "base/text.h"
#include "client/channel.h"
#include "jobs/types.h"
#include "panels/host.h"
#include "session/signals.h"

#define PARTING_MS 1000 /* for the session to give the terminal back */

static bool lend_terminal(struct channel *channel, const struct terminal_setup *terminal)
{
    return jogdeck_send(channel, jogdeck_greeting("a panel"), false) &&
           jogdeck_send(channel,
                        json_pack("{si s{so? sb sb sI}}", "id", 1, "terminal", "name",
                                  json_string(terminal->name), "utf8", terminal->utf8, "colour",
                                  terminal->colour, "escape_delay_ms",
                                  (json_int_t)terminal->escape_delay_ms),
                        true);
}

/* Passes a resize on. Returns a signal that ends the panel, or 0. */
static int hear_signals(struct channel *channel)
{
    int ending = 0;

    for (int number; (number = signals_take());) {
        if (number == SIGWINCH || number == SIGCONT)
            jogdeck_send(channel, json_pack("{s{sb}}", "terminal", "resized", true), false);
        else
            ending = number;
    }
    return ending;
}

/* The session's last message: the event "left", or a refusal. NULL if it sent neither. */
static json_t *await_end(struct channel *channel, int *signal_number)
{
    for (;;) {
        json_t *message = jogdeck_receive(channel, *signal_number ? PARTING_MS : 0);
        if (json_object_get(message, "event") || json_object_get(message, "error"))
            return message;
        if (message) {
            json_decref(message);
            continue;
        }
        if (channel->ended || *signal_number)
            return NULL;
        poll((struct pollfd[]){{channel->fd, POLLIN, 0}, {signals_fd(), POLLIN, 0}}, 2, -1);
        if ((*signal_number = hear_signals(channel)))
            shutdown(channel->fd, SHUT_WR);
    }
}

static enum exit_status tell_end(const json_t *last, int signal_number)
{
    const json_t *progress = json_object_get(last, "progress");
    const char *phase = jogdeck_text(progress, "phase");

    if (json_object_get(last, "error"))
        fprintf(stderr, "%s\n", jogdeck_text(last, "error"));
    else if (signal_number)
        fprintf(stderr, "left by a signal (%s); the session goes on\n", strsignal(signal_number));
    else if (!last)
        fprintf(stderr, "the session has gone: make sure that the machine stands still\n");
    else if (json_object_get(last, "ends"))
        fprintf(stderr, "the session has ended\n");
    else if (*phase)
        fprintf(stderr, "the session goes on; its %s job: %s\n", jogdeck_text(progress, "job"),
                phase);
    else
        fprintf(stderr, "the session goes on; \"jogdeck attach\" returns to it\n");
    return json_object_get(last, "event") && !signal_number ? EXIT_DONE : EXIT_FAILED;
}

static enum exit_status attach(const char *path)
{
    struct terminal_setup terminal;
    struct termios found;
    struct error error;
    char cause[4096];

    for (;;) {
        struct channel channel = {.fd = jogdeck_reach(path, cause, sizeof cause)};
        int signal_number = 0;
        if (channel.fd < 0) {
            fprintf(stderr, "%s\n", cause);
            return EXIT_FAILED;
        }
        if (!host_describe_terminal(&terminal, &error)) {
            jogdeck_hang_up(&channel);
            return cli_fail(&error);
        }
        /* In the background this suspends us, before the session can take the shell's keys. */
        tcgetattr(STDIN_FILENO, &found);
        tcsetattr(STDIN_FILENO, TCSANOW, &found);
        signals_install();

        json_t *last =
            lend_terminal(&channel, &terminal) ? await_end(&channel, &signal_number) : NULL;
        bool suspends = signal_number == SIGTSTP || json_is_true(json_object_get(last, "suspends"));
        jogdeck_hang_up(&channel);
        if (!last || json_is_false(json_object_get(last, "restored")))
            host_mend_terminal(&found);

        enum exit_status status = suspends ? EXIT_DONE : tell_end(last, signal_number);
        json_decref(last);
        if (!suspends)
            return status;
        signals_suspend();
    }
}

static bool is_same_port(const char *one, const char *other)
{
    char first[PATH_MAX], second[PATH_MAX];

    return strcmp(one, other) == 0 ||
           (realpath(one, first) && realpath(other, second) && strcmp(first, second) == 0);
}

/* Only Enter or y is a yes. */
static bool agrees(const json_t *about)
{
    char answer[16] = "";

    fprintf(stderr, "A session (%s, process %lld) holds this port. Attach to it? [Y/n] ",
            jogdeck_text(about, "machine"), json_integer_value(json_object_get(about, "pid")));
    return fgets(answer, sizeof answer, stdin) && strchr("yY", *text_trim(answer));
}

bool attach_offer(const struct machine_choice *choice, enum exit_status *status)
{
    struct machine machine;
    bool held = false;

    if ((!choice->port && !choice->file && !choice->override_count) || !isatty(STDIN_FILENO) ||
        !machine_choose(&machine, choice, job_types_declare, &(struct error){0}))
        return false;

    json_t *sessions = machine_port(&machine) ? jogdeck_sessions() : NULL;
    for (size_t i = 0; i < json_array_size(sessions) && !held; i++) {
        const json_t *about = json_array_get(sessions, i);
        held = json_is_true(json_object_get(about, "connected")) &&
               is_same_port(jogdeck_text(about, "port"), machine_port(&machine));
        if (held)
            *status = agrees(about) ? attach(jogdeck_text(about, "socket")) : EXIT_FAILED;
    }
    json_decref(sessions);
    machine_free(&machine);
    return held;
}

static enum exit_status run(int count, char **words)
{
    const char *path = NULL;

    for (int i = 0, used; i < count; i += used) {
        used = cli_value(count - i, words + i, "--socket", NULL, &path);
        if (used < 0 || (!used && !cli_operand(words[i], NULL)))
            return EXIT_USAGE;
    }
    return attach(path);
}

const struct subcommand attach_subcommand = {
    .name = "attach",
    .usage = "[--socket PATH]",
    .summary = "open the control panel on a session that is being served",
    .flags = "  --socket PATH        the session; without it, your only one\n",
    .run = run,
};
