#include "geometry/route/ring.h"

#include <math.h>

#include "base/mem.h"

/* Each exchange may add two runs. More runs make exchanges slower, but rewriting rarer. */
#define RUNS_PER_ROOT 3
#define FEWEST_RUNS 8

/* Cuts the array, which is in tour order, into runs of a length that is cheap to split. */
static void lay_runs(struct ring *ring)
{
    int length = ring->count / (ring->run_limit / 4) + 1;

    ring->run_count = 0;
    for (int first = 0; first < ring->count; first += length) {
        int run = ring->run_count++, last = MIN_OF(first + length, ring->count) - 1;
        ring->runs[run] = (struct ring_run){{first, last}, 1, run};
        ring->order[run] = run;
        for (int slot = first; slot <= last; slot++)
            ring->seats[ring->sites[slot]] = (struct ring_seat){slot, run};
    }
}

void ring_open(struct ring *ring, int *sites, int count)
{
    int limit = FEWEST_RUNS + (int)(RUNS_PER_ROOT * sqrt(count));

    *ring = (struct ring){
        .count = count,
        .sites = sites,
        .spare = mem_alloc((size_t)count, sizeof *ring->spare),
        .seats = mem_alloc((size_t)count, sizeof *ring->seats),
        .runs = mem_alloc((size_t)limit, sizeof *ring->runs),
        .order = mem_alloc((size_t)limit, sizeof *ring->order),
        .run_limit = limit,
    };
    lay_runs(ring);
}

void ring_close(struct ring *ring)
{
    free(ring->sites);
    free(ring->spare);
    free(ring->seats);
    free(ring->runs);
    free(ring->order);
    *ring = (struct ring){0};
}

static void rewrite(struct ring *ring)
{
    int *fresh = ring->spare, filled = 0;

    for (int rank = 0; rank < ring->run_count; rank++) {
        struct ring_run run = ring->runs[ring->order[rank]];
        for (int slot = run.end[0]; slot != run.end[1] + run.stride; slot += run.stride)
            fresh[filled++] = ring->sites[slot];
    }
    ring->spare = ring->sites;
    ring->sites = fresh;
    lay_runs(ring);
}

/* Makes `site` the first of a run. The shorter part becomes the new run. */
static void split_before(struct ring *ring, int site)
{
    int slot = ring->seats[site].slot;
    struct ring_run *old = &ring->runs[ring->seats[site].run];

    if (slot == old->end[0])
        return;

    int id = ring->run_count++;
    struct ring_run *part = &ring->runs[id];
    bool is_tail = abs(old->end[1] - slot) < abs(slot - old->end[0]);

    *part = *old;
    (is_tail ? part : old)->end[0] = slot;
    (is_tail ? old : part)->end[1] = slot - old->stride;
    for (int at = part->end[0]; at != part->end[1] + part->stride; at += part->stride)
        ring->seats[ring->sites[at]].run = id;

    part->rank += is_tail;
    for (int rank = id; rank > part->rank; rank--) {
        ring->order[rank] = ring->order[rank - 1];
        ring->runs[ring->order[rank]].rank = rank;
    }
    ring->order[part->rank] = id;
}

static void turn_run(struct ring *ring, int id, int rank)
{
    struct ring_run *run = &ring->runs[id];

    *run = (struct ring_run){{run->end[1], run->end[0]}, -run->stride, rank};
    ring->order[rank] = id;
}

/* `count` runs from rank `low` on, around the end of the list if need be. */
static void reverse_runs(struct ring *ring, int low, int count)
{
    int last = ring->run_count - 1, high = (low + count - 1) % ring->run_count;

    for (; count > 1; count -= 2) {
        int first = ring->order[low];
        turn_run(ring, ring->order[high], low);
        turn_run(ring, first, high);
        low = low == last ? 0 : low + 1;
        high = high == 0 ? last : high - 1;
    }
    if (count)
        turn_run(ring, ring->order[low], low);
}

void ring_exchange(struct ring *ring, int a, int b, int c, int d)
{
    if (b == c || a == d)
        return;
    if (ring->run_count + 2 > ring->run_limit)
        rewrite(ring);

    bool forward = ring_next(ring, a, true) == b;
    int one = forward ? b : a, other = forward ? d : c;

    split_before(ring, one);
    split_before(ring, other);

    /* Reversing either side gives the same tour, so take the one with fewer runs. */
    int from = ring->runs[ring->seats[one].run].rank, to = ring->runs[ring->seats[other].run].rank;
    int count = to > from ? to - from : to - from + ring->run_count;
    if (2 * count <= ring->run_count)
        reverse_runs(ring, from, count);
    else
        reverse_runs(ring, to, ring->run_count - count);
}
