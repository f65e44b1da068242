/* Sorts holes by tool and along a Hilbert curve, then gives each tool its share of effort. */
#include "geometry/route.h"

#include "base/clock.h"
#include "base/mem.h"
#include "geometry/route/tour.h"

/* A sort key is the tool above the index on the curve. Holes with one key count as one site. */
#define CURVE_BITS 22
#define LARGEST_TOOL_UM ((1 << 20) - 1)

#define ROUND_WORK 4000 /* between two looks at the effort spent */

/* The counted effort. Large lists get at least what a first local optimum takes. */
#define WORK_PER_HOLE 30000
#define MOST_WORK 75000000
#define LEAST_WORK_PER_HOLE 1500

/* How far past its time a large list may go, to reach that optimum. */
#define GRACE (SECOND / 2)

struct entry {
    uint64_t key;
    size_t hole;
};

struct router {
    const struct holes *holes;
    struct route_options options;
    nanos started;

    struct point corner;
    double scale; /* from mm to the tour's units */
    struct tour_costs costs;
    struct entry *entries;

    size_t first, end; /* the entries of the current tool */
    size_t *entry_of;  /* by site */
    struct tour tour;
    struct holes ordered;
};

static uint64_t tool_of(const struct hole *hole)
{
    return (uint64_t)fmin(fmax(hole->diameter * 1000 + 0.5, 0), LARGEST_TOOL_UM);
}

size_t route_tool_end(const struct holes *holes, size_t first)
{
    size_t end = first;

    while (end < holes->count && tool_of(&holes->items[end]) == tool_of(&holes->items[first]))
        end++;
    return end;
}

static void normalise_costs(struct tour_costs *costs)
{
    double most = 0;

    for (int axis = 0; axis < 2; axis++)
        for (size_t i = 0; i < COUNT_OF(costs->axis[0]); i++)
            most = fmax(most, costs->axis[axis][i]);
    for (int axis = 0; axis < 2 && most > 0; axis++)
        for (size_t i = 0; i < COUNT_OF(costs->axis[0]); i++)
            costs->axis[axis][i] = (float)(costs->axis[axis][i] / most * TOUR_LONGEST_COST);
}

/* A machine's move time may be slow to work out, so it is tabulated once. */
static void price(struct router *router)
{
    const struct route_options *options = &router->options;

    for (size_t i = 0; i < COUNT_OF(router->costs.axis[0]) && !meter_cancelled(options->meter); i++)
        for (int axis = 0; axis < 2; axis++)
            router->costs.axis[axis][i] =
                (float)(options->axis_cost
                            ? options->axis_cost(options->context, axis, (double)i / router->scale)
                            : (double)i);
    normalise_costs(&router->costs);
}

static struct point scaled(const struct router *router, double x, double y)
{
    return (struct point){fmin(fmax((x - router->corner.x) * router->scale, 0), TOUR_SPAN),
                          fmin(fmax((y - router->corner.y) * router->scale, 0), TOUR_SPAN)};
}

static uint64_t hilbert_index(struct point site)
{
    const uint32_t last = (1u << CURVE_BITS) - 1;
    uint32_t x = (uint32_t)(site.x / TOUR_SPAN * last), y = (uint32_t)(site.y / TOUR_SPAN * last);
    uint64_t index = 0;

    for (int bit = CURVE_BITS - 1; bit >= 0; bit--) {
        uint32_t right = x >> bit & 1, up = y >> bit & 1;
        index = index << 2 | ((3 * right) ^ up);
        if (!up) {
            uint32_t old_x = x;
            x = right ? ~y : y;
            y = right ? ~old_x : old_x;
        }
    }
    return index;
}

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;

    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->hole > b->hole) - (a->hole < b->hole);
}

static void sort_holes(struct router *router)
{
    size_t count = router->holes->count;

    router->entries = mem_alloc(count, sizeof *router->entries);
    for (size_t i = 0; i < count; i++) {
        const struct hole *hole = &router->holes->items[i];
        uint64_t index = hilbert_index(scaled(router, hole->x, hole->y));
        router->entries[i] = (struct entry){tool_of(hole) << 2 * CURVE_BITS | index, i};
    }
    qsort(router->entries, count, sizeof *router->entries, compare_entries);
}

static void open_tool(struct router *router)
{
    const struct route_options *options = &router->options;
    const struct entry *entries = router->entries;
    size_t first = router->end, end = first;
    int count = 0;

    while (end < router->holes->count &&
           entries[end].key >> 2 * CURVE_BITS == entries[first].key >> 2 * CURVE_BITS)
        end++;

    struct point *sites = mem_alloc(end - first + 2, sizeof *sites);
    router->entry_of = mem_alloc(end - first, sizeof *router->entry_of);
    for (size_t i = first; i < end; i++) {
        const struct hole *hole = &router->holes->items[entries[i].hole];
        if (i > first && entries[i].key == entries[i - 1].key)
            continue;
        router->entry_of[count] = i;
        sites[count++] = scaled(router, hole->x, hole->y);
    }
    if (options->anchored) {
        struct point start = first ? options->home : options->start;
        sites[count++] = scaled(router, start.x, start.y);
        sites[count++] = scaled(router, options->home.x, options->home.y);
    }
    router->first = first;
    router->end = end;
    tour_open(&router->tour, &router->costs, sites, count, options->anchored);
}

