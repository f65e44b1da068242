#include "console/lines.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "formats/textfile.h"

#define LONGEST_LINE ((size_t)64 << 10)

bool lines_open(struct lines *lines, const char *path, struct error *error)
{
    bool piped = strcmp(path, "-") == 0;

    *lines = (struct lines){.name = path, .fd = piped ? STDIN_FILENO : -1};
    return piped || textfile_read(path, SCRIPT_LIMIT, &lines->text, error);
}

void lines_close(struct lines *lines)
{
    buffer_free(&lines->raw);
    buffer_free(&lines->text);
}

/* How much of what has come ends with a whole line. A CR at the very end may yet get its LF. */
static size_t whole_lines(const struct buffer *raw)
{
    size_t size = raw->size;

    while (size > 0 && raw->data[size - 1] != '\n' &&
           (raw->data[size - 1] != '\r' || size == raw->size))
        size--;
    return size;
}

bool lines_read(struct lines *lines, struct error *error)
{
    uint8_t block[4096];
    ssize_t got = read(lines->fd, block, sizeof block);

    if (got < 0 && (errno == EINTR || errno == EAGAIN))
        return true;
    if (got <= 0)
        lines->fd = -1;
    else
        buffer_add(&lines->raw, block, (size_t)got);
    lines->wide |= got > 0 && memchr(block, 0, (size_t)got);

    size_t size = lines->fd < 0 ? lines->raw.size : lines->wide ? 0 : whole_lines(&lines->raw);
    if (lines->raw.size - size > (lines->wide ? 16 * LONGEST_LINE : LONGEST_LINE))
        return error_set(error, "%s:%ld: not a script: the line does not end", lines->name,
                         lines->number + 1);
    buffer_drop(&lines->text, lines->taken);
    lines->taken = 0;

    struct buffer decoded = {0};
    bool ok = !size || textfile_decode(lines->name, lines->raw.data, size, &decoded, error);
    buffer_add(&lines->text, decoded.data, ok ? decoded.size : 0);
    buffer_free(&decoded);
    buffer_drop(&lines->raw, size);
    return ok;
}

char *lines_next(struct lines *lines)
{
    while (lines->taken < lines->text.size) {
        char *start = (char *)lines->text.data, *rest = start + lines->taken;
        char *line = text_trim(text_next_line(&rest));
        lines->taken = (size_t)(rest - start);
        lines->number++;
        if (*line && *line != '#')
            return line;
    }
    return NULL;
}
