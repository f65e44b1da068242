/*
 * Both ends of the bridge's wire. The input is cut into payloads, which get a good frame so that
 * they reach the decoders: as the answers to a busy driver, and as requests to the firmware.
 */
#include <string.h>

#include "base/mem.h"
#include "protocols/cy525/host/host.h"
#include "tests/support/rig.h"

extern const struct protocol cy525_protocol, cy525_uart_protocol;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void keep_busy(struct rig *rig, uint8_t choice)
{
    static const enum request_kind kinds[] = {REQUEST_MOVE,   REQUEST_JOG,      REQUEST_DRILL,
                                              REQUEST_UPLOAD, REQUEST_SELFTEST, REQUEST_DECLARE};
    static const char *const lines[] = {"V 0", "V 1", "A 9", "R 9", "E", "QX", "H", "G", "P 99"};
    struct request request = {.axes = PLANE_AXES, .target = {9, 30}};

    if (choice < COUNT_OF(kinds))
        request.kind = kinds[choice];
    else if (choice - COUNT_OF(kinds) < COUNT_OF(lines))
        request.text = lines[choice - COUNT_OF(kinds)];
    else
        rig_control(rig, CONTROL_STOP, 0);
    if (request.kind == REQUEST_SELFTEST)
        request.selftest.moves = true;
    driver_submit(rig->driver, &request, &rig->failure);
    driver_tick(rig->driver, rig->simulator->now);
}

static void deliver(struct rig *rig, uint8_t choice, const uint8_t *payload, size_t size)
{
    const struct exchange *exchange = &((struct cy_host *)rig->driver)->exchange;
    uint8_t body[PACKET_MAX_BODY] = {exchange->sequence, exchange->code | PACKET_REPLY};
    uint8_t wire[PACKET_MAX_WIRE];
    bool to_machine = choice & 1;
    struct wire_note note;

    if (to_machine) {
        body[PACKET_AT_SEQUENCE] ^= 0x80;
        body[PACKET_AT_CODE] = (uint8_t)(BRIDGE_STATUS + (choice >> 4));
    }
    memcpy(body + PACKET_AT_PAYLOAD, payload, size);
    size = packet_write(body, (uint8_t)size, wire);
    cy_describe(to_machine, wire, size, &note);
    for (size_t i = 0; to_machine && i < size; i++)
        wire_put(&rig->simulator->to_machine, wire[i], rig->simulator->now);
    if (!to_machine)
        driver_receive(rig->driver, wire, size, rig->simulator->now);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct rig rig;
    struct wire_note note;

    cy_describe(size & 1, data, size, &note);
    cy525_uart_protocol.describe(true, data, size, &note);
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    rig_control(&rig, CONTROL_CAPTURE, size % 3 == 0);
    for (size_t at = 0, turns = 0; at + 2 <= size && turns < 24; turns++) {
        size_t length = MIN_OF(data[at + 1] % (PACKET_MAX_PAYLOAD + 1u), size - at - 2);
        if (data[at] & 2)
            keep_busy(&rig, data[at] >> 4);
        deliver(&rig, data[at], data + at + 2, length);
        rig_run(&rig, (data[at] >> 2 & 3) * 4 * MILLISECOND);
        at += 2 + length;
    }
    rig_close(&rig);
    return 0;
}
