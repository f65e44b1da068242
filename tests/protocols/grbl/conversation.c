#include "tests/protocols/grbl/conversation.h"

#include <stdlib.h>
#include <string.h>

#include "protocols/grbl/words.h"

void conversation_wait(struct simulator *simulator, nanos span, struct buffer *reply)
{
    nanos end = span == NEVER ? NEVER : simulator->now + span;
    uint8_t byte;

    for (nanos next = simulator->now; next != NEVER && simulator->now < end;) {
        next = simulator_advance(simulator, span == NEVER ? next : end);
        while (wire_take(&simulator->to_host, simulator->now, &byte))
            buffer_add_byte(reply, byte);
        next = span == NEVER ? next : 0;
    }
}

struct simulator *conversation_open(void)
{
    struct settings settings = {0};
    struct buffer banner = {0};
    struct error error;

    protocol_declare_settings(&grbl_protocol, &settings);
    struct simulator *simulator = simulator_open(&grbl_protocol, &settings, NULL, &error);
    if (!simulator)
        abort();
    conversation_wait(simulator, NEVER, &banner);
    buffer_free(&banner);
    settings_free(&settings);
    return simulator;
}

void conversation_hold(struct simulator *simulator, const char *send, size_t size,
                       struct buffer *reply)
{
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = (uint8_t)send[i];

        wire_put(&simulator->to_machine, byte, simulator->now);
        if (byte == '\n' || byte == '\r' || grbl_realtime_words(byte))
            conversation_wait(simulator, NEVER, reply);
    }
}
