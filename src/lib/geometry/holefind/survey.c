#include "geometry/holefind/survey.h"

#include <math.h>
#include <pthread.h>

#include "geometry/holefind/network.h"

/* A larger picture is looked at more coarsely. Most often its scale is wrong. */
#define MOST_PIXELS 50e6
#define LONGEST_SIDE 20000.0

#define LEAST_ODDS (-4.0f)
#define MOST_ODDS 7.0f
#define MESH_REACH_MM 1.05
#define MESH_NEIGHBOURS 4
#define WIDEST_MM 12.0

struct survey {
    struct raster greys, tints; /* the second may be empty */
    double zoom, pixels_per_mm; /* of these to the picture's, and the picture's in a mm */
    const struct meter *meter;
    struct spots spots;
    pthread_t thread;
    bool has_thread;
};

/* It has the highest odds around, or is sure that the centre lies in itself. */
static bool is_peak(const struct cell *const rows[3], int x, int width)
{
    if (rows[1][x].is_mark > 0 && fabsf(rows[1][x].across) <= 0.5f &&
        fabsf(rows[1][x].down) <= 0.5f)
        return true;
    for (int y = 0; y < 3; y++)
        for (int i = MAX_OF(x - 1, 0); i < MIN_OF(x + 2, width); i++)
            if (rows[y][i].is_mark > rows[1][x].is_mark)
                return false;
    return true;
}

/* `size` is that of a cell, in the scene's pixels. */
static struct spot spot_of(const struct cell *cell, int x, int y, double size)
{
    struct spot spot = {{(x + 0.5 + cell->across) * size, (y + 0.5 + cell->down) * size},
                        expf(cell->log_diameter) * size / 2,
                        .confidence = 1 / (1 + expf(-fminf(cell->is_mark, MOST_ODDS)))};

    for (enum spot_kind kind = 0; kind < COUNT_OF(cell->kinds); kind++)
        spot.kind = cell->kinds[kind] > cell->kinds[spot.kind] ? kind : spot.kind;
    return spot;
}

/* Holes do not stand as close on all sides as the dots of a halftone, or the cells of a hatch. */
static void doubt_meshes(struct spots *spots, double pixels_per_mm)
{
    for (struct spot *spot = spots->items; spot < spots->items + spots->count; spot++)
        if (spots_near(spots, spot->centre, MESH_REACH_MM * pixels_per_mm).count > MESH_NEIGHBOURS)
            spot->confidence = fmin(spot->confidence, SURVEY_WORTH_A_LOOK);
}

static bool is_possible(const struct survey *survey, const struct spot *spot)
{
    struct point at = {spot->centre.x * survey->zoom, spot->centre.y * survey->zoom};

    return at.x > 0 && at.x < survey->greys.width && at.y > 0 && at.y < survey->greys.height &&
           2 * spot->radius <= WIDEST_MM * survey->pixels_per_mm;
}

static void *look(void *context)
{
    struct survey *survey = context;
    struct network *network =
        network_open(&survey->greys, survey->tints.pixels ? &survey->tints : NULL);
    int width = (survey->greys.width - 1) / NETWORK_CELL + 1;
    int height = (survey->greys.height - 1) / NETWORK_CELL + 1;

    for (int y = 0; y < height && !meter_cancelled(survey->meter); y++) {
        const struct cell *rows[3];
        for (int i = 0; i < 3; i++)
            rows[i] = network_row(network, CLAMP(y + i - 1, 0, height - 1));
        for (int x = 0; x < width; x++) {
            if (rows[1][x].is_mark < LEAST_ODDS || !is_peak(rows, x, width))
                continue;
            struct spot spot = spot_of(&rows[1][x], x, y, NETWORK_CELL / survey->zoom);
            if (is_possible(survey, &spot))
                spots_add(&survey->spots, spot);
        }
    }
    network_close(network);
    spots_thin(&survey->spots);
    doubt_meshes(&survey->spots, survey->pixels_per_mm);
    return NULL;
}

struct survey *survey_start(const struct raster *picture, const struct raster *tint,
                            double pixels_per_mm, const struct meter *meter)
{
    struct survey *survey = mem_alloc(1, sizeof *survey);
    double across = picture->width, down = picture->height;
    double zoom = fmin(NETWORK_PIXELS_PER_MM / pixels_per_mm,
                       fmin(sqrt(MOST_PIXELS / across / down), LONGEST_SIDE / fmax(across, down)));

    *survey =
        (struct survey){raster_scaled(picture, zoom, zoom), .zoom = zoom, pixels_per_mm, meter};
    if (tint)
        survey->tints = raster_scaled(tint, zoom, zoom);
    survey->has_thread = pthread_create(&survey->thread, NULL, look, survey) == 0;
    return survey;
}

struct spots survey_finish(struct survey *survey)
{
    if (survey->has_thread)
        pthread_join(survey->thread, NULL);
    else
        look(survey);
    struct spots spots = survey->spots;
    raster_free(&survey->greys);
    raster_free(&survey->tints);
    free(survey);
    return spots;
}

void survey_weigh(struct spot *spot, double evidence)
{
    double odds = spot->confidence / (1 - spot->confidence) * exp(evidence);

    spot->confidence = odds / (1 + odds);
}
