#include "protocols/lathe/settings.h"

const struct setting lathe_settings[] = {
    {"*.rpm", SETTING_NUMBER, .min = 1, .max = 300, .help = "the handwheel's one speed"},
    {"*.holes", SETTING_INTEGER, .min = 10, .max = 200, .help = "holes around the handwheel"},
    {"*.brake_ms", SETTING_NUMBER, "10", .min = 0, .max = 60,
     .help = "how long the motor is reversed to stop it"},
    {"x.steps_per_inch", .preset = "2000"},
    {"x.max", .preset = "2.25in"},
    {"x.rpm", .preset = "4"},
    {"x.holes", .preset = "100"},
    {"x.readout", SETTING_CHOICE, "radius", .choices = "radius|diameter",
     .help = "what the readout shows"},
    {"z.steps_per_inch", .preset = "1000"},
    {"z.max", .preset = "8in"},
    {"z.rpm", .preset = "63"},
    {"z.holes", .preset = "50"},
    {"spindle.start_ms", SETTING_INTEGER, "1000", .min = 0, .max = 60000,
     .help = "the wait for it to come up to speed"},
    {"spindle.load_limit", SETTING_INTEGER, "70", .min = 1, .max = 100,
     .help = "the load in percent above which the feed falls; 100: never"},
    {"simulator.stop_ms", SETTING_NUMBER, "10", .min = 1, .max = 100,
     .help = "how long a reversed motor takes to stop"},
    {"simulator.coast_ms", SETTING_NUMBER, "60", .min = 3, .max = 2000,
     .help = "how long a motor takes to stop by itself"},
    {0},
};

double lathe_motor_rate(const struct settings *settings, int axis)
{
    char name = LATHE_AXIS_NAMES[axis];

    return settings_number(settings, name, "rpm") / 60 * settings_number(settings, name, "holes");
}
