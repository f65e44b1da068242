/* Which machine is meant, and its settings: presets, then the machine file, then the flags. */
#ifndef MACHINE_MACHINE_H
#define MACHINE_MACHINE_H

#include "machine/automation.h"
#include "protocols/protocol.h"

#define MAX_OVERRIDES 32
#define USUAL_MACHINE_FILE "machine.ini" /* in the state folder */

/* What the user named. Each may be NULL. */
struct machine_choice {
    const char *name, *port, *file, *rom, *trace;
    const char *overrides[MAX_OVERRIDES]; /* "key=value" */
    int override_count;
};

struct machine {
    const struct protocol *protocol;
    struct settings settings;
    struct automation automation;
    char *file, *rom;   /* or NULL */
    bool file_is_blank; /* and the user has yet to be told */
};

/* Declares the settings that a machine file has beside the module's own: those of the jobs. */
typedef void settings_declarer(const struct protocol *protocol, struct settings *settings);

/* Where no machine, file or port is named, names the file of the one that was set up, if any. */
void machine_prefer_usual(struct machine_choice *choice, char *path, size_t size);

/* On failure there is nothing to free. */
bool machine_choose(struct machine *machine, const struct machine_choice *choice,
                    settings_declarer *declare_more, struct error *error);
void machine_free(struct machine *machine);

/* Whether the module takes these settings together. */
bool machine_check(const struct machine *machine, struct error *error);

/* NULL for the built-in simulator. */
const char *machine_port(const struct machine *machine);

/* Writes the machine file, and keeps the comments of one that is there. */
bool machine_save(struct machine *machine, const char *path, struct error *error);

#endif
