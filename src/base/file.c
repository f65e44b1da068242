#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

static bool too_large(const char *path, size_t limit, struct error *error)
{
    bool megabytes = limit >= 1 << 20;

    return error_set(error, "%s: larger than the limit of %zu %s", path,
                     limit >> (megabytes ? 20 : 10), megabytes ? "MB" : "KB");
}

static bool read_open(int fd, const char *path, size_t limit, file_vet *vet, struct buffer *content,
                      struct error *error)
{
    struct stat about = {0};
    uint8_t block[65536];
    size_t total = 0;

    if (fstat(fd, &about) == 0 && fd != STDIN_FILENO) {
        if (S_ISREG(about.st_mode) && (size_t)about.st_size > limit)
            return too_large(path, limit, error);
        if (S_ISBLK(about.st_mode) || S_ISCHR(about.st_mode))
            return error_set(error, "%s: a device, not a file", path);
    }
    for (;;) {
        ssize_t got = read(fd, block, sizeof block);
        if (got == 0)
            return true;
        if (got < 0)
            return error_set(error, "%s: %s", path, strerror(errno));
        total += (size_t)got;
        if (total > limit)
            return too_large(path, limit, error);
        buffer_add(content, block, (size_t)got);
        if (vet && total >= sizeof block) {
            if (!vet(path, content, &limit, error))
                return false;
            if (fd != STDIN_FILENO && (size_t)about.st_size > limit)
                return too_large(path, limit, error);
            vet = NULL;
        }
    }
}

bool file_read(const char *path, size_t limit, struct buffer *content, struct error *error)
{
    return file_read_vetted(path, limit, NULL, content, error);
}

bool file_read_vetted(const char *path, size_t limit, file_vet *vet, struct buffer *content,
                      struct error *error)
{
    if (strcmp(path, "-") == 0)
        return read_open(STDIN_FILENO, path, limit, vet, content, error);

    /* Opened without blocking, since a serial port named by mistake would wait for a carrier. */
    struct stat about;
    int wait = stat(path, &about) == 0 && S_ISCHR(about.st_mode) ? O_NONBLOCK : 0;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | wait);
    if (fd < 0)
        return error_set(error, "%s: %s", path, strerror(errno));
    bool ok = read_open(fd, path, limit, vet, content, error);
    close(fd);
    return ok;
}

bool file_write_all(int fd, const void *data, size_t size)
{
    const uint8_t *next = data;

    while (size > 0) {
        ssize_t wrote = write(fd, next, size);
        if (wrote < 0 && errno == EINTR)
            continue;
        if (wrote < 0)
            return false;
        next += wrote;
        size -= (size_t)wrote;
    }
    return true;
}

/* Closes `fd`, and leaves the first failure's cause in errno. */
static bool close_after(int fd, bool ok)
{
    int cause = errno;

    if (close(fd) != 0 && ok)
        return false;
    errno = cause;
    return ok;
}

static void sync_folder_of(char *path)
{
    int fd = open(dirname(path), O_RDONLY | O_CLOEXEC);

    if (fd >= 0)
        close_after(fd, fsync(fd) == 0);
}

static bool replace(const char *path, mode_t mode, const void *data, size_t size)
{
    char target[PATH_MAX], temporary[PATH_MAX + 8];

    /* Through a link, so that the link stays one. */
    if (!realpath(path, target))
        text_copy(target, sizeof target, path);
    snprintf(temporary, sizeof temporary, "%s.XXXXXX", target);
    int fd = mkstemp(temporary);
    if (fd < 0)
        return false;
    (void)fchmod(fd, mode); /* a FAT memory stick has no modes */
    if (!close_after(fd, file_write_all(fd, data, size) && fsync(fd) == 0) ||
        rename(temporary, target) != 0) {
        int cause = errno;
        unlink(temporary);
        errno = cause;
        return false;
    }
    sync_folder_of(target);
    return true;
}

static bool write_to(const char *path, const void *data, size_t size)
{
    struct stat about;

    if (strcmp(path, "-") == 0)
        return fflush(stdout) == 0 && file_write_all(STDOUT_FILENO, data, size);
    if (stat(path, &about) != 0) {
        mode_t mask = umask(0);
        umask(mask);
        return replace(path, 0666 & ~mask, data, size);
    }
    if (S_ISREG(about.st_mode))
        return access(path, W_OK) == 0 && replace(path, about.st_mode & 0777, data, size);
    int fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    return fd >= 0 && close_after(fd, file_write_all(fd, data, size));
}

bool file_write(const char *path, const void *data, size_t size, struct error *error)
{
    return write_to(path, data, size) ||
           error_set(error, "cannot write %s: %s", path, strerror(errno));
}

bool file_state_path(const char *name, char *path, size_t size, struct error *error)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    int length;

    if (state && *state)
        length = snprintf(path, size, "%s/jogdeck/%s", state, name);
    else if (home && *home)
        length = snprintf(path, size, "%s/.local/state/jogdeck/%s", home, name);
    else
        return error_set(error, "neither XDG_STATE_HOME nor HOME is set");
    if (length < 0 || (size_t)length >= size)
        return error_set(error, "the path of the state folder is too long");
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        if (mkdir(path, 0700) != 0 && errno != EEXIST)
            return error_set(error, "cannot make %s: %s", path, strerror(errno));
        *slash = '/';
    }
    return true;
}
