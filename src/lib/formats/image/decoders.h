/* The readers behind formats/image.h, and what they share. */
#ifndef FORMATS_IMAGE_DECODERS_H
#define FORMATS_IMAGE_DECODERS_H

#include "formats/image.h"

bool image_read_png(FILE *file, struct image *image, struct error *error);
bool image_read_jpeg(FILE *file, struct image *image, struct error *error);
bool image_read_pnm(FILE *file, struct image *image, struct error *error);
bool image_read_tiff(FILE *file, struct image *image, struct error *error);
bool image_read_bmp(FILE *file, struct image *image, struct error *error);
bool image_read_pdf(FILE *file, struct image *image, struct error *error);
void image_list_pdf_discs(FILE *file, const struct image *image, bool dark, struct holes *discs);
void image_read_svg_discs(FILE *svg, bool dark, struct holes *discs);

bool image_is_bmp(const uint8_t *start, size_t size);

/* Whether the page that is asked for is among the file's, and a size within the limits. */
bool image_has_page(const struct image *image, struct error *error);
bool image_fits(struct image *image, unsigned long width, unsigned long height,
                struct error *error);

/* False beyond the last row, and when the meter is cancelled. */
bool image_wants_row(const struct image *image, int row);

/* One of a row's samples of 1, 4 or 8 bits. */
static inline unsigned image_sample(const uint8_t *row, size_t index, unsigned bits)
{
    return (unsigned)row[index * bits / 8] >> (8 - bits - index * bits % 8) & ((1u << bits) - 1);
}

/* Checks both, before any memory is taken. */
bool image_create(struct image *image, unsigned long width, unsigned long height,
                  struct error *error);

/* The weights of ITU-R BT.601, as JPEG uses, in 256ths. */
static inline uint8_t image_luma(unsigned red, unsigned green, unsigned blue)
{
    return (uint8_t)((77 * red + 150 * green + 29 * blue + 128) >> 8);
}

/*
 * From grey or RGB, each perhaps with alpha, which shows white. Writes every `step`th pixel of the
 * picture from `to` on, and of the tint.
 */
void image_to_grey(struct image *image, const uint8_t *from, int channels, size_t count,
                   uint8_t *to, size_t step);

/* Takes the orientation, the device, and the resolution unless there is one. `data` starts with II
 * or MM. */
void image_read_exif(const uint8_t *data, size_t size, struct image *image);

#endif
