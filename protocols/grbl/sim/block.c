#include "protocols/grbl/sim/block.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"

#define SIGNIFICANT_DIGITS 8
#define VALUE_LETTERS "FIJKLNPRSTXYZ"
#define UNSIGNED_LETTERS "FNPST"
#define LAST_TOOL 255

/* A family of codes that share their whole number. */
struct family {
    char letter;
    int first, last;
    enum group group;
    unsigned tenths;            /* a bit for each fraction that exists */
    enum grbl_error other_part; /* the answer to any other fraction */
    bool claims_axes;
};

#define WHOLE 1u
#define POINT(tenth) (1u << (tenth))

static const struct family families[] = {
    {'G', 0, 3, GROUP_MOTION, WHOLE, GRBL_NOT_WHOLE, true},
    {'G', 4, 4, GROUP_ONCE, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 10, 10, GROUP_ONCE, WHOLE, GRBL_NOT_WHOLE, true},
    {'G', 17, 19, GROUP_PLANE, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 20, 21, GROUP_UNITS, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 28, 28, GROUP_ONCE, WHOLE | POINT(1), GRBL_UNSUPPORTED, true},
    {'G', 30, 30, GROUP_ONCE, WHOLE | POINT(1), GRBL_UNSUPPORTED, true},
    {'G', 38, 38, GROUP_MOTION, POINT(2) | POINT(3) | POINT(4) | POINT(5), GRBL_UNSUPPORTED, true},
    {'G', 40, 40, GROUP_CUTTER, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 43, 43, GROUP_TOOL_LENGTH, POINT(1), GRBL_UNSUPPORTED, true},
    {'G', 49, 49, GROUP_TOOL_LENGTH, WHOLE, GRBL_OK, true},
    {'G', 53, 53, GROUP_ONCE, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 54, 59, GROUP_SYSTEM, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 61, 61, GROUP_PATH, WHOLE, GRBL_UNSUPPORTED, false},
    {'G', 80, 80, GROUP_MOTION, WHOLE, GRBL_NOT_WHOLE, false},
    {'G', 90, 90, GROUP_DISTANCE, WHOLE, GRBL_UNSUPPORTED, false},
    {'G', 91, 91, GROUP_DISTANCE, WHOLE | POINT(1), GRBL_UNSUPPORTED, false},
    {'G', 92, 92, GROUP_ONCE, WHOLE | POINT(1), GRBL_UNSUPPORTED, true},
    {'G', 93, 94, GROUP_FEED_MODE, WHOLE, GRBL_NOT_WHOLE, false},
    {'M', 0, 2, GROUP_FLOW, WHOLE, GRBL_NOT_WHOLE, false},
    {'M', 3, 5, GROUP_SPINDLE, WHOLE, GRBL_NOT_WHOLE, false},
    {'M', 8, 9, GROUP_COOLANT, WHOLE, GRBL_NOT_WHOLE, false},
    {'M', 30, 30, GROUP_FLOW, WHOLE, GRBL_NOT_WHOLE, false},
};

/* In hundreds where it can be: the rounding shows in the last digit of what is reported. */
static float times_power_of_ten(float value, int power)
{
    for (; power < -1; power += 2)
        value *= 0.01F;
    for (; power > 0; power--)
        value *= 10;
    return power ? value * 0.1F : value;
}

bool grbl_block_number(const char **text, float *value)
{
    const char *whole = *text + (**text == '-' || **text == '+');
    int before = (int)strspn(whole, "0123456789");
    const char *fraction = whole + before + (whole[before] == '.');
    int after = (int)strspn(fraction, "0123456789");
    int kept = MIN_OF(before + after, SIGNIFICANT_DIGITS);
    int32_t digits = 0;

    for (int i = 0; i < kept; i++)
        digits = digits * 10 + (i < before ? whole[i] : fraction[i - before]) - '0';
    *value = times_power_of_ten((float)digits, before - kept) * (**text == '-' ? -1.0F : 1.0F);
    *text = fraction + after;
    return kept > 0;
}

int grbl_block_byte(float value)
{
    return fabsf(value) < 0x1p31F ? (uint8_t)(int32_t)value : 0;
}

static const struct family *find_family(char letter, int number)
{
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (families[i].letter == letter && families[i].first <= number &&
            number <= families[i].last)
            return &families[i];
    return NULL;
}

static enum grbl_error add_code(struct block *block, char letter, float value)
{
    int number = grbl_block_byte(value);
    float hundredths = roundf(100 * (value - (float)number));
    int tenth = hundredths >= 0 && hundredths < 100 && fmodf(hundredths, 10) == 0
                    ? (int)hundredths / 10
                    : 10;
    const struct family *family = find_family(letter, number);

    if (letter == 'M' && tenth)
        return GRBL_NOT_WHOLE;
    if (!family)
        return GRBL_UNSUPPORTED;
    if (family->claims_axes && (family->group != GROUP_ONCE || !tenth)) {
        if (block->claimer != GROUPS)
            return GRBL_AXES_CLASH;
        block->claimer = family->group;
    }
    if (!(family->tenths & POINT(tenth))) {
        if (family->other_part)
            return family->other_part;
        tenth = 0;
    }
    int code = number * 10 + tenth;
    enum group group = code == G91_1 ? GROUP_ARC_DISTANCE : family->group;
    if (block->codes[group] != NO_CODE)
        return GRBL_MODAL_CLASH;
    block->codes[group] = code;
    return GRBL_OK;
}

static enum grbl_error add_value(struct block *block, char letter, float value)
{
    if (!strchr(VALUE_LETTERS, letter))
        return GRBL_UNSUPPORTED;
    if (letter == 'T' && value > LAST_TOOL)
        return GRBL_TOOL_NUMBER;
    if (block->words & WORD(letter))
        return GRBL_REPEATED_WORD;
    if (value < 0 && strchr(UNSIGNED_LETTERS, letter))
        return GRBL_NEGATIVE;
    block->words |= WORD(letter);
    block->values[letter - 'A'] = value;
    return GRBL_OK;
}

enum grbl_error grbl_block_read(const char *line, struct block *block)
{
    enum grbl_error error = GRBL_OK;

    *block = (struct block){.claimer = GROUPS};
    for (int group = 0; group < GROUPS; group++)
        block->codes[group] = NO_CODE;
    while (*line && !error) {
        char letter = *line++;
        float value;

        if (letter < 'A' || letter > 'Z')
            return GRBL_NO_LETTER;
        if (!grbl_block_number(&line, &value))
            return GRBL_BAD_NUMBER;
        error = (letter == 'G' || letter == 'M' ? add_code : add_value)(block, letter, value);
    }
    if (block->words & AXIS_WORDS && block->claimer == GROUPS)
        block->claimer = GROUP_MOTION;
    return error;
}
