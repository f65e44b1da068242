#include "formats/holefile.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/excellon.h"
#include "formats/holecsv.h"
#include "formats/holeimage.h"
#include "formats/holewrite.h"
#include "formats/points.h"
#include "formats/textfile.h"
#include "geometry/spacing.h"

#define BYTES_TO_RECOGNISE ((size_t)256 << 10)
#define SIZES_TO_COUNT 100

struct source {
    const char *path;
    const uint8_t *data; /* NULL for an image that is decoded straight from its file */
    size_t size;
    const struct image_format *image; /* NULL for text */
    struct findings *findings;        /* NULL if they are not wanted */
};

static bool read_text(const char *path, const char *text, const struct holefile_options *options,
                      struct holes *holes, struct holefile_report *report, struct error *error)
{
    enum excellon_likeness likeness = excellon_recognise(text);

    if (!text[strspn(text, " \t\n")])
        return error_set(error, "%s: the file is empty", path);
    if (likeness == EXCELLON_CERTAIN || (likeness == EXCELLON_POSSIBLE && !holecsv_recognise(text)))
        return excellon_read(path, text, options, holes, report, error);
    if (strstr(text, "%FSLA") || strstr(text, "%FSTA"))
        return error_set(error, "%s: a Gerber layer: the holes are in the drill file beside it",
                         path);
    return holecsv_read(path, text, options, holes, report, error);
}

static bool read_image(const struct source *source, const struct holefile_options *options,
                       struct holes *holes, struct holefile_report *report, struct error *error)
{
    /* fmemopen() does not write to what it opens for reading, but takes no const. */
    union {
        const void *given;
        void *taken;
    } bytes = {source->data};
    FILE *file =
        source->data ? fmemopen(bytes.taken, source->size, "r") : fopen(source->path, "re");

    if (!file)
        return error_set(error, "%s: %s", source->path, strerror(errno));
    bool ok = holeimage_read(source->image, file, options, holes, source->findings, report, error);
    if (!ok)
        error_prefix(error, "%s: %s: ", source->path, source->image->name);
    fclose(file);
    return ok;
}

static bool read_any(const struct source *source, const struct holefile_options *options,
                     struct holes *holes, struct holefile_report *report, struct error *error)
{
    struct buffer text = {0};

    if (source->image)
        return read_image(source, options, holes, report, error);
    if (source->size > HOLEFILE_TEXT_LIMIT)
        return error_set(error, "%s: larger than the limit of %zu MB", source->path,
                         HOLEFILE_TEXT_LIMIT >> 20);
    bool ok = textfile_decode(source->path, source->data, source->size, &text, error) &&
              read_text(source->path, buffer_text(&text), options, holes, report, error);
    buffer_free(&text);
    return ok;
}

/* The known diameters that differ, up to SIZES_TO_COUNT. */
static size_t count_sizes(const struct holes *holes)
{
    double sizes[SIZES_TO_COUNT];
    size_t count = 0;

    for (size_t i = 0; i < holes->count && count < SIZES_TO_COUNT; i++) {
        size_t known = 0;
        while (known < count && sizes[known] != holes->items[i].diameter)
            known++;
        if (known == count && holes->items[i].diameter > 0)
            sizes[count++] = holes->items[i].diameter;
    }
    return count;
}

static void summarise(const struct holes *holes, struct holefile_report *report)
{
    struct spacing spacing = spacing_measure(holes, 0);
    struct box box = holes_bounds(holes);
    size_t sizes = count_sizes(holes);
    char of_sizes[32] = "";

    if (sizes > 0)
        snprintf(of_sizes, sizeof of_sizes, ", %zu%s size%s", sizes,
                 sizes == SIZES_TO_COUNT ? " or more" : "", sizes == 1 ? "" : "s");
    if (holes->count == 0)
        snprintf(report->summary, sizeof report->summary, "%s: no holes", report->format);
    else
        snprintf(report->summary, sizeof report->summary, "%s: %zu hole%s%s, %s", report->format,
                 holes->count, holes->count == 1 ? "" : "s", of_sizes,
                 SHOWN("%.1f x %.1f mm", box.high.x - box.low.x, box.high.y - box.low.y));
    if (spacing.close > 0)
        holefile_warn(report, "%zu holes overlap another", spacing.close);
    if (spacing.repeated > 0)
        holefile_warn(report, "holes that repeat an earlier position: %zu", spacing.repeated);
}

