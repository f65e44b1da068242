/* What a job is at just now: the lines of its file, its tool, its depth, and the path behind it. */
#ifndef PANELS_WIZARD_RUNNING_H
#define PANELS_WIZARD_RUNNING_H

#include "panels/wizard/wizard.h"

/* Cuts a box off the foot of `area`, if the job follows a text and there is room. */
void running_draw_lines(const struct session *session, struct bookmark *bookmark,
                        struct rect *area);

void running_note(const struct session *session, struct sheet *sheet);

#endif
