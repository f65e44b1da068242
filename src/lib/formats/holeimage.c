#include "formats/holeimage.h"

#include <math.h>

#include "base/lengths.h"
#include "formats/holescale.h"

#define SAME_DPI 0.5
#define FINE_DPI 299.5
#define PAD_MM 1.45 /* a larger dot is more likely a pad than a hole's mark */

/* A search uses its picture up, so the file is decoded anew for each. */
struct attempt {
    const struct image_format *format;
    FILE *file;
    struct image image;
    struct holefind_request request;
    struct findings findings;
    struct holefind_result found;
};

static bool decode(struct attempt *attempt, struct error *error)
{
    struct image *image = &attempt->image;

    *image = (struct image){
        .page = image->page, .drawing_dpi = image->drawing_dpi, .meter = image->meter};
    rewind(attempt->file);
    return attempt->format->read(attempt->file, image, error) && !meter_cancelled(image->meter);
}

/* With --span, the picture's mm are no longer the page's. */
static void list_discs(void *context, bool dark, struct holes *discs)
{
    const struct attempt *attempt = context;
    double scale = attempt->image.dpi_across / attempt->request.dpi_across;

    attempt->format->list_discs(attempt->file, &attempt->image, dark, discs);
    for (struct hole *disc = discs->items; disc < discs->items + discs->count; disc++)
        *disc = (struct hole){disc->x * scale, disc->y * scale, disc->diameter * scale};
}

static bool search(struct attempt *attempt, double dpi_across, double dpi_down, struct error *error)
{
    struct raster *picture = &attempt->image.picture, *tint = &attempt->image.tint;
    double aspect = fmax(dpi_across, dpi_down) / fmin(dpi_across, dpi_down);

    findings_free(&attempt->findings);
    attempt->request.dpi_across = dpi_across;
    attempt->request.dpi_down = dpi_down;
    if (!picture->pixels && !decode(attempt, error))
        return false;
    if ((double)picture->width * picture->height * aspect > IMAGE_PIXEL_LIMIT)
        return error_set(error, "with square pixels it is over the limit of %d million",
                         IMAGE_PIXEL_LIMIT / 1000000);
    bool ok = holefind(picture, tint->pixels ? tint : NULL, attempt->request, &attempt->findings,
                       &attempt->found) &&
              attempt->findings.sure <= HOLES_LIMIT;
    image_free(&attempt->image);
    return ok || error_set(error, "too grainy: scan in grey or colour, not as a halftone");
}

static bool ask_for_scale(struct attempt *attempt, bool spanned, struct holefile_report *report,
                          struct error *error)
{
    if (spanned)
        error_format(error, "it has no scale: give --dpi, or name the holes of --span in pixels "
                            "from the top left, as in 120,300,1320,300px=50.8");
    else
        holescale_ask(&attempt->image,
                      search(attempt, TRIAL_DPI, TRIAL_DPI, error) ? attempt->found.pitch_mm : 0,
                      error);
    report->scale_unknown = true;
    error->code = ERROR_NEEDS_FLAG;
    return false;
}

static bool search_to_scale(struct attempt *attempt, const struct holefile_options *options,
                            struct holefile_report *report, struct error *error)
{
    enum trust trust = attempt->format->is_drawn ? TRUST_FULL : holescale_trust(&attempt->image);
    double across = attempt->image.dpi_across, down = attempt->image.dpi_down, factor;
    bool spanned = options->span.length_mm > 0;

    if (trust == TRUST_FULL && options->dpi > 0 && fabs(options->dpi - across) > SAME_DPI)
        holefile_warn(report, "--dpi overrides the file, which says %.0f", across);
    if (options->dpi > 0 || (spanned && trust != TRUST_FULL && options->span.in_pixels))
        across = down = options->dpi > 0 ? options->dpi : TRIAL_DPI;
    else if (trust == TRUST_NONE)
        return ask_for_scale(attempt, spanned, report, error);
    if (!search(attempt, across, down, error))
        return false;
    if (spanned)
        return holescale_measure(&options->span, &attempt->findings, attempt->request, &factor,
                                 error) &&
               search(attempt, across * factor, down * factor, error);
    if (options->dpi == 0 && trust == TRUST_IF_SEEN && !holescale_is_seen(attempt->found.pitch_mm))
        return ask_for_scale(attempt, spanned, report, error);
    return true;
}

