/* Where the machine is, and how far that can be trusted. */
#include "console/inner.h"

int64_t console_position(const struct console *console, int axis)
{
    const struct axis_state *state = &console_driver(console)->state.axes[axis];

    return (int64_t)state->position - state->origin;
}

enum certainty console_certainty(const struct console *console, int axis)
{
    if (!console_ready(console) || console->place_lost || console->carried.waiting)
        return POSITION_UNKNOWN;
    return console_driver(console)->state.axes[axis].certainty;
}

bool command_need_place(const struct console *console, struct error *error)
{
    for (int axis = 0; console->machine.protocol->axes[axis]; axis++)
        if (console_certainty(console, axis) == POSITION_UNKNOWN)
            return error_set(error, "the position is unknown: jog to the origin, then :zero");
    return true;
}

void place_carry(struct console *console)
{
    const struct machine_state *state = &console_driver(console)->state;

    if (console->carried.waiting || state->link == LINK_CONNECTING)
        return;
    console->carried = (struct carried_place){true, *state};
    for (int axis = 0; console->machine.protocol->axes[axis]; axis++)
        console->place_lost |= state->axes[axis].certainty == POSITION_UNKNOWN;
}

void place_restore(struct console *console)
{
    const struct machine_state *old = &console->carried.state;
    const struct driver *driver = console_driver(console);
    struct request declare = {.kind = REQUEST_DECLARE}, origin = {.kind = REQUEST_ORIGIN};
    struct error error;
    bool counted = false;

    if (!console->carried.waiting || !console_ready(console))
        return;
    console->carried.waiting = false;
    if (!(driver->protocol->abilities & CAN_MOVE))
        return;
    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        const struct axis_state *was = &old->axes[axis], *is = &driver->state.axes[axis];
        declare.target[axis] = was->position;
        declare.axes |= was->position != is->position ? AXIS_BIT(axis) : 0;
        origin.target[axis] = was->origin;
        origin.axes |= was->origin != is->origin ? AXIS_BIT(axis) : 0;
        counted |= was->position != 0;
    }
    /* With no life to go by, the count was the old driver's own, and the new one is told it. */
    bool same_life = old->life == driver->state.life && driver->state.life_source == LIFE_READ;
    if (old->life && !same_life && counted) {
        console->place_lost = true;
        console_say(console, MESSAGE_NOTICE, "the controller was reset: the position is unknown");
    } else if ((!old->life && declare.axes && !command_submit(console, declare, &error)) ||
               (origin.axes && !command_submit(console, origin, &error))) {
        console->place_lost = true;
        console_fail(console, console->line, &error);
    }
}
