#include "base/lengths.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/mem.h"
#include "base/text.h"

#define INCH_DECIMALS 4 /* which tell any two hundredths of a mm apart */

static _Atomic enum unit shown = UNIT_MM, printed = UNIT_MM;

const struct setting lengths_settings[] = {
    {"units.bare", SETTING_CHOICE, "steps", .choices = "steps|mm|in",
     .help = "what a bare number means in a command, as in :goto 10 5", .live = true},
    {"units.shown", SETTING_CHOICE, "mm", .choices = "mm|in",
     .help = "of lengths on the screen and in messages", .live = true},
    {0},
};

static enum unit unit_of(const struct settings *settings, const char *key, enum unit preset)
{
    return settings_is(settings, 0, key, "mm")   ? UNIT_MM
           : settings_is(settings, 0, key, "in") ? UNIT_INCH
                                                 : preset;
}

enum unit lengths_bare_unit(const struct settings *settings)
{
    return unit_of(settings, "units.bare", UNIT_STEPS);
}

const char *lengths_unit_name(enum unit unit)
{
    return unit == UNIT_MM ? "mm" : unit == UNIT_INCH ? "in" : "steps";
}

bool lengths_is_bare(const char *text)
{
    double number;

    return text_to_double(text, &number);
}

bool lengths_read(const struct settings *settings, const char *text, struct length *length,
                  struct error *error)
{
    enum unit bare = lengths_bare_unit(settings);
    char whole[80]; /* longer than any that length_parse() takes */

    if (bare == UNIT_STEPS || !lengths_is_bare(text))
        return length_parse(text, length, error);
    snprintf(whole, sizeof whole, "%s%s", text, lengths_unit_name(bare));
    return length_parse(whole, length, error);
}

void lengths_follow(const struct settings *settings, bool for_script)
{
    enum unit unit = unit_of(settings, "units.shown", UNIT_MM);

    shown = unit;
    printed = for_script ? UNIT_MM : unit;
}

enum unit lengths_shown(void)
{
    return shown;
}

enum unit lengths_printed(void)
{
    return printed;
}

const char *lengths_either(const char *metric, const char *imperial)
{
    return shown == UNIT_INCH ? imperial : metric;
}

/* `spec` follows a percent sign. Returns what follows its f or g. */
static const char *add_inches(struct buffer *text, const char *spec, double mm)
{
    char *end;
    int width = (int)strtol(spec, &end, 10);
    int decimals = *end == '.' ? (int)strtol(end + 1, &end, 10) : 0;

    decimals = *end == 'g' ? INCH_DECIMALS : decimals < 2 ? 2 : MAX_OF(decimals + 1, INCH_DECIMALS);

    /* Rounded first, so that a figure next to nothing has no minus sign. */
    double inches = round(mm / MM_PER_INCH * pow(10, decimals)) / pow(10, decimals) + 0.0;
    if (*end == 'g')
        buffer_printf(text, "%*.10g", width, inches);
    else
        buffer_printf(text, "%*.*f", width, decimals, inches);
    return end + 1;
}

struct length_text lengths_in(enum unit unit, const char *format, ...)
{
    struct length_text result;
    struct buffer text = {0};
    bool in_word = false;
    va_list lengths;

    if (unit != UNIT_INCH) {
        FORMAT_INTO(result.text, format);
        return result;
    }
    va_start(lengths, format);
    while (*format) {
        if (*format == '%') {
            format = add_inches(&text, format + 1, va_arg(lengths, double));
            in_word = false;
        } else if (!in_word && text_starts_with(format, "mm")) {
            buffer_add_text(&text, "in");
            format += 2;
        } else {
            in_word = isalpha((unsigned char)*format);
            buffer_add(&text, format++, 1);
        }
    }
    va_end(lengths);
    text_copy(result.text, sizeof result.text, buffer_text(&text));
    buffer_free(&text);
    return result;
}

struct length_text lengths_speed(double mm_a_minute)
{
    enum unit unit = shown;
    double speed = mm_a_minute / (unit == UNIT_INCH ? MM_PER_INCH : 1);
    struct length_text result;

    snprintf(result.text, sizeof result.text, "%.*f %s/min", speed > 0 && speed < 10 ? 2 : 0, speed,
             lengths_unit_name(unit));
    return result;
}
