/* What may be sent to a chip, by either link. */
#include <math.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/common.h"

static char name_of(const struct cy_driver *cy, int axis)
{
    return cy->driver.protocol->axes[axis];
}

int cy_axis_named(const struct protocol *protocol, const char *word)
{
    for (int axis = 0; protocol->axes[axis]; axis++)
        if (text_same(word, (char[]){protocol->axes[axis], 0}))
            return axis;
    return NO_AXIS;
}

int cy_rate_ceiling(const struct cy_driver *cy, int axis, double mm_a_second)
{
    const struct axis_setup *setup = &cy->driver.setup[axis];
    double speed = setup->speed > 0 ? setup->speed : INFINITY;

    if (mm_a_second > 0)
        speed = fmin(speed, mm_a_second * setup->steps_per_mm);
    int rate = cy_rate_within(speed * cy->slowness);
    return MAX_OF(rate, 0);
}

void cy_load_registers(struct cy_driver *cy, int axis, bool all)
{
    static const struct {
        char letter;
        const char *key;
    } keys[] = {
        {'F', "first_rate"}, {'R', "rate"}, {'S', "slope"}, {'Z', "divisor"}, {'N', "nsteps"}};
    const struct settings *settings = &cy->driver.settings;
    struct cy_registers *registers = &cy->chips[axis].registers;
    int ceiling = cy_rate_ceiling(cy, axis, 0);
    char name = name_of(cy, axis);

    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (all || settings_given(settings, name, keys[i].key))
            cy_set_register(registers, keys[i].letter,
                            (uint16_t)settings_number(settings, name, keys[i].key));
    registers->rate = (uint8_t)MIN_OF(registers->rate, ceiling);
}

bool cy_driver_open(struct cy_driver *cy, struct error *error)
{
    struct driver *driver = &cy->driver;

    cy->slowness = CY_CRYSTAL_MHZ / settings_number(&driver->settings, 0, "chip.crystal");
    for (int axis = 0; axis < protocol_axis_count(driver->protocol); axis++) {
        double slowest = cy_step_rate(0) / cy->slowness, speed = driver->setup[axis].speed;
        if (speed > 0 && speed < slowest)
            return error_set(error, "[%c] speed is below the chip's slowest, %.0f steps a second",
                             name_of(cy, axis), ceil(slowest));
        cy_load_registers(cy, axis, true);
        cy->chips[axis].unread = true;
        cy_show(cy, axis);
    }
    return true;
}

double cy_longest_dwell(const struct cy_driver *cy, int axis, int *first)
{
    const struct cy_memory *chip = &cy->chips[axis];
    struct cy_registers gentlest = chip->registers;
    struct cy_instruction instruction;

    for (size_t at = 0; cy_listing_next(&chip->program, &at, &instruction);) {
        if (instruction.letter == 'S')
            gentlest.slope = (uint8_t)MIN_OF(gentlest.slope, instruction.value);
        else if (instruction.letter == 'Z')
            gentlest.divisor = (uint8_t)MAX_OF(gentlest.divisor, instruction.value);
        else if (instruction.letter == 'F')
            gentlest.first = (uint8_t)MAX_OF(gentlest.first, instruction.value);
    }
    *first = gentlest.first;
    return cy_ramp_dwell(&gentlest) * cy->slowness;
}

int32_t cy_nearest_reading(uint16_t chip_register, int64_t expected)
{
    expected = CLAMP(expected, -STEPS_LIMIT, STEPS_LIMIT);
    return (int32_t)(expected + (int16_t)(uint16_t)(chip_register - expected));
}

bool cy_check_instruction(const struct cy_driver *cy, int axis,
                          const struct cy_instruction *instruction, struct error *error)
{
    if (instruction->letter == 'R' && instruction->value > cy_rate_ceiling(cy, axis, 0))
        return error_set(error, "R %d is %.0f steps a second, above the top speed of %.0f for %c",
                         instruction->value, cy_step_rate(instruction->value) / cy->slowness,
                         cy->driver.setup[axis].speed, name_of(cy, axis));
    if (instruction->letter == 'I' && axis == 0 && cy->lift == 'C')
        return error_set(error, "I sets Control HI, which lowers the drill on this machine");
    return true;
}

bool cy_check_request(const struct driver *driver, const struct request *request,
                      struct error *error)
{
    const struct cy_driver *cy = (const struct cy_driver *)driver;
    struct cy_instruction instruction;
    struct cy_listing listing;

