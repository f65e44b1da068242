#include "formats/machine_file.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <ini.h>

#include "base/mem.h"
#include "base/text.h"
#include "formats/textfile.h"

#define MOST_EXTRAS 1000
#define LONGEST_EXTRA 4000

struct reading {
    struct machine_file *file;
    char *rest;
    int line, version_line;
    char section[64]; /* if it is one of extras; else empty */
    int section_line;
    bool failed;
    struct error *error;
};

/* A comment starts with ; or # at the start or after a blank, but not within `quotes`. */
static size_t before_comment(const char *line, const char *quotes)
{
    size_t length = 0;

    for (int quote = 0; line[length]; length++) {
        if (!quote && strchr(";#", line[length]) && (!length || strchr(" \t", line[length - 1])))
            break;
        if (line[length] == quote || (!quote && strchr(quotes, line[length])))
            quote = quote ? 0 : line[length];
    }
    return length;
}

/* ---- Macros, keys and hooks ---- */

static bool has_extras(const char *section)
{
    return text_same(section, "keys") || text_same(section, "hooks") ||
           (strncasecmp(section, "macro", 5) == 0 && strchr(" \t.s", section[5]));
}

static void add_extra(struct machine_file *file, struct machine_file_extra extra)
{
    extra.section = mem_string(extra.section);
    extra.name = mem_string(extra.name);
    extra.value = mem_string(extra.value);
    file->extras =
        mem_grow(file->extras, &file->extra_capacity, file->extra_count + 1, sizeof extra);
    file->extras[file->extra_count++] = extra;
}

static char *unquote(char *value)
{
    char *end = *value && strchr("\"'", *value) ? strchr(value + 1, *value) : NULL;

    if (!end || end[1])
        return value;
    *end = 0;
    return value + 1;
}

static bool take_extra(struct reading *reading, char *line)
{
    line[before_comment(line, "\"'")] = 0;

    char *equals = strchr(line, '=');
    if (!*line)
        return true;
    if (!equals || equals == line)
        return error_set(reading->error, "expected [section] or name = value");
    if (strlen(line) > LONGEST_EXTRA)
        return error_set(reading->error, "the line is longer than %d characters", LONGEST_EXTRA);
    if (reading->file->extra_count == MOST_EXTRAS)
        return error_set(reading->error, "more than %d lines of macros, keys and hooks",
                         MOST_EXTRAS);
    *equals = 0;

    char *value = text_trim(equals + 1);
    if (!text_same(reading->section, "hooks")) /* whose quotes are the shell's */
        value = unquote(value);
    add_extra(reading->file, (struct machine_file_extra){reading->section, text_trim(line), value,
                                                         reading->line, reading->section_line});
    return true;
}

static void note_heading(struct reading *reading, const char *line)
{
    char name[sizeof reading->section];

    snprintf(name, sizeof name, "%.*s", (int)strcspn(line + 1, "]"), line + 1);

    const char *section = text_trim(name);
    text_copy(reading->section, sizeof name, has_extras(section) ? section : "");
    reading->section_line = reading->line;
}

void machine_file_copy_extras(struct machine_file *to, const struct machine_file *from)
{
    to->name = mem_string(from->name);
    for (size_t i = 0; i < from->extra_count; i++)
        add_extra(to, from->extras[i]);
}

void machine_file_format_extras(const struct machine_file *file, const struct machine_file *present,
                                struct buffer *text)
{
    for (size_t i = 0; i < file->extra_count; i++) {
        const struct machine_file_extra *extra = &file->extras[i];
        size_t same = 0;
        while (same < present->extra_count &&
               !text_same(present->extras[same].section, extra->section))
            same++;
        if (same < present->extra_count)
            continue;
        if (!i || extra[-1].section_line != extra->section_line)
            buffer_printf(text, "\n[%s]\n", extra->section);
        buffer_printf(text, "%s = %s\n", extra->name, extra->value);
    }
}

/* ---- Settings ---- */

/* Feeds inih trimmed lines: it would join an indented line to the value above. */
static char *feed_line(char *to, int size, void *context)
{
    struct reading *reading = context;
    char *line = reading->failed ? NULL : text_next_line(&reading->rest);

    if (!line)
        return NULL;
    reading->line++;
    line = text_trim(line);
    if (*line == '[') {
        note_heading(reading, line);
    } else if (*reading->section) {
        reading->failed = !take_extra(reading, line);
        *line = 0;
    }
    line[before_comment(line, "")] = 0;
    line = text_trim(line);

    /* inih would pass over the rest in silence. */
    const char *heading_end = *line == '[' ? strchr(line, ']') : NULL;
    if (heading_end && heading_end[1])
        error_format(reading->error, "a [heading] needs a line of its own");
    else if (snprintf(to, (size_t)size, "%s\n", line) >= size - 2)
        error_format(reading->error, "the line is longer than %d characters", size - 4);
    else
        return to;
    reading->failed = true;
    return NULL;
}

