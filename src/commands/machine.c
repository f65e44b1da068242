/* Choosing and setting up the machine, and getting at its link and pins. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "commands/simulator.h"
#include "link/pace.h"
#include "session/setup.h"

static bool run_disconnect(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words;
    return setup_disconnect(session, error);
}

static bool run_connect(struct session *session, int count, char **words, struct error *error)
{
    return setup_connect(session, count ? words[0] : NULL, error);
}

static bool run_machine(struct session *session, int count, char **words, struct error *error)
{
    bool is_file = strpbrk(words[0], "./");
    struct machine_choice choice = {
        .name = is_file ? NULL : words[0],
        .file = is_file ? words[0] : NULL,
        .port = count > 1 ? words[1] : NULL,
    };

    return setup_change_machine(session, &choice, error);
}

static void print_setting(struct session *session, const struct setting_value *item)
{
    const char *value = item->given ? item->given : item->preset;

    session_say(session, MESSAGE_OUTPUT, "%s = %s", item->key, value ? value : "");
}

/* A machine file's bare lengths are steps, whatever those of commands are. */
static bool is_ambiguous(const struct settings *settings, const char *key, const char *value)
{
    const struct setting_value *item = settings_find(settings, 0, key);
    double number;

    return item && item->about->kind == SETTING_LENGTH && text_to_double(value, &number) &&
           number != 0 && lengths_bare_unit(settings) != UNIT_STEPS;
}

static bool run_set(struct session *session, int count, char **words, struct error *error)
{
    const struct settings *settings = session_settings(session);
    const char *value = count > 1 ? words[count - 1] : NULL;

    if (count == 3 && strcmp(words[1], "=") != 0)
        return error_set(error, "usage: :set [KEY [VALUE]]");
    if (count > 1 && is_ambiguous(settings, words[0], value))
        return error_set(error, "give %s with its unit: %smm, %sin or %ssteps", words[0], value,
                         value, value);
    if (count > 1)
        return setup_set(session, words[0], value, error);
    if (count && !settings_find(settings, 0, words[0]))
        return error_set(error, "this machine has no setting %.60s", words[0]);
    for (size_t i = 0; i < settings->count; i++)
        if (!count || text_same(settings->items[i].key, words[0]))
            print_setting(session, &settings->items[i]);
    return true;
}

struct keeping {
    struct command_task command;
    struct machine machine; /* a copy, with no file until it is saved in one */
};

static bool keep(struct task *task)
{
    struct keeping *keeping = (struct keeping *)task;

    return machine_save(&keeping->machine, keeping->command.path, &task->error);
}

static void release_keeping(struct task *task)
{
    machine_free(&((struct keeping *)task)->machine);
}

static bool note_kept(struct session *session, struct command_task *task, struct error *error)
{
    const char *file = ((struct keeping *)task)->machine.file;

    (void)error;
    if (file) {
        setup_name_file(session, file);
        session_say(session, MESSAGE_NOTICE, "saved; start with it by -c %s", file);
    }
    return true;
}

static bool run_keep(struct session *session, int count, char **words, struct error *error)
{
    const char *path = count ? words[0] : session_machine(session)->file;
    struct keeping keeping = {
        .command = {{.work = keep, .release = release_keeping}, .finish = note_kept},
        .machine.protocol = session_protocol(session)};

    if (!path)
        return error_set(error, "there is no machine file yet: name one");
    settings_copy(&keeping.machine.settings, session_settings(session));
    if (session_machine(session)->automation.file.extra_count)
        machine_file_copy_extras(&keeping.machine.automation.file,
                                 &session_machine(session)->automation.file);
    return command_save(session, mem_copy(&keeping, sizeof keeping), NULL, path);
}

static bool need_link(const struct session *session, struct error *error)
{
    if (session_job_runs(session))
        return command_refuse_during_job(error);
    return session_has_link(session, error);
}

static bool run_selftest(struct session *session, int count, char **words, struct error *error)
{
    struct request request = {.kind = REQUEST_SELFTEST,
                              .selftest.moves = command_flag(&count, words, "--move")};

    if (count)
        return error_set(error, "usage: :selftest [--move]");
    return need_link(session, error) && command_request(session, request, error);
}

static bool run_send(struct session *session, int count, char **words, struct error *error)
{
    struct buffer bytes = {0};
    bool as_text = command_flag(&count, words, "--text"), ok = need_link(session, error);

    for (int i = 0; ok && i < count; i++) {
        if (as_text)
            buffer_printf(&bytes, "%s%s", i ? " " : "", words[i]);
        else if (!buffer_parse_hex(&bytes, words[i]))
            ok = error_set(error, "\"%.20s\" is not pairs of hex digits; or add --text", words[i]);
    }
    if (ok && as_text && bytes.size)
        bytes.size = text_unescape((char *)bytes.data);
    ok = ok && (bytes.size || error_set(error, "there is nothing to send"));
    if (ok)
        setup_send_raw(session, &bytes);
    buffer_free(&bytes);
    return ok;
}