    if (request->kind == REQUEST_LINE)
        return cy_parse(request->text ? request->text : "", &instruction, error) &&
               cy_check_instruction(cy, request->axis, &instruction, error);
    if (request->kind == REQUEST_START && request->memory.address >= CY_BUFFER_SIZE)
        return error_set(error, "a program starts at a byte from 0 to %d", CY_BUFFER_SIZE - 1);
    if (request->kind != REQUEST_DOWNLOAD)
        return true;
    if (!cy_listing_from_program(&listing, request->program, error))
        return false;
    for (size_t at = 0; cy_listing_next(&listing, &at, &instruction);)
        if (!cy_check_instruction(cy, request->axis, &instruction, error))
            return false;
    return true;
}

bool cy_check_reach(const struct cy_driver *cy, int axis, const struct cy_forecast *forecast,
                    struct error *error)
{
    const struct driver *driver = &cy->driver;
    const struct axis_setup *setup = &driver->setup[axis];
    bool known = driver->state.axes[axis].certainty != POSITION_UNKNOWN;
    bool runs_up = forecast->high == CY_UNBOUNDED, runs_down = forecast->low == -CY_UNBOUNDED;

    if (known && ((runs_up && setup->max < STEPS_LIMIT) || (runs_down && setup->limited)))
        return error_set(error, "the program moves %c on for ever, so beyond the travel",
                         name_of(cy, axis));
    return (runs_down || driver_check_travel(driver, axis, forecast->low, error)) &&
           (runs_up || driver_check_travel(driver, axis, forecast->high, error));
}

static bool plan_run(const struct cy_driver *cy, int axis, struct cy_instruction *instruction,
                     struct cy_forecast *forecast, struct error *error)
{
    const struct cy_listing *program = &cy->chips[axis].program;

    if (!program->size)
        return error_set(error, "%c holds no program: :download one, or type one after E",
                         name_of(cy, axis));
    if (cy_listing_falls_off(program))
        return error_set(error, "the program fills the buffer and has no end, so it would run on "
                                "past it: make room for a last 0");
    if (!cy_listing_resolve(program, &instruction->target, error))
        return false;
    cy_forecast_program(forecast, program, instruction->target);
    return cy_runs(cy, axis) || cy_check_reach(cy, axis, forecast, error);
}

bool cy_plan_command(const struct cy_driver *cy, int axis, struct cy_instruction *instruction,
                     struct cy_forecast *forecast, struct error *error)
{
    *forecast = (struct cy_forecast){.end = cy_state_now(cy, axis)};
    if (instruction->label)
        return error_set(error, "a label belongs in a program: type E first");
    if (cy_is(instruction, "LT"))
        return error_set(error, "%c belongs in a program: type E first", instruction->letter);
    if (cy_is(instruction, "JX"))
        return plan_run(cy, axis, instruction, forecast, error);
    cy_forecast_command(forecast, instruction);
    return cy->chips[axis].halt_mode || cy_check_reach(cy, axis, forecast, error);
}

void cy_warn(struct cy_driver *cy, int axis, const struct cy_instruction *instruction,
             const struct cy_forecast *forecast)
{
    if (forecast->wasted_h)
        driver_say(&cy->driver, EVENT_NOTICE, CY_WASTED_H);
    if (instruction->letter == 'P' && !forecast->continuous &&
        forecast->end.reading != instruction->value)
        driver_say(&cy->driver, EVENT_NOTICE,
                   "the 16-bit register has wrapped, so P %d goes to %c=%lld; :goto does not",
                   instruction->value, name_of(cy, axis), (long long)forecast->end.reading);
}

bool cy_enter(struct cy_driver *cy, int axis, const struct cy_instruction *instruction)
{
    struct cy_listing *program = &cy->chips[axis].program;
    size_t before = program->size;
    struct error error;

    if (!cy_listing_add(program, instruction, &error)) {
        driver_fail(&cy->driver, "%s", error.text);
        return false;
    }
    if (before <= CY_SAFE_SIZE && program->size > CY_SAFE_SIZE)
        driver_say(&cy->driver, EVENT_NOTICE, CY_SIZE_WARNING);
    return true;
}

bool cy_quit_entry(struct cy_driver *cy, int axis)
{
    struct error error;
    size_t fault;

    if (!cy_listing_close(&cy->chips[axis].program, &fault, &error)) {
        driver_fail(&cy->driver, "at byte %zu, %s; go on typing, or :stop to give up", fault,
                    error.text);
        return false;
    }
    cy->chips[axis].entering = false;
    return true;
}

void cy_abandon_entry(struct cy_driver *cy, int axis)
{
    struct cy_memory *chip = &cy->chips[axis];
    struct error error;
    size_t fault;

    chip->entering = false;
    if (cy_listing_close(&chip->program, &fault, &error))
        return;
    chip->program = (struct cy_listing){0};
    driver_say(&cy->driver, EVENT_NOTICE, "the unfinished program of %c is dropped: %s",
               name_of(cy, axis), error.text);
}
