#include "formats/image.h"

#include <ctype.h>
#include <string.h>

#include "formats/image/decoders.h"

void image_free(struct image *image)
{
    raster_free(&image->picture);
    raster_free(&image->tint);
}

static bool begins(const uint8_t *start, size_t size, const char *signature, size_t length)
{
    return size >= length && memcmp(start, signature, length) == 0;
}

/* "P1" may also open a text, so a comment or a number must follow. */
static bool is_pnm(const uint8_t *start, size_t size)
{
    size_t next = 2;

    if (size <= next || start[0] != 'P' || start[1] < '1' || start[1] > '6' ||
        !isspace(start[next]))
        return false;
    while (next < size - 1 && isspace(start[next]))
        next++;
    return start[next] == '#' || isdigit(start[next]);
}

const struct image_format *image_format(const uint8_t *start, size_t size)
{
    static const struct image_format png = {"PNG", .read = image_read_png},
                                     jpeg = {"JPEG", .read = image_read_jpeg},
                                     pnm = {"PNM", .read = image_read_pnm},
                                     tiff = {"TIFF", .read = image_read_tiff},
                                     bmp = {"BMP", .read = image_read_bmp},
                                     pdf = {"PDF", image_read_pdf, true, image_list_pdf_discs};

    if (begins(start, size, "\x89PNG", 4))
        return &png;
    if (begins(start, size, "\xFF\xD8\xFF", 3))
        return &jpeg;
    if (begins(start, size, "II*\0", 4) || begins(start, size, "MM\0*", 4) ||
        begins(start, size, "II+\0", 4) || begins(start, size, "MM\0+", 4))
        return &tiff;
    if (begins(start, size, "%PDF-", 5))
        return &pdf;
    if (image_is_bmp(start, size))
        return &bmp;
    return is_pnm(start, size) ? &pnm : NULL;
}