static bool run_modem(struct session *session, int count, char **words, struct error *error)
{
    struct link *link = session_connection(session)->link;
    unsigned lines;
    bool on;

    if (!link || !link_get_modem(link, &lines))
        return error_set(error, "only a serial port has modem lines");
    if (count == 0) {
        session_say(session, MESSAGE_OUTPUT, "dtr=%d rts=%d cts=%d dsr=%d dcd=%d ri=%d",
                    !!(lines & MODEM_DTR), !!(lines & MODEM_RTS), !!(lines & MODEM_CTS),
                    !!(lines & MODEM_DSR), !!(lines & MODEM_DCD), !!(lines & MODEM_RI));
        return true;
    }
    if (count != 2 || !(text_same(words[0], "dtr") || text_same(words[0], "rts")))
        return error_set(error, "usage: :modem [dtr|rts on|off]");
    return need_link(session, error) && command_switch(words[1], &on, error) &&
           link_set_modem(link, text_same(words[0], "dtr") ? MODEM_DTR : MODEM_RTS, on, error);
}

static bool run_pin(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    const struct pin *pins = driver->protocol->pins;
    struct request request = {.kind = REQUEST_PIN};

    if (count && (request.pin.index = sim_find_pin(driver->protocol, words[0], error)) < 0)
        return false;
    if (count == 2 && !pins[request.pin.index].settable)
        return error_set(error, "%s cannot be set from here", pins[request.pin.index].name);
    if (count == 2)
        return need_link(session, error) && command_switch(words[1], &request.pin.on, error) &&
               command_request(session, request, error);
    if (!pins)
        return error_set(error, "%s shows no pins", driver->protocol->name);

    enum wait fresh = command_refresh(session, error);
    if (fresh != WAIT_OVER)
        return command_defer(session, fresh);
    for (int i = 0; pins[i].name; i++)
        if (!count || i == request.pin.index)
            session_say(session, MESSAGE_OUTPUT, "%s=%s", pins[i].name,
                        !(driver->state.pins_known >> i & 1) ? "unknown"
                        : driver->state.pins >> i & 1        ? "1"
                                                             : "0");
    return true;
}

const struct action command_sim_speed = {"speed", "FACTOR|auto", "set the pace against real time"};

static bool set_sim_speed(struct session *session, int count, char **words, struct error *error)
{
    double speed = 0;

    if (count != 1)
        return error_set(error, "usage: :sim speed %s", command_sim_speed.usage);
    if (!text_same(words[0], "auto") &&
        !command_number(words[0], 0.01, PACE_FASTEST, &speed, error))
        return false;
    setup_set_pace(session, speed);
    return true;
}

static bool run_sim(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct buffer output = {0};
    bool lays = text_same(words[0], "board");

    if (!session_connection(session)->simlink)
        return error_set(error,
                         ":sim is for the built-in simulator; one that runs as \"jogdeck sim\" "
                         "takes it on its standard input");
    if (text_same(words[0], command_sim_speed.name))
        return set_sim_speed(session, count - 1, words + 1, error);
    if (lays && job_active(session_job(session)))
        return command_refuse_during_job(error);
    if (text_same(words[0], "trail") && count > 1 && !file_is_free(words[1], STDOUT_FILENO, error))
        return false;
    /* A report, a new trail or a new board follows the moves that were asked for before it. */
    if ((lays || text_same(words[0], "report") || text_same(words[0], "trail")) &&
        (command_follows_moves(session) || (lays && driver->state.link == LINK_CONNECTING)))
        return command_postpone(session);

    bool ok = sim_command(session_connection(session)->simlink, count, words, &output, error);
    session_say_lines(session, MESSAGE_OUTPUT, buffer_text(&output));
    buffer_free(&output);
    if (ok && lays && session_ready(session))
        return command_request(session, (struct request){.kind = REQUEST_REFRESH}, error);
    return ok;
}

const struct command machine_commands[] = {
    {"machine", "NAME|FILE [PORT]", "change to another machine, or to a machine file", 1, 2,
     WHEN_DUE, run_machine, 0},
    {"connect", "[PORT|sim]", "open the port anew", 0, 1, WHEN_DUE, run_connect, 0},
    {"disconnect", "", "close the port", 0, 0, WHEN_DUE, run_disconnect, 0},
    {"set", "[KEY [VALUE]]", "show or change a setting; \"\" puts back its default", 0, 3, WHEN_DUE,
     run_set, 0},
    {"keep", "[FILE]", "save the settings as a machine file", 0, 1, WHEN_DUE, run_keep, 0},
    {"selftest", "[--move]", "look for what is wrong with the link", 0, 1, WHEN_DUE, run_selftest,
     0},
    {"send", "HEX... | --text TEXT", "put raw bytes on the wire; \\x0D in TEXT is a byte", 1,
     MAX_WORDS, WHEN_DUE, run_send, 0},
    {"modem", "[dtr|rts on|off]", "show or set the modem lines", 0, 2, WHEN_DUE, run_modem, 0},
    {"pin", "[NAME [on|off]]", "show the controller's pins, or set one", 0, 2, WHEN_READY, run_pin,
     0},
    {"sim", "COMMAND [FILE]", "report, trail, board, pin, fault, speed and more", 1, 12, WHEN_DUE,
     run_sim, 0},
    {0},
};
