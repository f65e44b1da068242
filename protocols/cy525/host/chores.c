/* Keeps each chip, the bridge and the driver's memory in agreement, whenever the chip is free. */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/cy525/host/host.h"
#include "protocols/packet/bytes.h"

#define SHORTEST_WINDOW 0.05 /* seconds */

/* The note that the bridge keeps for the next host. */
enum {
    NOTE_AT_WORK_ZERO = NOTE_AT_REST,
    NOTE_AT_PROGRAM_SIZE = NOTE_AT_WORK_ZERO + 4,
    NOTE_AT_FLAGS
};
enum { NOTE_ENDLESS = 1, NOTE_CONTINUOUS = 2, NOTE_WAITS = 4 };

static struct cy_registers read_registers(const struct cy_result *result)
{
    const uint8_t *bytes = result->bytes;

    return (struct cy_registers){
        .steps = (uint16_t)(bytes[CY_AT_STEPS_HIGH] << 8 | bytes[CY_AT_STEPS_LOW]),
        .slope = bytes[CY_AT_SLOPE],
        .rate = bytes[CY_AT_RATE],
        .first = bytes[CY_AT_FIRST],
        .divisor = bytes[CY_AT_DIVISOR]};
}

static bool holds(const struct cy_result *result, const struct cy_registers *wanted)
{
    struct cy_registers read = read_registers(result);

    return read.steps == wanted->steps && read.slope == wanted->slope &&
           read.rate == wanted->rate && read.first == wanted->first &&
           read.divisor == wanted->divisor;
}

void cy_take_registers(struct cy_host *host, int axis, const struct cy_result *result)
{
    struct cy_channel *channel = &host->channels[axis];
    struct cy_memory *chip = &host->cy.chips[axis];

    chip->registers = read_registers(result);
    chip->unread = false;
    channel->chores &= ~(unsigned)CHORE_READ_REGISTERS;
    if (!channel->inherits || cy_runs(&host->cy, axis))
        return;
    channel->inherits = false;
    cy_load_registers(&host->cy, axis, false);
    if (!holds(result, &chip->registers))
        channel->chores |= CHORE_WRITE_REGISTERS;
}

uint16_t cy_read_position(const struct cy_result *result)
{
    unsigned value = 0;

    if (result->size == 2)
        return (uint16_t)(result->bytes[0] << 8 | result->bytes[1]);
    for (size_t i = 0; i < result->size; i++)
        value = value * 10 + (result->bytes[i] & 15u);
    return (uint16_t)value;
}

/* The bridge counts pulses and the chip counts steps, so each checks the other. */
void cy_take_position(struct cy_host *host, int axis, const struct cy_result *result)
{
    struct driver *driver = &host->cy.driver;
    struct axis_state *state = &driver->state.axes[axis];
    struct cy_channel *channel = &host->channels[axis];
    uint16_t read = cy_read_position(result);
    uint16_t counted = (uint16_t)((int64_t)result->position - state->origin);

    channel->chores &= ~(unsigned)CHORE_READ_POSITION;
    if (read != counted && channel->may_rebase) {
        state->origin = (int32_t)((int64_t)result->position -
                                  cy_nearest_reading(read, channel->expected_reading));
    } else if (read != counted) {
        state->certainty = POSITION_UNKNOWN;
        channel->debug.feed = FEED_OFF;
        channel->chores |= CHORE_WRITE_POSITION;
        driver_fail(driver,
                    "the %c chip is at %u by its register and at %u by its pulses: check the "
                    "Pulse, Direction and phase wires, then find the position again",
                    driver->protocol->axes[axis], read, counted);
    }
    channel->may_rebase &= cy_runs(&host->cy, axis);
}

static void registers_written(struct cy_host *host, int axis, const struct cy_result *result)
{
    if (!holds(result, &host->cy.chips[axis].registers)) {
        cy_give_up_on(host, axis, CY_MISREADS);
        return;
    }
    host->cy.chips[axis].unread = host->channels[axis].inherits = false;
    host->channels[axis].chores &= ~(unsigned)(CHORE_WRITE_REGISTERS | CHORE_READ_REGISTERS);
}

static void write_registers(struct cy_host *host, int axis)
{
    const struct cy_registers *registers = &host->cy.chips[axis].registers;
    struct buffer bytes = {0};

    if (axis == 0 && host->cy.lift && host->channels[axis].flags & REPORT_BLANK)
        cy_add_binary(&bytes, host->cy.lift, 0);
    cy_add_binary(&bytes, 'F', registers->first);
    cy_add_binary(&bytes, 'R', registers->rate);
    cy_add_binary(&bytes, 'S', registers->slope);
    cy_add_binary(&bytes, 'Z', registers->divisor);
    cy_add_binary(&bytes, 'N', registers->steps);
    cy_add_binary(&bytes, 'V', CY_GROUP_REGISTERS);
    cy_ask_transfer(host, axis, &bytes, true, CY_GROUP_SIZE, registers_written);
}

