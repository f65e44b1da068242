/* The simulated router's switches, probe and tool, and where its axes are. */
#include <math.h>

#include "protocols/grbl/sim/router.h"

/* Only a dead stop from speed makes the motors slip. */
#define DEAD_STOP_SPEED_MM 2.0
#define COASTING_DECELERATION_MM 500.0

void router_work_offset(const struct router *router, float *offset)
{
    const struct parser *parser = &router->run.parser;
    const float *system = router->eeprom.stored[router_slot_of(parser->codes[GROUP_SYSTEM])];

    for (int axis = 0; axis < GRBL_AXES; axis++)
        offset[axis] = system[axis] + parser->g92[axis];
    offset[GRBL_Z] += parser->tool_length;
}

void router_to_mm(const struct router *router, const int32_t *steps, float *mm)
{
    for (int axis = 0; axis < GRBL_AXES; axis++)
        mm[axis] = (float)steps[axis] / router->eeprom.settings[GRBL_STEPS_PER_MM + axis];
}

/* An axis with a travel has one switch, at the end that it homes to. */
static bool on_switch(const struct router *router, int axis)
{
    const struct axis_setup *setup = &router->base.setup[axis];
    bool downward = (int)router->eeprom.settings[GRBL_HOMING_DIRECTIONS] >> axis & 1;

    return router->base.truth.position[axis] == (downward ? setup->min : setup->max);
}

/* The bit is a point. */
static bool touches(const struct router *router)
{
    const int32_t *steps = router->base.truth.position;
    double mm[GRBL_AXES], top;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        mm[axis] = steps[axis] / router->base.setup[axis].steps_per_mm;
    if (hypot(mm[0] - router->bore[0], mm[1] - router->bore[1]) < router->bore_diameter / 2)
        return false;
    return (router->has_plate && steps[GRBL_Z] <= router->plate) ||
           (surface_height(&router->copper, mm[0], mm[1], &top) && mm[GRBL_Z] <= top);
}

unsigned router_inputs(const struct router *router)
{
    unsigned inputs = router->inputs;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        inputs |= on_switch(router, axis) ? AXIS_BIT(axis) : 0;
    if (router->dark || touches(router))
        inputs |= 1U << GRBL_PIN_PROBE;
    if (router_flag(router, GRBL_INVERT_LIMITS))
        inputs ^= GRBL_ALL_AXES;
    if (router_flag(router, GRBL_INVERT_PROBE))
        inputs ^= 1U << GRBL_PIN_PROBE;
    return inputs;
}

void router_look_at_mask(struct router *router)
{
    router->dark = router->has_mask && mask_dark(&router->mask, router->base.truth.position);
}

/*
 * The tool counts as down while it cuts: it turns and touches the work, or was fed into it; or it
 * is a laser that burns.
 */
void router_judge_tool(struct router *router)
{
    int32_t z = router->base.truth.position[GRBL_Z];

    router->fed_in &= z < router->surface;
    if (router_flag(router, GRBL_LASER_MODE))
        simulator_set_tool(&router->base, router->run.rpm > 0);
    else
        simulator_set_tool(&router->base,
                           router->fed_in || (router->run.spindle != M5 && z <= router->surface));
}

void router_update_tool(struct router *router)
{
    float offset[GRBL_AXES];

    router_work_offset(router, offset);
    router->surface =
        (int64_t)router->z_datum +
        grbl_motion_steps(offset[GRBL_Z], router->eeprom.settings[GRBL_STEPS_PER_MM + GRBL_Z]);
    /* A spindle's enable pin is on even at S0. */
    bool enabled = router->run.spindle != M5 && !router_flag(router, GRBL_LASER_MODE);
    simulator_set_spindle(&router->base, fmaxf(router->run.rpm, enabled));
    router_judge_tool(router);
}

void router_stop_dead(struct router *router)
{
    for (int axis = 0; axis < GRBL_AXES; axis++) {
        struct motor *motor = &router->motors[axis], coasting = *motor;
        double scale = router->base.setup[axis].steps_per_mm;

        coasting.speed = grbl_motion_axis_rate(&router->motion, axis);
        coasting.start_rate = DEAD_STOP_SPEED_MM * scale;
        coasting.acceleration = COASTING_DECELERATION_MM * scale;
        if (!router->base.stalled[axis])
            motor_settle(&coasting, router->base.now + 3600 * SECOND);
        motor->slack = coasting.slack;
    }
    router_look_at_mask(router);
    grbl_motion_clear(&router->motion);
}
