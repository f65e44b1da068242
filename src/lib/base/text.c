#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\n"

void text_copy(char *to, size_t size, const char *from)
{
    size_t length = strnlen(from, size - 1);

    memmove(to, from, length);
    to[length] = 0;
}

char *text_trim(char *text)
{
    text += strspn(text, BLANKS);
    for (size_t end = strlen(text); end > 0 && strchr(BLANKS, text[end - 1]); end--)
        text[end - 1] = 0;
    return text;
}

char *text_next_line(char **text)
{
    char *line = *text;

    if (!*line)
        return NULL;
    *text += strcspn(line, "\n");
    if (**text)
        *(*text)++ = 0;
    return line;
}

int text_split(char *text, char **words, int most)
{
    int count = 0;

    while (*(text += strspn(text, BLANKS))) {
        char *end = text + strcspn(text, BLANKS);
        if (*text == '"' || *text == '\'') {
            end = strchr(text + 1, *text);
            text++;
        }
        if (!end || count == most)
            return -1;
        words[count++] = text;
        text = *end ? end + 1 : end;
        *end = 0;
    }
    return count;
}

bool text_starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_same(const char *a, const char *b)
{
    return strcasecmp(a, b) == 0;
}

bool text_spells(const char *word, const char *name)
{
    for (; *name && *word; name++, word++)
        if (tolower((unsigned char)*name) != tolower((unsigned char)*word) &&
            !(*name == ' ' && *word == '_'))
            return false;
    return !*name && !*word;
}

bool text_ends_with(const char *text, const char *end)
{
    size_t length = strlen(text), tail = strlen(end);

    return length >= tail && text_same(text + length - tail, end);
}

size_t text_decode(const char *text, size_t size, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;

    if (size == 0)
        return 0;
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > size)
        return 0;
    *code &= 0x7Fu >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3Fu);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

size_t text_previous(const char *text, size_t at)
{
    while (at > 0 && (text[--at] & 0xC0) == 0x80)
        continue;
    return at;
}

size_t text_following(const char *text, size_t at)
{
    while (text[at] && (text[++at] & 0xC0) == 0x80)
        continue;
    return at;
}

/* C0 and C1 controls, and the marks that reorder the text around them. */
static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

void text_defang(char *text)
{
    char *to = text;

    for (size_t left = strlen(text); left > 0;) {
        uint32_t code = 0;
        size_t length = text_decode(text, left, &code);
        if (length && !is_control(code)) {
            memmove(to, text, length);
            to += length;
        } else {
            *to++ = code == '\t' ? ' ' : '?';
            length = length ? length : 1;
        }
        text += length;
        left -= length;
    }
    *to = 0;
}

bool text_to_long(const char *text, long *value)
{
    char *end;

    if (!*text || text[strspn(text, "+-0123456789")])
        return false;
    errno = 0;
    *value = strtol(text, &end, 10);
    return !*end && errno == 0;
}

bool text_to_double(const char *text, double *value)
{
    char copy[64], *end;

    if (!*text || strlen(text) >= sizeof copy || text[strspn(text, "+-0123456789.,eE")])
        return false;
    text_copy(copy, sizeof copy, text);
    char *comma = strchr(copy, ',');
    if (comma)
        *comma = '.';
    *value = strtod(copy, &end);
    return !*end && isfinite(*value);
}

bool text_to_hex(const char *text, long *value)
{
    char *end;

    *value = strtol(text, &end, 16);
    end += end > text && (*end == 'H' || *end == 'h');
    return end > text && !end[strspn(end, " ")];
}

bool text_to_byte(const char *text, uint8_t *byte)
{
    if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
        return false;
    *byte = (uint8_t)strtol((char[]){text[0], text[1], 0}, NULL, 16);
    return true;
}

size_t text_unescape(char *text)
{
    char *start = text, *to = text;

    for (uint8_t byte; *text; to++) {
        bool escaped = text_starts_with(text, "\\x") && text_to_byte(text + 2, &byte);
        *to = *text;
        if (escaped)
            *to = (char)byte;
        text += escaped ? 4 : 1;
    }
    *to = 0;
    return (size_t)(to - start);
}
