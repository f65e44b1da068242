/* The picture of a turning job: the profile, and half a section of the stock as it is cut away. */
#ifndef JOBS_TURN_PICTURE_H
#define JOBS_TURN_PICTURE_H

#include "jobs/job.h"
#include "jobs/turn/passes.h"

#define STOCK_SLICES 400

struct stock {
    double start, pitch; /* along the axis; the pitch is 0 where there is nothing to draw */
    double radii[STOCK_SLICES];
};

/* With `radius` 0, the stock is the least that holds the profile. Each stroke gets `item`. */
void stock_open(struct stock *stock, struct picture *picture, const struct toolpath *profile,
                double radius, size_t item);

/* Takes away what a move removes between two parts of its way, each from 0 to 1. */
void stock_cut(struct stock *stock, const struct path_item *item, const double *from, double first,
               double last);

void stock_draw(const struct stock *stock, struct picture *picture);

#endif
