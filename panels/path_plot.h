/* A live plot of where the head has been. */
#ifndef PANELS_PATH_PLOT_H
#define PANELS_PATH_PLOT_H

#include "console/console.h"
#include "panels/draw.h"

#define PATH_POINTS 2000

/* Start from {0}. */
struct path_plot {
    struct path_point {
        int32_t at[2];
        bool tool;
    } ring[PATH_POINTS];
    size_t total;
    const struct protocol *protocol;
};

void path_plot_follow(struct path_plot *plot, const struct console *console);

/* With its box. */
void path_plot_draw(const struct path_plot *plot, const struct console *console, struct rect area);

#endif
