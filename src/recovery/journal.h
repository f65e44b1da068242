/*
 * A journal as a file: lines with a checksum each, so that a torn end is seen and costs only the
 * last entry. README.md has the format. All of this waits for the disk: it is for a worker.
 */
#ifndef RECOVERY_JOURNAL_H
#define RECOVERY_JOURNAL_H

#include <limits.h>

#include "jobs/log.h"

#define JOURNAL_VERSION 2

/* Start from {0}, with `path` and `synced` set. */
struct journal {
    char path[PATH_MAX];
    bool synced;  /* each write waits until it is on the disk */
    size_t whole; /* the bytes of the file up to the end of its last good entry */
    bool open;
    int fd; /* locked while open */
};

/* Replaces any journal at its path in one step, unless another process has that open. */
bool journal_create(struct journal *journal, char *const *entries, size_t count,
                    struct error *error);

/* Adds all of the entries or none, to a journal that was created or read. */
bool journal_append(struct journal *journal, char *const *entries, size_t count,
                    struct error *error);
void journal_close(struct journal *journal);
bool journal_remove(struct journal *journal, struct error *error);

/* Adds the file's entries to the log. Fails if another process has it open. */
bool journal_read(struct journal *journal, struct job_log *log, struct error *error);

/* The same from the file's content, which it changes. */
bool journal_parse(struct journal *journal, struct buffer *text, struct job_log *log,
                   struct error *error);

#endif
