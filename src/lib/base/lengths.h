/* Lengths in the units that the user has chosen: for bare numbers, and for what is shown. */
#ifndef BASE_LENGTHS_H
#define BASE_LENGTHS_H

#include "base/settings.h"

extern const struct setting lengths_settings[];

enum unit lengths_bare_unit(const struct settings *settings);

/* "steps", "mm" or "in". */
const char *lengths_unit_name(enum unit unit);

bool lengths_is_bare(const char *text);

/* As length_parse(), but a bare number is in the unit that is set. */
bool lengths_read(const struct settings *settings, const char *text, struct length *length,
                  struct error *error);

/*
 * Like a locale, the unit that is shown holds for the whole process, so that any code can word a
 * length. It is mm until a session says otherwise. Workers may read it.
 */
void lengths_follow(const struct settings *settings, bool for_script);
enum unit lengths_shown(void);

/* The same for results, but mm for a script, which may read them. */
enum unit lengths_printed(void);

struct length_text {
    char text[160];
};

/*
 * As printf(), for a phrase that is written in mm, such as "x %.1f to %.1f mm". Each argument is a
 * double in mm, for %f or %g. In inches they get more decimals, and the word mm becomes in.
 */
struct length_text lengths_in(enum unit unit, const char *format, ...) PRINTF_LIKE(2, 3);

/* That phrase in the unit that is shown, as an argument for %s. */
#define SHOWN(...) (lengths_in(lengths_shown(), __VA_ARGS__).text)

/* For advice, whose examples are round in either unit. */
const char *lengths_either(const char *metric, const char *imperial);

/* In the unit that is shown, as "500 mm/min". */
struct length_text lengths_speed(double mm_a_minute);

#endif
