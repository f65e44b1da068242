#include "formats/holescale.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/units.h"

#define MOST_ASPECT 4.0 /* between the two resolutions */
#define SAME_DPI 0.5
#define PITCH_SLACK 0.01
#define SNAP_SHARE 0.15 /* of a span: so near to its end, a hole is the one meant */
#define HOW_TO_GIVE "give --dpi, or two holes and their distance by --span"

/* Of screens and cameras; and 10 or 100 pixels a mm, which scanners' drivers write by mistake. */
static const double made_up_dpis[] = {144, 180, 254, 2540};

/* In mm, besides PIN_PITCH_MM: those of connectors, terminals and panels. */
static const double other_pitches[] = {1, 1.25, 1.5, 1.778, 2,   2.5,  3, 3.5, 3.81, 3.96,
                                       4, 4.2,  5,   6,     7.5, 7.62, 8, 10,  10.16};

static bool is_camera(const struct image *image)
{
    return image->has_lens || (image->names_device && image->dpi_across < 150 - SAME_DPI &&
                               fabs(image->dpi_across - 100) > SAME_DPI);
}

enum trust holescale_trust(const struct image *image)
{
    double least = fmin(image->dpi_across, image->dpi_down);
    double most = fmax(image->dpi_across, image->dpi_down);

    if (least < IMAGE_LEAST_TRUE_DPI || most > HOLEFILE_MAX_DPI + SAME_DPI ||
        most > least * MOST_ASPECT || is_camera(image))
        return TRUST_NONE;
    for (size_t i = 0; i < COUNT_OF(made_up_dpis); i++)
        if (fabs(most - made_up_dpis[i]) <= SAME_DPI)
            return TRUST_IF_SEEN;
    return TRUST_FULL;
}

static bool is_about(double pitch_mm, double wanted_mm)
{
    return fabs(pitch_mm / wanted_mm - 1) <= PITCH_SLACK;
}

bool holescale_is_seen(double pitch_mm)
{
    return is_about(pitch_mm, PIN_PITCH_MM);
}

void holescale_ask(const struct image *image, double pitch_mm, struct error *error)
{
    if (pitch_mm > 0)
        error_format(error, HOW_TO_GIVE ". If its rows of holes have a pitch of %s, it is %.0f dpi",
                     SHOWN("%g mm", PIN_PITCH_MM), TRIAL_DPI * pitch_mm / PIN_PITCH_MM);
    else
        error_format(error, HOW_TO_GIVE);
    if (image->dpi_across == 0 || image->dpi_down == 0)
        error_prefix(error, "it states no resolution: ");
    else if (is_camera(image))
        error_prefix(error, "it is from a camera, whose %.0f dpi say nothing of the scale: ",
                     image->dpi_across);
    else
        error_prefix(error, "it states %.0f x %.0f dpi, which is no scanner's: ", image->dpi_across,
                     image->dpi_down);
}

void holescale_check(double pitch_mm, double dpi, bool is_exact, struct holefile_report *report)
{
    bool usual = pitch_mm == 0 || holescale_is_seen(pitch_mm) ||
                 (is_exact && (holescale_is_seen(2 * pitch_mm) || holescale_is_seen(pitch_mm / 2)));

    for (size_t i = 0; i < COUNT_OF(other_pitches); i++)
        usual |= is_about(pitch_mm, other_pitches[i]);
    if (!usual && is_exact)
        holefile_warn(report,
                      "check the scale: rows of holes have a pitch of %s. If the "
                      "page was scaled to fit, give --span",
                      SHOWN("%.2f mm, not %g", pitch_mm, PIN_PITCH_MM));
    else if (!usual)
        holefile_warn(report,
                      "check the scale: rows of holes have a pitch of %s. If it should be "
                      "%s, give --dpi %.0f",
                      SHOWN("%.2f mm", pitch_mm), SHOWN("%g", PIN_PITCH_MM),
                      dpi * pitch_mm / PIN_PITCH_MM);
}

/* Moves the point to the nearest candidate, if there is one within `reach`. */
static bool snap(const struct findings *findings, struct point *at, double reach)
{
    struct point given = *at;
    bool found = false;

    for (size_t i = 0; i < findings->count; i++) {
        struct point centre = {findings->items[i].hole.x, findings->items[i].hole.y};
        if (point_distance(centre, given) <= reach) {
            reach = point_distance(centre, given);
            *at = centre;
            found = true;
        }
    }
    return found;
}

bool holescale_measure(const struct hole_span *span, const struct findings *findings,
                       struct holefind_request request, double *factor, struct error *error)
{
    struct point ends[2] = {span->ends[0], span->ends[1]};

    for (int i = 0; i < 2 && span->in_pixels; i++)
        ends[i] = (struct point){ends[i].x / request.dpi_across * MM_PER_INCH,
                                 findings->backdrop.box.high.y -
                                     ends[i].y / request.dpi_down * MM_PER_INCH};
    double reach = fmin(SNAP_SHARE * point_distance(ends[0], ends[1]), PIN_PITCH_MM);
    for (int i = 0; i < 2; i++)
        if (!snap(findings, &ends[i], reach))
            return error_set(error, "--span: no hole is found at %g, %g %s", span->ends[i].x,
                             span->ends[i].y, span->in_pixels ? "pixels" : "mm");
    *factor = point_distance(ends[0], ends[1]) / span->length_mm;
    double dpi = request.dpi_across * *factor;
    return (dpi >= HOLEFILE_MIN_DPI && dpi <= HOLEFILE_MAX_DPI) ||
           error_set(error, "--span makes it %.0f dpi, which is not from %d to %d", dpi,
                     HOLEFILE_MIN_DPI, HOLEFILE_MAX_DPI);
}
