/*
 * The program that a raster runs and the files that it writes, as the user typed them. A journal
 * may come from anywhere, so it holds none of this: it has only the order's number. For a :resume
 * in a later process, the order is kept beside the journal in a file that is the user's alone.
 */
#ifndef WORK_RASTER_ORDER_H
#define WORK_RASTER_ORDER_H

#include <limits.h>
#include <stdint.h>

#include "base/error.h"

struct raster_order {
    uint32_t number; /* drawn at random; 0: there is no order */
    double timeout;  /* seconds */
    char folder[PATH_MAX];
    char command[PATH_MAX], table[PATH_MAX], picture[PATH_MAX]; /* each may be empty */
};

/* With a new number and the current folder. */
bool raster_order_begin(struct raster_order *order, struct error *error);

/* One of its files, which counts from its folder. */
void raster_order_path(const struct raster_order *order, const char *name, char path[2 * PATH_MAX]);

/* These three wait for the disk. */
bool raster_order_keep(const struct raster_order *order, const char *journal, struct error *error);
bool raster_order_recall(struct raster_order *order, uint32_t number, const char *journal,
                         struct error *error);
void raster_order_remove(const char *journal);

#endif