/* The work zero may have moved again meanwhile; then it is written once more. */
static void position_written(struct cy_host *host, int axis, const struct cy_result *result)
{
    struct cy_channel *channel = &host->channels[axis];

    if (cy_read_position(result) != (uint16_t)channel->expected_reading)
        cy_give_up_on(host, axis, CY_MISREADS);
    else if (cy_state_now(&host->cy, axis).reading == channel->expected_reading)
        channel->chores &= ~(unsigned)(CHORE_WRITE_POSITION | CHORE_READ_POSITION);
}

static void write_position(struct cy_host *host, int axis)
{
    struct cy_channel *channel = &host->channels[axis];
    struct buffer bytes = {0};

    channel->may_rebase = false;
    channel->expected_reading = cy_state_now(&host->cy, axis).reading;
    cy_add_binary(&bytes, 'A', (uint16_t)channel->expected_reading);
    cy_add_binary(&bytes, 'V', CY_GROUP_POSITION);
    cy_ask_transfer(host, axis, &bytes, true, 2, position_written);
}

void cy_replace_program(struct cy_host *host, int axis, const struct cy_listing *program)
{
    host->cy.chips[axis].program = program ? *program : (struct cy_listing){0};
    host->channels[axis].inherited_size = 0;
    host->channels[axis].debug.feed = FEED_OFF;
    host->channels[axis].chores &= ~(unsigned)(CHORE_WRITE_PROGRAM | CHORE_READ_PROGRAM);
}

static void program_written(struct cy_host *host, int axis, const struct cy_result *result)
{
    const uint8_t *bytes = host->cy.chips[axis].program.bytes;

    host->channels[axis].chores &= ~(unsigned)(CHORE_WRITE_PROGRAM | CHORE_READ_PROGRAM);
    for (size_t i = 0; i < result->size; i++) {
        if (result->bytes[i] == bytes[i])
            continue;
        driver_fail(&host->cy.driver,
                    "byte %zu of the program reads back as %02X, not %02X: check the data lines", i,
                    result->bytes[i], bytes[i]);
        cy_replace_program(host, axis, NULL);
        return;
    }
}

/* The manual's single-count load: the first byte, the number of the others, and those. */
static void write_program(struct cy_host *host, int axis)
{
    const struct cy_listing *program = &host->cy.chips[axis].program;
    size_t size = cy_listing_stored_size(program);
    struct buffer bytes = {0};

    cy_add_binary(&bytes, 'E', 0);
    buffer_add_byte(&bytes, program->bytes[0]);
    buffer_add_byte(&bytes, (uint8_t)(size - 1));
    buffer_add(&bytes, program->bytes + 1, size - 1);
    buffer_add_byte(&bytes, 'Q');
    cy_add_binary(&bytes, 'V', CY_GROUP_PROGRAM);
    cy_ask_transfer(host, axis, &bytes, true, size, program_written);
}

static size_t program_size_of(const struct cy_host *host, int axis)
{
    return MAX_OF(host->cy.chips[axis].program.size, host->channels[axis].inherited_size);
}

/* A program that runs an I erases itself. */
static void take_program(struct cy_host *host, int axis, const struct cy_result *result)
{
    struct cy_listing program = host->cy.chips[axis].program;
    struct error error;
    bool there = host->channels[axis].inherited_size
                     ? cy_listing_read(&program, result->bytes, result->size, &error)
                     : memcmp(program.bytes, result->bytes, result->size) == 0;

    cy_replace_program(host, axis, there ? &program : NULL);
}

static void read_group(struct cy_host *host, int axis, int group, size_t size,
                       cy_result_taker *taker)
{
    struct buffer bytes = {0};

    cy_add_binary(&bytes, 'V', (uint16_t)group);
    cy_ask_transfer(host, axis, &bytes, true, size, taker);
}

void cy_take_note(struct cy_host *host, int axis, const uint8_t *note)
{
    struct cy_channel *channel = &host->channels[axis];
    uint8_t flags = note[NOTE_AT_FLAGS];

    channel->chores &= ~(unsigned)CHORE_RECALL;
    host->cy.driver.state.axes[axis].origin = (int32_t)bytes_get32(note + NOTE_AT_WORK_ZERO);
    channel->expected_reading = cy_state_now(&host->cy, axis).reading;
    channel->forecast = (struct cy_forecast){.endless = flags & NOTE_ENDLESS,
                                             .continuous = flags & NOTE_CONTINUOUS,
                                             .waits = flags & NOTE_WAITS};
    channel->forecast.beyond = (int32_t)bytes_get32(note + NOTE_AT_BEYOND);
    channel->crawl = note[NOTE_AT_CRAWL];
    if (!(channel->flags & REPORT_BLANK))
        channel->inherited_size = MIN_OF(note[NOTE_AT_PROGRAM_SIZE], CY_BUFFER_SIZE);
}

