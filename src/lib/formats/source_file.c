#include "formats/source_file.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/textfile.h"

#define END_MARK 0x1A
#define PARITY_BIT 0x80
#define RECORD_SIZE 128 /* a CP/M file is a whole number of these */

static bool is_padding(uint8_t byte)
{
    return byte == 0 || byte == PARITY_BIT || (byte & ~PARITY_BIT) == END_MARK || byte == 0xE5 ||
           byte == 0xFF;
}

static bool is_line_end(uint8_t byte)
{
    return (byte & ~PARITY_BIT) == '\n' || (byte & ~PARITY_BIT) == '\r';
}

/* In a last record, anything may follow the end mark. Elsewhere text after it is still text. */
static size_t unpadded_size(const uint8_t *data, size_t size)
{
    size_t end = size;

    for (size_t at = size - RECORD_SIZE; size % RECORD_SIZE == 0 && at < size; at++)
        if (data[at] == END_MARK)
            return at;
    while (end && is_padding(data[end - 1]))
        end--;
    return end && end < size && (is_line_end(data[end - 1]) || data[end] < PARITY_BIT) ? end : size;
}

/* Parity shows by a line end with bit 7 set, in a text that is not UTF-8. */
static bool has_parity(const uint8_t *data, size_t size)
{
    bool marked = false, broken = false;
    uint32_t code;

    for (size_t at = 0; at + 1 < size; at++)
        marked |= is_line_end(data[at]) && is_line_end(data[at + 1]) &&
                  (data[at] | data[at + 1]) & PARITY_BIT;
    for (size_t at = 0, length; marked && !broken && at < size; at += length) {
        length = text_decode((const char *)data + at, size - at, &code);
        broken = !length;
    }
    return broken;
}

bool source_file_decode(const char *name, const struct buffer *bytes, struct buffer *text,
                        struct error *error)
{
    bool may_be_wide = bytes->size < 4 || memchr(bytes->data, 0, 4) || bytes->data[0] >= 0xFE;

    if (may_be_wide)
        return textfile_decode(name, bytes->data, bytes->size, text, error);

    size_t size = unpadded_size(bytes->data, bytes->size);
    uint8_t *data = mem_copy(bytes->data, size);
    if (has_parity(data, size))
        for (size_t i = 0; i < size; i++)
            data[i] &= (uint8_t)~PARITY_BIT;

    bool ok = textfile_decode(name, data, size, text, error);
    free(data);
    return ok;
}

/* The start of a long file may hold its padding too. */
static bool vet(const char *path, const struct buffer *start, size_t *limit, struct error *error)
{
    struct buffer first = {.data = start->data, .size = start->size / 2};

    return textfile_vet(path, &first, limit, error);
}

bool source_file_read(const char *path, struct buffer *text, struct error *error)
{
    struct buffer bytes = {0};
    bool ok = file_read_vetted(path, SOURCE_LIMIT, vet, &bytes, error) &&
              source_file_decode(path, &bytes, text, error);

    buffer_free(&bytes);
    return ok;
}

/* Adds a name to the folder in `path`: as it is spelled, or else in the one case that is there. */
static bool add_name(struct buffer *path, const char *name, size_t length, struct error *error)
{
    size_t start = path->size, matches = 0;
    DIR *folder = opendir(start ? buffer_text(path) : ".");
    struct stat about;

    buffer_add(path, name, length);
    bool exists = lstat(buffer_text(path), &about) == 0;
    for (struct dirent *entry; folder && !exists && (entry = readdir(folder));) {
        if (text_same(entry->d_name, buffer_text(path) + start)) {
            memcpy(path->data + start, entry->d_name, length);
            matches++;
        }
    }
    if (folder)
        closedir(folder);
    return matches < 2 || error_set(error,
                                    "%.*s could be any of %zu files that differ only in "
                                    "letter case",
                                    (int)length, name, matches);
}

static const char *without_drive(const char *name)
{
    if (name[0] == ':' && strchr(name + 1, ':'))
        return strchr(name + 1, ':') + 1;
    return name[0] && name[1] == ':' ? name + 2 : name;
}

bool source_file_include(const char *from, const char *name, struct buffer *path,
                         struct buffer *text, struct error *error)
{
    struct stat about;

    if (*name == '/')
        buffer_add_byte(path, '/');
    else
        buffer_add(path, from, (size_t)(file_name_of(from) - from));
    for (const char *part = without_drive(name); *(part += strspn(part, "/\\"));) {
        size_t length = strcspn(part, "/\\");
        if (!add_name(path, part, length, error))
            return false;
        part += length;
        buffer_add_text(path, *part ? "/" : "");
    }
    if (stat(buffer_text(path), &about) != 0)
        return error_set(error, "there is no file %s to include", buffer_text(path));
    if (!S_ISREG(about.st_mode) || strcmp(buffer_text(path), "-") == 0)
        return error_set(error, "%s is not a regular file, so it is not included",
                         buffer_text(path));
    return source_file_read(buffer_text(path), text, error);
}
