#include "geometry/holes.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"

double point_distance(struct point a, struct point b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

struct box box_include(struct box box, struct point point)
{
    return (struct box){{fmin(box.low.x, point.x), fmin(box.low.y, point.y)},
                        {fmax(box.high.x, point.x), fmax(box.high.y, point.y)}};
}

void holes_add(struct holes *holes, struct hole hole)
{
    holes->items = mem_grow(holes->items, &holes->capacity, holes->count + 1, sizeof hole);
    holes->items[holes->count++] = hole;
}

void holes_add_slot(struct holes *holes, struct slot slot)
{
    holes->slots =
        mem_grow(holes->slots, &holes->slot_capacity, holes->slot_count + 1, sizeof slot);
    holes->slots[holes->slot_count++] = slot;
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
    to->slots =
        from->slot_count ? mem_copy(from->slots, from->slot_count * sizeof *from->slots) : NULL;
    to->slot_count = to->slot_capacity = from->slot_count;
}

void holes_free(struct holes *holes)
{
    free(holes->items);
    free(holes->slots);
    *holes = (struct holes){0};
}

struct box holes_bounds(const struct holes *holes)
{
    struct box box = {0};

    for (size_t i = 0; i < holes->count; i++) {
        struct point at = {holes->items[i].x, holes->items[i].y};
        box = box_include(i ? box : (struct box){at, at}, at);
    }
    return box;
}
