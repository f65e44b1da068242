/* The bridge's requests: how they are made, and how they read in the wire view. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/host/host.h"
#include "protocols/packet/bytes.h"

void cy_ask(struct cy_host *host, int axis, uint8_t code, uint8_t *payload, size_t size)
{
    payload[0] = (uint8_t)axis;
    host->asked = axis;
    host->asked_at = host->cy.driver.now;
    exchange_ask(&host->exchange, code, payload, size, 0);
}

void cy_ask_status(struct cy_host *host, int axis)
{
    uint8_t payload[STATUS_SIZE] = {0};

    host->asked_steps = !host->channels[axis].taker &&
                        (host->channels[0].follower.on || host->channels[1].follower.on);
    if (host->asked_steps || host->channels[axis].taker)
        payload[STATUS_AT_FETCH] = host->asked_steps ? FETCH_STEPS : FETCH_RESULT;
    for (int chip = 0; chip < CY_CHIPS; chip++)
        if (host->channels[chip].wanted)
            payload[STATUS_AT_WANTED] |= (uint8_t)AXIS_BIT(chip);
    host->polled_at = host->cy.driver.now;
    cy_ask(host, axis, BRIDGE_STATUS, payload, sizeof payload);
}

/* Notes the task as begun, so that the state is right before the answer comes. */
static void begin_task(struct cy_host *host, int axis, enum bridge_task task, nanos duration)
{
    host->channels[axis].task = (uint8_t)task;
    host->channels[axis].fault = FAULT_NONE;
    host->expected_at = host->cy.driver.now + duration;
}

static void ignore_result(struct cy_host *host, int axis, const struct cy_result *result)
{
    (void)host;
    (void)axis;
    (void)result;
}

void cy_ask_transfer(struct cy_host *host, int axis, struct buffer *bytes, bool binary, size_t read,
                     cy_result_taker *taker)
{
    uint8_t payload[TRANSFER_AT_BYTES + TRANSFER_MOST_BYTES] = {
        [TRANSFER_AT_BINARY] = binary, [TRANSFER_AT_READ] = (uint8_t)read};

    memcpy(payload + TRANSFER_AT_BYTES, bytes->data, bytes->size);
    host->channels[axis].taker = taker ? taker : ignore_result;
    host->channels[axis].read = read;
    begin_task(host, axis, TASK_TRANSFER, 0);
    cy_ask(host, axis, BRIDGE_TRANSFER, payload, TRANSFER_AT_BYTES + bytes->size);
    buffer_free(bytes);
}

void cy_ask_both(struct cy_host *host, const char *text)
{
    uint8_t payload[TRANSFER_AT_BYTES + TRANSFER_MOST_BYTES] = {TRANSFER_TO_BOTH};
    size_t size = TRANSFER_AT_BYTES;

    while (*text)
        payload[size++] = (uint8_t)*text++;
    for (int axis = 0; axis < CY_CHIPS; axis++) {
        host->channels[axis].taker = ignore_result;
        host->channels[axis].read = 0;
        begin_task(host, axis, TASK_TRANSFER, 0);
    }
    host->asked_at = host->cy.driver.now;
    exchange_ask(&host->exchange, BRIDGE_TRANSFER, payload, size, 0);
}

