/* Choosing and setting up the machine, and getting at its line and pins. */
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "console/inner.h"
#include "console/interruption.h"
#include "console/job_types.h"
#include "console/sim_commands.h"

/* The driver is given up only at rest, and with the tool off: nothing would watch either. */
static enum wait need_quiet(const struct console *console, struct error *error)
{
    enum wait quiet = command_quiet(console, error);

    if (quiet != WAIT_OVER || !console_ready(console) || !console_driver(console)->state.tool)
        return quiet;
    error_format(error, "the tool is down, or the spindle on: :stop first");
    return WAIT_FAILED;
}

static bool renew_driver(struct console *console, struct error *error)
{
    if (!connection_open_driver(&console->connection, &console->machine, error))
        return false;
    if (console->job)
        console->job->driver = console_driver(console);
    console->outstanding = 0;
    console->behind = true;
    return true;
}

static bool run_disconnect(struct console *console, int count, char **words, struct error *error)
{
    enum wait quiet = need_quiet(console, error);

    (void)count, (void)words;
    if (quiet != WAIT_OVER)
        return command_defer(console, quiet);
    connection_close_line(&console->connection, "not connected; :connect opens the line");
    console->reconnect_at = NEVER;
    return true;
}

/* Opens the line anew. The place is kept where it is the same controller that answers. */
static bool reopen(struct console *console, bool same_port, struct error *error)
{
    bool keeps_place = same_port && machine_port(&console->machine);

    if (keeps_place) {
        place_carry(console);
    } else {
        console->carried.waiting = console->place_lost = console->place_set = false;
        console->stop_owed = console->downloaded = false;
        memset(console->entry, 0, sizeof console->entry);
    }
    connection_close_line(&console->connection, "not connected");
    return renew_driver(console, error) && console_connect(console, error);
}

static bool run_connect(struct console *console, int count, char **words, struct error *error)
{
    struct settings *settings = &console->machine.settings;
    const char *port = machine_port(&console->machine);
    bool same_port = !count || (port && strcmp(port, words[0]) == 0);
    enum wait quiet = need_quiet(console, error);

    if (quiet != WAIT_OVER)
        return command_defer(console, quiet);
    return (!count || settings_set(settings, "line.port", words[0], error)) &&
           reopen(console, same_port, error);
}

static bool run_machine(struct console *console, int count, char **words, struct error *error)
{
    bool is_file = strpbrk(words[0], "./");
    struct machine_choice choice = {
        .name = is_file ? NULL : words[0],
        .file = is_file ? words[0] : NULL,
        .port = count > 1 ? words[1] : NULL,
    };
    enum wait quiet = need_quiet(console, error);
    struct machine chosen;

    if (quiet != WAIT_OVER)
        return command_defer(console, quiet);
    if (!machine_choose(&chosen, &choice, error))
        return false;
    machine_free(&console->machine);
    console->machine = chosen;
    job_host_drop(console);
    wirelog_free(&console->connection.log);
    console->axis = 0;
    return reopen(console, false, error);
}

static void print_setting(struct console *console, const struct setting_value *item)
{
    const char *value = item->given ? item->given : item->preset;

    console_say(console, MESSAGE_OUTPUT, "%s = %s", item->key, value ? value : "");
}

/* Lets the driver start again with the settings as they are now. */
static bool apply_setting(struct console *console, const char *key, struct error *error)
{
    const char *value = settings_text(&console->machine.settings, 0, key);

    if (job_types_own(key))
        return settings_set(&console_driver(console)->settings, key, value ? value : "", error);
    if (strncasecmp(key, "line.", strlen("line.")) == 0 && connection_is_up(&console->connection))
        return reopen(console, !text_same(key, "line.port"), error);
    place_carry(console);
    return renew_driver(console, error);
}

static bool change_setting(struct console *console, const char *key, const char *value,
                           struct error *error)
{
    struct machine changed = console->machine;
    enum wait quiet = WAIT_FAILED;

    settings_copy(&changed.settings, &console->machine.settings);
    if (settings_set(&changed.settings, key, value, error) && machine_check(&changed, error))
        quiet = job_types_own(key) ? WAIT_OVER : need_quiet(console, error);
    if (quiet != WAIT_OVER) {
        settings_free(&changed.settings);
        return command_defer(console, quiet);
    }
    settings_free(&console->machine.settings);
    console->machine.settings = changed.settings;
    return apply_setting(console, key, error);
}

static bool run_set(struct console *console, int count, char **words, struct error *error)
{
    const struct settings *settings = &console->machine.settings;

    if (count == 3 && strcmp(words[1], "=") != 0)
        return error_set(error, "usage: :set [KEY [VALUE]]");
    if (count > 1)
        return change_setting(console, words[0], words[count - 1], error);
    if (count && !settings_find(settings, 0, words[0]))
        return error_set(error, "this machine has no setting %.60s", words[0]);
    for (size_t i = 0; i < settings->count; i++)
        if (!count || text_same(settings->items[i].key, words[0]))
            print_setting(console, &settings->items[i]);
    return true;
}

static bool run_keep(struct console *console, int count, char **words, struct error *error)
{
    const char *path = count ? words[0] : console->machine.file;

    if (!path)
        return error_set(error, "there is no machine file yet: name one");
    if (!machine_save(&console->machine, path, error))
        return false;
    if (!count || strcmp(words[0], "-") != 0)
        console_say(console, MESSAGE_NOTICE, "saved; start with it by -c %s",
                    console->machine.file);
    return true;
}

static bool need_line(const struct console *console, struct error *error)
{
    if (job_host_busy(console))
        return error_set(error, "a job has the machine; :stop ends it");
    return connection_is_up(&console->connection) ||
           error_set(error, "%s", console->connection.down.text);
}

