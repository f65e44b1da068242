#include "base/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/mem.h"

struct worker {
    pthread_cond_t changed;
    struct task *first, *last; /* `first` is under way */
    bool closed, sleeps;
    struct worker *next; /* of all that there are */
};

/* Guards the members of all workers, and `next`, `done` and `dropped` of all tasks. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct worker *workers;
static int wakeup[2] = {-1, -1};

int worker_fd(void)
{
    if (wakeup[0] >= 0)
        return wakeup[0];
    if (pipe(wakeup) != 0)
        abort();
    for (int end = 0; end < 2; end++) {
        fcntl(wakeup[end], F_SETFL, O_NONBLOCK);
        fcntl(wakeup[end], F_SETFD, FD_CLOEXEC);
    }
    return wakeup[0];
}

void worker_acknowledge(void)
{
    char bytes[256];

    (void)!read(worker_fd(), bytes, sizeof bytes);
}

static void free_task(struct task *task)
{
    if (task->release)
        task->release(task);
    free(task);
}

/* Is called, and returns, with the lock held. */
static void do_first(struct worker *worker)
{
    struct task *task = worker->first;

    pthread_mutex_unlock(&lock);
    task->ok = task->work(task);
    pthread_mutex_lock(&lock);
    worker->first = task->next;
    task->done = true;
    (void)!write(wakeup[1], "", 1);
    if (!task->dropped)
        return;
    pthread_mutex_unlock(&lock);
    free_task(task);
    pthread_mutex_lock(&lock);
}

static void *serve(void *context)
{
    struct worker *worker = context;

    pthread_mutex_lock(&lock);
    while (worker->first || !worker->closed) {
        worker->sleeps = !worker->first;
        if (worker->first)
            do_first(worker);
        else
            pthread_cond_wait(&worker->changed, &lock);
    }

    struct worker **at = &workers;
    while (*at != worker)
        at = &(*at)->next;
    *at = worker->next;
    pthread_mutex_unlock(&lock);
    pthread_cond_destroy(&worker->changed);
    free(worker);
    return NULL;
}

static void start_thread(struct worker *worker)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t blocked, before;
    pthread_t thread;

    pthread_cond_init(&worker->changed, NULL);
    /* Signals are for the loop, but a fault here must reach the handler that stops the machine. */
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    if (pthread_create(&thread, NULL, serve, worker) != 0)
        abort();
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_detach(thread);
}

struct worker *worker_open(void)
{
    struct worker *worker = mem_alloc(1, sizeof *worker);

    worker_fd();
    pthread_mutex_lock(&lock);
    worker->next = workers;
    workers = worker;
    pthread_mutex_unlock(&lock);
    start_thread(worker);
    return worker;
}

pid_t worker_fork(void)
{
    bool all_sleep = true;

    pthread_mutex_lock(&lock);
    for (const struct worker *worker = workers; worker; worker = worker->next)
        all_sleep &= worker->sleeps && !worker->first && !worker->closed;

    pid_t child = all_sleep ? fork() : -1;
    int cause = all_sleep ? errno : EBUSY;
    for (struct worker *worker = workers; worker && child == 0; worker = worker->next)
        start_thread(worker);
    pthread_mutex_unlock(&lock);
    errno = cause;
    return child;
}

void worker_add(struct worker *worker, struct task *task)
{
    task->added = true;
    pthread_mutex_lock(&lock);
    if (worker->first)
        worker->last->next = task;
    else
        worker->first = task;
    worker->last = task;
    pthread_cond_signal(&worker->changed);
    pthread_mutex_unlock(&lock);
}

static bool worker_is_idle(struct worker *worker)
{
    pthread_mutex_lock(&lock);
    bool idle = !worker->first;
    pthread_mutex_unlock(&lock);
    return idle;
}

bool worker_wait(struct worker *worker, nanos limit)
{
    nanos end = limit == NEVER ? NEVER : clock_now() + limit;

    while (!worker_is_idle(worker)) {
        int timeout = clock_poll_timeout(end == NEVER ? NEVER : end - clock_now());
        if (poll(&(struct pollfd){worker_fd(), POLLIN, 0}, 1, timeout) <= 0)
            return false;
        worker_acknowledge();
    }
    return true;
}

void worker_close(struct worker *worker)
{
    pthread_mutex_lock(&lock);
    worker->closed = true;
    pthread_cond_signal(&worker->changed);
    pthread_mutex_unlock(&lock);
}

void task_start(struct task *task)
{
    struct worker *worker = worker_open();

    worker_add(worker, task);
    worker_close(worker);
}

bool task_is_done(struct task *task)
{
    pthread_mutex_lock(&lock);
    bool done = task->done;
    pthread_mutex_unlock(&lock);
    return done;
}

void task_drop(struct task *task)
{
    if (!task)
        return;
    pthread_mutex_lock(&lock);
    bool done = task->done || !task->added;
    task->dropped = true;
    task->meter.cancelled = true;
    pthread_mutex_unlock(&lock);
    if (done)
        free_task(task);
}
