#include "session/setup.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/runner.h"
#include "jobs/types.h"
#include "session/dispatch.h"
#include "session/inner.h"
#include "session/job_host.h"

/* The driver is given up only at rest, and with the tool off: nothing would watch either. */
static enum wait need_quiet(const struct session *session, struct error *error)
{
    enum wait quiet = command_quiet(session, error);

    if (quiet != WAIT_OVER || !session_ready(session) || !session_driver(session)->state.tool)
        return quiet;
    error_format(error, "the tool is down, or the spindle on: :stop first");
    return WAIT_FAILED;
}

static bool renew_driver(struct session *session, struct error *error)
{
    if (!connection_open_driver(&session->connection, &session->machine, error))
        return false;
    if (session->job)
        job_attach(session->job, session->connection.driver, session->job->log);
    session->queue.outstanding = 0;
    session->behind = true;
    return true;
}

static bool restart_driver(struct session *session, struct error *error)
{
    position_carry(&session->position, session_driver(session),
                   connection_is_up(&session->connection));
    return renew_driver(session, error);
}

bool setup_disconnect(struct session *session, struct error *error)
{
    enum wait quiet = need_quiet(session, error);

    if (quiet != WAIT_OVER)
        return command_defer(session, quiet);
    connection_close_link(&session->connection, "not connected; :connect opens the port");
    session->reconnect_at = NEVER;
    return true;
}

/* Opens the link anew. The position is kept where it is the same controller that answers. */
static bool reopen(struct session *session, bool same_port, struct error *error)
{
    bool keeps_position = same_port && machine_port(&session->machine);

    if (keeps_position) {
        position_carry(&session->position, session_driver(session), false);
    } else {
        session->position = (struct position){0};
        job_host_leave(session);
        session->stop_owed = false;
        session->workpiece.downloaded = (struct downloaded){0};
    }
    connection_close_link(&session->connection, "not connected");
    return renew_driver(session, error) && session_connect(session, error);
}

bool setup_connect(struct session *session, const char *port, struct error *error)
{
    struct settings *settings = &session->machine.settings;
    const char *before = machine_port(&session->machine);
    bool same_port = !port || (before && strcmp(before, port) == 0);
    enum wait quiet = need_quiet(session, error);

    if (quiet != WAIT_OVER)
        return command_defer(session, quiet);
    return (!port || settings_set(settings, "line.port", port, error)) &&
           reopen(session, same_port, error);
}

bool setup_change_machine(struct session *session, const struct machine_choice *choice,
                          struct error *error)
{
    enum wait quiet = need_quiet(session, error);
    struct machine chosen;

    if (quiet != WAIT_OVER)
        return command_defer(session, quiet);
    if (!machine_choose(&chosen, choice, job_types_declare, error))
        return false;
    if (!dispatch_check_macros(session, &chosen, error)) {
        machine_free(&chosen);
        return false;
    }
    if (session->workpiece.shelf[0].text.size)
        workpiece_select(&session->workpiece, session->machine.protocol, 0);
    session->workpiece.axis = 0;
    machine_free(&session->machine);
    session->machine = chosen;
    wirelog_free(&session->connection.log);
    session->axis = 0;
    return reopen(session, false, error);
}

static bool is_live(const struct settings *settings, const char *key)
{
    return settings_find(settings, 0, key)->about->live;
}

/* Lets the driver start again with the settings as they are now. */
static bool apply_setting(struct session *session, const char *key, struct error *error)
{
    if (is_live(&session->machine.settings, key)) {
        job_host_take_setting(session, key);
        return true;
    }
    if (strncasecmp(key, "line.", strlen("line.")) == 0 && connection_is_up(&session->connection))
        return reopen(session, !text_same(key, "line.port"), error);
    return restart_driver(session, error);
}

bool setup_set(struct session *session, const char *key, const char *value, struct error *error)
{
    struct machine changed = session->machine;
    enum wait quiet = WAIT_FAILED;

    settings_copy(&changed.settings, &session->machine.settings);
    if (settings_set(&changed.settings, key, value, error) && machine_check(&changed, error))
        quiet = is_live(&changed.settings, key) ? WAIT_OVER : need_quiet(session, error);
    if (quiet != WAIT_OVER) {
        settings_free(&changed.settings);
        return command_defer(session, quiet);
    }
    settings_free(&session->machine.settings);
    session->machine.settings = changed.settings;
    return apply_setting(session, key, error);
}

void setup_name_file(struct session *session, const char *path)
{
    free(session->machine.file);
    session->machine.file = mem_string(path);
}

void setup_search(struct session *session)
{
    connection_search(&session->connection);
}

bool setup_end_search(struct session *session, int baud, struct error *error)
{
    char text[16];

    snprintf(text, sizeof text, "%d", baud);
    return (!baud || settings_set(&session->machine.settings, "line.baud", text, error)) &&
           restart_driver(session, error);
}

void setup_send_raw(struct session *session, const struct buffer *bytes)
{
    session->position.moved = true;
    if (!connection_send_raw(&session->connection, bytes->data, bytes->size))
        session_link_died(session);
}

void setup_set_pace(struct session *session, double speed)
{
    session->sim_speed = speed;
    session->pace =
        (struct pace){speed > 0 ? speed : 1, clock_now(), connection_now(&session->connection)};
}
