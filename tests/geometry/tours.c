#include "tests/geometry/tours.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/holefile.h"

static void give_up(const char *what, const char *cause)
{
    fprintf(stderr, "%s: %s\n", what, cause);
    exit(1);
}

size_t tours_read_boards(const char *data, struct tours_board boards[TOURS_MOST_BOARDS])
{
    char path[1024], line[128];
    size_t count = 0;

    snprintf(path, sizeof path, "%s/tsplib/optimal.tsv", data);
    FILE *list = fopen(path, "r");
    if (!list)
        give_up(path, "cannot be read");
    while (count < TOURS_MOST_BOARDS && fgets(line, sizeof line, list)) {
        struct tours_board *board = &boards[count];
        struct holefile_report report;
        struct error error;

        *board = (struct tours_board){0};
        if (sscanf(line, "%31s %*d %lf", board->name, &board->optimum) != 2)
            continue;
        snprintf(path, sizeof path, "%s/tsplib/%s.csv", data, board->name);
        if (!holefile_read(path, NULL, &board->holes, &report, &error))
            give_up(board->name, error.text);
        count++;
    }
    fclose(list);
    if (!count)
        give_up(data, "has no boards");
    return count;
}

double tours_gap(const struct tours_board *board, uint64_t seed, double seconds)
{
    struct random random = {seed};
    struct holes holes;
    double length = 0;

    holes_copy(&holes, &board->holes);
    for (size_t i = holes.count; i > 1; i--) {
        size_t other = random_below(&random, (uint32_t)i);
        struct hole kept = holes.items[other];
        holes.items[other] = holes.items[i - 1];
        holes.items[i - 1] = kept;
    }
    route_holes(&holes, &(struct route_options){.seconds = seconds});
    if (!tours_same_holes(&holes, &board->holes))
        give_up(board->name, "the route has other holes than the board");
    for (size_t i = 0; i < holes.count; i++) {
        struct hole from = holes.items[i], to = holes.items[(i + 1) % holes.count];
        length += round(hypot(to.x - from.x, to.y - from.y));
    }
    holes_free(&holes);
    return 100 * (length / board->optimum - 1);
}

struct holes tours_scatter(struct random *random, size_t count, double side_mm)
{
    struct holes holes = {0};

    while (holes.count < count) {
        double x = random_unit(random) * side_mm;
        holes_add(&holes, (struct hole){x, random_unit(random) * side_mm, 0});
    }
    return holes;
}

static double edge_length(struct point from, struct point to, const struct route_options *options)
{
    double x = fabs(to.x - from.x), y = fabs(to.y - from.y);

    if (options->axis_cost) {
        x = options->axis_cost(options->context, 0, x);
        y = options->axis_cost(options->context, 1, y);
    }
    if (options->metric == ROUTE_EUCLID)
        return hypot(x, y);
    return options->metric == ROUTE_MAX ? fmax(x, y) : x + y;
}

double tours_length(const struct holes *holes, const struct route_options *options)
{
    struct point first = {holes->items[0].x, holes->items[0].y};
    struct point at = options->anchored ? options->start : first;
    double length = 0;

    for (size_t i = 0; i < holes->count; i++) {
        struct point next = {holes->items[i].x, holes->items[i].y};
        length += edge_length(at, next, options);
        at = next;
    }
    return length + edge_length(at, options->anchored ? options->home : first, options);
}

static int compare_bytes(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct hole));
}

bool tours_same_holes(const struct holes *a, const struct holes *b)
{
    struct holes sorted[2];

    if (a->count != b->count || !a->count)
        return a->count == b->count;
    for (int i = 0; i < 2; i++) {
        holes_copy(&sorted[i], i ? b : a);
        qsort(sorted[i].items, a->count, sizeof(struct hole), compare_bytes);
    }

    bool same = !memcmp(sorted[0].items, sorted[1].items, a->count * sizeof(struct hole));
    holes_free(&sorted[0]);
    holes_free(&sorted[1]);
    return same;
}
