#include "geometry/route/tree.h"

#include "base/mem.h"

#define LEAF_SIZE 8

static void take_in(struct tree_node *node, struct box box, int present)
{
    if (!present)
        return;
    if (!node->present)
        node->box = box;
    node->box.low.x = MIN_OF(node->box.low.x, box.low.x);
    node->box.low.y = MIN_OF(node->box.low.y, box.low.y);
    node->box.high.x = MAX_OF(node->box.high.x, box.high.x);
    node->box.high.y = MAX_OF(node->box.high.y, box.high.y);
    node->present += present;
}

void tree_open(struct tree *tree, const struct point *points, int count)
{
    int leaves = 1;

    while (leaves * LEAF_SIZE < count)
        leaves *= 2;
    *tree = (struct tree){
        .points = points,
        .count = count,
        .first_leaf = leaves,
        .nodes = mem_alloc(2 * (size_t)leaves, sizeof *tree->nodes),
        .removed = mem_alloc((size_t)count, sizeof *tree->removed),
    };
    for (int i = 0; i < count; i++)
        take_in(&tree->nodes[leaves + i / LEAF_SIZE], (struct box){points[i], points[i]}, 1);
    for (int node = 2 * leaves - 1; node > 1; node--)
        take_in(&tree->nodes[node / 2], tree->nodes[node].box, tree->nodes[node].present);
}

void tree_close(struct tree *tree)
{
    free(tree->nodes);
    free(tree->removed);
    *tree = (struct tree){0};
}

void tree_remove(struct tree *tree, int point)
{
    tree->removed[point] = true;
    for (int node = tree->first_leaf + point / LEAF_SIZE; node; node /= 2)
        tree->nodes[node].present--;
}

static bool reaches_quadrant(struct point from, const struct box *box, int quadrant)
{
    switch (quadrant) {
    case 0:
        return box->high.x > from.x && box->high.y >= from.y;
    case 1:
        return box->low.x <= from.x && box->high.y > from.y;
    case 2:
        return box->low.x < from.x && box->low.y <= from.y;
    case 3:
        return box->high.x >= from.x && box->low.y < from.y;
    default:
        return true;
    }
}

int tree_quadrant(struct point from, struct point to)
{
    int quadrant = 0;

    while (quadrant < 3 && !reaches_quadrant(from, &(struct box){to, to}, quadrant))
        quadrant++;
    return quadrant;
}

static double square_to_box(struct point from, const struct box *box)
{
    double x = from.x - CLAMP(from.x, box->low.x, box->high.x);
    double y = from.y - CLAMP(from.y, box->low.y, box->high.y);

    return x * x + y * y;
}

static bool would_count(const struct tree_query *query, double square)
{
    return query->count < query->wanted || square < query->squares[query->count - 1];
}

static void search_leaf(const struct tree *tree, int leaf, struct tree_query *query)
{
    struct point from = tree->points[query->from];
    int end = MIN_OF((leaf + 1) * LEAF_SIZE, tree->count);

    for (int i = leaf * LEAF_SIZE; i < end; i++) {
        struct point to = tree->points[i];
        double square = (to.x - from.x) * (to.x - from.x) + (to.y - from.y) * (to.y - from.y);
        if (!would_count(query, square) || tree->removed[i] || i == query->from ||
            i == query->except || !reaches_quadrant(from, &(struct box){to, to}, query->quadrant))
            continue;

        int at = query->count < query->wanted ? query->count++ : query->count - 1;
        for (; at > 0 && query->squares[at - 1] > square; at--) {
            query->found[at] = query->found[at - 1];
            query->squares[at] = query->squares[at - 1];
        }
        query->found[at] = i;
        query->squares[at] = square;
    }
}

static void search(const struct tree *tree, int node, struct tree_query *query)
{
    struct point from = tree->points[query->from];
    const struct tree_node *nodes = tree->nodes;

    if (!nodes[node].present || !would_count(query, square_to_box(from, &nodes[node].box)) ||
        !reaches_quadrant(from, &nodes[node].box, query->quadrant))
        return;
    if (node >= tree->first_leaf) {
        search_leaf(tree, node - tree->first_leaf, query);
        return;
    }

    int nearer = 2 * node;
    if (square_to_box(from, &nodes[nearer + 1].box) < square_to_box(from, &nodes[nearer].box))
        nearer++;
    search(tree, nearer, query);
    search(tree, nearer ^ 1, query);
}

void tree_find(const struct tree *tree, struct tree_query *query)
{
    int node = tree->first_leaf + query->from / LEAF_SIZE;

    /* From its own leaf upward: near points are found first, and rule out most boxes. */
    query->count = 0;
    search(tree, node, query);
    for (; node > 1; node /= 2)
        search(tree, node ^ 1, query);
}
