#define _GNU_SOURCE /* NOLINT: for struct ucred */
#include "client/channel.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define BLOCK_SIZE 65536
#define DESCRIPTION_PATIENCE_MS 2000

bool jogdeck_session_folder(char *path, size_t size, bool make)
{
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    struct stat about;

    if (runtime && *runtime == '/' && access(runtime, W_OK) == 0)
        snprintf(path, size, "%s/jogdeck", runtime);
    else
        snprintf(path, size, "/tmp/jogdeck-%lu", (unsigned long)geteuid());
    if ((make && mkdir(path, 0700) != 0 && errno != EEXIST) || lstat(path, &about) != 0)
        return false;
    errno = EPERM;
    return S_ISDIR(about.st_mode) && about.st_uid == geteuid() && !(about.st_mode & 022);
}

static bool is_ours(int fd)
{
    struct ucred peer;
    socklen_t size = sizeof peer;

    errno = EACCES;
    return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
}

int jogdeck_dial(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    errno = ENAMETOOLONG;
    if (strlen(path) >= sizeof address.sun_path)
        return -1;
    memcpy(address.sun_path, path, strlen(path));

    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || (connect(fd, (struct sockaddr *)&address, sizeof address) == 0 && is_ours(fd)))
        return fd;

    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

static json_t *describe(const char *path)
{
    struct channel channel = {.fd = jogdeck_dial(path)};
    json_t *about = NULL;

    if (channel.fd >= 0 &&
        jogdeck_send(&channel, json_pack("{sisi}", "id", 0, "version", JSON_LINES_VERSION), false))
        about = jogdeck_receive(&channel, DESCRIPTION_PATIENCE_MS);
    jogdeck_hang_up(&channel);
    if (about)
        json_object_set_new(about, "socket", json_string_nocheck(path));
    return about;
}

json_t *jogdeck_sessions(void)
{
    json_t *found = json_array();
    char folder[PATH_MAX], entry[2 * PATH_MAX], path[PATH_MAX];
    struct dirent **names = NULL;
    int count = jogdeck_session_folder(folder, sizeof folder, false)
                    ? scandir(folder, &names, NULL, alphasort)
                    : 0;

    for (int i = 0; i < count; i++) {
        snprintf(entry, sizeof entry, "%s/%s", folder, names[i]->d_name);
        /* A socket that lies elsewhere has a link here. */
        if (names[i]->d_name[0] != '.' && realpath(entry, path))
            json_array_append_new(found, describe(path));
        free(names[i]);
    }
    free(names);
    return found;
}

static void list(const json_t *sessions, char *text, size_t size)
{
    snprintf(text, size, "%s",
             json_array_size(sessions)
                 ? "there are several sessions; choose one with --socket:"
                 : "there is no session; \"jogdeck serve\" starts one, and so does :detach");
    for (size_t i = 0; i < json_array_size(sessions); i++) {
        const json_t *about = json_array_get(sessions, i);
        const char *port = jogdeck_text(about, "port");
        snprintf(text + strlen(text), size - strlen(text), "\n  %s  %s on %s",
                 jogdeck_text(about, "socket"), jogdeck_text(about, "machine"),
                 *port ? port : "the simulator");
    }
}

int jogdeck_reach(const char *path, char *cause, size_t size)
{
    json_t *sessions = path ? NULL : jogdeck_sessions();

    if (json_array_size(sessions) == 1)
        path = jogdeck_text(json_array_get(sessions, 0), "socket");

    int fd = path ? jogdeck_dial(path) : -1;
    if (!path)
        list(sessions, cause, size);
    else if (fd < 0)
        snprintf(cause, size, "%s: %s", path,
                 errno == ENOENT || errno == ECONNREFUSED ? "no session is there"
                                                          : strerror(errno));
    json_decref(sessions);
    return fd;
}

bool jogdeck_send(const struct channel *channel, json_t *message, bool terminal)
{
    static const int streams[] = {STDIN_FILENO, STDOUT_FILENO};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof streams)] = {0};
    char *text = json_dumps(message, 0);
    struct iovec rest = {text, text ? strlen(text) + 1 : 0};
    struct msghdr letter = {.msg_iov = &rest, .msg_iovlen = 1};

    json_decref(message);
    if (!text)
        return false;
    text[rest.iov_len - 1] = '\n';
    if (terminal) {
        struct cmsghdr *header = (struct cmsghdr *)control;
        header->cmsg_len = CMSG_LEN(sizeof streams);
        header->cmsg_level = SOL_SOCKET;
        header->cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(header), streams, sizeof streams);
        letter.msg_control = control;
        letter.msg_controllen = sizeof control;
    }
    while (rest.iov_len) {
        ssize_t sent = sendmsg(channel->fd, &letter, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            break;
        if (sent > 0) {
            rest = (struct iovec){(char *)rest.iov_base + sent, rest.iov_len - (size_t)sent};
            letter.msg_controllen = 0;
        }
    }
    free(text);
    return !rest.iov_len;
}

static bool read_more(struct channel *channel, int timeout_ms)
{
    int ready = poll(&(struct pollfd){channel->fd, POLLIN, 0}, 1, timeout_ms);

    if (ready <= 0)
        return ready < 0 && errno == EINTR;
    if (channel->taken)
        memmove(channel->bytes, channel->bytes + channel->taken, channel->size -= channel->taken);
    channel->taken = 0;

    char *bytes = realloc(channel->bytes, channel->size + BLOCK_SIZE);
    ssize_t got = bytes ? read(channel->fd, bytes + channel->size, BLOCK_SIZE) : 0;
    channel->bytes = bytes ? bytes : channel->bytes;
    channel->size += got > 0 ? (size_t)got : 0;
    channel->ended = got == 0 || (got < 0 && errno != EINTR);
    return !channel->ended;
}

json_t *jogdeck_receive(struct channel *channel, int timeout_ms)
{
    do {
        size_t left = channel->size - channel->taken;
        const char *start = left ? channel->bytes + channel->taken : "";
        const char *end = memchr(start, '\n', left);
        if (end) {
            channel->taken += (size_t)(end - start) + 1;
            json_t *message = json_loadb(start, (size_t)(end - start), 0, NULL);
            channel->ended |= !message;
            return message;
        }
    } while (!channel->ended && read_more(channel, timeout_ms));
    return NULL;
}

json_t *jogdeck_greeting(const char *name)
{
    json_t *greeting = json_pack("{sisiss}", "id", 0, "version", JSON_LINES_VERSION, "name", name);
    char folder[PATH_MAX];

    /* JSON cannot hold a folder's name that is not UTF-8, but /proc has another name for it. */
    if (!getcwd(folder, sizeof folder) ||
        json_object_set_new(greeting, "folder", json_string(folder)) != 0)
        json_object_set_new(greeting, "folder", json_sprintf("/proc/%ld/cwd", (long)getpid()));
    return greeting;
}

const char *jogdeck_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

void jogdeck_hang_up(struct channel *channel)
{
    if (channel->fd >= 0)
        close(channel->fd);
    free(channel->bytes);
    *channel = (struct channel){.fd = -1, .ended = true};
}
