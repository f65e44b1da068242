/* The shape that a file's cuts leave, and how low roughing may go over it. */
#ifndef JOBS_TURN_PROFILE_H
#define JOBS_TURN_PROFILE_H

#include "geometry/holes.h"
#include "jobs/turn/passes.h"

/* `spins` is toolpath_starts_tool() of its path. */
bool profile_is_cut(const struct path_item *item, bool spins);

/* Around the items from `first` on, with the radius as x. False if none moves, or none cuts. */
bool profile_bounds(const struct toolpath *path, size_t first, bool cuts_only, struct box *box);

/* How many chords stay within `tolerance` of a move. */
size_t profile_chords(const struct path_item *item, const double *from, double tolerance);

/* The part of a move, from 0 to 1, that is nearest to `point`. */
double profile_nearest(const struct path_item *item, const double *from, const double *point);

/* Whether the tool ever comes back along the work below a cut, as from a bore or an undercut. */
bool profile_reaches_under(const struct toolpath *path, const double step[2]);

/* The least radius for roughing, in columns that run the way that the profile is cut. */
struct floor {
    double start, pitch; /* column N is at start + N * pitch; the pitch may be negative */
    double *radii;       /* INFINITY where the stock is not to be touched; the caller frees it */
    size_t count;        /* 0 if the profile only faces or grooves */
};

/* Refuses a profile that misses the stock, or doubles back inside it. */
bool profile_floor(struct floor *floor, const struct toolpath *profile,
                   const struct turn_rules *rules, int *line, struct error *error);

#endif
