#include "tests/support/recorded.h"

#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"

/* One character of a JSON string. Each stands for a byte. */
static bool read_character(const char **text, uint8_t *byte)
{
    static const char letters[] = "nrtbf", meanings[] = "\n\r\t\b\f";
    const char *at = *text, *letter = at[0] == '\\' && at[1] ? strchr(letters, at[1]) : NULL;
    uint32_t code;

    if (text_starts_with(at, "\\u00")) {
        *text += strnlen(at, 6);
        return text_to_byte(at + 4, byte);
    }
    if (at[0] == '\\' && at[1]) {
        *byte = (uint8_t)(letter ? meanings[letter - letters] : at[1]);
        *text += 2;
        return true;
    }
    size_t length = text_decode(at, strnlen(at, 4), &code);
    *text += length;
    *byte = length ? (uint8_t)code : 0;
    return length && code <= UINT8_MAX;
}

static bool read_member(const char *line, const char *key, struct buffer *value)
{
    const char *at = strstr(line, key);
    uint8_t byte;

    if (!at || !(at = strchr(at + strlen(key), '"')))
        return false;
    for (at++; *at != '"'; buffer_add_byte(value, byte))
        if (!read_character(&at, &byte))
            return false;
    return true;
}

static void show_difference(const char *name, const char *wanted, const char *got)
{
    size_t start = 0;

    for (size_t i = 0; wanted[i] && wanted[i] == got[i]; i++)
        start = wanted[i] == '\n' ? i + 1 : start;
    printf("FAIL %s, at byte %zu\n  recorded:  %.*s\n  simulated: %.*s\n", name, start,
           (int)strcspn(wanted + start, "\r"), wanted + start, (int)strcspn(got + start, "\r"),
           got + start);
}

static bool passes(const char *line, recorded_player *play)
{
    struct buffer name = {0}, send = {0}, wanted = {0}, got = {0};
    bool readable = read_member(line, "\"name\":", &name) &&
                    read_member(line, "\"send\":", &send) &&
                    read_member(line, "\"reply\":", &wanted);

    play(&send, &got);
    bool same = readable && strcmp(buffer_text(&wanted), buffer_text(&got)) == 0;
    if (!readable)
        printf("FAIL: cannot read %.60s\n", line);
    else if (!same)
        show_difference(buffer_text(&name), buffer_text(&wanted), buffer_text(&got));
    buffer_free(&name);
    buffer_free(&send);
    buffer_free(&wanted);
    buffer_free(&got);
    return same;
}

bool recorded_check(const char *machine, const char *path, recorded_player *play)
{
    struct buffer text = {0};
    struct error error;
    int passed = 0, total = 0;

    if (!file_read(path, 1 << 24, &text, &error))
        puts(error.text);

    char *rest = (char *)text.data;
    for (char *line; rest && (line = text_next_line(&rest));) {
        total += *line != 0;
        passed += *line && passes(line, play);
    }
    printf("%s, %s: %d of %d conversations answered byte for byte\n", machine,
           strrchr(path, '/') + 1, passed, total);
    buffer_free(&text);
    return total > 0 && passed == total;
}
