#include "console/machine.h"

#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "console/job_types.h"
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

static bool fill(struct machine *machine, const struct machine_choice *choice,
                 const struct machine_file *file, struct error *error)
{
    struct settings *settings = &machine->settings;
    struct axis_setup setup[MAX_AXES];
    struct line_format line;

    job_types_declare(machine->protocol, settings);
    protocol_declare_settings(machine->protocol, settings);
    if (!machine_file_apply(file, settings, error))
        return false;
    if (!protocol_read_setup(machine->protocol, settings, &line, setup, error)) {
        error_prefix(error, "%s: ", file->name ? file->name : machine->protocol->name);
        return false;
    }
    for (int i = 0; i < choice->override_count; i++)
        if (!override(settings, choice->overrides[i], error))
            return false;
    return !choice->port || settings_set(settings, "line.port", choice->port, error);
}

bool machine_choose(struct machine *machine, const struct machine_choice *choice,
                    struct error *error)
{
    struct machine_file file = {0};

    *machine = (struct machine){
        .file = choice->file ? mem_string(choice->file) : NULL,
        .rom = choice->rom ? mem_string(choice->rom) : NULL,
    };
    if (!choice->file || machine_file_read(choice->file, &file, error))
        machine->protocol = pick(choice, &file, error);
    bool ok = machine->protocol && fill(machine, choice, &file, error);
    machine_file_free(&file);
    if (!ok)
        machine_free(machine);
    return ok;
}

void machine_free(struct machine *machine)
{
    settings_free(&machine->settings);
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
static bool read_old(const char *path, struct buffer *old, struct error *error)
{
    struct machine_file file = {0};

    if (access(path, F_OK) != 0)
        return true;
    bool ok = textfile_read(path, MACHINE_FILE_LIMIT, old, error) &&
              machine_file_parse(path, buffer_text(old), &file, error);
    machine_file_free(&file);
    if (!ok)
        error_prefix(error, "not saved over what is no machine file: ");
    return ok;
}

bool machine_save(struct machine *machine, const char *path, struct error *error)
{
    struct buffer old = {0}, text = {0};
    bool ok = read_old(path, &old, error);

    if (ok) {
        machine_file_format(machine->protocol->name, &machine->settings, buffer_text(&old), &text);
        ok = file_write(path, text.data, text.size, error);
    }
    if (ok) {
        char *file = mem_string(path);
        free(machine->file);
        machine->file = file;
    }
    buffer_free(&old);
    buffer_free(&text);
    return ok;
}
