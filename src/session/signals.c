#include "session/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"

static const int polled[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH};
/* With the faults go the other signals that would end the process unawares. */
static const int crashes[] = {SIGSEGV, SIGBUS,  SIGFPE,  SIGILL,  SIGABRT, SIGTRAP,
                              SIGSYS,  SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2};

/* Shared with the handlers. */
static int wakeup[2] = {-1, -1};
static struct sigaction before_crash[COUNT_OF(crashes)];
static volatile sig_atomic_t guarded_fd = -1;
static const char *volatile panic_bytes;
static volatile size_t panic_size;
static void (*volatile restore_hook)(void);

static void on_signal(int number)
{
    int saved = errno;
    unsigned char byte = (unsigned char)number;

    file_write_all(wakeup[1], &byte, 1);
    errno = saved;
}

static void on_crash(int number)
{
    for (int round = 0; round < PANIC_ROUNDS && guarded_fd >= 0; round++) {
        file_write_all(guarded_fd, panic_bytes, panic_size);
        poll(NULL, 0, PANIC_PAUSE_MS);
    }
    if (restore_hook)
        restore_hook();
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &before_crash[i], NULL);
    raise(number);
}

void signals_install(void)
{
    static char stack[1 << 16]; /* the crash may be an overflow of the usual one */
    struct sigaction catching = {.sa_handler = on_signal};
    struct sigaction crashing = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    stack_t present;

    sigfillset(&crashing.sa_mask); /* no other signal cuts the pauses short */
    if (wakeup[0] >= 0 || pipe(wakeup) != 0)
        return;
    for (int end = 0; end < 2; end++) {
        fcntl(wakeup[end], F_SETFL, O_NONBLOCK);
        fcntl(wakeup[end], F_SETFD, FD_CLOEXEC);
    }
    if (sigaltstack(NULL, &present) == 0 && present.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t i = 0; i < COUNT_OF(polled); i++)
        sigaction(polled[i], &catching, NULL);
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &crashing, &before_crash[i]);
    /* A closed pipe and a file past its limit are errors to report, with the machine stopped. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

int signals_fd(void)
{
    return wakeup[0];
}

int signals_take(void)
{
    unsigned char byte;

    return wakeup[0] >= 0 && read(wakeup[0], &byte, 1) == 1 ? byte : 0;
}

int signals_take_urgent(void)
{
    int number;

    while ((number = signals_take()) == SIGWINCH || number == SIGCONT)
        continue;
    return number;
}

void signals_guard(int fd, const char *bytes, size_t size)
{
    guarded_fd = -1;
    panic_bytes = bytes;
    panic_size = size;
    guarded_fd = fd;
}

void signals_on_crash(void (*restore)(void))
{
    restore_hook = restore;
}

void signals_suspend(void)
{
    struct sigaction ours;

    sigaction(SIGTSTP, &(struct sigaction){.sa_handler = SIG_DFL}, &ours);
    raise(SIGTSTP);
    sigaction(SIGTSTP, &ours, NULL);
}
