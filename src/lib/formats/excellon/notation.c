#include "formats/excellon/notation.h"

#include <math.h>
#include <stdio.h>

#include "base/mem.h"
#include "base/units.h"

#define USUAL_WIDTH 6          /* 2.4 in inches, 3.3 in mm */
#define SHORT_LITERAL_WIDTH 3  /* X120 beside Y90.5 may be 120 mm */
#define FINEST_METRIC_TOOL 0.2 /* a smaller size is taken to be in inches */
#define EAGLE_FINE_DECIMALS 5
#define CONVINCING_COUNT 8 /* numbers, to set their look against the header's word */

#define GIVE_FORMAT "give --format, such as --format 2.4 or --format 3.5"

struct inquiry {
    const struct survey *survey;
    const struct holefile_options *options;
    struct claims claims; /* the file's and its companion's */
    struct look look;
    bool has_companion;
};

static int width_of(struct digits digits)
{
    return digits.whole + digits.fraction;
}

/* An nc_param.txt fills in for a file that states no digits, unless their units differ. */
static void consult_companion(const char *path, struct inquiry *inquiry,
                              struct holefile_report *report)
{
    struct claims *own = &inquiry->claims, other;

    if (own->digits.whole || own->literal || inquiry->survey->like_eagle ||
        !survey_companion(path, &other))
        return;
    if (own->mm_per_unit > 0 && other.mm_per_unit > 0 && own->mm_per_unit != other.mm_per_unit) {
        holefile_warn(report, "nc_param.txt names another unit than this file, and is not used");
        return;
    }
    other.mm_per_unit = own->mm_per_unit > 0 ? own->mm_per_unit : other.mm_per_unit;
    other.keeps_leading |= own->keeps_leading;
    other.keeps_trailing |= own->keeps_trailing;
    *own = other;
    inquiry->has_companion = true;
}

static bool settle_unit(const struct inquiry *inquiry, struct notation *notation,
                        struct error *error)
{
    const struct survey *survey = inquiry->survey;
    bool digits_known = inquiry->claims.digits.whole || inquiry->options->digits.whole;
    bool inch_tools = survey->smallest_tool > 0 && survey->smallest_tool < FINEST_METRIC_TOOL;

    notation->mm_per_unit = inquiry->options->mm_per_unit > 0 ? inquiry->options->mm_per_unit
                                                              : inquiry->claims.mm_per_unit;
    notation->unit_assumed = inquiry->claims.unit_inferred;
    if (notation->mm_per_unit > 0)
        return true;
    notation->mm_per_unit = MM_PER_INCH;
    notation->unit_assumed = true;
    if (inch_tools || survey->first_line == 0)
        return true;
    if (inquiry->look.all.count > 0 && !digits_known)
        return error_raise(
            error, ERROR_NEEDS_FLAG,
            "the file states neither unit nor number format: give --units "
            "inch|mm and --format (such as 2.4 or 3.5), or put its nc_param.txt beside it");
    return error_raise(error, ERROR_NEEDS_FLAG,
                       "the file states no unit: give --units inch or --units mm");
}

static bool take_stated_digits(const struct inquiry *inquiry, struct notation *notation,
                               struct error *error)
{
    struct digits first = inquiry->claims.digits, rival = inquiry->claims.rival_digits;
    bool first_fits = width_of(first) == inquiry->look.widest;
    bool rival_fits = width_of(rival) == inquiry->look.widest;

    notation->digits = rival_fits ? rival : first;
    notation->digits_assumed = inquiry->claims.inferred;
    return rival.whole == 0 || first_fits != rival_fits ||
           error_raise(error, ERROR_NEEDS_FLAG,
                       "the file states two number formats, %d.%d and %d.%d: give --format",
                       first.whole, first.fraction, rival.whole, rival.fraction);
}

/* Fixed-width numbers that are one digit short of the usual: 2.3 in inches, 3.2 in mm. */
static bool is_padded_short(const struct look *look)
{
    return look->width_count == 1 && look->widest == USUAL_WIDTH - 1 &&
           look->all.leading_zero > 0 && look->all.trailing_zero > 0;
}

