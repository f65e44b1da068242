/* What a board job and the user's placement tell each other. For job_host.c. */
#ifndef SESSION_BOARD_SIDES_H
#define SESSION_BOARD_SIDES_H

#include "session/session.h"

/* The session has a new job. One that wants marks lends its holes, and turns the placement over. */
void board_sides_follow(struct session *session);

/* At the user's answer. Marks that the job asked for go into its journal, counted from `zero`. */
bool board_sides_answer(struct session *session, const int32_t zero[MAX_AXES], struct error *error);

/* The board is done, and its marks say nothing of the next. */
void board_sides_end(struct session *session);

#endif
