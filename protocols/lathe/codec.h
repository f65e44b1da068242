/* The host's side of the lathe's payloads. No I/O, and no state. */
#ifndef PROTOCOLS_LATHE_CODEC_H
#define PROTOCOLS_LATHE_CODEC_H

#include "protocols/lathe/firmware/wire.h"
#include "protocols/protocol.h"

struct lathe_status {
    int32_t position[LATHE_AXES];
    uint8_t counters[LATHE_AXES];
    enum trust trust[LATHE_AXES];
    uint16_t finished; /* strides; it wraps */
    uint8_t room;      /* for more */
    bool busy;
    uint8_t relays;
    int load_percent;
    enum lathe_fault fault;
    int fault_axis;
};

/* False if the payload is short or holds what no firmware would say. */
bool lathe_decode_status(const uint8_t *payload, size_t size, struct lathe_status *status);

/* Each returns the payload's size. */
size_t lathe_encode_configure(const struct driver *driver, bool lost, uint8_t *payload);
size_t lathe_encode_run(int override, bool held, const struct stride *strides, size_t count,
                        uint8_t *payload);
size_t lathe_encode_declare(const struct request *request, uint8_t *payload);

size_t lathe_describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note);

#endif
