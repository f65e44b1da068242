/* One tool's tour: built by build.c, then shortened by search.c, each in small steps. */
#ifndef GEOMETRY_ROUTE_TOUR_H
#define GEOMETRY_ROUTE_TOUR_H

#include <math.h>

#include "base/random.h"
#include "geometry/route.h"
#include "geometry/route/ring.h"
#include "geometry/route/tree.h"

/* Sites are scaled from 0 to TOUR_SPAN. Costs are whole numbers, so that gains are exact. */
#define TOUR_SPAN 4096
#define TOUR_LONGEST_COST (1 << 28) /* of one axis */
#define TOUR_TIE_COST (-(1 << 30))
#define TOUR_NEIGHBOURS 5

struct tour_costs {
    enum route_metric metric;
    float axis[2][TOUR_SPAN + 2]; /* by distance; not for ROUTE_EUCLID */
};

struct tour_neighbour {
    int site, cost;
};

struct tour_exchange {
    int a, b, c, d;
};

struct tour {
    const struct tour_costs *costs;
    struct point *sites;
    int count;
    bool tied; /* the last two sites stay next to each other: they are the ends of a path */
    struct tour_neighbour (*neighbours)[TOUR_NEIGHBOURS]; /* cheapest first */
    int neighbour_count;
    uint64_t work; /* about one for each edge weighed */

    /* While it is built. */
    struct tree tree;
    int (*links)[2], *far_end;
    int surveyed, cursor, edges;

    /* While it is shortened. */
    struct ring ring;
    int *queue, queue_first, queue_count; /* sites from which a gain may be found */
    bool *queued;
    struct tour_exchange *undo;
    size_t undo_count, undo_capacity;
    int64_t excess;    /* of the length over the best so far */
    bool settled;      /* a first local optimum has been reached */
    long idle_kicks;   /* since the best was last bettered */
    size_t kept_count; /* `undo_count` and `excess` before the last kick */
    int64_t kept_excess;
    double mean_edge;
    struct random random;
};

static inline float tour_axis_cost(const float *table, double distance)
{
    int cell = (int)distance;

    return table[cell] + (table[cell + 1] - table[cell]) * (float)(distance - cell);
}

static inline int tour_cost(const struct tour *tour, int a, int b)
{
    double x = fabs(tour->sites[a].x - tour->sites[b].x);
    double y = fabs(tour->sites[a].y - tour->sites[b].y);

    if (a + b == 2 * tour->count - 3 && tour->tied)
        return TOUR_TIE_COST;
    if (tour->costs->metric == ROUTE_EUCLID)
        return (int)(sqrt(x * x + y * y) * ((double)TOUR_LONGEST_COST / TOUR_SPAN));

    float along_x = tour_axis_cost(tour->costs->axis[0], x);
    float along_y = tour_axis_cost(tour->costs->axis[1], y);
    if (tour->costs->metric == ROUTE_SUM)
        return (int)(along_x + along_y);
    return (int)(along_x > along_y ? along_x : along_y);
}

/* Takes over `sites`: at least one, allocated, with near ones mostly close in the list. */
void tour_open(struct tour *tour, const struct tour_costs *costs, struct point *sites, int count,
               bool tied);
void tour_close(struct tour *tour);

/* One step toward the first tour. False once `ring` holds it. */
bool tour_build(struct tour *tour);

/* One step toward a shorter one. False if more steps are not worth trying. */
bool tour_improve(struct tour *tour);

/* Leaves the best tour so far in `ring`. */
void tour_take_best(struct tour *tour);

#endif
