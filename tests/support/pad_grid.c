#include "tests/support/pad_grid.h"

#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "base/units.h"

#define WIDTH_MM 25.4
#define HEIGHT_MM 17.78
#define FIRST_MM 5

static struct pad_point point_at(double x, double y)
{
    struct pad_point point = {.at = {x, y},
                              .column = (int)CLAMP(round((x - FIRST_MM) / PIN_PITCH_MM), 0, 5),
                              .row = (int)CLAMP(round((y - FIRST_MM) / PIN_PITCH_MM), 0, 3)};

    point.from_pad = (struct point){x - FIRST_MM - point.column * PIN_PITCH_MM,
                                    y - FIRST_MM - point.row * PIN_PITCH_MM};
    point.distance = hypot(point.from_pad.x, point.from_pad.y);
    return point;
}

struct raster pad_grid_draw(pad_style *style, double dpi, int noise)
{
    double scale = 2 * dpi / MM_PER_INCH;
    struct random random = {1};
    struct raster fine;

    raster_create(&fine, (int)lround(WIDTH_MM * scale), (int)lround(HEIGHT_MM * scale));
    for (int y = 0; y < fine.height; y++)
        for (int x = 0; x < fine.width; x++)
            raster_row(&fine, y)[x] =
                (uint8_t)style(point_at((x + 0.5) / scale, HEIGHT_MM - (y + 0.5) / scale));
    raster_smooth(&fine);
    struct raster picture = raster_scaled(&fine, 0.5, 0.5);
    raster_free(&fine);
    for (size_t i = 0; i < picture.stride * (size_t)picture.height; i++) {
        int level = picture.pixels[i] - noise + (int)random_below(&random, 2 * (uint32_t)noise + 1);
        picture.pixels[i] = (uint8_t)CLAMP(level, 0, UINT8_MAX);
    }
    return picture;
}

int pad_grid_plain(struct pad_point point)
{
    return point.distance > 0.4 && point.distance < 0.8 ? 0 : UINT8_MAX;
}

size_t pad_grid_count(const struct holes *holes, double diameter)
{
    size_t count = 0;

    for (size_t i = 0; i < holes->count; i++)
        count += point_at(holes->items[i].x, holes->items[i].y).distance <= 0.05 &&
                 fabs(holes->items[i].diameter - diameter) <= 0.051;
    return count;
}