static bool take_header(struct reading *reading, const char *name, const char *value)
{
    bool is_type = text_same(name, "type");
    int *line = is_type ? &reading->file->type_line : &reading->version_line;
    long version;

    if (*line)
        return error_set(reading->error, "machine.%s is already set on line %d", name, *line);
    *line = reading->line;
    if (is_type) {
        text_copy(reading->file->type, sizeof reading->file->type, value);
        return true;
    }
    if (text_to_long(value, &version) && version >= 1 && version <= MACHINE_FILE_VERSION)
        return true;
    return error_set(reading->error, "version %.20s is not one that this jogdeck reads (1 to %d)",
                     value, MACHINE_FILE_VERSION);
}

static bool is_header(const char *key)
{
    return text_same(key, "machine.type") || text_same(key, "machine.version");
}

static bool take(struct reading *reading, const char *section, const char *name, char *value)
{
    struct machine_file *file = reading->file;
    size_t length = strlen(value);
    char key[128];

    if (value[0] == '"' || value[0] == '\'') {
        if (length < 2 || value[length - 1] != value[0])
            return error_set(reading->error, "the quote is not closed; a ; or # after a blank "
                                             "starts a comment, even within quotes");
        value[length - 1] = 0;
        value++;
    }
    snprintf(key, sizeof key, "%s.%s", section, name);
    if (is_header(key))
        return take_header(reading, name, value);
    if (text_same(name, "type") && !*section)
        return error_set(reading->error, "type belongs under the heading [machine]");
    if (file->count >= 1000)
        return error_set(reading->error, "more than 1000 settings");
    for (size_t i = 0; i < file->count; i++)
        if (text_same(file->entries[i].key, key))
            return error_set(reading->error, "%s is already set on line %d", key,
                             file->entries[i].line);
    file->entries =
        mem_grow(file->entries, &file->capacity, file->count + 1, sizeof *file->entries);
    file->entries[file->count++] =
        (struct machine_file_entry){mem_string(key), mem_string(value), reading->line};
    return true;
}

static int on_pair(void *context, const char *section, const char *name, const char *value)
{
    struct reading *reading = context;
    char *section_copy = mem_string(section), *value_copy = mem_string(value);

    reading->failed = !take(reading, text_trim(section_copy), name, value_copy);
    free(section_copy);
    free(value_copy);
    return 1;
}

bool machine_file_parse(const char *name, const char *text, struct machine_file *file,
                        struct error *error)
{
    char *copy = mem_string(text);
    struct reading reading = {.file = file, .rest = copy, .error = error};

    file->name = mem_string(name);
    int bad_line = ini_parse_stream(feed_line, &reading, on_pair, &reading);
    free(copy);
    if (bad_line)
        return error_set(error, "%s:%d: expected [section] or name = value", name, bad_line);
    if (reading.failed)
        error_prefix(error, "%s:%d: ", name, reading.line);
    return !reading.failed;
}

bool machine_file_read(const char *path, struct machine_file *file, struct error *error)
{
    struct buffer text = {0};
    bool ok = textfile_read(path, MACHINE_FILE_LIMIT, &text, error) &&
              machine_file_parse(path, buffer_text(&text), file, error);

    buffer_free(&text);
    return ok;
}

/* Points to the section in which a misplaced name belongs. */
static void suggest(const struct settings *settings, const char *key, struct error *error)
{
    const char *name = strrchr(key, '.');

    for (size_t i = 0; i < settings->count; i++) {
        const char *known = settings->items[i].key;
        if (text_ends_with(known, name)) {
            error_format(error, "%s belongs under a heading such as [%.*s]", name + 1,
                         (int)strcspn(known, "."), known);
            return;
        }
    }
}

bool machine_file_apply(const struct machine_file *file, struct settings *settings,
                        struct error *error)
{
    for (size_t i = 0; i < file->count; i++) {
        const struct machine_file_entry *entry = &file->entries[i];
        if (settings_set(settings, entry->key, entry->value, error))
            continue;
        if (!settings_find(settings, 0, entry->key))
            suggest(settings, entry->key, error);
        error_prefix(error, "%s:%d: ", file->name, entry->line);
        return false;
    }
    return true;
}

void machine_file_free(struct machine_file *file)
{
    for (size_t i = 0; i < file->count; i++) {
        free(file->entries[i].key);
        free(file->entries[i].value);
    }
    for (size_t i = 0; i < file->extra_count; i++) {
        free(file->extras[i].section);
        free(file->extras[i].name);
        free(file->extras[i].value);
    }
    free(file->extras);
    free(file->entries);
    free(file->name);
    *file = (struct machine_file){0};
}

