#include "session/modes.h"

#include <string.h>

#include "base/mem.h"
#include "jobs/work_zero.h"
#include "machine/position.h"

#define TYPED_ENTRY "typed "

static const char *const unusual[] = {"G20", "G91"};

void modes_note(struct record *record, const struct driver *driver)
{
    for (size_t i = 0; i < COUNT_OF(unusual); i++)
        if (strstr(driver->state.modes, unusual[i]))
            job_log_add(&record->log, TYPED_ENTRY "%s", unusual[i]);
}

static bool is_noted(const struct job_log *log, const char *code)
{
    for (size_t i = 0; i < log->count; i++) {
        const char *noted = job_read_text(log->entries[i], JOB_ENTRY TYPED_ENTRY);
        if (noted && strcmp(noted, code) == 0)
            return true;
    }
    return false;
}

struct owed_modes modes_owed(const struct record *record, const struct driver *driver, int system)
{
    const struct work_offsets *offsets = &driver->state.offsets;
    struct owed_modes owed = {0};
    char *end = owed.line;

    if (offsets->system_count && offsets->system != system)
        end = stpcpy(end, work_system_name(system));
    for (size_t i = 0; i < COUNT_OF(unusual) && offsets->system_count; i++)
        if (is_noted(&record->log, unusual[i]))
            end = stpcpy(end, unusual[i]);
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
