/*
 * A job leaves a G-code controller's work system, units and distance mode as it found them, however
 * it ends. A stop or a pause resets the last two, and a file may have chosen another system.
 */
#ifndef SESSION_MODES_H
#define SESSION_MODES_H

#include "recovery/record.h"

/* A line of G-code that is to be sent once the machine is at rest; or empty. */
struct owed_modes {
    char line[24];
};

/* Puts into the journal those of the present modes that a reset would not bring back. */
void modes_note(struct record *record, const struct driver *driver);

/* For a job that has ended, and began in work system `system`. */
struct owed_modes modes_owed(const struct record *record, const struct driver *driver, int system);

/* Sends them once it can. */
void modes_put_back(struct owed_modes *owed, struct driver *driver);

#endif
