#include "geometry/holefind/network.h"

#include <stdbool.h>
#include <string.h>

#include "geometry/holefind/convolve.h"

#define MOST_LAYERS 32
#define COARSEST 32  /* pixels that a point of any layer stands for, at the most */
#define MOST_LAG 256 /* pixels, by which a layer is read later than it is made */
#define MID_GREY 128
#define LEVELS_PER_UNIT 64
#define FIXED_ONE (1 << 24)

/* training/README.md has its layout. */
static const uint8_t weights[] = {
#include "holefind_network.inc"
};

/* The first is the picture. Each other is made from the one before. */
struct layer {
    struct filter filter;
    struct layer *joined; /* if so, it is this plus the one before at twice the size */
    int width, height, channels;
    int made, kept; /* rows */
    size_t stride;
    float *rows; /* each has a blank point before it, and some after it */
};

struct network {
    const struct raster *picture, *tint;
    struct layer layers[MOST_LAYERS], *last;
};

static float read_fixed(const uint8_t *bytes)
{
    int bits = bytes[0] + 256 * (bytes[1] + 256 * (bytes[2] + 256 * (int8_t)bytes[3]));

    return (float)bits / FIXED_ONE;
}

/* Returns where the next layer starts. */
static const uint8_t *read_filter(const uint8_t *bytes, struct filter *filter)
{
    size_t outputs = (size_t)filter->outputs;
    size_t count = (size_t)filter->size * (size_t)filter->size * (size_t)filter->inputs * outputs;
    const uint8_t *gains = bytes, *biases = gains + 4 * outputs, *steps = biases + 4 * outputs;

    filter->weights = mem_alloc(outputs + count, sizeof *filter->weights);
    for (size_t i = 0; i < outputs; i++)
        filter->weights[i] = read_fixed(biases + 4 * i);
    for (size_t i = 0; i < count; i++)
        filter->weights[outputs + i] = (int8_t)steps[i] * read_fixed(gains + 4 * (i % outputs));
    return steps + count;
}

static void read_layers(struct network *network)
{
    for (const uint8_t *bytes = weights; bytes < weights + sizeof weights;) {
        const struct layer *before = network->last;
        struct layer *layer = ++network->last;
        int size = *bytes++, step = *bytes++, channels = *bytes++;
        if (size == 0) {
            struct layer *joined = &network->layers[step];
            *layer = (struct layer){.joined = joined, joined->width, joined->height, channels};
            joined->kept += MOST_LAG * joined->width / network->layers[0].width;
        } else {
            *layer = (struct layer){{size, step, before->channels, .outputs = channels},
                                    .width = before->width / step,
                                    before->height / step,
                                    channels};
            bytes = read_filter(bytes, &layer->filter);
            layer->filter.rectifies = bytes < weights + sizeof weights;
        }
    }
}

static int padded(int pixels)
{
    return (pixels + COARSEST - 1) / COARSEST * COARSEST;
}

struct network *network_open(const struct raster *picture, const struct raster *tint)
{
    struct network *network = mem_alloc(1, sizeof *network);

    *network = (struct network){picture, tint, .last = network->layers};
    *network->last = (struct layer){.width = padded(picture->width), padded(picture->height), 2};
    read_layers(network);
    for (struct layer *layer = network->layers; layer <= network->last; layer++) {
        layer->kept += NETWORK_KEPT_ROWS;
        layer->stride =
            (size_t)(layer->width + 2 * (CONVOLVE_POINTS + 1)) * (size_t)layer->channels;
        layer->rows = mem_alloc((size_t)(layer->kept + 1) * layer->stride, sizeof *layer->rows);
    }
    return network;
}

void network_close(struct network *network)
{
    for (struct layer *layer = network->layers; layer <= network->last; layer++) {
        free(layer->filter.weights);
        free(layer->rows);
    }
    free(network);
}

/* Beyond the layer, a blank one. */
static float *row_of(const struct layer *layer, int y)
{
    int slot = y < 0 || y >= layer->height ? layer->kept : y % layer->kept;

    return layer->rows + (size_t)slot * layer->stride + layer->channels;
}

/* The picture's last column and row fill its padding. */
static void make_input(const struct raster *plane, int y, int width, float *points)
{
    const uint8_t *pixels = raster_row(plane, MIN_OF(y, plane->height - 1));

    for (int x = 0; x < width; x++)
        points[2 * x] = (float)(pixels[MIN_OF(x, plane->width - 1)] - MID_GREY) / LEVELS_PER_UNIT;
}

static int overhang(const struct filter *filter)
{
    return (filter->size - 1) / 2;
}

static void make_row(const struct network *network, struct layer *layer)
{
    int y = layer->made++, channels = layer->channels;
    const struct filter *filter = &layer->filter;
    float *row = row_of(layer, y);

    if (layer == network->layers) {
        make_input(network->picture, y, layer->width, row);
        if (network->tint)
            make_input(network->tint, y, layer->width, row + 1);
    } else if (layer->joined) {
        const float *fine = row_of(layer->joined, y), *coarse = row_of(layer - 1, y / 2);
        for (int x = 0; x < layer->width; x++)
            for (int i = 0; i < channels; i++)
                row[x * channels + i] = fine[x * channels + i] + coarse[x / 2 * channels + i];
    } else {
        const float *sources[CONVOLVE_MOST_SIZE];
        for (int i = 0; i < filter->size; i++)
            sources[i] = row_of(layer - 1, y * filter->step + i - overhang(filter)) -
                         overhang(filter) * filter->inputs;
        convolve(filter, sources, layer->width, row);
    }
}

/* Whether the layer before has yet to make a row that this one's next needs. */
static bool waits(const struct layer *layer)
{
    const struct filter *filter = &layer->filter;
    int needed = layer->joined ? layer->made / 2 + 1
                               : layer->made * filter->step + filter->size - overhang(filter);

    return layer[-1].made < MIN_OF(needed, layer[-1].height);
}

const struct cell *network_row(struct network *network, int y)
{
    while (network->last->made <= y) {
        struct layer *layer = network->last;
        while (layer > network->layers && waits(layer))
            layer--;
        make_row(network, layer);
    }
    return (const struct cell *)row_of(network->last, y);
}
