#include "formats/excellon.h"

#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "formats/excellon/body.h"
#include "formats/excellon/readings.h"
#include "geometry/spacing.h"

#define LINES_TO_RECOGNISE 2000

/* A wrong number format makes the board 10 or 100 times too small or too large. */
#define FEWEST_CROWDED 4
#define CROWDED_PERCENT 40
#define FEWEST_SPARSE 8
#define SPARSE_REACH_MM 8 /* boards have pins closer than this */
#define SPARSE_BOARD_MM 150

static bool is_gcode(const struct block *block)
{
    static const int preparatory[] = {17, 20, 21, 28, 54, 94}, spindle[] = {3, 4, 5};

    for (size_t i = 0; i < COUNT_OF(preparatory); i++)
        if (block_has(block, 'G', preparatory[i]))
            return true;
    for (size_t i = 0; i < COUNT_OF(spindle); i++)
        if (block_has(block, 'M', spindle[i]))
            return true;
    return block_word(block, 'D') || (block_word(block, 'Z') && block_word(block, 'G'));
}

enum excellon_likeness excellon_recognise(const char *text)
{
    bool header = false, unit = false, tool = false, position = false, motion = false;
    struct block block = {0};

    while (block.line < LINES_TO_RECOGNISE && block_next(&text, &block)) {
        if (block_word(&block, 'T') && block_word(&block, 'C'))
            return EXCELLON_CERTAIN;
        if (is_gcode(&block))
            return EXCELLON_UNLIKE;
        header |= strcmp(block.code, "M48") == 0 || strstr(block.comment, "HOLESIZE") ||
                  strstr(block.comment, ";LEADER");
        unit |= block.kind == BLOCK_UNIT;
        tool |= block_word(&block, 'T') != NULL;
        position |= block_word(&block, 'X') && block_word(&block, 'Y');
        motion |= block_has(&block, 'G', 0) || block_has(&block, 'G', 1);
    }
    if ((header && (unit || tool || position)) || (position && (unit || (tool && !motion))))
        return EXCELLON_CERTAIN;
    return header || (position && !motion) ? EXCELLON_POSSIBLE : EXCELLON_UNLIKE;
}

/* A guessed format that gives no likely board is refused. A stated one only gets a warning. */
static bool check_board(const struct holes *holes, const struct notation *notation,
                        struct holefile_report *report, struct error *error)
{
    struct box box = holes_bounds(holes);
    double size = MAX_OF(box.high.x - box.low.x, box.high.y - box.low.y);
    bool guessed = notation->unit_assumed || notation->digits_assumed;
    struct spacing spacing = guessed ? spacing_measure(holes, 0) : (struct spacing){0};
    size_t distinct = holes->count - spacing.repeated;
    const char *flag = notation->digits_assumed ? "--format" : "--units";
    /* Few holes do not overlap even in a tenth of the space, so nothing shows a wrong guess. */
    const struct reading *smaller =
        notation->digits_assumed ? readings_smaller(&report->readings, notation->mm_per_unit, size)
                                 : NULL;

    if (guessed && size > LARGEST_BOARD_MM)
        return error_raise(error, ERROR_NEEDS_FLAG,
                           "read as %s, the board would be %s across: give %s", report->format,
                           SHOWN("%.0f mm", size), flag);
    if (spacing.close >= FEWEST_CROWDED && spacing.close * 100 > distinct * CROWDED_PERCENT)
        return error_raise(error, ERROR_NEEDS_FLAG,
                           "read as %s, %zu of %zu holes would overlap: give %s", report->format,
                           spacing.close, distinct, flag);
    if (smaller)
        return error_raise(
            error, ERROR_NEEDS_FLAG,
            "read as %s, the board would be %s, but it may as well be "
            "%s: give --format %d.%d for that, or else %d.%d",
            report->format, SHOWN("%.1f x %.1f mm", box.high.x - box.low.x, box.high.y - box.low.y),
            SHOWN("%.1f x %.1f", smaller->width, smaller->height), smaller->digits.whole,
            smaller->digits.fraction, notation->digits.whole, notation->digits.fraction);
    if (size > LARGEST_BOARD_MM)
        holefile_warn(report, "the board is %s across: check the unit and the format",
                      SHOWN("%.0f mm", size));
    if (guessed && size > SPARSE_BOARD_MM && distinct >= FEWEST_SPARSE &&
        spacing_measure(holes, SPARSE_REACH_MM).close * 100 < distinct * CROWDED_PERCENT)
        holefile_warn(report, "the holes are far apart: if the board is not %s across, give %s",
                      SHOWN("%.0f mm", size), flag);
    return true;
}

/* For a file that states no digits: the board's pitch may, if the unit is stated or suggested. */
static bool infer_digits(struct survey *survey, const struct holefile_options *options,
                         const struct readings *readings)
{
    struct claims *claims = &survey->claims;
    double stated = options->mm_per_unit > 0 ? options->mm_per_unit : claims->mm_per_unit;
    const struct reading *proven =
        readings_proven(readings, stated > 0 ? stated : survey->comment_tool_unit);

    if (!proven || !proven->digits.whole || proven->zeros != options->zeros ||
        claims->digits.whole || options->digits.whole)
        return false;
    claims->digits = proven->digits;
    claims->inferred = true;
    claims->unit_inferred = stated == 0;
    if (claims->unit_inferred)
        claims->mm_per_unit = proven->mm_per_unit;
    return true;
}

static bool settle(const char *path, const char *text, struct survey *survey,
                   const struct holefile_options *options, struct notation *notation,
                   struct holefile_report *report, struct error *error)
{
    bool settled = notation_settle(path, survey, options, notation, report, error);

    if (!settled || notation->unit_assumed || notation->digits_assumed)
        readings_list(path, text, survey, options, &report->readings);
    return settled || (infer_digits(survey, options, &report->readings) &&
                       notation_settle(path, survey, options, notation, report, error));
}

bool excellon_read(const char *path, const char *text, const struct holefile_options *options,
                   struct holes *holes, struct holefile_report *report, struct error *error)
{
    struct survey survey;
    struct notation notation;

    survey_file(text, &survey);
    if (!settle(path, text, &survey, options, &notation, report, error) ||
        !body_run(path, text, &survey, &notation, options, holes, report, error))
        return false;
    if (report->slots > 0 && !options->cuts_slots)
        holefile_warn(report, "%zu slot%s will not be cut", report->slots,
                      report->slots == 1 ? "" : "s");
    if (check_board(holes, &notation, report, error))
        return true;
    error_prefix(error, "%s:%d: ", path, survey.first_line);
    return false;
}
