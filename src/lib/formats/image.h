/* PNG, JPEG, TIFF, BMP, PNM and PDF files, as grey pictures. */
#ifndef FORMATS_IMAGE_H
#define FORMATS_IMAGE_H

#include <stdio.h>

#include "base/error.h"
#include "base/meter.h"
#include "geometry/holes.h"
#include "geometry/raster.h"

#define IMAGE_PIXEL_LIMIT 150000000 /* A4 at 1200 dpi has 139 million */
#define IMAGE_SIDE_LIMIT 65000
#define IMAGE_LEAST_TRUE_DPI 99.5 /* programs write 72 or 96 when they do not know */
#define IMAGE_SIGNATURE_SIZE 64   /* enough for image_format() */

#define IMAGE_PAGE_LIMIT 100000
#define IMAGE_METER_SHARE                                                                          \
    0.5 /* reading fills the meter so far, and leaves the rest to the search */

struct image {
    /* Set before reading, or left 0. */
    int page;            /* from 1 */
    double drawing_dpi;  /* at which a PDF is drawn */
    struct meter *meter; /* once it is cancelled, the picture is of no use */

    bool too_large; /* its header is over a limit */
    struct raster picture;
    struct raster tint; /* how much redder than grey each pixel is, from 128; {0} without colour */
    int pages;          /* 0 for a format that has none */
    double dpi_across, dpi_down; /* 0: the file does not say */
    bool names_device;           /* a camera or a scanner */
    bool has_lens;               /* it tells a focal length or an aperture, as cameras do */
    bool turned;                 /* it asks viewers to turn or mirror it */
};

void image_free(struct image *image);

struct image_format {
    const char *name;

    /* Reads a stream from its start. Release the image afterwards, also after a failure. */
    bool (*read)(FILE *file, struct image *image, struct error *error);
    bool is_drawn; /* by another program, from the whole file, at a scale that is exact */

    /* If so, it adds the dark or light discs of the page, in mm from its top left corner, if it
     * can. */
    void (*list_discs)(FILE *file, const struct image *image, bool dark, struct holes *discs);
};

/* By a file's first bytes; NULL if they are not those of an image. */
const struct image_format *image_format(const uint8_t *start, size_t size);

#endif
