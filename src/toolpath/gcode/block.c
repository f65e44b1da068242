#include "toolpath/gcode/block.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "toolpath/gcode/expression.h"
#include "toolpath/gcode/line.h"

#define VALUE_LIMIT 1e9
#define MOST_ASSIGNMENTS (CODE_LIMIT / 4)

/* In tenths. G0 to G3 has only the whole codes; G38.2 to G38.5 has every tenth. */
struct range {
    char letter;
    int first, last;
};

static const struct code {
    struct range range;
    enum code_group group;
    bool needs_controller;
} known_codes[] = {
    {{'G', G(0), G(3)}, GROUP_MOTION, false},
    {{'G', G(4), G(4)}, GROUP_ONCE, false},
    {{'G', G(5), G(5) + 1}, GROUP_MOTION, false},
    {{'G', G(7), G(8)}, GROUP_DIAMETER, false},
    {{'G', G(10), G(10)}, GROUP_ONCE, true},
    {{'G', G(17), G(19)}, GROUP_PLANE, false},
    {{'G', G(20), G(21)}, GROUP_UNITS, false},
    {{'G', G(28), G(28) + 1}, GROUP_ONCE, true},
    {{'G', G(30), G(30) + 1}, GROUP_ONCE, true},
    {{'G', G(38) + 2, G(38) + 5}, GROUP_MOTION, true},
    {{'G', G(40), G(40)}, GROUP_CUTTER_RADIUS, false},
    {{'G', G(43), G(43) + 1}, GROUP_TOOL_LENGTH, false},
    {{'G', G(49), G(49)}, GROUP_TOOL_LENGTH, false},
    {{'G', G(52), G(52)}, GROUP_ONCE, false},
    {{'G', G(53), G(53)}, GROUP_ONCE, true},
    {{'G', G(54), G(54)}, GROUP_SYSTEM, false},
    {{'G', G(55), G(59)}, GROUP_SYSTEM, true},
    {{'G', G(59) + 1, G(59) + 3}, GROUP_SYSTEM, true},
    {{'G', G(61), G(61) + 1}, GROUP_BLENDING, false},
    {{'G', G(64), G(64)}, GROUP_BLENDING, false},
    {{'G', G(73), G(73)}, GROUP_MOTION, false},
    {{'G', G(80), G(83)}, GROUP_MOTION, false},
    {{'G', G(85), G(86)}, GROUP_MOTION, false},
    {{'G', G(89), G(89)}, GROUP_MOTION, false},
    {{'G', G(90), G(91)}, GROUP_DISTANCE, false},
    {{'G', G(90) + 1, G(90) + 1}, GROUP_ARC_DISTANCE, false},
    {{'G', G(91) + 1, G(91) + 1}, GROUP_ARC_DISTANCE, false},
    {{'G', G(92), G(92) + 3}, GROUP_ONCE, false},
    {{'G', G(93), G(95)}, GROUP_FEED_MODE, false},
    {{'G', G(97), G(97)}, GROUP_SPEED_MODE, false},
    {{'G', G(98), G(99)}, GROUP_RETRACT, false},
    {{'M', M(0), M(2)}, GROUP_STOP, false},
    {{'M', M(3), M(5)}, GROUP_SPINDLE, false},
    {{'M', M(6), M(6)}, GROUP_TOOL_CHANGE, false},
    {{'M', M(7), M(7)}, GROUP_MIST, false},
    {{'M', M(8), M(9)}, GROUP_COOLANT, false},
    {{'M', M(30), M(30)}, GROUP_STOP, false},
    {{'M', M(48), M(53)}, GROUP_OVERRIDES, false},
    {{'M', M(56), M(56)}, GROUP_OVERRIDES, false},
    {{'M', M(60), M(60)}, GROUP_STOP, false},
    {{'M', M(61), M(61)}, GROUP_TOOL_CHANGE, false},
    {{'M', M(98), M(99)}, GROUP_CALL, false},
};

static const struct {
    struct range range;
    const char *cause;
} refused_codes[] = {
    {{'G', G(41), G(41) + 1}, "cutter compensation; have the CAM program offset the path"},
    {{'G', G(42), G(42) + 1}, "cutter compensation; have the CAM program offset the path"},
    {{'G', G(5) + 2, G(5) + 3}, "a NURBS curve"},
    {{'G', G(33), G(33) + 1}, "a move in step with the spindle"},
    {{'G', G(74), G(74)}, "tapping"},
    {{'G', G(76), G(76)}, "threading"},
    {{'G', G(84), G(84)}, "tapping"},
    {{'G', G(96), G(96)}, "constant surface speed"},
    {{'M', M(62), M(68)}, "an input or output of the controller"},
};

