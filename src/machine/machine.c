#include "machine/machine.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/machine_file.h"
#include "formats/textfile.h"
#include "protocols/registry.h"

static const struct protocol *pick(const struct machine_choice *choice,
                                   const struct machine_file *file, struct error *error)
{
    if (!*file->type)
        return choice->name ? registry_find(choice->name, error) : registry_at(0);

    const struct protocol *protocol = registry_find(file->type, error);
    if (protocol && choice->name && !text_same(choice->name, protocol->name)) {
        error_format(error, "the file is for %s, not for %s", protocol->name, choice->name);
        protocol = NULL;
    }
    if (!protocol)
        error_prefix(error, "%s:%d: ", file->name, file->type_line);
    return protocol;
}

static bool override(struct settings *settings, const char *pair, struct error *error)
{
    char key[64];
    size_t length = strcspn(pair, "=");

    if (!pair[length])
        return error_set(error, "\"%.60s\" is not KEY=VALUE", pair);
    text_copy(key, MIN_OF(length + 1, sizeof key), pair);
    return settings_set(settings, key, pair + length + 1, error);
}

bool machine_check(const struct machine *machine, struct error *error)
{
    struct driver *driver = driver_open(machine->protocol, &machine->settings, 1, 0, error);
    bool sound = driver;

    driver_close(driver);
    return sound;
}

/* Settings that are sound one by one may not go together. Names the line that makes the fault. */
static void blame_line(struct machine *machine, const struct machine_file *file,
                       struct error *error)
{
    for (size_t i = file->count; i-- > 0;) {
        struct error without;
        settings_set(&machine->settings, file->entries[i].key, "", &without);
        if (machine_check(machine, &without) || strcmp(without.text, error->text) != 0) {
            error_prefix(error, "%s:%d: ", file->name, file->entries[i].line);
            return;
        }
    }
}

static bool fill(struct machine *machine, const struct machine_choice *choice,
                 const struct machine_file *file, struct error *error)
{
    struct settings *settings = &machine->settings;

    protocol_declare_settings(machine->protocol, settings);
    if (!machine_file_apply(file, settings, error))
        return false;
    for (int i = 0; i < choice->override_count; i++)
        if (!override(settings, choice->overrides[i], error))
            return false;
    if (choice->port && !settings_set(settings, "line.port", choice->port, error))
        return false;
    if (machine_check(machine, error))
        return true;
    blame_line(machine, file, error);
    return false;
}

/* Macros, keys and hooks can run programs, so only its owner may be able to change the file. */
static bool take_automation(struct machine *machine, const struct machine_file *file,
                            struct error *error)
{
    struct stat about;

    if (file->extra_count && stat(file->name, &about) == 0 && S_ISREG(about.st_mode) &&
        ((about.st_uid != geteuid() && about.st_uid != 0) || about.st_mode & S_IWOTH))
        return error_set(error,
                         "%s:%d: a file with macros, keys or hooks must be yours or root's, and "
                         "not writable by all",
                         file->name, file->extras[0].section_line);
    return automation_read(&machine->automation, file, error);
}

void machine_prefer_usual(struct machine_choice *choice, char *path, size_t size)
{
    struct error unused;

    if (!choice->name && !choice->file && !choice->port &&
        file_state_path(USUAL_MACHINE_FILE, path, size, &unused) && access(path, F_OK) == 0)
        choice->file = path;
}

bool machine_choose(struct machine *machine, const struct machine_choice *choice,
                    settings_declarer *declare_more, struct error *error)
{
    struct machine_file file = {0};

    *machine = (struct machine){
        .file = choice->file ? mem_string(choice->file) : NULL,
        .rom = choice->rom ? mem_string(choice->rom) : NULL,
    };
    if (!choice->file || machine_file_read(choice->file, &file, error))
        machine->protocol = pick(choice, &file, error);
    if (machine->protocol)
        declare_more(machine->protocol, &machine->settings);
    bool ok = machine->protocol && fill(machine, choice, &file, error) &&
              take_automation(machine, &file, error);
    machine->file_is_blank = choice->file && !*file.type && !file.count && !file.extra_count;
    machine_file_free(&file);
    if (!ok)
        machine_free(machine);
    return ok;
}

void machine_free(struct machine *machine)
{
    settings_free(&machine->settings);
    automation_free(&machine->automation);
    free(machine->file);
    free(machine->rom);
    *machine = (struct machine){0};
}

const char *machine_port(const struct machine *machine)
{
    const char *port = settings_text(&machine->settings, 0, "line.port");

    return port && !text_same(port, "sim") ? port : NULL;
}

/* The text to keep comments from. Some other file under that name is not written over. */
static bool read_old(const char *path, struct buffer *old, struct machine_file *file,
                     struct error *error)
{
    if (strcmp(path, "-") == 0 || access(path, F_OK) != 0)
        return true;
    bool ok = textfile_read(path, MACHINE_FILE_LIMIT, old, error) &&
              machine_file_parse(path, buffer_text(old), file, error);
    if (!ok)
        error_prefix(error, "not saved over what is no machine file: ");
    return ok;
}

/* A value such as a path with " #" in it would be read back as another. */
static bool reads_back(const struct settings *settings, const char *text, struct error *error)
{
    struct machine_file file = {0};
    bool ok = machine_file_parse("the new file", text, &file, error);

    for (size_t i = 0; ok && i < file.count; i++) {
        const char *value = settings_text(settings, 0, file.entries[i].key);
        ok = (value && strcmp(value, file.entries[i].value) == 0) ||
             error_set(error, "a machine file cannot hold this value of %s", file.entries[i].key);
    }
    machine_file_free(&file);
    return ok;
}

bool machine_save(struct machine *machine, const char *path, struct error *error)
{
    struct buffer old = {0}, text = {0};
    struct machine_file present = {0};
    bool ok = read_old(path, &old, &present, error);

    if (ok) {
        machine_file_format(machine->protocol->name, &machine->settings, buffer_text(&old), &text);
        machine_file_format_extras(&machine->automation.file, &present, &text);
        ok = reads_back(&machine->settings, buffer_text(&text), error) &&
             file_write(path, text.data, text.size, error);
    }
    if (ok && strcmp(path, "-") != 0) {
        char *file = mem_string(path);
        free(machine->file);
        machine->file = file;
    }
    machine_file_free(&present);
    buffer_free(&old);
    buffer_free(&text);
    return ok;
}
