/* The settings that every machine has, and what they come to for the link and the axes. */
#include <ctype.h>
#include <string.h>

#include "base/lengths.h"
#include "protocols/common/module.h"

static const struct setting shared[] = {
    {"line.port", SETTING_TEXT, .help = "a device, tcp:HOST:PORT or rfc2217:HOST:PORT"},
    {"line.baud", SETTING_INTEGER, .min = 50, .max = 4000000, .help = "bits a second"},
    {"line.framing", SETTING_CHOICE, .choices = "8N1|8N2|8E1|8O1|7E1|7O1|7E2|7O2|7N2",
     .help = "data bits, parity and stop bits"},
    {"*.steps_per_mm", SETTING_NUMBER, .min = 0.001, .max = 1e6, .help = "the scale"},
    {"*.steps_per_inch", SETTING_NUMBER, .min = 0.0254, .max = 2.54e7,
     .help = "the scale, in place of steps_per_mm"},
    {"*.min", SETTING_LENGTH, .help = "low end of the travel; 0 if only max is set"},
    {"*.max", SETTING_LENGTH, .help = "high end of the travel"},
    {"*.speed", SETTING_NUMBER, .min = 1, .max = 1e6, .help = "top speed, in steps a second"},
    {"*.backlash", SETTING_LENGTH, "0", .help = "slack to take up on reversal"},
    {"simulator.baud", SETTING_INTEGER, .min = 50, .max = 4000000,
     .help = "the simulated controller's own rate"},
    {0},
};

int protocol_axis_count(const struct protocol *protocol)
{
    return (int)strlen(protocol->axes);
}

void protocol_declare_settings(const struct protocol *protocol, struct settings *settings)
{
    settings_declare(settings, shared, protocol->axes);
    settings_declare(settings, protocol->settings, protocol->axes);
    settings_declare(settings, lengths_settings, protocol->axes);
}

nanos line_character_time(const struct line_format *line)
{
    return (1 + line->data_bits + (line->parity != 'N') + line->stop_bits) * SECOND / line->baud;
}

static bool read_scale(const struct settings *settings, char axis, double *steps_per_mm,
                       struct error *error)
{
    bool in_inches = settings_given(settings, axis, "steps_per_inch");

    if (in_inches && settings_given(settings, axis, "steps_per_mm"))
        return error_set(error, "[%c] has both steps_per_mm and steps_per_inch: keep one", axis);
    *steps_per_mm = settings_number(settings, axis, "steps_per_mm");
    if (in_inches || *steps_per_mm == 0)
        *steps_per_mm = settings_number(settings, axis, "steps_per_inch") / MM_PER_INCH;
    return *steps_per_mm > 0 || error_set(error, "[%c] needs steps_per_mm", axis);
}

void setup_read_travel(const struct settings *settings, char axis, struct axis_setup *setup)
{
    bool has_max = settings_text(settings, axis, "max");

    setup->limited = has_max || settings_text(settings, axis, "min");
    setup->min =
        setup->limited ? settings_steps(settings, axis, "min", setup->steps_per_mm) : -STEPS_LIMIT;
    setup->max = has_max ? settings_steps(settings, axis, "max", setup->steps_per_mm) : STEPS_LIMIT;
}

static bool read_axis(const struct settings *settings, char axis, struct axis_setup *setup,
                      struct error *error)
{
    if (!read_scale(settings, axis, &setup->steps_per_mm, error))
        return false;
    setup_read_travel(settings, axis, setup);
    setup->backlash = settings_steps(settings, axis, "backlash", setup->steps_per_mm);
    setup->speed = settings_number(settings, axis, "speed");
    if (setup->min >= setup->max)
        return error_set(error, "[%c] max must be above min", axis);
    if (setup->backlash < 0 || setup->backlash > BACKLASH_LIMIT)
        return error_set(error, "[%c] backlash must be from 0 to %d steps", axis, BACKLASH_LIMIT);
    return true;
}

bool protocol_read_setup(const struct protocol *protocol, const struct settings *settings,
                         struct line_format *line, struct axis_setup setup[MAX_AXES],
                         struct error *error)
{
    const char *framing = settings_text(settings, 0, "line.framing");

    *line = protocol->line;
    if (settings_text(settings, 0, "line.baud"))
        line->baud = (int)settings_number(settings, 0, "line.baud");
    if (framing) {
        line->data_bits = framing[0] - '0';
        line->parity = (char)toupper((unsigned char)framing[1]);
        line->stop_bits = framing[2] - '0';
    }
    for (int axis = 0; protocol->axes[axis]; axis++)
        if (!read_axis(settings, protocol->axes[axis], &setup[axis], error))
            return false;
    return true;
}