static bool run_selftest(struct console *console, int count, char **words, struct error *error)
{
    struct request request = {.kind = REQUEST_SELFTEST,
                              .on = command_flag(&count, words, "--move")};

    if (count)
        return error_set(error, "usage: :selftest [--move]");
    return need_line(console, error) && command_request(console, request, error);
}

static bool run_send(struct console *console, int count, char **words, struct error *error)
{
    struct buffer bytes = {0};
    bool as_text = command_flag(&count, words, "--text"), ok = need_line(console, error);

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
        interruption_note_move(console);
    if (ok && !connection_send_raw(&console->connection, bytes.data, bytes.size))
        console_line_died(console);
    buffer_free(&bytes);
    return ok;
}

static bool run_modem(struct console *console, int count, char **words, struct error *error)
{
    struct link *link = console->connection.link;
    unsigned lines;
    bool on;

    if (!link || !link_get_modem(link, &lines))
        return error_set(error, "only a serial port has modem lines");
    if (count == 0) {
        console_say(console, MESSAGE_OUTPUT, "dtr=%d rts=%d cts=%d dsr=%d dcd=%d ri=%d",
                    !!(lines & MODEM_DTR), !!(lines & MODEM_RTS), !!(lines & MODEM_CTS),
                    !!(lines & MODEM_DSR), !!(lines & MODEM_DCD), !!(lines & MODEM_RI));
        return true;
    }
    if (count != 2 || !(text_same(words[0], "dtr") || text_same(words[0], "rts")))
        return error_set(error, "usage: :modem [dtr|rts on|off]");
    return need_line(console, error) && command_switch(words[1], &on, error) &&
           link_set_modem(link, text_same(words[0], "dtr") ? MODEM_DTR : MODEM_RTS, on, error);
}

static bool run_pin(struct console *console, int count, char **words, struct error *error)
{
    const struct driver *driver = console_driver(console);
    const struct pin *pins = driver->protocol->pins;
    struct request request = {.kind = REQUEST_PIN};

    if (count && (request.index = sim_find_pin(driver->protocol, words[0], error)) < 0)
        return false;
    if (count == 2 && !pins[request.index].settable)
        return error_set(error, "%s cannot be set from here", pins[request.index].name);
    if (count == 2)
        return need_line(console, error) && command_switch(words[1], &request.on, error) &&
               command_request(console, request, error);
    if (!pins)
        return error_set(error, "%s shows no pins", driver->protocol->name);

    enum wait fresh = command_refresh(console, error);
    if (fresh != WAIT_OVER)
        return command_defer(console, fresh);
    for (int i = 0; pins[i].name; i++)
        if (!count || i == request.index)
            console_say(console, MESSAGE_OUTPUT, "%s=%s", pins[i].name,
                        !(driver->state.pins_known >> i & 1) ? "unknown"
                        : driver->state.pins >> i & 1        ? "1"
                                                             : "0");
    return true;
}

const struct action command_sim_speed = {"speed", "FACTOR|auto", "set the pace against real time"};

static bool set_sim_speed(struct console *console, int count, char **words, struct error *error)
{
    double speed = 0;

    if (count != 1)
        return error_set(error, "usage: :sim speed %s", command_sim_speed.usage);
    if (!text_same(words[0], "auto") &&
        !command_number(words[0], 0.01, PACE_FASTEST, &speed, error))
        return false;
    console->sim_speed = speed;
    console->pace =
        (struct pace){speed > 0 ? speed : 1, clock_now(), connection_now(&console->connection)};
    return true;
}

static bool run_sim(struct console *console, int count, char **words, struct error *error)
{
    const struct driver *driver = console_driver(console);
    struct buffer output = {0};
    bool lays = text_same(words[0], "board");

    if (!console->connection.simlink)
        return error_set(error,
                         ":sim is for the built-in simulator; one that runs as \"jogdeck sim\" "
                         "takes it on its standard input");
    if (text_same(words[0], command_sim_speed.name))
        return set_sim_speed(console, count - 1, words + 1, error);
    if (lays && job_active(console->job))
        return error_set(error, "a job has the machine; :stop ends it");
    if (text_same(words[0], "trail") && count > 1 && !file_is_free(words[1], STDOUT_FILENO, error))
        return false;
    /* A report, a new trail or a new board follows the moves that were asked for before it. */
    if ((lays || text_same(words[0], "report") || text_same(words[0], "trail")) &&
        ((console->outstanding && !command_holding(console)) ||
         (lays && driver->state.link == LINK_CONNECTING)))
        return command_postpone(console);

    bool ok = sim_command(console->connection.simlink, count, words, &output, error);
    console_say_lines(console, MESSAGE_OUTPUT, buffer_text(&output));
    buffer_free(&output);
    if (ok && lays && console_ready(console))
        return command_request(console, (struct request){.kind = REQUEST_REFRESH}, error);
    return ok;
}

const struct command machine_commands[] = {
    {"machine", "NAME|FILE [PORT]", "change to another machine, or to a machine file", 1, 2,
     WHEN_DUE, run_machine, 0},
    {"connect", "[PORT|sim]", "open the line anew", 0, 1, WHEN_DUE, run_connect, 0},
    {"disconnect", "", "close the line", 0, 0, WHEN_DUE, run_disconnect, 0},
    {"set", "[KEY [VALUE]]", "show or change a setting; \"\" puts back its default", 0, 3, WHEN_DUE,
     run_set, 0},
    {"keep", "[FILE]", "save the settings as a machine file", 0, 1, WHEN_DUE, run_keep, 0},
    {"selftest", "[--move]", "look for what is wrong with the line", 0, 1, WHEN_DUE, run_selftest,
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
