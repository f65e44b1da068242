/* A closed circle is found by its inside. For the others, a coarse map of thin lines closes the
 * gaps. */
#include "geometry/holefind/hairlines.h"

#include <math.h>
#include <string.h>

#include "geometry/holefind/marks.h"
#include "geometry/holefind/outline.h"
#include "geometry/holefind/print.h"

#define CLOSED_LEVELS 24       /* of a closed line, from white or black paper */
#define WIDEST_LINE_PIXELS 3.5 /* with its blur */
#define MOST_ROUGH_PIXELS 0.25
#define MOST_ROUGH_SHARE 0.004 /* of the radius, besides */

#define CELL 8            /* pixels */
#define OVERLAP 2         /* of cells, so that a line joins them at a corner too */
#define FAINTEST_LEVELS 6 /* of a line, from the paper */
#define LINE_REACH 4      /* pixels from a line's middle, at which there is paper again */
#define NARROWEST_MM 0.7
#define NARROWEST_OPEN_MM 1.5 /* a smaller one may be a letter */
#define MOST_TRIED 1000
#define SEEN_SHARE 0.55 /* of a broken circle, at the least */
#define CLOSED 0.9      /* confidences */
#define BROKEN 0.7
#define CROSSED 0.45

/* Release them. */
static struct regions regions_at(const struct raster *picture, int level)
{
    struct thresholds even = {.columns = (int)(picture->stride / TILE_SIZE),
                              .rows = picture->height / TILE_SIZE + 1};
    size_t tiles = (size_t)even.columns * (size_t)even.rows;
    struct regions regions;

    even.levels = memset(mem_alloc(tiles, 1), level, tiles);
    if (!regions_find(picture, &even, &regions))
        regions.count = 0;
    free(even.levels);
    return regions;
}

/* `scale` is its pixels in a mm. */
static bool is_square(const struct region *region, double scale, int slack)
{
    return region->area > 0 && region_extent(region) - region_breadth(region) <= slack &&
           region_extent(region) >= NARROWEST_MM * scale &&
           region_extent(region) <= MARK_MAX_MM * scale;
}

static void find_closed(const struct scene *scene, bool dark, struct spots *found)
{
    struct regions regions =
        regions_at(scene->picture, dark ? UINT8_MAX - CLOSED_LEVELS : CLOSED_LEVELS);

    for (size_t i = 0; i < regions.count; i++) {
        const struct region *inside = &regions.items[i];
        if (inside->dark == dark || inside->inner_area > 0 ||
            !is_square(inside, scene->pixels_per_mm, 2))
            continue;
        struct disc disc = {region_middle(inside), .radius = region_diameter(inside) / 2};
        if (disc_measure(scene->picture, !dark, &disc) && disc.rim <= WIDEST_LINE_PIXELS &&
            disc.rough <= MOST_ROUGH_PIXELS + MOST_ROUGH_SHARE * disc.radius)
            spots_add(found, (struct spot){disc.centre, disc.radius + disc.rim / 2, CLOSED,
                                           .kind = SPOT_RING});
    }
    free(regions.items);
}

static bool is_thin(const uint8_t *pixel, ptrdiff_t way, int sign)
{
    int before = pixel[-way * LINE_REACH], after = pixel[way * LINE_REACH];

    return abs(before - after) <= 1 && sign * (before - *pixel) > FAINTEST_LEVELS;
}

/* Cells with a line are light. Most of a drawing is even, and is passed over a cell at a time. */
static struct raster map_lines(const struct raster *picture, int sign)
{
    struct raster map;

    raster_create(&map, picture->width / CELL + 1, picture->height / CELL + 1);
    for (int y = LINE_REACH; y < picture->height - LINE_REACH; y++) {
        const uint8_t *row = raster_row(picture, y);
        uint8_t *cells = raster_row(&map, y / CELL),
                *above = raster_row(&map, (y - OVERLAP) / CELL);
        for (int x = CELL; x < picture->width - 2 * CELL; x += CELL) {
            if (memcmp(row + x - 1, row + x, CELL) == 0)
                continue;
            for (int i = x; i < x + CELL; i++)
                if (is_thin(row + i, 1, sign) || is_thin(row + i, (ptrdiff_t)picture->stride, sign))
                    cells[x / CELL] = above[x / CELL] = cells[(i + OVERLAP) / CELL] = UINT8_MAX;
        }
    }
    return map;
}