static bool read_source(struct source source, const struct holefile_options *options,
                        struct holes *holes, struct holefile_report *report, struct error *error)
{
    static const struct holefile_options none;
    struct holes found = {0};

    *report = (struct holefile_report){0};
    if (!read_any(&source, options ? options : &none, &found, report, error)) {
        holes_free(&found);
        return false;
    }
    holes_free(holes);
    *holes = found;
    summarise(holes, report);
    return true;
}

bool holefile_parse(const char *path, const uint8_t *data, size_t size,
                    const struct holefile_options *options, struct holes *holes,
                    struct holefile_report *report, struct error *error)
{
    return holefile_inspect(path, data, size, options, holes, NULL, report, error);
}

bool holefile_inspect(const char *path, const uint8_t *data, size_t size,
                      const struct holefile_options *options, struct holes *holes,
                      struct findings *findings, struct holefile_report *report,
                      struct error *error)
{
    struct source source = {path, data, size, image_format(data, size), findings};

    return read_source(source, options, holes, report, error);
}

/* The format of an image in a regular file, which can be opened again; else NULL. */
static const struct image_format *image_on_disk(const char *path)
{
    uint8_t start[IMAGE_SIGNATURE_SIZE];
    struct stat about;
    bool regular = strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISREG(about.st_mode);
    FILE *file = regular ? fopen(path, "re") : NULL;

    if (!file)
        return NULL;
    size_t size = fread(start, 1, sizeof start, file);
    fclose(file);
    return image_format(start, size);
}

bool holefile_is_picture(const char *path)
{
    return image_on_disk(path);
}

/* Its start is enough to show that an image on a pipe is too large. */
static bool vet_image(const char *path, const struct image_format *format,
                      const struct buffer *start, struct error *error)
{
    FILE *file = format->is_drawn ? NULL : fmemopen(start->data, start->size, "r");
    struct image image = {0};

    if (!file)
        return true;
    format->read(file, &image, error);
    image_free(&image);
    fclose(file);
    if (image.too_large)
        error_prefix(error, "%s: %s: ", path, format->name);
    return !image.too_large;
}

bool holefile_vet(const char *path, const struct buffer *start, size_t *limit, struct error *error)
{
    const struct image_format *format = image_format(start->data, start->size);

    if (format)
        return vet_image(path, format, start, error);
    *limit = HOLEFILE_TEXT_LIMIT;
    return textfile_vet(path, start, limit, error);
}

bool holefile_read(const char *path, const struct holefile_options *options, struct holes *holes,
                   struct holefile_report *report, struct error *error)
{
    return holefile_survey(path, options, holes, NULL, report, error);
}

bool holefile_survey(const char *path, const struct holefile_options *options, struct holes *holes,
                     struct findings *findings, struct holefile_report *report, struct error *error)
{
    struct source on_disk = {.path = path, .image = image_on_disk(path), .findings = findings};
    struct buffer bytes = {0};

    if (on_disk.image)
        return read_source(on_disk, options, holes, report, error);
    bool ok =
        file_read_vetted(path, HOLEFILE_SIZE_LIMIT, holefile_vet, &bytes, error) &&
        holefile_inspect(path, bytes.data, bytes.size, options, holes, findings, report, error);
    buffer_free(&bytes);
    return ok;
}

bool holefile_recognise(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error ignored;

    if (image_format(data, size))
        return true;
    bool is = textfile_decode("", data, MIN_OF(size, BYTES_TO_RECOGNISE), &text, &ignored) &&
              (excellon_recognise(buffer_text(&text)) == EXCELLON_CERTAIN ||
               (holecsv_recognise(buffer_text(&text)) && !points_file_is_whole(data, size)));
    buffer_free(&text);
    return is;
}

static bool names_excellon(const char *path)
{
    static const char *const endings[] = {".drl", ".xln", ".exc", ".drd", ".ncd"};

    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (text_ends_with(path, endings[i]))
            return true;
    return false;
}

bool holefile_write(const char *path, const struct holes *holes, struct error *error)
{
    struct buffer text = {0};
    bool ok = true;

    if (names_excellon(path))
        ok = holewrite_excellon(holes, &text, error);
    else
        holewrite_csv(holes, &text);
    ok = ok && file_write(path, text.data, text.size, error);
    buffer_free(&text);
    return ok;
}
