/*
 * The round, solid regions of a picture, of either shade. The bare centre of a pad is such a
 * region whatever the pad's outline and its traces, and so is a dot on a mask.
 */
#ifndef GEOMETRY_HOLEFIND_MARKS_H
#define GEOMETRY_HOLEFIND_MARKS_H

#include "geometry/holefind/disc.h"
#include "geometry/holefind/gaps.h"
#include "geometry/holefind/spots.h"

#define MARK_MIN_MM 0.2
#define MARK_MAX_MM 8.0

enum verdict {
    VERDICT_ROUND,
    VERDICT_DOUBTFUL, /* nearly round */
    VERDICT_REFUTED,  /* round, but it seems to be a letter, a gap, a speck or a loop of a trace */
    VERDICT_NONE,
};

struct mark {
    struct disc disc;
    int region;
    bool dark;
    bool in_pad; /* what surrounds it is a pad or a net, and not an open field */
    enum packing packing;
    bool in_hatch; /* what surrounds it has many cells of a mesh */
    enum verdict verdict;
    double misshape; /* how far from round it is, where 1 is the most that a hole may be */
};

/* Release both lists with free(). */
struct marks {
    struct mark *items;
    size_t count, capacity;
    struct spots letters; /* of print_find() */
};

struct marks marks_find(const struct scene *scene, const struct regions *regions);

/* It is a dot if it has the ink's shade, and else a ring. With no verdict it has no confidence. */
struct spot mark_as_spot(const struct mark *mark, bool ink_is_dark);

#endif
