#include "panels/wizard/map.h"

#include <math.h>

#include "base/mem.h"
#include "machine/coordinates.h"

#define MOST_DRAWN 50000 /* of more, an even share is drawn: a frame must not hold up a stop */
#define SMALLEST_VIEW_MM 4.0
#define USUAL_HOLE_MM 0.7

static size_t stride_for(size_t count)
{
    return count / MOST_DRAWN + 1;
}

static struct point shown(const struct map *map, struct point at)
{
    return map->transposed ? (struct point){at.y, at.x} : at;
}

static struct box shown_box(const struct map *map, struct box box)
{
    return (struct box){shown(map, box.low), shown(map, box.high)};
}

void map_begin(struct map *map, const struct session *session, struct rect box, const char *title,
               struct box view, bool transposed)
{
    double extent = fmax(view.high.x - view.low.x, view.high.y - view.low.y);
    double margin = fmax(extent / 30, (SMALLEST_VIEW_MM - extent) / 2);

    *map = (struct map){.box = box, .session = session, .transposed = transposed};
    view = (struct box){{view.low.x - margin, view.low.y - margin},
                        {view.high.x + margin, view.high.y + margin}};
    canvas_begin(&map->canvas, draw_box(box, title, false), shown_box(map, view));
}

void map_holes(struct map *map, const struct holes *holes, const struct transform *transform,
               size_t done)
{
    for (size_t i = 0; i < holes->count; i += stride_for(holes->count)) {
        const struct hole *hole = &holes->items[i];
        struct point at = {hole->x, hole->y};
        canvas_hole(&map->canvas, transform ? transform_point(transform, at) : at,
                    hole->diameter > 0 ? hole->diameter : USUAL_HOLE_MM,
                    i < done ? STYLE_GOOD : STYLE_PLAIN);
    }
}

static struct point beside(struct point at, int side)
{
    return (struct point){side * at.x, at.y};
}

static void draw_side(struct map *map, const struct picture *picture, size_t done, int side)
{
    for (size_t i = 0; i < picture->solid_count; i++) {
        struct point low = beside(picture->solids[i].low, side);
        struct box box = box_include((struct box){low, low}, beside(picture->solids[i].high, side));
        canvas_shade(&map->canvas, shown_box(map, box), STYLE_WARNING);
    }
    for (size_t i = 0; i < picture->stroke_count; i += stride_for(picture->stroke_count)) {
        const struct stroke *stroke = &picture->strokes[i];
        if (stroke->kind != STROKE_TRAVEL)
            canvas_line(&map->canvas, shown(map, beside(stroke->from, side)),
                        shown(map, beside(stroke->to, side)),
                        stroke->kind == STROKE_OUTLINE ? STYLE_LABEL
                        : stroke->item < done          ? STYLE_GOOD
                        : done                         ? STYLE_FAINT
                                                       : STYLE_PLAIN);
    }
}

void map_picture(struct map *map, const struct picture *picture, size_t done)
{
    if (picture->transposed)
        draw_side(map, picture, done, -1);
    draw_side(map, picture, done, 1);
    map_holes(map, &picture->holes, NULL, done);
}

void map_mark(struct map *map, struct point at, const char *mark, enum style style)
{
    canvas_mark(&map->canvas, shown(map, at), mark, style);
}

bool map_travel(const struct session *session, struct box *travel)
{
    const struct driver *driver = session_driver(session);
    const struct axis_setup *setup = driver->setup;

    *travel = (struct box){coordinates_point(driver, (int32_t[]){setup[0].min, setup[1].min}),
                           coordinates_point(driver, (int32_t[]){setup[0].max, setup[1].max})};
    return setup[0].limited && setup[1].limited;
}

static bool find_head(const struct session *session, struct point *head)
{
    *head = coordinates_head_point(session_driver(session));
    return session_certainty(session, 0) != POSITION_UNKNOWN &&
           session_certainty(session, 1) != POSITION_UNKNOWN;
}

struct box map_with_head(const struct session *session, struct box view)
{
    /* In coarse steps, so that the picture does not swim while the head moves. */
    double grain = fmax(fmax(view.high.x - view.low.x, view.high.y - view.low.y) / 4, 1);
    struct point head;

    if (!find_head(session, &head))
        return view;
    view.low.x -= grain * fmax(ceil((view.low.x - head.x) / grain - 0.1), 0);
    view.low.y -= grain * fmax(ceil((view.low.y - head.y) / grain - 0.1), 0);
    view.high.x += grain * fmax(ceil((head.x - view.high.x) / grain - 0.1), 0);
    view.high.y += grain * fmax(ceil((head.y - view.high.y) / grain - 0.1), 0);
    return view;
}

void map_machine(struct map *map)
{
    bool estimated = session_certainty(map->session, 0) == POSITION_ESTIMATED;
    struct point head;

    map_mark(map, (struct point){0, 0}, "+", STYLE_LABEL);
    if (find_head(map->session, &head))
        map_mark(map, head, estimated ? "~" : glyph("●", "@"), STYLE_KEY);
}

void map_end(struct map *map)
{
    canvas_draw_width(&map->canvas, map->box);
    canvas_end(&map->canvas);
}

void map_table(const struct session *session, struct rect box)
{
    struct box travel;
    bool limited = map_travel(session, &travel);
    struct map map;

    map_begin(&map, session, box, "The table",
              limited ? travel : map_with_head(session, (struct box){{0, 0}, {100, 100}}), false);
    if (limited)
        canvas_frame(&map.canvas, travel, STYLE_FAINT);
    map_machine(&map);
    map_end(&map);
}

struct box picture_bounds(const struct picture *picture)
{
    struct box box = box_include(holes_bounds(&picture->holes), (struct point){0, 0});

    for (size_t i = 0; i < picture->stroke_count; i += stride_for(picture->stroke_count))
        if (picture->strokes[i].kind != STROKE_TRAVEL)
            box = box_include(box_include(box, picture->strokes[i].from), picture->strokes[i].to);
    for (size_t i = 0; i < picture->solid_count; i++)
        box = box_include(box_include(box, picture->solids[i].low), picture->solids[i].high);
    return picture->transposed ? box_include(box, beside(box.high, -1)) : box;
}
