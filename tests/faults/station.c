#include "tests/faults/station.h"

#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/simulator.h"
#include "jobs/types.h"
#include "recovery/search.h"
#include "session/signals.h"
#include "tests/support/scratch.h"
#include "tests/support/settle.h"

#define STRIDE (50 * MILLISECOND)
#define PATIENCE (4 * 3600 * SECOND)
#define LONGEST_STILLNESS (900 * SECOND) /* the SDK-85 takes minutes to load its program */

static void insist(bool ok, const struct error *error)
{
    if (ok)
        return;
    fprintf(stderr, "station: %s\n", error->text);
    abort();
}

/* ---- Files ---- */

static void empty_folder(const char *path)
{
    DIR *list = opendir(path);

    for (struct dirent *entry; list && (entry = readdir(list));)
        unlinkat(dirfd(list), entry->d_name, 0);
    if (list)
        closedir(list);
}

const char *station_path(const char *name, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%s", scratch_open(), name);
    return path;
}

const char *station_put(const char *name, const char *text, char path[PATH_MAX])
{
    FILE *file = fopen(station_path(name, path), "w");

    insist(file && fputs(text, file) >= 0 && fclose(file) == 0,
           &(struct error){.text = "cannot write a scratch file"});
    return path;
}

static void forget_journals(void)
{
    char state[PATH_MAX];

    empty_folder(station_path("jogdeck", state));
}

const char *station_journal(const struct station *station, char path[PATH_MAX])
{
    struct error error;

    struct journal_owner owner =
        search_owner(session_driver(station->session), station->setup.port);

    insist(search_path(&owner, path, &error), &error);
    return path;
}

/* ---- Switching on and off ---- */

static void tell(void *context, enum message_kind kind, long line, const char *text)
{
    struct station *station = context;

    (void)line;
    if (kind != MESSAGE_ERROR)
        buffer_printf(kind == MESSAGE_OUTPUT ? &station->output : &station->notices, "%s\n", text);
    else if (!station->failed)
        (void)error_raise(&station->failure, station->session->tally.last_failure.code, "%s", text);
    station->failed |= kind == MESSAGE_ERROR;
}

static void on_truth(void *context, const struct truth *truth)
{
    struct station *station = context;

    station->changes++;
    station->changed_at = station_now(station);
    if (station->witness)
        station->witness(station->context, truth);
}

static struct machine_choice choice_of(const struct station_setup *setup)
{
    struct machine_choice choice = {.name = setup->protocol->name, .port = setup->port};

    for (size_t i = 0; i < COUNT_OF(setup->settings) && setup->settings[i]; i++)
        choice.overrides[choice.override_count++] = setup->settings[i];
    return choice;
}

void station_restart(struct station *station)
{
    struct session_user user = {.tell = tell,
                                .context = station,
                                .groups = command_groups,
                                .scripted = !station->setup.panel};
    struct machine_choice choice = choice_of(&station->setup);
    struct error error;

    station_kill(station);

    struct session *session = station->session = session_open(&user, &choice, &error);
    insist(session, &error);
    struct connection *connection = &session->connection;
    /* The session's own driver has a nonce from the system, and knows nothing of this clock. */
    driver_close(connection->driver);
    connection->driver =
        driver_open(session->machine.protocol, &session->machine.settings,
                    (uint32_t)random_next(&station->random), station_now(station), &error);
    insist(connection->driver, &error);
    if (station->setup.trace) {
        insist((connection->trace = trace_open(station->setup.trace, &error)), &error);
        trace_attach(connection->trace, connection->driver);
    }
    connection->simlink = station->link;
    station->alive = true;
    station->failed = false;
}

void station_open(struct station *station, struct station_setup setup)
{
    const struct protocol *far_end = setup.far_end ? setup.far_end : setup.protocol;
    struct machine_choice choice = choice_of(&setup);
    struct machine machine;
    struct error error;

    *station = (struct station){.setup = setup, .random = {setup.seed}};
    forget_journals();
    choice.name = far_end->name;
    insist(machine_choose(&machine, &choice, job_types_declare, &error), &error);
    station->link = simlink_open(far_end, &machine.settings, NULL, &error);
    machine_free(&machine);
    insist(station->link, &error);
    station->link->faults.random.state = random_next(&station->random);
    station->link->simulator->on_truth = on_truth;
    station->link->simulator->context = station;
    station->truth = &station->link->simulator->truth;
    station_restart(station);
}

void station_kill(struct station *station)
{
    if (!station->alive)
        return;
    station->session->connection.simlink = NULL;
    session_close(station->session);
    station->alive = false;
}

