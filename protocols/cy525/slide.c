#include "protocols/cy525/simulators.h"

#include <math.h>

#include "base/mem.h"
#include "base/text.h"

/* The preset motor can follow the chip's ramps from a first rate of F 10, and little more. */
#define START_RATE 1100
#define TOP_RATE 10000
#define ACCELERATION 1.4e6
#define STEPS_A_RADIAN (200 / (2 * M_PI))
#define LEAST_TORQUE 1e-3 /* as a share of that at rest */

#define POWER_UP_SEED 525
#define OVERTRAVEL_MM 10 /* from a limit switch to the end stop behind it */

static void step(struct cy_chip *chip, int direction)
{
    struct cy_slide *slide = (struct cy_slide *)chip;
    struct motor *motor = &slide->motor;

    if (slide->fades_at > 0)
        motor->acceleration =
            slide->acceleration * fmax(1 - fabs(motor->speed) / slide->fades_at, LEAST_TORQUE);
    motor_step(motor, direction, chip->now);
}

/* The rate at which a motor can start goes with the root of its acceleration. */
void cy_slide_open(struct cy_slide *slide, struct simulator *simulator, int axis)
{
    const struct settings *settings = &simulator->settings;
    char name = simulator->protocol->axes[axis];
    double torque = settings_number(settings, name, "motor_torque") * 1e-2;
    double inertia = settings_number(settings, name, "motor_inertia") * 1e-7;

    slide->acceleration = torque / inertia * STEPS_A_RADIAN;
    slide->fades_at = settings_number(settings, name, "motor_speed");
    cy_chip_open(&slide->chip, POWER_UP_SEED + (uint64_t)axis,
                 settings_number(&simulator->settings, 0, "chip.crystal"));
    slide->chip.on_step = step;
    slide->motor =
        (struct motor){.simulator = simulator,
                       .axis = axis,
                       .start_rate = START_RATE * sqrt(slide->acceleration / ACCELERATION),
                       .top_rate = slide->fades_at > 0 ? slide->fades_at : TOP_RATE,
                       .acceleration = slide->acceleration,
                       .backlash = simulator->setup[axis].backlash};
}

void cy_slide_power_up(struct cy_slide *slide)
{
    cy_chip_power_up(&slide->chip, POWER_UP_SEED + (uint64_t)slide->motor.axis);
}

bool cy_slide_on_switch(const struct cy_slide *slide)
{
    const struct motor *motor = &slide->motor;

    return slide->has_switch && motor->simulator->truth.position[motor->axis] <= slide->switch_at;
}

/* The travel then counts from the switch, so the end stops give way to that. */
bool cy_slide_fit_switch(struct cy_slide *slides, int count, char **words, struct error *error)
{
    struct simulator *simulator = slides->motor.simulator;
    int axis = count == 2 ? cy_axis_named(simulator->protocol, words[0]) : NO_AXIS;
    struct length length;
    int32_t at = 0;

    if (axis == NO_AXIS)
        return error_set(error, "usage: :sim switch AXIS STEPS|none");

    struct axis_setup *setup = &simulator->setup[axis];
    bool fitted = !text_same(words[1], "none");
    if (fitted && (!length_parse(words[1], &length, error) ||
                   !length_to_steps(length, setup->steps_per_mm, &at, error)))
        return false;
    slides[axis].has_switch = fitted;
    slides[axis].switch_at = at;
    if (fitted) {
        double low = at - OVERTRAVEL_MM * setup->steps_per_mm, high = at + 1.0 + setup->max;
        setup->min = (int32_t)CLAMP(low, -STEPS_LIMIT, setup->min);
        setup->max = (int32_t)CLAMP(high, setup->max, STEPS_LIMIT);
    }
    return true;
}

void cy_slide_settle(struct cy_slide *slide)
{
    if (slide->chip.blocked || slide->chip.out & CY_NOT_PULSE)
        motor_settle(&slide->motor, slide->chip.now);
}

bool cy_slide_set_pin(struct cy_slide *slide, int pin, bool level, struct error *error)
{
    struct cy_inputs *in = &slide->chip.in;

    switch (1u << pin) {
    case CY_WAIT:
        in->wait_low = !level;
        return true;
    case CY_DOWHILE:
        in->dowhile_low = !level;
        return true;
    case CY_INHIBIT:
        slide->inhibit_high = level;
        return true;
    case CY_NOT_ABORT:
        slide->abort_low = !level;
        return true;
    default:
        return error_set(error, "that pin is an output of the chip");
    }
}
