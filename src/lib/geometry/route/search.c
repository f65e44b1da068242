/*
 * Shortens a tour in Lin and Kernighan's manner: a chain of 3-opt steps goes on while it has gained
 * more than it has spent. At a local optimum, a double bridge among near sites shakes it loose.
 *
 * In a step, t1-t2, t3-t4 and t5-t6 leave the tour, and t2-t3, t4-t5 and t6-t1 enter it. The next
 * step of the chain takes t6-t1 out again.
 */
#include "geometry/route/tour.h"

#include "base/mem.h"

/* Tuned on drilling problems of 200 to 3,000 holes. */
#define CHAIN_DEPTH 25    /* in steps */
#define WALK_LENGTH 256   /* from neighbour to neighbour, between the cuts of a kick */
#define START_SAMPLES 8   /* sites that are looked at, to choose where to kick */
#define BEARABLE_LOSS 0.2 /* of a kick that is kept, in mean edges */

#define CHOICES_PER_DRAW 16 /* of a neighbour, from one random number */
#define LONGEST_UNDO 20000
#define IDLE_KICKS_PER_SITE 100
#define SMALLEST_TO_IMPROVE 4

enum step_shape { TWO_OPT, TWO_REVERSALS, SEGMENT_SWAP, SEGMENTS_TURNED };

struct step {
    enum step_shape shape;
    int t3, t4, t5, t6;
    int64_t gain; /* of the chain so far, before the edge back to t1 */
};

struct chain {
    int t1, t2;
    bool forward; /* t2 follows t1 */
    int64_t gain;
    int added[2 * CHAIN_DEPTH][2], added_count;
    struct step best; /* for going on with; its gain is 0 while there is none */
};

/* It takes longer as the ring has more runs. */
static uint64_t exchange_work(const struct tour *tour)
{
    return 6 + (uint64_t)tour->ring.run_count / 12;
}

static void exchange(struct tour *tour, int a, int b, int c, int d)
{
    if (tour->undo_count == tour->undo_capacity)
        tour->undo =
            mem_grow(tour->undo, &tour->undo_capacity, tour->undo_count + 1, sizeof *tour->undo);
    tour->undo[tour->undo_count++] = (struct tour_exchange){a, b, c, d};
    ring_exchange(&tour->ring, a, b, c, d);
    tour->work += exchange_work(tour);
}

static void undo_to(struct tour *tour, size_t mark)
{
    while (tour->undo_count > mark) {
        struct tour_exchange last = tour->undo[--tour->undo_count];
        ring_exchange(&tour->ring, last.a, last.c, last.b, last.d);
        tour->work += exchange_work(tour);
    }
}

static void enqueue(struct tour *tour, int site)
{
    if (tour->queued[site])
        return;
    tour->queued[site] = true;
    tour->queue[(tour->queue_first + tour->queue_count++) % tour->count] = site;
}

static void enqueue_changed(struct tour *tour, size_t mark)
{
    for (size_t i = mark; i < tour->undo_count; i++) {
        enqueue(tour, tour->undo[i].a);
        enqueue(tour, tour->undo[i].b);
        enqueue(tour, tour->undo[i].c);
        enqueue(tour, tour->undo[i].d);
    }
}

static void make_step(struct tour *tour, int t1, int t2, const struct step *step)
{
    int t3 = step->t3, t4 = step->t4, t5 = step->t5, t6 = step->t6;

    switch (step->shape) {
    case TWO_OPT:
        exchange(tour, t1, t2, t4, t3);
        break;
    case TWO_REVERSALS:
        exchange(tour, t1, t2, t4, t3);
        exchange(tour, t1, t4, t6, t5);
        break;
    case SEGMENT_SWAP:
        exchange(tour, t1, t2, t3, t4);
        exchange(tour, t1, t3, t6, t5);
        exchange(tour, t3, t5, t2, t4);
        break;
    case SEGMENTS_TURNED:
        exchange(tour, t1, t2, t6, t5);
        exchange(tour, t2, t5, t3, t4);
        break;
    }
}

static bool was_added(const struct chain *chain, int a, int b)
{
    for (int i = 0; i < chain->added_count; i++) {
        const int *edge = chain->added[i];
        if ((edge[0] == a && edge[1] == b) || (edge[0] == b && edge[1] == a))
            return true;
    }
    return false;
}

