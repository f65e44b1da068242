/* The kinds of link, among which link_open() chooses. */
#ifndef LINK_KINDS_H
#define LINK_KINDS_H

#include "link/link.h"

/* `address` is HOST:PORT. */
struct link *tcp_open(const char *address, struct error *error);

/* These take over `fd`, which device_open() gave for `path`. */
struct link *pty_open(int fd, const char *path, struct error *error);
struct link *serial_open(int fd, const char *path, struct error *error);

/* Opens and locks a terminal device, and follows links to its real `path` (PATH_MAX). Or -1. */
int device_open(const char *port, char *path, struct error *error);

/* Says why the device could not be opened, and what to try. `cause` is an errno. */
void device_explain(const char *port, int cause, struct error *error);

/* `size` bytes that begin with a link. */
void *link_new(size_t size, const struct link_type *type, int fd);

#endif
