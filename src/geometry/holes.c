#include "geometry/holes.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"

void holes_add(struct holes *holes, struct hole hole)
{
    holes->items = mem_grow(holes->items, &holes->capacity, holes->count + 1, sizeof hole);
    holes->items[holes->count++] = hole;
}

void holes_remove(struct holes *holes, size_t index)
{
    holes->count--;
    memmove(&holes->items[index], &holes->items[index + 1],
            (holes->count - index) * sizeof *holes->items);
}

void holes_copy(struct holes *to, const struct holes *from)
{
    to->items = mem_copy(from->items, from->count * sizeof *from->items);
    to->count = to->capacity = from->count;
}

void holes_free(struct holes *holes)
{
    free(holes->items);
    *holes = (struct holes){0};
}

struct box holes_bounds(const struct holes *holes)
{
    struct box box = {0};

    for (size_t i = 0; i < holes->count; i++) {
        struct point at = {holes->items[i].x, holes->items[i].y};
        if (i == 0)
            box = (struct box){at, at};
        box.low = (struct point){fmin(box.low.x, at.x), fmin(box.low.y, at.y)};
        box.high = (struct point){fmax(box.high.x, at.x), fmax(box.high.y, at.y)};
    }
    return box;
}
