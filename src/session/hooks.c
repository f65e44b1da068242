#include "session/hooks.h"

#include <string.h>

#include "base/mem.h"
#include "base/shell.h"
#include "session/inner.h"

#define HOOK_LIMIT (30 * SECOND)
#define KILL_PATIENCE (2 * SECOND)

struct hooks {
    struct worker *worker; /* or NULL */
    struct task *tasks[16];
    size_t count;
    unsigned long job_serial; /* the job and its phase, as last seen */
    enum job_phase phase;
    bool was_stuck; /* it had paused itself, which counted as its failure */
};

struct hook_run {
    struct task task;
    enum hook hook;
    struct shell_call call;
};

static bool work(struct task *task)
{
    return !task->meter.cancelled &&
           shell_run(&((struct hook_run *)task)->call, &task->meter, NULL, &task->error);
}

static void release(struct task *task)
{
    shell_free(&((struct hook_run *)task)->call);
}

/* The message and the file's name may quote a file or a device, so they go only into variables. */
static void fire(struct session *session, enum hook hook, const struct job *job)
{
    struct hooks *hooks = session->hooks;
    const char *command = session->machine.automation.hooks[hook];

    if (!command)
        return;
    if (hooks->count == COUNT_OF(hooks->tasks)) {
        session_say(session, MESSAGE_NOTICE, "the hook %s is left out: %zu are waiting already",
                    hook_names[hook], hooks->count);
        return;
    }

    struct hook_run *run = mem_alloc(1, sizeof *run);
    *run = (struct hook_run){{.work = work, .release = release},
                             hook,
                             {.command = mem_string(command), .limit = HOOK_LIMIT}};
    shell_set(&run->call, "JOGDECK_EVENT", "%s", hook_names[hook]);
    shell_set(&run->call, "JOGDECK_MACHINE", "%s", session->machine.protocol->name);
    shell_set(&run->call, "JOGDECK_JOB", "%s", job->type->name);
    shell_set(&run->call, "JOGDECK_MESSAGE", "%s", job->message.text);
    shell_set(&run->call, "JOGDECK_FILE", "%s", job->file ? job->file : "");
    shell_set(&run->call, "JOGDECK_DONE", "%zu", job->done);
    shell_set(&run->call, "JOGDECK_TOTAL", "%zu", job->total);
    if (!hooks->worker)
        hooks->worker = worker_open();
    hooks->tasks[hooks->count++] = &run->task;
    worker_add(hooks->worker, &run->task);
}

static void take_results(struct session *session)
{
    struct hooks *hooks = session->hooks;

    while (hooks->count && task_is_done(hooks->tasks[0])) {
        struct hook_run *run = (struct hook_run *)hooks->tasks[0];
        if (!run->task.ok)
            session_say(session, MESSAGE_NOTICE, "warning: the hook %s %s", hook_names[run->hook],
                        run->task.error.text);
        task_drop(&run->task);
        memmove(hooks->tasks, hooks->tasks + 1, --hooks->count * sizeof(struct task *));
    }
}

struct hooks *hooks_open(void)
{
    return mem_alloc(1, sizeof(struct hooks));
}

void hooks_tend(struct session *session)
{
    struct hooks *hooks = session->hooks;
    const struct job *job = session->job;

    take_results(session);
    if (!job || (hooks->job_serial == session->tally.jobs && hooks->phase == job->phase))
        return;

    /* A pause that the user has asked for, or that follows an answer, is no news. */
    bool is_stuck = job->phase == JOB_PAUSED && hooks->phase == JOB_RUNNING && *job->message.text;
    hooks->job_serial = session->tally.jobs;
    hooks->phase = job->phase;
    if (job->phase == JOB_DONE)
        fire(session, HOOK_DONE, job);
    else if (job->phase == JOB_ASKING)
        fire(session, HOOK_TOOL, job);
    else if ((job->phase == JOB_FAILED && !hooks->was_stuck) || is_stuck)
        fire(session, HOOK_FAILED, job);
    hooks->was_stuck = is_stuck;
}

void hooks_close(struct session *session)
{
    struct hooks *hooks = session->hooks;

    if (hooks->worker) {
        worker_wait(hooks->worker, HOOK_LIMIT + KILL_PATIENCE);
        take_results(session);
        while (hooks->count)
            task_drop(hooks->tasks[--hooks->count]);
        worker_wait(hooks->worker, KILL_PATIENCE);
        worker_close(hooks->worker);
    }
    free(hooks);
}
