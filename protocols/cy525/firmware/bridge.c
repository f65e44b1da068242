/* The bridge between a serial link and two CY525s: its main loop, and the host's requests. */
#include <string.h>

#include "protocols/cy525/firmware/analyser.h"
#include "protocols/cy525/firmware/tasks.h"
#include "protocols/packet/bytes.h"
#include "protocols/packet/device.h"

#define TICK_US 1000 /* fine enough for the tasks' own timers */

static struct device device;
static struct cy_unit units[CY_CHIPS];
static bool had_power;
static uint8_t wanted; /* by the host's last word: a bit for each chip's move */

static inline void count_pulse(uint8_t chip)
{
    cy_analyser_note_rise(chip);
    cy_port_end_of_pulse(&units[chip].port, &cy_wirings[chip]);
}

/* Each chip gets a copy of its own, with no call and no look-up: this may run every 50 us. */
static __attribute__((flatten)) void end_of_pulse(uint8_t chip)
{
    if (chip)
        count_pulse(1);
    else
        count_pulse(0);
}

static void start(void)
{
    memset(&device, 0, sizeof device);
    device.name = BRIDGE_NAME;
    device.version = BRIDGE_VERSION;
    wanted = 0;
    had_power = false;
    cy_analyser_open();
    for (uint8_t chip = 0; chip < CY_CHIPS; chip++)
        cy_unit_open(&units[chip], chip);
    hal_on_rise(end_of_pulse);
}

static bool fits(uint8_t code, const uint8_t *request, uint8_t size)
{
    /* As version 1 had them, and as they are now. */
    static const uint8_t sizes[][2] = {{STATUS_SIZE, STATUS_SIZE},     {0, 0},
                                       {MOVE_SIZE_V1, MOVE_SIZE},      {1, 1},
                                       {RATE_SIZE, RATE_SIZE},         {PECK_SIZE, PECK_SIZE},
                                       {SETUP_SIZE_V1, SETUP_SIZE},    {1, 1},
                                       {DECLARE_SIZE_V1, DECLARE_SIZE}};

    if (code == BRIDGE_TRANSFER)
        return size > TRANSFER_AT_BYTES && size <= TRANSFER_AT_BYTES + TRANSFER_MOST_BYTES &&
               request[0] <= TRANSFER_TO_BOTH && request[TRANSFER_AT_READ] <= TRANSFER_MOST_READ;
    return code >= BRIDGE_STATUS && code <= BRIDGE_DECLARE && request[0] < CY_CHIPS &&
           (size == sizes[code - BRIDGE_STATUS][0] || size == sizes[code - BRIDGE_STATUS][1]);
}

/* A new host keeps no move of the last one alive. */
static void hear_wanted(uint8_t chips)
{
    for (uint8_t chip = 0; chip < CY_CHIPS; chip++)
        if (wanted >> chip & 1 && !(chips >> chip & 1) && units[chip].move.deadman_ms)
            units[chip].move.ending = true;
    wanted = chips;
    hal_heard_host();
}

static void start_transfer(struct cy_unit *unit, const uint8_t *request, uint8_t size)
{
    struct cy_port *port = &unit->port;

    cy_port_begin(port, request[TRANSFER_AT_READ]);
    port->binary = request[TRANSFER_AT_BINARY];
    port->out_size = (uint8_t)(size - TRANSFER_AT_BYTES);
    memcpy(port->out, request + TRANSFER_AT_BYTES, port->out_size);
    cy_unit_transfer(unit);
}

static void start_move(struct cy_unit *unit, const uint8_t *request, uint8_t size)
{
    unit->move = (struct cy_move){
        .target = (int32_t)bytes_get32(request + MOVE_AT_TARGET),
        .slack = bytes_get16(request + MOVE_AT_SLACK),
        .deadman_ms = bytes_get16(request + MOVE_AT_DEADMAN),
        .ceiling = request[MOVE_AT_RATE],
        .endless = request[MOVE_AT_ENDLESS],
        .until = size == MOVE_SIZE ? request[MOVE_AT_UNTIL] : UNTIL_TARGET,
        .slope = size == MOVE_SIZE ? request[MOVE_AT_SLOPE] : 0,
    };
    unit->offer.rate = 0;
    hear_wanted((uint8_t)(wanted | 1 << request[0]));
    cy_unit_move(unit);
}

static void declare(struct cy_unit *unit, const uint8_t *request, uint8_t size)
{
    unit->port.position = (int32_t)bytes_get32(request + DECLARE_AT_POSITION);
    unit->slipped = false;
    unit->homed = size == DECLARE_SIZE;
    if (unit->homed)
        memcpy(device.boot_id, request + DECLARE_AT_BOOT_ID, PACKET_BOOT_ID_SIZE);
}

static void start_task(struct cy_unit *unit, uint8_t code, const uint8_t *request, uint8_t size)
{
    bool resting = cy_port_high(&unit->port, CY_READY) && cy_port_high(&unit->port, CY_NOT_RUN);

    if (unit->task != TASK_NONE || (code != BRIDGE_TRANSFER && !resting))
        unit->fault = unit->fault ? unit->fault : FAULT_BUSY;
    else if (code == BRIDGE_TRANSFER)
        start_transfer(unit, request, size);
    else if (code == BRIDGE_MOVE)
        start_move(unit, request, size);
    else if (code == BRIDGE_PECK)
        cy_unit_peck(unit, bytes_get32(request + PECK_AT_DOWN), bytes_get16(request + PECK_AT_UP));
    else
        declare(unit, request, size);
}

