#include "panels/widgets/path_plot.h"

#include <math.h>

#include "base/mem.h"
#include "panels/widgets/canvas.h"

#define SMALLEST_VIEW_MM 10

void path_plot_follow(struct path_plot *plot, const struct session *session)
{
    const struct machine_state *state = &session_driver(session)->state;
    struct path_point now = {{state->axes[0].position, state->axes[1].position}, state->tool};

    if (plot->protocol != session_protocol(session))
        plot->total = 0;
    plot->protocol = session_protocol(session);
    if (session_certainty(session, 0) == POSITION_UNKNOWN)
        return;

    const struct path_point *last = &plot->ring[(plot->total + PATH_POINTS - 1) % PATH_POINTS];
    if (!plot->total || last->at[0] != now.at[0] || last->at[1] != now.at[1])
        plot->ring[plot->total++ % PATH_POINTS] = now;
}

/* In mm from the work zero. */
static struct point point_at(const struct path_plot *plot, const struct driver *driver,
                             size_t index)
{
    const int32_t *at = plot->ring[index % PATH_POINTS].at;
    double mm[2] = {0, 0};

    for (int axis = 0; axis < 2 && driver->protocol->axes[axis]; axis++)
        mm[axis] =
            ((double)at[axis] - driver->state.axes[axis].origin) / driver->setup[axis].steps_per_mm;
    return (struct point){mm[0], mm[1]};
}

/* The view grows by doubling, so that the picture does not swim while the head moves. */
static struct box view_around(struct box path)
{
    double extent =
        fmax(fmax(path.high.x - path.low.x, path.high.y - path.low.y), SMALLEST_VIEW_MM);
    double grain = pow(2, ceil(log2(extent / SMALLEST_VIEW_MM))) * SMALLEST_VIEW_MM / 4;

    return (struct box){
        {(ceil(path.low.x / grain) - 1) * grain, (ceil(path.low.y / grain) - 1) * grain},
        {(floor(path.high.x / grain) + 1) * grain, (floor(path.high.y / grain) + 1) * grain}};
}

void path_plot_draw(const struct path_plot *plot, const struct session *session, struct rect area)
{
    const struct driver *driver = session_driver(session);
    size_t first = plot->total - MIN_OF(plot->total, PATH_POINTS);
    bool estimated = session_certainty(session, 0) == POSITION_ESTIMATED;
    struct rect inside = draw_box(area, estimated ? "Path (estimated)" : "Path", false);
    struct box path = {0};
    struct canvas canvas;

    if (inside.height < 1)
        return;
    for (size_t i = first; i < plot->total; i++)
        path = box_include(path, point_at(plot, driver, i));
    canvas_begin(&canvas, inside, view_around(path));
    for (size_t i = first + 1; i < plot->total; i++)
        canvas_line(&canvas, point_at(plot, driver, i - 1), point_at(plot, driver, i),
                    plot->ring[i % PATH_POINTS].tool ? STYLE_GOOD : STYLE_LABEL);
    canvas_mark(&canvas, (struct point){0, 0}, "+", STYLE_FAINT);
    if (plot->total && session_certainty(session, 0) != POSITION_UNKNOWN)
        canvas_mark(&canvas, point_at(plot, driver, plot->total - 1), glyph("●", "@"), STYLE_KEY);
    canvas_draw_width(&canvas, area);
    canvas_end(&canvas);
}
