/* The prompt's commands, without a screen. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/spool.h"
#include "cli/cli.h"
#include "cli/person.h"
#include "cli/remote.h"
#include "commands/command.h"
#include "formats/lines.h"
#include "serving/server.h"
#include "session/capturing.h"
#include "session/signals.h"

#define PROGRESS_EVERY (5 * SECOND)
#define READER_PATIENCE (200 * MILLISECOND) /* then a script goes on ahead of its output */
#define MOST_AHEAD ((size_t)1 << 20)        /* bytes of it */

struct script {
    struct session *session;
    struct lines lines;
    bool agrees; /* to whatever a job asks */
    bool failed, signalled;
    struct spool *output; /* a terminal that stalls must not hold up the machine */
    nanos said_at;
    struct person person;
    nanos progress_at;
};

static void PRINTF_LIKE(3, 4) say(struct script *script, int fd, const char *format, ...)
{
    struct buffer text = {0};
    va_list args;

    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    if (!spool_backlog(script->output))
        script->said_at = clock_now();
    spool_add(script->output, fd, text.data, text.size);
    buffer_free(&text);
}

static bool is_writing(void *context)
{
    return spool_backlog(((struct script *)context)->output) > 0;
}

static void fail(struct script *script, long line, const char *cause)
{
    struct error where;

    error_format(&where, "%s:%ld", script->lines.name, line ? line : 1);
    if (!script->failed)
        say(script, STDERR_FILENO, "%s: %s\n", where.text, cause);
    script->failed = true;
}

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    struct script *script = context;

    /* What the operator types at a question may fail, and the job still waits. */
    if (kind == MESSAGE_ERROR &&
        (script->person.fd < 0 || !job_waits(session_job(script->session))))
        fail(script, line ? line : script->lines.number, text);
    else
        say(script, kind == MESSAGE_OUTPUT ? STDOUT_FILENO : STDERR_FILENO, "%s\n", text);
}

static void flush_output(struct script *script)
{
    if (spool_flush(script->output, STDOUT_FILENO))
        fail(script, script->lines.number, "cannot write to standard output");
}

/* Output that cannot be written ends the script before its next line, if that shows in time. */
static bool waits_for_reader(const struct script *script)
{
    size_t backlog = spool_backlog(script->output);

    return backlog && (session_connection(script->session)->simlink || backlog > MOST_AHEAD ||
                       clock_now() < script->said_at + READER_PATIENCE);
}

static void hear_signals(struct script *script)
{
    for (int number; (number = signals_take_urgent());) {

        /* Suspending stops the machine too. The script fails if that cut something short. */
        bool harmless = number == SIGTSTP && !session_active(script->session);
        struct error cause;
        error_format(&cause, "stopped by a signal (%s)", strsignal(number));
        if (!harmless) {
            script->signalled = true;
            session_stop(script->session);
            fail(script, script->lines.number, cause.text);
        }
        if (number == SIGTSTP) {
            session_halt(script->session);
            signals_suspend();
        }
    }
}

static void ask(struct script *script)
{
    struct session *session = script->session;
    bool asks = !script->agrees && !session_connection(session)->simlink;

    say(script, STDERR_FILENO, "%s%s\n", session_job(session)->message.text,
        asks ? "; then press Enter" : "");
    if (!asks)
        session_enter(session, ":resume", script->lines.number);
    else if (!person_open(&script->person, strcmp(script->lines.name, "-") != 0))
        fail(script, script->lines.number, PERSON_ABSENT);
}

static void hear_person(struct script *script)
{
    enum answer answer = person_read(&script->person);

    if (answer == ANSWER_GONE)
        fail(script, script->lines.number, PERSON_ABSENT);
    else if (answer == ANSWER_GO_ON)
        session_enter(script->session, ":resume", script->lines.number);
    else if (answer == ANSWER_COMMAND)
        session_enter(script->session, script->person.line, script->lines.number);
    else if (answer == ANSWER_TEXT)
        say(script, STDERR_FILENO, "Enter alone goes on; commands begin with a colon\n");
}

static void show_progress(struct script *script)
{
    const struct job *job = session_job(script->session);
    double transfer = session_driver(script->session)->state.progress;
    char left[32] = "?";

    if (session_connection(script->session)->simlink || clock_now() < script->progress_at ||
        is_writing(script))
        return;
    script->progress_at = clock_now() + PROGRESS_EVERY;
    if (transfer > 0) {
        const char *what = session_driver(script->session)->state.transfer;
        say(script, STDERR_FILENO, "transfer: %.0f%%%s%s\n", 100 * transfer, *what ? "  " : "",
            what);
    } else if (job && job->phase == JOB_RUNNING && job->total) {
        if (job_time_left(job) != NEVER)
            clock_format(job_time_left(job), left, sizeof left);
        say(script, STDERR_FILENO, "%s: %zu of %zu done, about %s left\n", job->type->name,
            job->done, job->total, left);
    }
}

