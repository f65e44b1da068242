#include "machine/levelling.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "toolpath/relief.h"

#define NEAR_MM 1.0     /* over which a board's height hardly changes */
#define ON_BOARD_MM 0.3 /* a zero that is further from the map's edge was not set on the copper */

void levelling_copy(struct levelling *to, const struct levelling *from)
{
    *to = *from;
    if (levelling_is_on(from))
        heightmap_copy(&to->map, &from->map);
}

void levelling_free(struct levelling *levelling)
{
    heightmap_free(&levelling->map);
    *levelling = (struct levelling){0};
}

static bool is_near(struct point point, struct box box)
{
    return hypot(point.x - CLAMP(point.x, box.low.x, box.high.x),
                 point.y - CLAMP(point.y, box.low.y, box.high.y)) <= NEAR_MM;
}

bool levelling_rise(const struct levelling *levelling, double *rise, struct error *error)
{
    struct point at = levelling->since.at, before = levelling->before.at;
    struct box area = levelling->map.area;
    struct relief relief;

    *rise = 0;
    if (levelling->adrift)
        return error_raise(error, ERROR_Z_UNKNOWN,
                           "z has another zero than when the height map was saved: zero it within "
                           "the map; or :level keep, if it was set at the same point as then");
    if (!levelling->since.known)
        return true;
    relief_make(&relief, &levelling->map);

    double height = relief_height(&relief, at);
    relief_free(&relief);
    if (is_near(at, area)) {
        *rise = -height;
        return true;
    }
    return (levelling->before.known && is_near(at, (struct box){before, before}) &&
            fabs(height) <= ON_BOARD_MM) ||
           error_raise(error, ERROR_Z_UNKNOWN,
                       "z was zeroed outside the height map: set it again within %s",
                       SHOWN("x %.1f to %.1f, y %.1f to %.1f mm", area.low.x, area.high.x,
                             area.low.y, area.high.y));
}

bool levelling_describe_dirt(const struct heightmap *map, enum unit unit, struct error *warning)
{
    size_t node;
    double excess;

    if (!heightmap_is_whole(map) || !heightmap_find_dirt(map, &node, &excess))
        return false;

    struct point at = heightmap_node(map, node);
    error_format(warning, "the node at %s too %s: dirt%s?",
                 lengths_in(unit, "x %.1f, y %.1f mm is %.3f mm", at.x, at.y, fabs(excess)).text,
                 excess > 0 ? "high" : "low", excess > 0 ? "" : ", or a hole");
    return true;
}

void levelling_describe(const struct heightmap *map, enum unit unit, struct buffer *text)
{
    struct error dirt;
    double lowest, highest;

    heightmap_range(map, &lowest, &highest);
    buffer_printf(text, "height map: %zu x %zu nodes over %s\n", map->columns, map->rows,
                  lengths_in(unit, "x %.1f to %.1f, y %.1f to %.1f mm", map->area.low.x,
                             map->area.high.x, map->area.low.y, map->area.high.y)
                      .text);
    buffer_add_text(text, lengths_in(unit, "heights from %.3f to %.3f mm, a range of %.3f mm\n",
                                     lowest, highest, highest - lowest)
                              .text);
    if (levelling_describe_dirt(map, unit, &dirt))
        buffer_printf(text, "warning: %s Clean it, and :level again\n", dirt.text);
}
