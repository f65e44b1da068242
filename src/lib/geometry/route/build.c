/* Each site's neighbours, and a first tour from greedily joined fragments. */
#include "geometry/route/tour.h"

#include "base/mem.h"

#define NO_SITE (-1)
#define QUERY_WORK 100

static void join(struct tour *tour, int a, int b)
{
    int ends[2] = {a, b}, far[2] = {tour->far_end[a], tour->far_end[b]};

    for (int i = 0; i < 2; i++) {
        int *links = tour->links[ends[i]];
        bool is_second = links[0] != NO_SITE;
        links[is_second] = ends[!i];
        if (is_second)
            tree_remove(&tour->tree, ends[i]);
        tour->far_end[far[i]] = far[!i];
    }
    tour->edges++;
}

void tour_open(struct tour *tour, const struct tour_costs *costs, struct point *sites, int count,
               bool tied)
{
    size_t size = (size_t)count;

    *tour = (struct tour){
        .costs = costs,
        .sites = sites,
        .count = count,
        .tied = tied,
        .neighbours = mem_alloc(size, sizeof *tour->neighbours),
        .neighbour_count = MIN_OF(count - 1, TOUR_NEIGHBOURS),
        .links = mem_alloc(size, sizeof *tour->links),
        .far_end = mem_alloc(size, sizeof *tour->far_end),
        .queue = mem_alloc(size, sizeof *tour->queue),
        .queued = mem_alloc(size, sizeof *tour->queued),
    };
    tree_open(&tour->tree, sites, count);
    for (int site = 0; site < count; site++) {
        tour->links[site][0] = tour->links[site][1] = NO_SITE;
        tour->far_end[site] = site;
    }
    if (tied)
        join(tour, count - 2, count - 1);
}

static void drop_scaffolding(struct tour *tour)
{
    tree_close(&tour->tree);
    free(tour->links);
    free(tour->far_end);
    tour->links = NULL;
    tour->far_end = NULL;
}

void tour_close(struct tour *tour)
{
    drop_scaffolding(tour);
    ring_close(&tour->ring);
    free(tour->sites);
    free(tour->neighbours);
    free(tour->queue);
    free(tour->queued);
    free(tour->undo);
    *tour = (struct tour){0};
}

static void add_neighbour(struct tour *tour, int site, int other, int *count)
{
    struct tour_neighbour *list = tour->neighbours[site];
    int at = *count, cost = tour_cost(tour, site, other);

    for (int i = 0; i < *count; i++)
        if (list[i].site == other)
            return;
    for (; at > 0 && list[at - 1].cost > cost; at--)
        list[at] = list[at - 1];
    list[at] = (struct tour_neighbour){other, cost};
    ++*count;
}

/* The nearest in each quadrant, or a row of pins would see only itself; then the nearest of all. */
static void survey(struct tour *tour, int site)
{
    struct tree_query near = {site, site, ANY_QUADRANT, .wanted = tour->neighbour_count};
    int count = 0;

    tree_find(&tour->tree, &near);
    for (int quadrant = 0; quadrant < 4; quadrant++) {
        int i = 0;
        while (i < near.count &&
               tree_quadrant(tour->sites[site], tour->sites[near.found[i]]) != quadrant)
            i++;
        if (i < near.count) {
            add_neighbour(tour, site, near.found[i], &count);
            continue;
        }
        struct tree_query far = {site, site, quadrant, .wanted = 1};
        tree_find(&tour->tree, &far);
        if (far.count)
            add_neighbour(tour, site, far.found[0], &count);
    }
    for (int i = 0; i < near.count && count < tour->neighbour_count; i++)
        add_neighbour(tour, site, near.found[i], &count);
}

/* Joins a fragment's end to the nearest end of another. */
static void extend(struct tour *tour, int site)
{
    struct tree_query query = {site, tour->far_end[site], ANY_QUADRANT, .wanted = 1};

    if (tour->tree.removed[site])
        return;
    tree_find(&tour->tree, &query);
    join(tour, site, query.found[0]);
}

static void close_ring(struct tour *tour)
{
    int *order = mem_alloc((size_t)tour->count, sizeof *order);
    int site = 0, before = NO_SITE;

    while (tour->tree.removed[site])
        site++;
    for (int i = 0; i < tour->count; i++) {
        int next = tour->links[site][tour->links[site][0] == before];
        order[i] = before = site;
        site = next;
        tour->queue[i] = i;
        tour->queued[i] = true;
    }
    tour->queue_count = tour->count;
    drop_scaffolding(tour);
    ring_open(&tour->ring, order, tour->count);
}

bool tour_build(struct tour *tour)
{
    if (tour->ring.count)
        return false;
    tour->work += QUERY_WORK;
    if (tour->surveyed < tour->count && tour->count > 1) {
        survey(tour, tour->surveyed++);
    } else if (tour->edges < tour->count - 1) {
        extend(tour, tour->cursor);
        tour->cursor = (tour->cursor + 1) % tour->count;
    } else {
        close_ring(tour);
    }
    return true;
}
