#include "jobs/turn/speeds.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"

#define MM_PER_FOOT (12 * MM_PER_INCH)
#define CARRIAGE 1
#define LONG_WAY 100000 /* steps */

const struct setting speeds_settings[] = {
    {"turn.material", SETTING_CHOICE, "acrylic", .choices = "acrylic|aluminium|brass|steel",
     .help = "for which a speed and a feed are advised", .live = true},
    {"spindle.min_rpm", SETTING_NUMBER, "200", .min = 1, .max = 1e5,
     .help = "the least that it can be set to", .live = true},
    {"spindle.max_rpm", SETTING_NUMBER, "2000", .min = 1, .max = 1e5, .help = "and the most",
     .live = true},
    {0},
};

/* For high-speed steel. Acrylic is from Kramer (1981); the metals are rules of thumb. */
static const struct material {
    const char *name;
    double feet_a_minute[2]; /* at the surface: the least and the most */
    double inches_a_turn[2];
} materials[] = {
    {"acrylic", {300, 600}, {0.003, 0.008}},
    {"aluminium", {200, 300}, {0.002, 0.005}},
    {"brass", {150, 250}, {0.002, 0.005}},
    {"steel", {70, 100}, {0.002, 0.004}},
};

static size_t material_of(const struct settings *settings)
{
    size_t index = COUNT_OF(materials) - 1;

    while (index && !settings_is(settings, 0, "turn.material", materials[index].name))
        index--;
    return index;
}

const char *speeds_next_material(const struct settings *settings)
{
    return materials[(material_of(settings) + 1) % COUNT_OF(materials)].name;
}

struct speeds {
    double slowest_rpm, fastest_rpm; /* that suit, and that the spindle has; or its nearest */
    double rpm;                      /* the one of those to choose */
    double feed_mm_min;
    const char *caveat; /* where the machine falls short of the material; or NULL */
};

static struct speeds choose(const struct driver *driver, const struct settings *settings,
                            double diameter_mm)
{
    const struct material *material = &materials[material_of(settings)];
    double least = settings_number(settings, 0, "spindle.min_rpm");
    double most = fmax(settings_number(settings, 0, "spindle.max_rpm"), least);
    double rpm_a_foot = MM_PER_FOOT / (M_PI * diameter_mm);
    double slowest = material->feet_a_minute[0] * rpm_a_foot;
    double fastest = material->feet_a_minute[1] * rpm_a_foot;
    double top_feed = 60 * LONG_WAY / driver->setup[CARRIAGE].steps_per_mm /
                      clock_seconds(driver->protocol->move_time(driver, CARRIAGE, LONG_WAY));
    double finest = material->inches_a_turn[0] * MM_PER_INCH;
    struct speeds speeds = {.slowest_rpm = CLAMP(slowest, least, most),
                            .fastest_rpm = CLAMP(fastest, least, most)};

    /* As fast as the carriage can still give the finest feed that suits. */
    speeds.rpm = CLAMP(top_feed / finest, speeds.slowest_rpm, speeds.fastest_rpm);
    speeds.feed_mm_min = fmin(top_feed, speeds.rpm * material->inches_a_turn[1] * MM_PER_INCH);
    if (fastest < least)
        speeds.caveat = "The spindle cannot go slowly enough: the tool may overheat.";
    else if (slowest > most)
        speeds.caveat = "The spindle cannot go fast enough for the best finish.";
    else if (top_feed / finest < speeds.slowest_rpm)
        speeds.caveat = "The carriage is too slow for the best finish.";
    return speeds;
}

void speeds_describe(const struct driver *driver, const struct settings *settings,
                     double diameter_mm, struct buffer *text)
{
    struct speeds speeds = choose(driver, settings, diameter_mm);

    buffer_printf(text, "For %s: ", materials[material_of(settings)].name);
    if (speeds.slowest_rpm < speeds.fastest_rpm)
        buffer_printf(text, "%.0f to ", speeds.slowest_rpm);
    buffer_printf(text, "%.0f rpm\n", speeds.fastest_rpm);
    buffer_printf(text, "Set %.0f rpm; F %s\n", speeds.rpm, lengths_speed(speeds.feed_mm_min).text);
    buffer_printf(text, "That is %s a turn", SHOWN("%.3f mm", speeds.feed_mm_min / speeds.rpm));
    if (speeds.caveat)
        buffer_printf(text, "\n%s", speeds.caveat);
}
