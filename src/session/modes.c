#include "session/modes.h"

#include <stdio.h>
#include <string.h>

#include "jobs/work_zero.h"
#include "machine/position.h"

#define TYPED_ENTRY "typed "

static const char *last_noted(const struct job_log *log)
{
    const char *codes = job_log_last(log, JOB_ENTRY TYPED_ENTRY);

    return codes ? codes : "";
}

void modes_note(struct record *record, const struct driver *driver)
{
    const char *units = strstr(driver->state.modes, "G20") ? "G20" : "";
    const char *distance = strstr(driver->state.modes, "G91") ? "G91" : "";

    if (*units || *distance || *last_noted(&record->log))
        job_log_add(&record->log, TYPED_ENTRY "%s%s", units, distance);
}

struct owed_modes modes_owed(const struct record *record, const struct driver *driver, int system)
{
    const struct work_offsets *offsets = &driver->state.offsets;
    struct owed_modes owed = {0};
    const char *typed = last_noted(&record->log);

    if (offsets->system_count)
        snprintf(owed.line, sizeof owed.line, "%s%s%s",
                 offsets->system != system ? work_system_name(system) : "",
                 strstr(typed, "G20") ? "G20" : "", strstr(typed, "G91") ? "G91" : "");
    return owed;
}

void modes_put_back(struct owed_modes *owed, struct driver *driver)
{
    struct error unused; /* the user then sees the modes as they are */

    if (!*owed->line || !driver_at_rest(driver))
        return;
    if (!driver->state.alarm)
        driver_submit(driver, &(struct request){REQUEST_BLOCK, OWN_TAG, .text = owed->line},
                      &unused);
    *owed = (struct owed_modes){0};
}
