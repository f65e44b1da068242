#include <stdio.h>

#include <jpeglib.h>
#include <math.h>
#include <png.h>

#include "base/mem.h"
#include "base/units.h"
#include "tests/support/artwork.h"

#define JPEG_QUALITY 80

/* In colour the grey gets a coppery tint. */
static uint8_t *fill_row(const struct raster *picture, int y, int channels, uint8_t *row)
{
    for (int x = 0; x < picture->width; x++)
        for (int channel = 0; channel < channels; channel++)
            row[x * channels + channel] = (uint8_t)(raster_row(picture, y)[x] * (8 - channel) / 8);
    return row;
}

static void write_png(const struct raster *picture, int channels, double dpi, uint8_t *row,
                      FILE *file)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_uint_32 per_metre = (png_uint_32)lround(dpi / MM_PER_INCH * 1000);

    png_init_io(png, file);
    png_set_compression_level(png, 1);
    png_set_IHDR(png, info, (png_uint_32)picture->width, (png_uint_32)picture->height, 8,
                 channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (dpi > 0)
        png_set_pHYs(png, info, per_metre, per_metre, PNG_RESOLUTION_METER);
    png_write_info(png, info);
    for (int y = 0; y < picture->height; y++)
        png_write_row(png, fill_row(picture, y, channels, row));
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
}

static void write_jpeg(const struct raster *picture, bool progressive, double dpi, uint8_t *row,
                       FILE *file)
{
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;

    jpeg.err = jpeg_std_error(&errors);
    jpeg_create_compress(&jpeg);
    jpeg_stdio_dest(&jpeg, file);
    jpeg.image_width = (JDIMENSION)picture->width;
    jpeg.image_height = (JDIMENSION)picture->height;
    jpeg.input_components = 3;
    jpeg.in_color_space = JCS_RGB;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, JPEG_QUALITY, TRUE);
    if (progressive)
        jpeg_simple_progression(&jpeg);
    jpeg.density_unit = dpi > 0;
    jpeg.X_density = jpeg.Y_density = (UINT16)fmax(dpi, 1);
    jpeg_start_compress(&jpeg, TRUE);
    for (int y = 0; y < picture->height; y++) {
        fill_row(picture, y, 3, row);
        jpeg_write_scanlines(&jpeg, &row, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
}

static void write_pnm(const struct raster *picture, int channels, uint8_t *row, FILE *file)
{
    fprintf(file, "P%d\n%d %d\n255\n", channels == 3 ? 6 : 5, picture->width, picture->height);
    for (int y = 0; y < picture->height; y++)
        fwrite(fill_row(picture, y, channels, row), (size_t)channels, (size_t)picture->width, file);
}

void artwork_encode(const struct raster *picture, enum artwork_file kind, double dpi,
                    struct buffer *file)
{
    uint8_t *row = mem_alloc((size_t)picture->width, 3);
    char *bytes = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&bytes, &size);

    if (kind == AS_PNG || kind == AS_PNG_RGB)
        write_png(picture, kind == AS_PNG ? 1 : 3, dpi, row, stream);
    else if (kind == AS_PGM || kind == AS_PPM)
        write_pnm(picture, kind == AS_PGM ? 1 : 3, row, stream);
    else
        write_jpeg(picture, kind == AS_JPEG_PROGRESSIVE, dpi, row, stream);
    fclose(stream);
    buffer_add(file, bytes, size);
    free(bytes);
    free(row);
}
