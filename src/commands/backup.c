/* The controller's own settings: saved in a file, compared with one, and restored from one. */
#include "formats/backup.h"

#include <stdio.h>

#include "base/mem.h"
#include "commands/command.h"

typedef bool finisher(struct session *session, struct command_task *task, struct error *error);

struct filing {
    struct command_task command;
    char *identity;
    struct buffer lines; /* the controller's */
    struct backup stored, wanted;
};

static bool write_file(struct task *task)
{
    struct filing *filing = (struct filing *)task;

    return backup_write(filing->command.path, filing->identity, buffer_text(&filing->lines),
                        &task->error);
}

static bool read_file(struct task *task)
{
    struct filing *filing = (struct filing *)task;

    return backup_read(filing->command.path, &filing->wanted, &task->error) &&
           backup_parse("the controller", buffer_text(&filing->lines), &filing->stored,
                        &task->error);
}

static void release(struct task *task)
{
    struct filing *filing = (struct filing *)task;

    free(filing->identity);
    buffer_free(&filing->lines);
    backup_free(&filing->stored);
    backup_free(&filing->wanted);
}

static bool start(struct session *session, const char *path, bool (*work)(struct task *),
                  finisher *finish, struct error *error)
{
    const struct driver *driver = session_driver(session);

    if (!driver->protocol->list_settings)
        return error_set(error, "%s stores no settings of its own", driver->protocol->name);

    struct filing *filing = mem_alloc(1, sizeof *filing);
    filing->command = (struct command_task){{.work = work, .release = release}, .finish = finish};
    filing->identity = mem_string(driver->state.identity);
    driver->protocol->list_settings(driver, &filing->lines);
    return work == write_file ? command_save(session, &filing->command, NULL, path)
                              : command_read(session, &filing->command, path);
}

/* The file's entry for a setting of the controller, if that differs. */
static const struct backup_entry *difference(const struct filing *filing, size_t index)
{
    const struct backup_entry *stored = &filing->stored.entries[index];
    const struct backup_entry *wanted = backup_find(&filing->wanted, stored->key);

    return wanted && !backup_same_value(stored->value, wanted->value) ? wanted : NULL;
}

static bool note_saved(struct session *session, struct command_task *task, struct error *error)
{
    (void)error;
    session_say(session, MESSAGE_NOTICE, "saved the controller's settings in %s", task->path);
    return true;
}

static bool show_differences(struct session *session, struct command_task *task,
                             struct error *error)
{
    const struct filing *filing = (struct filing *)task;
    size_t differ = 0, shared = 0;

    (void)error;
    for (size_t i = 0; i < filing->stored.count; i++) {
        const struct backup_entry *stored = &filing->stored.entries[i],
                                  *wanted = difference(filing, i);

        if (wanted)
            session_say(session, MESSAGE_OUTPUT, "%s: controller %s, file %s", stored->key,
                        *stored->value ? stored->value : "empty",
                        *wanted->value ? wanted->value : "empty");
        differ += wanted != NULL;
        shared += backup_find(&filing->wanted, stored->key) != NULL;
    }
    session_say(session, MESSAGE_OUTPUT,
                "%zu of %zu settings differ; %zu only in the controller, %zu only in the file",
                differ, shared, filing->stored.count - shared, filing->wanted.count - shared);
    return true;
}

/* A key that the controller does not list may be a command, such as a jog, so it is never sent. */
static bool check_keys(const struct filing *filing, struct error *error)
{
    for (size_t i = 0; i < filing->wanted.count; i++) {
        const struct backup_entry *wanted = &filing->wanted.entries[i];

        if (!backup_find(&filing->stored, wanted->key))
            return error_set(error,
                             "%s:%d: this controller has no setting %.20s, so nothing is restored",
                             filing->command.path, wanted->line, wanted->key);
    }
    return true;
}

/* All lines are checked before the first is sent. They go in the controller's order. */
static bool store_differences(struct session *session, struct command_task *task,
                              struct error *error)
{
    const struct filing *filing = (struct filing *)task;
    struct buffer line = {0};
    bool ok = check_keys(filing, error);

    for (int sends = 0; sends < 2; sends++) {
        for (size_t i = 0; i < filing->stored.count && ok; i++) {
            const struct backup_entry *wanted = difference(filing, i);
            if (!wanted)
                continue;
            buffer_clear(&line);
            buffer_printf(&line, "%s=%s", wanted->key, wanted->value);

            struct request request = {REQUEST_LINE, .line.is_setting = true,
                                      .text = buffer_text(&line)};
            ok = sends ? command_submit(session, request, error)
                       : driver_check(session_driver(session), &request, error);
            if (!ok)
                error_prefix(error, "%s:%d: ", filing->command.path, wanted->line);
            else if (sends)
                session_say(session, MESSAGE_OUTPUT, "%s (was %s)", request.text,
                            *filing->stored.entries[i].value ? filing->stored.entries[i].value
                                                             : "empty");
        }
    }
    buffer_free(&line);
    return ok;
}

static bool check_stored(struct session *session, struct command_task *task, struct error *error)
{
    const struct filing *filing = (struct filing *)task;

    for (size_t i = 0; i < filing->stored.count; i++)
        if (difference(filing, i))
            return error_set(error, "%s:%d: the controller did not take this; it has %s=%s",
                             filing->command.path, difference(filing, i)->line,
                             filing->stored.entries[i].key, filing->stored.entries[i].value);
    session_say(session, MESSAGE_NOTICE, "the controller has the settings of %s",
                filing->command.path);
    return true;
}

static bool run_backup(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    return start(session, words[0], write_file, note_saved, error);
}

static bool run_compare(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    return start(session, words[0], read_file, show_differences, error);
}

static bool run_restore(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    if (command_prepares(session))
        return start(session, words[0], read_file, store_differences, error) &&
               command_postpone(session);
    return start(session, words[0], read_file, check_stored, error);
}

const struct command backup_commands[] = {
    {"backup", "FILE", "save the controller's own settings", 1, 1, WHEN_AT_REST, run_backup,
     CAN_STREAM},
    {"compare", "FILE", "list the settings that differ from a backup", 1, 1, WHEN_AT_REST,
     run_compare, CAN_STREAM},
    {"restore", "FILE", "store a backup's settings in the controller", 1, 1, WHEN_AT_REST,
     run_restore, CAN_STREAM},
    {0},
};
