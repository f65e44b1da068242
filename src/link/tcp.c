/* A raw TCP connection, as to ser2net or a controller with its own network port. */
#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/text.h"
#include "link/kinds.h"

/* After this, a connection that is still being made goes on by itself, and the keys stay live. */
#define CONNECT_WAIT_MS 250

/* Unlike a terminal, a socket reads as empty only at its end. */
static ssize_t tcp_read(struct link *link, uint8_t *bytes, size_t size)
{
    ssize_t count = recv(link->fd, bytes, size, 0);

    if (count == 0)
        errno = EPIPE;
    return count ? count : -1;
}

static ssize_t tcp_write(struct link *link, const uint8_t *bytes, size_t size)
{
    return send(link->fd, bytes, size, MSG_NOSIGNAL);
}

/* The socket, or -1 with the cause in errno. */
static int dial(const struct addrinfo *to)
{
    int fd = socket(to->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int on = 1, cause = 0;
    socklen_t size = sizeof cause;

    if (fd < 0)
        return -1;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (connect(fd, to->ai_addr, to->ai_addrlen) != 0 && errno != EINPROGRESS)
        cause = errno;
    else if (poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, CONNECT_WAIT_MS) > 0)
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size);
    if (cause == 0)
        return fd;
    close(fd);
    errno = cause;
    return -1;
}

/* Splits HOST:PORT or [HOST]:PORT in place. */
static bool split(char *address, const char **host, const char **port)
{
    char *colon = strrchr(address, ':');
    long number;

    if (!colon || colon == address || !text_to_long(colon + 1, &number) || number < 1 ||
        number > 65535)
        return false;
    *colon = 0;
    *port = colon + 1;
    *host = address;
    if (address[0] == '[' && colon[-1] == ']') {
        colon[-1] = 0;
        ++*host;
    }
    return true;
}

struct link *tcp_open(const char *address, struct error *error)
{
    static const struct link_type type = {.read = tcp_read, .write = tcp_write};
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;
    const char *host, *port;
    char copy[300];
    int fd = -1;

    text_copy(copy, sizeof copy, address);
    if (!split(copy, &host, &port)) {
        error_format(error, "tcp:%s: write tcp:HOST:PORT, with a port from 1 to 65535", address);
        return NULL;
    }
    int status = getaddrinfo(host, port, &hints, &found);
    if (status != 0) {
        error_format(error, "tcp:%s: %s; check the host's name", address, gai_strerror(status));
        return NULL;
    }
    for (const struct addrinfo *to = found; to && fd < 0; to = to->ai_next)
        fd = dial(to);
    if (fd < 0)
        error_format(error, "tcp:%s: %s; check that the server runs on that port", address,
                     strerror(errno));
    freeaddrinfo(found);
    return fd < 0 ? NULL : link_new(sizeof(struct link), &type, fd);
}
