#include "panels/large_readout.h"

#include <ctype.h>

#include "base/mem.h"
#include "panels/readout.h"
#include "panels/widgets/digits.h"

#define WIDEST "~-888.888" /* for which room is kept, so that the figures do not jump */
#define NAME_WIDTH 3
#define UNIT_WIDTH 5
#define NOTES_WIDTH 27
#define NARROWEST_NOTES 18
#define LONG_WAY 100000 /* steps: further than any ramp */

/* In mm a minute, once a jog is up to speed. */
static double jog_speed(const struct session *session, int axis)
{
    const struct driver *driver = session_driver(session);
    const struct protocol *protocol = driver->protocol;
    double set = settings_number(session_settings(session), protocol->axes[axis], "jog_mm_min");
    nanos time = protocol->move_time(driver, axis, 2 * LONG_WAY) -
                 protocol->move_time(driver, axis, LONG_WAY);
    double rate = driver->state.axes[axis].rate;

    if (rate <= 0 && time > 0)
        rate = LONG_WAY / clock_seconds(time);

    double top = 60 * rate / driver->setup[axis].steps_per_mm;
    return set > 0 ? MIN_OF(set, top) : top;
}

static void draw_notes(const struct session *session, struct rect area, int axis)
{
    const struct axis_state *state = &session_driver(session)->state.axes[axis];
    char text[32];
    enum style style = readout_machine_length(session, axis, text, sizeof text);

    draw_text(area, 0, 0, STYLE_LABEL, "machine");
    draw_text(area, 0, 8, style, "%s %s", text, readout_unit());
    style = readout_steps(session, axis, text, sizeof text);
    style = style == STYLE_VALUE ? STYLE_PLAIN : style;
    if (*state->readout && style == STYLE_PLAIN) {
        draw_text(area, 1, 0, STYLE_LABEL, "reads");
        draw_text(area, 1, 8, style, "%s", state->readout);
    } else {
        draw_text(area, 1, 0, STYLE_LABEL, "steps");
        draw_text(area, 1, 8, style, "%s", text);
    }
    if (!session_ready(session) || !(session_protocol(session)->abilities & CAN_MOVE))
        return;
    draw_text(area, 2, 0, STYLE_LABEL, "speed");
    draw_text(area, 2, 8, STYLE_PLAIN, "%s%s", state->rate_estimated ? "~" : "",
              lengths_speed(jog_speed(session, axis)).text);
}

/* At scale 0 an axis has one row of plain text. */
static void draw_axis(const struct session *session, struct rect area, int axis, int scale)
{
    char text[32];
    enum style style = readout_length(session, axis, text, sizeof text);
    int width = scale ? MAX_OF(digits_width(WIDEST, scale), digits_width(text, scale)) : 12;

    if (style == STYLE_VALUE && session_driver(session)->state.axes[axis].moving)
        style = STYLE_GOOD;
    draw_text(cut_left(&area, NAME_WIDTH), scale, 0, STYLE_TITLE, "%c",
              toupper(session_protocol(session)->axes[axis]));
    if (scale && width <= area.width)
        digits_draw(cut_left(&area, width), style, text, scale);
    else
        draw_right(cut_left(&area, width), 0, style, "%s ", text);
    draw_text(cut_left(&area, UNIT_WIDTH), 2 * scale, 0, STYLE_LABEL, "%s", readout_unit());
    cut_top(&area, scale == 2);
    if (area.width >= NARROWEST_NOTES)
        draw_notes(session, area, axis);
}

void large_readout_draw(const struct session *session, struct rect *area, int spare)
{
    int count = protocol_axis_count(session_protocol(session)), scale = 2;
    int frame = 4 + NAME_WIDTH + UNIT_WIDTH;

    while (scale && (count * digits_height(scale) + 2 + spare > area->height ||
                     digits_width(WIDEST, scale) + frame + (scale > 1) * NOTES_WIDTH > area->width))
        scale--;

    int rows = scale ? digits_height(scale) : 1;
    struct rect inside = draw_box(cut_top(area, count * rows + 2), "Work position", false);
    for (int axis = 0; axis < count; axis++)
        draw_axis(session, cut_top(&inside, rows), axis, scale);
}
