#include "formats/holefile.h"

#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/holecsv.h"
#include "formats/holewrite.h"
#include "formats/textfile.h"

bool holefile_parse(const char *path, const uint8_t *data, size_t size,
                    const struct holefile_options *options, struct holes *holes,
                    struct holefile_report *report, struct error *error)
{
    static const struct holefile_options none;
    struct buffer text = {0};
    struct holes found = {0};

    *report = (struct holefile_report){0};
    bool ok =
        textfile_decode(path, data, size, &text, error) &&
        holecsv_read(path, buffer_text(&text), options ? options : &none, &found, report, error);
    buffer_free(&text);
    holes_free(ok ? holes : &found);
    if (ok)
        *holes = found;
    snprintf(report->summary, sizeof report->summary, "%s: %zu holes", report->format, found.count);
    return ok;
}

bool holefile_read(const char *path, const struct holefile_options *options, struct holes *holes,
                   struct holefile_report *report, struct error *error)
{
    struct buffer bytes = {0};
    bool ok = file_read(path, HOLEFILE_SIZE_LIMIT, &bytes, error) &&
              holefile_parse(path, bytes.data, bytes.size, options, holes, report, error);

    buffer_free(&bytes);
    return ok;
}

bool holefile_recognise(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error ignored;
    bool is =
        textfile_decode("", data, size, &text, &ignored) && holecsv_recognise(buffer_text(&text));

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
