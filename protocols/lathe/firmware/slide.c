#include "protocols/lathe/firmware/slide.h"

#define COUNTER_WRAP 100
#define MOST_TICKS 2 /* between two readings; more is a bad wire */
#define STALL_COUNTS 3
#define START_US 50000UL /* allowed for a motor to come up to speed */

bool slide_counter_valid(uint8_t counter)
{
    return counter >> 4 <= 9 && (counter & 15) <= 9;
}

static uint8_t from_bcd(uint8_t counter)
{
    return (uint8_t)((counter >> 4) * 10 + (counter & 15));
}

static uint32_t stall_us(const struct slide *slide)
{
    return STALL_COUNTS * slide->count_us + START_US;
}

static void tick(struct slide *slide)
{
    if (slide->direction > 0 && slide->slack > 0)
        slide->slack--;
    else if (slide->direction < 0 && slide->slack < slide->backlash)
        slide->slack++;
    else
        slide->position += slide->direction;
}

static void give_up(struct slide *slide)
{
    slide->goal = slide->position;
    slide->halting = false;
}

static enum lathe_fault take_count(struct slide *slide, uint8_t counter, uint32_t now_us)
{
    uint8_t before = slide->counter;
    int ticks = (from_bcd(counter) + COUNTER_WRAP - from_bcd(before)) % COUNTER_WRAP;

    slide->counter = counter;
    if (!slide_counter_valid(counter) || !slide_counter_valid(before) || ticks > MOST_TICKS)
        return FAULT_COUNTER;
    while (ticks--)
        tick(slide);
    if (slide->phase != SLIDE_DRIVING) {
        give_up(slide);
        return FAULT_STRAY;
    }
    slide->since_us = now_us;
    if (slide->halting)
        give_up(slide);
    return FAULT_NONE;
}

static enum lathe_fault switch_off(struct slide *slide, enum lathe_fault fault)
{
    give_up(slide);
    slide->phase = SLIDE_RESTING;
    return fault;
}

enum lathe_fault slide_sense(struct slide *slide, uint8_t counter, uint32_t now_us)
{
    if (counter != slide->counter) {
        enum lathe_fault fault = take_count(slide, counter, now_us);
        return fault == FAULT_COUNTER ? switch_off(slide, fault) : fault;
    }
    if (slide->phase != SLIDE_DRIVING)
        return FAULT_NONE;
    if (!slide_counter_valid(counter))
        return switch_off(slide, FAULT_COUNTER);
    if (now_us - slide->since_us >= stall_us(slide))
        return switch_off(slide, FAULT_STALL);
    return FAULT_NONE;
}

static void enter(struct slide *slide, enum slide_phase phase, uint32_t now_us)
{
    slide->phase = phase;
    slide->since_us = now_us;
}

uint8_t slide_drive(struct slide *slide, uint32_t now_us)
{
    int8_t wanted = (int8_t)((slide->goal > slide->position) - (slide->goal < slide->position));

    if (slide->phase == SLIDE_DRIVING && wanted != slide->direction)
        enter(slide, SLIDE_BRAKING, now_us);
    if (slide->phase == SLIDE_BRAKING && now_us - slide->since_us >= slide->brake_us)
        slide->phase = SLIDE_RESTING;
    if (slide->phase == SLIDE_RESTING && wanted) {
        slide->direction = wanted;
        enter(slide, SLIDE_DRIVING, now_us);
    }
    if (slide->phase == SLIDE_RESTING)
        return 0;

    bool up = (slide->direction > 0) == (slide->phase == SLIDE_DRIVING);
    return RELAY_POWER | (up ? RELAY_UP : RELAY_DOWN);
}

void slide_halt(struct slide *slide)
{
    slide->halting = slide->phase == SLIDE_DRIVING && !slide_arrived(slide);
    if (!slide->halting)
        slide->goal = slide->position;
}

bool slide_arrived(const struct slide *slide)
{
    return slide->position == slide->goal;
}

uint32_t slide_due_us(const struct slide *slide, uint32_t now_us)
{
    uint32_t span = slide->phase == SLIDE_DRIVING ? stall_us(slide) : slide->brake_us;
    uint32_t passed = now_us - slide->since_us;

    if (slide->phase == SLIDE_RESTING)
        return NOT_DUE_US;
    return passed < span ? span - passed : 0;
}
