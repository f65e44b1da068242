/* What a preview says of a path. */
#ifndef TOOLPATH_SUMMARY_H
#define TOOLPATH_SUMMARY_H

#include "toolpath/path.h"

#define SUMMARY_TOOLS 32 /* any further ones are counted with the last */

struct tool_share {
    int tool; /* its number, or 0 for the one that the job starts with */
    size_t cuts;
    double seconds;
};

struct path_summary {
    unsigned axes;                          /* that the file moves to known positions */
    double low[PATH_AXES], high[PATH_AXES]; /* on those, without G28, G30 and G53 */
    size_t cuts;                            /* moves at a feed */
    double seconds;
    struct tool_share tools[SUMMARY_TOOLS]; /* in the order of their first use */
    size_t tool_count;
};

/* `seconds` has one for each item, as toolpath_time() gives them, or is NULL. */
void toolpath_summarise(const struct toolpath *path, const float *seconds,
                        struct path_summary *summary);

#endif
