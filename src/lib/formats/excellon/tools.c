#include "formats/excellon/tools.h"

#include "base/lengths.h"
#include "formats/excellon/survey.h"

#define WIDEST_TOOL_MM 100

void tools_hear_comment(struct tools *tools, const char *comment)
{
    struct given_tool tool;

    if (survey_tool_comment(comment, &tool) && tool.number <= TOOLS_LIMIT &&
        !tools->table[tool.number].defined)
        tools->table[tool.number].mm = tool.diameter_mm;
}

/* T0203 is tool 2 with the third cutter compensation, unless there is a tool 203. */
static int tool_meant(const struct tools *tools, const struct word *word)
{
    int number = (int)word->value, tool = number / 100;

    return word->width == 4 && tools->table[number].mm == 0 && tools->table[tool].mm > 0 ? tool
                                                                                         : number;
}

bool tools_obey(struct tools *tools, const struct block *block, double mm_per_unit, bool in_header,
                struct error *error)
{
    const struct word *number = block_word(block, 'T'), *size = block_word(block, 'C');

    if (number->has_point || number->value < 0 || number->value > TOOLS_LIMIT)
        return error_set(error, "'%s': tool numbers go from 0 to %d", block->code, TOOLS_LIMIT);
    if (size) {
        /* C1 is 1 mm, but C0280 follows no rule: such a tool stays without a size. */
        bool readable = size->has_point || (size->width == 1 && mm_per_unit == 1);
        if (readable && size->value > 0)
            tools->table[(int)number->value] = (struct tool){size->value * mm_per_unit, true};
    }
    if (!size || !in_header)
        tools->current = tool_meant(tools, number);
    return true;
}

bool tools_diameter(const struct tools *tools, double *mm, struct error *error)
{
    int number = tools->current;

    *mm = number == NO_TOOL ? 0 : tools->table[number].mm;
    for (int i = 0; i < tools->options->tool_count; i++)
        if (tools->options->tools[i].number == number)
            *mm = tools->options->tools[i].diameter_mm;
    if (*mm > WIDEST_TOOL_MM)
        return error_raise(error, ERROR_NEEDS_FLAG,
                           "T%d would be %s wide: give --units, or --tools %d=SIZE in mm", number,
                           SHOWN("%.0f mm", *mm), number);
    if (*mm > 0 || tools->sizes_optional)
        return true;
    if (number <= 0)
        return error_raise(
            error, ERROR_NEEDS_FLAG,
            "a hole with no tool selected: give --tools unknown to do without sizes");
    return error_raise(error, ERROR_NEEDS_FLAG,
                       "T%d has no size: give --tools %d=SIZE,... in mm, or --tools unknown",
                       number, number);
}