/* ---- Writing ---- */

struct writing {
    const struct settings *settings;
    bool *written; /* for each setting */
    bool list_unset;
    struct buffer *text;
};

static bool in_section(const char *key, const char *section)
{
    size_t length = strlen(section);

    return strncasecmp(key, section, length) == 0 && key[length] == '.';
}

static void write_rest_of(struct writing *writing, const char *section)
{
    for (size_t i = 0; i < writing->settings->count; i++) {
        const struct setting_value *item = &writing->settings->items[i];
        if (writing->written[i] || !in_section(item->key, section))
            continue;
        const char *name = item->key + strlen(section) + 1;
        if (item->given)
            buffer_printf(writing->text, "%s = %s\n", name, item->given);
        else if (writing->list_unset)
            buffer_printf(writing->text, "; %s = %s  ; %s\n", name,
                          item->preset ? item->preset : "",
                          item->about->help ? item->about->help : "");
        writing->written[i] = true;
    }
}

/* Copies a line of the old file, with the value that its setting has now. */
static void rewrite_line(struct writing *writing, const char *section, const char *line)
{
    size_t comment = before_comment(line, ""), name_size = strcspn(line, "=:");
    char name[64], key[128];

    snprintf(name, sizeof name, "%.*s", (int)name_size, line);
    snprintf(key, sizeof key, "%s.%s", section, text_trim(name));
    const struct setting_value *item = settings_find(writing->settings, 0, key);
    if (name_size >= comment || has_extras(section)) {
        buffer_printf(writing->text, "%s\n", line);
    } else if (item && item->given && !writing->written[item - writing->settings->items]) {
        buffer_printf(writing->text, "%.*s= %s%s%s\n", (int)name_size, line, item->given,
                      line[comment] ? "  " : "", line + comment);
        writing->written[item - writing->settings->items] = true;
    } else if (!is_header(key)) {
        buffer_printf(writing->text, "; %s\n", line);
    } else if (line[comment]) {
        buffer_printf(writing->text, "%s\n", line + comment);
    }
}

/* Adds the settings of a section that the old file lacks, above the blank lines at its end. */
static void close_section(struct writing *writing, const char *section)
{
    struct buffer *text = writing->text;
    size_t blanks = 0;

    while (text->size > 1 && memcmp(text->data + text->size - 2, "\n\n", 2) == 0) {
        text->data[--text->size] = 0;
        blanks++;
    }
    write_rest_of(writing, section);
    while (blanks--)
        buffer_add_byte(text, '\n');
}

static bool rewrite(struct writing *writing, char *old, const char *header)
{
    char section[64] = "";
    bool has_header = false;

    for (const char *line; (line = text_next_line(&old));) {
        const char *start = line + strspn(line, " \t");
        if (*start != '[') {
            rewrite_line(writing, section, line);
            continue;
        }
        close_section(writing, section);
        snprintf(section, sizeof section, "%.*s", (int)strcspn(start + 1, "]"), start + 1);
        text_copy(section, sizeof section, text_trim(section));
        buffer_printf(writing->text, "%s\n", line);
        if (text_same(section, "machine") && !has_header) {
            buffer_add_text(writing->text, header);
            has_header = true;
        }
    }
    close_section(writing, section);
    return has_header;
}

/* The sections that the old file lacks. [line] and those of the axes are the `leading` ones. */
static void write_new_sections(struct writing *writing, bool leading)
{
    for (size_t i = 0; i < writing->settings->count; i++) {
        const struct setting_value *item = &writing->settings->items[i];
        char section[sizeof item->key];
        text_copy(section, sizeof section, item->key);
        section[strcspn(section, ".")] = 0;
        if (writing->written[i] || !(item->given || writing->list_unset) ||
            leading != (!section[1] || text_same(section, "line")))
            continue;
        buffer_printf(writing->text, "\n[%s]\n", section);
        write_rest_of(writing, section);
    }
}

void machine_file_format(const char *type, const struct settings *settings, const char *old,
                         struct buffer *text)
{
    struct writing writing = {settings, mem_alloc(settings->count, sizeof(bool)), !*old, text};
    char *copy = mem_string(old), header[80];

    snprintf(header, sizeof header, "version = %d\ntype = %s\n", MACHINE_FILE_VERSION, type);
    if (!rewrite(&writing, copy, header))
        buffer_printf(text, "%s[machine]\n%s", *old ? "\n" : "", header);
    write_new_sections(&writing, true);
    write_new_sections(&writing, false);
    free(copy);
    free(writing.written);
}
