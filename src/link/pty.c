/* A pseudo-terminal, which libserialport refuses. It has no framing or modem lines. */
#include <errno.h>
#include <termios.h>
#include <unistd.h>

#include "link/kinds.h"

/* The speed means nothing here, but a program that bridges to a real line may read it. */
static bool pty_set_format(struct link *link, const struct line_format *format, struct error *error)
{
    struct termios mode;

    (void)error;
    if (tcgetattr(link->fd, &mode) == 0 && cfsetspeed(&mode, (speed_t)format->baud) == 0)
        tcsetattr(link->fd, TCSANOW, &mode);
    return true;
}

struct link *pty_open(int fd, const char *path, struct error *error)
{
    static const struct link_type type = {.set_format = pty_set_format};
    struct termios mode;

    if (tcgetattr(fd, &mode) == 0) {
        cfmakeraw(&mode);
        mode.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
        /* What waits in it was meant for an earlier client. */
        if (tcsetattr(fd, TCSANOW, &mode) == 0 && tcflush(fd, TCIFLUSH) == 0)
            return link_new(sizeof(struct link), &type, fd);
    }
    device_explain(path, errno, error);
    close(fd);
    return NULL;
}
