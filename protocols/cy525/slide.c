#include "protocols/cy525/simulators.h"

/* Motors that follow each of the chip's ramps from a first rate up to F 10, and little more. */
#define START_RATE 1100
#define TOP_RATE 10000
#define ACCELERATION 1.4e6

#define POWER_UP_SEED 525

static void step(struct cy_chip *chip, int direction)
{
    motor_step(&((struct cy_slide *)chip)->motor, direction, chip->now);
}

void cy_slide_open(struct cy_slide *slide, struct simulator *simulator, int axis)
{
    cy_chip_open(&slide->chip, POWER_UP_SEED + (uint64_t)axis,
                 settings_number(&simulator->settings, 0, "chip.crystal"));
    slide->chip.on_step = step;
    slide->motor = (struct motor){.simulator = simulator,
                                  .axis = axis,
                                  .start_rate = START_RATE,
                                  .top_rate = TOP_RATE,
                                  .acceleration = ACCELERATION,
                                  .backlash = simulator->setup[axis].backlash};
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
        in->inhibit = level;
        return true;
    case CY_NOT_ABORT:
        slide->limit_switch = !level;
        return true;
    default:
        return error_set(error, "that pin is an output of the chip");
    }
}