static void name_format(const struct attempt *attempt, struct holefile_report *report)
{
    const struct holefind_result *found = &attempt->found;
    const char *ink = found->ink == INK_DARK ? "dark" : "light";
    const char *solid = found->solid_pads > 0 ? "solid pads" : found->dots > 0 ? "dots" : "";
    char page[40] = "", marks[40] = "";

    if (attempt->image.pages > 1)
        snprintf(page, sizeof page, ", page %d of %d",
                 attempt->image.page > 0 ? attempt->image.page : 1, attempt->image.pages);
    if (found->drilled > 0)
        snprintf(marks, sizeof marks, ", by their edges");
    else if (attempt->findings.sure > 0)
        snprintf(marks, sizeof marks, ", %s %s%s%s", ink, found->rings > 0 ? "rings" : "",
                 found->rings > 0 && *solid ? " and " : "", solid);
    snprintf(report->format, sizeof report->format, "%s%s, %.0f dpi%s", attempt->format->name, page,
             attempt->request.dpi_across, marks);
}

static void warn_of_sizes(const struct attempt *attempt, struct holefile_report *report)
{
    const struct findings *findings = &attempt->findings;
    size_t small = 0, large = 0;

    for (size_t i = 0; i < findings->sure; i++) {
        small += findings->items[i].hole.diameter < PILOT_MM;
        large += findings->items[i].hole.diameter > PAD_MM;
    }
    if (attempt->found.solid_pads > 0)
        holefile_warn(report, "the pads are solid: their size is not the drill's, and a pad that "
                              "has no hole looks the same");
    else if (attempt->found.dots + attempt->found.drilled > 0 && large > findings->sure / 2)
        holefile_warn(report, "if these are solid pads, their size is not the drill's");
    else if (attempt->found.rings > 0 && small > findings->sure / 2)
        holefile_warn(report, "%zu are pilot holes: their size is not the drill's", small);
}

static void describe(const struct attempt *attempt, struct holefile_report *report)
{
    const struct holefind_result *found = &attempt->found;
    const struct findings *findings = &attempt->findings;
    size_t solid = found->dots + found->solid_pads;

    name_format(attempt, report);
    report->dpi[0] = attempt->request.dpi_across;
    report->dpi[1] = attempt->request.dpi_down;
    report->doubtful = findings->count - findings->sure;
    holescale_check(found->pitch_mm, attempt->request.dpi_across, attempt->format->is_drawn,
                    report);
    warn_of_sizes(attempt, report);
    if (report->doubtful > 0)
        holefile_warn(report, "doubtful marks left out: %zu, the likeliest at %s", report->doubtful,
                      SHOWN("%.1f, %.1f mm", findings->items[findings->sure].hole.x,
                            findings->items[findings->sure].hole.y));
    if (found->rings > 0 && solid > 0)
        holefile_warn(report,
                      "both rings (%zu) and dots (%zu) count as holes: --find picks one kind",
                      found->rings, solid);
    if (found->others > 0 && attempt->request.mark == MARK_ANY)
        holefile_warn(report, "round marks of the other kind left out: %zu (see --find %s)",
                      found->others, solid == 0 ? "dots" : "rings");
    if (attempt->image.pages > 1 && attempt->image.page == 0)
        holefile_warn(report, "only the first of %d pages is read: --page picks another",
                      attempt->image.pages);
    if (fmin(attempt->request.dpi_across, attempt->request.dpi_down) < FINE_DPI)
        holefile_warn(report, "below 300 dpi small holes are missed: scan at 600");
    if (attempt->image.turned)
        holefile_warn(report,
                      "viewers show this image turned: positions are as its pixels are stored");
}

bool holeimage_read(const struct image_format *format, FILE *file,
                    const struct holefile_options *options, struct holes *holes,
                    struct findings *findings, struct holefile_report *report, struct error *error)
{
    struct attempt attempt = {
        format,
        file,
        {.page = options->page, .drawing_dpi = options->dpi, .meter = options->meter},
        .request = {.mark = options->mark,
                    .ink = options->ink,
                    .meter = options->meter,
                    format->list_discs ? list_discs : NULL,
                    &attempt}};
    bool ok = decode(&attempt, error) && search_to_scale(&attempt, options, report, error);

    image_free(&attempt.image);
    if (meter_cancelled(options->meter))
        ok = error_set(error, "cancelled");
    if (ok) {
        describe(&attempt, report);
        findings_list(&attempt.findings, holes);
    }
    if (ok && findings)
        *findings = attempt.findings;
    else
        findings_free(&attempt.findings);
    return ok;
}