struct assignment {
    struct parameter which;
    struct value value;
};

static bool in_range(const struct range *range, char letter, int tenths)
{
    return range->letter == letter && tenths >= range->first && tenths <= range->last &&
           (range->last - range->first < G(1) || tenths % G(1) == 0);
}

static bool refuse_code(char letter, double value, int tenths, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(refused_codes); i++)
        if (in_range(&refused_codes[i].range, letter, tenths))
            return error_set(error, "%c%g is not supported: it is %s", letter, value,
                             refused_codes[i].cause);
    return error_set(error, "%c%.10g is not supported", letter, value);
}

static bool sort_code(struct block *block, char letter, double value, enum controller controller,
                      struct error *error)
{
    bool is_tenths = value < 1000 && value >= 0 && fabs(value * 10 - round(value * 10)) < 1e-6;
    int tenths = is_tenths ? (int)lround(value * 10) : NO_CODE;
    const struct code *code = known_codes, *end = known_codes + COUNT_OF(known_codes);

    while (code < end && !in_range(&code->range, letter, tenths))
        code++;
    if (code == end)
        return refuse_code(letter, value, tenths, error);
    if (code->needs_controller && controller == CONTROLLER_NONE)
        return error_set(error, "%c%g is not supported on this machine", letter, value);

    /* A program's opening line often cancels the cycles and chooses a motion at once. */
    int *slot = &block->codes[code->group];
    if (*slot == NO_CODE || (code->group == GROUP_MOTION && *slot == G(80)))
        *slot = tenths;
    else if (*slot != tenths && (letter != 'G' || tenths != G(80)))
        return error_set(error, "%c%g and %c%g cannot share a line", letter, *slot / 10.0, letter,
                         value);
    return true;
}

static bool read_word(struct scanner *scanner, struct block *block)
{
    struct error *error = scanner->error;
    char letter = *scanner->at;
    struct value value;

    if (letter == '$')
        return error_set(error, "a $ command is not G-code: type it at the prompt");
    if (!is_capital(letter))
        return error_set(error, "%.20s has no letter in front", scanner->at);
    if (!expression_starts(++scanner->at))
        return error_set(error, "%c has no number; text belongs in (...) or after ;", letter);
    if (!expression_value(scanner, &value))
        return false;
    if (fabs(value.number) > VALUE_LIMIT)
        return error_set(error, "%c%g is too large", letter, value.number);
    if (value.guess && strchr("GMLPT", letter))
        return expression_refuse_guess(error);
    if (letter == 'G' || letter == 'M')
        return sort_code(block, letter, value.number, scanner->parameters->state->controller,
                         error);
    if (block_has(block, letter))
        return error_set(error, "%c is given twice", letter);
    if (value.number < 0 && strchr("FNST", letter))
        return error_set(error, "%c cannot be negative", letter);
    block->given |= WORD(letter);
    block->guessed |= value.guess ? WORD(letter) : 0;
    block->values[letter - 'A'] = value.number;
    return true;
}

static bool read_assignment(struct scanner *scanner, struct assignment *assignment)
{
    bool guess;

    scanner->at++;
    if (!expression_parameter(scanner, &assignment->which, &guess))
        return false;
    if (guess)
        return expression_refuse_guess(scanner->error);
    if (*scanner->at != '=')
        return error_set(scanner->error, "a parameter needs a letter in front, or = and a value");
    scanner->at++;
    return expression_value(scanner, &assignment->value);
}

bool block_read(const char *code, struct parameters *parameters, struct block *block,
                struct error *error)
{
    struct scanner scanner = {code, parameters, error};
    struct assignment assignments[MOST_ASSIGNMENTS + 1];
    size_t count = 0;

    block->given = block->guessed = 0;
    block->used = WORD('N');
    for (int group = 0; group < GROUP_COUNT; group++)
        block->codes[group] = NO_CODE;
    while (*scanner.at)
        if (!(*scanner.at == '#' ? read_assignment(&scanner, &assignments[count++])
                                 : read_word(&scanner, block)))
            return false;
    /* Assignments come last, so that the whole line reads the values from before it. */
    for (size_t i = 0; i < count; i++)
        if (!parameters_set(parameters, &assignments[i].which, assignments[i].value, error))
            return false;
    return true;
}
