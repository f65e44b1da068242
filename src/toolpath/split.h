/* Cutting moves into pieces, for the stages that bend a path. */
#ifndef TOOLPATH_SPLIT_H
#define TOOLPATH_SPLIT_H

#include "base/error.h"
#include "toolpath/path.h"

#define PATH_PIECES_LIMIT 5000000

struct split {
    double pieces; /* of equal length; it is rounded up, and 0 will do for 1 */
    bool chords;   /* an arc's pieces are straight */
};

/* A rule is called twice for each move, and must give the same result. */
typedef struct split split_rule(const void *context, const struct path_item *move,
                                const double *from);

/* The further pieces are marked `continues`. Past the limit, the path stays as it was. */
bool toolpath_split(struct toolpath *path, split_rule *rule, const void *context,
                    struct error *error);

/* How many chords keep within `tolerance` of the arc. */
double split_chords(const struct path_item *arc, const double *from, double tolerance);

#endif