/* In three dwells, a ramp down loses more speed than a count of its steps can miss. */
static void describe_ramp(const struct cy_host *host, int axis, uint8_t *setup)
{
    int first;
    double dwell = cy_longest_dwell(&host->cy, axis, &first);
    struct cy_registers trial = {.slope = 1, .divisor = host->cy.chips[axis].registers.divisor};

    if (host->homing.length && host->cy.driver.taken)
        dwell = fmax(dwell, cy_ramp_dwell(&trial) * host->cy.slowness);

    double window = MAX_OF(3 * dwell, SHORTEST_WINDOW * host->cy.slowness);
    double steps = window * cy_step_rate(first) / host->cy.slowness;

    bytes_put16(setup + SETUP_AT_WINDOW, (uint16_t)(window * 1000));
    bytes_put16(setup + SETUP_AT_SAFE_STEPS, (uint16_t)MIN_OF(steps, UINT16_MAX));
}

static bool update_setup(struct cy_host *host, int axis)
{
    const struct driver *driver = &host->cy.driver;
    struct cy_channel *channel = &host->channels[axis];
    const struct cy_forecast *forecast = &channel->forecast;
    bool known = driver->state.axes[axis].certainty != POSITION_UNKNOWN;
    bool stored = !host->cy.chips[axis].entering && !(channel->chores & CHORE_WRITE_PROGRAM);
    uint8_t setup[SETUP_SIZE] = {(uint8_t)axis, axis == 0 ? (uint8_t)host->cy.lift : 0};
    uint8_t *note = setup + SETUP_AT_NOTE;

    bytes_put32(setup + SETUP_AT_MIN, (uint32_t)(known ? driver->setup[axis].min : -STEPS_LIMIT));
    bytes_put32(setup + SETUP_AT_MAX, (uint32_t)(known ? driver->setup[axis].max : STEPS_LIMIT));
    bytes_put32(note + NOTE_AT_BEYOND, (uint32_t)forecast->beyond);
    note[NOTE_AT_CRAWL] = channel->crawl;
    bytes_put32(note + NOTE_AT_WORK_ZERO, (uint32_t)driver->state.axes[axis].origin);
    note[NOTE_AT_PROGRAM_SIZE] = stored ? (uint8_t)program_size_of(host, axis) : 0;
    note[NOTE_AT_FLAGS] = (forecast->endless ? NOTE_ENDLESS : 0) |
                          (forecast->continuous ? NOTE_CONTINUOUS : 0) |
                          (forecast->waits ? NOTE_WAITS : 0);
    describe_ramp(host, axis, setup);
    if (channel->flags & REPORT_BLANK ? channel->chores != 0
                                      : memcmp(setup, channel->setup, sizeof setup) == 0)
        return false;
    memcpy(channel->setup, setup, sizeof setup);
    cy_ask(host, axis, BRIDGE_SETUP, setup, cy_has_old_firmware(host) ? SETUP_SIZE_V1 : SETUP_SIZE);
    return true;
}

static bool serve_chip(struct cy_host *host, int axis)
{
    struct cy_channel *channel = &host->channels[axis];
    size_t size = program_size_of(host, axis);
    struct buffer quit = {0};

    if (!size)
        channel->chores &= ~(unsigned)CHORE_READ_PROGRAM;
    if (!(host->cy.chips[axis].pins & CY_NOT_PROG)) {
        buffer_add_byte(&quit, 'Q');
        cy_ask_transfer(host, axis, &quit, false, 0, NULL);
    } else if (channel->chores & CHORE_WRITE_REGISTERS) {
        write_registers(host, axis);
    } else if (channel->chores & CHORE_WRITE_PROGRAM) {
        write_program(host, axis);
    } else if (channel->chores & CHORE_WRITE_POSITION) {
        write_position(host, axis);
    } else if (channel->chores & CHORE_READ_REGISTERS) {
        read_group(host, axis, CY_GROUP_REGISTERS, CY_GROUP_SIZE, cy_take_registers);
    } else if (channel->chores & CHORE_READ_POSITION) {
        read_group(host, axis, CY_GROUP_POSITION, 2, cy_take_position);
    } else if (channel->chores & CHORE_READ_PROGRAM) {
        read_group(host, axis, CY_GROUP_PROGRAM, size, take_program);
    }
    return channel->taker;
}

bool cy_do_chore(struct cy_host *host, int axis)
{
    const struct cy_channel *channel = &host->channels[axis];
    const struct cy_memory *chip = &host->cy.chips[axis];
    uint8_t payload[1];

    if (channel->chores & CHORE_RECALL) {
        cy_ask(host, axis, BRIDGE_RECALL, payload, sizeof payload);
        return true;
    }
    if (channel->trouble.text[0] || !cy_unoccupied(host, axis))
        return false;
    if (chip->pins & CY_READY && chip->pins & CY_NOT_RUN && !chip->entering &&
        serve_chip(host, axis))
        return true;
    return update_setup(host, axis);
}