void cy_ask_move(struct cy_host *host, int axis, struct cy_trip trip)
{
    const struct driver *driver = &host->cy.driver;
    struct cy_channel *channel = &host->channels[axis];
    int64_t steps = llabs((int64_t)trip.target - driver->state.axes[axis].position);
    int ceiling = cy_rate_ceiling(&host->cy, axis, trip.mm_a_second);
    uint8_t payload[MOVE_SIZE] = {[MOVE_AT_RATE] =
                                      (uint8_t)(trip.rate ? MIN_OF(trip.rate, ceiling) : ceiling),
                                  [MOVE_AT_ENDLESS] = trip.endless,
                                  [MOVE_AT_UNTIL] = trip.until,
                                  [MOVE_AT_SLOPE] = trip.slope};

    bytes_put32(payload + MOVE_AT_TARGET, (uint32_t)trip.target);
    bytes_put16(payload + MOVE_AT_SLACK, trip.slack);
    bytes_put16(payload + MOVE_AT_DEADMAN, trip.deadman_ms);
    channel->wanted = trip.deadman_ms;
    channel->new_rate = 0;
    channel->chores |= CHORE_READ_POSITION;
    if (trip.endless)
        channel->flags |= REPORT_ENDLESS;
    begin_task(host, axis, TASK_MOVE,
               driver->protocol->move_time(driver, axis, (int32_t)MIN_OF(steps, INT32_MAX)));
    cy_ask(host, axis, BRIDGE_MOVE, payload, cy_has_old_firmware(host) ? MOVE_SIZE_V1 : MOVE_SIZE);
}

void cy_ask_peck(struct cy_host *host, nanos dwell)
{
    nanos rise = clock_from_seconds(settings_number(&host->cy.driver.settings, 0, "control.lift"));
    uint8_t payload[PECK_SIZE];

    bytes_put32(payload + PECK_AT_DOWN, (uint32_t)((dwell + MILLISECOND - 1) / MILLISECOND));
    bytes_put16(payload + PECK_AT_UP, (uint16_t)(rise / MILLISECOND));
    begin_task(host, 0, TASK_PECK, dwell + rise);
    cy_ask(host, 0, BRIDGE_PECK, payload, sizeof payload);
}

void cy_add_binary(struct buffer *bytes, char letter, uint16_t value)
{
    uint8_t code[CY_LONGEST_INSTRUCTION];
    size_t size = cy_encode(&(struct cy_instruction){.letter = letter, .value = value}, code);

    buffer_add_byte(bytes, (uint8_t)letter);
    buffer_add_byte(bytes, (uint8_t)(size - 1));
    buffer_add(bytes, code + 1, size - 1);
}

size_t cy_spell_binary(const uint8_t *bytes, size_t size, struct buffer *words)
{
    struct cy_instruction instruction;
    size_t at = 0;

    while (at + 2 <= size && bytes[at + 1] < CY_LONGEST_INSTRUCTION &&
           at + 2 + bytes[at + 1] <= size) {
        uint8_t code[CY_LONGEST_INSTRUCTION] = {bytes[at]};
        memcpy(code + 1, bytes + at + 2, bytes[at + 1]);
        if (!cy_decode(code, bytes[at + 1] + 1u, &instruction))
            break;
        buffer_add_byte(words, ' ');
        cy_add_line(words, &instruction);
        at += 2u + bytes[at + 1];
    }
    return at;
}

static void describe_transfer(const uint8_t *payload, size_t size, struct buffer *words)
{
    const uint8_t *bytes = payload + TRANSFER_AT_BYTES;

    size -= TRANSFER_AT_BYTES;
    if (payload[TRANSFER_AT_BINARY]) {
        buffer_add_text(words, "send in binary");
        size_t spelled = cy_spell_binary(bytes, size, words);
        buffer_add_text(words, spelled < size ? " " : "");
        buffer_add_hex(words, bytes + spelled, size - spelled);
    } else {
        buffer_printf(words, "send %.*s", (int)size, (const char *)bytes);
    }
    if (payload[TRANSFER_AT_READ])
        buffer_printf(words, " read %d", payload[TRANSFER_AT_READ]);
    for (size_t i = 0; i < words->size; i++)
        if (words->data[i] == '\r')
            words->data[i] = ';';
}

