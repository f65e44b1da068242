/* The part of a command that a worker does. */
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "session/inner.h"

static enum wait wait_for_task(struct session *session, struct error *error)
{
    struct command_task *task = session->queue.task;

    if (!task_is_done(&task->task))
        return WAIT_MORE;
    session->queue.task = NULL;
    *error = task->task.error;
    bool ok = task->task.ok && (!task->finish || task->finish(session, task, error));
    if (ok && task->saves && !session->user.scripted)
        session_say(session, MESSAGE_NOTICE, "saved %s in %s", task->saves, task->path);
    task_drop(&task->task);
    if (!ok)
        return WAIT_FAILED;
    /* It may have started another task, or handed over to another waiter. */
    return session->queue.task && session->queue.waiter == wait_for_task ? WAIT_MORE : WAIT_OVER;
}

bool command_offload(struct session *session, struct command_task *task)
{
    session->queue.task = task;
    task_start(&task->task);
    return command_await(session, wait_for_task);
}

static void name_file(struct command_task *task, const char *verb, const char *path)
{
    text_copy(task->path, sizeof task->path, path);
    snprintf(task->doing, sizeof task->doing, "%s %s", verb, file_name_of(path));
}

bool command_read(struct session *session, struct command_task *task, const char *path)
{
    name_file(task, "reading", path);
    return command_offload(session, task);
}

static enum wait wait_for_output(struct session *session, struct error *error)
{
    const struct session_user *user = &session->user;

    (void)error;
    if (user->is_writing && user->is_writing(user->context))
        return WAIT_MORE;
    command_offload(session, session->queue.task);
    return WAIT_OVER;
}

bool command_save(struct session *session, struct command_task *task, const char *what,
                  const char *path)
{
    name_file(task, "saving", path);
    task->saves = what;
    session->queue.task = task;
    return command_await(session, wait_for_output);
}

struct writing {
    struct command_task command;
    struct buffer bytes;
};

static bool write_bytes(struct task *task)
{
    const struct writing *writing = (struct writing *)task;

    return file_write(writing->command.path, writing->bytes.data, writing->bytes.size,
                      &task->error);
}

static void release_bytes(struct task *task)
{
    buffer_free(&((struct writing *)task)->bytes);
}

bool command_save_bytes(struct session *session, struct buffer bytes, const char *what,
                        const char *path)
{
    struct writing writing = {{.task = {.work = write_bytes, .release = release_bytes}}, bytes};

    return command_save(session, mem_copy(&writing, sizeof writing), what, path);
}
