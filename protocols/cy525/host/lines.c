/* Typed lines: in command mode, in entry mode, and live while a program runs. */
#include "base/mem.h"
#include "protocols/cy525/host/host.h"

#define ASCII_POSITION_SIZE 5

enum { LINE_QUITS, LINE_GOES, LINE_IS_SENT };

static void show_bytes(struct cy_host *host, int axis, const struct cy_result *result)
{
    struct buffer text = {0};

    (void)axis;
    buffer_add_hex(&text, result->bytes, result->size);
    driver_say(&host->cy.driver, EVENT_OUTPUT, "%s", buffer_text(&text));
    buffer_free(&text);
}

static void show_digits(struct cy_host *host, int axis, const struct cy_result *result)
{
    (void)axis;
    driver_say(&host->cy.driver, EVENT_OUTPUT, "%.*s", (int)result->size,
               (const char *)result->bytes);
}

static void rebase(struct cy_host *host, int axis, const struct cy_result *result)
{
    host->cy.driver.state.axes[axis].origin =
        (int32_t)((int64_t)result->position - cy_read_position(result));
    host->channels[axis].chores &= ~(unsigned)CHORE_WRITE_POSITION;
    cy_take_position(host, axis, result);
}

static void send_verify(struct cy_host *host, int axis, struct buffer *text, int group)
{
    size_t program_size = host->cy.chips[axis].program.size;
    size_t sizes[] = {ASCII_POSITION_SIZE, program_size ? program_size : CY_BUFFER_SIZE,
                      CY_GROUP_SIZE, CY_GROUP_SIZE};

    cy_ask_transfer(host, axis, text, false, sizes[group],
                    group == CY_GROUP_POSITION ? show_digits : show_bytes);
}

/* A command that sets a register reads it back in the same breath. */
static void send(struct cy_host *host, int axis, const struct cy_instruction *instruction)
{
    struct cy_memory *chip = &host->cy.chips[axis];
    struct buffer text = {0};

    if (chip->halt_mode && cy_is(instruction, "JX"))
        buffer_add_text(&text, "H\r");
    cy_add_line(&text, instruction);
    if (cy_is(instruction, "FNRSZ")) {
        buffer_add_text(&text, "V 3\r");
        cy_ask_transfer(host, axis, &text, false, CY_GROUP_SIZE, cy_take_registers);
    } else if (instruction->letter == 'A') {
        buffer_add_text(&text, "V 0\r");
        cy_ask_transfer(host, axis, &text, false, ASCII_POSITION_SIZE, rebase);
    } else if (instruction->letter == 'V') {
        send_verify(host, axis, &text, instruction->value);
    } else {
        cy_ask_transfer(host, axis, &text, false, 0, NULL);
    }
}

/* After a T, the forecast cannot say where the continuous move begins. */
static int crawl_rate(const struct cy_forecast *forecast, const struct cy_listing *program)
{
    const struct cy_registers *registers = &forecast->end.registers;
    int rate = CLAMP(MIN_OF(registers->first, registers->rate), 1, CY_TOP_RATE);

    if (!forecast->continuous || cy_listing_uses(program, "T"))
        return 0;
    return forecast->end.clockwise ? rate : -rate;
}

/* Notes what the command may change, in case a stop hides whether the chip got it. */
static void remember(struct cy_host *host, int axis, const struct cy_instruction *instruction,
                     const struct cy_forecast *forecast)
{
    struct cy_channel *channel = &host->channels[axis];
    struct cy_memory *chip = &host->cy.chips[axis];
    bool runs = cy_is(instruction, "JX");

    if (runs || cy_is(instruction, "FNRSZ"))
        channel->chores |= CHORE_READ_REGISTERS;
    if (runs || cy_is(instruction, "AGP"))
        channel->chores |= CHORE_READ_POSITION;
    if (instruction->letter == 'A' || (runs && cy_listing_uses(&chip->program, "A"))) {
        channel->may_rebase = true;
        channel->expected_reading = forecast->end.reading;
    }
    if (runs) {
        channel->chores |= CHORE_READ_PROGRAM;
        channel->debug = (struct cy_debug){.is_spent = true};
        channel->forecast = *forecast;
        channel->crawl = (uint8_t)crawl_rate(forecast, &chip->program);
    }
    /* Where a live command or Dowhile has a say, the end cannot be foreseen. */
    channel->has_goal =
        !cy_runs(&host->cy, axis) && !forecast->endless &&
        (cy_is(instruction, "GP") || (runs && !cy_listing_uses(&chip->program, "T")));
    channel->goal = forecast->end.position;
    if (runs && !cy_runs(&host->cy, axis))
        cy_start_following(host, axis, instruction->target);
    else if (cy_is(instruction, "DGJPUWX") || cy_listing_uses(&chip->program, "UW"))
        channel->follower.on = false; /* a live command leads it astray */
    else
        cy_set_register(&channel->follower.forecast.end.registers, instruction->letter,
                        instruction->value);
    if (instruction->letter == '0')
        channel->debug.feed = FEED_OFF;
    if (cy_is(instruction, "EI"))
        cy_replace_program(host, axis, NULL);
    if (cy_is(instruction, "DGPUW"))
        channel->typed = instruction->letter;
    chip->entering = instruction->letter == 'E';
    chip->halt_mode &= !cy_is(instruction, "IJX");
}

