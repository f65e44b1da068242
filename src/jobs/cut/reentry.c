/*
 * Where a job enters its file. After a stop that is the next cut, unless the file works between two
 * cuts too, as with dots that are made by a dwell, or has something there that halts the job.
 */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "jobs/cut/locate.h"

#define SAMPLES 64
#define REFINEMENTS 5
#define ON_ITEM_MM 0.05

static bool travels(const struct toolpath *path, size_t index)
{
    const double *from = toolpath_before(path, index), *to = path->items[index].to;

    return path->items[index].kind == PATH_RAPID && (from[0] != to[0] || from[1] != to[1]);
}

static double rise_of(const struct toolpath *path, size_t index)
{
    return path->items[index].to[PATH_Z] - toolpath_before(path, index)[PATH_Z];
}

/* The tool goes on and off again, or down and up again, or stands at one position and leaves it. */
static bool drawing_works(const struct drawing *drawing, size_t first, size_t end)
{
    const struct toolpath *path = &drawing->path;
    bool switched = false, lowered = false, arrived = false, dwelt = false;

    for (size_t i = first; i < end; i++) {
        const struct path_item *item = &path->items[i];
        if ((switched && !item->on) || (lowered && rise_of(path, i) > 0) ||
            (dwelt && (travels(path, i) || (item->kind == PATH_TOOL && !item->on))))
            return true;
        switched |= item->kind == PATH_TOOL && item->on;
        lowered |= rise_of(path, i) < 0 && !item->unplaced_before;
        arrived |= travels(path, i);
        dwelt |= arrived && item->kind == PATH_DWELL;
    }
    return false;
}

/* The travel to the position that the item works at. No cut lies from `first` to `end`. */
static size_t start_of_work(const struct toolpath *path, size_t first, size_t index, size_t end)
{
    index -= index == end;
    while (index > first && !travels(path, index))
        index--;
    /* What only takes the tool out of the last cut needs no repeating. */
    while (
        index + 1 < end && !travels(path, index) &&
        (path->items[index].kind == PATH_TOOL ? !path->items[index].on : rise_of(path, index) > 0))
        index++;
    return index;
}

/* The first item after the last cut that comes before this one. */
static size_t approach_of(const struct drawing *drawing, size_t item)
{
    while (item > 0 && !drawing_cuts(drawing, &drawing->path.items[item - 1]))
        item--;
    return item;
}

static bool bounds_work(const struct drawing *drawing, size_t item)
{
    return drawing_cuts(drawing, &drawing->path.items[item]) ||
           drawing_halts(&drawing->path.items[item]);
}

struct cut_entry drawing_reenter(const struct drawing *drawing, struct cut_reach reached)
{
    const struct toolpath *path = &drawing->path;
    size_t first = reached.item, end = reached.item;

    while (first > 0 && !bounds_work(drawing, first - 1))
        first--;
    while (end < path->count && !bounds_work(drawing, end))
        end++;

    bool is_there = reached.item == end && end < path->count;
    if (!is_there && first < end && (!drawing->cuts || drawing_works(drawing, first, end)))
        return (struct cut_entry){
            start_of_work(path, MAX_OF(first, reached.seen), reached.item, end), reached.cut, 0};
    if (end < path->count)
        return (struct cut_entry){end, reached.cut, 0};
    if (first == 0 || drawing_halts(&path->items[first - 1]))
        return (struct cut_entry){first, reached.cut, 0};
    return (struct cut_entry){first - 1, reached.cut - 1,
                              0}; /* what closes the file counts on this cut */
}

static double miss_at(const struct path_item *item, const double *from, double part,
                      const double *head)
{
    double point[PATH_AXES];

    path_item_point(item, from, part, point);
    return hypot(hypot(point[0] - head[0], point[1] - head[1]), point[PATH_Z] - head[PATH_Z]);
}

/* From 0 to 1. Of two that are as near, the earlier. */
static double nearest_part(const struct path_item *item, const double *from, const double *head)
{
    double best = 0, low = 0, high = 1;

    for (int round = 0; round < REFINEMENTS; round++) {
        double stride = (high - low) / SAMPLES;
        for (int i = 0; i <= SAMPLES; i++)
            if (miss_at(item, from, low + i * stride, head) <
                miss_at(item, from, best, head) - 1e-9)
                best = low + i * stride;
        low = fmax(best - stride, 0);
        high = fmin(best + stride, 1);
    }
    return best;
}

double drawing_part_at(const struct drawing *drawing, size_t index, const double *head)
{
    const struct toolpath *path = &drawing->path;

    if (index == path->count || path->items[index].kind > PATH_ARC)
        return 0;

    const struct path_item *item = &path->items[index];
    const double *from = toolpath_before(path, index);
    double part = nearest_part(item, from, head);

    /* At a whole circle's start, the head is as near to its end. */
    return miss_at(item, from, part, head) > ON_ITEM_MM || miss_at(item, from, 0, head) < ON_ITEM_MM
               ? 0
               : part;
}

void drawing_shorten(struct drawing *drawing, struct cut_entry entry)
{
    struct toolpath *path = &drawing->path;

    if (entry.part <= 0 || entry.item == path->count || path->items[entry.item].kind > PATH_ARC)
        return;

    struct path_item *item = &path->items[entry.item];
    double *from = entry.item ? item[-1].to : path->start, point[PATH_AXES];

    path_item_point(item, from, entry.part, point);
    memcpy(from, point, sizeof point);
    item->sweep *= (float)(1 - entry.part);
}

bool drawing_find(const struct drawing *drawing, size_t cut, size_t item, struct cut_entry *entry)
{
    const struct toolpath *path = &drawing->path;

    for (*entry = (struct cut_entry){0}; entry->item < path->count; entry->item++) {
        if (!drawing_cuts(drawing, &path->items[entry->item]))
            continue;
        if (entry->cut >= cut && entry->item >= item && !path->items[entry->item].continues)
            break;
        entry->cut += drawing_ends_cut(drawing, entry->item);
    }
    if (entry->item == path->count)
        return false;

    /* A pause that work has followed is over. */
    for (size_t i = entry->item, approach = approach_of(drawing, i); i-- > approach;)
        if (path_item_stops(&path->items[i]) && !drawing_works(drawing, i, entry->item))
            entry->item = i;
    return true;
}
