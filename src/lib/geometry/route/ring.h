/*
 * A closed tour of the sites 0 to count - 1, in which a stretch is reversed in about sqrt(count)
 * steps. The sites lie in an array that is seldom rewritten; the tour is a list of runs of it.
 */
#ifndef GEOMETRY_ROUTE_RING_H
#define GEOMETRY_ROUTE_RING_H

#include <stdbool.h>
#include <stdint.h>

struct ring_run {
    int end[2]; /* its first and last slot, in the tour's direction */
    int stride; /* from one slot to the next: 1 or -1 */
    int rank;   /* its index in `order` */
};

struct ring_seat {
    int slot, run;
};

struct ring {
    int count;
    int *sites, *spare;      /* by slot */
    struct ring_seat *seats; /* by site */
    struct ring_run *runs;
    int *order; /* of the runs */
    int run_count, run_limit;
};

/* Takes over `sites`, a tour in allocated memory. */
void ring_open(struct ring *ring, int *sites, int count);
void ring_close(struct ring *ring);

/* Replaces edges a-b and c-d with a-c and b-d. In one direction b follows a, and d c. */
void ring_exchange(struct ring *ring, int a, int b, int c, int d);

static inline int ring_next(const struct ring *ring, int site, bool forward)
{
    struct ring_seat seat = ring->seats[site];
    const struct ring_run *run = &ring->runs[seat.run];

    if (seat.slot != run->end[forward])
        return ring->sites[seat.slot + (forward ? run->stride : -run->stride)];

    int rank = forward ? run->rank + 1 : run->rank - 1;
    rank = rank < 0 ? ring->run_count - 1 : rank == ring->run_count ? 0 : rank;
    return ring->sites[ring->runs[ring->order[rank]].end[!forward]];
}

/* A number that rises along the tour, from some start. */
static inline int64_t ring_position(const struct ring *ring, int site)
{
    struct ring_seat seat = ring->seats[site];
    const struct ring_run *run = &ring->runs[seat.run];

    return (int64_t)run->rank * ((int64_t)1 << 32) + seat.slot * run->stride;
}

/* Whether the way from `from` to `to`, with its ends, holds `site`. */
static inline bool ring_between(const struct ring *ring, int from, int site, int to, bool forward)
{
    int64_t low = ring_position(ring, forward ? from : to), at = ring_position(ring, site);
    int64_t high = ring_position(ring, forward ? to : from);

    return low <= high ? low <= at && at <= high : low <= at || at <= high;
}

#endif
