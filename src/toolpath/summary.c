#include "toolpath/summary.h"

#include "base/mem.h"

static struct tool_share *change_tool(struct path_summary *summary, int tool)
{
    struct tool_share *first = &summary->tools[0];

    /* A lift before the first change is no work for the tool that was there. */
    if (summary->tool_count == 1 && !first->tool && !first->cuts)
        first->tool = tool;
    for (size_t i = 0; i < summary->tool_count; i++)
        if (summary->tools[i].tool == tool)
            return &summary->tools[i];
    if (summary->tool_count < SUMMARY_TOOLS)
        summary->tools[summary->tool_count++] = (struct tool_share){.tool = tool};
    return &summary->tools[summary->tool_count - 1];
}

static void widen(struct path_summary *summary, const struct path_item *move, const double *from)
{
    unsigned axes = move->from_machine ? 0 : move->axes & ~move->unplaced;
    double low[PATH_AXES], high[PATH_AXES];

    path_item_bounds(move, from, low, high);
    for (int axis = 0; axis < PATH_AXES; axis++) {
        bool known = summary->axes >> axis & 1;
        if (!(axes >> axis & 1))
            continue;
        summary->low[axis] = known ? MIN_OF(summary->low[axis], low[axis]) : low[axis];
        summary->high[axis] = known ? MAX_OF(summary->high[axis], high[axis]) : high[axis];
    }
    summary->axes |= axes;
}

void toolpath_summarise(const struct toolpath *path, const float *seconds,
                        struct path_summary *summary)
{
    struct tool_share *share = &summary->tools[0];

    *summary = (struct path_summary){.tool_count = 1};
    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        bool is_cut = path_item_feeds(item) && !item->continues;

        if (item->kind == PATH_CHANGE)
            share = change_tool(summary, item->tool);
        share->cuts += is_cut;
        summary->cuts += is_cut;
        share->seconds += seconds ? seconds[i] : 0;
        summary->seconds += seconds ? seconds[i] : 0;
        if (path_item_moves(item))
            widen(summary, item, toolpath_before(path, i));
    }
}