static void add_holes_at(struct router *router, int site)
{
    const struct entry *entries = router->entries;
    size_t first = router->entry_of[site];

    for (size_t i = first; i < router->end && entries[i].key == entries[first].key; i++)
        holes_add(&router->ordered, router->holes->items[entries[i].hole]);
}

static void take_tour(struct router *router)
{
    struct tour *tour = &router->tour;
    int site = 0, count = tour->count;
    bool forward = true;

    tour_take_best(tour);
    if (tour->tied) {
        count -= 2;
        forward = ring_next(&tour->ring, count, true) != count + 1;
        site = ring_next(&tour->ring, count, forward);
    }
    for (int i = 0; i < count; i++, site = ring_next(&tour->ring, site, forward))
        add_holes_at(router, site);
}

/* How much of its share of the effort the current tool has had: 1 is all. */
static double effort_spent(const struct router *router)
{
    double all = (double)router->holes->count;

    if (router->options.seconds > 0) {
        double allowed = router->options.seconds + clock_seconds(router->tour.settled ? 0 : GRACE);
        return clock_seconds(clock_now() - router->started) / (allowed * (double)router->end / all);
    }

    double per_hole = CLAMP(MOST_WORK / all, LEAST_WORK_PER_HOLE, WORK_PER_HOLE);
    return (double)router->tour.work / (per_hole * (double)(router->end - router->first));
}

static bool improve_for_a_round(struct tour *tour)
{
    for (uint64_t end = tour->work + ROUND_WORK; tour->work < end;)
        if (!tour_improve(tour))
            return false;
    return true;
}

/* False if it is cancelled. */
static bool shorten_tour(struct router *router)
{
    struct meter *meter = router->options.meter;

    while (tour_build(&router->tour))
        if (meter_cancelled(meter))
            return false;
    for (double spent; (spent = effort_spent(router)) < 1 && improve_for_a_round(&router->tour);) {
        double done = (double)router->first + spent * (double)(router->end - router->first);
        if (!meter_report(meter, done / (double)router->holes->count))
            return false;
    }
    return true;
}

bool route_holes(struct holes *holes, const struct route_options *options)
{
    struct router router = {.holes = holes, .options = *options, .costs.metric = options->metric};
    struct box box = holes_bounds(holes);
    bool ok = true;

    if (options->anchored)
        box = box_include(box_include(box, options->start), options->home);
    router.started = options->seconds > 0 ? clock_now() : 0;
    router.corner = box.low;
    router.scale = TOUR_SPAN / fmax(fmax(box.high.x - box.low.x, box.high.y - box.low.y), 1e-6);
    if (options->metric != ROUTE_EUCLID)
        price(&router);
    sort_holes(&router);
    while (ok && router.end < holes->count) {
        open_tool(&router);
        if ((ok = shorten_tour(&router)))
            take_tour(&router);
        tour_close(&router.tour);
        free(router.entry_of);
    }
    free(router.entries);
    holes_free(ok ? holes : &router.ordered);
    if (ok)
        *holes = router.ordered;
    return ok;
}

static int compare_in_rows(const void *left, const void *right)
{
    const struct hole *a = left, *b = right;

    if (tool_of(a) != tool_of(b))
        return tool_of(a) < tool_of(b) ? -1 : 1;
    if (a->y != b->y)
        return a->y < b->y ? -1 : 1;
    return (a->x > b->x) - (a->x < b->x);
}

static void order_rows(struct hole *holes, size_t count, double head_x)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && holes[end].y == holes[first].y)
            end++;
        if (fabs(holes[end - 1].x - head_x) < fabs(holes[first].x - head_x)) {
            for (size_t low = first, high = end - 1; low < high; low++, high--) {
                struct hole kept = holes[low];
                holes[low] = holes[high];
                holes[high] = kept;
            }
        }
        head_x = holes[end - 1].x;
    }
}

void route_by_rows(struct holes *holes, const struct route_options *options)
{
    if (holes->count)
        qsort(holes->items, holes->count, sizeof *holes->items, compare_in_rows);
    for (size_t first = 0, end; first < holes->count; first = end) {
        end = route_tool_end(holes, first);
        order_rows(&holes->items[first], end - first, first ? options->home.x : options->start.x);
    }
}
