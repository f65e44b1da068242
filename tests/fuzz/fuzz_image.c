/* The image readers and EXIF; and, with the input as bare pixels, the hole finder. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/mem.h"
#include "formats/image/decoders.h"
#include "geometry/holefind.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define WIDTH 24

static void decode(const struct image_format *format, const uint8_t *data, size_t size)
{
    void *copy = mem_copy(data, size);
    FILE *file = fmemopen(copy, size, "r");
    struct image image = {0};
    struct error error;

    format->read(file, &image, &error);
    raster_free(&image.picture);
    fclose(file);
    free(copy);
}

static void find_holes(const uint8_t *data, size_t size)
{
    struct holefind_request request = {100 + 2 * data[0], 100 + 2 * data[1], MARK_ANY, INK_ANY};
    struct holefind_result result;
    struct holes holes = {0};
    struct raster picture;

    raster_create(&picture, WIDTH, (int)(size / WIDTH));
    for (int y = 0; y < picture.height; y++)
        memcpy(raster_row(&picture, y), data + y * WIDTH, WIDTH);
    holefind(&picture, request, &holes, &result);
    for (size_t i = 0; i < holes.count; i++)
        if (!isfinite(holes.items[i].x + holes.items[i].y + holes.items[i].diameter))
            abort();
    raster_free(&picture);
    holes_free(&holes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct image_format *format = image_format(data, size);

    image_read_exif(data, size, &(struct image){0});
    if (format)
        decode(format, data, size);
    else if (size >= WIDTH)
        find_holes(data, size);
    return 0;
}
