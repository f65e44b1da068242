/* What taking a job up again shares with looking after it meanwhile. */
#ifndef CONSOLE_INTERRUPTION_H
#define CONSOLE_INTERRUPTION_H

#include "console/saved_job.h"

#define FIND_ORIGIN "jog to the job's origin, then :zero and :resume"

/* The position is unknown from now on, until the job's origin has been found again. */
void interruption_lose_place(struct console *console, const struct saved_job *saved);

/* The driver must share the doubt, or its travel would keep the user from jogging to the origin. */
void interruption_share_doubt(struct console *console);

#endif
