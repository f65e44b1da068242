#include "geometry/holefind/threshold.h"

#include <string.h>

#define WINDOW_TILES 2            /* each way, in which both shades are looked for */
#define LEAST_CONTRAST 20         /* grey levels */
#define CONTRAST_PER_GRAIN 2      /* noise alone gives a window about 1.4 times a tile's range */
#define EDGE_SHARE 0.4            /* of the window's contrast, in a tile that an edge crosses */
#define PLAIN_TILES_SHARE 0.2     /* most pictures have this many tiles with no edge, */
#define CROWDED_TILES_SHARE 0.005 /* and even a hatched pour this many */
#define CROWDED_GRAIN_SHARE                                                                        \
    0.3                        /* of the contrast: more may come from edges, and not from noise    \
                                */
#define USUAL_PER_QUIETEST 1.4 /* the ranges that the same noise gives those two kinds of tile */
#define LEAST_DRIFT 3          /* grey levels from tile to tile that are put down to the light */

#define SAMPLE_STEP 3  /* pixels between those that are asked for their shade */
#define EVEN_LEVELS 3  /* between neighbours in an even shade, */
#define SHADE_LEVELS 8 /* and each side of its usual level */
#define MOST_SHADES 6
#define LEAST_APART 60    /* two shades, if there are no others */
#define OTHER_SHADES 0.01 /* of the inks' share */

struct range {
    uint8_t low, high;
};

static struct range tile_range(const struct raster *picture, int column, int row)
{
    uint8_t low[TILE_SIZE], high[TILE_SIZE] = {0};
    struct range range = {UINT8_MAX, 0};

    memset(low, UINT8_MAX, sizeof low);
    for (int y = row * TILE_SIZE; y < MIN_OF((row + 1) * TILE_SIZE, picture->height); y++) {
        const uint8_t *pixels = raster_row(picture, y) + column * TILE_SIZE;
        for (int x = 0; x < TILE_SIZE; x++) {
            uint8_t pixel = pixels[x];
            low[x] = MIN_OF(low[x], pixel);
            high[x] = MAX_OF(high[x], pixel);
        }
    }
    for (int x = 0; x < TILE_SIZE; x++)
        range = (struct range){MIN_OF(range.low, low[x]), MAX_OF(range.high, high[x])};
    return range;
}

static int quantile(const size_t *histogram, double rank)
{
    size_t below = 0;
    int value = 0;

    while ((double)(below += histogram[value]) < rank)
        value++;
    return value;
}

static int measure_grain(const struct range *ranges, size_t count, int contrast)
{
    size_t histogram[UINT8_MAX + 1] = {0};

    for (size_t i = 0; i < count; i++)
        histogram[ranges[i].high - ranges[i].low]++;
    int usual = quantile(histogram, (double)count * PLAIN_TILES_SHARE);
    int quietest = quantile(histogram, (double)count * CROWDED_TILES_SHARE);
    bool crowded = usual > contrast * CROWDED_GRAIN_SHARE && usual > 2 * quietest;
    return crowded ? (int)(quietest * USUAL_PER_QUIETEST) : usual;
}

/* Midway between the shades around a tile that an edge crosses; 0 for a plain tile. */
static uint8_t edge_level(const struct thresholds *map, const struct range *ranges, int column,
                          int row)
{
    struct range own = ranges[row * map->columns + column], all = own;

    for (int y = MAX_OF(row - WINDOW_TILES, 0); y <= MIN_OF(row + WINDOW_TILES, map->rows - 1);
         y++) {
        for (int x = MAX_OF(column - WINDOW_TILES, 0);
             x <= MIN_OF(column + WINDOW_TILES, map->columns - 1); x++) {
            all.low = MIN_OF(all.low, ranges[y * map->columns + x].low);
            all.high = MAX_OF(all.high, ranges[y * map->columns + x].high);
        }
    }
    int contrast = all.high - all.low;
    bool has_edge = contrast >= MAX_OF(LEAST_CONTRAST, CONTRAST_PER_GRAIN * map->grain) &&
                    own.high - own.low >= contrast * EDGE_SHARE;
    return (uint8_t)(has_edge ? (all.low + all.high + 1) / 2 : 0);
}

