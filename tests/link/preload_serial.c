/*
 * Dresses a pseudo-terminal up as a USB serial adapter, so that the real libserialport takes it.
 *
 *   SHIM_TTY    the pseudo-terminal, which goes by the name of PORT
 *   SHIM_SYS    a folder that stands in for /sys/class/tty
 *   SHIM_LOG    gets a line for each change of the port's settings
 *   SHIM_LOCKS  if set, the library's open takes a lock, as it does from version 0.1.2 on
 */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT */
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define PORT "/dev/ttyUSB77"
#define SYS "/sys/class/tty"
#define FRAMING (CSIZE | PARENB | PARODD)
#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static int modem = TIOCM_DTR | TIOCM_RTS | TIOCM_CTS | TIOCM_CAR;
static tcflag_t framing = CS8; /* which a pseudo-terminal would refuse to change */

static const char *setting(const char *name)
{
    const char *value = getenv(name);

    return value ? value : "";
}

static const char *true_path(const char *path)
{
    static char inside[PATH_MAX];

    if (strcmp(path, PORT) == 0)
        return setting("SHIM_TTY");
    if (strncmp(path, SYS, strlen(SYS)) != 0)
        return path;
    snprintf(inside, sizeof inside, "%s%s", setting("SHIM_SYS"), path + strlen(SYS));
    return inside;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, bugprone-reserved-identifier) */

char *realpath(const char *path, char *resolved)
{
    char *found = REAL(realpath)(true_path(path), resolved);

    if (found && resolved && strcmp(found, setting("SHIM_TTY")) == 0)
        memcpy(resolved, PORT, sizeof PORT);
    return found;
}

int open(const char *path, int flags, ...)
{
    va_list args;

    va_start(args, flags);
    int mode = flags & O_CREAT ? va_arg(args, int) : 0;
    va_end(args);
    return openat(AT_FDCWD, true_path(path), flags, mode);
}

/* The library is built fortified, so its sp_open() comes here. */
int __open_2(const char *path, int flags)
{
    int fd = open(path, flags);

    return fd >= 0 && getenv("SHIM_LOCKS") && flock(fd, LOCK_EX | LOCK_NB) != 0 ? -1 : fd;
}

FILE *fopen(const char *path, const char *mode)
{
    return REAL(fopen)(true_path(path), mode);
}

DIR *opendir(const char *path)
{
    return REAL(opendir)(true_path(path));
}

ssize_t readlink(const char *path, char *target, size_t size)
{
    return readlinkat(AT_FDCWD, true_path(path), target, size);
}

int lstat(const char *path, struct stat *about)
{
    return fstatat(AT_FDCWD, true_path(path), about, AT_SYMLINK_NOFOLLOW);
}

int __lxstat(int version, const char *path, struct stat *about)
{
    (void)version;
    return lstat(path, about);
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list args;

    va_start(args, request);
    int *bits = va_arg(args, int *);
    va_end(args);
    if (request == TIOCMGET)
        *bits = modem;
    else if (request == TIOCMBIS)
        modem |= *bits;
    else if (request == TIOCMBIC)
        modem &= ~*bits;
    else
        return REAL(ioctl)(fd, request, bits);
    return 0;
}

int tcgetattr(int fd, struct termios *mode)
{
    int status = REAL(tcgetattr)(fd, mode);

    if (status == 0)
        mode->c_cflag = (mode->c_cflag & ~FRAMING) | framing;
    return status;
}

static int baud_of(const struct termios *mode)
{
    static const int known[][2] = {{B110, 110}, {B300, 300}, {B9600, 9600}, {B115200, 115200}};

    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (cfgetospeed(mode) == (speed_t)known[i][0])
            return known[i][1];
    return 0;
}

int tcsetattr(int fd, int when, const struct termios *mode)
{
    struct termios plain = *mode;
    FILE *log = fopen(setting("SHIM_LOG"), "a");

    framing = mode->c_cflag & FRAMING;
    if (log) {
        fprintf(log, "%d %d%c%d xonxoff=%d rtscts=%d hupcl=%d\n", baud_of(mode),
                (framing & CSIZE) == CS7 ? 7 : 8,
                framing & PARENB ? "EO"[!!(framing & PARODD)] : 'N', mode->c_cflag & CSTOPB ? 2 : 1,
                !!(mode->c_iflag & (IXON | IXOFF)), !!(mode->c_cflag & CRTSCTS),
                !!(mode->c_cflag & HUPCL));
        fclose(log);
    }
    plain.c_cflag = (plain.c_cflag & ~FRAMING) | CS8;
    return REAL(tcsetattr)(fd, when, &plain);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name, bugprone-reserved-identifier) */
