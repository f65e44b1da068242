#include "panels/wizard/scan_map.h"

#include <math.h>

#include "machine/coordinates.h"
#include "panels/wizard/map.h"

#define SAMPLES 4 /* each way, for one shade */

/* The simulator's truth, which a real machine does not show. */
struct laid_mask {
    const struct simulator *simulator;
    struct point corner; /* the table's 0,0 on the map */
    struct box box;
};

bool scan_map_has_mask(const struct session *session)
{
    return session_connection(session)->simlink && session_protocol(session)->simulator->mask_ink;
}

static bool touches(struct box box, struct box area)
{
    return area.high.x > box.low.x && area.low.x < box.high.x && area.high.y > box.low.y &&
           area.low.y < box.high.y;
}

static int shade_mask(const void *context, struct box area)
{
    const struct laid_mask *laid = context;
    double step = (area.high.x - area.low.x) / SAMPLES, ink = 0;

    if (!touches(laid->box, area))
        return TONE_NONE;
    for (int y = 0; y < SAMPLES; y++)
        for (int x = 0; x < SAMPLES; x++)
            ink += laid->simulator->protocol->simulator->mask_ink(
                laid->simulator, (struct point){area.low.x - laid->corner.x + (x + 0.5) * step,
                                                area.low.y - laid->corner.y + (y + 0.5) * step});
    /* Doubled, or a dot that is smaller than a half block would fade. */
    return (int)(255 * (1 - fmin(2 * ink / (SAMPLES * SAMPLES), 1)));
}

static void draw_laid_mask(const struct session *session, struct rect area)
{
    struct laid_mask laid = {.simulator = session_connection(session)->simlink->simulator,
                             .corner =
                                 coordinates_point(session_driver(session), (int32_t[]){0, 0})};
    struct box box = session_protocol(session)->simulator->mask_bounds(laid.simulator);
    struct map map;

    laid.box = (struct box){{box.low.x + laid.corner.x, box.low.y + laid.corner.y},
                            {box.high.x + laid.corner.x, box.high.y + laid.corner.y}};
    map_begin(&map, session, area, "The simulator's mask", map_with_head(session, laid.box), false);
    canvas_picture(&map.canvas, shade_mask, &laid);
    map_machine(&map);
    map_end(&map);
}

static int shade_read_rows(const void *context, struct box area)
{
    return touches(*(const struct box *)context, area) ? UINT8_MAX : TONE_NONE;
}

/* They come from the top. */
static void draw_rows(const struct session *session, const struct job *job, struct rect area)
{
    struct box frame = picture_bounds(&job->picture), read = frame;
    double top_row = frame.high.y + frame.low.y; /* the lowest is at 0, and the margins are equal */
    struct map map;

    read.low.y = top_row * (1 - (double)job->done / (double)job->total);
    map_begin(&map, session, area, "The rows so far", map_with_head(session, frame), false);
    if (job->done)
        canvas_picture(&map.canvas, shade_read_rows, &read);
    map_picture(&map, &job->picture, 0);
    map_machine(&map);
    map_end(&map);
}

void scan_map(const struct session *session, const struct job *job, struct rect area)
{
    if (job && job->total)
        draw_rows(session, job, area);
    else if (scan_map_has_mask(session))
        draw_laid_mask(session, area);
    else
        map_table(session, area);
}
