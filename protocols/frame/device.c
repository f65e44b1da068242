#include "protocols/frame/device.h"

#include <string.h>

void device_reply(struct device *device, uint8_t size)
{
    uint8_t *body = device->reader.body;

    body[FRAME_AT_CODE] |= FRAME_REPLY;
    if (size == DEVICE_NOT_UNDERSTOOD) {
        body[FRAME_AT_CODE] = FRAME_NOT_UNDERSTOOD;
        size = 0;
    }
    device->wire_size = frame_write(body, size, device->wire);
}

static uint8_t greet(struct device *device)
{
    uint8_t *payload = DEVICE_REQUEST(*device);
    uint8_t size = HELLO_AT_NAME;

    if (!device->greeted)
        memcpy(device->life, payload, FRAME_LIFE_SIZE);
    device->greeted = true;
    device->stopped = false;
    payload[HELLO_AT_FRAME_VERSION] = FRAME_VERSION;
    payload[HELLO_AT_VERSION] = device->version;
    memcpy(payload + HELLO_AT_LIFE, device->life, FRAME_LIFE_SIZE);
    for (const char *name = device->name; *name; name++)
        payload[size++] = (uint8_t)*name;
    return size;
}

uint8_t device_hear(struct device *device, uint8_t byte)
{
    uint8_t *body = device->reader.body;
    uint8_t todo = DEVICE_SEND, size = 0;

    if (frame_read(&device->reader, byte) != FRAME_WHOLE) {
        if (byte != FRAME_STOP)
            return 0;
        device->stopped = true;
        return DEVICE_STOP;
    }

    uint8_t code = body[FRAME_AT_CODE];
    bool repeated = body[FRAME_AT_SEQUENCE] == device->sequence;
    if (code & FRAME_REPLY)
        return 0; /* our own echo */
    device->sequence = body[FRAME_AT_SEQUENCE];
    if (code == FRAME_HELLO) {
        size = greet(device);
    } else if (!device->greeted) {
        body[FRAME_AT_CODE] = FRAME_WAS_RESET;
    } else if (code == FRAME_HALT) {
        device->stopped = false;
        todo |= DEVICE_STOP;
    } else if (repeated) {
        return DEVICE_SEND;
    } else if (device->stopped) {
        body[FRAME_AT_CODE] = FRAME_WAS_STOPPED;
    } else {
        return DEVICE_SERVE | DEVICE_SEND;
    }
    device_reply(device, size);
    return todo;
}
