/* A controller's own settings in a file: lines "$KEY=VALUE", as Grbl lists them. */
#ifndef FORMATS_BACKUP_H
#define FORMATS_BACKUP_H

#include <stddef.h>

#include "base/error.h"

#define BACKUP_MOST_ENTRIES 1000

struct backup_entry {
    char *key, *value; /* the key is in capitals, and a number has a decimal point */
    int line;
};

/* Start from {0}. */
struct backup {
    struct backup_entry *entries;
    size_t count, capacity;
};

/*
 * Also takes what other senders' consoles show: remarks in brackets or after `;`, blanks, and lines
 * that do not start with `$`. `name` is for the messages.
 */
bool backup_parse(const char *name, const char *text, struct backup *backup, struct error *error);
bool backup_read(const char *path, struct backup *backup, struct error *error);
bool backup_write(const char *path, const char *identity, const char *lines, struct error *error);
void backup_free(struct backup *backup);

/* NULL if there is none. */
const struct backup_entry *backup_find(const struct backup *backup, const char *key);

/* Numbers are compared as numbers, to the decimals that `stored` has. */
bool backup_same_value(const char *stored, const char *wanted);

#endif
