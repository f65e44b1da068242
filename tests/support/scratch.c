#include "tests/support/scratch.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"

static char folder[] = "/tmp/jogdeck-scratch-XXXXXX";
static pid_t owner; /* a forked child that ends must leave the folder */

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    if (getpid() == owner)
        nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_open(void)
{
    if (owner)
        return folder;
    owner = getpid();
    if (!mkdtemp(folder) || setenv("XDG_STATE_HOME", folder, 1) || atexit(remove_folder))
        abort();
    return folder;
}

/* Not through file_write(), which waits for the disk. */
const char *scratch_write(const char *name, const void *data, size_t size)
{
    static char path[PATH_MAX];
    struct error error;

    scratch_open();
    if (!file_state_path(name, path, sizeof path, &error))
        abort();
    remove(path);
    FILE *file = fopen(path, "w");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
    return path;
}
