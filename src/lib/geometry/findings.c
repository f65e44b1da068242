#include "geometry/findings.h"

#include <math.h>

#include "base/mem.h"

#define MOST_SAMPLES 8 /* each way, for the shade of an area */

void findings_add(struct findings *findings, struct candidate candidate)
{
    findings->items =
        mem_grow(findings->items, &findings->capacity, findings->count + 1, sizeof candidate);
    findings->items[findings->count++] = candidate;
}

void findings_free(struct findings *findings)
{
    free(findings->items);
    raster_free(&findings->backdrop.picture);
    *findings = (struct findings){0};
}

void findings_list(const struct findings *findings, struct holes *holes)
{
    for (size_t i = 0; i < findings->sure; i++)
        holes_add(holes, findings->items[i].hole);
}

struct backdrop backdrop_of(const struct raster *picture, struct box box)
{
    int factor = (int)ceil(sqrt((double)picture->width * picture->height / BACKDROP_MOST_PIXELS));
    factor = MIN_OF(factor, MIN_OF(picture->width, picture->height));
    struct backdrop backdrop = {raster_scaled(picture, 1.0 / factor, 1.0 / factor), box};

    backdrop.box.high.x =
        box.low.x + (box.high.x - box.low.x) * backdrop.picture.width * factor / picture->width;
    backdrop.box.low.y =
        box.high.y - (box.high.y - box.low.y) * backdrop.picture.height * factor / picture->height;
    return backdrop;
}

int backdrop_shade(const struct backdrop *backdrop, struct box area)
{
    const struct raster *picture = &backdrop->picture;
    struct box box = backdrop->box;

    if (!picture->pixels || area.high.x < box.low.x || area.low.x > box.high.x ||
        area.high.y < box.low.y || area.low.y > box.high.y)
        return -1;
    double across = picture->width / (box.high.x - box.low.x);
    double down = picture->height / (box.high.y - box.low.y);
    double left = (area.low.x - box.low.x) * across, top = (box.high.y - area.high.y) * down;
    double width = (area.high.x - area.low.x) * across, height = (area.high.y - area.low.y) * down;
    int samples = (int)CLAMP(ceil(fmax(width, height)), 1, MOST_SAMPLES);
    double sum = 0;

    for (int y = 0; y < samples; y++)
        for (int x = 0; x < samples; x++)
            sum += raster_sample(picture, left + width * (x + 0.5) / samples,
                                 top + height * (y + 0.5) / samples);
    return (int)lround(sum / (samples * samples));
}
