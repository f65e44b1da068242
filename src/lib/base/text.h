/* Small string tools. Strings are UTF-8, and numbers do not depend on the locale. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* In a function whose `...` follows `format`: prints what fits into the array `text`. */
#define FORMAT_INTO(text, format)                                                                  \
    do {                                                                                           \
        va_list args_;                                                                             \
        va_start(args_, format);                                                                   \
        vsnprintf(text, sizeof(text), format, args_);                                              \
        va_end(args_);                                                                             \
    } while (0)

/* Copies what fits, and always ends the string. */
void text_copy(char *to, size_t size, const char *from);

/* Cuts blanks off both ends, in place, and returns the new start. */
char *text_trim(char *text);

/* Splits `text` at its next line end, in place. Returns the line, or NULL at the end. */
char *text_next_line(char **text);

/* Splits at blanks, in place; "..." or '...' keeps a word whole. -1: over `most`, or open quote. */
int text_split(char *text, char **words, int most);

bool text_starts_with(const char *text, const char *start);

/* These two ignore ASCII case. */
bool text_same(const char *a, const char *b);
bool text_ends_with(const char *text, const char *end);

/* As text_same(), but an underscore in `word` may stand for a blank in `name`. */
bool text_spells(const char *word, const char *name);

/* Reads one character and returns its length, or 0 where the bytes are not UTF-8. */
size_t text_decode(const char *text, size_t size, uint32_t *code);

/* Where the character before or after the one at `at` starts; `at` itself at either end. */
size_t text_previous(const char *text, size_t at);
size_t text_following(const char *text, size_t at);

/* Turns control characters and broken UTF-8 into '?', and tabs into blanks, in place. */
void text_defang(char *text);

/* The whole string must be the number: decimal, finite, with a point or a comma for the second. */
bool text_to_long(const char *text, long *value);
bool text_to_double(const char *text, double *value);

/* Likewise in hex, such as 20C0, 20C0H or 0x20C0. Blanks may stand around it. */
bool text_to_hex(const char *text, long *value);

/* Reads the two hex digits at the start of `text`. */
bool text_to_byte(const char *text, uint8_t *byte);

/* Turns each \xNN into its byte, in place. Returns the length, since \x00 ends the string. */
size_t text_unescape(char *text);

#endif