/* H and a move, whatever N is. Within limits, it is a move to the end of the travel. */
static bool step_on(struct cy_host *host, int axis, bool clockwise)
{
    struct driver *driver = &host->cy.driver;
    const struct axis_setup *setup = &driver->setup[axis];
    const struct axis_state *state = &driver->state.axes[axis];
    int32_t far = clockwise ? STEPS_LIMIT : -STEPS_LIMIT, end = clockwise ? setup->max : setup->min;

    if (state->certainty == POSITION_UNKNOWN)
        end = far;
    host->cy.chips[axis].halt_mode = false;
    if (clockwise ? state->position >= end : state->position <= end) {
        driver_fail(driver, "%c is at the end of its travel", driver->protocol->axes[axis]);
        return false;
    }
    if (end == far && !cy_reaches_rate(&host->cy.chips[axis].registers, UINT16_MAX)) {
        driver_fail(driver, "the ramp is too long for continuous mode: lower Z or R, or raise S");
        return false;
    }
    if (end != far)
        driver_say(driver, EVENT_NOTICE, "continuous stepping ends at the end of the travel");
    cy_ask_move(
        host, axis,
        (struct cy_trip){end, .deadman_ms = CY_CONTINUOUS_DEADMAN_MS, .endless = end == far});
    return true;
}

static bool check_live(struct cy_host *host, int axis, const struct cy_instruction *instruction,
                       struct error *error)
{
    struct driver *driver = &host->cy.driver;
    const struct cy_channel *channel = &host->channels[axis];
    char name = driver->protocol->axes[axis];

    if (channel->forecast.continuous)
        return error_set(error, "the program of %c steps continuously: :stop it first", name);
    if (cy_is(instruction, "EH") || (host->cy.chips[axis].halt_mode && cy_is(instruction, "GP")))
        return error_set(error, "%c cannot be a live command: :wait for the program, or :stop it",
                         instruction->letter);
    if (cy_is(instruction, "GJPX") && driver->setup[axis].limited)
        return error_set(error,
                         "a live %c might take %c beyond the travel: :wait for the program, "
                         "or :stop it",
                         instruction->letter, name);
    if (cy_listing_uses(&host->cy.chips[axis].program, "UW") && !cy_is(instruction, "0I"))
        driver_say(driver, EVENT_NOTICE, "a live command also ends the program's wait at W or U");
    return true;
}

bool cy_send_command(struct cy_host *host, int axis, struct cy_instruction *instruction)
{
    struct driver *driver = &host->cy.driver;
    bool live = cy_runs(&host->cy, axis);
    struct cy_forecast forecast;
    struct error error;

    if ((live && !check_live(host, axis, instruction, &error)) ||
        !cy_plan_command(&host->cy, axis, instruction, &forecast, &error)) {
        driver_fail(driver, "%s", error.text);
        return false;
    }
    if (cy_is(instruction, "GP") && host->cy.chips[axis].halt_mode)
        return step_on(host, axis, forecast.end.clockwise);
    if (instruction->letter == 'H') {
        host->cy.chips[axis].halt_mode = true;
    } else if (cy_is(instruction, "JX") && !live && cy_has_breakpoints(host, axis)) {
        cy_start_feeding(host, axis, FEED_ON, (struct cy_cursor){.at = instruction->target}, true);
    } else {
        if (!live)
            cy_warn(&host->cy, axis, instruction, &forecast);
        send(host, axis, instruction);
        remember(host, axis, instruction, &forecast);
    }
    return true;
}

static void enter(struct cy_host *host, int axis, const struct cy_instruction *instruction)
{
    struct buffer text = {0};

    if (!cy_enter(&host->cy, axis, instruction) || !instruction->letter)
        return;
    cy_add_line(&text, instruction);
    cy_ask_transfer(host, axis, &text, false, 0, NULL);
}

bool cy_serve_line(struct cy_host *host, int axis, struct cy_instruction instruction)
{
    const struct cy_memory *chip = &host->cy.chips[axis];

    if (host->stage == LINE_IS_SENT)
        return !host->channels[axis].taker;
    if (!cy_await_turn(host, axis))
        return false;
    if (host->stage++ == LINE_QUITS) {
        /* The chores send the Q, then store the program anew: its labels resolved, and ended. */
        if (instruction.after_q && chip->entering && cy_quit_entry(&host->cy, axis))
            host->channels[axis].chores |= CHORE_WRITE_PROGRAM;
    } else if (chip->entering) {
        enter(host, axis, &instruction);
    } else if (instruction.letter || instruction.label) {
        cy_send_command(host, axis, &instruction);
    }
    return false;
}

/* Neither starts unless both can. Only the bridge can start them at one moment. */
bool cy_serve_both_starts(struct cy_host *host)
{
    struct cy_instruction run = {.letter = 'X'};
    struct cy_forecast forecasts[CY_CHIPS];
    bool together = !cy_has_old_firmware(host);
    struct error error;

    if (host->stage > CY_CHIPS)
        return !host->channels[0].taker && !host->channels[1].taker;
    if (host->stage > 0) {
        int axis = CY_CHIPS - host->stage++; /* y first, as the one that is likely to wait for x */
        cy_send_command(host, axis, &run);
        return false;
    }
    for (int axis = 0; axis < CY_CHIPS; axis++) {
        if (!cy_await_rest(host, axis))
            return false;
        if (!cy_plan_command(&host->cy, axis, &run, &forecasts[axis], &error)) {
            driver_fail(&host->cy.driver, "%s", error.text);
            return false;
        }
        together &= !cy_has_breakpoints(host, axis) && !host->cy.chips[axis].halt_mode;
    }
    host->stage = together ? CY_CHIPS + 1 : 1;
    if (together)
        cy_ask_both(host, "X\r");
    for (int axis = 0; together && axis < CY_CHIPS; axis++) {
        cy_warn(&host->cy, axis, &run, &forecasts[axis]);
        remember(host, axis, &run, &forecasts[axis]);
    }
    return false;
}
