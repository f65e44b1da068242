#define _GNU_SOURCE /* NOLINT: for struct ucred and accept4() */
#include "serving/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/text.h"
#include "client/channel.h"

#define MOST_SESSIONS 100 /* of one machine */

/* Removes what a killed session has left there. A file of any other kind stays. */
static bool make_free(const char *path, bool may_be_link)
{
    struct stat about;

    if (lstat(path, &about) != 0)
        return true;
    errno = EEXIST;
    if (!S_ISSOCK(about.st_mode) && !(may_be_link && S_ISLNK(about.st_mode)))
        return false;

    int fd = jogdeck_dial(path);
    if (fd < 0)
        return (errno == ECONNREFUSED || errno == ENOENT) && unlink(path) == 0;
    close(fd);
    errno = EADDRINUSE;
    return false;
}

static bool bind_to(struct listener *listener, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct stat about;

    errno = ENAMETOOLONG;
    if (strlen(path) >= sizeof address.sun_path || !make_free(path, false))
        return false;
    text_copy(address.sun_path, sizeof address.sun_path, path);

    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* The file is made with the socket's mode, so at no time may another user open it. */
    if (fd >= 0 && fchmod(fd, 0600) == 0 &&
        bind(fd, (struct sockaddr *)&address, sizeof address) == 0 && listen(fd, SOMAXCONN) == 0 &&
        realpath(path, listener->path) && stat(path, &about) == 0) {
        listener->fd = fd;
        listener->inode = about.st_ino;
        return true;
    }

    int cause = errno;
    if (fd >= 0)
        close(fd);
    errno = cause;
    return false;
}

/* "grbl.sock", or else "grbl-2.sock" and so on. */
static bool find_name(const char *folder, const char *machine, char *path)
{
    for (int i = 1; i <= MOST_SESSIONS; i++) {
        snprintf(path, PATH_MAX, i > 1 ? "%s/%s-%d.sock" : "%s/%s.sock", folder, machine, i);
        if (make_free(path, true))
            return true;
    }
    return false;
}

static bool lies_in(const char *path, const char *folder)
{
    char real[PATH_MAX];

    return realpath(folder, real) && text_starts_with(path, real) &&
           strrchr(path, '/') == path + strlen(real);
}

bool listener_open(struct listener *listener, const char *path, const char *machine,
                   struct error *error)
{
    char folder[PATH_MAX], name[PATH_MAX];
    bool has_folder = jogdeck_session_folder(folder, sizeof folder, true);

    *listener = (struct listener){.fd = -1};
    if (!has_folder && !path)
        return error_set(error, "%s: %s", folder,
                         errno == EPERM ? "the folder of sessions must be yours alone"
                                        : strerror(errno));

    /* Two sessions that start together must not take one name. */
    int lock = has_folder ? open(folder, O_RDONLY | O_CLOEXEC) : -1;
    if (lock >= 0)
        flock(lock, LOCK_EX);

    bool named = has_folder && find_name(folder, machine, name);
    bool ok = (path || named) && bind_to(listener, path ? path : name);
    if (!ok)
        error_format(error, "%s: %s", path ? path : folder,
                     errno == EADDRINUSE ? "a session is there already; jogdeck attach joins it"
                     : errno == EEXIST   ? "a file that is no socket is in the way"
                                         : strerror(errno));
    if (ok && named && !lies_in(listener->path, folder) && symlink(listener->path, name) == 0)
        text_copy(listener->link, sizeof listener->link, name);
    if (lock >= 0)
        close(lock);
    return ok;
}

int listener_accept(struct listener *listener, long *pid)
{
    int fd = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    struct ucred peer;
    socklen_t size = sizeof peer;

    if (fd < 0)
        return -1;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid()) {
        *pid = peer.pid;
        return fd;
    }
    close(fd);
    return -1;
}

static bool is_there(const struct listener *listener)
{
    struct stat about;

    return stat(listener->path, &about) == 0 && about.st_ino == listener->inode;
}

void listener_close(struct listener *listener)
{
    if (listener->fd < 0)
        return;
    if (is_there(listener)) {
        if (*listener->link)
            unlink(listener->link);
        unlink(listener->path);
    }
    close(listener->fd);
    listener->fd = -1;
}

void listener_mend(struct listener *listener, const char *machine)
{
    struct listener fresh;

    if (listener->fd < 0 || is_there(listener) ||
        !listener_open(&fresh, listener->path, machine, &(struct error){0}))
        return;
    close(listener->fd);
    if (*listener->link && strcmp(listener->link, fresh.link) != 0)
        unlink(listener->link);
    *listener = fresh;
}
