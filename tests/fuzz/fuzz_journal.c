/*
 * A journal file: as it is, and with each line's checksum put right, so that its entries reach
 * :resume and the job that they name. The machine is always the built-in simulator.
 */
#include <string.h>
#include <unistd.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/types.h"
#include "protocols/registry.h"
#include "recovery/search.h"
#include "session/inner.h"
#include "tests/support/scratch.h"
#include "tests/support/settle.h"

#define SUM_SIZE 9
#define STRIDE (20 * MILLISECOND)
#define MOST_STRIDES 2000 /* for a machine to answer */
#define JOB_STRIDES 50

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void parse_as_it_is(const uint8_t *data, size_t size)
{
    struct journal journal = {0};
    struct job_log entries = {0};
    struct buffer text = {0};
    struct error error;

    buffer_add(&text, data, size);
    if (journal_parse(&journal, &text, &entries, &error) &&
        (journal.whole > size || data[journal.whole - 1] != '\n'))
        abort();
    job_log_free(&entries);
    buffer_free(&text);
}

/* Adds the lines after the first as entries. Returns the kind of job that they name, or NULL. */
static const struct job_type *add_entries(const uint8_t *data, size_t size, struct job_log *log)
{
    const struct job_type *type = NULL;
    struct buffer text = {0};

    buffer_add(&text, data, size);
    buffer_add_byte(&text, '\n');
    char *rest = (char *)text.data, *line;
    text_next_line(&rest);
    while ((line = text_next_line(&rest))) {
        if (strlen(line) < SUM_SIZE)
            continue;
        line += SUM_SIZE;
        text_unescape(line);
        job_log_put(log, "%s", line);
        if (text_starts_with(line, "job "))
            type = job_types_find(line + strlen("job "));
    }
    buffer_free(&text);
    return type;
}

static const char *machine_for(const struct job_type *type, size_t choice)
{
    const char *names[32];
    size_t count = 0;

    for (size_t i = 0; registry_at(i) && count < COUNT_OF(names); i++)
        if (registry_at(i)->abilities & type->abilities)
            names[count++] = registry_at(i)->name;
    return count ? names[choice % count] : NULL;
}

static void expect_safe_text(void *context, enum message_kind kind, long line, const char *text)
{
    (void)context, (void)kind, (void)line;
    if (strpbrk(text, "\033\a\r\n"))
        abort();
}

/* By machine time alone, so that an input gets equally far on every computer. */
static void advance(struct session *session)
{
    struct connection *connection = &session->connection;
    nanos until = connection_now(connection) + STRIDE;
    struct error error;

    while (connection_now(connection) < until && connection_advance(connection, until, &error))
        settle(session);
}

static void resume(struct session *session, struct job_log *log)
{
    struct journal journal = {0};
    struct error error;

    for (int i = 0; i < MOST_STRIDES && !session_ready(session); i++)
        advance(session);

    const struct driver *driver = session_driver(session);
    struct journal_owner owner = search_owner(driver, NULL);
    job_log_put(log, "port ");
    job_log_put(log, "scale %.12g %.12g", driver->setup[0].steps_per_mm,
                driver->setup[1].steps_per_mm);
    if (!search_path(&owner, journal.path, &error) ||
        !journal_create(&journal, log->entries, log->count, &error))
        abort();
    journal_close(&journal);
    session_enter(session, ":resume --origin current", 1);
    for (int i = 0; i < JOB_STRIDES && !session_idle(session); i++)
        advance(session);
    unlink(journal.path);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct session_user user = {
        .tell = expect_safe_text, .groups = command_groups, .scripted = true};
    struct session *session;
    struct job_log log = {0};
    struct error error;

    scratch_open();
    parse_as_it_is(data, size);
    const struct job_type *type = add_entries(data, size, &log);
    if (type) {
        struct machine_choice choice = {.name = machine_for(type, size)};
        if (!(session = session_open(&user, &choice, &error)) || !session_connect(session, &error))
            abort();
        resume(session, &log);
        session_close(session);
    }
    job_log_free(&log);
    return 0;
}