void station_crash(struct station *station)
{
    const struct protocol *protocol = station->setup.protocol;

    station_kill(station);
    for (int round = 0; round < PANIC_ROUNDS; round++) {
        simlink_write(station->link, (const uint8_t *)protocol->panic.bytes, protocol->panic.size);
        station_run(station, PANIC_PAUSE_MS * MILLISECOND);
    }
}

void station_close(struct station *station)
{
    station_kill(station);
    simlink_close(station->link);
    buffer_free(&station->output);
    buffer_free(&station->notices);
    *station = (struct station){0};
}

/* ---- Time ---- */

nanos station_now(const struct station *station)
{
    return station->link->simulator->now;
}

void station_step(struct station *station, nanos until)
{
    struct session *session = station->session;
    nanos now = station_now(station);
    struct error error;
    uint8_t unheard[256];

    until = MIN_OF(until, now + STRIDE);
    if (!station->alive) {
        insist(simlink_advance(station->link, until, &error), &error);
        simlink_read(station->link, unheard, sizeof unheard);
        return;
    }
    if (session->job && session->job->phase == JOB_ASKING && session_idle(session) &&
        !station->by_hand) {
        session_enter(session, ":resume", 1);
        settle(session);
    }
    if (session->queue.deadline > now)
        until = MIN_OF(until, session->queue.deadline);
    insist(connection_advance(&session->connection, until, &error), &error);
    settle(session);
}

void station_run(struct station *station, nanos span)
{
    for (nanos end = station_now(station) + span; station_now(station) < end;)
        station_step(station, end);
}

bool station_await_changes(struct station *station, unsigned long count)
{
    unsigned long goal = station->changes + count;

    station->changed_at = station_now(station);
    while (station->changes < goal && !station->failed &&
           station_now(station) < station->changed_at + LONGEST_STILLNESS)
        station_step(station, station_now(station) + 5 * MILLISECOND);
    return station->changes >= goal;
}

bool station_await_link(struct station *station)
{
    nanos end = station_now(station) + LONGEST_STILLNESS;

    while (!session_ready(station->session) && station_now(station) < end)
        station_step(station, end);
    return session_ready(station->session);
}

bool station_finish(struct station *station)
{
    const struct session *session = station->session;
    nanos end = station_now(station) + PATIENCE;

    while (!session_idle(session) || session_job_runs(session) ||
           (session->job && session->job->phase == JOB_ASKING && !station->by_hand)) {
        if (station_now(station) >= end) {
            tell(station, MESSAGE_ERROR, 0, STATION_HANGS);
            break;
        }
        station_step(station, end);
    }
    return !station->failed;
}

void station_halt(struct station *station)
{
    struct session *session = station->session;
    nanos end = station_now(station) + LONGEST_STILLNESS;

    session_stop(session);
    settle(session);
    while (session_ready(session) && !driver_at_rest(session_driver(session)) &&
           station_now(station) < end)
        station_step(station, end);
}

/* ---- Commands ---- */

static void PRINTF_LIKE(2, 0) enter(struct station *station, const char *format, va_list args)
{
    char line[COMMAND_LIMIT];

    vsnprintf(line, sizeof line, format, args);
    station->failed = false;
    station->failure = (struct error){0};
    session_enter(station->session, line, 1);
    settle(station->session);
}

void station_enter(struct station *station, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    enter(station, format, args);
    va_end(args);
}

bool station_do(struct station *station, const char *format, ...)
{
    va_list args;

    buffer_clear(&station->output);
    va_start(args, format);
    enter(station, format, args);
    va_end(args);
    return station_finish(station);
}

void station_sim(struct station *station, const char *format, ...)
{
    char line[COMMAND_LIMIT], *words[MAX_WORDS];
    struct error error;
    va_list args;

    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    int count = text_split(line, words, MAX_WORDS);
    insist(sim_command(station->link, count, words, &station->output, &error), &error);
}

bool station_knows_position(const struct station *station, const int32_t *origin)
{
    for (int axis = 0; axis < 2 && station->setup.protocol->axes[axis]; axis++)
        if (session_certainty(station->session, axis) == POSITION_UNKNOWN ||
            session_position(station->session, axis) !=
                station->truth->position[axis] - (origin ? origin[axis] : 0))
            return false;
    return true;
}

bool station_come_back(struct station *station, nanos after)
{
    station_kill(station);
    station_run(station, after);
    station_restart(station);
    return station_await_link(station);
}
