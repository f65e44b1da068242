/* The spindle speed and the feed that suit a material and a diameter. */
#ifndef JOBS_TURN_SPEEDS_H
#define JOBS_TURN_SPEEDS_H

#include "protocols/protocol.h"

extern const struct setting speeds_settings[];

/* The material that follows turn.material in the table; after the last comes the first. */
const char *speeds_next_material(const struct settings *settings);

/* Advice for the user, on the material in turn.material. The diameter is above 0. */
void speeds_describe(const struct driver *driver, const struct settings *settings,
                     double diameter_mm, struct buffer *text);

#endif