/* The clearest circle about the figure's middle. */
static struct outline circle_in(const struct scene *scene, bool dark, const struct region *figure)
{
    struct point centre = {region_middle(figure).x * CELL, region_middle(figure).y * CELL};
    struct outline best = {.seen = 0};
    double radius = region_extent(figure) * CELL / 2.0, paper = dark ? 0 : UINT8_MAX;

    for (int i = 1; i <= 4; i++) {
        double level =
            raster_sample(scene->picture, centre.x + radius * i / 8, centre.y + radius / 4);
        paper = dark ? fmax(paper, level) : fmin(paper, level);
    }
    uint8_t level =
        (uint8_t)CLAMP(paper + (dark ? -FAINTEST_LEVELS : FAINTEST_LEVELS), 0, UINT8_MAX);
    struct scene faint = *scene;
    faint.thresholds = (struct thresholds){&level, .columns = 1, .rows = 1};
    for (int in = 1; in <= region_extent(figure) / 2 + 1; in++) {
        struct outline circle = {centre, {1, 0}, .radius = radius - in * CELL / 2.0};
        for (int turn = 0; turn < 2; turn++)
            circle = outline_fit(&(struct ink){&faint, !dark}, circle);
        if (circle.seen > best.seen + OUTLINE_BETTER)
            best = circle;
    }
    return best;
}

static void try_figure(const struct scene *scene, bool dark, const struct raster *map,
                       const struct region *figure, struct spots *found)
{
    struct outline circle = circle_in(scene, dark, figure);
    double mm = 2 * circle.radius / scene->pixels_per_mm;
    bool crossed = raster_sample(map, circle.centre.x / CELL, circle.centre.y / CELL) > 0;

    if (mm >= NARROWEST_OPEN_MM && circle.seen >= SEEN_SHARE)
        spots_add(found, (struct spot){circle.centre, circle.radius + LINE_REACH / 2.0,
                                       crossed ? CROSSED : BROKEN, SPOT_RING, .refuted = crossed});
}

static void find_open(const struct scene *scene, bool dark, struct spots *found)
{
    struct raster map = map_lines(scene->picture, dark ? 1 : -1);
    struct regions figures = regions_at(&map, UINT8_MAX / 2);

    for (size_t i = 0, tried = 0; i < figures.count && tried < MOST_TRIED; i++) {
        if (figures.items[i].dark || !is_square(&figures.items[i], scene->pixels_per_mm / CELL, 1))
            continue;
        try_figure(scene, dark, &map, &figures.items[i], found);
        tried++;
    }
    free(figures.items);
    raster_free(&map);
}

static bool holds_a_hole(const struct spots *spots, const struct spot *circle)
{
    struct near near = spots_near(spots, circle->centre, circle->radius);

    for (int i = 0; i < near.count; i++)
        if (spot_is_sure(near.items[i]) && near.items[i]->radius < circle->radius / 2)
            return true;
    return false;
}

/* A pour's round clearance about the circle is no second hole. */
static void drop_clearance(const struct spots *spots, const struct spot *circle)
{
    struct near near = spots_near(spots, circle->centre, circle->radius / 4);

    for (int i = 0; i < near.count; i++)
        if (near.items[i]->radius > circle->radius + LINE_REACH)
            near.items[i]->confidence = 0;
}

void hairlines_find(const struct scene *scene, bool dark, const struct spots *letters,
                    struct spots *spots)
{
    struct spots found = {0};

    find_closed(scene, dark, &found);
    find_open(scene, dark, &found);
    spots_sort(spots);
    for (size_t i = 0; i < found.count; i++)
        if (holds_a_hole(spots, &found.items[i]) || print_covers(letters, &found.items[i]))
            found.items[i].confidence = 0;
        else if (spot_is_sure(&found.items[i]))
            drop_clearance(spots, &found.items[i]);
    spots_prune(&found);
    for (size_t i = 0; i < found.count; i++)
        spots_add(spots, found.items[i]);
    spots_prune(spots);
    spots_sort(spots);
    free(found.items);
}
