/*
 * Any text as lines of the prompt, on a built-in simulator. Commands that are not known to leave
 * files and ports alone are parsed and then refused, so that a new one is safe by default.
 */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/registry.h"
#include "session/inner.h"
#include "tests/support/settle.h"

#define MOST_LINES 24
#define MOST_COMMANDS 128
#define STRIDES_A_LINE 40

#define HARMLESS                                                                                   \
    " axis jog goto zero hold release increment tool wait sleep stop list download upload start "  \
    "hole align mirror corner pause skip feed selftest send modem pin where status units help "
#define HARMLESS_SIM " report pin fault speed "

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool is_among(const char *word, const char *words)
{
    char padded[40];

    snprintf(padded, sizeof padded, " %s ", word);
    return !strchr(word, ' ') && strlen(word) < sizeof padded - 3 && strstr(words, padded);
}

static bool refuse(struct session *session, int count, char **words, struct error *error)
{
    (void)session, (void)count, (void)words;
    return error_set(error, "not while fuzzing");
}

static bool run_real(const char *name, struct session *session, int count, char **words,
                     struct error *error)
{
    for (const struct command_group *group = command_groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++)
            if (strcmp(command->name, name) == 0)
                return command->run(session, count, words, error);
    return false;
}

static bool guard_set(struct session *session, int count, char **words, struct error *error)
{
    if (count && text_same(words[0], "line.port"))
        return refuse(session, count, words, error);
    return run_real("set", session, count, words, error);
}

static bool guard_sim(struct session *session, int count, char **words, struct error *error)
{
    if (!is_among(words[0], HARMLESS_SIM))
        return refuse(session, count, words, error);
    return run_real("sim", session, count, words, error);
}

/* A user's own commands come before those of the table. */
static const struct command *guards(void)
{
    static struct command table[MOST_COMMANDS + 1];
    size_t count = 0;

    for (const struct command_group *group = command_groups; group->title; group++) {
        for (const struct command *command = group->commands; command->name; command++) {
            if (is_among(command->name, HARMLESS))
                continue;
            if (count == MOST_COMMANDS)
                abort();
            table[count] = *command;
            table[count++].run = strcmp(command->name, "set") == 0   ? guard_set
                                 : strcmp(command->name, "sim") == 0 ? guard_sim
                                                                     : refuse;
        }
    }
    return table;
}

static void check_told(void *context, enum message_kind kind, long line, const char *text)
{
    (void)context, (void)kind, (void)line;
    if (strpbrk(text, "\033\r\n\a"))
        abort();
}

static void let_time_pass(struct session *session)
{
    struct connection *connection = &session->connection;
    struct error error;

    for (int i = 0; i < STRIDES_A_LINE && session_active(session); i++) {
        connection_advance(connection, connection_now(connection) + 20 * MILLISECOND, &error);
        settle(session);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct session *session;
    struct session_user user = {
        .tell = check_told, .groups = command_groups, .commands = guards(), .scripted = size & 1};
    const struct protocol *protocol = registry_at(size / 2 % 8);
    struct machine_choice choice = {.name = protocol ? protocol->name : NULL};
    struct buffer text = {0};
    struct error error;

    setenv("XDG_STATE_HOME", "/dev/null", 1); /* no journal is found, and none can be made */
    if (!(session = session_open(&user, &choice, &error)) || !session_connect(session, &error))
        abort();
    buffer_add(&text, data, size);
    workpiece_set_text(&session->workpiece, &text, NULL); /* for :download */
    session_enter(session, ":wait", 0);
    for (int i = 0; i < 4; i++)
        let_time_pass(session);

    char *script = mem_string(buffer_text(&session->workpiece.document.text)), *rest = script,
         *line;
    for (long number = 1; number <= MOST_LINES && (line = text_next_line(&rest)); number++) {
        session_enter(session, line, number);
        let_time_pass(session);
    }
    session_stop(session);
    let_time_pass(session);
    session_close(session);
    free(script);
    return 0;
}