/* Breaks t5-t6. True if the tour then closes with a gain; the step is the chain's best if so. */
static inline bool try_last_edge(struct tour *tour, struct chain *chain, struct step step,
                                 enum step_shape shape, bool forward)
{
    step.shape = shape;
    step.t6 = ring_next(&tour->ring, step.t5, forward);
    if (step.t6 == chain->t1)
        return false;
    step.gain += tour_cost(tour, step.t5, step.t6);
    tour->work += 2;

    bool closes = step.gain > tour_cost(tour, step.t6, chain->t1);
    if (closes || (step.gain > chain->best.gain && !was_added(chain, step.t5, step.t6)))
        chain->best = step;
    return closes;
}

/* With t4 beyond t3, the stretch from t2 to t3 has become a loop, which t5 must open. */
static bool try_third_edges(struct tour *tour, struct chain *chain, struct step step, bool looped)
{
    const struct ring *ring = &tour->ring;
    const struct tour_neighbour *list = tour->neighbours[step.t4];
    bool forward = chain->forward;
    int beside = ring_next(ring, step.t4, looped == forward);
    int64_t gain = step.gain;

    for (int i = 0; i < tour->neighbour_count && list[i].cost < gain; i++) {
        step.t5 = list[i].site;
        step.gain = gain - list[i].cost;
        if (step.t5 == step.t3 || step.t5 == beside || step.t5 == chain->t1)
            continue;

        bool inside = ring_between(ring, chain->t2, step.t5, step.t3, forward);
        tour->work++;
        if (!looped && try_last_edge(tour, chain, step, TWO_REVERSALS, inside == forward))
            return true;
        if (looped && inside &&
            (try_last_edge(tour, chain, step, SEGMENT_SWAP, forward) ||
             try_last_edge(tour, chain, step, SEGMENTS_TURNED, !forward)))
            return true;
    }
    return false;
}

/* Finds the chain's next step. True if that closes the tour with a gain. */
static bool find_step(struct tour *tour, struct chain *chain)
{
    const struct tour_neighbour *list = tour->neighbours[chain->t2];
    int beside = ring_next(&tour->ring, chain->t2, chain->forward);

    chain->best.gain = 0;
    for (int i = 0; i < tour->neighbour_count && list[i].cost < chain->gain; i++) {
        int t3 = list[i].site;
        if (t3 == chain->t1 || t3 == beside)
            continue;
        for (int looped = 0; looped < 2; looped++) {
            int t4 = ring_next(&tour->ring, t3, looped == chain->forward);
            struct step step = {TWO_OPT, t3, t4, .t6 = t4,
                                .gain = chain->gain - list[i].cost + tour_cost(tour, t3, t4)};
            tour->work += 2;
            if (!looped && step.gain > tour_cost(tour, t4, chain->t1)) {
                chain->best = step;
                return true;
            }
            if (!was_added(chain, t3, t4) && try_third_edges(tour, chain, step, looped))
                return true;
        }
    }
    return false;
}

static void note_added(struct chain *chain, int a, int b)
{
    chain->added[chain->added_count][0] = a;
    chain->added[chain->added_count++][1] = b;
}

/* Leaves the tour shorter, or as it was. */
static bool run_chain(struct tour *tour, int t1, bool forward)
{
    struct chain chain = {.t1 = t1, .t2 = ring_next(&tour->ring, t1, forward)};
    size_t mark = tour->undo_count;

    chain.gain = tour_cost(tour, t1, chain.t2);
    for (int depth = 1;; depth++) {
        chain.forward = ring_next(&tour->ring, t1, true) == chain.t2;
        if (find_step(tour, &chain)) {
            make_step(tour, t1, chain.t2, &chain.best);
            tour->excess -= chain.best.gain - tour_cost(tour, chain.best.t6, t1);
            enqueue_changed(tour, mark);
            return true;
        }
        if (chain.best.gain == 0 || depth == CHAIN_DEPTH)
            break;
        make_step(tour, t1, chain.t2, &chain.best);
        note_added(&chain, chain.t2, chain.best.t3);
        note_added(&chain, chain.best.t4, chain.best.t5);
        chain.t2 = chain.best.t6;
        chain.gain = chain.best.gain;
    }
    undo_to(tour, mark);
    return false;
}

