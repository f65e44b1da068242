/* What a job that is done leaves to the user's work: holes that it found, or a height map. */
#ifndef SESSION_JOB_RESULTS_H
#define SESSION_JOB_RESULTS_H

#include "session/session.h"

/* The job still has its journal. */
void job_results_take(struct session *session, const struct job *job);

#endif
