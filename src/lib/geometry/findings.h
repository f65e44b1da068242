/* What a search of a picture leaves for the user to review: each candidate, and the picture. */
#ifndef GEOMETRY_FINDINGS_H
#define GEOMETRY_FINDINGS_H

#include "base/meter.h"
#include "geometry/holes.h"
#include "geometry/raster.h"

/* A candidate with this confidence or more is taken as a hole. The others are doubtful. */
#define CONFIDENCE_SURE 0.5

#define BACKDROP_MOST_PIXELS 4000000

struct candidate {
    struct hole hole;
    double confidence; /* from 0 to 1. It ranks the evidence, and is no probability. */
};

/* A grey picture with its top row at `box.high.y`, in the mm of the holes. {0} is none. */
struct backdrop {
    struct raster picture;
    struct box box;
};

/* Start from {0}. */
struct findings {
    struct candidate *items; /* the holes in order; then the doubtful, likeliest first */
    size_t count, capacity;
    size_t sure; /* how many of them are holes */
    struct backdrop backdrop;
};

void findings_add(struct findings *findings, struct candidate candidate);
void findings_free(struct findings *findings);

/* Adds those that are holes to `holes`. */
void findings_list(const struct findings *findings, struct holes *holes);

/* A copy of `picture`, which covers `box`, reduced to BACKDROP_MOST_PIXELS. */
struct backdrop backdrop_of(const struct raster *picture, struct box box);

/* The mean grey of what lies in `area`, from 0 (black) to 255; -1 if that is off the picture. */
int backdrop_shade(const struct backdrop *backdrop, struct box area);

/*
 * Adds to `alike` each spot of the picture that looks like the one at `example`, with the example's
 * diameter. The example may be anywhere, and its own spot and known holes are among the results.
 * It can take some tenths of a second. False if `meter`, which may be NULL, cancelled it.
 */
bool backdrop_find_alike(const struct backdrop *backdrop, struct hole example, struct holes *alike,
                         struct meter *meter);

#endif