static int wander(struct tour *tour, int site)
{
    uint64_t choices = (uint64_t)tour->neighbour_count;

    for (int walked = 0; walked < WALK_LENGTH; walked += CHOICES_PER_DRAW) {
        uint64_t draw = random_next(&tour->random) >> 8;
        for (int i = 0; i < CHOICES_PER_DRAW; i++) {
            draw *= choices;
            site = tour->neighbours[site][draw >> 56].site;
            draw &= UINT64_MAX >> 8;
        }
    }
    tour->work += WALK_LENGTH / 2;
    return site;
}

/* Of a few sites, the one whose edge is worst for where it lies. */
static int pick_start(struct tour *tour)
{
    int worst = 0;
    int64_t most = INT64_MIN;

    for (int i = 0; i < START_SAMPLES; i++) {
        int site = (int)random_below(&tour->random, (uint32_t)tour->count);
        int64_t waste = (int64_t)tour_cost(tour, site, ring_next(&tour->ring, site, true)) -
                        tour->neighbours[site][0].cost;
        if (waste > most) {
            most = waste;
            worst = site;
        }
    }
    return worst;
}

/* Four sites near each other, in the tour's order. False if the same one came up twice. */
static bool pick_cuts(struct tour *tour, int cuts[4])
{
    int site = pick_start(tour);

    for (int count = 0; count < 4; count++) {
        int at = count;
        if (count)
            site = wander(tour, site);
        for (;
             at > 0 && ring_position(&tour->ring, cuts[at - 1]) > ring_position(&tour->ring, site);
             at--)
            cuts[at] = cuts[at - 1];
        if (at > 0 && cuts[at - 1] == site)
            return false;
        cuts[at] = site;
    }
    return true;
}

/* The stretches A B C D become A D C B, which no chain of steps can undo at once. */
static void kick(struct tour *tour)
{
    int end[4], start[4];
    size_t mark = tour->undo_count;

    if (!pick_cuts(tour, end))
        return;
    for (int i = 0; i < 4; i++)
        start[i] = ring_next(&tour->ring, end[i], true);
    for (int i = 0; i < 4; i++)
        tour->excess += (int64_t)tour_cost(tour, end[i], start[(i + 2) % 4]) -
                        tour_cost(tour, end[i], start[i]);
    exchange(tour, end[0], start[0], end[3], start[3]);
    exchange(tour, end[0], end[3], start[2], end[2]);
    exchange(tour, end[3], end[2], start[1], end[1]);
    exchange(tour, end[2], end[1], start[0], start[3]);
    enqueue_changed(tour, mark);
}

void tour_take_best(struct tour *tour)
{
    if (tour->excess > 0)
        undo_to(tour, 0);
    tour->undo_count = tour->kept_count = 0;
    tour->excess = tour->kept_excess = 0;
}

static double mean_edge_cost(const struct tour *tour)
{
    double sum = 0;

    for (int site = 0; site < tour->count; site++) {
        int cost = tour_cost(tour, site, ring_next(&tour->ring, site, true));
        sum += MAX_OF(cost, 0);
    }
    return sum / tour->count;
}

/* Keeps or undoes what the last kick led to. Keeping small losses gets it out of deeper optima. */
static void judge_kick(struct tour *tour)
{
    double bearable = BEARABLE_LOSS * tour->mean_edge * random_unit(&tour->random);

    tour->idle_kicks = tour->excess < 0 ? 0 : tour->idle_kicks + 1;
    if (tour->excess <= 0 || tour->undo_count > LONGEST_UNDO) {
        tour_take_best(tour);
    } else if ((double)(tour->excess - tour->kept_excess) <= bearable) {
        tour->kept_count = tour->undo_count;
        tour->kept_excess = tour->excess;
    } else {
        undo_to(tour, tour->kept_count);
        tour->excess = tour->kept_excess;
    }
}

bool tour_improve(struct tour *tour)
{
    if (tour->count < SMALLEST_TO_IMPROVE)
        return false;
    if (tour->queue_count) {
        int site = tour->queue[tour->queue_first];
        tour->queue_first = (tour->queue_first + 1) % tour->count;
        tour->queue_count--;
        tour->queued[site] = false;
        tour->work++;
        if (!run_chain(tour, site, true))
            run_chain(tour, site, false);
        if (!tour->settled)
            tour_take_best(tour);
        return true;
    }
    if (!tour->settled)
        tour->mean_edge = mean_edge_cost(tour);
    tour->settled = true;
    judge_kick(tour);
    if (tour->idle_kicks > (long)IDLE_KICKS_PER_SITE * tour->count)
        return false;
    kick(tour);
    return true;
}
