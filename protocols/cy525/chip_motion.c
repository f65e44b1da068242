/* The model's stepping: ramps, aborts, and what can be done on the fly. */
#include "base/mem.h"
#include "protocols/cy525/chip.h"

#define FINISH_US 40

static cy_action end_step;

static bool finish(struct cy_chip *chip)
{
    chip->halt_mode = false;
    cy_chip_set(chip, CY_NOT_SLEW, true);
    cy_chip_set(chip, CY_NOT_COMPLETE, false);
    return cy_chip_then(chip, FINISH_US, cy_chip_proceed);
}

/* The high byte, then the low one under Motion Complete, each with a strobe for a latch. */
static void show_position(struct cy_chip *chip)
{
    cy_chip_put(chip, (uint8_t)(chip->position >> 8));
    cy_chip_set(chip, CY_NOT_COMPLETE, false);
    cy_chip_put(chip, (uint8_t)chip->position);
    cy_chip_set(chip, CY_NOT_COMPLETE, true);
    chip->drives_bus = false;
}

static bool step(struct cy_chip *chip)
{
    struct cy_motion *motion = &chip->motion;
    int direction = chip->out & CY_CLOCKWISE ? 1 : -1;

    cy_chip_set(chip, CY_NOT_PULSE, false);
    if (chip->in.inhibit)
        return false;
    while (motion->rate < CY_TOP_RATE && motion->ramp.level_of[motion->rate + 1] <= motion->level)
        motion->rate++;
    while (motion->ramp.level_of[motion->rate] > motion->level)
        motion->rate--;
    cy_chip_set(chip, CY_NOT_SLEW,
                motion->level != motion->goal || motion->crawling || motion->changing);
    motion->changing = false;
    motion->left--;
    chip->position = (uint16_t)(chip->position + direction);
    chip->phase = (uint8_t)((chip->phase + direction) & 3);
    cy_chip_energise(chip);
    if (chip->on_step)
        chip->on_step(chip, direction);
    if (chip->in.reading)
        show_position(chip);

    int rate = motion->level ? motion->rate : MIN_OF(motion->rate, chip->registers.rate);
    return cy_chip_then(chip, 1e6 / cy_step_rate(rate), end_step);
}

static void aim(struct cy_chip *chip)
{
    chip->motion.goal = chip->motion.ramp.level_of[MIN_OF(chip->registers.rate, CY_TOP_RATE)];
}

static void take_rate(struct cy_chip *chip)
{
    chip->registers.rate = chip->in.bus & CY_TOP_RATE;
    chip->motion.changing = true;
    cy_chip_set(chip, CY_NOT_SLEW, true);
    aim(chip);
}

/* "Slewing at zero velocity", after a rate of 0 in continuous mode. */
static bool stand(struct cy_chip *chip)
{
    if (chip->in.abort)
        return finish(chip);
    cy_chip_set(chip, CY_NOT_SLEW | CY_NOT_COMPLETE, false);
    if (!chip->in.request || !(chip->in.bus & CY_TOP_RATE))
        return false;
    take_rate(chip);
    cy_chip_set(chip, CY_NOT_COMPLETE, true);
    return cy_chip_then(chip, 0, step);
}

static void crawl(struct cy_motion *motion)
{
    motion->crawling = true;
    motion->goal = 0;
}

static void choose_level(struct cy_motion *motion)
{
    if (motion->level + 1 == motion->goal && !motion->endless &&
        motion->left < motion->goal + CY_SHORTEST_SLEW) {
        crawl(motion); /* the way down starts with the level that it has */
    } else if (motion->level < motion->goal) {
        motion->level++;
    } else if (motion->level > motion->goal) {
        motion->level--;
    }
    if (!motion->endless && motion->level >= motion->left) {
        motion->level = motion->left - 1u;
        crawl(motion);
    }
}

static bool end_step(struct cy_chip *chip)
{
    struct cy_motion *motion = &chip->motion;

    cy_chip_end_pulse(chip);
    if (chip->in.abort && motion->abortable && !motion->aborted) {
        motion->aborted = true;
        crawl(motion);
    }
    /* An abort brings the target back into play, even in continuous mode and at any speed. */
    if (!motion->left && (!motion->endless || motion->aborted))
        return finish(chip);
    if (motion->aborted && motion->abortable && !motion->level) {
        if (chip->in.abort)
            return finish(chip);
        motion->abortable = false;
    }
    if (chip->in.request && !(chip->out & CY_NOT_SLEW) && !motion->aborted) {
        take_rate(chip);
        if (!chip->registers.rate && motion->endless) {
            motion->level = 0;
            return cy_chip_then(chip, FINISH_US, stand);
        }
    }
    choose_level(motion);
    return cy_chip_then(chip, 0, step);
}

bool cy_chip_move(struct cy_chip *chip)
{
    struct cy_motion *motion = &chip->motion;

    if (chip->in.request)
        return false;
    *motion = (struct cy_motion){
        .left = motion->left, .endless = chip->halt_mode, .abortable = !chip->in.abort};
    if (!motion->left && !motion->endless)
        return finish(chip);
    cy_ramp_make(&motion->ramp, &chip->registers, CY_TOP_RATE);
    aim(chip);
    cy_chip_set(chip, CY_NOT_COMPLETE, true);
    return cy_chip_then(chip, 0, step);
}