static void turn(struct script *script, bool wants_line)
{
    struct pollfd others[] = {
        {.fd = signals_fd(), .events = POLLIN},
        {.fd = wants_line ? script->lines.fd : -1, .events = POLLIN},
        {.fd = session_idle(script->session) ? script->person.fd : -1, .events = POLLIN},
    };
    struct error error;

    flush_output(script);
    if (script->failed)
        return;
    session_turn(script->session, others, 3, is_writing(script) ? READER_PATIENCE : NEVER);
    if (others[0].revents)
        hear_signals(script);
    if (others[1].revents && !lines_read(&script->lines, &error)) {
        say(script, STDERR_FILENO, "%s\n", error.text);
        script->failed = true;
    }
    if (others[2].revents)
        hear_person(script);
    if (!job_waits(session_job(script->session)))
        person_close(&script->person);
    show_progress(script);
}

static void play(struct script *script)
{
    struct session *session = script->session;
    struct error error;

    while (!script->failed) {
        bool due =
            session_idle(session) && !job_active(session_job(session)) && !waits_for_reader(script);
        flush_output(script);
        const char *line = due && !script->failed ? lines_next(&script->lines) : NULL;
        if (line) {
            session_enter(session, line, script->lines.number);
            hear_signals(script);
        } else if (due && script->lines.fd < 0) {
            break;
        } else if (session_idle(session) && job_waits(session_job(session)) &&
                   script->person.fd < 0) {
            ask(script);
        } else if (!due && session_idle(session) && session_connection(session)->simlink) {
            spool_wait(script->output, NEVER); /* no machine time passes meanwhile */
            hear_signals(script);
        } else {
            turn(script, due);
        }
    }
    if (!script->failed)
        command_await_last_moves(session);
    while (!script->failed && !session_idle(session))
        turn(script, false);
    if (!script->failed)
        capturing_end(session);
    while (!script->failed && !session_idle(session))
        turn(script, false);
    if (!script->failed && !trace_finish(session_connection(session)->trace, &error))
        fail(script, script->lines.number, error.text);
    if (script->failed && !session_halt(session))
        say(script, STDERR_FILENO, STOP_UNCONFIRMED "\n");
}

/* The machine is at rest by now. After a signal, a reader that takes nothing is not waited for. */
static void end_output(struct script *script)
{
    while (!spool_wait(script->output, SECOND) && !script->signalled) {
        int number = signals_take_urgent();
        script->signalled = number && number != SIGTSTP;
        script->failed |= script->signalled;
    }
    flush_output(script);
    spool_wait(script->output, script->signalled ? 0 : SECOND);
    spool_close(script->output, -1);
}

static enum exit_status run_json(struct script *script, const struct session_user *user,
                                 const struct machine_choice *choice)
{
    struct error error;
    bool opened = (script->session = session_open(user, choice, &error));
    bool connected = opened && session_connect(script->session, &error);

    if (connected)
        signals_install();
    else
        server_refuse_streams(&error);

    bool ok = connected && server_run_streams(script->session, script->agrees, &error);
    if (opened)
        session_close(script->session);
    return ok ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status run(int count, char **words)
{
    static struct script script;
    struct session_user user = {.tell = tell,
                                .context = &script,
                                .groups = command_groups,
                                .is_writing = is_writing,
                                .scripted = true};
    struct machine_choice choice = {0};
    const char *path = NULL, *socket = NULL;
    struct error error;

    script = (struct script){.person.fd = -1, .progress_at = clock_now() + PROGRESS_EVERY};
    script.agrees = command_flag(&count, words, "--yes");

    bool json = command_flag(&count, words, "--json");
    for (int i = 0, used; i < count; i += used ? used : 1) {
        used = cli_session_flag(count - i, words + i, &choice);
        used = used ? used : cli_value(count - i, words + i, "--socket", NULL, &socket);
        if (used < 0 || (!used && !cli_operand(words[i], &path)))
            return EXIT_USAGE;
    }
    if (!path)
        return cli_usage("name the script, or - for standard input");
    if (json && strcmp(path, "-") != 0)
        return cli_usage("--json reads standard input: give - for the script");
    if (socket && (choice.name || choice.port || choice.file || choice.rom ||
                   choice.override_count || choice.trace))
        return cli_usage("with --socket, the machine and its port are the session's");
    if (socket)
        return json ? remote_relay(socket, script.agrees)
                    : remote_play(socket, path, script.agrees);
    if (json)
        return run_json(&script, &user, &choice);

    bool opened = lines_open(&script.lines, path, &error);
    if (strcmp(path, "-") == 0)
        file_reserve(STDIN_FILENO, "the script's");
    opened = opened && (script.session = session_open(&user, &choice, &error));
    script.output = spool_open(); /* connecting may have something to say */

    bool connected = opened && session_connect(script.session, &error);
    if (connected) {
        signals_install();
        play(&script);
    }
    if (opened)
        session_close(script.session);
    end_output(&script);
    lines_close(&script.lines);
    return !connected ? cli_fail(&error) : script.failed ? EXIT_FAILED : EXIT_DONE;
}

const struct subcommand run_subcommand = {
    .name = "run",
    .usage = "[-m MACHINE] [-p PORT] [-c FILE] SCRIPT",
    .summary = "carry out the prompt's commands, without a screen",
    .flags = MACHINE_FLAGS_HELP LINE_FLAGS_HELP
    "  --yes                go on at once when a job asks for a change of bit or the like\n"
    "  --socket PATH        on the session that is served there\n"
    "  --json               JSON lines on standard input and output; SCRIPT is -\n",
    .run = run,
};