/* How much brighter a plain tile is than its neighbour, if the light alone can explain it. */
static int drift(const struct thresholds *map, struct range from, struct range to)
{
    int change = (to.low + to.high) / 2 - (from.low + from.high) / 2;

    return abs(change) <= MAX_OF(map->grain / 2, LEAST_DRIFT) ? change : 0;
}

/* Gives each plain tile the level of the nearest tile with an edge, and follows the light. */
static void spread(struct thresholds *map, const struct range *ranges)
{
    int count = map->columns * map->rows, queued = 0;
    int *queue = mem_alloc((size_t)count, sizeof *queue);

    for (int i = 0; i < count; i++)
        if (map->levels[i])
            queue[queued++] = i;
    for (int next = 0; next < queued; next++) {
        int from = queue[next], column = from % map->columns;
        int around[] = {from - (column > 0), from + (column < map->columns - 1),
                        from - map->columns, from + map->columns};
        for (size_t i = 0; i < COUNT_OF(around); i++) {
            if (around[i] < 0 || around[i] >= count || map->levels[around[i]])
                continue;
            int level = map->levels[from] + drift(map, ranges[from], ranges[around[i]]);
            map->levels[around[i]] = (uint8_t)CLAMP(level, 1, UINT8_MAX);
            queue[queued++] = around[i];
        }
    }
    free(queue);
}

struct thresholds thresholds_find(const struct raster *picture)
{
    struct thresholds map = {.columns = (int)(picture->stride / TILE_SIZE),
                             .rows = (picture->height + TILE_SIZE - 1) / TILE_SIZE};
    int count = map.columns * map.rows;
    struct range *ranges = mem_alloc((size_t)count, sizeof *ranges);

    for (int i = 0; i < count; i++)
        ranges[i] = tile_range(picture, i % map.columns, i / map.columns);
    for (int i = 0; i < count; i++)
        map.contrast = MAX_OF(map.contrast, ranges[i].high - ranges[i].low);
    map.grain = measure_grain(ranges, (size_t)count, map.contrast);
    map.levels = mem_alloc((size_t)count, 1);
    for (int i = 0; i < count; i++)
        map.levels[i] = edge_level(&map, ranges, i % map.columns, i / map.columns);
    spread(&map, ranges);
    free(ranges);
    return map;
}

/* Takes the commonest shade out of the histogram, and returns how many pixels it has. */
static size_t take_shade(size_t *histogram, int *shade)
{
    size_t count = 0;
    int peak = 0;

    for (int level = 0; level <= UINT8_MAX; level++)
        peak = histogram[level] > histogram[peak] ? level : peak;
    for (int level = MAX_OF(peak - SHADE_LEVELS, 0);
         level <= MIN_OF(peak + SHADE_LEVELS, UINT8_MAX); level++) {
        count += histogram[level];
        histogram[level] = 0;
    }
    *shade = peak;
    return count;
}

int thresholds_shades(const struct raster *picture)
{
    size_t histogram[UINT8_MAX + 1] = {0}, even = 0, all = 0;

    for (int y = 1; y < picture->height - 1; y += SAMPLE_STEP) {
        const uint8_t *above = raster_row(picture, y - 1), *row = raster_row(picture, y),
                      *below = raster_row(picture, y + 1);
        for (int x = 1; x < picture->width - 1; x += SAMPLE_STEP) {
            bool is_even = abs(row[x - 1] - row[x]) + abs(row[x + 1] - row[x]) +
                               abs(above[x] - row[x]) + abs(below[x] - row[x]) <=
                           EVEN_LEVELS;
            histogram[row[x]] += is_even;
            even += is_even;
            all++;
        }
    }
    int paper, ink, shades = 2;
    size_t commoner = take_shade(histogram, &paper), taken = take_shade(histogram, &ink);

    while (shades <= MOST_SHADES &&
           (double)(even - commoner - taken) > OTHER_SHADES * (double)taken) {
        taken += take_shade(histogram, &ink);
        shades++;
    }
    if (shades == 2)
        return abs(paper - ink) >= LEAST_APART ? shades : 0;
    return shades <= MOST_SHADES && taken >= all - even ? shades : 0;
}
