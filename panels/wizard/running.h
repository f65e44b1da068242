/* What is shown of the session's job, while it runs and once it has ended. */
#ifndef PANELS_WIZARD_RUNNING_H
#define PANELS_WIZARD_RUNNING_H

#include "panels/wizard/wizard.h"

/* The wizard's sheet, under the job's name and `state`, such as ": paused". */
struct sheet running_sheet(struct panel *panel, struct wizard *wizard, struct rect area,
                           const char *state);

/* Its picture, its lines, and how far it has got. */
void running_draw(struct panel *panel, struct wizard *wizard, struct sheet *sheet);

/* The path behind it, its tool, its depth and its spindle. */
void running_note(const struct session *session, struct sheet *sheet);

#endif
