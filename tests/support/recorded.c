#include "tests/support/recorded.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"

/* Each character of the string stands for a byte. */
static bool read_member(const json_t *object, const char *key, struct buffer *value)
{
    const json_t *member = json_object_get(object, key);
    const char *text = json_string_value(member);
    uint32_t code = 0;

    for (size_t at = 0, size = json_string_length(member); at < size && code <= UINT8_MAX;) {
        at += text_decode(text + at, size - at, &code);
        buffer_add_byte(value, (uint8_t)code);
    }
    return text && code <= UINT8_MAX;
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
    json_t *object = json_loads(line, JSON_ALLOW_NUL, NULL);
    bool readable = read_member(object, "name", &name) && read_member(object, "send", &send) &&
                    read_member(object, "reply", &wanted);

    play(&send, &got);
    bool same = readable && strcmp(buffer_text(&wanted), buffer_text(&got)) == 0;
    if (!readable)
        printf("FAIL: cannot read %.60s\n", line);
    else if (!same)
        show_difference(buffer_text(&name), buffer_text(&wanted), buffer_text(&got));
    json_decref(object);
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
