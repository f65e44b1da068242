/* A pseudo-terminal, which libserialport refuses. It has no speed, framing or modem lines. */
#include <errno.h>
#include <termios.h>
#include <unistd.h>

#include "link/kinds.h"

struct link *pty_open(int fd, const char *path, struct error *error)
{
    static const struct link_type plain = {0};
    struct termios mode;

    if (tcgetattr(fd, &mode) == 0) {
        cfmakeraw(&mode);
        mode.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
        /* What waits in it was meant for an earlier client. */
        if (tcsetattr(fd, TCSANOW, &mode) == 0 && tcflush(fd, TCIFLUSH) == 0)
            return link_new(sizeof(struct link), &plain, fd);
    }
    device_explain(path, errno, error);
    close(fd);
    return NULL;
}
