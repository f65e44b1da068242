/* Whole files in and out. The path "-" is standard input or output. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include <sys/types.h>

#include "base/buffer.h"
#include "base/error.h"

/*
 * From now on the path "-" is refused for this stream: 0 for input, 1 for output. The refusal says
 * whose it is, by `owner`, such as "the script's". NULL allows it again.
 */
void file_reserve(int stream, const char *owner);

/* Whether `path` may be used for that stream: any but a "-" that is reserved. */
bool file_is_free(const char *path, int stream, struct error *error);

/* The path without its folders. */
const char *file_name_of(const char *path);

/* A descriptor to read the file from, and to close; or -1. Devices are refused. */
int file_open(const char *path, struct error *error);

/* Adds the file to `content`. One over `limit` bytes is refused without being read whole. */
bool file_read(const char *path, size_t limit, struct buffer *content, struct error *error);

/* Sees the start of a long file. It may lower the limit, or refuse the file with the cause. */
typedef bool file_vet(const char *path, const struct buffer *start, size_t *limit,
                      struct error *error);

/* As file_read(), but an endless stream of the wrong kind is refused at once. */
bool file_read_vetted(const char *path, size_t limit, file_vet *vet, struct buffer *content,
                      struct error *error);

/* Replaces the file in one step, synced: after any failure the old one is still whole. */
bool file_write(const char *path, const void *data, size_t size, struct error *error);

/* Waits until the names in the folder are on the disk. */
void file_sync_folder(const char *folder);

/* Writes all of it, through interruptions. On failure errno has the cause. */
bool file_write_all(int fd, const void *data, size_t size);

/* As read() and write(), but they never block, even where a shell shares the descriptor. */
ssize_t file_read_now(int fd, void *data, size_t size);
ssize_t file_write_now(int fd, const void *data, size_t size);

/* $XDG_STATE_HOME/jogdeck/NAME, with its folders made. */
bool file_state_path(const char *name, char *path, size_t size, struct error *error);

#endif