static void describe_request(uint8_t code, const uint8_t *payload, size_t size,
                             struct buffer *words)
{
    buffer_printf(words, "%s: ", payload[0] == TRANSFER_TO_BOTH ? "both" : payload[0] ? "y" : "x");
    if (code == BRIDGE_STATUS)
        buffer_add_text(words, "status");
    else if (code == BRIDGE_TRANSFER && size > TRANSFER_AT_BYTES)
        describe_transfer(payload, size, words);
    else if (code == BRIDGE_MOVE && size == MOVE_SIZE && payload[MOVE_AT_UNTIL])
        buffer_printf(words, "move until the switch %s",
                      payload[MOVE_AT_UNTIL] == UNTIL_CLOSED ? "closes" : "opens");
    else if (code == BRIDGE_MOVE && size >= MOVE_SIZE_V1)
        buffer_printf(words, "%s %d", payload[MOVE_AT_ENDLESS] ? "step on toward" : "move to",
                      (int32_t)bytes_get32(payload + MOVE_AT_TARGET));
    else if (code == BRIDGE_RELEASE)
        buffer_add_text(words, "end the move");
    else if (code == BRIDGE_RATE && size == RATE_SIZE)
        buffer_printf(words, "rate %d on the fly", payload[RATE_AT_RATE]);
    else if (code == BRIDGE_PECK && size == PECK_SIZE)
        buffer_printf(words, "drill for %u ms", bytes_get32(payload + PECK_AT_DOWN));
    else if (code == BRIDGE_SETUP)
        buffer_add_text(words, "set the tool, the travel and the note");
    else if (code == BRIDGE_CAPTURE)
        buffer_add_text(words, "hand over the edges");
    else if (code == BRIDGE_RECALL)
        buffer_add_text(words, "recall the note");
    else if (code == BRIDGE_DECLARE && size >= DECLARE_SIZE_V1)
        buffer_printf(words, "the position is %d",
                      (int32_t)bytes_get32(payload + DECLARE_AT_POSITION));
    else
        buffer_clear(words);
}

static void describe_reply(uint8_t code, const uint8_t *payload, size_t size, struct buffer *words)
{
    static const char *const tasks[] = {"", " sending", " moving", " drilling", " halting"};
    size_t read_at = REPLY_AT_EXTRA + RESULT_AT_BYTES;

    for (int chip = 0; chip < CY_CHIPS; chip++) {
        const uint8_t *report = payload + chip * REPORT_SIZE;
        uint8_t task = report[REPORT_AT_TASK];
        unsigned pins = bytes_get16(report + REPORT_AT_PINS);
        buffer_printf(words, "%s=%d %s%s%s", chip ? ", y" : "x",
                      (int32_t)bytes_get32(report + REPORT_AT_POSITION),
                      pins & CY_READY ? "ready" : "busy", pins & CY_NOT_RUN ? "" : " running",
                      task < COUNT_OF(tasks) ? tasks[task] : " ?");
        if (report[REPORT_AT_FAULT])
            buffer_printf(words, " fault %d", report[REPORT_AT_FAULT]);
    }
    if (code != BRIDGE_RECALL && size > read_at) {
        buffer_add_text(words, "; read ");
        buffer_add_hex(words, payload + read_at, size - read_at);
    }
}

static void describe_own(bool to_machine, uint8_t code, const uint8_t *payload, size_t size,
                         struct wire_note *note)
{
    struct buffer words = {0};

    if (to_machine && size)
        describe_request(code, payload, size, &words);
    else if (code == BRIDGE_CAPTURE && size >= BATCH_AT_EDGES)
        buffer_printf(&words, "%zu edges", (size - BATCH_AT_EDGES) / EDGE_SIZE);
    else if (!to_machine && size >= REPLY_AT_EXTRA)
        describe_reply(code, payload, size, &words);
    note->routine =
        code == BRIDGE_STATUS && (to_machine || size <= REPLY_AT_EXTRA + RESULT_AT_BYTES);
    note->routine |= code == BRIDGE_CAPTURE;
    text_copy(note->text, sizeof note->text, buffer_text(&words));
    buffer_free(&words);
}

size_t cy_describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note)
{
    return exchange_describe(to_machine, bytes, size, note, describe_own);
}
