/* The lathe's part of a machine file. */
#ifndef PROTOCOLS_LATHE_SETTINGS_H
#define PROTOCOLS_LATHE_SETTINGS_H

#include "base/settings.h"

#define LATHE_AXIS_NAMES "xz"

extern const struct setting lathe_settings[];

/* Counts a second while the motor is on. */
double lathe_motor_rate(const struct settings *settings, int axis);

#endif
