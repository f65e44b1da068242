#include "jobs/turn/picture.h"

#include <math.h>

#include "base/mem.h"
#include "jobs/turn/profile.h"

#define DRAWN_WITHIN_MM 0.02
#define MOST_SAMPLES (8 * STOCK_SLICES)

static void draw_cut(struct picture *picture, const struct path_item *cut, const double *from,
                     size_t item)
{
    size_t chords = profile_chords(cut, from, DRAWN_WITHIN_MM);
    struct point last = {from[RADIAL], from[AXIAL]};

    for (size_t i = 1; i <= chords; i++) {
        double to[PATH_AXES];
        path_item_point(cut, from, (double)i / (double)chords, to);

        struct point next = {to[RADIAL], to[AXIAL]};
        picture_add_stroke(picture, (struct stroke){last, next, STROKE_CUT, item});
        last = next;
    }
}

void stock_open(struct stock *stock, struct picture *picture, const struct toolpath *profile,
                double radius, size_t item)
{
    bool spins = toolpath_starts_tool(profile);
    struct box box;

    picture->transposed = true;
    picture->solids = mem_alloc(STOCK_SLICES, sizeof *picture->solids);
    if (!profile_bounds(profile, 0, true, &box))
        return;
    for (size_t i = 0; i < profile->count; i++)
        if (profile_is_cut(&profile->items[i], spins))
            draw_cut(picture, &profile->items[i], toolpath_before(profile, i), item);
    stock->start = box.low.y;
    stock->pitch = (box.high.y - box.low.y) / STOCK_SLICES;
    for (size_t i = 0; i < STOCK_SLICES; i++)
        stock->radii[i] = radius > 0 ? radius : box.high.x;
}

void stock_cut(struct stock *stock, const struct path_item *item, const double *from, double first,
               double last)
{
    if (stock->pitch <= 0 || !profile_is_cut(item, true))
        return;

    double length = path_item_length(item, from) * (last - first);
    int samples = (int)fmin(2 * length / stock->pitch, MOST_SAMPLES) + 1;
    for (int i = 0; i <= samples; i++) {
        double point[PATH_AXES];
        path_item_point(item, from, first + (last - first) * i / samples, point);

        double slice = (point[AXIAL] - stock->start) / stock->pitch;
        if (slice >= 0 && slice < STOCK_SLICES)
            stock->radii[(int)slice] = fmin(stock->radii[(int)slice], point[RADIAL]);
    }
}

void stock_draw(const struct stock *stock, struct picture *picture)
{
    picture->solid_count = 0;
    for (int i = 0; i < STOCK_SLICES && stock->pitch > 0; i++) {
        double low = stock->start + i * stock->pitch, high = low + stock->pitch;
        if (stock->radii[i] <= 0)
            continue;
        if (i > 0 && stock->radii[i] == stock->radii[i - 1])
            picture->solids[picture->solid_count - 1].high.y = high;
        else
            picture->solids[picture->solid_count++] =
                (struct box){{0, low}, {stock->radii[i], high}};
    }
}