static bool assume_digits(const struct inquiry *inquiry, struct notation *notation,
                          struct error *error)
{
    const struct survey *survey = inquiry->survey;
    const struct look *look = &inquiry->look;
    bool inch = notation->mm_per_unit == MM_PER_INCH, padded = look->all.leading_zero > 0;

    notation->digits = inch ? (struct digits){2, 4} : (struct digits){3, 3};
    notation->digits_assumed = true;
    if (survey->with_point > 0 && look->widest <= SHORT_LITERAL_WIDTH && !padded)
        return error_raise(error, ERROR_NEEDS_FLAG,
                           "this number has no point while others do: give --format decimal "
                           "if it is a whole number, else the digits, such as --format 3.3");
    if (inch && survey->tool_decimals == EAGLE_FINE_DECIMALS && !padded) {
        notation->digits.fraction = EAGLE_FINE_DECIMALS;
        if (!survey->like_eagle)
            return error_raise(error, ERROR_NEEDS_FLAG,
                               "no number format is stated: give --format 2.4 or --format 2.5");
    }
    if (look->widest > USUAL_WIDTH && look->width_count == 1 &&
        look->widest == width_of(survey->tool_digits))
        notation->digits = survey->tool_digits;
    if (look->widest > width_of(notation->digits) ||
        (survey->like_allegro && look->width_count > 1))
        return error_raise(error, ERROR_NEEDS_FLAG,
                           "numbers of %d digits, and no format is stated: " GIVE_FORMAT,
                           look->widest);
    /* The header is no guide here: gEDA says TZ and keeps all zeros. */
    if (is_padded_short(look) && inquiry->options->zeros != ZEROS_TRAILING)
        notation->digits.fraction--;
    return true;
}

static bool settle_digits(const struct inquiry *inquiry, struct notation *notation,
                          struct error *error)
{
    if (inquiry->survey->units_vary && inquiry->options->mm_per_unit == 0)
        return error_set(error,
                         "the unit changes among numbers that have no point: split the file");
    if (inquiry->options->digits.whole) {
        notation->digits = inquiry->options->digits;
        return true;
    }
    return inquiry->claims.digits.whole ? take_stated_digits(inquiry, notation, error)
                                        : assume_digits(inquiry, notation, error);
}

/* Which zeros the numbers themselves show to be kept. `brief` are those short of `full` digits. */
static enum zeros zeros_shown(const struct inquiry *inquiry, const struct look *brief, int full)
{
    const struct look *look = &inquiry->look;
    bool leading = look->all.leading_zero > 0, trailing = look->all.trailing_zero > 0;

    if (leading != trailing)
        return leading ? ZEROS_LEADING : ZEROS_TRAILING;
    if (!leading)
        return inquiry->survey->like_eagle ? ZEROS_TRAILING : ZEROS_UNKNOWN;
    /* printf's "%06d" lets the sign take the place of a digit. */
    if (brief->all.negative == brief->all.count && brief->width_count == 1 &&
        brief->widest == full - 1 && inquiry->survey->widths[full].negative == 0)
        return ZEROS_TRAILING;
    return brief->all.trailing_zero == 0 || look->width_count > 2 ? ZEROS_LEADING : ZEROS_UNKNOWN;
}

/* Some exporters name the zeros that they drop. */
static bool contradicts(const struct look *look, enum zeros stated)
{
    size_t kept = stated == ZEROS_LEADING ? look->all.leading_zero : look->all.trailing_zero;
    size_t dropped = stated == ZEROS_LEADING ? look->all.trailing_zero : look->all.leading_zero;

    return look->width_count > 1 && look->all.count >= CONVINCING_COUNT && kept == 0 && dropped > 0;
}

static bool settle_zeros(const struct inquiry *inquiry, struct notation *notation,
                         struct error *error)
{
    const struct claims *claims = &inquiry->claims;
    int full = MIN_OF(width_of(notation->digits), SURVEY_WIDTHS - 1);
    struct look brief = survey_look(inquiry->survey, full);

