/* Each axis's work position in large figures; where it is wide, with the machine position too. */
#ifndef PANELS_LARGE_READOUT_H
#define PANELS_LARGE_READOUT_H

#include "panels/widgets/draw.h"
#include "session/session.h"

/* Cuts its box off the top of `area`: the largest that leaves `spare` rows. */
void large_readout_draw(const struct session *session, struct rect *area, int spare);

#endif
