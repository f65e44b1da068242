/* Types the conversations that were recorded from Intel's ROM at our monitor. */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "tests/protocols/sdk85/teletype.h"

/* The JSON string after `key`. Only ASCII occurs. */
static void read_member(const char *line, const char *key, struct buffer *value)
{
    const char *at = strstr(line, key);

    for (at = at ? strchr(at + strlen(key), '"') : NULL; at && *++at && *at != '"';) {
        if (*at != '\\') {
            buffer_add_byte(value, (uint8_t)*at);
        } else if (*++at == 'u' && strlen(at) > 4) {
            buffer_add_byte(value, (uint8_t)strtol((char[]){at[3], at[4], 0}, NULL, 16));
            at += 4;
        } else if (*at) {
            buffer_add_byte(value, (uint8_t)(*at == 'r' ? '\r' : *at == 'n' ? '\n' : *at));
        } else {
            break;
        }
    }
}

static bool passes(const char *line)
{
    struct buffer name = {0}, send = {0}, expected = {0}, reply = {0};
    struct simulator *board = teletype_open(NULL);

    read_member(line, "\"name\":", &name);
    read_member(line, "\"send\":", &send);
    read_member(line, "\"reply\":", &expected);
    teletype_type(board, buffer_text(&send), &reply);

    bool same = send.size && strcmp(buffer_text(&reply), buffer_text(&expected)) == 0;
    if (!same)
        printf("%s: the answer was\n%s\n", buffer_text(&name), buffer_text(&reply));
    simulator_close(board);
    buffer_free(&name);
    buffer_free(&send);
    buffer_free(&expected);
    buffer_free(&reply);
    return same;
}

int main(int argc, char **argv)
{
    struct buffer path = {0}, file = {0};
    struct error error;
    int count = 0, passed = 0;

    buffer_printf(&path, "%s/sdk85-monitor.jsonl", argc > 1 ? argv[1] : ".");
    if (!file_read(buffer_text(&path), 1 << 24, &file, &error))
        printf("%s\n", error.text);
    for (char *rest = (char *)file.data, *line; rest && (line = text_next_line(&rest));) {
        count += *line != 0;
        passed += *line && passes(line);
    }
    printf("sdk85 monitor: %d of %d conversations match byte for byte\n", passed, count);
    buffer_free(&path);
    buffer_free(&file);
    return !count || passed < count;
}
