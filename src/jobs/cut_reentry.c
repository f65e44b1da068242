/*
 * Where a resumed job enters its file. That is the next cut, unless the file works between two cuts
 * too, as with dots that are made by a dwell, or only the controller knew where that cut begins.
 */
#include "base/mem.h"
#include "jobs/cut_drawing.h"

static bool travels(const struct toolpath *path, size_t index)
{
    const double *from = toolpath_before(path, index), *to = path->items[index].to;

    return path->items[index].kind == PATH_RAPID && (from[0] != to[0] || from[1] != to[1]);
}

static double rise_of(const struct toolpath *path, size_t index)
{
    return path->items[index].to[PATH_Z] - toolpath_before(path, index)[PATH_Z];
}

/* The tool goes on and off again, or down and up again, or stands at one place and leaves it. */
bool drawing_works(const struct drawing *drawing, size_t first, size_t end)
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

/* The travel to the place that the item works at. No cut lies from `first` to `end`. */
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

/* Goes back to before a G28 or the like, but by one cut at most. */
static void find_footing(const struct drawing *drawing, struct cut_entry *entry)
{
    const struct path_item *items = drawing->path.items;
    struct cut_entry earlier = *entry;

    while (items[earlier.item].unplaced_before && earlier.item > 0 && earlier.cut == entry->cut)
        earlier.cut -= drawing_cuts(drawing, &items[--earlier.item]);
    if (!items[earlier.item].unplaced_before)
        *entry = earlier;
}

struct cut_entry drawing_reenter(const struct drawing *drawing, struct cut_reach reached)
{
    const struct toolpath *path = &drawing->path;
    size_t first = drawing_approach(drawing, reached.item), end = reached.item;
    struct cut_entry entry = {.leads_in = true, .cut = reached.cut};

    while (end < path->count && !drawing_cuts(drawing, &path->items[end]))
        end++;

    bool on_a_cut = reached.item == end && end < path->count;
    if (!drawing->cuts || (!on_a_cut && drawing_works(drawing, first, end))) {
        entry.item = start_of_work(path, MAX_OF(first, reached.seen), reached.item, end);
    } else if (end < path->count) {
        entry.item = end;
    } else { /* what closes the file counts on its last cut */
        entry.item = first - 1;
        entry.cut--;
    }
    find_footing(drawing, &entry);
    return entry;
}