    if (brief.all.count == 0)
        return true;
    if (inquiry->options->zeros != ZEROS_UNKNOWN) {
        notation->zeros = inquiry->options->zeros;
        return true;
    }
    if (claims->keeps_leading != claims->keeps_trailing) {
        notation->zeros = claims->keeps_leading ? ZEROS_LEADING : ZEROS_TRAILING;
        return !contradicts(&inquiry->look, notation->zeros) ||
               error_raise(error, ERROR_NEEDS_FLAG,
                           "the numbers lack the zeros that the file says it keeps: give "
                           "--zeros LZ (leading zeros kept) or --zeros TZ (trailing zeros kept)");
    }
    notation->zeros = zeros_shown(inquiry, &brief, full);
    notation->zeros_assumed = true;
    return notation->zeros != ZEROS_UNKNOWN ||
           error_raise(error, ERROR_NEEDS_FLAG,
                       "the file does not show which zeros it drops: give --zeros LZ (leading "
                       "zeros kept) or --zeros TZ (trailing zeros kept)");
}

/* A number may outgrow its format only at the front, and only if it is not padded. */
static bool check_width(const struct inquiry *inquiry, const struct notation *notation,
                        struct error *error)
{
    struct look fitting = survey_look(inquiry->survey, width_of(notation->digits) + 1);

    if (inquiry->look.widest <= width_of(notation->digits) ||
        inquiry->options->zeros == ZEROS_TRAILING ||
        (notation->zeros != ZEROS_LEADING &&
         inquiry->look.widest == width_of(notation->digits) + 1 &&
         fitting.all.leading_zero == inquiry->look.all.leading_zero))
        return true;
    return error_raise(error, ERROR_NEEDS_FLAG,
                       "numbers of %d digits do not fit the format %d.%d: " GIVE_FORMAT,
                       inquiry->look.widest, notation->digits.whole, notation->digits.fraction);
}

static void describe(const struct inquiry *inquiry, const struct notation *notation,
                     struct holefile_report *report)
{
    static const char *const zeros[] = {"all zeros", "leading zeros", "trailing zeros"};
    char numbers[80] = "decimal points";

    if (notation->digits.whole)
        snprintf(numbers, sizeof numbers, "%d.%d%s, %s kept%s", notation->digits.whole,
                 notation->digits.fraction,
                 notation->digits_assumed ? " (assumed)"
                 : inquiry->has_companion ? " (nc_param.txt)"
                                          : "",
                 zeros[notation->zeros], notation->zeros_assumed ? " (inferred)" : "");
    snprintf(report->format, sizeof report->format, "Excellon, %s%s, %s",
             holefile_unit_name(notation->mm_per_unit), notation->unit_assumed ? " (assumed)" : "",
             numbers);
    if (inquiry->claims.mm_per_unit > 0 && inquiry->claims.mm_per_unit != notation->mm_per_unit)
        holefile_warn(report, "--units overrides the file, which says %s",
                      holefile_unit_name(inquiry->claims.mm_per_unit));
    if (notation->digits_assumed &&
        (width_of(notation->digits) != USUAL_WIDTH || inquiry->claims.inferred))
        holefile_warn(report,
                      "the format %d.%d is a guess: check the board's size, or give --format",
                      notation->digits.whole, notation->digits.fraction);
}

bool notation_settle(const char *path, const struct survey *survey,
                     const struct holefile_options *options, struct notation *notation,
                     struct holefile_report *report, struct error *error)
{
    struct inquiry inquiry = {survey, options, survey->claims, survey_look(survey, SURVEY_WIDTHS),
                              false};
    bool literal = options->literal || (survey->claims.literal && options->digits.whole == 0);

    consult_companion(path, &inquiry, report);
    *notation = (struct notation){.relative = inquiry.claims.relative};
    if (!settle_unit(&inquiry, notation, error)) {
        error_prefix(error, "%s:%d: ", path, survey->first_line);
        return false;
    }
    if (inquiry.look.all.count > 0 && !literal &&
        !(settle_digits(&inquiry, notation, error) && settle_zeros(&inquiry, notation, error) &&
          check_width(&inquiry, notation, error))) {
        error_prefix(error, "%s:%d: ", path, survey->first_bare_line);
        return false;
    }
    describe(&inquiry, notation, report);
    return true;
}

double notation_value(const struct notation *notation, const struct word *word)
{
    bool from_left = notation->zeros == ZEROS_LEADING;

    if (word->has_point)
        return word->value;
    return word->value /
           pow(10, from_left ? word->width - notation->digits.whole : notation->digits.fraction);
}