static void set_up(struct cy_unit *unit, const uint8_t *request, uint8_t size)
{
    if (size == SETUP_SIZE && bytes_get16(request + SETUP_AT_WINDOW)) {
        unit->window_ms = bytes_get16(request + SETUP_AT_WINDOW);
        unit->safe_steps = bytes_get16(request + SETUP_AT_SAFE_STEPS);
    }
    unit->lift = request[SETUP_AT_LIFT];
    unit->min = (int32_t)bytes_get32(request + SETUP_AT_MIN);
    unit->max = (int32_t)bytes_get32(request + SETUP_AT_MAX);
    memcpy(unit->note, request + SETUP_AT_NOTE, BRIDGE_NOTE_SIZE);
    unit->blank = unit->forced = false;
    cy_unit_enable_tool(unit, true);
}

/* The pins come first: if they show the chip at rest, the position is final. */
static void report(const struct cy_unit *unit, uint8_t *at)
{
    bytes_put16(at + REPORT_AT_PINS, cy_port_pins(&unit->port));
    bytes_put32(at + REPORT_AT_POSITION, (uint32_t)cy_port_position(&unit->port));
    at[REPORT_AT_TASK] = unit->task;
    at[REPORT_AT_FLAGS] =
        (uint8_t)((unit->taken ? REPORT_TAKEN : 0) | (unit->blank ? REPORT_BLANK : 0) |
                  (unit->move.endless ? REPORT_ENDLESS : 0) | (unit->forced ? REPORT_FORCED : 0) |
                  (unit->homed ? REPORT_HOMED : 0) | (unit->slipped ? REPORT_SLIPPED : 0) |
                  cy_port_limits(&unit->port) << REPORT_LIMITS_SHIFT);
    at[REPORT_AT_FAULT] = unit->fault;
}

static uint8_t reply(const struct cy_unit *unit, uint8_t code, uint8_t *payload)
{
    uint8_t *extra = payload + REPLY_AT_EXTRA;
    uint8_t fetch = code == BRIDGE_STATUS ? payload[STATUS_AT_FETCH] : FETCH_NOTHING;

    for (uint8_t chip = 0; chip < CY_CHIPS; chip++)
        report(&units[chip], payload + chip * REPORT_SIZE);
    if (code == BRIDGE_RECALL) {
        memcpy(extra, unit->note, BRIDGE_NOTE_SIZE);
        return REPLY_AT_EXTRA + BRIDGE_NOTE_SIZE;
    }
    if (fetch == FETCH_STEPS) {
        for (uint8_t chip = 0; chip < CY_CHIPS; chip++)
            bytes_put16(extra + 2 * chip, cy_port_steps(&units[chip].port));
        return REPLY_AT_EXTRA + 2 * CY_CHIPS;
    }
    if (!fetch || !unit->taken)
        return REPLY_AT_EXTRA;
    bytes_put32(extra, (uint32_t)unit->taken_at);
    memcpy(extra + RESULT_AT_BYTES, unit->port.in, unit->result_size);
    return (uint8_t)(REPLY_AT_EXTRA + RESULT_AT_BYTES + unit->result_size);
}

static uint8_t serve(uint8_t code, uint8_t *request, uint8_t size)
{
    if (code == BRIDGE_CAPTURE && size == CAPTURE_SIZE)
        return cy_analyser_serve(request);
    if (!fits(code, request, size))
        return DEVICE_NOT_UNDERSTOOD;

    struct cy_unit *unit = &units[request[0] % CY_CHIPS];
    if (request[0] == TRANSFER_TO_BOTH)
        start_task(&units[1], code, request, size);
    if (code == BRIDGE_STATUS)
        hear_wanted(request[STATUS_AT_WANTED]);
    else if (code == BRIDGE_RELEASE)
        unit->move.ending = true;
    else if (code == BRIDGE_RATE)
        unit->offer.rate = request[RATE_AT_RATE];
    else if (code == BRIDGE_SETUP)
        set_up(unit, request, size);
    else if (code != BRIDGE_RECALL)
        start_task(unit, code, request, size);
    return reply(unit, code, request);
}

static void hear(uint8_t byte)
{
    uint8_t todo = device_hear_in_time(&device, byte);

    if (todo & DEVICE_STOP)
        cy_analyser_make_way();
    for (uint8_t chip = 0; chip < CY_CHIPS && todo & DEVICE_STOP; chip++)
        cy_unit_halt(&units[chip]);
    if (todo & DEVICE_SERVE)
        device_reply(&device, serve(DEVICE_CODE(device), DEVICE_REQUEST(device),
                                    DEVICE_REQUEST_SIZE(device)));
    if (todo & DEVICE_SEND)
        hal_send(device.wire, device.wire_size);
}

static uint32_t poll_once(void)
{
    uint32_t wait = HAL_IDLE;
    uint8_t byte = 0;

    /* Chips that lose their power lose their position, so the host must see a new boot id. */
    bool has_power = cy_chips_have_power();
    if (had_power && !has_power)
        start();
    had_power = has_power;
    while (hal_receive(&byte))
        hear(byte);
    for (uint8_t chip = 0; chip < CY_CHIPS; chip++) {
        cy_unit_guard(&units[chip]);
        cy_unit_run(&units[chip]);
        if (units[chip].task != TASK_NONE)
            wait = TICK_US;
    }
    cy_analyser_poll();
    return cy_analyser_records() ? TICK_US : wait;
}

const struct firmware cy525_firmware = {.start = start, .poll = poll_once};
