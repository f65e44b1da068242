/* The position, the registers and the status lines of whichever machine is in use. */
#ifndef PANELS_READOUT_H
#define PANELS_READOUT_H

#include "panels/widgets/draw.h"
#include "session/session.h"

/* "12.500", "~12.500" for an estimate, or "?", in the unit that is shown. Returns its style. */
enum style readout_length(const struct session *session, int axis, char *text, size_t size);

/* The same for the machine position, and for the work position in steps. */
enum style readout_machine_length(const struct session *session, int axis, char *text, size_t size);
enum style readout_steps(const struct session *session, int axis, char *text, size_t size);

const char *readout_unit(void);

/* The rows that readout_draw() needs, with its boxes. */
int readout_height(const struct session *session);
void readout_draw(const struct session *session, struct rect area);

/* One axis that is a controller of its own, laid out as on the Tecmar panel. */
void readout_draw_axis(const struct session *session, struct rect area, int axis);

#endif
