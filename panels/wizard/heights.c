#include "panels/wizard/heights.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "panels/wizard/map.h"

#define LEAST_RANGE_MM 0.05 /* so that a flat board looks flat */

struct shading {
    const struct heightmap *heights;
    double lowest, range;
};

/* How many cells from the low edge, and so between which two nodes. */
static double cells_to(double at, double low, double high, size_t nodes)
{
    return nodes > 1 ? CLAMP((at - low) / (high - low), 0, 1) * (double)(nodes - 1) : 0;
}

static int shade(const void *context, struct box area)
{
    const struct shading *shading = context;
    const struct heightmap *map = shading->heights;
    struct point at = {(area.low.x + area.high.x) / 2, (area.low.y + area.high.y) / 2};
    double x = cells_to(at.x, map->area.low.x, map->area.high.x, map->columns);
    double y = cells_to(at.y, map->area.low.y, map->area.high.y, map->rows), height = 0;

    if (area.high.x < map->area.low.x || area.low.x > map->area.high.x ||
        area.high.y < map->area.low.y || area.low.y > map->area.high.y)
        return TONE_NONE;
    for (int corner = 0; corner < 4; corner++) {
        bool right = corner & 1, up = corner & 2;
        size_t node = (size_t)(up ? ceil(y) : y) * map->columns + (size_t)(right ? ceil(x) : x);
        height += map->heights[node] * (right ? x - floor(x) : 1 - x + floor(x)) *
                  (up ? y - floor(y) : 1 - y + floor(y));
    }
    return isnan(height) ? TONE_NONE : (int)(255 * (height - shading->lowest) / shading->range);
}

void heights_draw(const struct session *session, const struct heightmap *heights, struct rect area)
{
    struct shading shading = {.heights = heights};
    double highest, excess;
    struct map map;
    size_t dirt;

    heightmap_range(heights, &shading.lowest, &highest);
    shading.range = fmax(highest - shading.lowest, LEAST_RANGE_MM);
    map_begin(&map, session, area, "Heights", heights->area, false);
    canvas_picture(&map.canvas, shade, &shading);
    for (size_t node = 0; node < heightmap_count(heights); node++)
        if (isnan(heights->heights[node]))
            map_mark(&map, heightmap_node(heights, node), glyph("·", "."), STYLE_PLAIN);
    map_machine(&map);
    if (heightmap_is_whole(heights) && heightmap_find_dirt(heights, &dirt, &excess))
        map_mark(&map, heightmap_node(heights, dirt), "!", STYLE_ALARM);
    map_end(&map);
}

void heights_note(const struct heightmap *heights, struct sheet *sheet)
{
    double lowest, highest;
    struct error dirt;

    heightmap_range(heights, &lowest, &highest);
    sheet_note(sheet, STYLE_PLAIN, "Surface %s", SHOWN("%.3f to %.3f mm", lowest, highest));
    if (levelling_describe_dirt(heights, lengths_shown(), &dirt))
        sheet_note(sheet, STYLE_WARNING, "(!) %s", dirt.text);
}
